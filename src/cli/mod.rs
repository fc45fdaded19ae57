//! The command line. This is the binary's entry point, not an interface for other programs.

mod bake;
mod bench;
mod check;
mod chips;
mod compare;
mod console;
mod custom_flags;
mod devices;
mod doctor;
mod export;
mod follow_up;
mod help;
mod isa;
mod measuring;
mod mode_flags;
mod output;
mod parameter_flags;
mod render;
mod scene_flags;
mod short_help;
mod simulate;
mod values;
#[cfg(feature = "viewer")]
mod view;

use std::process::ExitCode;

use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::error::{Error, Result};
use crate::gpu::{DeviceKind, DeviceOptions, Feature, validation};
use crate::render::Gpu;

const EXIT_FAILURE: u8 = 1;
const EXIT_USAGE: u8 = 2;
/// What a shell reports for a process ended by SIGINT.
const EXIT_INTERRUPTED: u8 = 130;

#[derive(Parser)]
#[command(
    name = "relievo",
    version,
    about,
    after_help = help::MAIN,
    args_override_self = true,
    max_term_width = 110
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    device: DeviceFlags,
}

#[derive(Subcommand)]
enum Command {
    /// Time modes against each other, and measure their error
    #[command(after_help = help::BENCH, after_long_help = help::bench_long())]
    Bench(bench::Bench),
    /// Execute each mode's AMD machine code on the CPU, and model its cycles
    #[command(after_help = help::SIMULATE)]
    Simulate(simulate::Simulate),
    /// Render one image, with no window
    #[command(after_help = help::RENDER)]
    Render(render::Render),
    /// View, compare and time the modes in a window
    #[command(after_help = help::VIEW)]
    #[cfg(feature = "viewer")]
    View(view::View),
    /// Open the window (not included in this build)
    #[cfg(not(feature = "viewer"))]
    View {
        #[arg(allow_hyphen_values = true, hide = true)]
        ignored: Vec<String>,
    },
    /// Report each mode's compiled instructions and registers
    #[command(after_help = help::ISA)]
    Isa(isa::Isa),
    /// Compare result files from different GPUs, drivers or revisions
    #[command(after_help = help::COMPARE)]
    Compare(compare::Compare),
    /// Write a normal, parallax, cone or horizon map for an engine
    #[command(after_help = help::BAKE)]
    Bake(bake::Bake),
    /// Find why a normal map looks wrong
    #[command(after_help = help::CHECK, mut_args(scene_flags::hide_view_flag))]
    Check(check::Check),
    /// Write the shader library, or one mode's shaders and maps, in GLSL, HLSL or WGSL
    #[command(after_help = help::EXPORT)]
    Export(export::Export),
    /// List the Vulkan devices and the features that each lacks
    Devices,
    /// Test whether this device draws and times correctly, and write a file for a bug report
    #[command(after_help = help::DOCTOR)]
    Doctor(doctor::Doctor),
    /// Print a completion script for a shell
    #[command(after_help = help::COMPLETIONS)]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
#[command(next_help_heading = "Device")]
struct DeviceFlags {
    /// The device, by its number in `devices` or part of its name [default: a GPU if there is one]
    #[arg(long, global = true, value_name = "N-OR-NAME")]
    device: Option<String>,
    /// Run under the Vulkan validation layer, and fail on any message or leak
    #[arg(long, global = true)]
    validate: bool,
    /// Disable these device features, to act like a less capable device
    #[arg(
        long,
        global = true,
        value_name = "FEATURES",
        value_delimiter = ',',
        value_parser = values::choice::<Feature>()
    )]
    without: Vec<Feature>,
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let mut parser = Arguments::command();
    if std::env::args_os().any(|argument| argument == "-h") {
        parser = short_help::shorten(parser);
    }
    let Arguments { command, device } =
        Arguments::from_arg_matches(&parser.get_matches()).unwrap_or_else(|error| error.exit());
    let options =
        DeviceOptions { device: device.device, validate: device.validate, without: device.without };
    // Validation messages are counted after every device is dropped, so leaks are caught too.
    let outcome = run(command, &options).and_then(|()| validation::check());
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    console::say("error", &error.to_string());
    ExitCode::from(match error {
        Error::Usage(_) => EXIT_USAGE,
        Error::Interrupted => EXIT_INTERRUPTED,
        _ => EXIT_FAILURE,
    })
}

fn run(command: Command, options: &DeviceOptions) -> Result<()> {
    match command {
        Command::Bench(bench) => bench.run(options),
        Command::Simulate(simulate) => simulate.run(options),
        Command::Render(render) => render.run(options),
        #[cfg(feature = "viewer")]
        Command::View(view) => view.run(options),
        #[cfg(not(feature = "viewer"))]
        Command::View { .. } => Err(Error::Unsupported(
            "this build lacks the `viewer` feature; `scripts/run view` or `cargo build --release` \
             adds it"
                .into(),
        )),
        Command::Isa(isa) => isa.run(options),
        Command::Compare(compare) => compare.run(),
        Command::Bake(bake) => bake.run(),
        Command::Check(check) => check.run(),
        Command::Export(export) => export.run(),
        Command::Doctor(doctor) => doctor.run(options),
        Command::Devices => devices::run(options),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "relievo", &mut script);
            console::Stream::Stdout.write(&script)
        }
    }
}

/// Opens the device, and prints a note if it is a software renderer.
fn open(options: &DeviceOptions) -> Result<Gpu> {
    let gpu = Gpu::with(options)?;
    if gpu.device.adapter.kind == DeviceKind::Cpu {
        console::say("note", &format!("drawing on {}, which is a CPU", gpu.name()));
    }
    Ok(gpu)
}

/// The command as it was typed, for result files.
fn command_line() -> String {
    let arguments =
        std::env::args_os().skip(1).map(|argument| argument.to_string_lossy().into_owned());
    crate::shell_command::command(arguments)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_flags_are_consistent() {
        <super::Arguments as clap::CommandFactory>::command().debug_assert();
    }
}
