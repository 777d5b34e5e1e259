//! `twinframe bench`: times frames on each back end.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use serde_json::{Value, json};
use twinframe::{BackendKind, Benchmark, ErrorKind, Renderer, Settings, write_atomically};

use crate::failure::{Outcome, Result};
use crate::flags::{self, BackendFlags, Global, SceneFlags};
use crate::{console, files};

#[derive(Args)]
pub struct Arguments {
    /// Frames to time, after a first one that is reported apart
    #[arg(long, value_name = "N", default_value = "20", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    frames: u32,
    /// Write the median frames' timelines in Chrome's trace format
    #[arg(long, value_name = "FILE.json")]
    trace: Option<PathBuf>,
    /// Time only this back end [default: all that are there, software Vulkan included]
    #[arg(long, value_parser = flags::backend_kind(), help_heading = "Back end")]
    backend: Option<BackendKind>,
    #[command(flatten)]
    backend_flags: BackendFlags,
    #[command(flatten)]
    shot: SceneFlags,
}

struct Run {
    backend: BackendKind,
    device: String,
    times: Benchmark,
}

pub fn run(arguments: &Arguments, global: &Global) -> Result<Outcome> {
    let Arguments { frames, trace, backend, backend_flags, shot } = arguments;
    if let Some(path) = trace {
        files::check_output_named(&["json"], path, shot.inputs())?;
    }
    let mut shot = shot.load()?;

    let may_skip_vulkan =
        backend.is_none() && backend_flags.device.is_none() && !backend_flags.validate;
    let mut renderers = Vec::new();
    for kind in backend.map_or(vec![BackendKind::Cpu, BackendKind::Vulkan], |kind| vec![kind]) {
        let is_optional = kind == BackendKind::Vulkan && may_skip_vulkan;
        match Renderer::new(&backend_flags.options(kind, global)) {
            Err(error) if is_optional && error.kind() == ErrorKind::System => {
                shot.warnings.push(format!("Vulkan is left out: {error}"));
            }
            renderer => renderers.push(renderer?),
        }
    }
    let mut runs = Vec::new();
    for mut renderer in renderers {
        let times = renderer.bench(&shot.scene, &shot.camera, &shot.settings, *frames as usize)?;
        shot.warn(renderer.warnings());
        runs.push(Run { backend: renderer.backend(), device: renderer.device(), times });
        renderer.close()?;
    }

    if let Some(path) = trace {
        write_atomically(path, chrome_trace(&runs).to_string().as_bytes())?;
    }
    shot.warn(&backend_flags.unused(&runs.iter().map(|run| run.backend).collect::<Vec<_>>()));
    console::warn(&shot.warnings);
    let Settings { width, height, msaa, .. } = shot.settings;
    if global.json {
        console::json(&json!({
            "width": width,
            "height": height,
            "msaa": msaa,
            "frames": frames,
            "results": runs.iter().map(Run::json).collect::<Vec<_>>(),
            "warnings": shot.warnings,
        }))?;
    } else {
        console::line(format_args!("{width}x{height}, MSAA {msaa}, median of {frames} frames"))?;
        print(&runs)?;
    }
    Ok(Outcome::Done)
}

fn milliseconds(duration: Duration) -> f64 {
    duration.as_nanos() as f64 / 1e6
}

impl Run {
    fn json(&self) -> Value {
        let stages = (self.times.stages.iter())
            .map(|stage| json!({ "name": stage.name, "ms": milliseconds(stage.duration) }));
        json!({
            "backend": self.backend.name(),
            "device": self.device,
            "median_ms": milliseconds(self.times.median),
            "first_frame_ms": milliseconds(self.times.first_frame),
            "stages": stages.collect::<Vec<_>>(),
        })
    }
}

fn print(runs: &[Run]) -> Result<()> {
    let row = |label: &str, duration| {
        console::line(format_args!("  {label:<24}{:>10.2} ms", milliseconds(duration)))
    };
    for Run { backend, device, times } in runs {
        console::line("")?;
        console::line(format_args!("{}: {device}", backend.name()))?;
        row("first frame", times.first_frame)?;
        row("median frame", times.median)?;
        for stage in &times.stages {
            row(&format!("  {}", stage.name), stage.duration)?;
        }
    }
    if let [a, b] = runs {
        let (quick, slow) = if a.times.median <= b.times.median { (a, b) } else { (b, a) };
        let ratio = slow.times.median.div_duration_f64(quick.times.median);
        let [quick, slow] = [quick, slow].map(|run| run.backend.name());
        console::line("")?;
        console::line(format_args!("{quick} is {ratio:.2} times as quick as {slow}"))?;
    }
    Ok(())
}

/// The Trace Event format, which counts in microseconds. Each back end appears as a process.
fn chrome_trace(runs: &[Run]) -> Value {
    let mut events = Vec::new();
    for (run, process) in runs.iter().zip(1..) {
        let args = json!({ "name": format!("{}: {}", run.backend.name(), run.device) });
        events.push(json!({ "ph": "M", "name": "process_name", "pid": process, "args": args }));
        events.extend(run.times.spans.iter().map(|span| {
            json!({
                "ph": "X",
                "name": span.name,
                "pid": process,
                "tid": span.track,
                "ts": 1e3 * milliseconds(span.start),
                "dur": 1e3 * milliseconds(span.duration),
            })
        }));
    }
    json!({ "traceEvents": events, "displayTimeUnit": "ms" })
}
