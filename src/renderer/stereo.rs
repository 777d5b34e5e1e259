//! Makes one picture from the views that a camera has: one, or one for each eye.

use crate::error::Result;
use crate::image::Image;
use crate::scene::camera::{Camera, View};
use crate::scene::{Scene, Settings};

pub fn compose(
    scene: &Scene,
    camera: &Camera,
    settings: &Settings,
    mut render: impl FnMut(&View, &Settings) -> Result<Image>,
) -> Result<Image> {
    render(&camera.view(scene.snapshot(), settings.aspect())?, settings)
}
