//! Everything that the user has chosen. It does not depend on the window.

use std::path::PathBuf;
use std::sync::Arc;

use crate::load::Request;
use crate::mode::{Mode, Normals, Parallax, Show, choices};
use crate::render::abilities::{Abilities, check_settings};
use crate::render::{Job, Output};
use crate::scene::{Light, LightKind, Scene, Settings, Surface};

/// The message bar shows at most this many of a scene's warnings.
const MAX_SHOWN_WARNINGS: usize = 3;

choices! {
    /// How the two modes are shown.
    pub Comparison {
        Single "A only" "One mode",
        Split "A | B" "A to the left of a divider that you can drag, B to its right",
        HeatMap "difference" "The angle between the normals of A and B",
    }
}

/// Whether the window stays open after an event.
pub enum Flow {
    Continue,
    Quit,
}

/// Something that the panel or a key asks the window to do.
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
    /// A and B.
    pub modes: [Mode; 2],
    /// Which of them the panel and the keys change.
    pub edited: usize,
    pub comparison: Comparison,
    /// The position of the split, as a fraction of the window's width.
    pub divider: f32,
    /// The angle between normals that the heat map shows as white.
    pub white_degrees: f32,
    pub settings: Settings,
    pub paused: bool,
    pub show_panel: bool,
    /// The index of the slider that the arrow keys change.
    pub selected_slider: usize,
    /// The path being typed, while the prompt for one is open.
    pub typed_path: Option<String>,
    pub message: Option<Message>,
    /// Asked for, and not yet done.
    pub actions: Vec<Action>,
}

/// The part of the state that passes are built from. The camera and the lights' positions can
/// change without a rebuild.
#[derive(Clone, PartialEq)]
pub struct PassKey {
    pub modes: Vec<Mode>,
    pub output: Output,
    pub show: Show,
    pub vectors: bool,
    pub surface: Surface,
    pub light_kinds: Vec<LightKind>,
}

/// A mode B that looks different from A, so that the first comparison shows something.
fn contrasting_mode(mode_a: Mode, scene: &Scene) -> Mode {
    let cone = Mode { parallax: Parallax::Cone, ..scene.default_mode() };
    if scene.has_height() && cone != mode_a {
        cone
    } else {
        Mode { frame: mode_a.frame, normals: Normals::None, ..Mode::default() }
    }
}

impl State {
    /// With two `modes`, it starts in the split view.
    pub fn new(
        request: Request,
        scene: Arc<Scene>,
        abilities: Abilities,
        modes: &[Mode],
        settings: Settings,
        show_panel: bool,
    ) -> Self {
        let mode_a = modes[0];
        let mode_b = modes.get(1).copied().unwrap_or_else(|| contrasting_mode(mode_a, &scene));
        let mut state = Self {
            request,
            scene,
            abilities,
            modes: [mode_a, mode_b],
            edited: 0,
            comparison: Comparison::Single,
            // Near the middle of the area that the panel leaves.
            divider: if show_panel { 0.62 } else { 0.5 },
            white_degrees: 20.0,
            settings,
            paused: false,
            show_panel,
            selected_slider: 0,
            typed_path: None,
            message: None,
            actions: Vec::new(),
        };
        if modes.len() > 1 {
            state.set_comparison(Comparison::Split);
        }
        state
    }

    pub fn shown_modes(&self) -> &[Mode] {
        if self.comparison == Comparison::Single { &self.modes[..1] } else { &self.modes }
    }

    pub fn pass_key(&self) -> PassKey {
        let heat_map = self.comparison == Comparison::HeatMap;
        // The heat map compares one sample of each pixel.
        let mode = |&mode: &Mode| if heat_map { Mode { msaa: 1, ..mode } } else { mode };
        PassKey {
            modes: self.shown_modes().iter().map(mode).collect(),
            output: if heat_map { Output::Values } else { Output::Display },
            show: if heat_map { Show::Normal } else { self.settings.show },
            vectors: self.settings.vectors && !heat_map,
            surface: self.settings.surface,
            light_kinds: self.settings.lights.iter().map(|light| light.kind).collect(),
        }
    }

    pub fn set_comparison(&mut self, comparison: Comparison) {
        self.edited = match (self.comparison, comparison) {
            (_, Comparison::Single) => 0,
            (Comparison::Single, _) => 1,
            _ => self.edited,
        };
        self.comparison = comparison;
    }

    /// Why a mode cannot be drawn, if it cannot.
    pub fn check(&self, mode: &Mode) -> Result<(), String> {
        let job = Job::new(*mode, &self.settings, Output::Display);
        self.abilities.check_job(&self.scene, &job).map_err(|error| error.to_string())
    }

    /// Why the modes on the screen cannot show this, if they cannot.
    pub fn check_show(&self, show: Show) -> Result<(), String> {
        let settings = Settings { show, ..self.settings.clone() };
        for mode in self.shown_modes() {
            check_settings(&self.scene, mode, &settings).map_err(|error| error.to_string())?;
        }
        Ok(())
    }

    pub fn reset_view(&mut self) {
        self.settings.camera = self.scene.default_camera(self.settings.size);
        self.settings.lights = vec![Light::key(&self.settings.camera)];
    }

    /// Switches to a newly loaded scene, and resets the modes and settings that it cannot draw.
    pub fn set_scene(&mut self, request: Request, scene: Arc<Scene>) {
        let same_model = request.scene == self.request.scene;
        let had_height = self.scene.has_height();
        self.request = request;
        self.scene = scene;
        let default = self.scene.default_mode();
        for mode in &mut self.modes {
            if self.scene.check_mode(mode).is_err() {
                *mode = Mode {
                    frame: mode.frame,
                    shading: mode.shading,
                    custom: mode.custom,
                    ..default
                };
            } else if !had_height && self.scene.has_height() && !mode.blends_several_uvs() {
                mode.parallax = default.parallax;
            }
        }
        if !self.scene.has_height() {
            self.settings.surface.uv_wobble = 0.0;
        }
        if self.check_show(self.settings.show).is_err() {
            self.settings.show = Show::Lit;
        }
        if !same_model {
            self.settings.surface.height_scale = None;
            self.reset_view();
        }
        let warnings = self.scene.warnings();
        let shown = &warnings[..warnings.len().min(MAX_SHOWN_WARNINGS)];
        if shown.is_empty() {
            self.message = None;
        } else {
            self.show_note(shown.join("\n"));
        }
    }

    pub fn show_note(&mut self, text: String) {
        self.message = Some(Message { text, is_error: false });
    }

    pub fn show_error(&mut self, text: String) {
        self.message = Some(Message { text, is_error: true });
    }

    pub fn title(&self) -> String {
        let names: Vec<_> =
            self.shown_modes().iter().map(|mode| self.abilities.custom.name(mode)).collect();
        format!("relievo - {} - {}", self.scene.name, names.join(" | "))
    }
}
