//! Takes pictures whose pixels can be worked out on paper, and reads them.

use twinframe::{Background, Camera, Environment, Image, Pixels, Renderer, Scene, Settings, Sun};

/// Looks down -Z from z = 5, so that the square from -1 to 1 fills a square picture.
pub fn head_on() -> Camera {
    Camera::look_at([0.0, 0.0, 5.0], [0.0; 3]).with_orthographic_height(2.0)
}

/// Linear light over nothing, in darkness, with one sample a pixel.
pub fn dark(side: u32) -> Settings {
    let mut settings = Settings::with_size(side, side);
    settings.msaa = 1;
    settings.linear = true;
    settings.background = Background::Transparent;
    settings.environment = Environment::none();
    settings
}

/// As [`dark`], with a radiance of 1 from all around.
pub fn furnace(side: u32) -> Settings {
    let mut settings = dark(side);
    settings.environment = Environment::uniform([1.0; 3]);
    settings
}

/// As [`dark`], with a sun.
pub fn sunlit(side: u32, toward: [f32; 3], lux: f32) -> Settings {
    let mut settings = dark(side);
    settings.sun = Some(Sun::new(toward, lux));
    settings
}

/// The colour at the middle of a linear picture taken head-on. Its sides should be odd.
pub fn middle(renderer: &mut Renderer, scene: &Scene, settings: &Settings) -> [f32; 3] {
    let pixels = linear(renderer.render(scene, &head_on(), settings).unwrap());
    let [r, g, b, _] = pixels[pixels.len() / 2];
    [r, g, b]
}

macro_rules! readers {
    ($($name:ident: $kind:ident($pixel:ty))*) => {$(
        pub fn $name(image: Image) -> Vec<$pixel> {
            match image.into_pixels() {
                Pixels::$kind(pixels) => pixels,
                _ => panic!("the pixels are not {}", stringify!($kind)),
            }
        }
    )*};
}

readers! {
    srgb8: Srgb8([u8; 4])
    linear: Linear([f32; 4])
    depths: Depth(f32)
    normals: Normal([f32; 3])
    ids: Id(u32)
}

#[track_caller]
pub fn assert_near<const N: usize>(found: [f32; N], expected: [f32; N], tolerance: f32) {
    let is_near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_near, "found {found:?}, expected {expected:?} within {tolerance}");
}

pub fn png(width: usize, pixels: &[[u8; 4]]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width as u32, (pixels.len() / width) as u32);
    encoder.set_color(png::ColorType::Rgba);
    encoder.write_header().unwrap().write_image_data(pixels.as_flattened()).unwrap();
    file
}
