//! The keyboard. Each axis of the table of modes brings its own key; Shift steps backward.

use winit::keyboard::{Key, NamedKey};

use super::parameters::Dial;
use super::state::{Action, Comparison, State};
use crate::mode::Choice;
use crate::mode::axis::AXES;

pub const HELP: [(&str, &str); 12] = [
    ("drag", "orbit"),
    ("Shift or middle drag", "pan"),
    ("wheel", "zoom"),
    ("right or Ctrl drag", "move the light"),
    ("a mode's letter", "next value; with Shift, previous"),
    ("arrows", "pick and change a parameter"),
    ("V, G", "view, vectors"),
    ("C, Tab", "compare; edit A or B"),
    ("Space, comma, period", "pause, scrub"),
    ("K, Shift K", "copy the render, bench command"),
    ("F12, O", "screenshot, open a file"),
    ("R, H, Esc", "reset the view, hide this, quit"),
];

/// The next or the previous choice that is allowed.
fn cycle<C: Choice>(current: C, backward: bool, allowed: impl Fn(C) -> bool) -> C {
    let (count, place) =
        (C::ALL.len(), C::ALL.iter().position(|&choice| choice == current).unwrap_or(0));
    let after = |steps| C::ALL[(place + if backward { count - steps } else { steps }) % count];
    (1..count).map(after).find(|&choice| allowed(choice)).unwrap_or(current)
}

/// Returns whether the window stays open.
pub fn press(state: &mut State, key: &Key, shift: bool) -> bool {
    if let Some(path) = &mut state.typed_path {
        match key {
            Key::Named(NamedKey::Escape) => state.typed_path = None,
            Key::Named(NamedKey::Enter) => state
                .actions
                .extend(state.typed_path.take().map(|path| Action::Open(path.trim().into()))),
            Key::Named(NamedKey::Backspace) => drop(path.pop()),
            _ => path.push_str(key.to_text().unwrap_or_default()),
        }
        return true;
    }
    match key {
        Key::Named(NamedKey::Escape) => return false,
        Key::Named(NamedKey::Space) => state.paused = !state.paused,
        Key::Named(NamedKey::Tab) => state.edited = (state.edited + 1) % state.shown_modes().len(),
        Key::Named(NamedKey::F12) => state.actions.push(Action::Screenshot),
        Key::Named(NamedKey::ArrowUp) => adjust(state, Dial::all().len() - 1, 0.0),
        Key::Named(NamedKey::ArrowDown) => adjust(state, 1, 0.0),
        Key::Named(NamedKey::ArrowLeft) => adjust(state, 0, -1.0),
        Key::Named(NamedKey::ArrowRight) => adjust(state, 0, 1.0),
        Key::Character(text) => {
            letter(state, text.chars().next().unwrap_or_default().to_ascii_uppercase(), shift)
        }
        _ => {}
    }
    true
}

fn letter(state: &mut State, letter: char, shift: bool) {
    match letter {
        'V' => {
            state.settings.show =
                cycle(state.settings.show, shift, |show| state.check_show(show).is_ok())
        }
        'G' => state.settings.vectors = !state.settings.vectors,
        'C' => state.set_comparison(cycle::<Comparison>(state.comparison, shift, |_| true)),
        'H' => state.show_panel = !state.show_panel,
        'O' => state.typed_path = Some(String::new()),
        'R' => state.reset_view(),
        'K' => state.actions.push(if shift { Action::CopyBench } else { Action::CopyRender }),
        ',' | '.' => {
            state.paused = true;
            state.settings.time =
                (state.settings.time + if letter == ',' { -0.25 } else { 0.25 }).max(0.0);
        }
        _ => AXES
            .iter()
            .filter(|axis| axis.shortcut == letter)
            .for_each(|axis| state.step(axis, shift)),
    }
}

/// Moves on through the parameters, then changes the one reached.
fn adjust(state: &mut State, onward: usize, direction: f32) {
    let dials = Dial::all();
    state.parameter = (state.parameter + onward) % dials.len();
    let parameter = dials[state.parameter];
    let text = match parameter.applies(&state.scene) {
        true if direction == 0.0 => parameter.get(&state.settings, &state.scene).to_string(),
        true => parameter.nudge(&mut state.settings, &state.scene, direction).to_string(),
        false => "needs a height map".into(),
    };
    state.tell(format!("{}: {text}", parameter.label()), false);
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
