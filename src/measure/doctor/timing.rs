//! Checks the device's timestamps against work and time that are known.

use std::ops::RangeInclusive;
use std::time::Duration;

use super::{Check, Finding};
use crate::error::{Error, Result};
use crate::gpu::{Clock, DeviceKind};
use crate::load::{self, Request};
use crate::measure::options::Options;
use crate::measure::schedule::CaseKind;
use crate::measure::timer::{DeviceTimer, Targets, Timer};
use crate::measure::{bench, rounds, stats};
use crate::render::{Gpu, Renderer};
use crate::scene::{Settings, Size};

/// The longer sample has this many times the frames of the shorter.
const WORK_FACTOR: u32 = 4;
/// The growth in time that is accepted for that. It allows for a sample's fixed cost.
const ACCEPTED_GROWTH: RangeInclusive<f64> = 3.0..=5.3;
/// The accepted share of the host's waiting time that the timestamps account for. Common errors in
/// the timestamp period are by a factor of 10 or more.
const ACCEPTED_HOST_SHARE: RangeInclusive<f64> = 0.4..=1.1;
/// The shorter sample takes about this long.
const SHORT_SAMPLE_NS: f64 = 10e6;
const PAIRS: usize = 15;
/// Two equal modes fail only if they are shown to differ by more than this factor.
const TIE_TOLERANCE: f64 = 1.03;

pub fn checks(gpu: &Gpu) -> Vec<Check> {
    // `bench` cannot work without timestamps, so their absence is a failure.
    let check = |name, measure: fn(&Gpu) -> Result<Finding>| {
        let clock = Clock::of(&gpu.device).map_err(|cause| Error::Failed(cause.to_string()));
        Check::new(name, clock.and_then(|_| measure(gpu)))
    };
    vec![check("timestamps", timestamps), check("equal modes tie", equal_modes)]
}

/// The built-in wall, at a resolution that suits the device.
pub fn wall(gpu: &Gpu) -> Result<(Renderer, Settings)> {
    let is_cpu = gpu.device.adapter.kind == DeviceKind::Cpu;
    let size = if is_cpu { Size::new(320, 180) } else { Size::new(1920, 1080) };
    let scene = load::scene(&Request::new("wall"))?;
    let settings = Settings::new(&scene, size);
    Ok((Renderer::new(gpu, scene)?, settings))
}

/// One sample, as the device and the host each timed it.
struct Times {
    device_ns: f64,
    host_ns: f64,
}

fn time_alone(timer: &mut DeviceTimer, case: usize) -> Result<Times> {
    let start = timer.now();
    timer.submit(0, &[case])?;
    let [first, last] = timer.finish_oldest()?[0];
    let host_ns = (timer.now() - start).as_nanos() as f64;
    let invalid = || Error::Failed("a timestamp was zero or ran backwards".into());
    Ok(Times { device_ns: timer.clock()?.elapsed_ns(first, last).ok_or_else(invalid)?, host_ns })
}

/// Times the calibration pass with few and with many frames per sample.
fn timestamps(gpu: &Gpu) -> Result<Finding> {
    let (mut renderer, settings) = wall(gpu)?;
    let pass = renderer.prepare_calibration()?;
    let mut targets = Targets::default();
    let cases = vec![targets.case(&pass, &settings)?, targets.case(&pass, &settings)?];
    let kinds = vec![CaseKind::Mode; cases.len()];
    let schedule = rounds::warm_up(&gpu.device, cases, kinds, &Options::default())?;

    // The limit holds even if the timestamps are far too short.
    let frames = (SHORT_SAMPLE_NS / schedule.expected_ns[0]).clamp(1.0, 1000.0) as u32;
    let mut timer = schedule.timer;
    timer.record(&[frames, WORK_FACTOR * frames])?;
    let mut growths = Vec::new();
    let mut host_shares = Vec::new();
    for _ in 0..PAIRS {
        let short = time_alone(&mut timer, 0)?;
        let long = time_alone(&mut timer, 1)?;
        growths.push(long.device_ns / short.device_ns);
        host_shares.push(long.device_ns / long.host_ns);
    }
    let growth = stats::median(&growths);
    let host_share = stats::median(&host_shares);
    Ok(Finding {
        is_good: ACCEPTED_GROWTH.contains(&growth) && ACCEPTED_HOST_SHARE.contains(&host_share),
        detail: format!(
            "{WORK_FACTOR} times the work took {growth:.2} times as long, \
             and {:.0}% of the host's time",
            host_share * 100.0
        ),
    })
}

fn equal_modes(gpu: &Gpu) -> Result<Finding> {
    let (mut renderer, settings) = wall(gpu)?;
    let modes = [renderer.scene.default_mode(); 2];
    // A healthy device should fail far less often than a run may give a false verdict.
    let options = Options {
        budget: Duration::from_secs(3),
        overtime: Duration::from_secs(10),
        significance: 0.001,
        ..Options::default()
    };
    let run = bench(&mut renderer, &modes, &settings, &options)?;
    let ratio = run.ratio(&run.results[1], &run.results[0]).interval;
    Ok(Finding {
        is_good: ratio.low <= TIE_TOLERANCE && ratio.high >= 1.0 / TIE_TOLERANCE,
        detail: format!("ratio {:.3} ({:.3} to {:.3})", ratio.value, ratio.low, ratio.high),
    })
}
