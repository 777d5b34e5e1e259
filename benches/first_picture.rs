//! From a file to a 1024x1024 PNG as a whole process with default settings, beside f3d on llvmpipe.
//!
//! `F3D_PYTHON` names a Python that has the `f3d` package; the default is `python3`.

mod support;

use support::{Finished, Result, TWINFRAME, in_turns, model, run};

const TURNS: usize = 7;

const F3D: &str = "
import sys, f3d
engine = f3d.Engine.create_egl()
engine.window.size = 1024, 1024
engine.scene.add(sys.argv[1])
engine.window.render_to_image().save(sys.argv[2])
";

fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let picture = folder.path().join("picture.png");
    let python = std::env::var("F3D_PYTHON").unwrap_or("python3".into());
    println!(
        "| model | Twinframe, ms | f3d, ms | speed-up | Twinframe, MiB | f3d, MiB |\n| --- |{}",
        " ---: |".repeat(5)
    );
    for path in ["DamagedHelmet/DamagedHelmet.glb", "Bunny/Bunny.obj"].into_iter().filter_map(model)
    {
        let start = |program: &&str| match *program {
            TWINFRAME => {
                run(TWINFRAME, |command| command.arg("render").arg(&path).arg("-o").arg(&picture))
            }
            python => run(python, |command| {
                command.args(["-c", F3D]).args([&path, &picture]).env("EGL_PLATFORM", "surfaceless")
            }),
        };
        let mut results =
            in_turns(TURNS, &[TWINFRAME, &python], start, |finished| finished.seconds);
        let (name, ours) = (path.file_stem().unwrap_or_default().display(), results.remove(0)?);
        let (our_ms, our_mib) = (ours.seconds * 1e3, ours.peak_mib);
        match results.remove(0) {
            Ok(Finished { seconds, peak_mib, .. }) => {
                let speed_up = seconds / ours.seconds;
                println!(
                    "| {name} | {our_ms:.0} | {:.0} | {speed_up:.1} | {our_mib:.0} | {peak_mib:.0} |",
                    seconds * 1e3
                );
            }
            Err(error) => {
                eprintln!("left out f3d: {error}");
                println!("| {name} | {our_ms:.0} | - | - | {our_mib:.0} | - |");
            }
        }
    }
    Ok(())
}
