//! The open window: input to the state, the state to the worker, and frames to the screen.

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use winit::dpi::PhysicalSize;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow};
use winit::keyboard::ModifiersState;
use winit::window::Window;

use super::screen::{Screen, Shapes};
use super::state::{Action, Comparison, PassKey, State};
use super::watch::Watch;
use super::worker::{Order, Reply, Worker};
use super::{Start, command, keys, mouse, panel};
use crate::error::{Error, Result};
use crate::mode::{Mode, Normals, Parallax};
use crate::render::{Gpu, Job, Output, Renderer};
use crate::scene::Size;

/// Fields drop in this order: the device's users, then the window.
pub struct OpenWindow {
    worker: Worker,
    screen: Screen,
    state: State,
    /// The last key sent to the worker for the present scene.
    ordered: Option<PassKey>,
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
    /// The worker may still be baking, and is waited for.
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
        let (window, scene) = (Arc::new(window), Arc::new(start.scene));
        let screen = Screen::new(&window, &start.device, start.present_mode)?;
        let mut renderer = Renderer::new(&Gpu { device: screen.device.clone() }, scene.clone())?;
        renderer.set_shaders(start.custom)?;
        start.modes.iter().try_for_each(|&mode| {
            renderer
                .pipelines
                .abilities
                .check_job(&scene, &Job::new(mode, &start.settings, Output::Display))
        })?;

        // B starts as something visibly different, so that the first comparison shows something.
        let a = start.modes[0];
        let plain = Mode { frame: a.frame, normals: Normals::None, ..Mode::default() };
        let other = if scene.has_height() {
            Mode { parallax: Parallax::Cone, ..scene.default_mode() }
        } else {
            plain
        };
        let mut state = State {
            request: start.request,
            scene,
            abilities: renderer.pipelines.abilities.clone(),
            modes: [
                a,
                start.modes.get(1).copied().unwrap_or(if other == a { plain } else { other }),
            ],
            edited: 0,
            comparison: Comparison::Single,
            divider: if start.show_panel { 0.62 } else { 0.5 },
            white_degrees: 20.0,
            settings: start.settings,
            paused: false,
            show_panel: start.show_panel,
            parameter: 0,
            typed_path: None,
            message: None,
            actions: Vec::new(),
        };
        if start.modes.len() > 1 {
            state.set_comparison(Comparison::Split);
        }
        let context = egui::Context::default();
        context.set_theme(egui::Theme::Dark);
        context.all_styles_mut(panel::style);
        let largest_texture = screen.device.adapter.limits.max_image_dimension2_d as usize;
        Ok(Self {
            input: egui_winit::State::new(
                context,
                egui::ViewportId::ROOT,
                &*window,
                Some(window.scale_factor() as f32),
                None,
                Some(largest_texture),
            ),
            worker: Worker::new(renderer),
            screen,
            state,
            ordered: None,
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

    /// Asks for the next frame; for a window without area, only now and then.
    pub fn schedule(&self, events: &ActiveEventLoop) {
        let retry = self.last_frame + Duration::from_millis(100);
        if self.idle && Instant::now() < retry {
            events.set_control_flow(ControlFlow::WaitUntil(retry));
        } else {
            events.set_control_flow(ControlFlow::Wait);
            self.window.request_redraw();
        }
    }

    /// Returns whether to go on.
    pub fn event(&mut self, event: WindowEvent) -> Result<bool> {
        let ours = !self.input.egui_ctx().text_edit_focused()
            && (self.modifiers - ModifiersState::SHIFT).is_empty();
        match &event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => return Ok(false),
            WindowEvent::RedrawRequested => return self.frame(),
            WindowEvent::DroppedFile(path) => self.waiting_files.push(path.clone()),
            WindowEvent::ModifiersChanged(modifiers) => self.modifiers = modifiers.state(),
            // Keys that were already down when the window got the focus are not presses.
            WindowEvent::KeyboardInput { event, is_synthetic: false, .. }
                if ours && event.state.is_pressed() =>
            {
                return Ok(keys::press(
                    &mut self.state,
                    &event.logical_key,
                    self.modifiers.shift_key(),
                ));
            }
            _ => {}
        }
        let _ = self.input.on_window_event(&self.window, &event);
        Ok(true)
    }

    fn frame(&mut self) -> Result<bool> {
        let elapsed = std::mem::replace(&mut self.last_frame, Instant::now()).elapsed();
        if !self.state.paused {
            self.state.settings.time += elapsed.as_secs_f32();
        }
        self.collect()?;
        let panel = self.run_panel()?;
        self.order();
        let size = self.window.inner_size();
        self.idle =
            !self.screen.draw(Size::new(size.width, size.height), &mut self.state, &panel)?;
        if self.idle || self.screen.built().is_none() {
            return Ok(true);
        }
        if self.is_current() && self.title != self.state.title() {
            self.title = self.state.title();
            self.window.set_title(&self.title.replace('\0', ""));
        }
        self.frames_left = self.frames_left.map(|frames| frames - 1);
        Ok(self.frames_left != Some(0))
    }

    /// Whether what is on the screen is what has been asked for.
    fn is_current(&self) -> bool {
        !self.worker.is_busy()
            && self.screen.built().is_some_and(|built| built.key == self.state.pass_key())
    }

    fn run_panel(&mut self) -> Result<Shapes> {
        let (context, busy) = (self.input.egui_ctx().clone(), self.worker.is_busy());
        let output = context.run_ui(self.input.take_egui_input(&self.window), |ui| {
            panel::show(ui, &mut self.state, &self.screen.graph, busy);
            mouse::interact(ui, &mut self.state);
        });
        self.input.handle_platform_output(&self.window, output.platform_output);
        self.screen.overlay.update(output.textures_delta)?;
        for action in std::mem::take(&mut self.state.actions) {
            self.act(action);
        }
        Ok(Shapes {
            shapes: context.tessellate(output.shapes, output.pixels_per_point),
            pixels_per_point: output.pixels_per_point,
        })
    }

    fn act(&mut self, action: Action) {
        let line = match action {
            Action::Open(path) => return self.waiting_files.push(path),
            Action::Screenshot
                if self.worker.is_busy()
                    || self.ordered.as_ref() != Some(&self.state.pass_key()) =>
            {
                return self.state.actions.push(action);
            }
            Action::Screenshot => {
                let free = (1..)
                    .map(|number| PathBuf::from(format!("relievo-{number:03}.png")))
                    .find(|path| !path.exists());
                let path = free.unwrap_or_default();
                return match self
                    .screen
                    .screenshot(&self.state)
                    .and_then(|picture| picture.save_png(&path))
                {
                    Ok(()) => self.state.tell(format!("Saved {}", path.display()), false),
                    Err(error) => self.fail(&error),
                };
            }
            Action::CopyRender => command::render(&self.state),
            Action::CopyBench => command::bench(&self.state),
        };
        let _ = writeln!(std::io::stdout(), "{line}");
        self.input.set_clipboard_text(line.clone());
        self.state.tell(format!("Copied: {line}"), false);
    }

    fn fail(&mut self, error: &Error) {
        let _ = writeln!(
            std::io::stderr(),
            "warning: {}",
            crate::report::table::printable(&error.to_string())
        );
        self.state.tell(error.to_string(), true);
    }

    /// A failure leaves the last scene and passes on the screen, unless there are none yet.
    fn collect(&mut self) -> Result<()> {
        let panicked = || {
            Error::Failed(
                "relievo failed at this, by a fault of its own; the terminal has the details"
                    .into(),
            )
        };
        match self.worker.receive() {
            Some(Reply::Opened(Ok((request, scene)), watch)) => {
                self.state.adopt(request, scene);
                (self.scene_watch, self.ordered) = (watch, None);
            }
            Some(Reply::Opened(Err(error), watch)) => {
                // The file to mend may be one that the last good scene did not have.
                if self.is_reloading {
                    self.scene_watch.add(watch);
                }
                self.fail(&error);
            }
            Some(Reply::Recompiled(Ok(custom), watch)) => {
                (self.state.abilities.custom, self.shader_watch, self.ordered) =
                    (custom, watch, None);
                self.state.tell("Reloaded your shaders.".into(), false);
            }
            Some(Reply::Recompiled(Err(error), watch)) => {
                self.shader_watch.add(watch);
                self.fail(&error);
            }
            Some(Reply::Panicked) if self.screen.built().is_none() => return Err(panicked()),
            Some(Reply::Panicked) => self.fail(&panicked()),
            Some(Reply::Built(Ok(built))) => {
                if !built.notices.is_empty() {
                    self.state.tell(built.notices.join("\n"), false);
                }
                self.screen.set_passes(built);
            }
            Some(Reply::Built(Err(error))) if self.screen.built().is_none() => {
                return Err(error);
            }
            Some(Reply::Built(Err(error))) => self.fail(&error),
            None => {}
        }
        Ok(())
    }

    fn order(&mut self) {
        if self.worker.is_busy() {
            return;
        }
        let State { request, scene, settings, .. } = &self.state;
        let key = self.state.pass_key();
        if self.ordered.as_ref() != Some(&key) {
            self.ordered = Some(key.clone());
            self.worker.send(Order::Build(scene.clone(), key, settings.clone()));
        } else if self.shader_watch.take_change() {
            self.worker.send(Order::Recompile(self.state.abilities.custom.request.clone()));
        } else if self.scene_watch.take_change() {
            self.is_reloading = true;
            self.worker.send(Order::Reload(request.clone()));
        } else if !self.waiting_files.is_empty() {
            self.is_reloading = false;
            self.worker.send(Order::Open(request.clone(), self.waiting_files.remove(0)));
        }
    }
}
