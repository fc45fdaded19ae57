//! The command lines that reproduce the present view.

use super::state::State;
use crate::mode::{Choice, Mode, Show};
use crate::scene::{Parameter, Settings};
use crate::shell_command;

/// Draws the mode that is being edited.
pub fn render(state: &State) -> String {
    line(state, "render", &[state.modes[state.edited]], &["-o", "relievo.png"])
}

/// Times A against B. Where they differ on several axes, this is their whole cross product.
pub fn bench(state: &State) -> String {
    line(state, "bench", state.shown_modes(), &[])
}

fn line(state: &State, command: &str, modes: &[Mode], last: &[&str]) -> String {
    let State { request, scene, settings, .. } = state;
    let mut words = vec![command.to_owned(), request.scene.display().to_string()];
    words.extend(Mode::flags(modes, &scene.default_mode()));
    words.extend(state.abilities.custom.flags(modes));
    let mut add = |flag: &str, value: Option<String>| {
        words.extend(value.map(|value| format!("--{flag}={value}")))
    };

    add("triangles", request.triangles.map(|count| count.to_string()));
    add("show", (settings.show != Show::Lit).then(|| settings.show.name().into()));

    add("size", Some(settings.size.to_string()));
    for (flag, point) in [("eye", settings.camera.eye), ("target", settings.camera.target)] {
        add(flag, Some(format!("{},{},{}", point.x, point.y, point.z)));
    }
    settings.lights.iter().for_each(|light| add("light", Some(light.to_string())));
    let default = Settings::new(scene, settings.size);
    for parameter in Parameter::all() {
        let [now, default] = [settings, &default]
            .map(|all| parameter.text(parameter.get(all, scene.material_of(scene.main_mesh()))));
        // After `--height-scale auto`, the material's scale is not the one that it would load with.
        let was_fitted = parameter.row.has_auto && request.always_fits_height_scale;
        add(&parameter.flag(), (now != default || was_fitted).then_some(now));
    }
    let animated = settings.surface.uv_wobble != 0.0 || settings.surface.scroll != glam::Vec2::ZERO;
    add("time", animated.then(|| settings.time.to_string()));

    words.extend(request.map_flags());
    words.extend(settings.vectors.then(|| "--vectors".into()));
    words.extend(last.iter().copied().map(String::from));
    shell_command::command(words)
}
