//! Devices draw lines and points differently, so each becomes a few triangles, which strokes.glsl
//! spreads out on the screen: a quad for a point, and a hexagon for a line.

use rayon::prelude::*;
use twinframe_base::Shared;
use twinframe_gpu::frame::Mesh;
use twinframe_shaders::glsl::line_vert::input;

/// The side of the line that each vertex of a hexagon lies on, looking outward from its own end, or
/// 0 for a tip. Even vertices are at the start.
const SIDES: [f32; 6] = [1.0, -1.0, -1.0, 1.0, 0.0, 0.0];

pub fn from_points(points: Mesh) -> Mesh {
    let corners: Vec<_> = points.indices.iter().map(|&point| [point; 4]).collect();
    expand(points, &corners, [0, 1, 2, 2, 1, 3])
}

pub fn from_lines(lines: Mesh) -> Mesh {
    let (segments, _) = lines.indices.as_chunks();
    let corners: Vec<_> = segments.iter().map(|&[a, b]| [a, b, a, b, a, b]).collect();
    let other_ends = lines.streams[input::VERTEX_POSITION].as_ref().map(|positions| {
        let (points, _) = positions.as_chunks::<3>();
        let of_hexagon = |corners: &[u32; 6]| -> [[f32; 4]; 6] {
            std::array::from_fn(|corner| {
                let [x, y, z] = points[corners[corner ^ 1] as usize];
                [x, y, z, SIDES[corner]]
            })
        };
        let ends: Vec<_> = corners.par_iter().map(of_hexagon).collect();
        ends.into_flattened().into_flattened().into()
    });
    let mut hexagons = expand(lines, &corners, [0, 1, 2, 2, 1, 3, 0, 2, 4, 1, 3, 5]);
    hexagons.streams.push(other_ends);
    hexagons
}

/// `corners` names the vertex that each corner of each polygon copies.
fn expand<const CORNERS: usize, const INDICES: usize>(
    mesh: Mesh,
    corners: &[[u32; CORNERS]],
    triangles: [u32; INDICES],
) -> Mesh {
    let firsts = (0..corners.len()).map(|polygon| (CORNERS * polygon) as u32);
    let indices: Vec<_> = firsts.map(|first| triangles.map(|at| first + at)).collect();
    let vertices =
        mesh.streams[input::VERTEX_POSITION].as_ref().map_or(0, |it| it.len() / 3).max(1);
    let copy = |all: &Shared<Vec<f32>>| gather(all, all.len() / vertices, corners.as_flattened());
    let streams = mesh.streams.iter().map(|stream| stream.as_ref().map(copy)).collect();
    Mesh { name: mesh.name, indices: indices.into_flattened().into(), streams }
}

fn gather(stream: &[f32], components: usize, corners: &[u32]) -> Shared<Vec<f32>> {
    let mut gathered = vec![0.0; corners.len() * components];
    gathered.par_chunks_mut(components.max(1)).zip(corners).for_each(|(to, &vertex)| {
        to.copy_from_slice(&stream[vertex as usize * components..][..components]);
    });
    gathered.into()
}
