//! The triangle size at which the visibility pipeline becomes faster than the forward pass.
//!
//! Quad overdraw grows with the length of the edges, not with the triangle count, so the linear fit
//! cannot model it. Instead, both pipelines are timed on ever finer meshes of the same surface.

use super::options::{Observer, Options, Progress};
use super::result::{
    Interval, ModeResult, PipelineCrossover, PipelineTiming, Run, Verdict, Warning, Wins,
};
use super::rounds::{self, Goal};
use super::runnable::{self, Runnable};
use super::stats;
use super::timer::Targets;
use crate::error::Result;
use crate::mode::{Mode, Parallax, Pipeline};
use crate::render::{Job, Output, Renderer};
use crate::scene::Settings;

/// No mesh is subdivided to fewer covered pixels per triangle than this.
const MIN_PIXELS_PER_TRIANGLE: f64 = 1.5;
const MAX_ROUNDS: usize = 30;

/// For each mesh, the number of parts into which each edge is subdivided: 1, 2, 4 and so on.
fn subdivisions(pixels_per_triangle: f64) -> Vec<u32> {
    let is_wanted = |&edge_segments: &u32| {
        edge_segments == 1
            || pixels_per_triangle / f64::from(edge_segments).powi(2) >= MIN_PIXELS_PER_TRIANGLE
    };
    (0..16).map(|doublings| 1 << doublings).take_while(is_wanted).collect()
}

/// Adds a crossover for each mode of the visibility pipeline, whether or not the run has the same
/// mode with a forward pass.
pub fn add(
    run: &mut Run,
    renderer: &mut Renderer,
    runnable: &[Runnable],
    settings: &Settings,
    options: &Options,
    observe: Observer,
) -> Result<()> {
    // The mesh of `--parallax mesh` is already as fine as it may be.
    let is_compared = |Runnable { mode, .. }: &&Runnable| {
        mode.pipeline == Pipeline::Visibility && mode.parallax != Parallax::Mesh
    };
    let compared: Vec<_> = runnable.iter().filter(is_compared).collect();
    let Some(first) = compared.first() else { return Ok(()) };
    if options.is_interrupted() {
        return Ok(());
    }
    let pixels = run.results[first.result].covered_pixels.unwrap_or_default();
    let subdivisions = subdivisions(pixels as f64 / renderer.scene.triangle_count() as f64);

    let mut passes = Vec::new();
    for (done, Runnable { mode, .. }) in compared.iter().enumerate() {
        let done = done as f64 / compared.len() as f64;
        observe(Progress::Step { what: "preparing finer meshes", done });
        for &edge_segments in &subdivisions {
            for mode in [Mode { pipeline: Pipeline::Forward, ..*mode }, *mode] {
                let job = Job { edge_segments, ..Job::new(mode, settings, Output::Display) };
                passes.push(renderer.prepare(job)?);
            }
        }
    }
    let mut targets = Targets::default();
    let mut cases = Vec::new();
    let mut counts = Vec::new();
    for pass in &passes {
        let case = targets.case(pass, settings)?;
        let mut counted = ModeResult::default();
        runnable::count_work(renderer, &case, &mut counted)?;
        counts.push(counted);
        cases.push(case);
    }
    let goal = Goal {
        what: "timing the pipelines",
        comparisons: passes.len() / 2,
        is_reached: &|samples, _| samples[0].len() >= MAX_ROUNDS,
    };
    let rounds = rounds::time_cases(&renderer.device, cases, options, &goal, observe)?;

    // The cases come in pairs: the forward pass, then the visibility pipeline.
    let mut timings = Vec::new();
    for (counted, times_ns) in counts.chunks(2).zip(rounds.samples_ns.chunks(2)) {
        let forward = &counted[0];
        let ratio = stats::paired_ratio(&times_ns[1], &times_ns[0], rounds.significance);
        let pixels = forward.covered_pixels.unwrap_or_default().max(1) as f64;
        let triangles = forward.triangles.unwrap_or(1);
        timings.push(PipelineTiming {
            triangles,
            pixels_per_triangle: pixels / triangles as f64,
            forward_fragments: forward.invocations.map(|counts| counts.fragment as f64 / pixels),
            ratio: ratio.interval,
            verdict: ratio.verdict(),
        });
    }
    for (Runnable { result, .. }, sizes) in compared.iter().zip(timings.chunks(subdivisions.len()))
    {
        let (visibility_wins, pixels_per_triangle) = crossover(sizes);
        let visibility = run.results[*result].name.clone();
        run.pipeline_crossovers.push(PipelineCrossover {
            visibility,
            visibility_wins,
            pixels_per_triangle,
            sizes: sizes.to_vec(),
        });
    }
    let needed = stats::count_for_rank(1, rounds.significance);
    if rounds.count() < needed {
        run.warn(Warning::TooFewRoundsForPipelines { rounds: rounds.count(), needed });
    }
    Ok(())
}

/// There is a crossover only if the verdict changes exactly once, from the largest triangles to the
/// smallest.
fn crossover(timings: &[PipelineTiming]) -> (Wins, Option<Interval>) {
    let all_are = |verdict| timings.iter().all(|timing| timing.verdict == verdict);
    let decided: Vec<_> = timings
        .iter()
        .filter(|timing| matches!(timing.verdict, Verdict::Faster | Verdict::Slower))
        .collect();
    let changes: Vec<_> =
        decided.windows(2).filter(|pair| pair[0].verdict != pair[1].verdict).collect();
    match changes[..] {
        [] if all_are(Verdict::Faster) => (Wins::Always, None),
        [] if all_are(Verdict::Slower) => (Wins::Never, None),
        [&[larger, smaller]] => {
            // Where the ratio passes 1, on logarithmic axes.
            let share = larger.ratio.value.ln() / (larger.ratio.value / smaller.ratio.value).ln();
            let low = smaller.pixels_per_triangle;
            let high = larger.pixels_per_triangle;
            let wins = if smaller.verdict == Verdict::Faster { Wins::Below } else { Wins::Above };
            (wins, Some(Interval { value: high * (low / high).powf(share), low, high }))
        }
        _ => (Wins::Unresolved, None),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn crossover_of(ratios: &[f64]) -> (Wins, Option<Interval>) {
        let timing = |(&value, index): (&f64, i32)| PipelineTiming {
            triangles: 1,
            pixels_per_triangle: 256.0 / 4f64.powi(index),
            forward_fragments: None,
            ratio: Interval { value, low: value - 0.05, high: value + 0.05 },
            verdict: match value {
                ..0.95 => Verdict::Faster,
                1.05.. => Verdict::Slower,
                _ => Verdict::Tie,
            },
        };
        crossover(&ratios.iter().zip(0..).map(timing).collect::<Vec<_>>())
    }

    #[test]
    fn a_crossover_lies_between_two_verdicts_and_is_claimed_only_then() {
        let (wins, size) = crossover_of(&[3.0, 2.0, 1.01, 0.5]);
        let size = size.unwrap();
        assert_eq!((wins, size.low, size.high), (Wins::Below, 4.0, 64.0));
        assert!((size.value - 16.0).abs() < 1e-9);
        assert_eq!(crossover_of(&[0.5, 2.0]).0, Wins::Above);
        assert_eq!(crossover_of(&[0.9, 0.5]), (Wins::Always, None));
        assert_eq!(crossover_of(&[2.0, 1.2]), (Wins::Never, None));
        for unclear in [&[2.0, 1.0][..], &[1.0, 0.5], &[2.0, 0.5, 2.0], &[1.0]] {
            assert_eq!(crossover_of(unclear), (Wins::Unresolved, None));
        }
        assert_eq!((subdivisions(100.0), subdivisions(0.2)), (vec![1, 2, 4, 8], vec![1]));
    }
}
