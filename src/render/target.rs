//! The images that a pass draws into.

use std::sync::Arc;

use ash::vk::ImageUsageFlags as Usage;

use super::output::PRIMITIVE_ID_FORMAT;
use super::{BACKGROUND, Output, Pass};
use crate::error::Result;
use crate::gpu::{
    AttachmentOps, Attachments, Binding, Buffer, DescriptorSet, Image, ImageDescription, Layout,
    Sampler, SamplerDescription,
};
use crate::scene::{Size, Wrap};
use crate::shader::interface::IDS_SET;

/// Each pixel's primitive ID. The stencil says which draw the primitive belongs to.
#[derive(Clone)]
pub(super) struct VisibilityBuffer {
    pub image: Arc<Image>,
    /// Binds the image for the shading pass.
    pub set: Arc<DescriptorSet>,
}

impl VisibilityBuffer {
    fn new(layout: &Arc<Layout>, size: Size) -> Result<Self> {
        let device = &layout.device;
        let usage = Usage::COLOR_ATTACHMENT | Usage::SAMPLED;
        let image = Image::new(
            device,
            "visibility buffer",
            ImageDescription::plain(PRIMITIVE_ID_FORMAT, size, usage),
        )?;
        let sampler = Sampler::new(device, SamplerDescription::nearest([Wrap::Clamp; 2]))?;
        let bindings = vec![Binding { image: image.clone(), sampler }];
        let set = DescriptorSet::new(layout, IDS_SET, Buffer::unused_uniform(device)?, bindings)?;
        Ok(Self { image, set })
    }
}

#[derive(Clone)]
pub struct Target {
    pub(super) visibility: Option<VisibilityBuffer>,
    /// The final image, with one sample per pixel.
    color: Arc<Image>,
    multisampled: Option<Arc<Image>>,
    depth: Arc<Image>,
    output: Output,
}

impl Target {
    /// A target for this pass, and for any other pass that it [fits](Self::fits).
    pub fn new(pass: &Pass, size: Size, output: Output) -> Result<Self> {
        let device = &pass.device;
        let new_image = |name, format, usage, samples| {
            Image::new(
                device,
                name,
                ImageDescription { samples, ..ImageDescription::plain(format, size, usage) },
            )
        };
        let visibility = match &pass.visibility_layout {
            Some(layout) => Some(VisibilityBuffer::new(layout, size)?),
            None => None,
        };
        let color_usage = Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC | Usage::SAMPLED;
        let color = new_image("color", output.format(), color_usage, 1)?;
        let multisampled = if pass.samples > 1 {
            Some(new_image(
                "multisampled color",
                output.format(),
                Usage::COLOR_ATTACHMENT,
                pass.samples,
            )?)
        } else {
            None
        };
        let depth_format = if visibility.is_some() {
            device.adapter.depth_stencil_format
        } else {
            device.adapter.depth_format
        };
        let depth =
            new_image("depth", depth_format, Usage::DEPTH_STENCIL_ATTACHMENT, pass.samples)?;
        Ok(Self { visibility, color, multisampled, depth, output })
    }

    pub fn picture(&self) -> &Arc<Image> {
        &self.color
    }

    pub fn size(&self) -> Size {
        self.color.description.size
    }

    /// Whether this target can be reused for the pass, at this size and with this output.
    pub fn fits(&self, pass: &Pass, size: Size, output: Output) -> bool {
        self.depth.description.samples == pass.samples
            && self.visibility.is_some() == pass.is_visibility()
            && self.size() == size
            && self.output == output
    }

    /// For the pass that writes primitive IDs. The shading pass needs its stencil, and its depth
    /// only to draw lines.
    pub(super) fn id_attachments<'a>(
        &'a self,
        has_lines: bool,
        visibility: &'a VisibilityBuffer,
    ) -> Attachments<'a> {
        Attachments {
            name: "primitive IDs",
            color: &visibility.image,
            resolve: None,
            depth: Some(&self.depth),
            depth_ops: if has_lines { AttachmentOps::PRODUCED } else { AttachmentOps::TRANSIENT },
            stencil_ops: AttachmentOps::PRODUCED,
            clear_color: [0.0; 4],
        }
    }

    /// For the pass that shades. Alpha clears to 0, so that it ends as coverage.
    pub(super) fn attachments(&self, has_lines: bool) -> Attachments<'_> {
        let (depth_ops, stencil_ops) = match self.visibility {
            None => (AttachmentOps::TRANSIENT, AttachmentOps::TRANSIENT),
            Some(_) if has_lines => (AttachmentOps::READ_WRITE, AttachmentOps::READ_ONLY),
            Some(_) => (AttachmentOps::UNUSED, AttachmentOps::READ_ONLY),
        };
        Attachments {
            name: "shading",
            color: self.multisampled.as_ref().unwrap_or(&self.color),
            resolve: self.multisampled.is_some().then_some(&self.color),
            depth: Some(&self.depth),
            depth_ops,
            stencil_ops,
            clear_color: match self.output {
                Output::Display => BACKGROUND.extend(0.0).into(),
                Output::Values => [0.0; 4],
            },
        }
    }
}
