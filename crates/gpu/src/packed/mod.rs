//! Textures as the CPU's sampler takes them, for the rasteriser and the ray tracer alike.

mod bundle;
mod cube;
mod memory;
mod reads;
pub mod strips;

use std::sync::{Arc, PoisonError, RwLock};

pub use bundle::Bundle;
pub use memory::Memory;
pub use reads::{Map, Picture, Reads};

use bundle::{Key, Source};
use twinframe_base::{Cache, Cached, Result};

/// The packed textures of recent frames.
#[derive(Default)]
pub struct Bundles(pub(crate) RwLock<Cache<Key, Arc<Bundle>>>);

impl Bundles {
    fn find(&self, sources: &[Source]) -> Option<Arc<Bundle>> {
        self.0.read().unwrap_or_else(PoisonError::into_inner).get(&bundle::key(sources)).cloned()
    }

    /// Builds a new one on the current thread pool.
    fn get(&self, sources: &[Source]) -> Result<Arc<Bundle>> {
        if let Some(bundle) = self.find(sources) {
            return Ok(bundle);
        }
        let bundle = bundle::build(sources)?;
        let bytes = bundle.texels.len();
        let entry = sources
            .iter()
            .fold(Cached::new(bundle.into(), bytes), |entry, it| entry.source(&it.texture));
        let mut cache = self.0.write().unwrap_or_else(PoisonError::into_inner);
        Ok(cache.get_or_make(bundle::key(sources), || entry).clone())
    }

    pub fn drop_orphans(&mut self) {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner).drop_orphans();
    }

    pub fn end_frame(&mut self) {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner).end_frame();
    }
}
