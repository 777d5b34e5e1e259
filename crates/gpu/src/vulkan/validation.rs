//! Collects the validation layer's messages.

use std::ffi::{CStr, c_void};
use std::io::Write;
use std::sync::{Mutex, PoisonError};

use ash::vk;
use twinframe_base::{Error, Result};

/// The first message, and how many there were.
#[derive(Default)]
pub struct ValidationLog(Mutex<(Option<String>, usize)>);

impl ValidationLog {
    /// Fails if anything was found since the last call.
    pub fn take(&self) -> Result<()> {
        let (first, count) =
            std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner));
        let error =
            |first| Error::system(format!("Vulkan validation, finding 1 of {count}: {first}"));
        first.map(error).map_or(Ok(()), Err)
    }

    /// Describes a messenger that reports here, and so must not outlive `self`.
    pub fn messenger_info(&self) -> vk::DebugUtilsMessengerCreateInfoEXT<'_> {
        use vk::{
            DebugUtilsMessageSeverityFlagsEXT as Severity, DebugUtilsMessageTypeFlagsEXT as Type,
        };
        vk::DebugUtilsMessengerCreateInfoEXT::default()
            .message_severity(Severity::WARNING | Severity::ERROR)
            .message_type(Type::VALIDATION | Type::PERFORMANCE)
            .pfn_user_callback(Some(report))
            .user_data(std::ptr::from_ref(self).cast_mut().cast())
    }

    fn add(&self, message: &CStr) {
        let (first, count) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        first.get_or_insert_with(|| message.to_string_lossy().into_owned());
        *count += 1;
    }
}

impl Drop for ValidationLog {
    /// What is found during teardown has no caller left to go to.
    fn drop(&mut self) {
        if let Err(error) = self.take() {
            _ = writeln!(std::io::stderr(), "error: {error}");
        }
    }
}

unsafe extern "system" fn report(
    _: vk::DebugUtilsMessageSeverityFlagsEXT,
    _: vk::DebugUtilsMessageTypeFlagsEXT,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT<'_>,
    validation_log: *mut c_void,
) -> vk::Bool32 {
    // SAFETY: Vulkan passes valid data, whose strings are null or terminated, and the pointer from
    // `messenger_info`, which outlives the messenger.
    let (id, message, validation_log) = unsafe {
        let data = &*data;
        let validation_log = &*validation_log.cast::<ValidationLog>();
        (data.message_id_name_as_c_str(), data.message_as_c_str(), validation_log)
    };
    // An output that nothing reads is legal, and comes of sharing shaders between passes.
    if !id.is_some_and(|id| id.to_string_lossy().ends_with("OutputNotConsumed")) {
        validation_log.add(message.unwrap_or_default());
    }
    vk::FALSE
}
