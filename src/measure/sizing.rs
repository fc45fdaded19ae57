//! Raises the resolution if fixed overhead would hide the differences between the modes.

use super::result::{Run, Warning};
use super::schedule::{CaseKind, Schedule};
use super::timer::Timer;
use crate::error::Result;
use crate::scene::Size;

/// Fixed overhead is large if it is more than this share of the cheapest mode's frame.
const LARGE_OVERHEAD_SHARE: f64 = 0.25;
/// The factors to try on the width and height: 1280x720 becomes 2560x1440, then 3840x2160.
const FACTORS: [u32; 2] = [2, 3];
/// A higher resolution is kept only if it multiplies the overhead's share by less than this.
const WORTHWHILE_REDUCTION: f64 = 0.8;
/// The resolution is not raised so far that one frame of every case would take longer than this.
const MAX_ROUND_NS: f64 = 250e6;

fn overhead_share<T>(schedule: &Schedule<T>) -> f64 {
    let expected_ns = |kind: CaseKind| kind.select(&schedule.kinds, &schedule.expected_ns);
    let cheapest_ns = expected_ns(CaseKind::Mode).into_iter().copied().fold(f64::MAX, f64::min);
    expected_ns(CaseKind::Overhead)[0] / cheapest_ns
}

/// The size to time at, and the schedule that `warm_up` made for it.
pub fn choose<T: Timer>(
    requested: Size,
    may_raise: bool,
    mut warm_up: impl FnMut(Size) -> Result<Schedule<T>>,
) -> Result<(Size, Schedule<T>)> {
    let mut size = requested;
    let mut schedule = warm_up(requested)?;
    if !may_raise {
        return Ok((size, schedule));
    }
    for factor in FACTORS {
        let larger = Size::new(requested.width * factor, requested.height * factor);
        let growth = larger.area() as f64 / size.area() as f64;
        let round_ns = growth * schedule.expected_ns.iter().sum::<f64>();
        if overhead_share(&schedule) <= LARGE_OVERHEAD_SHARE || round_ns > MAX_ROUND_NS {
            break;
        }
        // A device that has no room for the larger image can still time the smaller.
        match warm_up(larger) {
            Ok(tried)
                if overhead_share(&tried) < WORTHWHILE_REDUCTION * overhead_share(&schedule) =>
            {
                size = larger;
                schedule = tried;
            }
            _ => break,
        }
    }
    Ok((size, schedule))
}

/// With ballast there is no warning, since the overhead pass includes it on purpose.
pub fn add_warning(run: &mut Run) {
    if let Some(share) = run.overhead_share()
        && run.ballast == 0
        && share > LARGE_OVERHEAD_SHARE
    {
        run.warn(Warning::LargeOverhead(share));
    }
}
