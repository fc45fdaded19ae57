//! The compiler's statistics and disassembly, from VK_KHR_pipeline_executable_properties.

use std::ffi::CStr;

use ash::{khr, vk};

use super::{Pipeline, lossy_string};
use crate::error::{Error, Result};

/// One program of a pipeline. A driver may merge stages into one, or add helper programs.
pub struct Executable {
    pub name: String,
    pub stages: vk::ShaderStageFlags,
    pub statistics: Vec<Named<f64>>,
    /// The internal representations, in order. The last is the machine code, if the driver has it.
    pub listings: Vec<Named<String>>,
}

pub struct Named<T> {
    pub name: String,
    pub value: T,
}

impl Pipeline {
    pub fn executables(&self) -> Result<Vec<Executable>> {
        if !self.has_statistics {
            return Err(Error::Unsupported("the device does not report compiled cost".into()));
        }
        let device = &self.layout.device;
        let extension =
            khr::pipeline_executable_properties::Device::new(&device.instance.raw, &device.raw);
        // SAFETY: `has_statistics` means that the extension is enabled, and that the pipeline was
        // created with the capture flags.
        let programs = unsafe {
            extension.get_pipeline_executable_properties(
                &vk::PipelineInfoKHR::default().pipeline(self.raw),
            )?
        };
        let mut executables = Vec::new();
        for (program, index) in programs.iter().zip(0..) {
            let info =
                vk::PipelineExecutableInfoKHR::default().pipeline(self.raw).executable_index(index);
            // SAFETY: as above, and the index is one that the driver listed.
            let statistics = unsafe { extension.get_pipeline_executable_statistics(&info)? };
            executables.push(Executable {
                name: lossy_string(program.name_as_c_str()),
                stages: program.stages,
                statistics: statistics.iter().map(statistic).collect(),
                listings: listings(&extension, &info)?,
            });
        }
        Ok(executables)
    }
}

fn statistic(statistic: &vk::PipelineExecutableStatisticKHR) -> Named<f64> {
    use vk::PipelineExecutableStatisticFormatKHR as Format;
    // SAFETY: the format says which member of the union the driver wrote.
    let value = unsafe {
        match statistic.format {
            Format::BOOL32 => statistic.value.b32.into(),
            Format::INT64 => statistic.value.i64 as f64,
            Format::UINT64 => statistic.value.u64 as f64,
            _ => statistic.value.f64,
        }
    };
    Named { name: lossy_string(statistic.name_as_c_str()), value }
}

fn listings(
    extension: &khr::pipeline_executable_properties::Device,
    info: &vk::PipelineExecutableInfoKHR,
) -> Result<Vec<Named<String>>> {
    // SAFETY: `info` names a captured executable. With no data pointers this asks for sizes only.
    let mut listings = unsafe { extension.get_pipeline_executable_internal_representations(info)? };
    let mut buffers: Vec<_> =
        listings.iter().map(|listing| vec![0u8; listing.data_size.max(1)]).collect();
    for (listing, buffer) in listings.iter_mut().zip(&mut buffers) {
        listing.p_data = buffer.as_mut_ptr().cast();
    }
    let mut count = listings.len() as u32;
    // SAFETY: there are `count` entries, each with a buffer of the size that it states.
    let result = unsafe {
        (extension.fp().get_pipeline_executable_internal_representations_khr)(
            extension.device(),
            info,
            &mut count,
            listings.as_mut_ptr(),
        )
    };
    if result != vk::Result::INCOMPLETE {
        result.result()?;
    }
    let mut texts = Vec::new();
    for (listing, buffer) in listings.iter().zip(&buffers) {
        if listing.is_text != 0 {
            texts.push(Named {
                name: lossy_string(listing.name_as_c_str()),
                value: lossy_string(CStr::from_bytes_until_nul(buffer)),
            });
        }
    }
    Ok(texts)
}
