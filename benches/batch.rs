//! Resident memory through one `twinframe render` of 500 models, on each back end.
//!
//! The models are ten public ones in turn, with and without textures, and each is loaded anew. The
//! peak of each hundred is read from `/proc`, and the run fails if it keeps rising.
//! Arguments name the back ends; the default is all three.

mod support;

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use support::{Result, TWINFRAME, model};

const MODELS: usize = 500;
const STRETCH: usize = 100;

/// The allocator takes the first stretch to settle. No later one may pass the second by more.
const MOST_GROWTH: f64 = 1.1;

const SOURCES: [&str; 10] = [
    "DamagedHelmet/DamagedHelmet.glb",
    "Bunny/Bunny.obj",
    "Fox/Fox.glb",
    "2CylinderEngine/2CylinderEngine.glb",
    "CesiumMan/CesiumMan.glb",
    "BrainStem/BrainStem.glb",
    "ClearCoatTest/ClearCoatTest.glb",
    "NormalTangentTest/NormalTangentTest.glb",
    "IridescenceSuzanne/IridescenceSuzanne.glb",
    "VertexColorTest/VertexColorTest.glb",
];

fn main() -> Result<()> {
    let Some(sources) = SOURCES.into_iter().map(model).collect::<Option<Vec<_>>>() else {
        return Ok(());
    };
    let folder = tempfile::tempdir()?;
    lay_out(&sources, folder.path())?;
    let mut backends: Vec<_> = std::env::args().skip(1).filter(|it| !it.starts_with('-')).collect();
    if backends.is_empty() {
        backends = ["cpu", "vulkan", "trace"].map(String::from).into();
    }

    let ends = (1..=MODELS / STRETCH).map(|stretch| format!(" MiB to {} |", stretch * STRETCH));
    println!("| back end | models a second |{}", ends.collect::<String>());
    println!("| --- |{}", " ---: |".repeat(1 + MODELS / STRETCH));
    let mut growing = Vec::new();
    for backend in backends {
        let start = Instant::now();
        let peaks = peaks(&backend, folder.path())?;
        let rate = MODELS as f64 / start.elapsed().as_secs_f64();
        let cells: String = peaks.iter().map(|peak| format!(" {peak:.0} |")).collect();
        println!("| {backend} | {rate:.1} |{cells}");
        if peaks[2..].iter().any(|&peak| peak > MOST_GROWTH * peaks[1]) {
            growing.push(backend);
        }
    }
    if !growing.is_empty() {
        return Err(format!("memory grows on {}", growing.join(" and ")).into());
    }
    Ok(())
}

/// Links cost no room, and the program cannot tell them from different files.
fn lay_out(sources: &[PathBuf], folder: &Path) -> Result<()> {
    let name = |index: usize| {
        let extension = sources[index % sources.len()].extension().unwrap_or_default();
        folder.join(format!("{index:03}")).with_extension(extension)
    };
    // The spare ones keep the process alive until the last stretch has been measured.
    for index in 0..MODELS + 2 * sources.len() {
        match sources.get(index) {
            Some(source) => _ = fs::copy(source, name(index))?,
            None => fs::hard_link(name(index % sources.len()), name(index))?,
        }
    }
    Ok(())
}

/// For each stretch of models, in MiB.
fn peaks(backend: &str, folder: &Path) -> Result<Vec<f64>> {
    let mut command = Command::new(TWINFRAME);
    command.current_dir(folder).args(["render", ".", "-o", "out/{name}.png"]);
    command.args(["--size", "256x256", "--samples", "1", "--backend", backend]);
    let mut child = command.stdout(Stdio::piped()).spawn()?;
    let process = PathBuf::from(format!("/proc/{}", child.id()));
    let lines = BufReader::new(child.stdout.as_mut().ok_or("there is no output")?).lines();

    let mut peaks = Vec::new();
    for _ in lines.take(MODELS).skip(STRETCH - 1).step_by(STRETCH) {
        let status = fs::read_to_string(process.join("status"))?;
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
        peaks.push(peak.ok_or("the peak is not known")?.trim().parse::<f64>()? / 1024.0);
        // This starts the peak afresh.
        fs::write(process.join("clear_refs"), "5")?;
    }
    child.kill()?;
    child.wait()?;
    if peaks.len() < MODELS / STRETCH {
        return Err(format!("the batch failed on {backend}").into());
    }
    Ok(peaks)
}
