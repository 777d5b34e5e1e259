//! Turns a prepared scene into a frame. [`frame`] is the table of contents.
//!
//! A pass is a function that adds to the frame. It takes handles and the settings that it reads,
//! and returns handles. Nothing here is kept from one frame to the next.

// The passes.
mod aov;
mod mirror;
pub mod overlay;
pub mod post;
mod scene;
mod shadows;
mod sky;

// What they are made from.
pub mod backdrop;
mod custom;
mod draw_list;
mod fullscreen;
mod instances;
mod lighting;
mod plan;
mod scene_view;
mod stencil;
mod viewport;

#[cfg(test)]
mod tests;

use twinframe_scene::{Pass, Settings, camera::View};

pub use self::aov::PrimitiveIds;
use self::backdrop::Backdrop;
use self::draw_list::DrawList;
pub use self::plan::Plan;
use self::scene::SceneDraws;
use self::scene_view::SceneView;
use self::viewport::Viewport;
use crate::prepare::RenderScene;

/// The frame of one view. `settings` must be those that the scene was prepared with.
pub fn frame(scene: &RenderScene, view: &View, settings: &Settings) -> Plan {
    let mut plan = Plan::default();
    let (scene, viewport) = &Viewport::fit(scene, view, settings);
    plan.warnings.extend_from_slice(&scene.warnings);
    let scene = &SceneView::new(&mut plan, scene, viewport, &settings.shadows);
    let visible = DrawList::new(&mut plan.frame, scene, viewport, |_, _| true);
    if visible.is_empty() {
        plan.warn("nothing of the scene is in view");
    }
    plan.frame.region = settings.needed_pixels();

    if matches!(settings.pass, Pass::Color | Pass::Albedo) {
        let shadows = shadows::draw(&mut plan, scene, visible.bounds, &settings.shadows);
        let mirrors = mirror::find(&mut plan.frame, scene, &visible);
        let backdrop = Backdrop::new(settings.background, settings.curve());
        let draws = SceneDraws { viewport, backdrop, visible, shadows, mirrors };
        let opaque = draws.draw_opaque(&mut plan.frame);
        let hdr = draws.draw(&mut plan.frame, opaque, settings.samples());
        post::draw(&mut plan.frame, hdr, settings);
    } else {
        aov::draw(&mut plan.frame, viewport, &visible, 0, 1);
    }

    plan
}
