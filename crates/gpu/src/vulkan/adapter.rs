//! Finds the machine's Vulkan devices, and chooses one.

use std::ffi::{CStr, FromBytesUntilNulError};
use std::path::Path;

use ash::vk;
use twinframe_base::{Error, Result};

use super::During;
use super::instance::{API_VERSION, Instance, no_driver};
use crate::vulkan_types::{DeviceKind, VulkanDevice, VulkanOptions};

/// A physical device, good for as long as the instance that listed it.
pub struct Adapter {
    pub raw: vk::PhysicalDevice,
    pub info: VulkanDevice,
    pub limits: vk::PhysicalDeviceLimits,
    pub has_anisotropy: bool,
    pub has_shader_stores: bool,
    /// `None` if the device is older than Vulkan 1.2 or cannot draw.
    pub queue: Option<QueueFamily>,
}

#[derive(Clone, Copy)]
pub struct QueueFamily {
    pub index: u32,
    pub timestamp_bits: u32,
}

/// Every device, in the order that their indices refer to. There is at least one.
pub fn devices() -> Result<Vec<VulkanDevice>> {
    let instance = Instance::new(&VulkanOptions::default(), &[])?;
    Ok(list(&instance)?.into_iter().map(|adapter| adapter.info).collect())
}

/// False only where there is surely no GPU. It does not load Vulkan, which takes far longer.
pub fn machine_may_have_gpu() -> bool {
    !cfg!(target_os = "linux") || has_gpu_node(Path::new("/dev"))
}

fn has_gpu_node(dev: &Path) -> bool {
    let holds = |folder: &Path, prefixes: &[&str]| {
        folder.read_dir().into_iter().flatten().flatten().any(|entry| {
            prefixes.iter().any(|prefix| entry.file_name().to_string_lossy().starts_with(prefix))
        })
    };
    // Mesa's drivers; then NVIDIA, Tegra, WSL, Mali, Adreno, Vivante and PowerVR.
    holds(&dev.join("dri"), &["renderD"])
        || holds(dev, &["nvidia", "nvgpu", "nvhost-gpu", "dxg", "mali", "kgsl", "galcore", "pvr"])
}

pub fn list(instance: &Instance) -> Result<Vec<Adapter>> {
    // SAFETY: the instance is alive.
    let found = match unsafe { instance.raw.enumerate_physical_devices() } {
        // The loader's answer when drivers are installed, but none has a device.
        Err(vk::Result::ERROR_INITIALIZATION_FAILED) => Vec::new(),
        result => result.during("list its devices")?,
    };
    if found.is_empty() {
        return Err(no_driver());
    }
    Ok(found.into_iter().enumerate().map(|(index, raw)| describe(instance, index, raw)).collect())
}

fn describe(instance: &Instance, index: usize, raw: vk::PhysicalDevice) -> Adapter {
    // SAFETY: this instance listed the device.
    let (properties, features, families) = unsafe {
        (
            instance.raw.get_physical_device_properties(raw),
            instance.raw.get_physical_device_features(raw),
            instance.raw.get_physical_device_queue_family_properties(raw),
        )
    };
    let version = properties.api_version;
    let mut driver = vk::PhysicalDeviceDriverProperties::default();
    let mut queue = None;
    if version >= API_VERSION {
        let mut all = vk::PhysicalDeviceProperties2::default().push_next(&mut driver);
        // SAFETY: as above, and both the query and the structure are part of Vulkan 1.2.
        unsafe { instance.raw.get_physical_device_properties2(raw, &mut all) };
        queue = (0..).zip(families).find_map(|(index, family)| {
            let can_draw = family.queue_flags.contains(vk::QueueFlags::GRAPHICS);
            can_draw.then_some(QueueFamily { index, timestamp_bits: family.timestamp_valid_bits })
        });
    }
    let driver = [driver.driver_name_as_c_str(), driver.driver_info_as_c_str()].map(text);
    let info = VulkanDevice {
        index,
        name: text(properties.device_name_as_c_str()),
        kind: match properties.device_type {
            vk::PhysicalDeviceType::DISCRETE_GPU => DeviceKind::Discrete,
            vk::PhysicalDeviceType::INTEGRATED_GPU => DeviceKind::Integrated,
            vk::PhysicalDeviceType::VIRTUAL_GPU => DeviceKind::Virtual,
            vk::PhysicalDeviceType::CPU => DeviceKind::Software,
            _ => DeviceKind::Other,
        },
        driver: driver.join(" ").trim().to_owned(),
        api_version: [vk::api_version_major, vk::api_version_minor, vk::api_version_patch]
            .map(|part| part(version).to_string())
            .join("."),
    };
    Adapter {
        raw,
        info,
        limits: properties.limits,
        has_shader_stores: features.vertex_pipeline_stores_and_atomics == vk::TRUE
            && features.fragment_stores_and_atomics == vk::TRUE,
        has_anisotropy: features.sampler_anisotropy == vk::TRUE,
        queue,
    }
}

fn text(string: std::result::Result<&CStr, FromBytesUntilNulError>) -> String {
    string.unwrap_or_default().to_string_lossy().into_owned()
}

/// The best of the devices that `wanted` matches: an index, or else part of a name in any case.
pub fn choose(adapters: Vec<Adapter>, wanted: Option<&str>) -> Result<Adapter> {
    let name = |Adapter { info, .. }: &Adapter| format!("{}: {}", info.index, info.name);
    let names = Vec::from_iter(adapters.iter().map(name)).join("; ");
    let wanted = wanted.unwrap_or_default();
    // A longer number is a name, as in "4090".
    let index = wanted.parse::<usize>().ok().filter(|_| wanted.len() <= 2);
    let matches = |info: &VulkanDevice| match index {
        Some(index) => info.index == index,
        None => info.name.to_lowercase().contains(&wanted.to_lowercase()),
    };
    let matching = adapters.into_iter().filter(|adapter| matches(&adapter.info));
    let best = matching.min_by_key(|adapter| (adapter.queue.is_none(), adapter.info.kind));
    best.ok_or_else(|| Error::input(format!("no Vulkan device is `{wanted}`; there are {names}")))
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use twinframe_base::ErrorKind;

    fn chosen(wanted: Option<&str>) -> Result<usize> {
        let machine = [
            ("llvmpipe (LLVM 15)", DeviceKind::Software, true),
            ("Radeon HD 7000", DeviceKind::Discrete, false),
            ("Radeon 780M", DeviceKind::Integrated, true),
            ("GeForce RTX 4090", DeviceKind::Discrete, true),
        ];
        let adapters = machine.into_iter().enumerate().map(|(index, (name, kind, usable))| {
            let (driver, api_version) = Default::default();
            Adapter {
                raw: vk::PhysicalDevice::null(),
                info: VulkanDevice { index, name: name.into(), kind, driver, api_version },
                limits: vk::PhysicalDeviceLimits::default(),
                has_anisotropy: true,
                has_shader_stores: false,
                queue: usable.then_some(QueueFamily { index: 0, timestamp_bits: 64 }),
            }
        });
        choose(adapters.collect(), wanted).map(|adapter| adapter.info.index)
    }

    #[test]
    fn the_best_usable_match_is_chosen() {
        assert_eq!(chosen(None).unwrap(), 3);
        for (wanted, index) in [("0", 0), ("1", 1), ("LLVMpipe", 0), ("radeon", 2), ("4090", 3)] {
            assert_eq!(chosen(Some(wanted)).unwrap(), index, "{wanted}");
        }
    }

    #[test]
    fn a_wrong_device_lists_the_right_ones() {
        for wanted in ["4", "Voodoo"] {
            let error = chosen(Some(wanted)).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Input);
            assert!(error.to_string().contains("2: Radeon 780M; 3: GeForce"), "{error}");
        }
    }

    #[test]
    fn only_a_node_that_can_render_counts_as_a_gpu() {
        for (node, expected) in
            [("null", false), ("dri/card0", false), ("dri/renderD128", true), ("nvidia0", true)]
        {
            let dev = tempfile::tempdir().unwrap();
            fs::create_dir(dev.path().join("dri")).unwrap();
            fs::write(dev.path().join(node), "").unwrap();
            assert_eq!(has_gpu_node(dev.path()), expected, "{node}");
        }
    }
}
