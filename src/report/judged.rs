//! The judged views, as a table and as phrases.

use super::run_tables::short_names;
use super::table::{Cell, Table};
use super::wording::list;
use crate::measure::standard::{Criterion, Flaw};
use crate::measure::{JudgedView, ModeResult, Run, ViewKind};

/// A few words for a table.
pub fn view_label(view: &JudgedView) -> String {
    match view.kind {
        ViewKind::Camera => "your camera".into(),
        ViewKind::HeadOn => "head on".into(),
        ViewKind::Grazing => "grazing".into(),
        ViewKind::Distant => "distant".into(),
        ViewKind::Sweep => format!("{:.0} deg, {}x", view.angle_deg, view.distance),
    }
}

/// Such as "in the grazing view".
pub fn in_view(view: &JudgedView) -> String {
    match view.kind {
        ViewKind::Camera => "from your camera".into(),
        ViewKind::HeadOn => "in the head-on view".into(),
        ViewKind::Grazing => "in the grazing view".into(),
        ViewKind::Distant => "in the distant view".into(),
        ViewKind::Sweep => {
            format!("at {:.0} degrees and {}x the distance", view.angle_deg, view.distance)
        }
    }
}

/// Such as "all 4 views".
pub fn view_count(run: &Run) -> String {
    match run.judged_views.len() {
        1 => "the judged view".into(),
        2 => "both views".into(),
        count => format!("all {count} views"),
    }
}

/// Such as "is 9.1 pixels off in the grazing view (limit 2)".
pub fn describe_flaw(Flaw { view, criterion, error }: Flaw) -> String {
    let what = match criterion {
        Criterion::Offset => format!("is {error:.2} pixels off"),
        Criterion::Swim => format!("swims {error:.2} pixels per degree"),
        Criterion::Shading => format!("has normals {error:.2} degrees off"),
    };
    format!("{what} {} (limit {})", in_view(&view), criterion.limit())
}

/// Whether the scene has a height map, but the mode's ground truth is the undisplaced mesh.
pub fn ignores_height(run: &Run, result: &ModeResult) -> bool {
    let has_height = run.scene.as_ref().is_some_and(|scene| scene.height_scale.is_some());
    has_height && result.typed_mode().blends_several_uvs()
}

/// Each mode's worst errors over the views.
pub fn table(run: &Run) -> Table {
    let judged: Vec<_> =
        run.results.iter().filter(|result| !result.view_errors.is_empty()).collect();
    let worst = |result: &ModeResult, criterion| {
        if criterion != Criterion::Shading && ignores_height(run, result) {
            return Some(Cell::text("-"));
        }
        Some(Cell::fixed(run.worst_flaw(result, &[criterion])?.error, 2))
    };
    let worst_view =
        |result: &ModeResult| Some(Cell::text(view_label(&run.main_flaw(result)?.view)));
    let verdict = |result: &ModeResult| match run.is_acceptable(result) {
        true => "yes",
        false if result.is_broken() => "broken",
        false => "no",
    };
    let table = Table::new(
        &judged,
        &[
            ("mode", &|result| Some(Cell::text(&result.name))),
            ("offset px", &|result| worst(result, Criterion::Offset)),
            ("swim px/deg", &|result| worst(result, Criterion::Swim)),
            ("shading deg", &|result| worst(result, Criterion::Shading)),
            ("worst view", &|result| worst_view(result)),
            ("looks right", &|result| Some(Cell::text(verdict(result)))),
        ],
    );
    Table { short_names: short_names(judged), ..table }
}

/// The sentences under [`table`].
pub fn note(run: &Run) -> String {
    let describe = |view: &JudgedView| match view.kind {
        ViewKind::Grazing => format!("grazing ({:.0} degrees)", view.angle_deg),
        ViewKind::Distant => format!("distant ({}x)", view.distance),
        ViewKind::Sweep => "the sweep".into(),
        _ => view_label(view),
    };
    let mut views: Vec<_> = run.judged_views.iter().map(describe).collect();
    views.dedup();
    let [offset, swim, shading] = Criterion::ALL.map(Criterion::limit);
    format!(
        "Each figure is the 95th percentile in the worst of these views: {}.\nA mode looks right \
         if its texture is within {offset} pixels of its true position, swims by at most {swim} \
         pixel per degree of camera motion, and has normals within {shading} degrees.",
        list(views, "and")
    )
}
