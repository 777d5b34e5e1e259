//! `twinframe info`: what a model holds, and what in it is not supported.

use std::path::PathBuf;

use clap::Args;
use twinframe::SceneInfo;

use crate::console;
use crate::failure::{Outcome, Result};
use crate::flags::{Global, ModelFlags};

#[derive(Args)]
pub struct Arguments {
    /// A glTF, GLB, OBJ, STL or PLY file, a TOML scene file, or - for standard input [default: the built-in scene]
    input: Option<PathBuf>,
    #[command(flatten)]
    model: ModelFlags,
}

pub fn run(arguments: &Arguments, global: &Global) -> Result<Outcome> {
    // The end of the process frees it quicker.
    let scene = std::mem::ManuallyDrop::new(arguments.model.read(arguments.input.as_deref())?);
    let mut info = scene.info();
    info.warnings = arguments.model.warnings(&scene, false, false);
    if global.json {
        console::json(&info)?;
    } else {
        for (label, value) in rows(&info).iter().filter(|(_, value)| !value.is_empty()) {
            console::line(format_args!("{label:<12}{value}"))?;
        }
    }
    console::warn(&info.warnings);
    Ok(Outcome::Done)
}

/// What the model does not have comes out empty.
fn rows(info: &SceneInfo) -> Vec<(&'static str, String)> {
    let if_any = |count: u64| if count == 0 { String::new() } else { count.to_string() };
    let (min, max) = (info.bounds.min, info.bounds.max);
    let animations = (info.animations.iter().enumerate())
        .map(|(index, it)| format!("{} ({} s)", label(index, &it.name), number(it.duration)));
    vec![
        ("triangles", info.triangles.to_string()),
        ("lines", if_any(info.lines)),
        ("points", if_any(info.points)),
        ("vertices", info.vertices.to_string()),
        ("instances", info.instances.to_string()),
        ("materials", info.materials.to_string()),
        ("textures", if_any(info.textures as u64)),
        ("lights", if_any(info.lights as u64)),
        ("bounds", format!("{} to {}", min.map(number).join(","), max.map(number).join(","))),
        ("size", [0, 1, 2].map(|axis| number(max[axis] - min[axis])).join(" x ")),
        ("cameras", list(&info.cameras)),
        ("animations", animations.collect::<Vec<_>>().join(", ")),
        ("scenes", if info.scenes.len() > 1 { list(&info.scenes) } else { String::new() }),
        ("variants", list(&info.variants)),
        ("extensions", info.extensions.join(", ")),
    ]
}

fn list(names: &[String]) -> String {
    let labels = names.iter().enumerate().map(|(index, name)| label(index, name));
    labels.collect::<Vec<_>>().join(", ")
}

fn label(index: usize, name: &str) -> String {
    if name.is_empty() { index.to_string() } else { format!("{index} \"{name}\"") }
}

/// Four decimals, which keeps survey coordinates whole, or an exponent for tiny values.
fn number(value: f64) -> String {
    if value != 0.0 && value.abs() < 0.01 {
        return format!("{value:.3e}");
    }
    format!("{:.4}", value + 0.0).trim_end_matches('0').trim_end_matches('.').to_owned()
}
