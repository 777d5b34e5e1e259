//! `twinframe compare`: draws one frame on two back ends, compares the pictures, and says why they differ.

use clap::Args;
use twinframe::{
    BackendKind, Background, Camera, Comparison, Image, Pass, Recipe, Renderer, RendererOptions,
    Scene, Settings, Tolerance,
};

use crate::diff::{ReportFlag, Verdict};
use crate::failure::{Outcome, Result};
use crate::flags::{self, BackendFlags, Global, SceneFlags, ToleranceFlags};

#[derive(Args)]
pub struct Arguments {
    /// What the CPU is compared with; cpu is the CPU without --isa and --threads
    #[arg(long, value_name = "BACKEND", default_value = "vulkan", value_parser = flags::backend_among(&[BackendKind::Vulkan, BackendKind::Cpu, BackendKind::Trace]))]
    against: BackendKind,
    /// Give this pixel's node, material, triangle, depth and values on both back ends
    #[arg(long, value_name = "X,Y", value_parser = pixel, allow_hyphen_values = true)]
    pixel: Option<[u32; 2]>,
    #[command(flatten)]
    report: ReportFlag,
    #[command(flatten)]
    tolerance: ToleranceFlags,
    #[command(flatten)]
    backend_flags: BackendFlags,
    #[command(flatten)]
    shot: SceneFlags,
}

fn pixel(text: &str) -> std::result::Result<[u32; 2], &'static str> {
    let pixel = flags::values::integers(text, &[',']);
    pixel.ok_or("expected a column and a row, from 0 at the top left, as in 640,360")
}

pub fn run(arguments: &Arguments, global: &Global) -> Result<Outcome> {
    arguments.report.check(arguments.shot.inputs())?;
    let mut shot = arguments.shot.load()?;
    let other_options = match arguments.against {
        BackendKind::Cpu => RendererOptions::with_backend(BackendKind::Cpu),
        backend => arguments.backend_flags.options(backend, global),
    };
    let mut other = Renderer::new(&other_options)?;
    let mut cpu = Renderer::new(&arguments.backend_flags.options(BackendKind::Cpu, global))?;

    let theirs = Rendered::new(&mut other, &shot.scene, &shot.camera, &shot.settings)?;
    let ours = Rendered::new(&mut cpu, &shot.scene, &shot.camera, &shot.settings)?;
    let mut comparison = theirs.compare(&ours, arguments.tolerance.tolerance())?;
    let recipes = [&mut other, &mut cpu]
        .map(|renderer| Recipe::new(renderer, &shot.scene, &shot.camera, &shot.settings));
    let pixel = comparison.explain(recipes, arguments.pixel.as_slice())?.pop();

    shot.warn(&theirs.warnings);
    shot.warn(&ours.warnings);
    shot.warn(&arguments.backend_flags.unused(&[arguments.against, BackendKind::Cpu]));
    let [a, b] = [&other, &cpu]
        .map(|renderer| format!("{}: {}", renderer.backend().name(), renderer.device()));
    [other, cpu].into_iter().try_for_each(flags::release)?;
    Verdict { a, b, comparison, pixel, warnings: shot.warnings }.deliver(&arguments.report, global)
}

/// One back end's picture, and the pixels of it that the model covers.
pub struct Rendered {
    image: Image,
    coverage: Vec<bool>,
    warnings: Vec<String>,
}

impl Rendered {
    pub fn new(
        renderer: &mut Renderer,
        scene: &Scene,
        camera: &Camera,
        settings: &Settings,
    ) -> Result<Self> {
        let image = renderer.render(scene, camera, settings)?;
        let warnings = renderer.warnings().to_vec();
        let has_backdrop = matches!(settings.pass, Pass::Color | Pass::Albedo)
            && settings.background != Background::Transparent;
        let coverage = if has_backdrop {
            let mut ids = settings.clone();
            ids.pass = Pass::Id;
            renderer.render(scene, camera, &ids)?.coverage()
        } else {
            image.coverage()
        };
        Ok(Self { image, coverage, warnings })
    }

    pub fn compare<'a>(&'a self, other: &'a Self, tolerance: Tolerance) -> Result<Comparison<'a>> {
        let either: Vec<_> =
            self.coverage.iter().zip(&other.coverage).map(|(a, b)| a | b).collect();
        Ok(twinframe::compare_with_coverage(&self.image, &other.image, tolerance, &either)?)
    }
}
