//! A 2-million-triangle OBJ to its first picture with MikkTSpace, beside Blender's time to import it
//! and make its tangents: `cargo bench --bench loading`. It needs `blender` on PATH.
//!
//! relievo's time is that of its whole process. Blender's leaves out its start and its exit.

mod support;

use std::path::Path;
use std::process::Command;

use support::{median, seconds, write_obj};

const SCRIPT: &str = "
import bpy, sys, time
start = time.perf_counter()
bpy.ops.wm.obj_import(filepath=sys.argv[-1])
bpy.context.selected_objects[0].data.calc_tangents()
print('seconds', time.perf_counter() - start)
";

fn blender(model: &Path) -> f64 {
    let output = Command::new("blender")
        .args(["--background", "--factory-startup", "--python-expr", SCRIPT, "--"])
        .arg(model)
        .output()
        .expect("blender should be on PATH");
    let text = String::from_utf8_lossy(&output.stdout);
    let time = text.lines().find_map(|line| line.strip_prefix("seconds ")?.parse().ok());
    time.unwrap_or_else(|| panic!("Blender gave no time:\n{text}"))
}

fn relievo(model: &Path) -> f64 {
    let mut command = Command::new(env!("CARGO_BIN_EXE_relievo"));
    command.arg("render").arg(model).args(["--frame", "mikktspace", "--tangents", "mikktspace"]);
    command.arg("-o").arg(model.with_extension("png"));
    let (time, output) = seconds(|| command.output().unwrap());
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    time
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let model = folder.path().join("sheet.obj");
    write_obj(&model, 1000).unwrap();
    let (ours, theirs): (Vec<_>, Vec<_>) =
        (0..3).map(|_| (relievo(&model), blender(&model))).unzip();
    let (ours, theirs) = (median(ours), median(theirs));
    println!("| relievo | Blender | Ratio |\n|---|---|---|");
    println!("| {ours:.1} s | {theirs:.1} s | {:.2} |", ours / theirs);
}
