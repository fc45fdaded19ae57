//! What the search found about one normal map, as findings.

use super::search::{Candidate, Outcome, has_same_axes};
use super::vectors::UNIT_TOLERANCE;
use super::{Confidence, Finding, Status, Test};
use crate::mode::Choice;
use crate::scene::{Channels, Curve, NormalMap, Pick};

fn confidence(is_high: bool) -> Confidence {
    if is_high { Confidence::High } else { Confidence::Medium }
}

fn problem_if(is_wrong: bool) -> Status {
    if is_wrong { Status::Problem } else { Status::Ok }
}

/// What is wrong with the present reading, if this is the right one.
fn faults(map: &NormalMap, candidate: &Candidate) -> String {
    let (now, right) = (map.reading.channels, candidate.reading.channels);
    let name = |pick: Pick| ["red", "green", "blue", "alpha"][pick.channel];
    let mut faults = Vec::new();
    if now.picks().zip(right.picks()).any(|(now, right)| now.channel != right.channel) {
        faults.push(format!("the channels are out of order: x, y and z are {right}"));
    } else {
        let flipped =
            now.picks().zip(right.picks()).filter(|(a, b)| a.is_reversed() != b.is_reversed());
        faults.extend(flipped.map(|(pick, _)| format!("{} is flipped", name(pick))));
    }
    let unused = now.z.filter(|_| right.z.is_none());
    faults.extend(unused.map(|z| format!("{} does not hold z from -1 to 1", name(z))));
    faults.extend(candidate.inverts_height.then(|| "the height map is upside down".into()));
    faults.extend(
        candidate.ignores_tangents.then(|| "the file's tangents do not suit the map".into()),
    );
    faults.join(", and ")
}

/// The fault of the best reading, and then of those that fit as well.
fn verdict(map: &NormalMap, outcome: &Outcome) -> String {
    let mut text = faults(map, &outcome.best);
    if let Some(other) = outcome.others.first() {
        text += &format!("; or, less likely but fitting as well, {}", faults(map, other));
    }
    text
}

fn axes(map: &NormalMap, outcome: &Outcome) -> Finding {
    let Outcome { best, lead, .. } = outcome;
    let (now, right) = (map.reading.channels, best.reading.channels);
    let z = |own: Channels| own.z.map(|z| (z.channel, z.is_reversed()));
    let only_green = has_same_axes(now.y_negated_if(true), right) && z(now) == z(right);
    let test = if only_green {
        Some(Test::GreenFlipped)
    } else if !has_same_axes(now, right) || z(now) != z(right) {
        Some(Test::ChannelOrder)
    } else if best.inverts_height {
        Some(Test::HeightInverted)
    } else {
        best.ignores_tangents.then_some(Test::TangentMismatch)
    };
    let source = if outcome.uses_heights { "the height map" } else { "a surface with no curl" };
    let finding = |test, status, confidence, verdict: &str| {
        let message =
            format!("{verdict}; the best reading fits {source} at {:+.2}", outcome.fit.mean);
        // As a correlation would be: negative if green is flipped.
        let value = if only_green { -lead.mean } else { lead.mean };
        Finding { test, status, confidence, value: value.clamp(-1.0, 1.0).into(), message }
    };
    let is_plain = lead.is_decisive() || (!outcome.before.is_upright() && outcome.after.miss < 0.1);
    match test {
        Some(test) => finding(test, Status::Problem, confidence(is_plain), &verdict(map, outcome)),
        None if lead.is_significant() && outcome.needs_own_tangents => {
            let verdict = "the map and the file's tangents are reversed alike, so it draws rightly with those tangents, and with no others";
            finding(Test::GreenFlipped, Status::Note, confidence(is_plain), verdict)
        }
        None if lead.is_significant() => finding(
            Test::GreenFlipped,
            Status::Ok,
            confidence(is_plain),
            "green points the way it is being read, unless bumps are meant as dents",
        ),
        None => {
            let verdict =
                "the direction of green cannot be told: the map is too flat, small or regular";
            finding(Test::GreenFlipped, Status::Unknown, Confidence::Low, verdict)
        }
    }
}

fn curve(map: &NormalMap, outcome: &Outcome) -> Finding {
    let (curve, before, after) =
        (outcome.best.reading.curve, outcome.before.miss, outcome.after.miss);
    let is_wrong = curve != map.reading.curve;
    let what = curve.summary().replacen("It", "it", 1);
    let message = match curve {
        Curve::None if !is_wrong => "no sRGB curve was applied".into(),
        Curve::None => "no curve was applied, so none should be undone".into(),
        _ if !is_wrong => format!("{what}, and that is being undone"),
        _ => format!(
            "{what}, and should be exported as non-colour data; lengths miss 1 by {before:.3}, and by {after:.3} with the curve undone"
        ),
    };
    let confidence = confidence(after < 0.05 || after < 0.3 * before);
    Finding {
        test: Test::SrgbCurve,
        status: problem_if(is_wrong),
        confidence,
        value: before.into(),
        message,
    }
}

pub fn findings(map: &NormalMap, outcome: &Outcome) -> Vec<Finding> {
    let mut findings = Vec::from_iter(outcome.is_tangent_space.then(|| axes(map, outcome)));
    findings.extend(outcome.has_other_heights.then(|| Finding {
        test: Test::HeightMismatch,
        status: Status::Note,
        confidence: Confidence::Medium,
        value: outcome.fit.mean.into(),
        message: "the height map is not of the same surface: it may be turned, mirrored, or much coarser".into(),
    }));
    findings.push(curve(map, outcome));

    let is_object_space = !outcome.is_tangent_space && outcome.after.is_object_space();
    let off = f64::from(outcome.after.not_unit_share);
    let (status, advice) = match off {
        0.5.. if !outcome.is_tangent_space => {
            (Status::Problem, "; no reading makes it a normal map")
        }
        0.25.. => (
            Status::Note,
            "; relievo normalises them, as `bake` does, but a two-channel format would rebuild a different z",
        ),
        0.05.. => (Status::Note, ""),
        _ => (Status::Ok, ""),
    };
    let message = format!(
        "{:.1}% of the vectors are more than {UNIT_TOLERANCE} from unit length{advice}",
        off * 100.0
    );
    findings.push(Finding {
        test: Test::NotUnitLength,
        status,
        confidence: Confidence::High,
        value: off,
        message,
    });

    let inward = f64::from(outcome.after.inward_share);
    let verdict = if is_object_space {
        "it looks like an object-space map; give it with --object-map, or bake it again in tangent space"
    } else {
        "it is not an object-space map"
    };
    findings.push(Finding {
        test: Test::ObjectSpace,
        status: problem_if(is_object_space),
        confidence: confidence(!(0.01..0.2).contains(&inward)),
        value: inward,
        message: format!("{verdict}; {:.1}% of the vectors point into the surface", inward * 100.0),
    });
    findings
}
