//! Samplers, layouts and descriptor sets. Every set is a buffer followed by textures, or by one
//! storage buffer.

use std::sync::Arc;

use ash::vk;

use super::{Buffer, Device, Feature, Image};
use crate::error::{Error, Result};
use crate::scene::Wrap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SamplerDescription {
    pub wrap: [Wrap; 2],
    pub magnify: vk::Filter,
    pub minify: vk::Filter,
    pub mips: vk::SamplerMipmapMode,
    pub anisotropy: u32,
}

impl SamplerDescription {
    pub fn nearest(wrap: [Wrap; 2]) -> Self {
        let (filter, mips) = (vk::Filter::NEAREST, vk::SamplerMipmapMode::NEAREST);
        Self { wrap, magnify: filter, minify: filter, mips, anisotropy: 1 }
    }
}

pub struct Sampler {
    raw: vk::Sampler,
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

/// What a set holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SetShape {
    /// A uniform buffer, and this many textures.
    Textures(u32),
    /// A uniform buffer and a storage buffer.
    Storage,
    /// Two storage buffers.
    Mesh,
}

impl SetShape {
    /// The type of each binding.
    fn types(self) -> Vec<vk::DescriptorType> {
        use vk::DescriptorType as Type;
        match self {
            Self::Textures(count) => {
                [vec![Type::UNIFORM_BUFFER], vec![Type::COMBINED_IMAGE_SAMPLER; count as usize]]
                    .concat()
            }
            Self::Storage => vec![Type::UNIFORM_BUFFER, Type::STORAGE_BUFFER],
            Self::Mesh => vec![Type::STORAGE_BUFFER; 2],
        }
    }
}

/// A pipeline layout with the layouts of its sets.
pub struct Layout {
    pub(super) raw: vk::PipelineLayout,
    sets: Vec<vk::DescriptorSetLayout>,
    shapes: Vec<SetShape>,
    pub device: Arc<Device>,
}

impl Layout {
    pub fn new(device: &Arc<Device>, shapes: &[SetShape]) -> Result<Arc<Self>> {
        let mut stages = vk::ShaderStageFlags::VERTEX | vk::ShaderStageFlags::FRAGMENT;
        if device.adapter.has(Feature::GeometryShader) {
            stages |= vk::ShaderStageFlags::GEOMETRY;
        }
        if device.adapter.has(Feature::Tessellation) {
            stages |= vk::ShaderStageFlags::TESSELLATION_CONTROL
                | vk::ShaderStageFlags::TESSELLATION_EVALUATION;
        }
        let mut layout = Self {
            raw: vk::PipelineLayout::null(),
            sets: Vec::new(),
            shapes: shapes.to_vec(),
            device: device.clone(),
        };
        for shape in shapes {
            let stages = match shape {
                SetShape::Textures(_) => stages,
                SetShape::Storage => vk::ShaderStageFlags::FRAGMENT,
                SetShape::Mesh => vk::ShaderStageFlags::VERTEX | vk::ShaderStageFlags::FRAGMENT,
            };
            let binding = |(kind, index)| {
                vk::DescriptorSetLayoutBinding::default()
                    .binding(index)
                    .descriptor_type(kind)
                    .descriptor_count(1)
                    .stage_flags(stages)
            };
            let bindings: Vec<_> = shape.types().into_iter().zip(0..).map(binding).collect();
            let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
            // SAFETY: the bindings are distinct, and outlive the call.
            layout.sets.push(unsafe { device.raw.create_descriptor_set_layout(&info, None)? });
        }
        let info = vk::PipelineLayoutCreateInfo::default().set_layouts(&layout.sets);
        // SAFETY: the set layouts were just made on this device.
        layout.raw = unsafe { device.raw.create_pipeline_layout(&info, None)? };
        Ok(Arc::new(layout))
    }
}

impl Drop for Layout {
    fn drop(&mut self) {
        // SAFETY: pipelines and descriptor sets keep their layout alive.
        unsafe {
            self.device.raw.destroy_pipeline_layout(self.raw, None);
            self.sets
                .iter()
                .for_each(|&set| self.device.raw.destroy_descriptor_set_layout(set, None));
        }
    }
}

/// A texture as a shader sees it.
#[derive(Clone)]
pub struct Binding {
    pub image: Arc<Image>,
    pub sampler: Arc<Sampler>,
}

/// Written once, from a pool of its own.
pub struct DescriptorSet {
    pub(super) raw: vk::DescriptorSet,
    pub(super) index: u32,
    pool: vk::DescriptorPool,
    /// At binding 0.
    pub buffer: Arc<Buffer>,
    textures: Vec<Binding>,
    storage: Option<Arc<Buffer>>,
    pub(super) layout: Arc<Layout>,
}

impl DescriptorSet {
    pub fn new(
        layout: &Arc<Layout>,
        index: u32,
        buffer: Arc<Buffer>,
        textures: Vec<Binding>,
    ) -> Result<Arc<Self>> {
        assert_eq!(layout.shapes[index as usize], SetShape::Textures(textures.len() as u32));
        Self::written(layout, index, buffer, textures, None)
    }

    pub fn with_storage(
        layout: &Arc<Layout>,
        index: u32,
        buffer: Arc<Buffer>,
        storage: Arc<Buffer>,
    ) -> Result<Arc<Self>> {
        assert!(matches!(layout.shapes[index as usize], SetShape::Storage | SetShape::Mesh));
        let most = layout.device.adapter.limits.max_storage_buffer_range as usize;
        if buffer.bytes.max(storage.bytes) > most {
            return Err(Error::Unsupported(format!(
                "the device's shaders cannot read a buffer of over {most} bytes"
            )));
        }
        Self::written(layout, index, buffer, Vec::new(), Some(storage))
    }

    fn written(
        layout: &Arc<Layout>,
        index: u32,
        buffer: Arc<Buffer>,
        textures: Vec<Binding>,
        storage: Option<Arc<Buffer>>,
    ) -> Result<Arc<Self>> {
        let device = &layout.device.raw;
        let one = |ty| vk::DescriptorPoolSize { ty, descriptor_count: 1 };
        let sizes: Vec<_> = layout.shapes[index as usize].types().into_iter().map(one).collect();
        // SAFETY: the sizes outlive the call.
        let pool = unsafe {
            device.create_descriptor_pool(
                &vk::DescriptorPoolCreateInfo::default().max_sets(1).pool_sizes(&sizes),
                None,
            )?
        };
        let mut set = Self {
            raw: vk::DescriptorSet::null(),
            index,
            pool,
            buffer,
            textures,
            storage,
            layout: layout.clone(),
        };
        let info = vk::DescriptorSetAllocateInfo::default()
            .descriptor_pool(pool)
            .set_layouts(&layout.sets[index as usize..][..1]);
        // SAFETY: the pool is this set's own, and was sized for it.
        set.raw = unsafe { device.allocate_descriptor_sets(&info)? }[0];

        let whole = |buffer: &Arc<Buffer>| {
            [vk::DescriptorBufferInfo::default().buffer(buffer.raw).range(vk::WHOLE_SIZE)]
        };
        let (buffer, storage) = (whole(&set.buffer), set.storage.as_ref().map(whole));
        let image = |binding: &Binding| vk::DescriptorImageInfo {
            sampler: binding.sampler.raw,
            image_view: binding.image.view,
            image_layout: vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL,
        };
        let images: Vec<_> = set.textures.iter().map(image).collect();
        let write = |binding, kind| {
            vk::WriteDescriptorSet::default()
                .dst_set(set.raw)
                .dst_binding(binding)
                .descriptor_type(kind)
        };
        let mut writes = vec![write(0, sizes[0].ty).buffer_info(&buffer)];
        let textures = images.chunks(1).zip(1..);
        writes.extend(textures.map(|(image, binding)| {
            write(binding, vk::DescriptorType::COMBINED_IMAGE_SAMPLER).image_info(image)
        }));
        writes.extend(
            storage
                .iter()
                .map(|info| write(1, vk::DescriptorType::STORAGE_BUFFER).buffer_info(info)),
        );
        // SAFETY: the writes match the layout, as asserted, and nothing uses the set yet.
        unsafe { device.update_descriptor_sets(&writes, &[]) };
        Ok(Arc::new(set))
    }
}

impl Drop for DescriptorSet {
    fn drop(&mut self) {
        // SAFETY: commands keep the set alive while they use it.
        unsafe { self.layout.device.raw.destroy_descriptor_pool(self.pool, None) };
    }
}
