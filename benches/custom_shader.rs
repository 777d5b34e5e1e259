//! The example shaders at 1080p, on the CPU back end and on lavapipe. It fails if lavapipe is quicker.

mod support;

use std::path::PathBuf;

use support::{Result, bench, in_turns, model};

const TURNS: usize = 3;
const SHADERS: [&str; 3] = ["hatching.frag", "contours.frag", "sway.vert"];

const MODELS: [(&str, &str); 2] = [
    ("DamagedHelmet/DamagedHelmet.glb", "--eye 0.9,0.5,2.2 --target 0,0,0"),
    ("Sponza/Sponza.gltf", "--eye -9,1.8,-0.3 --target 5,3,0.2 --fov 60"),
];

fn main() -> Result<()> {
    std::env::set_current_dir(env!("CARGO_MANIFEST_DIR"))?;
    let mut scenes = vec![(PathBuf::from("examples/shapes.toml"), "")];
    scenes.extend(MODELS.iter().filter_map(|&(path, camera)| Some((model(path)?, camera))));

    println!("| shader and scene, ms a frame | lavapipe | CPU | speed-up |");
    println!("| --- | ---: | ---: | ---: |");
    let mut least = f64::INFINITY;
    for shader in SHADERS {
        for (path, camera) in &scenes {
            let common =
                format!("{camera} --size 1920x1080 --msaa 1 --shader examples/shaders/{shader}");
            let lavapipe = format!("{common} --backend vulkan --device llvmpipe --frames 3");
            let cpu = format!("{common} --backend cpu --frames 9");
            let run = |flags: &String| Ok(bench(Some(path), flags)?.median_ms);
            let mut times = in_turns(TURNS, &[lavapipe, cpu], run, |ms| *ms);
            let (cpu_ms, lavapipe_ms) = (times.remove(1)?, times.remove(0)?);
            let (name, speed_up) = (path.file_stem().unwrap_or_default(), lavapipe_ms / cpu_ms);
            println!(
                "| {shader}, {} | {lavapipe_ms:.1} | {cpu_ms:.1} | {speed_up:.1} |",
                name.display()
            );
            least = least.min(speed_up);
        }
    }
    if least < 1.0 { Err("lavapipe was quicker".into()) } else { Ok(()) }
}
