//! Tests on a height map: its height scale, and terracing from 8-bit quantisation.

use super::finding::{Confidence, Finding, Status, Test};
use crate::load::height_scale::HeightScaleFit;
use crate::scene::{Grid, Material, Wrap};

/// One 8-bit level, in 16 bits.
const LEVEL: u16 = 257;
/// A terrace's edge that tilts the normal by less than this is not visible.
const MIN_VISIBLE_DEGREES: f64 = 2.0;
/// A map is terraced if more than this share of its height changes are the edges of terraces.
const TERRACED_SHARE: f64 = 0.3;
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
            "its slopes match the normal map's at a height scale of {scale} \
             (correlation {correlation:.2})"
        ),
    };
    if !fit.is_good() {
        finding.status = Status::Unknown;
        finding.confidence = Confidence::Low;
        finding.value = in_use.into();
        finding.message = format!(
            "its slopes match the normal map's at no height scale (correlation {correlation:.2}), \
             so {in_use} is used"
        );
    } else if (in_use / scale - 1.0).abs() > SAME_SCALE {
        finding.status = Status::Note;
        finding.message += &format!(", but {in_use} is in use; --height-scale auto uses the fit");
    }
    Some(finding)
}

/// The share of the height changes that are a single 8-bit level between two flat areas. It is 0
/// if the map has more than 8 bits.
fn terrace_share(heights: &Grid<u16>) -> f64 {
    let mut is_8_bit = true;
    let mut changes = 0u32;
    let mut terrace_edges = 0u32;
    for y in (0..i64::from(heights.size.height)).step_by(3) {
        for x in (0..i64::from(heights.size.width)).step_by(3) {
            for [dx, dy] in [[1, 0], [0, 1]] {
                let [before, here, next, after] = [-1, 0, 1, 2]
                    .map(|step| heights.at(x + step * dx, y + step * dy, [Wrap::Clamp; 2]));
                let is_edge = here.abs_diff(next) == LEVEL && before == here && next == after;
                is_8_bit &= here % LEVEL == 0;
                changes += u32::from(here != next);
                terrace_edges += u32::from(is_edge);
            }
        }
    }
    if is_8_bit { f64::from(terrace_edges) / f64::from(changes.max(1)) } else { 0.0 }
}

pub fn terraces(heights: &Grid<u16>, material: &Material) -> Finding {
    let share = terrace_share(heights);
    let level_texels = f64::from(material.height_scale) * f64::from(heights.size.width) / 255.0;
    // A central difference spreads one level over two texels.
    let tilt_degrees = (level_texels / 2.0).atan().to_degrees();
    let mut finding = Finding {
        test: Test::TerracedHeights,
        status: Status::Ok,
        confidence: Confidence::High,
        value: share,
        message: "it has enough precision for its slopes".into(),
    };
    if share > TERRACED_SHARE && tilt_degrees > MIN_VISIBLE_DEGREES {
        finding.status = if material.normal.is_some() { Status::Note } else { Status::Problem };
        finding.message = format!(
            "it has 8 bits, and will show terracing: {:.0}% of its height changes are a single \
             level between flat areas, and each tilts a normal derived from it by \
             {tilt_degrees:.1} degrees; use a 16-bit map",
            100.0 * share
        );
    }
    finding
}
