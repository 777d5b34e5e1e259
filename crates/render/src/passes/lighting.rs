//! The binding set that lit draws share: the view, the lights, the IBL and the shadow maps.

use glam::DVec4;
use twinframe_gpu::frame::{Binding, BindingSetId, Frame, TargetId};
use twinframe_shaders::{blocks, glsl::features, glsl::layered_frag::binding};

use super::viewport::Viewport;
use crate::bindings::clamped;
use crate::material::LightCounts;
use crate::space;

/// All that shadows.glsl needs to look shadows up.
pub struct ShadowMaps {
    pub target: TargetId,
    /// Without the frames' planes, which depend on the eye.
    pub block: blocks::Shadows,
    /// For each of the block's frames: its light's index, and its planes in true world space.
    pub frames: Vec<(usize, [DVec4; 3])>,
    /// Whether they fall on every surface, and not only on the tagged receivers.
    pub all_receive: bool,
}

/// What lit draws sample of earlier passes.
#[derive(Clone, Copy, Default)]
pub struct Inputs<'a> {
    pub shadow_maps: Option<&'a ShadowMaps>,
    /// What transmissive materials show. Without it they are left out.
    pub opaque_scene: Option<TargetId>,
}

/// The set, and what the pipelines that draw with it must know of it.
#[derive(Clone, Copy)]
pub struct ViewSet {
    pub id: BindingSetId,
    pub counts: LightCounts,
    /// What it adds to the features of anything else, and to those of a tagged shadow receiver.
    features: [u32; 2],
    pub has_opaque_scene: bool,
}

impl ViewSet {
    pub fn new(frame: &mut Frame, viewport: &Viewport, inputs: Inputs) -> Self {
        let (Inputs { shadow_maps: maps, opaque_scene }, lights) = (inputs, &viewport.lights);
        let (mut shadows, mut shadowed) = (maps.map(|it| it.block).unwrap_or_default(), Vec::new());
        let frames = maps.iter().flat_map(|it| &it.frames);
        for (entry, (light, planes)) in shadows.frames.iter_mut().zip(frames) {
            let from_eye = |plane| space::from_eye(plane, viewport.view.eye).as_vec4();
            [entry.x, entry.y, entry.z] = planes.map(from_eye);
            shadowed.push(*light);
        }
        let opaque_height = opaque_scene.map_or(1, |target| frame.targets[target.0].height);
        let opaque = opaque_scene.map_or(Binding::Unused, |it| Binding::Target(it, clamped()));
        let layers = maps.map_or(Binding::Unused, |maps| Binding::DepthLayers(maps.target));
        let environment = lights.environment.specular.clone();
        let bindings = [
            (binding::LIGHTING, Binding::Uniforms(lights.uniforms(opaque_height, &shadowed))),
            (binding::ENVIRONMENT, Binding::Texture(environment, clamped())),
            (binding::OPAQUE_SCENE, opaque),
            (binding::SHADOWS, Binding::Uniforms(shadows.words())),
            (binding::SHADOW_MAPS, layers),
        ];
        let receives = [maps.is_some_and(|maps| maps.all_receive), maps.is_some()];
        Self {
            id: viewport.bind(frame, "view", viewport.clip_from_world, bindings),
            counts: lights.counts(),
            features: receives.map(|receives| if receives { features::SHADOWED } else { 0 }),
            has_opaque_scene: opaque_scene.is_some(),
        }
    }

    pub fn features(&self, is_receiver: bool) -> u32 {
        self.features[usize::from(is_receiver)]
    }

    /// The same, with more features for every draw.
    pub fn with(self, more: u32) -> Self {
        Self { features: self.features.map(|features| features | more), ..self }
    }
}
