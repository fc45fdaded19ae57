//! What differs between two files besides the modes' costs, and so may explain a change in those.

use super::file::Named;
use super::sections::Section;
use crate::measure::change::{self, NoCalibration};
use crate::measure::{ModeResult, SceneInfo, simd};

/// Says how the times of two files are compared. Returns `None` unless both hold times.
pub fn calibration_note(first: &Named, other: &Named) -> Option<String> {
    if first.run.rounds() == 0 || other.run.rounds() == 0 {
        return None;
    }
    let raw = "so these are raw times, and a change in the machine's load looks like a change in \
        the modes";
    Some(match change::calibrations(&first.run, &other.run) {
        Ok(calibrations) => format!(
            "The calibration pass took {:.2} times as long as in A, and the ratios are corrected \
             for that.",
            calibrations.ratio()
        ),
        Err(NoCalibration::OtherDevice) => {
            "The device or driver differs from A's, so these are raw times.".into()
        }
        Err(NoCalibration::OtherSize) => format!("The resolution differs from A's, {raw}."),
        Err(NoCalibration::OtherCaches) => format!("Only one of the runs had --cold, {raw}."),
        Err(NoCalibration::Missing) => {
            let lacking = if first.run.control.is_none() { first } else { other };
            format!("{} lacks this release's calibration pass, {raw}.", lacking.name)
        }
    })
}

/// Says at which SIMD width two results are compared, if their widest programs differ in width.
pub fn simd_width_warning(
    results: [&ModeResult; 2],
    stage: &str,
    mode: &str,
    file: &str,
) -> Option<String> {
    let common_width = simd::common_width(&results, stage)?;
    let change = match results.map(|result| simd::width(result, stage)) {
        [before, after] if before == after => return None,
        [Some(before), Some(after)] => format!("went from SIMD{before} to SIMD{after} in {file}"),
        _ => format!("has a SIMD width in only one of the first file and {file}"),
    };
    Some(format!("{mode} {change}, so the ratio is that of the SIMD{common_width} programs"))
}

/// Says why simulated cycles may differ although the shaders do not.
pub fn simulation_warning(first: &Named, other: &Named) -> Option<String> {
    let first_driver = &first.run.device.driver;
    let other_driver = &other.run.device.driver;
    let what = match (&first.run.simulation, &other.run.simulation) {
        (None, None) => return None,
        (Some(a), Some(b)) if a.model_version != b.model_version => {
            "come from different versions of the cost model; simulate both with the same version \
             of relievo"
                .into()
        }
        (Some(_), Some(_)) if first_driver != other_driver => {
            format!("come from different compilers: {first_driver}, and {other_driver}")
        }
        (Some(_), Some(_)) => return None,
        _ => "cannot be compared: only one of them holds simulated cycles".into(),
    };
    Some(format!("{} and {} {what}", first.name, other.name))
}

/// Warns if the compiled costs of the file with this index are not from the first file's compiler.
pub fn compiler_warning(files: &[Named], index: usize, sections: &[Section]) -> Option<String> {
    for section in sections.iter().filter(|section| section.stage.is_some()) {
        if let Some(before) = section.runs[0]
            && let Some(after) = section.runs[index]
            && before.device.driver != after.device.driver
        {
            return Some(format!(
                "{} and {} come from different compilers: {}, and {}",
                files[0].name, files[index].name, before.device.driver, after.device.driver
            ));
        }
    }
    None
}

/// Whether both files were measured with a user's shader, and it differs between them.
pub fn has_shader_changed(first: &Named, other: &Named) -> bool {
    fn shader_hash(file: &Named) -> Option<&str> {
        file.run.scene.as_ref()?.content_hash().shaders
    }
    shader_hash(first).zip(shader_hash(other)).is_some_and(|(before, after)| before != after)
}

pub fn scene_warnings(first: &Named, other: &Named) -> Vec<String> {
    let mut differences = Vec::new();
    if first.run.size != other.run.size {
        differences.push("size; give both runs the same --size");
    }
    if first.run.cold != other.run.cold {
        differences.push("caches; give --cold to both runs or to neither");
    }
    if let (Some(a), Some(b)) = (&first.run.scene, &other.run.scene) {
        if has_other_content(a, b) {
            differences.push("model, maps or parameters");
        }
        if !has_same_camera(a, b) {
            differences.push("camera");
        }
    }
    let warning =
        |what| format!("the scenes of {} and {} differ in {what}", first.name, other.name);
    differences.into_iter().map(warning).collect()
}

fn has_other_content(a: &SceneInfo, b: &SceneInfo) -> bool {
    let a_hash = a.content_hash();
    let b_hash = b.content_hash();
    a_hash.relief != b_hash.relief
        || a_hash.rest.zip(b_hash.rest).is_some_and(|(a, b)| a != b)
        || a.triangles != b.triangles
        || (a.content.is_empty() && a.name != b.name)
}

fn has_same_camera(a: &SceneInfo, b: &SceneInfo) -> bool {
    const RELATIVE_TOLERANCE: f64 = 1e-9;
    let is_close =
        |(a, b): (&f64, &f64)| (a - b).abs() <= RELATIVE_TOLERANCE * a.abs().max(b.abs());
    a.eye.iter().zip(&b.eye).all(is_close)
        && a.target.iter().zip(&b.target).all(is_close)
        && a.fov == b.fov
}
