//! The open window. It applies input to the state, asks the worker for the passes that the state
//! needs, and draws frames.

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use winit::dpi::PhysicalSize;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow};
use winit::keyboard::ModifiersState;
use winit::window::Window;

use super::screen::{PanelShapes, Screen};
use super::start::Start;
use super::state::{Action, Flow, PassKey, State};
use super::watch::Watch;
use super::worker::{Reply, Task, Worker};
use super::{command, keys, mouse, panel};
use crate::error::{Error, Result};
use crate::render::{Gpu, Job, Output, Renderer};
use crate::report::table::printable;
use crate::scene::Size;

/// How often a window with no area, such as a minimised one, tries to draw again.
const IDLE_RETRY: Duration = Duration::from_millis(100);

/// Fields drop in this order: the device's users, then the window.
pub struct OpenWindow {
    worker: Worker,
    screen: Screen,
    state: State,
    /// The last key sent to the worker for the current scene.
    requested_key: Option<PassKey>,
    /// Files that the user opened or dropped, which the worker has not been given yet.
    waiting_files: Vec<PathBuf>,
    scene_watch: Watch,
    shader_watch: Watch,
    /// The worker is reading the scene's files again, and not opening another.
    is_reloading: bool,
    frames_left: Option<u64>,
    last_frame: Instant,
    /// The last attempt to draw found the window without area.
    idle: bool,
    modifiers: ModifiersState,
    title: String,
    input: egui_winit::State,
    window: Arc<Window>,
}

impl Drop for OpenWindow {
    /// Hides the window at once, since dropping the worker waits for any bake to finish.
    fn drop(&mut self) {
        self.window.set_visible(false);
    }
}

impl OpenWindow {
    pub fn new(events: &ActiveEventLoop, start: Start) -> Result<Self> {
        let size = PhysicalSize::new(start.settings.size.width, start.settings.size.height);
        let attributes = Window::default_attributes().with_title("relievo").with_inner_size(size);
        let window = events
            .create_window(attributes)
            .map_err(|cause| Error::Failed(format!("the window could not be opened: {cause}")))?;
        let window = Arc::new(window);
        let scene = Arc::new(start.scene);
        let screen = Screen::new(&window, &start.device, start.present_mode)?;
        let mut renderer = Renderer::new(&Gpu { device: screen.device.clone() }, scene.clone())?;
        renderer.set_shaders(start.custom)?;
        let abilities = renderer.pipelines.abilities.clone();
        for &mode in &start.modes {
            abilities.check_job(&scene, &Job::new(mode, &start.settings, Output::Display))?;
        }
        let state = State::new(
            start.request,
            scene,
            abilities,
            &start.modes,
            start.settings,
            start.show_panel,
        );
        Ok(Self {
            input: egui_input(&window, &screen),
            worker: Worker::new(renderer),
            screen,
            state,
            requested_key: None,
            waiting_files: Vec::new(),
            scene_watch: Watch::new(start.scene_files, start.read_from),
            shader_watch: Watch::new(start.shader_files, start.read_from),
            is_reloading: false,
            frames_left: start.frames,
            last_frame: Instant::now(),
            idle: false,
            modifiers: ModifiersState::empty(),
            title: String::new(),
            window,
        })
    }

    /// Requests the next frame. A window with no area waits a little first.
    pub fn schedule(&self, events: &ActiveEventLoop) {
        let retry = self.last_frame + IDLE_RETRY;
        if self.idle && Instant::now() < retry {
            events.set_control_flow(ControlFlow::WaitUntil(retry));
        } else {
            events.set_control_flow(ControlFlow::Wait);
            self.window.request_redraw();
        }
    }

    pub fn event(&mut self, event: WindowEvent) -> Result<Flow> {
        // A key goes to egui if a text field has the focus, or a modifier other than Shift is down.
        let handles_keys = !self.input.egui_ctx().text_edit_focused()
            && (self.modifiers - ModifiersState::SHIFT).is_empty();
        match &event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => return Ok(Flow::Quit),
            WindowEvent::RedrawRequested => return self.frame(),
            WindowEvent::DroppedFile(path) => self.waiting_files.push(path.clone()),
            WindowEvent::ModifiersChanged(modifiers) => self.modifiers = modifiers.state(),
            // Keys that were already down when the window got the focus are not presses.
            WindowEvent::KeyboardInput { event, is_synthetic: false, .. }
                if handles_keys && event.state.is_pressed() =>
            {
                let shift = self.modifiers.shift_key();
                return Ok(keys::press(&mut self.state, &event.logical_key, shift));
            }
            _ => {}
        }
        let _ = self.input.on_window_event(&self.window, &event);
        Ok(Flow::Continue)
    }

    fn frame(&mut self) -> Result<Flow> {
        let now = Instant::now();
        let elapsed = now - self.last_frame;
        self.last_frame = now;
        if !self.state.paused {
            self.state.settings.time += elapsed.as_secs_f32();
        }
        self.receive_reply()?;
        let panel = self.run_panel()?;
        self.send_next_task();
        let size = self.window.inner_size();
        let size = Size::new(size.width, size.height);
        let was_presented = self.screen.draw(size, &mut self.state, &panel)?;
        self.idle = !was_presented;
        if self.idle || self.screen.built().is_none() {
            return Ok(Flow::Continue);
        }
        if self.is_current() && self.title != self.state.title() {
            self.title = self.state.title();
            self.window.set_title(&self.title.replace('\0', ""));
        }
        self.frames_left = self.frames_left.map(|frames| frames - 1);
        Ok(if self.frames_left == Some(0) { Flow::Quit } else { Flow::Continue })
    }

    /// Whether what is on the screen is what has been asked for.
    fn is_current(&self) -> bool {
        !self.worker.is_busy()
            && self.screen.built().is_some_and(|built| built.key == self.state.pass_key())
    }

    fn run_panel(&mut self) -> Result<PanelShapes> {
        let context = self.input.egui_ctx().clone();
        let busy = self.worker.is_busy();
        let output = context.run_ui(self.input.take_egui_input(&self.window), |ui| {
            panel::show(ui, &mut self.state, &self.screen.graph, busy);
            mouse::interact(ui, &mut self.state);
        });
        self.input.handle_platform_output(&self.window, output.platform_output);
        self.screen.overlay.update(output.textures_delta)?;
        for action in std::mem::take(&mut self.state.actions) {
            self.act(action);
        }
        Ok(PanelShapes {
            shapes: context.tessellate(output.shapes, output.pixels_per_point),
            pixels_per_point: output.pixels_per_point,
        })
    }

    fn act(&mut self, action: Action) {
        match action {
            Action::Open(path) => self.waiting_files.push(path),
            // A screenshot is put off until the screen has caught up with the state.
            Action::Screenshot if self.is_waiting_for_worker() => self.state.actions.push(action),
            Action::Screenshot => match self.save_screenshot() {
                Ok(path) => self.state.show_note(format!("Saved {}", path.display())),
                Err(error) => self.report_error(&error),
            },
            Action::CopyRender => self.copy_command(command::render(&self.state)),
            Action::CopyBench => self.copy_command(command::bench(&self.state)),
        }
    }

    fn is_waiting_for_worker(&self) -> bool {
        self.worker.is_busy() || self.requested_key.as_ref() != Some(&self.state.pass_key())
    }

    /// Saves to the first unused name in the working directory, and returns that name.
    fn save_screenshot(&mut self) -> Result<PathBuf> {
        let mut paths = (1..).map(|number| PathBuf::from(format!("relievo-{number:03}.png")));
        let path = paths.find(|path| !path.exists()).unwrap_or_default();
        self.screen.screenshot(&self.state)?.save_png(&path)?;
        Ok(path)
    }

    /// Prints a command line, and puts it on the clipboard.
    fn copy_command(&mut self, line: String) {
        let _ = writeln!(std::io::stdout(), "{line}");
        self.state.show_note(format!("Copied: {line}"));
        self.input.set_clipboard_text(line);
    }

    /// Shows an error in the window and in the terminal. The window stays open.
    fn report_error(&mut self, error: &Error) {
        let text = error.to_string();
        let _ = writeln!(std::io::stderr(), "warning: {}", printable(&text));
        self.state.show_error(text);
    }

    /// Applies the worker's reply, if there is one. After a failure the last scene and passes stay
    /// on the screen; if there are none yet, the failure is fatal.
    fn receive_reply(&mut self) -> Result<()> {
        let has_passes = self.screen.built().is_some();
        match self.worker.receive() {
            Some(Reply::Opened(Ok((request, scene)), watch)) => {
                self.state.set_scene(request, scene);
                self.scene_watch = watch;
                self.requested_key = None;
            }
            Some(Reply::Opened(Err(error), watch)) => {
                // The file to fix may be one that the last good scene did not have.
                if self.is_reloading {
                    self.scene_watch.add(watch);
                }
                self.report_error(&error);
            }
            Some(Reply::Recompiled(Ok(custom), watch)) => {
                self.state.abilities.custom = custom;
                self.shader_watch = watch;
                self.requested_key = None;
                self.state.show_note("Reloaded your shaders.".into());
            }
            Some(Reply::Recompiled(Err(error), watch)) => {
                self.shader_watch.add(watch);
                self.report_error(&error);
            }
            Some(Reply::Panicked) if !has_passes => return Err(panic_error()),
            Some(Reply::Panicked) => self.report_error(&panic_error()),
            Some(Reply::Built(Ok(built))) => {
                if !built.notices.is_empty() {
                    self.state.show_note(built.notices.join("\n"));
                }
                self.screen.set_passes(built);
            }
            Some(Reply::Built(Err(error))) if !has_passes => {
                return Err(error);
            }
            Some(Reply::Built(Err(error))) => self.report_error(&error),
            None => {}
        }
        Ok(())
    }

    /// Gives an idle worker the most urgent task.
    fn send_next_task(&mut self) {
        if self.worker.is_busy() {
            return;
        }
        let State { request, scene, settings, .. } = &self.state;
        let key = self.state.pass_key();
        if self.requested_key.as_ref() != Some(&key) {
            self.requested_key = Some(key.clone());
            self.worker.send(Task::Build(scene.clone(), key, settings.clone()));
        } else if self.shader_watch.take_change() {
            self.worker.send(Task::Recompile(self.state.abilities.custom.request.clone()));
        } else if self.scene_watch.take_change() {
            self.is_reloading = true;
            self.worker.send(Task::Reload(request.clone()));
        } else if !self.waiting_files.is_empty() {
            self.is_reloading = false;
            self.worker.send(Task::Open(request.clone(), self.waiting_files.remove(0)));
        }
    }
}

fn egui_input(window: &Window, screen: &Screen) -> egui_winit::State {
    let context = egui::Context::default();
    context.set_theme(egui::Theme::Dark);
    context.all_styles_mut(panel::style);
    let max_texture_side = screen.device.adapter.limits.max_image_dimension2_d as usize;
    egui_winit::State::new(
        context,
        egui::ViewportId::ROOT,
        window,
        Some(window.scale_factor() as f32),
        None,
        Some(max_texture_side),
    )
}

fn panic_error() -> Error {
    Error::Failed("this failed because of a bug in relievo; see the terminal for details".into())
}
