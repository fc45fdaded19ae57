//! One run: its modes' results, and what they have in common.

use serde::{Deserialize, Serialize};

use super::context::{Calibration, DeviceInfo, SceneInfo};
use super::judgement::{Cheapest, JudgedView, Recommendation};
use super::mode_result::ModeResult;
use super::scaling::{Crossover, PipelineCrossover};
use super::simulation::Simulation;
use super::warning::Warning;
use crate::error::Result;
use crate::gpu::Device;
use crate::mode::Choice as _;
use crate::scene::Size;

pub const SCHEMA: u32 = 1;

/// One run of the benchmark. It serialises to the JSON that `bench --json` writes.
///
/// # Examples
///
/// ```no_run
/// let text = std::fs::read_to_string("results.json")?;
/// let run: relievo::measure::Run = serde_json::from_str(&text)?;
/// for result in &run.results {
///     println!("{} on {}: {:?} ns", result.name, run.device.name, result.median_ns);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Run {
    /// The version of the format.
    pub schema: u32,
    /// The device that it ran on.
    pub device: DeviceInfo,
    /// The image's width and height in pixels.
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
    /// The fixed overhead of a frame: the median time to draw the scene with positions only and a
    /// constant colour.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub floor_ns: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) control: Option<Calibration>,
    /// The share of the timing for which the device was inside a sample.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) busy_share: Option<f64>,
    /// The significance level of any one ratio's confidence interval.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) risk: Option<f64>,
    /// A description of the ground truth that the errors were measured against.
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
    /// The warnings as values. A run that was read from a file has only the texts.
    #[serde(skip)]
    pub(crate) typed_warnings: Vec<Warning>,
    /// The calibration pass's time in the last third of the rounds over that in the first.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) drift: Option<f64>,
    /// The instructions that `--ballast` added to every mode.
    #[serde(default)]
    pub(crate) ballast: u32,
    /// The file of `--custom-shading`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) custom_shading: Option<String>,
    /// The caches were flushed before each timed frame.
    #[serde(default)]
    pub(crate) cold: bool,
    /// In the table of small triangles: the covered pixels divided by the triangles.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) pixels_per_triangle: Option<f64>,
    /// One result for each mode, in the order in which the modes were given.
    pub results: Vec<ModeResult>,
    /// Steps that failed after the times were in, whose figures are therefore absent.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub failures: Vec<String>,
    /// The same modes on a finer mesh.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) small_triangles: Option<Box<Run>>,
    /// The same modes from each view of a sweep.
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

/// One view of a sweep.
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
            typed_warnings: Vec::new(),
            drift: None,
            ballast: 0,
            custom_shading: None,
            cold: false,
            pixels_per_triangle: None,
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
        let device = DeviceInfo {
            name: adapter.name.clone(),
            kind: adapter.kind.name().into(),
            driver: adapter.driver.clone(),
        };
        Self { device, size: [size.width, size.height], scene: Some(scene), ..Self::blank() }
    }

    pub(crate) fn note_failure(&mut self, what: &str, outcome: Result<()>) {
        if let Err(error) = outcome {
            self.failures.push(format!("{what}: {error}"));
        }
    }

    pub(crate) fn warn(&mut self, warning: Warning) {
        self.warnings.push(warning.to_string());
        self.typed_warnings.push(warning);
    }

    /// Takes over a further run's failures, and those of its warnings that tell something new.
    /// `context` says which run that was, as in "in the sweep".
    pub(crate) fn add_warnings_of(&mut self, further: &Run, context: &str) {
        for warning in &further.typed_warnings {
            if !self.typed_warnings.iter().any(|known| known.has_same_cause(warning)) {
                self.warnings.push(format!("{context}, {warning}"));
                self.typed_warnings.push(warning.clone());
            }
        }
        for failure in &further.failures {
            self.failures.push(format!("{context}, {failure}"));
        }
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

    /// The fixed overhead as a share of the cheapest mode's frame.
    pub(crate) fn overhead_share(&self) -> Option<f64> {
        let cheapest_ns =
            self.results.iter().filter_map(|result| result.median_ns).reduce(f64::min);
        Some(self.floor_ns? / cheapest_ns?)
    }
}
