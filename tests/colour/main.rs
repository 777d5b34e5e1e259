//! Colour, from spectra and spaces to the code values in a file, against published numbers.

mod command;
mod files;
mod glare;
mod parity;
mod region;
mod spaces;
mod spectra;
#[path = "../support/mod.rs"]
mod support;
mod tone;

use twinframe::{Background, Image, Pixels, Renderer, Settings, ToneMap};

/// Opaque linear light, by column and row.
fn light(width: u32, height: u32, pixel: impl Fn(u32, u32) -> [f32; 3]) -> Image {
    let places = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
    let pixels = places.map(|(x, y)| pixel(x, y)).map(|[red, green, blue]| [red, green, blue, 1.0]);
    Image::from_pixels(width, height, Pixels::Linear(pixels.collect())).unwrap()
}

fn row(colors: &[[f32; 3]]) -> Image {
    light(colors.len() as u32, 1, |x, _| colors[x as usize])
}

/// Starts from settings that change nothing: no tone map and no backdrop.
fn develop(renderer: &mut Renderer, image: &Image, change: impl FnOnce(&mut Settings)) -> Image {
    let mut settings = Settings::default();
    (settings.tone_map, settings.background) = (ToneMap::None, Background::Transparent);
    change(&mut settings);
    renderer.develop(image, &settings).unwrap()
}

/// The colour channels as they are stored, with code values from 0 to 1.
fn values(image: &Image) -> Vec<[f64; 3]> {
    fn scaled<T: Copy + Into<f64>>(pixels: &[[T; 4]], one: f64) -> Vec<[f64; 3]> {
        pixels.iter().map(|pixel| [0, 1, 2].map(|channel| pixel[channel].into() / one)).collect()
    }
    match image.pixels() {
        Pixels::Srgb8(pixels) | Pixels::Coded8(_, pixels) => scaled(pixels, 255.0),
        Pixels::Coded16(_, pixels) => scaled(pixels, 65535.0),
        Pixels::Linear(pixels) => scaled(pixels, 1.0),
        _ => panic!("{image:?} has no colours"),
    }
}

#[track_caller]
fn assert_near<const N: usize>(found: impl Into<[f64; N]>, expected: [f64; N], tolerance: f64) {
    let found = found.into();
    let is_near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_near, "found {found:?}, expected {expected:?} within {tolerance}");
}
