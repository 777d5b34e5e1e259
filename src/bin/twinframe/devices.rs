//! `twinframe devices`: what there is to draw with, and whether each device agrees with the CPU.

use clap::Args;
use serde_json::{Value, json};
use twinframe::{
    BackendKind, Background, Camera, Device, InstructionSet, Pass, Renderer, Scene, Settings, Sun,
    ToneMap,
};

use crate::compare::Rendered;
use crate::console;
use crate::failure::{Failure, Outcome, Result};
use crate::flags::{BackendFlags, Global, ToleranceFlags};

#[derive(Args)]
pub struct Arguments {
    /// Compare each Vulkan device, or only --device, with the CPU on built-in scenes
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    backend_flags: BackendFlags,
    #[command(flatten)]
    tolerance: ToleranceFlags,
}

pub fn run(arguments: &Arguments, global: &Global) -> Result<Outcome> {
    // Having no Vulkan is an answer to a listing, but it leaves nothing to check.
    let (devices, why_none) = match twinframe::devices() {
        Ok(none) if none.is_empty() => (none, Some("no Vulkan device was found".to_owned())),
        Ok(devices) => (devices, None),
        Err(error) => (Vec::new(), Some(error.to_string())),
    };
    if let Some(reason) = why_none.as_ref().filter(|_| arguments.check) {
        return Err(Failure::system(reason));
    }
    let sets = InstructionSet::ALL.iter().filter(|set| set.is_available());
    let sets: Vec<_> = sets.map(|set| set.name()).collect();
    let mut answer = json!({ "vulkan": devices, "instruction_sets": sets });
    if !global.json {
        console::line(format_args!("cpu       {}", sets.join(", ")))?;
        for Device { index, name, kind, driver, api_version, .. } in &devices {
            let line = format!("vulkan {index}  {name}; {kind}; {driver}; Vulkan {api_version}");
            console::line(line)?;
        }
        if let Some(reason) = why_none {
            console::line(format_args!("vulkan    {reason}"))?;
        }
    }

    let mut outcome = Ok(Outcome::Done);
    if arguments.check {
        let mut checks = Vec::new();
        let finished = check_devices(arguments, global, &devices, &mut checks);
        let passed = finished.is_ok() && checks.iter().all(|check| check["passed"] == true);
        outcome = finished.map(|()| Outcome::of_comparison(passed));
        answer["checks"] = checks.into();
        answer["passed"] = passed.into();
    }
    if global.json {
        console::json(&answer)?;
    }
    outcome
}

/// Adds an entry to `checks` for each scene on each device. A device that fails does not stop the
/// others; the first failure is returned at the end.
fn check_devices(
    arguments: &Arguments,
    global: &Global,
    devices: &[Device],
    checks: &mut Vec<Value>,
) -> Result<()> {
    let scene = Scene::builtin();
    let mut cpu = Renderer::new(&arguments.backend_flags.options(BackendKind::Cpu, global))?;
    let mut cases = Vec::new();
    for (name, camera, settings) in views() {
        let expected = Rendered::new(&mut cpu, &scene, &camera, &settings)?;
        cases.push((name, camera, settings, expected));
    }

    let mut check = |device: String| -> Result<()> {
        let mut options = arguments.backend_flags.options(BackendKind::Vulkan, global);
        options.device = Some(device);
        let mut vulkan = Renderer::new(&options)?;
        if !global.json {
            console::line("")?;
            console::line(format_args!("{} against the CPU", vulkan.device()))?;
        }
        for (name, camera, settings, expected) in &cases {
            let take = Rendered::new(&mut vulkan, &scene, camera, settings)
                .map_err(|failure| failure.within(vulkan.device()))?;
            let comparison = take.compare(expected, arguments.tolerance.tolerance())?;
            if !global.json {
                console::line(format_args!("  {name:<14}{comparison}"))?;
            }
            let mut entry = json!(comparison);
            entry["device"] = vulkan.device().into();
            entry["scene"] = json!(name);
            checks.push(entry);
        }
        Ok(vulkan.close()?)
    };
    let results: Vec<_> = match &arguments.backend_flags.device {
        Some(device) => vec![check(device.clone())],
        None => devices.iter().map(|device| check(device.index.to_string())).collect(),
    };
    results.into_iter().collect()
}

/// Views of the built-in scene that between them use every pass, both sample counts, both
/// projections and every kind of background.
fn views() -> Vec<(&'static str, Camera, Settings)> {
    let view = |name, camera, change: fn(&mut Settings)| {
        let mut settings = Settings::with_size(640, 480);
        change(&mut settings);
        (name, camera, settings)
    };
    // The floor runs on behind this camera, so it is clipped.
    let among_the_objects = Camera::look_at([0.9, 0.45, 1.0], [0.0, 0.5, 0.0]).with_fov(80.0);
    let orthographic = Camera::default().with_orthographic();
    vec![
        view("studio", Camera::default(), |_| {}),
        view("sun", Camera::default(), |settings| {
            settings.msaa = 1;
            settings.sun = Some(Sun::new([0.4, 0.8, 0.5], Sun::DEFAULT_LUX));
            settings.tone_map = ToneMap::None;
        }),
        view("close-up", among_the_objects, |it| it.background = Background::Environment),
        view("orthographic", orthographic, |it| it.background = Background::Transparent),
        view("linear", Camera::default(), |settings| settings.linear = true),
        view("albedo", Camera::default(), |settings| settings.pass = Pass::Albedo),
        view("normal", Camera::default(), |settings| settings.pass = Pass::Normal),
        view("depth", Camera::default(), |settings| settings.pass = Pass::Depth),
        view("id", Camera::default(), |settings| settings.pass = Pass::Id),
    ]
}
