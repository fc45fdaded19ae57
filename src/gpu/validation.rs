//! Messages of the validation layer: printed, and counted so that a run can fail on them.

use std::ffi::{CStr, c_void};
use std::io::Write;
use std::sync::atomic::{AtomicUsize, Ordering};

use ash::vk;

use crate::error::{Error, Result};

pub(super) const LAYER: &CStr = c"VK_LAYER_KHRONOS_validation";

static MESSAGES: AtomicUsize = AtomicUsize::new(0);

/// The number of messages and leaks since the process started.
pub fn message_count() -> usize {
    MESSAGES.load(Ordering::Relaxed)
}

/// Fails if there has been any message or leak.
pub fn check() -> Result<()> {
    match message_count() {
        0 => Ok(()),
        count => Err(Error::Failed(format!("the validation layer reported {count} messages"))),
    }
}

pub(super) fn report(text: &str) {
    MESSAGES.fetch_add(1, Ordering::Relaxed);
    // This runs under a C caller, so a closed stderr must not panic.
    let _ = writeln!(std::io::stderr(), "validation: {text}");
}

/// Leaves out the loader's general messages, which are about drivers that found no hardware.
pub(super) fn messenger_info() -> vk::DebugUtilsMessengerCreateInfoEXT<'static> {
    use vk::{
        DebugUtilsMessageSeverityFlagsEXT as Severity, DebugUtilsMessageTypeFlagsEXT as Type,
    };
    vk::DebugUtilsMessengerCreateInfoEXT::default()
        .message_severity(Severity::WARNING | Severity::ERROR)
        .message_type(Type::VALIDATION)
        .pfn_user_callback(Some(callback))
}

unsafe extern "system" fn callback(
    _severity: vk::DebugUtilsMessageSeverityFlagsEXT,
    _kind: vk::DebugUtilsMessageTypeFlagsEXT,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT<'_>,
    _user: *mut c_void,
) -> vk::Bool32 {
    // SAFETY: the layer passes data, and a string in it, that are valid during this call.
    let message = unsafe { data.as_ref().and_then(|data| data.message_as_c_str()) };
    report(&message.unwrap_or_default().to_string_lossy());
    vk::FALSE
}
