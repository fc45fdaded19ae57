//! The same modes again from other angles and distances.

use super::bench::bench_observed;
use super::options::{Observer, Options, Progress};
use super::orbit::Orbit;
use super::result::{JudgedView, Run, View, ViewKind};
use crate::error::{Error, Result};
use crate::mode::Mode;
use crate::render::{Job, Output, Renderer};
use crate::scene::Settings;
use crate::truth::GroundTruth;

/// Every angle is seen from every distance. An empty list keeps the camera's own.
#[derive(Clone, Debug, Default)]
pub struct Sweep {
    /// In degrees from the mesh's normal at the point that the camera looks at.
    pub angles: Vec<f64>,
    /// As multiples of the camera's distance from that point.
    pub distances: Vec<f64>,
}

impl Sweep {
    pub fn view_count(&self) -> usize {
        match (self.angles.len(), self.distances.len()) {
            (0, 0) => 0,
            _ => sorted(&self.angles, 0.0).len() * sorted(&self.distances, 1.0).len(),
        }
    }

    /// The default views that are still judged. The sweep's angles replace the head-on and grazing
    /// views, and its distances replace the distant one.
    pub fn default_views(&self) -> Vec<ViewKind> {
        let mut views = Vec::new();
        if self.angles.is_empty() {
            views.extend([ViewKind::HeadOn, ViewKind::Grazing]);
        }
        if self.distances.is_empty() {
            views.push(ViewKind::Distant);
        }
        views
    }
}

fn sorted(values: &[f64], otherwise: f64) -> Vec<f64> {
    let mut values = if values.is_empty() { vec![otherwise] } else { values.to_vec() };
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}

/// Adds a view to the run for each angle and distance of the sweep. The lights stay where they are.
pub fn add(
    run: &mut Run,
    renderer: &mut Renderer,
    modes: &[Mode],
    settings: &Settings,
    options: &Options,
    sweep: &Sweep,
    observe: Observer,
) -> Result<()> {
    let mesh = GroundTruth::undisplaced(&renderer.scene, &settings.surface);
    let orbit = Orbit::new(&mesh, settings)
        .ok_or_else(|| Error::Failed("the camera looks at no part of the mesh".into()))?;
    let options = &Options { judged_views: Vec::new(), ..options.clone() };
    // While these live, every view finds the maps and meshes on the device.
    let _passes: Vec<_> = modes
        .iter()
        .flat_map(|&mode| renderer.prepare(Job::new(mode, settings, Output::Display)))
        .collect();

    for angle_deg in sorted(&sweep.angles, orbit.angle_deg()) {
        for distance in sorted(&sweep.distances, 1.0) {
            let camera = orbit.camera(angle_deg, distance);
            let settings = Settings { camera, ..settings.clone() };
            let done = run.views.len() as f64 / sweep.view_count() as f64;
            observe(Progress::Step { what: "sweeping", done });
            let timed = bench_observed(renderer, modes, &settings, options, &mut |_| {});
            if options.is_interrupted() {
                return Ok(());
            }
            let pixels_per_unit =
                camera.focal_pixels(settings.size) / camera.eye.distance(camera.target);
            let projected_area = orbit.aim.triangle_area * angle_deg.to_radians().cos();
            let pixels_per_triangle = projected_area * pixels_per_unit.powi(2);
            match timed {
                Ok(timed) => {
                    run.add_warnings_of(&timed, "in the sweep");
                    let view = JudgedView::new(ViewKind::Sweep, angle_deg, distance, &camera);
                    add_judged_view(run, &timed, view);
                    run.views.push(View { angle_deg, distance, pixels_per_triangle, run: timed });
                }
                Err(error) => {
                    let view = format!("{angle_deg:.0} degrees and {distance}x the distance");
                    run.note_failure(&format!("the view from {view} failed"), Err(error));
                }
            }
        }
    }
    Ok(())
}

/// A mode must look right in the sweep's views too, so their errors join those of the whole run.
fn add_judged_view(run: &mut Run, swept: &Run, view: JudgedView) {
    if run.judged_views.is_empty() || swept.judged_views.is_empty() {
        return;
    }
    run.judged_views.push(view);
    for (result, swept) in run.results.iter_mut().zip(&swept.results) {
        match swept.view_errors.first() {
            Some(&error) if !result.view_errors.is_empty() => result.view_errors.push(error),
            // A mode that could not be judged in one view is not judged at all.
            _ => result.view_errors.clear(),
        }
    }
}
