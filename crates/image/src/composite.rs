//! Per-pixel work on the images that a window shows.

use crate::parallel;

/// The heat map's colours at differences of 0, 1, 4, 16 and 64 or more 255ths, as in the report.
pub const HEAT_STOPS: [[u8; 3]; 5] =
    [[0, 0, 4], [80, 18, 123], [182, 54, 121], [251, 136, 97], [252, 253, 191]];

/// The side of the checkerboard's squares, in pixels.
const SQUARE: usize = 12;

/// A colour for each difference, with the largest difference and how many exceed `limit`.
pub fn heat_map(differences: &[f32], limit: f32) -> (Vec<[u8; 4]>, (f32, usize)) {
    let largest = differences.iter().copied().fold(0.0, f32::max);
    let over = differences.iter().filter(|&&difference| difference > limit).count();
    (parallel::map(differences, |&difference| heat(difference)), (largest, over))
}

fn heat(difference: f32) -> [u8; 4] {
    let level = if difference > 1.0 { 1.0 + libm::log2f(difference) / 2.0 } else { difference };
    let low = (level as usize).min(HEAT_STOPS.len() - 2);
    let fraction = (level - low as f32).min(1.0);
    let [red, green, blue] = [0, 1, 2].map(|channel| {
        let [from, to] = [low, low + 1].map(|stop| f32::from(HEAT_STOPS[stop][channel]));
        (from + (to - from) * fraction).round() as u8
    });
    [red, green, blue, 255]
}

/// Makes straight-alpha pixels opaque.
pub fn over_checkerboard(pixels: &mut [[u8; 4]], width: usize) {
    parallel::run(pixels.chunks_mut(width).enumerate(), |(y, row)| {
        for (x, pixel) in row.iter_mut().enumerate().filter(|(_, pixel)| pixel[3] < 255) {
            let behind = if (x / SQUARE + y / SQUARE).is_multiple_of(2) { 0x70 } else { 0x90 };
            let alpha = u32::from(pixel[3]);
            *pixel = pixel
                .map(|code| ((u32::from(code) * alpha + behind * (255 - alpha) + 127) / 255) as u8);
            pixel[3] = 255;
        }
    });
}

/// Blends a premultiplied RGBA overlay, which may be empty, over opaque pixels, into `0x00rrggbb`.
pub fn overlay_to_xrgb(pixels: &[[u8; 4]], overlay: &[u32], output: &mut [u32]) {
    let count = output.len().min(pixels.len());
    parallel::for_each_mut(&mut output[..count], |index, output| {
        *output = blend(overlay.get(index).map_or(0, |&over| over), pixels[index]);
    });
}

fn blend(over: u32, under: [u8; 4]) -> u32 {
    if over == 0 {
        return u32::from_be_bytes(under) >> 8;
    }
    let over = over.to_le_bytes().map(u32::from);
    let channel =
        |at: usize| (over[at] + (u32::from(under[at]) * (255 - over[3]) + 127) / 255).min(255);
    channel(0) << 16 | channel(1) << 8 | channel(2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_heat_maps_stops_are_where_its_legend_says() {
        for (difference, stop) in [(0.0, 0), (1.0, 1), (4.0, 2), (16.0, 3), (64.0, 4), (255.0, 4)] {
            assert_eq!(heat(difference)[..3], HEAT_STOPS[stop], "{difference}");
        }
    }
}
