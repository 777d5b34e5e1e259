//! `twinframe completions`: prints a script that completes commands and flags in a shell.

use clap::{Args, Command};
use clap_complete::Shell;

use crate::console;
use crate::failure::{Failure, Outcome, Result};
use crate::flags::Global;

#[derive(Args)]
pub struct Arguments {
    /// The shell that the script is for
    shell: Shell,
}

pub fn run(arguments: &Arguments, global: &Global, mut program: Command) -> Result<Outcome> {
    // The generator would panic on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut program, "twinframe", &mut script);
    if global.json {
        let script = String::from_utf8(script).map_err(Failure::system)?;
        console::json(&serde_json::json!({ "script": script }))?;
    } else {
        console::write(&*script)?;
    }
    Ok(Outcome::Done)
}
