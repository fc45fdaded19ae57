//! The result format. Files of schema 1 stay readable for good: fields may be added, each with a
//! default, and none may be renamed or removed. Names of modes are kept as text for that reason.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::compiler_statistics::{Statistic, Statistics};
use super::executed::{Executed, Simulation};
use super::recommendation::Recommendation;
use super::standard::{JudgedView, ViewError};
use crate::error::Result;
use crate::gpu::{Device, DeviceKind, Invocations};
use crate::mode::axis::{AXES, Axis};
use crate::mode::{Choice as _, Displace, Mode, Parallax, Projection};
use crate::render::CustomShaders;
use crate::scene::Size;
use crate::shader::header::Kind;
use crate::shader::library;

pub const SCHEMA: u32 = 1;
/// In a result's `mode`, these start the keys for a user's file and for a swept macro.
const FILE_KEY: &str = "custom_";
const DEFINE_KEY: &str = "define_";

/// One run of the benchmark. It serialises to the JSON that `bench --json` writes.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Run {
    /// The version of the format.
    pub schema: u32,
    /// What it ran on.
    pub device: DeviceInfo,
    /// The picture's width and height.
    pub size: [u32; 2],
    /// The size that was asked for, if it was too small for this device.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) raised_from: Option<[u32; 2]>,
    #[serde(default)]
    pub(crate) version: String,
    #[serde(default)]
    pub(crate) command: String,
    #[serde(default)]
    pub(crate) scene: Option<SceneInfo>,
    /// Rounds that were thrown away because a timestamp could not be real.
    #[serde(default)]
    pub(crate) rejected_rounds: u32,
    /// The run was interrupted, and holds what it had measured by then.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) cut_short: bool,
    /// The median time of the same pass with positions only and a constant colour.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub floor_ns: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) control: Option<Control>,
    /// The share of the timing for which the device was inside a sample.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) busy_share: Option<f64>,
    /// The chance that any one ratio's interval misses.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) risk: Option<f64>,
    /// What the errors were measured against.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub truth: Option<String>,
    /// The views in which the modes were compared with the standard.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) judged_views: Vec<JudgedView>,
    /// For the baseline's group.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) recommendation: Option<Recommendation>,
    /// For the other groups.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) further_recommendations: Vec<Recommendation>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) choice: Option<Cheapest>,
    /// For the groups other than the baseline's.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) further_choices: Vec<Cheapest>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) crossovers: Vec<Crossover>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) pipeline_crossovers: Vec<PipelineCrossover>,
    /// Reasons to doubt the figures.
    #[serde(default)]
    pub warnings: Vec<String>,
    /// One for each mode, in the order asked for.
    pub results: Vec<ModeResult>,
    /// Steps that failed after the times were in, whose figures are therefore absent.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub failures: Vec<String>,
    /// The same modes on a finer mesh.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) small_triangles: Option<Box<Run>>,
    /// The same modes from each place of a sweep.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) views: Vec<View>,
    /// The name that `--gpu` gave the device, if it is a stand-in.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub(crate) chip: String,
    /// The same modes, compiled for each chip of `--gpu`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) chips: Vec<Run>,
    /// Present if the costs come from the simulator.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) simulation: Option<Simulation>,
    /// The sentences that the command ended with.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) summary: Vec<String>,
}

/// One place of a sweep.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct View {
    /// From the mesh's normal at the point that the camera looks at.
    pub angle_deg: f64,
    /// As a multiple of the first camera's.
    pub distance: f64,
    /// The size on the screen of the triangle at that point.
    pub pixels_per_triangle: f64,
    pub run: Run,
}

/// The times of a workload that is the same in every run, one for each round.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Control {
    pub version: u32,
    pub samples_ns: Vec<f64>,
}

/// The device of a run.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DeviceInfo {
    /// As the driver gives it.
    pub name: String,
    /// `cpu`, `integrated`, `discrete`, `virtual` or `other`; in a file from `simulate`, `simulated`.
    #[serde(rename = "type")]
    pub kind: String,
    /// The driver's name and version.
    #[serde(default)]
    pub driver: String,
}

impl DeviceInfo {
    /// Whether it is software, whose times say nothing of a GPU.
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
    /// Hashes of all that changes the work, but the mode, the size and the camera.
    pub content: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub height_scale: Option<HeightScale>,
    /// Every vertex has the same normal.
    pub flat: bool,
}

/// Over the materials that have a height map.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct HeightScale {
    pub least: f32,
    pub most: f32,
    /// Whether the user set it.
    pub given: bool,
    /// Present if a scale was fitted to a normal map. With several materials, it is the lowest.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fit_correlation: Option<f32>,
}

/// Whether a mode could be run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// It ran.
    #[default]
    Ok,
    /// It was skipped; [`ModeResult::reason`] says why.
    Unsupported,
}

/// How a mode compares with the baseline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// It is the first mode that ran.
    Baseline,
    /// The whole interval of the ratio is below 1.
    Faster,
    /// The whole interval is above 1.
    Slower,
    /// The interval holds 1.
    Tie,
    /// There were too few rounds to tell.
    Undecided,
}

/// An estimate with its interval. All of a run's ratios lie in their intervals 95 times in 100.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Interval {
    /// The estimate.
    pub value: f64,
    /// The lower end.
    pub low: f64,
    /// The upper end.
    pub high: f64,
}

/// A quantity over the covered pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Spread {
    /// The mean.
    pub mean: f64,
    /// The 95th percentile.
    pub p95: f64,
}

/// How far a mode is from the truth.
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
    /// Mean texture reads per pixel in the fragment shader.
    #[serde(default)]
    pub texture_reads: Option<f64>,
    /// The same for the pixel with the most reads in each tile of 8 by 4, since a GPU's lanes wait
    /// for their slowest.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub slowest_lane_reads: Option<f64>,
    /// The distinct bytes of texture that the frame reads, divided by the number of covered pixels.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub texture_bytes_per_pixel: Option<f64>,
    /// The share of covered pixels that a shader discarded, or whose normal or coordinate is not
    /// finite, or whose normal is not of unit length. They count as the worst error.
    #[serde(default)]
    pub invalid_share: f64,
    /// The number of pixels that only the mode or only the truth covers, divided by the number that the truth covers.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub outline_share: Option<f64>,
    /// The mean of NVIDIA's FLIP over the whole lit picture, at 67 pixels a degree: 0 if it looks
    /// like the truth's, and at most 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub flip: Option<f64>,
}

/// What a mode keeps on the device for its relief.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Memory {
    /// Every map that it reads but the colours, with mips.
    pub map_bytes: u64,
    /// Vertices and indices.
    pub mesh_bytes: u64,
}

/// A mode's time as `fixed + pixels * per_pixel + triangles * per_triangle`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fit {
    pub fixed_ns: Interval,
    pub ns_per_pixel: Interval,
    pub ns_per_triangle: Interval,
    pub r_squared: f64,
    /// The largest miss of a point, as a share of its time.
    pub worst_residual: f64,
    pub points: Vec<FitPoint>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FitPoint {
    pub pixels: u64,
    pub triangles: u64,
    pub median_ns: f64,
}

/// Where a derivative frame is cheaper than a vertex frame.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Crossover {
    pub vertex: String,
    pub derivative: String,
    pub derivative_wins: Wins,
    pub pixels_per_triangle: Option<Interval>,
}

/// Where a mode of the visibility pipeline is cheaper than the same mode drawn forward.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PipelineCrossover {
    pub visibility: String,
    /// `always` and `never` are of the sizes that were timed.
    pub visibility_wins: Wins,
    /// Its ends are the nearest sizes at which each pipeline was shown to win.
    pub pixels_per_triangle: Option<Interval>,
    /// From the largest triangles to the smallest.
    pub sizes: Vec<Rung>,
}

/// The two pipelines on one mesh.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rung {
    pub triangles: u64,
    /// Covered pixels divided by the number of triangles, seen or not.
    pub pixels_per_triangle: f64,
    /// The forward pass's fragments for each covered pixel.
    pub forward_fragments: Option<f64>,
    /// The visibility pipeline's time over the forward pass's.
    pub ratio: Interval,
    pub verdict: Verdict,
}

/// The two passes of the visibility pipeline, each timed by itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Passes {
    pub ids_ns: f64,
    pub shading_ns: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Wins {
    Below,
    Above,
    Always,
    Never,
    /// A difference in one of the two costs is within its interval.
    Unresolved,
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

/// The figures of one mode. Those that were not measured are absent.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ModeResult {
    /// As [`Mode::name`] gives it, and with the names of a user's files where there are several.
    pub name: String,
    /// The value of each mode flag.
    pub mode: BTreeMap<String, String>,
    /// Whether it ran.
    pub status: Status,
    /// Why it did not.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The device's time for one frame, one for each round.
    #[serde(default)]
    pub samples_ns: Vec<f64>,
    /// The median of the samples.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub median_ns: Option<f64>,
    /// Pixels that the scene covers.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub covered_pixels: Option<u64>,
    /// The median divided by the number of covered pixels.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ns_per_pixel: Option<f64>,
    /// The median of each round's time over the baseline's in that round.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ratio: Option<Interval>,
    /// The same, with the floor taken off both sides.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub net_ratio: Option<Interval>,
    /// What the ratio says.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub verdict: Option<Verdict>,
    /// With [`Options::error`](super::Options::error).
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
    /// No other mode of its group is shown to be as good in cost and in every error, and better in one.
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

/// How a mode shows the height field, from the simplest way to the most involved.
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
            choices.extend(
                custom
                    .label(mode, kind)
                    .map(|label| (format!("{FILE_KEY}{}", kind.name()), label.into())),
            );
        }
        choices.extend(
            custom
                .swept(mode)
                .into_iter()
                .map(|own| (format!("{DEFINE_KEY}{}", own.name), own.value)),
        );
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
        self.mode
            .get(&format!("{FILE_KEY}{}", axis.key()))
            .map_or(value.clone(), |label| format!("{value}:{label}"))
    }

    /// Each swept macro, as `NAME=VALUE`.
    pub(crate) fn defines(&self) -> Vec<String> {
        self.mode
            .iter()
            .filter_map(|(key, value)| Some(format!("{}={value}", key.strip_prefix(DEFINE_KEY)?)))
            .collect()
    }

    /// As [`Mode::blends_several_uvs`].
    pub(crate) fn blends_several_uvs(&self) -> bool {
        let is_projected =
            self.mode.get("projection").is_some_and(|own| own != Projection::Uv.name());
        is_projected || self.has("hex_tiling", "on")
    }

    /// How it shows the height field.
    pub(crate) fn relief_kind(&self) -> ReliefKind {
        let parallax = self.mode.get("parallax").and_then(|name| Parallax::named(name));
        let is_displaced =
            self.mode.get("displace").is_some_and(|name| name != Displace::None.name());
        match parallax.unwrap_or_default() {
            _ if is_displaced => ReliefKind::Geometry,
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

    /// Whether its mode has this value under this key.
    pub(crate) fn has(&self, key: &str, value: &str) -> bool {
        self.mode.get(key).is_some_and(|own| own == value)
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

impl Run {
    pub(crate) fn blank() -> Self {
        Self {
            schema: SCHEMA,
            device: DeviceInfo { name: String::new(), kind: String::new(), driver: String::new() },
            size: [0; 2],
            raised_from: None,
            version: env!("CARGO_PKG_VERSION").into(),
            command: String::new(),
            scene: None,
            rejected_rounds: 0,
            cut_short: false,
            floor_ns: None,
            control: None,
            busy_share: None,
            risk: None,
            truth: None,
            judged_views: Vec::new(),
            recommendation: None,
            further_recommendations: Vec::new(),
            choice: None,
            further_choices: Vec::new(),
            crossovers: Vec::new(),
            pipeline_crossovers: Vec::new(),
            warnings: Vec::new(),
            results: Vec::new(),
            failures: Vec::new(),
            small_triangles: None,
            views: Vec::new(),
            chip: String::new(),
            chips: Vec::new(),
            simulation: None,
            summary: Vec::new(),
        }
    }

    pub(crate) fn new(device: &Device, scene: SceneInfo, size: Size) -> Self {
        let adapter = &device.adapter;
        let (name, driver) = (adapter.name.clone(), adapter.driver.clone());
        let device = DeviceInfo { name, kind: adapter.kind.name().into(), driver };
        Self { device, size: [size.width, size.height], scene: Some(scene), ..Self::blank() }
    }

    pub(crate) fn note_failure(&mut self, what: &str, outcome: Result<()>) {
        self.failures.extend(outcome.err().map(|error| format!("{what}: {error}")));
    }

    /// Takes over a further run's failures, and those of its warnings that differ from ours in more than figures.
    pub(crate) fn add_warnings_of(&mut self, further: &Run, place: &str) {
        let words = |text: &str| text.replace(|c: char| c.is_ascii_digit(), "");
        for warning in &further.warnings {
            if self.warnings.iter().all(|known| !words(known).ends_with(&words(warning))) {
                self.warnings.push(format!("{place}, {warning}"));
            }
        }
        self.failures.extend(further.failures.iter().map(|failure| format!("{place}, {failure}")));
    }

    /// Every device for which it holds compiled cost.
    pub(crate) fn compiled(&self) -> &[Run] {
        let is_compiled = self.results.iter().any(|result| !result.stages.is_empty());
        if self.chips.is_empty() && is_compiled { std::slice::from_ref(self) } else { &self.chips }
    }

    /// The index of one of this run's own results.
    pub(crate) fn index_of(&self, result: &ModeResult) -> usize {
        self.results.iter().take_while(|&other| !std::ptr::eq(other, result)).count()
    }

    pub(crate) fn rounds(&self) -> usize {
        self.results.iter().map(|result| result.samples_ns.len()).max().unwrap_or(0)
    }

    /// The floor as a share of the lightest mode's frame.
    pub(crate) fn floor_share(&self) -> Option<f64> {
        let lightest = self.results.iter().filter_map(|result| result.median_ns).reduce(f64::min);
        Some(self.floor_ns? / lightest?)
    }
}
