//! Large, zeroed blocks of memory.

use std::ops::{Deref, DerefMut};

use memmap2::MmapMut;
use twinframe_base::{Error, Result};
use twinframe_simd::Row;

const HUGE_PAGE: usize = 2 << 20;

/// A tile touches a hundred rows of a picture or a texture, and each row is on another small page.
/// Huge pages spare those TLB misses, and most of the faults of the first frame.
pub enum Memory {
    Small(Vec<Row>),
    Mapped(MmapMut),
}

impl Memory {
    /// At least `bytes` long, and aligned to a cache line.
    pub fn new(bytes: usize) -> Result<Self> {
        if bytes < HUGE_PAGE {
            return Ok(Self::Small(vec![Row::ZERO; bytes.div_ceil(size_of::<Row>())]));
        }
        let refused = |error| {
            Error::system(format!("cannot allocate {} MiB: {error}", bytes >> 20)).caused_by(error)
        };
        let map = MmapMut::map_anon(bytes.next_multiple_of(size_of::<Row>())).map_err(refused)?;
        // Only advice: small pages work too.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Ok(Self::Mapped(map))
    }
}

impl Deref for Memory {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Small(rows) => bytemuck::cast_slice(rows),
            Self::Mapped(map) => map,
        }
    }
}

impl DerefMut for Memory {
    fn deref_mut(&mut self) -> &mut [u8] {
        match self {
            Self::Small(rows) => bytemuck::cast_slice_mut(rows),
            Self::Mapped(map) => map,
        }
    }
}
