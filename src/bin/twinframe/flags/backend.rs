//! Which back end draws.

use std::path::PathBuf;

use clap::Args;
use clap::builder::{PathBufValueParser, TypedValueParser};
use twinframe::{BackendKind, InstructionSet, Renderer, RendererOptions};

use super::Global;
use super::values::choice;
use crate::files;

#[derive(Args)]
#[command(next_help_heading = "Back end")]
pub struct BackendFlags {
    /// A Vulkan device, by its index in `twinframe devices` or by part of its name
    #[arg(long, value_name = "INDEX|NAME")]
    pub device: Option<String>,
    /// The CPU's instruction set; all give the same picture
    #[arg(long, default_value = "auto", value_parser = instruction_set())]
    isa: Isa,
    /// Run Vulkan's validation layer, with synchronisation checks; any finding exits 3
    #[arg(long)]
    pub validate: bool,
    /// Save a RenderDoc capture of the first Vulkan frame
    #[arg(long, value_name = "FILE.rdc", value_parser = PathBufValueParser::new().try_map(capture_file))]
    pub capture: Option<PathBuf>,
}

/// `None` is `auto`. Under its own name clap would take the option for an absent flag.
type Isa = Option<InstructionSet>;

fn instruction_set() -> impl TypedValueParser<Value = Isa> {
    let named = InstructionSet::ALL.iter().map(|&set| (set.name(), Some(set)));
    choice([("auto", None)].into_iter().chain(named))
}

/// The extension keeps a mistake, such as `--capture chair.glb`, from replacing a model.
fn capture_file(path: PathBuf) -> Result<PathBuf, String> {
    files::check_output_named(&["rdc"], &path, []).map_err(|failure| failure.message)?;
    Ok(path)
}

pub fn backend_kind() -> impl TypedValueParser<Value = BackendKind> {
    backend_among(&[BackendKind::Auto, BackendKind::Vulkan, BackendKind::Cpu, BackendKind::Trace])
}

pub fn backend_among(kinds: &'static [BackendKind]) -> impl TypedValueParser<Value = BackendKind> {
    choice(kinds.iter().map(|&kind| (kind.name(), kind)))
}

impl BackendFlags {
    pub fn options(&self, backend: BackendKind, global: &Global) -> RendererOptions {
        let mut options = RendererOptions::with_backend(backend);
        options.device = self.device.clone();
        options.validate = self.validate;
        options.capture = self.capture.clone();
        options.instruction_set = self.isa;
        options.threads = global.threads.map(usize::from);
        options
    }

    /// Warnings for the flags that meant nothing to the back ends which drew.
    pub fn unused(&self, drew: &[BackendKind]) -> Vec<String> {
        let flags = [
            ("--device", self.device.is_some(), BackendKind::Vulkan),
            ("--validate", self.validate, BackendKind::Vulkan),
            ("--capture", self.capture.is_some(), BackendKind::Vulkan),
            ("--isa", self.isa.is_some(), BackendKind::Cpu),
        ];
        let has_drawn = |kind| {
            drew.contains(&kind) || (kind == BackendKind::Cpu && drew.contains(&BackendKind::Trace))
        };
        let unused = flags.into_iter().filter(|&(_, is_given, kind)| is_given && !has_drawn(kind));
        let warning = |(flag, _, kind): (_, _, BackendKind)| {
            format!("{flag} had no effect: it is for the {} back end", kind.name())
        };
        let mut warnings: Vec<_> = unused.map(warning).collect();
        if self.validate && self.capture.is_some() && has_drawn(BackendKind::Vulkan) {
            warnings.push("--validate had no effect: it cannot run under RenderDoc".into());
        }
        warnings
    }
}

/// Lets go of a renderer just before the process ends. The system takes memory back quicker than
/// destructors do, but a Vulkan driver has threads that must be stopped first.
pub fn release(renderer: Renderer) -> twinframe::Result<()> {
    if renderer.backend() == BackendKind::Vulkan {
        return renderer.close();
    }
    std::mem::forget(renderer);
    Ok(())
}
