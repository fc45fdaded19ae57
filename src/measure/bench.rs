//! The benchmark: prepare every mode, time them against each other, then measure error and fit.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::time::{Duration, Instant};

use super::accuracy::{self, Judge};
use super::run::{Interval, ModeResult, Run, Verdict};
use super::schedule::{Case, Schedule};
use super::{fit, stats};
use crate::error::{Error, Result};
use crate::gpu::{Clock, Queries};
use crate::mode::Mode;
use crate::render::{Job, Output, Pass, Renderer, Target};
use crate::scene::Settings;

/// Fewer rounds than this give an interval that is narrower than it should be.
const FEW_ROUNDS: usize = 8;
/// The intervals are first looked at after this many rounds, and then ever less often: each look
/// is a chance to stop on a lucky streak.
const FIRST_LOOK: usize = 30;

/// How long to measure, and what.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Exactly this many rounds. Otherwise rounds go on until `precision` or `budget` is reached.
    pub rounds: Option<u32>,
    /// The longest that the rounds may take, once three are done.
    pub budget: Duration,
    /// Stop when every ratio's interval reaches no further than this share to either side.
    pub precision: f64,
    /// Measure each mode's error too.
    pub error: bool,
    pub(crate) fit: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            rounds: None,
            budget: Duration::from_secs(20),
            precision: 0.01,
            error: false,
            fit: false,
        }
    }
}

/// What a run is doing, for a progress bar and for a report's pictures.
pub enum Progress<'a> {
    Step {
        what: &'static str,
        done: f64,
    },
    /// The angle to the true normal at each pixel of result number `result`; NaN where uncovered.
    Judged {
        result: usize,
        degrees: &'a [f32],
    },
}

/// Times the modes against each other. The first that the device can run is the baseline; those
/// that it cannot are listed as unsupported.
pub fn bench(
    renderer: &mut Renderer,
    modes: &[Mode],
    settings: &Settings,
    options: &Options,
) -> Result<Run> {
    bench_observed(renderer, modes, settings, options, &mut |_| {})
}

/// A mode that runs.
pub(super) struct Entrant {
    pub result: usize,
    pub mode: Mode,
}

/// Sorts the modes into results, and returns those that can run. It is an error if none can.
pub(super) fn enter(
    run: &mut Run,
    modes: &[Mode],
    check: impl Fn(Mode) -> Result<()>,
) -> Result<Vec<Entrant>> {
    let (mut entrants, mut first_refusal) = (Vec::new(), None);
    for (result, &mode) in modes.iter().enumerate() {
        let refusal = check(mode).err();
        run.results.push(ModeResult::new(&mode, refusal.as_ref().map(Error::to_string)));
        entrants.extend(refusal.is_none().then_some(Entrant { result, mode }));
        first_refusal = first_refusal.or(refusal);
    }
    if entrants.is_empty() {
        return Err(first_refusal.unwrap_or(Error::Usage("there is no mode to measure".into())));
    }
    Ok(entrants)
}

pub fn bench_observed(
    renderer: &mut Renderer,
    modes: &[Mode],
    settings: &Settings,
    options: &Options,
    observe: &mut dyn FnMut(Progress),
) -> Result<Run> {
    Clock::of(&renderer.device)?;
    let mut run = Run::new(&renderer.device, &renderer.scene, settings);
    let check = |mode| {
        renderer.pipelines.check(&renderer.scene, &Job::new(mode, settings, Output::Display))
    };
    let entrants = enter(&mut run, modes, check)?;

    let (mut passes, mut targets) = (Vec::new(), HashMap::new());
    for Entrant { result, mode } in &entrants {
        observe(Progress::Step {
            what: "preparing",
            done: passes.len() as f64 / entrants.len() as f64,
        });
        let pass = renderer.prepare(Job::new(*mode, settings, Output::Display))?;
        if let Entry::Vacant(place) = targets.entry(mode.msaa) {
            place.insert(Target::new(&renderer.device, settings.size, Output::Display, mode.msaa)?);
        }
        first_frame(
            renderer,
            &Case { pass: &pass, target: &targets[&mode.msaa], settings },
            &mut run.results[*result],
        )?;
        passes.push(pass);
    }
    if run.results.iter().all(|result| result.covered_pixels.unwrap_or(0) == 0) {
        return Err(Error::Failed(format!(
            "{}: the scene covers no pixel from this camera",
            renderer.scene.name
        )));
    }

    observe(Progress::Step { what: "warming up", done: 0.0 });
    let cases = entrants.iter().zip(&passes).map(|(entrant, pass)| Case {
        pass,
        target: &targets[&entrant.mode.msaa],
        settings,
    });
    let mut schedule = Schedule::warmed_up(&renderer.device, cases.collect())?;
    time(&mut schedule, options, "timing", observe, |samples| {
        is_precise(samples, options.precision)
    })?;
    summarise(&mut run, &entrants, &schedule);
    if renderer.device.instance.validates() {
        run.warnings.push("validation was on, which may disturb the times".into());
    }

    if options.error {
        let mut judge = Judge::new(settings);
        for (done, Entrant { result, mode }) in entrants.iter().enumerate() {
            observe(Progress::Step {
                what: "measuring error",
                done: done as f64 / entrants.len() as f64,
            });
            let judged = judge.judge(renderer, mode)?;
            observe(Progress::Judged { result: *result, degrees: &judged.degrees });
            run.results[*result].error = Some(judged.accuracy);
        }
        run.truth = Some(accuracy::describe_truth(&renderer.scene, modes));
        accuracy::mark_pareto(&mut run.results);
    }
    if options.fit {
        fit::add(&mut run, renderer, &entrants, settings, options, observe)?;
    }
    run.warnings.extend(renderer.take_notices());
    Ok(run)
}

/// An untimed frame, which also makes a lazy driver compile. Covered pixels are counted in the
/// picture, since fragment invocations include helper lanes and hidden surfaces.
pub(super) fn first_frame(
    renderer: &mut Renderer,
    case: &Case,
    result: &mut ModeResult,
) -> Result<()> {
    let counters = Queries::invocations(&renderer.device)?;
    renderer.commands.run(|recorder| {
        case.pass.set_view(recorder, case.settings);
        match &counters {
            Some(counters) => {
                recorder.counted(counters, |recorder| case.pass.record(recorder, case.target))
            }
            None => case.pass.record(recorder, case.target),
        }
        Ok(())
    })?;
    let Pass { footprint, .. } = case.pass;
    result.invocations = counters.map(|counters| counters.read_invocations()).transpose()?;
    result.covered_pixels = Some(renderer.read::<u8>(case.target)?.coverage());
    result.triangles = Some(footprint.triangles);
    result.bytes_per_vertex = Some(footprint.vertex_bytes as f64 / footprint.vertices as f64);
    result.bytes_per_texel = Some(footprint.bytes_per_texel);
    Ok(())
}

/// Adds rounds until there are as many as asked for, or `enough` says so, or the budget is spent.
pub(super) fn time(
    schedule: &mut Schedule,
    options: &Options,
    what: &'static str,
    observe: &mut dyn FnMut(Progress),
    enough: impl Fn(&[Vec<f64>]) -> bool,
) -> Result<()> {
    let (start, mut next_look) = (Instant::now(), FIRST_LOOK);
    loop {
        schedule.add_round()?;
        let rounds = schedule.rounds();
        let done = match options.rounds {
            Some(wanted) => rounds as f64 / f64::from(wanted.max(1)),
            None => (start.elapsed().as_secs_f64() / options.budget.as_secs_f64())
                .min(rounds as f64 / 3.0),
        };
        observe(Progress::Step { what, done });
        if done >= 1.0 {
            return Ok(());
        }
        if options.rounds.is_none() && rounds == next_look {
            if enough(&schedule.samples_ns) {
                return Ok(());
            }
            next_look += next_look / 2;
        }
    }
}

/// With one mode there is no ratio, and its own median must be precise.
fn is_precise(samples: &[Vec<f64>], precision: f64) -> bool {
    let tight = |ratio: Interval| ratio.high - ratio.low <= 2.0 * precision * ratio.value;
    match samples {
        [only] => tight(stats::paired_ratio(only, &vec![1.0; only.len()])),
        _ => samples[1..].iter().all(|others| tight(stats::paired_ratio(others, &samples[0]))),
    }
}

fn summarise(run: &mut Run, entrants: &[Entrant], schedule: &Schedule) {
    for (place, (entrant, samples)) in entrants.iter().zip(&schedule.samples_ns).enumerate() {
        let result = &mut run.results[entrant.result];
        let (median, ratio) =
            (stats::median(samples), stats::paired_ratio(samples, &schedule.samples_ns[0]));
        result.samples_ns = samples.clone();
        result.median_ns = Some(median);
        result.ns_per_pixel =
            result.covered_pixels.filter(|&pixels| pixels > 0).map(|pixels| median / pixels as f64);
        result.ratio = Some(ratio);
        result.verdict = Some(if place == 0 { Verdict::Baseline } else { ratio.verdict() });
        result.frames_per_sample = Some(schedule.repeats[place]);
    }
    run.rejected_rounds = schedule.rejected_rounds;
    if schedule.rejected_rounds > 0 {
        run.warnings.push(format!(
            "{} rounds were thrown away for timestamps that could not be real",
            schedule.rejected_rounds
        ));
    }
    if schedule.rounds() < FEW_ROUNDS && entrants.len() > 1 {
        run.warnings.push(format!("with fewer than {FEW_ROUNDS} rounds the intervals are too narrow; raise --rounds or --budget"));
    }
    if let Some(drift) = stats::drift(&schedule.round_totals()) {
        let percent = (drift - 1.0) * 100.0;
        run.warnings.push(format!(
            "times drifted by {percent:+.0}% during the run; trust the ratios over the medians"
        ));
    }
}
