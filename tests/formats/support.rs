use std::fs;
use std::path::PathBuf;

use tempfile::TempDir;
use twinframe::{Image, ImageFormat, LoadOptions, Pass, Pixels, Result, Scene, UpAxis};

use crate::square;

pub const RED: [&str; 4] = ["#ff0000"; 4];
/// The picture that [`four_colors`] holds.
pub const FOUR_COLORS: [&str; 4] = ["#ff0000", "#00ff00", "#0000ff", "#ffffff"];
/// The colour of a model that has none.
pub const PLAIN: [&str; 4] = ["#cbcbcb"; 4];

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn with(self, name: &str, bytes: impl AsRef<[u8]>) -> Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn load(&self, name: &str) -> Scene {
        Scene::load_with(self.path(name), &y_up()).unwrap()
    }
}

pub fn y_up() -> LoadOptions {
    let mut options = LoadOptions::default();
    options.model_up = Some(UpAxis::Y);
    options
}

/// With a name that gives no hint of the format.
pub fn try_load(bytes: impl AsRef<[u8]>) -> Result<Scene> {
    Scene::from_bytes("model", bytes.as_ref(), &y_up())
}

#[track_caller]
pub fn load(bytes: impl AsRef<[u8]>) -> Scene {
    try_load(bytes).unwrap()
}

#[track_caller]
pub fn assert_refused(bytes: impl AsRef<[u8]>, cause: &str) {
    let message = try_load(bytes).map(|scene| scene.info()).unwrap_err().to_string();
    assert!(message.starts_with("model: ") && message.contains(cause), "{message}");
}

#[track_caller]
pub fn assert_warns(scene: &Scene, text: &str) {
    assert!(scene.warnings().iter().any(|it| it.contains(text)), "{:?}", scene.warnings());
}

#[track_caller]
pub fn assert_shows_at(scene: &Scene, centre: [f64; 3], expected: [&str; 4]) {
    let found = square::quadrants(&square::albedo(scene, centre));
    let matches = found.iter().zip(expected).all(|(&pixel, it)| square::is_as_expected(pixel, it));
    assert!(matches, "{found:?} is not {expected:?}; warnings: {:?}", scene.warnings());
}

#[track_caller]
pub fn assert_shows(scene: &Scene, expected: [&str; 4]) {
    assert_shows_at(scene, [0.0; 3], expected);
}

#[track_caller]
pub fn assert_cleanly_shows(scene: &Scene, expected: [&str; 4]) {
    assert_shows(scene, expected);
    assert_eq!(scene.warnings(), [""; 0]);
}

#[track_caller]
pub fn assert_normals(scene: &Scene, expected: [[f32; 3]; 4]) {
    let Pixels::Normal(pixels) = square::render(scene, [0.0; 3], Pass::Normal) else { panic!() };
    let found = square::quadrants(&pixels);
    let mut pairs = found.as_flattened().iter().zip(expected.as_flattened());
    assert!(pairs.all(|(a, b)| (a - b).abs() < 0.03), "{found:?} is not {expected:?}");
}

pub fn png(side: u32, texel: impl Fn(u32, u32) -> [u8; 4]) -> Vec<u8> {
    let pixels = (0..side * side).map(|index| texel(index % side, index / side)).collect();
    let image = Image::from_pixels(side, side, Pixels::Srgb8(pixels)).unwrap();
    image.encode(ImageFormat::Png).unwrap()
}

pub fn quartered(colors: [[u8; 4]; 4]) -> Vec<u8> {
    png(16, |x, y| colors[(y / 8 * 2 + x / 8) as usize])
}

pub fn four_colors() -> Vec<u8> {
    quartered([[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [255; 4]])
}
