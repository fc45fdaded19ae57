//! From a mode and a material to all that fixes one pipeline.

use glam::{Affine2, Vec2};

use super::vertex_layout::VertexLayout;
use super::{CustomShaders, Job, Output};
use crate::bake::{MapKind, Recipe};
use crate::mode::constants::Constants;
use crate::mode::wiring::{Attributes, Stage, Varyings, Wiring};
use crate::mode::{Blend, Displace, Normals, Parallax, Shading, Shadow, Show, UvSource};
use crate::scene::{LightKind, Material, Slot};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variant {
    pub wiring: Wiring,
    pub constants: Constants,
    pub output: Output,
    pub samples: u32,
    /// The normal map's blocks go to the GPU with green down, and the shader turns it.
    pub flips_green: bool,
    pub traced: bool,
}

impl Variant {
    /// A material with no height map does without whatever would read one.
    pub fn new(job: &Job, material: &Material, custom: &CustomShaders) -> Self {
        let Job { mode, settings, .. } = job;
        let (surface, wiring) = (&settings.surface, custom.wiring(mode.frame));
        let has_height = material.height.is_some();
        fn when<T: Default>(condition: bool, value: T) -> T {
            if condition { value } else { T::default() }
        }
        let parallax = when(has_height && mode.parallax != Parallax::Mesh, mode.parallax);
        let (displace, shadow) = (when(has_height, mode.displace), when(has_height, mode.shadow));
        let normals = match mode.normals {
            _ if job.exact && material.normal_size().is_none() => Normals::None,
            Normals::Height if !has_height => Normals::Rg8,
            asked => asked,
        };
        let exact = job.exact && has_height && material.normal.is_none();
        let projects = parallax != Parallax::None || shadow != Shadow::None || exact;
        let flips_green = normals.reads_normal_map()
            && Recipe::new(MapKind::Normal(normals), material, surface)
                .is_some_and(|mut recipe| recipe.keep_green_down_blocks());

        let source = |slot: &Option<Slot<_>>| match slot {
            None => UvSource::Absent,
            Some(slot) if slot.second_uv => UvSource::Second,
            Some(slot) if slot.transform == Affine2::IDENTITY => UvSource::Relief,
            Some(_) => UvSource::Transformed,
        };
        let albedo_uv = source(&material.albedo);
        let metal_rough_uv = when(mode.shading == Shading::Ggx, source(&material.metal_rough));
        let is_point =
            settings.lights.iter().map(|light| u32::from(light.kind == LightKind::Point));
        let constants = Constants {
            normals,
            parallax,
            displace,
            shadow,
            shading: mode.shading,
            blend: mode.blend,
            uv_warp: mode.uv_warp,
            show: settings.show,
            albedo_uv,
            metal_rough_uv,
            iterations: mode.iterations,
            layers: mode.layers,
            light_count: settings.lights.len() as u32,
            point_lights: is_point.zip(0..).map(|(bit, index)| bit << index).sum(),
            approximate_z: mode.approximate_z,
            specular_aa: mode.specular_aa,
            double_sided: material.double_sided,
            alpha_mask: material.alpha_cutoff.is_some(),
            scale_normals: false,
            wobble: has_height && surface.uv_wobble != 0.0,
            scroll: surface.scroll != Vec2::ZERO,
            projects,
            marches: parallax.marches(),
            vertex_normals: wiring.varyings != Varyings::FlatBasis || displace != Displace::None,
            vertex_metric: (projects && wiring.has_tangents()) || displace != Displace::None,
            second_uv: albedo_uv == UvSource::Second || metal_rough_uv == UvSource::Second,
            display: job.output == Output::Display,
            exact,
        };
        let mut variant = Self {
            wiring,
            constants,
            output: job.output,
            samples: mode.msaa,
            flips_green,
            traced: job.traced,
        };
        variant.constants.scale_normals = normals != Normals::None
            && variant.normal_scale(material, surface.bump_strength) != Vec2::ONE;
        variant
    }

    /// What the shader multiplies the normal's slopes by.
    pub fn normal_scale(&self, material: &Material, bump_strength: f32) -> Vec2 {
        let own = if self.constants.normals.reads_normal_map() && material.normal.is_some() {
            material.normal_scale
        } else {
            1.0
        };
        Vec2::new(1.0, if self.flips_green { -1.0 } else { 1.0 }) * own * bump_strength
    }

    pub fn stages(&self) -> &'static [Stage] {
        if self.wiring.attributes == Attributes::Solved
            || self.constants.displace == Displace::Geometry
        {
            &[Stage::Feed, Stage::Geometry, Stage::Fragment]
        } else {
            &[Stage::Vertex, Stage::Fragment]
        }
    }

    pub fn vertex_layout(&self) -> VertexLayout {
        let Constants { vertex_normals: normal, vertex_metric: metric, second_uv, .. } =
            self.constants;
        VertexLayout { attributes: self.wiring.attributes, normal, metric, second_uv }
    }

    /// The maps of the material's set from binding 1 on, and whether the shaders read each.
    pub fn maps(&self) -> [(MapKind, bool); 10] {
        let c = &self.constants;
        let own_map = matches!(c.parallax, Parallax::None | Parallax::Iterative | Parallax::Cone);
        let reads_height = !own_map
            || c.normals == Normals::Height
            || c.displace != Displace::None
            || c.shadow == Shadow::March
            || c.show == Show::Height
            || c.wobble
            || c.exact;
        [
            (MapKind::Albedo, c.albedo_uv != UvSource::Absent),
            (MapKind::Normal(c.normals), c.normals.reads_normal_map() && !c.exact),
            (MapKind::Parallax, c.parallax == Parallax::Iterative),
            (MapKind::Height, reads_height),
            (MapKind::Detail(c.normals), c.blend != Blend::None),
            (MapKind::MetalRough, c.metal_rough_uv != UvSource::Absent),
            (MapKind::Variance, c.specular_aa),
            (MapKind::Pyramid, c.parallax == Parallax::MaxMip),
            (MapKind::Cone, c.parallax == Parallax::Cone),
            (MapKind::Horizon, c.shadow == Shadow::Horizon),
        ]
    }
}
