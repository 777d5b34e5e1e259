//! Immutable shared data with an identity, and caches of what is derived from it.

use std::collections::hash_map::Entry;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::{Arc, OnceLock, Weak};

use rustc_hash::FxHashMap;

/// Data that never changes. Two handles are equal when they share it, so changed data is a new
/// resource and a cache keyed by handles cannot go stale.
pub struct Shared<T>(Arc<T>);

impl<T> Shared<T> {
    pub fn new(value: T) -> Self {
        Self(Arc::new(value))
    }

    pub fn identity(&self) -> Identity<T> {
        Identity(Arc::downgrade(&self.0))
    }
}

/// Names shared data without keeping it alive.
pub struct Identity<T>(Weak<T>);

impl<T> Identity<T> {
    pub fn is_alive(&self) -> bool {
        self.0.strong_count() > 0
    }
}

impl<T> Clone for Identity<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> PartialEq for Identity<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0.ptr_eq(&other.0)
    }
}

impl<T> Eq for Identity<T> {}

impl<T> Hash for Identity<T> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.as_ptr().hash(hasher);
    }
}

impl<T> From<T> for Shared<T> {
    fn from(value: T) -> Self {
        Self::new(value)
    }
}

impl<T: Default> Default for Shared<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> PartialEq for Shared<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<T> Eq for Shared<T> {}

impl<T> Hash for Shared<T> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        Arc::as_ptr(&self.0).hash(hasher);
    }
}

impl<T> fmt::Debug for Shared<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Shared({:p})", Arc::as_ptr(&self.0))
    }
}

/// As [`OnceLock::get_or_init`], for a value that rayon helps to make. That must not happen under the
/// lock: a thread that waits for rayon takes up other work meanwhile, which may ask for the same value.
pub fn get_or_make<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let made = make();
        cell.get_or_init(|| made)
    })
}

/// Derived values, kept for as long as frames keep asking for them.
pub struct Cache<K, V> {
    entries: FxHashMap<K, Cached<V>>,
    frame: u64,
}

struct Cached<V> {
    value: V,
    last_used: u64,
}

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Self { entries: FxHashMap::default(), frame: 0 }
    }
}

impl<K: Eq + Hash, V> Cache<K, V> {
    /// Looks a value up, which counts as using it.
    pub fn get(&mut self, key: &K) -> Option<&V> {
        let entry = self.entries.get_mut(key)?;
        entry.last_used = self.frame;
        Some(&entry.value)
    }

    pub fn get_or_insert_with(&mut self, key: K, make: impl FnOnce() -> V) -> &V {
        let entry = match self.entries.entry(key) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(Cached { value: make(), last_used: 0 }),
        };
        entry.last_used = self.frame;
        &entry.value
    }

    /// Ends a frame, and hands back the values that it did not use.
    pub fn end_frame(&mut self) -> Vec<V> {
        let frame = self.frame;
        self.frame += 1;
        self.entries
            .extract_if(|_, entry| entry.last_used != frame)
            .map(|(_, entry)| entry.value)
            .collect()
    }
}

impl<T, V> Cache<Identity<T>, V> {
    /// Drops the values whose source is gone, and keeps the rest whether they are used or not.
    pub fn drop_orphans(&mut self) {
        self.entries.retain(|source, _| source.is_alive());
    }
}
