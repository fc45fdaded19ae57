//! Tests on a normal map's texels.

use glam::Vec3;

use super::{Confidence, Finding, Status, Test, green};
use crate::scene::{Grid, srgb};

/// Rounding and JPEG keep an honest map well within this of unit length.
const UNIT_TOLERANCE: f32 = 0.1;

fn share(vectors: &[Vec3], holds: impl Fn(Vec3) -> bool) -> f64 {
    vectors.iter().filter(|&&vector| holds(vector)).count() as f64 / vectors.len().max(1) as f64
}

fn is_unit(vector: Vec3) -> bool {
    (vector.length() - 1.0).abs() < UNIT_TOLERANCE
}

fn confidence(high: bool) -> Confidence {
    if high { Confidence::High } else { Confidence::Medium }
}

/// A transfer curve that the file may have been through, and how to undo it.
struct Curve {
    undo: fn(f32) -> f32,
    /// Whether green was flipped on loading, after the curve.
    flipped: bool,
    verdict: &'static str,
}

impl Curve {
    fn undo(&self, vector: Vec3) -> Vec3 {
        let flip = Vec3::new(1.0, if self.flipped { -1.0 } else { 1.0 }, 1.0);
        (vector * flip * 0.5 + 0.5).map(self.undo).mul_add(flip * 2.0, -flip)
    }
}

pub fn examine(grid: &Grid<Vec3>, heights: Option<&Grid<u16>>) -> Vec<Finding> {
    // An odd stride, so that it does not fall in step with the rows. Black is an atlas's gaps.
    let stride = (grid.texels.len() >> 18) | 1;
    let is_black = |vector: &Vec3| vector.z <= 0.0 && vector.x < -0.95 && vector.y.abs() > 0.95;
    let vectors: Vec<_> =
        grid.texels.iter().step_by(stride).copied().filter(|vector| !is_black(vector)).collect();
    let mean_miss = |undo: &dyn Fn(Vec3) -> Vec3| {
        vectors.iter().map(|&vector| f64::from((undo(vector).length() - 1.0).abs())).sum::<f64>()
            / vectors.len().max(1) as f64
    };
    let miss = mean_miss(&|vector| vector);

    let curves = [false, true].into_iter().flat_map(|flipped| {
        [
            Curve { undo: srgb::decode, flipped, verdict: "it was saved through an sRGB curve; export it as linear (non-colour) data" },
            Curve { undo: srgb::encode, flipped, verdict: "it was linearised as if it were sRGB; export it as non-colour data" },
        ]
    });
    // A curve leaves the vectors too long and all leaning one way; undoing it must mend both.
    let lean = |undo: &dyn Fn(Vec3) -> Vec3| {
        (vectors.iter().map(|&v| undo(v).as_dvec3()).sum::<glam::DVec3>()
            / vectors.len().max(1) as f64)
            .truncate()
            .length()
    };
    let mended =
        curves.map(|curve| (mean_miss(&|v| curve.undo(v)), lean(&|v| curve.undo(v)), curve));
    let curve = mended
        .filter(|(after, leaning, _)| {
            miss > 0.05 && *after < (0.5 * miss).min(0.08) && *leaning < lean(&|v| v)
        })
        .min_by(|a, b| (a.0 + a.1).total_cmp(&(b.0 + b.1)));

    let mut findings = vec![match &curve {
        Some((after, _, curve)) => Finding {
            test: Test::SrgbCurve,
            status: Status::Problem,
            confidence: confidence(*after < 0.25 * miss),
            value: miss,
            message: format!(
                "{}; lengths miss 1 by {miss:.3}, and by {after:.3} with the curve undone",
                curve.verdict
            ),
        },
        None => Finding {
            test: Test::SrgbCurve,
            status: Status::Ok,
            confidence: confidence(miss < 0.05),
            value: miss,
            message: "no sRGB curve was applied".into(),
        },
    }];
    // The other tests look at the map as it was meant.
    let mended = curve.as_ref().map(|(.., curve)| grid.map(|vector| curve.undo(vector)));
    let vectors: Vec<_> =
        vectors.iter().map(|&v| curve.as_ref().map_or(v, |(.., curve)| curve.undo(v))).collect();

    let off = share(&vectors, |vector| !is_unit(vector));
    let (status, advice) = match off {
        0.25.. => (
            Status::Problem,
            "; two-channel formats will rebuild a different z unless it is normalised first, as `bake` does",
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

    let inward = share(&vectors, |vector| vector.z < -0.1);
    let object_space = inward > 0.05 && share(&vectors, is_unit) > 0.5;
    let verdict = if object_space {
        "it looks like an object-space map; bake it again in tangent space"
    } else {
        "it is not an object-space map"
    };
    findings.push(Finding {
        test: Test::ObjectSpace,
        status: if object_space { Status::Problem } else { Status::Ok },
        confidence: confidence(!(0.01..0.2).contains(&inward)),
        value: inward,
        message: format!("{verdict}; {:.1}% of the vectors point into the surface", inward * 100.0),
    });
    if !object_space {
        findings.insert(0, green::examine(mended.as_ref().unwrap_or(grid), heights));
    }
    findings
}
