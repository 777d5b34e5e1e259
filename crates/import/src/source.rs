//! The context of one load.

use std::ops::Deref;
use std::path::Path;

use twinframe_base::files::{Journal, Resolver};

use super::LoadOptions;

/// A load's options, and the resolver for the files that its model names.
pub struct Source {
    files: Resolver,
    options: LoadOptions,
}

impl Source {
    /// `path` is where the model lies, unless it came as bytes.
    pub fn new(name: &str, path: Option<&Path>, options: &LoadOptions, journal: &Journal) -> Self {
        let files = Resolver::new(name, path, options.allow_outside_files).noting(journal);
        Self { files, options: options.clone() }
    }

    /// The load of a model that this one places.
    pub fn for_model(&self, name: &str, path: &Path, options: &LoadOptions) -> Self {
        Self::new(name, Some(path), options, self.journal())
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
