//! The streams were made by meshoptimizer's encoder (npm package 1.3.0) from the data below.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::*;

/// Version 1 uses each of its three kinds of delta on this, and it spans two blocks.
fn elements() -> Vec<u8> {
    let element = |i: u32| {
        [
            (i >> 3) | (((i * i) >> 7) & 255) << 8 | 7 << 24,
            (i * 100) | (60000 - (i >> 2) * 300) << 16,
            (((i >> 2) & 1) * 15) << 6 | ((i >> 4) & 1) << 10,
        ]
    };
    (0..270).flat_map(element).flat_map(u32::to_le_bytes).collect()
}

const TRIANGLES: [u32; 36] = [
    0, 1, 2, 2, 1, 3, 2, 3, 4, 4, 3, 1, 5, 6, 7, 4, 1, 300, 300, 1, 301, 301, 1, 299, 900, 5,
    70000, 8, 6, 2, 0, 1, 2, 2, 1, 3,
];
const SEQUENCE: [u16; 8] = [0, 1, 5000, 2, 5001, 3, 4999, 65535];

/// A view, its stream, and what that decodes to.
fn samples() -> [(Meshopt, Vec<u8>, Vec<u8>); 4] {
    let view = |mode: &str, count, byte_stride| Meshopt {
        mode: mode.into(),
        count,
        byte_stride,
        ..Meshopt::default()
    };
    let stream = |text| BASE64_STANDARD.decode(text).unwrap();
    [
        (
            view("ATTRIBUTES", 270, 12),
            include_bytes!("streams/attributes-v0.bin").into(),
            elements(),
        ),
        (
            view("ATTRIBUTES", 270, 12),
            include_bytes!("streams/attributes-v1.bin").into(),
            elements(),
        ),
        (
            view("TRIANGLES", 36, 4),
            stream("4fAQABPwPx4f//7+ENgEA2+yCdi3CHsAAHaHVmd4qYZliWiYAWkAAA=="),
            TRIANGLES.map(u32::to_le_bytes).concat(),
        ),
        (
            view("INDICES", 8, 2),
            stream("0QAEoZwBBAUEB/D/DwAAAAA="),
            SEQUENCE.map(u16::to_le_bytes).concat(),
        ),
    ]
}

fn decoded(view: &Meshopt, stream: &[u8]) -> Result<Vec<u8>> {
    decode(view, stream, &Budget::for_geometry(0))
}

#[test]
fn every_codec_gives_back_what_was_encoded() {
    for (view, stream, expected) in samples() {
        assert_eq!(decoded(&view, &stream).unwrap(), expected, "{}", view.mode);
    }
}

#[test]
fn every_prefix_is_refused() {
    for (view, stream, _) in samples() {
        for length in 0..stream.len() {
            assert!(decoded(&view, &stream[..length]).is_err(), "{} at {length}", view.mode);
        }
    }
}

#[test]
fn damage_gives_an_error_or_the_full_length() {
    let mut random = fastrand::Rng::with_seed(1);
    for (view, stream, expected) in samples() {
        for _ in 0..500 {
            let mut stream = stream.clone();
            let place = random.usize(..stream.len());
            stream[place] = random.u8(..);
            assert!(decoded(&view, &stream).ok().is_none_or(|bytes| bytes.len() == expected.len()));
        }
    }
}

#[test]
fn a_count_that_the_bytes_cannot_hold_is_refused() {
    for (view, stream, _) in samples() {
        let error = decoded(&Meshopt { count: 30_000_000, ..view }, &stream).unwrap_err();
        assert!(error.to_string().contains("cannot hold"), "{error}");
    }
}

fn filtered<T: bytemuck::Pod>(filter: &str, mut element: [T; 4]) -> [T; 4] {
    filters::apply(filter, size_of_val(&element), bytemuck::bytes_of_mut(&mut element)).unwrap();
    element
}

#[test]
fn filters_give_the_answers_worked_out_on_paper() {
    // (3, 0, 4) / 5, and the same folded over to the far side.
    assert_eq!(filtered::<i8>("OCTAHEDRAL", [3, 0, 7, -9]), [76, 0, 102, -9]);
    assert_eq!(filtered::<i16>("OCTAHEDRAL", [-7, 4, 7, 1]), [-19660, 0, -26214, 1]);
    // A quarter turn about Y, with W left out; then no turn but about X, with X left out.
    assert_eq!(filtered::<i16>("QUATERNION", [0, 127, 0, 127]), [0, 23170, 0, 23170]);
    assert_eq!(filtered::<i16>("QUATERNION", [0, 0, 0, 124]), [32767, 0, 0, 0]);
    let floats = filtered::<u32>("EXPONENTIAL", [0, 0xff00_0003, 0x02ff_ffff, 0x007f_ffff]);
    assert_eq!(floats.map(f32::from_bits), [0.0, 1.5, -4.0, 8_388_607.0]);
    // Four bits: (5, 10, 15) / 15, with an alpha of 3 / 7.
    assert_eq!(filtered::<u8>("COLOR", [10, -5i8 as u8, 0, 0b1011]), [85, 170, 255, 119]);
    assert_eq!(filtered::<u16>("COLOR", [40000, 0, 100, 0xffff]), [39900, 40100, 39900, 65535]);
}
