//! `twinframe render`: writes pictures of models.
//!
//! All is planned, and refused if need be, before any work. Then three threads pass the models along:
//! one loads the next, this one draws, and one writes the last picture. None may run further ahead
//! than that, which bounds the memory.

mod draw;
mod inputs;
mod interrupt;
mod load;
mod pattern;
mod plan;
mod progress;
mod report;
mod write;

use std::path::PathBuf;
use std::sync::mpsc::sync_channel;
use std::{panic, thread};

use clap::Args;
use twinframe::BackendKind;

use self::plan::Plan;
use self::progress::Progress;
use self::report::Reporter;
use crate::failure::{Outcome, Result};
use crate::flags::scene::SetUpFlags;
use crate::flags::sequence::SequenceFlags;
use crate::flags::{self, BackendFlags, Global, ModelFlags};
use crate::heap;

#[derive(Args)]
pub struct Arguments {
    /// glTF, GLB, OBJ, STL or PLY files, TOML scene files, folders of them, or - for standard input
    /// [default: the built-in scene]
    #[arg(id = "input", value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// A .png, .jpg, .gif, .exr, .hdr or .npy file, or - for PNG on standard output; {name} stands
    /// for the input's name, and {frame} for the frame's number [default: {name}.png]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Look in the folders within a folder too; {name} then starts with the path from it
    #[arg(short, long)]
    recursive: bool,
    /// Leave alone the outputs that are there already, to resume a batch
    #[arg(long)]
    skip_existing: bool,
    /// auto takes a real GPU if there is one, and otherwise the CPU; trace is the ray tracer
    #[arg(long, default_value = "auto", value_parser = flags::backend_kind(), help_heading = "Back end")]
    backend: BackendKind,
    #[command(flatten)]
    backend_flags: BackendFlags,
    #[command(flatten)]
    sequence: SequenceFlags,
    #[command(flatten)]
    set_up: SetUpFlags,
    #[command(flatten)]
    model: ModelFlags,
}

pub fn run(arguments: &Arguments, global: &Global) -> Result<Outcome> {
    let plan = Plan::new(arguments, global)?;
    if !arguments.sequence.is_given() {
        heap::lower_mmap_threshold();
    }
    load::check_flags(arguments, &plan)?;
    let progress = Progress::new(&plan, arguments.backend)?;
    let mut reporter = Reporter::new(&plan, &progress, global.json);
    let options = arguments.backend_flags.options(arguments.backend, global);

    let renderer = thread::scope(|scope| {
        let (to_renderer, loaded) = sync_channel(0);
        // With room for one, a model is drawn while the last is still being written.
        let (to_writer, drawn) = sync_channel(1);
        let (plan, reporter) = (&plan, &mut reporter);
        // A thread stops when the one after it has left.
        let send = move |job| to_renderer.send((job, load::model(job, arguments, plan))).is_ok();
        scope.spawn(move || plan.jobs.iter().all(send));
        let writer = scope.spawn(move || write::all(drawn, plan, reporter));
        let renderer = draw::all(loaded, to_writer, &options, plan, &progress);
        writer.join().unwrap_or_else(|payload| panic::resume_unwind(payload))?;
        renderer
    })?;

    let unused = arguments.backend_flags.unused(&[renderer.backend()]);
    let outcome = reporter.finish(&renderer, unused)?;
    flags::release(renderer)?;
    Ok(outcome)
}
