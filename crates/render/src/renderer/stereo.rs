//! Splits a stereo camera into two views, and combines their images.

use twinframe_base::{Error, Result, update};
use twinframe_image::{Image, Pixels};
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
    let one_eye = for_one_eye(settings, stereo.layout)?;
    Ok((camera.eyes(stereo, scene.snapshot(), one_eye.aspect())?.into(), one_eye))
}

fn for_one_eye(settings: &Settings, layout: StereoLayout) -> Result<Settings> {
    let mut settings = settings.clone();
    settings.tone.region = None;
    let width = settings.width;
    match layout {
        StereoLayout::SideBySide if width % 2 == 1 => {
            Err(Error::input(format!("a side-by-side pair needs an even width, not {width}")))
        }
        StereoLayout::SideBySide => Ok(update!(Settings { width: width / 2, ..settings })),
        StereoLayout::Anaglyph => Ok(settings),
        _ => unreachable!(),
    }
}

fn side_by_side(left: &Image, right: &Image) -> Image {
    fn join<T: Copy>(left: &[T], right: &[T], width: usize) -> Vec<T> {
        let rows = left.chunks(width).zip(right.chunks(width));
        rows.flat_map(|(left, right)| left.iter().chain(right)).copied().collect()
    }
    let width = left.width() as usize;
    let pixels = match (left.pixels(), right.pixels()) {
        (Pixels::Srgb8(left), Pixels::Srgb8(right)) => Pixels::Srgb8(join(left, right, width)),
        (Pixels::Coded8(display, left), Pixels::Coded8(_, right)) => {
            Pixels::Coded8(*display, join(left, right, width))
        }
        (Pixels::Coded16(display, left), Pixels::Coded16(_, right)) => {
            Pixels::Coded16(*display, join(left, right, width))
        }
        (Pixels::Linear(left), Pixels::Linear(right)) => Pixels::Linear(join(left, right, width)),
        (Pixels::Depth(left), Pixels::Depth(right)) => Pixels::Depth(join(left, right, width)),
        (Pixels::Normal(left), Pixels::Normal(right)) => Pixels::Normal(join(left, right, width)),
        (Pixels::Id(left), Pixels::Id(right)) => Pixels::Id(join(left, right, width)),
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
    let pixels = match (left.pixels(), right.pixels()) {
        (Pixels::Srgb8(left), Pixels::Srgb8(right)) => {
            Pixels::Srgb8(mix(left, right, |code| code.round() as u8))
        }
        (Pixels::Coded8(display, left), Pixels::Coded8(_, right)) => {
            Pixels::Coded8(*display, mix(left, right, |code| code.round() as u8))
        }
        (Pixels::Coded16(display, left), Pixels::Coded16(_, right)) => {
            Pixels::Coded16(*display, mix(left, right, |code| code.round() as u16))
        }
        (Pixels::Linear(left), Pixels::Linear(right)) => Pixels::Linear(mix(left, right, |x| x)),
        _ => unreachable!("both eyes' pictures hold colours"),
    };
    Image::new(left.width(), left.height(), pixels)
}
