//! A window's surface, and the choice of a device that can present to it.

use std::sync::Arc;

use ash::{khr, vk};
use winit::raw_window_handle::{HasDisplayHandle, HasWindowHandle};
use winit::window::Window;

use super::{Adapter, Device, DeviceOptions, Instance};
use crate::error::{Error, Result};

pub struct WindowSurface {
    pub(super) raw: vk::SurfaceKHR,
    pub(super) extension: khr::surface::Instance,
    _instance: Arc<Instance>,
    /// The window must outlive its surface.
    pub(super) window: Arc<Window>,
}

impl WindowSurface {
    /// The surface, and a device that can present to it.
    pub fn open(window: &Arc<Window>, options: &DeviceOptions) -> Result<(Arc<Self>, Arc<Device>)> {
        let no_handle = |cause| Error::Failed(format!("the window has no handle: {cause}"));
        let display = window.display_handle().map_err(no_handle)?.as_raw();
        let handle = window.window_handle().map_err(no_handle)?.as_raw();
        let instance = Instance::with_extensions(
            options.validate,
            ash_window::enumerate_required_extensions(display)?,
        )?;
        // SAFETY: the extensions are enabled, and `Self` keeps the window alive.
        let raw = unsafe {
            ash_window::create_surface(&instance.entry, &instance.raw, display, handle, None)?
        };
        let extension = khr::surface::Instance::new(&instance.entry, &instance.raw);
        let surface =
            Arc::new(Self { raw, extension, _instance: instance.clone(), window: window.clone() });

        let mut adapters = Adapter::all(&instance, &options.without)?;
        for adapter in &mut adapters {
            let Some(family) = adapter.queue_family else { continue };
            // SAFETY: the adapter, its family and the surface all belong to this instance.
            let can_present = unsafe {
                surface.extension.get_physical_device_surface_support(adapter.raw, family, raw)
            };
            if can_present != Ok(true) {
                adapter.queue_family = None;
            }
        }
        let chosen = Adapter::choose(&adapters, options.device.as_deref())?;
        Ok((surface, Device::new(instance, adapters.swap_remove(chosen), true)?))
    }
}

impl Drop for WindowSurface {
    fn drop(&mut self) {
        // SAFETY: a swapchain keeps its surface alive.
        unsafe { self.extension.destroy_surface(self.raw, None) };
    }
}
