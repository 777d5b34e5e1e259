//! Two scenes that take turns on one renderer, against a renderer for each.
//!
//! The run fails if sharing costs too much. Arguments name the back ends; the default is all three.

mod support;

use std::time::Instant;

use support::{Result, in_turns, model};
use twinframe::{BackendKind, Renderer, RendererOptions, Scene, Settings, Sun};

const MODELS: [&str; 2] = ["DamagedHelmet/DamagedHelmet.glb", "Fox/Fox.glb"];
const TURNS: usize = 3;
/// Pairs of pictures in each turn.
const ROUNDS: u32 = 10;
const MAX_RATIO: f64 = 1.3;

fn main() -> Result<()> {
    let [Some(helmet), Some(fox)] = MODELS.map(model) else { return Ok(()) };
    let scenes = [Scene::load(helmet)?, Scene::load(fox)?];
    let named: Vec<_> = std::env::args().skip(1).filter(|it| !it.starts_with('-')).collect();

    println!("| back end | two renderers, ms a pair | one renderer | ratio |");
    println!("| --- |{}", " ---: |".repeat(3));
    let mut slow = Vec::new();
    for backend in [BackendKind::Cpu, BackendKind::Vulkan, BackendKind::Trace] {
        let name = backend.name();
        if !named.is_empty() && !named.iter().any(|it| it == name) {
            continue;
        }
        let mut times = in_turns(TURNS, &[2, 1], |&count| time(backend, count, &scenes), |ms| *ms);
        let (shared, separate) = (times.remove(1)?, times.remove(0)?);
        println!("| {name} | {separate:.2} | {shared:.2} | {:.2} |", shared / separate);
        slow.extend((shared > MAX_RATIO * separate).then_some(name));
    }
    if !slow.is_empty() {
        return Err(format!("the ratio is over {MAX_RATIO} on {}", slow.join(" and ")).into());
    }
    Ok(())
}

/// The mean milliseconds for a picture of each scene, with `count` renderers, after a first round.
fn time(backend: BackendKind, count: usize, scenes: &[Scene]) -> Result<f64> {
    let start = |_| Renderer::new(&RendererOptions::with_backend(backend));
    let mut renderers = (0..count).map(start).collect::<twinframe::Result<Vec<_>>>()?;
    // Small pictures and one sample leave rebuilding nowhere to hide.
    let mut settings = Settings::with_size(512, 512);
    (settings.sun, settings.trace.samples) = (Some(Sun::new([0.4, 0.8, 0.5], Sun::DEFAULT_LUX)), 1);
    let mut round = || {
        scenes.iter().enumerate().try_for_each(|(index, scene)| {
            renderers[index % count].render(scene, scene.camera(), &settings).map(drop)
        })
    };
    round()?;
    let start = Instant::now();
    (0..ROUNDS).try_for_each(|_| round())?;
    Ok(start.elapsed().as_secs_f64() * 1e3 / f64::from(ROUNDS))
}
