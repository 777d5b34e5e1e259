//! A material's binding set.

use twinframe_shaders::ShaderId;

use super::builder::Builder;
use crate::frame::{Binding, BindingSetId};
use crate::image::{Sampler, Wrap};
use crate::scene::Material;
use crate::shading::look::Look;
use crate::shading::material::{Resource, resources};
use crate::shading::{style, technique};

pub fn binding_set(builder: &mut Builder, material: &Material, look: &Look) -> BindingSetId {
    let mut wanted = resources(material, look, builder.settings);
    let is_classic = look.fragment == ShaderId::ClassicFrag;
    let reads = |bit| look.specialisation.style & bit != 0;
    if is_classic {
        let has_lights = builder.lights.counts().all > 0;
        let uniforms =
            technique::uniforms(material, builder.settings, builder.view.eye, has_lights);
        wanted.push(Resource::Uniforms(uniforms));
        wanted.extend(technique::maps(&material.technique).map(|map| match map {
            Some((bit, source, sampler)) if reads(bit) => Resource::Map(source, sampler),
            _ => Resource::Unused,
        }));
    }
    let bind = |resource| match resource {
        Resource::Uniforms(words) => Binding::Uniforms(words),
        Resource::Map(source, sampler) => {
            Binding::Texture(builder.resources.texture(source, &material.name), sampler)
        }
        Resource::Unused => Binding::Unused,
    };
    let mut bindings: Vec<_> = wanted.into_iter().map(bind).collect();
    if is_classic {
        let mirror = material.technique.reflection.as_ref().filter(|_| reads(style::REFLECTION));
        bindings.push(mirror.map_or(Binding::Unused, |mirror| {
            let shown = mirror.map.as_ref().unwrap_or(&builder.settings.environment);
            let clamped = Sampler { wrap: [Wrap::ClampToEdge; 2], ..Sampler::default() };
            Binding::Texture(shown.specular.clone(), clamped)
        }));
    }
    builder.frame.add_binding_set(&material.name, bindings)
}
