//! What the waves of one program executed, in total and for each instruction.

use crate::simulator::code::ShaderCode;
use crate::simulator::isa::{Program, Statement};
use crate::simulator::model::{Assumptions, Counts, Cycles};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Vertex,
    Fragment,
}

#[derive(Clone)]
pub struct Work {
    pub counts: Counts,
    /// How many times each instruction was executed.
    pub executions: Vec<u64>,
}

impl Work {
    pub fn new(program: &Program) -> Self {
        Self { counts: Counts::default(), executions: vec![0; program.statements.len()] }
    }

    pub fn add(&mut self, other: &Self) {
        self.counts += other.counts;
        for (sum, executions) in self.executions.iter_mut().zip(&other.executions) {
            *sum += executions;
        }
    }
}

pub struct Profile {
    pub stage: Stage,
    pub vgprs: u32,
    pub waves_per_compute_unit: u32,
    statements: Vec<Statement>,
    pub work: Work,
}

impl Profile {
    pub(super) fn new(stage: Stage, code: &ShaderCode, program: &Program) -> Self {
        Self {
            stage,
            vgprs: code.vgprs,
            waves_per_compute_unit: code.waves_per_compute_unit,
            statements: program.statements.clone(),
            work: Work::new(program),
        }
    }

    /// The disassembly, with each instruction's mean executions per wave before it.
    pub fn listing(&self) -> String {
        let waves = self.work.counts.waves.max(1) as f64;
        let mut text = String::new();
        for (statement, &executions) in self.statements.iter().zip(&self.work.executions) {
            text.extend(statement.labels.iter().map(|label| format!("{label}:\n")));
            text += &format!("{:9.2}  {}\n", executions as f64 / waves, statement.text);
        }
        text
    }

    pub fn cycles(&self, assumptions: Assumptions) -> Cycles {
        Cycles::new(&self.work.counts, self.waves_per_compute_unit, assumptions)
    }
}
