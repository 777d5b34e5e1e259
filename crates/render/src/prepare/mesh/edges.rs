//! Extracts the lines of a wireframe.

use glam::Vec4;
use rustc_hash::FxHashMap;
use twinframe_scene::{Geometry, Topology};

/// The cosine of 60 degrees. Where two faces meet at a sharper angle, their edge is a crease.
const CREASE_COSINE: f32 = 0.5;

/// One line for each pair of triangles that meet, and for each edge of a triangle alone. A line's
/// normal and tangent are its two faces' normals, and the tangent's w is 1 on a crease or a border.
pub fn extract(geometry: &Geometry) -> Geometry {
    let places = geometry.welded();
    let (mut ends, mut normals, mut others) = (Vec::new(), Vec::new(), Vec::<[Vec4; 2]>::new());
    let mut unpaired = FxHashMap::default();
    for &triangle in geometry.indices.as_chunks().0 {
        let Some(normal) = geometry.face_normal(triangle) else { continue };
        let [a, b, c] = triangle.map(|index| places[index as usize]);
        for [from, to] in [[a, b], [b, c], [c, a]] {
            let edge = [from.min(to), from.max(to)];
            if let Some(line) = unpaired.remove(&edge) {
                let other: &mut [Vec4; 2] = &mut others[line as usize];
                let is_crease = normal.dot(other[0].truncate()) < CREASE_COSINE;
                *other = [normal.extend(f32::from(is_crease)); 2];
            } else {
                unpaired.insert(edge, others.len() as u32);
                ends.extend(edge.map(|end| geometry.points()[end as usize]));
                normals.extend([normal; 2]);
                others.push([normal.extend(1.0); 2]);
            }
        }
    }
    let lines =
        Geometry::new(Topology::Lines, (0..ends.len() as u32).collect(), bytemuck::cast_vec(ends));
    let tangents = Some(bytemuck::cast_slice(&others).to_vec().into());
    Geometry { normals: Some(bytemuck::cast_vec(normals).into()), tangents, ..lines }
}
