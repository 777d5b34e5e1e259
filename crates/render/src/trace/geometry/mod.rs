//! The acceleration structure: a two-level BVH. Static meshes that are used once are merged into one
//! world-space BLAS, which is the fastest to traverse. The rest are instances in the TLAS.

mod analytic;
pub mod billboards;
mod blas;
mod point;
mod roots;

use std::sync::Arc;

use glam::{DAffine3, DMat4, Vec2, Vec3};
use rustc_hash::FxHashMap;
use twinframe_base::{Result, Shared, bail_if};
use twinframe_scene::{Bounds, Geometry};
use twinframe_simd::Token;
use twinframe_simd::trace::{Aabb, Blas, Hit, Instance, Primitives, Query, Ray, Tlas};

pub use self::analytic::AnalyticShape;
pub use self::blas::BlasCache;
pub use self::point::{SurfacePoint, Transform};
use crate::space;

/// A repeated mesh is instanced only if its copies have more triangles than this in all.
const MIN_INSTANCED_TRIANGLES: usize = 4096;

/// An instance of the scene, as rays hit it.
pub struct Surface {
    /// The index of its instance.
    pub source: usize,
    pub geometry: Shared<Geometry>,
    /// Its analytic shape, and `object_from_world`.
    pub shape: Option<(Arc<AnalyticShape>, DAffine3)>,
    pub transform: Transform,
    /// An index into the trace scene's materials.
    pub material: usize,
    /// Its `twinframe_simd::trace::flags`.
    pub flags: u32,
    pub moves: bool,
}

impl Surface {
    pub fn primitives(&self) -> usize {
        self.shape.as_ref().map_or(self.geometry.indices.len() / 3, |(shape, _)| shape.pieces.len())
    }

    /// Samples a point of a primitive.
    pub fn sample(&self, primitive: usize, random: Vec2) -> SurfacePoint {
        if let Some((shape, _)) = &self.shape {
            return shape.point(primitive, shape.sample(primitive, random), &self.transform);
        }
        let root = random.x.sqrt();
        let weights = [root * random.y, root * (1.0 - random.y)];
        SurfacePoint::on_triangle(&self.geometry, &self.transform, primitive, weights)
    }

    fn instance(&self, object_from_world: DAffine3, blases: &mut BlasCache) -> Instance {
        let (primitives, corners) = if let Some((shape, _)) = &self.shape {
            let corners = space::corners(Bounds { min: -shape.extent, max: shape.extent });
            (Primitives::Procedural(shape.clone()), corners)
        } else {
            let blas = blases.get(&[(&self.geometry, Transform::new(DAffine3::IDENTITY), 0)], true);
            let corners = blas.bounds().corners().map(|corner| Vec3::from(corner).as_dvec3());
            (Primitives::Triangles(blas), corners)
        };
        let corners = corners.map(|at| self.transform.world_from_object.transform_point3(at));
        let bounds = Aabb::around(corners.map(|corner| corner.as_vec3().into()));
        let [x, y, z, _] = DMat4::from(object_from_world).transpose().to_cols_array_2d();
        Instance { primitives, bounds, object_from_world: Some([x, y, z]), flags: self.flags }
    }
}

/// A triangle of a surface, or a piece of its analytic shape.
#[derive(Clone, Copy)]
pub struct PrimitiveId {
    pub surface: usize,
    pub primitive: usize,
}

pub struct AccelerationStructure {
    token: Token,
    tlas: Tlas,
    pub surfaces: Vec<Surface>,
    /// The surface of each TLAS instance. The merged BLAS, if there is one, comes after these.
    instanced: Vec<usize>,
    /// The merged BLAS's surfaces, each after the index of its first triangle.
    merged: Vec<(u32, usize)>,
}

impl AccelerationStructure {
    pub fn new(token: Token, mut surfaces: Vec<Surface>, blases: &mut BlasCache) -> Result<Self> {
        let mut uses = FxHashMap::<_, usize>::default();
        surfaces.iter().for_each(|surface| *uses.entry(surface.geometry.clone()).or_default() += 1);
        let (mut instances, mut instanced, mut merged, mut parts) =
            (vec![], vec![], vec![], vec![]);
        let (mut triangles, limit) = (0, Blas::MAX_TRIANGLES);
        for (index, surface) in surfaces.iter_mut().enumerate() {
            let (count, copies) = (surface.primitives(), uses[&surface.geometry]);
            bail_if!(triangles + count > limit, "the ray tracer takes at most {limit} triangles");
            let is_repeated = copies > 1 && copies * count > MIN_INSTANCED_TRIANGLES;
            let is_instanced = surface.shape.is_some() || surface.moves || is_repeated;
            if let Some(object_from_world) = surface.transform.inverse().filter(|_| is_instanced) {
                surface.transform.is_instanced = true;
                instances.push(surface.instance(object_from_world, blases));
                instanced.push(index);
            } else {
                parts.push((&surface.geometry, surface.transform, surface.flags));
                merged.push((triangles as u32, index));
                triangles += count;
            }
        }
        if triangles > 0 {
            let blas = blases.get(&parts, false);
            let (bounds, primitives) = (blas.bounds(), Primitives::Triangles(blas));
            instances.push(Instance { primitives, bounds, object_from_world: None, flags: 0 });
        }
        Ok(Self { token, tlas: Tlas::new(instances), surfaces, instanced, merged })
    }

    /// Coherent rays are traced in packets, and others in streams.
    pub fn trace(&self, query: Query, are_coherent: bool, rays: &[Ray]) -> Vec<Hit> {
        let mut hits = vec![Hit::NONE; rays.len()];
        let trace = if are_coherent { Tlas::trace_coherent } else { Tlas::trace };
        trace(&self.tlas, self.token, query, rays, &mut hits);
        hits
    }

    pub fn primitive_id(&self, hit: &Hit) -> PrimitiveId {
        if let Some(&surface) = self.instanced.get(hit.instance as usize) {
            return PrimitiveId { surface, primitive: hit.primitive as usize };
        }
        let (first, surface) =
            self.merged[self.merged.partition_point(|part| part.0 <= hit.primitive) - 1];
        PrimitiveId { surface, primitive: (hit.primitive - first) as usize }
    }

    pub fn point(&self, id: PrimitiveId, ray: &Ray, hit: &Hit) -> SurfacePoint {
        let Surface { geometry, shape, transform, .. } = &self.surfaces[id.surface];
        if let Some((shape, object_from_world)) = shape {
            let [origin, direction] =
                [ray.origin, ray.direction].map(|vector| Vec3::from(vector).as_dvec3());
            let near =
                object_from_world.transform_point3(origin + direction * f64::from(hit.distance));
            return shape.point(id.primitive, near, transform);
        }
        let [second, third] = hit.weights;
        let weights = if transform.flips_winding() { [third, second] } else { hit.weights };
        SurfacePoint::on_triangle(geometry, transform, id.primitive, weights)
    }
}
