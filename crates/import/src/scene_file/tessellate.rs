//! Triangles for the analytic shapes. Where two grids meet, their vertices are equal to the bit, so
//! closed shapes are watertight.

use std::f64::consts::TAU;

use glam::{DVec3, Vec2, Vec3};
use twinframe_base::Result;
use twinframe_scene::{Geometry, Shape, Topology};

use crate::mesh::polygon::Triangulator;

#[derive(Clone, Copy)]
pub struct Vertex {
    pub position: Vec3,
    pub normal: Vec3,
    /// The way that u grows.
    pub tangent: Vec3,
    pub uv: Vec2,
}

#[derive(Default)]
pub struct Mesh {
    vertices: Vec<Vertex>,
    indices: Vec<u32>,
}

/// No fewer than [`triangles`] makes.
pub fn count_vertices(shape: &Shape, segments: u32) -> usize {
    let side = segments as usize + 1;
    match shape {
        Shape::Plane { .. } => side * side,
        Shape::Disc { .. } => 2 * side,
        Shape::Polygon { corners } => corners.len(),
        Shape::Box { .. } => 6 * side * side,
        Shape::Sphere { .. } | Shape::Torus { .. } => side * (side / 2 + 4),
        Shape::Cylinder { .. } | Shape::Cone { .. } => side * (side / 8 + 6),
    }
}

/// `segments` is the number of steps round a circle, or along a straight side.
pub fn triangles(shape: &Shape, segments: u32) -> Result<Geometry> {
    let mut mesh = Mesh::default();
    match *shape {
        Shape::Plane { size } => {
            mesh.face(Vec3::Y, Vec3::X, Vec3::new(size.x, 0.0, size.y), segments)
        }
        Shape::Disc { radius, inner_radius } => mesh.ring([inner_radius, radius], 0.0, segments),
        Shape::Polygon { ref corners } => mesh.polygon(corners)?,
        Shape::Box { size } => {
            for normal in [Vec3::X, Vec3::NEG_X, Vec3::Y, Vec3::NEG_Y, Vec3::Z, Vec3::NEG_Z] {
                let tangent = if normal.y == 0.0 { Vec3::Y.cross(normal) } else { Vec3::X };
                mesh.face(normal, tangent, size, segments);
            }
        }
        Shape::Sphere { radius } => {
            let rows = segments.div_ceil(2);
            mesh.lathe(segments, rows, |row| {
                let [up, out] = circle(row, 2 * rows).to_array();
                let normal = Vec2::new(if row == rows { 0.0 } else { out }, up);
                (normal * radius, normal)
            });
        }
        Shape::Cylinder { radius, height, capped } => {
            mesh.cone([radius; 2], height, capped, segments)
        }
        Shape::Cone { radius, top_radius, height, capped } => {
            mesh.cone([top_radius, radius], height, capped, segments);
        }
        Shape::Torus { radius, tube_radius } => {
            let rows = (segments / 2).max(3);
            mesh.lathe(segments, rows, |row| {
                let normal = circle(row, rows) * Vec2::new(-1.0, 1.0);
                (Vec2::X * radius + normal * tube_radius, normal)
            });
        }
    }
    Ok(mesh.into_geometry())
}

/// The cosine and sine of a number of steps round a circle.
fn circle(step: u32, steps: u32) -> Vec2 {
    let (sine, cosine) = libm::sincos(TAU * f64::from(step % steps) / f64::from(steps));
    Vec2::new(cosine as f32, sine as f32)
}

fn outward(step: u32, steps: u32) -> Vec3 {
    let Vec2 { x: cosine, y: sine } = circle(step, steps);
    Vec3::new(-sine, 0.0, -cosine)
}

impl Mesh {
    /// Adds a grid. From its front, columns run to the right and rows downward.
    pub fn grid(&mut self, [columns, rows]: [u32; 2], vertex: impl Fn(u32, u32) -> Vertex) {
        let first = self.vertices.len() as u32;
        for row in 0..=rows {
            self.vertices.extend((0..=columns).map(|column| vertex(column, row)));
        }
        for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |at| (row, at))) {
            let here = first + row * (columns + 1) + column;
            let below = here + columns + 1;
            for triangle in [[here, below, below + 1], [here, below + 1, here + 1]] {
                let [a, b, c] = triangle.map(|index| self.vertices[index as usize].position);
                // Half of each cell at a pole has no area.
                if a != b && b != c && c != a {
                    self.indices.extend(triangle);
                }
            }
        }
    }

    /// Adds one side of a box of this size.
    fn face(&mut self, normal: Vec3, tangent: Vec3, size: Vec3, segments: u32) {
        let down = tangent.cross(normal);
        let centred = |step: u32| (2.0 * step as f32 - segments as f32) / segments as f32;
        self.grid([segments; 2], |column, row| Vertex {
            position: (normal + tangent * centred(column) + down * centred(row)) * size / 2.0,
            normal,
            tangent,
            uv: Vec2::new(column as f32, row as f32) / segments as f32,
        });
    }

    /// Turns an outline about Y. `outline` gives each row's radius and height, and its normal.
    fn lathe(&mut self, segments: u32, rows: u32, outline: impl Fn(u32) -> (Vec2, Vec2)) {
        self.grid([segments, rows], |column, row| {
            let (outward, (point, normal)) = (outward(column, segments), outline(row));
            Vertex {
                position: outward * point.x + Vec3::Y * point.y,
                normal: outward * normal.x + Vec3::Y * normal.y,
                tangent: Vec3::Y.cross(outward),
                uv: Vec2::new(column as f32 / segments as f32, row as f32 / rows as f32),
            }
        });
    }

    /// Adds a flat ring, which faces up if its second radius is the larger and else down.
    fn ring(&mut self, radii: [f32; 2], y: f32, segments: u32) {
        let (facing, width) = ((radii[1] - radii[0]).signum(), 2.0 * radii[0].max(radii[1]));
        self.grid([segments, 1], |column, row| {
            let position = outward(column, segments) * radii[row as usize] + Vec3::Y * y;
            let uv = Vec2::new(position.x, position.z * facing) / width + 0.5;
            Vertex { position, normal: Vec3::Y * facing, tangent: Vec3::X, uv }
        });
    }

    fn cone(&mut self, [top, bottom]: [f32; 2], height: f32, capped: bool, segments: u32) {
        let normal = Vec2::new(height, bottom - top).normalize_or(Vec2::X);
        // Normals twist across a single row of triangles that narrow to a tip.
        let rows = if top == bottom { 1 } else { segments.div_ceil(8) };
        self.lathe(segments, rows, |row| {
            let down = row as f32 / rows as f32;
            (Vec2::new(top * (1.0 - down) + bottom * down, height * (0.5 - down)), normal)
        });
        if capped && top > 0.0 {
            self.ring([0.0, top], height / 2.0, segments);
        }
        if capped {
            self.ring([bottom, 0.0], -height / 2.0, segments);
        }
    }

    fn polygon(&mut self, corners: &[Vec2]) -> Result<()> {
        let low = corners.iter().copied().fold(Vec2::INFINITY, Vec2::min);
        let high = corners.iter().copied().fold(Vec2::NEG_INFINITY, Vec2::max);
        self.vertices.extend(corners.iter().map(|&corner| Vertex {
            position: Vec3::new(corner.x, 0.0, corner.y),
            normal: Vec3::Y,
            tangent: Vec3::X,
            uv: (corner - low) / (high - low).max(Vec2::splat(f32::MIN_POSITIVE)),
        }));
        let point = |index: usize| DVec3::from(self.vertices[index].position);
        for &[a, b, c] in Triangulator::default().triangulate(corners.len(), point)? {
            let [first, second, third] = [a, b, c].map(|index| point(index as usize));
            match (second - first).cross(third - first).y {
                0.0 => {}
                0.0.. => self.indices.extend([a, b, c]),
                _ => self.indices.extend([a, c, b]),
            }
        }
        Ok(())
    }

    pub fn into_geometry(self) -> Geometry {
        fn gather<const N: usize>(vertices: &[Vertex], pick: fn(&Vertex) -> [f32; N]) -> Vec<f32> {
            // Adding 0 turns -0 into 0.
            vertices.iter().flat_map(pick).map(|number| number + 0.0).collect()
        }
        let Self { vertices, indices } = self;
        let positions = gather(&vertices, |it| it.position.into());
        Geometry {
            normals: Some(gather(&vertices, |it| it.normal.into()).into()),
            tangents: Some(gather(&vertices, |it| it.tangent.extend(1.0).into()).into()),
            uvs: [Some(gather(&vertices, |it| it.uv.into()).into()), None],
            ..Geometry::new(Topology::Triangles, indices, positions)
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;
    use std::f32::consts::PI;

    use super::*;

    fn solids() -> [(Shape, f32); 6] {
        let cone = |top_radius| Shape::Cone { radius: 2.0, top_radius, height: 3.0, capped: true };
        [
            (Shape::Box { size: Vec3::new(0.3, 2.0, 7.0) }, 4.2),
            (Shape::Sphere { radius: 3.0 }, 36.0 * PI),
            (Shape::Cylinder { radius: 2.0, height: 3.0, capped: true }, 12.0 * PI),
            (cone(0.0), 4.0 * PI),
            (cone(1.0), 7.0 * PI),
            (Shape::Torus { radius: 2.0, tube_radius: 0.5 }, PI * PI),
        ]
    }

    #[test]
    fn solids_are_watertight_and_hold_their_volume() {
        for ((shape, expected), segments) in solids().iter().flat_map(|it| [(it, 3), (it, 75)]) {
            let geometry = triangles(shape, segments).unwrap();
            assert!(geometry.points().len() <= count_vertices(shape, segments));
            let (mut volume, mut edges) = (0.0, BTreeMap::new());
            for triangle in geometry.indices.as_chunks::<3>().0 {
                let corners @ [a, b, c] = triangle.map(|index| geometry.points()[index as usize]);
                volume += a.dot(b.cross(c)) / 6.0;
                let [a, b, c] = corners.map(|corner| corner.to_array().map(f32::to_bits));
                for (from, to) in [(a, b), (b, c), (c, a)] {
                    *edges.entry((from.min(to), from.max(to))).or_insert(0) += from.cmp(&to) as i32;
                }
            }
            assert!(edges.values().all(|&balance| balance == 0), "{shape:?} leaks");
            assert!(segments == 3 || (volume / expected - 1.0).abs() < 0.01, "{shape:?}: {volume}");
        }
    }

    #[test]
    fn normals_and_tangents_follow_the_triangles_and_their_coordinates() {
        let corners = [[0.0, 0.0], [2.0, 0.0], [2.0, 2.0], [1.0, 0.5], [0.0, 2.0]].map(Vec2::from);
        let flat = [
            Shape::Plane { size: Vec2::new(1.0, 3.0) },
            Shape::Disc { radius: 2.0, inner_radius: 1.0 },
            Shape::Polygon { corners: corners.to_vec().into() },
            Shape::Polygon { corners: Vec::from_iter(corners.into_iter().rev()).into() },
        ];
        for shape in solids().map(|(shape, _)| shape).into_iter().chain(flat) {
            let geometry = triangles(&shape, 32).unwrap();
            let [normals, tangents, uvs] =
                [&geometry.normals, &geometry.tangents, &geometry.uvs[0]]
                    .map(|it| it.clone().unwrap());
            for triangle in geometry.indices.as_chunks::<3>().0 {
                let [a, b, c] = triangle.map(|index| geometry.points()[index as usize]);
                let [p, q, r] = triangle.map(|index| Vec2::from_slice(&uvs[2 * index as usize..]));
                let normal = Vec3::from_slice(&normals[3 * triangle[0] as usize..]);
                let tangent = Vec3::from_slice(&tangents[4 * triangle[0] as usize..]);
                assert!(normal.dot((b - a).cross(c - a).normalize()) > 0.9, "{shape:?}");
                assert!((q - p).perp_dot(r - p) < 0.0, "{shape:?} mirrors its picture");
                let along_u = (c - a) * (q - p).y - (b - a) * (r - p).y;
                assert!(tangent.dot(along_u.normalize()) > 0.9, "{shape:?}");
            }
        }
    }
}
