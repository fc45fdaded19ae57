//! What the driver's compiler says of a pipeline: VK_KHR_pipeline_executable_properties.

use std::ffi::CStr;

use ash::{khr, vk};

use super::Pipeline;
use crate::error::{Error, Result};

/// One program of a pipeline. A driver may merge stages into one, or add helpers of its own.
pub struct Executable {
    pub name: String,
    pub stages: vk::ShaderStageFlags,
    pub statistics: Vec<Named<f64>>,
    /// From the first intermediate form to the last, which is the machine's code where offered.
    pub listings: Vec<Named<String>>,
}

pub struct Named<T> {
    pub name: String,
    pub value: T,
}

fn text<E>(name: Result<&CStr, E>) -> String {
    name.unwrap_or_default().to_string_lossy().into_owned()
}

impl Pipeline {
    pub fn executables(&self) -> Result<Vec<Executable>> {
        if !self.captured {
            return Err(Error::Unsupported("the device does not report compiled cost".into()));
        }
        let device = &self.layout.device;
        let extension =
            khr::pipeline_executable_properties::Device::new(&device.instance.raw, &device.raw);
        // SAFETY: `captured` means that the extension is enabled and the pipeline has the flags.
        let programs = unsafe {
            extension.get_pipeline_executable_properties(
                &vk::PipelineInfoKHR::default().pipeline(self.raw),
            )?
        };
        let executable = |(program, index): (&vk::PipelineExecutablePropertiesKHR, u32)| {
            let info =
                vk::PipelineExecutableInfoKHR::default().pipeline(self.raw).executable_index(index);
            // SAFETY: as above, and the index is one that the driver listed.
            let statistics = unsafe { extension.get_pipeline_executable_statistics(&info)? };
            Ok(Executable {
                name: text(program.name_as_c_str()),
                stages: program.stages,
                statistics: statistics.iter().map(statistic).collect(),
                listings: listings(&extension, &info)?,
            })
        };
        programs.iter().zip(0..).map(executable).collect()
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
    Named { name: text(statistic.name_as_c_str()), value }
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
    let named =
        |(listing, buffer): (&vk::PipelineExecutableInternalRepresentationKHR, &Vec<u8>)| Named {
            name: text(listing.name_as_c_str()),
            value: text(CStr::from_bytes_until_nul(buffer)),
        };
    Ok(listings
        .iter()
        .zip(&buffers)
        .filter(|(listing, _)| listing.is_text != 0)
        .map(named)
        .collect())
}
