//! An error keeps the one that caused it, under every layer of context.

use std::error::Error as _;
use std::io;
use std::panic::{RefUnwindSafe, UnwindSafe};

use twinframe::{Environment, Error, Material, Mesh, Node, Scene, Texture};

use crate::support::*;

/// A triangle whose buffer is at `uri`.
fn gltf(uri: &str) -> String {
    let file = serde_json::json!({
        "asset": {"version": "2.0"},
        "buffers": [{"uri": uri, "byteLength": 36}],
        "bufferViews": [{"buffer": 0, "byteLength": 36}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
    });
    file.to_string()
}

#[track_caller]
fn assert_not_found(error: Error, context: &str) {
    assert!(error.to_string().contains(context), "{error}");
    let copy = error.clone();
    let source = copy.source().and_then(|source| source.downcast_ref::<io::Error>());
    assert_eq!(source.map(io::Error::kind), Some(io::ErrorKind::NotFound), "{error}");
}

#[test]
fn a_missing_file_gives_its_io_error() {
    let folder = Folder::new().with("a.gltf", gltf("gone.bin"));
    assert_not_found(Scene::load(folder.path("b.obj")).unwrap_err(), "b.obj: no such file");
    assert_not_found(Texture::load(folder.path("b.png")).unwrap_err(), "b.png: ");
    assert_not_found(Environment::load(folder.path("b.hdr")).unwrap_err(), "b.hdr: ");
    let layers = "a.gltf: mesh 0: POSITION: accessor 0: buffer view 0: buffer 0: gone.bin: no such";
    assert_not_found(Scene::load(folder.path("a.gltf")).unwrap_err(), layers);
}

#[test]
fn a_scene_file_passes_on_the_errors_of_its_files_and_of_its_syntax() {
    let placing = |model: &str| format!("version = 1\n[[nodes]]\nmodel = '{model}'\n");
    let folder = Folder::new().with("a.gltf", gltf("gone.bin"));
    let folder = folder.with("a.toml", placing("a.gltf")).with("b.toml", placing("b.obj"));
    assert_not_found(Scene::load(folder.path("a.toml")).unwrap_err(), "line 3: a.gltf: mesh 0");
    assert_not_found(Scene::load(folder.path("b.toml")).unwrap_err(), "line 3: b.obj: no such");
    let error = try_load("version = 1\n[nodes").unwrap_err();
    assert!(error.to_string().contains("bad TOML") && error.source().is_some(), "{error}");
}

#[test]
fn a_parser_or_a_decoder_gives_its_own_error() {
    for json in [r#"{"asset": "#, r#"{"asset": {"version": "2.0"}, "nodes": "none"}"#] {
        assert!(try_load(json).unwrap_err().source().unwrap().is::<serde_json::Error>());
    }
    let error = try_load(gltf("data:;base64,!")).unwrap_err();
    assert!(error.source().unwrap().is::<base64::DecodeError>());
    assert!(try_load("v 0 0 0\nf 1 2 3\n").unwrap_err().source().is_none());
}

const _: () = {
    const fn crosses_threads_and_panics<T: Clone + Send + Sync + UnwindSafe + RefUnwindSafe>() {}
    crosses_threads_and_panics::<(Error, Scene, Node, Mesh, Material, Texture)>();
};
