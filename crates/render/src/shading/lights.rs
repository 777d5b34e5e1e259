//! The sun, the scene's lights and the environment, as lights.glsl takes them.

use std::f32::consts::PI;

use glam::{DVec3, Vec3};
use twinframe_scene::camera::View;
use twinframe_scene::{Light, LightKind, Pass, PlacedLight, Settings, Snapshot};

use super::block::Block;
use super::features::LightCounts;

/// The length of the shaders' array, which keeps their block within what every device binds.
pub const MAX_LIGHTS: usize = 128;
pub const WORDS_PER_LIGHT: usize = 16;

#[derive(Clone)]
pub struct Lights {
    /// Directional lights first, and positions relative to the eye.
    lights: Vec<PlacedLight>,
    /// The lights that have shadow maps, in the order of their frames in shadows.glsl.
    pub mapped: Vec<usize>,
    pub warning: Option<String>,
}

impl Lights {
    pub fn new(snapshot: &Snapshot, view: &View, settings: &Settings) -> Self {
        let is_lit = settings.pass == Pass::Color;
        let mut lights = if is_lit { shining(snapshot, settings) } else { Vec::new() };
        let warning = (lights.len() > MAX_LIGHTS).then(|| {
            format!("only the first {MAX_LIGHTS} of the scene's {} lights shine", lights.len())
        });
        lights.truncate(MAX_LIGHTS);
        Self { lights, mapped: Vec::new(), warning }.after_step(view.eye)
    }

    /// In the shaders' order, with positions relative to the eye.
    pub fn placed(&self) -> &[PlacedLight] {
        &self.lights
    }

    /// Some of the lights, by index, without shadow maps.
    pub fn only(&self, keeps: impl Fn(usize) -> bool) -> Self {
        let kept = self.lights.iter().enumerate().filter(|(index, _)| keeps(*index));
        Self {
            lights: kept.map(|(_, placed)| *placed).collect(),
            mapped: Vec::new(),
            warning: None,
        }
    }

    /// The same lights, for an eye that has moved by `step`.
    pub fn after_step(mut self, step: DVec3) -> Self {
        self.lights.iter_mut().for_each(|placed| placed.position -= step);
        self
    }

    pub fn counts(&self) -> LightCounts {
        let directional = self.lights.partition_point(is_directional) as u32;
        LightCounts { directional, all: self.lights.len() as u32 }
    }

    pub fn uniforms(&self, settings: &Settings, opaque_scene_height: u32) -> Vec<u32> {
        let (environment, gain) = (&settings.environment, settings.gain());
        let mut block = Block::new()
            .with_array(irradiance(settings).map(|coefficient| coefficient * gain))
            .with((environment.specular.levels.len() - 1) as f32)
            .with(opaque_scene_height as f32);
        for (index, PlacedLight { light, position, direction }) in self.lights.iter().enumerate() {
            let shadow_frame = self.mapped.iter().position(|&mapped| mapped == index);
            let (cone_scale, cone_offset) = cone(light.kind);
            block = block
                .with(position.as_vec3())
                .with(1.0 / (light.range * light.range))
                .with(-*direction)
                .with(cone_scale)
                .with(light.intensity * (gain / PI))
                .with(cone_offset)
                .with(light.attenuation)
                .with(shadow_frame.map_or(-1, |frame| frame as i32));
        }
        let mut words = block.words();
        words.resize(words.len() + (MAX_LIGHTS - self.lights.len()) * WORDS_PER_LIGHT, 0);
        words
    }
}

/// In the shaders' order.
pub fn shining(snapshot: &Snapshot, settings: &Settings) -> Vec<PlacedLight> {
    let all = sun(settings).into_iter().chain(snapshot.lights.iter().copied());
    let mut lights: Vec<_> = all.filter(|placed| placed.light.intensity != Vec3::ZERO).collect();
    lights.sort_by_key(|placed| !is_directional(placed));
    lights
}

/// The environment's polynomial, with the ambient light.
pub fn irradiance(settings: &Settings) -> [Vec3; 9] {
    let mut irradiance = settings.environment.irradiance;
    irradiance[0] += Vec3::from(settings.shadows.ambient);
    irradiance
}

fn sun(settings: &Settings) -> Option<PlacedLight> {
    let sun = settings.sun?;
    let intensity = Vec3::splat(sun.lux);
    let light = Light::new(LightKind::Directional, intensity);
    Some(PlacedLight { light, position: DVec3::ZERO, direction: -sun.direction()? })
}

fn is_directional(placed: &PlacedLight) -> bool {
    placed.light.kind == LightKind::Directional
}

/// The scale and offset that take a cosine to 0 on the outer cone and to 1 on the inner.
pub fn cone(kind: LightKind) -> (f32, f32) {
    let LightKind::Spot { inner, outer } = kind else { return (0.0, 1.0) };
    let scale = 1.0 / (libm::cosf(inner) - libm::cosf(outer)).max(0.001);
    (scale, -libm::cosf(outer) * scale)
}
