//! Packed textures: the layout that the CPU's sampler reads, in the rasteriser and the tracer.

mod cube;
mod memory;
mod reads;
pub mod strips;
mod texture;

use std::sync::{Arc, PoisonError, RwLock};

pub use memory::Memory;
pub use reads::{LinearImage, Map, Reads};
pub use texture::PackedTexture;

use texture::{Key, SourceChannel};
use twinframe_base::{Cache, Cached, Result};

/// The packed textures of recent frames.
#[derive(Default)]
pub struct PackedTextures(pub(crate) RwLock<Cache<Key, Arc<PackedTexture>>>);

impl PackedTextures {
    fn find(&self, sources: &[SourceChannel]) -> Option<Arc<PackedTexture>> {
        self.0.read().unwrap_or_else(PoisonError::into_inner).get(&texture::key(sources)).cloned()
    }

    /// Builds a new one on the current thread pool.
    fn get(&self, sources: &[SourceChannel]) -> Result<Arc<PackedTexture>> {
        if let Some(packed) = self.find(sources) {
            return Ok(packed);
        }
        let packed = texture::build(sources)?;
        let bytes = packed.texels.len();
        let textures = sources.iter().map(|source| &source.texture);
        let entry = textures.fold(Cached::new(packed.into(), bytes), Cached::source);
        let mut cache = self.0.write().unwrap_or_else(PoisonError::into_inner);
        Ok(cache.get_or_make(texture::key(sources), || entry).clone())
    }

    pub fn drop_orphans(&mut self) {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner).drop_orphans();
    }

    pub fn end_frame(&mut self) {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner).end_frame();
    }
}
