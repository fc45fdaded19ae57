//! The formats that a pass draws in.

use ash::vk::{self, ImageUsageFlags as Usage};

use crate::gpu::Device;

/// The clear colour, in linear RGB.
pub const BACKGROUND: glam::Vec3 = glam::Vec3::new(0.012, 0.014, 0.018);

/// The format of the visibility buffer.
pub const PRIMITIVE_ID_FORMAT: vk::Format = vk::Format::R32_UINT;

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

    /// The supported sample counts, as the bits of `VkSampleCountFlags`.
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
