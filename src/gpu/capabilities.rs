//! The optional shader features that a user's shader may need. All that a device has are enabled.

use ash::vk::{self, SubgroupFeatureFlags as Subgroup};
use spirv::Capability;

#[derive(Clone, Default)]
pub struct ShaderFeatures {
    /// Only the shader features are set.
    pub(super) core: vk::PhysicalDeviceFeatures,
    pub(super) float16: bool,
    pub(super) int8: bool,
    subgroup: Subgroup,
    subgroup_stages: vk::ShaderStageFlags,
}

impl ShaderFeatures {
    /// The device must have Vulkan 1.2.
    pub(super) fn query(instance: &ash::Instance, device: vk::PhysicalDevice) -> Self {
        let mut float16_int8 = vk::PhysicalDeviceShaderFloat16Int8Features::default();
        let mut subgroup = vk::PhysicalDeviceSubgroupProperties::default();
        let mut features = vk::PhysicalDeviceFeatures2::default().push_next(&mut float16_int8);
        // SAFETY: the device came from this instance, and has a version with both structures.
        unsafe {
            instance.get_physical_device_features2(device, &mut features);
            instance.get_physical_device_properties2(
                device,
                &mut vk::PhysicalDeviceProperties2::default().push_next(&mut subgroup),
            );
        }
        let offered = features.features;
        let core = vk::PhysicalDeviceFeatures {
            shader_float64: offered.shader_float64,
            shader_int64: offered.shader_int64,
            shader_int16: offered.shader_int16,
            shader_image_gather_extended: offered.shader_image_gather_extended,
            shader_resource_min_lod: offered.shader_resource_min_lod,
            sample_rate_shading: offered.sample_rate_shading,
            full_draw_index_uint32: offered.full_draw_index_uint32,
            ..Default::default()
        };
        Self {
            core,
            float16: float16_int8.shader_float16 != 0,
            int8: float16_int8.shader_int8 != 0,
            subgroup: subgroup.supported_operations,
            subgroup_stages: subgroup.supported_stages,
        }
    }

    /// `Geometry` and `Tessellation` are not among these, since the adapter's features decide them.
    pub fn allows(&self, capability: Capability, is_fragment: bool) -> bool {
        let before_fragment = vk::ShaderStageFlags::VERTEX | vk::ShaderStageFlags::GEOMETRY;
        let stages = if is_fragment { vk::ShaderStageFlags::FRAGMENT } else { before_fragment };
        let has_subgroup = |operations| {
            self.subgroup.contains(operations) && self.subgroup_stages.contains(stages)
        };
        match capability {
            // Every device with Vulkan 1.3 has these.
            Capability::Shader
            | Capability::Matrix
            | Capability::ImageQuery
            | Capability::DerivativeControl
            | Capability::DemoteToHelperInvocation => true,
            Capability::Float16 => self.float16,
            Capability::Int8 => self.int8,
            Capability::Float64 => self.core.shader_float64 != 0,
            Capability::Int64 => self.core.shader_int64 != 0,
            Capability::Int16 => self.core.shader_int16 != 0,
            Capability::ImageGatherExtended => self.core.shader_image_gather_extended != 0,
            Capability::MinLod => self.core.shader_resource_min_lod != 0,
            Capability::SampleRateShading => self.core.sample_rate_shading != 0,
            Capability::GroupNonUniform => has_subgroup(Subgroup::BASIC),
            Capability::GroupNonUniformVote => has_subgroup(Subgroup::VOTE),
            Capability::GroupNonUniformArithmetic => has_subgroup(Subgroup::ARITHMETIC),
            Capability::GroupNonUniformBallot => has_subgroup(Subgroup::BALLOT),
            Capability::GroupNonUniformShuffle => has_subgroup(Subgroup::SHUFFLE),
            Capability::GroupNonUniformShuffleRelative => has_subgroup(Subgroup::SHUFFLE_RELATIVE),
            Capability::GroupNonUniformClustered => has_subgroup(Subgroup::CLUSTERED),
            Capability::GroupNonUniformQuad => has_subgroup(Subgroup::QUAD) && is_fragment,
            _ => false,
        }
    }
}
