//! Draws egui's panel, through `egui-ash-renderer`.

use std::sync::Arc;

use egui::{ClippedPrimitive, TextureId, TexturesDelta};
use egui_ash_renderer::allocator::GpuAllocator;
use egui_ash_renderer::{DynamicRendering, Options, RenderMode, Renderer, RendererError};

use super::{Commands, Device, Drawing, Swapchain};
use crate::error::{Error, Result};
use crate::scene::Size;

pub struct Overlay {
    renderer: Renderer<GpuAllocator>,
    /// Only its pool is used, for the renderer's own uploads.
    uploads: Commands,
    /// Textures that the last frame drew for the last time.
    expired: Vec<TextureId>,
    device: Arc<Device>,
}

fn failed(cause: RendererError) -> Error {
    Error::Failed(format!("the panel could not be drawn: {cause}"))
}

impl Overlay {
    pub fn new(device: &Arc<Device>, swapchain: &Swapchain) -> Result<Self> {
        let formats = DynamicRendering {
            color_attachment_format: swapchain.format(),
            depth_attachment_format: None,
            stencil_attachment_format: None,
        };
        let options = Options {
            in_flight_frames: Swapchain::FRAMES_IN_FLIGHT,
            srgb_framebuffer: swapchain.is_srgb(),
            ..Options::default()
        };
        let allocator = Arc::clone(&device.allocator);
        let renderer = Renderer::with_gpu_allocator(
            allocator,
            device.raw.clone(),
            RenderMode::DynamicRendering(formats),
            options,
        )
        .map_err(failed)?;
        Ok(Self {
            renderer,
            uploads: Commands::new(device)?,
            expired: Vec::new(),
            device: device.clone(),
        })
    }

    /// Applies egui's changes to its textures. They are rare, so it simply waits for the frames
    /// that still read the old ones.
    pub fn update(&mut self, mut delta: TexturesDelta) -> Result<()> {
        let changes = std::mem::take(&mut delta.set);
        let expired = std::mem::replace(&mut self.expired, delta.free.drain().collect());
        if changes.is_empty() && expired.is_empty() {
            return Ok(());
        }
        self.device.wait_idle()?;
        let queue = self.device.queue();
        for id in expired {
            self.renderer.free_texture(id).map_err(failed)?;
        }
        for (id, change) in
            changes.iter().flat_map(|(id, changes)| changes.iter().map(move |change| (*id, change)))
        {
            self.renderer.set_texture(*queue, self.uploads.pool, id, change).map_err(failed)?;
        }
        Ok(())
    }

    /// At most once a frame, since the renderer keeps one set of buffers for each frame in flight.
    pub fn draw(
        &mut self,
        drawing: &mut Drawing,
        size: Size,
        pixels_per_point: f32,
        shapes: &[ClippedPrimitive],
    ) -> Result<()> {
        self.renderer
            .cmd_draw(drawing.0.raw, super::extent(size), pixels_per_point, shapes)
            .map_err(failed)
    }
}

impl Drop for Overlay {
    fn drop(&mut self) {
        // The renderer destroys its objects without waiting.
        let _ = self.device.wait_idle();
    }
}
