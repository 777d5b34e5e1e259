//! The pipeline that draws a material on a piece of geometry.

use twinframe_gpu::frame::{Blend, Compare, Cull, DepthState, Pipeline, Winding};
use twinframe_scene::{Geometry, Topology};
use twinframe_shaders::ShaderId;

use crate::shading::features::{self, LightCounts, Specialisation};
use crate::shading::look::Look;

/// All that a scene pipeline differs by within a frame.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Variant {
    vertex: ShaderId,
    pub fragment: ShaderId,
    pub specialisation: Specialisation,
    pub front: Winding,
    cull: Cull,
}

impl Variant {
    pub fn new(look: &Look, geometry: &Geometry, is_mirrored: bool) -> Self {
        let Look { vertex, fragment, specialisation, .. } = look.on(geometry);
        let has_sides = geometry.topology == Topology::Triangles;
        let is_one_sided = has_sides && !specialisation.has(features::DOUBLE_SIDED);
        let cull = if is_one_sided { Cull::Back } else { Cull::None };
        let front = if is_mirrored { Winding::Clockwise } else { Winding::CounterClockwise };
        Self { vertex, fragment, specialisation, front, cull }
    }

    pub fn culling(self, cull: Cull) -> Self {
        Self { cull, ..self }
    }

    pub fn with(mut self, features: u32) -> Self {
        self.specialisation.features |= features;
        self
    }

    pub fn pipeline(&self, lights: LightCounts) -> Pipeline {
        let blends = self.specialisation.has(features::BLEND);
        Pipeline {
            constants: self.specialisation.constants(lights),
            front: self.front,
            cull: self.cull,
            // Passing on equal depth lets a decal show on the surface that it lies in.
            depth: DepthState { compare: Compare::GreaterOrEqual, write: !blends },
            blend: if blends { Blend::Over } else { Blend::Replace },
            ..Pipeline::new(self.vertex, self.fragment)
        }
    }
}
