//! Resolves a model's file references, repairing foreign paths and keeping within its folder.

use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use super::text;
use crate::{Error, Result, bail, bail_if};

const OPTION: &str = "`LoadOptions::allow_outside_files`";

/// Where downloaded models tend to keep their maps, whatever their files say.
const MAP_FOLDERS: [&str; 5] = ["textures", "texture", "tex", "maps", "images"];

/// The most trailing path components that a guess keeps.
const MAX_TAIL: usize = 8;

/// A model's folder, and whether references may leave it.
pub struct Folder {
    /// Canonical. A model that came as bytes has none, unless it may read anywhere.
    root: Option<PathBuf>,
    pub allow_outside: bool,
}

pub struct Found {
    /// Canonical.
    pub path: PathBuf,
    /// Why the exact path failed, if this is a fallback with the same file name.
    pub fallback_reason: Option<Error>,
}

#[derive(Clone, Copy, PartialEq)]
enum Miss {
    Absent,
    Outside,
}

impl Folder {
    pub fn new(model: Option<&Path>, allow_outside: bool) -> Self {
        let root = match model {
            Some(model) => model.parent().map(|parent| Path::new(".").join(parent)),
            None => allow_outside.then(|| PathBuf::from(".")),
        };
        Self { root: root.and_then(|root| root.canonicalize().ok()), allow_outside }
    }

    /// Finds a file from the folder `near`, if there is one, or else from the model's.
    pub fn find(&self, reference: &str, near: Option<&Path>) -> Result<Found> {
        let reference = local_path(reference)?;
        let Some(root) = self.root.as_deref() else {
            bail!("a model given as bytes has no folder; {OPTION} looks in the current one");
        };
        let bases = || near.into_iter().chain([root]);
        let is_absolute = reference.starts_with('/') || has_drive(&reference);

        let mut miss = Miss::Absent;
        // On Windows, even asking about `//server/share` would go to the network.
        if !reference.starts_with("//") {
            for base in bases() {
                match self.resolve(root, &base.join(&reference)) {
                    Ok(path) => return Ok(Found { path, fallback_reason: None }),
                    Err(Miss::Outside) => miss = Miss::Outside,
                    Err(Miss::Absent) => {}
                }
            }
        }
        let error = if self.allow_outside || (miss == Miss::Absent && !is_absolute) {
            Error::input("no such file").caused_by(io::Error::from(io::ErrorKind::NotFound))
        } else {
            Error::input(format!("lies outside the model's folder; {OPTION} allows reading it"))
        };

        for guess in guesses(&reference) {
            if let Some(path) = bases().find_map(|base| self.resolve(root, &base.join(&guess)).ok())
            {
                return Ok(Found { path, fallback_reason: (!is_absolute).then_some(error) });
            }
        }
        Err(error)
    }

    /// The canonical form of a path, if it is there and the model may read it.
    fn resolve(&self, root: &Path, path: &Path) -> std::result::Result<PathBuf, Miss> {
        let is_allowed = |path: &Path| self.allow_outside || path.starts_with(root);
        // Checked before looking, so that a warning never tells what lies outside.
        let path = normalize(path);
        if !is_allowed(&path) {
            return Err(Miss::Outside);
        }
        let path = find_ignoring_case(&path).and_then(|path| path.canonicalize().ok());
        match path {
            Some(path) if is_allowed(&path) => Ok(path),
            Some(_) => Err(Miss::Outside),
            None => Err(Miss::Absent),
        }
    }
}

/// The reference with forward slashes and without `file:`. Any other URL is refused.
fn local_path(reference: &str) -> Result<String> {
    let path = reference.replace('\\', "/");
    bail_if!(path.is_empty(), "the file name is empty");
    let is_scheme = |scheme: &str| {
        scheme.len() > 1 && scheme.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
    };
    match path.split_once(':') {
        Some((scheme, rest)) if scheme.eq_ignore_ascii_case("file") => {
            let rest = rest.strip_prefix("//").unwrap_or(rest);
            Ok(rest.strip_prefix('/').filter(|rest| has_drive(rest)).unwrap_or(rest).to_owned())
        }
        Some((scheme, rest)) if is_scheme(scheme) && rest.starts_with("//") => {
            Err(Error::input("is a URL, and a model never causes a network request"))
        }
        _ => Ok(path),
    }
}

fn has_drive(path: &str) -> bool {
    matches!(path.as_bytes(), [drive, b':', ..] if drive.is_ascii_alphabetic())
}

/// Fallback locations: ever shorter suffixes of the path, then the usual texture folders.
fn guesses(reference: &str) -> Vec<String> {
    let reference = if has_drive(reference) { &reference[2..] } else { reference };
    let parts: Vec<_> =
        reference.split('/').filter(|part| !matches!(*part, "" | "." | "..")).collect();
    let Some(name) = parts.last() else { return vec![] };
    let tails = (parts.len().saturating_sub(MAX_TAIL)..parts.len()).map(|at| parts[at..].join("/"));
    tails.chain(MAP_FOLDERS.map(|folder| format!("{folder}/{name}"))).collect()
}

fn normalize(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir => _ = plain.pop(),
            Component::CurDir => {}
            _ => plain.push(component),
        }
    }
    plain
}

/// Follows a path, and takes a name in another letter case or encoding where the exact one is absent.
fn find_ignoring_case(path: &Path) -> Option<PathBuf> {
    if path.exists() {
        return Some(path.to_owned());
    }
    let fold = |name: &OsStr| text::decode_narrow(name.as_encoded_bytes()).to_lowercase();
    let mut found = PathBuf::new();
    for component in path.components() {
        found.push(component);
        if matches!(component, Component::Normal(_)) && !found.exists() {
            found.pop();
            let wanted = fold(component.as_os_str());
            let names = fs::read_dir(&found).ok()?.flatten().map(|entry| entry.file_name());
            // Take the minimum, because the order of a listing varies.
            found.push(names.filter(|name| fold(name) == wanted).min()?);
        }
    }
    Some(found)
}
