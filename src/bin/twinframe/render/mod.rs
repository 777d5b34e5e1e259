//! `twinframe render`: writes a picture of a model.

mod progress;

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use clap::Args;
use twinframe::{BackendKind, Background, ImageFormat, Pass, Renderer};

use crate::failure::{Failure, Outcome, Result};
use crate::flags::{self, BackendFlags, Global, ShotFlags};
use crate::{files, heap};

#[derive(Args)]
pub struct Arguments {
    /// A .png, .jpg, .exr, .hdr or .npy file, or - for PNG on standard output;
    /// {name} stands for the input's name [default: {name}.png]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// auto takes a real GPU if there is one, and otherwise the CPU; trace is the ray tracer
    #[arg(long, default_value = "auto", value_parser = flags::backend_kind(), help_heading = "Back end")]
    backend: BackendKind,
    #[command(flatten)]
    backend_flags: BackendFlags,
    #[command(flatten)]
    shot: ShotFlags,
}

pub fn run(arguments: &Arguments, global: &Global) -> Result<Outcome> {
    heap::keep_no_large_blocks();
    let (output, format) = plan_output(arguments, global)?;
    let mut shot = arguments.shot.load()?;
    let warnings = flags::tone::fit_to_format(&mut shot.settings, format)?;
    shot.warn(&warnings);

    let mut renderer = Renderer::new(&arguments.backend_flags.options(arguments.backend, global))?;
    let image = progress::render(&mut renderer, &mut shot)?;
    files::write_picture(&image, &output)?;

    shot.warn(renderer.warnings());
    shot.warn(&arguments.backend_flags.unused(&[renderer.backend()]));
    let has_background = matches!(shot.settings.pass, Pass::Color | Pass::Albedo);
    if has_background && shot.settings.background == Background::Transparent {
        shot.warnings.extend(files::lost_transparency(format));
    }
    files::announce(&image, &output, &renderer, &shot.warnings, global.json)?;
    flags::release(renderer)?;
    Ok(Outcome::Done)
}

/// Settles where the picture goes, and refuses whatever would fail once it is drawn.
fn plan_output(arguments: &Arguments, global: &Global) -> Result<(PathBuf, ImageFormat)> {
    let input = arguments.shot.input.as_deref();
    let output = expand(arguments.output.as_deref().unwrap_or(Path::new("{name}.png")), input)?;
    let format = files::check_picture(&output, arguments.shot.inputs(), global.json)?;
    let refuse = |fault| Err(Failure::input(fault).within(output.display()));
    if format == ImageFormat::Hdr && !matches!(arguments.shot.pass(), Pass::Color | Pass::Albedo) {
        return refuse("Radiance HDR holds only colours; use .npy or .exr for this pass");
    }
    if arguments.output.is_none() && input.is_some_and(|input| may_be_texture_of(input, &output)) {
        return refuse("this may be the model's own texture, so name the output with -o");
    }
    Ok((output, format))
}

/// Puts the input's name in place of `{name}`.
fn expand(pattern: &Path, input: Option<&Path>) -> Result<PathBuf> {
    let Some(pattern) = pattern.to_str() else { return Ok(pattern.to_owned()) };
    if pattern.contains("{frame}") {
        return Err(
            Failure::input("{frame} has no value, since one picture is drawn").within(pattern)
        );
    }
    let name = match input {
        Some(input) if files::is_dash(input) => OsStr::new("stdin"),
        _ => input.and_then(Path::file_stem).unwrap_or(OsStr::new("twinframe")),
    };
    let pieces: Vec<_> = pattern.split("{name}").map(OsString::from).collect();
    Ok(pieces.join(name).into())
}

/// `chair.obj` often lies beside `chair.png`, which the default output must not replace.
/// Our own pictures name their maker near the start.
fn may_be_texture_of(model: &Path, output: &Path) -> bool {
    let mut start = Vec::new();
    !files::is_dash(model)
        && files::is_same(files::folder_of(model), files::folder_of(output))
        && output.is_file()
        && File::open(output).and_then(|file| file.take(128).read_to_end(&mut start)).is_ok()
        && start.starts_with(b"\x89PNG")
        && memchr::memmem::find(&start, b"Software\0Twinframe").is_none()
}
