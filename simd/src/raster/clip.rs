//! Clips the rare triangle that crosses the near or far plane, or the guard band.
//!
//! Only positions are clipped. Attributes are interpolated from the whole triangle's corners.

use super::Corner;
use crate::Row;

type Position = [f64; 4];

/// A clipped triangle's pieces, one a lane.
pub struct Fan {
    pub corners: [[Row; 4]; 3],
    pub triangles: usize,
}

/// Each of the six planes can add a corner. The rest is room for rounding to add some more.
#[derive(Clone, Copy, Default)]
struct Polygon {
    corners: [Position; 12],
    count: usize,
}

impl Polygon {
    fn push(&mut self, corner: Position) {
        if let Some(slot) = self.corners.get_mut(self.count) {
            *slot = corner;
            self.count += 1;
        }
    }

    /// Sutherland and Hodgman's step: keeps the side where the plane's equation is not negative.
    fn clipped_by(&self, plane: Position) -> Self {
        let distance =
            |corner: Position| (0..4).map(|axis| corner[axis] * plane[axis]).sum::<f64>();
        let mut kept = Self::default();
        for index in 0..self.count {
            let (from, to) = (self.corners[index], self.corners[(index + 1) % self.count]);
            let (from_inside, to_inside) = (distance(from) >= 0.0, distance(to) >= 0.0);
            if from_inside {
                kept.push(from);
            }
            if from_inside != to_inside {
                // Always from the inside out, so that both triangles on an edge get the same point.
                let (inner, outer) = if from_inside { (from, to) } else { (to, from) };
                let along = distance(inner) / (distance(inner) - distance(outer));
                kept.push(std::array::from_fn(|axis| {
                    inner[axis] + (outer[axis] - inner[axis]) * along
                }));
            }
        }
        kept
    }
}

/// Clips the triangle in one lane. `guard` is the guard band in normalised device coordinates.
#[cold]
#[inline(never)]
pub fn fan(corners: &[Corner; 3], lane: usize, guard: [f32; 2]) -> Fan {
    let mut polygon = Polygon::default();
    for corner in corners {
        polygon.push(std::array::from_fn(|axis| corner[axis].floats()[lane].into()));
    }
    let [across, down] = guard.map(f64::from);
    let planes = [
        [0.0, 0.0, -1.0, 1.0],
        [0.0, 0.0, 1.0, 0.0],
        [-1.0, 0.0, 0.0, across],
        [1.0, 0.0, 0.0, across],
        [0.0, -1.0, 0.0, down],
        [0.0, 1.0, 0.0, down],
    ];
    let mut fan = Fan { corners: [[Row::ZERO; 4]; 3], triangles: 0 };
    if !polygon.corners.as_flattened().iter().all(|value| value.is_finite()) {
        return fan;
    }
    let polygon = planes.into_iter().fold(polygon, |polygon, plane| polygon.clipped_by(plane));
    let kept = &polygon.corners[..polygon.count];
    // A triangle through the eye is seen edge on.
    if kept.iter().any(|corner| corner[3] <= 0.0) {
        return fan;
    }
    fan.triangles = kept.len().saturating_sub(2);
    for piece in 0..fan.triangles {
        for (rows, [x, y, z, w]) in
            fan.corners.iter_mut().zip([kept[0], kept[piece + 1], kept[piece + 2]])
        {
            let bounded = [
                x.clamp(-across * w, across * w),
                y.clamp(-down * w, down * w),
                z.clamp(0.0, w),
                w,
            ];
            for (row, value) in rows.iter_mut().zip(bounded) {
                row.0[piece] = (value as f32).to_bits() as i32;
            }
        }
    }
    fan
}
