//! What the schedule needs of a device, and how a Vulkan device provides it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::error::Result;
use crate::gpu::{CacheFlusher, Clock, Device, Queries, Replay};
use crate::render::{Output, Part, Pass, Sample, Target};
use crate::scene::Settings;

/// Each case is recorded this many times, so that this many submissions can be in flight.
pub const COPIES: usize = 2;

/// MoltenVK holds about this much memory for each tessellated patch, until its command buffer ends.
const LAYERED_BYTES_PER_PATCH: usize = 4 << 10;
/// The most of that memory that one submission may hold, unless a single frame needs more.
const MAX_TESSELLATION_BYTES: usize = 256 << 20;

/// Runs samples of numbered cases. A test puts a fake device behind it.
pub trait Timer {
    /// Records each case with this many frames in a sample, and drops whatever is in flight.
    fn record(&mut self, repeats: &[u32]) -> Result<()>;
    /// Queues one sample of each of these cases, from one of the [`COPIES`], and does not wait.
    fn submit(&mut self, copy: usize, cases: &[usize]) -> Result<()>;
    /// Waits for the oldest submission, and returns the two timestamps of each of its samples.
    fn finish_oldest(&mut self) -> Result<Vec<[u64; 2]>>;
    fn clock(&self) -> Result<Clock>;
    /// The most frames that a sample of this case may have, if there is a limit. Such a sample also
    /// ends its submission.
    fn max_frames(&self, case: usize) -> Option<u32>;
    /// The host's time, from any fixed start.
    fn now(&self) -> Duration;
}

/// One thing to time.
pub struct Case<'a> {
    pub pass: &'a Pass,
    pub part: Part,
    pub target: Target,
    pub settings: Settings,
}

/// Makes cases, which share their render targets where they can.
#[derive(Default)]
pub struct Targets(Vec<Target>);

impl Targets {
    pub fn case<'a>(&mut self, pass: &'a Pass, settings: &Settings) -> Result<Case<'a>> {
        let existing = self.0.iter().find(|known| known.fits(pass, settings.size, Output::Display));
        let target = match existing {
            Some(target) => target.clone(),
            None => {
                let target = Target::new(pass, settings.size, Output::Display)?;
                self.0.push(target.clone());
                target
            }
        };
        Ok(Case { pass, part: Part::Whole, target, settings: settings.clone() })
    }
}

pub struct DeviceTimer<'a> {
    cases: Vec<Case<'a>>,
    /// Recording number `copy * cases + case` writes the pair of timestamps with the same number.
    replay: Replay,
    stamps: Arc<Queries>,
    flusher: Option<CacheFlusher>,
    start: Instant,
    device: Arc<Device>,
}

impl<'a> DeviceTimer<'a> {
    /// With `is_cold`, the caches are flushed before each frame.
    pub fn new(device: &Arc<Device>, cases: Vec<Case<'a>>, is_cold: bool) -> Result<Self> {
        Ok(Self {
            stamps: Queries::timestamps(device, (2 * COPIES * cases.len()) as u32)?,
            cases,
            replay: Replay::new(device)?,
            flusher: if is_cold { Some(CacheFlusher::new(device)?) } else { None },
            start: Instant::now(),
            device: device.clone(),
        })
    }
}

impl Timer for DeviceTimer<'_> {
    fn record(&mut self, repeats: &[u32]) -> Result<()> {
        self.replay = Replay::new(&self.device)?;
        let copies = (0..COPIES).flat_map(|_| self.cases.iter().zip(repeats));
        for ((Case { pass, part, target, settings }, &frames), pair) in copies.zip(0..) {
            let flusher = self.flusher.as_ref();
            let sample = Sample { part: *part, frames, timestamps: &self.stamps, pair, flusher };
            self.replay.record(|recorder| {
                pass.set_view(recorder, settings);
                pass.record_sample(recorder, target, &sample);
            })?;
        }
        Ok(())
    }

    fn submit(&mut self, copy: usize, cases: &[usize]) -> Result<()> {
        self.replay.submit(cases.iter().map(|case| copy * self.cases.len() + case).collect())
    }

    fn finish_oldest(&mut self) -> Result<Vec<[u64; 2]>> {
        let recordings = self.replay.finish_oldest()?;
        recordings.into_iter().map(|pair| self.stamps.read_pair(pair as u32)).collect()
    }

    fn clock(&self) -> Result<Clock> {
        Clock::of(&self.device)
    }

    fn max_frames(&self, case: usize) -> Option<u32> {
        let patches = self.cases[case].pass.patch_count();
        if self.flusher.is_some() {
            Some(1)
        } else if patches > 0 && self.device.adapter.is_layered() {
            Some((MAX_TESSELLATION_BYTES / (patches * LAYERED_BYTES_PER_PATCH)).max(1) as u32)
        } else {
            None
        }
    }

    fn now(&self) -> Duration {
        self.start.elapsed()
    }
}
