//! Lines and labels over a picture, as pixels or as SVG.

use base64::prelude::{BASE64_STANDARD, Engine};
use glam::DVec2;
use twinframe::{Image, ImageFormat, Pixels};

use super::letters;
use super::spaces::hex;
use crate::failure::Result;

/// sRGB.
pub type Color = [u8; 3];

/// The part of a label that stands at its place.
#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

pub struct Canvas {
    background: Image,
    strokes: Vec<Stroke>,
}

/// A line with round ends, so one that goes nowhere is a dot.
struct Stroke {
    points: Vec<DVec2>,
    width: f64,
    color: Color,
}

impl Canvas {
    pub fn new(background: Image) -> Self {
        Self { background, strokes: Vec::new() }
    }

    pub fn stroke(&mut self, points: Vec<DVec2>, width: f64, color: Color) {
        self.strokes.push(Stroke { points, width, color });
    }

    pub fn label(&mut self, place: DVec2, anchor: Anchor, text: &str, color: Color) {
        let before = match anchor {
            Anchor::Start => 0.0,
            Anchor::Middle => 0.5,
            Anchor::End => 1.0,
        };
        let corner = place - letters::size(text) * DVec2::new(before, 0.5);
        for points in letters::strokes(text) {
            self.stroke(points.iter().map(|point| corner + *point).collect(), 1.3, color);
        }
    }

    pub fn to_image(&self) -> Result<Image> {
        let (width, height) = (self.background.width(), self.background.height());
        let mut pixels = self.background.to_srgb8().into_owned();
        for stroke in &self.strokes {
            for ends in stroke.points.windows(2) {
                stroke.draw(ends[0], ends[1], &mut pixels, width);
            }
        }
        Ok(Image::from_pixels(width, height, Pixels::Srgb8(pixels))?)
    }

    pub fn to_svg(&self) -> Result<String> {
        let (width, height) = (self.background.width(), self.background.height());
        let png = BASE64_STANDARD.encode(self.background.encode(ImageFormat::Png)?);
        let strokes: String = self.strokes.iter().map(Stroke::to_svg).collect();
        Ok(format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">
<title>CIE 1931 chromaticity diagram</title>
<image width="{width}" height="{height}" href="data:image/png;base64,{png}"/>
<g fill="none" stroke-linecap="round" stroke-linejoin="round">
{strokes}</g>
</svg>
"#
        ))
    }
}

impl Stroke {
    /// A pixel is covered as far as its middle lies within half a pixel of the line's edge.
    fn draw(&self, start: DVec2, end: DVec2, pixels: &mut [[u8; 4]], width: u32) {
        let reach = self.width / 2.0 + 0.5;
        let size = DVec2::new(width.into(), (pixels.len() / width as usize) as f64);
        let low = (start.min(end) - reach).as_uvec2();
        let high = (start.max(end) + reach).ceil().min(size).as_uvec2();
        let along = end - start;
        for (x, y) in (low.y..high.y).flat_map(|y| (low.x..high.x).map(move |x| (x, y))) {
            let offset = DVec2::new(x.into(), y.into()) + 0.5 - start;
            let share = (offset.dot(along) / along.length_squared().max(1e-12)).clamp(0.0, 1.0);
            let coverage = (reach - offset.distance(along * share)).clamp(0.0, 1.0);
            for (code, ink) in pixels[(y * width + x) as usize].iter_mut().zip(self.color) {
                *code =
                    (f64::from(*code) * (1.0 - coverage) + f64::from(ink) * coverage).round() as u8;
            }
        }
    }

    fn to_svg(&self) -> String {
        let points: Vec<_> =
            self.points.iter().map(|point| format!("{:.1},{:.1}", point.x, point.y)).collect();
        let (points, color, width) = (points.join(" "), hex(self.color), self.width);
        format!("<polyline points=\"{points}\" stroke=\"{color}\" stroke-width=\"{width}\"/>\n")
    }
}
