//! The benchmark: prepare every mode, time or simulate them, then measure error and fit.

use super::accuracy::{ErrorMeter, Errors};
use super::conventions;
use super::options::{Observer, Options, Progress};
use super::result::{Run, Warning};
use super::runnable::{self, Runnable};
use super::schedule::CaseKind;
use super::timer::{Case, Targets};
use super::{
    caching, content, fit, ground_truth, judge, pipeline_crossover, ranking, recommendation,
    rounds, simulated, sizing, texture_samples,
};
use crate::error::{Error, Result};
use crate::gpu::Clock;
use crate::mode::{Mode, Pipeline};
use crate::render::{Job, Output, Part, Pass, Renderer};
use crate::scene::{Settings, Size};

/// Times the modes against each other with timestamp queries. The first mode that the device can
/// run is the baseline. Modes that it cannot run are listed as unsupported.
///
/// # Errors
///
/// Fails if the device has no usable timestamps, if it can run none of the modes, if the scene
/// covers no pixel, or if a Vulkan call fails. A step that fails after the timing, such as the
/// measurement of error, is not an error: the times are kept, and [`Run::failures`] names the step.
///
/// # Examples
///
/// ```no_run
/// use relievo::measure::{self, Options};
/// use relievo::mode::{Frame, Mode};
/// use relievo::render::Renderer;
/// use relievo::scene::Settings;
///
/// fn compare_tangent_frames(renderer: &mut Renderer, settings: &Settings) -> relievo::Result<()> {
///     let mut modes = [Mode::default(); 2];
///     modes[0].frame = Frame::Vertex;
///     modes[1].frame = Frame::Derivative;
///     let run = measure::bench(renderer, &modes, settings, &Options::default())?;
///     for result in &run.results {
///         println!("{}: {:?} ns, {:?}", result.name, result.median_ns, result.verdict);
///     }
///     Ok(())
/// }
/// ```
pub fn bench(
    renderer: &mut Renderer,
    modes: &[Mode],
    settings: &Settings,
    options: &Options,
) -> Result<Run> {
    bench_observed(renderer, modes, settings, options, &mut |_| {})
}

/// [`bench`], with reports of its progress.
pub fn bench_observed(
    renderer: &mut Renderer,
    modes: &[Mode],
    settings: &Settings,
    options: &Options,
    observe: Observer,
) -> Result<Run> {
    if options.machine_code.is_none() {
        Clock::of(&renderer.device)?;
    }
    let scene = content::describe(&renderer.scene, settings, &renderer.pipelines);
    let mut run = Run::new(&renderer.device, scene, settings.size);
    run.ballast = settings.ballast;
    run.cold = options.cold;
    run.custom_shading = renderer.pipelines.custom().shading_name();
    let check = |index: usize, mode| {
        let job = Job::new(mode, settings, Output::Display);
        renderer.pipelines.abilities.check_job(&renderer.scene, &job)?;
        match options.machine_code.as_ref().and_then(|code| code.modes.get(index)) {
            Some(Err(reason)) => Err(Error::Unsupported(reason.clone())),
            _ => Ok(()),
        }
    };
    let mut runnable = runnable::list(&mut run, modes, renderer.pipelines.custom(), check)?;
    for Runnable { result, mode } in &runnable {
        run.results[*result].group = ground_truth::group(mode);
    }
    // The modes, the fit and the pipeline crossover are timed as separate series, which share the
    // significance level.
    let has_visibility = runnable.iter().any(|other| other.mode.pipeline == Pipeline::Visibility);
    let series_count = if options.fit { 2.0 + f64::from(has_visibility) } else { 1.0 };
    let options = &Options { significance: options.significance / series_count, ..options.clone() };

    // The later steps find their maps and meshes on the device for as long as these passes live.
    let passes;
    // The standard is in pixels, so a resolution that is raised for timing must not affect it.
    let judged_size = options.judged_size.unwrap_or(settings.size);
    let mut settings = settings.clone();
    if let Some(code) = &options.machine_code {
        passes =
            simulated::add(&mut run, renderer, &mut runnable, code, &settings, options, observe)?;
        check_custom_code(&mut run, renderer, &runnable, &settings)?;
    } else {
        let timed = prepare(renderer, &runnable, &settings, observe)?;
        check_custom_code(&mut run, renderer, &runnable, &settings)?;
        settings = time(&mut run, renderer, &runnable, &timed, &settings, options, observe)?;
        passes = timed.modes;
    }
    let settings = &settings;

    if options.checks_conventions && !options.is_interrupted() {
        let outcome = conventions::check(&mut run, renderer, &runnable, settings);
        run.note_failure("the shaders' conventions could not be checked", outcome);
    }
    if options.error {
        let mut meter = ErrorMeter::new(renderer, settings);
        let mut outcome =
            measure_errors(&mut run, renderer, &runnable, &mut meter, settings, options, observe);
        if outcome.is_ok() && !options.is_interrupted() {
            let settings =
                &Settings { size: judged_size, ..ground_truth::settings_for_errors(settings) };
            let surfaces = &mut meter.into_surfaces();
            outcome =
                judge::add(&mut run, renderer, &runnable, surfaces, settings, options, observe);
        }
        run.note_failure("the errors could not be measured", outcome);
        recommendation::add(&mut run);
    }
    if options.fit && !options.is_interrupted() {
        let outcome = fit::add(&mut run, renderer, &runnable, settings, options, observe);
        run.note_failure("the fit could not be made", outcome);
        let outcome =
            pipeline_crossover::add(&mut run, renderer, &runnable, settings, options, observe);
        run.note_failure("the pipelines could not be compared by triangle size", outcome);
    }
    run.cut_short = options.is_interrupted();
    for notice in renderer.take_notices() {
        run.warn(Warning::Fallback(notice));
    }
    drop(passes);
    Ok(run)
}

/// The passes that a run times.
struct TimedPasses {
    modes: Vec<Pass>,
    overhead: Pass,
    calibration: Pass,
}

impl TimedPasses {
    /// Every case to time, with the part of its pass that it draws.
    fn cases(&self) -> Vec<(CaseKind, &Pass, Part)> {
        let mut cases: Vec<_> =
            self.modes.iter().map(|pass| (CaseKind::Mode, pass, Part::Whole)).collect();
        cases.push((CaseKind::Overhead, &self.overhead, Part::Whole));
        cases.push((CaseKind::Calibration, &self.calibration, Part::Whole));
        for pass in self.modes.iter().filter(|pass| pass.is_visibility()) {
            cases.push((CaseKind::IdPass, pass, Part::Ids));
            cases.push((CaseKind::ShadingPass, pass, Part::Shading));
        }
        cases
    }
}

fn prepare(
    renderer: &mut Renderer,
    runnable: &[Runnable],
    settings: &Settings,
    observe: Observer,
) -> Result<TimedPasses> {
    let mut passes = Vec::new();
    for Runnable { mode, .. } in runnable {
        let done = passes.len() as f64 / runnable.len() as f64;
        observe(Progress::Step { what: "preparing", done });
        passes.push(renderer.prepare(Job::new(*mode, settings, Output::Display))?);
    }
    let fewest_samples = passes.iter().map(|pass| pass.samples).min().unwrap_or(1);
    Ok(TimedPasses {
        modes: passes,
        overhead: renderer.prepare_overhead(fewest_samples, settings.ballast)?,
        calibration: renderer.prepare_calibration()?,
    })
}

/// Returns the settings that were timed, whose size may have been raised.
fn time(
    run: &mut Run,
    renderer: &mut Renderer,
    runnable: &[Runnable],
    passes: &TimedPasses,
    requested: &Settings,
    options: &Options,
    observe: Observer,
) -> Result<Settings> {
    let device = renderer.device.clone();
    let mut targets = Targets::default();
    count_work(run, renderer, runnable, passes, &mut targets, requested)?;

    observe(Progress::Step { what: "warming up", done: 0.0 });
    let sized = |size: Size| Settings { size, ..requested.clone() };
    // More pixels would not lower the share of an overhead that is mostly ballast.
    let may_raise = options.may_raise_size && requested.ballast == 0;
    let (size, mut schedule) = sizing::choose(requested.size, may_raise, |size| {
        let mut kinds = Vec::new();
        let mut cases = Vec::new();
        for (kind, pass, part) in passes.cases() {
            kinds.push(kind);
            cases.push(Case { part, ..targets.case(pass, &sized(size))? });
        }
        rounds::warm_up(&device, cases, kinds, options)
    })?;
    if size != requested.size {
        run.raised_from = Some(run.size);
        run.size = [size.width, size.height];
        count_work(run, renderer, runnable, passes, &mut targets, &sized(size))?;
    }

    let result_indices: Vec<_> = runnable.iter().map(|runnable| runnable.result).collect();
    rounds::time_modes(run, &result_indices, &mut schedule, options, observe)?;
    sizing::add_warning(run);
    caching::add_warning(run, runnable);
    if device.instance.validates() {
        run.warn(Warning::ValidationWasOn);
    }
    Ok(sized(size))
}

/// Counts each mode's pixels and shader invocations. Fails if no mode covers a pixel.
fn count_work(
    run: &mut Run,
    renderer: &mut Renderer,
    runnable: &[Runnable],
    passes: &TimedPasses,
    targets: &mut Targets,
    settings: &Settings,
) -> Result<()> {
    for (Runnable { result, .. }, pass) in runnable.iter().zip(&passes.modes) {
        let case = targets.case(pass, settings)?;
        runnable::count_work(renderer, &case, &mut run.results[*result])?;
    }
    if run.results.iter().all(|result| result.covered_pixels.unwrap_or(0) == 0) {
        return Err(runnable::nothing_covered(&renderer.scene));
    }
    Ok(())
}

/// A broken shader is often fast. So a user's shader is checked for invalid pixels before it is
/// timed, even if no errors were requested.
fn check_custom_code(
    run: &mut Run,
    renderer: &mut Renderer,
    runnable: &[Runnable],
    settings: &Settings,
) -> Result<()> {
    let mut meter = ErrorMeter::new(renderer, settings);
    for Runnable { result, mode } in runnable.iter().filter(|other| other.mode.has_custom_code()) {
        run.results[*result].invalid_share =
            Some(meter.errors(renderer, mode)?.accuracy.invalid_share);
    }
    Ok(())
}

fn measure_errors(
    run: &mut Run,
    renderer: &mut Renderer,
    runnable: &[Runnable],
    meter: &mut ErrorMeter,
    settings: &Settings,
    options: &Options,
    observe: Observer,
) -> Result<()> {
    let modes: Vec<_> = runnable.iter().map(|other| other.mode).collect();
    for (done, &Runnable { result, mode }) in runnable.iter().enumerate() {
        if options.is_interrupted() {
            return Ok(());
        }
        let done = done as f64 / runnable.len() as f64;
        observe(Progress::Step { what: "measuring error", done });
        let Errors { mut accuracy, degrees } = meter.errors(renderer, &mode)?;
        texture_samples::add(&mut accuracy, renderer, &mode, settings)?;
        let lit = &meter.compare_lit(renderer, &mode)?;
        accuracy.flip = Some(lit.mean_flip());
        observe(Progress::Error { result, degrees: &degrees, lit });
        run.results[result].invalid_share = Some(accuracy.invalid_share);
        run.results[result].error = Some(accuracy);
        run.truth.get_or_insert_with(|| ground_truth::describe(&renderer.scene, &modes));
    }
    ranking::add(run, options.max_error);
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::Ordering;

    use super::*;
    use crate::load::{self, Request};
    use crate::render::Gpu;

    fn wall(triangles: usize) -> (Renderer, Settings, [Mode; 2]) {
        let scene =
            load::scene(&Request { triangles: Some(triangles), ..Request::new("wall") }).unwrap();
        let settings = Settings::new(&scene, Size::new(32, 32));
        let mode = scene.default_mode();
        (Renderer::new(&Gpu::open_validated(None).unwrap(), scene).unwrap(), settings, [mode; 2])
    }

    #[test]
    fn a_later_step_that_fails_keeps_the_times() {
        // The modes can be drawn, but the fit's finer meshes are over the limit.
        let (mut renderer, settings, modes) = wall(2);
        renderer.geometries.max_triangles = 2;
        let options = Options { rounds: Some(2), fit: true, error: true, ..Options::default() };
        let run = bench(&mut renderer, &modes, &settings, &options).unwrap();
        assert!(run.failures[0].starts_with("the fit could not be made"), "{:?}", run.failures);
        assert!(
            run.rounds() == 2 && run.results[1].error.is_some() && run.results[1].fit.is_none()
        );
    }

    #[test]
    fn an_interrupt_keeps_the_rounds_so_far() {
        let (mut renderer, settings, modes) = wall(2);
        let options = Options { rounds: Some(1000), error: true, ..Options::default() };
        let mut interrupt = |progress: Progress| {
            if matches!(progress, Progress::Step { what: "timing", done: 0.003.. }) {
                options.interrupt.store(true, Ordering::Relaxed);
            }
        };
        let run =
            bench_observed(&mut renderer, &modes, &settings, &options, &mut interrupt).unwrap();
        assert!(run.cut_short && run.rounds() == 3 && run.results[0].error.is_none());
    }
}
