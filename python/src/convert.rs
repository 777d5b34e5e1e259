//! Python's values as the library's, and the library's errors as Python's.

use bytemuck::Pod;
use pyo3::exceptions::{PyOverflowError, PyRuntimeError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use twinframe::{ErrorKind, Selector};
use twinframe_scene::settings::Spelling;

/// By rows.
pub type Matrix = [[f64; 4]; 4];

pub fn raise(error: twinframe::Error) -> PyErr {
    let message = Spelling::Key.apply(&error.to_string());
    match error.kind() {
        ErrorKind::Input => PyValueError::new_err(message),
        _ => PyRuntimeError::new_err(message),
    }
}

/// Names settings as Python's keywords.
pub fn respell(warnings: &[String]) -> Vec<String> {
    warnings.iter().map(|warning| Spelling::Key.apply(warning)).collect()
}

/// Reads an argument, and names it in any error. A number out of range is a `ValueError`.
pub fn named<T>(
    name: &str,
    value: &Bound<'_, PyAny>,
    read: impl FnOnce() -> PyResult<T>,
) -> PyResult<T> {
    let py = value.py();
    read().map_err(|error| {
        let message = format!("{name}: {}", error.value(py));
        if error.is_instance_of::<PyOverflowError>(py) {
            PyValueError::new_err(format!("{name}: {value} is out of range"))
        } else if error.is_instance_of::<PyValueError>(py) {
            PyValueError::new_err(message)
        } else if error.is_instance_of::<PyTypeError>(py) {
            PyTypeError::new_err(message)
        } else {
            error
        }
    })
}

pub fn choice<'a, T>(name: &str, choices: impl IntoIterator<Item = (&'a str, T)>) -> PyResult<T> {
    let mut passed = Vec::new();
    for (candidate, value) in choices {
        if candidate == name {
            return Ok(value);
        }
        passed.push(candidate);
    }
    Err(PyValueError::new_err(format!("{name:?} is not one of {}", passed.join(", "))))
}

/// A name, or an index.
pub fn selector(name: &str, value: Option<Bound<'_, PyAny>>) -> PyResult<Option<Selector>> {
    let read = |value: Bound<'_, PyAny>| match value.extract() {
        Ok(text) => Ok(Selector::Name(text)),
        Err(_) => named(name, &value, || value.extract().map(Selector::Index)),
    };
    value.map(read).transpose()
}

/// Copies the rows of an array, since Python's bytes need not be aligned.
pub fn rows<T: Pod>(bytes: &[u8]) -> Vec<T> {
    bytemuck::pod_collect_to_vec(bytes)
}
