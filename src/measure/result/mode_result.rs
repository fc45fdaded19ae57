//! The figures of one mode.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::figures::{Interval, Spread, Verdict};
use super::judgement::ViewError;
use super::scaling::Fit;
use super::simulation::Executed;
use crate::gpu::Invocations;
use crate::measure::compiler_statistics::{Statistic, Statistics};
use crate::mode::axis::{AXES, Axis};
use crate::mode::{Choice as _, Displace, Mode, Parallax};
use crate::render::CustomShaders;
use crate::shader::header::Kind;
use crate::shader::library;

/// In a result's `mode`, these start the keys for a user's file and for a swept macro.
const FILE_KEY: &str = "custom_";
const DEFINE_KEY: &str = "define_";

/// The figures of one mode. Those that were not measured are absent.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ModeResult {
    /// The mode's name, from [`Mode::name`]. If the user gave several shaders, it names the file.
    pub name: String,
    /// The value of each mode flag.
    pub mode: BTreeMap<String, String>,
    /// Whether the mode ran.
    pub status: Status,
    /// Why the mode did not run.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The device's time for one frame in each round, in nanoseconds.
    #[serde(default)]
    pub samples_ns: Vec<f64>,
    /// The median of [`Self::samples_ns`].
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub median_ns: Option<f64>,
    /// The number of pixels that the scene covers.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub covered_pixels: Option<u64>,
    /// The median time divided by the number of covered pixels.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ns_per_pixel: Option<f64>,
    /// The cost relative to the baseline: the median over the rounds of the two times' ratio.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ratio: Option<Interval>,
    /// The cost relative to the baseline, with the fixed overhead subtracted from both times.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub net_ratio: Option<Interval>,
    /// Whether the mode is faster or slower than the baseline, going by [`Self::ratio`].
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub verdict: Option<Verdict>,
    /// The error against the ground truth, if [`Options::error`](crate::measure::Options::error)
    /// was set.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<Accuracy>,
    /// One for each of the run's judged views.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) view_errors: Vec<ViewError>,
    /// As in `error`. A user's shader has it even when no error was asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) invalid_share: Option<f64>,
    /// What it has in common with the modes that its error is ranked against.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub(crate) group: String,
    /// Whether it is Pareto-optimal: no other mode of its group is shown to be as good in cost and
    /// in every error, and better in one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) pareto: Option<bool>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) frames_per_sample: Option<u32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) invocations: Option<Invocations>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) triangles: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) bytes_per_vertex: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) bytes_per_texel: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) memory: Option<Memory>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) fit: Option<Fit>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) passes: Option<Passes>,
    /// From `simulate`, in place of times.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) executed: Option<Executed>,
    /// From `isa`: the compiler's statistics for each stage.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) stages: BTreeMap<String, Statistics>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) disassembly: BTreeMap<String, String>,
}

/// Whether a mode could be run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// The mode ran.
    #[default]
    Ok,
    /// The mode was skipped; [`ModeResult::reason`] says why.
    Unsupported,
}

/// How far a mode is from the ground truth, and how much texture work it does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Accuracy {
    /// The angle between the shading normals, in degrees.
    pub normal_deg: Spread,
    /// The distance between the texture coordinates, in texels.
    pub uv_texels: Spread,
    /// Swimming: for a fixed point of the true surface, the change of its UV error in texels when
    /// the camera orbits by one degree.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub swim_texels_per_degree: Option<Spread>,
    /// The mean number of texture samples per covered pixel in the fragment shader.
    #[serde(default)]
    pub texture_reads: Option<f64>,
    /// Texture samples per covered pixel if each pixel took as many as the maximum of its wave of 8
    /// by 4 pixels, since a GPU's lanes wait for the slowest.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub slowest_lane_reads: Option<f64>,
    /// The distinct bytes of texture that the frame reads, divided by the number of covered pixels.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub texture_bytes_per_pixel: Option<f64>,
    /// The share of covered pixels that a shader discarded, or whose normal or UV is not
    /// finite, or whose normal is not of unit length. They count as the worst error.
    #[serde(default)]
    pub invalid_share: f64,
    /// The silhouette error: the number of pixels that only the mode or only the ground truth
    /// covers, divided by the number that the ground truth covers.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub outline_share: Option<f64>,
    /// The mean of NVIDIA's FLIP over the whole lit image, at 67 pixels per degree. It is 0 if the
    /// image looks like the ground truth, and at most 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub flip: Option<f64>,
}

/// The device memory that a mode needs for its surface detail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Memory {
    /// Every map that it samples except the colours, with mips.
    pub map_bytes: u64,
    /// Vertices and indices.
    pub mesh_bytes: u64,
}

/// The two passes of the visibility pipeline, each timed by itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Passes {
    pub ids_ns: f64,
    pub shading_ns: f64,
}

/// How a mode shows the height field, from the simplest technique to the most involved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ReliefKind {
    /// By shading alone.
    NormalMap,
    /// By parallax mapping with a fixed number of offsets.
    Offset,
    /// By ray marching, which includes shells and the user's own shaders.
    Marcher,
    Geometry,
}

/// The size of a compiled program, in instructions or in bytes.
#[derive(Clone, Copy)]
pub struct ProgramSize {
    pub amount: f64,
    pub unit: Statistic,
}

impl ModeResult {
    pub(crate) fn new(mode: &Mode, custom: &CustomShaders, unsupported: Option<String>) -> Self {
        let mut choices: BTreeMap<_, _> =
            AXES.iter().map(|axis| (axis.key(), axis.get(mode))).collect();
        for &kind in Kind::ALL {
            if let Some(label) = custom.label(mode, kind) {
                choices.insert(format!("{FILE_KEY}{}", kind.name()), label.into());
            }
        }
        for define in custom.swept(mode) {
            choices.insert(format!("{DEFINE_KEY}{}", define.name), define.value);
        }
        Self {
            name: custom.name(mode),
            mode: choices,
            status: if unsupported.is_some() { Status::Unsupported } else { Status::Ok },
            reason: unsupported,
            ..Self::default()
        }
    }

    /// Its value on an axis. A user's file goes by its label.
    pub(crate) fn choice(&self, axis: &Axis) -> String {
        let value = self.mode.get(&axis.key()).cloned().unwrap_or_default();
        match self.mode.get(&format!("{FILE_KEY}{}", axis.key())) {
            Some(label) => format!("{value}:{label}"),
            None => value,
        }
    }

    /// Each swept macro, as `NAME=VALUE`.
    pub(crate) fn defines(&self) -> Vec<String> {
        self.mode
            .iter()
            .filter_map(|(key, value)| Some(format!("{}={value}", key.strip_prefix(DEFINE_KEY)?)))
            .collect()
    }

    /// The typed form of [`Self::mode`], which is text so that files of any release can be read. A
    /// choice that the file lacks, or that this release does not know, has its default.
    pub(crate) fn typed_mode(&self) -> Mode {
        let mut mode = Mode::default();
        for axis in &AXES {
            if let Some(Ok(value)) = self.mode.get(&axis.key()).map(|name| axis.parse(name)) {
                axis.set(&mut mode, value);
            }
        }
        mode
    }

    /// How it shows the height field.
    pub(crate) fn relief_kind(&self) -> ReliefKind {
        let mode = self.typed_mode();
        match mode.parallax {
            _ if mode.displace != Displace::None => ReliefKind::Geometry,
            Parallax::Mesh => ReliefKind::Geometry,
            Parallax::None => ReliefKind::NormalMap,
            other if library::parallax(other).is_some_and(|technique| technique.is_continuous) => {
                ReliefKind::Offset
            }
            _ => ReliefKind::Marcher,
        }
    }

    pub(crate) fn is_broken(&self) -> bool {
        self.invalid_share.is_some_and(|share| share > 0.0)
    }

    /// The instructions of a stage, or else its code size.
    pub(crate) fn program_size(&self, stage: &str) -> Option<ProgramSize> {
        let size = |unit: Statistic| {
            Some(ProgramSize { amount: self.statistic(stage, unit.name())?, unit })
        };
        size(Statistic::Instructions).or_else(|| size(Statistic::CodeSize))
    }

    pub(crate) fn statistic(&self, stage: &str, name: &str) -> Option<f64> {
        self.stages.get(stage)?.get(name)?.as_f64()
    }
}
