//! Reads a frame's output as the picture that the settings asked for.

use glam::{Vec3, Vec4};
use twinframe_base::Result;
use twinframe_gpu::Backend;
use twinframe_image::color::{RgbSpace, luminance_weights, unorm16};
use twinframe_image::{Image, Pixels};
use twinframe_scene::{Background, Pass, Settings};

use crate::passes::backdrop;

/// The last frame's output, cropped to the settings' region.
pub fn read(backend: &mut dyn Backend, settings: &Settings) -> Result<Image> {
    let is_color = matches!(settings.pass, Pass::Color | Pass::Albedo);
    if is_color && !settings.linear && settings.tone.bit_depth != 16 {
        return Ok(image(Pixels::bytes(settings.tone.display, backend.read_rgba8()?), settings));
    }
    Ok(from_floats(bytemuck::cast_slice(&backend.read_output()?.words), settings))
}

/// Converts the pixels of a float target, and crops them likewise.
pub fn from_floats(floats: &[[f32; 4]], settings: &Settings) -> Image {
    let all = floats.iter();
    let pixels = match settings.pass {
        Pass::Color | Pass::Albedo if settings.linear => Pixels::Linear(floats.to_vec()),
        Pass::Color | Pass::Albedo => {
            Pixels::Coded16(settings.tone.display, all.map(|codes| codes.map(unorm16)).collect())
        }
        Pass::Normal => Pixels::Normal(all.map(|&[x, y, z, _]| [x, y, z]).collect()),
        Pass::Depth => Pixels::Depth(all.map(|&[depth, ..]| depth).collect()),
        Pass::Id => Pixels::Id(all.map(|&[id, ..]| id as u32).collect()),
        _ => unreachable!(),
    };
    image(pixels, settings)
}

fn image(pixels: Pixels, Settings { width, height, tone, .. }: &Settings) -> Image {
    let is_grey = tone.grey && pixels.is_color();
    Image::new(*width, *height, pixels).marked_grey(is_grey).cropped_to(tone.region)
}

/// Whether no pixel differs from a plain background. Geometry that survives frustum culling may
/// still be back-facing, alpha-tested away or between the samples.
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

/// The margin allows for the backdrop's sRGB colour being encoded for another display.
fn starts_with_backdrop(image: &Image, settings: &Settings) -> bool {
    let mut backdrop = backdrop::color(settings.background);
    if settings.tone.grey {
        backdrop = Vec3::splat(backdrop.dot(luminance_weights(&RgbSpace::REC_709).as_vec3()));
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
