//! The command lines that reproduce the present view.

use std::path::Path;

use super::parameters::PARAMETERS;
use super::state::State;
use crate::load::Request;
use crate::mode::{Choice, Frame, Mode, Parallax};
use crate::report::text;
use crate::scene::Settings;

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

    let file = |path: Option<&Path>| path.map(|path| path.display().to_string());
    add(
        "custom-frame",
        file(state.custom_frame.as_deref())
            .filter(|_| modes.iter().any(|mode| mode.frame == Frame::Custom)),
    );
    add(
        "custom-parallax",
        file(state.custom_parallax.as_deref())
            .filter(|_| modes.iter().any(|mode| mode.parallax == Parallax::Custom)),
    );
    let Request { albedo, normal_map, height_map, detail_map, .. } = request;
    for (flag, path) in [
        ("albedo", albedo),
        ("normal-map", normal_map),
        ("height-map", height_map),
        ("detail-map", detail_map),
    ] {
        add(flag, file(path.as_deref()));
    }
    fn unusual<C: Choice + Default>(choice: C) -> Option<String> {
        (choice != C::default()).then(|| choice.name().to_owned())
    }
    add("triangles", request.triangles.map(|count| count.to_string()));
    add("normal-convention", unusual(request.convention));
    add("height-channel", unusual(request.height_channel));
    add("bump-slot", unusual(request.bump_slot));
    add("show", unusual(settings.show));

    add("size", Some(settings.size.to_string()));
    for (flag, point) in [("eye", settings.camera.eye), ("target", settings.camera.target)] {
        add(flag, Some(format!("{},{},{}", point.x, point.y, point.z)));
    }
    settings.lights.iter().for_each(|light| add("light", Some(light.to_string())));
    let default = Settings::new(scene, settings.size);
    for parts in PARAMETERS.chunk_by(|a, b| a.flag == b.flag) {
        let value = |settings| {
            parts
                .iter()
                .map(|part| (part.get)(settings, scene).to_string())
                .collect::<Vec<_>>()
                .join(",")
        };
        add(parts[0].flag, Some(value(settings)).filter(|now| *now != value(&default)));
    }
    let animated = settings.surface.uv_wobble != 0.0 || settings.surface.scroll != glam::Vec2::ZERO;
    add("time", animated.then(|| settings.time.to_string()));

    let switches = [("--invert-height", request.invert_height), ("--vectors", settings.vectors)];
    words.extend(
        switches
            .iter()
            .filter(|(_, on)| *on)
            .map(|(flag, _)| *flag)
            .chain(last.iter().copied())
            .map(String::from),
    );
    text::command(words)
}
