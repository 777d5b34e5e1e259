//! The texture sampler: nearest, bilinear, trilinear and anisotropic, for 16 lanes and several maps at once.

mod anisotropy;
mod filter;
mod footprint;
mod layout;
mod levels;
mod linear;

pub use layout::{Channel, FLOAT_TEXEL_BYTES, Layout, PITCH, STRIP, WIDE_ONE, Window};
use levels::MipFootprints;

use crate::{Floats, Row, Token, kernel};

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

impl Sampler {
    #[inline(always)]
    fn is_linear(&self) -> bool {
        self.magnify == Filter::Linear && self.minify == Filter::Linear
    }
}

/// What a texel holds, and which output rows take it.
#[derive(Clone, Debug)]
pub enum Channels {
    Fixed(Vec<Window>),
    Float {
        first_destination: usize,
    },
    /// Plain rows of RGBA with one level and no border, read clamped to the edge: bilinearly if
    /// they are 16-bit floats, and by the nearest pixel if they are 32-bit.
    LinearImage {
        is_half: bool,
        first_destination: usize,
    },
}

/// A read of one packed texture.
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
    /// u, v and the LOD.
    Level([Row; 3]),
    /// x, y, z and the LOD.
    Cube([Row; 4]),
    /// u, v and w.
    Volume([Row; 3]),
}

/// The sample footprints of a batch: the texels and weights of each fetch of a group.
#[derive(Default)]
pub struct SampleFootprints {
    fetches: Vec<MipFootprints>,
    /// The coordinates, for the fetches that find their texels only as they read them.
    coordinates: [Row; 6],
}

/// Finds a group's footprints, and prefetches them. Kernels do this a batch ahead where they can.
/// Each kind of coordinates has a kernel of its own, and the choice folds away in the caller.
#[inline(always)]
pub fn find_footprints(
    token: Token,
    group: &Group,
    coordinates: &Coordinates,
    footprints: &mut SampleFootprints,
) {
    if footprints.fetches.len() < group.fetches.len() {
        grow(footprints, group.fetches.len());
    }
    for (fetch, levels) in group.fetches.iter().zip(&mut footprints.fetches) {
        let is_linear_image = matches!(fetch.channels, Channels::LinearImage { .. });
        levels.is_anisotropic = false;
        match coordinates {
            Coordinates::Gradients(rows) if is_linear_image || fetch.sampler.anisotropy > 1 => {
                (footprints.coordinates, levels.is_anisotropic) = (*rows, true);
            }
            Coordinates::Level([u, v, _]) if is_linear_image => {
                (footprints.coordinates[0], footprints.coordinates[1]) = (*u, *v);
            }
            Coordinates::Gradients(rows) => levels::by_gradients(token, fetch, rows, levels),
            Coordinates::Level(rows) => levels::by_level(token, fetch, rows, levels),
            Coordinates::Cube(rows) => levels::in_cube(token, fetch, rows, levels),
            Coordinates::Volume(rows) => levels::in_volume(token, fetch, rows, levels),
        }
    }
}

#[cold]
#[inline(never)]
fn grow(footprints: &mut SampleFootprints, fetches: usize) {
    footprints.fetches.resize(fetches, MipFootprints::default());
}

kernel! {
    /// Writes each wanted channel to its row of `outputs`, as floats.
    pub fn read(simd: S, group: &Group, footprints: &SampleFootprints, outputs: &mut [Row]) {
        for &destination in group.ones {
            outputs[destination] = simd.float(1.0).row();
        }
        for (fetch, levels) in group.fetches.iter().zip(&footprints.fetches) {
            match *fetch.channels {
                Channels::LinearImage { is_half, first_destination } => {
                    let outputs = &mut outputs[first_destination..];
                    linear::read(simd.token(), fetch, is_half, &footprints.coordinates, outputs);
                }
                _ if levels.is_anisotropic => {
                    anisotropy::read(simd.token(), fetch, &footprints.coordinates, outputs)
                }
                _ if levels.has_coarse => filter::filter::<S, true>(simd, fetch, levels, outputs),
                _ => filter::filter::<S, false>(simd, fetch, levels, outputs),
            }
        }
    }
}
