//! Can a busy machine fool `compare --fail-above 10`? `cargo bench --bench gate`

use std::path::Path;
use std::process::{Child, Command, Stdio};

const TRIALS: usize = 6;
const BENCH: &str = "bench --size 640x360 --budget 8 --triangles 2048 --frame vertex,geometry \
                     --custom-parallax mine.glsl --json";

/// A process that keeps one core busy until it is dropped.
struct Busy(Child);

impl Busy {
    fn start() -> Self {
        let mut command = Command::new(std::env::current_exe().unwrap());
        Self(command.arg("spin").stdin(Stdio::piped()).spawn().unwrap())
    }
}

impl Drop for Busy {
    fn drop(&mut self) {
        drop(self.0.stdin.take());
        let _ = self.0.wait();
    }
}

/// Spins until standard input is closed, so that it cannot outlive the benchmark.
fn spin() {
    std::thread::spawn(|| {
        loop {
            std::hint::black_box(());
        }
    });
    let _ = std::io::stdin().read_line(&mut String::new());
}

fn relievo(folder: &Path, arguments: &str) -> std::process::Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_relievo"));
    command.args(arguments.split_whitespace()).current_dir(folder).output().unwrap()
}

/// The shader makes `reads` reads in all, with the albedo's and the normal map's.
fn bench(folder: &Path, name: &str, reads: u32, busy_processes: usize) {
    let shader = format!(
        "vec2 custom_parallax(sampler2D map, vec2 uv, vec3 view, float scale, float mid, float lod) {{
            for (int i = 2; i < {reads}; i++) uv += view.xy * 0.1 * scale * (texture(map, uv).x - mid);
            return uv;
        }}"
    );
    std::fs::write(folder.join("mine.glsl"), shader).unwrap();
    let _busy: Vec<_> = (0..busy_processes).map(|_| Busy::start()).collect();
    assert!(relievo(folder, &format!("{BENCH} {name}.json")).status.success());
}

fn main() {
    if std::env::args().any(|word| word == "spin") {
        return spin();
    }
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let pairs = [
        ("the same shader, the second run busy", "idle", "busy"),
        ("the same shader, the first run busy", "busy", "idle"),
        ("twice the reads, the second run busy", "idle", "busy-double"),
        ("twice the reads, the first run busy", "busy", "idle-double"),
    ];
    let (mut alarms, mut verdicts) = ([0; 4], [0; 4]);
    for _ in 0..TRIALS {
        for (name, reads, busy) in
            [("idle", 6, 0), ("busy", 6, 2), ("busy-double", 12, 2), ("idle-double", 12, 0)]
        {
            bench(folder, name, reads, busy);
        }
        for (place, (_, before, after)) in pairs.iter().enumerate() {
            let output =
                relievo(folder, &format!("compare {before}.json {after}.json --fail-above 10"));
            let table = String::from_utf8_lossy(&output.stdout);
            eprintln!("{table}");
            alarms[place] += usize::from(!output.status.success());
            verdicts[place] += usize::from(table.contains("slower") || table.contains("faster"));
        }
    }
    for (place, (what, ..)) in pairs.iter().enumerate() {
        let (alarms, verdicts) = (alarms[place], verdicts[place]);
        println!("{what}: {alarms} alarms in {TRIALS}; a verdict other than a tie in {verdicts}");
    }
}
