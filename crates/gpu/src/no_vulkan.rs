//! Stands in for `vulkan` in a build without that feature, so that nothing else needs a `cfg`.
//! It has the same names, and no device or back end can be made.

use twinframe_base::{Error, Result};

use super::{Backend, Output, Profile};
use crate::frame::Frame;
pub use crate::vulkan_types::{VulkanDevice, VulkanOptions};

pub fn devices() -> Result<Vec<VulkanDevice>> {
    Err(left_out())
}

pub fn machine_may_have_gpu() -> bool {
    false
}

pub enum VulkanBackend {}

impl VulkanBackend {
    pub fn new(_: &VulkanOptions) -> Result<Self> {
        Err(left_out())
    }
}

impl Backend for VulkanBackend {
    fn device(&self) -> String {
        match *self {}
    }

    fn draw(&mut self, _: &Frame) -> Result<()> {
        match *self {}
    }

    fn read_output(&mut self) -> Result<Output<'_>> {
        match *self {}
    }

    fn profile(&mut self) -> Result<Profile> {
        match *self {}
    }
}

fn left_out() -> Error {
    Error::system("this build of Twinframe has no Vulkan; that needs the Cargo feature `vulkan`")
}
