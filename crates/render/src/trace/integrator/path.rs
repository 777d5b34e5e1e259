//! The state of a path, which its ray carries as a payload, and the vertices where it hits.

use glam::{DVec2, Vec2, Vec3};
use twinframe_simd::trace::{Hit, Ray};

use crate::trace::geometry::{PrimitiveId, SurfacePoint};
use crate::trace::materials::MaterialTraits;
use crate::trace::ray::RayCone;
use crate::trace::sampling::{Dimension, Sample, Sampler};
use crate::trace::scene::TraceScene;

/// The most diffuse event on a path so far. It only ever moves down this list.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum PathKind {
    Camera,
    Transmitted,
    Specular,
    /// It has bounced off a matte or very rough surface.
    Diffuse,
}

#[derive(Clone, Copy)]
pub struct Path {
    /// An index into the wavefront's samples.
    pub sample: u32,
    pub throughput: Vec3,
    pub cone: RayCone,
    pub kind: PathKind,
    pub bounces: u32,
    /// The surfaces hit, counting those passed through. It selects the sampler's dimensions.
    pub depth: u32,
    /// Of its direction, for MIS. Infinite if light sampling could not have given that direction.
    pub pdf: f32,
    /// Of the volume that it is in, as log2 of the transmittance over one unit.
    pub absorption: Vec3,
}

impl Path {
    pub fn new(sample: u32, cone: RayCone) -> Self {
        let (throughput, absorption) = (Vec3::ONE, Vec3::ZERO);
        let (kind, pdf) = (PathKind::Camera, f32::INFINITY);
        Self { sample, throughput, cone, kind, bounces: 0, depth: 0, pdf, absorption }
    }

    pub fn random(&self, sampler: &Sampler, samples: &[(Sample, DVec2)], at: Dimension) -> Vec2 {
        sampler.get_2d(samples[self.sample as usize].0, at, self.depth)
    }
}

pub struct Vertex {
    pub ray: Ray,
    pub path: Path,
    pub distance: f32,
    pub id: PrimitiveId,
    pub point: SurfacePoint,
    pub traits: MaterialTraits,
    pub is_front: bool,
    /// The geometric normal, on the side that the ray came from.
    pub facing: Vec3,
    /// The shading normal, on that side.
    pub normal: Vec3,
    /// Of the ray cone.
    pub width: f32,
    /// False if the material is unlit or the path has no bounces left.
    pub is_lit: bool,
}

impl Vertex {
    pub fn new(scene: &TraceScene, ray: Ray, mut path: Path, hit: &Hit, max_bounces: u32) -> Self {
        let (id, distance) = (scene.accel.primitive_id(hit), hit.distance);
        let (point, traits) = (scene.accel.point(id, &ray, hit), scene.material(id).traits);
        let is_front = point.is_front_facing(ray.direction.into());
        let side = if is_front { 1.0 } else { -1.0 };
        let (facing, normal) = (point.geometric_normal * side, point.normal * side);
        let width = path.cone.incidence(&ray, distance).width;
        let is_lit = path.bounces <= max_bounces && !traits.is_unlit;
        path.throughput *= transmittance(path.absorption, distance - ray.near);
        path.depth += 1;
        Self { ray, path, distance, id, point, traits, is_front, facing, normal, width, is_lit }
    }
}

/// The Beer-Lambert law.
pub fn transmittance(absorption: Vec3, distance: f32) -> Vec3 {
    if absorption == Vec3::ZERO { Vec3::ONE } else { (absorption * distance).map(libm::exp2f) }
}
