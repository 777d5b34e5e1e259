//! Textures as the CPU's sampler takes them, for the rasteriser and the ray tracer alike.

mod bundle;
mod cube;
mod memory;
mod reads;
pub mod strips;

use std::sync::{Arc, PoisonError, RwLock};

use rustc_hash::FxHashMap;

pub use bundle::Bundle;
pub use memory::Memory;
pub use reads::{Map, Picture, Reads};

use bundle::{Key, Source};
use twinframe_base::Result;

/// Bundles are kept for as long as their textures live, whichever passes are drawn meanwhile.
#[derive(Default)]
pub struct Bundles(RwLock<FxHashMap<Key, Arc<Bundle>>>);

impl Bundles {
    fn find(&self, sources: &[Source]) -> Option<Arc<Bundle>> {
        self.0.read().unwrap_or_else(PoisonError::into_inner).get(&bundle::key(sources)).cloned()
    }

    /// Builds a new one on the current thread pool.
    fn get(&self, sources: &[Source]) -> Result<Arc<Bundle>> {
        if let Some(bundle) = self.find(sources) {
            return Ok(bundle);
        }
        let bundle = Arc::new(bundle::build(sources)?);
        let mut known = self.0.write().unwrap_or_else(PoisonError::into_inner);
        Ok(known.entry(bundle::key(sources)).or_insert(bundle).clone())
    }

    pub fn drop_orphans(&mut self) {
        let known = self.0.get_mut().unwrap_or_else(PoisonError::into_inner);
        known.retain(|key, _| key.iter().all(|(texture, _)| texture.is_alive()));
    }
}
