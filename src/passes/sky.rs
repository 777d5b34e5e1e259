//! Draws the environment wherever nothing else has been drawn.

use std::f64::consts::FRAC_PI_4;

use twinframe_shaders::ShaderId;

use super::builder::Builder;
use super::fullscreen;
use crate::frame::{BindingSetId, Compare, DepthState, Draw, Pipeline};
use crate::scene::Lens;
use crate::shading::block::Block;

pub fn draw(builder: &mut Builder, view_set: BindingSetId) -> Draw {
    let fov = match builder.view.lens {
        Lens::Perspective { fov } => fov,
        // Parallel rays would all see the same spot of the sky.
        Lens::Orthographic { .. } => FRAC_PI_4,
    };
    let half_height = libm::tan(fov / 2.0);
    let [right, up, back] = [0, 1, 2].map(|axis| builder.view.view_from_world.row(axis));
    let rays = Block::new()
        .with((right * half_height * builder.settings.aspect()).as_vec3())
        .with((-up * half_height).as_vec3())
        .with(-back.as_vec3());
    let pipeline = Pipeline {
        depth: DepthState { compare: Compare::GreaterOrEqual, write: false },
        ..Pipeline::new(ShaderId::SkyVert, ShaderId::SkyFrag)
    };
    fullscreen::draw(&mut builder.frame, pipeline, view_set, rays)
}
