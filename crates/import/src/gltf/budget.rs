//! Memory limits against decompression bombs. Each is listed in docs/gltf.md.

use std::sync::atomic::{AtomicU64, Ordering};

use twinframe_base::{Error, Result, bail};

pub const MAX_JSON_OBJECTS: usize = 4_000_000;

/// Bytes of memory for each byte of the files. Draco, the densest codec, gives about 100.
const EXPANSION: u64 = 256;
const CEILING: u64 = 32 << 30;

/// Memory that one load may take. Compression, and accessors with no data or the same data, let a
/// few bytes ask for any amount, so a check of each against the bytes present is not enough.
pub struct Budget {
    what: &'static str,
    pub allowance: u64,
    spent: AtomicU64,
}

impl Budget {
    pub fn for_geometry(file_bytes: usize) -> Self {
        Self::new("geometry", 256 << 20, file_bytes)
    }

    /// The floor is higher, since an image of one colour takes almost no bytes.
    pub fn for_images(file_bytes: usize) -> Self {
        Self::new("images", 1 << 30, file_bytes)
    }

    fn new(what: &'static str, floor: u64, file_bytes: usize) -> Self {
        let allowance = CEILING.min(floor + EXPANSION * file_bytes as u64);
        Self { what, allowance, spent: AtomicU64::new(0) }
    }

    /// Accounts for `count` things of `size` bytes.
    pub fn spend(&self, count: usize, size: usize) -> Result<()> {
        let bytes = (count as u64).saturating_mul(size as u64).min(CEILING + 1);
        self.spent.fetch_add(bytes, Ordering::Relaxed);
        self.check()
    }

    /// An empty vector with room for `count` things of `width` values.
    pub fn reserve<T>(&self, count: usize, width: usize) -> Result<Vec<T>> {
        self.spend(count, width.saturating_mul(size_of::<T>()))?;
        let mut values = Vec::new();
        values.try_reserve_exact(count.saturating_mul(width)).map_err(|error| {
            Error::input(format!("its {count} elements do not fit in memory")).caused_by(error)
        })?;
        Ok(values)
    }

    pub fn check(&self) -> Result<()> {
        if self.spent.load(Ordering::Relaxed) <= self.allowance {
            return Ok(());
        }
        let (what, limit) = (self.what, self.allowance >> 20);
        bail!("its {what} would take more than {limit} MiB, the limit for a file of this size")
    }
}
