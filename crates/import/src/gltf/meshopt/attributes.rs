//! The attribute codec: blocks of elements, stored byte plane by byte plane as packed deltas.

use super::{Stream, unzigzag};

const GROUP: usize = 16;
const LARGEST_BLOCK: usize = 256;

/// One byte of each element of a block.
type Plane = [u8; LARGEST_BLOCK];

pub fn decode(stream: &[u8], count: usize, stride: usize, output: &mut Vec<u8>) -> Option<()> {
    let mut stream = Stream(stream);
    // A channel is four bytes of an element.
    let channels = stride / 4;
    let (has_modes, least_tail) = match stream.byte()? {
        0xa0 => (false, 32),
        0xa1 => (true, 24),
        _ => return None,
    };
    let tail_length = if has_modes { stride + channels } else { stride };
    let tail = stream.take_tail(tail_length.max(least_tail))?;
    let (baseline, modes) = tail[tail.len() - tail_length..].split_at(stride);
    let mut previous: Vec<_> =
        baseline.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect();

    let block_length = ((8192 / stride) & !(GROUP - 1)).min(LARGEST_BLOCK);
    let mut planes = [[0; LARGEST_BLOCK]; 4];
    for first in (0..count).step_by(block_length) {
        let length = block_length.min(count - first);
        output.resize((first + length) * stride, 0);
        let controls = stream.take(modes.len())?;
        for (channel, value) in previous.iter_mut().enumerate() {
            for (byte, plane) in planes.iter_mut().enumerate() {
                let control = controls.get(channel).map(|controls| (controls >> (2 * byte)) & 3);
                read_plane(&mut stream, control, length, plane)?;
            }
            let mode = modes.get(channel).copied().unwrap_or(0);
            for (index, element) in output[first * stride..].chunks_exact_mut(stride).enumerate() {
                *value = advance(*value, planes.each_ref().map(|plane| plane[index]), mode)?;
                element[4 * channel..][..4].copy_from_slice(&value.to_le_bytes());
            }
        }
    }
    stream.finish()
}

/// `control` is `None` in version 0.
fn read_plane(
    stream: &mut Stream,
    control: Option<u8>,
    length: usize,
    plane: &mut Plane,
) -> Option<()> {
    let widths = match control {
        None => [0, 2, 4, 8],
        Some(0) => [0, 1, 2, 4],
        Some(1) => [1, 2, 4, 8],
        Some(2) => {
            plane.fill(0);
            return Some(());
        }
        Some(_) => {
            plane[..length].copy_from_slice(stream.take(length)?);
            return Some(());
        }
    };
    let groups = length.div_ceil(GROUP);
    let header = stream.take(groups.div_ceil(4))?;
    for (index, group) in plane.as_chunks_mut().0[..groups].iter_mut().enumerate() {
        let choice = (header[index / 4] >> (2 * (index % 4))) & 3;
        read_group(stream, widths[usize::from(choice)], group)?;
    }
    Some(())
}

fn read_group(stream: &mut Stream, bits: usize, group: &mut [u8; GROUP]) -> Option<()> {
    let packed = stream.take(bits * GROUP / 8)?;
    match bits {
        0 => group.fill(0),
        8 => group.copy_from_slice(packed),
        _ => {
            // All ones says that the delta follows as a whole byte.
            let sentinel = (1 << bits) - 1;
            for (index, delta) in group.iter_mut().enumerate() {
                let (byte, bit) = (index * bits / 8, index * bits % 8);
                let shift = if bits == 1 { bit } else { 8 - bits - bit };
                let code = (packed[byte] >> shift) & sentinel;
                *delta = if code == sentinel { stream.byte()? } else { code };
            }
        }
    }
    Some(())
}

/// A channel's next value: by four byte deltas, two 16-bit deltas, or a rotated exclusive or.
fn advance(value: u32, delta: [u8; 4], mode: u8) -> Option<u32> {
    let delta = u32::from_le_bytes(delta);
    let add_lanes = |bits: usize| {
        let mask = (1 << bits) - 1;
        let lane = |shift: usize| {
            ((value >> shift).wrapping_add(unzigzag((delta >> shift) & mask)) & mask) << shift
        };
        (0..32 / bits).fold(0, |sum, index| sum | lane(index * bits))
    };
    match mode {
        0 => Some(add_lanes(8)),
        1 => Some(add_lanes(16)),
        _ if mode & 15 == 2 => Some(value ^ delta.rotate_right((mode >> 4).into())),
        _ => None,
    }
}
