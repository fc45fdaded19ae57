//! The keyboard. Each mode axis declares a key that steps through its values; Shift steps backward.

use winit::keyboard::{Key, NamedKey};

use super::alternatives;
use super::slider::ParameterSlider;
use super::state::{Action, Comparison, Flow, State};
use crate::mode::Choice;
use crate::mode::axis::AXES;

/// Each input, and what it does.
pub const HELP: [(&str, &str); 12] = [
    ("drag", "orbit"),
    ("Shift or middle drag", "pan"),
    ("wheel", "zoom"),
    ("right or Ctrl drag", "move the light"),
    ("a mode's letter", "next value; with Shift, previous"),
    ("arrows", "pick and change a parameter"),
    ("V, G", "debug view, vertex vectors"),
    ("C, Tab", "compare; edit A or B"),
    ("Space, comma, period", "pause, scrub"),
    ("K, Shift K", "copy the render or bench command"),
    ("F12, O", "screenshot, open a file"),
    ("R, H, Esc", "reset view, hide panel, quit"),
];

/// How far the comma and period keys move the time.
const SCRUB_SECONDS: f32 = 0.25;

/// The next or the previous choice that is allowed.
fn cycle<C: Choice>(current: C, backward: bool, is_allowed: impl Fn(C) -> bool) -> C {
    let count = C::ALL.len();
    let index = C::ALL.iter().position(|&choice| choice == current).unwrap_or(0);
    for steps in 1..count {
        let offset = if backward { count - steps } else { steps };
        let choice = C::ALL[(index + offset) % count];
        if is_allowed(choice) {
            return choice;
        }
    }
    current
}

pub fn press(state: &mut State, key: &Key, shift: bool) -> Flow {
    if state.typed_path.is_some() {
        edit_path(state, key);
        return Flow::Continue;
    }
    match key {
        Key::Named(NamedKey::Escape) => return Flow::Quit,
        Key::Named(NamedKey::Space) => state.paused = !state.paused,
        Key::Named(NamedKey::Tab) => state.edited = (state.edited + 1) % state.shown_modes().len(),
        Key::Named(NamedKey::F12) => state.actions.push(Action::Screenshot),
        Key::Named(NamedKey::ArrowUp) => select_slider(state, -1),
        Key::Named(NamedKey::ArrowDown) => select_slider(state, 1),
        Key::Named(NamedKey::ArrowLeft) => nudge_slider(state, -1.0),
        Key::Named(NamedKey::ArrowRight) => nudge_slider(state, 1.0),
        Key::Character(text) => {
            let letter = text.chars().next().unwrap_or_default().to_ascii_uppercase();
            press_letter(state, letter, shift);
        }
        _ => {}
    }
    Flow::Continue
}

/// Handles a key while the prompt for a path is open.
fn edit_path(state: &mut State, key: &Key) {
    let Some(path) = &mut state.typed_path else { return };
    match key {
        Key::Named(NamedKey::Escape) => state.typed_path = None,
        Key::Named(NamedKey::Enter) => {
            state.actions.push(Action::Open(path.trim().into()));
            state.typed_path = None;
        }
        Key::Named(NamedKey::Backspace) => {
            path.pop();
        }
        _ => path.push_str(key.to_text().unwrap_or_default()),
    }
}

fn press_letter(state: &mut State, letter: char, shift: bool) {
    match letter {
        'V' => {
            let is_allowed = |show| state.check_show(show).is_ok();
            state.settings.show = cycle(state.settings.show, shift, is_allowed);
        }
        'G' => state.settings.vectors = !state.settings.vectors,
        'C' => state.set_comparison(cycle::<Comparison>(state.comparison, shift, |_| true)),
        'H' => state.show_panel = !state.show_panel,
        'O' => state.typed_path = Some(String::new()),
        'R' => state.reset_view(),
        'K' => state.actions.push(if shift { Action::CopyBench } else { Action::CopyRender }),
        ',' => scrub(state, -SCRUB_SECONDS),
        '.' => scrub(state, SCRUB_SECONDS),
        _ => {
            if let Some(axis) = AXES.iter().find(|axis| axis.shortcut == letter) {
                alternatives::step(state, axis, shift);
            }
        }
    }
}

fn scrub(state: &mut State, seconds: f32) {
    state.paused = true;
    state.settings.time = (state.settings.time + seconds).max(0.0);
}

/// Selects the slider `offset` further down the list, wrapping around.
fn select_slider(state: &mut State, offset: isize) {
    let sliders = ParameterSlider::all();
    let index = state.selected_slider as isize + offset;
    state.selected_slider = index.rem_euclid(sliders.len() as isize) as usize;
    let slider = sliders[state.selected_slider];
    let applies = slider.applies(&state.scene);
    let value = applies.then(|| slider.get(&state.settings, &state.scene));
    announce(state, slider, value);
}

fn nudge_slider(state: &mut State, direction: f32) {
    let slider = ParameterSlider::all()[state.selected_slider];
    let mut value = None;
    if slider.applies(&state.scene) {
        value = Some(slider.nudge(&mut state.settings, &state.scene, direction));
    }
    announce(state, slider, value);
}

/// Shows a slider's value, which is `None` if the slider does not apply to the scene.
fn announce(state: &mut State, slider: ParameterSlider, value: Option<f32>) {
    let text = match value {
        Some(value) => value.to_string(),
        None => "needs a height map".into(),
    };
    state.show_note(format!("{}: {text}", slider.label()));
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_two_things_share_a_letter() {
        let mut letters: Vec<_> =
            super::AXES.iter().map(|axis| axis.shortcut).chain("VGCHORK".chars()).collect();
        letters.sort_unstable();
        assert!(letters.windows(2).all(|pair| pair[0] != pair[1]));
    }
}
