//! How a model is read and posed.

use std::path::Path;

use clap::Args;
use twinframe::{LoadOptions, Scene, Selector, UpAxis};

use super::values::{choice, number};
use crate::failure::{Failure, Result};
use crate::files;

#[derive(Args)]
#[command(next_help_heading = "Model")]
pub struct ModelFlags {
    /// The axis that points up in the file [default: z for STL, y for the rest]
    #[arg(long, value_name = "AXIS", value_parser = choice([("y", UpAxis::Y), ("z", UpAxis::Z)]), requires = "input")]
    model_up: Option<UpAxis>,
    /// One of a glTF file's scenes
    #[arg(long, value_name = "INDEX|NAME", requires = "input")]
    scene: Option<Selector>,
    /// One of a glTF file's material variants
    #[arg(long, value_name = "INDEX|NAME", requires = "input")]
    variant: Option<Selector>,
    /// Pose the model at this time [default: the rest pose]
    #[arg(long, value_name = "SECONDS", value_parser = number, allow_hyphen_values = true)]
    pub time: Option<f64>,
    /// The animation that --time or --fps plays
    #[arg(long, value_name = "INDEX|NAME")]
    pub animation: Option<Selector>,
    /// Let the model name files outside its own folder's tree
    #[arg(long)]
    allow_outside_files: bool,
}

impl ModelFlags {
    pub fn options(&self) -> LoadOptions {
        let mut options = LoadOptions::default();
        options.allow_outside_files = self.allow_outside_files;
        options.model_up = self.model_up;
        options.scene = self.scene.clone();
        options.variant = self.variant.clone();
        options
    }

    /// The scene, posed at `--time`. With no input, it is the built-in one.
    pub fn read(&self, input: Option<&Path>) -> Result<Scene> {
        let options = self.options();
        let mut scene = match input {
            None => Scene::builtin(),
            Some(path) if files::is_dash(path) => {
                Scene::from_bytes(files::STANDARD_INPUT, &files::read_standard_input()?, &options)?
            }
            Some(path) => Scene::load_with(path, &options)?,
        };
        let posed = match (self.time, &self.animation) {
            (Some(seconds), animation) => scene.set_time(animation.as_ref(), seconds),
            // A wrong name is still an error.
            (None, Some(animation)) => scene.clone().set_time(Some(animation), 0.0),
            (None, None) => Ok(()),
        };
        posed.map_err(|error| Failure::from(error).within(files::model_name(input)))?;
        Ok(scene)
    }

    /// The scene's warnings, and one if a flag had no effect. `plays` says that `--fps` lets time
    /// pass, and `shows_time` that something other than an animation changes with it.
    pub fn warnings(&self, scene: &Scene, plays: bool, shows_time: bool) -> Vec<String> {
        let is_still = || !shows_time && scene.info().animations.is_empty();
        let advice = match (self.time, &self.animation) {
            _ if plays => is_still().then_some("nothing moves: the model has no animation"),
            (Some(_), _) if is_still() => Some("--time had no effect: the model has no animation"),
            (None, Some(_)) => {
                Some("--animation had no effect without --time: this is the rest pose")
            }
            _ => None,
        };
        scene.warnings().iter().cloned().chain(advice.map(String::from)).collect()
    }
}
