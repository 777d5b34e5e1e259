//! Draws frames on the CPU.
//!
//! As on a tile-based GPU, consecutive passes are merged. A merged pass has two parallel steps:
//! `geometry` bins all its triangles, and then each `tile` goes through all its subpasses while it
//! sits in the cache.

mod bindings;
mod extents;
mod geometry;
mod kernels;
mod linear;
mod merged_pass;
mod pipelines;
mod shading;
mod targets;
#[cfg(test)]
mod tests;
mod tile;
mod timing;
mod workers;

use std::ops::Range;

use twinframe_base::{Error, Result};
use twinframe_simd::{Isa, Token};

use super::{Backend, Output, Profile};
use crate::frame::usage::{self, Usage};
use crate::frame::{Frame, TargetId, Validator};
use crate::packed::PackedTextures;
use bindings::BindingPlans;
use geometry::Geometry;
use merged_pass::MergedPass;
use pipelines::Pipelines;
use targets::Targets;
use tile::TileWorker;
use timing::{Phase, Timeline};
use workers::Workers;

pub struct CpuBackend {
    isa: Isa,
    token: Token,
    workers: Workers,
    validator: Validator,
    pipelines: Pipelines,
    textures: PackedTextures,
    targets: Targets,
    geometry: Geometry,
    tile_workers: Vec<TileWorker>,
    timeline: Timeline,
    output: Option<TargetId>,
}

impl CpuBackend {
    pub fn new(isa: Isa, threads: usize) -> Result<Self> {
        let missing = || Error::system(format_args!("this CPU does not have {}", isa.name()));
        Ok(Self {
            isa,
            token: isa.token().ok_or_else(missing)?,
            workers: Workers::new(threads)?,
            validator: Validator::default(),
            pipelines: Pipelines::default(),
            textures: PackedTextures::default(),
            targets: Targets::default(),
            geometry: Geometry::new(threads),
            tile_workers: (0..threads).map(|_| TileWorker::default()).collect(),
            timeline: Timeline::new(threads),
            output: None,
        })
    }

    fn run(&mut self, frame: &Frame, usages: &[Usage], passes: Range<usize>) -> Result<()> {
        let Self { workers, targets, timeline, geometry, .. } = self;
        targets.prepare(frame, usages, passes.clone())?;
        let (token, pipelines, textures) = (self.token, &mut self.pipelines, &self.textures);
        let plans = BindingPlans::new(token, frame, passes.clone(), pipelines, textures, targets)?;
        let merged = MergedPass::new(token, frame, usages, passes, &plans, targets);
        geometry.plan(&merged);
        timeline.serial(Phase::Preparation);

        geometry.bin(&merged, workers, timeline);
        merged.overruns.check()?;
        tile::draw_all(&merged, geometry, workers, &mut self.tile_workers, timeline);
        merged.overruns.check()?;

        let sampled = merged.finish();
        drop(plans);
        for target in sampled {
            targets.make_texture(target)?;
        }
        timeline.serial(Phase::Output);
        Ok(())
    }
}

impl Backend for CpuBackend {
    fn device(&self) -> String {
        let threads = self.tile_workers.len();
        format!("{}, {threads} thread{}", self.isa.name(), if threads == 1 { "" } else { "s" })
    }

    fn draw(&mut self, frame: &Frame) -> Result<()> {
        self.output = None;
        self.timeline.begin();
        self.textures.drop_orphans();
        // On a worker, so that no step has to wake this thread and then the workers again.
        let drawn = self.workers.clone().install(|| {
            self.validator.check(frame)?;
            self.targets.begin(frame);
            let usages = usage::of_frame(frame);
            let schedule = merged_pass::schedule(frame, &usages);
            schedule.into_iter().try_for_each(|passes| self.run(frame, &usages, passes))
        });
        self.textures.end_frame();
        self.pipelines.end_frame();
        drawn?;
        self.output = frame.output();
        Ok(())
    }

    fn read_output(&mut self) -> Result<Output<'_>> {
        let output = self.output.and_then(|target| self.targets.read(target));
        output.ok_or_else(|| Error::system("no frame has been drawn"))
    }

    fn profile(&mut self) -> Result<Profile> {
        Ok(self.timeline.profile())
    }
}
