//! The lights that cast shadows.

use glam::{DVec3, DVec4};
use twinframe_gpu::frame::Draw;
use twinframe_scene::{Bounds, LightKind, PlacedLight};
use twinframe_shaders::glsl::shadows::MAX_SHADOW_FRAMES;

use crate::passes::plan::Plan;
use crate::passes::viewport::Viewport;
use crate::space;

const MAX_LIGHTS: usize = MAX_SHADOW_FRAMES as usize;

/// Draws that leave the stencil other than 0 in the shadow of one light.
pub struct StencilShadow {
    /// Into the frame's lights.
    pub light: usize,
    pub draws: Vec<Draw>,
}

#[derive(Clone, Copy)]
pub struct ShadowLight {
    /// Into the frame's lights.
    pub index: usize,
    pub kind: LightKind,
    /// In the world: a point, or with w = 0 the direction toward the light.
    pub source: DVec4,
    /// The way that a directional or a spot light shines.
    pub direction: DVec3,
    pub range: f64,
}

impl ShadowLight {
    /// Directional lights come first, and then the brightest.
    pub fn choose(plan: &mut Plan, viewport: &Viewport) -> Vec<Self> {
        let lights = viewport.lights.placed.iter().enumerate();
        let mut casting: Vec<_> = lights.filter(|(_, placed)| placed.light.casts_shadows).collect();
        casting.sort_by(|(_, a), (_, b)| {
            let is_local = |placed: &PlacedLight| placed.light.kind != LightKind::Directional;
            let [a_power, b_power] = [a, b].map(|placed| placed.light.intensity.element_sum());
            is_local(a).cmp(&is_local(b)).then(b_power.total_cmp(&a_power))
        });
        if casting.len() > MAX_LIGHTS {
            let all = casting.len();
            plan.warn(format!("only the {MAX_LIGHTS} brightest of {all} lights cast shadows"));
        }
        let describe = |(index, &PlacedLight { light, position, direction })| {
            let direction = direction.as_dvec3().normalize_or(DVec3::NEG_Y);
            let (source, range) = match light.kind {
                LightKind::Directional => ((-direction).extend(0.0), f64::INFINITY),
                _ => ((position + viewport.view.eye).extend(1.0), light.range.into()),
            };
            Self { index, kind: light.kind, source, direction, range }
        };
        casting.into_iter().take(MAX_LIGHTS).map(describe).collect()
    }

    /// None for a directional light.
    pub fn position(&self) -> Option<DVec3> {
        (self.source.w != 0.0).then(|| self.source.truncate())
    }

    /// [`Self::source`] in the shaders' world, whose origin is at the eye.
    pub fn source_from(&self, eye: DVec3) -> DVec4 {
        self.source - (eye * self.source.w).extend(0.0)
    }

    pub fn is_over(&self, plane: DVec4) -> bool {
        plane.dot(self.source) > 0.0
    }

    pub fn is_within(&self, bounds: &Bounds) -> bool {
        self.position().is_some_and(|position| space::distance(bounds, position) == 0.0)
    }

    pub fn reaches(&self, bounds: &Bounds) -> bool {
        self.position().is_none_or(|position| space::distance(bounds, position) < self.range)
    }

    /// Whether the shadow of a box may reach the positive side of each plane.
    pub fn may_shade(&self, planes: &[DVec4], bounds: &Bounds) -> bool {
        planes.iter().all(|&plane| {
            let highest = space::span(plane, bounds).1;
            // Rays from the light through the box climb if the light is lower than the box's top.
            highest >= 0.0 || plane.dot(self.source) < highest * self.source.w
        })
    }
}
