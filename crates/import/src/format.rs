//! Detects a file's format by its content. The extension only picks the reader for a damaged file.

use std::path::Path;

use twinframe_base::files::text;
use twinframe_base::{Error, Result, bail, bail_if};

use super::{magic, obj, ply, stl};

/// How far into a text its first known statement may lie.
const HEAD_BYTES: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Gltf,
    Obj,
    Ply,
    AsciiStl,
    BinaryStl,
    SceneFile,
}

impl Format {
    pub fn of(bytes: &[u8], name: &str) -> Result<Self> {
        // First, because its header is free text and may look like anything.
        if stl::binary::has_exact_size(bytes) && !bytes.starts_with(b"glTF") {
            return Ok(Self::BinaryStl);
        }
        let head = text::narrow(&bytes[..bytes.len().min(HEAD_BYTES)]);
        bail_if!(bytes.len() <= HEAD_BYTES && head.trim_ascii().is_empty(), "is empty");
        if bytes.starts_with(b"glTF") || head.trim_ascii_start().starts_with(b"{") {
            return Ok(Self::Gltf);
        }
        if ply::recognises(&head) {
            return Ok(Self::Ply);
        }
        if stl::ascii::recognises(&head) {
            return Ok(Self::AsciiStl);
        }
        let is_text = is_text(&head);
        if is_text && is_scene_file(&head) && !head.trim_ascii_start().starts_with(b"<") {
            return Ok(Self::SceneFile);
        }
        if stl::binary::is_plausible(bytes) {
            return Ok(Self::BinaryStl);
        }
        if let Some(what) = magic::describe(&head[..head.len().min(1024)]) {
            return Err(Error::input(what));
        }
        if is_text && obj::recognises(&head) {
            return Ok(Self::Obj);
        }
        if is_text && obj::is_material_library(&head) {
            bail!("is a material library; give the OBJ file that names it");
        }
        let extension = Path::new(name).extension().unwrap_or_default().to_ascii_lowercase();
        match extension.to_str() {
            Some("gltf" | "glb") => Ok(Self::Gltf),
            Some("toml") if is_text => Ok(Self::SceneFile),
            Some("obj") if is_text => Ok(Self::Obj),
            Some("stl") if is_text && bytes.len() != 84 => Ok(Self::AsciiStl),
            Some("stl") => Ok(Self::BinaryStl),
            _ => Err(Error::input("is not a glTF, GLB, OBJ, STL or PLY file, nor a scene file")),
        }
    }
}

/// Whether a text has a line that sets `version`.
pub fn is_scene_file(head: &[u8]) -> bool {
    let sets_version = |line: &[u8]| {
        let rest = line.trim_ascii_start().strip_prefix(b"version");
        rest.is_some_and(|rest| rest.trim_ascii_start().starts_with(b"="))
    };
    head.split(|byte| b"\r\n".contains(byte)).any(sets_version)
}

/// Allows for a few zeros: some exporters end a name with one, or pad the file.
fn is_text(head: &[u8]) -> bool {
    let length = head.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
    let is_binary = |byte: &&u8| matches!(byte, 0..=8 | 14..=25 | 28..=31);
    length > 0 && head[..length].iter().filter(is_binary).count() <= 1 + length / 32
}
