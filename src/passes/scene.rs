//! Draws the scene as premultiplied linear light, over nothing or over the sky.

use super::builder::Builder;
use super::queue::Queue;
use super::sky;
use crate::frame::{Format, TargetId};
use crate::scene::Background;

pub fn draw(builder: &mut Builder, queue: &Queue, opaque_scene: Option<TargetId>) -> TargetId {
    let view_set = builder.view_set(opaque_scene);
    let has_sky = builder.settings.background == Background::Environment;
    let sky = has_sky.then(|| sky::draw(builder, view_set));
    let target = builder.picture("scene", Format::Rgba16Float, builder.settings.samples());
    builder.geometry_pass(target, [0.0; 4], queue.draws(view_set, sky))
}
