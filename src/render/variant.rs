//! From a mode and a material to all that fixes one pipeline.

use std::collections::BTreeSet;

use glam::{Affine2, Vec2};

use super::custom::ShaderKey;
use super::vertex_layout::VertexLayout;
use super::{CustomShaders, Job, Output};
use crate::bake::{MapKind, Recipe};
use crate::error::{Error, Result};
use crate::mode::{
    Displace, Mode, Normals, Parallax, Pipeline, Projection, Shading, Shadow, UvSource,
};
use crate::scene::{LightKind, Material, Slot};
use crate::shader::assemble::Assembly;
use crate::shader::constants::{Constant, Constants};
use crate::shader::header::{Attributes, Varyings};
use crate::shader::library::ASSEMBLER;
use crate::shader::program::{DepthSource, Dialect, Fragment, Program, Stage};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variant {
    pub shaders: ShaderKey,
    pub attributes: Attributes,
    pub constants: Constants,
    pub output: Output,
    pub samples: u32,
    /// The normal map's blocks go to the GPU with green down, and the shader turns it.
    pub flips_green: bool,
    pub fragment: Fragment,
}

impl Variant {
    /// A material with no height map does without whatever would read one.
    pub fn new(job: &Job, material: &Material, custom: &CustomShaders) -> Result<Self> {
        let Job { mode, settings, .. } = job;
        let surface = &settings.surface;
        let has_height = material.height.is_some();
        fn when<T: Default>(condition: bool, value: T) -> T {
            if condition { value } else { T::default() }
        }
        let is_shell = has_height && mode.parallax == Parallax::Shell;
        let parallax =
            when(has_height && mode.parallax != Parallax::Mesh && !is_shell, mode.parallax);
        let write_depth = mode.write_depth && has_height && !is_shell && !job.traced;
        let is_visibility = mode.pipeline == Pipeline::Visibility;
        let fragment = match (is_shell, job.traced) {
            _ if is_visibility => Fragment::Visibility,
            (true, true) => Fragment::TracedShell,
            (true, false) => Fragment::Shell,
            (false, true) => Fragment::TracedRaster,
            _ if !write_depth => Fragment::Raster(DepthSource::Rasterized),
            _ if surface.height_mid == 1.0 => Fragment::Raster(DepthSource::Farther),
            _ => Fragment::Raster(DepthSource::Anywhere),
        };
        let drawn = Mode { parallax, ..*mode };
        let (shaders, marcher) = (custom.key(&drawn), custom.parallax(&drawn)?);
        let frame = custom.frame(shaders)?;
        let (displace, shadow) = (when(has_height, mode.displace), when(has_height, mode.shadow));
        let normals = match mode.normals {
            _ if job.vertex_normal_fallback && material.normal_size().is_none() => Normals::None,
            Normals::Height if !has_height => Normals::Rg8,
            asked => asked,
        };
        let projects = parallax != Parallax::None || shadow != Shadow::None;
        // Only relievo's own decoding knows to turn green.
        let sampler = MapKind::Normal(normals).row().sampler;
        let is_read_by_technique =
            frame.calls().chain(marcher.map(|own| &own.call)).any(|call| call.takes(sampler));
        let flips_green = normals.reads_normal_map()
            && !is_read_by_technique
            && !job.exported
            && Recipe::new(MapKind::Normal(normals), material, surface)
                .is_some_and(|mut recipe| recipe.keep_green_down_blocks());

        let source = |slot: &Option<Slot<_>>| match slot {
            None => UvSource::Absent,
            Some(_) if mode.projection != Projection::Uv => UvSource::Relief,
            Some(slot) if slot.second_uv => UvSource::Second,
            Some(slot) if slot.transform == Affine2::IDENTITY => UvSource::Relief,
            Some(_) => UvSource::Transformed,
        };
        let albedo_uv = source(&material.albedo);
        let metal_rough_uv = when(mode.shading == Shading::Ggx, source(&material.metal_rough));
        let is_point =
            settings.lights.iter().map(|light| u32::from(light.kind == LightKind::Point));
        let is_displaced = is_shell || displace != Displace::None;
        let marches = is_shell || marcher.is_some_and(|technique| !technique.is_continuous);
        let jumps = marches || mode.hex_tiling || mode.projection == Projection::Biplanar;
        let constants = Constants {
            normals,
            parallax: parallax.bits(),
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
            marches,
            vertex_normals: frame.varyings != Varyings::FlatBasis || is_displaced,
            vertex_metric: (projects && frame.attributes.has_tangents()) || is_displaced,
            second_uv: albedo_uv == UvSource::Second || metal_rough_uv == UvSource::Second,
            display: job.output == Output::Display,
            write_depth,
            vertex_words: 0,
            projection: mode.projection,
            hex_tiling: mode.hex_tiling,
            decal: mode.decal,
            object_normals: mode.object_normals && material.object_normals.is_some(),
            gives_gradients: jumps,
        };
        let mut variant = Self {
            shaders,
            attributes: frame.attributes,
            constants,
            output: job.output,
            samples: mode.msaa,
            flips_green,
            fragment,
        };
        variant.constants.vertex_words =
            when(is_shell || is_visibility, variant.vertex_layout().input().stride / 4);
        variant.constants.scale_normals = normals != Normals::None
            && variant.normal_scale(material, surface.bump_strength) != Vec2::ONE;
        Ok(variant)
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

    pub fn is_shell(&self) -> bool {
        Stage::Fragment(self.fragment).is_shell()
    }

    /// The pass that draws the triangles' numbers for this one, if it needs one.
    pub fn ids(&self) -> Option<Self> {
        (self.fragment == Fragment::Visibility).then_some(Self { fragment: Fragment::Ids, ..*self })
    }

    pub fn stages(&self) -> Vec<Stage> {
        let is_solved = self.attributes == Attributes::Solved;
        let before: &[Stage] = match self.constants.displace {
            _ if self.is_shell() => &[Stage::Prism],
            _ if self.fragment == Fragment::Ids => &[Stage::Ids],
            _ if self.fragment == Fragment::Visibility => &[Stage::Screen],
            Displace::Tessellation if is_solved => {
                &[Stage::Feed, Stage::Control, Stage::Evaluation, Stage::Geometry]
            }
            Displace::Tessellation => &[Stage::Feed, Stage::Control, Stage::Evaluation],
            displace if is_solved || displace == Displace::Geometry => {
                &[Stage::Feed, Stage::Geometry]
            }
            _ => &[Stage::Vertex],
        };
        [before, &[Stage::Fragment(self.fragment)]].concat()
    }

    pub fn vertex_layout(&self) -> VertexLayout {
        let Constants { vertex_normals: normal, vertex_metric: metric, second_uv, .. } =
            self.constants;
        VertexLayout { attributes: self.attributes, normal, metric, second_uv }
    }

    /// The stages of all its passes, with nothing in them of any other mode.
    pub fn assemble(
        &self,
        custom: &CustomShaders,
        dialect: Dialect,
    ) -> Result<Vec<(Stage, Assembly)>> {
        let program = Program { dialect, ..custom.program(self.shaders, Some(&self.constants))? };
        let assemble =
            |stage| Ok((stage, ASSEMBLER.stage(stage, &program).map_err(Error::Failed)?));
        self.ids().iter().chain([self]).flat_map(Self::stages).map(assemble).collect()
    }

    /// Every name in those stages, which tells the maps that it reads.
    pub fn names(&self, custom: &CustomShaders) -> Result<BTreeSet<String>> {
        Ok(self
            .assemble(custom, Dialect::Vulkan)?
            .into_iter()
            .flat_map(|(_, assembly)| assembly.names)
            .collect())
    }
}
