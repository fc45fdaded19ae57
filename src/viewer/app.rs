//! winit's event loop, around one [`OpenWindow`].

use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::ActiveEventLoop;
use winit::window::WindowId;

use super::Start;
use super::open_window::OpenWindow;
use crate::error::Result;

pub struct App {
    start: Option<Start>,
    open: Option<OpenWindow>,
    outcome: Result<()>,
}

impl App {
    pub fn new(start: Start) -> Self {
        Self { start: Some(start), open: None, outcome: Ok(()) }
    }

    pub fn outcome(self) -> Result<()> {
        self.outcome
    }

    fn end(&mut self, events: &ActiveEventLoop, outcome: Result<()>) {
        (self.open, self.outcome) = (None, outcome);
        events.exit();
    }
}

impl ApplicationHandler for App {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        match self.start.take().map(|start| OpenWindow::new(events, start)) {
            Some(Ok(open)) => self.open = Some(open),
            Some(Err(error)) => self.end(events, Err(error)),
            None => {}
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match self.open.as_mut().map(|open| open.event(event)) {
            Some(Ok(true)) | None => {}
            Some(outcome) => self.end(events, outcome.map(drop)),
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        self.open.iter().for_each(|open| open.schedule(events));
    }

    /// The surface must go while the display is still connected.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.open = None;
    }
}
