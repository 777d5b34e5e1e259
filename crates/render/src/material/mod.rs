//! Turns a scene's [`Material`] into what the shaders take, for the rasteriser and the ray tracer.
//!
//! PBR, classic shading and custom shaders are kinds of [`RenderMaterial`]. They differ in the
//! shaders that their [`MaterialKey`] names, and in the blocks that they bind.

mod caster;
mod classic;
mod custom;
mod key;
mod options;
mod overrides;
mod pbr;
mod texture;
mod wireframe;

use glam::{Vec3, Vec4};
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use twinframe_base::Shared;
use twinframe_gpu::frame::Binding;
use twinframe_scene::{AlphaMode, Geometry, Material, Pass, Slot};
use twinframe_shaders::{ShaderId, blocks, glsl::features, glsl::layered_frag::binding};

pub use self::caster::{CasterMaterial, plain_caster_bindings};
use self::classic::Classic;
use self::custom::CustomMaterial;
pub use self::custom::CustomShaders;
pub use self::key::{LightCounts, MaterialKey, Specialisation};
pub use self::options::{BindContext, MaterialOptions, Usage};
pub use self::overrides::{apply_overrides, repeated_map};
pub use self::pbr::{CORE_SLOTS, LAYER_SLOTS};
pub use self::texture::TextureCache;
use self::texture::{Maps, SampledTexture};
use crate::bindings;

const PASSES: [Pass; 5] = [Pass::Color, Pass::Albedo, Pass::Normal, Pass::Depth, Pass::Id];

/// A material as the shaders take it, in any pass and from any view.
pub struct RenderMaterial {
    pub name: String,
    pub usage: Usage,
    /// Whether its alpha is ignored.
    pub is_opaque: bool,
    pub is_double_sided: bool,
    pub is_unlit: bool,
    pub is_emissive: bool,
    /// Of lines and points, in pixels, if it has a width of its own.
    pub stroke_width: Option<f32>,
    pub techniques: Techniques,
    /// None if it casts no shadow.
    pub caster: Option<CasterMaterial>,
    /// The material of the lines along its triangles' edges, if it has any.
    pub edges: Option<Shared<Self>>,
    /// The material that takes its place under those lines, if only they are to show.
    pub holdout: Option<Shared<Self>>,
    /// For each of [`PASSES`].
    keys: [MaterialKey; PASSES.len()],
    maps: Maps,
    core: blocks::Material,
    layers: Option<Box<blocks::Layers>>,
    classic: Option<Box<Classic>>,
    custom: Option<Box<CustomMaterial>>,
}

/// What a material asks for that the ray tracer or a custom fragment shader may have to leave out.
#[derive(Clone, Copy)]
pub struct Techniques {
    pub classic_lighting: bool,
    /// Light maps and reflection maps.
    pub light_maps: bool,
    /// 1D and 3D textures.
    pub patterns: bool,
    pub wireframe: bool,
    pub transmission: bool,
}

impl RenderMaterial {
    /// `material` has been through [`apply_overrides`].
    pub fn new(
        material: &Material,
        usage: Usage,
        options: &MaterialOptions,
        textures: &mut TextureCache,
    ) -> Self {
        let keys = PASSES.map(|pass| MaterialKey::new(material, usage, pass, options));
        let uses = |shader| keys.iter().any(|key| key.fragment == shader);
        let maps = textures.maps_of(material);
        let technique = &material.technique;
        let mut derive = |(derived, usage): (Material, Usage)| {
            Shared::new(Self::new(&derived, usage, options, textures))
        };
        Self {
            name: material.name.clone(),
            usage,
            is_opaque: material.alpha_mode == AlphaMode::Opaque,
            is_double_sided: material.double_sided,
            is_unlit: material.unlit,
            is_emissive: material.emissive.max_element() > 0.0,
            stroke_width: technique.stroke_width,
            techniques: Techniques {
                classic_lighting: !material.unlit && classic::lighting_bits(technique) != 0,
                light_maps: classic::light_map_bits(technique) != 0,
                patterns: classic::pattern_bits(technique) != 0,
                wireframe: technique.wireframe.is_some(),
                transmission: material.transmission > 0.0,
            },
            caster: CasterMaterial::new(material, usage, options),
            edges: wireframe::edges(material, options).map(&mut derive),
            holdout: wireframe::holdout(material, options).map(&mut derive),
            core: pbr::core_block(material),
            // The batch shaders declare the layers whether or not a material has any.
            layers: (options.is_traced || uses(ShaderId::LayeredFrag))
                .then(|| pbr::layers_block(material).into()),
            classic: uses(ShaderId::ClassicFrag).then(|| Classic::new(material, textures).into()),
            custom: (!options.shaders.is_empty())
                .then(|| CustomMaterial::new(material, &maps, &options.shaders).into()),
            keys,
            maps,
        }
    }

    /// What it needs in a pass, on any geometry.
    pub fn pass_key(&self, pass: Pass) -> &MaterialKey {
        &self.keys[PASSES.iter().position(|&known| known == pass).unwrap_or(0)]
    }

    /// What it needs in a pass, on this geometry.
    pub fn key(&self, pass: Pass, geometry: &Geometry) -> MaterialKey {
        self.pass_key(pass).on(geometry)
    }

    pub fn has_map(&self, slot: Slot) -> bool {
        self.maps.contains_key(&slot)
    }

    /// The base-2 logarithm of the share of light that crosses one unit of its volume.
    pub fn absorption(&self) -> Vec3 {
        self.layers.as_ref().map_or(Vec3::ZERO, |layers| layers.attenuation)
    }

    /// About the memory that it holds once its textures are made.
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + self.maps.values().map(SampledTexture::bytes).sum::<usize>()
    }

    /// The material's binding set. Only the textures that `key` reads are made.
    pub fn bindings(&self, key: &MaterialKey, context: &BindContext) -> Vec<Binding> {
        let maps = |first: usize, slots: &'static [Slot]| {
            let map = |slot| self.maps.get(slot).filter(|_| key.specialisation.reads(*slot));
            (first..).zip(slots.iter().map(move |slot| SampledTexture::bind(map(slot))))
        };
        let mut core = self.core;
        (core.emissive, core.alpha_cutoff) = (core.emissive * context.gain, key.alpha_cutoff);
        if key.specialisation.has(features::CUSTOM_COLOR) {
            // The custom vertex shader has applied the factor.
            core.base_color = Vec4::ONE;
        }
        let mut set = bindings::by_number([(binding::MATERIAL, Binding::Uniforms(core.words()))]);
        bindings::extend(&mut set, maps(binding::BASE_COLOR_MAP, &CORE_SLOTS));
        match (&self.classic, &self.layers) {
            (Some(classic), _) if key.fragment == ShaderId::ClassicFrag => {
                bindings::extend(&mut set, classic.bindings(key.specialisation.style, context));
            }
            (_, Some(layers)) => {
                bindings::extend(&mut set, [(binding::LAYERS, Binding::Uniforms(layers.words()))]);
                bindings::extend(&mut set, maps(binding::SPECULAR_MAP, &LAYER_SLOTS));
            }
            _ => {}
        }
        if let Some(custom) = self.custom.as_ref().filter(|_| key.is_custom()) {
            // A shadow's cutoff may differ from the surface's.
            let cutoff = (key.fragment == ShaderId::CasterFrag).then_some(key.alpha_cutoff);
            bindings::extend(&mut set, custom.bindings(cutoff, key.has_custom_fragment));
        }
        set
    }

    /// The block `Material` of twinframe.glsl, if there is a custom shader.
    pub fn custom_block(&self) -> Vec<u32> {
        self.custom.as_ref().map_or_else(Vec::new, |custom| custom.block.words())
    }
}

/// Makes the missing mip chains in parallel, so that binding these materials need not.
pub fn load_textures<'a>(materials: impl Iterator<Item = (&'a RenderMaterial, &'a MaterialKey)>) {
    let read = materials.flat_map(|(material, key)| {
        let maps = material.maps.iter().filter(|(slot, _)| key.specialisation.reads(**slot));
        maps.map(|(_, map)| &map.texture)
    });
    let missing: FxHashSet<_> = read.filter(|texture| !texture.is_made()).collect();
    Vec::from_iter(missing).par_iter().for_each(|texture| _ = texture.get());
}
