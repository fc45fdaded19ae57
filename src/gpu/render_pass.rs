//! Render passes, with dynamic rendering.

use std::sync::Arc;

use ash::vk::{self, AttachmentLoadOp as Load, AttachmentStoreOp as Store};

use super::{Drawing, Image, Recorder, Use};

/// The images of a render pass. Each is left in its attachment layout.
pub struct Attachments<'a> {
    pub color: &'a Arc<Image>,
    /// Where a multisampled `color` is averaged into.
    pub resolve: Option<&'a Arc<Image>>,
    pub depth: Option<&'a Arc<Image>>,
    pub depth_use: DepthUse,
    pub clear: [f32; 4],
}

/// What a pass does with its depth and stencil.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DepthUse {
    /// It clears them, and no later pass needs them.
    Own,
    /// It clears them, and keeps them for the next pass.
    Keep,
    /// It takes them from the pass before, and keeps them.
    Inherit,
}

impl<'a> Recorder<'a> {
    /// A render pass that clears the whole of its colour. It starts once all earlier work has finished.
    pub fn pass<T>(
        &mut self,
        attachments: &Attachments,
        draw: impl FnOnce(&mut Drawing<'_, 'a>) -> T,
    ) -> T {
        self.discard(attachments);
        self.render(attachments, Load::CLEAR, draw)
    }

    /// Puts the images in their attachment layouts, once all earlier work has finished.
    pub fn discard(&mut self, attachments: &Attachments) {
        for image in [Some(attachments.color), attachments.resolve].into_iter().flatten() {
            self.transition(image, Use::Any, Use::Color);
        }
        let before = if attachments.depth_use == DepthUse::Inherit { Use::Depth } else { Use::Any };
        attachments.depth.inspect(|image| self.transition(image, before, Use::Depth));
    }

    /// A render pass into images that [`Self::discard`] or an earlier pass has left ready. It does not
    /// clear the colour, so pixels that are not drawn end undefined.
    pub fn pass_over(
        &mut self,
        attachments: &Attachments,
        draw: impl FnOnce(&mut Drawing<'_, 'a>),
    ) {
        self.render(attachments, Load::DONT_CARE, draw);
    }

    /// Orders the next render pass after the last one into the same images.
    pub fn between_passes(&mut self) {
        let (color, depth) = (Use::Color.scope(), Use::Depth.scope());
        self.depend([color.stage | depth.stage; 2], [color.access | depth.access; 2]);
    }

    fn render<T>(
        &mut self,
        attachments: &Attachments,
        color_load: Load,
        draw: impl FnOnce(&mut Drawing<'_, 'a>) -> T,
    ) -> T {
        let mut attach = |image: &Arc<Image>, usage: Use, load: Load, store: bool| {
            self.hold(image);
            vk::RenderingAttachmentInfo::default()
                .image_view(image.view)
                .image_layout(usage.scope().layout)
                .load_op(load)
                .store_op(if store { Store::STORE } else { Store::DONT_CARE })
        };
        let clear = vk::ClearValue { color: vk::ClearColorValue { float32: attachments.clear } };
        let mut color =
            attach(attachments.color, Use::Color, color_load, attachments.resolve.is_none())
                .clear_value(clear);
        if let Some(resolve) =
            attachments.resolve.map(|image| attach(image, Use::Color, color_load, true))
        {
            color = color
                .resolve_mode(vk::ResolveModeFlags::AVERAGE)
                .resolve_image_view(resolve.image_view)
                .resolve_image_layout(resolve.image_layout);
        }
        // Depth clears to 0, which is the far end, and so does the stencil.
        let depth_load =
            if attachments.depth_use == DepthUse::Inherit { Load::LOAD } else { Load::CLEAR };
        let keeps_depth = attachments.depth_use != DepthUse::Own;
        let depth =
            attachments.depth.map(|image| attach(image, Use::Depth, depth_load, keeps_depth));

        let (colors, size) = ([color], attachments.color.description.size);
        let area = vk::Rect2D::from(super::extent(size));
        let mut info = vk::RenderingInfo::default()
            .render_area(area)
            .layer_count(1)
            .color_attachments(&colors);
        if let Some(depth) = &depth {
            info = info.depth_attachment(depth);
            if attachments.depth.is_some_and(|image| image.description.has_stencil()) {
                info = info.stencil_attachment(depth);
            }
        }
        let viewport = vk::Viewport::default()
            .width(size.width as f32)
            .height(size.height as f32)
            .max_depth(1.0);
        // SAFETY: the buffer is recording, and the images are held and in these layouts.
        unsafe {
            self.device.cmd_begin_rendering(self.raw, &info);
            self.device.cmd_set_viewport(self.raw, 0, &[viewport]);
            self.device.cmd_set_scissor(self.raw, 0, &[area]);
        }
        let result = draw(&mut Drawing(self));
        // SAFETY: the pass was begun above.
        unsafe { self.device.cmd_end_rendering(self.raw) };
        result
    }
}
