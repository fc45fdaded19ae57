//! Physical devices: their properties, the features that they lack, and the choice between them.

use std::ffi::CStr;

use ash::{khr, vk};

use super::capabilities::ShaderFeatures;
use super::instance::no_driver;
use super::{Instance, lossy_string};
use crate::error::{Error, Result};
use crate::mode::{Choice, choices};

choices! {
    /// In order of preference.
    pub DeviceKind {
        Discrete "discrete" "A graphics card",
        Integrated "integrated" "A GPU that shares the CPU's memory",
        Virtual "virtual" "A GPU in a virtual machine",
        Other "other" "Any other kind of device",
        Cpu "cpu" "A software renderer: its times say nothing about any GPU",
    }
}

choices! {
    /// Something that a device may lack.
    pub Feature {
        GeometryShader "geometry-shader"
            "Without it, geometry-shader tangent frames and --displace geometry are skipped",
        Tessellation "tessellation"
            "Without it, --displace tessellation is skipped. --pipeline visibility needs this or \
             geometry-shader",
        Bc "bc" "Without it, compressed textures are decoded before upload",
        Timestamps "timestamps" "Without them, nothing can be timed",
        Statistics "statistics" "Without them, shader invocations are not counted",
        Anisotropy "anisotropy" "Without it, --anisotropy above 1 is skipped",
        Unorm16 "unorm16"
            "Without filtering of 16-bit UNORM, heights are uploaded as half floats",
        Float16 "float16"
            "Without it, --half is skipped, and a custom shader cannot use 16-bit floats",
        FloatDepth "float-depth" "Without it, depth has 24 bits, or 16",
        FragmentStores "fragment-stores"
            "Without them, the texture bytes read per pixel are not counted",
        CompiledCost "compiled-cost" "Without it, isa needs --gpu",
    }
}

const UNORM16_FORMATS: [vk::Format; 3] =
    [vk::Format::R16_UNORM, vk::Format::R16G16_UNORM, vk::Format::R16G16B16A16_UNORM];

pub struct Adapter {
    pub(super) raw: vk::PhysicalDevice,
    /// The first graphics queue family.
    pub(super) queue_family: Option<u32>,
    pub(super) timestamp_bits: u32,
    pub(super) extensions: Vec<vk::ExtensionProperties>,
    pub index: usize,
    pub name: String,
    pub kind: DeviceKind,
    pub driver: String,
    pub is_lavapipe: bool,
    pub api_version: u32,
    pub limits: vk::PhysicalDeviceLimits,
    pub lacks: Vec<Feature>,
    pub depth_format: vk::Format,
    pub depth_stencil_format: vk::Format,
    pub(super) shader_features: ShaderFeatures,
}

impl Adapter {
    /// Lists every device. Each is treated as lacking the `masked` features.
    pub fn all(instance: &Instance, masked: &[Feature]) -> Result<Vec<Self>> {
        // SAFETY: the instance is alive.
        let devices = unsafe { instance.raw.enumerate_physical_devices() }.map_err(no_driver)?;
        if devices.is_empty() {
            return Err(no_driver("the loader lists no device"));
        }
        devices
            .into_iter()
            .enumerate()
            .map(|(index, raw)| Self::new(&instance.raw, raw, index, masked))
            .collect()
    }

    fn new(
        instance: &ash::Instance,
        raw: vk::PhysicalDevice,
        index: usize,
        masked: &[Feature],
    ) -> Result<Self> {
        // SAFETY: `raw` came from this instance.
        let properties = unsafe { instance.get_physical_device_properties(raw) };
        let has_vulkan_1_2 = properties.api_version >= vk::API_VERSION_1_2;
        let mut driver = vk::PhysicalDeviceDriverProperties::default();
        if has_vulkan_1_2 {
            let mut chain = vk::PhysicalDeviceProperties2::default().push_next(&mut driver);
            // SAFETY: `raw` came from this instance, and Vulkan 1.2 has the driver's properties.
            unsafe { instance.get_physical_device_properties2(raw, &mut chain) };
        }
        // SAFETY: `raw` came from this instance.
        let families = unsafe { instance.get_physical_device_queue_family_properties(raw) };
        // SAFETY: as above.
        let features = unsafe { instance.get_physical_device_features(raw) };
        // SAFETY: as above.
        let extensions = unsafe { instance.enumerate_device_extension_properties(raw)? };

        let family = families
            .iter()
            .position(|family| family.queue_flags.contains(vk::QueueFlags::GRAPHICS));
        let driver_name = lossy_string(driver.driver_name_as_c_str());
        let driver_info = lossy_string(driver.driver_info_as_c_str());
        let mut adapter = Self {
            raw,
            queue_family: family.map(|family| family as u32),
            timestamp_bits: family.map_or(0, |family| families[family].timestamp_valid_bits),
            extensions,
            index,
            name: lossy_string(properties.device_name_as_c_str()),
            kind: match properties.device_type {
                vk::PhysicalDeviceType::DISCRETE_GPU => DeviceKind::Discrete,
                vk::PhysicalDeviceType::INTEGRATED_GPU => DeviceKind::Integrated,
                vk::PhysicalDeviceType::VIRTUAL_GPU => DeviceKind::Virtual,
                vk::PhysicalDeviceType::CPU => DeviceKind::Cpu,
                _ => DeviceKind::Other,
            },
            is_lavapipe: driver.driver_id == vk::DriverId::MESA_LLVMPIPE,
            driver: format!("{driver_name} {driver_info}").trim().into(),
            api_version: properties.api_version,
            limits: properties.limits,
            lacks: Vec::new(),
            depth_format: vk::Format::UNDEFINED,
            depth_stencil_format: vk::Format::UNDEFINED,
            shader_features: ShaderFeatures::default(),
        };
        if has_vulkan_1_2 {
            adapter.shader_features = ShaderFeatures::query(instance, raw);
        }
        for &feature in Feature::ALL {
            if !adapter.supports(instance, &features, feature) || masked.contains(&feature) {
                adapter.lacks.push(feature);
            }
        }
        adapter.shader_features.float16 = adapter.has(Feature::Float16);
        adapter.depth_format = adapter.choose_depth_format(instance);
        adapter.depth_stencil_format = adapter.choose_depth_stencil_format(instance);
        Ok(adapter)
    }

    /// Whether the device itself has a feature, masked or not.
    fn supports(
        &self,
        instance: &ash::Instance,
        features: &vk::PhysicalDeviceFeatures,
        feature: Feature,
    ) -> bool {
        match feature {
            Feature::Float16 => self.shader_features.float16,
            Feature::GeometryShader => features.geometry_shader != 0,
            Feature::Tessellation => features.tessellation_shader != 0,
            Feature::Bc => features.texture_compression_bc != 0,
            Feature::Timestamps => self.timestamp_bits > 0 && self.limits.timestamp_period > 0.0,
            Feature::Statistics => features.pipeline_statistics_query != 0,
            Feature::Anisotropy => features.sampler_anisotropy != 0,
            Feature::Unorm16 => UNORM16_FORMATS.iter().all(|&format| {
                self.format_features(instance, format)
                    .contains(vk::FormatFeatureFlags::SAMPLED_IMAGE_FILTER_LINEAR)
            }),
            Feature::FloatDepth => self.supports_depth_format(instance, vk::Format::D32_SFLOAT),
            Feature::FragmentStores => features.fragment_stores_and_atomics != 0,
            Feature::CompiledCost => self.offers(khr::pipeline_executable_properties::NAME),
        }
    }

    fn format_features(
        &self,
        instance: &ash::Instance,
        format: vk::Format,
    ) -> vk::FormatFeatureFlags {
        // SAFETY: only `new` leads here, with the instance that the device came from.
        let properties =
            unsafe { instance.get_physical_device_format_properties(self.raw, format) };
        properties.optimal_tiling_features
    }

    fn supports_depth_format(&self, instance: &ash::Instance, format: vk::Format) -> bool {
        self.format_features(instance, format)
            .contains(vk::FormatFeatureFlags::DEPTH_STENCIL_ATTACHMENT)
    }

    /// Vulkan guarantees one of the first two formats. Masking the first may leave only the third.
    fn choose_depth_format(&self, instance: &ash::Instance) -> vk::Format {
        if self.has(Feature::FloatDepth) {
            vk::Format::D32_SFLOAT
        } else if self.supports_depth_format(instance, vk::Format::X8_D24_UNORM_PACK32) {
            vk::Format::X8_D24_UNORM_PACK32
        } else {
            vk::Format::D16_UNORM
        }
    }

    /// Vulkan guarantees one of these two formats.
    fn choose_depth_stencil_format(&self, instance: &ash::Instance) -> vk::Format {
        let unorm = vk::Format::D24_UNORM_S8_UINT;
        let float = vk::Format::D32_SFLOAT_S8_UINT;
        let uses_float = !self.supports_depth_format(instance, unorm)
            || (self.supports_depth_format(instance, float) && self.has(Feature::FloatDepth));
        if uses_float { float } else { unorm }
    }

    pub(super) fn offers(&self, extension: &CStr) -> bool {
        self.extensions.iter().any(|offered| offered.extension_name_as_c_str() == Ok(extension))
    }

    pub fn has(&self, feature: Feature) -> bool {
        !self.lacks.contains(&feature)
    }

    /// Whether a fragment shader can read `gl_PrimitiveID`.
    pub fn has_primitive_id(&self) -> bool {
        self.has(Feature::GeometryShader) || self.has(Feature::Tessellation)
    }

    /// Whether Vulkan is layered on another API, as MoltenVK is on Metal.
    pub fn is_layered(&self) -> bool {
        self.offers(ash::khr::portability_subset::NAME)
    }

    /// Whether a user's SPIR-V module may declare this capability.
    pub fn allows(&self, capability: spirv::Capability, is_fragment: bool) -> bool {
        match capability {
            spirv::Capability::Geometry if is_fragment => self.has_primitive_id(),
            spirv::Capability::Geometry => self.has(Feature::GeometryShader),
            spirv::Capability::Tessellation => self.has(Feature::Tessellation),
            _ => self.shader_features.allows(capability, is_fragment),
        }
    }

    pub fn vulkan_version(&self) -> String {
        format!(
            "{}.{}",
            vk::api_version_major(self.api_version),
            vk::api_version_minor(self.api_version)
        )
    }

    /// Why relievo cannot run on this device, or `None` if it can.
    pub fn unusable(&self) -> Option<String> {
        if self.api_version < vk::API_VERSION_1_3 {
            return Some(format!("it has Vulkan {}, and 1.3 is needed", self.vulkan_version()));
        }
        if self.queue_family.is_none() {
            return Some("it has no graphics queue, or none that can present to the window".into());
        }
        None
    }

    /// Whether `wanted` is this device's index, or part of its name.
    fn matches(&self, wanted: &str, device_count: usize) -> bool {
        match wanted.parse::<usize>() {
            // A larger number is part of a name, as in 780M.
            Ok(index) if index < device_count || index < 10 => self.index == index,
            _ => self.name.to_lowercase().contains(&wanted.to_lowercase()),
        }
    }

    /// Picks a device by its index or part of its name, or else the most capable kind of device.
    pub fn choose(adapters: &[Self], wanted: Option<&str>) -> Result<usize> {
        let matches =
            |adapter: &&Self| wanted.is_none_or(|wanted| adapter.matches(wanted, adapters.len()));
        let rank = |adapter: &&Self| (adapter.unusable().is_some(), adapter.kind as u8);
        let Some(best) = adapters.iter().filter(matches).min_by_key(rank) else {
            let names: Vec<_> = adapters
                .iter()
                .map(|adapter| format!("{} ({})", adapter.index, adapter.name))
                .collect();
            return Err(Error::Failed(format!(
                "no device matches '{}'; there are: {}",
                wanted.unwrap_or_default(),
                names.join(", ")
            )));
        };
        match best.unusable() {
            Some(reason) => {
                Err(Error::Unsupported(format!("{} cannot be used: {reason}", best.name)))
            }
            None => Ok(best.index),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_usable_gpu_is_preferred_unless_another_is_named() {
        let specs = [
            ("llvmpipe", DeviceKind::Cpu, 3),
            ("Old 680", DeviceKind::Discrete, 1),
            ("Radeon 780M", DeviceKind::Integrated, 3),
        ];
        let adapter = |(index, (name, kind, minor)): (usize, (&str, DeviceKind, u32))| Adapter {
            raw: vk::PhysicalDevice::null(),
            queue_family: Some(0),
            timestamp_bits: 64,
            extensions: Vec::new(),
            index,
            name: name.into(),
            kind,
            driver: String::new(),
            is_lavapipe: false,
            api_version: vk::make_api_version(0, 1, minor, 0),
            limits: Default::default(),
            lacks: Vec::new(),
            depth_format: vk::Format::UNDEFINED,
            depth_stencil_format: vk::Format::UNDEFINED,
            shader_features: ShaderFeatures::default(),
        };
        let adapters: Vec<_> = specs.into_iter().enumerate().map(adapter).collect();
        let choose = |wanted| Adapter::choose(&adapters, wanted).ok();
        assert_eq!(
            [None, Some("LLVM"), Some("0"), Some("780")].map(choose),
            [2, 0, 0, 2].map(Some)
        );
        assert_eq!([Some("old"), Some("7")].map(choose), [None, None]);
    }
}
