//! Turns a scene into a frame. [`Passes::frame`] is the table of contents.

// The passes.
mod data;
pub mod display;
mod mirror;
mod scene;
mod shadows;
mod sky;
mod transmission;

// What they are made from.
mod builder;
mod custom;
mod fullscreen;
mod materials;
mod projection;
mod quads;
mod queue;
mod resources;
mod space;
mod stage;
mod stencil;
mod style;
mod variant;

use std::borrow::Cow;

use twinframe_gpu::frame::Frame;
use twinframe_scene::camera::View;
use twinframe_scene::{Pass, Settings, Snapshot};

use self::builder::Builder;
use self::custom::Own;
use self::queue::Queue;
use self::resources::Resources;
use self::scene::Contents;
use self::shadows::HullCache;
use self::stage::{FlatCache, Stage};
use self::style::Stylist;

/// Builds frames, and keeps the meshes and textures that they share.
#[derive(Default)]
pub struct Passes {
    resources: Resources,
    stylist: Stylist,
    flats: FlatCache,
    hulls: HullCache,
}

/// A frame, and what it leaves out.
pub struct Plan {
    pub frame: Frame,
    pub warnings: Vec<String>,
}

/// A scene after its style has been applied, with boxes and a view that hold all that moves.
pub struct Drawn<'a> {
    pub scene: Cow<'a, Snapshot>,
    pub view: View,
    pub own: Option<Own<'a>>,
}

impl Passes {
    /// `settings` must have been checked.
    pub fn frame(&mut self, snapshot: &Snapshot, view: &View, settings: &Settings) -> Plan {
        let Drawn { scene, view, own } = &self.as_drawn(snapshot, view, settings);
        let stage = Stage::new(scene, view, settings, &mut self.flats);
        let mut builder = Builder::new(scene, view, settings, own.as_ref(), &mut self.resources);
        let queue = &Queue::new(&mut builder, &stage, |_, _| true);

        match settings.pass {
            Pass::Color | Pass::Albedo => {
                let shadows = shadows::draw(&mut builder, &stage, queue, &mut self.hulls);
                let reflections = mirror::reflections(&mut builder, &stage, queue);
                let contents = Contents { queue, shadows, reflections };
                let opaque_scene = transmission::draw(&mut builder, &contents);
                let light = scene::draw(&mut builder, &contents, opaque_scene);
                display::draw(&mut builder.frame, settings, light);
            }
            Pass::Normal | Pass::Depth | Pass::Id => data::draw(&mut builder, queue),
            _ => unreachable!(),
        }

        let (frame, mut warnings) = builder.finish();
        warnings.extend(queue.is_empty().then(|| "nothing of the scene is in view".to_owned()));
        warnings.extend(stage.warnings);
        warnings.extend_from_slice(self.stylist.warnings());
        warnings.extend(own.iter().flat_map(|own| own.left_out(scene)));
        self.resources.end_frame();
        self.flats.end_frame();
        self.hulls.end_frame();
        Plan { frame, warnings }
    }

    /// What a frame with these settings draws, and the view that it is drawn in.
    pub fn as_drawn<'a>(
        &mut self,
        snapshot: &'a Snapshot,
        view: &View,
        settings: &'a Settings,
    ) -> Drawn<'a> {
        let own = Own::new(snapshot, view, settings);
        let mut scene = self.stylist.restyle(snapshot, settings);
        own.iter().for_each(|own| own.measure(&mut scene));
        self.stylist.add_edges(&mut scene, settings, own.as_ref());
        let view = match &scene {
            Cow::Borrowed(_) => *view,
            Cow::Owned(changed) => view.fitted_to(changed, settings.aspect()),
        };
        Drawn { view: shadows::deepened(&view, &scene, settings), scene, own }
    }
}
