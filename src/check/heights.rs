//! The findings on a height map: its height scale, and whether it has too few levels for its slopes.

use super::{Confidence, Finding, Status, Test};
use crate::load::height_scale::HeightScaleFit;
use crate::scene::{Grid, Material, Wrap};

/// One 8-bit level, in 16 bits.
const LEVEL: u16 = 257;
/// A terrace's edge that tilts the normal by less than this does not show.
const LEAST_DEGREES: f64 = 2.0;
/// Above this correlation, a fitted height scale is reported with high confidence.
const CLOSE_FIT: f32 = 0.85;
/// Height scales that differ by less than this share count as the same.
const SAME_SCALE: f32 = 0.2;

/// The height scale that the normal map implies. Returns `None` if there is no normal map.
pub fn scale(material: &Material) -> Option<Finding> {
    let fit = HeightScaleFit::of(material)?;
    let HeightScaleFit { scale, correlation } = fit;
    let in_use = material.height_scale;
    let mut finding = Finding {
        test: Test::HeightScale,
        status: Status::Ok,
        confidence: if correlation > CLOSE_FIT { Confidence::High } else { Confidence::Medium },
        value: scale.into(),
        message: format!(
            "its slopes match the normal map's at a height scale of {scale} (correlation {correlation:.2})"
        ),
    };
    if !fit.is_good() {
        finding.status = Status::Unknown;
        finding.confidence = Confidence::Low;
        finding.value = in_use.into();
        finding.message = format!(
            "its slopes match the normal map's at no height scale (correlation {correlation:.2}), so {in_use} is used"
        );
    } else if (in_use / scale - 1.0).abs() > SAME_SCALE {
        finding.status = Status::Note;
        finding.message +=
            &format!(", but the material states {in_use}; --height-scale auto uses the fit");
    }
    Some(finding)
}

pub fn terraces(heights: &Grid<u16>, material: &Material) -> Finding {
    let (mut is_8_bit, mut steps, mut terraces) = (true, 0u32, 0u32);
    let (width, height) = (i64::from(heights.size.width), i64::from(heights.size.height));
    for (x, y) in (0..height).step_by(3).flat_map(|y| (0..width).step_by(3).map(move |x| (x, y))) {
        for [across, down] in [[1, 0], [0, 1]] {
            let [before, own, next, after] = [-1, 0, 1, 2]
                .map(|step| heights.at(x + step * across, y + step * down, [Wrap::Clamp; 2]));
            is_8_bit &= own % LEVEL == 0;
            steps += u32::from(own != next);
            // One level, with flat ground on both sides.
            terraces += u32::from(own.abs_diff(next) == LEVEL && before == own && next == after);
        }
    }
    let share = if is_8_bit { f64::from(terraces) / f64::from(steps.max(1)) } else { 0.0 };
    let degrees =
        (f64::from(material.height_scale) * width as f64 / 255.0 / 2.0).atan().to_degrees();
    let (status, message) = if share > 0.3 && degrees > LEAST_DEGREES {
        let message = format!(
            "it has 8 bits, and will terrace: {:.0}% of its steps are of one level between flats, and each tilts a normal made from it by {degrees:.1} degrees; use a 16-bit map",
            100.0 * share
        );
        (if material.normal.is_some() { Status::Note } else { Status::Problem }, message)
    } else {
        (Status::Ok, "it has enough levels for its slopes".into())
    };
    Finding {
        test: Test::TerracedHeights,
        status,
        confidence: Confidence::High,
        value: share,
        message,
    }
}
