//! Looks straight at the square [-1, 1]² at z = 0, which most test files hold.

use std::sync::{LazyLock, Mutex, PoisonError};

use twinframe::{Background, Camera, Pass, Pixels, Renderer, RendererOptions, Scene, Settings};

const SIDE: usize = 64;

static RENDERER: LazyLock<Mutex<Renderer>> =
    LazyLock::new(|| Mutex::new(Renderer::new(&RendererOptions::default()).unwrap()));

pub fn render(scene: &Scene, centre: [f64; 3], pass: Pass) -> Pixels {
    let eye = [centre[0], centre[1], centre[2] + 5.0];
    let camera = Camera::look_at(eye, centre).with_orthographic_height(2.0);
    let mut settings = Settings::with_size(SIDE as u32, SIDE as u32);
    settings.pass = pass;
    settings.background = Background::Transparent;
    let mut renderer = RENDERER.lock().unwrap_or_else(PoisonError::into_inner);
    renderer.render(scene, &camera, &settings).unwrap().into_pixels()
}

/// The centres of the top left, top right, bottom left and bottom right quarters.
pub fn quadrants<T: Copy>(pixels: &[T]) -> [T; 4] {
    [(1, 1), (3, 1), (1, 3), (3, 3)].map(|(x, y)| pixels[y * SIDE / 4 * SIDE + x * SIDE / 4])
}

pub fn albedo(scene: &Scene, centre: [f64; 3]) -> Vec<[u8; 4]> {
    match render(scene, centre, Pass::Albedo) {
        Pixels::Srgb8(pixels) => pixels,
        _ => panic!("the albedo pass is not a picture for display"),
    }
}

/// `expected` is `#rrggbb`, to be met within 4/255, or `any` for covered, or `empty`.
pub fn is_as_expected(pixel: [u8; 4], expected: &str) -> bool {
    match expected {
        "empty" => pixel[3] == 0,
        "any" => pixel[3] == 255,
        _ => {
            let [_, rgb @ ..] = u32::from_str_radix(&expected[1..], 16).unwrap().to_be_bytes();
            pixel[3] == 255 && rgb.iter().zip(pixel).all(|(a, b)| a.abs_diff(b) <= 4)
        }
    }
}
