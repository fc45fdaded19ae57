//! Medians and their confidence intervals. The intervals come from the sign test, so they are valid
//! for any distribution of times and any number of rounds, and they are deterministic.

use super::result::{Interval, Spread, Verdict};

/// Equal modes lie at different addresses in memory, which may change their times a little however
/// many rounds are taken. The interval of a paired ratio is widened by this factor on each side.
const MEMORY_PLACEMENT_FACTOR: f64 = 1.002;
/// The significance level of the test for drift.
const DRIFT_SIGNIFICANCE: f64 = 0.05;
/// A drift by a smaller share than this is not reported.
const MIN_DRIFT: f64 = 0.05;

/// The value below which `share` of the values lie, interpolated. Reorders them; 0 if there are
/// none.
pub fn quantile(values: &mut [f64], share: f64) -> f64 {
    let Some(last) = values.len().checked_sub(1) else { return 0.0 };
    let position = share * last as f64;
    let (_, &mut below, above) = values.select_nth_unstable_by(position as usize, f64::total_cmp);
    match above.iter().copied().min_by(f64::total_cmp) {
        Some(above) if position.fract() > 0.0 => below + (above - below) * position.fract(),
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

/// A median with its confidence interval.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub interval: Interval,
    /// False if there were too few values for the significance level. The interval is then their
    /// range.
    pub bounded: bool,
}

impl Estimate {
    /// A figure with no noise in it.
    pub fn exact(value: f64) -> Self {
        Self { interval: Interval { value, low: value, high: value }, bounded: true }
    }

    /// Widens the interval of a positive estimate by this factor on each side.
    pub fn widened(self, factor: f64) -> Self {
        let Interval { value, low, high } = self.interval;
        Self { interval: Interval { value, low: low / factor, high: high * factor }, ..self }
    }

    /// What it says as a ratio of times.
    pub fn verdict(&self) -> Verdict {
        let Interval { low, high, .. } = self.interval;
        if !self.bounded || (high - low).is_nan() {
            Verdict::Undecided
        } else if high < 1.0 {
            Verdict::Faster
        } else if low > 1.0 {
            Verdict::Slower
        } else {
            Verdict::Tie
        }
    }
}

/// The largest k for which the k-th smallest and the k-th largest of `count` values miss the true
/// median with a chance of at most `significance`. It is 0 if even the extremes may.
pub fn rank(count: usize, significance: f64) -> usize {
    // The binomial distribution's lower tail, in logarithms since 2^-count underflows.
    let mut log_chance = -(count as f64) * std::f64::consts::LN_2;
    let mut tail = 0.0;
    for below in 0..count / 2 {
        tail += log_chance.exp();
        if 2.0 * tail > significance {
            return below;
        }
        log_chance += ((count - below) as f64 / (below + 1) as f64).ln();
    }
    count / 2
}

/// The fewest values whose [`rank`] is `wanted`.
pub fn count_for_rank(wanted: usize, significance: f64) -> usize {
    (1..1000).find(|&count| rank(count, significance) >= wanted).unwrap_or(1000)
}

/// The interval misses the true median with a chance of at most `significance`.
pub fn median_estimate(mut values: Vec<f64>, significance: f64) -> Estimate {
    let value = quantile(&mut values, 0.5);
    let rank = rank(values.len(), significance);
    values.sort_unstable_by(f64::total_cmp);
    let skipped = rank.saturating_sub(1);
    let low = values.get(skipped).copied().unwrap_or(value);
    let high = values.iter().nth_back(skipped).copied().unwrap_or(value);
    Estimate { interval: Interval { value, low, high }, bounded: rank > 0 }
}

pub fn ratios(samples: &[f64], baseline: &[f64]) -> Vec<f64> {
    samples.iter().zip(baseline).map(|(sample, baseline)| sample / baseline).collect()
}

/// For samples from the same rounds: whatever slowed a whole round cancels in its ratio.
pub fn paired_ratio(samples: &[f64], baseline: &[f64], significance: f64) -> Estimate {
    let is_itself = std::ptr::eq(samples, baseline);
    let widening = if is_itself { 1.0 } else { MEMORY_PLACEMENT_FACTOR };
    median_estimate(ratios(samples, baseline), significance).widened(widening)
}

/// [`paired_ratio`] with each round's fixed overhead subtracted from both sides. Returns `None`
/// unless the baseline exceeds the overhead in at least three quarters of the rounds.
pub fn net_ratio(
    samples: &[f64],
    baseline: &[f64],
    overhead: &[f64],
    significance: f64,
) -> Option<Estimate> {
    let rounds = samples.iter().zip(baseline).zip(overhead);
    let ratios: Vec<_> = rounds
        .filter(|((_, baseline), overhead)| baseline > overhead)
        .map(|((sample, baseline), overhead)| (sample - overhead) / (baseline - overhead))
        .collect();
    (4 * ratios.len() >= 3 * samples.len()).then(|| median_estimate(ratios, significance))
}

/// For positive samples from separate rounds. The two medians' intervals are added in quadrature,
/// on a logarithmic scale: Zou and Donner's method of variance estimates recovery.
pub fn unpaired_ratio(samples: &[f64], baseline: &[f64], significance: f64) -> Estimate {
    let numerator = median_estimate(samples.to_vec(), significance);
    let denominator = median_estimate(baseline.to_vec(), significance);
    let a = numerator.interval;
    let b = denominator.interval;
    let value = a.value / b.value;
    let down = (a.value / a.low).ln().hypot((b.high / b.value).ln());
    let up = (a.high / a.value).ln().hypot((b.value / b.low).ln());
    Estimate {
        interval: Interval { value, low: value / down.exp(), high: value * up.exp() },
        bounded: numerator.bounded && denominator.bounded,
    }
}

/// The median of the last third of the samples over that of the first. It needs three samples.
pub fn change_over_time(samples: &[f64]) -> Option<f64> {
    let third = samples.len() / 3;
    (third > 0).then(|| median(&samples[samples.len() - third..]) / median(&samples[..third]))
}

/// The ratio of the last third of the rounds to the first, if it is large and significant.
pub fn drift(round_times: &[f64]) -> Option<f64> {
    let third = round_times.len() / 3;
    let first = &round_times[..third];
    let last = &round_times[round_times.len() - third..];
    let ratio = unpaired_ratio(last, first, DRIFT_SIGNIFICANCE);
    let is_significant = matches!(ratio.verdict(), Verdict::Faster | Verdict::Slower);
    let is_large = (ratio.interval.value - 1.0).abs() > MIN_DRIFT;
    (is_significant && is_large).then_some(ratio.interval.value)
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
    fn ranks_are_those_of_the_binomial_tables() {
        assert_eq!([0, 1, 5, 6, 9, 20, 100].map(|count| rank(count, 0.05)), [0, 0, 0, 1, 2, 6, 40]);
        assert_eq!([7, 8, 100].map(|count| rank(count, 0.01)), [0, 1, 37]);
        assert_eq!(rank(10_000, 0.05), 4902);
        assert_eq!(count_for_rank(1, 0.05), 6);
    }

    #[test]
    fn intervals_contain_the_true_ratio_at_least_95_times_in_100() {
        let mut random = fastrand::Rng::with_seed(7);
        for ratio in [paired_ratio, unpaired_ratio] {
            for count in [6, 12, 40] {
                let contains_true_ratio = |_: &u32| {
                    let ours = noisy(&mut random, count, 120.0);
                    let theirs = noisy(&mut random, count, 100.0);
                    let Interval { low, high, .. } = ratio(&ours, &theirs, 0.05).interval;
                    (low..=high).contains(&1.2)
                };
                let hits = (0..4000).filter(contains_true_ratio).count();
                assert!((3800..4000).contains(&hits), "{hits} of 4000 with {count} rounds");
            }
        }
    }

    #[test]
    fn too_few_rounds_decide_nothing() {
        assert_eq!(paired_ratio(&[9.0; 5], &[1.0; 5], 0.05).verdict(), Verdict::Undecided);
        assert_eq!(paired_ratio(&[9.0; 6], &[1.0; 6], 0.05).verdict(), Verdict::Slower);
        assert_eq!(unpaired_ratio(&[9.0; 30], &[1.0], 0.05).verdict(), Verdict::Undecided);
    }

    #[test]
    fn pairing_sees_through_a_drift_that_hides_the_difference() {
        let baseline: Vec<_> = (0..60).map(|round| 100.0 + 3.0 * f64::from(round)).collect();
        let slower: Vec<_> = baseline.iter().map(|time| time * 1.02).collect();
        assert_eq!(paired_ratio(&slower, &baseline, 0.05).verdict(), Verdict::Slower);
        assert_eq!(paired_ratio(&baseline, &slower, 0.05).verdict(), Verdict::Faster);
        assert_eq!(paired_ratio(&baseline, &baseline, 0.05).verdict(), Verdict::Tie);
        assert_eq!(unpaired_ratio(&slower, &baseline, 0.05).verdict(), Verdict::Tie);
        assert!(drift(&baseline).is_some_and(|ratio| ratio > 1.5));
    }

    #[test]
    fn noise_is_not_drift() {
        assert_eq!(drift(&noisy(&mut fastrand::Rng::with_seed(3), 150, 100.0)), None);
        assert_eq!(drift(&[1.0, 2.0]), None);
    }

    #[test]
    fn a_baseline_that_is_all_overhead_has_no_net_ratio() {
        assert!(net_ratio(&[2.0; 8], &[1.0; 8], &[1.0; 8], 0.05).is_none());
        assert_eq!(net_ratio(&[5.0; 8], &[3.0; 8], &[1.0; 8], 0.05).unwrap().interval.value, 2.0);
    }
}
