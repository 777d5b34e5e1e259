//! Draws the scene as premultiplied linear light, over nothing or over the sky.

use twinframe_gpu::frame::{Draw, Format, TargetId};
use twinframe_scene::Background;

use super::builder::Builder;
use super::mirror::Reflection;
use super::queue::Queue;
use super::shadows::Shadows;
use super::sky;

/// All that a picture of the scene is made of.
pub struct Contents<'a> {
    pub queue: &'a Queue,
    pub shadows: Shadows,
    pub reflections: Vec<Reflection>,
}

/// What the scene is drawn over.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Behind {
    Nothing,
    Color,
    Sky,
}

pub fn draw(
    builder: &mut Builder,
    contents: &Contents,
    opaque_scene: Option<TargetId>,
) -> TargetId {
    let has_sky = builder.settings.background == Background::Environment;
    let behind = if has_sky { Behind::Sky } else { Behind::Nothing };
    let draws = contents.draws(builder, behind, opaque_scene);
    let target = builder.picture("scene", Format::Rgba16Float, builder.settings.samples());
    builder.geometry_pass(target, [0.0; 4], draws)
}

impl Contents<'_> {
    /// Every draw in order. Without a picture of the opaque scene, glass is left out.
    pub fn draws(
        &self,
        builder: &mut Builder,
        behind: Behind,
        opaque_scene: Option<TargetId>,
    ) -> Vec<Draw> {
        let Self { queue, shadows, reflections } = self;
        let lighting = builder.lighting(opaque_scene);
        let mut draws = shadows.solid_draws(builder, queue, lighting, opaque_scene);
        // Here the sky and the ground shade the fewest pixels.
        draws.extend((behind == Behind::Sky).then(|| sky::draw(builder, lighting.set)));
        draws.extend(shadows.ground_draws(builder, lighting, behind));
        for reflection in reflections {
            draws.extend(reflection.draws(builder, queue, lighting, opaque_scene));
        }
        draws.extend(
            queue.blended(&mut builder.frame, lighting.set, |kind| lighting.pipeline(kind)),
        );
        draws
    }

    pub fn has_glass(&self) -> bool {
        self.queue.transmits() || self.reflections.iter().any(|seen| seen.queue.transmits())
    }
}
