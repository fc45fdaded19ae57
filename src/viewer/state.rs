//! All that the user has chosen, with no window or device in it.

use std::path::PathBuf;
use std::sync::Arc;

use crate::load::Request;
use crate::mode::axis::{Axis, NamedValue};
use crate::mode::{Choice, Displace, Mode, Parallax, Show, choices};
use crate::render::abilities::{Abilities, check_settings};
use crate::render::{Job, Output};
use crate::scene::{Light, LightKind, Scene, Settings, Surface};
use crate::shader::header::Kind;

choices! {
    /// How the two modes are shown.
    pub Comparison {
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

/// The edited mode with one thing changed.
pub struct Alternative {
    pub name: String,
    pub summary: String,
    pub mode: Mode,
    pub is_current: bool,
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
pub struct PassKey {
    pub modes: Vec<Mode>,
    pub output: Output,
    pub show: Show,
    pub vectors: bool,
    pub surface: Surface,
    pub light_kinds: Vec<LightKind>,
}

impl State {
    pub fn shown_modes(&self) -> &[Mode] {
        &self.modes[..if self.comparison == Comparison::Single { 1 } else { 2 }]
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

    /// One for each value of an axis, and for each of the user's files on it. Displacement and
    /// parallax exclude each other, so choosing one turns the other off. So does a projection.
    pub fn alternatives(&self, axis: &Axis) -> Vec<Alternative> {
        let (before, custom, mut all) =
            (self.modes[self.edited], &self.abilities.custom, Vec::new());
        for NamedValue { value, name, summary } in axis.values() {
            let mut mode = before;
            axis.set(&mut mode, value);
            let is_displaced = mode.displace != Displace::None && mode.displace != before.displace;
            if is_displaced || (mode.blends_several_uvs() && !before.blends_several_uvs()) {
                mode.parallax = Parallax::None;
            } else if mode.parallax != Parallax::None {
                mode.displace = Displace::None;
            }
            let kind = Kind::named(axis.flag).filter(|_| axis.custom_value() == Some(value));
            let files = kind.map(|kind| custom.files(kind)).unwrap_or_default();
            if files.is_empty() {
                all.push(Alternative {
                    name: name.clone(),
                    summary: summary.into(),
                    mode,
                    is_current: axis.value(&before) == value,
                });
            }
            for (file, place) in files.iter().zip(0..) {
                *(if kind == Some(Kind::Frame) {
                    &mut mode.custom.frame
                } else {
                    &mut mode.custom.parallax
                }) = place;
                let name =
                    file.label.as_ref().map_or(name.clone(), |label| format!("{name}:{label}"));
                all.push(Alternative {
                    name,
                    summary: file.source.path.display().to_string(),
                    mode,
                    is_current: mode == before,
                });
            }
        }
        all
    }

    /// One for each combination of the macros that the edited mode's files use.
    pub fn sweep(&self) -> Vec<Alternative> {
        let (custom, before) = (&self.abilities.custom, self.modes[self.edited]);
        let alternative = |mode: Mode| {
            let values: Vec<_> = custom
                .swept(&mode)
                .iter()
                .map(|own| format!("{}={}", own.name, own.value))
                .collect();
            let is_current = custom.key(&mode) == custom.key(&before);
            Alternative {
                name: values.join(" "),
                summary: "A value from --define".into(),
                mode,
                is_current,
            }
        };
        custom.with_each_define_value(before).into_iter().map(alternative).collect()
    }

    /// Moves to the next or the previous alternative that can be drawn.
    pub fn step(&mut self, axis: &Axis, backward: bool) {
        let mut all = self.alternatives(axis);
        if backward {
            all.reverse();
        }
        let next = all.iter().position(|one| one.is_current).map_or(0, |place| place + 1);
        all.rotate_left(next);
        let others = all.iter().filter(|one| !one.is_current);
        let tried: Vec<_> = others.map(|one| self.check(&one.mode).map(|()| one.mode)).collect();
        match tried.iter().find(|outcome| outcome.is_ok()).or(tried.first()) {
            Some(Ok(mode)) => self.modes[self.edited] = *mode,
            Some(Err(reason)) => self.tell(reason.clone(), true),
            None => {}
        }
    }

    /// Why the modes on the screen cannot show this, if they cannot.
    pub fn check_show(&self, show: Show) -> Result<(), String> {
        let settings = Settings { show, ..self.settings.clone() };
        let check =
            |mode| check_settings(&self.scene, mode, &settings).map_err(|error| error.to_string());
        self.shown_modes().iter().try_for_each(check)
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
        self.message = (!warnings.is_empty()).then(|| Message {
            text: warnings[..warnings.len().min(3)].join("\n"),
            is_error: false,
        });
    }

    pub fn tell(&mut self, text: String, is_error: bool) {
        self.message = Some(Message { text, is_error });
    }

    pub fn title(&self) -> String {
        let names: Vec<_> =
            self.shown_modes().iter().map(|mode| self.abilities.custom.name(mode)).collect();
        format!("relievo - {} - {}", self.scene.name, names.join(" | "))
    }
}
