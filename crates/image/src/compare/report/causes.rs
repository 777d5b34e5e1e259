//! The part of the page that shows why pixels differ.

use twinframe_base::Result;

use super::{data_url, escape, fill};
use crate::compare::{Cause, Comparison, WorstRegion, format_decimal};
use crate::{Image, Region};

const SECTION: &str = include_str!("causes.html");
const REGION: &str = include_str!("region.html");

/// Empty unless some pixels have causes. `pictures` are as the page shows them.
pub fn section(comparison: &Comparison, pictures: [&[[u8; 4]]; 2]) -> Result<String> {
    if comparison.pixel_causes.is_empty() {
        return Ok(String::new());
    }
    let [a, b] = pictures.map(|pixels| comparison.picture(pixels.to_vec()));
    let map = comparison.picture(map(comparison, pictures[1]));
    let count = |(&cause, &pixels): (&Cause, &usize)| {
        let percent = format_decimal(100.0 * pixels as f64 / comparison.differing_pixels as f64, 1);
        format!(
            "      <li>{}<span class=\"number\">{pixels}</span>\
             <span class=\"number\">{percent}%</span><span class=\"note\">{}</span></li>\n",
            label(cause),
            legend(cause).1
        )
    };
    let regions = comparison.worst_regions.iter().flatten().map(|it| region(it, [&a, &b, &map]));
    let fields = [
        ("map", data_url(&map)?),
        ("counts", comparison.causes.iter().flatten().map(count).collect()),
        ("regions", regions.collect::<Result<_>>()?),
    ];
    Ok(fill(SECTION, &fields))
}

/// Each differing pixel in its cause's colour, over a dim grey copy of a picture.
fn map(comparison: &Comparison, picture: &[[u8; 4]]) -> Vec<[u8; 4]> {
    let dim = |pixel: &[u8; 4]| {
        let [red, green, blue, alpha] = pixel.map(u32::from);
        let grey = ((red + 2 * green + blue) * alpha / (4 * 3 * 255)) as u8;
        [grey, grey, grey, 255]
    };
    let mut map: Vec<_> = picture.iter().map(dim).collect();
    for &(index, cause) in &comparison.pixel_causes {
        map[index][..3].copy_from_slice(&legend(cause).0);
    }
    map
}

fn region(worst: &WorstRegion, [a, b, map]: [&Image; 3]) -> Result<String> {
    let area = Region::new(worst.x, worst.y, worst.width, worst.height);
    let crop = |image: &Image| data_url(&image.view().cropped(area)?.to_image());
    let fields = [
        ("x", worst.pixel[0].to_string()),
        ("y", worst.pixel[1].to_string()),
        ("a", crop(a)?),
        ("b", crop(b)?),
        ("map", crop(map)?),
        ("cause", label(worst.cause)),
        ("extent", worst.extent()),
        ("surface", escape(&worst.subject())),
    ];
    Ok(fill(REGION, &fields))
}

fn label(cause: Cause) -> String {
    let [red, green, blue] = legend(cause).0;
    format!("<b class=\"cause\" style=\"--cause: rgb({red} {green} {blue})\">{cause}</b>")
}

/// A cause's colour and meaning. The palette is Okabe and Ito's, for colour-blind readers.
fn legend(cause: Cause) -> ([u8; 3], &'static str) {
    match cause {
        Cause::Coverage => ([86, 180, 233], "an edge falls on the other side of a sample"),
        Cause::DepthOrder => ([213, 94, 0], "the other of two surfaces is in front"),
        Cause::Texturing => ([240, 228, 66], "the base colour or the mapped normal differs"),
        Cause::Shading => ([204, 121, 167], "the same surface gives other light"),
        Cause::Tone => ([0, 158, 115], "the same light gives other codes"),
    }
}
