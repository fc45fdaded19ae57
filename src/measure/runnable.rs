//! The modes of a run that the device can draw, and what one untimed frame tells of each.

use super::result::{Memory, ModeResult, Passes, Run};
use super::timer::Case;
use crate::error::{Error, Result};
use crate::gpu::Queries;
use crate::mode::Mode;
use crate::render::{CustomShaders, Picture, Renderer};
use crate::scene::Scene;

pub struct Runnable {
    /// Its index in the run's results.
    pub result: usize,
    pub mode: Mode,
}

/// Gives the run a result for each mode, and returns those that can run. It is an error if none
/// can. `check` is given each mode with its index.
pub fn list(
    run: &mut Run,
    modes: &[Mode],
    custom: &CustomShaders,
    check: impl Fn(usize, Mode) -> Result<()>,
) -> Result<Vec<Runnable>> {
    let mut runnable = Vec::new();
    let mut first_error = None;
    for (result, &mode) in modes.iter().enumerate() {
        let error = check(result, mode).err();
        run.results.push(ModeResult::new(&mode, custom, error.as_ref().map(Error::to_string)));
        if error.is_none() {
            runnable.push(Runnable { result, mode });
        }
        first_error = first_error.or(error);
    }
    if runnable.is_empty() {
        return Err(first_error.unwrap_or(Error::Usage("there is no mode to measure".into())));
    }
    Ok(runnable)
}

/// Draws an untimed frame, fills in the result's counts, and returns the image. This also makes a
/// lazy driver compile. Covered pixels are counted in the image, since fragment invocations include
/// helper lanes and hidden surfaces.
pub fn count_work(
    renderer: &mut Renderer,
    case: &Case,
    result: &mut ModeResult,
) -> Result<Picture<u8>> {
    let Case { pass, target, settings, .. } = case;
    let counters = Queries::invocations(&renderer.device)?;
    renderer.commands.run(|recorder| {
        pass.set_view(recorder, settings);
        match &counters {
            Some(counters) => recorder.counted(counters, |recorder| pass.record(recorder, target)),
            None => pass.record(recorder, target),
        }
        Ok(())
    })?;
    result.passes = pass.is_visibility().then(Passes::default);
    let footprint = &pass.footprint;
    result.invocations = counters.map(|counters| counters.read_invocations()).transpose()?;
    let image = renderer.read::<u8>(target)?;
    result.covered_pixels = Some(image.coverage());
    result.triangles = Some(footprint.triangles);
    result.bytes_per_vertex = Some(footprint.vertex_bytes as f64 / footprint.vertices as f64);
    result.bytes_per_texel = Some(footprint.bytes_per_texel);
    result.memory =
        Some(Memory { map_bytes: footprint.map_bytes(), mesh_bytes: footprint.mesh_bytes() });
    Ok(image)
}

pub fn nothing_covered(scene: &Scene) -> Error {
    Error::Failed(format!("{}: the scene covers no pixel from this camera", scene.name))
}
