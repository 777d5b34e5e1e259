use std::io::{Cursor, Read};

use super::*;
use crate::Pixels;
use crate::color::DisplaySpace;

const BACKGROUND: [u8; 4] = [51, 102, 153, 255];

fn picture(side: u32, pixel: impl FnMut(u32) -> [u8; 4]) -> Image {
    Image::new(side, side, Pixels::Srgb8((0..side * side).map(pixel).collect()))
}

fn encoder(format: AnimationFormat, frames: usize, fps: f64) -> Result<AnimationEncoder> {
    AnimationEncoder::new(format, frames as u32, fps, &std::env::temp_dir())
}

fn encode(format: AnimationFormat, fps: f64, frames: &[Image]) -> Vec<u8> {
    let mut encoder = encoder(format, frames.len(), fps).unwrap();
    frames.iter().for_each(|frame| encoder.push(frame).unwrap());
    let mut bytes = Vec::new();
    encoder.finish().unwrap().read_to_end(&mut bytes).unwrap();
    bytes
}

/// In RGBA.
fn through_gif(fps: f64, frames: &[Image]) -> Vec<::gif::Frame<'static>> {
    let mut options = ::gif::DecodeOptions::new();
    options.set_color_output(::gif::ColorOutput::RGBA);
    let decoder =
        options.read_info(Cursor::new(encode(AnimationFormat::Gif, fps, frames))).unwrap();
    assert_eq!(decoder.repeat(), ::gif::Repeat::Infinite);
    let decoded: Vec<_> = decoder.into_iter().map(|frame| frame.unwrap()).collect();
    assert_eq!(decoded.len(), frames.len());
    decoded
}

#[test]
fn a_gif_keeps_time_in_hundredths() {
    let frames = vec![picture(1, |_| BACKGROUND); 30];
    for (fps, total) in [(30.0, 100), (24.0, 125), (50.0, 60), (0.5, 6000)] {
        let delays: Vec<_> = through_gif(fps, &frames).iter().map(|frame| frame.delay).collect();
        assert_eq!(delays.iter().sum::<u16>(), total);
        assert!(delays.iter().all(|&delay| delay >= 2 && delay.abs_diff(total / 30) <= 1));
    }
}

#[test]
fn a_gif_of_few_colours_is_exact() {
    let frames = [0, 100].map(|from| picture(16, |at| [(from + at) as u8, 7, 9, 255]));
    for (frame, decoded) in frames.iter().zip(through_gif(25.0, &frames)) {
        assert_eq!(frame.to_srgb8().as_flattened(), &decoded.buffer[..]);
    }
}

#[test]
fn static_areas_of_a_gif_do_not_flicker() {
    // The noise has more colours than are counted exactly.
    let (side, mut random) = (512, fastrand::Rng::with_seed(1));
    let half = (side * side / 2) as usize;
    let frames = [(); 3].map(|()| {
        picture(side, |at| match at / side / 128 {
            0 => BACKGROUND,
            1 => [(at % side / 2) as u8, (at / side) as u8, 40, 255],
            _ => [random.u8(..), random.u8(..), random.u8(..), 255],
        })
    });
    let decoded = through_gif(25.0, &frames);
    let pixels = |frame: usize| decoded[frame].buffer.as_chunks::<4>().0;
    assert!(pixels(0)[..half / 2].iter().all(|&pixel| pixel == BACKGROUND));
    assert!((1..3).all(|frame| pixels(frame)[..half] == pixels(0)[..half]));
    let last = frames[2].to_srgb8();
    let noise = last[half..].as_flattened().iter().zip(pixels(2)[half..].as_flattened());
    let error: usize = noise.map(|(a, b)| usize::from(a.abs_diff(*b))).sum();
    // An even palette has steps of 43, and a dither between two of them is a third of that off.
    assert!(error / (3 * half) <= 43 / 3, "{}", error / (3 * half));
}

#[test]
fn a_gif_clears_each_frame_if_any_is_transparent() {
    let frames = [255, 127, 0].map(|alpha| picture(2, |_| [0, 0, 0, alpha]));
    for (frame, alpha) in through_gif(25.0, &frames).iter().zip([255, 0, 0]) {
        assert_eq!((frame.buffer[3], frame.dispose), (alpha, ::gif::DisposalMethod::Background));
    }
    assert_eq!(through_gif(25.0, &frames[2..])[0].buffer[3], 0);
}

#[test]
fn a_png_keeps_every_bit_and_its_rate() {
    let codes = |code: u16| Pixels::Coded16(DisplaySpace::Pq, vec![[code, 2, 3, 40_000]; 6]);
    let frames = [1000, 2000, 3000].map(|code| Image::new(3, 2, codes(code)));
    for fps in [30.0, 29.97, 0.01, 1000.0] {
        let bytes = encode(AnimationFormat::Png, fps, &frames);
        assert_eq!(Image::decode(&bytes).unwrap(), frames[0]);
        let mut reader = png::Decoder::new(Cursor::new(bytes)).read_info().unwrap();
        let control = reader.info().animation_control.unwrap();
        assert_eq!((control.num_frames, control.num_plays), (3, 0));
        for code in [1000_u16, 2000, 3000] {
            let mut samples = [0; 48];
            reader.next_frame(&mut samples).unwrap();
            assert_eq!(samples[40..42], code.to_be_bytes());
            let control = reader.info().frame_control.unwrap();
            assert_eq!(f64::from(control.delay_den) / f64::from(control.delay_num), fps);
        }
    }
}

#[test]
fn frames_that_do_not_make_an_animation_are_refused() {
    let refused = |error: Error, cause| assert!(error.to_string().contains(cause), "{error}");
    refused(encoder(AnimationFormat::Gif, 1, 60.0).unwrap_err(), "to 50 frames a second");
    for format in [AnimationFormat::Gif, AnimationFormat::Png] {
        refused(encoder(format, 0, 25.0).unwrap_err(), "at least one");
        refused(encoder(format, 1, f64::NAN).unwrap_err(), "not NaN");
        refused(encoder(format, 2, 25.0).unwrap().finish().unwrap_err(), "0 of 2");
        let mut encoder = encoder(format, 1, 25.0).unwrap();
        encoder.push(&picture(2, |_| BACKGROUND)).unwrap();
        refused(encoder.push(&picture(3, |_| BACKGROUND)).unwrap_err(), "3x3");
        refused(encoder.push(&picture(2, |_| BACKGROUND)).unwrap_err(), "already");
    }
}
