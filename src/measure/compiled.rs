//! Compiled cost: what the driver's compiler makes of the pipelines that the benchmark times.

use std::collections::BTreeMap;

use ash::vk::ShaderStageFlags as Stages;
use serde_json::Number;

use super::run::Run;
use super::{content, runnable};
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
    custom: CustomShaders,
    modes: &[Mode],
    settings: &Settings,
    disassemble: bool,
) -> Result<Run> {
    let device = &gpu.device;
    if !device.adapter.has(Feature::CompiledCost) {
        return Err(Error::Unsupported(format!(
            "{} does not report compiled cost (VK_KHR_pipeline_executable_properties); \
             `--gpu navi21` asks Mesa's AMD compiler instead, and needs no GPU",
            device.adapter.name
        )));
    }
    let mut pipelines = Pipelines::new(device)?;
    pipelines.capture = true;
    pipelines.set_custom(custom)?;
    let mut run = Run::new(device, content::describe(scene, settings, &pipelines), settings.size);
    let job = |mode| Job::new(mode, settings, Output::Display);
    let material = scene.material_of(scene.main_mesh());
    if scene.materials.len() > 1 {
        run.warnings.push(format!("the figures are for material '{}'", material.name));
    }
    for runnable in runnable::list(&mut run, modes, |mode| pipelines.check(scene, &job(mode)))? {
        let variant = Variant::new(&job(runnable.mode), material, &pipelines.custom);
        let result = &mut run.results[runnable.result];
        result.bytes_per_vertex = Some(variant.vertex_layout().input().stride.into());
        for executable in pipelines.surface(&variant)?.executables()? {
            let stage =
                Some(stage_name(&executable)).filter(|name| !result.stages.contains_key(name));
            let stage = stage.unwrap_or_else(|| snake_case(&executable.name));
            result.stages.insert(stage.clone(), statistics(&executable));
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
        (Stages::VERTEX, "vertex"),
    ];
    let known = names.into_iter().find(|(stage, _)| executable.stages.contains(*stage));
    known.map_or_else(|| snake_case(&executable.name), |(_, name)| name.into())
}

fn snake_case(name: &str) -> String {
    let words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_").to_lowercase()
}

/// The driver's own statistics, and the common ones under one name whatever the driver calls them.
fn statistics(executable: &Executable) -> BTreeMap<String, Number> {
    let number = |value: f64| {
        if value.fract() == 0.0 {
            Some(Number::from(value as i64))
        } else {
            Number::from_f64(value)
        }
    };
    let named = executable
        .statistics
        .iter()
        .filter_map(|statistic| Some((snake_case(&statistic.name), number(statistic.value)?)));
    let mut all: BTreeMap<_, _> = named.filter(|(name, _)| !name.contains("hash")).collect();
    let aliases = [
        ("instructions", "instruction_count"),
        ("registers", "vgprs"),
        ("registers", "register_count"),
        ("occupancy", "subgroups_per_simd"),
        ("occupancy", "max_waves_per_core"),
    ];
    for (common, own) in aliases {
        if let Some(value) = all.get(own).cloned() {
            all.entry(common.into()).or_insert(value);
        }
    }
    // AMD's disassembly shows the texture instructions. One in a loop counts once.
    if let Some(code) =
        executable.listings.last().filter(|listing| listing.value.contains("s_endpgm"))
    {
        let reads = code.value.lines().filter(|line| {
            ["image_sample", "image_gather", "image_load"]
                .iter()
                .any(|op| line.trim_start().starts_with(op))
        });
        all.insert("texture_instructions".into(), reads.count().into());
    }
    all
}
