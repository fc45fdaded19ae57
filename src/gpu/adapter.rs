//! Physical devices: what each is and what it lacks.

use std::ffi::CStr;

use ash::{khr, vk};

use super::Instance;
use super::capabilities::ShaderFeatures;
use super::instance::no_driver;
use crate::error::{Error, Result};
use crate::mode::{Choice, choices};

choices! {
    /// In order of preference.
    pub DeviceKind {
        Discrete "discrete" "A graphics card",
        Integrated "integrated" "A GPU that shares the CPU's memory",
        Virtual "virtual" "A GPU in a virtual machine",
        Other "other" "None of the rest",
        Cpu "cpu" "Software: its times say nothing of a GPU",
    }
}

choices! {
    /// Something that a device may lack.
    pub Feature {
        GeometryShader "geometry-shader" "Without it, the geometry frames, --displace geometry and --pipeline visibility are skipped",
        Tessellation "tessellation" "Without it, --displace tessellation is skipped",
        Bc "bc" "Without it, compressed textures are decoded before upload",
        Timestamps "timestamps" "Without them, nothing can be timed",
        Statistics "statistics" "Without them, shader invocations are not counted",
        Anisotropy "anisotropy" "Without it, --anisotropy above 1 is skipped",
        Unorm16 "unorm16" "Without filtering of 16-bit UNORM, heights are uploaded as half floats",
        Float16 "float16" "Without it, --half is skipped, and a shader of your own cannot use 16-bit floats",
        FloatDepth "float-depth" "Without it, depth has 24 bits, or 16",
        FragmentStores "fragment-stores" "Without them, the bytes of texture that a pixel touches are not counted",
        CompiledCost "compiled-cost" "Without it, isa needs --gpu",
    }
}

pub struct Adapter {
    pub(super) raw: vk::PhysicalDevice,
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
    /// Every device, treated as lacking `masked` too.
    pub fn all(instance: &Instance, masked: &[Feature]) -> Result<Vec<Self>> {
        // SAFETY: the instance is alive.
        let devices = match unsafe { instance.raw.enumerate_physical_devices() } {
            Ok(devices) if devices.is_empty() => {
                return Err(no_driver("the loader lists no device"));
            }
            listed => listed.map_err(no_driver)?,
        };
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
        let mut driver = vk::PhysicalDeviceDriverProperties::default();
        // SAFETY: `raw` came from this instance, and the driver's name is asked for only from
        // a version that has it.
        let (properties, features, families, extensions) = unsafe {
            let properties = instance.get_physical_device_properties(raw);
            if properties.api_version >= vk::API_VERSION_1_2 {
                instance.get_physical_device_properties2(
                    raw,
                    &mut vk::PhysicalDeviceProperties2::default().push_next(&mut driver),
                );
            }
            let families = instance.get_physical_device_queue_family_properties(raw);
            (
                properties,
                instance.get_physical_device_features(raw),
                families,
                instance.enumerate_device_extension_properties(raw)?,
            )
        };
        let can = |format, feature| {
            // SAFETY: `raw` came from this instance.
            let properties = unsafe { instance.get_physical_device_format_properties(raw, format) };
            properties.optimal_tiling_features.contains(feature)
        };
        let filters = |format| can(format, vk::FormatFeatureFlags::SAMPLED_IMAGE_FILTER_LINEAR);
        let is_depth = |format| can(format, vk::FormatFeatureFlags::DEPTH_STENCIL_ATTACHMENT);
        let family = families
            .iter()
            .position(|family| family.queue_flags.contains(vk::QueueFlags::GRAPHICS));
        let text = |text: Result<&CStr, _>| text.unwrap_or_default().to_string_lossy().into_owned();
        let mut adapter = Self {
            raw,
            queue_family: family.map(|family| family as u32),
            timestamp_bits: family.map_or(0, |family| families[family].timestamp_valid_bits),
            extensions,
            index,
            name: text(properties.device_name_as_c_str()),
            kind: match properties.device_type {
                vk::PhysicalDeviceType::DISCRETE_GPU => DeviceKind::Discrete,
                vk::PhysicalDeviceType::INTEGRATED_GPU => DeviceKind::Integrated,
                vk::PhysicalDeviceType::VIRTUAL_GPU => DeviceKind::Virtual,
                vk::PhysicalDeviceType::CPU => DeviceKind::Cpu,
                _ => DeviceKind::Other,
            },
            is_lavapipe: driver.driver_id == vk::DriverId::MESA_LLVMPIPE,
            driver: format!(
                "{} {}",
                text(driver.driver_name_as_c_str()),
                text(driver.driver_info_as_c_str())
            )
            .trim()
            .into(),
            api_version: properties.api_version,
            limits: properties.limits,
            lacks: Vec::new(),
            depth_format: vk::Format::UNDEFINED,
            depth_stencil_format: vk::Format::UNDEFINED,
            shader_features: ShaderFeatures::default(),
        };
        if adapter.api_version >= vk::API_VERSION_1_2 {
            adapter.shader_features = ShaderFeatures::query(instance, raw);
        }
        let has = |feature| match feature {
            Feature::Float16 => adapter.shader_features.float16,
            Feature::GeometryShader => features.geometry_shader != 0,
            Feature::Tessellation => features.tessellation_shader != 0,
            Feature::Bc => features.texture_compression_bc != 0,
            Feature::Timestamps => {
                adapter.timestamp_bits > 0 && properties.limits.timestamp_period > 0.0
            }
            Feature::Statistics => features.pipeline_statistics_query != 0,
            Feature::Anisotropy => features.sampler_anisotropy != 0,
            Feature::Unorm16 => {
                [vk::Format::R16_UNORM, vk::Format::R16G16_UNORM, vk::Format::R16G16B16A16_UNORM]
                    .into_iter()
                    .all(filters)
            }
            Feature::FloatDepth => is_depth(vk::Format::D32_SFLOAT),
            Feature::FragmentStores => features.fragment_stores_and_atomics != 0,
            Feature::CompiledCost => adapter.offers(khr::pipeline_executable_properties::NAME),
        };
        adapter.lacks = Feature::ALL
            .iter()
            .copied()
            .filter(|&feature| !has(feature) || masked.contains(&feature))
            .collect();
        adapter.shader_features.float16 = adapter.has(Feature::Float16);
        // Vulkan promises one of the first two. Masking the first may leave only the third.
        adapter.depth_format = match adapter.has(Feature::FloatDepth) {
            true => vk::Format::D32_SFLOAT,
            false if is_depth(vk::Format::X8_D24_UNORM_PACK32) => vk::Format::X8_D24_UNORM_PACK32,
            false => vk::Format::D16_UNORM,
        };
        // Vulkan promises one of these two.
        let [fixed, float] = [vk::Format::D24_UNORM_S8_UINT, vk::Format::D32_SFLOAT_S8_UINT];
        let takes_float = !is_depth(fixed) || (is_depth(float) && adapter.has(Feature::FloatDepth));
        adapter.depth_stencil_format = if takes_float { float } else { fixed };
        Ok(adapter)
    }

    pub(super) fn offers(&self, extension: &CStr) -> bool {
        self.extensions.iter().any(|offered| offered.extension_name_as_c_str() == Ok(extension))
    }

    pub fn has(&self, feature: Feature) -> bool {
        !self.lacks.contains(&feature)
    }

    /// Whether a module of a user's may declare this.
    pub fn allows(&self, capability: spirv::Capability, is_fragment: bool) -> bool {
        match capability {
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

    /// Why relievo cannot run on it at all, if it cannot.
    pub fn unusable(&self) -> Option<String> {
        if self.api_version < vk::API_VERSION_1_3 {
            return Some(format!("it has Vulkan {}, and 1.3 is needed", self.vulkan_version()));
        }
        self.queue_family
            .is_none()
            .then(|| "it has no graphics queue, or none that can present to the window".into())
    }

    /// By number or by part of the name; with neither, the most capable kind.
    pub fn choose(adapters: &[Self], wanted: Option<&str>) -> Result<usize> {
        let matches = |adapter: &&Self| match wanted.map(|text| (text, text.parse::<usize>())) {
            // A larger number is part of a name, as in 780M.
            Some((_, Ok(index))) if index < adapters.len() || index < 10 => adapter.index == index,
            Some((text, _)) => adapter.name.to_lowercase().contains(&text.to_lowercase()),
            None => true,
        };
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
