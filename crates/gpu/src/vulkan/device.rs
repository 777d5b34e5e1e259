//! The logical device, and ownership of the objects made from it.

use std::ffi::CString;
use std::ops::Deref;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ash::prelude::VkResult;
use ash::{ext, khr, vk};
use gpu_allocator::vulkan::{Allocator, AllocatorCreateDesc};
use gpu_allocator::{AllocationSizes, AllocatorDebugSettings};
use twinframe_base::{Error, Result};

use super::During;
use super::adapter::{Adapter, QueueFamily};
use super::instance::{Instance, lists};

#[cfg(test)]
thread_local!(pub static OBJECTS_MADE: std::cell::Cell<usize> = const { std::cell::Cell::new(0) });

pub struct Device {
    // Fields drop in order: the allocator before the device, and the device before the instance.
    allocator: Mutex<Allocator>,
    pub raw: RawDevice,
    pub instance: Arc<Instance>,
    pub adapter: Adapter,
    pub family: QueueFamily,
    queue: Mutex<vk::Queue>,
    debug_utils: Option<ext::debug_utils::Device>,
}

impl Device {
    pub fn new(instance: Arc<Instance>, adapter: Adapter) -> Result<Arc<Self>> {
        let (name, version) = (&adapter.info.name, &adapter.info.api_version);
        let family = adapter.queue.ok_or_else(|| {
            let reason = format!("it has Vulkan {version}, and 1.2 with graphics is needed");
            Error::system(format!("{name} cannot be used: {reason}"))
        })?;
        let raw = RawDevice::new(&instance, &adapter, family)?;
        // Blocks start small and double, so that a small scene takes little memory.
        let block_sizes = AllocationSizes::new(32 << 20, 32 << 20)
            .with_max_device_memblock_size(256 << 20)
            .with_max_host_memblock_size(256 << 20);
        let allocator = Allocator::new(&AllocatorCreateDesc {
            instance: instance.raw.clone(),
            device: raw.0.clone(),
            physical_device: adapter.raw,
            debug_settings: AllocatorDebugSettings::default(),
            buffer_device_address: false,
            allocation_sizes: block_sizes,
        })
        .map_err(|cause| {
            Error::system(format!("Vulkan could not manage memory: {cause}")).caused_by(cause)
        })?;
        // SAFETY: the device was made with one queue of this family.
        let queue = Mutex::new(unsafe { raw.get_device_queue(family.index, 0) });
        let debug_utils =
            instance.has_debug_utils.then(|| ext::debug_utils::Device::new(&instance.raw, &raw));
        let allocator = Mutex::new(allocator);
        let device = Self { allocator, raw, instance, adapter, family, queue, debug_utils };
        // SAFETY: the queue is this device's, and is locked.
        unsafe { device.name(*device.queue(), "graphics queue") };
        Ok(Arc::new(device))
    }

    pub fn allocator(&self) -> MutexGuard<'_, Allocator> {
        self.allocator.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn queue(&self) -> MutexGuard<'_, vk::Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// For teardown, which has no use for an error: a lost device is idle too.
    pub fn wait_idle(&self) {
        // SAFETY: the queue is locked for the call.
        _ = unsafe { self.raw.queue_wait_idle(*self.queue()) };
    }

    /// What optimally tiled images of this format can do.
    pub fn format_features(&self, format: vk::Format) -> vk::FormatFeatureFlags {
        // SAFETY: this instance listed the adapter.
        unsafe { self.instance.raw.get_physical_device_format_properties(self.adapter.raw, format) }
            .optimal_tiling_features
    }

    pub fn lacks(&self, what: impl std::fmt::Display) -> Error {
        Error::system(format!("{} does not support {what}", self.adapter.info.name))
    }

    /// Names a new object and takes charge of destroying it.
    ///
    /// # Safety
    /// This device made the object, and nothing else owns it.
    pub unsafe fn own<T: Destroy>(
        self: &Arc<Self>,
        name: &str,
        created: VkResult<T>,
    ) -> Result<Owned<T>> {
        let handle = created.during(&format!("create `{name}`"))?;
        // SAFETY: the caller's promise.
        unsafe { self.name(handle, name) };
        Ok(Owned { handle, device: Arc::clone(self) })
    }

    /// Names an object for validation messages and debuggers.
    ///
    /// # Safety
    /// The object is this device's, and no other thread is using it.
    pub unsafe fn name(&self, object: impl vk::Handle, name: &str) {
        #[cfg(test)]
        OBJECTS_MADE.with(|made| made.set(made.get() + 1));
        if let Some(utils) = &self.debug_utils {
            let name = c_string(name);
            let info =
                vk::DebugUtilsObjectNameInfoEXT::default().object_handle(object).object_name(&name);
            // SAFETY: the caller's promise. An object works as well without its name.
            _ = unsafe { utils.set_debug_utils_object_name(&info) };
        }
    }

    /// # Safety
    /// `commands` is this device's, and is being recorded by this thread.
    pub unsafe fn begin_label(&self, commands: vk::CommandBuffer, name: &str) {
        if let Some(utils) = &self.debug_utils {
            let name = c_string(name);
            let label = vk::DebugUtilsLabelEXT::default().label_name(&name);
            // SAFETY: the caller's promise.
            unsafe { utils.cmd_begin_debug_utils_label(commands, &label) };
        }
    }

    /// # Safety
    /// As for [`Self::begin_label`], which was called on `commands` before.
    pub unsafe fn end_label(&self, commands: vk::CommandBuffer) {
        if let Some(utils) = &self.debug_utils {
            // SAFETY: the caller's promise.
            unsafe { utils.cmd_end_debug_utils_label(commands) };
        }
    }
}

/// Names come from files, and may hold anything or nothing.
fn c_string(name: &str) -> CString {
    let name = Some(name.trim()).filter(|name| !name.is_empty()).unwrap_or("unnamed");
    CString::new(name.replace('\0', " ")).unwrap_or_default()
}

pub struct RawDevice(ash::Device);

impl RawDevice {
    fn new(instance: &Instance, adapter: &Adapter, family: QueueFamily) -> Result<Self> {
        // SAFETY: this instance listed the adapter.
        let listed = unsafe { instance.raw.enumerate_device_extension_properties(adapter.raw) }
            .during("list the device's extensions")?;
        let queues = [vk::DeviceQueueCreateInfo::default()
            .queue_family_index(family.index)
            .queue_priorities(&[1.0])];
        let wanted = vk::PhysicalDeviceFeatures::default()
            .sampler_anisotropy(adapter.has_anisotropy)
            .vertex_pipeline_stores_and_atomics(adapter.has_shader_stores)
            .fragment_stores_and_atomics(adapter.has_shader_stores);
        let mut info =
            vk::DeviceCreateInfo::default().queue_create_infos(&queues).enabled_features(&wanted);
        let swapchain = instance.has_surfaces.then_some(khr::swapchain::NAME.as_ptr());
        let mut extensions = Vec::from_iter(swapchain);

        // A layered driver such as MoltenVK must be told that we know, and what of Vulkan we use.
        let mut subset = vk::PhysicalDevicePortabilitySubsetFeaturesKHR::default();
        if lists(&listed, khr::portability_subset::NAME) {
            let mut features = vk::PhysicalDeviceFeatures2::default().push_next(&mut subset);
            // SAFETY: as above, and the adapter lists the structure's extension.
            unsafe { instance.raw.get_physical_device_features2(adapter.raw, &mut features) };
            extensions.push(khr::portability_subset::NAME.as_ptr());
            info = info.push_next(&mut subset);
        }
        let info = info.enabled_extension_names(&extensions);
        // SAFETY: `info` borrows all that it points to, and asks only for what the adapter has.
        let raw = unsafe { instance.raw.create_device(adapter.raw, &info, None) };
        raw.during(&format!("open {}", adapter.info.name)).map(Self)
    }
}

impl Deref for RawDevice {
    type Target = ash::Device;

    fn deref(&self) -> &ash::Device {
        &self.0
    }
}

impl Drop for RawDevice {
    fn drop(&mut self) {
        // SAFETY: every child holds the `Device`, so all are gone.
        unsafe { self.0.destroy_device(None) };
    }
}

/// Objects that a cache has evicted, and that a frame in flight may still use.
pub type Retired = Box<dyn Send>;

/// A Vulkan object that is destroyed when dropped.
pub struct Owned<T: Destroy> {
    handle: T,
    pub device: Arc<Device>,
}

impl<T: Destroy> Deref for Owned<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.handle
    }
}

impl<T: Destroy> Drop for Owned<T> {
    fn drop(&mut self) {
        // SAFETY: this is the only owner, and the back end drops nothing that pending work uses.
        unsafe { self.handle.destroy(&self.device.raw) };
    }
}

pub trait Destroy: vk::Handle + Copy {
    /// # Safety
    /// `device` made the object, no pending work uses it, and it is not used again.
    unsafe fn destroy(self, device: &ash::Device);
}

macro_rules! destroyed_by {
    ($($handle:ident $function:ident,)*) => {$(
        impl Destroy for vk::$handle {
            unsafe fn destroy(self, device: &ash::Device) {
                // SAFETY: the caller's promise.
                unsafe { device.$function(self, None) }
            }
        }
    )*};
}

destroyed_by! {
    Buffer destroy_buffer,
    CommandPool destroy_command_pool,
    DescriptorPool destroy_descriptor_pool,
    DescriptorSetLayout destroy_descriptor_set_layout,
    Fence destroy_fence,
    Framebuffer destroy_framebuffer,
    Image destroy_image,
    ImageView destroy_image_view,
    Pipeline destroy_pipeline,
    PipelineCache destroy_pipeline_cache,
    PipelineLayout destroy_pipeline_layout,
    QueryPool destroy_query_pool,
    RenderPass destroy_render_pass,
    Sampler destroy_sampler,
    Semaphore destroy_semaphore,
    ShaderModule destroy_shader_module,
}
