//! What a surface is like at one point: the work that a rasteriser's vertex stage and interpolation do.

use glam::{DAffine3, DMat3, DVec3, Vec2, Vec3, Vec4};
use twinframe_scene::{Attribute, Geometry};
use twinframe_simd::trace::Ray;

use super::batch::Approach;

/// A ray leaves a surface by this share of its coordinates' size. That is more than the rounding of
/// the point and of the triangle test together, whatever the scale.
const MARGIN: f64 = 8.0 * f32::EPSILON as f64;

/// No scene's light goes further, and sums of it stay finite.
pub const FAR: f32 = 1e30;

/// Where an object lies, relative to the stage's origin.
#[derive(Clone, Copy)]
pub struct Placement {
    pub world_from_object: DAffine3,
    /// Takes a normal to world space, and scales it as it does areas. A flattened object has it too.
    pub cofactors: DMat3,
    pub is_mirrored: bool,
    /// Whether rays are taken into object space, whose rounding then counts too.
    pub is_instanced: bool,
}

impl Placement {
    pub fn new(world_from_object: DAffine3) -> Self {
        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = world_from_object.matrix3;
        let is_mirrored = world_from_object.matrix3.determinant() < 0.0;
        let cofactors = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
        let cofactors = if is_mirrored { -cofactors } else { cofactors };
        Self { world_from_object, cofactors, is_mirrored, is_instanced: false }
    }

    /// `None` if the object is flattened, or nearly.
    pub fn inverse(&self) -> Option<DAffine3> {
        let size = |matrix: DMat3| (matrix.abs() * DVec3::ONE).max_element();
        let matrix = self.world_from_object.matrix3;
        let inverse = (matrix.determinant() != 0.0).then(|| self.world_from_object.inverse())?;
        (inverse.is_finite() && size(matrix) * size(inverse.matrix3) < 1e6).then_some(inverse)
    }
}

#[derive(Clone, Copy)]
pub struct Point {
    pub position: Vec3,
    /// The true unit normal, on the front.
    pub face: Vec3,
    margin: f32,
    /// From a triangle up to the smooth surface that its normals stand for, after Hanika (2021).
    pub lift: Vec3,
    /// How fast the normal turns along the surface.
    pub curvature: f32,
    /// Of points drawn evenly on this primitive, for each unit of area.
    pub density: f32,
    pub normal: Vec3,
    /// With the sign of the bitangent.
    pub tangent: Vec4,
    pub color: Vec4,
    pub uvs: [Vec2; 2],
    /// For each set, the gradients of u and of v.
    slopes: [[Vec3; 2]; 2],
}

impl Point {
    /// A point of a surface with two parameters, which `edges` are the steps of. `reach` is the
    /// size of the coordinates that were rounded to find it.
    pub fn new(position: DVec3, edges: [DVec3; 2], uv_edges: [[Vec2; 2]; 2], reach: f64) -> Self {
        let across = edges[0].cross(edges[1]);
        let inverse_area = across.length_recip().min(f64::MAX);
        let face = across * inverse_area;
        let [first, second] =
            [edges[1].cross(face), face.cross(edges[0])].map(|way| (way * inverse_area).as_vec3());
        Self {
            position: position.as_vec3(),
            face: face.as_vec3(),
            margin: (MARGIN * reach) as f32,
            lift: Vec3::ZERO,
            curvature: 0.0,
            density: (2.0 * inverse_area) as f32,
            normal: face.as_vec3(),
            tangent: Vec4::W,
            color: Vec4::ONE,
            uvs: [Vec2::ZERO; 2],
            slopes: uv_edges.map(|[a, b]| [first * a.x + second * b.x, first * a.y + second * b.y]),
        }
    }

    /// `weights` are those of the second and the third corner.
    pub fn on_triangle(
        geometry: &Geometry,
        placement: &Placement,
        triangle: usize,
        weights: [f32; 2],
    ) -> Self {
        let Placement { world_from_object, cofactors, is_mirrored, is_instanced } = placement;
        let indices = geometry.indices.as_chunks::<3>().0[triangle].map(|index| index as usize);
        let weights = Vec3::new(1.0 - weights[0] - weights[1], weights[0], weights[1]);
        let local = indices.map(|index| geometry.points()[index].as_dvec3());
        let corners @ [a, b, c] = local.map(|corner| world_from_object.transform_point3(corner));
        let extent = |[a, b, c]: [DVec3; 3]| a.abs().max(b.abs()).max(c.abs());
        let stretched = || (world_from_object.matrix3.abs() * extent(local)).max_element();
        let reach = extent(corners).max_element() + if *is_instanced { stretched() } else { 0.0 };

        let uvs =
            geometry.uvs.each_ref().map(|uvs| at_corners(uvs, indices).unwrap_or([Vec2::ZERO; 3]));
        let position = a + (b - a) * f64::from(weights.y) + (c - a) * f64::from(weights.z);
        let mut point =
            Self::new(position, [b - a, c - a], uvs.map(|[a, b, c]| [b - a, c - a]), reach);
        if *is_mirrored {
            (point.face, point.normal) = (-point.face, -point.face);
        }
        point.uvs = uvs.map(|uvs| mix(uvs, weights));
        if let Some(colors) = at_corners(&geometry.colors, indices) {
            point.color = mix(colors, weights);
        }
        if let Some(normals) = at_corners::<Vec3>(&geometry.normals, indices) {
            let normals = normals.map(|normal| turned(cofactors, normal));
            point.bend(normals, corners.map(|corner| (corner - position).as_vec3()), weights);
        }
        if let Some(tangents) = at_corners::<Vec4>(&geometry.tangents, indices) {
            let sign = if *is_mirrored { -tangents[0].w } else { tangents[0].w };
            let tangents =
                tangents.map(|tangent| turned(&world_from_object.matrix3, tangent.truncate()));
            point.tangent = mix(tangents, weights).extend(sign);
        }
        point
    }

    /// Takes the corners' normals, and the ways to the corners.
    fn bend(&mut self, normals: [Vec3; 3], ways: [Vec3; 3], weights: Vec3) {
        let normal = mix(normals, weights);
        // Opposed normals can cancel.
        if normal.length_squared() > 1e-12 {
            self.normal = normal;
        }
        self.lift =
            mix([0, 1, 2].map(|at| normals[at] * ways[at].dot(normals[at]).max(0.0)), weights);
        let spread = |[a, b, c]: [Vec3; 3]| a.distance_squared(b) + a.distance_squared(c);
        self.curvature = (spread(normals) / spread(ways).max(f32::MIN_POSITIVE)).sqrt();
    }

    /// Whether a ray in this direction meets the front.
    pub fn faces(&self, direction: Vec3) -> bool {
        self.face.dot(direction) <= 0.0
    }

    /// The point, moved clear of the surface to the side that `toward` points to.
    pub fn off(&self, toward: Vec3) -> Vec3 {
        self.position + self.face * self.margin.copysign(self.face.dot(toward))
    }

    /// A ray that leaves the surface, and cannot hit it at once.
    pub fn ray(&self, direction: Vec3) -> Ray {
        ray(self.off(direction), direction, FAR)
    }

    /// For each set of texture coordinates, the axes of the ellipse that a cone cuts from the surface.
    pub fn footprints(&self, Approach { direction, width }: Approach) -> [Vec4; 2] {
        let cosine = self.face.dot(direction);
        let along = (direction - self.face * cosine).try_normalize();
        let along = along.unwrap_or_else(|| self.face.any_orthonormal_vector()) * width;
        let (long, short) = (along / cosine.abs().max(1e-3), self.face.cross(along));
        self.slopes.map(|[u, v]| Vec4::new(u.dot(long), v.dot(long), u.dot(short), v.dot(short)))
    }
}

pub fn ray(origin: Vec3, direction: Vec3, far: f32) -> Ray {
    Ray { origin: origin.into(), near: 0.0, direction: direction.into(), far }
}

/// The same ray, from just beyond a surface that it met.
pub fn beyond(ray: &Ray, distance: f32) -> Ray {
    Ray { near: distance * (1.0 + 8.0 * f32::EPSILON), ..*ray }
}

fn at_corners<T: bytemuck::Pod>(values: &Option<Attribute>, indices: [usize; 3]) -> Option<[T; 3]> {
    let values: &[T] = bytemuck::cast_slice(values.as_ref()?);
    Some(indices.map(|index| values[index]))
}

fn mix<T: std::ops::Mul<f32, Output = T> + std::ops::Add<Output = T>>(
    [a, b, c]: [T; 3],
    weights: Vec3,
) -> T {
    a * weights.x + b * weights.y + c * weights.z
}

fn turned(matrix: &DMat3, direction: Vec3) -> Vec3 {
    (*matrix * direction.as_dvec3()).normalize_or_zero().as_vec3()
}
