//! The images that a pass draws into.

use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as Usage};

use super::Pass;
use crate::error::Result;
use crate::gpu::{
    Attachments, Binding, Buffer, DepthUse, DescriptorSet, Device, Image, ImageDescription,
    Sampler, SamplerDescription,
};
use crate::scene::{Size, Wrap};
use crate::shader::interface::IDS_SET;

/// Linear.
pub const BACKGROUND: glam::Vec3 = glam::Vec3::new(0.012, 0.014, 0.018);

pub const IDS_FORMAT: vk::Format = vk::Format::R32_UINT;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Output {
    /// 8-bit sRGB, as in a PNG, the window and the benchmark.
    Display,
    /// 32-bit floats, as in an EXR.
    Values,
}

impl Output {
    pub fn format(self) -> vk::Format {
        match self {
            Self::Display => vk::Format::R8G8B8A8_SRGB,
            Self::Values => vk::Format::R32G32B32A32_SFLOAT,
        }
    }

    /// The sample counts on offer, one bit each.
    pub fn sample_counts(self, device: &Device) -> u32 {
        let limits = &device.adapter.limits;
        let color = device.sample_counts(self.format(), Usage::COLOR_ATTACHMENT)
            & limits.framebuffer_color_sample_counts;
        let depth = device
            .sample_counts(device.adapter.depth_format, Usage::DEPTH_STENCIL_ATTACHMENT)
            & limits.framebuffer_depth_sample_counts;
        (color & depth).as_raw()
    }
}

/// Each pixel's triangle. Its material is in the stencil.
#[derive(Clone)]
pub(super) struct Ids {
    pub image: Arc<Image>,
    pub set: Arc<DescriptorSet>,
}

#[derive(Clone)]
pub struct Target {
    pub(super) ids: Option<Ids>,
    picture: Arc<Image>,
    multisampled: Option<Arc<Image>>,
    depth: Arc<Image>,
    output: Output,
}

impl Target {
    /// For this pass, and for any other that it [fits](Self::fits).
    pub fn new(pass: &Pass, size: Size, output: Output) -> Result<Self> {
        let (device, samples) = (&pass.device, pass.samples);
        let image = |format, usage, samples| {
            Image::new(
                device,
                ImageDescription { samples, ..ImageDescription::plain(format, size, usage) },
            )
        };
        let ids = |layout| -> Result<Ids> {
            let image = image(IDS_FORMAT, Usage::COLOR_ATTACHMENT | Usage::SAMPLED, 1)?;
            let sampler = Sampler::new(device, SamplerDescription::nearest([Wrap::Clamp; 2]))?;
            let binding = Binding { image: image.clone(), sampler };
            Ok(Ids {
                image,
                set: DescriptorSet::new(
                    layout,
                    IDS_SET,
                    Buffer::uniform(device, 16)?,
                    vec![binding],
                )?,
            })
        };
        let ids = pass.visibility_layout.as_ref().map(ids).transpose()?;
        let adapter = &device.adapter;
        let depth_format =
            if ids.is_some() { adapter.depth_stencil_format } else { adapter.depth_format };
        Ok(Self {
            ids,
            picture: image(
                output.format(),
                Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC | Usage::SAMPLED,
                1,
            )?,
            multisampled: (samples > 1)
                .then(|| image(output.format(), Usage::COLOR_ATTACHMENT, samples))
                .transpose()?,
            depth: image(depth_format, Usage::DEPTH_STENCIL_ATTACHMENT, samples)?,
            output,
        })
    }

    pub fn picture(&self) -> &Arc<Image> {
        &self.picture
    }

    pub fn size(&self) -> Size {
        self.picture.description.size
    }

    pub fn fits(&self, pass: &Pass, size: Size, output: Output) -> bool {
        let has_images = self.depth.description.samples == pass.samples
            && self.ids.is_some() == pass.is_visibility();
        has_images && self.size() == size && self.output == output
    }

    pub(super) fn id_attachments<'a>(&'a self, ids: &'a Ids) -> Attachments<'a> {
        Attachments {
            color: &ids.image,
            resolve: None,
            depth: Some(&self.depth),
            depth_use: DepthUse::Keep,
            clear: [0.0; 4],
        }
    }

    /// Alpha clears to 0, so that it ends as coverage.
    pub(super) fn attachments(&self) -> Attachments<'_> {
        Attachments {
            color: self.multisampled.as_ref().unwrap_or(&self.picture),
            resolve: self.multisampled.as_ref().map(|_| &self.picture),
            depth: Some(&self.depth),
            depth_use: if self.ids.is_some() { DepthUse::Inherit } else { DepthUse::Own },
            clear: if self.output == Output::Display {
                BACKGROUND.extend(0.0).into()
            } else {
                [0.0; 4]
            },
        }
    }
}
