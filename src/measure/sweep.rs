//! The same modes again from other angles and distances.

use glam::DVec3;

use super::bench::bench_observed;
use super::options::{Observer, Options, Progress};
use super::run::{Run, View};
use crate::error::{Error, Result};
use crate::mode::Mode;
use crate::render::{Job, Output, Renderer};
use crate::scene::{Camera, Settings, Surface};
use crate::truth::{TrueSurface, UvMapping};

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
}

fn sorted(values: &[f64], otherwise: f64) -> Vec<f64> {
    let mut values = if values.is_empty() { vec![otherwise] } else { values.to_vec() };
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}

/// Adds a view to the run for each place of the sweep. The lights stay where they are.
pub fn add(
    run: &mut Run,
    renderer: &mut Renderer,
    modes: &[Mode],
    settings: &Settings,
    options: &Options,
    sweep: &Sweep,
    observe: Observer,
) -> Result<()> {
    let flat = Surface { height_scale: Some(0.0), ..settings.surface };
    let aim = TrueSurface::new(&renderer.scene, &flat, UvMapping::default()).aim(settings);
    let aim = aim.ok_or_else(|| Error::Failed("the camera looks at no part of the mesh".into()))?;
    let back = settings.camera.eye - aim.position;
    let sideways = [back.normalize(), settings.camera.axes().x_axis, DVec3::Y]
        .map(|way| way.reject_from(aim.normal));
    let sideways =
        sideways.into_iter().find(|way| way.length() > 1e-3).unwrap_or(DVec3::X).normalize();
    // While these live, every view finds the maps and meshes on the device.
    let _passes: Vec<_> = modes
        .iter()
        .flat_map(|&mode| renderer.prepare(Job::new(mode, settings, Output::Display)))
        .collect();

    for angle_deg in sorted(&sweep.angles, back.angle_between(aim.normal).to_degrees()) {
        for distance in sorted(&sweep.distances, 1.0) {
            let (sine, cosine) = angle_deg.to_radians().sin_cos();
            let length = distance * back.length();
            let eye = aim.position + (aim.normal * cosine + sideways * sine) * length;
            let settings = Settings {
                camera: Camera { eye, target: aim.position, ..settings.camera },
                ..settings.clone()
            };
            let done = run.views.len() as f64 / sweep.view_count() as f64;
            observe(Progress::Step { what: "sweeping", done });
            let timed = bench_observed(renderer, modes, &settings, options, &mut |_| {});
            if options.is_interrupted() {
                return Ok(());
            }
            let pixels_per_triangle = aim.triangle_area
                * cosine
                * (settings.camera.focal_pixels(settings.size) / length).powi(2);
            let added = timed.map(|timed| {
                run.add_warnings_of(&timed, "in the sweep");
                run.views.push(View { angle_deg, distance, pixels_per_triangle, run: timed });
            });
            run.note_failure(
                &format!("the view from {angle_deg:.0} degrees and {distance} times as far failed"),
                added,
            );
        }
    }
    Ok(())
}
