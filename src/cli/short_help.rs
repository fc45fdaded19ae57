//! `-h`: only the flags that most runs use, the commonest first. `--help` has them all.

use clap::{Arg, Command};

/// By their ids. A command that is not here is short already.
const COMMON: [(&str, &[&str]); 8] = [
    (
        "bench",
        &[
            "frame",
            "parallax",
            "normals",
            "error",
            "html",
            "json",
            "height_map",
            "height_scale",
            "size",
            "custom_parallax",
        ],
    ),
    (
        "simulate",
        &[
            "gpu",
            "frame",
            "parallax",
            "error",
            "html",
            "json",
            "height_map",
            "height_scale",
            "size",
            "custom_parallax",
        ],
    ),
    (
        "render",
        &[
            "output",
            "frame",
            "parallax",
            "normals",
            "show",
            "height_map",
            "normal_map",
            "height_scale",
            "size",
            "eye",
            "truth",
        ],
    ),
    (
        "view",
        &[
            "frame",
            "parallax",
            "normals",
            "show",
            "height_map",
            "normal_map",
            "height_scale",
            "size",
            "custom_frame",
            "custom_parallax",
        ],
    ),
    (
        "isa",
        &[
            "gpu",
            "frame",
            "parallax",
            "normals",
            "json",
            "disassembly",
            "custom_frame",
            "custom_parallax",
        ],
    ),
    (
        "bake",
        &[
            "output",
            "map",
            "height_scale",
            "normals",
            "conventions",
            "formats",
            "normal_convention",
            "clamp",
        ],
    ),
    ("check", &["json", "normal_map", "height_map", "normal_convention", "normal_channels"]),
    (
        "export",
        &[
            "output",
            "language",
            "conventions",
            "frame",
            "parallax",
            "height_map",
            "normal_map",
            "height_scale",
        ],
    ),
];

fn shortened(arg: Arg, common: &[&str]) -> Arg {
    match common.iter().position(|own| arg.get_id() == own) {
        _ if arg.is_positional() => arg,
        Some(place) => {
            let has_many_values = arg.get_possible_values().len() > 9;
            arg.help_heading(None).display_order(place).hide_possible_values(has_many_values)
        }
        None => arg.hide_short_help(true),
    }
}

pub fn shorten(mut command: Command) -> Command {
    command = command.mut_args(|arg| arg.hide_short_help(true));
    for (name, common) in COMMON {
        command = command.mut_subcommand(name, |own| {
            let examples = own.get_after_help().map(ToString::to_string).unwrap_or_default();
            let examples = examples
                .lines()
                .filter_map(|line| line.strip_prefix("  relievo ")?.split("  ").next());
            let examples = Vec::from_iter(examples.take(2));
            let name_and_flags = examples.join("\n  relievo ");
            let end = format!(
                "Examples:\n  relievo {name_and_flags}\n\n--help has every flag and value."
            );
            own.mut_args(|arg| shortened(arg, common)).after_help(end)
        });
    }
    command
}
