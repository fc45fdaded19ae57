//! Names for objects and for ranges of commands, which RenderDoc and the vendors' profilers show.

use std::ffi::CString;

use ash::{ext, vk};

use super::Instance;

/// It does nothing if the instance lacks `VK_EXT_debug_utils`.
pub(super) struct Labels(Option<ext::debug_utils::Device>);

fn c_string(name: &str) -> CString {
    CString::new(name.replace('\0', "")).unwrap_or_default()
}

impl Labels {
    pub fn new(instance: &Instance, device: &ash::Device) -> Self {
        Self(instance.has_debug_utils.then(|| ext::debug_utils::Device::new(&instance.raw, device)))
    }

    /// `object` must be a live object of this device.
    pub fn name(&self, object: impl vk::Handle, name: &str) {
        let Some(utils) = &self.0 else { return };
        let name = c_string(name);
        let info =
            vk::DebugUtilsObjectNameInfoEXT::default().object_handle(object).object_name(&name);
        // SAFETY: the object has just been created, so no other thread uses it. A missing name is
        // harmless.
        let _ = unsafe { utils.set_debug_utils_object_name(&info) };
    }

    /// `commands` must be recording.
    pub fn begin(&self, commands: vk::CommandBuffer, name: &str) {
        let Some(utils) = &self.0 else { return };
        let name = c_string(name);
        let label = vk::DebugUtilsLabelEXT::default().label_name(&name);
        // SAFETY: only a `Recorder` calls this, and its buffer is recording.
        unsafe { utils.cmd_begin_debug_utils_label(commands, &label) };
    }

    /// Ends the label that was begun last.
    pub fn end(&self, commands: vk::CommandBuffer) {
        let Some(utils) = &self.0 else { return };
        // SAFETY: only `Recorder::labelled` calls this, after `begin`.
        unsafe { utils.cmd_end_debug_utils_label(commands) };
    }
}
