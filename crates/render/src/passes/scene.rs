//! Draws the scene as premultiplied linear light, over nothing or over the sky.

use twinframe_gpu::frame::{Draw, Format, Frame, TargetId};

use super::backdrop::Backdrop;
use super::draw_list::{DrawList, UNCHANGED};
use super::lighting::Lighting;
use super::mirror::MirrorView;
use super::shadows::Shadows;
use super::viewport::Viewport;
use super::{plan, sky};

/// All that a picture of the scene is made of.
pub struct SceneDraws<'a> {
    pub viewport: &'a Viewport,
    pub lighting: Lighting,
    pub backdrop: Backdrop,
    pub visible: DrawList,
    pub shadows: Shadows,
    pub mirrors: Vec<MirrorView>,
}

/// What the scene is drawn over.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Behind {
    Nothing,
    Color,
    Sky,
}

pub fn draw(
    frame: &mut Frame,
    scene: &SceneDraws,
    opaque_scene: Option<TargetId>,
    samples: u32,
) -> TargetId {
    let behind = if scene.backdrop.is_sky { Behind::Sky } else { Behind::Nothing };
    let draws = scene.record(frame, behind, opaque_scene);
    let target = scene.viewport.target("scene", Format::Rgba16Float, samples);
    plan::geometry_pass(frame, target, [0.0; 4], draws)
}

impl SceneDraws<'_> {
    /// Every draw in order. Without an opaque scene, transmissive materials are left out.
    pub fn record(
        &self,
        frame: &mut Frame,
        behind: Behind,
        opaque_scene: Option<TargetId>,
    ) -> Vec<Draw> {
        let Self { viewport, lighting, backdrop, visible, shadows, mirrors } = self;
        let view = lighting.bind(frame, viewport, opaque_scene);
        let with_lights = |frame: &mut Frame, keeps: &dyn Fn(usize) -> bool| {
            Lighting::unshadowed(lighting.lights.only(keeps)).bind(frame, viewport, opaque_scene)
        };
        let mut draws = shadows.solid_draws(frame, visible, view, with_lights);
        // Here the sky and the ground shade the fewest pixels.
        if behind == Behind::Sky {
            draws.push(sky::draw(frame, viewport, view.id, |pipeline| pipeline));
        }
        if let Some(ground) = &shadows.ground {
            draws.extend(ground.draws(frame, view, behind == Behind::Nothing));
        }
        for mirror in mirrors {
            let image = mirror.image(frame, lighting, *backdrop, opaque_scene);
            draws.extend(mirror.composite(frame, visible, view, image));
        }
        draws.extend(visible.blended(frame, view, UNCHANGED));
        draws
    }
}
