//! The name of an output, with `{name}` and `{frame}` still to be filled in.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use twinframe::Sequence;

pub const NAME: &str = "{name}";
pub const FRAME: &str = "{frame}";

/// Every frame's number is this long, so that the files sort in order.
const DIGITS: usize = (Sequence::MAX_FRAMES - 1).ilog10() as usize + 1;

pub struct Pattern(pub PathBuf);

impl Pattern {
    pub fn has(&self, placeholder: &str) -> bool {
        self.0.to_str().is_some_and(|text| text.contains(placeholder))
    }

    /// With no frame, `{frame}` stays. Braces in the name are only text.
    pub fn fill(&self, name: &OsStr, frame: Option<usize>) -> PathBuf {
        let Some(text) = self.0.to_str() else { return self.0.clone() };
        let number = frame.map_or(FRAME.to_owned(), |frame| format!("{frame:0DIGITS$}"));
        let pieces: Vec<OsString> =
            text.split(NAME).map(|piece| piece.replace(FRAME, &number).into()).collect();
        pieces.join(name).into()
    }
}

/// The frames whose numbers stand somewhere in a path.
pub fn frames_in(path: &Path) -> impl Iterator<Item = usize> {
    let pieces = path.as_os_str().as_encoded_bytes().windows(DIGITS);
    pieces.filter_map(|piece| str::from_utf8(piece).ok()?.parse().ok())
}
