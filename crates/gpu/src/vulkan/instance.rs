//! Loads Vulkan and makes an instance, under validation, under RenderDoc, or plain.

use std::ffi::CStr;
use std::sync::{Arc, OnceLock};

use ash::{ext, khr, vk};
use twinframe_base::{Error, Result};

use super::validation::ValidationLog;
use super::{During, VulkanOptions};

pub const API_VERSION: u32 = vk::API_VERSION_1_2;

const RENDERDOC_LAYER: &CStr = c"VK_LAYER_RENDERDOC_Capture";
const VALIDATION_LAYER: &CStr = c"VK_LAYER_KHRONOS_validation";

pub struct Instance {
    pub raw: ash::Instance,
    /// Whether objects can be named and passes labelled.
    pub has_debug_utils: bool,
    /// Whether it was made for a window, so that its devices need swapchains.
    pub has_surfaces: bool,
    pub validation_log: Arc<ValidationLog>,
    messenger: Option<(ext::debug_utils::Instance, vk::DebugUtilsMessengerEXT)>,
}

impl Instance {
    /// `surfaces` are the extensions that a window needs, if there is one.
    pub fn new(options: &VulkanOptions, surfaces: &[&CStr]) -> Result<Arc<Self>> {
        let captures = options.capture.is_some();
        // RenderDoc's own calls would be reported, so a capture turns validation off.
        let validate = options.validate && !captures;
        let entry = loader()?;
        // SAFETY: a query with no arguments to get wrong.
        let listed = unsafe { entry.enumerate_instance_extension_properties(None) }
            .during("list its extensions")?;
        let has_debug_utils = validate || captures || lists(&listed, ext::debug_utils::NAME);

        let (mut layers, mut extensions) = (Vec::new(), Vec::new());
        let mut flags = vk::InstanceCreateFlags::empty();
        if has_debug_utils {
            extensions.push(ext::debug_utils::NAME.as_ptr());
        }
        // RenderDoc refuses an instance with an extension that it does not know.
        if !captures && lists(&listed, khr::portability_enumeration::NAME) {
            extensions.push(khr::portability_enumeration::NAME.as_ptr());
            flags |= vk::InstanceCreateFlags::ENUMERATE_PORTABILITY_KHR;
        }
        if let Some(missing) = surfaces.iter().find(|name| !lists(&listed, name)) {
            let missing = missing.to_string_lossy();
            return Err(Error::system(format!(
                "no Vulkan driver that can show a window ({missing}) was found: install your \
                 GPU's, or use the CPU back end"
            )));
        }
        extensions.extend(surfaces.iter().map(|name| name.as_ptr()));
        let has_surfaces = !surfaces.is_empty();
        // Without it, a surface lists no HDR formats.
        if has_surfaces && !captures && lists(&listed, ext::swapchain_colorspace::NAME) {
            extensions.push(ext::swapchain_colorspace::NAME.as_ptr());
        }
        if captures {
            layers.push(RENDERDOC_LAYER.as_ptr());
        }

        let validation_log = Arc::new(ValidationLog::default());
        let mut messenger_info = validation_log.messenger_info();
        let mut checks = vk::ValidationFeaturesEXT::default().enabled_validation_features(&[
            vk::ValidationFeatureEnableEXT::SYNCHRONIZATION_VALIDATION,
        ]);
        let application =
            vk::ApplicationInfo::default().application_name(c"Twinframe").api_version(API_VERSION);
        let mut info =
            vk::InstanceCreateInfo::default().application_info(&application).flags(flags);
        if validate {
            layers.push(VALIDATION_LAYER.as_ptr());
            extensions.push(ext::validation_features::NAME.as_ptr());
            // This messenger covers only the instance's creation and destruction.
            info = info.push_next(&mut checks).push_next(&mut messenger_info);
        }
        let info = info.enabled_layer_names(&layers).enabled_extension_names(&extensions);
        // SAFETY: `info` borrows all that it points to, and the log outlives the instance.
        let raw = match unsafe { entry.create_instance(&info, None) } {
            Err(code @ vk::Result::ERROR_INCOMPATIBLE_DRIVER) => Err(no_driver().caused_by(code)),
            Err(code @ vk::Result::ERROR_LAYER_NOT_PRESENT) => {
                Err(if captures { no_renderdoc() } else { no_layer() }.caused_by(code))
            }
            result => result.during("start"),
        }?;

        let mut instance =
            Self { raw, has_debug_utils, has_surfaces, validation_log, messenger: None };
        if validate {
            let utils = ext::debug_utils::Instance::new(entry, &instance.raw);
            let info = instance.validation_log.messenger_info();
            // SAFETY: the extension is enabled, and `drop` ends the messenger before the log.
            let messenger = unsafe { utils.create_debug_utils_messenger(&info, None) };
            instance.messenger = Some((utils, messenger.during("listen to validation")?));
        }
        Ok(Arc::new(instance))
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: devices and surfaces hold their instance, so no child is left but the messenger.
        unsafe {
            if let Some((utils, messenger)) = &self.messenger {
                utils.destroy_debug_utils_messenger(*messenger, None);
            }
            self.raw.destroy_instance(None);
        }
    }
}

pub fn lists(extensions: &[vk::ExtensionProperties], name: &CStr) -> bool {
    extensions.iter().any(|extension| extension.extension_name_as_c_str() == Ok(name))
}

pub fn no_driver() -> Error {
    Error::system("no Vulkan driver was found: install your GPU's, or use the CPU back end")
}

pub fn no_renderdoc() -> Error {
    Error::system(
        "a capture needs RenderDoc: install Debian's renderdoccmd and librenderdoc, or get it from \
         renderdoc.org and run `renderdoccmd vulkanlayer --register --user`",
    )
}

fn no_layer() -> Error {
    Error::system(
        "the Vulkan validation layer is missing: install vulkan-validationlayers or the Vulkan SDK",
    )
}

fn not_installed(cause: ash::LoadingError) -> Error {
    let advice = "install your GPU's driver, or use the CPU back end";
    Error::system(format!("Vulkan is not installed ({cause}): {advice}")).caused_by(cause)
}

/// The loader is never unloaded, so its function pointers stay good.
pub fn loader() -> Result<&'static ash::Entry> {
    static LOADER: OnceLock<Result<ash::Entry>> = OnceLock::new();
    // SAFETY: the system's Vulkan library is trusted to be one.
    let load = || unsafe { ash::Entry::load() }.map_err(not_installed);
    LOADER.get_or_init(load).as_ref().map_err(Error::clone)
}
