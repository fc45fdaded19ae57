//! Compiled cost: what the driver's compiler makes of the pipelines that the benchmark times.

use std::cmp::Reverse;
use std::sync::Arc;

use ash::vk::ShaderStageFlags as Stages;

use super::compiler_statistics::{self, snake_case};
use super::result::{Run, Warning};
use super::{content, runnable, simd};
use crate::error::{Error, Result};
use crate::gpu::{Executable, Feature};
use crate::mode::Mode;
use crate::render::pipelines::Pipelines;
use crate::render::variant::Variant;
use crate::render::{CustomShaders, Gpu, Job, Output};
use crate::scene::{Scene, Settings};

/// Each material has a pipeline of its own; these are those of the scene's largest mesh.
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
    let job = |mode| Job::new(mode, settings, Output::Display);
    let material = scene.material_of(scene.main_mesh());
    if scene.materials.len() > 1 {
        run.warn(Warning::OneMaterial(material.name.clone()));
    }
    for runnable in runnable::list(&mut run, modes, custom, |_, mode| {
        pipelines.abilities.check_job(scene, &job(mode))
    })? {
        let variant = Variant::new(&job(runnable.mode), material, custom)?;
        let result = &mut run.results[runnable.result];
        result.bytes_per_vertex = Some(variant.vertex_layout().input().stride.into());
        let mut executables = Vec::new();
        for (prefix, variant) in
            [("", variant)].into_iter().chain(variant.ids().map(|ids| ("ids_", ids)))
        {
            executables.extend(
                pipelines.surface(&variant)?.executables()?.into_iter().map(|own| (prefix, own)),
            );
        }
        // The first program of a stage gets the stage's name, and the GPU prefers the widest.
        executables.sort_by_key(|(_, executable)| Reverse(simd::width_in_name(&executable.name)));
        for (prefix, executable) in executables {
            let stage = Some(format!("{prefix}{}", stage_name(&executable)))
                .filter(|name| !result.stages.contains_key(name));
            let stage =
                stage.unwrap_or_else(|| format!("{prefix}{}", snake_case(&executable.name)));
            let own = executable.statistics.iter().map(|named| (named.name.as_str(), named.value));
            let listings = executable.listings.iter().map(|listing| listing.value.as_str());
            let mut statistics = compiler_statistics::gather(own, listings);
            if let Some(width) = simd::width_in_name(&executable.name) {
                statistics.insert(simd::WIDTH.into(), width.into());
            }
            result.stages.insert(stage.clone(), statistics);
            let listing = executable.listings.last().filter(|_| disassemble);
            result.disassembly.extend(listing.map(|listing| (stage, listing.value.clone())));
        }
    }
    Ok(run)
}

/// A program that merges stages goes by the last of them.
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
