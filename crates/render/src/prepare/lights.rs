//! A scene's punctual lights and its IBL, as the shaders take them.

use std::f32::consts::PI;

use glam::{DVec3, Vec3};
use twinframe_scene::{LightKind, Pass, PlacedLight, Settings, environment::Environment};
use twinframe_shaders::blocks;

use super::scene::RenderScene;
use crate::bindings::block;
use crate::material::{BindContext, LightCounts};

/// The lights in a world whose origin is at an eye.
#[derive(Clone)]
pub struct Lights {
    /// In the shaders' order, with positions relative to the eye.
    pub placed: Vec<PlacedLight>,
    eye: DVec3,
    pub environment: Environment,
    pub ambient: Vec3,
    /// The exposure, as a factor.
    pub gain: f32,
}

impl Lights {
    /// Only the colour pass has punctual lights.
    pub fn new(scene: &RenderScene, eye: DVec3, settings: &Settings) -> Self {
        let in_world = Self {
            placed: if scene.pass == Pass::Color { scene.lights.clone() } else { Vec::new() },
            eye: DVec3::ZERO,
            environment: settings.environment.clone(),
            ambient: settings.shadows.ambient.into(),
            gain: settings.gain(),
        };
        in_world.seen_from(eye)
    }

    /// The same lights, for another eye.
    pub fn seen_from(mut self, eye: DVec3) -> Self {
        let step = eye - self.eye;
        self.placed.iter_mut().for_each(|placed| placed.position -= step);
        Self { eye, ..self }
    }

    /// Some of the lights, by index.
    pub fn only(&self, keeps: impl Fn(usize) -> bool) -> Self {
        let kept = self.placed.iter().enumerate().filter(|(index, _)| keeps(*index));
        Self { placed: kept.map(|(_, placed)| *placed).collect(), ..self.clone() }
    }

    pub fn counts(&self) -> LightCounts {
        let directional = self.placed.partition_point(|it| it.light.kind == LightKind::Directional);
        LightCounts { directional: directional as u32, all: self.placed.len() as u32 }
    }

    pub fn bind_context(&self) -> BindContext<'_> {
        let (has_lights, environment) = (!self.placed.is_empty(), &self.environment);
        BindContext { eye: self.eye, gain: self.gain, has_lights, environment }
    }

    /// The block of lights.glsl. `shadowed` lists the lights that have shadow maps, in their order.
    pub fn uniforms(&self, opaque_scene_height: u32, shadowed: &[usize]) -> Vec<u32> {
        let mut block = block!(Lighting {
            irradiance: blocks::padded(self.irradiance().map(|term| term * self.gain)),
            roughest_level: self.roughest_level(),
            opaque_scene_height: opaque_scene_height as f32
        });
        for (index, PlacedLight { light, position, direction }) in self.placed.iter().enumerate() {
            let (cone_scale, cone_offset) = cone(light.kind);
            let shadow_frame = shadowed.iter().position(|&it| it == index);
            block.lights[index] = block!(Light {
                position: position.as_vec3(),
                fade: 1.0 / (light.range * light.range),
                backward: -*direction,
                cone_scale,
                intensity: light.intensity * (self.gain / PI),
                cone_offset,
                attenuation: light.attenuation,
                shadow_frame: shadow_frame.map_or(-1, |it| it as i32)
            });
        }
        block.words()
    }

    /// The block `Lighting` of twinframe.glsl: in true world space, not exposed, and the same in
    /// every pass, since a vertex shader may read it.
    pub fn custom_uniforms(&self, scene: &RenderScene) -> Vec<u32> {
        let mut block = block!(CustomLighting {
            light_count: scene.lights.len() as i32,
            roughest_level: self.roughest_level(),
            irradiance: blocks::padded(self.irradiance())
        });
        for (index, PlacedLight { light, position, direction }) in scene.lights.iter().enumerate() {
            let (cone_scale, cone_offset) = cone(light.kind);
            block.lights[index] = block!(CustomLight {
                position: position.as_vec3(),
                range: if light.range.is_finite() { light.range } else { 0.0 },
                direction: *direction,
                cone_scale,
                intensity: light.intensity,
                cone_offset,
                attenuation: light.attenuation,
                is_directional: (light.kind == LightKind::Directional).into()
            });
        }
        block.words()
    }

    /// The environment's spherical harmonics, with the ambient light.
    fn irradiance(&self) -> [Vec3; 9] {
        let mut irradiance = self.environment.irradiance;
        irradiance[0] += self.ambient;
        irradiance
    }

    fn roughest_level(&self) -> f32 {
        (self.environment.specular.levels.len() - 1) as f32
    }
}

/// The scale and offset that take a cosine to 0 on the outer cone and to 1 on the inner.
fn cone(kind: LightKind) -> (f32, f32) {
    let LightKind::Spot { inner, outer } = kind else { return (0.0, 1.0) };
    let scale = 1.0 / (libm::cosf(inner) - libm::cosf(outer)).max(0.001);
    (scale, -libm::cosf(outer) * scale)
}
