//! Reads a frame's output as the picture that the settings asked for.

use bytemuck::{Pod, cast_slice};
use glam::{Vec3, Vec4};
use twinframe_gpu::Output;
use twinframe_image::color::{RgbSpace, unorm16};
use twinframe_image::{Image, Pixels};
use twinframe_scene::{Background, Pass, Settings};

use crate::passes::display;

/// Only the region, if there is one.
pub fn image(Output { width, height, words, .. }: Output, settings: &Settings) -> Image {
    let tone = &settings.tone;
    let pixels = match settings.pass {
        Pass::Color | Pass::Albedo if settings.linear => Pixels::Linear(floats(&words, |all| all)),
        Pass::Color | Pass::Albedo if tone.bit_depth == 16 => {
            Pixels::Coded16(tone.display, floats(&words, |codes| codes.map(unorm16)))
        }
        Pass::Color | Pass::Albedo => {
            Pixels::bytes(tone.display, words.iter().map(|word| word.to_le_bytes()).collect())
        }
        Pass::Normal => Pixels::Normal(floats(&words, |[x, y, z, _]| [x, y, z])),
        Pass::Depth => Pixels::Depth(floats(&words, |[depth, ..]| depth)),
        Pass::Id => Pixels::Id(floats(&words, |[id, ..]| id as u32)),
        _ => unreachable!(),
    };
    let is_grey = tone.grey && pixels.is_color();
    Image::new(width, height, pixels).marked_grey(is_grey).cropped_to(tone.region)
}

fn floats<T: Pod>(words: &[u32], pixel: impl Fn([f32; 4]) -> T) -> Vec<T> {
    cast_slice(words).iter().copied().map(pixel).collect()
}

/// Whether no pixel differs from a plain background. What culling lets through may still face away,
/// be cut out, or fall between the samples.
pub fn is_blank(image: &Image, settings: &Settings) -> bool {
    let is_flat = match image.pixels() {
        Pixels::Srgb8(pixels) | Pixels::Coded8(_, pixels) => all_are(pixels, pixels[0]),
        Pixels::Coded16(_, pixels) => all_are(pixels, pixels[0]),
        Pixels::Linear(pixels) => all_are(pixels, pixels[0]),
        Pixels::Normal(normals) => return all_are(normals, [0.0; 3]),
        Pixels::Depth(depths) => return all_are(depths, 0.0),
        Pixels::Id(ids) => return all_are(ids, 0),
        _ => unreachable!(),
    };
    is_flat && starts_with_backdrop(image, settings)
}

/// Codes for another display only come near a colour that was typed in sRGB.
fn starts_with_backdrop(image: &Image, settings: &Settings) -> bool {
    let mut backdrop = display::backdrop(settings);
    if settings.tone.grey {
        backdrop = Vec3::splat(backdrop.dot(RgbSpace::REC_709.luminances().as_vec3()));
    }
    let alpha = f32::from(settings.background != Background::Transparent);
    let first = image.view().strided(u32::MAX, u32::MAX).map(|corner| corner.to_image());
    first.is_ok_and(|first| {
        let margin = 0.03 * backdrop.max_element() + 1e-4;
        Vec4::from(first.to_linear()[0]).abs_diff_eq(backdrop.extend(alpha), margin)
    })
}

fn all_are<T: PartialEq>(pixels: &[T], blank: T) -> bool {
    // The model is likeliest to be in the middle.
    let (top, bottom) = pixels.split_at(pixels.len() / 2);
    bottom.iter().chain(top).all(|pixel| *pixel == blank)
}
