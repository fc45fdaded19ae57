//! The one error type of the crate.

use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

/// Why something could not be done. The text can be shown to a user, and [`Error::kind`] gives the
/// cause.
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

/// The cause of an [`Error`], for code that handles some causes and not others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file or a folder does not exist.
    FileNotFound,
    /// A file exists, but could not be read, understood or written. That includes a model whose
    /// vertices are in a file that is missing.
    BadFile,
    /// The request makes no sense on any device, as with two choices that exclude each other.
    InvalidRequest,
    /// The device, or this machine, lacks something that the mode needs.
    Unsupported,
    /// The driver crashed or reset the device. A new [`Gpu`](crate::render::Gpu) must be opened.
    DeviceLost,
    /// The device or the host has run out of memory.
    OutOfMemory,
    /// The user stopped the work.
    Interrupted,
    /// Any other failure of the driver, the device or a helper program.
    Other,
}

// The variants of `Error` are public and carry only text, so they cannot gain a field for the
// cause. These texts identify the causes that have no variant. Only this file uses them.
const NOT_FOUND: &str = "No such file or directory";
const DEVICE_LOST: &str = "the device was lost: its driver crashed, or reset it because a frame \
                           took too long; try a smaller --size or a cheaper mode";
const OUT_OF_MEMORY: &str =
    "the device is out of memory; try a smaller --size, smaller maps or fewer modes at once";

/// A result with relievo's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// The cause of the error, as a value that code can match.
    ///
    /// ```
    /// use relievo::{ErrorKind, load};
    ///
    /// let error = load::scene(&load::Request::new("missing.obj")).err().unwrap();
    /// assert_eq!(error.kind(), ErrorKind::FileNotFound);
    /// ```
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::File { cause, .. } if cause.starts_with(NOT_FOUND) => ErrorKind::FileNotFound,
            Self::File { .. } => ErrorKind::BadFile,
            Self::Usage(_) => ErrorKind::InvalidRequest,
            Self::Unsupported(_) => ErrorKind::Unsupported,
            Self::Failed(text) if text == DEVICE_LOST => ErrorKind::DeviceLost,
            Self::Failed(text) if text == OUT_OF_MEMORY => ErrorKind::OutOfMemory,
            Self::Failed(_) => ErrorKind::Other,
            Self::Interrupted => ErrorKind::Interrupted,
        }
    }

    pub(crate) fn device_lost() -> Self {
        Self::Failed(DEVICE_LOST.into())
    }

    pub(crate) fn out_of_memory() -> Self {
        Self::Failed(OUT_OF_MEMORY.into())
    }

    /// `hint` follows the message, so it starts with its own punctuation.
    pub(crate) fn not_found(path: &Path, hint: &str) -> Self {
        Self::file(path, format!("{NOT_FOUND}{hint}"))
    }

    pub(crate) fn io(path: &Path, cause: io::Error) -> Self {
        match cause.kind() {
            io::ErrorKind::NotFound => Self::not_found(path, ""),
            _ => Self::file(path, cause),
        }
    }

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
