//! Turns a scene into a frame. [`Passes::frame`] is the table of contents.

// The passes.
mod data;
pub mod display;
#[cfg(feature = "viewer")]
pub mod overlay;
mod scene;
mod sky;
mod transmission;

// What they are made from.
mod builder;
mod fullscreen;
mod materials;
mod projection;
mod quads;
mod queue;
mod resources;
mod style;
mod variant;

#[cfg(test)]
mod tests;

use self::builder::Builder;
use self::queue::Queue;
use self::resources::Resources;
use self::style::Stylist;
use crate::frame::Frame;
use crate::scene::camera::View;
use crate::scene::{Pass, Settings, Snapshot};

/// Builds frames, and keeps the meshes and textures that they share.
#[derive(Default)]
pub struct Passes {
    resources: Resources,
    stylist: Stylist,
}

/// A frame, and what it leaves out.
pub struct Plan {
    pub frame: Frame,
    pub warnings: Vec<String>,
}

impl Passes {
    /// `settings` must have been checked.
    pub fn frame(&mut self, snapshot: &Snapshot, view: &View, settings: &Settings) -> Plan {
        let snapshot = &*self.stylist.restyle(snapshot, settings);
        let mut builder = Builder::new(snapshot, view, settings, &mut self.resources);
        let queue = Queue::new(&mut builder, snapshot);

        match settings.pass {
            Pass::Color | Pass::Albedo => {
                let opaque_scene = transmission::draw(&mut builder, &queue);
                let light = scene::draw(&mut builder, &queue, opaque_scene);
                display::draw(&mut builder.frame, settings, light);
            }
            Pass::Normal | Pass::Depth | Pass::Id => data::draw(&mut builder, &queue),
        }

        let Builder { frame, lights, .. } = builder;
        self.resources.end_frame();
        let unseen = queue.is_empty().then(|| "nothing of the scene is in view".to_owned());
        Plan { frame, warnings: unseen.into_iter().chain(lights.warning).collect() }
    }
}
