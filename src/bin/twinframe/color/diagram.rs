//! The CIE 1931 chromaticity diagram, with gamuts, the black bodies and the given colours.

use std::path::Path;

use glam::DVec2;
use twinframe::{Chromaticity, Image, Pixels, RgbSpace, Spectrum, Xyz, write_atomically};

use super::canvas::{Anchor, Canvas, Color};
use super::samples::Sample;
use super::spaces::shown;
use crate::failure::Result;
use crate::files::has_extension;

const SIZE: [u32; 2] = [900, 1000];
/// Where x and y are 0, in pixels.
const ORIGIN: DVec2 = DVec2::new(75.0, 930.0);
/// From chromaticity to pixels, whose rows run down.
const SCALE: DVec2 = DVec2::new(1000.0, -1000.0);
/// The last of the grid's lines along x and y, in tenths.
const TENTHS: [u32; 2] = [8, 9];

const INK: Color = [0x20; 3];
const GRID: Color = [0xe0; 3];
const PAPER: Color = [0xff; 3];

const GAMUTS: [(&str, RgbSpace, Color); 4] = [
    ("REC. 709", RgbSpace::REC_709, INK),
    ("P3", RgbSpace::DISPLAY_P3, [0xa0, 0x10, 0x10]),
    ("ADOBE RGB", RgbSpace::ADOBE_RGB, [0x10, 0x30, 0xc0]),
    ("REC. 2020", RgbSpace::REC_2020, [0x80, 0x10, 0x90]),
];
const LABELLED_WAVELENGTHS: [u32; 15] =
    [380, 460, 470, 480, 490, 500, 510, 520, 530, 540, 560, 580, 600, 620, 700];

pub fn save(samples: &[Sample], path: &Path, warnings: &mut Vec<String>) -> Result<()> {
    let locus: Vec<_> = (380..=700).map(|wavelength| on_locus(wavelength.into())).collect();
    let mut canvas = Canvas::new(grid_and_colors(&locus)?);
    axes(&mut canvas);
    wavelengths(&mut canvas, locus);
    gamuts(&mut canvas);
    black_bodies(&mut canvas)?;
    for (number, sample) in (1..).zip(samples) {
        let point = sample.color.chromaticity();
        if !((0.0..=0.8).contains(&point.x) && (0.0..=0.9).contains(&point.y)) {
            warnings.push(format!("{} lies off the diagram", sample.name));
        }
        for (color, diameter) in [(INK, 20.0), (PAPER, 17.0), (shown(sample.color), 13.0)] {
            canvas.stroke(vec![place(point); 2], diameter, color);
        }
        let beside = place(point) + DVec2::new(13.0, -12.0);
        canvas.label(beside, Anchor::Start, &number.to_string(), INK);
    }
    if has_extension(path, &["svg"]) {
        Ok(write_atomically(path, canvas.to_svg()?.as_bytes())?)
    } else {
        Ok(canvas.to_image()?.save(path)?)
    }
}

fn place(Chromaticity { x, y }: Chromaticity) -> DVec2 {
    ORIGIN + SCALE * DVec2::new(x, y)
}

fn at_tenths(x: u32, y: u32) -> DVec2 {
    place(Chromaticity::new(f64::from(x) / 10.0, f64::from(y) / 10.0))
}

fn on_locus(wavelength: f64) -> DVec2 {
    place(Xyz::of_wavelength(wavelength).chromaticity())
}

/// The horseshoe has each chromaticity as bright as sRGB shows it, paled so that marks stand out.
fn grid_and_colors(locus: &[DVec2]) -> Result<Image> {
    let (low, high) = (at_tenths(0, TENTHS[1]), at_tenths(TENTHS[0], 0));
    let mut pixels = Vec::new();
    for row in 0..SIZE[1] {
        let y = f64::from(row) + 0.5;
        let edges = locus.iter().zip(locus.iter().cycle().skip(1));
        let crossings = edges
            .filter(|(a, b)| (a.y < y) != (b.y < y))
            .map(|(a, b)| a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y));
        let inside =
            crossings.fold(f64::MAX..f64::MIN, |span, x| span.start.min(x)..span.end.max(x));
        for column in 0..SIZE[0] {
            let pixel = DVec2::new(f64::from(column) + 0.5, y);
            let is_on_grid =
                pixel.clamp(low, high) == pixel && ((pixel - low) % 100.0).min_element() < 1.0;
            let [red, green, blue] = if inside.contains(&pixel.x) {
                let point = (pixel - ORIGIN) / SCALE;
                let color = Chromaticity::new(point.x, point.y).to_xyz();
                shown(color).map(|code| 64 + (u16::from(code) * 3 / 4) as u8)
            } else if is_on_grid {
                GRID
            } else {
                PAPER
            };
            pixels.push([red, green, blue, u8::MAX]);
        }
    }
    Ok(Image::from_pixels(SIZE[0], SIZE[1], Pixels::Srgb8(pixels))?)
}

fn axes(canvas: &mut Canvas) {
    let [right, top] = TENTHS;
    let corners = [(0, 0), (right, 0), (right, top), (0, top), (0, 0)];
    canvas.stroke(corners.map(|(x, y)| at_tenths(x, y)).into(), 1.0, [0x90; 3]);
    for x in 0..=right {
        let below = at_tenths(x, 0) + DVec2::new(0.0, 26.0);
        canvas.label(below, Anchor::Middle, &format!("0.{x}"), INK);
    }
    for y in 0..=top {
        canvas.label(at_tenths(0, y) - DVec2::new(38.0, 0.0), Anchor::End, &format!("0.{y}"), INK);
    }
    canvas.label(at_tenths(right / 2, 0) + DVec2::new(50.0, 46.0), Anchor::Middle, "x", INK);
    canvas.label(at_tenths(0, top / 2) - DVec2::new(56.0, 50.0), Anchor::Middle, "y", INK);
}

fn wavelengths(canvas: &mut Canvas, mut locus: Vec<DVec2>) {
    locus.push(locus[0]);
    canvas.stroke(locus, 2.0, INK);
    for wavelength in LABELLED_WAVELENGTHS {
        let point = on_locus(wavelength.into());
        // The ends of the locus stand still, so their direction is that of a point further in.
        let moving = f64::from(wavelength.clamp(440, 650));
        let outward = (on_locus(moving - 1.0) - on_locus(moving + 1.0)).normalize().perp();
        canvas.stroke(vec![point, point + 6.0 * outward], 1.5, INK);
        let middle = point + outward * DVec2::new(23.0, 16.0);
        canvas.label(middle, Anchor::Middle, &wavelength.to_string(), INK);
    }
}

fn gamuts(canvas: &mut Canvas) {
    for (row, (name, space, color)) in (0..).zip(GAMUTS) {
        let [red, green, blue] = space.primaries().map(place);
        canvas.stroke(vec![red, green, blue, red], 1.8, color);
        let key = at_tenths(6, 9) + DVec2::new(14.0, 20.0 + 20.0 * f64::from(row));
        canvas.stroke(vec![key, key + DVec2::new(36.0, 0.0)], 2.5, color);
        canvas.label(key + DVec2::new(46.0, 0.0), Anchor::Start, name, color);
    }
    let white = place(Chromaticity::D65);
    canvas.stroke(vec![white; 2], 6.0, INK);
    canvas.label(white + DVec2::new(-6.0, -11.0), Anchor::End, "D65", INK);
}

fn black_bodies(canvas: &mut Canvas) -> Result<()> {
    const GREY: Color = [0x50; 3];
    let point = |kelvin: f64| Ok(place(Spectrum::black_body(kelvin)?.color(None).chromaticity()));
    // Even steps of the temperature's reciprocal are about even on the diagram.
    let curve = (1..=50).map(|step| point(50_000.0 / f64::from(step))).collect::<Result<_>>()?;
    canvas.stroke(curve, 1.2, GREY);
    for kelvin in [3000.0, 5000.0, 10_000.0] {
        let point = point(kelvin)?;
        canvas.stroke(vec![point; 2], 5.0, GREY);
        canvas.label(point + DVec2::new(-4.0, 15.0), Anchor::Start, &format!("{kelvin} K"), GREY);
    }
    Ok(())
}
