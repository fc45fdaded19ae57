//! Whether a height map has too few levels for its slopes.

use super::{Confidence, Finding, Status, Test};
use crate::scene::{Grid, Material, Wrap};

/// One 8-bit level, in 16 bits.
const LEVEL: u16 = 257;
/// A terrace's edge that tilts the normal by less than this does not show.
const LEAST_DEGREES: f64 = 2.0;

pub fn examine(heights: &Grid<u16>, material: &Material) -> Finding {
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
