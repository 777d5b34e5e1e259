//! Soft shadows, baked from balls that stand in for the objects.

use glam::Vec3;
use rayon::prelude::*;

use crate::Geometry;

/// The angular radius of the key light.
const KEY_RADIUS: f32 = 0.3;

/// The key light's share of what falls on a surface that faces it.
const KEY_SHARE: f32 = 0.62;

/// What bounced light leaves of the deepest shadow.
const DEEPEST: f32 = 0.06;

/// A ball, or a level ring of which only the nearest ball counts.
#[derive(Clone, Copy)]
pub struct Blocker {
    pub centre: Vec3,
    pub radius: f32,
    pub ring_radius: f32,
    pub opacity: f32,
}

impl Blocker {
    pub fn ball(centre: Vec3, radius: f32) -> Self {
        Self { centre, radius, ring_radius: 0.0, opacity: 1.0 }
    }

    pub fn ring(height: f32, ring_radius: f32, radius: f32) -> Self {
        Self { ring_radius, ..Self::ball(Vec3::Y * height, radius) }
    }

    pub fn moved(self, offset: Vec3) -> Self {
        Self { centre: self.centre + offset, ..self }
    }
}

pub struct Shadows {
    pub toward_key: Vec3,
    pub blockers: Vec<Blocker>,
}

impl Shadows {
    /// The share of its light that a point keeps.
    pub fn light(&self, point: Vec3, normal: Vec3) -> f32 {
        let (mut room, mut key) = (1.0, 1.0);
        for blocker in &self.blockers {
            let mut offset = blocker.centre - point;
            if blocker.ring_radius > 0.0 {
                offset -= offset.with_y(0.0).normalize_or_zero() * blocker.ring_radius;
            }
            let height = offset.dot(normal);
            if height <= 0.0 {
                continue;
            }
            let nearness = offset.length_recip();
            let (cosine, size) = (height * nearness, (blocker.radius * nearness).min(1.0));
            // A ball's form factor.
            room *= 1.0 - blocker.opacity * cosine * size * size;
            // The overlap of two discs in the sky, faded as the ball sinks below the horizon.
            let apart = (offset * nearness).distance(self.toward_key);
            if apart < size + KEY_RADIUS {
                let overlap = ((size + KEY_RADIUS - apart) / (2.0 * KEY_RADIUS)).min(1.0);
                let cover =
                    (size / KEY_RADIUS).min(1.0) * overlap * overlap * (3.0 - 2.0 * overlap);
                key *= 1.0 - blocker.opacity * cover * (4.0 * cosine).min(1.0);
            }
        }
        // The floor closes in on whatever faces it from close by.
        let closeness = 1.0 / (1.0 + 6.0 * point.y.max(0.0));
        room *= 1.0 - 0.8 * closeness * (-normal.y).max(0.0);
        let share = KEY_SHARE * normal.dot(self.toward_key).max(0.0);
        let light = room * (1.0 - share * (1.0 - key));
        // A few balls block less than the objects do. That shows on level surfaces, where shadows
        // are what holds things down, so there they count twice.
        let light = light * (1.0 + (light - 1.0) * normal.y.max(0.0));
        DEEPEST + (1.0 - DEEPEST) * light
    }

    /// Bakes the shadows into the vertex colours of geometry that stands at `place`.
    pub fn shade(&self, geometry: Geometry, place: Vec3) -> Geometry {
        let colors = geometry.normals.as_ref().map(|normals| {
            let vertices =
                geometry.points().par_iter().zip(bytemuck::cast_slice::<_, Vec3>(normals));
            let lights = vertices.map(|(point, normal)| self.light(place + point, *normal));
            let colors: Vec<_> = lights.map(|light| [light, light, light, 1.0]).collect();
            colors.into_flattened().into()
        });
        Geometry { colors, ..geometry }
    }
}
