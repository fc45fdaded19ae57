//! Pipeline layouts and descriptor sets. Every set is a buffer followed by textures, or by one
//! storage buffer.

use std::sync::Arc;

use ash::vk;

use super::{Buffer, Device, Feature, Image, Sampler};
use crate::error::{Error, Result};

/// The bindings of a descriptor set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SetShape {
    /// A uniform buffer, and this many textures.
    Textures(u32),
    /// A uniform buffer and a storage buffer.
    Storage,
    /// Two storage buffers: a mesh's vertices and its indices.
    Mesh,
}

impl SetShape {
    /// The type of each binding.
    fn types(self) -> Vec<vk::DescriptorType> {
        use vk::DescriptorType as Type;
        match self {
            Self::Textures(count) => {
                let mut types = vec![Type::UNIFORM_BUFFER];
                types.resize(1 + count as usize, Type::COMBINED_IMAGE_SAMPLER);
                types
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
        let mut all_stages = vk::ShaderStageFlags::VERTEX | vk::ShaderStageFlags::FRAGMENT;
        if device.adapter.has(Feature::GeometryShader) {
            all_stages |= vk::ShaderStageFlags::GEOMETRY;
        }
        if device.adapter.has(Feature::Tessellation) {
            all_stages |= vk::ShaderStageFlags::TESSELLATION_CONTROL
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
                SetShape::Textures(_) => all_stages,
                SetShape::Storage => vk::ShaderStageFlags::FRAGMENT,
                SetShape::Mesh => vk::ShaderStageFlags::VERTEX | vk::ShaderStageFlags::FRAGMENT,
            };
            let mut bindings = Vec::new();
            for (descriptor_type, index) in shape.types().into_iter().zip(0..) {
                let binding = vk::DescriptorSetLayoutBinding::default()
                    .binding(index)
                    .descriptor_type(descriptor_type)
                    .descriptor_count(1)
                    .stage_flags(stages);
                bindings.push(binding);
            }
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
            for &set in &self.sets {
                self.device.raw.destroy_descriptor_set_layout(set, None);
            }
        }
    }
}

/// A combined image sampler.
#[derive(Clone)]
pub struct Binding {
    pub image: Arc<Image>,
    pub sampler: Arc<Sampler>,
}

/// A descriptor set that is written once. Each has a dedicated pool.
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
        Self::allocate_and_write(layout, index, buffer, textures, None)
    }

    pub fn with_storage(
        layout: &Arc<Layout>,
        index: u32,
        buffer: Arc<Buffer>,
        storage: Arc<Buffer>,
    ) -> Result<Arc<Self>> {
        assert!(matches!(layout.shapes[index as usize], SetShape::Storage | SetShape::Mesh));
        let max_bytes = layout.device.adapter.limits.max_storage_buffer_range as usize;
        if buffer.bytes.max(storage.bytes) > max_bytes {
            return Err(Error::Unsupported(format!(
                "the device's shaders cannot read a buffer of over {max_bytes} bytes"
            )));
        }
        Self::allocate_and_write(layout, index, buffer, Vec::new(), Some(storage))
    }

    fn allocate_and_write(
        layout: &Arc<Layout>,
        index: u32,
        buffer: Arc<Buffer>,
        textures: Vec<Binding>,
        storage: Option<Arc<Buffer>>,
    ) -> Result<Arc<Self>> {
        let device = &layout.device.raw;
        let types = layout.shapes[index as usize].types();
        let sizes: Vec<_> =
            types.iter().map(|&ty| vk::DescriptorPoolSize { ty, descriptor_count: 1 }).collect();
        let pool_info = vk::DescriptorPoolCreateInfo::default().max_sets(1).pool_sizes(&sizes);
        // SAFETY: the sizes outlive the call.
        let pool = unsafe { device.create_descriptor_pool(&pool_info, None)? };
        let mut set = Self {
            raw: vk::DescriptorSet::null(),
            index,
            pool,
            buffer,
            textures,
            storage,
            layout: layout.clone(),
        };
        let set_layouts = [layout.sets[index as usize]];
        let info = vk::DescriptorSetAllocateInfo::default()
            .descriptor_pool(pool)
            .set_layouts(&set_layouts);
        // SAFETY: the pool is new, and was sized for this set.
        set.raw = unsafe { device.allocate_descriptor_sets(&info)? }[0];
        set.write(types[0]);
        Ok(Arc::new(set))
    }

    /// `buffer_type` is the type of binding 0.
    fn write(&self, buffer_type: vk::DescriptorType) {
        let whole_buffer = |buffer: &Arc<Buffer>| {
            [vk::DescriptorBufferInfo::default().buffer(buffer.raw).range(vk::WHOLE_SIZE)]
        };
        let buffer_info = whole_buffer(&self.buffer);
        let storage_info = self.storage.as_ref().map(whole_buffer);
        let mut image_infos = Vec::new();
        for texture in &self.textures {
            image_infos.push([vk::DescriptorImageInfo {
                sampler: texture.sampler.raw,
                image_view: texture.image.view,
                image_layout: vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL,
            }]);
        }

        let write = |binding, descriptor_type| {
            vk::WriteDescriptorSet::default()
                .dst_set(self.raw)
                .dst_binding(binding)
                .descriptor_type(descriptor_type)
        };
        let mut writes = vec![write(0, buffer_type).buffer_info(&buffer_info)];
        for (info, binding) in image_infos.iter().zip(1..) {
            writes
                .push(write(binding, vk::DescriptorType::COMBINED_IMAGE_SAMPLER).image_info(info));
        }
        if let Some(info) = &storage_info {
            writes.push(write(1, vk::DescriptorType::STORAGE_BUFFER).buffer_info(info));
        }
        // SAFETY: the constructors assert that the writes match the layout, and nothing uses the
        // set yet.
        unsafe { self.layout.device.raw.update_descriptor_sets(&writes, &[]) };
    }
}

impl Drop for DescriptorSet {
    fn drop(&mut self) {
        // SAFETY: commands keep the set alive while they use it.
        unsafe { self.layout.device.raw.destroy_descriptor_pool(self.pool, None) };
    }
}
