//! Notices when files are saved. It asks for their times and sizes, which also follows an editor
//! that saves by renaming, and a file that is not there yet.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

const PERIOD: Duration = Duration::from_millis(150);

/// `None` for a file that is not there.
type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &Path) -> Stamp {
    let metadata = std::fs::metadata(path).ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

pub struct Watch {
    files: Vec<(PathBuf, Stamp)>,
    last_look: Instant,
    has_changed: bool,
}

impl Watch {
    /// The files were read from `since` on. One that was saved after that counts as changed.
    pub fn new(mut paths: Vec<PathBuf>, since: SystemTime) -> Self {
        paths.sort();
        paths.dedup();
        let files: Vec<_> = paths.iter().map(|path| (path.clone(), stamp(path))).collect();
        let is_newer = |(_, stamp): &(_, Stamp)| {
            stamp.is_some_and(|(saved, _)| (since..=SystemTime::now()).contains(&saved))
        };
        Self { has_changed: files.iter().any(is_newer), files, last_look: Instant::now() }
    }

    /// Watches the other's files too.
    pub fn add(&mut self, other: Self) {
        self.files.retain(|(path, _)| other.files.iter().all(|(new, _)| new != path));
        self.files.extend(other.files);
        self.has_changed |= other.has_changed;
    }

    /// True once for each change, when the files have been still for a moment since.
    pub fn take_change(&mut self) -> bool {
        if self.last_look.elapsed() < PERIOD {
            return false;
        }
        self.last_look = Instant::now();
        let mut is_changing = false;
        for (path, known) in &mut self.files {
            is_changing |= std::mem::replace(known, stamp(path)) != *known;
        }
        std::mem::replace(&mut self.has_changed, is_changing) && !is_changing
    }
}
