//! Splits a stereo camera into two views, and combines their images.

use twinframe_base::{Result, bail_if};
use twinframe_image::Image;
use twinframe_image::Pixels::{Coded8, Coded16, Depth, Id, Linear, Normal, Srgb8};
use twinframe_scene::camera::{Camera, StereoLayout, View};
use twinframe_scene::{Pass, Scene, Settings};

/// Takes an image for each of [`views`].
pub fn combine(mut images: Vec<Image>, camera: &Camera, settings: &Settings) -> Image {
    let (Some(stereo), [left, right]) = (camera.stereo(), &images[..]) else {
        return images.remove(0);
    };
    let is_grey = settings.tone.grey && left.pixels().is_color();
    let pair = match stereo.layout {
        StereoLayout::SideBySide => side_by_side(left, right).marked_grey(is_grey),
        StereoLayout::Anaglyph => anaglyph(left, right),
        _ => unreachable!(),
    };
    pair.cropped_to(settings.tone.region)
}

/// The views, and the settings that each is drawn with.
pub fn views(scene: &Scene, camera: &Camera, settings: &Settings) -> Result<(Vec<View>, Settings)> {
    // Depths, normals and ids cannot be mixed, so under an anaglyph they are seen from between the eyes.
    let has_colors = matches!(settings.pass, Pass::Color | Pass::Albedo);
    let stereo = camera.stereo().filter(|it| has_colors || it.layout != StereoLayout::Anaglyph);
    let Some(stereo) = stereo else {
        return Ok((vec![camera.view(scene.snapshot(), settings.aspect())?], settings.clone()));
    };
    let (mut one_eye, width) = (settings.clone(), settings.width);
    one_eye.tone.region = None;
    if stereo.layout == StereoLayout::SideBySide {
        bail_if!(width % 2 == 1, "a side-by-side pair needs an even width, not {width}");
        one_eye.width /= 2;
    }
    Ok((camera.eyes(stereo, scene.snapshot(), one_eye.aspect())?.into(), one_eye))
}

fn side_by_side(left: &Image, right: &Image) -> Image {
    fn join<T: Copy>(left: &[T], right: &[T], width: usize) -> Vec<T> {
        let rows = left.chunks(width).zip(right.chunks(width));
        rows.flat_map(|(left, right)| left.iter().chain(right)).copied().collect()
    }
    let width = left.width() as usize;
    let pixels = match (left.pixels(), right.pixels()) {
        (Srgb8(left), Srgb8(right)) => Srgb8(join(left, right, width)),
        (Coded8(display, left), Coded8(_, right)) => Coded8(*display, join(left, right, width)),
        (Coded16(display, left), Coded16(_, right)) => Coded16(*display, join(left, right, width)),
        (Linear(left), Linear(right)) => Linear(join(left, right, width)),
        (Depth(left), Depth(right)) => Depth(join(left, right, width)),
        (Normal(left), Normal(right)) => Normal(join(left, right, width)),
        (Id(left), Id(right)) => Id(join(left, right, width)),
        _ => unreachable!("both eyes have the same settings"),
    };
    Image::new(2 * left.width(), left.height(), pixels)
}

fn anaglyph(left: &Image, right: &Image) -> Image {
    fn mix<T: Copy + Into<f32>>(
        left: &[[T; 4]],
        right: &[[T; 4]],
        store: fn(f32) -> T,
    ) -> Vec<[T; 4]> {
        let pixel = |(left, right): (&[T; 4], &[T; 4])| {
            let ([red, _, _, left_alpha], [_, green, blue, right_alpha]) =
                (left.map(T::into), right.map(T::into));
            // Alpha is straight, so an eye that covers less of the pixel gives less of its colour.
            let alpha: f32 = left_alpha.max(right_alpha);
            let weight = |own: f32| if own == alpha { 1.0 } else { own / alpha };
            let (left, right) = (weight(left_alpha), weight(right_alpha));
            [red * left, green * right, blue * right, alpha].map(store)
        };
        left.iter().zip(right).map(pixel).collect()
    }
    let byte = |code: f32| code.round() as u8;
    let pixels = match (left.pixels(), right.pixels()) {
        (Srgb8(left), Srgb8(right)) => Srgb8(mix(left, right, byte)),
        (Coded8(display, left), Coded8(_, right)) => Coded8(*display, mix(left, right, byte)),
        (Coded16(display, left), Coded16(_, right)) => {
            Coded16(*display, mix(left, right, |code| code.round() as u16))
        }
        (Linear(left), Linear(right)) => Linear(mix(left, right, |x| x)),
        _ => unreachable!("both eyes' pictures hold colours"),
    };
    Image::new(left.width(), left.height(), pixels)
}
