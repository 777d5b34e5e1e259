//! The binding set that lit draws share: the view, the lights, the IBL and the shadow maps.

use glam::{DVec3, DVec4};
use twinframe_gpu::frame::{Binding, BindingSetId, Frame, TargetId};
use twinframe_shaders::blocks;
use twinframe_shaders::glsl::features;
use twinframe_shaders::glsl::layered_frag::binding;

use super::viewport::Viewport;
use crate::bindings::clamped;
use crate::material::LightCounts;
use crate::prepare::Lights;
use crate::space;

#[derive(Clone)]
pub struct Lighting {
    pub lights: Lights,
    pub shadow_maps: Option<ShadowMaps>,
}

/// All that shadows.glsl needs to look shadows up.
#[derive(Clone)]
pub struct ShadowMaps {
    pub target: TargetId,
    /// Without the frames' planes, which depend on the eye.
    pub block: blocks::Shadows,
    /// For each of the block's frames: its light's index, and its planes in true world space.
    pub frames: Vec<(usize, [DVec4; 3])>,
    /// Whether they fall on every surface, and not only on the tagged receivers.
    pub all_receive: bool,
}

/// A bound [`Lighting`], and what the pipelines that draw with it must know of it.
#[derive(Clone, Copy)]
pub struct ViewSet {
    pub id: BindingSetId,
    pub counts: LightCounts,
    /// What it adds to the features of a tagged shadow receiver, and to those of anything else.
    pub receiver_features: u32,
    pub features: u32,
    pub has_opaque_scene: bool,
}

impl Lighting {
    pub fn unshadowed(lights: Lights) -> Self {
        Self { lights, shadow_maps: None }
    }

    /// `opaque_scene` is what transmissive materials show.
    pub fn bind(
        &self,
        frame: &mut Frame,
        viewport: &Viewport,
        opaque_scene: Option<TargetId>,
    ) -> ViewSet {
        let maps = self.shadow_maps.as_ref();
        let shadowed: Vec<_> = maps.iter().flat_map(|it| &it.frames).map(|it| it.0).collect();
        let opaque_height = opaque_scene.map_or(1, |target| frame.targets[target.0].height);
        let shadows = maps.map_or_else(Default::default, |maps| maps.block_for(viewport.view.eye));
        let environment = self.lights.environment.specular.clone();
        let bindings = [
            (binding::LIGHTING, Binding::Uniforms(self.lights.uniforms(opaque_height, &shadowed))),
            (binding::ENVIRONMENT, Binding::Texture(environment, clamped())),
            (
                binding::OPAQUE_SCENE,
                opaque_scene.map_or(Binding::Unused, |it| Binding::Target(it, clamped())),
            ),
            (binding::SHADOWS, Binding::Uniforms(shadows.words())),
            (
                binding::SHADOW_MAPS,
                maps.map_or(Binding::Unused, |it| Binding::DepthLayers(it.target)),
            ),
        ];
        let receiver_features = if shadowed.is_empty() { 0 } else { features::SHADOWED };
        ViewSet {
            id: viewport.bind(frame, "view", viewport.clip_from_world, bindings),
            counts: self.lights.counts(),
            receiver_features,
            features: if maps.is_some_and(|it| it.all_receive) { receiver_features } else { 0 },
            has_opaque_scene: opaque_scene.is_some(),
        }
    }
}

impl ShadowMaps {
    fn block_for(&self, eye: DVec3) -> blocks::Shadows {
        let mut block = self.block;
        for (frame, (_, planes)) in block.frames.iter_mut().zip(&self.frames) {
            [frame.x, frame.y, frame.z] = planes.map(|plane| space::from_eye(plane, eye).as_vec4());
        }
        block
    }
}

impl ViewSet {
    /// The same, with more features for every draw.
    pub fn with(self, more: u32) -> Self {
        Self {
            features: self.features | more,
            receiver_features: self.receiver_features | more,
            ..self
        }
    }
}
