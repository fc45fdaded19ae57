//! SIMD widths. Intel's compiler builds a fragment shader for up to three of them: 8, 16 and 32
//! pixels per thread. Figures of different widths are not comparable.
//!
//! A result holds the widest program as the stage `fragment`, and the others as `simd8_fragment`
//! and `simd16_fragment`.

use super::result::ModeResult;

/// The name of the statistic that holds a program's width.
pub const WIDTH: &str = "simd_width";
/// The widest first.
const WIDTHS: [u32; 3] = [32, 16, 8];
/// Statistics that only ANV gives, under its current name and its older one.
const ANV_STATISTICS: [&str; 2] = ["sends", "send_count"];

/// The width in the name of one of ANV's executables, such as `SIMD16 fragment`.
pub fn width_in_name(executable: &str) -> Option<u32> {
    executable.strip_prefix("SIMD")?.strip_suffix(" fragment")?.parse().ok()
}

pub fn width(result: &ModeResult, stage: &str) -> Option<u32> {
    Some(result.statistic(stage, WIDTH)? as u32)
}

/// The widest width at which all of these results have a program of this stage. Returns `None` if
/// there is none, as with every other compiler.
pub fn common_width(results: &[&ModeResult], stage: &str) -> Option<u32> {
    if results.iter().all(|result| width(result, stage).is_none()) {
        return None;
    }
    let is_common =
        |&width: &u32| results.iter().all(|result| stage_at(result, stage, width).is_some());
    WIDTHS.into_iter().find(is_common)
}

/// The name of the program of `result` that is comparable with those of `results`: the one of their
/// common width, or else the stage itself.
pub fn comparable_stage(result: &ModeResult, results: &[&ModeResult], stage: &str) -> String {
    let name = common_width(results, stage).and_then(|width| stage_at(result, stage, width));
    name.unwrap_or_else(|| stage.into())
}

/// The name under which a result holds the program of this stage and width.
fn stage_at(result: &ModeResult, stage: &str, wanted_width: u32) -> Option<String> {
    // Older result files hold no widths, and their `fragment` is ANV's first program: SIMD8.
    let is_anv = ANV_STATISTICS.iter().any(|name| result.statistic(stage, name).is_some());
    let stage_width = width(result, stage).or(is_anv.then_some(8))?;
    if stage_width == wanted_width {
        return Some(stage.into());
    }
    let name = format!("{}simd{wanted_width}_fragment", stage.strip_suffix("fragment")?);
    result.stages.contains_key(&name).then_some(name)
}
