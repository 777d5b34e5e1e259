//! From texture coordinates to the addresses and weights of texels.

use super::layout::{PITCH, STRIP};
use super::{Fetch, Filter, Wrap};
use crate::vector::Addresses;
use crate::{Floats, Ints, Mask, Row, Simd};

/// Texel coordinates and weights are fixed-point, with this many fractional bits.
pub const FRACTION_BITS: i32 = 15;
pub const ONE: i32 = 1 << FRACTION_BITS;

/// A point of one face, from 0 to 1.
#[derive(Clone, Copy)]
pub struct Point<S: Simd> {
    pub uv: [S::Floats; 2],
    /// `None` in a flat texture.
    pub face: Option<S::Ints>,
}

/// The 2x2 texels that each lane reads at one level.
#[derive(Clone, Copy, Default)]
pub struct Footprint {
    pub upper_left: Addresses,
    /// The weights of the right column and of the lower row.
    pub weights: [Row; 2],
}

#[inline(always)]
pub fn wrap<S: Simd>(simd: S, coordinate: S::Floats, mode: Wrap) -> S::Floats {
    let one = simd.float(1.0);
    let wrapped = match mode {
        Wrap::Repeat => coordinate - coordinate.floor(),
        Wrap::MirroredRepeat => {
            (coordinate * simd.float(0.5)).round().neg_mul_add(simd.float(2.0), coordinate).abs()
        }
        Wrap::ClampToEdge => return coordinate.clamp(simd.float(0.0), one),
    };
    // Turns NaN, which is also what an infinite coordinate has become, into 0.
    wrapped.max(simd.float(0.0))
}

/// Picks the face that a direction points at, by Vulkan's table.
#[inline(always)]
pub fn cube_point<S: Simd>(simd: S, [x, y, z]: [S::Floats; 3]) -> Point<S> {
    let (length_x, length_y, length_z) = (x.abs(), y.abs(), z.abs());
    let along_z = length_x.max(length_y).le(length_z);
    let along_y = length_x.le(length_y) & !along_z;
    let major = along_z.select(z, along_y.select(y, x));
    // Compared and not masked, since the sign of a NaN differs between CPUs.
    let sign = major.lt(simd.float(0.0)).select_ints(simd.int(i32::MIN), simd.int(0));
    let across = along_y.select(x, (along_z.select(x, -z).as_ints() ^ sign).as_floats());
    let down = along_y.select((z.as_ints() ^ sign).as_floats(), -y);
    let axis = along_z.select_ints(simd.int(4), along_y.select_ints(simd.int(2), simd.int(0)));
    let (zero, half, one) = (simd.float(0.0), simd.float(0.5), simd.float(1.0));
    let scale = half / major.abs();
    Point {
        uv: [
            across.mul_add(scale, half).clamp(zero, one),
            down.mul_add(scale, half).clamp(zero, one),
        ],
        face: Some(axis + sign.shift_right_unsigned(simd.int(31))),
    }
}

/// The LOD: the level that makes the longer of a pixel's two sides one texel long.
#[inline(always)]
pub fn lod_of_gradients<S: Simd>(simd: S, size: [u32; 2], gradients: [S::Floats; 4]) -> S::Floats {
    let [along_x, along_y] = squared_sides(simd, size, gradients);
    lod_of_squared(simd, along_x.max(along_y))
}

/// The squared lengths of a pixel's two sides, in texels.
#[inline(always)]
pub fn squared_sides<S: Simd>(
    simd: S,
    size: [u32; 2],
    [du_dx, dv_dx, du_dy, dv_dy]: [S::Floats; 4],
) -> [S::Floats; 2] {
    let (width, height) = (simd.float(size[0] as f32), simd.float(size[1] as f32));
    let (a, b, c, d) = (du_dx * width, dv_dx * height, du_dy * width, dv_dy * height);
    [a.mul_add(a, b * b), c.mul_add(c, d * d)]
}

#[inline(always)]
pub fn lod_of_squared<S: Simd>(simd: S, squared: S::Floats) -> S::Floats {
    // A float's bits are a piecewise linear logarithm. Halved, it is within 0.05 of a level.
    let bits = squared.max(simd.float(0.0)).as_ints() - simd.float(1.0).as_ints();
    bits.to_floats() * simd.float(0.5 / (1 << 23) as f32)
}

/// The two slices of a volume about a coordinate, and the weight of the second.
#[inline(always)]
pub fn slices<S: Simd>(simd: S, fetch: &Fetch, w: S::Floats) -> ([S::Ints; 2], S::Ints) {
    let (count, one) = (simd.int(fetch.layout.faces as i32), simd.int(1));
    let w = wrap(simd, w, fetch.sampler.wrap[0]);
    let bordered = texel_coordinate::<S, false>(simd, fetch, 0, w, count, simd.mask(u16::MAX));
    // There are no slices of border, so those at either end stand for the opposite one.
    let mut pair = [bordered.shift_right_unsigned(simd.int(FRACTION_BITS)); 2];
    pair[0] = pair[0] - one;
    for slice in &mut pair {
        let within = count.gt(*slice).select_ints(*slice, *slice - count);
        *slice = within.min_unsigned(count - one);
    }
    (pair, bordered & simd.int(ONE - 1))
}

#[inline(always)]
pub fn footprint<S: Simd, const PLAIN: bool>(
    simd: S,
    fetch: &Fetch,
    point: Point<S>,
    level: S::Ints,
    magnified: S::Mask,
) -> Footprint {
    let layout = fetch.layout;
    let width = simd.int(layout.size[0] as i32).shift_right_unsigned(level).max(simd.int(1));
    let height = simd.int(layout.size[1] as i32).shift_right_unsigned(level).max(simd.int(1));
    let x = texel_coordinate::<S, PLAIN>(simd, fetch, 0, point.uv[0], width, magnified);
    let y = texel_coordinate::<S, PLAIN>(simd, fetch, 1, point.uv[1], height, magnified);

    let strip = x.shift_right_unsigned(simd.int(FRACTION_BITS + STRIP.ilog2() as i32));
    let column = x.shift_right_unsigned(simd.int(FRACTION_BITS)) & simd.int(STRIP as i32 - 1);
    let faces_before = match point.face {
        Some(face) => strip * simd.int(layout.faces as i32) + face,
        None => strip,
    };
    let row =
        faces_before * (height + simd.int(2)) + y.shift_right_unsigned(simd.int(FRACTION_BITS));
    let texel = simd.look_up(&layout.level_starts, level) + row * simd.int(PITCH as i32) + column;
    let fraction = simd.int(ONE - 1);
    Footprint {
        upper_left: Addresses::new(
            simd,
            texel * simd.int(layout.texel_bytes as i32),
            layout.last_offset(),
        ),
        weights: [(x & fraction).row(), (y & fraction).row()],
    }
}

/// Counts from the centre of the border's texel, so the whole part is the left or upper texel.
#[inline(always)]
fn texel_coordinate<S: Simd, const PLAIN: bool>(
    simd: S,
    fetch: &Fetch,
    axis: usize,
    coordinate: S::Floats,
    size: S::Ints,
    magnified: S::Mask,
) -> S::Ints {
    let (sampler, scaled) = (&fetch.sampler, coordinate * simd.float(ONE as f32));
    let mut texel =
        scaled.mul_add(size.to_floats(), simd.float((ONE / 2) as f32)).truncate_to_ints();
    if PLAIN {
        return texel;
    } else if !sampler.is_linear() {
        let nearest = (texel + simd.int(ONE / 2)) & simd.int(-ONE);
        texel = magnified.select_ints(
            if sampler.magnify == Filter::Nearest { nearest } else { texel },
            if sampler.minify == Filter::Nearest { nearest } else { texel },
        );
    }
    let reads_border = fetch.layout.is_cube || sampler.wrap[axis] == Wrap::Repeat;
    if reads_border {
        texel
    } else {
        texel.max(simd.int(ONE)).min(size.shift_left(simd.int(FRACTION_BITS)))
    }
}
