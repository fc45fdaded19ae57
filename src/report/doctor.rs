//! The findings of `relievo doctor`, for the terminal.

use super::summary::CPU_NOTICE;
use super::table::{Cell, Table, Width, wrap};
use super::{run_tables, wording};
use crate::measure::doctor::{Checkup, ModelComparison, Status};

pub fn text(checkup: &Checkup, width: Width) -> String {
    let mut text = wrap(&format!("Device: {}", wording::device(&checkup.device)), 8, width) + "\n";
    for check in &checkup.checks {
        let status = match check.status {
            Status::Passed => "ok",
            Status::Failed => "FAILED",
            Status::Skipped => "skipped",
        };
        text += &wrap(&format!("{status:<8}{:<26}{}", check.name, check.detail), 8, width);
    }
    if let Some(model) = &checkup.model {
        text += &format!("\n{}\n", ratios(model).text(width));
        let mut note = format!(
            "Each is a ratio to the first mode. The model is of {}, \
             and a difference is not a failure. ",
            model.chip
        );
        note += match checkup.device.is_cpu() {
            true => CPU_NOTICE,
            false => "No GPU has confirmed the model yet, so please share the file.",
        };
        text += &wrap(&note, 0, width);
    }
    text
}

fn ratios(model: &ModelComparison) -> Table {
    Table::new(
        &model.ratios,
        &[
            ("mode", &|pair| Some(Cell::text(&pair.mode))),
            ("measured", &|pair| Some(Cell::fixed(pair.measured.value, 3))),
            ("95% interval", &|pair| Some(run_tables::range(pair.measured))),
            ("modelled", &|pair| Some(Cell::fixed(pair.modelled.value, 3))),
            ("model's range", &|pair| Some(run_tables::range(pair.modelled))),
        ],
    )
}
