//! Finds the models that the arguments name.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use crate::failure::{Failure, Result};
use crate::files;

const MODEL_EXTENSIONS: [&str; 5] = ["gltf", "glb", "obj", "stl", "ply"];

/// One model to draw.
pub struct Job {
    /// `None` is the built-in scene.
    pub input: Option<PathBuf>,
    /// What `{name}` stands for.
    pub name: OsString,
}

impl Job {
    /// How the input is called in messages.
    pub fn label(&self) -> String {
        files::model_name(self.input.as_deref())
    }
}

pub fn is_folder(argument: &Path) -> bool {
    !files::is_dash(argument) && argument.is_dir()
}

/// In the order of the arguments, and within a folder in that of the names.
pub fn jobs(arguments: &[PathBuf], is_recursive: bool) -> Result<Vec<Job>> {
    if arguments.is_empty() {
        return Ok(vec![Job { input: None, name: "twinframe".into() }]);
    }
    let mut jobs = Vec::new();
    for path in arguments {
        if !is_folder(path) {
            let stem = if files::is_dash(path) { OsStr::new("stdin") } else { stem(path) };
            jobs.push(Job { input: Some(path.clone()), name: stem.into() });
            continue;
        }
        let before = jobs.len();
        search(path, Path::new(""), is_recursive, &mut jobs)?;
        if jobs.len() == before {
            let advice = if is_recursive { "" } else { "; --recursive looks in its folders too" };
            let fault = format!("holds no glTF, GLB, OBJ, STL, PLY or scene file{advice}");
            return Err(Failure::input(fault).within(path.display()));
        }
    }
    Ok(jobs)
}

/// `prefix` leads to the folder from the one that was named.
fn search(folder: &Path, prefix: &Path, is_recursive: bool, jobs: &mut Vec<Job>) -> Result<()> {
    let unreadable = |it| Failure::input(format!("{}: cannot be read: {it}", folder.display()));
    let entries = fs::read_dir(folder).and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let mut entries = entries.map_err(unreadable)?;
    entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    entries.sort_by_cached_key(fs::DirEntry::file_name);
    for entry in entries {
        let path = entry.path();
        // Links to folders are not followed, since they may loop.
        if is_recursive && entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            search(&path, &prefix.join(entry.file_name()), true, jobs)?;
        } else if is_model(&path) {
            jobs.push(Job { name: prefix.join(stem(&path)).into(), input: Some(path) });
        }
    }
    Ok(())
}

fn stem(path: &Path) -> &OsStr {
    path.file_stem().unwrap_or(OsStr::new("twinframe"))
}

/// By its name, so that a damaged model is reported and not passed over.
fn is_model(path: &Path) -> bool {
    (files::has_extension(path, &MODEL_EXTENSIONS) && !path.is_dir()) || is_scene_file(path)
}

/// Unlike other TOML, it gives a whole number as its `version`, before any table.
pub fn is_scene_file(path: &Path) -> bool {
    let sets_version = |line: String| {
        line.trim_start_matches('\u{feff}').split_once('=').is_some_and(|(key, value)| {
            key.trim() == "version"
                && value.trim_start().starts_with(|it: char| it.is_ascii_digit())
        })
    };
    files::has_extension(path, &["toml"])
        && path.is_file()
        && File::open(path).map_or(true, |file| {
            let lines = BufReader::new(file.take(1 << 16)).lines().map_while(io::Result::ok);
            lines.take_while(|line| !line.starts_with('[')).any(sets_version)
        })
}
