//! How results reach the terminal: its width, standard output, and Ctrl-C.

use crate::support::{Folder, finish};

const SMALL: &str = "--size 64x48 --rounds 12";

#[test]
fn everything_fits_80_columns() {
    let folder = Folder::new();
    let narrow = |arguments: &str| {
        let outcome = finish(folder.command(arguments).env("COLUMNS", "80"));
        assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
        let text = outcome.stdout + &outcome.stderr;
        assert!(text.lines().all(|line| line.chars().count() <= 80), "{text}");
        text
    };
    let modes = "--frame surface-gradient,derivative-full,geometry --without geometry-shader \
                 --normals bc5-unorm --specular-aa --shading ggx --layers 8,16 --triangles 8";
    let text = narrow(&format!("bench {SMALL} {modes} --error --fit --json a.json"));
    let headers =
        ["95% interval", "verdict", "wave max", "ns/triangle", "B/texel", "no geometry shader"];
    let unwrapped = text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(headers.iter().all(|header| unwrapped.contains(header)), "{text}");
    narrow("compare a.json a.json a.json");
    narrow(&format!("bench {SMALL}"));
}

#[test]
fn a_dash_is_standard_output_and_the_text_moves_aside() {
    let folder = Folder::new();
    let outcome = folder.ok(&format!("bench wall {SMALL} --json -"));
    let run: relievo::measure::Run = serde_json::from_str(&outcome.stdout).unwrap();
    assert!(run.results.len() == 3 && outcome.stderr.contains("Summary"));
    assert!(folder.ok(&format!("bench wall {SMALL} --csv -")).stdout.starts_with("name,frame,"));
    assert!(folder.ok(&format!("bench wall {SMALL} --html -")).stdout.starts_with("<!doctype"));
    let png = folder.command("render --size 8x8 -o -").output().unwrap().stdout;
    assert_eq!(image::load_from_memory(&png).unwrap().width(), 8);
    folder.fails("bench --json - --csv -", 2, &["two outputs"]);
    folder.fails("export -o -", 2, &["folder"]);
    assert!(!folder.path("-").exists());
}

#[test]
#[cfg(target_os = "linux")]
fn ctrl_c_writes_the_rounds_so_far() {
    use std::process::{Command, Stdio};
    let folder = Folder::new();
    let mut command = folder.command("bench --size 32x32 --rounds 1000000 --error --json r.json");
    let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // The program catches SIGINT, bit 1 of this mask, once it has a round to keep.
    let catches = || {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        (u64::from_str_radix(mask.trim(), 16).unwrap() & 2 != 0).then_some(())
    };
    crate::support::eventually("the first round", catches);
    finish(Command::new("sh").arg("-c").arg(format!("kill -INT {}", child.id())));
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(130));
    assert!(String::from_utf8_lossy(&output.stdout).contains("cut short"));
    let run = folder.json("r.json");
    assert!(run["cut_short"] == true && run["results"][2]["samples_ns"][0].is_number());
}
