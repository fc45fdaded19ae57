//! The modes that are one step away from the edited mode: what a drop-down lists, and what a key
//! steps through.

use super::state::State;
use crate::mode::axis::{Axis, NamedValue};
use crate::mode::{Choice, Displace, Mode, Parallax};
use crate::shader::header::Kind;

/// The edited mode with one choice changed.
pub struct Alternative {
    pub name: String,
    pub summary: String,
    pub mode: Mode,
    pub is_current: bool,
}

/// One for each value of an axis, and one for each custom shader on that axis.
pub fn on_axis(state: &State, axis: &Axis) -> Vec<Alternative> {
    let current = state.modes[state.edited];
    let mut alternatives = Vec::new();
    for NamedValue { value, name, summary } in axis.values() {
        let mut mode = current;
        axis.set(&mut mode, value);
        resolve_conflicts(&mut mode, &current);

        let custom_kind =
            if axis.custom_value() == Some(value) { Kind::named(axis.flag) } else { None };
        match custom_kind {
            Some(kind) if !state.abilities.custom.files(kind).is_empty() => {
                alternatives.extend(custom_shaders(state, kind, &name, mode));
            }
            _ => {
                let is_current = axis.value(&current) == value;
                alternatives.push(Alternative { name, summary: summary.into(), mode, is_current });
            }
        }
    }
    alternatives
}

/// Displacement and parallax exclude each other, so choosing one turns the other off. Choosing a
/// projection that blends several UVs also turns parallax off.
fn resolve_conflicts(mode: &mut Mode, previous: &Mode) {
    let chose_displacement = mode.displace != Displace::None && mode.displace != previous.displace;
    let chose_blended_uvs = mode.blends_several_uvs() && !previous.blends_several_uvs();
    if chose_displacement || chose_blended_uvs {
        mode.parallax = Parallax::None;
    } else if mode.parallax != Parallax::None {
        mode.displace = Displace::None;
    }
}

/// `mode` with each of the custom shaders of one kind.
fn custom_shaders(state: &State, kind: Kind, value_name: &str, mut mode: Mode) -> Vec<Alternative> {
    let mut alternatives = Vec::new();
    for (file, index) in state.abilities.custom.files(kind).iter().zip(0..) {
        if kind == Kind::Frame {
            mode.custom.frame = index;
        } else {
            mode.custom.parallax = index;
        }
        let name = match &file.label {
            Some(label) => format!("{value_name}:{label}"),
            None => value_name.to_owned(),
        };
        let summary = file.source.path.display().to_string();
        let is_current = mode == state.modes[state.edited];
        alternatives.push(Alternative { name, summary, mode, is_current });
    }
    alternatives
}

/// One for each combination of the `--define` values that the edited mode's shaders use.
pub fn of_defines(state: &State) -> Vec<Alternative> {
    let custom = &state.abilities.custom;
    let current = state.modes[state.edited];
    let mut alternatives = Vec::new();
    for mode in custom.with_each_define_value(current) {
        let defines = custom.swept(&mode);
        let assignments: Vec<_> =
            defines.iter().map(|define| format!("{}={}", define.name, define.value)).collect();
        alternatives.push(Alternative {
            name: assignments.join(" "),
            summary: "A value from --define".into(),
            mode,
            is_current: custom.key(&mode) == custom.key(&current),
        });
    }
    alternatives
}

/// Moves the edited mode to the next or the previous alternative that can be drawn. If there is
/// none, it shows why the nearest one cannot be.
pub fn step(state: &mut State, axis: &Axis, backward: bool) {
    let mut candidates = on_axis(state, axis);
    if backward {
        candidates.reverse();
    }
    if let Some(index) = candidates.iter().position(|candidate| candidate.is_current) {
        candidates.rotate_left(index + 1);
    }

    let mut first_reason = None;
    for candidate in candidates.iter().filter(|candidate| !candidate.is_current) {
        match state.check(&candidate.mode) {
            Ok(()) => {
                state.modes[state.edited] = candidate.mode;
                return;
            }
            Err(reason) => first_reason = first_reason.or(Some(reason)),
        }
    }
    if let Some(reason) = first_reason {
        state.show_error(reason);
    }
}
