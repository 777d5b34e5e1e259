//! Reads a model, and works out its frames.

use std::mem::ManuallyDrop;

use twinframe::{
    AnimationFormat, Background, Camera, DisplaySpace, ImageFormat, Pass, Scene, Selector, Settings,
};

use super::Arguments;
use super::inputs::{Job, is_scene_file};
use super::plan::{Form, Plan};
use crate::failure::{Failure, Result, caught};
use crate::files;
use crate::flags::scene::LoadedScene;
use crate::format::fit_to_format;

/// A model that is ready to draw.
pub struct Loaded {
    pub scene: Scene,
    pub settings: Settings,
    pub animation: Option<Selector>,
    /// The time to pose it at, if it moves, and the camera.
    pub frames: Vec<(Option<f64>, Camera)>,
    pub warnings: Vec<String>,
}

/// In a batch, a wrong flag is one error and not one for each model.
pub fn check_flags(Arguments { set_up, .. }: &Arguments, plan: &Plan) -> Result<()> {
    if plan.is_batch {
        let overrides = set_up.overrides()?;
        // A scene file's own settings may make the flags right.
        if !plan.jobs.iter().filter_map(|job| job.input.as_deref()).any(is_scene_file) {
            set_up.apply(overrides, None)?.0.check()?;
        }
    }
    Ok(())
}

/// `None` if its outputs are there already.
pub fn model(job: &Job, arguments: &Arguments, plan: &Plan) -> Result<Option<Loaded>> {
    (!plan.skips_all_of(job)).then(|| caught(|| read(job, arguments, plan))).transpose()
}

fn read(job: &Job, arguments: &Arguments, plan: &Plan) -> Result<Loaded> {
    let Arguments { model, sequence, set_up, .. } = arguments;
    let input = job.input.as_deref();
    let LoadedScene { scene, camera, mut settings, mut warnings } =
        set_up.load(model, input, sequence.plays(model))?;
    let scene = ManuallyDrop::into_inner(scene);
    warnings.extend(fit(&mut settings, plan.form));

    let frames = match sequence.sequence(model) {
        None => vec![(None, camera)],
        Some(sequence) => {
            let frames = sequence.frames(&scene, &camera, [settings.width, settings.height]);
            let frames = frames.map_err(|error| Failure::from(error).within(job.label()))?;
            frames.into_iter().map(|frame| (frame.time, frame.camera)).collect()
        }
    };
    Ok(Loaded { scene, settings, animation: model.animation.clone(), frames, warnings })
}

/// Suits the settings to what is written, and gives warnings for what that cannot hold.
fn fit(settings: &mut Settings, form: Form) -> Vec<String> {
    let (mut warnings, tone) = (Vec::new(), &mut settings.tone);
    let format = match form {
        Form::Picture(format) | Form::Frames(format) => format,
        Form::Animation { format, .. } => {
            let plain = (DisplaySpace::Srgb, 8);
            if format == AnimationFormat::Gif && (tone.display, tone.bit_depth) != plain {
                (tone.display, tone.bit_depth) = plain;
                warnings.push("GIF is 8-bit sRGB; use .png for --display and --bit-depth".into());
            }
            ImageFormat::Png
        }
    };
    warnings.extend(fit_to_format(settings, format));
    let has_background = matches!(settings.pass, Pass::Color | Pass::Albedo);
    if has_background && settings.background == Background::Transparent {
        warnings.extend(files::lost_transparency(format));
    }
    warnings
}
