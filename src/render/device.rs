//! The public handle to a Vulkan device.

use std::sync::Arc;

use crate::error::Result;
use crate::gpu::{Device, DeviceOptions, validation};

/// An open Vulkan device. Clones share the device.
#[derive(Clone)]
pub struct Gpu {
    pub(crate) device: Arc<Device>,
}

impl Gpu {
    /// Opens a device by its index or by part of its name. `None` picks the most capable device.
    ///
    /// # Errors
    ///
    /// Fails if there is no Vulkan driver, if no device matches, or if the device lacks Vulkan 1.3
    /// or a graphics queue.
    ///
    /// # Examples
    ///
    /// ```no_run
    /// let gpu = relievo::render::Gpu::open(Some("radeon"))?;
    /// println!("{}", gpu.name());
    /// # Ok::<(), relievo::Error>(())
    /// ```
    pub fn open(device: Option<&str>) -> Result<Self> {
        Self::with(&DeviceOptions { device: device.map(Into::into), ..DeviceOptions::default() })
    }

    /// Opens a device with the Khronos validation layer and its synchronization checks enabled.
    ///
    /// `device` is an index or part of a name. `None` picks the most capable device. The layer's
    /// messages go to stderr.
    ///
    /// # Errors
    ///
    /// Fails if the layer is not installed, and wherever [`Gpu::open`] fails.
    ///
    /// # Examples
    ///
    /// ```no_run
    /// let gpu = relievo::render::Gpu::open_validated(None)?;
    /// assert_eq!(gpu.validation_messages(), 0);
    /// # Ok::<(), relievo::Error>(())
    /// ```
    pub fn open_validated(device: Option<&str>) -> Result<Self> {
        Self::with(&DeviceOptions {
            device: device.map(Into::into),
            validate: true,
            without: Vec::new(),
        })
    }

    /// How many messages the validation layer has printed, for all devices of this process.
    pub fn validation_messages(&self) -> usize {
        validation::message_count()
    }

    pub(crate) fn with(options: &DeviceOptions) -> Result<Self> {
        Ok(Self { device: Device::open(options)? })
    }

    /// The device's name, as its driver reports it.
    pub fn name(&self) -> &str {
        &self.device.adapter.name
    }
}
