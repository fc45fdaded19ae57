//! The summary: at most six lines that say what to use, why, and what to run next.

use super::line::{Kind, Line};
use super::wording::{LOOSE_TIE, cost_words, more_rounds, names};
use super::{advice, speed};
use crate::measure::recommendation::Advice;
use crate::measure::{CostSource, HeightScale, ModeResult, Run, ranking};

pub const CPU_NOTICE: &str = "This device is a CPU. Its times say nothing about any GPU.";
const MAX_LINES: usize = 6;

/// The commands that the summary may suggest.
#[derive(Default)]
pub struct Commands {
    /// For the mode that is recommended, if one is.
    pub export: Option<String>,
    /// For the same scene and modes.
    pub simulate: String,
}

pub fn lines(run: &Run, commands: &Commands) -> Vec<Line> {
    let advice = Advice::of_baseline(run);
    let mut lines = match &advice {
        Some(advice) => advice::lines(run, advice),
        None => without_errors(run),
    };

    // These are kept whatever else has to go.
    let mut last = Vec::new();
    if let Some(trouble) = trouble(run) {
        last.push(Line::new(Kind::Caution, trouble));
    }
    if let Some(basis) = basis(run) {
        last.push(Line::new(Kind::Caution, basis));
    }
    let has_choice = match &advice {
        Some(advice) => !advice.acceptable.is_empty(),
        None => run.valid_results().len() > 1,
    };
    if run.device.is_cpu() && has_choice {
        last.push(Line::new(Kind::Command, format!("For costs on a GPU: {}", commands.simulate)));
    }
    if let Some(export) = &commands.export {
        last.push(Line::new(Kind::Command, format!("To export the recommended mode: {export}")));
    }
    lines.truncate(MAX_LINES - last.len());
    lines.extend(last);
    lines
}

/// What went wrong in the run, in brief. The details say more.
fn trouble(run: &Run) -> Option<String> {
    let mut sentences = Vec::new();
    if run.cut_short {
        sentences.push("The run was cut short.".to_owned());
    }
    if !run.failures.is_empty() {
        sentences.push("A step of the run failed.".to_owned());
    }
    let broken: Vec<_> = run.results.iter().filter(|result| result.is_broken()).collect();
    if !broken.is_empty() {
        sentences.push(format!("Not ranked, for invalid pixels: {}.", names(&broken, "and")));
    }
    (!sentences.is_empty()).then(|| sentences.join(" "))
}

/// What the costs are, and the height scale that everything rests on.
fn basis(run: &Run) -> Option<String> {
    let mut sentences = Vec::new();
    if run.device.is_cpu() {
        sentences.push(CPU_NOTICE.to_owned());
    } else if run.cost_source() == CostSource::Simulator {
        sentences.push(format!("Cycles are a model of {}, not a measurement.", run.chip));
    }
    if let Some(scale) = run.scene.as_ref().and_then(|scene| scene.height_scale) {
        sentences.push(height_scale(scale));
    }
    (!sentences.is_empty()).then(|| sentences.join(" "))
}

fn height_scale(scale: HeightScale) -> String {
    let HeightScale { least: min, most: max, given, guessed, fit_correlation } = scale;
    let scale = if min == max { format!("{min}") } else { format!("{min} to {max}") };
    let source = match fit_correlation {
        _ if given => "as given",
        _ if guessed => "a guess: set yours with --height-scale",
        Some(_) => "fitted to the normal map",
        None => "as the material states",
    };
    format!("The height scale is {scale}, {source}.")
}

fn without_errors(run: &Run) -> Vec<Line> {
    let mut lines = Vec::new();
    for table in std::iter::once(run).chain(run.small_triangles.as_deref()) {
        if let Some(headline) = speed::headline(table) {
            lines.push(Line::new(Kind::Fact, headline));
        }
    }
    lines.push(Line::new(Kind::Answer, advice_on_cost(run)));
    if let Some(text) = speed::hidden_by_output(run) {
        lines.push(Line::new(Kind::Fact, text));
    }
    lines
}

fn advice_on_cost(run: &Run) -> String {
    let valid = run.valid_results();
    let any_is_broken = run.results.iter().any(ModeResult::is_broken);
    match valid[..] {
        [] if any_is_broken => return "There is no mode to use: fix the shader first.".into(),
        [] => return "There is no mode to use: none could be measured.".into(),
        [only] if any_is_broken => return format!("Keep {} until the shader is fixed.", only.name),
        [_] => {
            return "To compare modes, give a list, such as --frame all or --parallax all.".into();
        }
        _ if run.is_undecided() => return format!("For a verdict, {}.", more_rounds(run)),
        _ => {}
    }

    let is_alone_in_group = |result: &&ModeResult| {
        valid.iter().filter(|other| other.group == result.group).count() == 1
    };
    let next_step = if valid.iter().all(is_alone_in_group) {
        "These modes draw different images on purpose: --html puts them side by side."
    } else if run.cut_short || !run.failures.is_empty() {
        "A complete run with --error recommends a mode."
    } else {
        "Add --error to see which modes look right."
    };
    if run.device.is_cpu() {
        return next_step.into();
    }
    format!("{} {next_step}", fastest_modes(run, &valid))
}

/// Names the modes that are fastest in every table.
fn fastest_modes(run: &Run, valid: &[&ModeResult]) -> String {
    let candidates = ranking::candidates(valid);
    let mut fastest = ranking::likely_fastest(run, &candidates);
    let mut is_loose = speed::looseness(run, &candidates) > LOOSE_TIE;
    if let Some(small) = run.small_triangles.as_deref().filter(|small| !small.is_undecided()) {
        let on_small = ranking::likely_fastest(small, &small.valid_results());
        is_loose |= speed::looseness(small, &small.valid_results()) > LOOSE_TIE;
        let mut on_both = fastest.clone();
        on_both.retain(|result| on_small.iter().any(|twin| twin.name == result.name));
        if on_both.is_empty() {
            let large = names(&fastest, "or");
            let small = names(&on_small, "or");
            return format!(
                "For speed alone, use {large} for large triangles and {small} for small."
            );
        }
        fastest = on_both;
    }

    let mut text = if fastest.len() == valid.len() {
        format!("No difference in {} was shown between these modes.", cost_words(run).noun)
    } else {
        format!("For speed alone, use {}.", names(&fastest, "or"))
    };
    if is_loose {
        text += &format!(" The intervals are wide, so to be sure, {}.", more_rounds(run));
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::ranking::tests::run_of;
    use crate::measure::{Verdict, recommendation};

    fn said(run: &Run) -> Vec<String> {
        let commands =
            Commands { export: Some("relievo export".into()), simulate: "relievo simulate".into() };
        let lines = lines(run, &commands);
        assert!(lines.len() <= MAX_LINES);
        lines.into_iter().map(|line| line.text).collect()
    }

    fn judged(mut run: Run) -> Run {
        recommendation::add(&mut run);
        run
    }

    const ROWS: [(&str, f64, f64, f64); 4] = [
        ("none", 1.0, 1.0, 5.0),
        ("single", 1.0, 1.0, 4.0),
        ("cone", 2.0, 0.9, 0.1),
        ("reference", 4.0, 0.7, 0.0),
    ];

    #[test]
    fn without_errors_it_names_ties_and_the_fastest() {
        let lines = said(&run_of(&ROWS, 40));
        assert!(lines[0].contains("none and single tie for fastest"), "{lines:?}");
        assert!(lines[1].starts_with("For speed alone, use none or single."));
    }

    #[test]
    fn it_says_what_to_use_why_and_what_the_next_best_costs() {
        let lines = said(&judged(run_of(&ROWS, 40)));
        assert!(lines[0].starts_with("Use cone: "), "{lines:?}");
        assert!(lines[2].contains("would save 50%") && lines[2].contains("in the grazing view"));
        assert!(lines[3].starts_with("The next best, reference, takes 2.0"), "{lines:?}");
        assert_eq!(lines[4], "To export the recommended mode: relievo export");
    }

    #[test]
    fn a_cpu_gives_no_advice_on_speed() {
        let mut run = run_of(&ROWS, 40);
        run.device.kind = "cpu".into();
        for text in [said(&run).join(" "), said(&judged(run)).join(" ")] {
            assert!(text.contains("relievo simulate") && text.contains(CPU_NOTICE), "{text}");
            assert!(
                ["Use ", "For speed", "save"].iter().all(|claim| !text.contains(claim)),
                "{text}"
            );
        }
    }

    #[test]
    fn if_nothing_looks_right_it_says_what_to_try() {
        let text = said(&judged(run_of(&ROWS[..2], 40))).join(" ");
        assert!(text.starts_with("No mode looks right") && text.contains("fast-cone"), "{text}");
    }

    #[test]
    fn a_tie_at_the_fixed_overhead_is_explained() {
        let mut run = run_of(&ROWS, 40);
        run.results[0].median_ns = Some(1.0);
        for (overhead_ns, is_explained) in [(0.95, true), (0.3, false)] {
            run.floor_ns = Some(overhead_ns);
            assert_eq!(said(&run).join(" ").contains("--ballast"), is_explained);
        }
    }

    #[test]
    fn small_triangles_break_a_tie() {
        let mut run = run_of(&[("a", 1.0, 1.0, 0.0), ("b", 1.0, 1.0, 0.0)], 40);
        assert!(said(&run)[1].starts_with("No difference in time"));
        let small = run_of(&[("a", 1.3, 0.0, 0.0), ("b", 1.0, 0.0, 0.0)], 40);
        run.small_triangles = Some(small.into());
        assert!(said(&run)[2].starts_with("For speed alone, use b."));
    }

    #[test]
    fn frame_none_is_never_advised() {
        let mut run = run_of(&[("flat", 1.0, 1.0, 0.0), ("vertex", 2.0, 1.0, 0.0)], 40);
        run.results[0].mode.insert("frame".into(), "none".into());
        assert!(said(&run)[1].starts_with("For speed alone, use vertex."));
        assert!(said(&judged(run))[0].starts_with("Use vertex: "));
    }

    #[test]
    fn noise_is_not_called_a_tie() {
        let mut run = run_of(&[("costly", 2.0, 1.0, 0.0), ("cheap", 1.0, 1.0, 0.0)], 12);
        run.results[1].samples_ns[..4].fill(3.0);
        assert!(said(&run)[0].contains("the noise hides"));
        let text = said(&judged(run)).join(" ");
        assert!(text.contains("Use cheap") && text.contains("--rounds 36"), "{text}");
        assert!(!text.contains(" tie"), "{text}");
    }

    #[test]
    fn too_few_rounds_claim_nothing_about_time() {
        let mut run = run_of(&ROWS, 3);
        run.results[1].verdict = Some(Verdict::Undecided);
        let text = said(&judged(run)).join(" ");
        assert!(text.contains("too few") && text.contains("--rounds 12"), "{text}");
        assert!(["fastest", "Use ", "times as long"].iter().all(|claim| !text.contains(claim)));
    }
}
