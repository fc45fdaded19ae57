//! Makes the picture larger where the floor would hide the differences between the modes.

use super::result::{Run, Warning};
use super::schedule::{CaseKind, Schedule};
use super::timer::Timer;
use crate::error::Result;
use crate::scene::Size;

/// The floor is large if it is more than this share of the lightest mode's frame.
const LARGE_SHARE: f64 = 0.25;
/// Each side is multiplied by these in turn: 1280x720 becomes 2560x1440, then 3840x2160.
const FACTORS: [u32; 2] = [2, 3];
/// A larger picture is kept only if it brings the floor's share down to this part of what it was.
const WORTHWHILE: f64 = 0.8;
/// A picture is not made so large that one frame of every case would take longer than this.
const LONGEST_ROUND_NS: f64 = 250e6;

fn floor_share<T>(schedule: &Schedule<T>) -> f64 {
    let expected_ns = |kind: CaseKind| kind.select(&schedule.kinds, &schedule.expected_ns);
    let cheapest_ns = expected_ns(CaseKind::Mode).into_iter().copied().fold(f64::MAX, f64::min);
    expected_ns(CaseKind::Overhead)[0] / cheapest_ns
}

/// The size to time at, and the schedule that `warm_up` made for it.
pub fn choose<T: Timer>(
    asked: Size,
    may_raise: bool,
    mut warm_up: impl FnMut(Size) -> Result<Schedule<T>>,
) -> Result<(Size, Schedule<T>)> {
    let (mut size, mut schedule) = (asked, warm_up(asked)?);
    for factor in FACTORS.into_iter().filter(|_| may_raise) {
        let larger = Size::new(asked.width * factor, asked.height * factor);
        let growth = larger.area() as f64 / size.area() as f64;
        let round_ns = growth * schedule.expected_ns.iter().sum::<f64>();
        if floor_share(&schedule) <= LARGE_SHARE || round_ns > LONGEST_ROUND_NS {
            break;
        }
        // A device that has no room for the larger picture can still time the smaller.
        match warm_up(larger) {
            Ok(tried) if floor_share(&tried) < WORTHWHILE * floor_share(&schedule) => {
                (size, schedule) = (larger, tried);
            }
            _ => break,
        }
    }
    Ok((size, schedule))
}

pub fn add_warning(run: &mut Run) {
    if let Some(share) = run.floor_share()
        && share > LARGE_SHARE
    {
        run.warn(Warning::LargeOverhead(share));
    }
}
