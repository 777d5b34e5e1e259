//! Textures that are made from a scene's bitmaps when a draw first reads them.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use twinframe_base::{Cache, Cached, Shared, get_or_make};
use twinframe_gpu::frame::Binding;
use twinframe_image::{Bitmap, Encoding, Sampler, Texture, TextureShape, Wrap};
use twinframe_scene::{Material, Slot};

pub type Maps = BTreeMap<Slot, SampledTexture>;

/// All that a texture is made from.
#[derive(Clone, PartialEq, Eq, Hash)]
struct TextureSource {
    bitmap: Shared<Bitmap>,
    encoding: Encoding,
    has_mips: bool,
    layout: Layout,
}

/// How a bitmap becomes a texture.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Layout {
    Plain,
    /// Its middle row is a 1D texture.
    Row,
    /// It is this many slices of a 3D texture, one under another.
    Volume(u32),
    /// It is a height map, which becomes a normal map. The height is in the bits of an `f32`.
    Bump(u32, [Wrap; 2]),
}

pub struct LazyTexture {
    name: String,
    source: TextureSource,
    made: OnceLock<Shared<Texture>>,
}

#[derive(Clone)]
pub struct SampledTexture {
    pub texture: Shared<LazyTexture>,
    pub sampler: Sampler,
}

/// Gives materials that read a bitmap alike the same texture, since the back ends cache by a
/// texture's identity. A texture lives as long as some material holds it.
#[derive(Default)]
pub struct TextureCache(Cache<TextureSource, Shared<LazyTexture>>);

impl TextureCache {
    pub fn get(
        &mut self,
        name: &str,
        bitmap: Shared<Bitmap>,
        encoding: Encoding,
        layout: Layout,
        sampler: Sampler,
    ) -> SampledTexture {
        let source = TextureSource { bitmap, encoding, has_mips: sampler.mip.is_some(), layout };
        let texture = self.0.get_or_make(source.clone(), || {
            let texture =
                Shared::new(LazyTexture { name: name.into(), source, made: OnceLock::new() });
            // The materials are charged for its memory.
            Cached::new(texture.clone(), 0).source(&texture).holding(&texture)
        });
        SampledTexture { texture: texture.clone(), sampler }
    }

    pub fn maps_of(&mut self, material: &Material) -> Maps {
        use Slot::*;
        let maps = material.maps.iter().map(|(&slot, map)| {
            let encoding = match slot {
                BaseColor | Emissive | SpecularColor | SheenColor => Encoding::Srgb,
                MetallicRoughness if material.specular_glossiness.is_some() => Encoding::Srgb,
                _ => Encoding::Linear,
            };
            let layout = match &material.technique.bump {
                Some(bump) if slot == Normal => {
                    Layout::Bump(bump.height.to_bits(), map.sampler.wrap)
                }
                _ => Layout::Plain,
            };
            (slot, self.get(&material.name, map.bitmap.clone(), encoding, layout, map.sampler))
        });
        maps.collect()
    }

    pub fn end_frame(&mut self) {
        self.0.end_frame();
    }
}

impl LazyTexture {
    pub fn is_made(&self) -> bool {
        self.made.get().is_some()
    }

    pub fn get(&self) -> &Shared<Texture> {
        get_or_make(&self.made, || self.make().into())
    }

    fn make(&self) -> Texture {
        let TextureSource { bitmap, encoding, has_mips, layout } = self.source.clone();
        let (name, mut shape) = (self.name.clone(), TextureShape::Flat);
        let bitmap = match layout {
            Layout::Plain => bitmap,
            Layout::Row => bitmap.middle_row().into(),
            Layout::Volume(slices) => {
                shape = TextureShape::Volume(slices);
                Bitmap { height: bitmap.height / slices, ..Bitmap::clone(&bitmap) }.into()
            }
            Layout::Bump(height, wrap) => {
                bitmap.normals_from_heights(f32::from_bits(height), wrap).into()
            }
        };
        if has_mips {
            Texture::with_mips(name, bitmap, encoding)
        } else {
            Texture { name, shape, encoding, levels: vec![bitmap] }
        }
    }
}

impl SampledTexture {
    pub fn bind(map: Option<&Self>) -> Binding {
        map.map_or(Binding::Unused, |map| Binding::Texture(map.texture.get().clone(), map.sampler))
    }

    /// About what it adds to its bitmap, which a plain texture shares as its first level.
    pub fn bytes(&self) -> usize {
        let TextureSource { bitmap, layout, .. } = &self.texture.source;
        let level = 4 * bitmap.width as usize * bitmap.height as usize;
        level / 3 + if *layout == Layout::Plain { 0 } else { level }
    }
}
