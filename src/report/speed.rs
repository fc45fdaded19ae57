//! Sentences on which modes are fastest, and by how much.

use super::table::significant;
use super::wording::{LOOSE_TIE, MAX_LISTED, cost_words, names};
use crate::measure::ranking::{self, Slower};
use crate::measure::{Interval, ModeResult, Run};

/// The largest factor by which a mode could differ from the leader that it ties with.
pub fn looseness(run: &Run, among: &[&ModeResult]) -> f64 {
    let tied = ranking::standings(run, among).map(|standings| standings.tied).unwrap_or_default();
    let factors = tied.iter().map(|(_, ratio)| ratio.interval.high.max(1.0 / ratio.interval.low));
    factors.fold(1.0, f64::max)
}

/// Says why modes tie, if they take little longer than the fixed overhead.
pub fn hidden_by_output(run: &Run) -> Option<String> {
    /// From this share of the cheapest frame on, the fixed overhead is taken to limit the frame.
    const LIMITING_SHARE: f64 = 0.75;
    let has_tie = !ranking::standings(run, &run.valid_results())?.tied.is_empty();
    let is_hidden = has_tie && !run.is_undecided() && run.overhead_share()? > LIMITING_SHARE;
    // With ballast, the overhead pass is a heavy shader too.
    (is_hidden && run.ballast == 0).then(|| {
        "The fastest modes tie because writing the pixels takes longer than their shaders. \
         --ballast 200 times them in a heavier shader."
            .into()
    })
}

/// Such as "On 128 triangles".
pub fn on_triangles(run: &Run) -> String {
    if let Some(pixels) = run.pixels_per_triangle {
        return format!("At {pixels:.1} pixels per triangle");
    }
    format!("On {} triangles", run.scene.as_ref().map_or(0, |scene| scene.triangles))
}

/// Names the fastest modes. Returns `None` if no mode has a cost.
pub fn headline(run: &Run) -> Option<String> {
    let valid = run.valid_results();
    let standings = ranking::standings(run, &valid)?;
    let leader = standings.leader;
    let finding = if run.is_undecided() {
        "the rounds are too few to say which mode is faster".to_owned()
    } else if valid.len() == 1 {
        format!("{} takes {}", leader.name, cost(leader))
    } else if standings.tied.is_empty() {
        format!("{} is fastest", leader.name)
    } else {
        let factor = looseness(run, &valid);
        let tied = names(&standings.not_slower(&valid), "and");
        let for_fastest = if standings.slower.is_empty() { "" } else { " for fastest" };
        if factor > LOOSE_TIE {
            let uncertainty = cost_words(run).uncertainty;
            format!(
                "{uncertainty} hides which of {tied} is fastest: they could differ {factor:.2}-fold"
            )
        } else {
            format!("{tied} tie{for_fastest}, to within {:.1}%", (factor - 1.0) * 100.0)
        }
    };
    Some(format!("{}, {finding}.", on_triangles(run)))
}

fn cost(result: &ModeResult) -> String {
    match &result.executed {
        Some(executed) => {
            format!("{} cycles per pixel", significant(executed.cycles_per_pixel.value))
        }
        None => format!("{} ms per frame", significant(result.median_ns.unwrap_or_default() / 1e6)),
    }
}

/// Such as "takes 1.13 times as long as X (1.08 to 1.20)".
pub fn takes_times(run: &Run, Interval { value, low, high }: Interval, than: &str) -> String {
    // Three decimals where two would print a difference as 1.00.
    let decimals = if low < 1.01 { 3 } else { 2 };
    let as_much_as = cost_words(run).as_much_as;
    format!(
        "takes {value:.decimals$} times {as_much_as} {than} ({low:.decimals$} to {high:.decimals$})"
    )
}

/// One entry for each mode that is shown to be slower than another.
pub fn slower_modes(run: &Run) -> Vec<String> {
    if run.is_undecided() {
        return Vec::new();
    }
    let Some(standings) = ranking::standings(run, &run.valid_results()) else { return Vec::new() };
    let mut entries = Vec::new();
    for Slower { result, than, ratio } in standings.slower.iter().take(MAX_LISTED) {
        entries.push(format!("{} {}", result.name, takes_times(run, ratio.interval, &than.name)));
    }
    if standings.slower.len() > MAX_LISTED {
        entries.push(format!("{} more are slower still", standings.slower.len() - MAX_LISTED));
    }
    entries
}
