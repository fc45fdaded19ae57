//! The product's answer: the cheapest mode that meets the standard in every judged view.

use super::cost::CostSource;
use super::ranking;
use super::result::{Basis, ModeResult, Recommendation, ReliefKind, Run, Verdict};

/// A recommendation with the results that explain it.
pub struct Advice<'a> {
    pub basis: Basis,
    /// In the order of the run.
    pub acceptable: Vec<&'a ModeResult>,
    /// The modes that miss the standard, the nearest miss first. Broken ones are left out.
    pub rejected: Vec<&'a ModeResult>,
    pub cheapest: Option<&'a ModeResult>,
}

impl<'a> Advice<'a> {
    pub fn new(run: &Run, group: &[&'a ModeResult]) -> Self {
        let (acceptable, mut rejected): (Vec<_>, Vec<_>) =
            ranking::candidates(group).into_iter().partition(|result| run.is_acceptable(result));
        rejected.sort_by(|a, b| run.severity(a).total_cmp(&run.severity(b)));
        let basis = basis(run);
        let cheapest = if basis == Basis::None { None } else { cheapest(run, &acceptable) };
        Self { basis, acceptable, rejected, cheapest }
    }

    /// For the baseline's group. Returns `None` if the modes were not judged.
    pub fn of_baseline(run: &'a Run) -> Option<Self> {
        run.recommendation.as_ref()?;
        Some(Self::new(run, run.groups().first()?))
    }

    /// The mode to use: the cheapest, or the only acceptable one, which needs no costs.
    pub fn answer(&self) -> Option<&'a ModeResult> {
        match self.acceptable[..] {
            [only] => Some(only),
            _ => self.cheapest,
        }
    }

    /// The mode whose image a report opens with: the answer, or else the simplest acceptable mode,
    /// or else the nearest miss.
    pub fn featured(&self) -> Option<&'a ModeResult> {
        let simplest = self.acceptable.iter().copied().min_by_key(|result| result.relief_kind());
        self.answer().or(simplest).or(self.rejected.first().copied())
    }

    /// The rejected mode that a user would be tempted by: the most expensive of those shown to cost
    /// less than the answer. Without costs, it is the nearest miss of a simpler kind.
    pub fn next_cheaper(&self, run: &Run) -> Option<&'a ModeResult> {
        let mut rejected = self.rejected.iter().copied();
        let Some(cheapest) = self.cheapest else {
            let kind = self.acceptable.iter().map(|result| result.relief_kind()).min()?;
            return rejected.find(|result| result.relief_kind() < kind);
        };
        let ratio = |result: &ModeResult| run.ratio(result, cheapest).interval.value;
        let is_cheaper =
            |result: &&ModeResult| run.ratio(result, cheapest).verdict() == Verdict::Faster;
        rejected.filter(is_cheaper).max_by(|a, b| ratio(a).total_cmp(&ratio(b)))
    }

    /// The cheapest of the other acceptable modes.
    pub fn next_best(&self, run: &Run) -> Option<&'a ModeResult> {
        let cheapest = self.cheapest?;
        let ratio = |result: &ModeResult| run.ratio(result, cheapest).interval.value;
        let others = self.acceptable.iter().copied().filter(|result| result.name != cheapest.name);
        others.min_by(|a, b| ratio(a).total_cmp(&ratio(b)))
    }

    /// An acceptable mode whose lit image is clearly closer to the ground truth than the featured
    /// mode's, for a reason outside the standard such as self-shadowing.
    pub fn better_looking(&self, run: &Run) -> Option<&'a ModeResult> {
        let featured = self.featured()?;
        let best = ranking::lowest_flip(&self.acceptable)?;
        (ranking::flip(best) + run.flip_step() < ranking::flip(featured)).then_some(best)
    }
}

fn basis(run: &Run) -> Basis {
    match run.cost_source() {
        CostSource::Simulator => Basis::SimulatedCycles,
        CostSource::Timestamps if run.device.is_cpu() || run.is_undecided() => Basis::None,
        CostSource::Timestamps => Basis::GpuTime,
    }
}

/// Of modes that tie in cost, the simplest kind wins, then the one that is faster on small
/// triangles, then the one with the smallest errors.
fn cheapest<'a>(run: &Run, acceptable: &[&'a ModeResult]) -> Option<&'a ModeResult> {
    let mut tied = ranking::standings(run, acceptable)?.not_slower(acceptable);
    // Noise must not put a ray marcher on a material that does not need one.
    let is_simple = |result: &&ModeResult| result.relief_kind() < ReliefKind::Marcher;
    if tied.iter().any(is_simple) {
        tied.retain(is_simple);
    }
    // The model has no noise, so its lowest figure decides.
    if run.cost_source() == CostSource::Simulator {
        let cycles = |result: &ModeResult| result.frame_cost().unwrap_or(f64::MAX);
        return tied.into_iter().min_by(|a, b| cycles(a).total_cmp(&cycles(b)));
    }
    tied = ranking::likely_fastest(run, &tied);
    let simplest = tied.iter().map(|result| result.relief_kind()).min()?;
    tied.retain(|result| result.relief_kind() == simplest);

    if let Some(small) = &run.small_triangles {
        let mut twins = small.valid_results();
        twins.retain(|twin| tied.iter().any(|result| result.name == twin.name));
        if twins.len() == tied.len() {
            let fastest = ranking::likely_fastest(small, &twins);
            tied.retain(|result| fastest.iter().any(|twin| result.name == twin.name));
        }
    }
    // Rounded, so that the first mode wins where the errors are much the same.
    tied.into_iter().min_by_key(|result| (run.severity(result) * 10.0).round() as u32)
}

/// Makes the recommendation for each group, if the modes have been judged.
pub fn add(run: &mut Run) {
    if run.judged_views.is_empty() {
        return;
    }
    let recommend = |group: &Vec<&ModeResult>| {
        let advice = Advice::new(run, group);
        Recommendation {
            acceptable: advice.acceptable.iter().map(|result| result.name.clone()).collect(),
            mode: advice.cheapest.map(|result| result.name.clone()),
            basis: advice.basis,
            group: group[0].group.clone(),
        }
    };
    let mut recommendations = run.groups().iter().map(recommend).collect::<Vec<_>>().into_iter();
    run.recommendation = recommendations.next();
    run.further_recommendations = recommendations.collect();
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::ranking::tests::run_of;

    fn recommended(mut run: Run) -> Recommendation {
        add(&mut run);
        run.recommendation.unwrap()
    }

    /// As (parallax, time, degrees, pixels of offset).
    const LADDER: [(&str, f64, f64, f64); 4] = [
        ("none", 1.0, 1.0, 20.0),
        ("single", 1.2, 1.0, 5.0),
        ("fast-cone", 2.0, 1.0, 0.5),
        ("reference", 9.0, 1.0, 0.0),
    ];

    #[test]
    fn the_cheapest_acceptable_mode_is_recommended() {
        let run = run_of(&LADDER, 30);
        let advice = Advice::new(&run, &run.groups()[0]);
        assert_eq!(advice.next_cheaper(&run).unwrap().name, "single");
        assert_eq!(advice.next_best(&run).unwrap().name, "reference");

        let recommendation = recommended(run);
        assert_eq!(recommendation.acceptable, ["fast-cone", "reference"]);
        assert_eq!(recommendation.mode.as_deref(), Some("fast-cone"));
        assert_eq!(recommendation.basis, Basis::GpuTime);
    }

    #[test]
    fn the_best_of_bad_modes_is_not_recommended() {
        let recommendation = recommended(run_of(&LADDER[..2], 30));
        assert!(recommendation.acceptable.is_empty());
        assert_eq!(recommendation.mode, None);
    }

    #[test]
    fn a_cpus_times_recommend_nothing() {
        let mut run = run_of(&LADDER, 30);
        run.device.kind = "cpu".into();
        let recommendation = recommended(run);
        assert_eq!(recommendation.acceptable.len(), 2);
        assert_eq!((recommendation.mode, recommendation.basis), (None, Basis::None));
    }

    #[test]
    fn a_tie_does_not_put_a_marcher_on_a_shallow_material() {
        let run = run_of(&[("fast-cone", 0.999, 1.0, 0.0), ("single", 1.0, 1.0, 1.5)], 12);
        assert_eq!(recommended(run).mode.as_deref(), Some("single"));
    }

    #[test]
    fn small_triangles_break_a_tie() {
        let mut run = run_of(&[("a", 1.0, 1.0, 0.0), ("b", 1.0, 1.0, 0.0)], 40);
        assert_eq!(recommended(run.clone()).mode.as_deref(), Some("a"));
        let small = run_of(&[("a", 1.3, 0.0, 0.0), ("b", 1.0, 0.0, 0.0)], 40);
        run.small_triangles = Some(small.into());
        assert_eq!(recommended(run).mode.as_deref(), Some("b"));
    }
}
