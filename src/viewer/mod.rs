//! The window. It draws through the same [`Renderer`](crate::render::Renderer) as the other
//! commands; a worker thread loads, bakes and compiles, so that the window never waits.

mod app;
mod command;
mod graph;
mod keys;
mod mouse;
mod open_window;
mod panel;
mod parameters;
mod screen;
mod state;
mod watch;
mod worker;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::SystemTime;

use winit::event_loop::EventLoop;

use crate::error::{Error, Result};
use crate::gpu::{DeviceOptions, PresentMode};
use crate::load::Request;
use crate::mode::Mode;
use crate::render::CustomShaders;
use crate::scene::{Scene, Settings};

/// What the window opens with.
pub struct Start {
    pub request: Request,
    pub scene: Scene,
    /// One, or two for the split view.
    pub modes: Vec<Mode>,
    pub settings: Settings,
    pub custom: Arc<CustomShaders>,
    /// What the scene and the shaders were read from, and when that began.
    pub scene_files: Vec<PathBuf>,
    pub shader_files: Vec<PathBuf>,
    pub read_from: SystemTime,
    pub device: DeviceOptions,
    pub present_mode: PresentMode,
    /// Quit after this many.
    pub frames: Option<u64>,
    pub show_panel: bool,
}

pub fn run(start: Start) -> Result<()> {
    let events = EventLoop::new().map_err(|cause| {
        // winit puts the place in its own source in front of the cause.
        let cause = cause.to_string();
        let cause = cause.split_once(".rs:").and_then(|(_, rest)| rest.split_once(": ")).map_or(&*cause, |(_, rest)| rest);
        Error::Failed(format!("no display could be opened for a window ({cause}). `relievo render` and `relievo bench` need none"))
    })?;
    let mut app = app::App::new(start);
    events
        .run_app(&mut app)
        .map_err(|cause| Error::Failed(format!("the window failed: {cause}")))?;
    app.outcome()
}
