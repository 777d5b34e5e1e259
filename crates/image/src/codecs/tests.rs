//! The readers against files written by ImageMagick, and against cut and damaged files.

use std::process::Command;

use zune_jpeg::zune_core::options::DecoderOptions;

use super::*;
use crate::Pixels;

const FORMATS: [ImageFormat; 4] =
    [ImageFormat::Png, ImageFormat::Exr, ImageFormat::Hdr, ImageFormat::Npy];

/// Smooth, and different in every channel and under every flip. Odd sides need padded rows.
fn gradient() -> Image {
    let pixel = |x: u8, y: u8| [20 + x * 6, 240 - y * 9, 30 + x * 2 + y * 5, 255 - x / 4 * 20];
    let pixels = (0..21).flat_map(|y| (0..37).map(move |x| pixel(x, y))).collect();
    Image::new(37, 21, Pixels::Srgb8(pixels))
}

fn largest_error(a: &[u8], b: &[u8]) -> u8 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| a.abs_diff(*b)).max().unwrap()
}

/// Runs ImageMagick on a file's contents. The last word of `recipe` is the format to write.
fn magick(format: &str, bytes: &[u8], recipe: &str) -> Option<Vec<u8>> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let input = format!("{format}:{}", file.path().display());
    let Ok(output) =
        Command::new("convert").arg(input).args(format!("{recipe}:-").split(' ')).output()
    else {
        assert!(std::env::var_os("CI").is_none(), "ImageMagick is not installed");
        eprintln!("left out: files written by ImageMagick, which is not installed");
        return None;
    };
    assert!(output.status.success(), "{recipe}: {}", String::from_utf8_lossy(&output.stderr));
    Some(output.stdout)
}

/// A recipe, the channels that it should give, and how far two decoders may be apart.
const RECIPES: &[(&str, usize, u8)] = &[
    ("png32", 4, 0),
    ("-alpha off png24", 3, 0),
    ("-depth 16 png64", 4, 0),
    ("-interlace PNG png32", 4, 0),
    ("-alpha off -colors 12 png8", 3, 0),
    ("-channel A -threshold 70% +channel png8", 4, 0),
    ("-colorspace Gray -define png:color-type=4 png", 2, 0),
    ("-alpha off -colorspace Gray -depth 16 -define png:bit-depth=16 png", 1, 1),
    ("-alpha off -colorspace Gray -depth 4 png", 1, 0),
    ("-alpha off -monochrome png", 1, 0),
    ("-sampling-factor 1x1 jpeg", 3, 3),
    ("-sampling-factor 2x2 jpeg", 3, 5),
    ("-sampling-factor 2x1 -interlace JPEG jpeg", 3, 5),
    ("-colorspace Gray jpeg", 1, 1),
    ("-colorspace Gray -interlace JPEG jpeg", 1, 1),
    ("-alpha off -colorspace CMYK jpeg", 3, 3),
    ("-alpha off -colorspace CMYK -interlace JPEG jpeg", 3, 3),
    ("-define webp:lossless=true webp", 4, 0),
    ("-quality 90 webp", 4, 1),
    ("-alpha off -quality 90 webp", 3, 1),
    ("bmp", 4, 0),
    ("-alpha off bmp3", 3, 0),
    ("-alpha off bmp2", 3, 0),
    ("-alpha off -define bmp:subtype=RGB565 bmp", 3, 7),
    ("-alpha off -colors 100 -compress RLE bmp3", 3, 0),
    ("-alpha off -colors 12 -compress None bmp3", 3, 0),
    ("-alpha off -monochrome bmp3", 3, 0),
    ("-orient TopLeft tga", 4, 0),
    ("-orient TopLeft -alpha off -compress RLE tga", 3, 0),
    ("-orient TopLeft -alpha off -colors 12 -type Palette -compress RLE tga", 3, 0),
    ("-orient TopLeft -alpha off -colorspace Gray -type Grayscale tga", 1, 0),
];

fn format_of(recipe: &str) -> &str {
    recipe.rsplit(' ').next().unwrap().trim_end_matches(char::is_numeric)
}

#[test]
fn files_read_as_imagemagick_reads_them_and_keep_their_channels() {
    let source = gradient().encode(ImageFormat::Png).unwrap();
    for &(recipe, channels, tolerance) in RECIPES {
        let Some(file) = magick("png", &source, recipe) else { return };
        let expected = magick(format_of(recipe), &file, "-colorspace sRGB -depth 8 rgba").unwrap();
        let raster = decode_raster(&file).unwrap_or_else(|error| panic!("{recipe}: {error}"));
        assert_eq!(raster.channels, channels, "{recipe}");
        let error =
            largest_error(raster.into_image().unwrap().to_srgb8().as_flattened(), &expected);
        assert!(error <= tolerance, "{recipe}: off by {error}");
    }
}

#[test]
fn imagemagick_reads_what_we_write() {
    let image = gradient();
    let Some(png) = magick("png", &image.encode(ImageFormat::Png).unwrap(), "-depth 8 rgba") else {
        return;
    };
    assert_eq!(png, image.to_srgb8().as_flattened());

    let opaque: Vec<_> = image.to_srgb8().iter().map(|&[r, g, b, _]| [r, g, b, 255]).collect();
    let image = Image::new(37, 21, Pixels::Srgb8(opaque.clone()));
    for (name, format) in [("jpeg", ImageFormat::Jpeg), ("hdr", ImageFormat::Hdr)] {
        let read = magick(name, &image.encode(format).unwrap(), "-colorspace sRGB -depth 8 rgba");
        assert!(largest_error(&read.unwrap(), opaque.as_flattened()) <= 7, "{name}");
    }
}

#[test]
fn a_cut_file_is_an_error_or_whole_and_damage_never_panics() {
    let source = gradient().encode(ImageFormat::Png).unwrap();
    let ours = FORMATS.map(|format| gradient().encode(format).unwrap());
    let theirs = RECIPES.iter().map_while(|recipe| magick("png", &source, recipe.0));
    let mut random = fastrand::Rng::with_seed(1);
    for (index, file) in theirs.chain(ours).chain([plain_ktx2(2, 1, &[7; 8])]).enumerate() {
        let whole = Image::decode(&file).unwrap();
        for length in 0..file.len() {
            let is_wrong = Image::decode(&file[..length]).is_ok_and(|image| image != whole);
            assert!(!is_wrong, "file {index} is misread when cut to {length} of {}", file.len());
        }
        for _ in 0..100 {
            let mut damaged = file.clone();
            damaged[random.usize(..file.len())] = random.u8(..);
            // Our own readers are called without `catch_panics`, so that a panic in one fails the test.
            let error = match &damaged[..2] {
                b"BM" => bmp::decode(&damaged).err(),
                b"#?" => hdr::decode(&damaged).err(),
                b"\x93N" => npy::decode(&damaged).err(),
                _ if tga::recognises(&damaged) => tga::decode(&damaged).err(),
                _ => Image::decode(&damaged).err(),
            };
            assert!(error.is_none_or(|error| error.kind() == twinframe_base::ErrorKind::Input));
        }
    }
}

#[test]
fn jpeg_decodes_to_the_same_bytes_with_and_without_simd() {
    use jpeg_encoder::SamplingFactor::*;
    use jpeg_encoder::{ColorType, Encoder};

    let mut random = fastrand::Rng::with_seed(2);
    for case in 0..400 {
        let (width, height, noise) = (random.u16(8..150), random.u16(8..60), random.u8(..));
        let texel = |index: usize| ((index / 7) as u8).wrapping_add(random.u8(..=noise));
        let texels: Vec<_> = (0..usize::from(width * height) * 4).map(texel).collect();
        let colors = [ColorType::Rgb, ColorType::Rgb, ColorType::Luma, ColorType::CmykAsYcck];
        let mut file = Vec::new();
        let mut encoder = Encoder::new(&mut file, random.u8(1..=100));
        encoder.set_sampling_factor(random.choice([F_1_1, F_2_1, F_1_2, F_2_2]).unwrap());
        encoder.set_progressive(random.bool());
        encoder.encode(&texels, width, height, random.choice(colors).unwrap()).unwrap();

        let [fast, scalar] = [true, false].map(|simd| {
            jpeg::decode_with(&file, DecoderOptions::new_fast().set_use_unsafe(simd)).unwrap().data
        });
        assert_eq!(largest_error(&fast, &scalar), 0, "case {case}");
    }
}

/// Decoders may round as they like, so a new one can change every picture with a JPEG texture.
#[test]
fn jpeg_decodes_as_in_the_last_release() {
    use base64::prelude::{BASE64_STANDARD, Engine};

    // Colour ramps, 16x16 and 4:2:0.
    let file = "\
        /9j/4AAQSkZJRgABAQAAAQABAAD/2wBDABALDA4MChAODQ4SERATGCgaGBYWGDEjJR0oOjM9PDkzODdASFxOQERX\
        RTc4UG1RV19iZ2hnPk1xeXBkeFxlZ2P/2wBDARESEhgVGC8aGi9jQjhCY2NjY2NjY2NjY2NjY2NjY2NjY2NjY2Nj\
        Y2NjY2NjY2NjY2NjY2NjY2NjY2NjY2NjY2P/wAARCAAQABADASIAAhEBAxEB/8QAFQABAQAAAAAAAAAAAAAAAAAA\
        BQb/xAAYEAACAwAAAAAAAAAAAAAAAAAABAUhMf/EABQBAQAAAAAAAAAAAAAAAAAAAAD/xAAYEQADAQEAAAAAAAAA\
        AAAAAAAAAgQhMf/aAAwDAQACEQMRAD8Am1o/KF1o/KElo/KF1o/KCOIL+af/2Q==";
    let texels = jpeg::decode(&BASE64_STANDARD.decode(file).unwrap()).unwrap().data;
    let sum =
        |channel: usize| texels[channel..].iter().step_by(3).map(|&it| u32::from(it)).sum::<u32>();
    assert_eq!([0, 1, 2].map(sum), [30797, 30678, 30787]);
}

#[test]
fn float_formats_keep_every_pass() {
    let colors = Pixels::Linear(vec![[0.25, 40.0, 1.0, 0.5], [0.0; 4]]);
    let normals = Pixels::Normal(vec![[0.6, 0.0, -0.8], [0.0; 3]]);
    for pixels in [colors, Pixels::Depth(vec![1.5, 0.0]), Pixels::Id(vec![u32::MAX, 0]), normals] {
        let image = Image::new(1, 2, pixels);
        let round_trip = |format| Image::decode(&image.encode(format).unwrap()).unwrap();
        assert_eq!(round_trip(ImageFormat::Npy), image);
        if let Pixels::Normal(_) = image.pixels() {
            assert_eq!(round_trip(ImageFormat::Exr).to_linear()[0], [0.6, 0.0, -0.8, 1.0]);
        } else {
            assert_eq!(round_trip(ImageFormat::Exr), image);
        }
    }
}

#[test]
fn each_format_treats_alpha_by_its_own_rule() {
    let image = Image::new(1, 1, Pixels::Linear(vec![[1.0, 0.0, 0.5, 0.5]]));
    let file = |format| image.encode(format).unwrap();

    // The single row is too short to compress, and its planes are in the order A, B, G, R.
    let premultiplied = [0.5, 0.25, 0.0, 0.5].map(f32::to_le_bytes);
    assert!(file(ImageFormat::Exr).ends_with(premultiplied.as_flattened()));
    assert!(file(ImageFormat::Hdr).ends_with(&[128, 0, 64, 128]));
    let jpeg = decode_raster(&file(ImageFormat::Jpeg)).unwrap();
    assert!(largest_error(&jpeg.data, &[255, 188, 225]) <= 2, "{:?}", jpeg.data);

    let npy = file(ImageFormat::Npy);
    assert!(
        npy[10..].starts_with(b"{'descr': '<f4', 'fortran_order': False, 'shape': (1, 1, 4), }")
    );
    assert_eq!(npy[128..], *[1.0, 0.0, 0.5, 0.5].map(f32::to_le_bytes).as_flattened());
}

#[test]
fn rows_and_columns_follow_the_order_that_the_file_names() {
    let tga = |descriptor| {
        let header = [0, 0, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 0, 2, 0, 8, descriptor];
        decode_raster(&[&header[..], &[1, 2, 3, 4]].concat()).unwrap().data
    };
    let hdr = |order: &str| {
        let pixels = [1, 2, 3, 4].map(|value| [value, 0, 0, 136]);
        let file = [b"#?RGBE\n\n", order.as_bytes(), b"\n", pixels.as_flattened()].concat();
        Image::decode(&file)
            .unwrap()
            .to_linear()
            .iter()
            .map(|pixel| pixel[0] as u8)
            .collect::<Vec<_>>()
    };
    for (descriptor, order, expected) in [
        (0x20, "-Y 2 +X 2", [1, 2, 3, 4]),
        (0x00, "+Y 2 +X 2", [3, 4, 1, 2]),
        (0x30, "-Y 2 -X 2", [2, 1, 4, 3]),
        (0x10, "+Y 2 -X 2", [4, 3, 2, 1]),
    ] {
        assert_eq!(tga(descriptor), expected);
        assert_eq!(hdr(order), expected);
    }
}

fn plain_ktx2(width: u32, height: u32, texels: &[u8]) -> Vec<u8> {
    let header = [43, 1, width, height, 0, 0, 1, 1, 0].map(u32::to_le_bytes);
    let level = [104, texels.len() as u64, texels.len() as u64].map(u64::to_le_bytes);
    [ktx2::MAGIC, header.as_flattened(), &[0; 32], level.as_flattened(), texels].concat()
}

#[test]
fn ktx2_holds_plain_texels() {
    let texels = [1, 2, 3, 4, 5, 6, 7, 8];
    assert_eq!(decode_raster(&plain_ktx2(2, 1, &texels)).unwrap().data, texels);
}

/// One UASTC block of a single colour, under Zstandard. Channel 3 is RGBA, and 0 is RGB.
fn uastc_ktx2(color: [u8; 4], channel: u32, inflated_length: u64) -> Vec<u8> {
    let block = (0x17 | u128::from(u32::from_le_bytes(color)) << 5).to_le_bytes();
    let frame = [&[0x28, 0xb5, 0x2f, 0xfd, 0x20, 16, 16 << 3 | 1, 0, 0][..], &block].concat();
    let header = [0, 1, 3, 2, 0, 0, 1, 1, 2, 104, 44, 0, 0, 0, 0, 0, 0].map(u32::to_le_bytes);
    let level = [148, frame.len() as u64, inflated_length].map(u64::to_le_bytes);
    let format = [44, 0, 0x28_0002, 0x2_01a6, 0x303, 16, 0, channel << 24 | 127 << 16, 0, 0, !0];
    let format = format.map(u32::to_le_bytes);
    [ktx2::MAGIC, header.as_flattened(), level.as_flattened(), format.as_flattened(), &frame]
        .concat()
}

#[test]
fn ktx2_holds_uastc_with_or_without_alpha() {
    let color = [200, 100, 50, 25];
    assert_eq!(decode_raster(&uastc_ktx2(color, 3, 16)).unwrap().data, color.repeat(6));
    assert_eq!(decode_raster(&uastc_ktx2(color, 0, 16)).unwrap().data, color[..3].repeat(6));
}

#[test]
fn jpeg_rows_encode_as_the_librarys_own_layouts_do() {
    use jpeg_encoder::{ColorType, Encoder, SamplingFactor};

    let opaque: Vec<_> = gradient().to_srgb8().iter().map(|&[r, g, b, _]| [r, g, b, 255]).collect();
    let greens: Vec<_> = opaque.iter().map(|pixel| pixel[1]).collect();
    for (layout, samples) in [(ColorType::Rgba, opaque.as_flattened()), (ColorType::Luma, &greens)]
    {
        let mut expected = Vec::new();
        let mut encoder = Encoder::new(&mut expected, jpeg::QUALITY);
        encoder.set_sampling_factor(SamplingFactor::R_4_4_4);
        encoder.encode(samples, 37, 21, layout).unwrap();
        let image = Image::new(37, 21, Pixels::Srgb8(opaque.clone()));
        assert_eq!(jpeg::encode(&image.marked_grey(layout == ColorType::Luma)).unwrap(), expected);
    }
}

#[test]
fn errors_keep_their_source() {
    use std::error::Error;

    let folder = tempfile::tempdir().unwrap();
    let absent = folder.path().join("absent/image.png");
    for error in [Image::load(&absent).unwrap_err(), gradient().save(&absent).unwrap_err()] {
        let source: &std::io::Error = error.source().unwrap().downcast_ref().unwrap();
        assert_eq!(source.kind(), std::io::ErrorKind::NotFound);
    }
    for format in [ImageFormat::Png, ImageFormat::Jpeg, ImageFormat::Exr] {
        let error = Image::decode(&gradient().encode(format).unwrap()[..20]).unwrap_err();
        assert!(error.source().is_some(), "{error}");
    }
}

#[test]
fn refusals_say_why() {
    let huge_tga = [0, 0, 10, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x40, 0, 0x40, 32, 0, 0xff, 1, 2, 3, 4];
    for (file, cause) in [
        (&plain_ktx2(1 << 20, 1, &[])[..], "the limit is 16384"),
        (&uastc_ktx2([0; 4], 0, 1 << 50), "damaged"),
        (&huge_tga, "too short to hold 16384x16384"),
        (b"#?RADIANCE\n\n-Y 9000 +X 9000\n", "too short"),
        (b"#?RADIANCE\n\n-Y 0 +X 4\n", "empty"),
        (b"version https://git-lfs.github.com/spec/v1\n", "LFS"),
        (b"DDS |", "DDS"),
        (b"<html><body>Not found</body></html>", "not an image"),
    ] {
        let message = Image::decode(file).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    let message =
        catch_panics::<()>("PNG", || panic!("a library's fault")).unwrap_err().to_string();
    assert_eq!(message, "cannot read PNG: the data is damaged");
}
