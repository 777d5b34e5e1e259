use twinframe::{ErrorKind, Scene};

use crate::samples::*;
use crate::support::*;

const LFS_POINTER: &str =
    "version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n";

/// Each with whether it states its counts, so that any cut shows.
fn samples() -> Vec<(Vec<u8>, bool)> {
    let mut samples = vec![
        (RICH_OBJ.into(), false),
        (ascii_stl(&square_facets()).into(), false),
        (binary_stl(b"COLOR=abcd", &square_facets(), &[1, 0x8000]), true),
    ];
    samples.extend(PLY_FORMATS.map(|format| (rich_ply(format), true)));
    samples
}

/// Whether it loads. If not, the error is one line that names the file and blames the input.
fn is_read(name: &str, bytes: &[u8]) -> bool {
    match Scene::from_bytes(name, bytes, &y_up()) {
        Ok(scene) => {
            let bounds = scene.info().bounds;
            assert!(bounds.min.iter().chain(&bounds.max).all(|value| value.is_finite()));
            true
        }
        Err(error) => {
            let message = error.to_string();
            assert_eq!(error.kind(), ErrorKind::Input);
            assert!(message.starts_with(name) && !message.contains('\n'), "{message}");
            false
        }
    }
}

#[test]
fn every_prefix_is_read_or_refused() {
    for (bytes, has_count) in samples() {
        assert!(is_read("model", &bytes));
        for length in 0..bytes.len() {
            for name in ["model", "model.stl", "model.obj"] {
                let is_read = is_read(name, &bytes[..length]);
                assert!(!(has_count && is_read), "{length} of {} bytes were read", bytes.len());
            }
        }
    }
}

#[test]
fn every_prefix_of_a_library_leaves_the_model_drawable() {
    let mut folder = Folder::new().with("a.obj", SQUARE_OBJ);
    folder = folder.with("map.png", four_colors()).with("mask.png", four_colors());
    for length in 0..=RICH_MTL.len() {
        folder = folder.with("paint.mtl", &RICH_MTL[..length]);
        assert_eq!(folder.load("a.obj").info().triangles, 2);
    }
    assert_eq!(folder.load("a.obj").warnings(), [""; 0]);
}

#[test]
fn damaged_files_are_read_or_refused() {
    let mut random = fastrand::Rng::with_seed(6);
    for (sample, _) in samples() {
        let mut read = 0;
        for _ in 0..2000 {
            let mut bytes = sample.clone();
            for _ in 0..random.usize(1..4) {
                let at = random.usize(..bytes.len());
                match random.u8(..4) {
                    0 => bytes[at] = random.u8(..),
                    1 => bytes[at] = *random.choice(b"0129-e/\\ \n\xff\x7f").unwrap(),
                    2 => bytes.insert(at, *random.choice(b"0129-e/\\ \n").unwrap()),
                    _ => _ = bytes.remove(at),
                }
            }
            read += usize::from(is_read("model", &bytes));
        }
        assert!((1..2000).contains(&read));
    }
}

#[test]
fn other_files_are_refused_by_what_they_are() {
    let cases: [(&[u8], &str); 11] = [
        (LFS_POINTER.as_bytes(), "Git LFS"),
        (b"\n\n<!DOCTYPE html>\n<html lang=\"en\">", "an HTML page"),
        (b"<?xml version=\"1.0\"?>\n<COLLADA>", "a COLLADA file"),
        (b"PK\x03\x04\x14\0\0\0", "a ZIP archive"),
        (b"\x1f\x8b\x08\0", "a gzip archive"),
        (b"Kaydara FBX Binary  \0\x1a\0", "an FBX file"),
        (b"ISO-10303-21;\nHEADER;", "a STEP file"),
        (&four_colors(), "a PNG picture"),
        (RICH_MTL.as_bytes(), "a material library"),
        (b" \r\n", "is empty"),
        (b"", "is empty"),
    ];
    for (bytes, cause) in cases {
        for name in ["a.glb", "a.gltf", "a.obj", "a.stl", "a.ply"] {
            let message = Scene::from_bytes(name, bytes, &y_up()).unwrap_err().to_string();
            assert!(message.starts_with(name) && message.contains(cause), "{message}");
        }
    }
    assert_refused("Dear reader,\n", "is not a glTF, GLB, OBJ, STL or PLY file");
    assert!(!is_read("zeros.stl", &[0; 584]));
}

#[test]
fn content_counts_for_more_than_the_name() {
    for (bytes, _) in samples() {
        assert!(["a.glb", "a.obj", "a.stl", "a.ply"].iter().all(|name| is_read(name, &bytes)));
    }
}

#[test]
fn a_pointer_in_place_of_a_library_is_named() {
    let folder = Folder::new().with("a.obj", SQUARE_OBJ).with("paint.mtl", LFS_POINTER);
    assert_warns(&folder.load("a.obj"), "paint.mtl: is a Git LFS pointer");
}

#[test]
fn a_missing_file_or_a_folder_is_named() {
    let folder = Folder::new().with("sub/a.obj", "");
    for (name, message) in [("b.obj", "b.obj: no such file"), ("sub", "sub: is a folder")] {
        assert!(Scene::load(folder.path(name)).unwrap_err().to_string().contains(message));
    }
}

#[test]
fn warnings_are_limited_in_number() {
    let faces: String = (0..500).map(|index| format!("usemtl m{index}\nf 1 2 3\n")).collect();
    let scene = load(format!("v 0 0 0\nv 1 0 0\nv 0 1 0\n{faces}"));
    assert_eq!(scene.warnings().len(), 101);
    assert_warns(&scene, "further warnings");
}
