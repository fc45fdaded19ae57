//! `-h`: only the flags that most runs use, the commonest first. `--help` has them all.

use clap::{Arg, Command};

/// Each command, with the clap ids of its common flags. A command that is not listed has few flags.
const COMMON_FLAGS: [(&str, &str); 8] = [
    (
        "bench",
        "frame parallax normals error html json height_map height_scale size custom_parallax",
    ),
    ("simulate", "gpu frame parallax error html json height_map height_scale size custom_parallax"),
    (
        "render",
        "output frame parallax normals show height_map normal_map height_scale size eye truth",
    ),
    (
        "view",
        "frame parallax normals show height_map normal_map height_scale size custom_frame \
         custom_parallax",
    ),
    ("isa", "gpu frame parallax normals json disassembly custom_frame custom_parallax"),
    ("bake", "output map height_scale normals conventions formats normal_convention clamp"),
    ("check", "json normal_map height_map normal_convention normal_channels"),
    (
        "export",
        "output engine language conventions frame parallax height_map normal_map height_scale",
    ),
];

/// A flag with more values than this does not list them.
const MAX_LISTED_VALUES: usize = 9;
const MAX_EXAMPLES: usize = 2;

pub fn shorten(mut command: Command) -> Command {
    command = command.mut_args(|arg| arg.hide_short_help(true));
    for (name, common_ids) in COMMON_FLAGS {
        command = command.mut_subcommand(name, |subcommand| {
            let footer = short_footer(&subcommand);
            subcommand.mut_args(|arg| shorten_arg(arg, common_ids)).after_help(footer)
        });
    }
    command
}

fn shorten_arg(arg: Arg, common_ids: &str) -> Arg {
    if arg.is_positional() {
        return arg;
    }
    match common_ids.split_whitespace().position(|id| arg.get_id() == id) {
        Some(index) => {
            let has_many_values = arg.get_possible_values().len() > MAX_LISTED_VALUES;
            arg.help_heading(None).display_order(index).hide_possible_values(has_many_values)
        }
        None => arg.hide_short_help(true),
    }
}

/// The first examples of the command's full help, without their descriptions.
fn short_footer(command: &Command) -> String {
    let full_footer = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let examples = full_footer.lines().filter_map(|line| line.strip_prefix("  relievo "));
    let mut footer = String::from("Examples:\n");
    for example in examples.take(MAX_EXAMPLES) {
        // Two spaces separate an example from its description.
        let arguments = example.split_once("  ").map_or(example, |(arguments, _)| arguments);
        footer += &format!("  relievo {arguments}\n");
    }
    footer + "\n--help has every flag and value."
}
