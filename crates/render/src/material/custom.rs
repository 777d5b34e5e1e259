//! Custom shaders as a kind of material: their pipelines, and the material that twinframe.glsl
//! gives them.

use std::sync::LazyLock;

use glam::Vec4;
use half::f16;
use twinframe_gpu::frame::{Binding, Pipeline};
use twinframe_image::{Bitmap, Encoding, Sampler, Texels};
use twinframe_scene::settings::shader::{Linked, Shader, slots};
use twinframe_scene::{AlphaMode, Material, Slot};
use twinframe_shaders::{ShaderId, Stage, blocks};

use super::pbr::{CORE_SLOTS, saturate, uv_transform};
use super::texture::{Layout, Maps, SampledTexture, TextureCache};
use crate::bindings::block;

/// At most one shader for each stage.
#[derive(Clone, PartialEq)]
pub struct CustomShaders(pub(super) Vec<Shader>);

impl CustomShaders {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn vertex(&self) -> Option<&Linked> {
        self.0.iter().map(Shader::linked).find(|shader| shader.stage == Stage::Vertex)
    }

    pub fn fragment(&self) -> Option<&Linked> {
        self.0.iter().map(Shader::linked).find(|shader| shader.stage == Stage::Fragment)
    }

    /// The pipeline of two built-in shaders, with the custom ones linked in if the vertex shader
    /// is their host.
    pub fn pipeline(&self, vertex: ShaderId, fragment: ShaderId) -> Pipeline {
        let link = |host: ShaderId| {
            let mut programs = self.0.iter().flat_map(|shader| &shader.linked().programs);
            let linked = programs.find(|(id, _)| *id == host && is_host(vertex));
            linked.map_or(host.into(), |(_, program)| program.clone())
        };
        Pipeline::new(link(vertex), link(fragment))
    }
}

/// Whether a vertex shader is one that custom shaders are drawn with.
pub fn is_host(vertex: ShaderId) -> bool {
    matches!(vertex, ShaderId::CustomVert | ShaderId::CustomClassicVert)
}

pub struct CustomMaterial {
    pub block: blocks::CustomMaterial,
    /// The core maps that the fragment shader reads.
    maps: [Option<SampledTexture>; CORE_SLOTS.len()],
}

impl CustomMaterial {
    pub fn new(material: &Material, maps: &Maps, shaders: &CustomShaders) -> Self {
        let (metallic, roughness) = match material.specular_glossiness {
            Some(old) => (0.0, 1.0 - old.glossiness),
            None => (material.metallic, material.roughness),
        };
        let columns = |slot| uv_transform(material, slot).to_cols_array_2d();
        let block = block!(CustomMaterial {
            base_color: material.base_color,
            emissive: material.emissive,
            alpha_cutoff: match material.alpha_mode {
                AlphaMode::Mask { cutoff } => cutoff,
                _ => 0.0,
            },
            metallic: saturate(metallic),
            roughness: saturate(roughness),
            normal_scale: material.normal_scale,
            occlusion_strength: saturate(material.occlusion_strength),
            map_from_uv: CORE_SLOTS
                .map(|slot| columns(slot).map(|[u, v]| Vec4::new(u, v, 0.0, 0.0)))
        });
        let read = shaders.fragment().map_or(&[][..], |it| &it.programs[0].1.interface().resources);
        let map = |slot: Slot| {
            let number = slots::FIRST_MAP + slot as usize;
            // In that slot a specular-glossiness material keeps a map of another meaning.
            let fits = slot != Slot::MetallicRoughness || material.specular_glossiness.is_none();
            (read.iter().any(|resource| resource.binding as usize == number))
                .then(|| maps.get(&slot).filter(|_| fits).unwrap_or(neutral_map(slot)).clone())
        };
        Self { block, maps: CORE_SLOTS.map(map) }
    }

    pub fn bindings(
        &self,
        alpha_cutoff: Option<f32>,
        reads_maps: bool,
    ) -> impl Iterator<Item = (usize, Binding)> {
        let alpha_cutoff = alpha_cutoff.unwrap_or(self.block.alpha_cutoff);
        let block =
            Binding::Uniforms(blocks::CustomMaterial { alpha_cutoff, ..self.block }.words());
        let maps = self.maps.iter().map(move |map| map.as_ref().filter(|_| reads_maps));
        (slots::FIRST_MAP..).zip(maps.map(SampledTexture::bind)).chain([(slots::MATERIAL, block)])
    }
}

/// One texel that changes nothing, for a slot that has no map.
fn neutral_map(slot: Slot) -> &'static SampledTexture {
    static MAPS: LazyLock<[SampledTexture; 2]> = LazyLock::new(|| {
        [[1.0; 4], [0.5, 0.5, 1.0, 1.0]].map(|texel| {
            let texels = Texels::Half(vec![texel.map(f16::from_f32)]);
            let bitmap = Bitmap { width: 1, height: 1, texels }.into();
            let sampler = Sampler { mip: None, ..Sampler::default() };
            TextureCache::default().get("neutral", bitmap, Encoding::Linear, Layout::Plain, sampler)
        })
    });
    &MAPS[usize::from(slot == Slot::Normal)]
}
