//! An LRU cache of derived data, with a memory budget.

use std::collections::hash_map;
use std::convert::Infallible;
use std::hash::Hash;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rustc_hash::FxHashMap;

use crate::shared::{CacheHandle, Shared};

const DEFAULT_BUDGET: usize = 512 << 20;

/// Enough frames for every output of a stereo pair.
const RECENT_FRAMES: usize = 16;

/// Values derived from [`Shared`] data, kept from frame to frame.
///
/// [`Cache::end_frame`] never evicts what that frame used. Of the rest, it evicts every entry whose
/// source is gone, and then the least recently used until the cache is within its budget.
///
/// The budget is on top of the largest recent frame's working set. Otherwise each depth frame of a
/// very large scene would evict the textures that its next colour frame needs.
pub struct Cache<K, V> {
    entries: FxHashMap<K, Cached<V>>,
    budget: usize,
    frame: u64,
    working_sets: [usize; RECENT_FRAMES],
    builds: usize,
}

/// A value for a [`Cache`], with its size and what it was made from.
pub struct Cached<V> {
    value: V,
    bytes: usize,
    /// Each tells whether one source is gone.
    sources: Vec<Box<dyn Fn() -> bool + Send + Sync>>,
    handles: Vec<CacheHandle>,
    last_used: AtomicU64,
}

impl<V> Cached<V> {
    /// `bytes` is about what evicting the value would free.
    pub fn new(value: V, bytes: usize) -> Self {
        Self { value, bytes, sources: Vec::new(), handles: Vec::new(), last_used: 0.into() }
    }

    /// Evicts the entry once `source` is dropped by all but caches.
    pub fn source<T: Send + Sync + 'static>(self, source: &Shared<T>) -> Self {
        let source = source.identity();
        self.until(move || !source.is_in_use())
    }

    /// Evicts the entry once `is_gone`, for a source that is not [`Shared`].
    pub fn until(mut self, is_gone: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        self.sources.push(Box::new(is_gone));
        self
    }

    /// Declares one handle that the key or the value holds, so that it does not count as a use.
    /// An entry that holds its own source without saying so is evicted only by the budget.
    pub fn holding<T: Send + Sync + 'static>(mut self, held: &Shared<T>) -> Self {
        self.handles.push(CacheHandle::new(held));
        self
    }

    fn is_orphan(&self) -> bool {
        self.sources.iter().any(|is_gone| is_gone())
    }
}

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Self::with_budget(DEFAULT_BUDGET)
    }
}

impl<K, V> Cache<K, V> {
    pub fn with_budget(budget: usize) -> Self {
        Self { entries: FxHashMap::default(), budget, frame: 0, working_sets: [0; _], builds: 0 }
    }

    /// How many entries there are.
    pub fn count(&self) -> usize {
        self.entries.len()
    }

    /// How many values have ever been made.
    pub fn builds(&self) -> usize {
        self.builds
    }

    /// Evicts the entries whose source is gone, to make room before a frame builds new ones.
    pub fn drop_orphans(&mut self) {
        self.entries.retain(|_, entry| !entry.is_orphan());
    }

    /// Ends a frame, and hands back the values that it evicts.
    pub fn end_frame(&mut self) -> Vec<V> {
        let frame = self.frame;
        self.frame += 1;
        let (mut working_set, mut idle) = (0, 0);
        let mut evicted = self.evict(|entry| {
            let is_used = entry.last_used.load(Relaxed) == frame;
            let is_kept = is_used || !entry.is_orphan();
            *if is_used { &mut working_set } else { &mut idle } +=
                entry.bytes * usize::from(is_kept);
            !is_kept
        });
        self.working_sets[frame as usize % RECENT_FRAMES] = working_set;
        let largest = self.working_sets.into_iter().fold(0, usize::max);
        let mut excess = idle.saturating_sub(self.budget.saturating_add(largest - working_set));
        if excess > 0 {
            // The address breaks ties, so that only as much of an old frame goes as has to.
            let age = |entry: &Cached<V>| (entry.last_used.load(Relaxed), &raw const *entry);
            let mut by_age: Vec<_> = self.entries.values().map(|it| (age(it), it.bytes)).collect();
            by_age.sort_unstable();
            let last = by_age.into_iter().find_map(|(age, bytes)| {
                excess = excess.saturating_sub(bytes);
                (excess == 0).then_some(age)
            });
            evicted.extend(self.evict(|entry| Some(age(entry)) <= last));
        }
        evicted
    }

    fn evict(&mut self, mut goes: impl FnMut(&Cached<V>) -> bool) -> Vec<V> {
        self.entries.extract_if(|_, entry| goes(entry)).map(|(_, entry)| entry.value).collect()
    }
}

impl<K: Eq + Hash, V> Cache<K, V> {
    /// Looks a value up, which counts as using it. Many threads can do this at once.
    pub fn get(&self, key: &K) -> Option<&V> {
        let entry = self.entries.get(key)?;
        // Writing only once a frame keeps the cache line shared.
        if entry.last_used.load(Relaxed) != self.frame {
            entry.last_used.store(self.frame, Relaxed);
        }
        Some(&entry.value)
    }

    pub fn get_or_make(&mut self, key: K, make: impl FnOnce() -> Cached<V>) -> &mut V {
        let Ok(value) = self.try_get_or_make(key, |_| Ok::<_, Infallible>(make()));
        value
    }

    /// A failure caches nothing.
    pub fn try_get_or_make<E>(
        &mut self,
        key: K,
        make: impl FnOnce(&K) -> Result<Cached<V>, E>,
    ) -> Result<&mut V, E> {
        let entry = match self.entries.entry(key) {
            hash_map::Entry::Occupied(entry) => entry.into_mut(),
            hash_map::Entry::Vacant(entry) => {
                let made = make(entry.key())?;
                self.builds += 1;
                entry.insert(made)
            }
        };
        *entry.last_used.get_mut() = self.frame;
        Ok(&mut entry.value)
    }

    /// Takes a value out.
    pub fn remove(&mut self, key: &K) -> Option<V> {
        self.entries.remove(key).map(|entry| entry.value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs a frame that uses entries of 10 bytes, and gives the keys that it evicts.
    fn frame(cache: &mut Cache<u32, u32>, keys: impl IntoIterator<Item = u32>) -> Vec<u32> {
        keys.into_iter().for_each(|key| _ = cache.get_or_make(key, || Cached::new(key, 10)));
        cache.end_frame()
    }

    #[test]
    fn scenes_that_take_turns_are_built_once() {
        let mut cache = Cache::with_budget(20);
        for key in (0..3).cycle().take(99) {
            assert_eq!(frame(&mut cache, [key]), []);
        }
        assert_eq!(cache.builds(), 3);
    }

    #[test]
    fn the_least_recently_used_goes_first() {
        let mut cache = Cache::with_budget(20);
        let evicted = [0, 1, 2, 0, 3, 4, 5].map(|key| frame(&mut cache, [key]));
        assert_eq!(evicted.concat(), [1, 2, 0]);
        cache.get(&3);
        assert_eq!(cache.end_frame(), []);
        assert_eq!(frame(&mut cache, [6]), [4]);
    }

    #[test]
    fn a_frame_over_the_budget_stays_until_it_is_no_longer_recent() {
        let mut cache = Cache::with_budget(20);
        assert_eq!(frame(&mut cache, 0..50), []);
        for _ in 1..RECENT_FRAMES {
            assert_eq!(frame(&mut cache, [0]), []);
        }
        assert_eq!(frame(&mut cache, [0]).len(), 47);
        assert!(cache.get(&0).is_some());
    }

    #[test]
    fn an_entry_goes_with_its_source_though_caches_hold_that() {
        let mut caches = [Cache::default(), Cache::default()];
        let kept = Shared::new(0);
        for model in 1..500 {
            let source = if model == 1 { kept.clone() } else { Shared::new(model) };
            for cache in &mut caches {
                let entry = || Cached::new(source.clone(), 1).source(&source).holding(&source);
                cache.get_or_make(source.clone(), || entry().holding(&source));
                cache.end_frame();
                assert_eq!(cache.count(), model.min(2));
            }
        }
        let identity = kept.identity();
        drop(kept);
        caches.iter_mut().for_each(Cache::drop_orphans);
        assert_eq!(caches.each_ref().map(Cache::count), [0; 2]);
        assert!(!identity.is_in_use());
    }

    #[test]
    fn a_failure_is_not_cached() {
        let mut cache = Cache::default();
        assert_eq!(cache.try_get_or_make(1, |_| Err("failed")), Err("failed"));
        assert_eq!(*cache.get_or_make(1, || Cached::new(2, 0)), 2);
    }
}
