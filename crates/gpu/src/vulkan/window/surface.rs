//! A window's Vulkan surface.

use std::ffi::{CStr, c_void};
use std::num::NonZeroU32;
use std::ptr::NonNull;
use std::sync::{Arc, LazyLock};

use ash::prelude::VkResult;
use ash::{khr, vk};
use raw_window_handle::{
    HasDisplayHandle, HasWindowHandle, RawDisplayHandle, RawWindowHandle, XcbDisplayHandle,
    XcbWindowHandle,
};
use twinframe_base::{Error, Result};

use super::choice::SurfaceSupport;
use crate::vulkan::adapter::QueueFamily;
use crate::vulkan::instance::{Instance, loader};
use crate::vulkan::{During, VulkanOptions};

pub trait NativeWindow: HasDisplayHandle + HasWindowHandle {}

impl<T: HasDisplayHandle + HasWindowHandle> NativeWindow for T {}

pub struct Surface {
    pub raw: vk::SurfaceKHR,
    functions: khr::surface::Instance,
    _parents: (Arc<Instance>, Arc<dyn NativeWindow>),
}

pub fn instance_for(window: &dyn NativeWindow, options: &VulkanOptions) -> Result<Arc<Instance>> {
    let names = ash_window::enumerate_required_extensions(handles(window)?.0)
        .during("work with this kind of display")?;
    // SAFETY: these are ash's own constant strings.
    let names: Vec<_> = names.iter().map(|&name| unsafe { CStr::from_ptr(name) }).collect();
    Instance::new(options, &names)
}

impl Surface {
    /// `instance` is from [`instance_for`] this window.
    pub fn new(instance: &Arc<Instance>, window: &Arc<dyn NativeWindow>) -> Result<Self> {
        let (entry, (display, handle)) = (loader()?, handles(&**window)?);
        // SAFETY: the instance has the extensions, and the surface holds both it and the window.
        let raw =
            unsafe { ash_window::create_surface(entry, &instance.raw, display, handle, None) };
        Ok(Self {
            raw: raw.during("attach to the window")?,
            functions: khr::surface::Instance::new(entry, &instance.raw),
            _parents: (Arc::clone(instance), Arc::clone(window)),
        })
    }

    /// Whether a queue can present here. The surface's instance listed the adapter.
    pub fn suits(&self, adapter: vk::PhysicalDevice, family: QueueFamily) -> bool {
        let Self { raw, functions, .. } = self;
        // SAFETY: both are of one instance, and the family is the adapter's.
        unsafe { functions.get_physical_device_surface_support(adapter, family.index, *raw) }
            .unwrap_or(false)
    }

    /// What an adapter that [suits](Self::suits) the surface can do with it at this moment.
    pub fn support(&self, adapter: vk::PhysicalDevice) -> VkResult<SurfaceSupport> {
        let Self { raw, functions, .. } = self;
        // SAFETY: both are of one instance, and the adapter supports the surface.
        unsafe {
            Ok(SurfaceSupport {
                formats: functions.get_physical_device_surface_formats(adapter, *raw)?,
                modes: functions.get_physical_device_surface_present_modes(adapter, *raw)?,
                limits: functions.get_physical_device_surface_capabilities(adapter, *raw)?,
            })
        }
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        // SAFETY: the window drops its swapchain first.
        unsafe { self.functions.destroy_surface(self.raw, None) };
    }
}

/// An Xlib window is named by its XCB handles, since some drivers (SwiftShader) know only those.
fn handles(window: &dyn NativeWindow) -> Result<(RawDisplayHandle, RawWindowHandle)> {
    let unavailable =
        |cause| Error::system(format!("the window has no handle: {cause}")).caused_by(cause);
    let display = window.display_handle().map_err(unavailable)?.as_raw();
    let handle = window.window_handle().map_err(unavailable)?.as_raw();
    if let (RawDisplayHandle::Xlib(xlib), RawWindowHandle::Xlib(xlib_window)) = (display, handle)
        && let Some(connection) = xlib.display.and_then(xcb_connection)
        && let Some(id) = NonZeroU32::new(xlib_window.window as u32)
    {
        let display = XcbDisplayHandle::new(Some(connection), xlib.screen);
        return Ok((display.into(), XcbWindowHandle::new(id).into()));
    }
    Ok((display, handle))
}

fn xcb_connection(display: NonNull<c_void>) -> Option<NonNull<c_void>> {
    type GetConnection = unsafe extern "C" fn(NonNull<c_void>) -> Option<NonNull<c_void>>;
    static LIBRARY: LazyLock<Option<libloading::Library>> = LazyLock::new(|| {
        // SAFETY: the system's X11 library is trusted to be one.
        unsafe { libloading::Library::new("libX11-xcb.so.1") }.ok()
    });
    // SAFETY: that is the function's signature, and the display is open while its window lives.
    unsafe { LIBRARY.as_ref()?.get::<GetConnection>(b"XGetXCBConnection\0").ok()?(display) }
}
