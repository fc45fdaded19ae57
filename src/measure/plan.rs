//! A whole run: which tables and views it has, and how they share the time and the significance
//! level.

use std::time::Duration;

use super::bench::bench_observed;
use super::options::{Observer, Options, Progress};
use super::recommendation;
use super::result::Run;
use super::sweep::{self, Sweep};
use crate::error::Result;
use crate::load::{self, Request};
use crate::mode::Mode;
use crate::render::{Gpu, Renderer};
use crate::scene::{Settings, Size};

/// The density of the second table's mesh. Few triangles hide the cost of the stages before the
/// pixel.
const SMALL_TRIANGLES: usize = 100_000;
/// With two tables, these are their shares of the budget. The second table's frames are longer.
const FIRST_TABLE_SHARE: f64 = 0.35;
const SECOND_TABLE_SHARE: f64 = 0.55;
/// With no budget from the user, a run with many modes may take this much longer to reach its
/// verdicts.
const OVERTIME: Duration = Duration::from_secs(40);

/// What to measure.
pub struct Plan {
    /// The budget and the significance level are those of the whole run.
    pub options: Options,
    /// The user set the budget, so the run may not go over it.
    pub has_fixed_budget: bool,
    pub sweep: Sweep,
    /// The built-in scene to time again with small triangles. A run with a sweep has no such table.
    pub small_triangles: Option<Request>,
}

impl Plan {
    /// Measures the modes from the camera, then from each view of the sweep or on small triangles.
    pub fn run(
        &self,
        renderer: &mut Renderer,
        modes: &[Mode],
        settings: &Settings,
        observe: Observer,
    ) -> Result<Run> {
        let first = self.first_options();
        let mut run = bench_observed(renderer, modes, settings, &first, observe)?;
        if !run.results.iter().any(|result| result.has_cost()) || first.is_interrupted() {
            return Ok(run);
        }

        // The device is warm by now, and the resolution has been settled.
        let later = Options {
            fit: false,
            disassemble: false,
            may_raise_size: false,
            warm_up: first.warm_up / 3,
            judged_size: Some(settings.size),
            ..first
        };
        let settings = &Settings { size: Size::new(run.size[0], run.size[1]), ..settings.clone() };
        if self.sweep.view_count() > 0 {
            let outcome =
                sweep::add(&mut run, renderer, modes, settings, &later, &self.sweep, observe);
            run.note_failure("the sweep could not be made", outcome);
        } else if let Some(request) = &self.small_triangles {
            let budget = self.options.budget.mul_f64(SECOND_TABLE_SHARE);
            let options = Options { budget, error: false, ..later };
            let gpu = Gpu { device: renderer.device.clone() };
            let outcome =
                add_small_triangles(&mut run, &gpu, request, modes, settings, &options, observe);
            run.note_failure("the small triangles could not be timed", outcome);
        }
        recommendation::add(&mut run);
        Ok(run)
    }

    /// The options of the first table, with its share of the budget and of the significance level.
    fn first_options(&self) -> Options {
        let mut options = self.options.clone();
        options.judged_views = self.sweep.default_views();
        if self.sweep.view_count() == 0 && self.small_triangles.is_some() {
            options.budget = options.budget.mul_f64(FIRST_TABLE_SHARE);
            options.significance /= 2.0;
            return options;
        }
        let views = 1.0 + self.sweep.view_count() as f64;
        options.budget = options.budget.div_f64(views);
        options.significance /= views;
        if !self.has_fixed_budget {
            options.overtime = OVERTIME.div_f64(views);
        }
        options
    }
}

fn add_small_triangles(
    run: &mut Run,
    gpu: &Gpu,
    request: &Request,
    modes: &[Mode],
    settings: &Settings,
    options: &Options,
    observe: Observer,
) -> Result<()> {
    let request = Request { triangles: Some(SMALL_TRIANGLES), ..request.clone() };
    let mut renderer = Renderer::new(gpu, load::scene(&request)?)?;
    let mut report_progress = |progress: Progress| {
        if let Progress::Step { done, .. } = progress {
            observe(Progress::Step { what: "small triangles", done });
        }
    };
    let small = bench_observed(&mut renderer, modes, settings, options, &mut report_progress)?;
    run.add_warnings_of(&small, "with small triangles");
    run.small_triangles = Some(Box::new(small));
    Ok(())
}
