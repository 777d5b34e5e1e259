//! Immutable shared data with an identity.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock, Weak};

/// Data that never changes. Two handles are equal when they share it, so changed data is a new
/// resource and a cache keyed by handles cannot go stale.
pub struct Shared<T>(Arc<Inner<T>>);

struct Inner<T: ?Sized> {
    /// How many of the handles belong to cache entries.
    cache_handles: AtomicUsize,
    value: T,
}

impl<T> Shared<T> {
    pub fn new(value: T) -> Self {
        Self(Arc::new(Inner { cache_handles: 0.into(), value }))
    }

    pub fn identity(&self) -> Identity<T> {
        Identity(Arc::downgrade(&self.0))
    }
}

/// Counts one handle as a cache's for as long as it lives.
pub struct CacheHandle(Weak<Inner<dyn Send + Sync>>);

impl CacheHandle {
    pub fn new<T: Send + Sync + 'static>(shared: &Shared<T>) -> Self {
        shared.0.cache_handles.fetch_add(1, Relaxed);
        Self(shared.identity().0)
    }
}

impl Drop for CacheHandle {
    fn drop(&mut self) {
        if let Some(inner) = self.0.upgrade() {
            inner.cache_handles.fetch_sub(1, Relaxed);
        }
    }
}

/// A weak handle: it names shared data without keeping it alive.
pub struct Identity<T>(Weak<Inner<T>>);

impl<T> Identity<T> {
    pub fn is_alive(&self) -> bool {
        self.0.strong_count() > 0
    }

    pub fn upgrade(&self) -> Option<Shared<T>> {
        self.0.upgrade().map(Shared)
    }

    /// Whether anything but a cache holds the data.
    pub fn is_in_use(&self) -> bool {
        // The upgrade is one handle more.
        self.0
            .upgrade()
            .is_some_and(|it| Arc::strong_count(&it) - 1 > it.cache_handles.load(Relaxed))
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
        &self.0.value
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
