//! Draws the environment wherever nothing else has been drawn.

use std::f64::consts::FRAC_PI_4;

use twinframe_gpu::frame::{BindingSetId, Compare, DepthState, Draw, Pipeline};
use twinframe_scene::Lens;
use twinframe_scene::camera::View;
use twinframe_shaders::ShaderId;

use super::builder::Builder;
use super::fullscreen;
use crate::shading::block::Block;

pub fn draw(builder: &mut Builder, view_set: BindingSetId) -> Draw {
    let lens = match builder.view.lens {
        // Parallel rays would all see the same spot of the sky.
        Lens::Orthographic { .. } => Lens::Perspective { fov: FRAC_PI_4 },
        perspective => perspective,
    };
    let (view, aspect) = (View { lens, ..*builder.view }, builder.settings.aspect());
    let [middle, right, bottom] =
        [[0.5, 0.5], [1.0, 0.5], [0.5, 1.0]].map(|point| view.ray(point.into(), aspect).1);
    let rays = Block::new()
        .with((right - middle).as_vec3())
        .with((bottom - middle).as_vec3())
        .with(middle.as_vec3());
    let pipeline = Pipeline {
        depth: DepthState { compare: Compare::GreaterOrEqual, write: false },
        ..Pipeline::new(ShaderId::SkyVert, ShaderId::SkyFrag)
    };
    fullscreen::draw(&mut builder.frame, pipeline, view_set, rays)
}
