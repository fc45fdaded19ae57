//! Runs the vertex shader once for each vertex of a mesh, 64 at a time.

use glam::Vec4;
use rayon::prelude::*;

use super::arguments;
use super::profile::Work;
use crate::render::capture::HostMesh;
use crate::simulator::code::ShaderCode;
use crate::simulator::fault::Fault;
use crate::simulator::isa::{LANES, Memory, Program, Varyings, Wave};

/// How many vertices one task shades.
const BATCH: usize = 256 * LANES;

pub struct ShadedVertices {
    /// In clip space.
    pub positions: Vec<Vec4>,
    pub varyings: Varyings,
    pub work: Work,
}

impl ShadedVertices {
    fn new(program: &Program) -> Self {
        Self { positions: Vec::new(), varyings: Varyings::default(), work: Work::new(program) }
    }

    /// Takes the exports of a wave's first lanes.
    fn add_wave(&mut self, wave: &Wave, lanes: usize) {
        let exports = &wave.exports;
        for lane in 0..lanes {
            let position = std::array::from_fn(|axis| f32::from_bits(exports.position[axis][lane]));
            self.positions.push(Vec4::from_array(position));
            self.varyings
                .words
                .extend(exports.parameters.iter().flatten().map(|words| words[lane]));
        }
        self.varyings.words_per_vertex = 4 * exports.parameters.len();
        self.work.counts += wave.counts;
    }

    fn append(&mut self, mut batch: Self) {
        self.positions.append(&mut batch.positions);
        self.varyings.words.append(&mut batch.varyings.words);
        self.varyings.words_per_vertex = batch.varyings.words_per_vertex;
        self.work.add(&batch.work);
    }
}

pub fn shade(
    mesh: &HostMesh,
    code: &ShaderCode,
    program: &Program,
    memory: &Memory,
) -> Result<ShadedVertices, Fault> {
    let sgprs = arguments::vertex_sgprs(code)?;
    let count = mesh.vertices.len() / mesh.stride as usize;
    let shade_batch = |start: usize| {
        let mut shaded = ShadedVertices::new(program);
        let mut wave = Wave::new();
        for first in (start..count.min(start + BATCH)).step_by(LANES) {
            let lanes = LANES.min(count - first);
            wave.launch(u64::MAX >> (LANES - lanes), &sgprs);
            wave.vgprs[0] = std::array::from_fn(|lane| (first + lane) as u32);
            program.run(&mut wave, memory, &Varyings::default(), &mut shaded.work.executions)?;
            shaded.add_wave(&wave, lanes);
        }
        Ok(shaded)
    };
    let batches: Result<Vec<_>, Fault> =
        (0..count).into_par_iter().step_by(BATCH).map(shade_batch).collect();
    let mut all = ShadedVertices::new(program);
    for batch in batches? {
        all.append(batch);
    }
    Ok(all)
}
