//! A window's surface, and presenting to it.

use std::sync::Arc;

use ash::{khr, vk};
use winit::raw_window_handle::{HasDisplayHandle, HasWindowHandle};
use winit::window::Window;

use super::commands::Semaphores;
use super::{
    Adapter, Commands, Device, DeviceOptions, Image, ImageDescription, Instance, Recorder, Use,
};
use crate::error::{Error, Result};
use crate::mode::choices;
use crate::scene::Size;

choices! {
    /// When a finished frame is shown.
    pub PresentMode {
        Fifo "fifo" "At the next refresh, in order",
        Mailbox "mailbox" "The newest, at the next refresh",
        Immediate "immediate" "At once, and may tear",
    }
}

pub struct WindowSurface {
    raw: vk::SurfaceKHR,
    extension: khr::surface::Instance,
    _instance: Arc<Instance>,
    /// The window must outlive its surface.
    window: Arc<Window>,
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
            // SAFETY: the adapter, its family and the surface all belong to this instance.
            let presents = |&family: &u32| unsafe { surface.extension.get_physical_device_surface_support(adapter.raw, family, raw) } == Ok(true);
            adapter.queue_family = adapter.queue_family.filter(presents);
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

struct Semaphore {
    raw: vk::Semaphore,
    device: Arc<Device>,
}

impl Semaphore {
    fn new(device: &Arc<Device>) -> Result<Self> {
        // SAFETY: a plain semaphore has no preconditions.
        let raw = unsafe { device.raw.create_semaphore(&Default::default(), None)? };
        Ok(Self { raw, device: device.clone() })
    }
}

impl Drop for Semaphore {
    fn drop(&mut self) {
        // SAFETY: the swapchain waits for the queue before it drops its semaphores.
        unsafe { self.device.raw.destroy_semaphore(self.raw, None) };
    }
}

struct Frame {
    commands: Commands,
    acquired: Semaphore,
}

struct Presentable {
    image: Arc<Image>,
    /// One for each image, since only acquiring the image again shows that presenting is done.
    drawn: Semaphore,
}

pub struct Swapchain {
    raw: vk::SwapchainKHR,
    extension: khr::swapchain::Device,
    images: Vec<Presentable>,
    frames: Vec<Frame>,
    next_frame: usize,
    /// The window's size when the images were made. Wayland resizes without saying out-of-date.
    made_for: Option<Size>,
    format: vk::SurfaceFormatKHR,
    mode: vk::PresentModeKHR,
    surface: Arc<WindowSurface>,
    device: Arc<Device>,
}

impl Swapchain {
    pub const FRAMES_IN_FLIGHT: usize = 2;

    pub fn new(
        device: &Arc<Device>,
        surface: Arc<WindowSurface>,
        wanted: PresentMode,
    ) -> Result<Self> {
        let (extension, adapter) = (&surface.extension, device.adapter.raw);
        // SAFETY: the adapter presents to this surface.
        let (formats, modes) = unsafe {
            (
                extension.get_physical_device_surface_formats(adapter, surface.raw)?,
                extension.get_physical_device_surface_present_modes(adapter, surface.raw)?,
            )
        };
        let usable = formats
            .into_iter()
            .filter(|format| format.color_space == vk::ColorSpaceKHR::SRGB_NONLINEAR);
        let format = usable.min_by_key(|format| !is_srgb(format.format));
        let format = format
            .ok_or_else(|| Error::Unsupported("the display has no sRGB colour space".into()))?;
        let mode = match wanted {
            PresentMode::Fifo => vk::PresentModeKHR::FIFO,
            PresentMode::Mailbox => vk::PresentModeKHR::MAILBOX,
            PresentMode::Immediate => vk::PresentModeKHR::IMMEDIATE,
        };
        if !modes.contains(&mode) {
            return Err(Error::Unsupported(format!(
                "the display lacks the present mode {mode:?}; it has {modes:?}"
            )));
        }
        let frame =
            |_| Ok(Frame { commands: Commands::new(device)?, acquired: Semaphore::new(device)? });
        Ok(Self {
            raw: vk::SwapchainKHR::null(),
            extension: khr::swapchain::Device::new(&device.instance.raw, &device.raw),
            images: Vec::new(),
            frames: (0..Self::FRAMES_IN_FLIGHT).map(frame).collect::<Result<_>>()?,
            next_frame: 0,
            made_for: None,
            format,
            mode,
            surface,
            device: device.clone(),
        })
    }

    pub fn format(&self) -> vk::Format {
        self.format.format
    }

    /// Whether the images encode sRGB by themselves.
    pub fn is_srgb(&self) -> bool {
        is_srgb(self.format())
    }

    /// Gets ready for a frame in a window of this size. Returns the size to draw at and which of
    /// the frames in flight it is, whose earlier work has now finished; or nothing, if the window
    /// has no area.
    pub fn prepare(&mut self, window: Size) -> Result<Option<(Size, usize)>> {
        if window.area() == 0 || (self.made_for != Some(window) && !self.remake(window)?) {
            return Ok(None);
        }
        self.frames[self.next_frame].commands.wait()?;
        Ok(self.images.first().map(|first| (first.image.description.size, self.next_frame)))
    }

    /// Records into the next image and presents it. False if the images turned out to be out of
    /// date before anything was recorded; the next [`Self::prepare`] makes new ones.
    pub fn present(
        &mut self,
        record: impl FnOnce(&mut Recorder, &Arc<Image>) -> Result<()>,
    ) -> Result<bool> {
        if self.made_for.is_none() {
            return Ok(false);
        }
        let frame = &mut self.frames[self.next_frame];
        frame.commands.wait()?;
        // SAFETY: the swapchain is current, and the wait means that the semaphore was consumed.
        let acquired = unsafe {
            self.extension.acquire_next_image(
                self.raw,
                u64::MAX,
                frame.acquired.raw,
                vk::Fence::null(),
            )
        };
        let index = match acquired {
            Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => {
                self.made_for = None;
                return Ok(false);
            }
            other => other?.0,
        };
        let Presentable { image, drawn } = &self.images[index as usize];
        frame.commands.submit(
            Semaphores { wait: Some(frame.acquired.raw), signal: Some(drawn.raw) },
            |recorder| {
                record(recorder, image)?;
                recorder.transition(image, Use::Color, Use::Present);
                Ok(())
            },
        )?;
        self.next_frame = (self.next_frame + 1) % Self::FRAMES_IN_FLIGHT;

        let (waits, swapchains, indices) = ([drawn.raw], [self.raw], [index]);
        let info = vk::PresentInfoKHR::default()
            .wait_semaphores(&waits)
            .swapchains(&swapchains)
            .image_indices(&indices);
        // On Wayland this makes winit hold back redraws while the window is hidden. Without it,
        // presenting would block until the window is shown again.
        self.surface.window.pre_present_notify();
        let queue = self.device.queue();
        // SAFETY: the queue is locked, and the image was acquired and made presentable above.
        match unsafe { self.extension.queue_present(*queue, &info) } {
            Ok(false) => {}
            Ok(true) | Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => self.made_for = None,
            Err(result) => return Err(result.into()),
        }
        Ok(true)
    }

    /// Waits for the queue, and lets go of all that refers to the images.
    fn release_images(&mut self) -> Result<()> {
        let idle = self
            .device
            .wait_idle()
            .and(self.frames.iter_mut().try_for_each(|frame| frame.commands.wait()));
        self.images.clear();
        self.made_for = None;
        idle
    }

    /// False while the surface has no area.
    fn remake(&mut self, window: Size) -> Result<bool> {
        self.release_images()?;
        // SAFETY: the adapter presents to this surface.
        let can = unsafe {
            self.surface.extension.get_physical_device_surface_capabilities(
                self.device.adapter.raw,
                self.surface.raw,
            )?
        };
        let (least, most) = (can.min_image_extent, can.max_image_extent);
        let size = match can.current_extent {
            vk::Extent2D { width: u32::MAX, .. } => Size::new(
                window.width.min(most.width).max(least.width),
                window.height.min(most.height).max(least.height),
            ),
            vk::Extent2D { width, height } => Size::new(width, height),
        };
        if size.area() == 0 {
            return Ok(false);
        }
        let most_images = if can.max_image_count == 0 { u32::MAX } else { can.max_image_count };
        // The lowest bit on offer, which is "opaque" if that is there.
        let alpha = vk::CompositeAlphaFlagsKHR::from_raw(
            1 << can.supported_composite_alpha.as_raw().trailing_zeros().min(3),
        );
        let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT;
        let info = vk::SwapchainCreateInfoKHR::default()
            .surface(self.surface.raw)
            .min_image_count((can.min_image_count + 1).min(most_images))
            .image_format(self.format.format)
            .image_color_space(self.format.color_space)
            .image_extent(super::extent(size))
            .image_array_layers(1)
            .image_usage(usage)
            .pre_transform(can.current_transform)
            .composite_alpha(alpha)
            .present_mode(self.mode)
            .clipped(true)
            .old_swapchain(self.raw);
        // SAFETY: every field is within what the surface reported. The old swapchain is idle, and
        // is retired whether or not the new one is made.
        let images = unsafe {
            let made = self.extension.create_swapchain(&info, None);
            self.extension.destroy_swapchain(std::mem::take(&mut self.raw), None);
            self.raw = match made {
                // The window changed again in the meantime.
                Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => return Ok(false),
                other => other?,
            };
            self.extension.get_swapchain_images(self.raw)?
        };
        for raw in images {
            let image = Image::of_swapchain(
                &self.device,
                raw,
                ImageDescription::plain(self.format.format, size, usage),
            )?;
            self.images.push(Presentable { image, drawn: Semaphore::new(&self.device)? });
        }
        self.made_for = Some(window);
        Ok(true)
    }
}

/// Whether an image of this format encodes sRGB by itself.
pub fn is_srgb(format: vk::Format) -> bool {
    matches!(format, vk::Format::B8G8R8A8_SRGB | vk::Format::R8G8B8A8_SRGB)
}

impl Drop for Swapchain {
    fn drop(&mut self) {
        let _ = self.release_images();
        // SAFETY: the queue is idle, and the surface and window are dropped after this.
        unsafe { self.extension.destroy_swapchain(self.raw, None) };
    }
}
