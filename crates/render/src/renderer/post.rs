//! Post-processes an existing image.

use twinframe_base::{Result, update};
use twinframe_gpu::Backend;
use twinframe_image::Image;
use twinframe_scene::{Pass, Settings};

use super::output;
use crate::passes::post;

pub fn process(backend: &mut dyn Backend, image: &Image, settings: &Settings) -> Result<Image> {
    let pass = if settings.pass == Pass::Albedo { Pass::Albedo } else { Pass::Color };
    let (width, height) = (image.width(), image.height());
    let settings = update!(Settings { width, height, pass, ..settings.clone() });
    settings.check()?;
    if !image.pixels().is_color() {
        return Ok(image.clone().cropped_to(settings.tone.region));
    }
    backend.draw(&post::frame_for_image(image, &settings))?;
    output::read(backend, &settings)
}

#[cfg(test)]
mod tests {
    use half::f16;
    use twinframe_image::Pixels;
    use twinframe_image::color::DisplaySpace;
    use twinframe_scene::settings::tone::ToneMap;

    use super::*;
    use crate::renderer::options::{RendererOptions, cpu_backend};

    #[test]
    fn scrgb_has_white_at_203_nits_and_keeps_wide_colours() {
        let light = Image::new(1, 1, Pixels::Linear(vec![[4.0, 1.0, -0.1, 1.0]]));
        let mut settings =
            update!(Settings { tone_map: ToneMap::None, ..Settings::with_size(1, 1) });
        (settings.tone.display, settings.tone.scrgb) = (DisplaySpace::Pq, true);
        let mut backend = cpu_backend(&RendererOptions::default()).unwrap();
        backend.draw(&post::frame_for_image(&light, &settings)).unwrap();
        let words = backend.read_output().unwrap().words.into_owned();
        let expected = [812.0, 203.0, -20.3, 80.0].map(|nits| f16::from_f32(nits / 80.0));
        assert_eq!(bytemuck::cast_slice::<_, f16>(&words), expected);
    }
}
