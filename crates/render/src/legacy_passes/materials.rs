//! A material's binding set.

use glam::DVec3;
use twinframe_gpu::frame::{Binding, BindingSetId};
use twinframe_image::{Sampler, Wrap};
use twinframe_scene::settings::shader::{Stage, slots};
use twinframe_scene::{Material, Settings};
use twinframe_shaders::ShaderId;

use super::builder::Builder;
use crate::shading::look::Look;
use crate::shading::material::{CORE_SLOTS, Resource, resources};
use crate::shading::{custom, style, technique};

/// What a material's set takes from the frame. Unlike a [`Builder`], threads can share it.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    settings: &'a Settings,
    eye: DVec3,
    has_lights: bool,
}

impl<'a> Context<'a> {
    pub fn of(builder: &Builder<'a>) -> Self {
        let has_lights = builder.lights.counts().all > 0;
        Self { settings: builder.settings, eye: builder.view.eye, has_lights }
    }

    /// What each binding holds, but for the mirror map.
    pub fn resources(self, material: &Material, look: &Look) -> Vec<Resource> {
        let Self { settings, eye, has_lights } = self;
        let mut wanted = resources(material, look, settings);
        if look.fragment == ShaderId::ClassicFrag {
            wanted
                .push(Resource::Uniforms(technique::uniforms(material, settings, eye, has_lights)));
            wanted.extend(technique::maps(&material.technique).map(|map| match map {
                Some((bit, source, sampler)) if look.specialisation.style & bit != 0 => {
                    Resource::Map(source, sampler)
                }
                _ => Resource::Unused,
            }));
        }
        wanted
    }
}

pub fn binding_set(builder: &mut Builder, material: &Material, look: &Look) -> BindingSetId {
    let wanted = Context::of(builder).resources(material, look);
    add_set(builder, material, look, wanted)
}

/// Looks up the textures of what [`Context::resources`] gave, and adds the set to the frame.
pub fn add_set(
    builder: &mut Builder,
    material: &Material,
    look: &Look,
    wanted: Vec<Resource>,
) -> BindingSetId {
    let mut bindings: Vec<_> =
        wanted.into_iter().map(|resource| bind(builder, material, resource)).collect();
    if look.fragment == ShaderId::ClassicFrag {
        let reflects = look.specialisation.style & style::REFLECTION != 0;
        let mirror = material.technique.reflection.as_ref().filter(|_| reflects);
        bindings.push(mirror.map_or(Binding::Unused, |mirror| {
            let shown = mirror.map.as_ref().unwrap_or(&builder.settings.environment);
            let clamped = Sampler { wrap: [Wrap::ClampToEdge; 2], ..Sampler::default() };
            Binding::Texture(shown.specular.clone(), clamped)
        }));
    }
    if look.is_own() {
        bindings.resize(slots::MATERIAL as usize, Binding::Unused);
        let wanted = own_resources(material, look, builder.settings);
        bindings.extend(wanted.map(|resource| bind(builder, material, resource)));
    }
    builder.frame.add_binding_set(&material.name, bindings)
}

/// Only the maps that a custom fragment shader reads are made into textures.
fn own_resources(
    material: &Material,
    look: &Look,
    settings: &Settings,
) -> impl Iterator<Item = Resource> {
    let shader = settings.shader(Stage::Fragment).filter(|_| look.is_shaded_by_own);
    let read = shader.map_or(&[][..], |shader| &shader.programs[0].1.interface().resources);
    let maps = (slots::FIRST_MAP..).zip(CORE_SLOTS).map(move |(binding, slot)| {
        let is_read = read.iter().any(|resource| resource.binding as usize == binding);
        if is_read { custom::map(material, slot) } else { Resource::Unused }
    });
    std::iter::once(Resource::Uniforms(custom::material(material))).chain(maps)
}

fn bind(builder: &mut Builder, material: &Material, resource: Resource) -> Binding {
    match resource {
        Resource::Uniforms(words) => Binding::Uniforms(words),
        Resource::Map(source, sampler) => {
            Binding::Texture(builder.resources.texture(source, &material.name), sampler)
        }
        Resource::Unused => Binding::Unused,
    }
}
