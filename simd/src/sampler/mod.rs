//! The texture sampler: nearest, bilinear, trilinear and anisotropic, for 16 lanes and several maps at once.

mod anisotropy;
mod filter;
mod footprint;
mod layout;

use footprint::{
    FRACTION_BITS, Footprint, ONE, Point, cube_point, footprint, level_of_detail, slices, wrap,
};
pub use layout::{Channel, FLOAT_TEXEL_BYTES, Layout, PITCH, STRIP, WIDE_ONE, Window};

use crate::{Floats, Ints, Mask, Row, Simd, kernel};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filter {
    Nearest,
    Linear,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wrap {
    Repeat,
    MirroredRepeat,
    ClampToEdge,
}

#[derive(Clone, Copy, Debug)]
pub struct Sampler {
    pub magnify: Filter,
    pub minify: Filter,
    /// `None` reads only the first level.
    pub mip: Option<Filter>,
    /// Cubes ignore this, and volumes wrap in depth as they do across.
    pub wrap: [Wrap; 2],
    /// The most reads along a slanted footprint.
    pub anisotropy: u8,
}

/// What a texel holds, and which output rows take it.
#[derive(Clone, Debug)]
pub enum Channels {
    Fixed(Vec<Window>),
    Float { first_destination: usize },
}

/// A read of one set of interleaved maps.
#[derive(Clone, Debug)]
pub struct Fetch<'a> {
    pub layout: &'a Layout,
    pub texels: &'a [u8],
    pub sampler: Sampler,
    pub channels: &'a Channels,
}

/// All that a shader reads at the same coordinates.
#[derive(Clone, Debug, Default)]
pub struct Group<'a> {
    pub fetches: Vec<Fetch<'a>>,
    /// Output rows whose channel is not stored, because it is 1 everywhere.
    pub ones: &'a [usize],
}

impl Group<'_> {
    #[inline(always)]
    pub fn is_read(&self) -> bool {
        !self.fetches.is_empty() || !self.ones.is_empty()
    }
}

pub enum Coordinates {
    /// u, v, then the change of both along x, and along y.
    Gradients([Row; 6]),
    /// u, v and the level.
    Level([Row; 3]),
    /// x, y, z and the level.
    Cube([Row; 4]),
    /// u, v and w.
    Volume([Row; 3]),
}

/// The texels that a batch will read, for each fetch of a group.
#[derive(Default)]
pub struct Aim {
    fetches: Vec<Levels>,
    /// The coordinates and gradients, for fetches that are anisotropic.
    gradients: [Row; 6],
}

#[derive(Clone, Copy, Default)]
struct Levels {
    fine: Footprint,
    coarse: Footprint,
    /// Of the coarse level. If all are zero it is left out, which changes no lane's result.
    weights: Row,
    has_coarse: bool,
    is_anisotropic: bool,
}

kernel! {
    /// Works out what a group will read, and starts to fetch it. Waiting for memory is most of the
    /// cost of sampling, so kernels aim a batch ahead where they can.
    pub fn aim(simd: S, group: &Group, coordinates: &Coordinates, aim: &mut Aim) {
        if aim.fetches.len() < group.fetches.len() {
            aim.fetches.resize(group.fetches.len(), Levels::default());
        }
        for (fetch, levels) in group.fetches.iter().zip(&mut aim.fetches) {
            levels.is_anisotropic = false;
            match coordinates {
                Coordinates::Gradients(gradients) if fetch.sampler.anisotropy > 1 => {
                    (aim.gradients, levels.is_anisotropic) = (*gradients, true);
                }
                Coordinates::Volume(point) => aim_at_volume(simd.token(), fetch, point, levels),
                _ => {
                    let (point, detail) = locate(simd, fetch, coordinates);
                    aim_at(simd, fetch, point, detail, levels);
                    prefetch(simd, fetch, levels);
                }
            }
        }
    }
}

#[inline(always)]
fn aim_at<S: Simd>(
    simd: S,
    fetch: &Fetch,
    point: Point<S>,
    detail: S::Floats,
    levels: &mut Levels,
) {
    let magnified = detail.le(simd.float(0.0));
    let level = choose_level(simd, fetch, detail);
    let (fine, weights) =
        (level.shift_right_unsigned(simd.int(FRACTION_BITS)), level & simd.int(ONE - 1));
    levels.fine = footprint(simd, fetch, point, fine, magnified);
    levels.has_coarse = weights.gt(simd.int(0)).any();
    if levels.has_coarse {
        let coarse = (fine + simd.int(1)).min(simd.int(fetch.layout.levels as i32 - 1));
        (levels.coarse, levels.weights) =
            (footprint(simd, fetch, point, coarse, magnified), weights.row());
    }
}

kernel! {
    /// Two slices of a volume are blended as two levels are.
    fn aim_at_volume(simd: S, fetch: &Fetch, point: &[Row; 3], levels: &mut Levels) {
        let uv = wrapped(simd, fetch, simd.load_floats(&point[0]), simd.load_floats(&point[1]));
        let ([near, far], weights) = slices(simd, fetch, simd.load_floats(&point[2]));
        let (level, magnified) = (simd.int(0), simd.mask(u16::MAX));
        levels.fine = footprint(simd, fetch, Point { uv, face: near }, level, magnified);
        levels.coarse = footprint(simd, fetch, Point { uv, face: far }, level, magnified);
        (levels.weights, levels.has_coarse) = (weights.row(), true);
    }
}

#[inline(always)]
fn prefetch<S: Simd>(simd: S, fetch: &Fetch, levels: &Levels) {
    // The upper left and the lower right texel; neighbouring lanes catch the lines that those miss.
    let diagonal = (PITCH + 1) * fetch.layout.texel_bytes;
    levels.fine.upper_left.prefetch(simd, fetch.texels, diagonal, 1);
    if levels.has_coarse {
        levels.coarse.upper_left.prefetch(simd, fetch.texels, diagonal, 2);
    }
}

kernel! {
    /// Writes each wanted channel to its row of `outputs`, as floats.
    pub fn read(simd: S, group: &Group, aim: &Aim, outputs: &mut [Row]) {
        for &destination in group.ones {
            outputs[destination] = simd.float(1.0).row();
        }
        for (fetch, levels) in group.fetches.iter().zip(&aim.fetches) {
            if levels.is_anisotropic {
                anisotropy::read(simd.token(), fetch, &aim.gradients, outputs);
            } else if levels.has_coarse {
                filter::filter::<S, true>(simd, fetch, levels, outputs);
            } else {
                filter::filter::<S, false>(simd, fetch, levels, outputs);
            }
        }
    }
}

/// The point to read, and the level of detail.
#[inline(always)]
fn locate<S: Simd>(simd: S, fetch: &Fetch, coordinates: &Coordinates) -> (Point<S>, S::Floats) {
    let (u, v, detail) = match coordinates {
        Coordinates::Gradients([u, v, a, b, c, d]) => {
            let gradients = [
                simd.load_floats(a),
                simd.load_floats(b),
                simd.load_floats(c),
                simd.load_floats(d),
            ];
            (u, v, level_of_detail(simd, fetch.layout.size, gradients))
        }
        Coordinates::Level([u, v, level]) | Coordinates::Volume([u, v, level]) => {
            (u, v, simd.load_floats(level))
        }
        Coordinates::Cube([x, y, z, level]) => {
            let direction = [simd.load_floats(x), simd.load_floats(y), simd.load_floats(z)];
            return (cube_point(simd, direction), simd.load_floats(level));
        }
    };
    let uv = wrapped(simd, fetch, simd.load_floats(u), simd.load_floats(v));
    (Point { uv, face: simd.int(0) }, detail)
}

#[inline(always)]
fn wrapped<S: Simd>(simd: S, fetch: &Fetch, u: S::Floats, v: S::Floats) -> [S::Floats; 2] {
    [wrap(simd, u, fetch.sampler.wrap[0]), wrap(simd, v, fetch.sampler.wrap[1])]
}

/// The level in fixed point; its fraction is the weight of the next one.
#[inline(always)]
fn choose_level<S: Simd>(simd: S, fetch: &Fetch, detail: S::Floats) -> S::Ints {
    let last = simd.float((fetch.layout.levels - 1) as f32);
    let level = (detail.clamp(simd.float(0.0), last) * simd.float(ONE as f32)).truncate_to_ints();
    match fetch.sampler.mip {
        Some(Filter::Linear) => level,
        Some(Filter::Nearest) => (level + simd.int(ONE / 2 - 1)) & simd.int(-ONE),
        None => simd.int(0),
    }
}
