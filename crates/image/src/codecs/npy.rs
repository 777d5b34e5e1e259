//! NumPy's array files: a Python dictionary that describes the array, then its values.

use twinframe_base::{Error, Result, bail, bail_if};

use super::cursor::Cursor;
use super::raster::Raster;
use crate::limits::Size;
use crate::{Image, Pixels};

pub const MAGIC: &[u8] = b"\x93NUMPY";
const ALIGNMENT: usize = 64;

pub fn encode(image: &Image) -> Vec<u8> {
    let linear;
    let (dtype, last_axis, words): (_, _, &[u32]) = match image.pixels() {
        Pixels::Depth(depths) => ("<f4", "", bytemuck::cast_slice(depths)),
        Pixels::Normal(normals) => ("<f4", ", 3", bytemuck::cast_slice(normals)),
        Pixels::Id(ids) => ("<u4", "", ids),
        _ => {
            linear = image.to_linear();
            ("<f4", ", 4", bytemuck::cast_slice(&linear))
        }
    };
    let shape = format!("({}, {}{last_axis})", image.height(), image.width());
    let header = format!("{{'descr': '{dtype}', 'fortran_order': False, 'shape': {shape}, }}");
    // The version and the header's length take four bytes, and a newline ends the header.
    let prefix = MAGIC.len() + 4;
    let length = (prefix + header.len() + 1).next_multiple_of(ALIGNMENT) - prefix;
    let header = format!("{header:0$}\n", length - 1);
    let mut bytes = [MAGIC, &[1, 0], &(length as u16).to_le_bytes(), header.as_bytes()].concat();
    bytes.extend(words.iter().flat_map(|word| word.to_le_bytes()));
    bytes
}

pub fn decode(bytes: &[u8]) -> Result<Image> {
    let mut file = Cursor::at(bytes, MAGIC.len())?;
    let [major_version, _] = file.array()?;
    let length = if major_version == 1 { file.u16()?.into() } else { file.u32()? };
    let header = String::from_utf8_lossy(file.take(length as usize)?);
    let (dtype, shape) = parse(&header).ok_or_else(|| Error::input("the header is damaged"))?;
    bail_if!(header.contains("True"), "Fortran order is not supported");
    let (size, channels) = match shape[..] {
        [height, width] => (Size::new(width, height)?, 1),
        [height, width, channels @ (1 | 3 | 4)] => (Size::new(width, height)?, channels as usize),
        _ => bail!("an array of shape {shape:?} is not an image"),
    };

    let mut values = |width: usize| file.take((size.pixels() * channels).saturating_mul(width));
    let pixels = match (dtype, channels) {
        ("|u1", _) => return Raster { size, channels, data: values(1)?.to_vec() }.into_image(),
        ("<u4", 1) => Pixels::Id(convert(values(4)?, u32::from_le_bytes)),
        ("<f4", _) => interpret(convert(values(4)?, f32::from_le_bytes), channels),
        ("<f8", _) => interpret(convert(values(8)?, |x| f64::from_le_bytes(x) as f32), channels),
        _ => bail!("values of type {dtype} are not supported"),
    };
    Ok(Image::new(size.width, size.height, pixels))
}

/// The dtype and the shape.
fn parse(header: &str) -> Option<(&str, Vec<u64>)> {
    let field = |key, open, close| {
        let (_, value) = header.split_once(key)?.1.split_once(open)?;
        Some(value.split_once(close)?.0)
    };
    let sides = field("'shape'", '(', ')')?.split(',').map(str::trim);
    let shape = sides.filter(|side| !side.is_empty()).map(|side| side.parse().ok());
    Some((field("'descr'", '\'', '\'')?, shape.collect::<Option<_>>()?))
}

fn convert<T, const N: usize>(bytes: &[u8], value: impl Fn([u8; N]) -> T) -> Vec<T> {
    bytes.as_chunks().0.iter().copied().map(value).collect()
}

/// Three channels are normals when every pixel is a unit vector or zero, and colours otherwise.
fn interpret(values: Vec<f32>, channels: usize) -> Pixels {
    let is_normal = |&[x, y, z]: &[f32; 3]| {
        let length_squared = x * x + y * y + z * z;
        length_squared == 0.0 || (length_squared - 1.0).abs() < 0.01
    };
    let triples = values.as_chunks().0;
    match channels {
        1 => Pixels::Depth(values),
        3 if triples.iter().all(is_normal) => Pixels::Normal(triples.to_vec()),
        3 => Pixels::Linear(triples.iter().map(|&[r, g, b]| [r, g, b, 1.0]).collect()),
        _ => Pixels::Linear(values.as_chunks().0.to_vec()),
    }
}
