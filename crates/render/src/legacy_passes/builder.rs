//! The frame under construction, and what every pass needs to add to it.

use glam::{Mat4, Vec2};
use twinframe_gpu::frame::{
    Attachment, Binding, BindingSetId, Draw, Format, Frame, Load, Pass, Pipeline, Target, TargetId,
};
use twinframe_image::{Sampler, Wrap};
use twinframe_scene::camera::View;
use twinframe_scene::settings::shadows::ShadowMethod;
use twinframe_scene::{Settings, Snapshot};

use super::custom::Own;
use super::projection::Projection;
use super::queue::Kind;
use super::resources::Resources;
use super::shadows::Maps;
use crate::shading::block::Block;
use crate::shading::features::{self, LightCounts};
use crate::shading::lights::Lights;
use crate::shading::strokes;

pub struct Builder<'a> {
    pub frame: Frame,
    pub view: &'a View,
    pub settings: &'a Settings,
    pub own: Option<&'a Own<'a>>,
    pub projection: Projection,
    pub lights: Lights,
    pub shadow_maps: Maps,
    /// In a mirror: how strongly what is drawn shows.
    pub opacity: Option<f32>,
    pub resources: &'a mut Resources,
    pub warnings: Vec<String>,
}

/// A view's binding set, and what the pipelines that draw with it must know of it.
#[derive(Clone, Copy)]
pub struct Lighting {
    pub set: BindingSetId,
    pub counts: LightCounts,
    /// The features of what receives projective shadows, and of all else.
    pub receiver_features: u32,
    features: u32,
    shows_glass: bool,
}

impl Lighting {
    /// None for glass, until there is a picture for it to show.
    pub fn pipeline(&self, kind: &Kind) -> Option<Pipeline> {
        let features = if kind.tag.receives { self.receiver_features } else { self.features };
        (self.shows_glass || !kind.has(features::TRANSMISSION))
            .then(|| kind.variant.with(features).pipeline(self.counts))
    }

    pub fn with(self, more: u32) -> Self {
        Self {
            features: self.features | more,
            receiver_features: self.receiver_features | more,
            ..self
        }
    }
}

impl<'a> Builder<'a> {
    pub fn new(
        snapshot: &Snapshot,
        view: &'a View,
        settings: &'a Settings,
        own: Option<&'a Own<'a>>,
        resources: &'a mut Resources,
    ) -> Self {
        let lights = Lights::new(snapshot, view, settings);
        Self {
            frame: Frame::default(),
            view,
            settings,
            own,
            projection: Projection::new(view, settings),
            warnings: lights.warning.iter().cloned().collect(),
            lights,
            shadow_maps: Maps::default(),
            opacity: None,
            resources,
        }
    }

    /// Adds to the same frame from another viewpoint.
    pub fn looking_from<T>(&mut self, view: &View, build: impl FnOnce(&mut Builder) -> T) -> T {
        let mut other = Builder {
            frame: std::mem::take(&mut self.frame),
            view,
            settings: self.settings,
            own: self.own,
            projection: Projection::new(view, self.settings),
            lights: self.lights.clone().after_step(view.eye - self.view.eye),
            shadow_maps: self.shadow_maps.clone(),
            opacity: self.opacity,
            resources: self.resources,
            warnings: std::mem::take(&mut self.warnings),
        };
        let built = build(&mut other);
        (self.frame, self.warnings) = (other.frame, other.warnings);
        built
    }

    /// Describes a target of the picture's size.
    pub fn picture(&self, name: &'static str, format: Format, samples: u32) -> Target {
        let &Settings { width, height, .. } = self.settings;
        Target { name, width, height, format, samples, levels: 1 }
    }

    /// The block that view.glsl declares.
    pub fn view_block(&self, clip_from_world: Mat4) -> Binding {
        Binding::Uniforms(view_uniforms(self.view, self.settings, clip_from_world, self.opacity))
    }

    /// Adds the first set of draws that custom shaders may take part in.
    pub fn view_set(&mut self, name: &str, mut bindings: Vec<Binding>) -> BindingSetId {
        if let Some(own) = self.own {
            own.bind(&mut bindings, self.view, self.projection.clip_from_world);
        }
        self.frame.add_binding_set(name, bindings)
    }

    /// The frame, and what it leaves out.
    pub fn finish(mut self) -> (Frame, Vec<String>) {
        if let Some(own) = self.own {
            own.install(&mut self.frame);
        }
        (self.frame, self.warnings)
    }

    /// The first set of every draw of the scene, as view.glsl, lights.glsl, transmission.glsl and
    /// shadows.glsl declare it.
    pub fn lighting(&mut self, opaque_scene: Option<TargetId>) -> Lighting {
        self.lighting_by(&self.lights.clone(), opaque_scene)
    }

    /// The same, with other lights.
    pub fn lighting_by(&mut self, lights: &Lights, opaque_scene: Option<TargetId>) -> Lighting {
        let settings = self.settings;
        let opaque_height = opaque_scene.map_or(1, |target| self.frame.targets[target.0].height);
        let clamped = Sampler { wrap: [Wrap::ClampToEdge; 2], ..Sampler::default() };
        let [shadow_block, shadow_layers] = self.shadow_maps.bindings(self.view.eye, settings);
        let bindings = vec![
            self.view_block(self.projection.clip_from_world),
            Binding::Uniforms(lights.uniforms(settings, opaque_height)),
            Binding::Texture(settings.environment.specular.clone(), clamped),
            opaque_scene.map_or(Binding::Unused, |target| Binding::Target(target, clamped)),
            shadow_block,
            shadow_layers,
        ];
        let shadowed = if lights.mapped.is_empty() { 0 } else { features::SHADOWED };
        Lighting {
            set: self.view_set("view", bindings),
            counts: lights.counts(),
            receiver_features: shadowed,
            features: if settings.shadows.method == ShadowMethod::Map { shadowed } else { 0 },
            shows_glass: opaque_scene.is_some(),
        }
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

pub fn view_uniforms(
    view: &View,
    settings: &Settings,
    clip_from_world: Mat4,
    opacity: Option<f32>,
) -> Vec<u32> {
    Block::new()
        .with(clip_from_world)
        .with(view.view_from_world.row(2).as_vec3())
        .with(settings.gain())
        .with(Vec2::new(settings.width as f32, settings.height as f32))
        .with(strokes::line_width(settings))
        .with(strokes::point_size(settings))
        .with(view.backward().as_vec3())
        .with(opacity.unwrap_or(1.0))
        .words()
}
