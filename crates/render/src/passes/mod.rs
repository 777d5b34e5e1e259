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
mod transmission;

// What they are made from.
pub mod backdrop;
mod custom;
mod draw_list;
mod fullscreen;
mod instances;
mod lighting;
mod plan;
mod stencil;
mod tagging;
mod viewport;

#[cfg(test)]
mod tests;

use twinframe_scene::camera::View;
use twinframe_scene::{Pass, Settings};

pub use self::aov::PrimitiveIds;
use self::backdrop::Backdrop;
use self::draw_list::DrawList;
use self::lighting::Lighting;
pub use self::plan::Plan;
use self::scene::SceneDraws;
use self::tagging::TaggedScene;
use self::viewport::Viewport;
use crate::prepare::{Lights, RenderScene};

/// The frame of one view. `settings` must be those that the scene was prepared with.
pub fn frame(scene: &RenderScene, view: &View, settings: &Settings) -> Plan {
    let mut plan = Plan::default();
    let lights = Lights::new(scene, view.eye, settings);
    let (scene, viewport) = &Viewport::fit(scene, view, &lights, settings);
    let scene = &TaggedScene::new(scene, &viewport.view, &settings.shadows, &mut plan);
    let visible = DrawList::new(&mut plan.frame, scene, viewport, &lights, |_, _| true);
    if visible.is_empty() {
        plan.warn("nothing of the scene is in view");
    }
    plan.frame.region = settings.needed_pixels();

    if matches!(settings.pass, Pass::Color | Pass::Albedo) {
        let (shadow_maps, shadows) =
            shadows::draw(&mut plan, scene, viewport, &lights, visible.bounds, &settings.shadows);
        let frame = &mut plan.frame;
        let mirrors = mirror::find(frame, scene, viewport, &lights, &visible);
        let lighting = Lighting { lights, shadow_maps };
        let backdrop = Backdrop::new(settings.background, settings.curve());
        let draws = SceneDraws { viewport, lighting, backdrop, visible, shadows, mirrors };
        let opaque_scene = transmission::draw(frame, &draws);
        let light = scene::draw(frame, &draws, opaque_scene, settings.samples());
        post::draw(frame, light, settings);
    } else {
        aov::draw(&mut plan.frame, viewport, lights, &visible, 0, 1);
    }

    plan.warnings.extend_from_slice(&scene.scene.warnings);
    plan
}
