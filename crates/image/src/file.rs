//! Loading and saving images.

use std::fs;
use std::io::{self, Read};
use std::path::Path;

use twinframe_base::{Error, Result};

use crate::error::input_error;
use crate::{Image, ImageFormat};

impl Image {
    /// Reads a PNG, JPEG, WebP, KTX2, BMP, TGA, Radiance HDR, OpenEXR or NumPy file.
    /// The format is detected by content.
    ///
    /// A PNG keeps its 16 bits, and a JPEG is turned upright. Both keep their display, if a `cICP`
    /// chunk or a Display P3 profile names one. Linear light is converted from the file's primaries
    /// to Rec. 709.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let image = fs::read(path).map_err(input_error).and_then(|bytes| Self::decode(&bytes));
        image.map_err(|error| error.within(path.display()))
    }

    /// Writes a file in the format that its extension names.
    /// A failure leaves an existing file as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let bytes = self.encode(ImageFormat::from_path(path)?);
        write_atomically(path, &bytes.map_err(|error| error.within(path.display()))?)
    }
}

/// Writes a file under a temporary name and then renames it, so that it is never seen half written.
///
/// A file that is replaced keeps its permissions, and a symbolic link to it stays a link.
pub fn write_atomically(path: impl AsRef<Path>, bytes: &[u8]) -> Result<()> {
    copy_atomically(path, bytes)
}

/// As [`write_atomically`], reading the bytes from `contents`.
pub fn copy_atomically(path: impl AsRef<Path>, mut contents: impl Read) -> Result<()> {
    let path = path.as_ref();
    replace(path, &mut contents).map_err(|cause| {
        use io::ErrorKind::*;
        // The kind alone, where it says enough, keeps the temporary name out of the message.
        let error = match cause.kind() {
            NotFound => Error::input("its folder does not exist"),
            kind @ (PermissionDenied | IsADirectory | NotADirectory | InvalidFilename
            | ReadOnlyFilesystem) => Error::input(kind),
            _ => Error::system(&cause),
        };
        error.caused_by(cause).within(format_args!("cannot write {}", path.display()))
    })
}

fn replace(path: &Path, contents: &mut impl Read) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|file| !file.is_file()) {
        // A rename would put a plain file in the place of a pipe or a device.
        return io::copy(contents, &mut fs::File::create(path)?).map(drop);
    }
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().unwrap_or(Path::new("."));
    // Opened here, since `tempfile` would make the file private to its owner.
    let mut temporary = tempfile::Builder::new()
        .prefix(".twinframe-")
        .make_in(folder, |name| fs::File::create_new(name))?;
    io::copy(contents, temporary.as_file_mut())?;
    if let Some(existing) = existing {
        // Some file systems have no permissions to set, and the picture matters more.
        let _ = temporary.as_file().set_permissions(existing.permissions());
    }
    temporary.persist(&path).map(drop).map_err(|failure| failure.error)
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    #[test]
    fn files_get_ordinary_permissions_and_keep_those_they_had() {
        let folder = tempfile::tempdir().unwrap();
        let [plain, ours, link] = ["plain", "ours", "link"].map(|name| folder.path().join(name));
        let mode = |path| fs::metadata(path).unwrap().permissions().mode() & 0o777;

        fs::write(&plain, "x").unwrap();
        write_atomically(&ours, b"first").unwrap();
        assert_eq!(mode(&ours), mode(&plain));

        fs::set_permissions(&ours, fs::Permissions::from_mode(0o640)).unwrap();
        symlink(&ours, &link).unwrap();
        write_atomically(&link, b"second").unwrap();
        assert_eq!((mode(&ours), fs::read(&ours).unwrap()), (0o640, b"second".to_vec()));
        assert!(link.is_symlink());
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3, "a temporary file is left");
    }
}
