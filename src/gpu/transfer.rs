//! Staged copies between the host and device memory.

use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags as Usage};
use gpu_allocator::MemoryLocation;

use super::{Buffer, Commands, Image, ImageDescription, Use};
use crate::error::Result;
use crate::scene::Size;

/// A multiple of every texel and block size, and of 4.
const ALIGNMENT: usize = 16;

fn region(offset: usize, size: Size, level: u32, layers: u32) -> vk::BufferImageCopy {
    let subresource = vk::ImageSubresourceLayers::default()
        .aspect_mask(vk::ImageAspectFlags::COLOR)
        .mip_level(level)
        .layer_count(layers);
    vk::BufferImageCopy::default()
        .buffer_offset(offset as u64)
        .image_subresource(subresource)
        .image_extent(super::extent(size).into())
}

impl Commands {
    /// A staging buffer with the parts one after another, each aligned.
    fn stage(&self, parts: &[&[u8]]) -> Result<Arc<Buffer>> {
        let bytes = parts.iter().map(|part| part.len().next_multiple_of(ALIGNMENT)).sum();
        let mut staging =
            Buffer::new(&self.device, bytes, Usage::TRANSFER_SRC, MemoryLocation::CpuToGpu)?;
        let mut rest = staging.mapped_mut()?;
        for part in parts {
            rest[..part.len()].copy_from_slice(part);
            rest = &mut rest[part.len().next_multiple_of(ALIGNMENT)..];
        }
        Ok(Arc::new(staging))
    }

    fn readback_buffer(&self, bytes: usize) -> Result<Arc<Buffer>> {
        Buffer::new(&self.device, bytes, Usage::TRANSFER_DST, MemoryLocation::GpuToCpu)
            .map(Arc::new)
    }

    /// `bytes` must not be empty.
    pub fn upload_buffer(&mut self, bytes: &[u8], usage: Usage) -> Result<Arc<Buffer>> {
        let staging = self.stage(&[bytes])?;
        let buffer = Buffer::new(
            &self.device,
            bytes.len(),
            usage | Usage::TRANSFER_DST,
            MemoryLocation::GpuOnly,
        )
        .map(Arc::new)?;
        self.copy(&staging, &buffer)?;
        Ok(buffer)
    }

    pub fn download_buffer<T: bytemuck::Pod>(&mut self, buffer: &Arc<Buffer>) -> Result<Vec<T>> {
        let staging = self.readback_buffer(buffer.bytes)?;
        self.copy(buffer, &staging)?;
        Ok(bytemuck::pod_collect_to_vec(staging.mapped()?))
    }

    /// Copies as many bytes as both buffers hold. The copy is ordered with all work before and
    /// after it, and with the host's reads.
    fn copy(&mut self, from: &Arc<Buffer>, to: &Arc<Buffer>) -> Result<()> {
        self.run(|recorder| {
            recorder.hold(from);
            recorder.hold(to);
            recorder.barrier();
            let whole = vk::BufferCopy::default().size(from.bytes.min(to.bytes) as u64);
            // SAFETY: both buffers are held, and hold at least this many bytes.
            unsafe { recorder.device.cmd_copy_buffer(recorder.raw, from.raw, to.raw, &[whole]) };
            recorder.barrier();
            recorder.memory_barrier(vk::PipelineStageFlags2::HOST, vk::AccessFlags2::HOST_READ);
            Ok(())
        })
    }

    /// Uploads a sampled image. Each of `levels` holds all its layers, tightly packed in `format`.
    pub fn upload_image(
        &mut self,
        name: &str,
        format: vk::Format,
        size: Size,
        layers: u32,
        is_grey: bool,
        levels: &[Vec<u8>],
    ) -> Result<Arc<Image>> {
        let usage = vk::ImageUsageFlags::SAMPLED | vk::ImageUsageFlags::TRANSFER_DST;
        let description = ImageDescription {
            levels: levels.len() as u32,
            layers,
            is_grey,
            ..ImageDescription::plain(format, size, usage)
        };
        let image = Image::new(&self.device, name, description)?;
        let staging = self.stage(&levels.iter().map(Vec::as_slice).collect::<Vec<_>>())?;
        let mut regions = Vec::new();
        let mut offset = 0;
        for (bytes, level) in levels.iter().zip(0..) {
            regions.push(region(offset, size.level(level), level, layers));
            offset += bytes.len().next_multiple_of(ALIGNMENT);
        }
        self.run(|recorder| {
            recorder.hold(&staging);
            recorder.transition(&image, Use::Undefined, Use::TransferDst);
            let layout = Use::TransferDst.scope().layout;
            // SAFETY: both are held, and each region is one whole level of the staged bytes.
            unsafe {
                recorder.device.cmd_copy_buffer_to_image(
                    recorder.raw,
                    staging.raw,
                    image.raw,
                    layout,
                    &regions,
                )
            };
            recorder.transition(&image, Use::TransferDst, Use::Sampled);
            Ok(())
        })?;
        Ok(image)
    }

    /// The pixels of an image that a pass has just drawn to: four floats each if its format is
    /// `R32G32B32A32_SFLOAT`, and otherwise four bytes.
    pub fn download<T: bytemuck::Pod>(&mut self, image: &Arc<Image>) -> Result<Vec<T>> {
        let ImageDescription { size, format, .. } = image.description;
        let pixel_bytes = if format == vk::Format::R32G32B32A32_SFLOAT { 16 } else { 4 };
        let buffer = self.readback_buffer(size.area() * pixel_bytes)?;
        self.run(|recorder| {
            recorder.hold(&buffer);
            recorder.transition(image, Use::ColorAttachment, Use::TransferSrc);
            let layout = Use::TransferSrc.scope().layout;
            // SAFETY: both are held, and the buffer has room for every pixel.
            unsafe {
                recorder.device.cmd_copy_image_to_buffer(
                    recorder.raw,
                    image.raw,
                    layout,
                    buffer.raw,
                    &[region(0, size, 0, 1)],
                )
            };
            recorder.memory_barrier(vk::PipelineStageFlags2::HOST, vk::AccessFlags2::HOST_READ);
            Ok(())
        })?;
        Ok(bytemuck::pod_collect_to_vec(buffer.mapped()?))
    }
}
