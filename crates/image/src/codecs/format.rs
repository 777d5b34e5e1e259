//! The file formats that can be written.

use std::path::Path;

use twinframe_base::{Error, Result};

/// A file format that images can be saved in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ImageFormat {
    /// 8-bit or 16-bit RGBA or grey, tagged with its display.
    Png,
    /// 8-bit sRGB or grey. What is transparent is laid over white.
    Jpeg,
    /// OpenEXR in 32-bit floats, with premultiplied alpha and its chromaticities.
    Exr,
    /// Radiance RGBE, for colour only. What is transparent is laid over black.
    Hdr,
    /// A NumPy array, with straight alpha.
    Npy,
}

impl ImageFormat {
    /// The format that a file's extension stands for, in any letter case.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("png") => Ok(Self::Png),
            Some("jpg" | "jpeg") => Ok(Self::Jpeg),
            Some("exr") => Ok(Self::Exr),
            Some("hdr") => Ok(Self::Hdr),
            Some("npy") => Ok(Self::Npy),
            _ => Err(Error::input("the extension must be .png, .jpg, .exr, .hdr or .npy")
                .within(path.display())),
        }
    }

    /// Whether the format holds linear light, which is not tone-mapped.
    pub fn is_linear(self) -> bool {
        matches!(self, Self::Exr | Self::Hdr | Self::Npy)
    }
}
