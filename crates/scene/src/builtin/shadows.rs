//! Ambient occlusion and soft shadows, baked from sphere proxies of the objects.

use glam::Vec3;
use rayon::prelude::*;

use crate::Geometry;

/// The angular radius of the key light.
const KEY_RADIUS: f32 = 0.3;

/// The key light's share of what falls on a surface that faces it.
const KEY_SHARE: f32 = 0.62;

/// The light left in the deepest shadow, standing in for indirect light.
const DEEPEST: f32 = 0.06;

/// A sphere, or a horizontal torus that is approximated by its nearest sphere.
#[derive(Clone, Copy)]
pub struct Occluder {
    pub centre: Vec3,
    pub radius: f32,
    pub ring_radius: f32,
    pub opacity: f32,
}

impl Occluder {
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

pub struct BakedShadows {
    pub toward_key: Vec3,
    pub occluders: Vec<Occluder>,
}

impl BakedShadows {
    /// The visibility at a point, from 0 to 1.
    pub fn light(&self, point: Vec3, normal: Vec3) -> f32 {
        let (mut room, mut key) = (1.0, 1.0);
        for occluder in &self.occluders {
            let mut offset = occluder.centre - point;
            if occluder.ring_radius > 0.0 {
                offset -= offset.with_y(0.0).normalize_or_zero() * occluder.ring_radius;
            }
            let height = offset.dot(normal);
            if height <= 0.0 {
                continue;
            }
            let nearness = offset.length_recip();
            let (cosine, size) = (height * nearness, (occluder.radius * nearness).min(1.0));
            // A ball's form factor.
            room *= 1.0 - occluder.opacity * cosine * size * size;
            // The overlap of two discs in the sky, faded as the ball sinks below the horizon.
            let apart = (offset * nearness).distance(self.toward_key);
            if apart < size + KEY_RADIUS {
                let overlap = ((size + KEY_RADIUS - apart) / (2.0 * KEY_RADIUS)).min(1.0);
                let cover =
                    (size / KEY_RADIUS).min(1.0) * overlap * overlap * (3.0 - 2.0 * overlap);
                key *= 1.0 - occluder.opacity * cover * (4.0 * cosine).min(1.0);
            }
        }
        // The floor occludes nearby surfaces that face down.
        let closeness = 1.0 / (1.0 + 6.0 * point.y.max(0.0));
        room *= 1.0 - 0.8 * closeness * (-normal.y).max(0.0);
        let share = KEY_SHARE * normal.dot(self.toward_key).max(0.0);
        let light = room * (1.0 - share * (1.0 - key));
        // The proxies block less than the objects do. That shows in contact shadows, so on
        // horizontal surfaces apply them twice.
        let light = light * (1.0 + (light - 1.0) * normal.y.max(0.0));
        DEEPEST + (1.0 - DEEPEST) * light
    }

    /// Bakes the shadows into the vertex colours of geometry that stands at `place`.
    pub fn bake(&self, geometry: Geometry, place: Vec3) -> Geometry {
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
