//! The Vulkan back end's options and device list, which a build without Vulkan has too.

use std::path::PathBuf;

#[derive(Clone, Debug, Default)]
pub struct VulkanOptions {
    /// An index into the device list, or part of a name. Without it, the most capable kind is taken.
    pub device: Option<String>,
    /// Runs under the Khronos layer with synchronisation checks; any message is an error.
    pub validate: bool,
    /// Where RenderDoc is to save a capture of the first frame.
    pub capture: Option<PathBuf>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VulkanDevice {
    pub index: usize,
    pub name: String,
    pub kind: DeviceKind,
    /// The driver's name and version.
    pub driver: String,
    /// Such as "1.3.230".
    pub api_version: String,
}

/// In order of preference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum DeviceKind {
    Discrete,
    Integrated,
    Virtual,
    Other,
    Software,
}

impl DeviceKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Discrete => "discrete",
            Self::Integrated => "integrated",
            Self::Virtual => "virtual",
            Self::Other => "other",
            Self::Software => "software",
        }
    }
}
