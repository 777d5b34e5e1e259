//! Changes what is drawn, where a style asks for other geometry than the scene's.

mod clouds;
mod wireframe;

use std::borrow::Cow;

use rayon::prelude::*;
use twinframe_scene::{Instance, Pass, Settings, Snapshot};

use self::clouds::Clouds;
use self::wireframe::Wireframes;
use super::custom::Own;
use crate::shading::stylist;

/// Adds what only a rasteriser draws to the restyling that it shares with the ray tracer.
#[derive(Default)]
pub struct Stylist {
    surfaces: stylist::Stylist,
    wireframes: Wireframes,
    clouds: Clouds,
    warnings: Vec<String>,
}

impl Stylist {
    /// What the last snapshot asked for and cannot have.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub fn restyle<'a>(
        &mut self,
        snapshot: &'a Snapshot,
        settings: &Settings,
    ) -> Cow<'a, Snapshot> {
        let mut styled = self.surfaces.restyle(snapshot, settings);
        self.warnings = self.surfaces.warnings().to_vec();
        // A custom shader may move or cut by the normals, and must do so alike in every pass.
        if settings.pass == Pass::Color || !settings.shaders.is_empty() {
            self.clouds.shape(&mut styled);
        }
        styled
    }

    /// Adds wireframes and outlines, where a custom vertex shader puts their edges.
    pub fn add_edges(
        &mut self,
        styled: &mut Cow<Snapshot>,
        settings: &Settings,
        own: Option<&Own>,
    ) {
        if matches!(settings.pass, Pass::Color | Pass::Albedo) {
            self.warnings.extend(self.wireframes.add(styled, settings, own));
        }
    }
}

/// The instances that `choose` gives something for, by their indices. Small scenes stay on this thread.
fn chosen<T: Send>(
    snapshot: &Snapshot,
    choose: impl Fn(&Instance) -> Option<T> + Sync,
) -> Vec<(usize, T)> {
    let instances =
        snapshot.instances.par_iter().enumerate().with_min_len(stylist::INSTANCES_PER_TASK);
    instances.filter_map(|(index, instance)| Some((index, choose(instance)?))).collect()
}
