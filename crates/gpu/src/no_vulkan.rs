//! Stands in for `vulkan` in a build without that feature, so that nothing else needs a `cfg`.
//! It has the same names, and no device or back end can be made.

use std::path::PathBuf;

use twinframe_base::{Error, Result};

use super::{Backend, Output, Profile};
use crate::frame::Frame;

#[derive(Default)]
#[expect(dead_code)]
pub struct VulkanOptions {
    pub device: Option<String>,
    pub validate: bool,
    pub capture: Option<PathBuf>,
}

pub struct VulkanDevice {
    pub index: usize,
    pub name: String,
    pub kind: DeviceKind,
    pub driver: String,
    pub api_version: String,
}

#[derive(Clone, Copy)]
pub enum DeviceKind {}

impl DeviceKind {
    pub fn name(self) -> &'static str {
        match self {}
    }
}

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
