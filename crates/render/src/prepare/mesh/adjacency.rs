//! A mesh's edge adjacency, and the shadow volumes that follow from it.
//!
//! Each triangle that casts is turned to face the light, and sweeps out a prism. Where two prisms
//! meet, their sides cancel, and those that are left stand on the silhouette. That holds for any
//! set of triangles, so a mesh may be open, or have edges that many triangles share.

use glam::{DAffine3, DVec3, DVec4};
use rayon::prelude::*;
use twinframe_base::Shared;
use twinframe_scene::Geometry;

/// A mesh whose vertices are welded wherever they lie at one place, as at creases and seams.
pub struct Adjacency {
    /// As shadow_volume.vert takes them: vertex `2 * i` stays, and `2 * i + 1` is extruded.
    pub doubled_positions: Shared<Vec<f32>>,
    /// Whether each edge is run along as often one way as the other.
    pub is_closed: bool,
    points: Vec<DVec3>,
    triangles: Vec<[u32; 3]>,
    /// In order of edge.
    sides: Vec<HalfEdge>,
}

/// One triangle's use of an edge.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct HalfEdge {
    /// The lesser vertex comes first.
    edge: [u32; 2],
    triangle: u32,
    /// 1 if the triangle runs that way, and else -1.
    sense: i32,
}

impl Adjacency {
    pub fn new(geometry: &Geometry) -> Self {
        let (mut points, mut numbers) = (Vec::new(), Vec::new());
        for (vertex, first) in geometry.welded().into_iter().enumerate() {
            if first as usize == vertex {
                numbers.push(points.len() as u32);
                points.push(geometry.points()[vertex].as_dvec3());
            } else {
                numbers.push(numbers[first as usize]);
            }
        }
        let triangles = geometry.indices.as_chunks::<3>().0.iter();
        let triangles: Vec<_> = triangles
            .map(|triangle| triangle.map(|vertex| numbers[vertex as usize]))
            .filter(|[a, b, c]| a != b && b != c && c != a)
            .collect();
        let half_edges_of = |(triangle, &[a, b, c]): (u32, &[u32; 3])| {
            [(a, b), (b, c), (c, a)].map(|(from, to)| HalfEdge {
                edge: [from.min(to), from.max(to)],
                triangle,
                sense: if from < to { 1 } else { -1 },
            })
        };
        let mut sides: Vec<_> = (0..).zip(&triangles).flat_map(half_edges_of).collect();
        sides.par_sort_unstable();
        let is_closed =
            edges(&sides).all(|edge| edge.iter().map(|side| side.sense).sum::<i32>() == 0);
        let doubled = |point: &DVec3| [1.0, 0.0].map(|w| point.as_vec3().extend(w).to_array());
        let doubled: Vec<_> = points.iter().flat_map(doubled).flatten().collect();
        Self { doubled_positions: doubled.into(), is_closed, points, triangles, sides }
    }

    /// The indices of a closed volume whose faces turn outward in the world.
    ///
    /// The half of a solid that faces away from the light casts all of its shadow. That half makes
    /// the better cap too, since it lies on no lit surface.
    pub fn shadow_volume(&self, placement: DAffine3, light: DVec4, is_solid: bool) -> Vec<u32> {
        let DAffine3 { matrix3: axes, translation } = placement;
        let points: Vec<_> = self.points.iter().map(|&point| axes * point).collect();
        let source = light.truncate() - translation * light.w;
        let lit_turn = if axes.determinant() < 0.0 { -1 } else { 1 };
        // 1 for a triangle that winds counter-clockwise for the light, -1 for one that must be
        // turned over, and 0 for one that is left out.
        let turn = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|vertex| points[vertex as usize]);
            let turn = if (b - a).cross(c - a).dot(source - a * light.w) > 0.0 { 1 } else { -1 };
            if is_solid && turn == lit_turn { 0 } else { turn }
        };
        let turns: Vec<i8> = self.triangles.iter().map(turn).collect();

        let mut indices = Vec::new();
        for (triangle, &turn) in self.triangles.iter().zip(&turns).filter(|(_, turn)| **turn != 0) {
            let [a, b, c] = triangle.map(|vertex| 2 * vertex);
            let (b, c) = if turn > 0 { (b, c) } else { (c, b) };
            indices.extend([a, b, c, a + 1, c + 1, b + 1]);
        }
        for edge in edges(&self.sides) {
            let count: i32 =
                edge.iter().map(|side| side.sense * i32::from(turns[side.triangle as usize])).sum();
            let [a, b] = edge[0].edge.map(|vertex| 2 * vertex);
            let (a, b) = if count > 0 { (a, b) } else { (b, a) };
            for _ in 0..count.abs() {
                indices.extend([b, a, a + 1, b, a + 1, b + 1]);
            }
        }
        indices
    }
}

fn edges(sides: &[HalfEdge]) -> impl Iterator<Item = &[HalfEdge]> {
    sides.chunk_by(|a, b| a.edge == b.edge)
}

#[cfg(test)]
mod tests {
    use rustc_hash::FxHashMap;
    use twinframe_scene::Topology;

    use super::*;

    #[test]
    fn any_heap_of_triangles_gives_a_closed_volume() {
        let mut random = fastrand::Rng::with_seed(6);
        for _ in 0..200 {
            // On so coarse a lattice, triangles share edges, repeat and collapse.
            let positions = (0..9 * 12).map(|_| f32::from(random.u8(0..2))).collect();
            let adjacency = Adjacency::new(&Geometry::new(
                Topology::Triangles,
                (0..3 * 12).collect(),
                positions,
            ));
            let light =
                DVec4::new(random.f64(), 3.0 * random.f64(), random.f64(), random.u8(0..2).into());
            let indices = adjacency.shadow_volume(DAffine3::IDENTITY, light, false);
            let mut runs = FxHashMap::<_, i32>::default();
            for &[a, b, c] in indices.as_chunks().0 {
                for (from, to) in [(a, b), (b, c), (c, a)] {
                    *runs.entry((from.min(to), from.max(to))).or_default() +=
                        if from < to { 1 } else { -1 };
                }
            }
            assert!(!runs.is_empty() && runs.values().all(|&balance| balance == 0));
        }
    }

    #[test]
    fn a_solid_that_is_split_at_every_edge_is_extruded_only_at_its_silhouette() {
        let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
        let faces = [0, 2, 1, 0, 1, 3, 0, 3, 2, 1, 2, 3];
        let positions = faces.iter().flat_map(|&corner| corners[corner]).collect();
        let adjacency =
            Adjacency::new(&Geometry::new(Topology::Triangles, (0..12).collect(), positions));
        assert!(adjacency.is_closed);
        // One face is turned from the light. It makes two caps, and its edges three quads.
        let indices =
            adjacency.shadow_volume(DAffine3::IDENTITY, DVec4::new(-1.0, -1.0, -1.0, 0.0), true);
        assert_eq!(indices.len(), 3 * (2 + 3 * 2));
    }
}
