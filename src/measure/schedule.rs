//! The timing loop: warm up, then rounds in which every case is drawn once, in shuffled order.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::stats::median;
use crate::error::{Error, Result};
use crate::gpu::{Clock, Commands, Device, Queries};
use crate::render::{Pass, Target};
use crate::scene::Settings;

/// A sample is at least this long, and at least this many ticks of the timer.
const SHORTEST_SAMPLE_NS: f64 = 2e6;
const FEWEST_TICKS: f64 = 1000.0;
/// Repeating stops here, and so does a submission, well short of a driver's watchdog.
const LONGEST_BATCH_NS: f64 = 100e6;
const MOST_REPEATS: f64 = 256.0;
const SHORTEST_WARM_UP: Duration = Duration::from_millis(400);
const LONGEST_WARM_UP: Duration = Duration::from_secs(3);
const MOST_REJECTED_IN_A_ROW: u32 = 20;

/// One thing to time.
pub struct Case<'a> {
    pub pass: &'a Pass,
    pub target: &'a Target,
    pub settings: &'a Settings,
}

pub struct Schedule<'a> {
    cases: Vec<Case<'a>>,
    commands: Commands,
    queries: Arc<Queries>,
    clock: Clock,
    random: fastrand::Rng,
    /// The latest time of one frame of each case.
    expected_ns: Vec<f64>,
    /// Frames in one sample of each case.
    pub repeats: Vec<u32>,
    /// For each case, the time of one frame in each round.
    pub samples_ns: Vec<Vec<f64>>,
    pub rejected_rounds: u32,
}

impl<'a> Schedule<'a> {
    /// Runs until the times have settled, since clocks ramp up from idle.
    pub fn warmed_up(device: &Arc<Device>, cases: Vec<Case<'a>>) -> Result<Self> {
        let count = cases.len();
        let mut schedule = Self {
            cases,
            clock: Clock::of(device)?,
            commands: Commands::new(device)?,
            queries: Queries::timestamps(device, 2 * count as u32)?,
            random: fastrand::Rng::new(),
            expected_ns: vec![LONGEST_BATCH_NS; count],
            repeats: vec![1; count],
            samples_ns: vec![Vec::new(); count],
            rejected_rounds: 0,
        };
        let (start, mut totals) = (Instant::now(), Vec::new());
        while start.elapsed() < LONGEST_WARM_UP
            && !(start.elapsed() > SHORTEST_WARM_UP && settled(&totals))
        {
            schedule.expected_ns = schedule.real_round()?;
            schedule.repeats = repeats(&schedule.expected_ns, schedule.clock.period_ns);
            totals.push(schedule.expected_ns.iter().sum());
        }
        Ok(schedule)
    }

    pub fn rounds(&self) -> usize {
        self.samples_ns[0].len()
    }

    /// The time of all cases together, in each round.
    pub fn round_totals(&self) -> Vec<f64> {
        (0..self.rounds())
            .map(|round| self.samples_ns.iter().map(|samples| samples[round]).sum())
            .collect()
    }

    pub fn add_round(&mut self) -> Result<()> {
        let round = self.real_round()?;
        self.samples_ns.iter_mut().zip(round).for_each(|(samples, time)| samples.push(time));
        Ok(())
    }

    /// One bad timestamp voids its whole round, so that the samples stay paired.
    fn real_round(&mut self) -> Result<Vec<f64>> {
        for _ in 0..MOST_REJECTED_IN_A_ROW {
            match self.round()?.into_iter().collect() {
                Some(times) => return Ok(times),
                None => self.rejected_rounds += 1,
            }
        }
        Err(Error::Failed(
            "the device's timestamps are zero or run backwards, so nothing can be timed on it"
                .into(),
        ))
    }

    fn round(&mut self) -> Result<Vec<Option<f64>>> {
        let mut order: Vec<_> = (0..self.cases.len()).collect();
        self.random.shuffle(&mut order);
        let mut times = vec![None; order.len()];
        // As many samples as fit go in one submission, so that the device does not idle between them.
        let mut rest = order.as_slice();
        while !rest.is_empty() {
            let mut total = 0.0;
            let fits = |&&case: &&usize| {
                total += self.expected_ns[case] * f64::from(self.repeats[case]);
                total < LONGEST_BATCH_NS
            };
            let (batch, after) = rest.split_at(rest.iter().take_while(fits).count().max(1));
            self.commands.run(|recorder| {
                recorder.reset(&self.queries);
                for (&case, pair) in batch.iter().zip(0..) {
                    let Case { pass, target, settings } = &self.cases[case];
                    pass.set_view(recorder, settings);
                    recorder.timed(&self.queries, pair, |recorder| {
                        (0..self.repeats[case]).for_each(|_| pass.record(recorder, target))
                    });
                }
                Ok(())
            })?;
            for (&case, stamps) in
                batch.iter().zip(self.queries.read_timestamps(2 * batch.len())?.chunks(2))
            {
                times[case] = self
                    .clock
                    .elapsed_ns(stamps[0], stamps[1])
                    .map(|ns| ns / f64::from(self.repeats[case]));
            }
            rest = after;
        }
        Ok(times)
    }
}

/// Whether the last four rounds took as long as the four before, to within 3%.
fn settled(totals: &[f64]) -> bool {
    totals
        .last_chunk::<8>()
        .is_some_and(|last| (median(&last[4..]) / median(&last[..4]) - 1.0).abs() < 0.03)
}

/// The fastest case sets one count for all, so that the fixed cost of a sample weighs on each alike.
fn repeats(frame_ns: &[f64], period_ns: f64) -> Vec<u32> {
    let fastest = frame_ns.iter().copied().fold(f64::MAX, f64::min);
    let common =
        (SHORTEST_SAMPLE_NS.max(FEWEST_TICKS * period_ns) / fastest).ceil().min(MOST_REPEATS);
    frame_ns.iter().map(|ns| common.min(LONGEST_BATCH_NS / ns).max(1.0) as u32).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_passes_are_repeated_and_long_ones_are_not() {
        assert_eq!(repeats(&[30e6, 45e6], 1.0), [1, 1]);
        assert_eq!(repeats(&[50e3, 80e3, 20e6], 1.0), [40, 40, 5]);
        assert_eq!(repeats(&[1e6], 10_000.0), [10]);
    }

    #[test]
    fn a_ramping_clock_has_not_settled() {
        assert!(!settled(&[9.0, 8.0, 7.0, 6.0, 5.5, 5.0, 4.8, 4.7]));
        assert!(settled(&[9.0, 5.0, 5.1, 4.9, 5.0, 5.0, 7.0, 5.1, 4.9]));
        assert!(!settled(&[5.0; 7]));
    }
}
