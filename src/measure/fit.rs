//! Splits each mode's time into a fixed part, a part per pixel and a part per triangle, by timing
//! it at several resolutions and with the same surface subdivided into more and more triangles.

use std::cmp::Reverse;

use super::options::{Observer, Options, Progress};
use super::regression::{self, Point, Solution};
use super::result::{Crossover, FIT_TOLERANCE, Fit, FitFlaw, ModeResult, Run, Warning, Wins};
use super::rounds::{self, Goal};
use super::runnable::{self, Runnable};
use super::stats;
use super::timer::Targets;
use crate::error::Result;
use crate::mode::{Frame, Mode};
use crate::render::{CustomShaders, Job, Output, Renderer};
use crate::scene::{Settings, Size};
use crate::shader::header::Varyings;

/// The resolutions that are timed, as shares of the width and height.
const SIZE_SHARES: [f64; 3] = [0.5, 0.75, 1.0];
/// The finest mesh has about one triangle for this many pixels of the whole image.
const PIXELS_PER_TRIANGLE: f64 = 6.0;
const MAX_ROUNDS: usize = 100;

/// Two modes that differ only in their tangent frame, as indices into the runnable modes.
struct FramePair {
    /// It computes the tangent frame from screen-space derivatives.
    derivative: usize,
    /// It takes the tangent frame from vertex attributes.
    vertex: usize,
}

fn frame_pairs(runnable: &[Runnable], custom: &CustomShaders) -> Result<Vec<FramePair>> {
    let frames = runnable.iter().map(|other| custom.frame(custom.key(&other.mode)));
    let frames = frames.collect::<Result<Vec<_>>>()?;
    let ignoring_frame = |index: usize| {
        let mode = Mode { frame: Frame::Vertex, ..runnable[index].mode };
        (custom.key(&mode), Mode { custom: Default::default(), ..mode })
    };
    let mut pairs = Vec::new();
    for (derivative, frame) in frames.iter().enumerate() {
        if frame.varyings != Varyings::Derivatives {
            continue;
        }
        let is_counterpart = |&index: &usize| {
            frames[index].attributes.has_tangents()
                && ignoring_frame(index) == ignoring_frame(derivative)
        };
        if let Some(vertex) = (0..frames.len()).find(is_counterpart) {
            pairs.push(FramePair { derivative, vertex });
        }
    }
    Ok(pairs)
}

/// For each mesh that is timed, the number of parts into which each edge is subdivided.
fn densities(size: Size, triangles: usize) -> Vec<u32> {
    let finest = (size.area() as f64 / PIXELS_PER_TRIANGLE / triangles as f64).sqrt();
    let finest = finest.round().max(2.0);
    let mut densities = vec![1, (0.7 * finest).round() as u32, finest as u32];
    densities.dedup();
    densities
}

/// Times every mode at each resolution and density, and adds the fits and their crossovers.
pub fn add(
    run: &mut Run,
    renderer: &mut Renderer,
    runnable: &[Runnable],
    settings: &Settings,
    options: &Options,
    observe: Observer,
) -> Result<()> {
    let densities = densities(settings.size, renderer.scene.triangle_count());
    let mut passes = Vec::new();
    for (done, Runnable { mode, .. }) in runnable.iter().enumerate() {
        let done = done as f64 / runnable.len() as f64;
        observe(Progress::Step { what: "preparing the fit", done });
        for &edge_segments in &densities {
            let job = Job { edge_segments, ..Job::new(*mode, settings, Output::Display) };
            passes.push(renderer.prepare(job)?);
        }
    }
    let mut targets = Targets::default();
    let mut cases = Vec::new();
    let mut counts = Vec::new();
    for pass in &passes {
        for share in SIZE_SHARES {
            let scaled = |side: u32| ((f64::from(side) * share) as u32).max(1);
            let size = Size::new(scaled(settings.size.width), scaled(settings.size.height));
            let case = targets.case(pass, &Settings { size, ..settings.clone() })?;
            let mut counted = ModeResult::default();
            runnable::count_work(renderer, &case, &mut counted)?;
            counts.push(counted);
            cases.push(case);
        }
    }
    if options.is_interrupted() {
        return Ok(());
    }

    let pairs = frame_pairs(runnable, renderer.pipelines.custom())?;
    let goal = Goal {
        what: "timing the fit",
        comparisons: 2 * pairs.len(),
        is_reached: &|samples, _| samples[0].len() >= MAX_ROUNDS,
    };
    let rounds = rounds::time_cases(&renderer.device, cases, options, &goal, observe)?;
    let mut points = Vec::new();
    for (counted, samples_ns) in counts.iter().zip(&rounds.samples_ns) {
        points.push(Point {
            pixels: counted.covered_pixels.unwrap_or_default(),
            triangles: counted.triangles.unwrap_or_default(),
            samples_ns,
        });
    }

    let mut solutions = Vec::new();
    let points_by_mode = points.chunks(densities.len() * SIZE_SHARES.len());
    for (Runnable { result, .. }, points) in runnable.iter().zip(points_by_mode) {
        let solution = regression::solve(points);
        run.results[*result].fit = solution
            .as_ref()
            .map(|solution| regression::describe(points, solution, rounds.significance));
        solutions.push(solution);
    }
    warn_of_flaws(run, runnable);
    add_crossovers(run, runnable, &pairs, &solutions, rounds.significance);

    let needed = stats::count_for_rank(1, rounds.significance);
    if rounds.count() < needed {
        run.warn(Warning::TooFewRoundsForFit { rounds: rounds.count(), needed });
    }
    Ok(())
}

/// Adds one warning for each kind of flaw, which names all of the modes that have it.
fn warn_of_flaws(run: &mut Run, runnable: &[Runnable]) {
    for kind in FitFlaw::ALL {
        let mut modes = Vec::new();
        for Runnable { result, mode } in runnable {
            let result = &run.results[*result];
            if flaw(mode, result.fit.as_ref()) == Some(kind) {
                modes.push(result.name.clone());
            }
        }
        if !modes.is_empty() {
            run.warn(Warning::DoubtfulFit { flaw: kind, modes });
        }
    }
}

/// `solutions` has one entry for each runnable mode.
fn add_crossovers(
    run: &mut Run,
    runnable: &[Runnable],
    pairs: &[FramePair],
    solutions: &[Option<Solution>],
    significance: f64,
) {
    for &FramePair { derivative, vertex } in pairs {
        let Some(derivative_costs) = &solutions[derivative] else { continue };
        let Some(vertex_costs) = &solutions[vertex] else { continue };
        let (derivative_wins, pixels_per_triangle) = if runnable[vertex].mode.moves_vertices() {
            (Wins::Unresolved, None)
        } else {
            regression::crossover(derivative_costs, vertex_costs, significance)
        };
        run.crossovers.push(Crossover {
            vertex: run.results[runnable[vertex].result].name.clone(),
            derivative: run.results[runnable[derivative].result].name.clone(),
            derivative_wins,
            pixels_per_triangle,
        });
    }
}

/// Why a mode's fit should not be trusted, if there is a reason.
fn flaw(mode: &Mode, fit: Option<&Fit>) -> Option<FitFlaw> {
    let Some(fit) = fit else { return Some(FitFlaw::NoVariation) };
    if mode.moves_vertices() {
        return Some(FitFlaw::Displaced);
    }
    // The frame that the first table timed: the full resolution and the original mesh.
    let whole = fit.points.iter().max_by_key(|point| (Reverse(point.triangles), point.pixels))?;
    let parts_ns = [
        fit.fixed_ns.value,
        fit.ns_per_pixel.value * whole.pixels as f64,
        fit.ns_per_triangle.value * whole.triangles as f64,
    ];
    // A negative part is no cost, so it cannot make up for the others.
    let sum_ns: f64 = parts_ns.iter().map(|part| part.max(0.0)).sum();
    (sum_ns > (1.0 + FIT_TOLERANCE) * whole.median_ns).then_some(FitFlaw::PartsExceedWhole)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::result::{FitPoint, Interval};

    #[test]
    fn parts_that_exceed_the_whole_are_a_flaw() {
        let exactly = |value| Interval { value, low: value, high: value };
        let fit = |fixed, per_pixel| Fit {
            fixed_ns: exactly(fixed),
            ns_per_pixel: exactly(per_pixel),
            ns_per_triangle: exactly(1.0),
            r_squared: 1.0,
            worst_residual: 0.0,
            points: vec![FitPoint { pixels: 100, triangles: 100, median_ns: 1000.0 }],
        };
        let flaw_of = |fit| flaw(&Mode::default(), Some(&fit));
        assert_eq!(flaw_of(fit(100.0, 8.0)), None);
        assert_eq!(flaw_of(fit(-300.0, 12.0)), Some(FitFlaw::PartsExceedWhole));
    }
}
