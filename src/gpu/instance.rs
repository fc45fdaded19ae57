//! The Vulkan loader and instance.

use std::ffi::{CStr, c_char};
use std::sync::Arc;

use ash::{ext, khr, vk};

use super::{loader, validation};
use crate::error::{Error, Result};

pub(super) fn no_driver(cause: impl std::fmt::Display) -> Error {
    Error::Failed(format!("no Vulkan driver was found ({cause}). {}", loader::INSTALL_A_DRIVER))
}

pub struct Instance {
    pub(super) raw: ash::Instance,
    pub(super) has_debug_utils: bool,
    messenger: Option<(ext::debug_utils::Instance, vk::DebugUtilsMessengerEXT)>,
    /// Keeps the loader's library loaded.
    pub(super) entry: ash::Entry,
}

impl Instance {
    /// `RELIEVO_VALIDATE=1` turns validation on as `validate` does.
    pub fn new(validate: bool) -> Result<Arc<Self>> {
        Self::with_extensions(validate, &[])
    }

    pub(super) fn with_extensions(validate: bool, wanted: &[*const c_char]) -> Result<Arc<Self>> {
        let validate =
            validate || std::env::var_os("RELIEVO_VALIDATE").is_some_and(|value| value == "1");
        let entry = loader::load()?;
        // SAFETY: this query has no preconditions.
        let offered = unsafe { entry.enumerate_instance_extension_properties(None)? };
        // SAFETY: nor has this one.
        let layers = unsafe { entry.enumerate_instance_layer_properties()? };
        let offers = |name: &CStr| {
            offered.iter().any(|extension| extension.extension_name_as_c_str() == Ok(name))
        };

        let mut extensions = wanted.to_vec();
        let mut flags = vk::InstanceCreateFlags::empty();
        // Without this the loader hides MoltenVK.
        if offers(khr::portability_enumeration::NAME) {
            extensions.push(khr::portability_enumeration::NAME.as_ptr());
            flags |= vk::InstanceCreateFlags::ENUMERATE_PORTABILITY_KHR;
        }
        if validate {
            if !layers.iter().any(|layer| layer.layer_name_as_c_str() == Ok(validation::LAYER)) {
                return Err(Error::Failed(
                    "validation needs the Khronos layer: install vulkan-validationlayers or the \
                     Vulkan SDK"
                        .into(),
                ));
            }
            extensions.push(ext::validation_features::NAME.as_ptr());
        }
        // It carries the validation layer's messages, and the labels that capture tools show.
        let has_debug_utils = validate || offers(ext::debug_utils::NAME);
        if has_debug_utils {
            extensions.push(ext::debug_utils::NAME.as_ptr());
        }

        let application = vk::ApplicationInfo::default()
            .application_name(c"relievo")
            .api_version(vk::API_VERSION_1_3);
        let layer_names = [validation::LAYER.as_ptr()];
        let synchronization = [vk::ValidationFeatureEnableEXT::SYNCHRONIZATION_VALIDATION];
        let mut validation_features =
            vk::ValidationFeaturesEXT::default().enabled_validation_features(&synchronization);
        let mut info = vk::InstanceCreateInfo::default()
            .flags(flags)
            .application_info(&application)
            .enabled_extension_names(&extensions);
        if validate {
            info = info.enabled_layer_names(&layer_names).push_next(&mut validation_features);
        }
        // SAFETY: everything that `info` points to outlives the call.
        let raw = unsafe { entry.create_instance(&info, None) }.map_err(|result| match result {
            vk::Result::ERROR_INCOMPATIBLE_DRIVER | vk::Result::ERROR_EXTENSION_NOT_PRESENT => {
                no_driver(result)
            }
            other => other.into(),
        })?;

        let mut instance = Self { raw, has_debug_utils, messenger: None, entry };
        if validate {
            let utils = ext::debug_utils::Instance::new(&instance.entry, &instance.raw);
            // SAFETY: the extension was enabled above, and the callback is a static function.
            let messenger =
                unsafe { utils.create_debug_utils_messenger(&validation::messenger_info(), None)? };
            instance.messenger = Some((utils, messenger));
        }
        Ok(Arc::new(instance))
    }

    pub fn validates(&self) -> bool {
        self.messenger.is_some()
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: every child holds an `Arc` of this instance, so none is left.
        unsafe {
            if let Some((utils, messenger)) = &self.messenger {
                utils.destroy_debug_utils_messenger(*messenger, None);
            }
            self.raw.destroy_instance(None);
        }
    }
}
