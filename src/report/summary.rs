//! The sentences that end a run: what it assumed, what is fastest, and what to do about it.

use super::run_tables::{crossover, percent};
use super::wording::{LOOSE_TIE, MOST_LISTED, cost_words, is_undecided, more_rounds, names};
use super::{advice, pipelines, sweep};
use crate::measure::executed::EXACT_AND_MODELLED;
use crate::measure::ranking::{self, Slower, Standings};
use crate::measure::stats::Estimate;
use crate::measure::{CostSource, HeightScale, Interval, ModeResult, Run, Wins};

pub const CPU_NOTICE: &str = "This device is a CPU. Its times say nothing about any GPU.";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Caution,
    Fact,
    /// One entry of the list that the line before began.
    Item,
    Advice,
}

pub struct Line {
    pub kind: Kind,
    pub text: String,
}

/// The last line is always advice.
pub fn lines(run: &Run) -> Vec<Line> {
    let mut lines = Vec::new();
    let mut add = |kind, texts: Vec<String>| {
        lines.extend(texts.into_iter().map(|text| Line { kind, text }));
    };
    add(Kind::Caution, cautions(run));
    add(Kind::Fact, assumptions(run));
    for run in std::iter::once(run).chain(run.small_triangles.as_deref()) {
        let mut speed = speed(run).into_iter();
        add(Kind::Fact, speed.next().into_iter().collect());
        add(Kind::Item, speed.collect());
    }
    let resolved = run.crossovers.iter().filter(|found| found.derivative_wins != Wins::Unresolved);
    add(Kind::Fact, resolved.map(crossover).collect());
    add(Kind::Fact, run.pipeline_crossovers.iter().map(pipelines::sentence).collect());
    add(Kind::Fact, left_out(run));
    if run.results.iter().any(|result| result.pareto.is_some()) {
        add(Kind::Fact, advice::blind_spots(run));
        add(Kind::Advice, advice::for_each_group(run));
        add(Kind::Advice, Vec::from_iter(sweep::verdict(run)));
    } else {
        add(Kind::Advice, vec![advice_on_time(run)]);
    }
    lines
}

fn cautions(run: &Run) -> Vec<String> {
    let mut cautions = Vec::from_iter(run.device.is_cpu().then(|| CPU_NOTICE.to_owned()));
    if run.cost_source() == CostSource::Simulator {
        cautions.push(EXACT_AND_MODELLED.into());
    }
    cautions
        .extend(run.cut_short.then(|| "The run was cut short; this is what it had so far.".into()));
    cautions.extend(run.failures.iter().map(|failure| format!("The costs stand, but {failure}.")));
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

fn assumptions(run: &Run) -> Vec<String> {
    let mut lines = Vec::new();
    if let Some([width, height]) = run.raised_from {
        lines.push(format!(
            "At {width}x{height} the floor hid the shaders, so the picture was raised to {}x{}. \
             --size keeps a size.",
            run.size[0], run.size[1]
        ));
    }
    if let Some(HeightScale { least, most, given }) =
        run.scene.as_ref().and_then(|s| s.height_scale)
    {
        let scale = if least == most { format!("{least}") } else { format!("{least} to {most}") };
        let source =
            if given { "as given" } else { "unless you give your own with --height-scale" };
        lines.push(format!(
            "The height scale is taken as {scale} of the texture's width, {source}."
        ));
    }
    lines
}

/// The largest factor by which a mode could differ from the leader that it ties with.
fn looseness(tied: &[(&ModeResult, Estimate)]) -> f64 {
    tied.iter()
        .map(|(_, ratio)| ratio.interval.high.max(1.0 / ratio.interval.low))
        .fold(1.0, f64::max)
}

/// A sentence, then the entries of its list.
fn speed(run: &Run) -> Vec<String> {
    let sound = run.sound_results();
    let Some(standings) = ranking::standings(run, &sound) else { return Vec::new() };
    let Standings { leader, tied, slower } = &standings;
    let triangles = run.scene.as_ref().map_or(0, |scene| scene.triangles);
    let start = format!("On {triangles} triangles,");
    if is_undecided(run) {
        return vec![format!("{start} the rounds are too few to say which mode is faster.")];
    }
    let words = cost_words(run);
    let sentence = match (tied.as_slice(), slower.as_slice()) {
        ([], []) if let Some(executed) = &leader.executed => {
            let cycles = super::table::significant(executed.cycles_per_pixel.value);
            format!("{start} {} takes {cycles} cycles per pixel.", leader.name)
        }
        ([], []) => {
            let ms = super::table::significant(leader.median_ns.unwrap_or_default() / 1e6);
            format!("{start} {} takes {ms} ms a frame.", leader.name)
        }
        ([], _) => format!("{start} {} is fastest.", leader.name),
        _ => {
            let reach = looseness(tied);
            let all = names(&standings.not_slower(&sound), "and");
            let place = if slower.is_empty() { "" } else { " for fastest" };
            match reach > LOOSE_TIE {
                true => format!(
                    "{start} {} hides which of {all} is fastest: they could differ {reach:.2}-fold.",
                    words.uncertainty
                ),
                false => {
                    format!("{start} {all} tie{place}, to within {:.1}%.", (reach - 1.0) * 100.0)
                }
            }
        }
    };
    let item = |Slower { result, than, ratio }: &Slower| {
        let Interval { value, low, high } = ratio.interval;
        // Three decimals where two would print a difference as 1.00.
        let places = if low < 1.01 { 3 } else { 2 };
        let (name, than) = (&result.name, &than.name);
        format!(
            "{name} takes {value:.places$} times {} {than} ({low:.places$} to {high:.places$})",
            words.as_much_as
        )
    };
    let mut lines: Vec<_> =
        [sentence].into_iter().chain(slower.iter().take(MOST_LISTED).map(item)).collect();
    let unlisted = slower.len().saturating_sub(MOST_LISTED);
    lines.extend((unlisted > 0).then(|| format!("{unlisted} more are slower still")));
    lines
}

fn advice_on_time(run: &Run) -> String {
    let sound = run.sound_results();
    let candidates = ranking::candidates(&sound);
    match sound.len() {
        0 if !run.results.iter().any(ModeResult::is_broken) => {
            return "There is no mode to take: none could be measured.".into();
        }
        0 => return "There is no mode to take: fix the shader first.".into(),
        1 if run.results.iter().any(ModeResult::is_broken) => {
            return format!("Keep {} until the shader is fixed.", sound[0].name);
        }
        1 => return "To compare modes, give a list, such as --frame all or --parallax all.".into(),
        _ if is_undecided(run) => return format!("For a verdict, {}.", more_rounds(run)),
        _ => {}
    }
    let next = if sound
        .iter()
        .all(|result| sound.iter().filter(|other| other.group == result.group).count() == 1)
    {
        "They draw different pictures on purpose: --html puts those side by side."
    } else if run.cut_short || !run.failures.is_empty() {
        "A whole run with --error says what to ship."
    } else {
        "Add --error to see how wrong each is, and what to ship."
    };
    let mut fastest = ranking::likely_fastest(run, &candidates);
    let is_loose = |run: &Run, among: &[&ModeResult]| {
        ranking::standings(run, among)
            .is_some_and(|standings| looseness(&standings.tied) > LOOSE_TIE)
    };
    let mut loose = is_loose(run, &candidates);
    if let Some(small) = run.small_triangles.as_deref().filter(|small| !is_undecided(small)) {
        let also = ranking::likely_fastest(small, &small.sound_results());
        loose |= is_loose(small, &small.sound_results());
        let mut both = fastest.clone();
        both.retain(|result| also.iter().any(|twin| twin.name == result.name));
        if both.is_empty() {
            let (large, small) = (names(&fastest, "or"), names(&also, "or"));
            return format!(
                "For speed alone, take {large} for large triangles and {small} for small. {next}"
            );
        }
        fastest = both;
    }
    let doubt = if loose {
        format!(" The intervals are wide, so to be sure, {}.", more_rounds(run))
    } else {
        String::new()
    };
    if fastest.len() == sound.len() {
        return format!(
            "No difference in {} was shown between these modes.{doubt} {next}",
            cost_words(run).noun
        );
    }
    format!("For speed alone, take {}.{doubt} {next}", names(&fastest, "or"))
}

fn left_out(run: &Run) -> Vec<String> {
    let sound = run.sound_results();
    let is_left_out = run.choice.is_none() && ranking::candidates(&sound).len() < sound.len();
    Vec::from_iter(
        is_left_out
            .then(|| "--frame none is wrong on purpose, and is left out of the advice.".into()),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::Verdict;
    use crate::measure::ranking::tests::run_of;

    fn said(run: &Run) -> Vec<String> {
        lines(run).into_iter().map(|line| line.text).collect()
    }

    const ROWS: [(&str, f64, f64, f64); 4] = [
        ("flat", 1.0, 9.0, 5.0),
        ("twin", 1.0, 9.0, 5.0),
        ("cone", 2.0, 0.9, 0.1),
        ("exact", 4.0, 0.7, 0.0),
    ];

    #[test]
    fn it_names_ties_and_ratios_and_ends_in_advice() {
        let mut run = run_of(&ROWS, 40);
        let lines = said(&run);
        assert!(lines[0].contains("flat and twin tie for fastest"), "{lines:?}");
        assert!(
            lines[1].starts_with("cone takes 2.00 times") && lines[2].starts_with("exact takes")
        );
        assert!(lines[3].starts_with("For speed alone, take flat or twin."));

        ranking::add(&mut run, None);
        let advice = said(&run).pop().unwrap();
        let parts = ["Ship cone.", "which is exact at 0.0140", "flat would save 50%"];
        assert!(parts.iter().all(|part| advice.contains(part)), "{advice}");
    }

    #[test]
    fn small_triangles_break_a_tie() {
        let mut run = run_of(&[("a", 1.0, 1.0, 0.0), ("b", 1.0, 1.0, 0.0)], 40);
        assert!(said(&run).pop().unwrap().starts_with("No difference in time"));
        run.small_triangles =
            Some(run_of(&[("a", 1.3, 0.0, 0.0), ("b", 1.0, 0.0, 0.0)], 40).into());
        assert!(said(&run).pop().unwrap().starts_with("For speed alone, take b."));
        ranking::add(&mut run, None);
        assert!(said(&run).pop().unwrap().starts_with("Ship b."));
    }

    #[test]
    fn frame_none_is_not_advised_and_no_sentence_denies_it() {
        let mut run = run_of(&[("none", 1.0, 1.0, 0.0), ("vertex", 2.0, 1.0, 0.0)], 40);
        run.results[0].mode.insert("frame".into(), "none".into());
        assert!(said(&run).pop().unwrap().starts_with("For speed alone, take vertex."));
        ranking::add(&mut run, None);
        let text = said(&run).join(" ");
        assert!(
            text.contains("wrong on purpose") && text.ends_with("the only candidate in this run."),
            "{text}"
        );
    }

    #[test]
    fn noise_is_not_called_a_tie() {
        let mut run = run_of(&[("dear", 2.0, 1.0, 0.0), ("cheap", 1.0, 1.0, 0.0)], 12);
        run.results[1].samples_ns[..4].fill(3.0);
        ranking::add(&mut run, None);
        let text = said(&run).join(" ");
        assert!(
            ["the noise hides", "Ship cheap", "--rounds 36"].iter().all(|part| text.contains(part)),
            "{text}"
        );
        assert!(!text.contains(" tie"), "{text}");
    }

    #[test]
    fn too_few_rounds_claim_nothing_about_time() {
        let mut run = run_of(&ROWS, 3);
        run.results[1].verdict = Some(Verdict::Undecided);
        ranking::add(&mut run, None);
        let text = said(&run).join(" ");
        assert!(text.contains("too few") && text.contains("--rounds 12"), "{text}");
        assert!(["fastest", "Ship", "times as long"].iter().all(|claim| !text.contains(claim)));
    }
}
