//! The command lines that reproduce the present view.

use std::collections::BTreeMap;

use super::state::State;
use crate::mode::{Choice, Mode, Show};
use crate::render::NamedFile;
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
    let mut add = |flag: &str, value: Option<String>| {
        words.extend(value.map(|value| format!("--{flag}={value}")))
    };

    // Only the files, textures and values that these modes use.
    let (custom, mut defines) = (&state.abilities.custom, BTreeMap::<_, Vec<_>>::new());
    let mut flags = Vec::new();
    for key in modes.iter().map(|mode| custom.key(mode)) {
        for own in custom.files_of(key) {
            flags.push((
                format!("custom-{}", own.source.technique.kind.name()),
                own.source.path.display().to_string(),
            ));
            let is_used = |texture: &&NamedFile| {
                own.samplers.iter().any(|sampler| sampler.name == texture.name)
            };
            let textures = custom.request.textures.iter().filter(is_used);
            flags.extend(textures.map(|texture| {
                ("texture".into(), format!("{}={}", texture.name, texture.path.display()))
            }));
        }
        custom
            .macros(key)
            .into_iter()
            .for_each(|own| defines.entry(own.name).or_default().push(own.value));
    }
    for (name, mut values) in defines {
        values.dedup();
        flags.push(("define".into(), format!("{name}={}", values.join(","))));
    }
    for (place, (flag, value)) in flags.iter().enumerate() {
        add(flag, (!flags[..place].contains(&flags[place])).then(|| value.clone()));
    }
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
        add(&parameter.flag(), (now != default).then_some(now));
    }
    let animated = settings.surface.uv_wobble != 0.0 || settings.surface.scroll != glam::Vec2::ZERO;
    add("time", animated.then(|| settings.time.to_string()));

    words.extend(request.map_flags());
    words.extend(settings.vectors.then(|| "--vectors".into()));
    words.extend(last.iter().copied().map(String::from));
    shell_command::command(words)
}
