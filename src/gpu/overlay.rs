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
    /// Only its pool is used, for the renderer's own uploads.
    uploads: Commands,
    /// Each texture as it is on the device.
    images: HashMap<TextureId, ImageDelta>,
    /// Textures that the last frame drew for the last time.
    expired: Vec<TextureId>,
    device: Arc<Device>,
}

fn failed(cause: RendererError) -> Error {
    Error::Failed(format!("the panel could not be drawn: {cause}"))
}

fn apply(images: &mut HashMap<TextureId, ImageDelta>, id: TextureId, change: &ImageDelta) {
    let (Some([left, top]), Some(whole)) = (change.pos, images.get_mut(&id)) else {
        images.extend(change.is_whole().then(|| (id, change.clone())));
        return;
    };
    let (ImageData::Color(whole), ImageData::Color(patch)) = (&mut whole.image, &change.image);
    let ColorImage { pixels, size, .. } = Arc::make_mut(whole);
    let rows = pixels.chunks_mut(size[0].max(1)).skip(top);
    for (row, new) in rows.zip(patch.pixels.chunks(patch.width().max(1))) {
        row.iter_mut().skip(left).zip(new).for_each(|(texel, new)| *texel = *new);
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
        let expired = std::mem::replace(&mut self.expired, delta.free.drain().collect());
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
            changes.iter().for_each(|change| apply(&mut self.images, *id, change));
            if let Some(whole) = self.images.get(id) {
                self.renderer.set_texture(*queue, self.uploads.pool, *id, whole).map_err(failed)?;
            }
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

#[cfg(test)]
mod tests {
    use egui::{Color32, TextureOptions};

    use super::*;

    #[test]
    fn a_patch_changes_its_own_texels_and_leaves_a_whole_image() {
        let (mut images, id, options) =
            (HashMap::new(), TextureId::default(), TextureOptions::LINEAR);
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
