//! The classic lighting models, lines and kinds of texture, against answers known on paper.

#[path = "../support/mod.rs"]
mod support;

mod filtering;
mod flags;
mod heights;
mod lines;
mod mirrors;
mod models;
mod parity;
mod textures;
mod wireframe;

use glam::Vec2;
use twinframe::{Image, LoadOptions, Pixels, Scene, Swatch};

/// Where the centre of a pixel lies, in a square picture taken head-on.
fn place(index: usize, side: u32) -> Vec2 {
    let pixel = Vec2::new((index as u32 % side) as f32, (index as u32 / side) as f32);
    ((pixel + 0.5) / side as f32 * 2.0 - 1.0) * Vec2::new(1.0, -1.0)
}

/// A linear picture of a function of the texture coordinates.
fn painted([width, height]: [u32; 2], color: impl Fn(Vec2) -> [f32; 3]) -> Image {
    let pixel = |index: u32| {
        let texel = Vec2::new((index % width) as f32, (index / width) as f32) + 0.5;
        let [red, green, blue] = color(texel / Vec2::new(width as f32, height as f32));
        [red, green, blue, 1.0]
    };
    let pixels = Pixels::Linear((0..width * height).map(pixel).collect());
    Image::from_pixels(width, height, pixels).unwrap()
}

fn swatch(size: [u32; 2], color: impl Fn(Vec2) -> [f32; 3]) -> Swatch {
    Swatch::from_image(&painted(size, color))
}

fn scene_file(body: &str) -> Scene {
    let text = format!("version = 1\n{body}");
    Scene::from_bytes("test.toml", text.as_bytes(), &LoadOptions::default()).unwrap()
}

fn rgb([red, green, blue, _]: [f32; 4]) -> [f32; 3] {
    [red, green, blue]
}
