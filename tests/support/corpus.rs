//! Public test data, in the folder that TWINFRAME_CORPUS names.

use std::path::{Path, PathBuf};
use std::{env, fs};

/// A folder or file of the corpus. Without the corpus, says what is left out, or in CI fails.
pub fn path(relative: &str) -> Option<PathBuf> {
    let Some(root) = env::var_os("TWINFRAME_CORPUS") else {
        super::lacking(&format!("TWINFRAME_CORPUS, for {relative},"));
        return None;
    };
    Some(Path::new(&root).join(relative))
}

/// The name and the file of every model, in order of name.
pub fn models() -> Vec<(String, PathBuf)> {
    let Some(root) = path("models") else { return Vec::new() };
    let folders = entries(&root).into_iter().filter(|entry| entry.is_dir());
    let models: Vec<_> = folders.map(|folder| (name(&folder), model_in(&folder))).collect();
    assert!(!models.is_empty(), "{} holds no models", root.display());
    models
}

fn model_in(folder: &Path) -> PathBuf {
    let is_model = |file: &PathBuf| {
        ["gltf", "glb", "obj", "ply", "stl"]
            .iter()
            .any(|kind| file.extension() == Some(kind.as_ref()))
    };
    let model = entries(folder).into_iter().find(is_model);
    model.unwrap_or_else(|| panic!("{} holds no model", folder.display()))
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries =
        fs::read_dir(folder).unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

fn name(path: &Path) -> String {
    path.file_name().unwrap().to_string_lossy().into_owned()
}
