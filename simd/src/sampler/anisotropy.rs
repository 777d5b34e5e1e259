//! Anisotropic filtering by the Vulkan specification's example: the mean of evenly spaced reads
//! along the longer side of a pixel's footprint, from the level that suits their spacing.

use super::filter::filter;
use super::footprint::{lod_of_squared, squared_sides};
use super::levels::flat_point;
use super::{Channels, Fetch, MipFootprints};
use crate::{Floats, Mask, Row, kernel};

kernel! {
    pub fn read(simd: S, fetch: &Fetch, coordinates: &[Row; 6], outputs: &mut [Row]) {
        let mut loaded = [simd.float(0.0); 6];
        for (value, row) in loaded.iter_mut().zip(coordinates) {
            *value = simd.load_floats(row);
        }
        let [u, v, du_dx, dv_dx, du_dy, dv_dy] = loaded;
        let [along_x, along_y] = squared_sides(simd, fetch.layout.size, [du_dx, dv_dx, du_dy, dv_dy]);
        let (longer, is_x) = (along_x.max(along_y), along_y.le(along_x));
        let (du, dv) = (is_x.select(du_dx, du_dy), is_x.select(dv_dx, dv_dy));

        // Reads that are less than a texel apart would add nothing.
        let (one, most) = (simd.float(1.0), simd.float(fetch.sampler.anisotropy.into()));
        let ratio = (longer / along_x.min(along_y).max(one)).sqrt().clamp(one, most);
        let reads = -(-ratio).floor();
        let (lod, share) = (lod_of_squared(simd, longer / (ratio * ratio)), one / reads);

        let rows = destinations(fetch.channels);
        let (mut sums, mut levels) = ([Row::ZERO; MOST_CHANNELS], MipFootprints::default());
        for read in 0..fetch.sampler.anisotropy {
            let is_wanted = simd.float(read.into()).lt(reads);
            if !is_wanted.any() {
                break;
            }
            let along = simd.float(f32::from(read) + 0.5).mul_sub(share, simd.float(0.5));
            let point = flat_point(simd, fetch, du.mul_add(along, u), dv.mul_add(along, v));
            levels.find::<S, false>(simd, fetch, point, lod);
            if levels.has_coarse {
                filter::<S, true>(simd, fetch, &levels, outputs);
            } else {
                filter::<S, false>(simd, fetch, &levels, outputs);
            }
            for (sum, row) in sums.iter_mut().zip(rows.clone()) {
                let before = simd.load_floats(sum);
                let after = simd.load_floats(&outputs[row]).mul_add(share, before);
                *sum = is_wanted.select(after, before).row();
            }
        }
        for (sum, row) in sums.iter().zip(rows) {
            outputs[row] = *sum;
        }
    }
}

/// Four for each of more textures than any shader reads at one place.
const MOST_CHANNELS: usize = 96;

fn destinations(channels: &Channels) -> impl Iterator<Item = usize> + Clone {
    let (windows, floats) = match *channels {
        Channels::Fixed(ref windows) => (windows.as_slice(), 0..0),
        Channels::Float { first_destination: first }
        | Channels::LinearImage { first_destination: first, .. } => (&[][..], first..first + 4),
    };
    windows.iter().flat_map(|window| window.destinations.iter().copied()).chain(floats)
}
