//! Reads accessors into arrays of floats or indices, each once.

use std::hash::Hash;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;
use twinframe_base::{Error, Result, Shared, bail, bail_if};

use super::budget::Budget;
use super::buffers::Buffers;
use super::item;
use super::schema::{Accessor, ArrayLayout, Document, Sparse};
use super::vertices::{Component, Semantic, Values};

/// What a component is read as. Every component type is exact in an `f64`.
trait Number: Copy + Default {
    fn from_f64(value: f64) -> Self;
}

impl Number for f32 {
    fn from_f64(value: f64) -> Self {
        value as f32
    }
}

impl Number for u32 {
    /// What is negative or not a number becomes an index that names no vertex.
    fn from_f64(value: f64) -> Self {
        if value >= 0.0 { value as u32 } else { u32::MAX }
    }
}

/// Elements that are known to lie within their view.
struct Elements<'a> {
    bytes: &'a [u8],
    component: Component,
    width: usize,
    stride: usize,
}

impl Elements<'_> {
    fn append_to<T: Number>(&self, values: &mut Vec<T>) {
        match self.component {
            Component::I8 => self.convert(values, i8::from_le_bytes),
            Component::U8 => self.convert(values, u8::from_le_bytes),
            Component::I16 => self.convert(values, i16::from_le_bytes),
            Component::U16 => self.convert(values, u16::from_le_bytes),
            Component::I32 => self.convert(values, i32::from_le_bytes),
            Component::U32 => self.convert(values, u32::from_le_bytes),
            Component::F32 => self.convert(values, f32::from_le_bytes),
            Component::F64 => self.convert(values, f64::from_le_bytes),
        }
    }

    fn convert<T: Number, Stored: Into<f64>, const SIZE: usize>(
        &self,
        values: &mut Vec<T>,
        read: impl Fn([u8; SIZE]) -> Stored,
    ) {
        let mut append = |run: &[u8]| {
            values.extend(run.as_chunks().0.iter().map(|&bytes| T::from_f64(read(bytes).into())));
        };
        let size = self.width * SIZE;
        if self.stride == size {
            append(self.bytes);
        } else {
            self.bytes.chunks(self.stride).for_each(|element| append(&element[..size]));
        }
    }
}

/// A thread-safe memo table. Computing a value must not use rayon: a thread that waits for its own
/// tasks runs others meanwhile, and one of those could ask for the same value and deadlock.
struct Memo<K, V>(Mutex<FxHashMap<K, Arc<OnceLock<V>>>>);

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    fn get(&self, key: K, make: impl FnOnce() -> V) -> V {
        let mut cells = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let cell = Arc::clone(cells.entry(key).or_default());
        drop(cells);
        cell.get_or_init(make).clone()
    }
}

pub struct Accessors<'a> {
    document: &'a Document,
    buffers: &'a Buffers<'a>,
    budget: &'a Budget,
    values: Memo<(usize, Semantic), Result<Values>>,
    indices: Memo<usize, Result<Shared<Vec<u32>>>>,
}

impl<'a> Accessors<'a> {
    pub fn new(document: &'a Document, buffers: &'a Buffers<'a>, budget: &'a Budget) -> Self {
        let (values, indices) = (Memo(Mutex::default()), Memo(Mutex::default()));
        Self { document, buffers, budget, values, indices }
    }

    pub fn values(&self, index: usize, semantic: Semantic) -> Result<Values> {
        let accessor = item(&self.document.accessors, index, "accessor")?;
        let read =
            || Values::new(self.read(accessor)?, width(accessor)?, accessor, semantic, self.budget);
        let values = self.values.get((index, semantic), read);
        values.map_err(|error| error.within(format!("accessor {index}")))
    }

    pub fn indices(&self, index: usize) -> Result<Shared<Vec<u32>>> {
        let accessor = item(&self.document.accessors, index, "accessor")?;
        let indices = self.indices.get(index, || self.read(accessor).map(Shared::new));
        indices.map_err(|error| error.within(format!("accessor {index}")))
    }

    fn read<T: Number>(&self, accessor: &Accessor) -> Result<Vec<T>> {
        let Accessor { count, byte_offset, component_type, .. } = *accessor;
        let width = width(accessor)?;
        let layout = |buffer_view| ArrayLayout { buffer_view, byte_offset, component_type };
        let elements = accessor.buffer_view.map(|view| self.elements(&layout(view), count, width));
        let elements = elements.transpose()?;
        let mut values = self.budget.reserve(count, width)?;
        match elements {
            Some(elements) => elements.append_to(&mut values),
            None => values.resize(count * width, T::default()),
        }
        self.apply_sparse(accessor, &mut values).map_err(|error| error.within("sparse"))?;
        Ok(values)
    }

    fn apply_sparse<T: Number>(&self, accessor: &Accessor, values: &mut [T]) -> Result<()> {
        let Some(sparse) = &accessor.sparse else { return Ok(()) };
        let Sparse { count, indices, values: new } = &**sparse;
        let (width, component_type) = (width(accessor)?, accessor.component_type);
        let at = self.elements(indices, *count, 1)?;
        let new = self.elements(&ArrayLayout { component_type, ..*new }, *count, width)?;
        let mut places: Vec<u32> = self.budget.reserve(*count, 1)?;
        let mut substitutes: Vec<T> = self.budget.reserve(*count, width)?;
        at.append_to(&mut places);
        new.append_to(&mut substitutes);
        for (place, substitute) in places.into_iter().zip(substitutes.chunks_exact(width)) {
            let beyond = || Error::input(format!("index {place} is past the accessor's end"));
            let element = values.chunks_exact_mut(width).nth(place as usize).ok_or_else(beyond)?;
            element.copy_from_slice(substitute);
        }
        Ok(())
    }

    fn elements(&self, layout: &ArrayLayout, count: usize, width: usize) -> Result<Elements<'_>> {
        let ArrayLayout { buffer_view: view, byte_offset: offset, component_type } = *layout;
        let component = Component::new(component_type)?;
        let (bytes, stride) = self.buffers.view(view, self.budget)?;
        let size = width * component.size();
        let stride = stride.unwrap_or(size);
        bail_if!(stride < size, "a stride of {stride} is less than {size} bytes");
        let length =
            count.checked_sub(1).map_or(0, |last| last.saturating_mul(stride).saturating_add(size));
        let Some(bytes) = bytes.get(offset..).and_then(|rest| rest.get(..length)) else {
            bail!(
                "{count} elements at offset {offset} do not fit in buffer view {view}, which has {} bytes",
                bytes.len()
            );
        };
        Ok(Elements { bytes, component, width, stride })
    }
}

/// The components of one element. Nothing that we read is a MAT2 or a MAT3.
pub fn width(accessor: &Accessor) -> Result<usize> {
    match accessor.r#type.to_ascii_uppercase().as_str() {
        "SCALAR" => Ok(1),
        "VEC2" => Ok(2),
        "VEC3" => Ok(3),
        "VEC4" => Ok(4),
        "MAT4" => Ok(16),
        other => Err(Error::input(format!("the type \"{other}\" cannot be used here"))),
    }
}
