//! The command lines that reproduce the current view.

use glam::Vec2;

use super::state::State;
use crate::mode::{Choice, Mode, Show};
use crate::scene::{Parameter, Settings};
use crate::shell_command;

/// Draws the mode that is being edited.
pub fn render(state: &State) -> String {
    command_line(state, "render", &[state.modes[state.edited]], &["-o", "relievo.png"])
}

/// Times A against B. Where they differ on several axes, this is their whole cross product.
pub fn bench(state: &State) -> String {
    command_line(state, "bench", state.shown_modes(), &[])
}

fn command_line(state: &State, command: &str, modes: &[Mode], trailing: &[&str]) -> String {
    let State { request, scene, settings, .. } = state;
    let mut words = vec![command.to_owned(), request.scene.display().to_string()];
    words.extend(Mode::flags(modes, &scene.default_mode()));
    words.extend(state.abilities.custom.flags(modes));
    if let Some(count) = request.triangles {
        words.push(format!("--triangles={count}"));
    }
    words.extend(view_flags(settings));
    words.extend(parameter_flags(state));
    let is_animated = settings.surface.uv_wobble != 0.0 || settings.surface.scroll != Vec2::ZERO;
    if is_animated {
        words.push(format!("--time={}", settings.time));
    }
    words.extend(request.map_flags());
    if settings.vectors {
        words.push("--vectors".into());
    }
    words.extend(trailing.iter().copied().map(String::from));
    shell_command::command(words)
}

/// What is shown, the resolution, the camera and the lights.
fn view_flags(settings: &Settings) -> Vec<String> {
    let mut flags = Vec::new();
    if settings.show != Show::Lit {
        flags.push(format!("--show={}", settings.show.name()));
    }
    flags.push(format!("--size={}", settings.size));
    if settings.ballast > 0 {
        flags.push(format!("--ballast={}", settings.ballast));
    }
    for (name, point) in [("eye", settings.camera.eye), ("target", settings.camera.target)] {
        flags.push(format!("--{name}={},{},{}", point.x, point.y, point.z));
    }
    for light in &settings.lights {
        flags.push(format!("--light={light}"));
    }
    flags
}

/// The parameters that differ from their defaults.
fn parameter_flags(state: &State) -> Vec<String> {
    let State { request, scene, settings, .. } = state;
    let material = scene.material_of(scene.main_mesh());
    let default_settings = Settings::new(scene, settings.size);
    let mut flags = Vec::new();
    for parameter in Parameter::all() {
        let current = parameter.text(parameter.get(settings, material));
        let default = parameter.text(parameter.get(&default_settings, material));
        // After `--height-scale auto`, the material's scale is not the one that it would load with.
        let was_fitted = parameter.row.has_auto && request.always_fits_height_scale;
        if current != default || was_fitted {
            flags.push(format!("--{}={current}", parameter.flag()));
        }
    }
    flags
}
