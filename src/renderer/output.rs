//! Reads a frame's output as the picture that the settings asked for.

use bytemuck::{Pod, cast_slice};

use crate::backend::Output;
use crate::color::linear_from_srgb;
use crate::image::{Image, Pixels};
use crate::scene::{Background, Pass, Settings};

pub fn image(Output { width, height, words, .. }: Output, settings: &Settings) -> Image {
    let pixels = match settings.pass {
        Pass::Color | Pass::Albedo if settings.linear => Pixels::Linear(floats(&words, |all| all)),
        Pass::Color | Pass::Albedo => {
            Pixels::Srgb8(words.into_iter().map(u32::to_le_bytes).collect())
        }
        Pass::Normal => Pixels::Normal(floats(&words, |[x, y, z, _]| [x, y, z])),
        Pass::Depth => Pixels::Depth(floats(&words, |[depth, ..]| depth)),
        Pass::Id => Pixels::Id(floats(&words, |[id, ..]| id as u32)),
    };
    Image::new(width, height, pixels)
}

fn floats<T: Pod>(words: &[u32], pixel: impl Fn([f32; 4]) -> T) -> Vec<T> {
    cast_slice(words).iter().copied().map(pixel).collect()
}

/// Whether no pixel differs from a plain background. What culling lets through may still face away,
/// be cut out, or fall between the samples.
pub fn is_blank(image: &Image, settings: &Settings) -> bool {
    let [r, g, b, a] = match settings.background {
        Background::Color([r, g, b]) => [r, g, b, u8::MAX],
        Background::Transparent | Background::Environment => [0; 4],
    };
    match image.pixels() {
        Pixels::Srgb8(pixels) => all_are(pixels, [r, g, b, a]),
        Pixels::Linear(pixels) => {
            all_are(pixels, [r, g, b, a].map(|code| linear_from_srgb(f32::from(code) / 255.0)))
        }
        Pixels::Normal(normals) => all_are(normals, [0.0; 3]),
        Pixels::Depth(depths) => all_are(depths, 0.0),
        Pixels::Id(ids) => all_are(ids, 0),
    }
}

fn all_are<T: PartialEq>(pixels: &[T], blank: T) -> bool {
    // The model is likeliest to be in the middle.
    let (top, bottom) = pixels.split_at(pixels.len() / 2);
    bottom.iter().chain(top).all(|pixel| *pixel == blank)
}
