//! Owning wrappers over ash that clean up on drop. All of the crate's `unsafe` is here.
//!
//! Every object holds its [`Device`], and [`Commands`] holds every object that it records until
//! the GPU has finished with it, so nothing can be destroyed while in use.
#![allow(unsafe_code)]

mod adapter;
mod buffer;
mod cache_flush;
mod capabilities;
mod commands;
mod depth_stencil;
mod descriptor;
mod device;
mod drawing;
#[cfg(all(target_os = "linux", feature = "cli"))]
mod embedded_shim;
mod image;
mod instance;
// A separate library. It is declared here only so that rustfmt and clippy check it.
#[cfg(all(target_os = "linux", clippy))]
mod intel_shim;
mod labels;
mod loader;
#[cfg(feature = "viewer")]
mod overlay;
mod pipeline;
mod query;
mod recorder;
mod render_pass;
mod replay;
mod sampler;
mod statistics;
#[cfg(feature = "viewer")]
mod surface;
#[cfg(feature = "viewer")]
mod swapchain;
mod transfer;
pub mod validation;

pub use adapter::{Adapter, DeviceKind, Feature};
pub use buffer::Buffer;
pub use cache_flush::CacheFlusher;
pub use commands::Commands;
pub use depth_stencil::{DepthAttachment, DepthStencilState, StencilTest};
pub use descriptor::{Binding, DescriptorSet, Layout, SetShape};
pub use device::{Device, DeviceOptions};
pub use drawing::Drawing;
#[cfg(all(target_os = "linux", feature = "cli"))]
pub use embedded_shim::write_intel_shim;
pub use image::{Image, ImageDescription, Use};
pub use instance::Instance;
#[cfg(feature = "viewer")]
pub use overlay::Overlay;
pub use pipeline::{Pipeline, PipelineDescription, Shader, VertexInput};
pub use query::{Clock, Invocations, Queries};
pub use recorder::Recorder;
pub use render_pass::{AttachmentOps, Attachments};
pub use replay::Replay;
pub use sampler::{Sampler, SamplerDescription};
pub use statistics::Executable;
#[cfg(feature = "viewer")]
pub use surface::WindowSurface;
#[cfg(feature = "viewer")]
pub use swapchain::{PresentMode, Swapchain, is_srgb};

use std::ffi::CStr;

use ash::vk;

use crate::error::Error;
use crate::scene::Size;

impl From<vk::Result> for Error {
    fn from(result: vk::Result) -> Self {
        match result {
            vk::Result::ERROR_OUT_OF_DEVICE_MEMORY | vk::Result::ERROR_OUT_OF_HOST_MEMORY => {
                Self::out_of_memory()
            }
            vk::Result::ERROR_DEVICE_LOST => Self::device_lost(),
            other => Self::Failed(format!("a Vulkan call failed: {other} ({other:?})")),
        }
    }
}

impl From<gpu_allocator::AllocationError> for Error {
    fn from(error: gpu_allocator::AllocationError) -> Self {
        match error {
            gpu_allocator::AllocationError::OutOfMemory => Self::out_of_memory(),
            other => Self::Failed(format!("device memory could not be allocated: {other}")),
        }
    }
}

fn extent(size: Size) -> vk::Extent2D {
    vk::Extent2D { width: size.width, height: size.height }
}

/// A string from the driver. One that has no terminator becomes empty.
fn lossy_string<E>(text: Result<&CStr, E>) -> String {
    text.unwrap_or_default().to_string_lossy().into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::ErrorKind;

    #[test]
    fn exhaustion_and_loss_say_what_to_do() {
        let text = |error: Error| error.to_string();
        assert!(text(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY.into()).contains("out of memory; try"));
        assert!(
            text(gpu_allocator::AllocationError::OutOfMemory.into()).contains("out of memory; try")
        );
        assert!(text(vk::Result::ERROR_DEVICE_LOST.into()).contains("device was lost"));
    }

    #[test]
    fn a_caller_can_match_exhaustion_and_loss() {
        let kind = |result: vk::Result| Error::from(result).kind();
        assert_eq!(kind(vk::Result::ERROR_OUT_OF_HOST_MEMORY), ErrorKind::OutOfMemory);
        assert_eq!(kind(vk::Result::ERROR_DEVICE_LOST), ErrorKind::DeviceLost);
        assert_eq!(kind(vk::Result::ERROR_UNKNOWN), ErrorKind::Other);
    }
}
