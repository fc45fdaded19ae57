//! The judged views, and the modes that were chosen.

use serde::{Deserialize, Serialize};

use crate::scene::Camera;

/// Why a view is judged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ViewKind {
    /// The user's own.
    Camera,
    HeadOn,
    Grazing,
    Distant,
    Sweep,
}

/// A view in which every mode is compared with the standard.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct JudgedView {
    pub kind: ViewKind,
    /// From the mesh's normal at the point that the camera looks at.
    pub angle_deg: f64,
    /// As a multiple of the user's camera's.
    pub distance: f64,
    pub eye: [f64; 3],
    pub target: [f64; 3],
}

impl JudgedView {
    pub fn new(kind: ViewKind, angle_deg: f64, distance: f64, camera: &Camera) -> Self {
        Self { kind, angle_deg, distance, eye: camera.eye.into(), target: camera.target.into() }
    }

    /// The view's camera, which has the field of view of the user's camera.
    pub fn camera(&self, user_camera: &Camera) -> Camera {
        Camera { eye: self.eye.into(), target: self.target.into(), ..*user_camera }
    }
}

/// A mode's errors in one judged view. Each is the 95th percentile over the pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ViewError {
    pub offset_pixels: f64,
    pub swim_pixels_per_degree: f64,
    pub shading_deg: f64,
}

/// The costs from which a mode was recommended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Basis {
    GpuTime,
    SimulatedCycles,
    /// The device is a CPU, or there were too few rounds to compare times.
    None,
}

/// The recommendation for one group of modes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Recommendation {
    /// The names of the modes that meet the standard in every judged view.
    pub acceptable: Vec<String>,
    /// The cheapest of them.
    pub mode: Option<String>,
    pub basis: Basis,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub group: String,
}

/// The answer to `--max-error`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cheapest {
    pub max_normal_deg: f64,
    pub max_uv_texels: Option<f64>,
    pub cheapest: Option<String>,
    /// The modes within the budget that cannot be told from `cheapest`.
    #[serde(default)]
    pub tied: Vec<String>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub group: String,
}
