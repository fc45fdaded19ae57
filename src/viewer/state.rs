//! All that the user has chosen, with no window or device in it.

use std::path::PathBuf;
use std::sync::Arc;

use crate::load::Request;
use crate::mode::axis::Axis;
use crate::mode::{Displace, Mode, Parallax, Show, choices};
use crate::render::Output;
use crate::render::pipelines::Abilities;
use crate::scene::{Light, LightKind, Scene, Settings, Surface};

choices! {
    /// How the two modes are shown.
    pub Layout {
        Single "A only" "One mode",
        Split "A | B" "A to the left of a divider that you can drag, B to its right",
        HeatMap "difference" "The angle between the normals of A and B",
    }
}

pub enum Action {
    Open(PathBuf),
    Screenshot,
    CopyRender,
    CopyBench,
}

pub struct Message {
    pub text: String,
    pub is_error: bool,
}

pub struct State {
    pub request: Request,
    pub scene: Arc<Scene>,
    pub abilities: Abilities,
    pub custom_frame: Option<PathBuf>,
    pub custom_parallax: Option<PathBuf>,
    /// A and B.
    pub modes: [Mode; 2],
    /// Which of them the panel and the keys change.
    pub edited: usize,
    pub layout: Layout,
    /// As a share of the window's width.
    pub divider: f32,
    pub white_degrees: f32,
    pub settings: Settings,
    pub paused: bool,
    pub show_panel: bool,
    /// The parameter that the arrow keys change.
    pub parameter: usize,
    /// The path being typed, while the prompt for one is open.
    pub typed_path: Option<String>,
    pub message: Option<Message>,
    /// Asked for, and not yet done.
    pub actions: Vec<Action>,
}

/// The part of the state that passes are built from. The camera and the lights' places are not.
#[derive(Clone, PartialEq)]
pub struct Recipe {
    pub modes: Vec<Mode>,
    pub output: Output,
    pub show: Show,
    pub vectors: bool,
    pub surface: Surface,
    pub light_kinds: Vec<LightKind>,
}

impl State {
    pub fn shown_modes(&self) -> &[Mode] {
        &self.modes[..if self.layout == Layout::Single { 1 } else { 2 }]
    }

    pub fn recipe(&self) -> Recipe {
        let heat_map = self.layout == Layout::HeatMap;
        // The heat map compares one sample of each pixel.
        let mode = |&mode: &Mode| if heat_map { Mode { msaa: 1, ..mode } } else { mode };
        Recipe {
            modes: self.shown_modes().iter().map(mode).collect(),
            output: if heat_map { Output::Values } else { Output::Display },
            show: if heat_map { Show::Normal } else { self.settings.show },
            vectors: self.settings.vectors && !heat_map,
            surface: self.settings.surface,
            light_kinds: self.settings.lights.iter().map(|light| light.kind).collect(),
        }
    }

    pub fn set_layout(&mut self, layout: Layout) {
        self.edited = match (self.layout, layout) {
            (_, Layout::Single) => 0,
            (Layout::Single, _) => 1,
            _ => self.edited,
        };
        self.layout = layout;
    }

    /// The edited mode with one value changed, or why that cannot be drawn. Displacement and
    /// parallax exclude each other, so choosing one turns the other off.
    pub fn try_value(&self, axis: &Axis, value: &str) -> Result<Mode, String> {
        let before = self.modes[self.edited];
        let mut mode = before;
        axis.set(&mut mode, value)?;
        if mode.displace != Displace::None && mode.displace != before.displace {
            mode.parallax = Parallax::None;
        } else if mode.parallax != Parallax::None {
            mode.displace = Displace::None;
        }
        self.abilities
            .check(&self.scene, &mode, Output::Display)
            .map(|()| mode)
            .map_err(|error| error.to_string())
    }

    /// Moves to the next or the previous value of an axis that can be drawn.
    pub fn step(&mut self, axis: &Axis, backward: bool) {
        let mut names: Vec<_> = axis.offers().into_iter().map(|offer| offer.name).collect();
        if backward {
            names.reverse();
        }
        let current = axis.get(&self.modes[self.edited]);
        let next = names.iter().position(|name| *name == current).map_or(0, |place| place + 1);
        names.rotate_left(next);
        let tried: Vec<_> = names
            .iter()
            .filter(|name| **name != current)
            .map(|name| self.try_value(axis, name))
            .collect();
        match tried.iter().find(|outcome| outcome.is_ok()).or(tried.first()) {
            Some(Ok(mode)) => self.modes[self.edited] = *mode,
            Some(Err(reason)) => self.tell(reason.clone(), true),
            None => {}
        }
    }

    pub fn can_show(&self, show: Show) -> bool {
        show != Show::Height || self.scene.has_height()
    }

    pub fn reset_view(&mut self) {
        self.settings.camera = self.scene.default_camera(self.settings.size);
        self.settings.lights = vec![Light::key(&self.settings.camera)];
    }

    /// Takes a newly loaded scene, and keeps of the modes what it can draw.
    pub fn adopt(&mut self, request: Request, scene: Arc<Scene>) {
        let (same_model, had_height) =
            (request.scene == self.request.scene, self.scene.has_height());
        (self.request, self.scene) = (request, scene);
        let default = self.scene.default_mode();
        for mode in &mut self.modes {
            if self.scene.check_mode(mode).is_err() {
                *mode = Mode { frame: mode.frame, shading: mode.shading, ..default };
            } else if !had_height {
                mode.parallax = default.parallax;
            }
        }
        if !self.scene.has_height() {
            self.settings.surface.uv_wobble = 0.0;
        }
        if !self.can_show(self.settings.show) {
            self.settings.show = Show::Lit;
        }
        if !same_model {
            self.settings.surface.height_scale = None;
            self.reset_view();
        }
        let warnings = self.scene.warnings();
        self.message = (!warnings.is_empty()).then(|| Message {
            text: warnings[..warnings.len().min(3)].join("\n"),
            is_error: false,
        });
    }

    pub fn tell(&mut self, text: String, is_error: bool) {
        self.message = Some(Message { text, is_error });
    }

    pub fn title(&self) -> String {
        let names: Vec<_> = self.shown_modes().iter().map(Mode::name).collect();
        format!("relievo - {} - {}", self.scene.name, names.join(" | "))
    }
}
