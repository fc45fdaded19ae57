//! What a run was measured on.

use serde::{Deserialize, Serialize};

use crate::gpu::DeviceKind;
use crate::mode::Choice as _;

/// The device of a run.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DeviceInfo {
    /// The device's name, as the driver reports it.
    pub name: String,
    /// `cpu`, `integrated`, `discrete`, `virtual` or `other`; in a file from `simulate`,
    /// `simulated`.
    #[serde(rename = "type")]
    pub kind: String,
    /// The driver's name and version.
    #[serde(default)]
    pub driver: String,
}

impl DeviceInfo {
    /// Whether the device is a software rasterizer, whose times say nothing about a GPU.
    ///
    /// # Examples
    ///
    /// ```
    /// fn warn_of_software(run: &relievo::measure::Run) {
    ///     if run.device.is_cpu() {
    ///         eprintln!("{} is not a GPU", run.device.name);
    ///     }
    /// }
    /// ```
    pub fn is_cpu(&self) -> bool {
        self.kind == DeviceKind::Cpu.name()
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SceneInfo {
    pub name: String,
    /// What the user would call it: the model's file, or the maps that they put on a built-in.
    pub asset: String,
    pub materials: Vec<String>,
    pub triangles: u64,
    pub eye: [f64; 3],
    pub target: [f64; 3],
    pub fov: f64,
    /// Hashes of all that changes the work, except the mode, the size and the camera.
    pub content: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub height_scale: Option<HeightScale>,
    /// Every vertex has the same normal.
    pub flat: bool,
}

/// The range of height scales over the materials that have a height map.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct HeightScale {
    pub least: f32,
    pub most: f32,
    /// Whether the user set it.
    pub given: bool,
    /// Whether a material has the default scale, since it states none and none could be fitted.
    #[serde(default)]
    pub guessed: bool,
    /// Present if a scale was fitted to a normal map. With several materials, it is the lowest.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fit_correlation: Option<f32>,
}

/// The calibration pass: a workload that is the same in every run, timed once in each round.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Calibration {
    pub version: u32,
    pub samples_ns: Vec<f64>,
}
