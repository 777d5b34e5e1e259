//! The command line. It uses the library's public API, and its table of settings.

#![deny(unsafe_code)]

mod bench;
mod color;
mod compare;
mod completions;
mod console;
mod devices;
mod diff;
mod examples;
mod failure;
mod files;
mod flags;
mod format;
mod heap;
mod image;
mod info;
mod render;
#[cfg_attr(not(feature = "viewer"), path = "no_view.rs")]
mod view;

use std::ffi::OsString;
use std::panic;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::failure::{Outcome, Result, caught};
use crate::flags::Global;

/// Draws 3D models through Vulkan or on the CPU, from the same shaders.
#[derive(Parser)]
#[command(name = "twinframe", version, args_override_self = true)]
#[command(after_help = "Exit codes: 0 done, 1 the pictures differ or part of a batch failed, \
                        2 bad usage or input, 3 the device or the system failed.")]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    global: Global,
}

#[derive(Subcommand)]
enum Command {
    /// Show a model in a window; this is what happens when no command is named
    View(view::Arguments),
    /// Write pictures of models: one, a batch, a turntable or an animation
    Render(render::Arguments),
    /// Render on Vulkan and on the CPU, and compare the pictures
    Compare(compare::Arguments),
    /// Compare two image files
    Diff(diff::Arguments),
    /// Time frames on each back end
    Bench(bench::Arguments),
    /// Tell what a model holds, and what in it is not supported
    Info(info::Arguments),
    /// List Vulkan devices and CPU instruction sets
    Devices(devices::Arguments),
    /// Tone-map and convert an image
    Image(image::Arguments),
    /// Convert a colour or a spectrum
    Color(color::Arguments),
    /// Print a script that completes commands and flags in a shell
    Completions(completions::Arguments),
}

fn main() -> ExitCode {
    // The library turns a decoder's panic on a damaged file into an error, which should be the
    // only line printed. Any other panic is reported below.
    if std::env::var_os("TWINFRAME_BACKTRACE").is_none() {
        panic::set_hook(Box::new(|_| {}));
    }
    match caught(run) {
        Ok(Outcome::Done) => ExitCode::SUCCESS,
        Ok(Outcome::PicturesDiffer | Outcome::PartFailed) => ExitCode::from(1),
        Err(failure) => {
            console::error(&failure.message);
            ExitCode::from(failure.exit_code)
        }
    }
}

fn program() -> clap::Command {
    examples::add_to(Arguments::command())
}

fn parse(words: Vec<OsString>) -> clap::error::Result<Arguments> {
    let program = program();
    let words = view::name_command(words, &program);
    Arguments::from_arg_matches(&program.try_get_matches_from(words)?)
}

fn run() -> Result<Outcome> {
    let Arguments { command, global } = match parse(std::env::args_os().collect()) {
        Ok(arguments) => arguments,
        Err(error) if error.use_stderr() => return Err(error.into()),
        Err(help) => return console::write(help.to_string().as_bytes()).map(|()| Outcome::Done),
    };
    let Some(command) = command else {
        console::write(program().render_help().to_string().as_bytes())?;
        return Ok(Outcome::Done);
    };
    global.start_threads()?;
    match command {
        Command::View(arguments) => view::run(arguments, &global),
        Command::Render(arguments) => render::run(&arguments, &global),
        Command::Compare(arguments) => compare::run(&arguments, &global),
        Command::Diff(arguments) => diff::run(&arguments, &global),
        Command::Bench(arguments) => bench::run(&arguments, &global),
        Command::Info(arguments) => info::run(&arguments, &global),
        Command::Devices(arguments) => devices::run(&arguments, &global),
        Command::Image(arguments) => image::run(&arguments, &global),
        Command::Color(arguments) => color::run(&arguments, &global),
        Command::Completions(arguments) => completions::run(&arguments, &global, program()),
    }
}
