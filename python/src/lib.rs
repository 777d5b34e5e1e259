//! Twinframe's Python module.
