//! The recommendation in words.

use super::judged::{self, describe_flaw, view_count};
use super::line::{Kind, Line};
use super::speed;
use super::wording::{LOOSE_TIE, cost_words, list, more_rounds, names};
use crate::measure::recommendation::Advice;
use crate::measure::standard::Criterion;
use crate::measure::{
    Basis, Cheapest, ErrorBudget, ModeResult, ReliefKind, Run, Verdict, ViewKind, ranking,
};

/// The lines for the baseline's group, the most important first.
pub fn lines(run: &Run, advice: &Advice) -> Vec<Line> {
    let groups = run.groups();
    let mut lines = vec![Line::new(Kind::Answer, answer(run, advice))];
    if let Some(choice) = &run.choice {
        lines.push(Line::new(Kind::Answer, within_budget(run, choice, &groups[0])));
    }

    let mut facts = Vec::new();
    if groups.len() > 1 {
        facts.push(
            "Modes that draw different images on purpose have their own answers in the details. \
             Choose by eye: --html puts them side by side."
                .to_owned(),
        );
    }
    if advice.featured().is_some_and(|result| judged::ignores_height(run, result)) {
        facts.push(
            "Projections and hex-tiling allow no parallax, so only their shading is judged.".into(),
        );
    }
    if advice.acceptable.is_empty() {
        facts.extend(what_to_try(run, advice));
    } else {
        if advice.basis == Basis::None && advice.answer().is_none() && !run.device.is_cpu() {
            facts.push(format!(
                "The rounds are too few to find the cheapest: {}.",
                more_rounds(run)
            ));
        }
        // The line for --max-error replaces the one on the worst error.
        let worst_error = if run.choice.is_none() { worst_error(run, advice) } else { None };
        let alternative = better_looking(run, advice).or_else(|| next_best(run, advice));
        facts.extend([worst_error, next_cheaper(run, advice), alternative].into_iter().flatten());
    }
    lines.extend(facts.into_iter().map(|text| Line::new(Kind::Fact, text)));
    lines
}

/// The answers for the groups other than the baseline's.
pub fn for_further_groups(run: &Run) -> Vec<String> {
    let mut lines = Vec::new();
    if run.recommendation.is_none() {
        return lines;
    }
    for (index, group) in run.groups().iter().skip(1).enumerate() {
        let mut line = match group[0].group.as_str() {
            "" => "The plain modes are judged apart. ".to_owned(),
            shared => format!("Modes with {shared} are judged apart. "),
        };
        line += &answer(run, &Advice::new(run, group));
        if let Some(choice) = run.further_choices.get(index) {
            line += &format!(" {}", within_budget(run, choice, group));
        }
        lines.push(line);
    }
    lines
}

fn answer(run: &Run, advice: &Advice) -> String {
    let views = view_count(run);
    match (&advice.acceptable[..], advice.cheapest) {
        ([], _) if advice.rejected.is_empty() => {
            "There is no mode to use: every one is broken.".into()
        }
        ([], _) => "No mode looks right in every judged view.".into(),
        ([only], _) if advice.rejected.is_empty() => {
            format!("Use {}: it looks right in {views}.", only.name)
        }
        ([only], _) => {
            format!("Use {}: it is the only mode that looks right in {views}.", only.name)
        }
        (_, Some(cheapest)) => {
            format!("Use {}: it is the cheapest mode that looks right in {views}.", cheapest.name)
        }
        (several, None) => format!("These look right in {views}: {}.", names(several, "and")),
    }
}

/// Such as "has an offset of 9.1 pixels in the grazing view (limit 2)".
fn flaw_of(run: &Run, result: &ModeResult) -> Option<String> {
    run.main_flaw(result).map(describe_flaw)
}

fn worst_error(run: &Run, advice: &Advice) -> Option<String> {
    let answer = advice.answer()?;
    Some(format!("At worst, {} {}.", answer.name, flaw_of(run, answer)?))
}

fn next_cheaper(run: &Run, advice: &Advice) -> Option<String> {
    let cheaper = advice.next_cheaper(run)?;
    let flaw = flaw_of(run, cheaper)?;
    let Some(cheapest) = advice.cheapest else {
        return Some(format!("{} is simpler, but {flaw}.", cheaper.name));
    };
    let saving_percent = (1.0 - run.ratio(cheaper, cheapest).interval.value) * 100.0;
    let noun = cost_words(run).noun;
    Some(format!("{} would save {saving_percent:.0}% of the {noun}, but {flaw}.", cheaper.name))
}

fn next_best(run: &Run, advice: &Advice) -> Option<String> {
    let next = advice.next_best(run)?;
    let cheapest = advice.cheapest?;
    let ratio = run.ratio(next, cheapest);
    let words = cost_words(run);
    let name = &next.name;
    Some(if ratio.verdict() == Verdict::Slower {
        format!(
            "The next best, {name}, {}.",
            speed::takes_times(run, ratio.interval, &cheapest.name)
        )
    } else if ratio.interval.high.max(1.0 / ratio.interval.low) > LOOSE_TIE {
        let uncertainty = words.uncertainty;
        format!("{name} could be cheaper, within {uncertainty}. To be sure, {}.", more_rounds(run))
    } else {
        let value = ratio.interval.value;
        format!("The next best, {name}, ties with it in {} (ratio {value:.2}).", words.noun)
    })
}

fn better_looking(run: &Run, advice: &Advice) -> Option<String> {
    let better = advice.better_looking(run)?;
    let mut text = format!(
        "{} looks closer to the ground truth, with a FLIP of {:.3} against {:.3}",
        better.name,
        ranking::flip(better),
        ranking::flip(advice.featured()?)
    );
    if let Some(cheapest) = advice.cheapest {
        let ratio = run.ratio(better, cheapest).interval.value;
        text += &format!(", for {ratio:.2} times the {}", cost_words(run).noun);
    }
    Some(text + ".")
}

/// The nearest miss, and the flags that could fix its worst error.
fn what_to_try(run: &Run, advice: &Advice) -> Vec<String> {
    let Some(nearest) = advice.rejected.first() else { return Vec::new() };
    let Some(flaw) = run.main_flaw(nearest) else { return Vec::new() };
    let has_tried = |kind| advice.rejected.iter().any(|result| result.relief_kind() == kind);
    let remedy = match flaw.criterion {
        Criterion::Shading => {
            "Try --frame mikktspace,derivative with --normals rgb8, and run `relievo check` on \
             the asset."
        }
        _ if !has_tried(ReliefKind::Marcher) => {
            "Try the ray marchers: --parallax adaptive,fast-cone,robust-cone."
        }
        _ if !has_tried(ReliefKind::Geometry) => {
            "Try --parallax robust-cone,shell,mesh, of which the last two follow curves and edges, \
             or a smaller --height-scale."
        }
        _ => "Try --parallax shell,mesh with more --mesh-triangles, or a smaller --height-scale.",
    };
    let mut lines =
        vec![format!("The nearest, {}, {}.", nearest.name, describe_flaw(flaw)), remedy.to_owned()];
    let mut other_views = run.judged_views.iter().zip(&nearest.view_errors);
    if other_views.all(|(view, error)| view.kind == ViewKind::Grazing || error.meets_standard()) {
        lines.push(
            "If the material is never seen at 75 degrees, give the angles to judge with \
             --sweep-angle."
                .into(),
        );
    }
    lines
}

/// The answer to `--max-error`, which is the user's own standard at their own camera.
fn within_budget(run: &Run, choice: &Cheapest, group: &[&ModeResult]) -> String {
    let budget = ErrorBudget { degrees: choice.max_normal_deg, texels: choice.max_uv_texels };
    let mut limit = format!("a mean error of {} deg", budget.degrees);
    if let Some(texels) = budget.texels {
        limit += &format!(" and {texels} texels");
    }
    let Some(cheapest) = &choice.cheapest else {
        let nearest = nearest_to_budget(group, budget).unwrap_or_default();
        return format!("No mode is within {limit}.{nearest}");
    };

    let mut named = ranking::within_budget(group, budget);
    let mut text = if run.device.is_cpu() {
        format!("Within {limit}: {}.", names(&named, "and"))
    } else {
        named.retain(|result| result.name == *cheapest || choice.tied.contains(&result.name));
        let all = list([cheapest].into_iter().chain(&choice.tied), "and");
        match choice.tied.len() {
            0 => format!("Cheapest within {limit}: {all}."),
            _ if run.is_undecided() => format!("Within {limit}: {all}."),
            _ => format!("Cheapest within {limit}: {all}, which tie."),
        }
    };
    if named.into_iter().any(ranking::is_frame_none) {
        text += " --frame none is right only where the texture is aligned with the world's axes.";
    }
    text
}

fn nearest_to_budget(group: &[&ModeResult], budget: ErrorBudget) -> Option<String> {
    let times_the_budget = |result: &ModeResult| {
        let error = result.error.unwrap_or_default();
        let of_degrees = error.normal_deg.mean / budget.degrees.max(1e-9);
        let of_texels = budget.texels.map_or(0.0, |max| error.uv_texels.mean / max.max(1e-9));
        of_degrees.max(of_texels)
    };
    let valid = group.iter().filter(|result| !result.is_broken());
    let nearest = valid.min_by(|a, b| times_the_budget(a).total_cmp(&times_the_budget(b)))?;
    let error = nearest.error?;
    Some(format!(
        " The nearest is {}, at {:.2} degrees and {:.2} texels.",
        nearest.name, error.normal_deg.mean, error.uv_texels.mean
    ))
}
