//! Any image as 8-bit sRGB or as linear light. Depths, normals and ids are visualised.

use std::borrow::Cow;

use glam::{DVec3, Vec3};

use crate::color::{
    Chromaticity, DisplaySpace, LINEAR_FROM_SRGB8, RgbSpace, rgb_matrix, srgb_from_linear, unorm8,
};
use crate::image::{depth_range, is_hit};
use crate::{Image, Pixels, parallel};

const MISS_COLOR: [u8; 4] = [0, 0, 0, 255];

impl Image {
    /// The image as an sRGB display would show it.
    ///
    /// Light is clipped to that display's range. Depth runs from white (nearest) to dark grey (farthest),
    /// normals map -1..1 to 0..255, and each id has a colour of its own; all three are black
    /// where nothing is hit.
    pub fn to_srgb8(&self) -> Cow<'_, [[u8; 4]]> {
        Cow::Owned(match self.pixels() {
            Pixels::Srgb8(pixels) => return Cow::Borrowed(pixels),
            Pixels::Coded8(..) | Pixels::Coded16(..) | Pixels::Linear(_) => {
                parallel::map(&self.to_linear(), encode)
            }
            Pixels::Depth(depths) => {
                depth_greys(depths, self.depth_range.unwrap_or_else(|| depth_range(depths)))
            }
            Pixels::Normal(normals) => parallel::map(normals, normal_color),
            Pixels::Id(ids) => parallel::map(ids, id_color),
        })
    }

    /// The colours of the image in linear Rec. 709, with straight alpha.
    #[doc(hidden)]
    pub fn to_linear(&self) -> Cow<'_, [[f32; 4]]> {
        match self.pixels() {
            Pixels::Linear(pixels) => Cow::Borrowed(pixels),
            Pixels::Coded8(display, codes) => Cow::Owned(decode_codes(*display, codes, u8::MAX)),
            Pixels::Coded16(display, codes) => Cow::Owned(decode_codes(*display, codes, u16::MAX)),
            _ => Cow::Owned(parallel::map(&self.to_srgb8(), decode)),
        }
    }
}

fn encode(&[red, green, blue, alpha]: &[f32; 4]) -> [u8; 4] {
    let [red, green, blue] = [red, green, blue].map(|value| unorm8(srgb_from_linear(value)));
    [red, green, blue, unorm8(alpha)]
}

fn decode(&[red, green, blue, alpha]: &[u8; 4]) -> [f32; 4] {
    let [red, green, blue] = [red, green, blue].map(|code| LINEAR_FROM_SRGB8[usize::from(code)]);
    [red, green, blue, f32::from(alpha) / 255.0]
}

fn decode_codes<T: Copy + Sync + Into<usize>>(
    display: DisplaySpace,
    codes: &[[T; 4]],
    max_code: T,
) -> Vec<[f32; 4]> {
    let fraction = |code: usize| code as f64 / max_code.into() as f64;
    let decoded: Vec<_> =
        (0..=max_code.into()).map(|code| display.curve().decode(fraction(code))).collect();
    let rec_709_from_display = rgb_matrix(&display.gamut(), &RgbSpace::REC_709);
    let pixel = |&[red, green, blue, alpha]: &[T; 4]| {
        let light =
            display.to_display_light([red, green, blue].map(|code| decoded[code.into()]).into());
        let light = rec_709_from_display * DVec3::from_array(light.into());
        light.extend(fraction(alpha.into())).as_vec4().to_array()
    };
    parallel::map(codes, pixel)
}

/// Converts linear light from the primaries that a file names, as the x and y of red, green, blue
/// and white. Some programs write zeros there, and mean Rec. 709.
pub fn convert_to_rec_709(pixels: &mut [[f32; 4]], stated: [f32; 8]) {
    let is_rec_709 =
        stated.iter().zip(chromaticities(RgbSpace::REC_709)).all(|(a, b)| (a - b).abs() < 1e-3);
    let [red, green, blue, white] =
        [0, 2, 4, 6].map(|x| Chromaticity::new(stated[x].into(), stated[x + 1].into()));
    let Some(space) = RgbSpace::new([red, green, blue], white).ok().filter(|_| !is_rec_709) else {
        return;
    };
    let rec_709_from_file = rgb_matrix(&space, &RgbSpace::REC_709).as_mat3();
    parallel::for_each_mut(pixels, |_, pixel| {
        (rec_709_from_file * Vec3::from_slice(pixel)).write_to_slice(pixel);
    });
}

/// The x and y of red, green, blue and white, as files have them.
pub fn chromaticities(space: RgbSpace) -> [f32; 8] {
    let [red, green, blue] = space.primaries();
    let points = [red, green, blue, space.white()].map(|point| [point.x, point.y]);
    std::array::from_fn(|index| points.as_flattened()[index] as f32)
}

fn depth_greys(depths: &[f32], [near, far]: [f32; 2]) -> Vec<[u8; 4]> {
    /// Light enough to stand out from the black of a miss.
    const FARTHEST_GREY: f32 = 0.2;

    // The floor keeps the rounding noise of a wall seen head-on from filling the whole scale.
    let range = (far - near).max(far.abs() * 1e-3);
    let grey = |&depth: &f32| {
        let grey = unorm8(1.0 - (1.0 - FARTHEST_GREY) * (depth - near) / range);
        if is_hit(depth) { [grey, grey, grey, 255] } else { MISS_COLOR }
    };
    parallel::map(depths, grey)
}

fn normal_color(&normal: &[f32; 3]) -> [u8; 4] {
    let [x, y, z] = normal.map(|component| unorm8(component * 0.5 + 0.5));
    if normal == [0.0; 3] { MISS_COLOR } else { [x, y, z, 255] }
}

/// Steps through the colour cube by Roberts' R3 sequence, which keeps nearby ids far apart.
fn id_color(&id: &u32) -> [u8; 4] {
    const STEPS: [u32; 3] = [0xd1b5_4a33, 0xabc9_8389, 0x8cb9_2ba7];
    let [red, green, blue] = STEPS.map(|step| 64 + ((id.wrapping_mul(step) >> 24) * 3 / 4) as u8);
    if id == 0 { MISS_COLOR } else { [red, green, blue, 255] }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn every_code_survives_the_trip_through_linear_light() {
        for code in 0..=255 {
            assert_eq!(encode(&decode(&[code; 4])), [code; 4]);
        }
        assert_eq!(encode(&[7.0, -1.0, f32::NAN, 0.5]), [255, 0, 0, 128]);
    }

    #[test]
    fn depth_runs_from_white_to_grey_and_misses_are_black() {
        let greys = |depths| {
            depth_greys(depths, depth_range(depths))
                .iter()
                .map(|pixel| pixel[0])
                .collect::<Vec<_>>()
        };
        assert_eq!(greys(&[2.0, 3.0, 4.0, 0.0]), [255, 153, 51, 0]);
        assert_eq!(greys(&[5.0, 5.000_001]), [255, 255]);
        assert_eq!(greys(&[0.0]), [0]);
    }

    #[test]
    fn normals_and_ids_have_telling_colours() {
        assert_eq!(normal_color(&[0.0, -1.0, 0.0]), [128, 0, 128, 255]);
        assert_eq!(normal_color(&[0.0; 3]), MISS_COLOR);
        let colors: HashSet<_> = (0..10_000).map(|id| id_color(&id)).collect();
        assert_eq!(colors.len(), 10_000);
    }
}
