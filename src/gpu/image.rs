//! An image with its memory and one view, and the layouts that it goes through.

use std::sync::Arc;

use ash::vk::{self, AccessFlags2 as Access, ImageLayout as Layout, PipelineStageFlags2 as Stage};
use gpu_allocator::MemoryLocation;
use gpu_allocator::vulkan::Allocation;

use super::Device;
use super::device::Tiling;
use crate::error::{Error, Result};
use crate::scene::Size;

#[derive(Clone, Copy)]
pub struct ImageDescription {
    pub format: vk::Format,
    pub size: Size,
    pub usage: vk::ImageUsageFlags,
    pub levels: u32,
    /// With more than one layer, the view is an array.
    pub layers: u32,
    pub samples: u32,
    /// The view swizzles red into green and blue.
    pub is_grey: bool,
}

impl ImageDescription {
    /// One mip level, one layer and one sample per pixel.
    pub fn plain(format: vk::Format, size: Size, usage: vk::ImageUsageFlags) -> Self {
        Self { format, size, usage, levels: 1, layers: 1, samples: 1, is_grey: false }
    }

    pub(super) fn has_stencil(&self) -> bool {
        matches!(self.format, vk::Format::D24_UNORM_S8_UINT | vk::Format::D32_SFLOAT_S8_UINT)
    }

    pub(super) fn subresource_range(&self) -> vk::ImageSubresourceRange {
        let is_depth = self.usage.contains(vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT);
        let aspect = if !is_depth {
            vk::ImageAspectFlags::COLOR
        } else if self.has_stencil() {
            vk::ImageAspectFlags::DEPTH | vk::ImageAspectFlags::STENCIL
        } else {
            vk::ImageAspectFlags::DEPTH
        };
        vk::ImageSubresourceRange::default()
            .aspect_mask(aspect)
            .level_count(self.levels)
            .layer_count(self.layers)
    }
}

/// What an image is being used for, which fixes its layout and what a barrier must wait on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    /// Its contents are to be discarded, once all earlier work has finished.
    Undefined,
    TransferDst,
    TransferSrc,
    Sampled,
    ColorAttachment,
    DepthAttachment,
    Present,
}

/// One side of an image barrier.
pub(super) struct Scope {
    pub stage: Stage,
    pub access: Access,
    pub layout: Layout,
}

impl Use {
    pub(super) fn scope(self) -> Scope {
        match self {
            Self::Undefined => Scope {
                stage: Stage::ALL_COMMANDS,
                access: Access::MEMORY_WRITE,
                layout: Layout::UNDEFINED,
            },
            Self::TransferDst => Scope {
                stage: Stage::COPY,
                access: Access::TRANSFER_WRITE,
                layout: Layout::TRANSFER_DST_OPTIMAL,
            },
            Self::TransferSrc => Scope {
                stage: Stage::COPY,
                access: Access::TRANSFER_READ,
                layout: Layout::TRANSFER_SRC_OPTIMAL,
            },
            Self::Sampled => Scope {
                stage: Stage::ALL_GRAPHICS,
                access: Access::SHADER_READ,
                layout: Layout::SHADER_READ_ONLY_OPTIMAL,
            },
            Self::ColorAttachment => Scope {
                stage: Stage::COLOR_ATTACHMENT_OUTPUT,
                access: Access::COLOR_ATTACHMENT_READ | Access::COLOR_ATTACHMENT_WRITE,
                layout: Layout::COLOR_ATTACHMENT_OPTIMAL,
            },
            Self::DepthAttachment => Scope {
                stage: Stage::EARLY_FRAGMENT_TESTS | Stage::LATE_FRAGMENT_TESTS,
                access: Access::DEPTH_STENCIL_ATTACHMENT_READ
                    | Access::DEPTH_STENCIL_ATTACHMENT_WRITE,
                layout: Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
            },
            Self::Present => Scope {
                stage: Stage::ALL_COMMANDS,
                access: Access::NONE,
                layout: Layout::PRESENT_SRC_KHR,
            },
        }
    }
}

pub struct Image {
    pub(super) raw: vk::Image,
    pub(super) view: vk::ImageView,
    /// None for an image that a swapchain owns.
    allocation: Option<Allocation>,
    pub description: ImageDescription,
    device: Arc<Device>,
}

impl Image {
    /// Capture tools show the image under `name`.
    pub fn new(
        device: &Arc<Device>,
        name: &str,
        description: ImageDescription,
    ) -> Result<Arc<Self>> {
        let size = description.size;
        let limits = &device.adapter.limits;
        let mut max_side = limits.max_image_dimension2_d;
        // Only sampled images are uploaded; every other image is an attachment.
        if !description.usage.contains(vk::ImageUsageFlags::TRANSFER_DST) {
            max_side =
                max_side.min(limits.max_framebuffer_width).min(limits.max_framebuffer_height);
        }
        if size.area() == 0 || size.width.max(size.height) > max_side {
            return Err(Error::Unsupported(format!(
                "an image of {size} is outside this device's limit of {max_side} per side"
            )));
        }
        let info = vk::ImageCreateInfo::default()
            .image_type(vk::ImageType::TYPE_2D)
            .format(description.format)
            .extent(super::extent(size).into())
            .mip_levels(description.levels)
            .array_layers(description.layers)
            .samples(vk::SampleCountFlags::from_raw(description.samples))
            .usage(description.usage);
        // SAFETY: the size was checked, and callers ask the adapter about formats and sample
        // counts. The memory is fresh and meets the image's requirements; on failure `Drop`
        // cleans up.
        let image = unsafe {
            let raw = device.raw.create_image(&info, None)?;
            let allocation = Some(Allocation::default());
            let mut image = Self {
                raw,
                view: vk::ImageView::null(),
                allocation,
                description,
                device: device.clone(),
            };
            let requirements = device.raw.get_image_memory_requirements(raw);
            let memory = device.allocate(requirements, MemoryLocation::GpuOnly, Tiling::Optimal)?;
            let memory = image.allocation.insert(memory);
            device.raw.bind_image_memory(raw, memory.memory(), memory.offset())?;
            image
        };
        image.with_view(name)
    }

    /// The swapchain must outlive every use of the result.
    #[cfg(feature = "viewer")]
    pub(super) fn of_swapchain(
        device: &Arc<Device>,
        raw: vk::Image,
        description: ImageDescription,
    ) -> Result<Arc<Self>> {
        Self {
            raw,
            view: vk::ImageView::null(),
            allocation: None,
            description,
            device: device.clone(),
        }
        .with_view("swapchain")
    }

    fn with_view(mut self, name: &str) -> Result<Arc<Self>> {
        self.device.labels.name(self.raw, name);
        let view_type = if self.description.layers > 1 {
            vk::ImageViewType::TYPE_2D_ARRAY
        } else {
            vk::ImageViewType::TYPE_2D
        };
        let swizzle = if self.description.is_grey {
            vk::ComponentSwizzle::R
        } else {
            vk::ComponentSwizzle::IDENTITY
        };
        let info = vk::ImageViewCreateInfo::default()
            .components(vk::ComponentMapping::default().g(swizzle).b(swizzle))
            .image(self.raw)
            .view_type(view_type)
            .format(self.description.format)
            .subresource_range(self.description.subresource_range());
        // SAFETY: the image has its memory, and the view has the image's format and range.
        self.view = unsafe { self.device.raw.create_image_view(&info, None)? };
        Ok(Arc::new(self))
    }
}

impl Drop for Image {
    fn drop(&mut self) {
        // SAFETY: commands and descriptor sets keep the image alive while they use it.
        unsafe {
            self.device.raw.destroy_image_view(self.view, None);
            if let Some(allocation) = self.allocation.take() {
                self.device.raw.destroy_image(self.raw, None);
                self.device.free(allocation);
            }
        }
    }
}
