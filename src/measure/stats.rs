//! Medians and their intervals. The intervals come from the sign test, so they hold for any
//! distribution of times and any number of rounds, and the same samples always give the same answer.

use super::result::{Interval, Spread, Verdict};

/// Equal modes lie at different places in memory, which may change their times a little however
/// many rounds are taken. The interval of a paired ratio is widened by this factor on each side.
const PLACEMENT: f64 = 1.002;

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

/// A median with its interval.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub interval: Interval,
    /// False if there were too few values for the risk asked for. The interval is then their range.
    pub bounded: bool,
}

impl Estimate {
    /// A figure with no noise in it.
    pub fn exact(value: f64) -> Self {
        Self { interval: Interval { value, low: value, high: value }, bounded: true }
    }

    /// For a positive estimate.
    pub fn widened(self, factor: f64) -> Self {
        let Interval { value, low, high } = self.interval;
        Self { interval: Interval { value, low: low / factor, high: high * factor }, ..self }
    }

    /// What it says as a ratio of times.
    pub fn verdict(&self) -> Verdict {
        match self.interval {
            Interval { low, high, .. } if !self.bounded || (high - low).is_nan() => {
                Verdict::Undecided
            }
            Interval { high, .. } if high < 1.0 => Verdict::Faster,
            Interval { low, .. } if low > 1.0 => Verdict::Slower,
            _ => Verdict::Tie,
        }
    }
}

/// The largest k for which the k-th smallest and the k-th largest of `count` values miss the true
/// median with a chance of at most `risk`. It is 0 if even the extremes may.
pub fn rank(count: usize, risk: f64) -> usize {
    // The binomial distribution's lower tail, in logarithms since 2^-count underflows.
    let (mut log_chance, mut tail) = (-(count as f64) * std::f64::consts::LN_2, 0.0);
    for below in 0..count / 2 {
        tail += log_chance.exp();
        if 2.0 * tail > risk {
            return below;
        }
        log_chance += ((count - below) as f64 / (below + 1) as f64).ln();
    }
    count / 2
}

/// The fewest values whose [`rank`] is `wanted`.
pub fn count_for_rank(wanted: usize, risk: f64) -> usize {
    (1..1000).find(|&count| rank(count, risk) >= wanted).unwrap_or(1000)
}

/// The interval misses the true median with a chance of at most `risk`.
pub fn median_estimate(mut values: Vec<f64>, risk: f64) -> Estimate {
    let (value, rank) = (quantile(&mut values, 0.5), rank(values.len(), risk));
    values.sort_unstable_by(f64::total_cmp);
    let skipped = rank.saturating_sub(1);
    let [low, high] = [values.get(skipped), values.iter().nth_back(skipped)]
        .map(|end| end.copied().unwrap_or(value));
    Estimate { interval: Interval { value, low, high }, bounded: rank > 0 }
}

pub fn ratios(samples: &[f64], baseline: &[f64]) -> Vec<f64> {
    samples.iter().zip(baseline).map(|(sample, baseline)| sample / baseline).collect()
}

/// For samples from the same rounds: whatever slowed a whole round cancels in its ratio.
pub fn paired_ratio(samples: &[f64], baseline: &[f64], risk: f64) -> Estimate {
    let is_itself = std::ptr::eq(samples, baseline);
    median_estimate(ratios(samples, baseline), risk).widened(if is_itself {
        1.0
    } else {
        PLACEMENT
    })
}

/// [`paired_ratio`] with each round's floor taken off both sides. Returns `None` unless the
/// baseline is above the floor in most rounds.
pub fn net_ratio(samples: &[f64], baseline: &[f64], floor: &[f64], risk: f64) -> Option<Estimate> {
    let rounds = samples.iter().zip(baseline).zip(floor);
    let ratios: Vec<_> = rounds
        .filter(|((_, baseline), floor)| baseline > floor)
        .map(|((sample, baseline), floor)| (sample - floor) / (baseline - floor))
        .collect();
    (4 * ratios.len() >= 3 * samples.len()).then(|| median_estimate(ratios, risk))
}

/// For positive samples from separate rounds. The two medians' intervals are added in quadrature,
/// on a logarithmic scale: Zou and Donner's method of variance estimates recovery.
pub fn unpaired_ratio(samples: &[f64], baseline: &[f64], risk: f64) -> Estimate {
    let [ours, theirs] = [samples, baseline].map(|values| median_estimate(values.to_vec(), risk));
    let (a, b) = (ours.interval, theirs.interval);
    let value = a.value / b.value;
    let down = (a.value / a.low).ln().hypot((b.high / b.value).ln());
    let up = (a.high / a.value).ln().hypot((b.value / b.low).ln());
    Estimate {
        interval: Interval { value, low: value / down.exp(), high: value * up.exp() },
        bounded: ours.bounded && theirs.bounded,
    }
}

/// The last third of the rounds over the first, if they differ by over 5% and by more than chance.
pub fn drift(round_times: &[f64]) -> Option<f64> {
    let third = round_times.len() / 3;
    let ratio =
        unpaired_ratio(&round_times[round_times.len() - third..], &round_times[..third], 0.05);
    let differs = matches!(ratio.verdict(), Verdict::Faster | Verdict::Slower);
    Some(ratio.interval.value).filter(|ratio| differs && (ratio - 1.0).abs() > 0.05)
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
    fn intervals_hold_the_true_ratio_at_least_95_times_in_100() {
        let mut random = fastrand::Rng::with_seed(7);
        for ratio in [paired_ratio, unpaired_ratio] {
            for count in [6, 12, 40] {
                let holds = |_: &u32| {
                    let (ours, theirs) =
                        (noisy(&mut random, count, 120.0), noisy(&mut random, count, 100.0));
                    let Interval { low, high, .. } = ratio(&ours, &theirs, 0.05).interval;
                    (low..=high).contains(&1.2)
                };
                let held = (0..4000).filter(holds).count();
                assert!((3800..4000).contains(&held), "{held} of 4000 with {count} rounds");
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
    fn a_baseline_at_the_floor_has_no_net_ratio() {
        assert!(net_ratio(&[2.0; 8], &[1.0; 8], &[1.0; 8], 0.05).is_none());
        assert_eq!(net_ratio(&[5.0; 8], &[3.0; 8], &[1.0; 8], 0.05).unwrap().interval.value, 2.0);
    }
}
