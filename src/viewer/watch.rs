//! Detects when files are saved, by polling their modification times and sizes. Polling also works
//! for an editor that saves by renaming, and for a file that does not exist yet.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

const POLL_PERIOD: Duration = Duration::from_millis(150);

#[derive(Clone, Copy, PartialEq)]
struct Stamp {
    modified: SystemTime,
    bytes: u64,
}

impl Stamp {
    /// Returns `None` for a file that does not exist.
    fn of(path: &Path) -> Option<Self> {
        let metadata = std::fs::metadata(path).ok()?;
        Some(Self { modified: metadata.modified().ok()?, bytes: metadata.len() })
    }
}

struct WatchedFile {
    path: PathBuf,
    stamp: Option<Stamp>,
}

pub struct Watch {
    files: Vec<WatchedFile>,
    last_poll: Instant,
    /// A change has been seen, and not yet reported.
    has_pending_change: bool,
}

impl Watch {
    /// `since` is when reading the files began. A file that was saved after that counts as changed.
    pub fn new(mut paths: Vec<PathBuf>, since: SystemTime) -> Self {
        paths.sort();
        paths.dedup();
        let files: Vec<_> =
            paths.into_iter().map(|path| WatchedFile { stamp: Stamp::of(&path), path }).collect();
        let while_reading = since..=SystemTime::now();
        let mut stamps = files.iter().filter_map(|file| file.stamp);
        let has_pending_change = stamps.any(|stamp| while_reading.contains(&stamp.modified));
        Self { files, last_poll: Instant::now(), has_pending_change }
    }

    /// Watches the files of `other` too.
    pub fn add(&mut self, other: Self) {
        self.files.retain(|old| other.files.iter().all(|new| new.path != old.path));
        self.files.extend(other.files);
        self.has_pending_change |= other.has_pending_change;
    }

    /// Returns true once per change, at the first poll that finds no further change. Waiting avoids
    /// reading a file that is still being written.
    pub fn take_change(&mut self) -> bool {
        if self.last_poll.elapsed() < POLL_PERIOD {
            return false;
        }
        self.last_poll = Instant::now();

        let mut is_changing = false;
        for file in &mut self.files {
            let stamp = Stamp::of(&file.path);
            is_changing |= stamp != file.stamp;
            file.stamp = stamp;
        }
        let has_settled = self.has_pending_change && !is_changing;
        self.has_pending_change = is_changing;
        has_settled
    }
}
