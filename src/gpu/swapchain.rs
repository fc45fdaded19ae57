//! Presenting to a window's surface.

use std::sync::Arc;

use ash::{khr, vk};

use super::commands::Semaphores;
use super::{Commands, Device, Image, ImageDescription, Recorder, Use, WindowSurface};
use crate::error::{Error, Result};
use crate::mode::choices;
use crate::scene::Size;

choices! {
    /// When a finished frame is shown.
    pub PresentMode {
        Fifo "fifo" "Vsync: frames are shown in order, one per refresh",
        Mailbox "mailbox" "The newest frame is shown at the next refresh",
        Immediate "immediate" "Frames are shown at once, and may tear",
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

struct FrameInFlight {
    commands: Commands,
    image_acquired: Semaphore,
}

struct SwapchainImage {
    image: Arc<Image>,
    /// One for each image, since only acquiring the image again shows that presenting is done.
    render_finished: Semaphore,
}

pub struct Swapchain {
    raw: vk::SwapchainKHR,
    extension: khr::swapchain::Device,
    images: Vec<SwapchainImage>,
    frames: Vec<FrameInFlight>,
    next_frame: usize,
    /// The window size that the images were created for, or `None` if they are out of date.
    /// Wayland resizes a window without reporting `VK_ERROR_OUT_OF_DATE_KHR`.
    created_for: Option<Size>,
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
        let extension = &surface.extension;
        let adapter = device.adapter.raw;
        // SAFETY: the adapter presents to this surface.
        let formats =
            unsafe { extension.get_physical_device_surface_formats(adapter, surface.raw)? };
        // SAFETY: as above.
        let modes =
            unsafe { extension.get_physical_device_surface_present_modes(adapter, surface.raw)? };
        // An sRGB format is preferred. With any other, the shaders do the encoding.
        let format = formats
            .into_iter()
            .filter(|format| format.color_space == vk::ColorSpaceKHR::SRGB_NONLINEAR)
            .min_by_key(|format| !is_srgb(format.format))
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
        let mut frames = Vec::new();
        for _ in 0..Self::FRAMES_IN_FLIGHT {
            frames.push(FrameInFlight {
                commands: Commands::new(device)?,
                image_acquired: Semaphore::new(device)?,
            });
        }
        Ok(Self {
            raw: vk::SwapchainKHR::null(),
            extension: khr::swapchain::Device::new(&device.instance.raw, &device.raw),
            images: Vec::new(),
            frames,
            next_frame: 0,
            created_for: None,
            format,
            mode,
            surface,
            device: device.clone(),
        })
    }

    pub fn format(&self) -> vk::Format {
        self.format.format
    }

    /// Whether writes to the images are converted to sRGB.
    pub fn is_srgb(&self) -> bool {
        is_srgb(self.format())
    }

    /// Gets ready for a frame in a window of this size. Returns the size to draw at and the index
    /// of the frame in flight, whose earlier work has now finished. Returns `None` if the window
    /// has no area.
    pub fn prepare(&mut self, window: Size) -> Result<Option<(Size, usize)>> {
        if window.area() == 0 || (self.created_for != Some(window) && !self.recreate(window)?) {
            return Ok(None);
        }
        self.frames[self.next_frame].commands.wait()?;
        Ok(self.images.first().map(|first| (first.image.description.size, self.next_frame)))
    }

    /// Records into the next image and presents it. Returns false, with nothing recorded, if the
    /// swapchain is out of date. The next [`Self::prepare`] then recreates it.
    pub fn present(
        &mut self,
        record: impl FnOnce(&mut Recorder, &Arc<Image>) -> Result<()>,
    ) -> Result<bool> {
        if self.created_for.is_none() {
            return Ok(false);
        }
        let frame = &mut self.frames[self.next_frame];
        frame.commands.wait()?;
        // SAFETY: the swapchain is current, and the wait means that the semaphore was consumed.
        let acquired = unsafe {
            self.extension.acquire_next_image(
                self.raw,
                u64::MAX,
                frame.image_acquired.raw,
                vk::Fence::null(),
            )
        };
        let index = match acquired {
            Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => {
                self.created_for = None;
                return Ok(false);
            }
            other => other?.0,
        };
        let SwapchainImage { image, render_finished } = &self.images[index as usize];
        frame.commands.submit(
            Semaphores { wait: Some(frame.image_acquired.raw), signal: Some(render_finished.raw) },
            |recorder| {
                record(recorder, image)?;
                recorder.transition(image, Use::ColorAttachment, Use::Present);
                Ok(())
            },
        )?;
        self.next_frame = (self.next_frame + 1) % Self::FRAMES_IN_FLIGHT;

        let waits = [render_finished.raw];
        let swapchains = [self.raw];
        let indices = [index];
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
            // `true` means suboptimal.
            Ok(true) | Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => self.created_for = None,
            Err(result) => return Err(result.into()),
        }
        Ok(true)
    }

    /// Waits for the queue, and drops everything that refers to the images.
    fn release_images(&mut self) -> Result<()> {
        let queue_result = self.device.wait_idle();
        let frames_result = self.frames.iter_mut().try_for_each(|frame| frame.commands.wait());
        self.images.clear();
        self.created_for = None;
        queue_result.and(frames_result)
    }

    /// Returns false while the surface has no area.
    fn recreate(&mut self, window: Size) -> Result<bool> {
        self.release_images()?;
        // SAFETY: the adapter presents to this surface.
        let capabilities = unsafe {
            self.surface.extension.get_physical_device_surface_capabilities(
                self.device.adapter.raw,
                self.surface.raw,
            )?
        };
        let size = image_size(&capabilities, window);
        if size.area() == 0 {
            return Ok(false);
        }
        let max_image_count = match capabilities.max_image_count {
            0 => u32::MAX,
            limit => limit,
        };
        // The lowest supported bit, which is OPAQUE if the surface has that.
        let alpha_bit = capabilities.supported_composite_alpha.as_raw().trailing_zeros().min(3);
        let alpha = vk::CompositeAlphaFlagsKHR::from_raw(1 << alpha_bit);
        let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT;
        let info = vk::SwapchainCreateInfoKHR::default()
            .surface(self.surface.raw)
            .min_image_count((capabilities.min_image_count + 1).min(max_image_count))
            .image_format(self.format.format)
            .image_color_space(self.format.color_space)
            .image_extent(super::extent(size))
            .image_array_layers(1)
            .image_usage(usage)
            .pre_transform(capabilities.current_transform)
            .composite_alpha(alpha)
            .present_mode(self.mode)
            .clipped(true)
            .old_swapchain(self.raw);
        // SAFETY: every field is within what the surface reported. The old swapchain is idle, and
        // is retired whether or not the new one is made.
        let images = unsafe {
            let created = self.extension.create_swapchain(&info, None);
            self.extension.destroy_swapchain(std::mem::take(&mut self.raw), None);
            self.raw = match created {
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
            self.images
                .push(SwapchainImage { image, render_finished: Semaphore::new(&self.device)? });
        }
        self.created_for = Some(window);
        Ok(true)
    }
}

fn image_size(capabilities: &vk::SurfaceCapabilitiesKHR, window: Size) -> Size {
    let current = capabilities.current_extent;
    // A width of `u32::MAX` means that the swapchain decides the surface's size.
    if current.width != u32::MAX {
        return Size::new(current.width, current.height);
    }
    let min = capabilities.min_image_extent;
    let max = capabilities.max_image_extent;
    Size::new(
        window.width.min(max.width).max(min.width),
        window.height.min(max.height).max(min.height),
    )
}

/// Whether writes to an image of this format are converted to sRGB.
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
