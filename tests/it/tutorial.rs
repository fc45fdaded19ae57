//! The commands of `docs/tutorial.md` must run, and print what the page shows.

use std::process::Command;

use crate::support::{ROOT, finish};
use crate::window::Desktop;

/// A fenced block of the page.
struct Block {
    language: &'static str,
    lines: Vec<&'static str>,
}

fn blocks() -> Vec<Block> {
    let fenced = include_str!("../../docs/tutorial.md").split("```").skip(1).step_by(2);
    let block = |text: &'static str| {
        let mut lines = text.lines();
        Block { language: lines.next().unwrap(), lines: lines.collect() }
    };
    fenced.map(block).collect()
}

/// Returns what the command printed.
fn run(desktop: &Desktop, line: &str) -> String {
    let mut command = match line.strip_prefix("relievo ") {
        Some(arguments) if arguments.starts_with("view") => {
            desktop.command(&format!("{arguments} --frames 3 --size 640x360"))
        }
        Some(arguments) if arguments.starts_with("simulate") => {
            desktop.command(&format!("{arguments} --size 320x180"))
        }
        Some(arguments) => desktop.command(arguments),
        None => {
            let mut shell = Command::new("sh");
            shell.args(["-c", line]).current_dir(desktop.folder.path("."));
            shell
        }
    };
    let outcome = finish(&mut command);
    assert_eq!(outcome.code, Some(0), "{line}\n{}", outcome.stderr);
    outcome.stdout
}

#[test]
fn the_tutorials_commands_run() {
    let desktop = Desktop::new();
    std::os::unix::fs::symlink(format!("{ROOT}/assets"), desktop.folder.path("assets")).unwrap();
    let mut output = String::new();
    for Block { language, lines } in blocks() {
        for line in lines {
            match language {
                "sh" => output = run(&desktop, line),
                // Figures and the chosen mode depend on the resolution, so a line is compared up to them.
                "text" => {
                    let start = line.split("...").next().unwrap();
                    let start = start.split("vertex/").next().unwrap();
                    let start = start.split("--parallax").next().unwrap();
                    assert!(output.contains(start), "{start:?} is not in:\n{output}");
                }
                _ => {}
            }
        }
    }

    assert!(desktop.folder.path("web/relievo.html").exists());
    assert!(desktop.folder.path("kit/fast_cone_map.ktx2").exists());
}
