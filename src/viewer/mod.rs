//! The window. It draws through the same [`Renderer`](crate::render::Renderer) as the other
//! commands; a worker thread loads, bakes and compiles, so that the window never waits.

mod alternatives;
mod app;
mod command;
mod graph;
mod keys;
mod mouse;
mod open_window;
mod panel;
mod screen;
mod slider;
mod start;
mod state;
mod watch;
mod worker;

use winit::error::EventLoopError;
use winit::event_loop::EventLoop;

pub use self::start::Start;
use crate::error::{Error, Result};

/// Opens the window, and returns when it is closed.
pub fn run(start: Start) -> Result<()> {
    let events = EventLoop::new().map_err(no_display_error)?;
    let mut app = app::App::new(start);
    events
        .run_app(&mut app)
        .map_err(|cause| Error::Failed(format!("the window failed: {cause}")))?;
    app.outcome()
}

fn no_display_error(error: EventLoopError) -> Error {
    // winit puts a location in its source, such as `file.rs:12: `, in front of the cause.
    let message = error.to_string();
    let line_and_cause = message.split_once(".rs:").and_then(|(_, rest)| rest.split_once(": "));
    let cause = line_and_cause.map_or(message.as_str(), |(_, cause)| cause);
    Error::Failed(format!(
        "no display could be opened for a window ({cause}). `relievo render` and `relievo bench` \
         work without one"
    ))
}
