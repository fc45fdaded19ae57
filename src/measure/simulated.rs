//! Costs from the simulator, in place of timing. Each simulated image is checked against Vulkan's.

use super::machine_code::{MachineCode, ModeCode};
use super::options::{Observer, Options, Progress};
use super::result::{DeviceInfo, Executed, ModeResult, Run, Simulation, Status, Verdict, Warning};
use super::runnable::{self, Runnable};
use super::timer::Targets;
use crate::error::{Error, Result};
use crate::mode::Mode;
use crate::render::{Job, Output, Pass, Picture, Renderer};
use crate::scene::Settings;
use crate::simulator::{self, Execution, Fault};

/// How far apart a channel of two matching pixels may be, of 255. Vulkan lets devices differ in the
/// precision of filter weights, of the LOD and of transcendentals.
const CHANNEL_TOLERANCE: u8 = 8;
/// With fewer matching pixels than this, a mode gets no figures.
const MIN_MATCHING_SHARE: f64 = 0.97;

/// Why a mode has no figures.
#[derive(Debug, thiserror::Error)]
enum Rejection {
    #[error(transparent)]
    Fault(#[from] Fault),
    #[error(
        "only {:.1}% of the simulated pixels match the Vulkan image, so the counts cannot be \
         trusted. The shader's result may depend on the device, as with a hash made from sin(), \
         or with dFdx in place of dFdxFine. The Vulkan driver may be wrong, as Mesa 22's lavapipe \
         is for some loops: try `scripts/with-mesa lavapipe relievo simulate`. Otherwise the \
         simulator is wrong",
        .0 * 100.0
    )]
    ImagesDiffer(f64),
    #[error(
        "it draws no pixel, so it has no cost per pixel: every fragment is discarded, or the \
         camera sees nothing"
    )]
    NothingDrawn,
}

/// Gives each mode its executed counts and modelled cycles. A mode that fails is marked as
/// unsupported and taken out of `runnable`. Returns the passes, which keep their maps on the
/// device.
pub fn add(
    run: &mut Run,
    renderer: &mut Renderer,
    runnable: &mut Vec<Runnable>,
    code: &MachineCode,
    settings: &Settings,
    options: &Options,
    observe: Observer,
) -> Result<Vec<Pass>> {
    let chip = DeviceInfo {
        name: code.chip.clone(),
        kind: "simulated".into(),
        driver: code.driver.clone(),
    };
    let vulkan_device = std::mem::replace(&mut run.device, chip);
    run.simulation = Some(Simulation::new(vulkan_device));
    run.chip = code.chip.clone();
    renderer.keep_host_copies();

    let mut passes = Vec::new();
    for (done, &Runnable { result: index, mode }) in runnable.iter().enumerate() {
        let Some(Ok(code)) = code.modes.get(index) else { continue };
        if options.is_interrupted() {
            break;
        }
        let mut report_progress = |share: f64| {
            let done = (done as f64 + share) / runnable.len() as f64;
            observe(Progress::Step { what: "simulating", done });
        };
        report_progress(0.0);
        let mut frames = Frames { renderer, code, settings, report_progress: &mut report_progress };
        let pass = frames.renderer.prepare(Job::new(mode, settings, Output::Display))?;
        let result = &mut run.results[index];
        match frames.simulate(&pass, mode, result)? {
            Ok(execution) => {
                if options.disassemble {
                    result.disassembly = execution.listings().into_iter().collect();
                }
                observe(Progress::FirstRound);
                observe(Progress::Executed { result: index, execution: &execution });
            }
            Err(rejection) => {
                result.status = Status::Unsupported;
                result.reason = Some(rejection.to_string());
                let mode = result.name.clone();
                run.warn(Warning::NotSimulated { mode, reason: rejection.to_string() });
            }
        }
        passes.push(pass);
    }
    runnable.retain(|mode| run.results[mode.result].executed.is_some());
    add_ratios(run, runnable);
    Ok(passes)
}

/// What the frames of one mode have in common.
struct Frames<'a> {
    renderer: &'a mut Renderer,
    code: &'a ModeCode,
    settings: &'a Settings,
    report_progress: &'a mut dyn FnMut(f64),
}

impl Frames<'_> {
    /// The simulator goes first, so that an endless loop is found before it can hang a real device.
    fn simulate(
        &mut self,
        pass: &Pass,
        mode: Mode,
        result: &mut ModeResult,
    ) -> Result<Result<Execution, Rejection>> {
        let execution = match self.execute(pass, mode)? {
            Ok(execution) => execution,
            Err(fault) => return Ok(Err(fault.into())),
        };
        let case = Targets::default().case(pass, self.settings)?;
        let picture = runnable::count_work(self.renderer, &case, result)?;
        // These would be the Vulkan device's, not the simulated chip's.
        result.invocations = None;
        // The simulator's own count, so that the figures do not depend on the Vulkan device.
        let covered_pixels = execution.picture.coverage();
        result.covered_pixels = Some(covered_pixels);
        let is_empty = covered_pixels == 0 && picture.coverage() == 0;
        if is_empty && mode.has_custom_code() {
            return Ok(Err(Rejection::NothingDrawn));
        } else if is_empty {
            return Err(runnable::nothing_covered(&self.renderer.scene));
        }

        let mut share = matching_share(&execution.picture, &picture);
        // Vulkan does not define anisotropic filtering, so the same code is checked without it.
        if mode.anisotropy > 1 {
            let isotropic = Mode { anisotropy: 1, ..mode };
            let job = Job::new(isotropic, self.settings, Output::Display);
            let pass = self.renderer.prepare(job)?;
            share = match self.execute(&pass, isotropic)? {
                Ok(plain) => {
                    matching_share(&plain.picture, &self.renderer.draw_prepared(&pass, job)?)
                }
                Err(fault) => return Ok(Err(fault.into())),
            };
        }
        if share < MIN_MATCHING_SHARE {
            return Ok(Err(Rejection::ImagesDiffer(share)));
        }
        result.executed = Some(Executed::new(&execution, covered_pixels, share));
        Ok(Ok(execution))
    }

    fn execute(&mut self, pass: &Pass, mode: Mode) -> Result<Result<Execution, Fault>> {
        let capture =
            self.renderer.capture(pass, &Job::new(mode, self.settings, Output::Display))?;
        let ModeCode { pipelines, pipeline_of_mesh } = self.code;
        if pipeline_of_mesh.len() != capture.draws.len() {
            return Err(Error::Failed("the scene changed while it was being compiled".into()));
        }
        Ok(simulator::execute(&capture, pipelines, pipeline_of_mesh, self.report_progress))
    }
}

/// Of the pixels that either image covers. It is 0 if there are none.
fn matching_share(simulated: &Picture<u8>, drawn: &Picture<u8>) -> f64 {
    let mut covered = 0u64;
    let mut matching = 0u64;
    for (ours, theirs) in simulated.pixels().iter().zip(drawn.pixels()) {
        if ours[3] > 0 || theirs[3] > 0 {
            let is_close = |(a, b): (&u8, &u8)| a.abs_diff(*b) <= CHANNEL_TOLERANCE;
            covered += 1;
            matching += u64::from(ours.iter().zip(theirs).all(is_close));
        }
    }
    matching as f64 / covered.max(1) as f64
}

/// The first mode that has figures is the baseline.
fn add_ratios(run: &mut Run, simulated: &[Runnable]) {
    let Some(baseline) = simulated.first().map(|first| first.result) else { return };
    for &Runnable { result: index, .. } in simulated {
        let ratio = run.ratio(&run.results[index], &run.results[baseline]);
        let result = &mut run.results[index];
        result.ratio = Some(ratio.interval);
        result.verdict = Some(if index == baseline { Verdict::Baseline } else { ratio.verdict() });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::Size;

    #[test]
    fn only_covered_pixels_count_and_coverage_must_agree() {
        let picture =
            |pixels: [[u8; 4]; 5]| Picture { size: Size::new(5, 1), channels: pixels.concat() };
        let grey = [100, 100, 100, 255];
        let simulated = picture([[9, 9, 9, 0], grey, grey, grey, grey]);
        let drawn =
            picture([[0; 4], grey, [108, 92, 100, 255], [100, 109, 100, 255], [100, 100, 100, 0]]);
        assert_eq!(matching_share(&simulated, &drawn), 0.5);
    }
}
