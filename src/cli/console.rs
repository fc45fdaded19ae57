//! Results to stdout; progress and warnings to stderr.

use std::io::{self, Write};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use terminal_size::terminal_size_of;

use crate::error::{Error, Result};
use crate::load::height_scale;
use crate::report::table::{Width, printable, wrap};
use crate::scene::{Material, Scene, Surface};

/// Tables cannot be laid out in fewer columns than this.
const MIN_COLUMNS: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stream {
    Stdout,
    Stderr,
}

impl Stream {
    /// `COLUMNS` if it is set, and otherwise the terminal's width if this stream is a terminal.
    pub fn width(self) -> Width {
        let size = match self {
            Self::Stdout => terminal_size_of(io::stdout()),
            Self::Stderr => terminal_size_of(io::stderr()),
        };
        let terminal_columns = size.map(|(width, _)| usize::from(width.0));
        let requested = std::env::var("COLUMNS").ok().and_then(|text| text.parse::<usize>().ok());
        let columns = requested.filter(|&columns| columns > 0).or(terminal_columns)?;
        Some(columns.max(MIN_COLUMNS))
    }

    pub fn print(self, text: &str) -> Result<()> {
        self.write(printable(text).as_bytes())
    }

    /// A closed pipe is not an error, since a reader such as `head` may stop early.
    pub fn write(self, bytes: &[u8]) -> Result<()> {
        let (name, outcome) = match self {
            Self::Stdout => ("output", io::stdout().write_all(bytes).and(io::stdout().flush())),
            Self::Stderr => ("error", io::stderr().write_all(bytes)),
        };
        match outcome {
            Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
                Err(Error::Failed(format!("standard {name}: {cause}")))
            }
            _ => Ok(()),
        }
    }
}

pub fn print(text: &str) -> Result<()> {
    Stream::Stdout.print(text)
}

/// Prints `kind: text` to standard error, without wrapping it.
pub fn say(kind: &str, text: &str) {
    let _ = Stream::Stderr.print(&format!("{kind}: {text}\n"));
}

fn say_wrapped(kind: &str, texts: &[String]) {
    let width = Stream::Stderr.width();
    for text in texts {
        let _ = Stream::Stderr.print(&wrap(&format!("{kind}: {text}"), 2, width));
    }
}

pub fn warn(warnings: &[String]) {
    say_wrapped("warning", warnings);
}

/// Prints the loader's notes, such as which file it used for which map, and its warnings.
pub fn print_scene_notes(scene: &Scene) {
    say_wrapped("note", &scene.notes);
    warn(scene.warnings());
}

/// Says where the height scales came from, unless the user gave one.
pub fn print_height_scale_notes(materials: &[Material], surface: &Surface) {
    if surface.height_scale.is_some() {
        return;
    }
    let mut notes = Vec::new();
    for material in materials {
        match height_scale::note(material) {
            Some(note) if materials.len() == 1 => notes.push(note),
            Some(note) => notes.push(format!("material '{}': {note}", material.name)),
            None => {}
        }
    }
    say_wrapped("note", &notes);
}

/// A progress bar. It is drawn only on a terminal, and cleared when dropped.
pub struct Bar(ProgressBar);

impl Bar {
    const STEPS: u64 = 1000;

    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{msg:18} {bar:40} {elapsed}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::new(Self::STEPS).with_style(style);
        Self(bar.with_finish(ProgressFinish::AndClear))
    }

    /// Takes the bar off the terminal while `print` writes to it.
    pub fn suspend<T>(&self, print: impl FnOnce() -> T) -> T {
        self.0.suspend(print)
    }

    pub fn set(&self, label: &'static str, fraction_done: f64) {
        if self.0.message() != label {
            self.0.set_message(label);
        }
        self.0.set_position((fraction_done.min(1.0) * Self::STEPS as f64) as u64);
    }
}
