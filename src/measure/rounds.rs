//! When to stop timing, and what the rounds say of each mode.
//!
//! The run's risk of a false verdict is divided among all pairs of modes, since any pair may be
//! ranked, and among the moments at which the run may stop.

use std::sync::Arc;

use super::options::{Observer, Options, Progress};
use super::result::{Control, Run, Verdict, Warning};
use super::schedule::{CaseKind, Schedule};
use super::stats::{self, Estimate};
use super::timer::{Case, DeviceTimer, Timer};
use crate::error::Result;
use crate::gpu::Device;
use crate::render::CONTROL_VERSION;

/// The intervals are first looked at after this many rounds, then after half as many again each time.
const FIRST_LOOK: usize = 30;
/// With this rank, an interval survives two stray rounds on each side.
const FIRM_RANK: usize = 3;
/// Below this share, the device's clock may have settled lower than it would in a game.
const LEAST_BUSY: f64 = 0.7;

pub struct Rounds {
    /// For each case, the time of one frame in each round.
    pub samples_ns: Vec<Vec<f64>>,
    /// The chance that any one interval may miss.
    pub risk: f64,
    /// The share of the host's time that the device spent in samples.
    busy_share: f64,
}

/// What a series of rounds is for.
pub struct Goal<'a> {
    pub what: &'static str,
    /// How many comparisons share the risk.
    pub comparisons: usize,
    /// Whether these samples, with this risk for each comparison, are enough.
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
    let timer = DeviceTimer::new(device, cases)?;
    let mut schedule = Schedule::warmed_up(timer, kinds, options.warm_up, fastrand::Rng::new())?;
    take(&mut schedule, options, goal, observe)
}

/// Takes rounds until there are as many as asked for, or the goal is reached, or the budget is spent.
pub fn take<T: Timer>(
    schedule: &mut Schedule<T>,
    options: &Options,
    goal: &Goal,
    observe: Observer,
) -> Result<Rounds> {
    let whole_risk = options.risk / goal.comparisons.max(1) as f64;
    // Half is for an end that the clock decides. Look number n gets 1 / (n (n + 1)) of the other half.
    let end_risk = if options.rounds.is_some() { whole_risk } else { whole_risk / 2.0 };
    let firm_rounds = stats::count_for_rank(FIRM_RANK, end_risk) as f64;
    let least_rounds = stats::count_for_rank(1, end_risk) as f64;
    let (budget, overtime) = (options.budget.as_secs_f64(), options.overtime.as_secs_f64());

    let (start, mut samples_ns) = (schedule.timer.now(), vec![Vec::new(); schedule.repeats.len()]);
    let (mut look, mut next_look, mut timed_ns) = (1.0, FIRST_LOOK, 0.0);
    loop {
        for (case, frame_ns) in schedule.next_round()?.into_iter().enumerate() {
            samples_ns[case].push(frame_ns);
            timed_ns += frame_ns * f64::from(schedule.repeats[case]);
        }
        let count = samples_ns[0].len();
        if count == 1 {
            observe(Progress::FirstRound);
        }
        let seconds = (schedule.timer.now() - start).as_secs_f64();
        let per_round = seconds / count as f64;
        let done = match options.rounds {
            Some(wanted) => count as f64 / f64::from(wanted.max(1)),
            // Overtime is spent only if it can buy a verdict.
            None if least_rounds * per_round > budget + overtime => seconds / budget,
            None => seconds / (firm_rounds * per_round).clamp(budget, budget + overtime),
        };
        let done = if options.rounds.is_none() { done.min(count as f64 / 3.0) } else { done };
        observe(Progress::Step { what: goal.what, done });

        // The last rounds may round `done` to just under 1.
        let mut risk = (done > 1.0 - 1e-9 || options.is_interrupted()).then_some(end_risk);
        if risk.is_none() && options.rounds.is_none() && count == next_look {
            risk = Some(end_risk / (look * (look + 1.0)))
                .filter(|&risk| (goal.is_reached)(&samples_ns, risk));
            (look, next_look) = (look + 1.0, next_look + next_look / 2);
        }
        if let Some(risk) = risk {
            return Ok(Rounds {
                samples_ns,
                risk,
                busy_share: (timed_ns / 1e9 / seconds).min(1.0),
            });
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
        is_reached: &|samples_ns, risk| {
            is_precise(&CaseKind::Mode.select(&kinds, samples_ns), risk, options.precision)
        },
    };
    let Rounds { samples_ns, risk, busy_share } = take(schedule, options, &goal, observe)?;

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
        let ratio = stats::paired_ratio(mode_ns, baseline_ns, risk);
        let net_ratio = stats::net_ratio(mode_ns, baseline_ns, overhead_ns, risk);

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
    run.control = Some(Control { version: CONTROL_VERSION, samples_ns: calibration_ns.clone() });
    run.risk = Some(risk);
    run.busy_share = Some(busy_share);
    run.rejected_rounds = schedule.rejected_rounds;

    let round_total_ns = |round| samples_ns.iter().map(|case_ns| case_ns[round]).sum();
    let round_totals_ns: Vec<f64> = (0..baseline_ns.len()).map(round_total_ns).collect();
    add_warnings(run, &round_totals_ns);
    Ok(())
}

/// With one mode there is no ratio, and its own median must be precise.
fn is_precise(samples: &[&Vec<f64>], risk: f64, precision: f64) -> bool {
    let is_tight = |Estimate { interval, bounded }| {
        bounded && interval.high - interval.low <= 2.0 * precision * interval.value
    };
    match samples {
        [only] => is_tight(stats::median_estimate(only.to_vec(), risk)),
        _ => {
            samples[1..].iter().all(|other| is_tight(stats::paired_ratio(other, samples[0], risk)))
        }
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
        && share < LEAST_BUSY
        && round_totals_ns.len() > 8
    {
        run.warn(Warning::IdleDevice(share));
    }
}
