//! The frame under construction, and what every pass needs to add to it.

use glam::Vec2;

use super::block::Block;
use super::lights::Lights;
use super::projection::Projection;
use super::resources::Resources;
use super::{Settings, quads};
use crate::frame::{
    Attachment, Binding, BindingSet, BindingSetId, Draw, Format, Frame, Load, Pass, Pipeline,
    PipelineId, Target, TargetId,
};
use crate::image::{Sampler, Wrap};
use crate::scene::Snapshot;
use crate::scene::camera::View;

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

    pub fn target(&mut self, target: Target) -> TargetId {
        self.frame.targets.push(target);
        TargetId(self.frame.targets.len() - 1)
    }

    /// Describes a target of the picture's size.
    pub fn picture(&self, name: &'static str, format: Format, samples: u32) -> Target {
        let &Settings { width, height, .. } = self.settings;
        Target { name, width, height, format, samples, levels: 1 }
    }

    pub fn pipeline(&mut self, pipeline: Pipeline) -> PipelineId {
        self.frame.pipelines.push(pipeline);
        PipelineId(self.frame.pipelines.len() - 1)
    }

    pub fn binding_set(&mut self, name: &str, bindings: Vec<Binding>) -> BindingSetId {
        self.frame.binding_sets.push(BindingSet { name: name.to_owned(), bindings });
        BindingSetId(self.frame.binding_sets.len() - 1)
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
            .with(quads::point_size(settings));
        let opaque_height = opaque_scene.map_or(1, |target| self.frame.targets[target.0].height);
        let clamped = Sampler { wrap: [Wrap::ClampToEdge; 2], ..Sampler::default() };
        let bindings = vec![
            Binding::Uniforms(view.words()),
            Binding::Uniforms(self.lights.uniforms(settings, opaque_height)),
            Binding::Texture(settings.environment.specular.clone(), clamped),
            opaque_scene.map_or(Binding::Unused, |target| Binding::Target(target, clamped)),
        ];
        self.binding_set("view", bindings)
    }

    /// A draw of one triangle that covers the picture.
    pub fn fullscreen(&mut self, pipeline: Pipeline, set: BindingSetId, constants: Block) -> Draw {
        Draw {
            pipeline: self.pipeline(pipeline),
            binding_sets: [Some(set), None],
            mesh: self.resources.fullscreen_triangle(),
            indices: 0..3,
            first_instance_row: 0,
            instances: 1,
            push_constants: constants.words(),
        }
    }

    /// Adds a pass, named after its target, that draws with a depth buffer of its own.
    pub fn geometry_pass(&mut self, target: Target, clear: [f32; 4], draws: Vec<Draw>) -> TargetId {
        let name = target.name;
        let depth = Target { name: "depth", format: Format::DepthStencil, levels: 1, ..target };
        let (color, depth) = (self.target(target), self.target(depth));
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
