//! Draws with custom shaders. The passes see only the built-in shaders that stand in for them.

mod moved;

use glam::{DVec3, Mat4};
use twinframe_gpu::frame::{Binding, Frame};
use twinframe_image::{Sampler, Wrap};
use twinframe_scene::camera::View;
use twinframe_scene::settings::shader::{Stage, slots};
use twinframe_scene::{Material, Pass, Settings, Snapshot};
use twinframe_shaders::ShaderId;

use self::moved::Mover;
use super::projection::Projection;
use crate::shading::custom::{self, Moment};
use crate::shading::style;

/// What custom shaders know of a frame. It is settled before they move anything.
pub struct Own<'a> {
    settings: &'a Settings,
    moment: Moment,
    camera: View,
    projection: Mat4,
    lighting: Vec<u32>,
    movers: Vec<Mover>,
}

impl<'a> Own<'a> {
    /// None if there is no custom shader.
    pub fn new(scene: &Snapshot, camera: &View, settings: &'a Settings) -> Option<Self> {
        (!settings.shaders.is_empty()).then(|| Self {
            settings,
            moment: Moment { time: scene.time as f32, bounds: scene.bounds },
            camera: *camera,
            projection: Projection::new(camera, settings).clip_from_world,
            lighting: custom::lighting(scene, settings),
            movers: Mover::both(settings),
        })
    }

    /// Adds their bindings to the set of a view.
    pub fn bind(&self, bindings: &mut Vec<Binding>, view: &View, projection: Mat4) {
        let clamped = Sampler { wrap: [Wrap::ClampToEdge; 2], ..Sampler::default() };
        let frame = custom::frame(self.moment, view, projection, self.settings);
        bindings.resize(slots::CAMERA as usize, Binding::Unused);
        bindings.extend([
            Binding::Uniforms(self.camera_block(view.eye)),
            Binding::Uniforms(frame.words()),
            Binding::Uniforms(self.lighting.clone()),
            Binding::Texture(self.settings.environment.specular.clone(), clamped),
        ]);
    }

    /// For a world whose origin is at `eye`.
    fn camera_block(&self, eye: DVec3) -> Vec<u32> {
        let frame = custom::frame(self.moment, &self.camera, self.projection, self.settings);
        custom::with_unprojection(frame, self.projection, self.camera.eye - eye).words()
    }

    /// Puts the custom shaders in the places of their stand-ins.
    pub fn install(&self, frame: &mut Frame) {
        let programs = || self.settings.shaders.iter().flat_map(|own| &own.linked().programs);
        for pipeline in &mut frame.pipelines {
            // The data and caster shaders also draw what custom shaders leave alone.
            if pipeline.vertex == ShaderId::CustomVert
                || pipeline.vertex == ShaderId::CustomClassicVert
            {
                for shader in [&mut pipeline.vertex, &mut pipeline.fragment] {
                    if let Some((_, linked)) = programs().find(|(stand_in, _)| shader == stand_in) {
                        *shader = linked.clone();
                    }
                }
            }
        }
    }

    /// Names what the scene asks for that a custom fragment shader takes the place of.
    pub fn left_out(&self, scene: &Snapshot) -> Vec<String> {
        let Some(shader) = self.settings.shader(Stage::Fragment) else { return Vec::new() };
        let any = |has: fn(&Material) -> bool| scene.instances.iter().any(|it| has(&it.material));
        let is_lit = self.settings.pass == Pass::Color;
        let has_color = is_lit || self.settings.pass == Pass::Albedo;
        let faults = [
            (is_lit && any(|it| style::of_lighting(&it.technique) != 0), "classic lighting models"),
            (is_lit && any(|it| style::of_light_maps(&it.technique) != 0), "light and mirror maps"),
            (has_color && any(|it| style::of_patterns(&it.technique) != 0), "1D and 3D textures"),
            (is_lit && any(|it| it.transmission > 0.0), "transmission, so glass is opaque"),
        ];
        let applying = faults.into_iter().filter(|(applies, _)| *applies);
        applying.map(|(_, what)| format!("{} leaves out {what}", shader.name)).collect()
    }
}
