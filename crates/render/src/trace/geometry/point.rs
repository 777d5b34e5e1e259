//! Surface attributes at a hit: what a rasteriser's vertex stage and interpolation provide.

use std::ops::{Add, Mul};

use glam::{DAffine3, DMat3, DVec3, Vec2, Vec3, Vec4};
use twinframe_scene::{Attribute, Geometry};
use twinframe_simd::trace::Ray;

use crate::trace::ray::{FAR, Incidence, ray};

/// Spawned rays are offset by this fraction of the coordinates' magnitude. It exceeds the rounding
/// error of the hit point and of the triangle test together, at any scale.
const RAY_EPSILON: f64 = 8.0 * f32::EPSILON as f64;

/// An object's transform, relative to the trace scene's origin.
#[derive(Clone, Copy)]
pub struct Transform {
    pub world_from_object: DAffine3,
    /// Transforms normals, scaling them as areas scale. It exists for a singular matrix too.
    pub cofactors: DMat3,
    pub is_mirrored: bool,
    /// Whether rays are transformed into object space, which adds rounding error.
    pub is_instanced: bool,
}

impl Transform {
    pub fn new(world_from_object: DAffine3) -> Self {
        let is_mirrored = world_from_object.matrix3.determinant() < 0.0;
        let cofactors = crate::space::cofactors(world_from_object.matrix3);
        let cofactors = if is_mirrored { -cofactors } else { cofactors };
        Self { world_from_object, cofactors, is_mirrored, is_instanced: false }
    }

    /// A mirroring transform reverses winding, so triangles baked with it swap two vertices.
    pub fn flips_winding(&self) -> bool {
        self.is_mirrored && !self.is_instanced
    }

    /// `None` if the matrix is singular or ill-conditioned.
    pub fn inverse(&self) -> Option<DAffine3> {
        let size = |matrix: DMat3| (matrix.abs() * DVec3::ONE).max_element();
        let matrix = self.world_from_object.matrix3;
        let inverse = (matrix.determinant() != 0.0).then(|| self.world_from_object.inverse())?;
        (inverse.is_finite() && size(matrix) * size(inverse.matrix3) < 1e6).then_some(inverse)
    }
}

#[derive(Clone, Copy)]
pub struct SurfacePoint {
    pub position: Vec3,
    /// Of unit length, toward the front.
    pub geometric_normal: Vec3,
    epsilon: f32,
    /// Moves shadow rays onto the smooth surface, against the shadow terminator (Hanika, 2021).
    pub terminator_offset: Vec3,
    /// Widens ray cones.
    pub curvature: f32,
    /// Of sampling this point on its primitive, per unit area.
    pub pdf: f32,
    pub normal: Vec3,
    /// With the sign of the bitangent.
    pub tangent: Vec4,
    pub color: Vec4,
    pub uvs: [Vec2; 2],
    /// For each set, the gradients of u and of v.
    uv_gradients: [[Vec3; 2]; 2],
}

impl SurfacePoint {
    /// A point of a parametric surface whose partial derivatives are `edges`. `scale` is the magnitude
    /// of the coordinates that were rounded to find it.
    pub fn new(position: DVec3, edges: [DVec3; 2], uv_edges: [[Vec2; 2]; 2], scale: f64) -> Self {
        let across = edges[0].cross(edges[1]);
        let inverse_area = across.length_recip().min(f64::MAX);
        let normal = across * inverse_area;
        let [first, second] = [edges[1].cross(normal), normal.cross(edges[0])]
            .map(|axis| (axis * inverse_area).as_vec3());
        Self {
            position: position.as_vec3(),
            geometric_normal: normal.as_vec3(),
            epsilon: (RAY_EPSILON * scale) as f32,
            terminator_offset: Vec3::ZERO,
            curvature: 0.0,
            pdf: (2.0 * inverse_area) as f32,
            normal: normal.as_vec3(),
            tangent: Vec4::W,
            color: Vec4::ONE,
            uvs: [Vec2::ZERO; 2],
            uv_gradients: uv_edges
                .map(|[a, b]| [first * a.x + second * b.x, first * a.y + second * b.y]),
        }
    }

    /// `weights` are the barycentrics of the second and third vertex.
    pub fn on_triangle(
        geometry: &Geometry,
        transform: &Transform,
        triangle: usize,
        weights: [f32; 2],
    ) -> Self {
        let Transform { world_from_object, cofactors, is_mirrored, is_instanced } = transform;
        let indices = geometry.indices.as_chunks::<3>().0[triangle].map(|index| index as usize);
        let weights = Vec3::new(1.0 - weights[0] - weights[1], weights[0], weights[1]);
        let local = indices.map(|index| geometry.points()[index].as_dvec3());
        let corners @ [a, b, c] = local.map(|corner| world_from_object.transform_point3(corner));
        let extent = |[a, b, c]: [DVec3; 3]| a.abs().max(b.abs()).max(c.abs());
        let stretched = || (world_from_object.matrix3.abs() * extent(local)).max_element();
        let scale = extent(corners).max_element() + if *is_instanced { stretched() } else { 0.0 };

        let uvs =
            geometry.uvs.each_ref().map(|uvs| at_corners(uvs, indices).unwrap_or([Vec2::ZERO; 3]));
        let position = a + (b - a) * f64::from(weights.y) + (c - a) * f64::from(weights.z);
        let mut point =
            Self::new(position, [b - a, c - a], uvs.map(|[a, b, c]| [b - a, c - a]), scale);
        if *is_mirrored {
            point.normal = -point.normal;
            point.geometric_normal = point.normal;
        }
        point.uvs = uvs.map(|uvs| mix(uvs, weights));
        if let Some(colors) = at_corners(&geometry.colors, indices) {
            point.color = mix(colors, weights);
        }
        if let Some(normals) = at_corners::<Vec3>(&geometry.normals, indices) {
            let normals = normals.map(|normal| transform_unit(cofactors, normal));
            point.smooth(normals, corners.map(|corner| (corner - position).as_vec3()), weights);
        }
        if let Some(tangents) = at_corners::<Vec4>(&geometry.tangents, indices) {
            let sign = if *is_mirrored { -tangents[0].w } else { tangents[0].w };
            let tangents = tangents
                .map(|tangent| transform_unit(&world_from_object.matrix3, tangent.truncate()));
            point.tangent = mix(tangents, weights).extend(sign);
        }
        point
    }

    /// Takes the vertex normals, and the offsets from this point to the vertices.
    fn smooth(&mut self, normals: [Vec3; 3], offsets: [Vec3; 3], weights: Vec3) {
        let normal = mix(normals, weights);
        // Opposed normals can cancel.
        if normal.length_squared() > 1e-12 {
            self.normal = normal;
        }
        self.terminator_offset =
            mix([0, 1, 2].map(|at| normals[at] * offsets[at].dot(normals[at]).max(0.0)), weights);
        let spread = |[a, b, c]: [Vec3; 3]| a.distance_squared(b) + a.distance_squared(c);
        self.curvature = (spread(normals) / spread(offsets).max(f32::MIN_POSITIVE)).sqrt();
    }

    pub fn is_front_facing(&self, direction: Vec3) -> bool {
        self.geometric_normal.dot(direction) <= 0.0
    }

    /// The position, offset to the side that `toward` points to.
    pub fn offset_toward(&self, toward: Vec3) -> Vec3 {
        self.position
            + self.geometric_normal * self.epsilon.copysign(self.geometric_normal.dot(toward))
    }

    /// A ray from this point that cannot self-intersect.
    pub fn spawn_ray(&self, direction: Vec3) -> Ray {
        ray(self.offset_toward(direction), direction, FAR)
    }

    /// For each UV set, the axes of the ray cone's elliptical footprint.
    pub fn footprints(&self, Incidence { direction, width }: Incidence) -> [Vec4; 2] {
        let cosine = self.geometric_normal.dot(direction);
        let along = (direction - self.geometric_normal * cosine).try_normalize();
        let along = along.unwrap_or_else(|| self.geometric_normal.any_orthonormal_vector()) * width;
        let (major, minor) = (along / cosine.abs().max(1e-3), self.geometric_normal.cross(along));
        self.uv_gradients
            .map(|[u, v]| Vec4::new(u.dot(major), v.dot(major), u.dot(minor), v.dot(minor)))
    }
}

fn at_corners<T: bytemuck::Pod>(values: &Option<Attribute>, indices: [usize; 3]) -> Option<[T; 3]> {
    let values: &[T] = bytemuck::cast_slice(values.as_ref()?);
    Some(indices.map(|index| values[index]))
}

fn mix<T: Mul<f32, Output = T> + Add<Output = T>>([a, b, c]: [T; 3], weights: Vec3) -> T {
    a * weights.x + b * weights.y + c * weights.z
}

fn transform_unit(matrix: &DMat3, direction: Vec3) -> Vec3 {
    (*matrix * direction.as_dvec3()).normalize_or_zero().as_vec3()
}
