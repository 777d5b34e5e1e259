//! Runs the tone and output passes on a picture that is already there.

use super::{Renderer, output};
use crate::error::Result;
use crate::image::Image;
use crate::passes::display;
use crate::scene::{Pass, Settings};

impl Renderer {
    /// Takes an image's light through the passes that finish a render: exposure, glare, the tone
    /// map, the backdrop, the display's encoding and the region. The size in `settings` is ignored.
    /// Depths, normals and ids are only cropped.
    ///
    /// ```
    /// use twinframe::{Image, Pixels, Renderer, RendererOptions, Settings, ToneMap};
    ///
    /// let light = Image::from_pixels(1, 1, Pixels::Linear(vec![[0.25, 0.5, 0.0, 1.0]]))?;
    /// let mut settings = Settings::default();
    /// (settings.exposure, settings.tone_map) = (1.0, ToneMap::None);
    /// let shown = Renderer::new(&RendererOptions::default())?.develop(&light, &settings)?;
    /// assert_eq!(shown.pixels(), &Pixels::Srgb8(vec![[188, 255, 0, 255]]));
    /// # Ok::<(), twinframe::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A setting is out of range, the image is too large, or the device failed.
    pub fn develop(&mut self, image: &Image, settings: &Settings) -> Result<Image> {
        let pass = if settings.pass == Pass::Albedo { Pass::Albedo } else { Pass::Color };
        let settings =
            Settings { width: image.width(), height: image.height(), pass, ..settings.clone() };
        settings.check()?;
        if !image.pixels().is_color() {
            return Ok(image.clone().cropped_to(settings.tone.region));
        }
        let frame = display::frame_for_picture(image, &settings);
        frame.validate()?;
        self.backend.draw(&frame)?;
        Ok(output::image(self.backend.read_output()?, &settings))
    }
}

#[cfg(test)]
mod tests {
    use half::f16;

    use super::*;
    use crate::color::DisplaySpace;
    use crate::image::Pixels;
    use crate::renderer::choice::{BackendKind, RendererOptions};
    use crate::scene::settings::tone::ToneMap;

    #[test]
    fn scrgb_has_white_at_203_nits_and_keeps_wide_colours() {
        let light = Image::new(1, 1, Pixels::Linear(vec![[4.0, 1.0, -0.1, 1.0]]));
        let mut settings = Settings { tone_map: ToneMap::None, ..Settings::with_size(1, 1) };
        (settings.tone.display, settings.tone.scrgb) = (DisplaySpace::Pq, true);
        let mut renderer = Renderer::new(&RendererOptions::with_backend(BackendKind::Cpu)).unwrap();
        renderer.backend.draw(&display::frame_for_picture(&light, &settings)).unwrap();
        let words = renderer.backend.read_output().unwrap().words.into_owned();
        let expected = [812.0, 203.0, -20.3, 80.0].map(|nits| f16::from_f32(nits / 80.0));
        assert_eq!(bytemuck::cast_slice::<_, f16>(&words), expected);
    }
}
