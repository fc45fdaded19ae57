//! The machine code that the simulator executes, compiled on a device that stands in for the chip.

use std::sync::Arc;

use ash::vk::ShaderStageFlags as Stages;
use serde::{Deserialize, Serialize};

use super::compiler_statistics::{self, Statistic};
use crate::error::{Error, Result};
use crate::gpu::Executable;
use crate::mode::{Choice, Mode};
use crate::render::pipelines::Pipelines;
use crate::render::variant::Variant;
use crate::render::{CustomShaders, Gpu, Job, Output};
use crate::scene::{Scene, Settings};
use crate::shader::program::Stage;
use crate::simulator::{Fault, PipelineCode, ShaderCode};

#[derive(Debug, Serialize, Deserialize)]
pub struct MachineCode {
    pub chip: String,
    pub driver: String,
    /// For each mode of the run, its code or the reason why it has none.
    pub modes: Vec<Result<ModeCode, String>>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct ModeCode {
    pub pipelines: Vec<PipelineCode>,
    /// For each mesh, an index into `pipelines`. Materials with the same features share a pipeline.
    pub pipeline_of_mesh: Vec<usize>,
}

/// Compiles each mode for each of the scene's materials.
pub fn compile(
    gpu: &Gpu,
    chip: &str,
    scene: &Scene,
    custom: &Arc<CustomShaders>,
    modes: &[Mode],
    settings: &Settings,
) -> Result<MachineCode> {
    let mut pipelines = Pipelines::new(&gpu.device, custom.clone())?;
    pipelines.capture = true;
    let mut codes = Vec::new();
    for &mode in modes {
        let job = Job::new(mode, settings, Output::Display);
        codes.push(compile_mode(&mut pipelines, scene, &job).map_err(|error| error.to_string()));
    }
    Ok(MachineCode { chip: chip.into(), driver: gpu.device.adapter.driver.clone(), modes: codes })
}

fn compile_mode(pipelines: &mut Pipelines, scene: &Scene, job: &Job) -> Result<ModeCode> {
    pipelines.abilities.check_job(scene, job)?;
    let mut code = ModeCode::default();
    let mut variants = Vec::new();
    for mesh in &scene.meshes {
        let variant = Variant::new(job, scene.material_of(mesh), pipelines.custom())?;
        let index = variants.iter().position(|known| *known == variant).unwrap_or(variants.len());
        if index == variants.len() {
            check_stages(&variant)?;
            let executables = pipelines.surface(&variant)?.executables()?;
            let stage = |stage| {
                shader_code(&executables, stage).map_err(|fault| Error::Failed(fault.to_string()))
            };
            code.pipelines.push(PipelineCode {
                vertex: stage(Stages::VERTEX)?,
                fragment: stage(Stages::FRAGMENT)?,
            });
            variants.push(variant);
        }
        code.pipeline_of_mesh.push(index);
    }
    Ok(code)
}

fn check_stages(variant: &Variant) -> Result<()> {
    let stages = variant.stages();
    let what = if stages.contains(&Stage::Control) {
        "has tessellation shaders"
    } else if stages.contains(&Stage::Geometry) {
        "has a geometry shader"
    } else if variant.is_shell() {
        "draws prisms from storage buffers"
    } else if variant.ids().is_some() {
        "has the two passes of the visibility pipeline"
    } else {
        return Ok(());
    };
    Err(Error::Unsupported(format!(
        "it {what}, and the simulator runs only a plain vertex and fragment shader"
    )))
}

fn shader_code(executables: &[Executable], stage: Stages) -> Result<ShaderCode, Fault> {
    let executable = executables.iter().find(|executable| executable.stages == stage);
    let executable = executable.ok_or(Fault::Layout("a stage has no program of its own"))?;
    let named = executable.statistics.iter().map(|named| (named.name.as_str(), named.value));
    let statistics = compiler_statistics::gather(named, std::iter::empty());
    let statistic = |statistic: Statistic| {
        let value = statistics.get(statistic.name()).and_then(|number| number.as_u64());
        value.map(|value| value as u32).ok_or(Fault::Layout("a statistic is missing"))
    };
    let listings: Vec<_> =
        executable.listings.iter().map(|listing| listing.value.as_str()).collect();
    // RADV counts the waves of a SIMD in units of 32 lanes. A compute unit has two SIMDs, so that
    // is also its number of 64-lane waves.
    ShaderCode::new(&listings, statistic(Statistic::Registers)?, statistic(Statistic::Occupancy)?)
}
