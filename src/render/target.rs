//! The images that a pass draws into.

use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as Usage};

use crate::error::Result;
use crate::gpu::{Attachments, Device, Image, ImageDescription};
use crate::scene::Size;

/// Linear.
pub const BACKGROUND: glam::Vec3 = glam::Vec3::new(0.012, 0.014, 0.018);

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

#[derive(Clone)]
pub struct Target {
    picture: Arc<Image>,
    multisampled: Option<Arc<Image>>,
    depth: Arc<Image>,
    output: Output,
}

impl Target {
    pub fn new(device: &Arc<Device>, size: Size, output: Output, samples: u32) -> Result<Self> {
        let image = |format, usage, samples| {
            Image::new(
                device,
                ImageDescription { samples, ..ImageDescription::plain(format, size, usage) },
            )
        };
        Ok(Self {
            picture: image(
                output.format(),
                Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC | Usage::SAMPLED,
                1,
            )?,
            multisampled: (samples > 1)
                .then(|| image(output.format(), Usage::COLOR_ATTACHMENT, samples))
                .transpose()?,
            depth: image(device.adapter.depth_format, Usage::DEPTH_STENCIL_ATTACHMENT, samples)?,
            output,
        })
    }

    pub fn picture(&self) -> &Arc<Image> {
        &self.picture
    }

    pub fn size(&self) -> Size {
        self.picture.description.size
    }

    pub fn fits(&self, size: Size, output: Output, samples: u32) -> bool {
        self.size() == size && self.output == output && self.depth.description.samples == samples
    }

    /// Alpha clears to 0, so that it ends as coverage.
    pub(super) fn attachments(&self) -> Attachments<'_> {
        Attachments {
            color: self.multisampled.as_ref().unwrap_or(&self.picture),
            resolve: self.multisampled.as_ref().map(|_| &self.picture),
            depth: Some(&self.depth),
            clear: if self.output == Output::Display {
                BACKGROUND.extend(0.0).into()
            } else {
                [0.0; 4]
            },
        }
    }
}
