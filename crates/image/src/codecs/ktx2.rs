//! KTX2, holding Basis Universal (ETC1S or UASTC) or plain bytes. Only the first level is read,
//! so that every texture's mips are made alike.

use basisu::{DecodeFlags, TargetFormat, Transcoder};
use twinframe_base::{Error, Result, bail, bail_if};

use super::cursor::{Cursor, truncated};
use super::raster::Raster;
use crate::limits::Size;

pub const MAGIC: &[u8] = b"\xabKTX 20\xbb\r\n\x1a\n";
const LEVEL_INDEX_OFFSET: usize = 80;

pub fn decode(bytes: &[u8]) -> Result<Raster> {
    let mut header = Cursor::at(bytes, MAGIC.len())?;
    let (vk_format, _type_size) = (header.u32()?, header.u32()?);
    let size = Size::new(header.u32()?.into(), header.u32()?.max(1).into())?;
    let (depth, layers, faces) = (header.u32()?, header.u32()?, header.u32()?);
    let (_levels, supercompression) = (header.u32()?, header.u32()?);
    bail_if!(depth.max(layers).max(faces) > 1, "volumes, arrays and cube maps are not supported");

    let mut index = Cursor::at(bytes, LEVEL_INDEX_OFFSET)?;
    let mut length = || usize::try_from(index.u64()?).map_err(|_| truncated());
    let (offset, stored_length, inflated_length) = (length()?, length()?, length()?);
    let level = Cursor::at(bytes, offset)?.take(stored_length)?;

    // The UNORM and SRGB forms of R8, R8G8B8 and R8G8B8A8. The material decides which it is.
    let channels = match vk_format {
        0 => return transcode(bytes, size, inflated_length),
        9 | 15 => 1,
        23 | 29 => 3,
        37 | 43 => 4,
        _ => bail!("Vulkan format {vk_format} is not supported"),
    };
    bail_if!(supercompression != 0, "supercompression is supported only for Basis Universal data");
    let data = level.get(..size.pixels() * channels).ok_or_else(truncated)?.to_vec();
    Ok(Raster { size, channels, data })
}

fn transcode(bytes: &[u8], size: Size, inflated_length: usize) -> Result<Raster> {
    let damaged = || Error::input("the Basis Universal data is damaged");
    // The library allocates whatever length is claimed. UASTC has 16 bytes to a 4x4 block.
    if inflated_length > 16 * size.width.div_ceil(4) as usize * size.height.div_ceil(4) as usize {
        return Err(damaged());
    }
    let transcoder =
        Transcoder::new(bytes).map_err(|source| damaged().caused_by(format!("{source:?}")))?;
    let is_ldr = transcoder.supports(TargetFormat::Rgba32);
    bail_if!(!is_ldr, "HDR Basis Universal data is not supported");
    let mut raster = Raster::new(size, 4)?;
    size.check_memory(2)?;
    transcoder
        .transcode_into(0, TargetFormat::Rgba32, DecodeFlags::NONE, &mut raster.data)
        .map_err(|source| damaged().caused_by(format!("{source:?}")))?;
    if !transcoder.has_alpha() {
        raster.drop_alpha();
    }
    Ok(raster)
}
