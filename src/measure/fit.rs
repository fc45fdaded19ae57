//! Splits each mode's time into a fixed part, a part per pixel and a part per triangle, by timing
//! it at several resolutions and with the same surface cut into more and more triangles.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use glam::{DMat3, DVec3};

use super::bench::{Entrant, Options, Progress, first_frame, time};
use super::run::{Crossover, Fit, FitPoint, Interval, ModeResult, Run, Wins};
use super::schedule::{Case, Schedule};
use super::stats;
use crate::error::Result;
use crate::mode::Mode;
use crate::mode::wiring::Varyings;
use crate::render::{Job, Output, Renderer, Target};
use crate::scene::{Settings, Size};

const SIZE_SHARES: [f64; 3] = [0.5, 0.75, 1.0];
/// The finest mesh has about one triangle for this many pixels of the whole picture.
const PIXELS_PER_TRIANGLE: f64 = 6.0;

/// One resolution and density of one mode.
struct Point<'a> {
    pixels: u64,
    triangles: u64,
    samples_ns: &'a [f64],
}

/// The coefficients (fixed, per pixel, per triangle), and those of each bootstrap resample.
struct Solution {
    best: DVec3,
    resampled: Vec<DVec3>,
}

pub fn add(
    run: &mut Run,
    renderer: &mut Renderer,
    entrants: &[Entrant],
    settings: &Settings,
    options: &Options,
    observe: &mut dyn FnMut(Progress),
) -> Result<()> {
    let scaled = |share: f64, side: u32| ((f64::from(side) * share) as u32).max(1);
    let sized = |share| Settings {
        size: Size::new(scaled(share, settings.size.width), scaled(share, settings.size.height)),
        ..settings.clone()
    };
    let views = SIZE_SHARES.map(sized);
    let finest = (settings.size.area() as f64
        / PIXELS_PER_TRIANGLE
        / renderer.scene.triangle_count() as f64)
        .sqrt()
        .round()
        .max(2.0);
    let mut densities = vec![1, (0.7 * finest).round() as u32, finest as u32];
    densities.dedup();

    let (mut passes, mut targets) = (Vec::new(), HashMap::new());
    for (done, Entrant { mode, .. }) in entrants.iter().enumerate() {
        observe(Progress::Step {
            what: "preparing the fit",
            done: done as f64 / entrants.len() as f64,
        });
        for &parts in &densities {
            passes.push((
                mode.msaa,
                renderer.prepare(Job { parts, ..Job::new(*mode, settings, Output::Display) })?,
            ));
        }
        for view in &views {
            if let Entry::Vacant(place) = targets.entry((view.size, mode.msaa)) {
                place.insert(Target::new(&renderer.device, view.size, Output::Display, mode.msaa)?);
            }
        }
    }
    let (mut cases, mut counts) = (Vec::new(), Vec::new());
    for ((msaa, pass), settings) in
        passes.iter().flat_map(|pass| views.iter().map(move |view| (pass, view)))
    {
        let (case, mut counted) = (
            Case { pass, target: &targets[&(settings.size, *msaa)], settings },
            ModeResult::default(),
        );
        first_frame(renderer, &case, &mut counted)?;
        counts.push([counted.covered_pixels, counted.triangles].map(Option::unwrap_or_default));
        cases.push(case);
    }
    let mut schedule = Schedule::warmed_up(&renderer.device, cases)?;
    time(&mut schedule, options, "timing the fit", observe, |samples| samples[0].len() >= 100)?;

    let points: Vec<_> = counts
        .iter()
        .zip(&schedule.samples_ns)
        .map(|(&[pixels, triangles], samples_ns)| Point { pixels, triangles, samples_ns })
        .collect();
    let mut solved = Vec::new();
    for (entrant, points) in entrants.iter().zip(points.chunks(densities.len() * views.len())) {
        match solve(points) {
            Some(solution) => {
                run.results[entrant.result].fit = Some(describe(points, &solution));
                solved.push((entrant.mode, solution));
            }
            None => run.warnings.push(format!(
                "{} cannot be fitted: its pixels or triangles do not vary",
                entrant.mode.name()
            )),
        }
    }
    for (derivative, solution) in
        solved.iter().filter(|(mode, _)| mode.frame.wiring().varyings == Varyings::Derivatives)
    {
        let twin = |mode: &Mode| {
            mode.frame.wiring().has_tangents()
                && Mode { frame: derivative.frame, ..*mode } == *derivative
        };
        if let Some((vertex, baseline)) = solved.iter().find(|(mode, _)| twin(mode)) {
            let (derivative_wins, pixels_per_triangle) = crossover(solution, baseline);
            run.crossovers.push(Crossover {
                vertex: vertex.name(),
                derivative: derivative.name(),
                derivative_wins,
                pixels_per_triangle,
            });
        }
    }
    Ok(())
}

fn terms(point: &Point) -> DVec3 {
    DVec3::new(1.0, point.pixels as f64, point.triangles as f64)
}

/// Least squares on relative error, since noise grows with the time. Every mode resamples the same
/// rounds, so that differences between modes are paired.
fn solve(points: &[Point]) -> Option<Solution> {
    let largest = points.iter().map(terms).fold(DVec3::ONE, DVec3::max);
    let medians: Vec<_> = points.iter().map(|point| stats::median(point.samples_ns)).collect();
    let rows: Vec<_> = points
        .iter()
        .zip(&medians)
        .map(|(point, median)| terms(point) / largest * (medians[0] / median))
        .collect();
    let normal: DMat3 =
        rows.iter().map(|&row| DMat3::from_cols(row * row.x, row * row.y, row * row.z)).sum();
    if normal.determinant() <= 1e-9 * normal.x_axis.x * normal.y_axis.y * normal.z_axis.z {
        return None;
    }
    let inverse = normal.inverse();
    let fit = |time: &dyn Fn(usize) -> f64| {
        let weighted: DVec3 =
            (0..points.len()).map(|i| rows[i] * (time(i) * medians[0] / medians[i])).sum();
        inverse * weighted / largest
    };
    let resampled = stats::resamples(points[0].samples_ns.len(), 1)
        .map(|rounds| fit(&|i| stats::median_at(points[i].samples_ns, &rounds)));
    Some(Solution { best: fit(&|i| medians[i]), resampled: resampled.collect() })
}

fn describe(points: &[Point], solution: &Solution) -> Fit {
    let interval = |term: usize| {
        Interval::around(solution.best[term], solution.resampled.iter().map(|terms| terms[term]))
    };
    let medians: Vec<_> = points.iter().map(|point| stats::median(point.samples_ns)).collect();
    let misses: Vec<_> = points
        .iter()
        .zip(&medians)
        .map(|(point, median)| solution.best.dot(terms(point)) - median)
        .collect();
    let mean = medians.iter().sum::<f64>() / medians.len() as f64;
    let variation: f64 = medians.iter().map(|median| (median - mean).powi(2)).sum();
    let point = |(point, &median_ns): (&Point, &f64)| FitPoint {
        pixels: point.pixels,
        triangles: point.triangles,
        median_ns,
    };
    Fit {
        fixed_ns: interval(0),
        ns_per_pixel: interval(1),
        ns_per_triangle: interval(2),
        r_squared: 1.0
            - misses.iter().map(|miss| miss * miss).sum::<f64>() / variation.max(f64::MIN_POSITIVE),
        worst_residual: misses
            .iter()
            .zip(&medians)
            .map(|(miss, median)| miss.abs() / median)
            .fold(0.0, f64::max),
        points: points.iter().zip(&medians).map(point).collect(),
    }
}

/// Derivatives usually cost more per pixel and less per triangle, and so win below some size.
fn crossover(derivative: &Solution, vertex: &Solution) -> (Wins, Option<Interval>) {
    let extra = |of: fn(DVec3) -> f64| {
        let estimates = derivative
            .resampled
            .iter()
            .zip(&vertex.resampled)
            .map(|(&ours, &theirs)| of(ours - theirs));
        Interval::around(of(derivative.best - vertex.best), estimates)
    };
    let dearer = |extra: Interval| (extra.low > 0.0 || extra.high < 0.0).then_some(extra.low > 0.0);
    let size = || Some(extra(|extra| -extra.z / extra.y));
    match (dearer(extra(|extra| extra.y)), dearer(extra(|extra| extra.z))) {
        (Some(true), Some(false)) => (Wins::Below, size()),
        (Some(false), Some(true)) => (Wins::Above, size()),
        (Some(true), Some(true)) => (Wins::Never, None),
        (Some(false), Some(false)) => (Wins::Always, None),
        _ => (Wins::Unresolved, None),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn solved(truth: DVec3, triangles: [u64; 3], seed: u64) -> Option<Solution> {
        let mut random = fastrand::Rng::with_seed(seed);
        let grid: Vec<_> = triangles
            .into_iter()
            .flat_map(|t| [200_000, 500_000, 900_000].map(|p| (p, t)))
            .collect();
        let time = |&(p, t): &(u64, u64)| {
            (0..40)
                .map(|_| {
                    truth.dot(DVec3::new(1.0, p as f64, t as f64)) * (0.99 + 0.02 * random.f64())
                })
                .collect()
        };
        let samples: Vec<Vec<f64>> = grid.iter().map(time).collect();
        solve(
            &grid
                .iter()
                .zip(&samples)
                .map(|(&(pixels, triangles), samples_ns)| Point { pixels, triangles, samples_ns })
                .collect::<Vec<_>>(),
        )
    }

    #[test]
    fn made_up_costs_and_their_crossover_are_recovered() {
        let densities = [2_000, 70_000, 150_000];
        let vertex = solved(DVec3::new(5e4, 0.5, 3.0), densities, 1).unwrap();
        let derivative = solved(DVec3::new(5e4, 0.6, 2.0), densities, 2).unwrap();
        assert!(
            (vertex.best / DVec3::new(5e4, 0.5, 3.0) - 1.0).abs().max_element() < 0.03,
            "{}",
            vertex.best
        );
        let (wins, size) = crossover(&derivative, &vertex);
        assert_eq!(wins, Wins::Below);
        assert!((size.unwrap().value - 10.0).abs() < 0.5, "{size:?}");
        assert_eq!(
            crossover(&solved(DVec3::new(5e4, 0.6, 4.0), densities, 3).unwrap(), &vertex),
            (Wins::Never, None)
        );
        assert_eq!(crossover(&vertex, &vertex), (Wins::Unresolved, None));
    }

    #[test]
    fn one_density_cannot_be_fitted() {
        assert!(solved(DVec3::ONE, [500; 3], 1).is_none());
    }
}
