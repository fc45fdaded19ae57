//! Samplers.

use std::sync::Arc;

use ash::vk;

use super::{Device, Feature};
use crate::error::Result;
use crate::scene::Wrap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SamplerDescription {
    /// The address modes along U and V.
    pub wrap: [Wrap; 2],
    pub magnify: vk::Filter,
    pub minify: vk::Filter,
    pub mips: vk::SamplerMipmapMode,
    pub anisotropy: u32,
}

impl SamplerDescription {
    pub fn nearest(wrap: [Wrap; 2]) -> Self {
        Self {
            wrap,
            magnify: vk::Filter::NEAREST,
            minify: vk::Filter::NEAREST,
            mips: vk::SamplerMipmapMode::NEAREST,
            anisotropy: 1,
        }
    }
}

pub struct Sampler {
    pub(super) raw: vk::Sampler,
    device: Arc<Device>,
}

impl Sampler {
    pub fn new(device: &Arc<Device>, description: SamplerDescription) -> Result<Arc<Self>> {
        let [u, v] = description.wrap.map(|wrap| match wrap {
            Wrap::Repeat => vk::SamplerAddressMode::REPEAT,
            Wrap::Clamp => vk::SamplerAddressMode::CLAMP_TO_EDGE,
            Wrap::Mirror => vk::SamplerAddressMode::MIRRORED_REPEAT,
        });
        let info = vk::SamplerCreateInfo::default()
            .mag_filter(description.magnify)
            .min_filter(description.minify)
            .mipmap_mode(description.mips)
            .address_mode_u(u)
            .address_mode_v(v)
            .anisotropy_enable(
                description.anisotropy > 1 && device.adapter.has(Feature::Anisotropy),
            )
            .max_anisotropy(
                (description.anisotropy as f32).min(device.adapter.limits.max_sampler_anisotropy),
            )
            .max_lod(vk::LOD_CLAMP_NONE);
        // SAFETY: anisotropy is within the device's feature and limit.
        let raw = unsafe { device.raw.create_sampler(&info, None)? };
        Ok(Arc::new(Self { raw, device: device.clone() }))
    }
}

impl Drop for Sampler {
    fn drop(&mut self) {
        // SAFETY: descriptor sets keep their samplers alive.
        unsafe { self.device.raw.destroy_sampler(self.raw, None) };
    }
}
