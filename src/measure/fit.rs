//! Splits each mode's time into a fixed part, a part per pixel and a part per triangle, by timing
//! it at several resolutions and with the same surface cut into more and more triangles.

use std::cmp::Reverse;

use super::options::{Observer, Options, Progress};
use super::regression::{self, Point};
use super::result::{Crossover, FIT_TOLERANCE, Fit, FitFlaw, ModeResult, Run, Warning, Wins};
use super::rounds::{self, Goal};
use super::runnable::{self, Runnable};
use super::timer::Targets;
use crate::error::Result;
use crate::mode::{Frame, Mode};
use crate::render::{CustomShaders, Job, Output, Renderer};
use crate::scene::{Settings, Size};
use crate::shader::header::Varyings;

const SIZE_SHARES: [f64; 3] = [0.5, 0.75, 1.0];
/// The finest mesh has about one triangle for this many pixels of the whole picture.
const PIXELS_PER_TRIANGLE: f64 = 6.0;
const ENOUGH_ROUNDS: usize = 100;

/// A derivative frame and a vertex frame that are otherwise the same mode, by their places.
struct Rivals {
    derivative: usize,
    vertex: usize,
}

fn rivals(runnable: &[Runnable], custom: &CustomShaders) -> Result<Vec<Rivals>> {
    let frames = runnable.iter().map(|other| custom.frame(custom.key(&other.mode)));
    let (frames, mut rivals) = (frames.collect::<Result<Vec<_>>>()?, Vec::new());
    let but_for_frame = |place: usize| {
        let mode = Mode { frame: Frame::Vertex, ..runnable[place].mode };
        (custom.key(&mode), Mode { custom: Default::default(), ..mode })
    };
    for derivative in
        (0..frames.len()).filter(|&place| frames[place].varyings == Varyings::Derivatives)
    {
        let is_twin = |&place: &usize| {
            frames[place].attributes.has_tangents()
                && but_for_frame(place) == but_for_frame(derivative)
        };
        rivals.extend((0..frames.len()).find(is_twin).map(|vertex| Rivals { derivative, vertex }));
    }
    Ok(rivals)
}

/// Into how many parts each edge is cut.
fn densities(size: Size, triangles: usize) -> Vec<u32> {
    let finest = (size.area() as f64 / PIXELS_PER_TRIANGLE / triangles as f64).sqrt();
    let finest = finest.round().max(2.0);
    let mut densities = vec![1, (0.7 * finest).round() as u32, finest as u32];
    densities.dedup();
    densities
}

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
        for &edge_parts in &densities {
            let job = Job { edge_parts, ..Job::new(*mode, settings, Output::Display) };
            passes.push(renderer.prepare(job)?);
        }
    }
    let (mut targets, mut cases, mut counts) = (Targets::default(), vec![], vec![]);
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

    let rivals = rivals(runnable, renderer.pipelines.custom())?;
    let goal = Goal {
        what: "timing the fit",
        comparisons: 2 * rivals.len(),
        is_reached: &|samples, _| samples[0].len() >= ENOUGH_ROUNDS,
    };
    let rounds = rounds::time_cases(&renderer.device, cases, options, &goal, observe)?;
    let mut points = Vec::new();
    for (counted, samples_ns) in counts.iter().zip(&rounds.samples_ns) {
        let [pixels, triangles] =
            [counted.covered_pixels, counted.triangles].map(Option::unwrap_or_default);
        points.push(Point { pixels, triangles, samples_ns });
    }

    let (mut solutions, mut doubts) = (Vec::new(), Vec::new());
    let of_each_mode = points.chunks(densities.len() * SIZE_SHARES.len());
    for (Runnable { result, mode }, points) in runnable.iter().zip(of_each_mode) {
        let solution = regression::solve(points);
        let fit = solution.as_ref().map(|found| regression::describe(points, found, rounds.risk));
        let result = &mut run.results[*result];
        doubts.extend(flaw(mode, fit.as_ref()).map(|doubt| (doubt, result.name.clone())));
        result.fit = fit;
        solutions.push(solution);
    }
    for flaw in FitFlaw::ALL {
        let affected = doubts.iter().filter(|(found, _)| *found == flaw);
        let modes: Vec<_> = affected.map(|(_, name)| name.clone()).collect();
        if !modes.is_empty() {
            run.warn(Warning::DoubtfulFit { flaw, modes });
        }
    }
    for Rivals { derivative, vertex } in rivals {
        let (Some(ours), Some(theirs)) = (&solutions[derivative], &solutions[vertex]) else {
            continue;
        };
        let (derivative_wins, pixels_per_triangle) = if runnable[vertex].mode.moves_vertices() {
            (Wins::Unresolved, None)
        } else {
            regression::crossover(ours, theirs, rounds.risk)
        };
        let [derivative, vertex] =
            [derivative, vertex].map(|place| run.results[runnable[place].result].name.clone());
        run.crossovers.push(Crossover { vertex, derivative, derivative_wins, pixels_per_triangle });
    }
    let needed = super::stats::count_for_rank(1, rounds.risk);
    let rounds = rounds.samples_ns[0].len();
    if rounds < needed {
        run.warn(Warning::TooFewRoundsForFit { rounds, needed });
    }
    Ok(())
}

/// Why a mode's fit should not be trusted, if there is a reason.
fn flaw(mode: &Mode, fit: Option<&Fit>) -> Option<FitFlaw> {
    let Some(fit) = fit else { return Some(FitFlaw::NoVariation) };
    if mode.moves_vertices() {
        return Some(FitFlaw::Displaced);
    }
    // The frame that the first table timed: the full size, and the mesh as it is.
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
    fn parts_that_exceed_the_whole_are_doubted() {
        let exactly = |value| Interval { value, low: value, high: value };
        let fit = |fixed, per_pixel| Fit {
            fixed_ns: exactly(fixed),
            ns_per_pixel: exactly(per_pixel),
            ns_per_triangle: exactly(1.0),
            r_squared: 1.0,
            worst_residual: 0.0,
            points: vec![FitPoint { pixels: 100, triangles: 100, median_ns: 1000.0 }],
        };
        let doubt = |fit| flaw(&Mode::default(), Some(&fit));
        assert_eq!(doubt(fit(100.0, 8.0)), None);
        assert_eq!(doubt(fit(-300.0, 12.0)), Some(FitFlaw::PartsExceedWhole));
    }
}
