//! The commands that a summary suggests, made from the flags that the user typed.

use clap::parser::ValueSource;
use clap::{ArgAction, ArgMatches, Args, Command, CommandFactory};

use super::Arguments;
use super::mode_flags::ModeFlags;
use super::scene_flags::SceneFlags;
use crate::mode::Mode;
use crate::render::Renderer;
use crate::shell_command;

/// The scene flags that say how to look at a material, and so mean nothing to `export`.
const VIEW_FLAGS: [&str; 9] =
    ["size", "eye", "target", "fov", "time", "show", "vectors", "triangles", "ballast"];
/// Repeating these would overwrite the user's results.
const OUTPUT_FLAGS: [&str; 3] = ["json", "csv", "html"];

/// The `export` command for one mode.
pub fn export(renderer: &Renderer, mode: Mode) -> String {
    let matches = typed_flags();
    let mut words = vec!["export".to_owned()];
    // With no scene, `export` would write no maps.
    if !matches.contains_id("scene") {
        words.push("wall".into());
    }
    words.extend(given::<SceneFlags>(&matches, &VIEW_FLAGS));
    words.extend(Mode::flags(&[mode], &renderer.scene.default_mode()));
    words.extend(renderer.pipelines.custom().flags(&[mode]));
    words.extend(["-o".into(), "kit".into()]);
    shell_command::command(words)
}

/// The `simulate` command with the flags that the user typed. `MeasuringFlags` are the further
/// flags that `bench` and `simulate` share.
pub fn simulate<MeasuringFlags: Args>(has_errors: bool) -> String {
    let matches = typed_flags();
    let mut words = vec!["simulate".to_owned()];
    words.extend(given::<SceneFlags>(&matches, &["vectors"]));
    words.extend(given::<ModeFlags>(&matches, &[]));
    words.extend(given::<MeasuringFlags>(&matches, &OUTPUT_FLAGS));
    if has_errors && !matches.get_flag("error") {
        words.push("--error".into());
    }
    shell_command::command(words)
}

/// The flags of the subcommand that is running, which is `bench` or `simulate`.
fn typed_flags() -> ArgMatches {
    let mut matches = Arguments::command().get_matches();
    matches.remove_subcommand().map(|(_, flags)| flags).unwrap_or_default()
}

/// Those of a group's flags that the user typed, as words for a new command.
fn given<Group: Args>(matches: &ArgMatches, except: &[&str]) -> Vec<String> {
    let mut words = Vec::new();
    for arg in Group::augment_args(Command::new("group")).get_arguments() {
        let id = arg.get_id().as_str();
        if except.contains(&id) || matches.value_source(id) != Some(ValueSource::CommandLine) {
            continue;
        }
        for occurrence in matches.get_raw_occurrences(id).into_iter().flatten() {
            let values: Vec<_> = occurrence.map(|value| value.to_string_lossy()).collect();
            let value = values.join(",");
            words.push(match (arg.get_long(), arg.get_action()) {
                (None, _) if value.starts_with('-') => format!("./{value}"),
                (None, _) => value,
                (Some(flag), ArgAction::SetTrue) => format!("--{flag}"),
                (Some(flag), _) => format!("--{flag}={value}"),
            });
        }
    }
    words
}
