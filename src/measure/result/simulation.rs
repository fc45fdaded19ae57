//! The part of the result format that `simulate` adds.

use serde::{Deserialize, Serialize};

use super::context::DeviceInfo;
use super::figures::Interval;
use crate::simulator::model::{Bound, Cycles};

/// How a run was simulated.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Simulation {
    /// Cycles from different versions of the model cannot be compared.
    pub model_version: u32,
    /// The Vulkan device whose images the simulated ones were compared with, and that drew the
    /// errors.
    pub checked_on: DeviceInfo,
    pub note: String,
}

/// What one mode's frame executed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Executed {
    /// Vector, scalar and texture instructions per fragment wave, as means.
    pub valu: f64,
    pub salu: f64,
    pub texture: f64,
    /// The mean share of a fragment wave's lanes that a vector instruction ran on.
    pub active_lane_share: f64,
    pub fragment_waves: u64,
    pub vertex_waves: u64,
    /// Vector instructions per vertex wave.
    pub vertex_valu: f64,
    /// The fragment shader's VGPRs, for the material that needs the most.
    pub registers: u32,
    /// How many of that shader's waves a compute unit holds.
    pub occupancy: u32,
    pub bound: Bound,
    /// Modelled cycles of one compute unit for both stages, divided by the covered pixels.
    pub cycles_per_pixel: Interval,
    /// The part of those cycles that the vertex shader takes.
    pub vertex_share: f64,
    /// The cycles per pixel if each limit were the only one.
    pub cycles_by_limit: Cycles,
    /// `cycles_per_pixel` under each set of the model's assumptions, the likely one first.
    pub cycles_by_assumptions: Vec<f64>,
    /// The share of the covered pixels that match the Vulkan image.
    pub matching_share: f64,
}
