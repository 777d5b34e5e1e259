//! A plain scalar rasteriser, one sample and one triangle at a time, to hold the fast one to.

use glam::{DMat3, DVec3, DVec4};

/// Three corners in clip space.
pub type Triangle = [[f32; 4]; 3];

pub struct Hit {
    pub depth: f64,
    /// Perspective-correct.
    pub weights: DVec3,
    /// How far the sample is inside the triangle and the depth range, in pixels; negative outside.
    pub margin: f64,
}

/// The exact rule, for triangles that need no clipping: corners snap to 1/256 of a pixel,
/// and a sample on an edge belongs to the triangle on its right or, if the edge is level, below it.
pub fn covers(triangle: &Triangle, size: [u32; 2], sample: [f64; 2]) -> bool {
    let snap = |corner: [f32; 4]| {
        [0, 1].map(|axis| {
            let half = size[axis] as f32 * 128.0;
            (corner[axis] * (1.0 / corner[3])).mul_add(half, half).round_ties_even() as i64
        })
    };
    let [a, b, c] = triangle.map(snap);
    let side = |from: [i64; 2], to: [i64; 2], point: [i64; 2]| {
        (to[0] - from[0]) * (point[1] - from[1]) - (to[1] - from[1]) * (point[0] - from[0])
    };
    let (area, point) = (side(a, b, c), sample.map(|pixels| (pixels * 256.0) as i64));
    let edges = if area > 0 { [(a, b), (b, c), (c, a)] } else { [(a, c), (c, b), (b, a)] };
    let is_inside = |&(from, to): &([i64; 2], [i64; 2])| {
        let (is_left, is_top) = (to[1] < from[1], to[1] == from[1] && to[0] > from[0]);
        side(from, to, point) > 0 || side(from, to, point) == 0 && (is_left || is_top)
    };
    area != 0 && edges.iter().all(is_inside)
}

/// Where a sample's ray meets the triangle's plane, with neither snapping nor clipping.
pub fn meet(triangle: &Triangle, size: [u32; 2], [x, y]: [f64; 2]) -> Hit {
    let corners = triangle.map(|corner| DVec4::from_array(corner.map(f64::from)));
    let [width, height] = size.map(f64::from);
    let [a, b, c] = corners
        .map(|at| DVec3::new((at.x + at.w) * width / 2.0, (at.y + at.w) * height / 2.0, at.w));
    // Each row is a line on the screen: a corner's weight, divided by w.
    let lines = DMat3::from_cols(a, b, c).inverse().transpose();
    let depth_line = lines * DVec3::from_array(corners.map(|corner| corner.z));
    let sample = DVec3::new(x, y, 1.0);
    let bounds = [lines.x_axis, lines.y_axis, lines.z_axis, depth_line, DVec3::Z - depth_line];
    let distances = bounds.map(|line| line.dot(sample) / line.truncate().length());
    let over_w = lines.transpose() * sample;
    Hit {
        depth: depth_line.dot(sample),
        weights: over_w / over_w.element_sum(),
        margin: distances.into_iter().fold(f64::INFINITY, f64::min),
    }
}
