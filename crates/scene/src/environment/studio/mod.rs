//! The built-in environment. `rig.rs` defines it, and `prefiltered.bin` holds the result, so that
//! it is ready at start. After a change to the rig or to the filters, write that file again with
//!
//! ```sh
//! TWINFRAME_REGENERATE=1 cargo test -p twinframe-scene prefiltered_studio_is_current
//! ```
//!
//! The studio is grey, so the file has one channel: nine irradiance coefficients as `f32`, then
//! the texels of each level as `f16`, all little-endian.

#[cfg(test)]
mod rig;

use glam::Vec3;
use half::f16;
use twinframe_image::{Bitmap, Texels};

use super::Environment;
use super::prefilter::SMALLEST_SIZE;

/// The soft edges of the boxes span several texels of this, and all levels fit a core's cache.
const SIZE: usize = 128;

const PREFILTERED: &[u8] = include_bytes!("prefiltered.bin");

pub fn unpack() -> Environment {
    let (coefficients, texels) = PREFILTERED.split_at(9 * size_of::<f32>());
    let coefficient = |term: usize| f32::from_le_bytes(coefficients.as_chunks().0[term]);
    let mut greys = texels.as_chunks().0.iter().map(|&bytes| f16::from_le_bytes(bytes));
    let levels = (0..=(SIZE / SMALLEST_SIZE).ilog2()).map(|level| {
        let size = SIZE >> level;
        let texels = greys.by_ref().take(6 * size * size).map(|grey| [grey, grey, grey, f16::ONE]);
        Bitmap { width: size as u32, height: size as u32, texels: Texels::Half(texels.collect()) }
    });
    Environment::new(levels, std::array::from_fn(|term| Vec3::splat(coefficient(term))))
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::super::irradiance::evaluate;
    use super::super::tests::{cube_of, directions, halves};
    use super::*;

    fn pack(studio: &Environment) -> Vec<u8> {
        let coefficients = studio.irradiance.iter().flat_map(|term| term.x.to_le_bytes());
        let texels = studio.specular.levels.iter().flat_map(|level| halves(level));
        coefficients.chain(texels.flat_map(|texel| texel[0].to_le_bytes())).collect()
    }

    #[test]
    fn prefiltered_studio_is_current() {
        let boxes = rig::softboxes();
        let base = cube_of(SIZE, |direction| Vec3::splat(rig::radiance(&boxes, direction)));
        let fresh = pack(&Environment::from_cube(base));
        if std::env::var_os("TWINFRAME_REGENERATE").is_some() {
            let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(file!());
            std::fs::write(source.with_file_name("prefiltered.bin"), fresh).unwrap();
        } else {
            let is_current = fresh == PREFILTERED && fresh == pack(&unpack());
            assert!(is_current, "stale: run this test with TWINFRAME_REGENERATE=1");
        }
    }

    fn white_matte(normal: Vec3) -> f32 {
        evaluate(&Environment::studio().irradiance, normal).x
    }

    #[test]
    fn white_matte_is_neither_blown_out_nor_lost_in_shadow() {
        let shades: Vec<_> = directions(16).map(white_matte).collect();
        assert!(shades.iter().all(|shade| (0.2..1.15).contains(shade)));
        assert!(shades.iter().any(|&shade| shade > 0.9));
    }

    #[test]
    fn faces_of_a_box_that_meet_differ_in_shade() {
        let faces = || Vec3::AXES.into_iter().flat_map(|axis| [axis, -axis]);
        for one in faces() {
            for other in faces().filter(|other| other.dot(one) == 0.0) {
                let (a, b) = (white_matte(one), white_matte(other));
                assert!(a.max(b) > 1.15 * a.min(b), "{one} is {a} and {other} is {b}");
            }
        }
    }
}
