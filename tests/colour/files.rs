//! Bits and colour tags, in the files that are written and read.

use std::io::Cursor;

use exr::meta::attribute::Chromaticities;
use exr::prelude::{SpecificChannels, Vec2, WritableImage};
use twinframe::{DisplaySpace, Image, ImageFormat, Pixels, Tolerance, compare};

use crate::support::drivers::{cpu, each_backend};
use crate::{assert_near, develop, light, row, values};

fn png_header(file: &[u8]) -> png::Info<'static> {
    png::Decoder::new(Cursor::new(file)).read_info().unwrap().info().clone()
}

fn colors() -> Image {
    light(16, 16, |x, y| [x as f32 / 17.0 + 0.1, y as f32 / 17.0 + 0.1, 0.3])
}

#[test]
fn a_png_is_tagged_with_its_display_and_read_back_as_it() {
    let (mut renderer, source) = (cpu(), colors());
    for (display, code_points) in [
        (DisplaySpace::Srgb, None),
        (DisplaySpace::Gamma22, Some((1, 4))),
        (DisplaySpace::P3, Some((12, 13))),
        (DisplaySpace::Pq, Some((9, 16))),
        (DisplaySpace::Hlg, Some((9, 18))),
    ] {
        for (bits, tolerance) in [(8, 8.0), (16, 0.05)] {
            let shown = develop(&mut renderer, &source, |settings| {
                (settings.tone.display, settings.tone.bit_depth) = (display, bits);
            });
            let file = shown.encode(ImageFormat::Png).unwrap();
            let header = png_header(&file);
            let tag = header.coding_independent_code_points;
            assert_eq!(tag.map(|tag| (tag.color_primaries, tag.transfer_function)), code_points);
            assert_eq!((header.bit_depth as u32, header.srgb.is_some()), (bits, tag.is_none()));

            let read = Image::decode(&file).unwrap();
            assert!(read == shown, "{display:?} in {bits} bits");
            let comparison = compare(&read, &source, Tolerance::new(tolerance, 0.0)).unwrap();
            assert!(comparison.passed, "{display:?} in {bits} bits: {}", comparison.max_difference);
        }
    }
}

#[test]
fn all_sixteen_bits_survive_loading_comparing_and_post_processing() {
    let ramp = |blue: u16| {
        let codes = (0..=u16::MAX).map(|code| [code, !code, blue, u16::MAX]).collect();
        Image::from_pixels(256, 256, Pixels::Coded16(DisplaySpace::Srgb, codes)).unwrap()
    };
    let read = Image::decode(&ramp(1000).encode(ImageFormat::Png).unwrap()).unwrap();
    assert!(read == ramp(1000));
    assert!(!compare(&read, &ramp(1001), Tolerance::EXACT).unwrap().passed);
    assert!(develop(&mut cpu(), &read, |settings| settings.tone.bit_depth = 16) == read);
}

#[test]
fn linear_light_passes_through_with_all_its_bits() {
    let extremes = row(&[[1e-12, 1e12, 0.123_456_79], [-0.25, 70_000.0, 0.0]]);
    for mut renderer in each_backend() {
        let passed = develop(&mut renderer, &extremes, |settings| settings.linear = true);
        assert_eq!(passed.pixels(), extremes.pixels());
    }
}

#[test]
fn grey_is_luminance_in_one_channel() {
    let (mut renderer, primaries) = (cpu(), row(&[[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]));
    let shown = develop(&mut renderer, &primaries, |settings| settings.tone.grey = true);
    let file = shown.encode(ImageFormat::Png).unwrap();
    assert_eq!(png_header(&file).color_type, png::ColorType::Grayscale);
    assert_eq!(
        *Image::decode(&file).unwrap().to_srgb8(),
        [[127, 127, 127, 255], [220, 220, 220, 255]]
    );

    let light = develop(&mut renderer, &primaries, |it| (it.tone.grey, it.linear) = (true, true));
    let read = Image::decode(&light.encode(ImageFormat::Exr).unwrap()).unwrap();
    assert_near(values(&read)[0], [0.2126; 3], 1e-4);
}

#[test]
fn linear_files_name_their_primaries_and_are_converted_from_others() {
    let file = colors().encode(ImageFormat::Exr).unwrap();
    let headers = exr::meta::MetaData::read_from_buffered(&file[..], true).unwrap().headers;
    let ours = headers[0].shared_attributes.chromaticities.unwrap();
    assert_eq!((ours.red, ours.white), (Vec2(0.64, 0.33), Vec2(0.3127, 0.329)));
    assert!(Image::decode(&file).unwrap() == colors());

    // ITU-R BT.2407 gives the red of Rec. 2020 in Rec. 709.
    let wide_red = [1.6605, -0.1246, -0.0182];
    let channels = SpecificChannels::rgb(|_| (1f32, 0f32, 0f32));
    let mut wide = exr::image::Image::from_channels((1, 1), channels);
    let (red, green, blue) = (Vec2(0.708, 0.292), Vec2(0.17, 0.797), Vec2(0.131, 0.046));
    wide.attributes.chromaticities = Some(Chromaticities { red, green, blue, ..ours });
    let mut file = Vec::new();
    wide.write().to_buffered(Cursor::new(&mut file)).unwrap();
    assert_near(values(&Image::decode(&file).unwrap())[0], wide_red, 1e-4);

    let radiance = b"#?RADIANCE\nPRIMARIES= .708 .292 .17 .797 .131 .046 .3127 .329\n\n-Y 1 +X 1\n\x80\0\0\x81";
    assert_near(values(&Image::decode(radiance).unwrap())[0], wide_red, 1e-4);
}

#[test]
fn a_phones_photograph_is_upright_and_in_p3() {
    let mut profile = vec![0; 128];
    let fields = [2, u32::from_be_bytes(*b"rXYZ"), 156, 20, u32::from_be_bytes(*b"gXYZ"), 176, 20];
    let colorants = [0, 0, 33_759, 15_807, 0, 0, 0, 19_135, 45_367, 2745];
    profile.extend(fields.into_iter().chain(colorants).flat_map(u32::to_be_bytes));
    // Only the stored picture's top left block is white.
    let greys: Vec<_> = (0..16 * 24).map(|at| 255 * u8::from(at % 24 < 8 && at / 24 < 8)).collect();

    let corners = [(0, 0), (23, 0), (23, 15), (0, 15), (0, 0), (15, 0), (15, 23), (0, 23)];
    for (orientation, (x, y)) in (1..).zip(corners) {
        let exif =
            [b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0", &[orientation, 0, 0][..]].concat();
        let mut file = Vec::new();
        let mut encoder = jpeg_encoder::Encoder::new(&mut file, 100);
        encoder.add_exif_metadata(&exif).unwrap();
        encoder.add_icc_profile(&profile).unwrap();
        encoder.encode(&greys, 24, 16, jpeg_encoder::ColorType::Luma).unwrap();

        let read = Image::decode(&file).unwrap();
        assert_eq!(read.pixels().display(), Some(DisplaySpace::P3));
        assert_eq!(read.width(), if orientation < 5 { 24 } else { 16 });
        assert_eq!(read.view().get(x, y), Some(&[u8::MAX; 4]), "orientation {orientation}");
    }
}

#[test]
fn a_comparison_reports_delta_e() {
    // Lightnesses of 100 and 50, in half of the pixels.
    let [white, half] = [1.0, 0.184_186_5].map(|level| row(&[[level; 3], [0.3; 3]]));
    let comparison = compare(&white, &half, Tolerance::DEFAULT).unwrap();
    let [older, newer] = [comparison.delta_e_76, comparison.delta_e_2000].map(Option::unwrap);
    assert_near([older.mean, older.max, newer.max], [25.0, 50.0, 36.519], 1e-3);
    let ids = Image::from_pixels(1, 1, Pixels::Id(vec![1])).unwrap();
    assert_eq!(compare(&ids, &ids, Tolerance::DEFAULT).unwrap().delta_e_2000, None);
}
