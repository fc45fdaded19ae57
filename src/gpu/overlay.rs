//! Draws egui's panel, through `egui-ash-renderer`.

use std::collections::HashMap;
use std::sync::Arc;

use egui::epaint::ImageDelta;
use egui::{ClippedPrimitive, ColorImage, ImageData, TextureId, TexturesDelta};
use egui_ash_renderer::allocator::GpuAllocator;
use egui_ash_renderer::{DynamicRendering, Options, RenderMode, Renderer, RendererError};

use super::{Commands, Device, Drawing, Swapchain};
use crate::error::{Error, Result};
use crate::scene::Size;

pub struct Overlay {
    renderer: Renderer<GpuAllocator>,
    /// Only its pool is used, for the renderer's uploads.
    uploads: Commands,
    /// The host's copy of each texture.
    images: HashMap<TextureId, ImageDelta>,
    /// Textures that egui has freed, but that the previous frame still drew.
    expired: Vec<TextureId>,
    device: Arc<Device>,
}

fn failed(cause: RendererError) -> Error {
    Error::Failed(format!("the panel could not be drawn: {cause}"))
}

/// Applies a change to the host's copy of a texture: either a whole new image, or a patch.
fn apply(images: &mut HashMap<TextureId, ImageDelta>, id: TextureId, change: &ImageDelta) {
    let Some([left, top]) = change.pos else {
        images.insert(id, change.clone());
        return;
    };
    let Some(whole) = images.get_mut(&id) else { return };
    let ImageData::Color(image) = &mut whole.image;
    let ImageData::Color(patch) = &change.image;
    let ColorImage { pixels, size, .. } = Arc::make_mut(image);
    let rows = pixels.chunks_mut(size[0].max(1)).skip(top);
    let patch_rows = patch.pixels.chunks(patch.width().max(1));
    for (row, patch_row) in rows.zip(patch_rows) {
        for (texel, patch_texel) in row.iter_mut().skip(left).zip(patch_row) {
            *texel = *patch_texel;
        }
    }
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
            images: HashMap::new(),
            expired: Vec::new(),
            device: device.clone(),
        })
    }

    /// Applies egui's changes to its textures. They are rare, so it simply waits for the frames
    /// that still read the old ones.
    pub fn update(&mut self, mut delta: TexturesDelta) -> Result<()> {
        let changes = std::mem::take(&mut delta.set);
        let expired = std::mem::take(&mut self.expired);
        self.expired.extend(delta.free.drain());
        if changes.is_empty() && expired.is_empty() {
            return Ok(());
        }
        self.device.wait_idle()?;
        let queue = self.device.queue();
        for id in expired {
            self.images.remove(&id);
            self.renderer.free_texture(id).map_err(failed)?;
        }
        // The renderer patches a texture from an undefined layout, which lets a GPU drop the rest
        // of it. So patches are applied here, and it only ever gets whole images.
        for (id, changes) in &changes {
            for change in changes {
                apply(&mut self.images, *id, change);
            }
            if let Some(whole) = self.images.get(id) {
                self.renderer.set_texture(*queue, self.uploads.pool, *id, whole).map_err(failed)?;
            }
        }
        Ok(())
    }

    /// Call at most once per frame: the renderer keeps one set of buffers per frame in flight.
    pub fn draw(
        &mut self,
        drawing: &mut Drawing,
        size: Size,
        pixels_per_point: f32,
        shapes: &[ClippedPrimitive],
    ) -> Result<()> {
        self.renderer
            .cmd_draw(drawing.recorder.raw, super::extent(size), pixels_per_point, shapes)
            .map_err(failed)
    }
}

impl Drop for Overlay {
    fn drop(&mut self) {
        // The renderer destroys its objects without waiting.
        let _ = self.device.wait_idle();
    }
}

#[cfg(test)]
mod tests {
    use egui::{Color32, TextureOptions};

    use super::*;

    #[test]
    fn a_patch_changes_its_own_texels_and_leaves_a_whole_image() {
        let mut images = HashMap::new();
        let id = TextureId::default();
        let options = TextureOptions::LINEAR;
        apply(
            &mut images,
            id,
            &ImageDelta::full(ColorImage::filled([3, 2], Color32::BLACK), options),
        );
        let patch = ColorImage::filled([2, 1], Color32::RED);
        apply(&mut images, id, &ImageDelta::partial([1, 1], patch, options));
        let ImageData::Color(image) = &images[&id].image;
        assert_eq!(image.pixels.iter().map(Color32::r).collect::<Vec<_>>(), [0, 0, 0, 0, 255, 255]);
        assert!(images[&id].is_whole());
    }
}
