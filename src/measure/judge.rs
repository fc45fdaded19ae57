//! Measures each mode against the standard, in each judged view.
//!
//! The views share the ray tracer's data and the device's maps, and the modes share each view's
//! rays.

use std::collections::HashMap;

use glam::{DVec2, Vec3};

use super::ground_truth::{self, Surfaces};
use super::options::{Observer, Options, Progress};
use super::orbit::Orbit;
use super::result::{JudgedView, Run, Spread, ViewError, ViewKind};
use super::runnable::Runnable;
use super::standard::{DISTANT_FACTOR, GRAZING_DEG};
use super::stats::spread;
use super::swim::{self, Sample, Track};
use crate::bake::normals::degrees_between;
use crate::error::Result;
use crate::mode::{Displace, Mode, Parallax, Shadow, Show};
use crate::render::{Job, Output, Picture, Renderer};
use crate::scene::{Settings, Size};
use crate::truth::{GroundTruth, UvMapping};

/// A view is judged on a sample of about this many of its pixels.
const MAX_SAMPLES: usize = 120_000;
/// Normals are averaged over blocks of this many pixels on a side, since the eye does not resolve
/// the noise of block compression from one pixel to the next.
const SHADING_BLOCK: usize = 3;
const WORST_DEGREES: f64 = 180.0;

/// Judges every mode in the user's view and in `options.judged_views`. After an interrupt, the run
/// is left with no judged views.
pub fn add(
    run: &mut Run,
    renderer: &mut Renderer,
    runnable: &[Runnable],
    surfaces: &mut Surfaces,
    settings: &Settings,
    options: &Options,
    observe: Observer,
) -> Result<()> {
    let Some(first) = runnable.first() else { return Ok(()) };
    let mesh = surfaces.undisplaced(UvMapping::of(&first.mode));
    let Some(orbit) = Orbit::new(&mesh, settings) else { return Ok(()) };

    let mut views = vec![view(ViewKind::Camera, &orbit, settings)];
    views.extend(options.judged_views.iter().map(|&kind| view(kind, &orbit, settings)));
    let steps = views.len() * runnable.len();
    let mut judgements = Vec::new();
    for view in &views {
        let mut judge = Judge::new(view, &orbit, settings);
        for Runnable { mode, .. } in runnable {
            if options.is_interrupted() {
                return Ok(());
            }
            let done = judgements.len() as f64 / steps as f64;
            observe(Progress::Step { what: "judging views", done });
            judgements.push(judge.judge(renderer, surfaces, mode)?);
        }
    }

    for (view, judgements) in views.into_iter().zip(judgements.chunks(runnable.len())) {
        // From far away, a small model may cover no pixel.
        if judgements.iter().all(|judgement| judgement.is_empty) {
            continue;
        }
        run.judged_views.push(view);
        for (Runnable { result, .. }, judgement) in runnable.iter().zip(judgements) {
            let result = &mut run.results[*result];
            result.view_errors.push(judgement.error);
            if view.kind == ViewKind::Camera
                && let Some(accuracy) = &mut result.error
            {
                accuracy.swim_texels_per_degree = Some(judgement.swim_texels);
            }
        }
    }
    Ok(())
}

fn view(kind: ViewKind, orbit: &Orbit, settings: &Settings) -> JudgedView {
    let (angle_deg, distance) = match kind {
        ViewKind::Camera | ViewKind::Sweep => {
            return JudgedView::new(kind, orbit.angle_deg(), 1.0, &settings.camera);
        }
        ViewKind::HeadOn => (0.0, 1.0),
        ViewKind::Grazing => (GRAZING_DEG, 1.0),
        ViewKind::Distant => (orbit.angle_deg(), DISTANT_FACTOR),
    };
    JudgedView::new(kind, angle_deg, distance, &orbit.camera(angle_deg, distance))
}

/// One mode in one view.
#[derive(Default)]
struct Judgement {
    error: ViewError,
    swim_texels: Spread,
    /// The mesh covers no sampled pixel.
    is_empty: bool,
}

/// The displaced surface in one view.
struct Traced {
    samples: Vec<Sample>,
    tracks: Vec<Track>,
}

/// How a mode shades with its parallax off.
struct Shading {
    /// `None` if the mesh covers no pixel.
    p95_deg: Option<f64>,
    /// Whether each pixel is covered.
    coverage: Vec<bool>,
}

/// Judges modes in one view, and keeps what they have in common.
struct Judge {
    settings: Settings,
    /// The view one degree further along the orbit.
    next: Settings,
    traced: HashMap<UvMapping, Traced>,
    /// The images of normals that shading is compared with, by the mode that drew them.
    references: HashMap<Mode, Picture<f32>>,
    /// By [`without_parallax`].
    shadings: HashMap<Mode, Shading>,
}

/// The mode with nothing that moves a vertex or a UV, or that only affects lighting.
fn without_parallax(mode: &Mode) -> Mode {
    let default = Mode::default();
    Mode {
        parallax: Parallax::None,
        displace: Displace::None,
        shadow: Shadow::None,
        write_depth: false,
        layers: default.layers,
        iterations: default.iterations,
        ..*mode
    }
}

/// One pixel of each square cell. Its position in the cell varies, so that it cannot fall in step
/// with a pattern.
fn sample_pixels(size: Size) -> Vec<usize> {
    let cell = (size.area() as f64 / MAX_SAMPLES as f64).sqrt().ceil() as u32;
    let mut random = fastrand::Rng::with_seed(1);
    let mut pixels = Vec::new();
    for top in (0..size.height).step_by(cell as usize) {
        for left in (0..size.width).step_by(cell as usize) {
            let x = random.u32(left..size.width.min(left + cell));
            let y = random.u32(top..size.height.min(top + cell));
            pixels.push(y as usize * size.width as usize + x as usize);
        }
    }
    pixels
}

/// Multisampling would blend the values of two triangles.
fn draw(
    renderer: &mut Renderer,
    mode: &Mode,
    settings: &Settings,
    show: Show,
) -> Result<Picture<f32>> {
    renderer.values(&Mode { msaa: 1, ..*mode }, &Settings { show, ..settings.clone() })
}

/// The angle between the two images' mean normals, for each block that the reference covers.
fn block_angles_deg(normals: &Picture<f32>, reference: &Picture<f32>) -> Vec<f64> {
    let width = normals.size.width as usize;
    let blocks_per_row = width.div_ceil(SHADING_BLOCK);
    let block_rows = (normals.size.height as usize).div_ceil(SHADING_BLOCK);
    let mut sums = vec![[Vec3::ZERO; 2]; blocks_per_row * block_rows];
    for (pixel, (ours, theirs)) in normals.pixels().iter().zip(reference.pixels()).enumerate() {
        if theirs[3] > 0.0 {
            let block_x = pixel % width / SHADING_BLOCK;
            let block_y = pixel / width / SHADING_BLOCK;
            let block = block_y * blocks_per_row + block_x;
            sums[block][0] += Vec3::from_slice(ours) * ours[3];
            sums[block][1] += Vec3::from_slice(theirs);
        }
    }
    let angle_deg = |[ours, theirs]: [Vec3; 2]| match ours.try_normalize() {
        Some(ours) => f64::from(degrees_between(ours, theirs)),
        None => WORST_DEGREES,
    };
    sums.into_iter().filter(|[_, theirs]| theirs.length() > 0.0).map(angle_deg).collect()
}

impl Judge {
    fn new(view: &JudgedView, orbit: &Orbit, user_settings: &Settings) -> Self {
        let camera = view.camera(&user_settings.camera);
        let next_camera = swim::next_camera(orbit, &camera, view.angle_deg);
        Self {
            settings: Settings { camera, ..user_settings.clone() },
            next: Settings { camera: next_camera, ..user_settings.clone() },
            traced: HashMap::new(),
            references: HashMap::new(),
            shadings: HashMap::new(),
        }
    }

    fn trace(&self, surface: &GroundTruth, mode: &Mode) -> Traced {
        let pixels = sample_pixels(self.settings.size);
        let points = surface.points(mode, &self.settings, &pixels);
        let sample = |(pixel, point): (usize, Option<_>)| Some(Sample { pixel, point: point? });
        let samples: Vec<_> = pixels.into_iter().zip(points).filter_map(sample).collect();
        let tracks = swim::tracks(surface, mode, &samples, &self.next);
        Traced { samples, tracks }
    }

    fn judge(
        &mut self,
        renderer: &mut Renderer,
        surfaces: &mut Surfaces,
        mode: &Mode,
    ) -> Result<Judgement> {
        let flat_mode = without_parallax(mode);
        if !self.shadings.contains_key(&flat_mode) {
            let shading = self.shading(renderer, &flat_mode)?;
            self.shadings.insert(flat_mode, shading);
        }
        let shading_deg = self.shadings[&flat_mode].p95_deg;

        // With no height under a pixel, the mesh's UVs are the true ones.
        let mut judgement = Judgement::default();
        if renderer.scene.has_height() && !mode.blends_several_uvs() {
            judgement = self.uv_errors(renderer, surfaces, mode)?;
        }
        judgement.error.shading_deg = shading_deg.unwrap_or(WORST_DEGREES);
        judgement.is_empty = shading_deg.is_none();
        Ok(judgement)
    }

    /// The reference is MikkTSpace on the uncompressed normal map. Parallax is off on both sides,
    /// so that a UV error does not count a second time as a wrong normal.
    fn shading(&mut self, renderer: &mut Renderer, flat_mode: &Mode) -> Result<Shading> {
        let plain =
            Mode { anisotropy: flat_mode.anisotropy, ..ground_truth::plain_mode(flat_mode) };
        if !self.references.contains_key(&plain) {
            let settings = Settings { show: Show::Normal, ..self.settings.clone() };
            let job = Job::new(plain, &settings, Output::Values);
            let reference = renderer.draw(Job { vertex_normal_fallback: true, ..job })?;
            self.references.insert(plain, reference);
        }
        let normals = draw(renderer, flat_mode, &self.settings, Show::Normal)?;
        let angles_deg = block_angles_deg(&normals, &self.references[&plain]);
        Ok(Shading {
            p95_deg: (!angles_deg.is_empty()).then(|| spread(angles_deg).p95),
            coverage: normals.pixels().iter().map(|pixel| pixel[3] > 0.0).collect(),
        })
    }

    /// The offset and the swimming.
    fn uv_errors(
        &mut self,
        renderer: &mut Renderer,
        surfaces: &mut Surfaces,
        mode: &Mode,
    ) -> Result<Judgement> {
        let mapping = UvMapping::of(mode);
        if !self.traced.contains_key(&mapping) {
            self.traced.insert(mapping, self.trace(&surfaces.displaced(mapping), mode));
        }
        let Traced { samples, tracks } = &self.traced[&mapping];
        let before = draw(renderer, mode, &self.settings, Show::Texel)?;
        let after = draw(renderer, mode, &self.next, Show::Texel)?;

        // A UV that is not finite counts as being off by the whole image.
        let worst_pixels = f64::from(self.settings.size.as_vec2().length());
        let pixels = |sample: &Sample, texels: DVec2| {
            if texels.is_finite() {
                sample.point.pixels(texels).min(worst_pixels)
            } else {
                worst_pixels
            }
        };
        let mesh_coverage = &self.shadings[&without_parallax(mode)].coverage;
        let mut offsets_pixels = Vec::new();
        for sample in samples {
            match sample.uv_error(before.pixels()) {
                Some(error) => offsets_pixels.push(pixels(sample, error)),
                // The user's shader discarded a pixel that the mesh and the true surface both
                // cover.
                None if mode.parallax == Parallax::Custom && mesh_coverage[sample.pixel] => {
                    offsets_pixels.push(worst_pixels);
                }
                None => {}
            }
        }

        let mut swims_texels = Vec::new();
        let mut swims_pixels = Vec::new();
        for track in tracks {
            if let Some(swim) = track.swim(before.pixels(), after.pixels()) {
                swims_pixels.push(pixels(&track.before, swim));
                if swim.is_finite() {
                    swims_texels.push(swim.length());
                }
            }
        }
        let error = ViewError {
            offset_pixels: spread(offsets_pixels).p95,
            swim_pixels_per_degree: spread(swims_pixels).p95,
            shading_deg: 0.0,
        };
        Ok(Judgement { error, swim_texels: spread(swims_texels), is_empty: false })
    }
}
