//! The result format. Files of schema 1 stay readable for good: fields may be added, each with a
//! default, and none may be renamed or removed. Names of modes are kept as text for that reason.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use crate::gpu::{Device, DeviceKind, Invocations};
use crate::mode::axis::AXES;
use crate::mode::{Choice as _, Mode};
use crate::scene::{Scene, Settings};

pub const SCHEMA: u32 = 1;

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
    #[serde(default)]
    pub(crate) version: String,
    #[serde(default)]
    pub(crate) command: String,
    #[serde(default)]
    pub(crate) scene: Option<SceneInfo>,
    /// Rounds that were thrown away because a timestamp could not be real.
    #[serde(default)]
    pub(crate) rejected_rounds: u32,
    /// What the errors were measured against.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub truth: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) choice: Option<Choice>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) crossovers: Vec<Crossover>,
    /// Reasons to doubt the figures.
    #[serde(default)]
    pub warnings: Vec<String>,
    /// One for each mode, in the order asked for.
    pub results: Vec<ModeResult>,
}

/// The device of a run.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DeviceInfo {
    /// As the driver gives it.
    pub name: String,
    /// `cpu`, `integrated`, `discrete`, `virtual` or `other`.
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
    pub materials: Vec<String>,
    pub triangles: u64,
    pub eye: [f64; 3],
    pub target: [f64; 3],
    pub fov: f64,
    /// A hash of the meshes, the relief maps, the lights and the surface's parameters.
    pub content: String,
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
}

/// An estimate with its 95% bootstrap interval.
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
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Accuracy {
    /// The angle between the shading normals, in degrees.
    pub normal_deg: Spread,
    /// The distance between the texture coordinates, in texels.
    pub uv_texels: Spread,
    /// Mean texture reads per pixel in the fragment shader.
    #[serde(default)]
    pub texture_reads: Option<f64>,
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
pub struct Choice {
    pub max_normal_deg: f64,
    pub max_uv_texels: Option<f64>,
    pub cheapest: Option<String>,
}

/// The figures of one mode. Those that were not measured are absent.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ModeResult {
    /// As [`Mode::name`] gives it.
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
    /// The median over the covered pixels.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ns_per_pixel: Option<f64>,
    /// The median of each round's time over the baseline's in that round.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ratio: Option<Interval>,
    /// What the ratio says.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub verdict: Option<Verdict>,
    /// With [`Options::error`](super::Options::error).
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<Accuracy>,
    /// No other mode is at least as good in cost and in both errors, and better in one.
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
    pub(crate) fit: Option<Fit>,
    /// From `isa`: the compiler's statistics for each stage.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) stages: BTreeMap<String, BTreeMap<String, serde_json::Number>>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) disassembly: BTreeMap<String, String>,
}

impl ModeResult {
    pub(crate) fn new(mode: &Mode, unsupported: Option<String>) -> Self {
        Self {
            name: mode.name(),
            mode: AXES.iter().map(|axis| (axis.flag.replace('-', "_"), axis.get(mode))).collect(),
            status: if unsupported.is_some() { Status::Unsupported } else { Status::Ok },
            reason: unsupported,
            ..Self::default()
        }
    }

    pub(crate) fn statistic(&self, stage: &str, name: &str) -> Option<f64> {
        self.stages.get(stage)?.get(name)?.as_f64()
    }
}

impl Run {
    pub(crate) fn new(device: &Device, scene: &Scene, settings: &Settings) -> Self {
        let (adapter, camera) = (&device.adapter, &settings.camera);
        Self {
            schema: SCHEMA,
            device: DeviceInfo {
                name: adapter.name.clone(),
                kind: adapter.kind.name().into(),
                driver: adapter.driver.clone(),
            },
            size: [settings.size.width, settings.size.height],
            version: env!("CARGO_PKG_VERSION").into(),
            command: String::new(),
            scene: Some(SceneInfo {
                name: scene.name.clone(),
                materials: scene.materials.iter().map(|material| material.name.clone()).collect(),
                triangles: scene.triangle_count() as u64,
                eye: camera.eye.into(),
                target: camera.target.into(),
                fov: camera.fov_degrees,
                content: content_hash(scene, settings),
            }),
            rejected_rounds: 0,
            truth: None,
            choice: None,
            crossovers: Vec::new(),
            warnings: Vec::new(),
            results: Vec::new(),
        }
    }
}

fn content_hash(scene: &Scene, settings: &Settings) -> String {
    let mut hasher = Xxh3::new();
    let mut add = |bytes: &[u8]| hasher.update(bytes);
    let surface = &settings.surface;
    for mesh in &scene.meshes {
        let material = scene.material_of(mesh);
        add(bytemuck::cast_slice(&mesh.triangles));
        for vertex in &mesh.vertices {
            add(bytemuck::bytes_of(&vertex.position));
            add(bytemuck::bytes_of(&vertex.uv));
        }
        material.normal.iter().for_each(|slot| add(bytemuck::cast_slice(&slot.image.grid.texels)));
        material.height.iter().for_each(|slot| add(bytemuck::cast_slice(&slot.image.grid.texels)));
        add(&surface.height_scale_of(material).to_le_bytes());
    }
    let scalars = [
        surface.height_mid,
        surface.bump_strength,
        surface.max_offset,
        surface.exaggerate,
        surface.uv_wobble,
        settings.lights.len() as f32,
    ];
    add(bytemuck::cast_slice(&scalars));
    add(bytemuck::cast_slice(&[surface.uv_scale, surface.uv_offset, surface.scroll]));
    add(settings.show.name().as_bytes());
    format!("{:016x}", hasher.digest())
}
