//! Draws the scene as premultiplied linear light, and the opaque scene that glass shows.

use glam::Vec3;
use twinframe_gpu::frame::{Draw, Format, Frame, Target, TargetId};
use twinframe_shaders::glsl::features;

use super::backdrop::Backdrop;
use super::draw_list::{DrawList, UNCHANGED};
use super::lighting::{Inputs, ViewSet};
use super::mirror::MirrorView;
use super::shadows::Shadows;
use super::viewport::Viewport;
use super::{plan, sky};

const MAX_OPAQUE_SIDE: u32 = 4096;

/// All that a picture of the scene is made of.
pub struct SceneDraws<'a> {
    pub viewport: &'a Viewport,
    pub backdrop: Backdrop,
    pub visible: DrawList,
    pub shadows: Shadows,
    pub mirrors: Vec<MirrorView>,
}

/// What the scene is drawn over.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Behind {
    Nothing,
    Color,
    Sky,
}

impl SceneDraws<'_> {
    /// Draws what transmissive materials show, with mip levels for the rough ones, if any is in view.
    pub fn draw_opaque(&self, frame: &mut Frame) -> Option<TargetId> {
        let mut lists = self.mirrors.iter().map(|mirror| &mirror.visible).chain([&self.visible]);
        lists.find(|list| list.any(|key| key.has(features::TRANSMISSION)))?;
        let radiance = self.backdrop.radiance;
        let behind = if radiance.is_some() { Behind::Color } else { Behind::Sky };
        // Each side is rounded up to a power of two, unless that would add more than three fifths.
        let side = |pixels: u32| (pixels * 4 / 5).next_power_of_two().min(MAX_OPAQUE_SIDE);
        let size = self.viewport.size.map(side);
        let mut target = Target::new("opaque scene", size.into(), Format::Rgba16Float);
        target.levels = size.max_element().ilog2() + 1;
        let clear = radiance.unwrap_or(Vec3::ZERO).extend(1.0);
        let draws = self.record(frame, behind, None);
        Some(plan::geometry_pass(frame, target, clear.into(), draws))
    }

    pub fn draw(&self, frame: &mut Frame, opaque: Option<TargetId>, samples: u32) -> TargetId {
        let behind = if self.backdrop.is_sky { Behind::Sky } else { Behind::Nothing };
        let draws = self.record(frame, behind, opaque);
        let target = self.viewport.target("scene", Format::Rgba16Float, samples);
        plan::geometry_pass(frame, target, [0.0; 4], draws)
    }

    fn record(&self, frame: &mut Frame, over: Behind, opaque: Option<TargetId>) -> Vec<Draw> {
        let Self { viewport, backdrop, visible, shadows, mirrors } = self;
        let inputs = Inputs { shadow_maps: shadows.maps.as_ref(), opaque_scene: opaque };
        let view = ViewSet::new(frame, viewport, inputs);
        let mut draws = shadows.solid_draws(frame, visible, view, viewport, inputs);
        // Here the sky and the ground shade the fewest pixels.
        if over == Behind::Sky {
            draws.push(sky::draw(frame, viewport, view.id, |pipeline| pipeline));
        }
        if let Some(ground) = &shadows.ground {
            draws.extend(ground.draws(frame, view, over == Behind::Nothing));
        }
        for mirror in mirrors {
            let [before, after] = mirror.masking(frame, visible, view);
            let image = mirror.image(frame, inputs, *backdrop);
            draws.extend(before.into_iter().chain(image).chain(after));
        }
        draws.extend(visible.blended(frame, view, UNCHANGED));
        draws
    }
}
