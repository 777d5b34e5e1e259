//! RenderDoc captures, through its in-application API.
//!
//! An instance asks for RenderDoc's layer by name, so no launcher or environment variable is needed.

use std::ffi::{CString, c_void};
use std::path::{Path, PathBuf};
use std::ptr::null_mut;
use std::sync::{Arc, OnceLock};

use ash::vk::Handle;
use renderdoc_sys::{RENDERDOC_API_1_4_0 as Api, eRENDERDOC_API_Version_1_4_0, pRENDERDOC_GetAPI};
use tempfile::TempDir;
use twinframe_base::{Error, Result};

use super::device::Device;
use super::instance::no_renderdoc;

const LIBRARY: &str = if cfg!(windows) { "renderdoc.dll" } else { "librenderdoc.so" };

/// A capture that is being recorded. Dropping it discards it.
pub struct Capture {
    api: &'static Api,
    device: Arc<Device>,
    path: PathBuf,
    /// RenderDoc picks its file's name, so it writes to a folder of its own beside `path`.
    folder: TempDir,
}

impl Capture {
    /// The device's instance has RenderDoc's layer.
    pub fn start(device: &Arc<Device>, path: PathBuf) -> Result<Self> {
        let api = api().ok_or_else(no_renderdoc)?;
        let folder = tempfile::tempdir_in(path.parent().unwrap_or(Path::new(".")))
            .map_err(|cause| unwritable(&path, cause.kind()).caused_by(cause))?;
        let template = CString::new(folder.path().join("frame").as_os_str().as_encoded_bytes())
            .map_err(|cause| unwritable(&path, &cause).caused_by(cause))?;
        let capture = Self { api, device: Arc::clone(device), path, folder };
        // SAFETY: both names in the union are one function, and it copies the string.
        unsafe {
            let set_template = api.__bindgen_anon_2.SetCaptureFilePathTemplate;
            set_template.ok_or_else(no_renderdoc)?(template.as_ptr());
            api.StartFrameCapture.ok_or_else(no_renderdoc)?(capture.instance_key(), null_mut());
        }
        Ok(capture)
    }

    pub fn save(self) -> Result<()> {
        let end = self.api.EndFrameCapture.ok_or_else(no_renderdoc)?;
        // SAFETY: the instance is alive.
        unsafe { end(self.instance_key(), null_mut()) };
        let written = self.folder.path().read_dir().into_iter().flatten().flatten().next();
        let missing = || Error::system("RenderDoc wrote no capture").within(self.path.display());
        std::fs::rename(written.ok_or_else(missing)?.path(), &self.path)
            .map_err(|cause| unwritable(&self.path, &cause).caused_by(cause))
    }

    /// RenderDoc knows an instance by the dispatch table that its handle points to.
    fn instance_key(&self) -> *mut c_void {
        // SAFETY: a dispatchable handle points to an object that starts with that pointer.
        unsafe { *(self.device.instance.raw.handle().as_raw() as *const *mut c_void) }
    }
}

impl Drop for Capture {
    fn drop(&mut self) {
        let Some(is_capturing) = self.api.IsFrameCapturing else { return };
        let Some(discard) = self.api.DiscardFrameCapture else { return };
        // SAFETY: the instance is alive.
        unsafe {
            if is_capturing() != 0 {
                discard(self.instance_key(), null_mut());
            }
        }
    }
}

fn unwritable(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::input(format!("cannot write {}: {cause}", path.display()))
}

/// Finds the library that the layer has loaded, and keeps it for good.
fn api() -> Option<&'static Api> {
    static API: OnceLock<Option<&'static Api>> = OnceLock::new();
    // SAFETY: the library is trusted to be RenderDoc, whose table lives as long as it is loaded.
    *API.get_or_init(|| unsafe {
        let library = Box::leak(Box::new(libloading::Library::new(LIBRARY).ok()?));
        let get_api = (*library.get::<pRENDERDOC_GetAPI>(b"RENDERDOC_GetAPI\0").ok()?)?;
        let mut table = null_mut();
        get_api(eRENDERDOC_API_Version_1_4_0, &mut table);
        let api = table.cast::<Api>().as_ref()?;
        // Its text would cover the picture, and its own keys would save to a folder that is gone.
        api.MaskOverlayBits?(0, 0);
        api.SetCaptureKeys?(null_mut(), 0);
        api.SetFocusToggleKeys?(null_mut(), 0);
        Some(api)
    })
}
