//! How long `simulate --parallax all` takes on the wall at 1280x720, beside `isa`, which only
//! compiles the same modes: `cargo bench --bench simulator`

mod support;

use std::process::Command;

fn seconds(command: &str) -> f64 {
    let mut relievo = Command::new(env!("CARGO_BIN_EXE_relievo"));
    relievo.args([command, "--gpu", "navi21", "--parallax", "all", "--size", "1280x720"]);
    let (seconds, output) = support::seconds(|| relievo.output().unwrap());
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    seconds
}

fn main() {
    let compiling = support::median((0..3).map(|_| seconds("isa")).collect());
    let simulating = support::median((0..3).map(|_| seconds("simulate")).collect());
    println!("{} threads", rayon::current_num_threads());
    println!("isa: {compiling:.1} s");
    println!("simulate: {simulating:.1} s, or {:.1} times as long", simulating / compiling);
}
