//! Tests whether a device draws and times correctly.

mod images;
mod model;
mod timing;

use serde::Serialize;

use super::options::{Observer, Progress};
use super::result::DeviceInfo;
use crate::error::{Error, Result};
use crate::mode::Choice;
use crate::render::Gpu;

pub use model::{ModelComparison, Rdna2, SIMULATE_ARGUMENTS, compare_with_model};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Passed,
    Failed,
    /// The device lacks a feature that the check needs.
    Skipped,
}

#[derive(Serialize)]
pub struct Check {
    pub name: &'static str,
    pub status: Status,
    /// What was measured, or why nothing could be.
    pub detail: String,
}

/// What a check found, if it ran to its end.
struct Finding {
    is_good: bool,
    detail: String,
}

impl Check {
    fn new(name: &'static str, outcome: Result<Finding>) -> Self {
        let (status, detail) = match outcome {
            Ok(Finding { is_good: true, detail }) => (Status::Passed, detail),
            Ok(Finding { is_good: false, detail }) => (Status::Failed, detail),
            Err(Error::Unsupported(cause)) => (Status::Skipped, cause),
            Err(error) => (Status::Failed, error.to_string()),
        };
        Self { name, status, detail }
    }
}

/// Everything that a bug report needs. It names no file of the user's.
#[derive(Serialize)]
pub struct Checkup {
    pub schema: u32,
    pub version: &'static str,
    /// The operating system and the processor's architecture.
    pub system: String,
    pub device: DeviceInfo,
    pub vulkan_version: String,
    pub missing_features: Vec<&'static str>,
    pub timestamp_period_ns: f32,
    pub checks: Vec<Check>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<ModelComparison>,
    pub warnings: Vec<String>,
}

impl Checkup {
    /// A check that fails does not stop the others.
    pub fn run(gpu: &Gpu, observe: Observer) -> Self {
        let mut checks = images::checks(gpu, observe);
        observe(Progress::Step { what: "timing", done: 0.0 });
        checks.extend(timing::checks(gpu));

        let adapter = &gpu.device.adapter;
        Self {
            schema: 1,
            version: env!("CARGO_PKG_VERSION"),
            system: format!("{} {}", std::env::consts::OS, std::env::consts::ARCH),
            device: DeviceInfo {
                name: adapter.name.clone(),
                kind: adapter.kind.name().into(),
                driver: adapter.driver.clone(),
            },
            vulkan_version: adapter.vulkan_version(),
            missing_features: adapter.lacks.iter().map(|feature| feature.name()).collect(),
            timestamp_period_ns: adapter.limits.timestamp_period,
            checks,
            model: None,
            warnings: Vec::new(),
        }
    }

    pub fn failed(&self) -> Vec<&'static str> {
        let failed = self.checks.iter().filter(|check| check.status == Status::Failed);
        failed.map(|check| check.name).collect()
    }
}
