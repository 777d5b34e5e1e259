//! Shows how far a traced picture has come, and lets Ctrl-C stop it there.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use twinframe::{BackendKind, Image, Renderer};

use crate::failure::{Failure, Result};
use crate::flags::shot::Shot;

const STEPS: u64 = 1 << 20;
const TEMPLATE: &str = "{wide_bar} {percent:>3}%  {msg}  {eta} left  (Ctrl-C writes it as it is)";
/// What a shell reports for a process that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

static IS_STOPPED: AtomicBool = AtomicBool::new(false);

/// The bar is drawn only on a terminal. Stopping adds a warning.
pub fn render(renderer: &mut Renderer, shot: &mut Shot) -> Result<Image> {
    if renderer.backend() != BackendKind::Trace {
        return Ok(renderer.render(&shot.scene, &shot.camera, &shot.settings)?);
    }
    let stop = || {
        // Whoever presses it twice wants no picture.
        if IS_STOPPED.swap(true, Ordering::Relaxed) {
            std::process::exit(INTERRUPTED);
        }
    };
    ctrlc::set_handler(stop)
        .map_err(|error| Failure::system(error).within("cannot catch Ctrl-C"))?;
    let style = ProgressStyle::with_template(TEMPLATE).map_err(Failure::system)?;
    let bar = ProgressBar::new(STEPS).with_style(style).with_finish(ProgressFinish::AndClear);

    let (wanted, mut reached) = (shot.settings.trace.samples, None);
    let image =
        renderer.render_progressively(&shot.scene, &shot.camera, &shot.settings, |progress| {
            if bar.position() == 0 {
                // Building the hierarchy says nothing of how fast the samples come.
                bar.reset_eta();
            }
            bar.set_message(format!("{}/{wanted} samples", progress.samples()));
            bar.set_position((progress.fraction() * STEPS as f64) as u64);
            if IS_STOPPED.load(Ordering::Relaxed) && progress.fraction() < 1.0 {
                reached = Some(progress.samples());
                return ControlFlow::Break(());
            }
            ControlFlow::Continue(())
        })?;
    shot.warnings.extend(reached.map(|samples| match samples {
        0 => {
            "stopped before every pixel had a sample, so part of the picture is missing".to_owned()
        }
        _ => format!("stopped after {samples} of {wanted} samples"),
    }));
    Ok(image)
}
