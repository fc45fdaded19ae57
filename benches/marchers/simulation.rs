//! Runs `relievo simulate`, and reads the figures that the tables need.

use std::fmt;
use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;

pub struct Heights {
    pub name: String,
    /// `None` for the wall's own.
    pub path: Option<PathBuf>,
}

#[derive(Clone)]
pub struct Figures {
    pub parallax: String,
    pub layers: u32,
    /// Per 64 pixels, under each of the model's assumptions. The likely one is first.
    pub cycles: Vec<f64>,
    pub mean_texels: f64,
    pub p95_texels: f64,
    pub flip: f64,
    pub bytes_per_pixel: f64,
}

impl Figures {
    fn new(result: &Value) -> Self {
        let error = |path: &str| result["error"].pointer(path).and_then(Value::as_f64).unwrap();
        let cycles = result["executed"]["cycles_by_assumptions"].as_array();
        let cycles = cycles.unwrap_or_else(|| panic!("{}: {}", result["name"], result["reason"]));
        Self {
            parallax: result["mode"]["parallax"].as_str().unwrap().into(),
            layers: result["mode"]["layers"].as_str().unwrap().parse().unwrap(),
            cycles: cycles.iter().map(|per_pixel| 64.0 * per_pixel.as_f64().unwrap()).collect(),
            mean_texels: error("/uv_texels/mean"),
            p95_texels: error("/uv_texels/p95"),
            flip: error("/flip"),
            bytes_per_pixel: error("/texture_bytes_per_pixel"),
        }
    }

    pub fn net_of(&self, baseline: &Self) -> Self {
        let pairs = self.cycles.iter().zip(&baseline.cycles);
        Self { cycles: pairs.map(|(own, baseline)| own - baseline).collect(), ..self.clone() }
    }

    /// The mean of the cycles and of the UV errors.
    pub fn mean_with(&self, other: &Self) -> Self {
        Self {
            cycles: self.cycles.iter().zip(&other.cycles).map(|(a, b)| a.midpoint(*b)).collect(),
            mean_texels: self.mean_texels.midpoint(other.mean_texels),
            p95_texels: self.p95_texels.midpoint(other.p95_texels),
            ..self.clone()
        }
    }
}

impl fmt::Display for Figures {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{:.0}; {:.3}, {:.2}", self.cycles[0], self.mean_texels, self.p95_texels)
    }
}

/// Two cells of a table: the likely ratio, and its range over the model's assumptions.
pub fn ratio_cells(cycles: &[f64], peer_cycles: &[f64]) -> String {
    let ratios: Vec<_> = cycles.iter().zip(peer_cycles).map(|(own, peer)| own / peer).collect();
    let low = ratios.iter().copied().fold(f64::INFINITY, f64::min);
    let high = ratios.iter().copied().fold(0.0, f64::max);
    format!("{:.2} | {low:.2} to {high:.2}", ratios[0])
}

/// Runs the command with `--json -`.
pub fn json_of(command: &mut Command) -> Value {
    let output = command.args(["--json", "-"]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

pub fn simulate(heights: &Heights, flags: &str) -> Vec<Figures> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_relievo"));
    command.args("simulate --gpu navi21 --size 800x450 --frame vertex --error".split(' '));
    command.args(flags.split_whitespace());
    if let Some(path) = &heights.path {
        command.arg("--height-map").arg(path);
    }
    json_of(&mut command)["results"].as_array().unwrap().iter().map(Figures::new).collect()
}
