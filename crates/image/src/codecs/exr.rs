//! OpenEXR. Its colours are premultiplied by alpha, and ours are not.

use std::io::Cursor;

use exr::meta::attribute::Chromaticities;
use exr::prelude::traits::{ReadChannels, ReadLayers, WritableImage, read};
use exr::prelude::{AnyChannel, AnyChannels, Encoding, FlatSamples, Vec2};
use twinframe_base::{Result, bail};

use crate::color::RgbSpace;
use crate::convert::{chromaticities, convert_to_rec_709};
use crate::error::{input_error, system_error};
use crate::limits::Size;
use crate::{Image, Pixels};

pub fn decode(bytes: &[u8]) -> Result<Image> {
    let chunks = exr::block::read(Cursor::new(bytes), false).map_err(input_error)?;
    for header in chunks.headers() {
        let size = Size::new(header.layer_size.0 as u64, header.layer_size.1 as u64)?;
        size.check_memory(header.channels.bytes_per_pixel)?;
    }
    let reader = read().no_deep_data().largest_resolution_level().all_channels();
    let file = reader.first_valid_layer().all_attributes().from_chunks(chunks);
    let exr::image::Image { attributes, layer_data: layer } = file.map_err(input_error)?;
    let size = Size::new(layer.size.0 as u64, layer.size.1 as u64)?;

    // Of `R` and `diffuse.R`, the shorter name is the main layer.
    let channel = |wanted: &str| {
        let named = layer.channel_data.list.iter().filter(|channel| {
            channel.name.as_slice().rsplit(|&byte| byte == b'.').next() == Some(wanted.as_bytes())
        });
        named.min_by_key(|channel| channel.name.as_slice().len()).map(|found| &found.sample_data)
    };
    let pixels = match (["R", "G", "B"].map(channel), channel("Y"), channel("Z"), channel("id")) {
        ([Some(red), Some(green), Some(blue)], ..) => {
            let mut pixels = colors(size, [red, green, blue], channel("A"))?;
            if let Some(Chromaticities { red: r, green: g, blue: b, white: w }) =
                attributes.chromaticities
            {
                convert_to_rec_709(&mut pixels, [r.0, r.1, g.0, g.1, b.0, b.1, w.0, w.1]);
            }
            Pixels::Linear(pixels)
        }
        (_, Some(grey), ..) => Pixels::Linear(colors(size, [grey; 3], channel("A"))?),
        (_, _, Some(depths), _) => Pixels::Depth(depths.values_as_f32().collect()),
        (.., Some(FlatSamples::U32(ids))) => Pixels::Id(ids.clone()),
        _ => bail!("it has no RGB, Y, Z or id channels"),
    };
    Ok(Image::new(size.width, size.height, pixels))
}

fn colors(
    size: Size,
    rgb: [&FlatSamples; 3],
    alpha: Option<&FlatSamples>,
) -> Result<Vec<[f32; 4]>> {
    let mut pixels = size.allocate(1)?;
    for (index, pixel) in pixels.iter_mut().enumerate() {
        let alpha = alpha.map_or(1.0, |alpha| alpha.value_by_flat_index(index).to_f32());
        let divisor = if alpha > 0.0 { alpha } else { 1.0 };
        let [red, green, blue] =
            rgb.map(|plane| plane.value_by_flat_index(index).to_f32() / divisor);
        *pixel = [red, green, blue, alpha];
    }
    Ok(pixels)
}

pub fn encode(image: &Image) -> Result<Vec<u8>> {
    let floats = |name, values| AnyChannel::new(name, FlatSamples::F32(values));
    let rgb = ["R", "G", "B"].into_iter().enumerate();
    let channels = match image.pixels() {
        Pixels::Depth(depths) => vec![floats("Z", depths.clone())],
        Pixels::Id(ids) => vec![AnyChannel::new("id", FlatSamples::U32(ids.clone()))],
        Pixels::Normal(normals) => rgb
            .map(|(axis, name)| floats(name, normals.iter().map(|normal| normal[axis]).collect()))
            .collect(),
        _ => {
            let pixels = image.to_linear();
            let premultiplied = |index: usize| pixels.iter().map(move |rgba| rgba[index] * rgba[3]);
            let colors = if image.is_grey { vec![(1, "Y")] } else { rgb.collect() };
            let plane = |(index, name)| floats(name, premultiplied(index).collect());
            let alpha = floats("A", pixels.iter().map(|rgba| rgba[3]).collect());
            colors.into_iter().map(plane).chain([alpha]).collect()
        }
    };
    let size = (image.width() as usize, image.height() as usize);
    let channels = AnyChannels::sort(channels.into());
    let mut file =
        exr::image::Image::from_encoded_channels(size, Encoding::SMALL_LOSSLESS, channels);
    if image.pixels().is_color() {
        let stated = chromaticities(RgbSpace::REC_709);
        let [red, green, blue, white] = [0, 2, 4, 6].map(|x| Vec2(stated[x], stated[x + 1]));
        file.attributes.chromaticities = Some(Chromaticities { red, green, blue, white });
    }
    let mut bytes = Vec::new();
    file.write().to_buffered(Cursor::new(&mut bytes)).map_err(system_error)?;
    Ok(bytes)
}
