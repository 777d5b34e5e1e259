//! Reads a model, and works out its frames.

use std::mem::ManuallyDrop;

use twinframe::{
    AnimationFormat, Background, Camera, DisplaySpace, ImageFormat, Pass, Scene, Selector, Settings,
};

use super::Arguments;
use super::inputs::Job;
use super::plan::{Form, Plan};
use crate::failure::{Failure, Result, caught};
use crate::files;
use crate::flags::scene::{LoadedScene, SetUp};
use crate::format::fit_to_format;

pub struct Loader<'a> {
    arguments: &'a Arguments,
    plan: &'a Plan,
    set_up: SetUp<'a>,
}

/// A model that is ready to draw.
pub struct Loaded {
    pub scene: Scene,
    pub settings: Settings,
    pub animation: Option<Selector>,
    /// The time to pose it at, if it moves, and the camera.
    pub frames: Vec<(Option<f64>, Camera)>,
    pub warnings: Vec<String>,
}

impl<'a> Loader<'a> {
    pub fn new(arguments: &'a Arguments, plan: &'a Plan) -> Result<Self> {
        let set_up = SetUp::new(&arguments.set_up);
        if plan.is_batch {
            // A wrong flag is one error, not one for each model. But a scene file may make it right.
            let mut paths = plan.jobs.iter().filter_map(|job| job.input.as_deref());
            set_up.overrides()?;
            if !paths.any(super::inputs::is_scene_file) {
                set_up.of(None)?.0.check()?;
            }
        }
        Ok(Self { arguments, plan, set_up })
    }

    /// `None` if its outputs are there already.
    pub fn load(&self, job: &Job) -> Result<Option<Loaded>> {
        if self.plan.skips_all_of(job) {
            return Ok(None);
        }
        caught(|| self.read(job)).map(Some)
    }

    fn read(&self, job: &Job) -> Result<Loaded> {
        let Arguments { model, sequence, .. } = self.arguments;
        let input = job.input.as_deref();
        let LoadedScene { scene, camera, mut settings, mut warnings } =
            self.set_up.load(model, input, sequence.plays(model))?;
        let scene = ManuallyDrop::into_inner(scene);
        warnings.extend(fit(&mut settings, self.plan.form));

        let frames = match sequence.sequence(model) {
            None => vec![(None, camera)],
            Some(sequence) => sequence
                .frames(&scene, &camera, [settings.width, settings.height])
                .map_err(|error| Failure::from(error).within(job.label()))?
                .into_iter()
                .map(|frame| (frame.time, frame.camera))
                .collect(),
        };
        Ok(Loaded { scene, settings, animation: model.animation.clone(), frames, warnings })
    }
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
