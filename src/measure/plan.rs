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
use crate::scene::{Camera, Scene, Settings, Size};

/// The size of the second table's triangles. Large ones hide the cost of the stages before the
/// fragment shader, and that of quad overdraw.
const SMALL_TRIANGLE_PIXELS: f64 = 2.5;
/// This is reached at about 8K.
const MAX_SMALL_TRIANGLES: usize = 8_000_000;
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
            checks_conventions: false,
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
            observe(Progress::FirstTable(&run));
            // The device idles while the mesh is built, so it needs the whole warm-up again.
            let budget = self.options.budget.mul_f64(SECOND_TABLE_SHARE);
            let options = Options { budget, error: false, warm_up: self.options.warm_up, ..later };
            let outcome = add_small_triangles(
                &mut run, renderer, request, modes, settings, &options, observe,
            );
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

/// The total area in pixels of the triangles that lie wholly inside the image.
fn screen_area(scene: &Scene, settings: &Settings) -> f64 {
    let mut area = 0.0;
    for mesh in &scene.meshes {
        for &triangle in &mesh.triangles {
            let corners = mesh.corners(triangle).map(|vertex| {
                settings.camera.project(settings.size, scene.origin + vertex.position.as_dvec3())
            });
            if let [Some(a), Some(b), Some(c)] = corners {
                area += (b - a).perp_dot(c - a).abs() / 2.0;
            }
        }
    }
    area
}

fn add_small_triangles(
    run: &mut Run,
    coarse: &Renderer,
    request: &Request,
    modes: &[Mode],
    settings: &Settings,
    options: &Options,
    observe: Observer,
) -> Result<()> {
    // The whole mesh must be on the screen, or most of its triangles would only be clipped.
    let camera = Camera::framing(&coarse.scene.bounds, settings.size, Camera::DEFAULT_FOV);
    let settings = &Settings { camera, ..settings.clone() };
    let triangles = (screen_area(&coarse.scene, settings) / SMALL_TRIANGLE_PIXELS) as usize;
    let triangles = Some(triangles.clamp(1, MAX_SMALL_TRIANGLES));
    let scene = load::scene(&Request { triangles, ..request.clone() })?;
    let triangles = scene.triangle_count() as f64;
    let mut renderer = Renderer::new(&Gpu { device: coarse.device.clone() }, scene)?;
    let mut report_progress = |progress: Progress| {
        if let Progress::Step { done, .. } = progress {
            observe(Progress::Step { what: "small triangles", done });
        }
    };
    let mut small = bench_observed(&mut renderer, modes, settings, options, &mut report_progress)?;
    let covered_pixels = small.results.iter().find_map(|result| result.covered_pixels);
    small.pixels_per_triangle = covered_pixels.map(|pixels| pixels as f64 / triangles);
    run.add_warnings_of(&small, "with small triangles");
    run.small_triangles = Some(Box::new(small));
    Ok(())
}
