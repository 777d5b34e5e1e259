//! Whole frames at 1080p on the CPU back end, beside lavapipe and SwiftShader.
//!
//! `cargo bench --bench frames -- FILE.svg` also draws the chart.

mod support;

use std::fmt::Write;
use std::path::PathBuf;

use support::{Result, Timed, bench, in_turns, model};
use twinframe::InstructionSet;

const TURNS: usize = 3;

/// The model, the camera, and what a plain one-pass renderer takes on lavapipe at MSAA 1 and 4 on a
/// two-core Zen 4. Lavapipe's time counts only up to twice that, so a slow Vulkan path wins us nothing.
const SCENES: [(&str, &str, [f64; 2]); 4] = [
    ("DamagedHelmet/DamagedHelmet.glb", "--eye 0.9,0.5,2.2 --target 0,0,0", [99.0, 194.0]),
    ("2CylinderEngine/2CylinderEngine.glb", "--eye 290,165,580 --target 0,-45,-6", [90.0, 172.0]),
    ("Sponza/Sponza.gltf", "--eye -9,1.8,-0.3 --target 5,3,0.2 --fov 60", [371.0, 694.0]),
    ("BunnyField/BunnyField.glb", "--eye 3,3.5,7 --target 0,-0.5,0.5", [718.0, 1545.0]),
];

/// A name, its flags, and which of the plain renderer's times bounds lavapipe's. It has no shadows.
const SETTINGS: [(&str, &str, Option<usize>); 3] = [
    ("MSAA 1", "--msaa 1", Some(0)),
    ("MSAA 4", "--msaa 4", Some(1)),
    ("shadow maps", "--msaa 1 --shadows map", None),
];

struct Line {
    name: String,
    lavapipe_ms: f64,
    /// For each instruction set that was timed.
    cpu: Vec<Timed>,
}

impl Line {
    fn speed_up(&self, set: usize) -> f64 {
        self.lavapipe_ms / self.cpu[set].median_ms
    }
}

fn main() -> Result<()> {
    let is_timed = |set: &InstructionSet| {
        set.is_available()
            && (*set != InstructionSet::Portable || !InstructionSet::Avx2.is_available())
    };
    let sets: Vec<_> =
        InstructionSet::ALL.iter().copied().filter(is_timed).map(InstructionSet::name).collect();
    let mut scenes: Vec<_> = SCENES
        .iter()
        .filter_map(|&(path, camera, plain)| Some((Some(model(path)?), camera, plain)))
        .collect();
    if scenes.is_empty() {
        scenes.push((None, "", [f64::INFINITY; 2]));
    }

    let columns: String = sets.iter().map(|set| format!(" {set} | speed-up |")).collect();
    println!("| scene, ms a frame | SwiftShader | lavapipe | counted |{columns}");
    println!("| --- |{}", " ---: |".repeat(3 + 2 * sets.len()));
    let mut lines = Vec::new();
    for (setting, flags, bound) in SETTINGS {
        for (path, camera, plain) in &scenes {
            let common = format!("{camera} --size 1920x1080 {flags}");
            let vulkan =
                |device: &str| format!("{common} --backend vulkan --device {device} --frames 3");
            let mut contenders = vec![vulkan("llvmpipe")];
            contenders.extend(
                sets.iter().map(|set| format!("{common} --backend cpu --isa {set} --frames 15")),
            );
            let run = |flags: &String| bench(path.as_ref(), flags);
            let results = in_turns(TURNS, &contenders, run, |timed| timed.median_ms);
            let mut cpu = results.into_iter().collect::<Result<Vec<_>>>()?;
            let lavapipe_ms = cpu.remove(0).median_ms;

            let line = Line {
                name: format!("{}, {setting}", name(path)),
                lavapipe_ms: bound.map_or(lavapipe_ms, |index| lavapipe_ms.min(2.0 * plain[index])),
                cpu,
            };
            let swiftshader = bench(path.as_ref(), &(vulkan("SwiftShader") + " --frames 1"));
            let drivers = format!("{} {lavapipe_ms:.0} |", cell(&swiftshader));
            let ours: String = (0..sets.len())
                .map(|set| format!(" {:.1} | {:.1} |", line.cpu[set].median_ms, line.speed_up(set)))
                .collect();
            println!("| {} |{drivers} {:.0} |{ours}", line.name, line.lavapipe_ms);
            lines.push(line);
        }
        let at_rate = &lines[lines.len() - scenes.len()..];
        let mean = |set| {
            libm::pow(
                at_rate.iter().map(|line| line.speed_up(set)).product(),
                1.0 / at_rate.len() as f64,
            )
        };
        let means: String = (0..sets.len()).map(|set| format!(" | {:.1} |", mean(set))).collect();
        println!("| geometric mean, {setting} | | | |{means}");
    }
    print_stages(&lines);
    print_bloom(&scenes)?;
    match std::env::args().find(|argument| argument.ends_with(".svg")) {
        Some(path) => Ok(std::fs::write(path, chart(&lines)?)?),
        None => Ok(()),
    }
}

fn print_bloom(scenes: &[(Option<PathBuf>, &str, [f64; 2])]) -> Result<()> {
    println!("\n| ms at MSAA 4 | no glare | glare | more |\n| --- |{}", " ---: |".repeat(3));
    for (path, camera, _) in scenes.iter().take(2) {
        let run = |glare: &f32| {
            let flags =
                format!("{camera} --size 1920x1080 --backend cpu --frames 15 --glare {glare}");
            bench(path.as_ref(), &flags).map(|timed| timed.median_ms)
        };
        let mut results = in_turns(TURNS, &[0.0, 0.1], run, |ms| *ms);
        let (with, without) = (results.remove(1)?, results.remove(0)?);
        println!("| {} | {without:.1} | {with:.1} | {:.1} |", name(path), with - without);
    }
    Ok(())
}

fn name(path: &Option<PathBuf>) -> String {
    let stem = path.as_ref().and_then(|path| path.file_stem());
    stem.map_or("built-in".into(), |stem| stem.display().to_string())
}

fn cell(result: &Result<Timed>) -> String {
    match result {
        Ok(timed) => format!(" {:.0} |", timed.median_ms),
        Err(error) => {
            eprintln!("left out a driver: {error}");
            " - |".into()
        }
    }
}

fn print_stages(lines: &[Line]) {
    let Some(longest) =
        lines.iter().map(|line| &line.cpu[0]).max_by_key(|timed| timed.stages.len())
    else {
        return;
    };
    let names: Vec<_> = longest.stages.iter().map(|(name, _)| name.as_str()).collect();
    println!(
        "\n| ms on {} | {} |\n| --- |{}",
        longest.device,
        names.join(" | "),
        " ---: |".repeat(names.len())
    );
    for line in lines {
        let of = |name: &&str| {
            line.cpu[0].stages.iter().find(|stage| stage.0 == *name).map_or(0.0, |stage| stage.1)
        };
        println!(
            "| {} |{}",
            line.name,
            names.iter().map(|name| format!(" {:.1} |", of(name))).collect::<String>()
        );
    }
}

/// One bar a scene: how many times quicker than lavapipe.
fn chart(lines: &[Line]) -> Result<String> {
    let (left, scale) =
        (220.0, 400.0 / lines.iter().map(|line| line.speed_up(0)).fold(1.0, f64::max));
    let bottom = 44 + 28 * lines.len();
    let mut svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="680" height="{}" font-family="sans-serif" font-size="13">"#,
        bottom + 28
    );
    writeln!(svg, "\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>")?;
    writeln!(
        svg,
        r#"<text x="12" y="24" font-weight="bold">Times quicker than lavapipe at 1080p ({})</text>"#,
        lines[0].cpu[0].device
    )?;
    for (line, top) in lines.iter().zip((44..).step_by(28)) {
        let (length, middle) = (line.speed_up(0) * scale, top + 15);
        writeln!(
            svg,
            r#"<text x="{}" y="{middle}" text-anchor="end">{}</text>"#,
            left - 8.0,
            line.name
        )?;
        writeln!(
            svg,
            r##"<rect x="{left}" y="{top}" width="{length:.0}" height="20" fill="#3572b0"/>"##
        )?;
        writeln!(
            svg,
            r#"<text x="{:.0}" y="{middle}">{:.1}</text>"#,
            left + length + 6.0,
            line.speed_up(0)
        )?;
    }
    writeln!(
        svg,
        r#"<path d="M{:.0} 38V{bottom}" stroke="black" stroke-dasharray="3"/>"#,
        left + scale
    )?;
    writeln!(
        svg,
        "<text x=\"{:.0}\" y=\"{}\" text-anchor=\"middle\">lavapipe</text>\n</svg>",
        left + scale,
        bottom + 16
    )?;
    Ok(svg)
}
