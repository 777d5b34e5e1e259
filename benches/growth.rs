//! How the CPU back end's time and memory grow with threads, pixels, triangles and draws.

mod support;

use std::path::{Path, PathBuf};

use base64::Engine;
use serde_json::json;
use support::{Result, Timed, bench, in_turns};

const TURNS: usize = 3;

/// The stages that one thread does alone. The time outside all stages, which builds the frame, is serial too.
const SERIAL_STAGES: [&str; 1] = ["preparation"];

fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let field =
        |cells, copies, is_instanced| hills(folder.path(), cells, copies, is_instanced).map(Some);
    let cores = std::thread::available_parallelism()?.get();
    let pairs = [
        [
            ("built-in scene, 1 thread".into(), None, "--threads 1"),
            (format!("{cores} threads"), None, ""),
        ],
        [
            ("4.4 million triangles, 1 thread".into(), field(185, 64, true)?, "--threads 1"),
            (format!("{cores} threads"), field(185, 64, true)?, ""),
        ],
        [("built-in scene, 1080p".into(), None, ""), ("8K".into(), None, "--size 7680x4320")],
        [
            ("4.4 million triangles".into(), field(185, 64, true)?, ""),
            ("44 million".into(), field(185, 640, true)?, ""),
        ],
        [
            ("1,000 draws".into(), field(8, 1000, false)?, ""),
            ("10,000 draws".into(), field(8, 10_000, false)?, ""),
        ],
    ];
    println!(
        "| from | to | ms | ratio | peak MiB | ratio | serial share |\n| --- | --- |{}",
        " ---: |".repeat(5)
    );
    for pair in pairs {
        let run = |(_, model, flags): &(String, Option<PathBuf>, &str)| {
            bench(
                model.as_ref(),
                &format!("--backend cpu --size 1920x1080 --msaa 4 --frames 7 {flags}"),
            )
        };
        let mut results = in_turns(TURNS, &pair, run, |timed| timed.median_ms);
        let (to, from) = (results.remove(1)?, results.remove(0)?);
        let change = |of: fn(&Timed) -> f64| {
            format!("{:.1} to {:.1} | {:.2}", of(&from), of(&to), of(&to) / of(&from))
        };
        let (time, memory) = (change(|timed| timed.median_ms), change(|timed| timed.peak_mib));
        println!(
            "| {} | {} | {time} | {memory} | {:.2}% to {:.2}% |",
            pair[0].0,
            pair[1].0,
            serial_share(&from),
            serial_share(&to)
        );
    }
    Ok(())
}

fn serial_share(timed: &Timed) -> f64 {
    let parallel = timed.stages.iter().filter(|(name, _)| !SERIAL_STAGES.contains(&name.as_str()));
    100.0 * (1.0 - parallel.map(|(_, ms)| ms).sum::<f64>() / timed.median_ms)
}

/// Writes a square field of hills, each of `2 * cells * cells` triangles. Unless they are instanced,
/// each has a material of its own, and so is a draw of its own.
fn hills(folder: &Path, cells: u32, copies: usize, is_instanced: bool) -> Result<PathBuf> {
    let (side, mut vertices, mut indices) = (cells + 1, Vec::new(), Vec::new());
    for index in 0..side * side {
        let [x, z] = [index % side, index / side].map(|step| step as f32 / cells as f32 - 0.5);
        let height = 0.4 * libm::expf(-12.0 * (x * x + z * z));
        vertices.push([
            glam::vec3(x, height, z),
            glam::vec3(24.0 * x * height, 1.0, 24.0 * z * height).normalize(),
        ]);
        if index % side < cells && index / side < cells {
            indices.extend([0, side, 1, 1, side, side + 1].map(|offset| index + offset));
        }
    }
    let (vertex_bytes, index_bytes): (&[u8], &[u8]) =
        (bytemuck::cast_slice(&vertices), bytemuck::cast_slice(&indices));
    let data = base64::prelude::BASE64_STANDARD.encode([vertex_bytes, index_bytes].concat());
    let (kinds, across) = (if is_instanced { 1 } else { copies }, copies.isqrt());
    let each = |count: usize, make: &dyn Fn(usize) -> serde_json::Value| {
        (0..count).map(make).collect::<Vec<_>>()
    };
    let vectors = |offset: usize| json!({"bufferView": 0, "byteOffset": offset, "componentType": 5126, "type": "VEC3", "count": vertices.len()});
    let file = json!({
        "asset": {"version": "2.0"},
        "buffers": [{"byteLength": vertex_bytes.len() + index_bytes.len(), "uri": format!("data:;base64,{data}")}],
        "bufferViews": [
            {"buffer": 0, "byteLength": vertex_bytes.len(), "byteStride": 24},
            {"buffer": 0, "byteOffset": vertex_bytes.len(), "byteLength": index_bytes.len()},
        ],
        "accessors": [vectors(0), vectors(12), {"bufferView": 1, "componentType": 5125, "type": "SCALAR", "count": indices.len()}],
        "materials": each(kinds, &|kind| json!({"pbrMetallicRoughness": {"roughnessFactor": 1.0 / (1.0 + kind as f64 / 1e4)}})),
        "meshes": each(kinds, &|kind| json!({"primitives": [{"attributes": {"POSITION": 0, "NORMAL": 1}, "indices": 2, "material": kind}]})),
        "nodes": each(copies, &|copy| json!({"mesh": copy % kinds, "translation": [copy % across, 0, copy / across]})),
        "scenes": [{"nodes": (0..copies).collect::<Vec<_>>()}],
    });
    let path = folder.join(format!("{cells}-{copies}.gltf"));
    std::fs::write(&path, file.to_string())?;
    Ok(path)
}
