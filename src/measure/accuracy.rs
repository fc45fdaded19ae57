//! Error: each mode's normals and texture coordinates against the truth's, pixel by pixel.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use glam::{Vec2, Vec3};

use super::run::Accuracy;
use super::runnable::Runnable;
use super::stats::spread;
use crate::bake::normals::degrees_between;
use crate::error::Result;
use crate::mode::{Blend, Frame, Mode, Normals, Parallax, Show, UvWarp};
use crate::render::{Job, Output, Pass, Picture, Renderer};
use crate::scene::{Grid, Scene, Settings, Size};

/// The 32 pixels that a GPU is taken to shade in step.
const TILE: Size = Size::new(8, 4);
const WORST_DEGREES: f64 = 180.0;
/// How far a normal's length may be from 1. Block compression alone takes it a few percent over.
const LENGTH_TOLERANCE: f32 = 0.05;
/// The longest normal that `normal_from_xy_approximate` makes from a unit vector's x and y.
const LONGEST_APPROXIMATE: f32 = 1.118;

struct Views {
    normals: Picture<f32>,
    texels: Picture<f32>,
}

/// Draws each truth once, however many modes are held against it.
pub struct ErrorMeter {
    settings: Settings,
    truths: HashMap<Mode, Views>,
}

pub struct Errors {
    pub accuracy: Accuracy,
    /// NaN where the pixel was not compared.
    pub degrees: Grid<f32>,
}

fn has_normal_map(scene: &Scene) -> bool {
    scene.materials.iter().any(|material| material.normal.is_some())
}

/// The mode that shows the surface which `mode` stands in for.
fn truth_for(mode: &Mode, scene: &Scene) -> Mode {
    Mode {
        frame: match mode.uv_warp {
            UvWarp::None if has_normal_map(scene) => Frame::Mikktspace,
            UvWarp::None => Frame::Vertex,
            _ => Frame::DerivativeFull,
        },
        normals: Normals::Rgb8,
        parallax: if scene.has_height() { Parallax::Reference } else { Parallax::None },
        blend: if mode.blend == Blend::None { Blend::None } else { Blend::Slope },
        uv_warp: mode.uv_warp,
        ..Mode::default()
    }
}

/// Modes are ranked by error only within a group: those with the same truth, and the same choices
/// of lighting and sampling, whose worth the errors cannot see. It is empty for the plain group.
pub fn group(mode: &Mode) -> String {
    let Mode { uv_warp, shading, shadow, specular_aa, msaa, .. } = *mode;
    let shared = Mode { uv_warp, shading, shadow, specular_aa, msaa, ..Mode::default() };
    let detail = (mode.blend != Blend::None).then(|| "a detail map".to_owned());
    detail.into_iter().chain(shared.unusual_choices()).collect::<Vec<_>>().join(", ")
}

pub fn describe_truth(scene: &Scene, modes: &[Runnable]) -> String {
    let mut text = String::from(match (scene.has_height(), has_normal_map(scene)) {
        (true, false) => "the reference parallax hit, with the height field's exact normal",
        (true, true) => {
            "the reference parallax hit, with MikkTSpace on the uncompressed normal map"
        }
        (false, true) => "MikkTSpace on the uncompressed normal map",
        (false, false) => "the vertex normal, since the scene has no normal or height map",
    });
    if has_normal_map(scene) && modes.iter().any(|other| other.mode.uv_warp != UvWarp::None) {
        text += " (derivative-full under a UV warp, which MikkTSpace cannot follow)";
    }
    text
}

/// Draws the views of one mode. It keeps their passes, so that they share their maps and meshes.
struct Painter<'a> {
    renderer: &'a mut Renderer,
    settings: &'a Settings,
    kept: Vec<Pass>,
}

impl Painter<'_> {
    fn draw(&mut self, mode: Mode, show: Show, exact: bool) -> Result<Picture<f32>> {
        let settings = Settings { show, ..self.settings.clone() };
        let job = Job { exact, ..Job::new(Mode { msaa: 1, ..mode }, &settings, Output::Values) };
        let pass = self.renderer.prepare(job)?;
        let picture = self.renderer.draw_prepared(&pass, job);
        self.kept.push(pass);
        picture
    }

    fn views(&mut self, mode: Mode, exact: bool) -> Result<Views> {
        Ok(Views {
            normals: self.draw(mode, Show::Normal, exact)?,
            texels: self.draw(mode, Show::Texel, exact)?,
        })
    }
}

/// What one pixel of a mode shows.
#[derive(Clone, Copy)]
struct Shown {
    normal: Vec3,
    texel: Vec2,
}

impl Views {
    /// Returns `None` if the pixel is not covered.
    fn at(&self, pixel: usize) -> Option<Shown> {
        let (normal, texel) = (self.normals.pixels()[pixel], self.texels.pixels()[pixel]);
        (normal[3] > 0.0 && texel[3] > 0.0)
            .then(|| Shown { normal: Vec3::from_slice(&normal), texel: Vec2::from_slice(&texel) })
    }
}

impl Shown {
    fn has_unit_normal(&self, longest: f32) -> bool {
        (1.0 - LENGTH_TOLERANCE..=longest + LENGTH_TOLERANCE).contains(&self.normal.length())
    }
}

/// The mean, over the covered pixels, of the most reads that any pixel of the same tile makes.
fn slowest_lane_reads(steps: &Picture<f32>) -> f64 {
    let (width, mut total, mut covered) = (steps.size.width as usize, 0.0, 0.0);
    for band in steps.pixels().chunks(TILE.height as usize * width) {
        for left in (0..width).step_by(TILE.width as usize) {
            let tile =
                band.chunks(width).flat_map(|row| row[left..].iter().take(TILE.width as usize));
            let reads = tile.filter(|pixel| pixel[3] > 0.0).map(|pixel| f64::from(pixel[0]));
            let lanes = reads.clone().count() as f64;
            total += lanes * reads.fold(0.0, f64::max);
            covered += lanes;
        }
    }
    total / f64::max(covered, 1.0)
}

impl ErrorMeter {
    pub fn new(settings: &Settings) -> Self {
        Self { settings: Settings { vectors: false, ..settings.clone() }, truths: HashMap::new() }
    }

    pub fn errors_and_reads(&mut self, renderer: &mut Renderer, mode: &Mode) -> Result<Errors> {
        let mut errors = self.errors(renderer, mode)?;
        let mut painter = Painter { renderer, settings: &self.settings, kept: Vec::new() };
        let steps = painter.draw(*mode, Show::Steps, false)?;
        let reads: Vec<_> = steps
            .pixels()
            .iter()
            .filter(|pixel| pixel[3] > 0.0)
            .map(|pixel| pixel[0].into())
            .collect();
        let (bytes, covered) =
            (painter.renderer.texture_bytes(*mode, &self.settings)?, reads.len().max(1));
        errors.accuracy.texture_reads = Some(spread(reads).mean);
        errors.accuracy.slowest_lane_reads = Some(slowest_lane_reads(&steps));
        errors.accuracy.texture_bytes_per_pixel = bytes.map(|bytes| bytes as f64 / covered as f64);
        Ok(errors)
    }

    pub fn errors(&mut self, renderer: &mut Renderer, mode: &Mode) -> Result<Errors> {
        let scene = renderer.scene.clone();
        let true_mode = truth_for(mode, &scene);
        let mut painter = Painter { renderer, settings: &self.settings, kept: Vec::new() };
        let truth = match self.truths.entry(true_mode) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(painter.views(true_mode, true)?),
        };
        let ours = painter.views(*mode, false)?;
        // Only a user's code can discard. It owes the pixels that built-in code would cover.
        let owed = mode.has_custom_code().then(|| {
            let is_custom = mode.parallax == Parallax::Custom;
            let parallax = if is_custom { true_mode.parallax } else { mode.parallax };
            painter.draw(Mode { frame: true_mode.frame, parallax, ..*mode }, Show::Texel, false)
        });
        let owed = owed.transpose()?;
        // Under an alpha mask, a sound parallax may land on a hole where the true one does not.
        let may_miss = mode.parallax == Parallax::Custom
            && scene.materials.iter().any(|material| material.alpha_cutoff.is_some());
        let longest = if mode.approximate_z { LONGEST_APPROXIMATE } else { 1.0 };
        let diagonals = scene.materials.iter().map(|material| material.relief_size().as_vec2());
        let worst_texels = f64::from(diagonals.map(Vec2::length).fold(0.0, f32::max));

        let mut degrees = Grid::filled(self.settings.size, f32::NAN);
        let (mut angles, mut distances) = (Vec::new(), Vec::new());
        let (mut covered, mut invalid) = (0u64, 0u64);
        for (pixel, shown_degrees) in degrees.texels.iter_mut().enumerate() {
            let shown = ours.at(pixel);
            if shown.is_none() && !owed.as_ref().is_some_and(|owed| owed.pixels()[pixel][3] > 0.0) {
                continue;
            }
            let sound = shown.filter(|own| own.has_unit_normal(longest) && own.texel.is_finite());
            covered += 1;
            invalid += u64::from(sound.is_none() && !(shown.is_none() && may_miss));
            let truth = truth.at(pixel).filter(|t| t.has_unit_normal(1.0) && t.texel.is_finite());
            let (angle, distance) = match (sound, truth) {
                (None, _) => (WORST_DEGREES, worst_texels),
                (Some(own), Some(truth)) => (
                    degrees_between(own.normal, truth.normal).into(),
                    own.texel.as_dvec2().distance(truth.texel.as_dvec2()),
                ),
                (Some(_), None) => continue,
            };
            *shown_degrees = angle as f32;
            angles.push(angle);
            distances.push(distance);
        }
        // A mode that shares no pixel with the truth is not exact.
        if angles.is_empty() {
            (angles, distances) = (vec![WORST_DEGREES], vec![worst_texels]);
        }
        let accuracy = Accuracy {
            normal_deg: spread(angles),
            uv_texels: spread(distances),
            invalid_share: invalid as f64 / covered.max(1) as f64,
            ..Accuracy::default()
        };
        Ok(Errors { accuracy, degrees })
    }
}
