//! Render passes, with dynamic rendering.

use std::sync::Arc;

use ash::vk::{self, AttachmentLoadOp as LoadOp, AttachmentStoreOp as StoreOp};

use super::{Drawing, Image, Recorder, Use};

/// What a render pass does with an attachment's contents, before and after it draws.
#[derive(Clone, Copy)]
pub struct AttachmentOps {
    pub load: LoadOp,
    pub store: StoreOp,
}

impl AttachmentOps {
    pub const UNUSED: Self = Self { load: LoadOp::DONT_CARE, store: StoreOp::DONT_CARE };
    /// Cleared, and needed only within the pass.
    pub const TRANSIENT: Self = Self { load: LoadOp::CLEAR, store: StoreOp::DONT_CARE };
    /// Cleared, and stored for a later pass.
    pub const PRODUCED: Self = Self { load: LoadOp::CLEAR, store: StoreOp::STORE };
    /// Loaded from an earlier pass, and left as it is.
    pub const READ_ONLY: Self = Self { load: LoadOp::LOAD, store: StoreOp::NONE };
    pub const READ_WRITE: Self = Self { load: LoadOp::LOAD, store: StoreOp::STORE };
}

/// The images of a render pass. Each is left in its attachment layout.
pub struct Attachments<'a> {
    /// What capture tools call the pass.
    pub name: &'static str,
    pub color: &'a Arc<Image>,
    /// The image that a multisampled `color` is resolved into.
    pub resolve: Option<&'a Arc<Image>>,
    pub depth: Option<&'a Arc<Image>>,
    /// Depth clears to 0, which in reversed depth is the far end.
    pub depth_ops: AttachmentOps,
    /// The stencil clears to 0 too.
    pub stencil_ops: AttachmentOps,
    pub clear_color: [f32; 4],
}

impl<'a> Recorder<'a> {
    /// A render pass that clears its colour attachment. It starts after all earlier work.
    pub fn render_pass<T>(
        &mut self,
        attachments: &Attachments,
        draw: impl FnOnce(&mut Drawing<'_, 'a>) -> T,
    ) -> T {
        self.transition_attachments(attachments);
        self.render(attachments, LoadOp::CLEAR, draw)
    }

    /// Puts the images in their attachment layouts, after all earlier work. This discards their
    /// contents, except for a depth or stencil that the pass will load.
    pub fn transition_attachments(&mut self, attachments: &Attachments) {
        self.transition(attachments.color, Use::Undefined, Use::ColorAttachment);
        if let Some(resolve) = attachments.resolve {
            self.transition(resolve, Use::Undefined, Use::ColorAttachment);
        }
        if let Some(depth) = attachments.depth {
            let is_loaded =
                [attachments.depth_ops.load, attachments.stencil_ops.load].contains(&LoadOp::LOAD);
            let from = if is_loaded { Use::DepthAttachment } else { Use::Undefined };
            self.transition(depth, from, Use::DepthAttachment);
        }
    }

    /// A render pass that does not clear its colour, so pixels that are not drawn end undefined.
    /// [`Self::transition_attachments`] or an earlier pass must have set the images' layouts.
    pub fn render_pass_without_clear(
        &mut self,
        attachments: &Attachments,
        draw: impl FnOnce(&mut Drawing<'_, 'a>),
    ) {
        self.render(attachments, LoadOp::DONT_CARE, draw);
    }

    /// A render pass that clears its colour, into images that already have their layouts.
    #[cfg(feature = "viewer")]
    pub fn render_pass_without_transition(
        &mut self,
        attachments: &Attachments,
        draw: impl FnOnce(&mut Drawing<'_, 'a>),
    ) {
        self.render(attachments, LoadOp::CLEAR, draw);
    }

    /// Orders the next render pass after the last one into the same images.
    pub fn attachment_barrier(&mut self) {
        let color = Use::ColorAttachment.scope();
        let depth = Use::DepthAttachment.scope();
        let stages = color.stage | depth.stage;
        let accesses = color.access | depth.access;
        self.pipeline_barrier(
            vk::MemoryBarrier2::default()
                .src_stage_mask(stages)
                .src_access_mask(accesses)
                .dst_stage_mask(stages)
                .dst_access_mask(accesses),
        );
    }

    fn attachment_info(
        &mut self,
        image: &Arc<Image>,
        usage: Use,
    ) -> vk::RenderingAttachmentInfo<'static> {
        self.hold(image);
        vk::RenderingAttachmentInfo::default()
            .image_view(image.view)
            .image_layout(usage.scope().layout)
    }

    fn render<T>(
        &mut self,
        attachments: &Attachments,
        color_load_op: LoadOp,
        draw: impl FnOnce(&mut Drawing<'_, 'a>) -> T,
    ) -> T {
        let clear_color = vk::ClearColorValue { float32: attachments.clear_color };
        let mut color = self
            .attachment_info(attachments.color, Use::ColorAttachment)
            .load_op(color_load_op)
            .store_op(StoreOp::STORE)
            .clear_value(vk::ClearValue { color: clear_color });
        if let Some(resolve) = attachments.resolve {
            self.hold(resolve);
            // Only the resolved image is needed after the pass.
            color = color
                .store_op(StoreOp::DONT_CARE)
                .resolve_mode(vk::ResolveModeFlags::AVERAGE)
                .resolve_image_view(resolve.view)
                .resolve_image_layout(Use::ColorAttachment.scope().layout);
        }
        let [depth, stencil] = [attachments.depth_ops, attachments.stencil_ops].map(|ops| {
            let info = self.attachment_info(attachments.depth?, Use::DepthAttachment);
            Some(info.load_op(ops.load).store_op(ops.store))
        });

        let colors = [color];
        let size = attachments.color.description.size;
        let area = vk::Rect2D::from(super::extent(size));
        let mut info = vk::RenderingInfo::default()
            .render_area(area)
            .layer_count(1)
            .color_attachments(&colors);
        if let Some(depth) = &depth {
            info = info.depth_attachment(depth);
        }
        if let Some(stencil) = &stencil
            && attachments.depth.is_some_and(|image| image.description.has_stencil())
        {
            info = info.stencil_attachment(stencil);
        }
        let viewport = vk::Viewport::default()
            .width(size.width as f32)
            .height(size.height as f32)
            .max_depth(1.0);
        self.labelled(attachments.name, |recorder| {
            // SAFETY: the buffer is recording, and the images are held and in these layouts.
            unsafe {
                recorder.device.cmd_begin_rendering(recorder.raw, &info);
                recorder.device.cmd_set_viewport(recorder.raw, 0, &[viewport]);
                recorder.device.cmd_set_scissor(recorder.raw, 0, &[area]);
            }
            let result = draw(&mut Drawing { recorder });
            // SAFETY: the pass was begun above.
            unsafe { recorder.device.cmd_end_rendering(recorder.raw) };
            result
        })
    }
}
