//! The arithmetic of `--fit`: time = fixed + pixels * per pixel + triangles * per triangle.

use glam::{DMat3, DVec3};

use super::result::{Fit, FitPoint, Interval, Wins};
use super::stats;

/// The indices of the coefficients in a [`Solution`].
const FIXED: usize = 0;
const PER_PIXEL: usize = 1;
const PER_TRIANGLE: usize = 2;

/// One resolution and density of one mode.
pub struct Point<'a> {
    pub pixels: u64,
    pub triangles: u64,
    pub samples_ns: &'a [f64],
}

/// The coefficients (fixed, per pixel, per triangle) that fit the medians, and those that fit each
/// round.
pub struct Solution {
    best: DVec3,
    rounds: Vec<DVec3>,
}

impl Point<'_> {
    fn terms(&self) -> DVec3 {
        DVec3::new(1.0, self.pixels as f64, self.triangles as f64)
    }
}

/// Least squares on relative error, since noise grows with the time. Returns `None` if the pixels
/// or the triangles do not vary.
pub fn solve(points: &[Point]) -> Option<Solution> {
    let largest = points.iter().map(Point::terms).fold(DVec3::ONE, DVec3::max);
    let medians: Vec<_> = points.iter().map(|point| stats::median(point.samples_ns)).collect();
    // The matrix of the normal equations, with each term scaled to at most 1.
    let mut normal = DMat3::ZERO;
    let mut weighted_rows = Vec::new();
    for (point, median) in points.iter().zip(&medians) {
        let row = point.terms() / largest;
        let weight = (medians[0] / median).powi(2);
        normal += DMat3::from_cols(row * row.x, row * row.y, row * row.z) * weight;
        weighted_rows.push(row * weight);
    }
    let diagonal_bound = 1e-9 * normal.x_axis.x * normal.y_axis.y * normal.z_axis.z;
    let is_singular = normal.determinant() <= diagonal_bound;
    if is_singular {
        return None;
    }
    let inverse = normal.inverse();
    let fit = |times: &[f64]| {
        let sum: DVec3 = weighted_rows.iter().zip(times).map(|(&row, &time)| row * time).sum();
        inverse * sum / largest
    };
    let mut rounds = Vec::new();
    for round in 0..points[0].samples_ns.len() {
        let times_ns: Vec<_> = points.iter().map(|point| point.samples_ns[round]).collect();
        rounds.push(fit(&times_ns));
    }
    Some(Solution { best: fit(&medians), rounds })
}

/// A solution with its confidence intervals and its goodness of fit.
pub fn describe(points: &[Point], solution: &Solution, significance: f64) -> Fit {
    let interval = |term: usize| {
        let rounds = solution.rounds.iter().map(|terms| terms[term]).collect();
        let value = solution.best[term];
        let around = stats::median_estimate(rounds, significance).interval;
        Interval { value, low: around.low.min(value), high: around.high.max(value) }
    };
    let measured = |point: &Point| FitPoint {
        pixels: point.pixels,
        triangles: point.triangles,
        median_ns: stats::median(point.samples_ns),
    };
    let measured: Vec<_> = points.iter().map(measured).collect();
    let mean = measured.iter().map(|point| point.median_ns).sum::<f64>() / points.len() as f64;
    let mut variation = 0.0;
    let mut unexplained = 0.0;
    let mut worst_residual = 0.0f64;
    for (point, &FitPoint { median_ns, .. }) in points.iter().zip(&measured) {
        let residual = solution.best.dot(point.terms()) - median_ns;
        variation += (median_ns - mean).powi(2);
        unexplained += residual * residual;
        worst_residual = worst_residual.max(residual.abs() / median_ns);
    }
    Fit {
        fixed_ns: interval(FIXED),
        ns_per_pixel: interval(PER_PIXEL),
        ns_per_triangle: interval(PER_TRIANGLE),
        r_squared: 1.0 - unexplained / variation.max(f64::MIN_POSITIVE),
        worst_residual,
        points: measured,
    }
}

/// Derivatives usually cost more per pixel and less per triangle, and so win below some size. The
/// two differences are paired by round, and each is tested at the given significance level.
pub fn crossover(
    derivative: &Solution,
    vertex: &Solution,
    significance: f64,
) -> (Wins, Option<Interval>) {
    // Returns `None` unless the difference is significant.
    let extra = |term: usize| {
        let rounds = derivative.rounds.iter().zip(&vertex.rounds);
        let differences = rounds.map(|(ours, theirs)| ours[term] - theirs[term]).collect();
        let stats::Estimate { interval, bounded } =
            stats::median_estimate(differences, significance);
        (bounded && (interval.low > 0.0 || interval.high < 0.0)).then_some(interval)
    };
    let (Some(pixel), Some(triangle)) = (extra(PER_PIXEL), extra(PER_TRIANGLE)) else {
        return (Wins::Unresolved, None);
    };
    let ends = [-triangle.low / pixel.low, -triangle.high / pixel.high];
    let size = Interval {
        value: -triangle.value / pixel.value,
        low: ends[0].min(ends[1]),
        high: ends[0].max(ends[1]),
    };
    match (pixel.value > 0.0, triangle.value > 0.0) {
        (true, false) => (Wins::Below, Some(size)),
        (false, true) => (Wins::Above, Some(size)),
        (true, true) => (Wins::Never, None),
        (false, false) => (Wins::Always, None),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DENSITIES: [u64; 3] = [2_000, 70_000, 150_000];

    fn solved(truth: DVec3, triangles: [u64; 3], rounds: usize, seed: u64) -> Option<Solution> {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut grid = Vec::new();
        for triangles in triangles {
            for pixels in [200_000, 500_000, 900_000] {
                let time = truth.dot(DVec3::new(1.0, pixels as f64, triangles as f64));
                let samples: Vec<_> =
                    (0..rounds).map(|_| time * (0.99 + 0.02 * random.f64())).collect();
                grid.push((pixels, triangles, samples));
            }
        }
        let points = grid.iter().map(|(pixels, triangles, samples_ns)| Point {
            pixels: *pixels,
            triangles: *triangles,
            samples_ns,
        });
        solve(&points.collect::<Vec<_>>())
    }

    #[test]
    fn made_up_costs_and_their_crossover_are_recovered() {
        let solved = |costs: [f64; 3], seed| solved(costs.into(), DENSITIES, 40, seed).unwrap();
        let vertex = solved([5e4, 0.5, 3.0], 1);
        let derivative = solved([5e4, 0.6, 2.0], 2);
        assert!((vertex.best / DVec3::new(5e4, 0.5, 3.0) - 1.0).abs().max_element() < 0.03);
        let (wins, size) = crossover(&derivative, &vertex, 0.025);
        let size = size.unwrap();
        assert_eq!(wins, Wins::Below);
        assert!((size.value - 10.0).abs() < 0.5 && size.low < 10.0 && size.high > 10.0, "{size:?}");
        assert_eq!(crossover(&solved([5e4, 0.6, 4.0], 3), &vertex, 0.025), (Wins::Never, None));
        assert_eq!(crossover(&vertex, &vertex, 0.025), (Wins::Unresolved, None));
    }

    #[test]
    fn too_few_rounds_give_no_crossover() {
        let solved = |costs: [f64; 3], seed| solved(costs.into(), DENSITIES, 5, seed).unwrap();
        let vertex = solved([5e4, 0.5, 3.0], 1);
        let derivative = solved([5e4, 0.6, 2.0], 2);
        assert_eq!(crossover(&derivative, &vertex, 0.025), (Wins::Unresolved, None));
    }

    #[test]
    fn one_density_cannot_be_fitted() {
        assert!(solved(DVec3::ONE, [500; 3], 40, 1).is_none());
    }
}
