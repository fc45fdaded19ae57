//! Medians, bootstrap intervals and drift. The same samples always give the same answer.

use super::run::{Interval, Spread, Verdict};

const RESAMPLES: usize = 2000;

/// The value below which `share` of the values lie, interpolated. Reorders them; 0 if there are none.
pub fn quantile(values: &mut [f64], share: f64) -> f64 {
    let Some(last) = values.len().checked_sub(1) else { return 0.0 };
    let place = share * last as f64;
    let (_, &mut below, above) = values.select_nth_unstable_by(place as usize, f64::total_cmp);
    match above.iter().copied().min_by(f64::total_cmp) {
        Some(above) if place.fract() > 0.0 => below + (above - below) * place.fract(),
        _ => below,
    }
}

pub fn median(values: &[f64]) -> f64 {
    quantile(&mut values.to_vec(), 0.5)
}

pub fn spread(mut values: Vec<f64>) -> Spread {
    Spread {
        mean: values.iter().sum::<f64>() / values.len().max(1) as f64,
        p95: quantile(&mut values, 0.95),
    }
}

/// Lists of `count` places drawn with replacement.
pub fn resamples(count: usize, seed: u64) -> impl Iterator<Item = Vec<usize>> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..RESAMPLES).map(move |_| (0..count).map(|_| random.usize(..count)).collect())
}

pub fn median_at(values: &[f64], places: &[usize]) -> f64 {
    quantile(&mut places.iter().map(|&place| values[place]).collect::<Vec<_>>(), 0.5)
}

impl Interval {
    /// `value` with the middle 95% of its bootstrap estimates.
    pub(crate) fn around(value: f64, estimates: impl Iterator<Item = f64>) -> Self {
        let mut estimates: Vec<_> = estimates.collect();
        Self {
            value,
            low: quantile(&mut estimates, 0.025).min(value),
            high: quantile(&mut estimates, 0.975).max(value),
        }
    }

    pub(crate) fn verdict(&self) -> Verdict {
        match self {
            _ if self.high < 1.0 => Verdict::Faster,
            _ if self.low > 1.0 => Verdict::Slower,
            _ => Verdict::Tie,
        }
    }
}

/// For samples from the same rounds: whatever slowed a whole round cancels in its ratio.
pub fn paired_ratio(samples: &[f64], baseline: &[f64]) -> Interval {
    let ratios: Vec<_> =
        samples.iter().zip(baseline).map(|(sample, baseline)| sample / baseline).collect();
    Interval::around(
        median(&ratios),
        resamples(ratios.len(), 1).map(|places| median_at(&ratios, &places)),
    )
}

/// For samples from separate runs.
pub fn unpaired_ratio(samples: &[f64], baseline: &[f64]) -> Interval {
    let draws = resamples(samples.len(), 1).zip(resamples(baseline.len(), 2));
    let estimates =
        draws.map(|(ours, theirs)| median_at(samples, &ours) / median_at(baseline, &theirs));
    Interval::around(median(samples) / median(baseline), estimates)
}

/// The last third of the rounds over the first, if they differ by over 5% and by more than chance.
pub fn drift(round_times: &[f64]) -> Option<f64> {
    let third = round_times.len() / 3;
    if third < 4 {
        return None;
    }
    let ratio = unpaired_ratio(&round_times[round_times.len() - third..], &round_times[..third]);
    (ratio.verdict() != Verdict::Tie && (ratio.value - 1.0).abs() > 0.05).then_some(ratio.value)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Times with 10% noise and an occasional stall.
    fn noisy(random: &mut fastrand::Rng, count: usize, level: f64) -> Vec<f64> {
        let sample =
            |_| level * (0.9 + 0.2 * random.f64()) * if random.u8(..20) == 0 { 3.0 } else { 1.0 };
        (0..count).map(sample).collect()
    }

    #[test]
    fn quantiles_interpolate() {
        assert_eq!(median(&[5.0, 1.0, 3.0]), 3.0);
        assert_eq!(median(&[4.0, 1.0, 2.0, 9.0]), 3.0);
        assert_eq!(spread((0..=100).map(f64::from).collect()), Spread { mean: 50.0, p95: 95.0 });
    }

    #[test]
    fn the_interval_holds_the_true_ratio_about_95_times_in_100() {
        let mut random = fastrand::Rng::with_seed(7);
        let holds = |_: &u32| {
            let ratio =
                paired_ratio(&noisy(&mut random, 40, 120.0), &noisy(&mut random, 40, 100.0));
            (ratio.low..=ratio.high).contains(&1.2)
        };
        let held = (0..300).filter(holds).count();
        assert!((273..=296).contains(&held), "{held} of 300");
    }

    #[test]
    fn pairing_sees_through_a_drift_that_hides_the_difference() {
        let baseline: Vec<_> = (0..60).map(|round| 100.0 + 3.0 * f64::from(round)).collect();
        let slower: Vec<_> = baseline.iter().map(|time| time * 1.02).collect();
        assert_eq!(paired_ratio(&slower, &baseline).verdict(), Verdict::Slower);
        assert_eq!(paired_ratio(&baseline, &slower).verdict(), Verdict::Faster);
        assert_eq!(paired_ratio(&baseline, &baseline).verdict(), Verdict::Tie);
        assert_eq!(unpaired_ratio(&slower, &baseline).verdict(), Verdict::Tie);
        assert!(drift(&baseline).is_some_and(|ratio| ratio > 1.5));
    }

    #[test]
    fn noise_is_not_drift() {
        assert_eq!(drift(&noisy(&mut fastrand::Rng::with_seed(3), 150, 100.0)), None);
    }
}
