//! An endless stream of rounds, in each of which every case is drawn once, in shuffled order.
//! The next submission is always queued before the last has finished, so the device never idles.

use std::collections::VecDeque;
use std::time::Duration;

use super::stats::median;
use super::timer::{COPIES, Timer};
use crate::error::{Error, Result};
use crate::gpu::{Clock, DeviceKind};

/// A sample is at least this long, and at least this many ticks of the timer.
const MIN_SAMPLE_NS: f64 = 2e6;
const MIN_SAMPLE_TICKS: f64 = 1000.0;
/// The limit for a repeated sample and for a submission, well short of a driver's watchdog.
const MAX_BATCH_NS: f64 = 100e6;
const MAX_REPEATS: f64 = 1024.0;
const MAX_REJECTED_IN_A_ROW: u32 = 20;
/// The warm-up estimates a case's time from this many of its latest rounds.
const RECENT_ROUNDS: usize = 5;
/// Times have settled once they change by less than this share.
const SETTLED_TOLERANCE: f64 = 0.03;

/// How long unrecorded rounds run. Within these limits, they end once the times have settled.
#[derive(Clone, Copy)]
pub struct WarmUp {
    pub min: Duration,
    pub max: Duration,
}

impl WarmUp {
    pub fn new(kind: DeviceKind, max: Duration) -> Self {
        // An idle GPU can hold a boost clock for its first second or so, and its times look settled
        // all the while.
        let min = if kind == DeviceKind::Cpu { Duration::from_millis(400) } else { max * 2 / 3 };
        Self { min, max }
    }
}

/// What a timed case is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CaseKind {
    /// A whole frame of a mode.
    Mode,
    /// The scene with positions only and one colour: the fixed overhead of a frame.
    Overhead,
    /// A workload that is the same in every run, by which two runs can be compared.
    Calibration,
    /// The first pass of a visibility buffer, alone.
    IdPass,
    /// Its second pass, alone.
    ShadingPass,
}

impl CaseKind {
    /// The values of the cases of this kind. `kinds` and `values` have one entry per case.
    pub fn select<'a, T>(self, kinds: &[Self], values: &'a [T]) -> Vec<&'a T> {
        let cases = kinds.iter().zip(values);
        cases.filter(|(kind, _)| **kind == self).map(|(_, value)| value).collect()
    }
}

/// The samples of one submission. They belong to one round.
struct Batch {
    copy: usize,
    cases: Vec<usize>,
}

pub struct Schedule<T> {
    pub timer: T,
    clock: Clock,
    random: fastrand::Rng,
    /// One for each case.
    pub kinds: Vec<CaseKind>,
    rounds_planned: usize,
    planned: VecDeque<Batch>,
    in_flight: VecDeque<Batch>,
    /// The time of one frame of each case, as the warm-up found it.
    pub expected_ns: Vec<f64>,
    /// Frames in one sample of each case.
    pub repeats: Vec<u32>,
    pub rejected_rounds: u32,
}

impl<T: Timer> Schedule<T> {
    /// Runs until the times have settled, since clocks ramp up from idle.
    pub fn warmed_up(
        timer: T,
        kinds: Vec<CaseKind>,
        warm_up: WarmUp,
        random: fastrand::Rng,
    ) -> Result<Self> {
        let cases = kinds.len();
        let mut schedule = Self {
            clock: timer.clock()?,
            timer,
            random,
            kinds,
            rounds_planned: 0,
            planned: VecDeque::new(),
            in_flight: VecDeque::new(),
            expected_ns: vec![MAX_BATCH_NS; cases],
            repeats: Vec::new(),
            rejected_rounds: 0,
        };
        schedule.record(vec![1; cases])?;
        let start = schedule.timer.now();
        let mut rounds = Vec::new();
        loop {
            rounds.push(schedule.next_round()?);
            schedule.update_clock(&mut rounds)?;
            schedule.update_repeats(&rounds)?;
            let totals: Vec<f64> = rounds.iter().map(|round| round.iter().sum()).collect();
            let elapsed = schedule.timer.now() - start;
            if elapsed > warm_up.max || (elapsed > warm_up.min && settled(&totals)) {
                return Ok(schedule);
            }
        }
    }

    /// A driver may correct its timestamp period once it has run some work. The times of the rounds
    /// so far are then rescaled.
    fn update_clock(&mut self, rounds: &mut [Vec<f64>]) -> Result<()> {
        let period_before_ns = self.clock.period_ns;
        self.clock = self.timer.clock()?;
        let correction = self.clock.period_ns / period_before_ns;
        for frame_ns in rounds.iter_mut().flatten() {
            *frame_ns *= correction;
        }
        Ok(())
    }

    /// Estimates each case's time, and records again if a repeat count is off by over a quarter.
    fn update_repeats(&mut self, rounds: &[Vec<f64>]) -> Result<()> {
        let recent = &rounds[rounds.len().saturating_sub(RECENT_ROUNDS)..];
        for (case, expected_ns) in self.expected_ns.iter_mut().enumerate() {
            let recent_ns: Vec<_> = recent.iter().map(|round| round[case]).collect();
            *expected_ns = median(&recent_ns);
        }
        let mut wanted = repeats(&self.expected_ns, &self.kinds, self.clock.period_ns);
        for (case, frames) in wanted.iter_mut().enumerate() {
            *frames = self.timer.max_frames(case).map_or(*frames, |max| max.min(*frames));
        }
        let is_far = |(&wanted, &current): (&u32, &u32)| 4 * wanted.abs_diff(current) > current;
        if wanted.iter().zip(&self.repeats).any(is_far) {
            self.record(wanted)?;
        }
        Ok(())
    }

    fn record(&mut self, repeats: Vec<u32>) -> Result<()> {
        self.timer.record(&repeats)?;
        self.planned.clear();
        self.in_flight.clear();
        self.repeats = repeats;
        Ok(())
    }

    /// The time of one frame of each case. One bad timestamp voids its whole round, so that the
    /// samples stay paired.
    pub fn next_round(&mut self) -> Result<Vec<f64>> {
        for _ in 0..MAX_REJECTED_IN_A_ROW {
            match self.finish_round()?.into_iter().collect() {
                Some(times) => return Ok(times),
                None => self.rejected_rounds += 1,
            }
        }
        Err(Error::Failed(
            "the device's timestamps are zero or run backwards, so nothing can be timed on it"
                .into(),
        ))
    }

    fn finish_round(&mut self) -> Result<Vec<Option<f64>>> {
        let mut times = vec![None; self.repeats.len()];
        let mut finished = 0;
        while finished < times.len() {
            while self.in_flight.len() < COPIES {
                match self.planned.pop_front() {
                    Some(batch) => {
                        self.timer.submit(batch.copy, &batch.cases)?;
                        self.in_flight.push_back(batch);
                    }
                    None => self.plan_round(),
                }
            }
            let stamps = self.timer.finish_oldest()?;
            let cases = self.in_flight.pop_front().into_iter().flat_map(|batch| batch.cases);
            for (case, [start, end]) in cases.zip(stamps) {
                let frames = f64::from(self.repeats[case]);
                times[case] = self.clock.elapsed_ns(start, end).map(|ns| ns / frames);
                finished += 1;
            }
        }
        Ok(times)
    }

    /// Rounds alternate between the copies, so a recording is never submitted while it is in
    /// flight.
    fn plan_round(&mut self) {
        let mut order: Vec<_> = (0..self.repeats.len()).collect();
        self.random.shuffle(&mut order);
        let copy = self.rounds_planned % COPIES;
        self.rounds_planned += 1;
        let mut cases = Vec::new();
        let mut batch_ns = 0.0;
        for case in order {
            let sample_ns = self.expected_ns[case] * f64::from(self.repeats[case]);
            if !cases.is_empty() && batch_ns + sample_ns > MAX_BATCH_NS {
                self.planned.push_back(Batch { copy, cases: std::mem::take(&mut cases) });
                batch_ns = 0.0;
            }
            cases.push(case);
            batch_ns += sample_ns;
            if self.timer.max_frames(case).is_some() {
                batch_ns = f64::INFINITY;
            }
        }
        self.planned.push_back(Batch { copy, cases });
    }
}

/// Whether the latest rounds took as long as those before them. The two spans grow
/// with the warm-up, or a slow ramp would pass when rounds are short.
fn settled(totals: &[f64]) -> bool {
    let span = (totals.len() / 3).max(4);
    let Some(first) = totals.len().checked_sub(2 * span) else { return false };
    let (earlier, later) = totals[first..].split_at(span);
    (median(later) / median(earlier) - 1.0).abs() < SETTLED_TOLERANCE
}

/// The number of frames in one sample of each case. The fastest mode sets one count for all cases,
/// so that a sample's own overhead weighs on each alike, and cancels in the net ratio.
fn repeats(frame_ns: &[f64], kinds: &[CaseKind], period_ns: f64) -> Vec<u32> {
    let modes_ns: Vec<f64> = CaseKind::Mode.select(kinds, frame_ns).into_iter().copied().collect();
    let fastest_ns = modes_ns.iter().copied().fold(f64::MAX, f64::min);
    let min_sample_ns = MIN_SAMPLE_NS.max(MIN_SAMPLE_TICKS * period_ns);
    let common = (min_sample_ns / fastest_ns).ceil().min(MAX_REPEATS);

    let count = |(kind, case_ns): (&CaseKind, &f64)| {
        // Other work disturbs short and long samples differently, so the calibration pass is
        // repeated until it takes about as long as a mode.
        let count = match kind {
            CaseKind::Calibration => {
                (common * median(&modes_ns) / case_ns).round().min(MAX_REPEATS)
            }
            _ => common,
        };
        count.min(MAX_BATCH_NS / case_ns).max(1.0) as u32
    };
    kinds.iter().zip(frame_ns).map(count).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_passes_are_repeated_and_long_ones_are_not() {
        use CaseKind::{Calibration, Mode, Overhead};
        let kinds = [Mode, Mode, Overhead, Calibration];
        assert_eq!(repeats(&[30e6, 50e6, 1e5, 10e6], &kinds, 1.0), [1, 1, 1, 4]);
        assert_eq!(repeats(&[50e3, 80e3, 20e6], &[Mode; 3], 1.0), [40, 40, 5]);
        assert_eq!(repeats(&[1e6], &[Mode], 10_000.0), [10]);
    }

    #[test]
    fn a_ramping_clock_has_not_settled() {
        assert!(!settled(&[9.0, 8.0, 7.0, 6.0, 5.5, 5.0, 4.8, 4.7]));
        assert!(settled(&[9.0, 5.0, 5.1, 4.9, 5.0, 5.0, 7.0, 5.1, 4.9]));
        assert!(!settled(&[5.0; 7]));
        assert!(!settled(&(0..90).map(|round| 0.997f64.powi(round)).collect::<Vec<_>>()));
    }
}
