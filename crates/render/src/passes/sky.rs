//! Draws the environment wherever nothing else has been drawn.

use std::f64::consts::FRAC_PI_4;

use twinframe_gpu::frame::{BindingSetId, Draw, Frame, Pipeline};
use twinframe_scene::Lens;
use twinframe_shaders::ShaderId;

use super::viewport::Viewport;
use super::{fullscreen, stencil};
use crate::bindings::block;

pub fn draw(
    frame: &mut Frame,
    viewport: &Viewport,
    view_set: BindingSetId,
    adapt: impl FnOnce(Pipeline) -> Pipeline,
) -> Draw {
    let mut view = viewport.view;
    if viewport.is_orthographic() {
        // Parallel rays would all see the same spot of the sky.
        view.lens = Lens::Perspective { fov: FRAC_PI_4 };
    }
    let [middle, right, bottom] =
        [[0.5, 0.5], [1.0, 0.5], [0.5, 1.0]].map(|at| view.ray(at.into(), viewport.aspect()).1);
    let rays = block!(SkyRays {
        right: (right - middle).as_vec3(),
        down: (bottom - middle).as_vec3(),
        forward: middle.as_vec3()
    });
    let mut pipeline = Pipeline::new(ShaderId::SkyVert, ShaderId::SkyFrag);
    pipeline.depth = stencil::NO_FURTHER;
    fullscreen::draw(frame, adapt(pipeline), view_set, rays.words())
}
