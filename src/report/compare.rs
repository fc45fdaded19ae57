//! Runs side by side, each held against the first.

use std::fmt::Write;

use super::table::{Cell, Table};
use super::text;
use crate::measure::{Interval, ModeResult, Run, Verdict, stats};

pub struct Named {
    pub name: String,
    pub run: Run,
}

pub struct Change {
    pub mode: String,
    pub file: String,
    pub ratio: Interval,
}

pub struct Comparison {
    pub text: String,
    pub warnings: Vec<String>,
    /// For each mode that a later run shares with the first.
    pub changes: Vec<Change>,
}

impl Change {
    /// Slower by more than `percent`, and by more than chance.
    pub fn exceeds(&self, percent: f64) -> bool {
        self.ratio.verdict() == Verdict::Slower && self.ratio.value > 1.0 + percent / 100.0
    }
}

/// What is compared: times, or else the fragment shader's instructions.
struct Figure {
    samples: Vec<f64>,
    unit: &'static str,
}

fn figure(result: &ModeResult) -> Option<Figure> {
    let times = if result.samples_ns.is_empty() {
        Vec::from_iter(result.median_ns)
    } else {
        result.samples_ns.clone()
    };
    if !times.is_empty() && times.iter().all(|&ns| ns > 0.0) {
        return Some(Figure { samples: times.iter().map(|ns| ns / 1e6).collect(), unit: "ms" });
    }
    let count = result.statistic("fragment", "instructions").filter(|&count| count > 0.0)?;
    Some(Figure { samples: vec![count], unit: "instr." })
}

/// A file from another release may have more or fewer flags, so only those in both count.
fn same_mode(a: &ModeResult, b: &ModeResult) -> bool {
    match a.mode.is_empty() || b.mode.is_empty() {
        true => a.name == b.name,
        false => {
            a.mode.iter().all(|(flag, value)| b.mode.get(flag).is_none_or(|other| other == value))
        }
    }
}

fn differences(first: &Named, other: &Named) -> Vec<String> {
    let (a, b) = (&first.run, &other.run);
    let mut what = Vec::new();
    if a.size != b.size {
        what.push("size");
    }
    if let (Some(a), Some(b)) = (&a.scene, &b.scene) {
        let close = |a: &[f64], b: &[f64]| {
            a.iter().zip(b).all(|(a, b)| (a - b).abs() <= 1e-9 * a.abs().max(b.abs()))
        };
        if a.content != b.content
            || a.triangles != b.triangles
            || (a.content.is_empty() && a.name != b.name)
        {
            what.push("model, maps or parameters");
        }
        if !(close(&a.eye, &b.eye) && close(&a.target, &b.target) && a.fov == b.fov) {
            what.push("camera");
        }
    }
    what.iter()
        .map(|what| format!("the scenes of {} and {} differ in {what}", first.name, other.name))
        .collect()
}

pub fn compare(runs: &[Named]) -> Comparison {
    let label = |place: usize| {
        if place < 26 {
            char::from(b'A' + place as u8).to_string()
        } else {
            format!("#{}", place + 1)
        }
    };
    // Each row holds one mode's result from each run. A repeated mode takes a row each time.
    let mut rows: Vec<Vec<Option<&ModeResult>>> = Vec::new();
    for (place, named) in runs.iter().enumerate() {
        for result in &named.run.results {
            let free = |row: &Vec<Option<&ModeResult>>| {
                row[place].is_none() && row.iter().flatten().all(|other| same_mode(other, result))
            };
            let row = rows.iter().position(free).unwrap_or(rows.len());
            rows.resize(rows.len().max(row + 1), vec![None; runs.len()]);
            rows[row][place] = Some(result);
        }
    }

    let mut table = Table { headers: vec!["mode".into()], rows: Vec::new() };
    for place in 0..runs.len() {
        table.headers.push(label(place));
        if place > 0 {
            table.headers.extend([
                format!("{}/A", label(place)),
                "95% interval".into(),
                "verdict".into(),
            ]);
        }
    }
    let mut changes = Vec::new();
    for row in &rows {
        let mode =
            row.iter().flatten().next().map(|result| result.name.clone()).unwrap_or_default();
        let figures: Vec<_> = row.iter().map(|result| result.and_then(figure)).collect();
        let mut cells = vec![Cell::text(&mode)];
        for (place, figure) in figures.iter().enumerate() {
            cells.push(figure.as_ref().map_or(Cell::text("-"), |figure| {
                let cell = Cell::significant(stats::median(&figure.samples));
                Cell { text: format!("{} {}", cell.text, figure.unit), ..cell }
            }));
            match (&figures[0], figure) {
                _ if place == 0 => {}
                (Some(first), Some(figure)) if first.unit == figure.unit => {
                    let ratio = stats::unpaired_ratio(&figure.samples, &first.samples);
                    cells.extend([
                        Cell::fixed(ratio.value, 3),
                        text::range(ratio),
                        Cell::text(text::verdict(ratio.verdict())),
                    ]);
                    changes.push(Change {
                        mode: mode.clone(),
                        file: runs[place].name.clone(),
                        ratio,
                    });
                }
                _ => cells.extend(vec![Cell::default(); 3]),
            }
        }
        table.rows.push(cells);
    }

    let mut text = String::new();
    for (place, Named { name, run }) in runs.iter().enumerate() {
        let _ = writeln!(
            text,
            "{}: {name}: {}; {}",
            label(place),
            text::device(&run.device),
            text::scene(run)
        );
    }
    let _ = write!(text, "\n{table}");
    for (place, _) in runs.iter().enumerate().filter(|(_, named)| named.run.device.is_cpu()) {
        let _ = write!(text, "\n{}: {}", label(place), text::CPU_NOTICE);
    }
    let warnings = runs.iter().skip(1).flat_map(|other| differences(&runs[0], other)).collect();
    Comparison { text: text.trim_end().to_owned() + "\n", warnings, changes }
}
