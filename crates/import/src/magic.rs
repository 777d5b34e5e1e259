//! Recognises unsupported files by their magic numbers, so that the error can say what they are.

use twinframe_base::files::placeholder;

const ARCHIVES: &[(&[u8], &str)] = &[
    (b"PK\x03\x04", "a ZIP archive"),
    (b"PK\x05\x06", "a ZIP archive"),
    (b"\x1f\x8b", "a gzip archive"),
    (b"7z\xbc\xaf\x27\x1c", "a 7z archive"),
    (b"Rar!\x1a\x07", "a RAR archive"),
    (b"\xfd7zXZ\0", "an xz archive"),
    (b"\x28\xb5\x2f\xfd", "a Zstandard archive"),
    (b"BZh", "a bzip2 archive"),
];

const MODELS: &[(&[u8], &str)] = &[
    (b"Kaydara FBX Binary", "an FBX"),
    (b"; FBX", "an FBX"),
    (b"BLENDER", "a Blender"),
    (b"PXR-USDC", "a USD"),
    (b"#usda", "a USD"),
    (b"ISO-10303-21", "a STEP"),
    (b"#VRML", "a VRML"),
    (b"OFF", "an OFF"),
    (b"COFF", "an OFF"),
    (b"# vtk DataFile", "a VTK"),
    (b"# .PCD", "a PCD"),
    (b"LASF", "a LAS"),
    (b"ASTM-E57", "an E57"),
    (b"DRACO", "a bare Draco"),
    (b"3D Geometry File Format", "a Rhino"),
    (b"Ogawa", "an Alembic"),
    (b"b3dm", "a 3D Tiles"),
    (b"xof ", "a DirectX"),
    (b"AC10", "a DWG"),
    (b"//Maya ASCII", "a Maya"),
];

const OTHERS: &[(&[u8], &str)] = &[
    (b"\x89PNG", "a PNG picture"),
    (b"\xff\xd8\xff", "a JPEG picture"),
    (b"GIF8", "a GIF picture"),
    (b"\xabKTX", "a KTX texture"),
    (b"#?RADIANCE", "an HDR picture"),
    (b"\x76\x2f\x31\x01", "an EXR picture"),
    (b"%PDF", "a PDF document"),
    (b"\x7fELF", "a compiled program"),
    (b"\x64\x86", "a compiler's object file"),
    (b"\x4c\x01", "a compiler's object file"),
    (b"\0\x05\x16\x07", "the metadata that macOS keeps beside a file"),
];

/// Says what a file is and what to do about it, from its first bytes.
pub fn describe(head: &[u8]) -> Option<String> {
    let head = head.trim_ascii_start();
    let named = |table: &[(&[u8], &'static str)]| {
        table.iter().find(|(magic, _)| head.starts_with(magic)).map(|(_, name)| *name)
    };
    if let Some(what) = placeholder(head) {
        return Some(what.to_owned());
    }
    if let Some(model) = named(MODELS).or_else(|| model_in_container(head)) {
        return Some(format!("is {model} file, which is not supported; export it as glTF"));
    }
    let tar = head.get(257..262).is_some_and(|magic| magic == b"ustar").then_some("a tar archive");
    if let Some(archive) = named(ARCHIVES).or(tar) {
        return Some(format!("is {archive}; unpack it first"));
    }
    if head.starts_with(b"<") {
        let lowercase = head.to_ascii_lowercase();
        let is_page = contains(&lowercase, b"<html") || contains(&lowercase, b"<!doctype html");
        let what = if is_page { "an HTML page" } else { "an XML document" };
        return Some(format!("is {what}, not a model; a download may have failed"));
    }
    named(OTHERS).map(|what| format!("is {what}, not a model"))
}

fn model_in_container(head: &[u8]) -> Option<&'static str> {
    let inner: &[(&[u8], &str)] = match head {
        [b'P', b'K', 3, 4, ..] => {
            &[(b".usd", "a USDZ"), (b"3D/", "a 3MF"), (b"[Content_Types]", "a 3MF or Office")]
        }
        [b'<', ..] => &[(b"<COLLADA", "a COLLADA"), (b"<X3D", "an X3D"), (b"<amf", "an AMF")],
        [b'M', b'M', _, _, _, _, 2, 0, ..] => return Some("a 3DS"),
        _ => return None,
    };
    inner.iter().find(|(word, _)| contains(head, word)).map(|(_, name)| *name)
}

fn contains(bytes: &[u8], word: &[u8]) -> bool {
    memchr::memmem::find(bytes, word).is_some()
}
