//! MikkTSpace tangents, which are what normal maps are baked against.

use bevy_mikktspace::TangentSpace;
use glam::{Vec2, Vec3};
use rustc_hash::FxHashMap;

use super::{Geometry, Topology};

/// MikkTSpace recurses through the triangles around a vertex, and takes the square of their number
/// in time. Triangles around a busier vertex than this each get the tangent of their own face.
const MAX_VALENCE: u32 = 256;

/// Generates tangents along the u axis of a UV set. Points, lines, and geometry without normals or
/// that set are returned unchanged.
pub fn generate(geometry: Geometry, uv_set: usize) -> Geometry {
    generate_with_origins(geometry, uv_set).0
}

/// As [`generate`]. If vertices were split, also returns the old index of each new vertex.
pub fn generate_with_origins(geometry: Geometry, uv_set: usize) -> (Geometry, Option<Vec<u32>>) {
    let (Topology::Triangles, Some(normals), Some(uvs)) =
        (geometry.topology, &geometry.normals, &geometry.uvs[uv_set])
    else {
        return (geometry, None);
    };
    let surface = Surface {
        triangles: geometry.indices.as_chunks().0,
        points: geometry.points(),
        welded: geometry.welded(),
        normals: bytemuck::cast_slice(normals),
        uvs: bytemuck::cast_slice(uvs),
    };
    let corners = surface.corner_tangents();

    // A sign of 0 marks a vertex that no corner has claimed yet.
    let vertex_count = geometry.points().len();
    let mut tangents = vec![[1.0, 0.0, 0.0, 0.0]; vertex_count];
    let mut origins: Vec<u32> = (0..vertex_count as u32).collect();
    let mut copies = FxHashMap::default();
    let mut indices = geometry.indices.to_vec();
    for (corner, (index, tangent)) in indices.iter_mut().zip(corners).enumerate() {
        if surface.is_degenerate(corner / 3) {
            continue;
        }
        let claimed = &mut tangents[*index as usize];
        if claimed[3] == 0.0 {
            *claimed = tangent;
        } else if *claimed != tangent {
            *index = *copies.entry((*index, tangent.map(f32::to_bits))).or_insert_with(|| {
                origins.push(*index);
                tangents.push(tangent);
                origins.len() as u32 - 1
            });
        }
    }
    tangents.iter_mut().filter(|tangent| tangent[3] == 0.0).for_each(|tangent| tangent[3] = 1.0);
    let tangents = Some(tangents.into_flattened().into());
    if copies.is_empty() {
        (Geometry { tangents, ..geometry }, None)
    } else {
        (Geometry { tangents, ..geometry.gather(&origins, indices) }, Some(origins))
    }
}

struct Surface<'a> {
    triangles: &'a [[u32; 3]],
    points: &'a [Vec3],
    welded: Vec<u32>,
    normals: &'a [Vec3],
    uvs: &'a [Vec2],
}

impl Surface<'_> {
    fn corner_tangents(&self) -> Vec<[f32; 4]> {
        let high_valence = self.high_valence_vertices();
        let is_regular = |&face: &u32| {
            let is_busy = |&vertex: &u32| high_valence[vertex as usize];
            !self.is_degenerate(face as usize) && !self.triangles[face as usize].iter().any(is_busy)
        };
        let mut mesh = MikkMesh {
            surface: self,
            faces: (0..self.triangles.len() as u32).filter(is_regular).collect(),
            corners: vec![[0.0; 4]; 3 * self.triangles.len()],
        };
        // Corners that it fails on stay zero, and are filled in below.
        let _ = bevy_mikktspace::generate_tangents::<_, Libm>(&mut mesh);
        for (corner, tangent) in mesh.corners.iter_mut().enumerate() {
            if !Vec3::from_slice(tangent).is_normalized() {
                *tangent = self.face_tangent(corner);
            }
        }
        mesh.corners
    }

    /// A degenerate triangle is invisible, and MikkTSpace would search the whole mesh for each one.
    fn is_degenerate(&self, face: usize) -> bool {
        let [a, b, c] = self.triangles[face].map(|vertex| self.points[vertex as usize]);
        a == b || b == c || c == a
    }

    /// Counts valence by position, since MikkTSpace welds equal vertices before it starts.
    fn high_valence_vertices(&self) -> Vec<bool> {
        let mut valences = vec![0u32; self.points.len()];
        let corners = self.triangles.as_flattened().iter();
        corners.for_each(|&at| valences[self.welded[at as usize] as usize] += 1);
        self.welded.iter().map(|&first| valences[first as usize] > MAX_VALENCE).collect()
    }

    /// The tangent of the corner's triangle alone, or an arbitrary one if its UVs have no area.
    fn face_tangent(&self, corner: usize) -> [f32; 4] {
        let triangle = self.triangles[corner / 3].map(|vertex| vertex as usize);
        let [p0, p1, p2] = triangle.map(|vertex| self.points[vertex]);
        let [t0, t1, t2] = triangle.map(|vertex| self.flipped_uv(vertex));
        let sign = if (t1 - t0).perp_dot(t2 - t0) < 0.0 { -1.0 } else { 1.0 };
        let along_u = ((p1 - p0) * (t2.y - t0.y) - (p2 - p0) * (t1.y - t0.y)) * sign;
        let normal = self.normals[triangle[corner % 3]];
        let tangent = along_u.reject_from_normalized(normal).try_normalize();
        tangent.unwrap_or_else(|| normal.any_orthonormal_vector()).extend(sign).into()
    }

    /// Our v runs down the image, while a normal map's green points up it.
    fn flipped_uv(&self, vertex: usize) -> Vec2 {
        self.uvs[vertex] * Vec2::new(1.0, -1.0)
    }
}

/// The triangles that MikkTSpace is given, and the tangents of all corners.
struct MikkMesh<'a> {
    surface: &'a Surface<'a>,
    faces: Vec<u32>,
    corners: Vec<[f32; 4]>,
}

impl MikkMesh<'_> {
    fn vertex(&self, face: usize, corner: usize) -> usize {
        self.surface.triangles[self.faces[face] as usize][corner] as usize
    }
}

impl bevy_mikktspace::Geometry<Libm> for MikkMesh<'_> {
    fn num_faces(&self) -> usize {
        self.faces.len()
    }

    fn num_vertices_of_face(&self, _face: usize) -> usize {
        3
    }

    fn position(&self, face: usize, corner: usize) -> [f32; 3] {
        self.surface.points[self.vertex(face, corner)].into()
    }

    fn normal(&self, face: usize, corner: usize) -> [f32; 3] {
        self.surface.normals[self.vertex(face, corner)].into()
    }

    fn tex_coord(&self, face: usize, corner: usize) -> [f32; 2] {
        self.surface.flipped_uv(self.vertex(face, corner)).into()
    }

    fn set_tangent(&mut self, space: Option<TangentSpace>, face: usize, corner: usize) {
        if let Some(space) = space {
            self.corners[3 * self.faces[face] as usize + corner] = space.tangent_encoded();
        }
    }
}

/// Maths that gives the same bits on every CPU.
struct Libm;

impl bevy_mikktspace::Ops for Libm {
    fn sqrt(x: f32) -> f32 {
        x.sqrt()
    }

    fn acos(x: f32) -> f32 {
        libm::acosf(x)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Triangles in the plane z = 0, facing +Z.
    fn sheet(points: &[Vec2], indices: Vec<u32>, uv: impl Fn(Vec2) -> [f32; 2]) -> Geometry {
        let positions = points.iter().flat_map(|point| [point.x, point.y, 0.0]).collect();
        let uvs: Vec<_> = points.iter().flat_map(|&point| uv(point)).collect();
        Geometry {
            normals: Some([0.0, 0.0, 1.0].repeat(points.len()).into()),
            uvs: [None, Some(uvs.into())],
            ..Geometry::new(Topology::Triangles, indices, positions)
        }
    }

    /// Two triangles that meet along the y axis: the right one, then the left.
    fn diamond(uv: impl Fn(Vec2) -> [f32; 2]) -> Geometry {
        sheet(&[Vec2::NEG_Y, Vec2::X, Vec2::Y, Vec2::NEG_X], vec![0, 1, 2, 0, 2, 3], uv)
    }

    fn corners(geometry: &Geometry) -> Vec<[f32; 4]> {
        let tangents = geometry.tangents.as_ref().unwrap().as_chunks().0;
        geometry.indices.iter().map(|&index| tangents[index as usize]).collect()
    }

    #[test]
    fn an_upright_picture_has_its_bitangent_up_and_splits_nothing() {
        let plain = diamond(|point| [point.x, -point.y]);
        let result = generate(plain.clone(), 1);
        assert_eq!(corners(&result), [[1.0, 0.0, 0.0, 1.0]; 6]);
        assert_eq!((result.positions, result.indices), (plain.positions, plain.indices));
    }

    #[test]
    fn a_mirror_seam_splits_only_its_own_vertices() {
        let (result, origins) = generate_with_origins(diamond(|p| [p.x.abs(), -p.y]), 1);
        assert_eq!(origins.unwrap(), [0, 1, 2, 3, 0, 2]);
        assert_eq!(corners(&result)[..3], [[1.0, 0.0, 0.0, 1.0]; 3]);
        assert_eq!(corners(&result)[3..], [[-1.0, 0.0, 0.0, -1.0]; 3]);
    }

    #[test]
    fn coordinates_with_no_area_still_give_a_frame() {
        for [x, y, z, sign] in corners(&generate(diamond(|_| [0.5, 0.5]), 1)) {
            assert_eq!((x * x + y * y, z, sign.abs()), (1.0, 0.0, 1.0));
        }
    }

    #[test]
    fn a_huge_fan_neither_hangs_nor_overflows_the_stack() {
        let blades = 100_000;
        let rim = (0..=blades).map(|step| Vec2::new(1.0, step as f32));
        let points: Vec<_> = [Vec2::ZERO].into_iter().chain(rim).collect();
        let indices = (1..=blades).flat_map(|blade| [0, blade, blade + 1]).collect();
        let result = generate(sheet(&points, indices, |point| [point.x, -point.y]), 1);
        assert!(corners(&result).iter().all(|&tangent| tangent == [1.0, 0.0, 0.0, 1.0]));
    }
}
