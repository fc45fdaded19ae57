//! The whole method on a fake GPU, whose true costs are known: frames of tens of microseconds,
//! a fixed cost in each, a coarse timer, a clock that ramps and throttles, and bursts of other
//! work.

use std::collections::VecDeque;
use std::time::Duration;

use super::options::{Options, SIGNIFICANCE_LEVEL};
use super::result::{ModeResult, Run, Verdict};
use super::schedule::{CaseKind, Schedule, WarmUp};
use super::timer::Timer;
use super::{rounds, sizing};
use crate::error::Result;
use crate::gpu::{Clock, DeviceKind};
use crate::scene::Size;

/// What every frame pays, and what a sample pays once for its stamps and barriers.
const FIXED_NS: f64 = 10e3;
const PER_SAMPLE_NS: f64 = 15e3;
const UNTIMED_NS: f64 = 25e3;
/// The host's time to wake from a wait, and to submit.
const HOST_NS: f64 = 400e3;
const TICK_NS: f64 = 1000.0;
const HD: Size = Size::new(1280, 720);

struct Submission {
    copy: usize,
    cases: Vec<usize>,
    stamps: Vec<[u64; 2]>,
    done_ns: f64,
}

struct SimulatedGpu {
    /// Each case's frame at full speed.
    frame_ns: Vec<f64>,
    repeats: Vec<u32>,
    random: fastrand::Rng,
    host_ns: f64,
    /// When the work that has been queued will be done.
    device_ns: f64,
    /// From 0 to 1: how busy the device has lately been, which its clock follows.
    load: f64,
    burst_ends_ns: f64,
    in_flight: VecDeque<Submission>,
    /// The limit on the frames per sample of the first two cases.
    frame_limit: Option<u32>,
}

impl SimulatedGpu {
    /// The cases are the modes, with this much work above the fixed cost, then the overhead
    /// pass and the calibration pass.
    fn new(work_ns: &[f64], seed: u64) -> Self {
        // Each case's address in memory costs it up to a thousandth.
        let mut random = fastrand::Rng::with_seed(seed);
        let frame_ns = |work: &f64| (work + FIXED_NS) * (1.0 + 0.001 * random.f64());
        Self {
            frame_ns: work_ns.iter().chain(&[0.0, 25e3]).map(frame_ns).collect(),
            repeats: Vec::new(),
            random,
            host_ns: 0.0,
            device_ns: 0.0,
            load: 0.0,
            burst_ends_ns: 0.0,
            in_flight: VecDeque::new(),
            frame_limit: None,
        }
    }

    fn pass_time(&mut self, ns: f64, busy: f64) {
        self.load = busy + (self.load - busy) * (-ns / 200e6).exp();
        self.device_ns += ns;
    }

    fn work(&mut self, ns: f64) {
        // After a second the device is hot, and its clock falls by up to 20% and recovers,
        // repeatedly.
        let seconds = self.device_ns / 1e9;
        let throttle = if seconds > 1.0 { 1.0 - 0.2 * (seconds / 0.7).fract() } else { 1.0 };
        let speed = (0.35 + 0.65 * self.load) * throttle;
        // About five bursts a second, of up to 40 ms, in which other work takes up to two thirds.
        if self.random.f64() < ns / 200e6 {
            self.burst_ends_ns = self.device_ns + 40e6 * self.random.f64();
        }
        let in_burst = self.device_ns < self.burst_ends_ns;
        let noise = 1.0 + self.random.f64() * if in_burst { 2.0 } else { 0.04 };
        self.pass_time(ns * noise / speed, 1.0);
    }

    /// A 32-bit counter that wraps during the run.
    fn stamp(&self) -> u64 {
        (self.device_ns / TICK_NS) as u64 + (1 << 32) - 1_500_000
    }
}

impl Timer for SimulatedGpu {
    fn record(&mut self, repeats: &[u32]) -> Result<()> {
        self.in_flight.clear();
        self.host_ns = self.host_ns.max(self.device_ns) + 5e6;
        self.repeats = repeats.to_vec();
        Ok(())
    }

    fn submit(&mut self, copy: usize, cases: &[usize]) -> Result<()> {
        for pending in self.in_flight.iter().filter(|pending| pending.copy == copy) {
            assert!(cases.iter().all(|case| !pending.cases.contains(case)), "still in flight");
        }
        let limited = cases.iter().filter(|&&case| self.max_frames(case).is_some());
        assert!(limited.count() <= 1, "one submission has two limited cases");
        self.host_ns += HOST_NS;
        self.pass_time((self.host_ns - self.device_ns).max(0.0), 0.0);
        let mut stamps = Vec::new();
        for &case in cases {
            self.work(UNTIMED_NS);
            let start = self.stamp();
            self.work(PER_SAMPLE_NS + self.frame_ns[case] * f64::from(self.repeats[case]));
            let is_lost = self.random.u32(..2000) == 0;
            stamps.push([start, if is_lost { 0 } else { self.stamp() }]);
        }
        let done_ns = self.device_ns;
        self.in_flight.push_back(Submission { copy, cases: cases.to_vec(), stamps, done_ns });
        Ok(())
    }

    fn finish_oldest(&mut self) -> Result<Vec<[u64; 2]>> {
        let oldest = self.in_flight.pop_front().unwrap();
        self.host_ns = self.host_ns.max(oldest.done_ns) + HOST_NS;
        Ok(oldest.stamps)
    }

    /// As on MoltenVK, the period is wrong until some work has run.
    fn clock(&self) -> Result<Clock> {
        Ok(Clock { period_ns: if self.host_ns < 50e6 { 1.0 } else { TICK_NS }, valid_bits: 32 })
    }

    fn max_frames(&self, case: usize) -> Option<u32> {
        self.frame_limit.filter(|_| case < 2)
    }

    fn now(&self) -> Duration {
        Duration::from_secs_f64(self.host_ns / 1e9)
    }
}

fn warmed_up(work_ns: &[f64], seed: u64) -> Result<Schedule<SimulatedGpu>> {
    warm_up(SimulatedGpu::new(work_ns, seed), seed)
}

fn warm_up(gpu: SimulatedGpu, seed: u64) -> Result<Schedule<SimulatedGpu>> {
    let random = fastrand::Rng::with_seed(!seed);
    let mut kinds = vec![CaseKind::Mode; gpu.frame_ns.len() - 2];
    kinds.extend([CaseKind::Overhead, CaseKind::Calibration]);
    Schedule::warmed_up(
        gpu,
        kinds,
        WarmUp::new(DeviceKind::Discrete, Options::default().warm_up),
        random,
    )
}

fn simulate(work_ns: &[f64], options: &Options, seed: u64) -> Run {
    let mut run = Run::blank();
    run.results = vec![ModeResult::default(); work_ns.len()];
    let result_indices: Vec<_> = (0..work_ns.len()).collect();
    let mut schedule = warmed_up(work_ns, seed).unwrap();
    rounds::time_modes(&mut run, &result_indices, &mut schedule, options, &mut |_| {}).unwrap();
    run
}

/// Whether any two of these equal modes are told apart.
fn has_false_verdict(run: &Run) -> bool {
    let differ = |a, b| matches!(run.ratio(a, b).verdict(), Verdict::Faster | Verdict::Slower);
    run.results.iter().any(|a| run.results.iter().any(|b| differ(a, b)))
}

#[test]
fn the_true_net_ratio_is_recovered_from_30_microsecond_frames() {
    let runs: Vec<_> =
        (0..300).map(|seed| simulate(&[20e3, 30e3], &Options::default(), seed)).collect();
    let mut missed = 0;
    for run in &runs {
        let plain = run.results[1].ratio.unwrap();
        let net = run.results[1].net_ratio.unwrap();
        assert!((plain.value - 4.0 / 3.0).abs() < 0.03, "{plain:?}");
        assert!((net.value - 1.5).abs() < 0.045, "{net:?}");
        missed += usize::from(!(net.low..=net.high).contains(&1.5));
        assert_eq!(run.results[1].verdict, Some(Verdict::Slower));
        // The period was read after it was corrected, and the device was kept fed.
        assert!((10e3..14e3).contains(&run.floor_ns.unwrap()), "{:?}", run.floor_ns);
        assert!(run.busy_share.unwrap() > 0.9, "{:?}", run.busy_share);
    }
    assert!(missed as f64 <= SIGNIFICANCE_LEVEL * runs.len() as f64, "{missed} intervals missed");
}

#[test]
fn equal_modes_are_told_apart_in_at_most_one_run_of_twenty() {
    let fixed = |rounds| Options { rounds: Some(rounds), ..Options::default() };
    let out_of_time = Options { budget: Duration::from_millis(800), ..Options::default() };
    let cases = [
        (2, Options::default()),
        (8, Options::default()),
        (8, out_of_time),
        (2, fixed(6)),
        (16, fixed(25)),
    ];
    for (modes, options) in cases {
        let runs = (0..600).map(|seed| simulate(&vec![20e3; modes], &options, seed));
        let false_verdicts = runs.filter(has_false_verdict).count();
        let allowed = SIGNIFICANCE_LEVEL * 600.0;
        assert!(
            false_verdicts as f64 <= allowed,
            "{false_verdicts} of 600 with {modes} modes, {options:?}"
        );
    }
}

#[test]
fn the_default_rule_stops_at_its_precision_and_resolves_three_percent() {
    for seed in 0..100 {
        let run = simulate(&[20e3, 20e3, 20.9e3], &Options::default(), seed);
        let slower = &run.results[2];
        let rounds = slower.samples_ns.len();
        let ratio = slower.ratio.unwrap();
        // The budget would allow about 2000 rounds.
        assert!((30..1000).contains(&rounds) && ratio.high - ratio.low <= 0.02 * ratio.value);
        assert_eq!(slower.verdict, Some(Verdict::Slower), "seed {seed}");
    }
}

#[test]
fn the_budget_ends_a_run_and_overtime_is_spent_only_for_a_verdict() {
    // A round, of two modes and a calibration pass as long as they are, takes about a second.
    let rounds = |budget, overtime| {
        let [budget, overtime] = [budget, overtime].map(Duration::from_secs);
        let run = simulate(&[2.7e8, 2.7e8], &Options { budget, overtime, ..Options::default() }, 1);
        (run.results[1].samples_ns.len(), run.results[1].verdict.unwrap())
    };
    assert!(matches!(rounds(1, 0), (3, Verdict::Undecided)));
    assert!(matches!(rounds(1, 2), (3, Verdict::Undecided)));
    assert!(matches!(rounds(1, 60), (13, Verdict::Tie)));
    assert!(matches!(rounds(25, 60), (15..=29, Verdict::Tie)));
}

#[test]
fn the_size_is_raised_only_while_that_helps_and_is_allowed() {
    let size_for = |may_raise, work_ns: fn(f64) -> f64| {
        let warm_up = |size: Size| warmed_up(&[work_ns(size.area() as f64 / HD.area() as f64)], 1);
        sizing::choose(HD, may_raise, warm_up).unwrap().0
    };
    assert_eq!(size_for(true, |pixels| 20e3 * pixels), Size::new(2560, 1440));
    assert_eq!(size_for(true, |pixels| 2e3 * pixels), Size::new(3840, 2160));
    assert_eq!(size_for(false, |pixels| 20e3 * pixels), HD);
    assert_eq!(size_for(true, |pixels| 90e3 * pixels), HD);
    assert_eq!(size_for(true, |_| 20e3), HD);
}

#[test]
fn the_warm_up_outlasts_the_boost_clock() {
    for seed in 0..20 {
        // The fake GPU's times are steady from about half a second, and it throttles after one.
        assert!(warmed_up(&[20e3], seed).unwrap().timer.device_ns > 1.5e9);
    }
}

#[test]
fn a_case_that_holds_memory_gets_few_frames_and_its_own_submission() {
    let gpu = SimulatedGpu { frame_limit: Some(2), ..SimulatedGpu::new(&[20e3; 3], 1) };
    let schedule = warm_up(gpu, 1).unwrap();
    assert!(schedule.repeats[..2] == [2, 2] && schedule.repeats[2] > 20, "{:?}", schedule.repeats);
}
