//! `twinframe view`: shows a model in a window.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;

use clap::Args;
use serde_json::json;
use twinframe::{BackendKind, Camera, PresentMode, Scene, Settings, ViewHost, ViewOptions};

use crate::failure::{Outcome, Result};
use crate::flags::{self, BackendFlags, Global, SceneFlags, choice};
use crate::{console, files};

#[derive(Args)]
#[command(after_help = "Press F1 in the window for its keys.")]
pub struct Arguments {
    #[command(flatten)]
    window: WindowFlags,
    /// auto takes a real GPU if there is one, and otherwise the CPU
    #[arg(long, default_value = "auto", value_parser = flags::backend_kind(), help_heading = "Back end")]
    backend: BackendKind,
    #[command(flatten)]
    backend_flags: BackendFlags,
    #[command(flatten)]
    shot: SceneFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Window")]
struct WindowFlags {
    /// When a frame reaches the screen; a mode that is not offered falls back to fifo [default: fifo]
    #[arg(long, value_name = "MODE", value_parser = choice(PresentMode::ALL.iter().map(|&mode| (mode.name(), mode))))]
    present: Option<PresentMode>,
    /// The swapchain's images, raised to the least that the surface takes [default: 3]
    #[arg(long, value_name = "N", value_parser = choice([("3", 3_u32), ("2", 2)]))]
    buffers: Option<u32>,
    /// Draw this many frames without pause, and then exit
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    frames: Option<u64>,
    /// Start with the panel hidden
    #[arg(long)]
    no_panel: bool,
    /// Keep to sRGB where the surface offers HDR
    #[arg(long)]
    sdr: bool,
}

/// Puts `view` into a command line that names no command. A lone word that is no file is left to be
/// reported as a mistyped command.
pub fn name_command(mut words: Vec<OsString>, program: &clap::Command) -> Vec<OsString> {
    let mut rest = words.iter().skip(1).map(|word| word.to_string_lossy());
    let first = loop {
        match rest.next() {
            Some(word) if word == "--threads" => _ = rest.next(),
            Some(word) if word == "--json" || word.starts_with("--threads=") => {}
            first => break first,
        }
    };
    let is_for_view = first.is_none_or(|word| match &*word {
        "help" | "-h" | "--help" | "-V" | "--version" => false,
        word if program.find_subcommand(word).is_some() => false,
        word => word.starts_with('-') || word.contains(['.', '/']) || Path::new(word).is_file(),
    });
    if is_for_view {
        words.insert(words.len().min(1), "view".into());
    }
    words
}

pub fn run(arguments: Arguments, global: &Global) -> Result<Outcome> {
    let Arguments { window, backend, backend_flags, shot } = arguments;
    let mut options = ViewOptions::default();
    options.renderer = backend_flags.options(backend, global);
    options.load = shot.model.options();
    options.size = shot.set_up.settings.get("size");
    options.time = shot.model.time;
    options.animation = shot.model.animation.clone();
    options.present_mode = window.present.unwrap_or(options.present_mode);
    options.buffers = window.buffers.unwrap_or(options.buffers);
    options.frames = window.frames;
    options.panel = !window.no_panel;
    options.hdr = !window.sdr;

    let input = shot.input.clone();
    let host = Terminal { shot, keeps_output_for_json: global.json };
    let mut summary = match input {
        None => twinframe::view(Scene::builtin(), &options, host),
        Some(path) if files::is_dash(&path) => {
            let bytes = files::read_standard_input()?;
            let scene = Scene::from_bytes(files::STANDARD_INPUT, &bytes, &options.load)?;
            twinframe::view(scene, &options, host)
        }
        Some(path) => twinframe::view_file(path, &options, host),
    }?;

    let had_swapchain = summary.present_mode.is_some() || backend == BackendKind::Vulkan;
    let unused = unused_flags(&window, &backend_flags, had_swapchain);
    console::warn(&unused);
    summary.warnings.extend(unused);
    if global.json {
        console::json(&json!({
            "backend": summary.backend.name(),
            "device": summary.device,
            "frames": summary.frames,
            "width": summary.size[0],
            "height": summary.size[1],
            "present_mode": summary.present_mode.map_or("software", PresentMode::name),
            "swapchain_images": summary.swapchain_images,
            "frames_in_flight": summary.frames_in_flight,
            "color_space": summary.color_space,
            "warnings": summary.warnings,
        }))?;
    }
    Ok(Outcome::Done)
}

/// A key can switch to either back end, so only what needs a swapchain can go unused.
fn unused_flags(window: &WindowFlags, backend: &BackendFlags, had_swapchain: bool) -> Vec<String> {
    if had_swapchain {
        return backend.unused(&[BackendKind::Vulkan, BackendKind::Cpu]);
    }
    let flags = [
        ("--present", window.present.is_some()),
        ("--buffers", window.buffers.is_some()),
        ("--capture", backend.capture.is_some()),
    ];
    let given = flags.into_iter().filter(|(_, is_given)| *is_given);
    given.map(|(flag, _)| format!("{flag} had no effect: it is for the vulkan back end")).collect()
}

struct Terminal {
    shot: SceneFlags,
    keeps_output_for_json: bool,
}

impl ViewHost for Terminal {
    fn set_up(&self, scene: &Scene) -> std::result::Result<(Camera, Settings), String> {
        // The flags' files are read again for each scene, since they may have been edited.
        let flags = &self.shot.set_up;
        let result = flags.settings.load().and_then(|loaded| flags.apply(&loaded, Some(scene)));
        result.map_err(|failure| failure.message)
    }

    /// The window shows the line as well, so it is no failure if this cannot.
    fn tell(&self, line: &str) {
        if self.keeps_output_for_json {
            _ = writeln!(io::stderr(), "{}", line.replace(char::is_control, " "));
        } else {
            _ = console::line(line);
        }
    }

    fn warn(&self, warning: &str) {
        console::warn(&[warning.to_owned()]);
    }
}
