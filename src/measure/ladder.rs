//! The triangle size at which the visibility pipeline overtakes the forward pass. The fragments that
//! a forward pass wastes go with the length of the edges, not with the number of triangles, so no
//! line fits them. Both pipelines are timed instead on ever finer meshes of the same surface.

use super::options::{Observer, Options, Progress};
use super::result::{Interval, ModeResult, PipelineCrossover, Run, Rung, Verdict, Warning, Wins};
use super::rounds::{self, Goal};
use super::runnable::{self, Runnable};
use super::stats;
use super::timer::Targets;
use crate::error::Result;
use crate::mode::{Mode, Parallax, Pipeline};
use crate::render::{Job, Output, Renderer};
use crate::scene::Settings;

/// No mesh is cut finer than this many covered pixels a triangle.
const FEWEST_PIXELS: f64 = 1.5;
const ENOUGH_ROUNDS: usize = 30;

/// Into how many parts each edge is cut: 1, 2, 4 and so on.
fn cuts(pixels_per_triangle: f64) -> Vec<u32> {
    let is_wanted = |&edge_parts: &u32| {
        edge_parts == 1 || pixels_per_triangle / f64::from(edge_parts).powi(2) >= FEWEST_PIXELS
    };
    (0..16).map(|doublings| 1 << doublings).take_while(is_wanted).collect()
}

/// Adds a crossover for each mode of the visibility pipeline, whether or not its twin is in the run.
pub fn add(
    run: &mut Run,
    renderer: &mut Renderer,
    runnable: &[Runnable],
    settings: &Settings,
    options: &Options,
    observe: Observer,
) -> Result<()> {
    // The mesh of `--parallax mesh` is already as fine as it may be.
    let is_compared = |own: &&Runnable| {
        own.mode.pipeline == Pipeline::Visibility && own.mode.parallax != Parallax::Mesh
    };
    let compared: Vec<_> = runnable.iter().filter(is_compared).collect();
    let Some(first) = compared.first().filter(|_| !options.is_interrupted()) else { return Ok(()) };
    let pixels = run.results[first.result].covered_pixels.unwrap_or_default();
    let cuts = cuts(pixels as f64 / renderer.scene.triangle_count() as f64);

    let mut passes = Vec::new();
    for (done, Runnable { mode, .. }) in compared.iter().enumerate() {
        observe(Progress::Step {
            what: "preparing finer meshes",
            done: done as f64 / compared.len() as f64,
        });
        for &edge_parts in &cuts {
            for mode in [Mode { pipeline: Pipeline::Forward, ..*mode }, *mode] {
                passes.push(
                    renderer
                        .prepare(Job { edge_parts, ..Job::new(mode, settings, Output::Display) })?,
                );
            }
        }
    }
    let (mut targets, mut cases, mut counts) = (Targets::default(), Vec::new(), Vec::new());
    for pass in &passes {
        let case = cases.push_mut(targets.case(pass, settings)?);
        runnable::count_work(renderer, case, counts.push_mut(ModeResult::default()))?;
    }
    let goal = Goal {
        what: "timing the pipelines",
        comparisons: passes.len() / 2,
        is_reached: &|samples, _| samples[0].len() >= ENOUGH_ROUNDS,
    };
    let rounds = rounds::time_cases(&renderer.device, cases, options, &goal, observe)?;

    let mut rungs = Vec::new();
    for (counted, times) in counts.chunks(2).zip(rounds.samples_ns.chunks(2)) {
        let (forward, ratio) =
            (&counted[0], stats::paired_ratio(&times[1], &times[0], rounds.risk));
        let (pixels, triangles) = (
            forward.covered_pixels.unwrap_or_default().max(1) as f64,
            forward.triangles.unwrap_or(1),
        );
        rungs.push(Rung {
            triangles,
            pixels_per_triangle: pixels / triangles as f64,
            forward_fragments: forward.invocations.map(|counts| counts.fragment as f64 / pixels),
            ratio: ratio.interval,
            verdict: ratio.verdict(),
        });
    }
    for (own, sizes) in compared.iter().zip(rungs.chunks(cuts.len())) {
        let (visibility_wins, pixels_per_triangle) = crossover(sizes);
        let visibility = run.results[own.result].name.clone();
        run.pipeline_crossovers.push(PipelineCrossover {
            visibility,
            visibility_wins,
            pixels_per_triangle,
            sizes: sizes.to_vec(),
        });
    }
    let needed = stats::count_for_rank(1, rounds.risk);
    let rounds = rounds.samples_ns[0].len();
    if rounds < needed {
        run.warn(Warning::TooFewRoundsForPipelines { rounds, needed });
    }
    Ok(())
}

/// There is one only if the verdicts change once, from the largest triangles to the smallest.
fn crossover(rungs: &[Rung]) -> (Wins, Option<Interval>) {
    let all_are = |verdict| rungs.iter().all(|rung| rung.verdict == verdict);
    let decided: Vec<_> = rungs
        .iter()
        .filter(|rung| matches!(rung.verdict, Verdict::Faster | Verdict::Slower))
        .collect();
    let changes: Vec<_> =
        decided.windows(2).filter(|pair| pair[0].verdict != pair[1].verdict).collect();
    match changes[..] {
        [] if all_are(Verdict::Faster) => (Wins::Always, None),
        [] if all_are(Verdict::Slower) => (Wins::Never, None),
        [&[larger, smaller]] => {
            // Where the ratio passes 1, on logarithmic axes.
            let share = larger.ratio.value.ln() / (larger.ratio.value / smaller.ratio.value).ln();
            let (low, high) = (smaller.pixels_per_triangle, larger.pixels_per_triangle);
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
        let rung = |(&value, place): (&f64, i32)| Rung {
            triangles: 1,
            pixels_per_triangle: 256.0 / 4f64.powi(place),
            forward_fragments: None,
            ratio: Interval { value, low: value - 0.05, high: value + 0.05 },
            verdict: match value {
                ..0.95 => Verdict::Faster,
                1.05.. => Verdict::Slower,
                _ => Verdict::Tie,
            },
        };
        crossover(&Vec::from_iter(ratios.iter().zip(0..).map(rung)))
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
        assert_eq!((cuts(100.0), cuts(0.2)), (vec![1, 2, 4, 8], vec![1]));
    }
}
