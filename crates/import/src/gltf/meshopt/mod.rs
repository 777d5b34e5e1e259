//! EXT_meshopt_compression and KHR_meshopt_compression, as the latter's appendices specify them.

mod attributes;
mod filters;
mod indices;
#[cfg(test)]
mod tests;

use twinframe_base::{Error, Result, bail, bail_if};

use super::budget::Budget;
use super::schema::Meshopt;
use crate::limits::{self, MAX_DECOMPRESSED_BYTES};

pub fn decode(view: &Meshopt, stream: &[u8], budget: &Budget) -> Result<Vec<u8>> {
    type Codec = fn(&[u8], usize, usize, &mut Vec<u8>) -> Option<()>;
    let Meshopt { count, byte_stride: stride, .. } = *view;
    // The fewest bytes that each codec can spend on so many elements.
    let (codec, least_bytes): (Codec, usize) = match (view.mode.as_str(), stride) {
        ("ATTRIBUTES", 4..=256) if stride % 4 == 0 => {
            (attributes::decode, count / 256 * (stride / 4))
        }
        ("TRIANGLES", 2 | 4) if count % 3 == 0 => (indices::triangles, count / 3),
        ("INDICES", 2 | 4) => (indices::sequence, count),
        (mode, _) => bail!("meshopt has no mode \"{mode}\" for {count} elements of {stride} bytes"),
    };
    let size = stream.len();
    bail_if!(size < least_bytes, "{size} bytes of meshopt cannot hold {count} elements");
    limits::check(count.saturating_mul(stride), MAX_DECOMPRESSED_BYTES, "decompressed bytes")?;
    let mut bytes = budget.reserve(count, stride)?;
    codec(stream, count, stride, &mut bytes)
        .ok_or_else(|| Error::input("the meshopt data is damaged"))?;
    filters::apply(&view.filter, stride, &mut bytes)?;
    Ok(bytes)
}

/// What is left to read. Each read gives `None` past the end.
struct Stream<'a>(&'a [u8]);

impl<'a> Stream<'a> {
    fn take(&mut self, length: usize) -> Option<&'a [u8]> {
        self.0.split_off(..length)
    }

    fn byte(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    fn take_tail(&mut self, length: usize) -> Option<&'a [u8]> {
        self.0.split_off(self.0.len().checked_sub(length)?..)
    }

    /// Unsigned LEB128.
    fn varint(&mut self) -> Option<u32> {
        let mut value = 0;
        for shift in [0, 7, 14, 21, 28] {
            let byte = self.byte()?;
            value |= u32::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(value);
            }
        }
        None
    }

    /// Bytes left over mean that the count or the stride is wrong.
    fn finish(self) -> Option<()> {
        self.0.is_empty().then_some(())
    }
}

/// From 0, 1, 2, 3 to 0, -1, 1, -2, in two's complement of any width.
fn unzigzag(value: u32) -> u32 {
    (value >> 1) ^ (value & 1).wrapping_neg()
}
