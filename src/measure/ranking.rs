//! Which modes are faster or better than which. Costs are only ever compared by their ratios, so a
//! ranking never claims more than the ratios' intervals do.

use super::options::ErrorBudget;
use super::result::{Accuracy, Cheapest, ModeResult, Run, Verdict};
use super::stats::Estimate;
use crate::mode::Frame;

/// A tie counts as "no slower" only if its interval rules out being slower by more than this.
const CLOSE_TIE: f64 = 1.05;
/// An image looks about as good as the best if its FLIP, per covered pixel, is higher by no more
/// than this.
const FLIP_STEP: f64 = 0.01;
/// A scene that covers less of the image counts as covering this much, since a fault on a small
/// or distant thing is hard to see.
const MIN_COVERAGE: f64 = 0.2;

/// Some modes in order of speed.
pub struct Standings<'a> {
    pub leader: &'a ModeResult,
    /// The others that nothing is shown to beat, each with its cost relative to the leader's.
    pub tied: Vec<(&'a ModeResult, Estimate)>,
    /// The rest, the fastest first.
    pub slower: Vec<Slower<'a>>,
}

impl<'a> Standings<'a> {
    /// The leader and those that tie with it, in the order of `among`, which these were made from.
    pub fn not_slower(&self, among: &[&'a ModeResult]) -> Vec<&'a ModeResult> {
        let is_slower = |result| self.slower.iter().any(|other| std::ptr::eq(other.result, result));
        among.iter().copied().filter(|&result| !is_slower(result)).collect()
    }
}

pub struct Slower<'a> {
    pub result: &'a ModeResult,
    /// The leader, or else the fastest mode that is shown to beat it.
    pub than: &'a ModeResult,
    pub ratio: Estimate,
}

impl Run {
    /// [`FLIP_STEP`] as a mean over the whole image, like [`Accuracy::flip`].
    pub(crate) fn flip_step(&self) -> f64 {
        let covered = self.results.iter().filter_map(|result| result.covered_pixels).max();
        let whole = f64::from(self.size[0]) * f64::from(self.size[1]);
        FLIP_STEP * covered.map_or(1.0, |covered| covered as f64 / whole).max(MIN_COVERAGE)
    }

    /// Whether there were too few rounds for verdicts.
    pub(crate) fn is_undecided(&self) -> bool {
        self.results.iter().any(|result| result.verdict == Some(Verdict::Undecided))
    }

    /// The modes that have a cost and drew no invalid pixel.
    pub(crate) fn valid_results(&self) -> Vec<&ModeResult> {
        self.results.iter().filter(|result| result.has_cost() && !result.is_broken()).collect()
    }

    /// The modes whose error was measured, by [`ModeResult::group`], the baseline's first.
    pub(crate) fn groups(&self) -> Vec<Vec<&ModeResult>> {
        let mut groups: Vec<Vec<&ModeResult>> = Vec::new();
        for result in self.results.iter().filter(|result| result.error.is_some()) {
            match groups.iter_mut().find(|group| group[0].group == result.group) {
                Some(group) => group.push(result),
                None => groups.push(vec![result]),
            }
        }
        groups
    }
}

/// Returns `None` if `among` is empty. The leader is the mode with the lowest ratio to the baseline
/// of those that no other is shown to beat.
pub fn standings<'a>(run: &Run, among: &[&'a ModeResult]) -> Option<Standings<'a>> {
    let ratio = |result: &ModeResult| result.ratio.map_or(f64::MAX, |ratio| ratio.value);
    let mut order = among.to_vec();
    order.sort_by(|a, b| ratio(a).total_cmp(&ratio(b)));
    let leader_index =
        order.iter().position(|result| first_loss(run, result, &order).is_none()).unwrap_or(0);
    // Moves the leader to the start, and keeps the order of the others.
    order.get_mut(..=leader_index)?.rotate_right(1);

    let leader = order[0];
    let mut standings = Standings { leader, tied: Vec::new(), slower: Vec::new() };
    for &result in &order[1..] {
        match first_loss(run, result, &order) {
            Some(slower) => standings.slower.push(slower),
            None => standings.tied.push((result, run.ratio(result, leader))),
        }
    }
    Some(standings)
}

/// The comparison with the first of `others` that is shown to be faster than `result`.
fn first_loss<'a>(
    run: &Run,
    result: &'a ModeResult,
    others: &[&'a ModeResult],
) -> Option<Slower<'a>> {
    others
        .iter()
        .map(|&than| Slower { result, than, ratio: run.ratio(result, than) })
        .find(|slower| slower.ratio.verdict() == Verdict::Slower)
}

/// The three mean errors, rounded as they are printed.
fn printed_errors(result: &ModeResult) -> Option<[f64; 3]> {
    let error = result.error?;
    let in_last_digits =
        [error.normal_deg.mean * 100.0, error.uv_texels.mean * 100.0, flip(result) * 1e4];
    Some(in_last_digits.map(f64::round))
}

/// Whether `a` dominates `b`: it is no worse in any error, and is either faster, or more accurate
/// and no slower.
fn dominates(run: &Run, a: &ModeResult, b: &ModeResult) -> bool {
    let Some(a_errors) = printed_errors(a) else { return false };
    let Some(b_errors) = printed_errors(b) else { return false };
    let has_larger_error = a_errors.iter().zip(b_errors).any(|(&a, b)| a > b);
    if a.is_broken() || a.group != b.group || has_larger_error {
        return false;
    }
    let ratio = run.ratio(a, b);
    match ratio.verdict() {
        Verdict::Faster => true,
        Verdict::Tie => a_errors != b_errors && ratio.interval.high <= CLOSE_TIE,
        _ => false,
    }
}

fn is_pareto_optimal(run: &Run, result: &ModeResult) -> bool {
    !result.is_broken() && !run.results.iter().any(|other| dominates(run, other, result))
}

/// Marks the Pareto-optimal modes, and names each group's cheapest within the budget.
pub fn add(run: &mut Run, budget: Option<ErrorBudget>) {
    for index in 0..run.results.len() {
        let result = &run.results[index];
        let pareto = result.error.is_some().then(|| is_pareto_optimal(run, result));
        run.results[index].pareto = pareto;
    }
    if let Some(budget) = budget {
        let choices: Vec<_> =
            run.groups().iter().map(|group| cheapest(run, group, budget)).collect();
        let mut choices = choices.into_iter();
        run.choice = choices.next();
        run.further_choices = choices.collect();
    }
}

/// The modes whose mean errors are within the user's budget.
pub fn within_budget<'a>(group: &[&'a ModeResult], budget: ErrorBudget) -> Vec<&'a ModeResult> {
    let is_within = |error: Accuracy| {
        error.normal_deg.mean <= budget.degrees
            && budget.texels.is_none_or(|max| error.uv_texels.mean <= max)
    };
    let mut within = group.to_vec();
    within.retain(|result| !result.is_broken() && result.error.is_some_and(is_within));
    within
}

fn cheapest(run: &Run, group: &[&ModeResult], budget: ErrorBudget) -> Cheapest {
    let standings = standings(run, &within_budget(group, budget));
    let tied = standings.iter().flat_map(|standings| &standings.tied);
    Cheapest {
        max_normal_deg: budget.degrees,
        max_uv_texels: budget.texels,
        cheapest: standings.as_ref().map(|standings| standings.leader.name.clone()),
        tied: tied.map(|(result, _)| result.name.clone()).collect(),
        group: group[0].group.clone(),
    }
}

pub fn flip(result: &ModeResult) -> f64 {
    result.error.and_then(|error| error.flip).unwrap_or(1.0)
}

/// The mode whose lit image is closest to the ground truth.
pub fn lowest_flip<'a>(among: &[&'a ModeResult]) -> Option<&'a ModeResult> {
    among.iter().copied().min_by(|a, b| flip(a).total_cmp(&flip(b)))
}

/// `--frame none` is wrong on purpose: it is only a baseline for the cost of the other modes.
pub fn is_frame_none(result: &ModeResult) -> bool {
    result.typed_mode().frame == Frame::None
}

/// The modes that may be advised.
pub fn candidates<'a>(among: &[&'a ModeResult]) -> Vec<&'a ModeResult> {
    let mut candidates = among.to_vec();
    candidates.retain(|result| !result.is_broken());
    if !candidates.iter().copied().all(is_frame_none) {
        candidates.retain(|result| !is_frame_none(result));
    }
    candidates
}

/// [`Standings::not_slower`], less those that tie only because their interval is wide.
pub fn likely_fastest<'a>(run: &Run, among: &[&'a ModeResult]) -> Vec<&'a ModeResult> {
    let Some(standings) = standings(run, among) else { return Vec::new() };
    let mut fastest = standings.not_slower(among);
    fastest.retain(|result| run.ratio(result, standings.leader).interval.value <= CLOSE_TIE);
    fastest
}

#[cfg(test)]
pub mod tests {
    use super::*;
    use crate::measure::SIGNIFICANCE_LEVEL;
    use crate::measure::result::{JudgedView, Spread, ViewError, ViewKind};

    /// A run of modes given as (name, time, degrees, texels), with 1% of noise. A degree is 0.02 of
    /// FLIP, and a texel is a pixel. A name that is a parallax's gives the mode that parallax.
    pub fn run_of(rows: &[(&str, f64, f64, f64)], rounds: usize) -> Run {
        let mut run = Run::blank();
        let mut random = fastrand::Rng::with_seed(1);
        run.risk = Some(SIGNIFICANCE_LEVEL / (rows.len() * (rows.len() - 1) / 2) as f64);
        run.judged_views.push(JudgedView {
            kind: ViewKind::Grazing,
            angle_deg: 75.0,
            distance: 1.0,
            eye: [1.0; 3],
            target: [0.0; 3],
        });
        for &(name, ns, degrees, texels) in rows {
            let spread = |mean| Spread { mean, p95: mean };
            let normal_deg = spread(degrees);
            let uv_texels = spread(texels);
            run.results.push(ModeResult {
                name: name.into(),
                mode: [("parallax".into(), name.into())].into(),
                view_errors: vec![ViewError {
                    offset_pixels: texels,
                    swim_pixels_per_degree: 0.0,
                    shading_deg: degrees,
                }],
                samples_ns: (0..rounds).map(|_| ns * (0.99 + 0.02 * random.f64())).collect(),
                error: Some(Accuracy {
                    normal_deg,
                    uv_texels,
                    flip: Some(0.02 * degrees + 0.001 * texels),
                    ..Accuracy::default()
                }),
                ..ModeResult::default()
            });
            let ratio = run.ratio(&run.results[run.results.len() - 1], &run.results[0]);
            run.results.last_mut().unwrap().ratio = Some(ratio.interval);
        }
        run
    }

    fn pareto_front(run: &Run) -> Vec<&str> {
        let optimal = run.results.iter().filter(|result| result.pareto == Some(true));
        optimal.map(|result| result.name.as_str()).collect()
    }

    fn choose(run: &mut Run, degrees: f64, texels: Option<f64>) -> Vec<String> {
        add(run, Some(ErrorBudget { degrees, texels }));
        let choice = run.choice.clone().unwrap();
        let mut names: Vec<_> = choice.cheapest.into_iter().chain(choice.tied).collect();
        names.sort();
        names
    }

    const ROWS: [(&str, f64, f64, f64); 5] = [
        ("cheap", 1.0, 9.0, 5.0),
        ("good", 3.0, 1.0, 0.4),
        ("twin", 3.0, 1.0, 0.4),
        ("beaten", 4.0, 2.0, 0.5),
        ("exact", 9.0, 1.0, 0.0),
    ];

    #[test]
    fn the_pareto_front_and_the_choice_follow_cost_and_error_and_twins_tie() {
        let mut run = run_of(&ROWS, 30);
        run.results.push(ModeResult::default());
        assert_eq!(choose(&mut run, 2.0, None), ["good", "twin"]);
        assert_eq!(choose(&mut run, 2.0, Some(0.1)), ["exact"]);
        assert!(choose(&mut run, 0.5, None).is_empty());
        assert_eq!(
            (pareto_front(&run), run.results[5].pareto),
            (vec!["cheap", "good", "twin", "exact"], None)
        );
    }

    #[test]
    fn a_mode_that_anything_beats_does_not_tie_for_fastest() {
        let mut run = run_of(
            &[("steady", 1.0, 0.0, 0.0), ("slow", 1.1, 0.0, 0.0), ("noisy", 0.98, 0.0, 0.0)],
            12,
        );
        run.results[2].samples_ns[..4].fill(1.5);
        let Standings { leader, tied, slower } = standings(&run, &run.valid_results()).unwrap();
        let names =
            [leader, tied[0].0, slower[0].result, slower[0].than].map(|result| &result.name);
        assert_eq!(names, ["noisy", "steady", "slow", "steady"]);
    }

    #[test]
    fn too_few_rounds_beat_nothing() {
        let mut run = run_of(&ROWS, 3);
        assert_eq!(choose(&mut run, 2.0, None), ["beaten", "exact", "good", "twin"]);
        assert_eq!(pareto_front(&run).len(), 5);
    }

    #[test]
    fn a_broken_mode_is_never_chosen_and_beats_nothing() {
        let mut run = run_of(&[("sound", 2.0, 1.0, 0.0), ("specks", 1.0, 0.1, 0.0)], 30);
        run.results[1].invalid_share = Some(1e-6);
        assert_eq!(choose(&mut run, 2.0, None), ["sound"]);
        assert_eq!(pareto_front(&run), ["sound"]);
        assert!(run.is_acceptable(&run.results[0]) && !run.is_acceptable(&run.results[1]));
    }

    #[test]
    fn modes_with_different_truths_are_ranked_apart() {
        let mut run = run_of(&[("plain", 2.0, 1.0, 0.0), ("warped", 1.0, 0.1, 0.0)], 30);
        run.results[1].group = "uv-warp=shear".into();
        assert_eq!(choose(&mut run, 2.0, None), ["plain"]);
        assert_eq!(pareto_front(&run), ["plain", "warped"]);
        assert_eq!(run.further_choices[0].cheapest.as_deref(), Some("warped"));
    }
}
