//! The frame under construction, and what every pass needs to add to it.

use glam::Vec2;

use super::projection::Projection;
use super::quads;
use super::resources::Resources;
use crate::frame::{
    Attachment, Binding, BindingSetId, Draw, Format, Frame, Load, Pass, Target, TargetId,
};
use crate::image::{Sampler, Wrap};
use crate::scene::camera::View;
use crate::scene::{Settings, Snapshot};
use crate::shading::block::Block;
use crate::shading::lights::Lights;

pub struct Builder<'a> {
    pub frame: Frame,
    pub view: &'a View,
    pub settings: &'a Settings,
    pub projection: Projection,
    pub lights: Lights,
    pub resources: &'a mut Resources,
}

impl<'a> Builder<'a> {
    pub fn new(
        snapshot: &Snapshot,
        view: &'a View,
        settings: &'a Settings,
        resources: &'a mut Resources,
    ) -> Self {
        let projection = Projection::new(view, settings);
        let lights = Lights::new(snapshot, view, settings);
        Self { frame: Frame::default(), view, settings, projection, lights, resources }
    }

    /// Describes a target of the picture's size.
    pub fn picture(&self, name: &'static str, format: Format, samples: u32) -> Target {
        let &Settings { width, height, .. } = self.settings;
        Target { name, width, height, format, samples, levels: 1 }
    }

    /// The first set of every draw of the scene, as view.glsl and lights.glsl declare it.
    pub fn view_set(&mut self, opaque_scene: Option<TargetId>) -> BindingSetId {
        let settings = self.settings;
        let view = Block::new()
            .with(self.projection.clip_from_world)
            .with(self.view.view_from_world.row(2).as_vec3())
            .with(settings.gain())
            .with(Vec2::new(settings.width as f32, settings.height as f32))
            .with(quads::line_width(settings))
            .with(quads::point_size(settings))
            .with(self.view.backward().as_vec3())
            .with(1.0);
        let opaque_height = opaque_scene.map_or(1, |target| self.frame.targets[target.0].height);
        let clamped = Sampler { wrap: [Wrap::ClampToEdge; 2], ..Sampler::default() };
        let bindings = vec![
            Binding::Uniforms(view.words()),
            Binding::Uniforms(self.lights.uniforms(settings, opaque_height)),
            Binding::Texture(settings.environment.specular.clone(), clamped),
            opaque_scene.map_or(Binding::Unused, |target| Binding::Target(target, clamped)),
            Binding::Uniforms(vec![0; 4 + 8 * 16 + 48 * 8]),
            Binding::Unused,
        ];
        self.frame.add_binding_set("view", bindings)
    }

    /// Adds a pass, named after its target, that draws with a depth buffer of its own.
    pub fn geometry_pass(&mut self, target: Target, clear: [f32; 4], draws: Vec<Draw>) -> TargetId {
        let name = target.name;
        let depth = Target { name: "depth", format: Format::DepthStencil, levels: 1, ..target };
        let (color, depth) = (self.frame.add_target(target), self.frame.add_target(depth));
        self.frame.passes.push(Pass {
            name,
            color: Some(Attachment { target: color, load: Load::Clear(clear) }),
            // Depth is reversed: 0 is the furthest.
            depth_stencil: Some(Attachment { target: depth, load: Load::Clear((0.0, 0)) }),
            draws,
        });
        color
    }
}
