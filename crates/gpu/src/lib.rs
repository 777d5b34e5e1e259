//! Internal to Twinframe: frames as plain data, and the Vulkan and CPU back ends that draw them.

#![deny(unsafe_code)]

mod backend;
pub mod cpu;
pub mod frame;
pub mod packed;
#[cfg(test)]
mod tests;
#[allow(unsafe_code)]
#[cfg_attr(not(feature = "vulkan"), path = "no_vulkan.rs")]
pub mod vulkan;
mod vulkan_types;

pub use backend::{Backend, Output, Profile, Span};
