//! Turns the search's outcome for one normal map into findings.

use super::candidates::{Candidate, has_same_axes};
use super::finding::{Confidence, Finding, Status, Test};
use super::search::Outcome;
use super::vectors::UNIT_TOLERANCE;
use crate::mode::Choice;
use crate::scene::{ChannelSource, Channels, NormalMap, TransferFunction};

pub fn findings(map: &NormalMap, outcome: &Outcome) -> Vec<Finding> {
    let mut findings = Vec::new();
    if outcome.is_tangent_space {
        let orientation = orientation(map, outcome);
        if orientation.status == Status::Problem || outcome.mixed_green_share.is_none() {
            findings.push(orientation);
        }
        findings.extend(outcome.mixed_green_share.map(mixed_green));
    }
    if outcome.has_height_mismatch {
        findings.push(height_mismatch(outcome));
    }
    findings.push(transfer_function(map, outcome));
    findings.push(unit_length(outcome));
    findings.push(object_space(outcome));
    findings
}

/// Whether the map is clearly decoded wrongly, even if several mistakes would explain it.
pub fn is_clearly_misread(map: &NormalMap, outcome: &Outcome) -> bool {
    let has_wrong_axes = outcome.is_tangent_space && failed_test(map, &outcome.best).is_some();
    let is_clear = |finding: &Finding| {
        finding.status == Status::Problem && finding.confidence == Confidence::High
    };
    (has_wrong_axes && is_orientation_decisive(outcome))
        || findings(map, outcome).iter().any(is_clear)
}

fn is_orientation_decisive(outcome: &Outcome) -> bool {
    let fixes_vectors = !outcome.before.points_outward() && outcome.after.length_error < 0.1;
    outcome.lead.is_decisive() || fixes_vectors
}

fn high_if(is_clear: bool) -> Confidence {
    if is_clear { Confidence::High } else { Confidence::Medium }
}

fn problem_if(is_wrong: bool) -> Status {
    if is_wrong { Status::Problem } else { Status::Ok }
}

fn channel_name(pick: ChannelSource) -> &'static str {
    ["red", "green", "blue", "alpha"][pick.channel]
}

/// Describes what is wrong with the current decoding, assuming that `candidate` is correct.
fn describe_faults(map: &NormalMap, candidate: &Candidate) -> String {
    let current = map.decoding.channels;
    let correct = candidate.decoding.channels;
    let components = || current.picks().zip(correct.picks());
    let mut faults = Vec::new();
    if components().any(|(current, correct)| current.channel != correct.channel) {
        faults.push(format!("the channels are out of order: x, y and z are {correct}"));
    } else {
        for (current, correct) in components() {
            if current.is_reversed() != correct.is_reversed() {
                faults.push(format!("{} is flipped", channel_name(current)));
            }
        }
    }
    if let Some(z) = current.z
        && correct.z.is_none()
    {
        faults.push(format!("{} does not hold z from -1 to 1", channel_name(z)));
    }
    if candidate.inverts_height {
        faults.push("the height map is inverted".into());
    }
    if candidate.ignores_tangents {
        faults.push("the file's tangents do not match the map".into());
    }
    faults.join(", and ")
}

/// The faults that the best candidate implies, and then those of the first that fits as well.
fn describe_outcome(map: &NormalMap, outcome: &Outcome) -> String {
    let mut text = describe_faults(map, &outcome.best);
    if let Some(alternative) = outcome.alternatives.first() {
        let faults = describe_faults(map, alternative);
        text += &format!(". A rarer mistake is an equally good fit: {faults}");
    }
    text
}

/// The test that the map fails, if the best candidate differs from the current decoding.
fn failed_test(map: &NormalMap, best: &Candidate) -> Option<Test> {
    let current = map.decoding.channels;
    let correct = best.decoding.channels;
    let z_source = |channels: Channels| channels.z.map(|z| (z.channel, z.is_reversed()));
    let has_same_z = z_source(current) == z_source(correct);
    if has_same_z && has_same_axes(current.y_negated_if(true), correct) {
        Some(Test::GreenFlipped)
    } else if !has_same_z || !has_same_axes(current, correct) {
        Some(Test::ChannelOrder)
    } else if best.inverts_height {
        Some(Test::HeightInverted)
    } else if best.ignores_tangents {
        Some(Test::TangentMismatch)
    } else {
        None
    }
}

/// The finding on the order and signs of the channels, and on the heights' sign and the tangents.
fn orientation(map: &NormalMap, outcome: &Outcome) -> Finding {
    let lead = outcome.lead;
    let failed = failed_test(map, &outcome.best);
    let reference = if outcome.uses_heights { "the height map" } else { "a curl-free surface" };
    // The value has a correlation's sign: it is negative if green is flipped.
    let value = if failed == Some(Test::GreenFlipped) { -lead.mean } else { lead.mean };
    let finding = |status, confidence, verdict: &str| Finding {
        test: failed.unwrap_or(Test::GreenFlipped),
        status,
        confidence,
        value: value.clamp(-1.0, 1.0).into(),
        message: format!(
            "{verdict} (fit to {reference}: {:.2}, where 1 is perfect)",
            outcome.fit.mean
        ),
    };

    let confidence = high_if(is_orientation_decisive(outcome) && outcome.alternatives.is_empty());
    if failed.is_some() {
        finding(Status::Problem, confidence, &describe_outcome(map, outcome))
    } else if !lead.is_significant() {
        let verdict =
            "the green channel's direction is unknown: the map is too flat, small or regular";
        finding(Status::Unknown, Confidence::Low, verdict)
    } else if outcome.needs_file_tangents {
        let verdict = "the map and the file's tangents are flipped in the same way, \
                       so it renders correctly only with those tangents";
        finding(Status::Note, confidence, verdict)
    } else if map.decoding.channels.y.is_reversed() {
        let verdict = "green points down (DirectX), and relievo flips it on load. \
                       An engine that expects OpenGL's convention must flip it too";
        finding(Status::Ok, confidence, verdict)
    } else {
        let verdict = "the green channel's direction is correct, unless bumps are meant as dents";
        finding(Status::Ok, confidence, verdict)
    }
}

fn mixed_green(flipped_share: f32) -> Finding {
    Finding {
        test: Test::MixedGreen,
        status: Status::Problem,
        confidence: Confidence::Medium,
        value: flipped_share.into(),
        message: format!(
            "its parts disagree about green, which is flipped in {:.0}% of them. No flag fixes \
             that: bake it again, or flip green in those UV islands alone",
            flipped_share * 100.0
        ),
    }
}

fn height_mismatch(outcome: &Outcome) -> Finding {
    let message = "the height map does not match the normal map: \
                   it may be rotated, mirrored, or much coarser";
    Finding {
        test: Test::HeightMismatch,
        status: Status::Note,
        confidence: Confidence::Medium,
        value: outcome.fit.mean.into(),
        message: message.into(),
    }
}

fn transfer_function(map: &NormalMap, outcome: &Outcome) -> Finding {
    let transfer = outcome.best.decoding.transfer;
    let error_before = outcome.before.length_error;
    let error_after = outcome.after.length_error;
    let is_wrong = transfer != map.decoding.transfer;
    let description = transfer.summary().replacen("It", "it", 1);
    let remedy = match transfer {
        TransferFunction::PackedTwice => "with only one such mapping",
        _ => "as non-colour data",
    };
    let message = match transfer {
        TransferFunction::None if !is_wrong => "no sRGB curve was applied".into(),
        TransferFunction::None => {
            "the map is linear, so no transfer function should be undone".into()
        }
        _ if !is_wrong => format!("{description}, and that is being undone"),
        _ => format!(
            "{description}, and should be exported {remedy}; \
             the mean error in vector length is {error_before:.3}, \
             or {error_after:.3} with the transfer function undone"
        ),
    };
    Finding {
        test: Test::SrgbCurve,
        status: problem_if(is_wrong),
        confidence: high_if(error_after < 0.05 || error_after < 0.3 * error_before),
        value: error_before.into(),
        message,
    }
}

fn unit_length(outcome: &Outcome) -> Finding {
    let share = f64::from(outcome.after.not_unit_share);
    let (status, advice) = match share {
        0.5.. if !outcome.is_tangent_space => {
            (Status::Problem, "; no channel layout makes it a normal map")
        }
        0.25.. => (
            Status::Note,
            "; relievo normalises them, as `bake` does, \
             but a two-channel format would reconstruct a different z",
        ),
        0.05.. => (Status::Note, ""),
        _ => (Status::Ok, ""),
    };
    Finding {
        test: Test::NotUnitLength,
        status,
        confidence: Confidence::High,
        value: share,
        message: format!(
            "{:.1}% of the vectors are more than {UNIT_TOLERANCE} from unit length{advice}",
            share * 100.0
        ),
    }
}

fn object_space(outcome: &Outcome) -> Finding {
    let is_object_space = !outcome.is_tangent_space && outcome.after.is_object_space();
    let share = f64::from(outcome.after.inward_share);
    let is_borderline = (0.01..0.2).contains(&share);
    let verdict = if is_object_space {
        "it looks like an object-space map; \
         pass it with --object-map, or bake it again in tangent space"
    } else {
        "it is not an object-space map"
    };
    Finding {
        test: Test::ObjectSpace,
        status: problem_if(is_object_space),
        confidence: high_if(!is_borderline),
        value: share,
        message: format!("{verdict}; {:.1}% of the vectors point into the surface", share * 100.0),
    }
}
