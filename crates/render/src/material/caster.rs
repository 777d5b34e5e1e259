//! A material, as far as its shadow depends on it.

use std::borrow::Cow;

use twinframe_gpu::frame::Binding;
use twinframe_scene::{AlphaMode, Geometry, Material, Pass, Slot};
use twinframe_shaders::ShaderId;
use twinframe_shaders::glsl::{caster_frag, features};

use super::key::{MaterialKey, bit};
use super::options::{MaterialOptions, Usage};
use super::pbr;
use crate::bindings;

pub struct CasterMaterial {
    key: MaterialKey,
    is_opaque: bool,
    /// By a map or by a custom fragment shader.
    alpha_varies: bool,
    is_deformed: bool,
    discards: bool,
}

impl CasterMaterial {
    /// A shadow is all or nothing, so what lets most light straight through casts none. Solid glass
    /// refracts it, and does cast one.
    pub fn new(material: &Material, usage: Usage, options: &MaterialOptions) -> Option<Self> {
        let is_faint = match material.alpha_mode {
            AlphaMode::Mask { cutoff } => material.base_color.w < cutoff,
            AlphaMode::Blend => material.base_color.w < 0.5,
            _ => false,
        };
        let is_thin_glass = material.transmission > 0.5
            && material.thickness == 0.0
            && !material.maps.contains_key(&Slot::Transmission);
        let (fragment, mut masked) = (options.shaders.fragment(), Cow::Borrowed(material));
        if fragment.is_some() && material.alpha_mode == AlphaMode::Blend {
            masked.to_mut().alpha_mode = AlphaMode::Mask { cutoff: 0.5 };
        }
        let mut key = MaterialKey::pbr(&masked, Pass::Color);
        key.add_custom_shaders(usage, Pass::Color, options);
        (fragment.is_some() || !(is_faint || is_thin_glass)).then(|| Self {
            key,
            is_opaque: material.alpha_mode == AlphaMode::Opaque,
            alpha_varies: fragment.is_some() || material.maps.contains_key(&Slot::BaseColor),
            is_deformed: options.shaders.vertex().is_some(),
            discards: fragment.is_some_and(|shader| shader.traits.discards),
        })
    }

    /// Whether a shadow of this geometry may depend on more than its positions.
    pub fn matters_on(&self, geometry: &Geometry) -> bool {
        let alpha_varies = self.alpha_varies || geometry.colors.is_some();
        (alpha_varies && !self.is_opaque) || self.is_deformed || self.discards
    }

    /// The key for caster.frag, and whether it discards fragments. None if positions are enough.
    pub fn key(&self, geometry: &Geometry) -> Option<(MaterialKey, bool)> {
        let mut key = self.key.on(geometry);
        let may_discard = key.specialisation.has(features::MASK | features::BLEND) || self.discards;
        key.fragment = ShaderId::CasterFrag;
        key.specialisation.keep_maps(bit(Slot::BaseColor));
        if key.has_custom_fragment {
            key.mask_by_custom_alpha();
        }
        if !key.is_custom() {
            key.specialisation.features &=
                features::MASK | features::BLEND | features::VERTEX_COLORS;
        }
        (self.matters_on(geometry) && (may_discard || key.is_custom()))
            .then_some((key, may_discard))
    }
}

/// The material set of a caster that needs caster.frag only to clip it or to write its height.
pub fn plain_caster_bindings() -> Vec<Binding> {
    use caster_frag::binding::{EMISSIVE_MAP, MATERIAL};
    let block = Binding::Uniforms(pbr::core_block(&Material::default()).words());
    bindings::by_number([(MATERIAL, block), (EMISSIVE_MAP, Binding::Unused)])
}
