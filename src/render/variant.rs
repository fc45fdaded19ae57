//! Derives, from a mode and a material, everything that determines one pipeline.

use std::collections::BTreeSet;

use glam::{Affine2, Vec2};

use super::custom::ShaderKey;
use super::vertex_layout::VertexLayout;
use super::{CustomShaders, Job, Output};
use crate::bake::{MapKind, Recipe};
use crate::error::{Error, Result};
use crate::mode::{
    Choice, Displace, Mode, Normals, Parallax, Pipeline, Projection, Shading, Shadow, UvSource,
};
use crate::scene::{LightKind, Material, Settings, Slot};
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
    /// The normal map's compressed blocks are uploaded with green down, and the shader flips green.
    pub flips_green: bool,
    pub fragment: Fragment,
}

impl Variant {
    /// For a material with no height map, everything that would sample one is disabled.
    pub fn new(job: &Job, material: &Material, custom: &CustomShaders) -> Result<Self> {
        let Job { mode, settings, .. } = job;
        let surface = &settings.surface;
        let has_height = material.height.is_some();
        let is_shell = has_height && mode.parallax == Parallax::Shell;
        // Neither a displaced mesh nor a shell calls a parallax function.
        let calls_parallax = has_height && mode.parallax != Parallax::Mesh && !is_shell;
        let parallax = if calls_parallax { mode.parallax } else { Parallax::None };
        let displace = if has_height { mode.displace } else { Displace::None };
        let shadow = if has_height { mode.shadow } else { Shadow::None };
        let write_depth = mode.write_depth && has_height && !is_shell && !job.traced;

        let effective_mode = Mode { parallax, ..*mode };
        let mut shaders = custom.key(&effective_mode);
        shaders.has_custom_shading &= !settings.ignores_custom_shading;
        let parallax_technique = custom.parallax(&effective_mode)?;
        let tangent_frame = custom.frame(shaders)?;

        let normals = normal_encoding(job, material);
        // Only relievo's decoding flips green. A technique that samples the map itself would not.
        let sampler = MapKind::Normal(normals).row().sampler;
        let technique_samples_normals = tangent_frame.calls().any(|call| call.takes(sampler))
            || parallax_technique.is_some_and(|technique| technique.call.takes(sampler));
        let flips_green = normals.reads_normal_map()
            && !technique_samples_normals
            && !job.exported
            && Recipe::new(MapKind::Normal(normals), material, surface)
                .is_some_and(|mut recipe| recipe.keep_green_down_blocks());

        let albedo_uv = uv_source(&material.albedo, mode.projection);
        let metal_rough_uv = if mode.shading == Shading::Ggx {
            uv_source(&material.metal_rough, mode.projection)
        } else {
            UvSource::Absent
        };
        let is_displaced = is_shell || displace != Displace::None;
        let needs_texture_space = parallax != Parallax::None || shadow != Shadow::None;
        let marches =
            is_shell || parallax_technique.is_some_and(|technique| !technique.is_continuous);
        let has_discontinuous_uv =
            marches || mode.hex_tiling || mode.projection == Projection::Biplanar;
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
            point_lights: point_light_mask(settings),
            approximate_z: mode.approximate_z,
            specular_aa: mode.specular_aa,
            double_sided: material.double_sided,
            alpha_mask: material.alpha_cutoff.is_some(),
            scale_normals: false,
            wobble: has_height && surface.uv_wobble != 0.0,
            scroll: surface.scroll != Vec2::ZERO,
            needs_texture_space,
            marches,
            vertex_normals: tangent_frame.varyings != Varyings::FlatBasis || is_displaced,
            vertex_metric: (needs_texture_space && tangent_frame.attributes.has_tangents())
                || is_displaced,
            second_uv: albedo_uv == UvSource::Second || metal_rough_uv == UvSource::Second,
            display: job.output == Output::Display,
            write_depth,
            vertex_words: 0,
            projection: mode.projection,
            hex_tiling: mode.hex_tiling,
            decal: mode.decal,
            object_normals: mode.object_normals && material.object_normals.is_some(),
            gives_gradients: has_discontinuous_uv,
            ballast: if job.exported { 0 } else { settings.ballast },
        };
        let mut variant = Self {
            shaders,
            attributes: tangent_frame.attributes,
            constants,
            output: job.output,
            samples: mode.msaa,
            flips_green,
            fragment: fragment_kind(job, is_shell, write_depth),
        };
        let pulls_vertices = is_shell || mode.pipeline == Pipeline::Visibility;
        if pulls_vertices {
            variant.constants.vertex_words = variant.vertex_layout().input().stride / 4;
        }
        variant.constants.scale_normals = normals != Normals::None
            && variant.normal_scale(material, surface.bump_strength) != Vec2::ONE;
        Ok(variant)
    }

    /// What the shader multiplies the normal's slopes by.
    pub fn normal_scale(&self, material: &Material, bump_strength: f32) -> Vec2 {
        let material_scale =
            if self.constants.normals.reads_normal_map() && material.normal.is_some() {
                material.normal_scale
            } else {
                1.0
            };
        let green_sign = if self.flips_green { -1.0 } else { 1.0 };
        Vec2::new(1.0, green_sign) * material_scale * bump_strength
    }

    /// What capture tools call its pipeline.
    pub fn name(&self) -> String {
        let frame = self.shaders.frame.name();
        let normals = self.constants.normals.name();
        let parallax = Parallax::ALL[self.constants.parallax as usize].name();
        let shadow = self.constants.shadow.name();
        let displace = self.constants.displace.name();
        let half = if self.shaders.half { "/half" } else { "" };
        let mode =
            format!("{frame}/{normals}/{parallax}/shadow={shadow}/displace={displace}{half}");
        format!("{mode}, {:?}", self.fragment)
    }

    pub fn is_shell(&self) -> bool {
        Stage::Fragment(self.fragment).is_shell()
    }

    /// The variant that fills the visibility buffer for this one, if it needs that.
    pub fn ids(&self) -> Option<Self> {
        (self.fragment == Fragment::Visibility).then_some(Self { fragment: Fragment::Ids, ..*self })
    }

    pub fn stages(&self) -> Vec<Stage> {
        let solves_per_triangle = self.attributes == Attributes::Solved;
        let pre_raster: &[Stage] = match self.constants.displace {
            _ if self.is_shell() => &[Stage::Prism],
            _ if self.fragment == Fragment::Ids => &[Stage::Ids],
            _ if self.fragment == Fragment::Visibility => &[Stage::Screen],
            Displace::Tessellation if solves_per_triangle => {
                &[Stage::Feed, Stage::Control, Stage::Evaluation, Stage::Geometry]
            }
            Displace::Tessellation => &[Stage::Feed, Stage::Control, Stage::Evaluation],
            displace if solves_per_triangle || displace == Displace::Geometry => {
                &[Stage::Feed, Stage::Geometry]
            }
            _ => &[Stage::Vertex],
        };
        [pre_raster, &[Stage::Fragment(self.fragment)]].concat()
    }

    pub fn vertex_layout(&self) -> VertexLayout {
        VertexLayout {
            attributes: self.attributes,
            normal: self.constants.vertex_normals,
            metric: self.constants.vertex_metric,
            second_uv: self.constants.second_uv,
        }
    }

    /// The GLSL of each stage of each of its passes, specialized for this variant alone.
    pub fn assemble(
        &self,
        custom: &CustomShaders,
        dialect: Dialect,
    ) -> Result<Vec<(Stage, Assembly)>> {
        let program = Program { dialect, ..custom.program(self.shaders, Some(&self.constants))? };
        let mut stages = self.ids().map_or_else(Vec::new, |id_variant| id_variant.stages());
        stages.extend(self.stages());
        let mut assemblies = Vec::new();
        for stage in stages {
            let assembly = ASSEMBLER.stage(stage, &program).map_err(Error::Failed)?;
            assemblies.push((stage, assembly));
        }
        Ok(assemblies)
    }

    /// Every identifier in the assembled stages, which shows the maps that they sample.
    pub fn identifiers(&self, custom: &CustomShaders) -> Result<BTreeSet<String>> {
        let assemblies = self.assemble(custom, Dialect::Vulkan)?;
        Ok(assemblies.into_iter().flat_map(|(_, assembly)| assembly.names).collect())
    }
}

fn fragment_kind(job: &Job, is_shell: bool, write_depth: bool) -> Fragment {
    if job.mode.pipeline == Pipeline::Visibility {
        Fragment::Visibility
    } else if is_shell {
        if job.traced { Fragment::TracedShell } else { Fragment::Shell }
    } else if job.traced {
        Fragment::TracedRaster
    } else if !write_depth {
        Fragment::Raster(DepthSource::Rasterized)
    } else if job.settings.surface.height_mid == 1.0 {
        // The whole height field is below the mesh, so depth can only move away from the eye.
        Fragment::Raster(DepthSource::Farther)
    } else {
        Fragment::Raster(DepthSource::Anywhere)
    }
}

/// The mode's encoding, or a fallback if the material lacks the map for it.
fn normal_encoding(job: &Job, material: &Material) -> Normals {
    if job.vertex_normal_fallback && material.normal_size().is_none() {
        Normals::None
    } else if job.mode.normals == Normals::Height && material.height.is_none() {
        Normals::Rg8
    } else {
        job.mode.normals
    }
}

/// Which UV a colour map is sampled with.
fn uv_source(slot: &Option<Slot<[u8; 4]>>, projection: Projection) -> UvSource {
    match slot {
        None => UvSource::Absent,
        Some(_) if projection != Projection::Uv => UvSource::Relief,
        Some(slot) if slot.second_uv => UvSource::Second,
        Some(slot) if slot.transform == Affine2::IDENTITY => UvSource::Relief,
        Some(_) => UvSource::Transformed,
    }
}

/// Bit `i` is set if light `i` is a point light.
fn point_light_mask(settings: &Settings) -> u32 {
    let mut mask = 0;
    for (index, light) in settings.lights.iter().enumerate() {
        mask |= u32::from(light.kind == LightKind::Point) << index;
    }
    mask
}
