//! winit's event loop, around one [`OpenWindow`].

use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::ActiveEventLoop;
use winit::window::WindowId;

use super::open_window::OpenWindow;
use super::start::Start;
use super::state::Flow;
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
        self.open = None;
        self.outcome = outcome;
        events.exit();
    }
}

impl ApplicationHandler for App {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let Some(start) = self.start.take() else { return };
        match OpenWindow::new(events, start) {
            Ok(open) => self.open = Some(open),
            Err(error) => self.end(events, Err(error)),
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(open) = &mut self.open else { return };
        match open.event(event) {
            Ok(Flow::Continue) => {}
            Ok(Flow::Quit) => self.end(events, Ok(())),
            Err(error) => self.end(events, Err(error)),
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        if let Some(open) = &self.open {
            open.schedule(events);
        }
    }

    /// The surface must be destroyed while the display is still connected.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.open = None;
    }
}
