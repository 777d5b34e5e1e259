//! Pixels on their way to NumPy, and on their way back to be a texture or a file.

use std::path::PathBuf;

use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use twinframe::{DisplaySpace, ImageFormat, Pixels as Kind};

use crate::convert::{choice, raise, rows};
use crate::work;

/// The memory of one array. NumPy keeps this alive, and is alone in reading and writing it.
#[pyclass(frozen, module = "twinframe._twinframe")]
pub struct Pixels {
    _memory: Kind,
    address: usize,
    dtype: &'static str,
    shape: Vec<u32>,
    /// What the code values are for.
    #[pyo3(get)]
    display: &'static str,
}

impl Pixels {
    pub fn of(image: twinframe::Image) -> PyResult<Self> {
        fn address<T>(pixels: &mut Vec<T>) -> usize {
            pixels.as_mut_ptr().expose_provenance()
        }
        let mut shape = vec![image.height(), image.width()];
        let mut memory = image.into_pixels();
        let own = DisplaySpace::NAMES.iter().find(|named| Some(named.1) == memory.display());
        let (address, dtype, channels) = match &mut memory {
            Kind::Srgb8(pixels) | Kind::Coded8(_, pixels) => (address(pixels), "|u1", Some(4)),
            Kind::Coded16(_, pixels) => (address(pixels), "=u2", Some(4)),
            Kind::Linear(pixels) => (address(pixels), "=f4", Some(4)),
            Kind::Normal(pixels) => (address(pixels), "=f4", Some(3)),
            Kind::Depth(pixels) => (address(pixels), "=f4", None),
            Kind::Id(pixels) => (address(pixels), "=u4", None),
            _ => return Err(PyValueError::new_err("these pixels have no form as an array")),
        };
        shape.extend(channels);
        let display = own.map_or("srgb", |named| named.0);
        Ok(Self { _memory: memory, address, dtype, shape, display })
    }
}

#[pymethods]
impl Pixels {
    #[getter]
    fn __array_interface__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let interface = PyDict::new(py);
        interface.set_item("version", 3)?;
        interface.set_item("typestr", self.dtype)?;
        interface.set_item("shape", PyTuple::new(py, &self.shape)?)?;
        interface.set_item("data", (self.address, false))?;
        Ok(interface)
    }
}

#[pyclass(frozen, module = "twinframe._twinframe")]
pub struct Image(pub twinframe::Image);

#[pymethods]
impl Image {
    #[new]
    fn new(data: &[u8], dtype: &str, shape: Vec<u32>, display: &str) -> PyResult<Self> {
        let display = choice(display, DisplaySpace::NAMES.iter().copied())?;
        let pixels = match (dtype, &shape[..]) {
            ("uint8", [_, _, 4]) if display == DisplaySpace::Srgb => Kind::Srgb8(rows(data)),
            ("uint8", [_, _, 4]) => Kind::Coded8(display, rows(data)),
            ("uint16", [_, _, 4]) => Kind::Coded16(display, rows(data)),
            ("float32", [_, _, 4]) => Kind::Linear(rows(data)),
            ("float32", [_, _, 3]) => Kind::Normal(rows(data)),
            ("float32", [_, _]) => Kind::Depth(rows(data)),
            ("uint32", [_, _]) => Kind::Id(rows(data)),
            _ => return Err(PyValueError::new_err(format!("no pass is {dtype} in {shape:?}"))),
        };
        twinframe::Image::from_pixels(shape[1], shape[0], pixels).map(Self).map_err(raise)
    }

    fn png(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        work::pooled(py, || self.0.encode(ImageFormat::Png).map_err(raise))
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        work::pooled(py, || {
            let bytes = ImageFormat::from_path(&path).and_then(|format| self.0.encode(format));
            twinframe::write_atomically(&path, &bytes.map_err(raise)?)
                .map_err(|error| PyOSError::new_err(error.to_string()))
        })
    }
}
