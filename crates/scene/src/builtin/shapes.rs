//! Smooth surfaces made from curves.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3};

use crate::{Geometry, Topology};

/// A corner of a lathe's outline: its radius, its height, and how far along each edge it is
/// rounded. Rounding stops at the middle of an edge, so a run of [`SMOOTH`] corners is a spline.
pub type Corner = [f32; 3];

pub const SMOOTH: f32 = f32::INFINITY;

/// A surface of revolution about Y. The outline runs from the foot upward along the outside.
pub fn lathe(corners: &[Corner], sides: usize) -> Geometry {
    /// Segments for each 90 degrees of rounding.
    const STEPS: f32 = 7.0;
    let point = |index: usize| Vec2::from_slice(&corners[index]);
    let last = corners.len() - 1;
    let mut outline = vec![(point(0), point(1) - point(0))];
    for (index, &[_, _, rounding]) in corners.iter().enumerate().take(last).skip(1) {
        let cut = |edge: Vec2| (edge / 2.0).clamp_length_max(rounding);
        let (into, out) =
            (cut(point(index) - point(index - 1)), cut(point(index + 1) - point(index)));
        let steps = (STEPS * into.angle_to(out).abs() / (PI / 2.0)).ceil().max(3.0);
        for t in (0..=steps as usize).map(|step| step as f32 / steps) {
            let on_curve = point(index) - into * (1.0 - t) * (1.0 - t) + out * t * t;
            if on_curve.distance(outline[outline.len() - 1].0) > 1e-5 {
                outline.push((on_curve, into.lerp(out, t)));
            }
        }
    }
    outline.push((point(last), point(last) - point(last - 1)));
    revolve(&outline, sides)
}

/// A sphere that rests on the origin.
pub fn ball(radius: f32, sides: usize) -> Geometry {
    let meridian = (0..=sides / 2).map(|row| {
        let heading = Vec2::from_angle(TAU * row as f32 / sides as f32);
        (Vec2::new(heading.y.max(0.0), 1.0 - heading.x) * radius, heading)
    });
    revolve(&meridian.collect::<Vec<_>>(), sides)
}

/// A tube along a closed curve, whose parameter runs from 0 to 1. The curve must never head
/// straight along Z.
pub fn tube(curve: impl Fn(f32) -> Vec3, radius: f32, segments: usize, sides: usize) -> Geometry {
    let frame = |row: usize| {
        let t = (row % segments) as f32 / segments as f32;
        let along = (curve(t + 1e-3) - curve(t - 1e-3)).normalize();
        let across = along.cross(Vec3::Z).normalize();
        (curve(t), across.cross(along), across)
    };
    let frames: Vec<_> = (0..=segments).map(frame).collect();
    grid(sides, segments, |around, row| {
        let (centre, first, second) = frames[row];
        let normal = first * around.x + second * around.y;
        let tangent = second * around.x - first * around.y;
        let v = 1.0 - row as f32 / segments as f32;
        Vertex { position: centre + normal * radius, normal, tangent, v }
    })
}

/// `outline` holds points and their tangents. v is proportional to arc length.
fn revolve(outline: &[(Vec2, Vec2)], sides: usize) -> Geometry {
    let mut lengths = vec![0.0];
    for (row, pair) in outline.windows(2).enumerate() {
        lengths.push(lengths[row] + pair[0].0.distance(pair[1].0));
    }
    let rows = outline.len() - 1;
    grid(sides, rows, |around, row| {
        // The seam is at the back.
        let outward = Vec3::new(-around.y, 0.0, -around.x);
        let (point, heading) = outline[row];
        let position = outward * point.x + Vec3::Y * point.y;
        let normal = (outward * heading.y - Vec3::Y * heading.x).normalize();
        let v = 1.0 - lengths[row] / lengths[rows];
        Vertex { position, normal, tangent: Vec3::Y.cross(outward), v }
    })
}

struct Vertex {
    position: Vec3,
    normal: Vec3,
    tangent: Vec3,
    v: f32,
}

/// Joins rings of vertices. `vertex` is given a point of the unit circle, and the ring's number.
fn grid(sides: usize, rows: usize, vertex: impl Fn(Vec2, usize) -> Vertex) -> Geometry {
    let around = |side: usize| Vec2::from_angle(TAU * (side % sides) as f32 / sides as f32);
    let circle: Vec<_> = (0..=sides).map(around).collect();
    let [mut positions, mut normals, mut tangents, mut uvs] = [const { Vec::new() }; 4];
    let mut indices = Vec::new();
    for row in 0..=rows {
        for (side, &around) in circle.iter().enumerate() {
            let Vertex { position, normal, tangent, v } = vertex(around, row);
            positions.extend(position.to_array());
            normals.extend(normal.to_array());
            tangents.extend(tangent.extend(1.0).to_array());
            uvs.extend([side as f32 / sides as f32, v]);
            if row < rows && side < sides {
                let (here, above) = (row * circle.len() + side, (row + 1) * circle.len() + side);
                let corners = [here, here + 1, above + 1, here, above + 1, above];
                indices.extend(corners.map(|corner| corner as u32));
            }
        }
    }
    Geometry {
        normals: Some(normals.into()),
        tangents: Some(tangents.into()),
        uvs: [Some(uvs.into()), None],
        ..Geometry::new(Topology::Triangles, indices, positions)
    }
}
