//! The lights that cast shadows.

use glam::{DVec3, DVec4};
use twinframe_scene::{Bounds, LightKind, PlacedLight};

use crate::legacy_passes::builder::Builder;
use crate::legacy_passes::space;

/// As many as shadows.glsl has frames for.
pub const MOST_LAMPS: usize = 8;

#[derive(Clone, Copy)]
pub struct Lamp {
    /// Into the frame's lights.
    pub light: usize,
    pub kind: LightKind,
    /// In the world: a point, or with w = 0 the direction toward the light.
    pub source: DVec4,
    /// The way that a directional or a spot light shines.
    pub direction: DVec3,
    pub range: f64,
}

impl Lamp {
    /// Directional lights come first, and then the brightest.
    pub fn choose(builder: &mut Builder) -> Vec<Self> {
        let lights = builder.lights.placed().iter().enumerate();
        let mut casting: Vec<_> = lights.filter(|(_, placed)| placed.light.casts_shadows).collect();
        casting.sort_by(|(_, a), (_, b)| {
            let is_local = |placed: &PlacedLight| placed.light.kind != LightKind::Directional;
            let [a_power, b_power] = [a, b].map(|placed| placed.light.intensity.element_sum());
            is_local(a).cmp(&is_local(b)).then(b_power.total_cmp(&a_power))
        });
        if casting.len() > MOST_LAMPS {
            let all = casting.len();
            builder
                .warnings
                .push(format!("only the {MOST_LAMPS} brightest of {all} lights cast shadows"));
        }
        let lamp = |(index, &PlacedLight { light, position, direction }): (usize, &PlacedLight)| {
            let direction = direction.as_dvec3().normalize_or(DVec3::NEG_Y);
            let (source, range) = match light.kind {
                LightKind::Directional => ((-direction).extend(0.0), f64::INFINITY),
                _ => ((position + builder.view.eye).extend(1.0), light.range.into()),
            };
            Self { light: index, kind: light.kind, source, direction, range }
        };
        casting.into_iter().take(MOST_LAMPS).map(lamp).collect()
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
