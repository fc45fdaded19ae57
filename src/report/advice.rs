//! What to ship, once errors have been measured.

use super::wording::{LOOSE_TIE, cost_words, is_undecided, list, more_rounds, names};
use crate::measure::ranking::{self, Advice};
use crate::measure::{Cheapest, ModeResult, Run};
use crate::mode::{Choice, Frame, Parallax, Projection, Shadow};
use crate::shader::library;

/// A coordinate that is off by less than this still reads mostly the right texel.
const CLOSE_TEXELS: f64 = 0.5;

fn degrees_and_texels(result: &ModeResult) -> String {
    let error = result.error.unwrap_or_default();
    match error.uv_texels.mean {
        0.005.. => {
            format!("{:.2} degrees and {:.2} texels", error.normal_deg.mean, error.uv_texels.mean)
        }
        _ => format!("{:.2} degrees", error.normal_deg.mean),
    }
}

fn flip(result: &ModeResult) -> String {
    format!("{:.4}", result.error.and_then(|error| error.flip).unwrap_or_default())
}

/// What these errors cannot show, or show for every mode alike, where that could mislead.
pub fn blind_spots(run: &Run) -> Vec<String> {
    let measured = run.groups().concat();
    let varies = |key: &str| measured.iter().any(|r| r.mode.get(key) != measured[0].mode.get(key));
    let scene = run.scene.clone().unwrap_or_default();
    let has_no_shadows = measured.iter().all(|result| result.has("shadow", Shadow::None.name()));
    let any_is_displaced = measured.iter().any(|result| !result.blends_several_uvs());
    let spots = [
        (
            measured.iter().any(|result| result.has("projection", Projection::Biplanar.name())),
            "The truth blends three planes, so biplanar's error is how far it departs from triplanar, which need not look worse.",
        ),
        (
            scene.flat && varies("frame"),
            "This surface is flat, and frames differ most on curved ones: try torus, or your model.",
        ),
        (
            scene.height_scale.is_some() && has_no_shadows && any_is_displaced,
            "The true relief shadows itself and no mode here does, which is part of every FLIP: --shadow all shows how much.",
        ),
    ];
    spots.into_iter().filter(|(applies, _)| *applies).map(|(_, text)| text.into()).collect()
}

pub fn for_each_group(run: &Run) -> Vec<String> {
    let groups = run.groups();
    if run.choice.is_none() && groups.len() > 1 && groups.iter().all(|group| group.len() == 1) {
        return vec![
            "These modes draw different pictures on purpose, and the error cannot say which is worth \
             its cost. Choose by eye: --html puts them side by side."
                .into(),
        ];
    }
    let mut choices = run.choice.iter().chain(&run.further_choices);
    let advise = |group: &Vec<&ModeResult>| {
        let text = match (choices.next(), ranking::advise(run, group)) {
            (_, None) => "There is no mode to ship: every one is broken.".into(),
            (Some(choice), Some(advice)) => within_budget(run, choice, group, &advice),
            (None, Some(advice)) => ship(run, group, &advice),
        };
        match group[0].group.as_str() {
            _ if groups.len() == 1 => text,
            "" => format!("Of the plain modes: {text}"),
            shared => format!("Of the modes with {shared}: {text}"),
        }
    };
    groups.iter().map(advise).collect()
}

fn within_budget(run: &Run, choice: &Cheapest, group: &[&ModeResult], advice: &Advice) -> String {
    let texels =
        choice.max_uv_texels.map(|texels| format!(" and {texels} texels")).unwrap_or_default();
    let budget = format!("a mean error of {} degrees{texels}", choice.max_normal_deg);
    let Some(cheapest) = &choice.cheapest else {
        // How many times the budget its error is.
        let excess = |result: &ModeResult| {
            let error = result.error.unwrap_or_default();
            let texels =
                choice.max_uv_texels.map_or(0.0, |most| error.uv_texels.mean / most.max(1e-9));
            texels.max(error.normal_deg.mean / choice.max_normal_deg.max(1e-9))
        };
        let sound = group.iter().copied().filter(|result| !result.is_broken());
        let nearest =
            sound.min_by(|a, b| excess(a).total_cmp(&excess(b))).unwrap_or(advice.most_exact);
        let hint = marcher_hint(run, group).map(|hint| format!(" {hint}")).unwrap_or_default();
        return format!(
            "No mode is within {budget}. The nearest is {}, at {}.{hint}",
            nearest.name,
            degrees_and_texels(nearest)
        );
    };
    let all = list([cheapest].into_iter().chain(&choice.tied), "and");
    let mut text = match choice.tied.len() {
        0 => format!("Cheapest within {budget}: {all}."),
        _ if is_undecided(run) => {
            format!("Within {budget}: {all}. To find the cheapest, {}.", more_rounds(run))
        }
        _ => format!("Cheapest within {budget}: {all}, which tie."),
    };
    let is_chosen =
        |result: &&&ModeResult| result.name == *cheapest || choice.tied.contains(&result.name);
    if group.iter().filter(is_chosen).any(|result| result.has("frame", Frame::None.name())) {
        text +=
            " --frame none is right only by chance, where the texture lies along the world's axes.";
    }
    text
}

/// What else to try, if every mode misses the hit and no marcher was measured.
fn marcher_hint(run: &Run, group: &[&ModeResult]) -> Option<String> {
    let mut marchers = Parallax::ALL.iter().filter(|&&parallax| {
        matches!(parallax, Parallax::Custom | Parallax::Shell)
            || library::parallax(parallax).is_some_and(|own| !own.is_continuous)
    });
    let has_marcher = marchers.any(|how| group.iter().any(|r| r.has("parallax", how.name())));
    let has_height = run.scene.as_ref().is_some_and(|scene| scene.height_scale.is_some());
    let all_miss = group
        .iter()
        .filter_map(|result| result.error)
        .all(|error| error.uv_texels.mean > CLOSE_TEXELS);
    (has_height && !has_marcher && all_miss).then(|| {
        format!("Every candidate misses the true hit by over {CLOSE_TEXELS} texels: --parallax all shows what a closer one costs.")
    })
}

fn ship(run: &Run, group: &[&ModeResult], advice: &Advice) -> String {
    let Advice { ship, equals, most_exact, near, candidates, cheaper, .. } = advice;
    let step = format!("{:.4}", run.flip_step());
    let words = cost_words(run);
    if *near > 1 && is_undecided(run) {
        let (name, flip, more) = (&most_exact.name, flip(most_exact), more_rounds(run));
        return format!(
            "{name} looks most like the truth, at a FLIP of {flip}, but others come close. For a verdict, {more}."
        );
    }
    let mut text = format!(
        "Ship {}. It is off by {} on average, and its FLIP is {}",
        ship.name,
        degrees_and_texels(ship),
        flip(ship)
    );
    text += &match near {
        1 if *candidates == 1 => ". It is the only candidate in this run.".into(),
        1 => format!(". No other candidate comes within {step} of that."),
        _ if flip(ship) == flip(most_exact) => {
            ". No candidate's is lower, and none that comes close is shown to be faster.".into()
        }
        _ => format!(
            ". No mode is shown to be faster among those within {step} of the lowest, which is {} at {}.",
            most_exact.name,
            flip(most_exact)
        ),
    };
    if advice.wins_on_small_triangles {
        text += " Some that tie with it here took longer on small triangles.";
    }
    let is_loose =
        advice.doubt > LOOSE_TIE || run.small_triangles.as_deref().is_some_and(is_undecided);
    if is_loose && *near > 1 {
        text += &format!(
            " A faster one could hide in {}, so to be sure, {}.",
            words.uncertainty,
            more_rounds(run)
        );
    } else if !equals.is_empty() {
        let verb = if equals.len() == 1 { "ties" } else { "tie" };
        text += &format!(" {} {verb} with it in {} and in FLIP.", names(equals, "and"), words.noun);
    }
    if let Some(cheaper) = cheaper {
        let saving = (1.0 - run.ratio(cheaper, ship).interval.value) * 100.0;
        text += &format!(
            " {} would save {saving:.0}% of the {}, at a FLIP of {}.",
            cheaper.name,
            words.noun,
            flip(cheaper)
        );
    }
    text.extend(marcher_hint(run, group).map(|hint| format!(" {hint}")));
    text
}
