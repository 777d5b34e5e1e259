//! Devices draw lines and points differently, so each becomes a quad of four vertices, which
//! line.vert and point.vert spread out on the screen.

use rayon::prelude::*;

use crate::frame::Mesh;
use crate::scene::Settings;
use crate::shared::Shared;

/// The floats a vertex of each stream, in the order of vertex.glsl's locations.
const COMPONENTS: [usize; 6] = [3, 3, 4, 2, 2, 4];

/// In pixels. It grows with large pictures, so that they look like small ones.
pub fn line_width(settings: &Settings) -> f32 {
    1.5 * (shorter_side(settings) / 1024.0).max(1.0)
}

/// In pixels. No line reaches further from its vertices than a point does.
pub fn point_size(settings: &Settings) -> f32 {
    2.0 * line_width(settings)
}

fn shorter_side(settings: &Settings) -> f32 {
    settings.width.min(settings.height) as f32
}

pub fn from_points(points: Mesh) -> Mesh {
    let corners: Vec<_> = points.indices.iter().map(|&point| [point; 4]).collect();
    expand(points, &corners)
}

pub fn from_lines(lines: Mesh) -> Mesh {
    let (segments, _) = lines.indices.as_chunks();
    let corners: Vec<_> = segments.iter().map(|&[from, to]| [from, from, to, to]).collect();
    let opposite: Vec<_> = segments.iter().map(|&[from, to]| [to, to, from, from]).collect();
    let other_ends = lines.streams[0].as_ref().map(|positions| gather(positions, 3, &opposite));
    let mut quads = expand(lines, &corners);
    quads.streams.push(other_ends);
    quads
}

/// `corners` names the vertex that each corner of each quad copies.
fn expand(mesh: Mesh, corners: &[[u32; 4]]) -> Mesh {
    let quads = 0..corners.len() as u32;
    let indices: Vec<_> = quads.map(|quad| [0, 1, 2, 2, 1, 3].map(|at| 4 * quad + at)).collect();
    let streams = (mesh.streams.iter().zip(COMPONENTS))
        .map(|(stream, components)| Some(gather(stream.as_ref()?, components, corners)))
        .collect();
    Mesh { name: mesh.name, indices: indices.into_flattened().into(), streams }
}

fn gather(stream: &[f32], components: usize, corners: &[[u32; 4]]) -> Shared<Vec<f32>> {
    let mut gathered = vec![0.0; corners.len() * 4 * components];
    gathered.par_chunks_mut(components).zip(corners.as_flattened()).for_each(|(to, &vertex)| {
        to.copy_from_slice(&stream[vertex as usize * components..][..components]);
    });
    gathered.into()
}
