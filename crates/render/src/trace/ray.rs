//! Rays, ray cones and ray queues.

use glam::Vec3;
use twinframe_simd::trace::Ray;

/// Stands for an infinite distance, but keeps sums finite.
pub const FAR: f32 = 1e30;

pub fn ray(origin: Vec3, direction: Vec3, far: f32) -> Ray {
    Ray { origin: origin.into(), near: 0.0, direction: direction.into(), far }
}

/// The same ray, starting just past a hit.
pub fn continue_past(ray: &Ray, distance: f32) -> Ray {
    Ray { near: distance * (1.0 + 8.0 * f32::EPSILON), ..*ray }
}

/// Selects the texture LOD, as in Akenine-Möller et al. (2021).
#[derive(Clone, Copy)]
pub struct RayCone {
    /// At the ray's origin.
    pub width: f32,
    /// The growth in width per unit of distance.
    pub spread: f32,
}

impl RayCone {
    pub fn incidence(self, ray: &Ray, distance: f32) -> Incidence {
        Incidence { direction: ray.direction.into(), width: self.width + self.spread * distance }
    }
}

/// A ray's unit direction and its cone's width at a hit.
#[derive(Clone, Copy)]
pub struct Incidence {
    pub direction: Vec3,
    pub width: f32,
}

pub struct RayQueue<T> {
    pub rays: Vec<Ray>,
    pub payloads: Vec<T>,
}

impl<T> Default for RayQueue<T> {
    fn default() -> Self {
        Self { rays: Vec::new(), payloads: Vec::new() }
    }
}

impl<T> RayQueue<T> {
    /// Drops a ray that is not finite or has no direction, as degenerate geometry can produce.
    pub fn push(&mut self, ray: Ray, payload: T) {
        let (origin, direction) = (Vec3::from(ray.origin), Vec3::from(ray.direction));
        let is_unit = (direction.length_squared() - 1.0).abs() < 0.5;
        if (origin.element_sum() + ray.far).is_finite() && is_unit {
            self.rays.push(ray);
            self.payloads.push(payload);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.rays.is_empty()
    }

    /// Leaves an empty queue with capacity for as many rays.
    pub fn take(&mut self) -> Self {
        let count = self.rays.len();
        let empty = Self { rays: Vec::with_capacity(count), payloads: Vec::with_capacity(count) };
        std::mem::replace(self, empty)
    }
}
