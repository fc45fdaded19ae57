//! The findings that are not the answer: they stand between the tables and the summary.

use super::line::{Kind, Line};
use super::run_tables::{crossover, percent};
use super::{advice, pipelines, speed, sweep};
use crate::measure::executed::EXACT_AND_MODELLED;
use crate::measure::{CostSource, ModeResult, Run, Wins, ranking};
use crate::mode::{Projection, Shadow};

/// A silhouette error above this share of the covered pixels is worth a sentence.
const VISIBLE_SILHOUETTE_SHARE: f64 = 0.01;

pub fn lines(run: &Run) -> Vec<Line> {
    let mut lines = Vec::new();
    let mut add = |kind: Kind, texts: Vec<String>| {
        lines.extend(texts.into_iter().map(|text| Line::new(kind, text)));
    };
    add(Kind::Caution, cautions(run));
    for table in std::iter::once(run).chain(run.small_triangles.as_deref()) {
        let slower = speed::slower_modes(table);
        // Without a recommendation, the headline is in the summary.
        if run.recommendation.is_some() {
            add(Kind::Fact, speed::headline(table).into_iter().collect());
        } else if !slower.is_empty() {
            add(Kind::Fact, vec![format!("{}:", speed::on_triangles(table))]);
        }
        add(Kind::Item, slower);
    }
    let resolved = run.crossovers.iter().filter(|found| found.derivative_wins != Wins::Unresolved);
    add(Kind::Fact, resolved.map(crossover).collect());
    add(Kind::Fact, run.pipeline_crossovers.iter().map(pipelines::sentence).collect());
    if run.recommendation.is_some() {
        add(Kind::Fact, speed::hidden_by_output(run).into_iter().collect());
    }
    add(Kind::Fact, blind_spots(run));
    add(Kind::Fact, advice::for_further_groups(run));
    add(Kind::Fact, sweep::verdict(run));
    lines
}

fn cautions(run: &Run) -> Vec<String> {
    let mut cautions = Vec::new();
    if run.cost_source() == CostSource::Simulator {
        cautions.push(EXACT_AND_MODELLED.into());
    }
    if let Some([width, height]) = run.raised_from {
        let [raised_width, raised_height] = run.size;
        cautions.push(format!(
            "Fixed overhead dominated at {width}x{height}, so the resolution was raised to \
             {raised_width}x{raised_height}. Pass --size to prevent this."
        ));
    }
    for failure in &run.failures {
        cautions.push(format!("The costs are valid, but {failure}."));
    }
    for result in run.results.iter().filter(|result| result.is_broken()) {
        cautions.push(format!(
            "{} is broken, and is not ranked: on {}% of its pixels it discards, or gives a value \
             that is not finite or a normal that is not of unit length.",
            result.name,
            percent(result.invalid_share.unwrap_or_default())
        ));
    }
    cautions
}

/// What the errors and the advice leave out, where that could mislead.
fn blind_spots(run: &Run) -> Vec<String> {
    let mut spots = Vec::new();
    let valid = run.valid_results();
    if run.choice.is_none() && ranking::candidates(&valid).len() < valid.len() {
        spots.push("--frame none is wrong on purpose, and is left out of the advice.");
    }

    let measured = run.groups().concat();
    let modes: Vec<_> = measured.iter().map(|result| result.typed_mode()).collect();
    let Some(first) = modes.first() else { return spots.into_iter().map(Into::into).collect() };
    let scene = run.scene.clone().unwrap_or_default();
    if modes.iter().any(|mode| mode.projection == Projection::Biplanar) {
        spots.push(
            "The ground truth blends three planes, so biplanar's error is its difference from \
             triplanar, which need not look worse.",
        );
    }
    if scene.flat && modes.iter().any(|mode| mode.frame != first.frame) {
        spots.push(
            "This surface is flat, and tangent frames differ most on curved ones: try torus, or \
             your model.",
        );
    }
    let has_no_shadows = modes.iter().all(|mode| mode.shadow == Shadow::None);
    let is_displaced = modes.iter().any(|mode| !mode.blends_several_uvs());
    if scene.height_scale.is_some() && is_displaced && has_no_shadows {
        spots.push(
            "The ground truth has self-shadowing and no mode here does, which is part of every \
             FLIP: --shadow all shows how much.",
        );
    }
    let misses_silhouette = |result: &&ModeResult| {
        let share = result.error.and_then(|error| error.outline_share);
        run.is_acceptable(result) && share > Some(VISIBLE_SILHOUETTE_SHARE)
    };
    if measured.iter().any(misses_silhouette) {
        spots.push(
            "The standard does not judge silhouettes. Only --parallax shell and real geometry \
             change them.",
        );
    }
    spots.into_iter().map(Into::into).collect()
}
