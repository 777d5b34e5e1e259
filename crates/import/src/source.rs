//! The context of one load.

use std::ops::Deref;
use std::path::Path;

use twinframe_base::files::{FileLog, Resolver};

use super::LoadOptions;

/// A load's options, and the resolver for the files that its model names.
pub struct Source {
    files: Resolver,
    options: LoadOptions,
}

impl Source {
    /// `path` is `None` for a model that came as bytes.
    pub fn new(name: &str, path: Option<&Path>, options: &LoadOptions, file_log: &FileLog) -> Self {
        let files = Resolver::new(name, path, options.allow_outside_files).with_file_log(file_log);
        Self { files, options: options.clone() }
    }

    /// The context for a model that this scene file refers to.
    pub fn for_model(&self, name: &str, path: &Path, options: &LoadOptions) -> Self {
        Self::new(name, Some(path), options, self.file_log())
    }

    pub fn options(&self) -> &LoadOptions {
        &self.options
    }

    pub fn into_warnings(self) -> Vec<String> {
        self.files.into_warnings()
    }
}

impl Deref for Source {
    type Target = Resolver;

    fn deref(&self) -> &Resolver {
        &self.files
    }
}
