//! Results to stdout; progress and warnings to stderr.

use std::io::{self, Write};

use indicatif::{ProgressBar, ProgressStyle};

use crate::error::{Error, Result};
use crate::report::table::printable;

pub fn print(text: &str) -> Result<()> {
    print_exactly(printable(text).as_bytes())
}

/// A reader that has seen enough, as `head` does, is no error.
pub fn print_exactly(bytes: &[u8]) -> Result<()> {
    match io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::Failed(format!("standard output: {cause}")))
        }
        _ => Ok(()),
    }
}

pub fn say(kind: &str, text: &str) {
    let _ = writeln!(io::stderr(), "{kind}: {}", printable(text));
}

pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| say("warning", warning));
}

/// Drawn only on a terminal, and cleared when dropped.
pub struct Bar(ProgressBar);

impl Bar {
    const STEPS: u64 = 1000;

    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{msg:18} {bar:40} {elapsed}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        Self(
            ProgressBar::new(Self::STEPS)
                .with_style(style)
                .with_finish(indicatif::ProgressFinish::AndClear),
        )
    }

    pub fn set(&self, what: &'static str, done: f64) {
        if self.0.message() != what {
            self.0.set_message(what);
        }
        self.0.set_position((done.min(1.0) * Self::STEPS as f64) as u64);
    }
}
