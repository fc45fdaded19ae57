//! The forward pipeline around the interpreter: vertices, rasterisation, fragments and the image.

mod arguments;
mod fragments;
mod profile;
mod raster;
mod vertices;

use rayon::prelude::*;

use super::code::PipelineCode;
use super::fault::Fault;
use super::isa::{Memory, Program};
use super::model::{Assumptions, Cycles};
use crate::render::Picture;
use crate::render::capture::Capture;
use crate::scene::Grid;
use arguments::FragmentArguments;
use fragments::{Bin, FragmentStage};
pub use profile::{Profile, Stage};
use raster::Bins;

/// A simulated frame.
pub struct Execution {
    /// What was drawn, as the Vulkan target would hold it.
    pub picture: Picture<u8>,
    /// A vertex and a fragment profile for each pipeline.
    pub profiles: Vec<Profile>,
    /// The modelled cycles of the fragment waves, shared out among their pixels.
    pub pixel_cycles: Grid<Cycles>,
}

impl Execution {
    /// The whole frame's cycles on one compute unit.
    pub fn cycles(&self, assumptions: Assumptions) -> Cycles {
        let mut sum = Cycles::default();
        for profile in &self.profiles {
            sum += profile.cycles(assumptions);
        }
        sum
    }

    /// Each program's name and [listing](Profile::listing). With several pipelines, the names are
    /// numbered.
    pub fn listings(&self) -> Vec<(String, String)> {
        let mut listings = Vec::new();
        for (stage, name) in [(Stage::Fragment, "fragment"), (Stage::Vertex, "vertex")] {
            let profiles: Vec<_> =
                self.profiles.iter().filter(|profile| profile.stage == stage).collect();
            for (profile, number) in profiles.iter().zip(1..) {
                let suffix = if profiles.len() > 1 { format!("_{number}") } else { String::new() };
                listings.push((format!("{name}{suffix}"), profile.listing()));
            }
        }
        listings
    }
}

/// Draws a captured frame. Draw `n` uses `pipelines[pipeline_of_draw[n]]`.
///
/// `report_progress` is called on the calling thread, with the share of the image that is done.
pub fn execute(
    capture: &Capture,
    pipelines: &[PipelineCode],
    pipeline_of_draw: &[usize],
    report_progress: &mut dyn FnMut(f64),
) -> Result<Execution, Fault> {
    let mut vertex_programs = Vec::new();
    let mut fragment_programs = Vec::new();
    let mut vertex_profiles = Vec::new();
    let mut fragment_profiles = Vec::new();
    for code in pipelines {
        let vertex = Program::decode(&code.vertex.disassembly)?;
        let fragment = Program::decode(&code.fragment.disassembly)?;
        vertex_profiles.push(Profile::new(Stage::Vertex, &code.vertex, &vertex));
        fragment_profiles.push(Profile::new(Stage::Fragment, &code.fragment, &fragment));
        vertex_programs.push(vertex);
        fragment_programs.push(fragment);
    }

    let mut stages = Vec::new();
    for (draw, &pipeline) in capture.draws.iter().zip(pipeline_of_draw) {
        let code = &pipelines[pipeline];
        let memory = Memory::new(&capture.frame_uniforms, draw);
        let program = &vertex_programs[pipeline];
        let shaded = vertices::shade(&draw.mesh, &code.vertex, program, &memory)?;
        vertex_profiles[pipeline].work.add(&shaded.work);
        stages.push(FragmentStage {
            draw,
            pipeline,
            code: &code.fragment,
            program: &fragment_programs[pipeline],
            arguments: FragmentArguments::new(&code.fragment)?,
            bins: Bins::new(capture, draw, &shaded.positions),
            positions: shaded.positions,
            varyings: shaded.varyings,
            memory,
        });
    }

    let mut picture = Picture { size: capture.size, channels: vec![0; 4 * capture.size.area()] };
    let mut pixel_cycles = Grid::filled(capture.size, Cycles::default());
    let bin_count = raster::bin_count(capture.size);
    for first in (0..bin_count).step_by(bins_per_batch()) {
        report_progress(first as f64 / bin_count as f64);
        let indices = first..bin_count.min(first + bins_per_batch());
        for bin in shade_bins(capture, &stages, indices)? {
            bin.copy_to(&mut picture, &mut pixel_cycles);
            for (pipeline, work) in &bin.work {
                fragment_profiles[*pipeline].work.add(work);
            }
        }
    }
    fragment_profiles.append(&mut vertex_profiles);
    Ok(Execution { picture, profiles: fragment_profiles, pixel_cycles })
}

/// Enough to keep every core busy, and few enough that progress is reported often.
fn bins_per_batch() -> usize {
    16 * rayon::current_num_threads()
}

/// Bins are independent, so the result does not depend on the number of threads.
fn shade_bins(
    capture: &Capture,
    stages: &[FragmentStage],
    indices: std::ops::Range<usize>,
) -> Result<Vec<Bin>, Fault> {
    let shade = |index| {
        let mut bin = Bin::new(capture, index);
        for stage in stages {
            bin.draw(stage)?;
        }
        Ok(bin)
    };
    indices.into_par_iter().with_max_len(1).map(shade).collect()
}
