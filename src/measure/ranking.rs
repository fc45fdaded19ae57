//! Which modes are faster or better than which. Costs are only ever compared by their ratios, so a
//! ranking never claims more than the ratios' intervals do.

use super::options::ErrorBudget;
use super::result::{Accuracy, Cheapest, ModeResult, Run, Verdict};
use super::stats::Estimate;
use crate::mode::Frame;

/// A tie counts as "no slower" only if its interval rules out being slower by more than this.
const CLOSE_TIE: f64 = 1.05;
/// A picture looks about as true as the best if its FLIP is higher by no more than this, for each
/// pixel that the scene covers.
const FLIP_STEP: f64 = 0.01;
/// A scene that covers less of the picture counts as covering this much, since a fault on a small
/// or distant thing is hard to see.
const LEAST_COVER: f64 = 0.2;

/// Some modes in order of speed.
pub struct Standings<'a> {
    pub leader: &'a ModeResult,
    /// The others that nothing is shown to beat, each with its time over the leader's.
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
    /// [`FLIP_STEP`] as a mean over the whole picture, like [`Accuracy::flip`].
    pub(crate) fn flip_step(&self) -> f64 {
        let covered = self.results.iter().filter_map(|result| result.covered_pixels).max();
        let whole = f64::from(self.size[0]) * f64::from(self.size[1]);
        FLIP_STEP * covered.map_or(1.0, |covered| covered as f64 / whole).max(LEAST_COVER)
    }

    /// Whether there were too few rounds for verdicts.
    pub(crate) fn is_undecided(&self) -> bool {
        self.results.iter().any(|result| result.verdict == Some(Verdict::Undecided))
    }

    /// The modes that have a cost and drew no invalid pixel.
    pub(crate) fn sound_results(&self) -> Vec<&ModeResult> {
        self.results.iter().filter(|r| r.has_cost() && !r.is_broken()).collect()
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
    let loss = |result: &'a ModeResult, order: &[&'a ModeResult]| {
        let mut ratios =
            order.iter().map(|&than| Slower { result, than, ratio: run.ratio(result, than) });
        ratios.find(|slower| slower.ratio.verdict() == Verdict::Slower)
    };
    let place = order.iter().position(|result| loss(result, &order).is_none()).unwrap_or(0);
    order.get_mut(..=place)?.rotate_right(1);
    let mut standings = Standings { leader: order[0], tied: Vec::new(), slower: Vec::new() };
    for &result in &order[1..] {
        match loss(result, &order) {
            Some(slower) => standings.slower.push(slower),
            None => standings.tied.push((result, run.ratio(result, order[0]))),
        }
    }
    Some(standings)
}

/// The three mean errors, rounded as they are printed.
fn printed_errors(result: &ModeResult) -> Option<[f64; 3]> {
    let error = result.error?;
    Some(
        [error.normal_deg.mean * 100.0, error.uv_texels.mean * 100.0, flip(result) * 1e4]
            .map(f64::round),
    )
}

/// Whether `a` is no worse in any error, and is either faster, or more exact and no slower.
fn beats(run: &Run, a: &ModeResult, b: &ModeResult) -> bool {
    let (Some(ours), Some(theirs)) = (printed_errors(a), printed_errors(b)) else { return false };
    if a.is_broken()
        || a.group != b.group
        || ours.iter().zip(theirs).any(|(&ours, theirs)| ours > theirs)
    {
        return false;
    }
    let ratio = run.ratio(a, b);
    match ratio.verdict() {
        Verdict::Faster => true,
        Verdict::Tie => ours != theirs && ratio.interval.high <= CLOSE_TIE,
        _ => false,
    }
}

/// Marks the unbeaten modes, and names each group's cheapest within the budget.
pub fn add(run: &mut Run, budget: Option<ErrorBudget>) {
    let is_unbeaten = |own: &ModeResult| {
        !own.is_broken() && !run.results.iter().any(|other| beats(run, other, own))
    };
    let marks: Vec<_> = run.results.iter().map(|own| own.error.map(|_| is_unbeaten(own))).collect();
    run.results.iter_mut().zip(marks).for_each(|(result, mark)| result.pareto = mark);
    if let Some(budget) = budget {
        let mut choices: Vec<_> =
            run.groups().iter().map(|group| cheapest(run, group, budget)).collect();
        run.choice = (!choices.is_empty()).then(|| choices.remove(0));
        run.further_choices = choices;
    }
}

/// The modes whose mean errors are within the user's budget.
pub fn within_budget<'a>(group: &[&'a ModeResult], budget: ErrorBudget) -> Vec<&'a ModeResult> {
    let is_within = |error: Accuracy| {
        error.normal_deg.mean <= budget.degrees
            && budget.texels.is_none_or(|most| error.uv_texels.mean <= most)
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

/// The one whose picture is most like the truth's.
pub fn lowest_flip<'a>(among: &[&'a ModeResult]) -> Option<&'a ModeResult> {
    among.iter().copied().min_by(|a, b| flip(a).total_cmp(&flip(b)))
}

/// Whether it is there to measure others by: `--frame none` is wrong on purpose.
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
    use crate::measure::RISK;
    use crate::measure::result::{JudgedView, Spread, ViewError, ViewKind};

    /// A run of modes given as (name, time, degrees, texels), with 1% of noise. A degree is 0.02 of FLIP,
    /// and a texel is a pixel. A name that is a parallax's gives the mode that parallax.
    pub fn run_of(rows: &[(&str, f64, f64, f64)], rounds: usize) -> Run {
        let (mut run, mut random) = (Run::blank(), fastrand::Rng::with_seed(1));
        run.risk = Some(RISK / (rows.len() * (rows.len() - 1) / 2) as f64);
        run.judged_views.push(JudgedView {
            kind: ViewKind::Grazing,
            angle_deg: 75.0,
            distance: 1.0,
            eye: [1.0; 3],
            target: [0.0; 3],
        });
        for &(name, ns, degrees, texels) in rows {
            let spread = |mean| Spread { mean, p95: mean };
            let (normal_deg, uv_texels) = (spread(degrees), spread(texels));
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

    fn front(run: &Run) -> Vec<&str> {
        let unbeaten = run.results.iter().filter(|result| result.pareto == Some(true));
        unbeaten.map(|result| result.name.as_str()).collect()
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
    fn the_front_and_the_choice_follow_cost_and_error_and_twins_tie() {
        let mut run = run_of(&ROWS, 30);
        run.results.push(ModeResult::default());
        assert_eq!(choose(&mut run, 2.0, None), ["good", "twin"]);
        assert_eq!(choose(&mut run, 2.0, Some(0.1)), ["exact"]);
        assert!(choose(&mut run, 0.5, None).is_empty());
        assert_eq!(
            (front(&run), run.results[5].pareto),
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
        let Standings { leader, tied, slower } = standings(&run, &run.sound_results()).unwrap();
        let names =
            [leader, tied[0].0, slower[0].result, slower[0].than].map(|result| &result.name);
        assert_eq!(names, ["noisy", "steady", "slow", "steady"]);
    }

    #[test]
    fn too_few_rounds_beat_nothing() {
        let mut run = run_of(&ROWS, 3);
        assert_eq!(choose(&mut run, 2.0, None), ["beaten", "exact", "good", "twin"]);
        assert_eq!(front(&run).len(), 5);
    }

    #[test]
    fn a_broken_mode_is_never_chosen_and_beats_nothing() {
        let mut run = run_of(&[("sound", 2.0, 1.0, 0.0), ("specks", 1.0, 0.1, 0.0)], 30);
        run.results[1].invalid_share = Some(1e-6);
        assert_eq!(choose(&mut run, 2.0, None), ["sound"]);
        assert_eq!(front(&run), ["sound"]);
        assert!(run.is_acceptable(&run.results[0]) && !run.is_acceptable(&run.results[1]));
    }

    #[test]
    fn modes_with_different_truths_are_ranked_apart() {
        let mut run = run_of(&[("plain", 2.0, 1.0, 0.0), ("warped", 1.0, 0.1, 0.0)], 30);
        run.results[1].group = "uv-warp=shear".into();
        assert_eq!(choose(&mut run, 2.0, None), ["plain"]);
        assert_eq!(front(&run), ["plain", "warped"]);
        assert_eq!(run.further_choices[0].cheapest.as_deref(), Some("warped"));
    }
}
