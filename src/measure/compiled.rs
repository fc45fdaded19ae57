//! Compiled cost: what the driver's compiler makes of the pipelines that the benchmark times.

use std::cmp::Reverse;
use std::sync::Arc;

use ash::vk::ShaderStageFlags as Stages;

use super::compiler_statistics::{self, snake_case};
use super::result::{ModeResult, Run, Warning};
use super::{content, runnable, simd};
use crate::error::{Error, Result};
use crate::gpu::{Executable, Feature};
use crate::mode::Mode;
use crate::render::pipelines::Pipelines;
use crate::render::variant::Variant;
use crate::render::{CustomShaders, Gpu, Job, Output};
use crate::scene::{Scene, Settings};

/// Compiles each mode, and collects the compiler's statistics. Each material has its own pipeline,
/// and only that of the scene's largest mesh is compiled.
pub fn compile(
    gpu: &Gpu,
    scene: &Scene,
    custom: &Arc<CustomShaders>,
    modes: &[Mode],
    settings: &Settings,
    disassemble: bool,
) -> Result<Run> {
    let device = &gpu.device;
    if !device.adapter.has(Feature::CompiledCost) {
        return Err(Error::Unsupported(format!(
            "{} does not report compiled cost (VK_KHR_pipeline_executable_properties); \
             `--gpu navi21` or `--gpu all` asks Mesa's compilers instead, and needs no GPU",
            device.adapter.name
        )));
    }
    let mut pipelines = Pipelines::new(device, custom.clone())?;
    pipelines.capture = true;
    let mut run = Run::new(device, content::describe(scene, settings, &pipelines), settings.size);
    run.ballast = settings.ballast;
    run.custom_shading = custom.shading_name();
    let job = |mode| Job::new(mode, settings, Output::Display);
    let material = scene.material_of(scene.main_mesh());
    if scene.materials.len() > 1 {
        run.warn(Warning::OneMaterial(material.name.clone()));
    }
    let check = |_, mode| pipelines.abilities.check_job(scene, &job(mode));
    for runnable in runnable::list(&mut run, modes, custom, check)? {
        let variant = Variant::new(&job(runnable.mode), material, custom)?;
        let result = &mut run.results[runnable.result];
        result.bytes_per_vertex = Some(variant.vertex_layout().input().stride.into());
        for program in programs(&mut pipelines, variant)? {
            add_program(result, &program, disassemble);
        }
    }
    Ok(run)
}

/// One compiled program of a mode.
struct Program {
    /// Starts its stage's name in the result: `ids_` in the ID pass of the visibility pipeline.
    prefix: &'static str,
    executable: Executable,
}

/// The programs of all of a variant's passes, the widest SIMD width first. The first program of a
/// stage gets the stage's name, and the GPU prefers the widest.
fn programs(pipelines: &mut Pipelines, variant: Variant) -> Result<Vec<Program>> {
    let mut passes = vec![("", variant)];
    if let Some(id_variant) = variant.ids() {
        passes.push(("ids_", id_variant));
    }
    let mut programs = Vec::new();
    for (prefix, variant) in passes {
        for executable in pipelines.surface(&variant)?.executables()? {
            programs.push(Program { prefix, executable });
        }
    }
    programs.sort_by_key(|program| Reverse(simd::width_in_name(&program.executable.name)));
    Ok(programs)
}

fn add_program(result: &mut ModeResult, program: &Program, disassemble: bool) {
    let Program { prefix, executable } = program;
    let mut stage = format!("{prefix}{}", stage_name(executable));
    if result.stages.contains_key(&stage) {
        stage = format!("{prefix}{}", snake_case(&executable.name));
    }

    let reported = executable.statistics.iter().map(|named| (named.name.as_str(), named.value));
    let listings = executable.listings.iter().map(|listing| listing.value.as_str());
    let mut statistics = compiler_statistics::gather(reported, listings);
    if let Some(width) = simd::width_in_name(&executable.name) {
        statistics.insert(simd::WIDTH.into(), width.into());
    }
    result.stages.insert(stage.clone(), statistics);
    if disassemble && let Some(listing) = executable.listings.last() {
        result.disassembly.insert(stage, listing.value.clone());
    }
}

/// A program that merges several stages is named after the last of them.
fn stage_name(executable: &Executable) -> String {
    let names = [
        (Stages::FRAGMENT, "fragment"),
        (Stages::GEOMETRY, "geometry"),
        (Stages::TESSELLATION_EVALUATION, "tessellation_evaluation"),
        (Stages::TESSELLATION_CONTROL, "tessellation_control"),
        (Stages::VERTEX, "vertex"),
    ];
    let known = names.into_iter().find(|(stage, _)| executable.stages.contains(*stage));
    known.map_or_else(|| snake_case(&executable.name), |(_, name)| name.into())
}
