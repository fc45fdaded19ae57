//! When to stop timing, and what the rounds say of each mode.
//!
//! The run's significance level is divided among all pairs of modes, since any pair may be
//! ranked, and among the moments at which the run may stop.

use std::sync::Arc;

use super::options::{Observer, Options, Progress};
use super::result::{Calibration, Run, Verdict, Warning};
use super::schedule::{CaseKind, Schedule, WarmUp};
use super::stats::{self, Estimate};
use super::timer::{Case, DeviceTimer, Timer};
use crate::error::Result;
use crate::gpu::Device;
use crate::render::CALIBRATION_VERSION;

/// The first interim check comes after this many rounds, and each later one after half as many
/// again.
const FIRST_INTERIM_CHECK: usize = 30;
/// A time budget cannot end a series with fewer rounds than this.
const MIN_ROUNDS: f64 = 3.0;
/// With this rank, an interval survives two outliers on each side.
const FIRM_RANK: usize = 3;
/// Below this share, the device's clock may have settled lower than it would in a game.
const MIN_BUSY_SHARE: f64 = 0.7;
/// The busy share of a series this short is too rough to warn about.
const MAX_ROUNDS_WITHOUT_IDLE_WARNING: usize = 8;

pub struct Rounds {
    /// For each case, the time of one frame in each round.
    pub samples_ns: Vec<Vec<f64>>,
    /// The significance level of any one interval.
    pub significance: f64,
    /// The share of the host's time that the device spent in samples.
    busy_share: f64,
}

impl Rounds {
    pub fn count(&self) -> usize {
        self.samples_ns[0].len()
    }
}

/// What a series of rounds is for.
pub struct Goal<'a> {
    pub what: &'static str,
    /// How many comparisons share the significance level.
    pub comparisons: usize,
    /// Whether these samples are enough, at this significance level for each comparison.
    pub is_reached: &'a dyn Fn(&[Vec<f64>], f64) -> bool,
}

/// Warms these cases up on the device, and takes their rounds.
pub fn time_cases(
    device: &Arc<Device>,
    cases: Vec<Case>,
    options: &Options,
    goal: &Goal,
    observe: Observer,
) -> Result<Rounds> {
    let kinds = vec![CaseKind::Mode; cases.len()];
    take(&mut warm_up(device, cases, kinds, options)?, options, goal, observe)
}

/// Records the cases on the device, and warms it up. `kinds` has one entry per case.
pub fn warm_up<'a>(
    device: &Arc<Device>,
    cases: Vec<Case<'a>>,
    kinds: Vec<CaseKind>,
    options: &Options,
) -> Result<Schedule<DeviceTimer<'a>>> {
    let timer = DeviceTimer::new(device, cases, options.cold)?;
    let warm_up = WarmUp::new(device.adapter.kind, options.warm_up);
    Schedule::warmed_up(timer, kinds, warm_up, fastrand::Rng::new())
}

/// Ends a series after a fixed number of rounds, or when its time is spent.
struct Limit {
    fixed_rounds: Option<u32>,
    budget_s: f64,
    overtime_s: f64,
    /// Fewer rounds than this give no verdict.
    rounds_for_verdict: f64,
    /// This many give intervals of [`FIRM_RANK`].
    rounds_for_firm_verdict: f64,
}

impl Limit {
    fn new(options: &Options, significance: f64) -> Self {
        Self {
            fixed_rounds: options.rounds,
            budget_s: options.budget.as_secs_f64(),
            overtime_s: options.overtime.as_secs_f64(),
            rounds_for_verdict: stats::count_for_rank(1, significance) as f64,
            rounds_for_firm_verdict: stats::count_for_rank(FIRM_RANK, significance) as f64,
        }
    }

    /// The share of the series that is done. It ends at 1.
    fn progress(&self, rounds: usize, elapsed_s: f64) -> f64 {
        let rounds = rounds as f64;
        if let Some(wanted) = self.fixed_rounds {
            return rounds / f64::from(wanted.max(1));
        }
        let round_s = elapsed_s / rounds;
        let max_s = self.budget_s + self.overtime_s;
        // Overtime is spent only if it can buy a verdict.
        let allowed_s = if self.rounds_for_verdict * round_s > max_s {
            self.budget_s
        } else {
            (self.rounds_for_firm_verdict * round_s).clamp(self.budget_s, max_s)
        };
        (elapsed_s / allowed_s).min(rounds / MIN_ROUNDS)
    }
}

/// Takes rounds until there are as many as asked for, or the goal is reached, or the budget is
/// spent.
pub fn take<T: Timer>(
    schedule: &mut Schedule<T>,
    options: &Options,
    goal: &Goal,
    observe: Observer,
) -> Result<Rounds> {
    let per_comparison = options.significance / goal.comparisons.max(1) as f64;
    // With interim checks, half of the significance level is for an end at the time limit. Check
    // number n gets 1 / (n (n + 1)) of the other half.
    let has_interim_checks = options.rounds.is_none();
    let final_significance = if has_interim_checks { per_comparison / 2.0 } else { per_comparison };
    let limit = Limit::new(options, final_significance);

    let start = schedule.timer.now();
    let mut samples_ns = vec![Vec::new(); schedule.repeats.len()];
    let mut timed_ns = 0.0;
    let mut check_number = 1.0;
    let mut next_check = FIRST_INTERIM_CHECK;
    loop {
        for (case, frame_ns) in schedule.next_round()?.into_iter().enumerate() {
            samples_ns[case].push(frame_ns);
            timed_ns += frame_ns * f64::from(schedule.repeats[case]);
        }
        let count = samples_ns[0].len();
        if count == 1 {
            observe(Progress::FirstRound);
        }
        let elapsed_s = (schedule.timer.now() - start).as_secs_f64();
        let busy_share = (timed_ns / 1e9 / elapsed_s).min(1.0);
        let done = limit.progress(count, elapsed_s);
        observe(Progress::Step { what: goal.what, done });

        // Rounding error may leave `done` just under 1.
        if done > 1.0 - 1e-9 || options.is_interrupted() {
            return Ok(Rounds { samples_ns, significance: final_significance, busy_share });
        }
        if has_interim_checks && count == next_check {
            let significance = final_significance / (check_number * (check_number + 1.0));
            if (goal.is_reached)(&samples_ns, significance) {
                return Ok(Rounds { samples_ns, significance, busy_share });
            }
            check_number += 1.0;
            next_check += next_check / 2;
        }
    }
}

/// Times the schedule's cases. `result_indices` has the index in the run's results of each mode.
pub fn time_modes<T: Timer>(
    run: &mut Run,
    result_indices: &[usize],
    schedule: &mut Schedule<T>,
    options: &Options,
    observe: Observer,
) -> Result<()> {
    let kinds = schedule.kinds.clone();
    let mode_count = result_indices.len();
    let goal = Goal {
        what: "timing",
        comparisons: mode_count * (mode_count - 1) / 2,
        is_reached: &|samples_ns, significance| {
            is_precise(&CaseKind::Mode.select(&kinds, samples_ns), significance, options.precision)
        },
    };
    let Rounds { samples_ns, significance, busy_share } = take(schedule, options, &goal, observe)?;

    let of_kind = |kind: CaseKind| kind.select(&kinds, &samples_ns);
    let modes_ns = of_kind(CaseKind::Mode);
    let baseline_ns = modes_ns[0];
    let overhead_ns = of_kind(CaseKind::Overhead)[0];
    let calibration_ns = of_kind(CaseKind::Calibration)[0];
    let mut visibility_ns =
        of_kind(CaseKind::IdPass).into_iter().zip(of_kind(CaseKind::ShadingPass));
    let repeats = CaseKind::Mode.select(&kinds, &schedule.repeats);

    for (mode, &index) in result_indices.iter().enumerate() {
        let mode_ns = modes_ns[mode];
        let median_ns = stats::median(mode_ns);
        let ratio = stats::paired_ratio(mode_ns, baseline_ns, significance);
        let net_ratio = stats::net_ratio(mode_ns, baseline_ns, overhead_ns, significance);

        let result = &mut run.results[index];
        let covered_pixels = result.covered_pixels.filter(|&pixels| pixels > 0);
        result.samples_ns = mode_ns.clone();
        result.median_ns = Some(median_ns);
        result.ns_per_pixel = covered_pixels.map(|pixels| median_ns / pixels as f64);
        result.ratio = Some(ratio.interval);
        result.net_ratio = net_ratio.map(|net| net.interval);
        result.verdict = Some(if mode == 0 { Verdict::Baseline } else { ratio.verdict() });
        result.frames_per_sample = Some(*repeats[mode]);
        if let Some(passes) = &mut result.passes
            && let Some((ids_ns, shading_ns)) = visibility_ns.next()
        {
            passes.ids_ns = stats::median(ids_ns);
            passes.shading_ns = stats::median(shading_ns);
        }
    }
    run.floor_ns = Some(stats::median(overhead_ns));
    run.control =
        Some(Calibration { version: CALIBRATION_VERSION, samples_ns: calibration_ns.clone() });
    run.risk = Some(significance);
    run.busy_share = Some(busy_share);
    run.drift = stats::change_over_time(calibration_ns);
    run.rejected_rounds = schedule.rejected_rounds;

    let round_total_ns = |round| samples_ns.iter().map(|case_ns| case_ns[round]).sum();
    let round_totals_ns: Vec<f64> = (0..baseline_ns.len()).map(round_total_ns).collect();
    add_warnings(run, &round_totals_ns);
    Ok(())
}

/// With one mode there is no ratio, and its own median must be precise.
fn is_precise(samples: &[&Vec<f64>], significance: f64, precision: f64) -> bool {
    let is_tight = |Estimate { interval, bounded }| {
        bounded && interval.high - interval.low <= 2.0 * precision * interval.value
    };
    match samples {
        [only] => is_tight(stats::median_estimate(only.to_vec(), significance)),
        _ => samples[1..]
            .iter()
            .all(|other| is_tight(stats::paired_ratio(other, samples[0], significance))),
    }
}

fn add_warnings(run: &mut Run, round_totals_ns: &[f64]) {
    if run.rejected_rounds > 0 {
        run.warn(Warning::RejectedRounds(run.rejected_rounds));
    }
    if let Some(drift) = stats::drift(round_totals_ns) {
        run.warn(Warning::Drift(drift));
    }
    if let Some(share) = run.busy_share
        && share < MIN_BUSY_SHARE
        // The flushes keep the device busy between the samples.
        && !run.cold
        && round_totals_ns.len() > MAX_ROUNDS_WITHOUT_IDLE_WARNING
    {
        run.warn(Warning::IdleDevice(share));
    }
}
