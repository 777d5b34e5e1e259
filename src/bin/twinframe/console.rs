//! Standard output and standard error. Unlike `println!`, nothing here panics on a closed pipe.
//! Errors, warnings and JSON name settings as flags.

use std::fmt::Display;
use std::io::{self, Read, Write};

use serde::Serialize;
use twinframe_base::one_line;
use twinframe_scene::settings::Spelling;

use crate::failure::{Failure, Result};

/// Writes to standard output. A reader that has left, as `head` does, is no failure.
pub fn write(mut contents: impl Read) -> Result<()> {
    let mut output = io::stdout().lock();
    match io::copy(&mut contents, &mut output).and_then(|_| output.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::system(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn line(text: impl Display) -> Result<()> {
    write((one_line(&text.to_string()) + "\n").as_bytes())
}

pub fn json(value: &impl Serialize) -> Result<()> {
    let text = serde_json::to_string_pretty(value).map_err(Failure::system)?;
    write((Spelling::Flag.apply(&text) + "\n").as_bytes())
}

/// Commands call this once their work is done, so that a failure is the only line that they print.
pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| complain(format_args!("warning: {warning}")));
}

pub fn error(message: &str) {
    complain(format_args!("error: {message}"));
}

fn complain(text: impl Display) {
    let line = Spelling::Flag.apply(&one_line(&text.to_string())) + "\n";
    // There is nowhere left to report that this failed.
    let _ = io::stderr().write_all(line.as_bytes());
}
