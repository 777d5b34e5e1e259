//! A comparison as one HTML page that needs no other file.

mod causes;

use base64::prelude::{BASE64_STANDARD, Engine};
use twinframe_base::Result;

use super::{Comparison, DeltaE, format_decimal};
use crate::color::unorm8;
use crate::{Image, ImageFormat, Pixels};

const PAGE: &str = include_str!("page.html");
const STYLE: &str = include_str!("style.css");
const SCRIPT: &str = include_str!("script.js");

impl Comparison<'_> {
    /// A self-contained web page with a wipe between the pictures, a heat map of their difference
    /// and a read-out of the pixel under the pointer. After [`Self::explain`] it also has a map of
    /// the causes, and the worst regions. The names label the pictures, and are shown as plain text
    /// whatever they hold.
    pub fn html_report(&self, name_a: &str, name_b: &str) -> Result<String> {
        let [a, b] = self.images.map(Image::to_srgb8);
        let psnr = self.psnr.map_or("∞".to_owned(), |decibels| format!("{decibels:.1}"));
        let delta_e = |found: Option<DeltaE>| {
            found.map_or("–".to_owned(), |found| format!("{:.2}", found.mean))
        };
        let fields = [
            ("style", STYLE.to_owned()),
            ("script", SCRIPT.to_owned()),
            ("name_a", escape(name_a)),
            ("name_b", escape(name_b)),
            ("verdict", if self.passed { "Passed" } else { "Failed" }.to_owned()),
            ("width", self.images[0].width().to_string()),
            ("height", self.images[0].height().to_string()),
            ("differing_percent", format_decimal(self.differing_fraction * 100.0, 3)),
            ("allowed_percent", format_decimal(self.tolerance.max_differing * 100.0, 3)),
            ("differing_pixels", self.differing_pixels.to_string()),
            ("covered_pixels", self.covered_pixels.to_string()),
            ("tolerance", format_decimal(self.tolerance.channel, 3)),
            ("max_difference", format_decimal(self.max_difference, 3)),
            ("psnr", psnr),
            ("mean_flip", format!("{:.4}", self.mean_flip)),
            ("delta_e_76", delta_e(self.delta_e_76)),
            ("delta_e_2000", delta_e(self.delta_e_2000)),
            ("picture_a", self.data_url(a.to_vec())?),
            ("picture_b", self.data_url(b.to_vec())?),
            ("opaque_a", self.opaque_copy(&a)?),
            ("opaque_b", self.opaque_copy(&b)?),
            ("measures", self.data_url(self.measures())?),
            ("causes", causes::section(self, [&a, &b])?),
        ];
        Ok(fill(PAGE, &fields))
    }

    /// For the script: red is the difference, green FLIP, and blue 0 unless the pixel differs.
    /// Then it is 1, or from 2 on the pixel's cause.
    fn measures(&self) -> Vec<[u8; 4]> {
        let pixel = |(&difference, &flip): (&f32, &f32)| {
            let differs = difference > self.tolerance.channel;
            [difference.ceil() as u8, unorm8(flip), u8::from(differs), 255]
        };
        let mut measures: Vec<_> = self.differences.iter().zip(&self.flip).map(pixel).collect();
        self.pixel_causes.iter().for_each(|&(index, cause)| measures[index][2] = 2 + cause as u8);
        measures
    }

    /// A canvas premultiplies, which spoils the colours of translucent pixels for the read-out.
    /// Such a picture is sent again without alpha; any other gives an empty string.
    fn opaque_copy(&self, pixels: &[[u8; 4]]) -> Result<String> {
        if pixels.iter().all(|pixel| pixel[3] == 255) {
            return Ok(String::new());
        }
        self.data_url(pixels.iter().map(|&[red, green, blue, _]| [red, green, blue, 255]).collect())
    }

    fn data_url(&self, pixels: Vec<[u8; 4]>) -> Result<String> {
        data_url(&self.picture(pixels))
    }

    fn picture(&self, pixels: Vec<[u8; 4]>) -> Image {
        Image::new(self.images[0].width(), self.images[0].height(), Pixels::Srgb8(pixels))
    }
}

fn data_url(image: &Image) -> Result<String> {
    Ok(format!("data:image/png;base64,{}", BASE64_STANDARD.encode(image.encode(ImageFormat::Png)?)))
}

/// Replaces each `{{field}}` in one pass, so that a name which looks like a field stays a name.
fn fill(template: &str, fields: &[(&str, String)]) -> String {
    let mut pieces = template.split("{{");
    let mut page = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (name, text) = piece.split_once("}}").expect("the template closes its fields");
        let field = fields.iter().find(|field| field.0 == name);
        page += &field.expect("the template names only known fields").1;
        page += text;
    }
    page
}

fn escape(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    entities.iter().fold(text.to_owned(), |text, &(from, to)| text.replace(from, to))
}
