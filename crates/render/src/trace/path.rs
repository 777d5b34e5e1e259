//! What a ray carries from the camera.

use glam::Vec3;
use twinframe_simd::trace::Ray;

use super::batch::Approach;

/// The cone around a ray that tells how much of a texture it covers, after Akenine-Möller et al. (2021).
#[derive(Clone, Copy)]
pub struct Cone {
    /// At the ray's origin.
    pub width: f32,
    /// What each unit of distance adds to that.
    pub spread: f32,
}

impl Cone {
    pub fn approach(self, ray: &Ray, distance: f32) -> Approach {
        Approach { direction: ray.direction.into(), width: self.width + self.spread * distance }
    }
}

/// How the camera sees along a ray. A path only ever moves down this list.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sight {
    Direct,
    ThroughGlass,
    Mirrored,
    /// By way of a matte or very rough surface.
    Scattered,
}

#[derive(Clone, Copy)]
pub struct Path {
    /// Into the wave's samples.
    pub sample: u32,
    /// The share of the light along the ray that reaches the camera.
    pub weight: Vec3,
    pub cone: Cone,
    pub sight: Sight,
    pub bounces: u32,
    /// Those that it passed count too.
    pub surfaces: u32,
    /// Of its direction. Infinite if sampling a light could not have given that.
    pub density: f32,
    /// Of the solid that it is in, as [`Coating::absorption`](super::materials::Coating::absorption).
    pub absorption: Vec3,
}

impl Path {
    pub fn new(sample: u32, cone: Cone) -> Self {
        Self {
            sample,
            weight: Vec3::ONE,
            cone,
            sight: Sight::Direct,
            bounces: 0,
            surfaces: 0,
            density: f32::INFINITY,
            absorption: Vec3::ZERO,
        }
    }
}

/// Beer and Lambert's law.
pub fn transmittance(absorption: Vec3, distance: f32) -> Vec3 {
    if absorption == Vec3::ZERO { Vec3::ONE } else { (absorption * distance).map(libm::exp2f) }
}

/// Rays, each with what it is for.
pub struct Queue<T> {
    pub rays: Vec<Ray>,
    pub loads: Vec<T>,
}

impl<T> Default for Queue<T> {
    fn default() -> Self {
        Self { rays: Vec::new(), loads: Vec::new() }
    }
}

impl<T> Queue<T> {
    /// Drops a ray that degenerate geometry has left with no direction, or with numbers that are not finite.
    pub fn push(&mut self, ray: Ray, load: T) {
        let (origin, direction) = (Vec3::from(ray.origin), Vec3::from(ray.direction));
        if (origin.element_sum() + ray.far).is_finite()
            && (direction.length_squared() - 1.0).abs() < 0.5
        {
            self.rays.push(ray);
            self.loads.push(load);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.rays.is_empty()
    }

    /// Leaves an empty queue with as much room.
    pub fn take(&mut self) -> Self {
        let room = self.rays.len();
        std::mem::replace(
            self,
            Self { rays: Vec::with_capacity(room), loads: Vec::with_capacity(room) },
        )
    }
}
