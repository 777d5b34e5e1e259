//! Loads the textures of OBJ and PLY files, and repacks them into glTF's channel layouts.

use std::path::{Path, PathBuf};

use glam::Vec3;
use rayon::prelude::*;
use twinframe_base::{Shared, files};
use twinframe_image::{Bitmap, Texels};
use twinframe_scene::AlphaMode;

use crate::source::Source;

/// How high white is in a height map, as a share of the map's width.
const BUMP_HEIGHT: f32 = 0.005;

/// Which of a picture's channels holds a quantity.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Component {
    Channel(usize),
    Brightness,
    Darkness,
}

/// One scalar channel of a bitmap.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct ScalarMap(pub Shared<Bitmap>, pub Component);

/// A texture that is derived from others, because the shaders read glTF's channels.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum DerivedTexture {
    /// Red, green, blue and alpha. Those that are not given are 1.
    Packed([Option<ScalarMap>; 4]),
    /// With the bits of an f32 that scales the heights: in 8 bits, a gentle slope cannot be scaled later.
    NormalsFromHeight(ScalarMap, u32),
}

/// Finds the picture that a model names. Failure is a warning.
pub fn find(reference: &str, folder: Option<&Path>, source: &Source) -> Option<PathBuf> {
    source.find(reference, folder).inspect_err(|error| source.warn(format!("texture {error}"))).ok()
}

/// Reads a picture that [`find`] gave for `reference`. Failure is a warning.
pub fn load(path: &Path, reference: &str, source: &Source) -> Option<Shared<Bitmap>> {
    let bitmap = files::read_found(path).and_then(|bytes| twinframe_image::decode_bitmap(&bytes));
    let bitmap = bitmap.inspect_err(|error| source.warn(format!("texture {reference}: {error}")));
    bitmap.ok().map(Shared::new)
}

/// Guesses the alpha mode from a texture's alpha. All 1 or all 0 is opaque.
pub fn guess_alpha_mode(bitmap: &Bitmap) -> AlphaMode {
    if matches!(bitmap.texels, Texels::Bytes { channels: 1 | 3, .. }) {
        return AlphaMode::Opaque;
    }
    let count = bitmap.width as usize * bitmap.height as usize;
    let (mut clear, mut solid) = (0, 0);
    for alpha in (0..count).map(|index| texel(bitmap, index)[3]) {
        clear += usize::from(alpha < 8);
        solid += usize::from(alpha > 247);
    }
    if clear == count || solid == count {
        AlphaMode::Opaque
    } else if count - clear - solid < solid.min(clear) / 2 {
        // The few texels in between are the soft edge of a cut-out, which needs no sorting.
        AlphaMode::Mask { cutoff: 0.5 }
    } else {
        AlphaMode::Blend
    }
}

/// Whether a picture is a normal map, whose mean is a light blue, rather than a height map.
pub fn is_normal_map(bitmap: &Bitmap) -> bool {
    let count = bitmap.width as usize * bitmap.height as usize;
    let samples = (0..count).step_by((count / 1024) | 1).map(|index| texel(bitmap, index));
    let blueness = |[red, green, blue, _]: [u8; 4]| {
        2 * i32::from(blue) - i32::from(red) - i32::from(green) - 64
    };
    samples.map(blueness).sum::<i32>() > 0
}

#[inline]
fn texel(bitmap: &Bitmap, index: usize) -> [u8; 4] {
    match &bitmap.texels {
        Texels::Bytes { channels, data } => match data[index * channels..][..*channels] {
            [grey, alpha] => [grey, grey, grey, alpha],
            [red, green, blue] => [red, green, blue, 255],
            [red, green, blue, alpha] => [red, green, blue, alpha],
            ref grey => [grey[0], grey[0], grey[0], 255],
        },
        Texels::Half(data) => data[index].map(|value| (value.to_f32() * 255.0 + 0.5) as u8),
    }
}

impl ScalarMap {
    /// Samples the nearest texel, with the bitmap stretched to `size`.
    #[inline]
    fn at(&self, x: usize, y: usize, size: [usize; 2]) -> u8 {
        let scale = |at: usize, own: u32, size: usize| {
            if own as usize == size { at } else { (2 * at + 1) * own as usize / (2 * size) }
        };
        let Self(bitmap, component) = self;
        let row = scale(y, bitmap.height, size[1]) * bitmap.width as usize;
        let texel = texel(bitmap, row + scale(x, bitmap.width, size[0]));
        let [red, green, blue, _] = texel.map(u32::from);
        let brightness = ((54 * red + 183 * green + 19 * blue) >> 8) as u8;
        match *component {
            Component::Channel(channel) => texel[channel],
            Component::Brightness => brightness,
            Component::Darkness => 255 - brightness,
        }
    }
}

impl DerivedTexture {
    pub fn make(&self) -> Bitmap {
        match self {
            Self::Packed(scalar_maps) => {
                let sizes = scalar_maps.iter().flatten().map(|scalar_map| size_of(&scalar_map.0));
                let size = sizes.max_by_key(|size| size[0] * size[1]).unwrap_or([1, 1]);
                generate(size, |x, y| {
                    scalar_maps
                        .each_ref()
                        .map(|map| map.as_ref().map_or(255, |it| it.at(x, y, size)))
                })
            }
            Self::NormalsFromHeight(scalar_map, scale) => {
                let size @ [width, height] = size_of(&scalar_map.0);
                let level =
                    |x: usize, y: usize| f32::from(scalar_map.at(x % width, y % height, size));
                let slope = f32::from_bits(*scale) * BUMP_HEIGHT * width as f32 / (2.0 * 255.0);
                generate(size, |x, y| {
                    let right = level(x + 1, y) - level(x + width - 1, y);
                    let up = level(x, y + height - 1) - level(x, y + 1);
                    let normal = Vec3::new(-right * slope, -up * slope, 1.0).normalize_or(Vec3::Z);
                    normal.to_array().map(|value| (value * 127.5 + 128.0) as u8)
                })
            }
        }
    }
}

fn size_of(bitmap: &Bitmap) -> [usize; 2] {
    [bitmap.width as usize, bitmap.height as usize]
}

fn generate<const N: usize>(
    [width, height]: [usize; 2],
    texel: impl Fn(usize, usize) -> [u8; N] + Sync,
) -> Bitmap {
    let mut data = vec![0; width * height * N];
    data.par_chunks_mut(width * N).enumerate().for_each(|(y, row)| {
        row.as_chunks_mut().0.iter_mut().enumerate().for_each(|(x, to)| *to = texel(x, y));
    });
    let texels = Texels::Bytes { channels: N, data };
    Bitmap { width: width as u32, height: height as u32, texels }
}
