//! The one error type of the crate.

use std::fmt::Display;
use std::path::{Path, PathBuf};

/// Why something could not be done. The text of each is fit to show to a user.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read, understood or written.
    #[error("{}: {cause}", path.display())]
    File {
        /// The file at fault.
        path: PathBuf,
        /// What is wrong with it, and where.
        cause: String,
    },
    /// The request makes no sense, on any device.
    #[error("{0}")]
    Usage(String),
    /// The device lacks something that the request needs.
    #[error("{0}")]
    Unsupported(String),
    /// The driver, the device or a helper program failed.
    #[error("{0}")]
    Failed(String),
    /// The user stopped the work. What was done by then has been kept.
    #[error("interrupted")]
    Interrupted,
}

/// A result with relievo's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn file(path: &Path, cause: impl Display) -> Self {
        Self::File { path: path.to_owned(), cause: cause.to_string() }
    }
}

/// Names the file that a failure is about.
pub(crate) trait InFile<T> {
    fn in_file(self, path: &Path) -> Result<T>;
}

impl<T, E: Display> InFile<T> for Result<T, E> {
    fn in_file(self, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::file(path, cause))
    }
}
