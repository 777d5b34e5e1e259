//! A material's binding set.

use twinframe_shaders::ShaderId;

use super::builder::Builder;
use crate::frame::{Binding, BindingSetId};
use crate::scene::{Material, Slot};
use crate::shading::look::{Look, bit};
use crate::shading::material::{
    CORE_SLOTS, LAYER_SLOTS, core_uniforms, layer_uniforms, texture_source,
};

/// The textures of the maps that `look` reads must have been prepared.
pub fn binding_set(builder: &mut Builder, material: &Material, look: &Look) -> BindingSetId {
    let mut map = |slot: Slot| {
        let map = material.maps.get(&slot).filter(|_| look.specialisation.maps & bit(slot) != 0)?;
        let texture = builder.resources.texture(&texture_source(material, slot, map))?;
        Some(Binding::Texture(texture.clone(), map.sampler))
    };
    let mut bindings = Vec::with_capacity(1 + CORE_SLOTS.len());
    bindings.push(Binding::Uniforms(core_uniforms(material, builder.settings)));
    bindings.extend(CORE_SLOTS.map(|slot| map(slot).unwrap_or(Binding::Unused)));
    if look.fragment == ShaderId::LayeredFrag {
        bindings.push(Binding::Uniforms(layer_uniforms(material)));
        bindings.extend(LAYER_SLOTS.map(|slot| map(slot).unwrap_or(Binding::Unused)));
    }
    builder.frame.add_binding_set(&material.name, bindings)
}
