//! Stands in for `twinframe view` in a build without the viewer.

use std::ffi::OsString;
use std::path::Path;

use clap::Args;

use crate::failure::{Failure, Outcome, Result};
use crate::flags::Global;

#[derive(Args)]
#[command(hide = true, disable_help_flag = true)]
pub struct Arguments {
    #[arg(allow_hyphen_values = true)]
    _words: Vec<OsString>,
}

/// Only a model asks for a window here. With nothing named, the help is of more use than a refusal.
pub fn name_command(mut words: Vec<OsString>, program: &clap::Command) -> Vec<OsString> {
    let is_model =
        |word: &OsString| program.find_subcommand(word).is_none() && Path::new(word).is_file();
    if words.get(1).is_some_and(is_model) {
        words.insert(1, "view".into());
    }
    words
}

pub fn run(_: Arguments, _: &Global) -> Result<Outcome> {
    Err(Failure::system(
        "this build of Twinframe has no window; that needs the Cargo feature `viewer`. \
         `twinframe render` writes a picture",
    ))
}
