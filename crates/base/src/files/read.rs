//! Reads regular files whole. Pipes and devices are refused, since opening one could block for ever.

use std::fs::{self, File};
use std::io::{self, Read};
use std::ops::Deref;
use std::path::Path;

use memmap2::MmapMut;

use crate::{Error, Result, bail_if};

/// The size of a model, or of a file beside it.
const MAX_FILE_BYTES: u64 = 16 << 30;

/// The size of a huge page, and of the pieces that a large file is read in.
const PIECE: usize = 2 << 20;

/// The bytes of a model.
pub enum Contents {
    Small(Vec<u8>),
    /// A copy in anonymous memory. A mapping of the file itself would crash us if it were cut short.
    Large(MmapMut),
}

impl Deref for Contents {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Small(bytes) => bytes,
            Self::Large(bytes) => bytes,
        }
    }
}

impl Contents {
    pub fn read(path: &Path) -> Result<Self> {
        let (file, size) = open(path)?;
        if size < 2 * PIECE {
            return read_to_end(file, size).map(Self::Small);
        }
        let mut bytes =
            MmapMut::map_anon(size).map_err(|error| too_large(size).caused_by(error))?;
        // Only a hint. It saves 511 page faults in 512, which cost more than the copying does.
        #[cfg(target_os = "linux")]
        let _ = bytes.advise(memmap2::Advice::HugePage);
        fill(&file, &mut bytes).map_err(describe)?;
        Ok(Self::Large(bytes))
    }
}

/// Reads a file that [`Resolver::find`](super::Resolver::find) gave.
pub fn read_found(path: &Path) -> Result<Vec<u8>> {
    let (file, size) = open(path)?;
    let bytes = read_to_end(file, size)?;
    placeholder(&bytes).map_or(Ok(bytes), |what| Err(Error::input(what)))
}

/// Recognises Git LFS and git-annex pointers.
pub fn placeholder(head: &[u8]) -> Option<&'static str> {
    if head.starts_with(b"version https://git-lfs") {
        Some("is a Git LFS pointer, not the file itself; fetch that with `git lfs pull`")
    } else if head.starts_with(b"/annex/objects/") {
        Some("is a git-annex pointer, not the file itself; fetch that with `git annex get`")
    } else {
        None
    }
}

fn open(path: &Path) -> Result<(File, usize)> {
    let metadata = fs::metadata(path).map_err(describe)?;
    bail_if!(metadata.is_dir(), "is a folder, not a file");
    bail_if!(!metadata.is_file(), "is a pipe or a device, not a file");
    let size = metadata.len();
    match usize::try_from(size) {
        Ok(length) if size <= MAX_FILE_BYTES => Ok((File::open(path).map_err(describe)?, length)),
        _ => Err(Error::input(format!("{size} bytes are over the limit of {MAX_FILE_BYTES}"))),
    }
}

fn read_to_end(file: File, size: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size).map_err(|error| too_large(size).caused_by(error))?;
    file.take(size as u64).read_to_end(&mut bytes).map_err(describe)?;
    Ok(bytes)
}

#[cfg(unix)]
fn fill(file: &File, bytes: &mut [u8]) -> io::Result<()> {
    use std::os::unix::fs::FileExt;

    use rayon::prelude::*;

    let pieces = bytes.par_chunks_mut(PIECE).enumerate();
    pieces.try_for_each(|(index, piece)| file.read_exact_at(piece, (index * PIECE) as u64))
}

#[cfg(not(unix))]
fn fill(mut file: &File, bytes: &mut [u8]) -> io::Result<()> {
    file.read_exact(bytes)
}

fn too_large(size: usize) -> Error {
    Error::input(format!("its {size} bytes do not fit in memory"))
}

fn describe(error: io::Error) -> Error {
    let message = match error.kind() {
        io::ErrorKind::NotFound => "no such file".to_owned(),
        _ => format!("cannot be read: {error}"),
    };
    Error::input(message).caused_by(error)
}
