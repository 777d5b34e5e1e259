//! The filters, which turn decompressed elements into what accessors expect.

use std::f32::consts::FRAC_1_SQRT_2;

use glam::Vec3;
use twinframe_base::{Result, bail};

pub fn apply(filter: &str, stride: usize, bytes: &mut [u8]) -> Result<()> {
    match (filter, stride) {
        ("" | "NONE", _) => {}
        ("OCTAHEDRAL", 4) => map_bytes(bytes, |element| octahedral(element, 127.0)),
        ("OCTAHEDRAL", 8) => map_shorts(bytes, |element| octahedral(element, 32767.0)),
        ("QUATERNION", 8) => map_shorts(bytes, quaternion),
        ("COLOR", 4) => map_bytes(bytes, |element| color(element, 0xff)),
        ("COLOR", 8) => map_shorts(bytes, |element| color(element, 0xffff)),
        ("EXPONENTIAL", _) if stride.is_multiple_of(4) => {
            for word in bytes.as_chunks_mut().0 {
                let bits = i32::from_le_bytes(*word);
                *word = libm::ldexpf(((bits << 8) >> 8) as f32, bits >> 24).to_le_bytes();
            }
        }
        _ => bail!("meshopt has no filter \"{filter}\" for elements of {stride} bytes"),
    }
    Ok(())
}

/// Components are sign-extended for the filter, and its results are truncated to their width.
fn map_bytes(bytes: &mut [u8], filter: impl Fn([i32; 4]) -> [i32; 4]) {
    for element in bytes.as_chunks_mut().0 {
        *element = filter(element.map(|byte| (byte as i8).into())).map(|value| value as u8);
    }
}

fn map_shorts(bytes: &mut [u8], filter: impl Fn([i32; 4]) -> [i32; 4]) {
    for element in bytes.as_chunks_mut::<2>().0.as_chunks_mut().0 {
        let values = filter(element.map(|short| i16::from_le_bytes(short).into()));
        *element = values.map(|value| (value as u16).to_le_bytes());
    }
}

/// To the nearest, and halves away from zero.
fn round(value: f32) -> i32 {
    (value + 0.5f32.copysign(value)) as i32
}

fn octahedral([x, y, one, kept]: [i32; 4], largest: f32) -> [i32; 4] {
    let (x, y) = (x as f32, y as f32);
    let z = one as f32 - x.abs() - y.abs();
    let fold = z.min(0.0);
    let direction = Vec3::new(x - fold.copysign(x), y - fold.copysign(y), z);
    let [x, y, z] = (direction * (largest / direction.length())).to_array().map(round);
    [x, y, z, kept]
}

/// The largest component is left out; the fourth number says which it was, and gives the scale.
fn quaternion([x, y, z, last]: [i32; 4]) -> [i32; 4] {
    let rest = Vec3::new(x as f32, y as f32, z as f32) * (FRAC_1_SQRT_2 / (last | 3) as f32);
    let largest = (1.0 - rest.length_squared()).max(0.0).sqrt();
    let mut rotation = [largest, rest.x, rest.y, rest.z].map(|value| round(value * 32767.0));
    rotation.rotate_right((last & 3) as usize);
    rotation
}

/// YCoCg. The highest set bit of alpha tells how many bits the channels have.
fn color([luma, orange, green, alpha]: [i32; 4], largest: i32) -> [i32; 4] {
    let (luma, alpha) = (luma & largest, alpha & largest);
    let one = (2 << alpha.max(1).ilog2()) - 1;
    let alpha = ((alpha << 1) & one) | (alpha & 1);
    let scale = largest as f32 / one as f32;
    [luma + orange - green, luma + green, luma - orange - green, alpha]
        .map(|channel| round(channel as f32 * scale))
}
