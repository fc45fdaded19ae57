//! Error: each mode's normals, texture coordinates, outline and picture against the truth's.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use glam::{Vec2, Vec3};

use super::flip::Perceived;
use super::result::Accuracy;
use super::stats::spread;
use super::truths::{self, Surfaces, Truths};
use crate::bake::normals::degrees_between;
use crate::error::Result;
use crate::mode::{Frame, Mode, Parallax, Show};
use crate::render::{Job, Output, Pass, Picture, Renderer};
use crate::scene::{Grid, Settings};
use crate::truth::Shown;

const WORST_DEGREES: f64 = 180.0;
/// How far a normal's length may be from 1. Block compression alone takes it a few percent over.
const LENGTH_TOLERANCE: f32 = 0.05;
/// The longest normal that `normal_from_xy_approximate` makes from a unit vector's x and y.
const LONGEST_APPROXIMATE: f32 = 1.118;

pub struct ErrorMeter {
    settings: Settings,
    truths: Truths,
    /// The truths of a scene with no height map, which the device draws.
    drawn: HashMap<Mode, Vec<Option<Shown>>>,
}

pub struct Errors {
    pub accuracy: Accuracy,
    /// NaN where the pixel was not compared.
    pub degrees: Grid<f32>,
}

/// A mode's lit picture beside the truth's.
pub struct Likeness<'a> {
    pub picture: Picture<u8>,
    pub truth: &'a Picture<u8>,
    pub flip: Grid<f32>,
}

/// Draws the views of one mode. It keeps their passes, so that they share their maps and meshes.
struct Painter<'a> {
    renderer: &'a mut Renderer,
    settings: &'a Settings,
    kept: Vec<Pass>,
}

impl Painter<'_> {
    fn draw(
        &mut self,
        mode: Mode,
        show: Show,
        vertex_normal_fallback: bool,
    ) -> Result<Picture<f32>> {
        let settings = Settings { show, ..self.settings.clone() };
        let job = Job {
            vertex_normal_fallback,
            ..Job::new(Mode { msaa: 1, ..mode }, &settings, Output::Values)
        };
        let pass = self.renderer.prepare(job)?;
        let picture = self.renderer.draw_prepared(&pass, job);
        self.kept.push(pass);
        picture
    }

    /// What each covered pixel shows.
    fn centres(&mut self, mode: Mode, vertex_normal_fallback: bool) -> Result<Vec<Option<Shown>>> {
        let (normals, texels) = (
            self.draw(mode, Show::Normal, vertex_normal_fallback)?,
            self.draw(mode, Show::Texel, vertex_normal_fallback)?,
        );
        let shown = |(normal, texel): (&[f32; 4], &[f32; 4])| {
            (normal[3] > 0.0 && texel[3] > 0.0).then(|| Shown {
                normal: Vec3::from_slice(normal),
                texel: Vec2::from_slice(texel),
                period: Vec2::ZERO,
            })
        };
        Ok(normals.pixels().iter().zip(texels.pixels()).map(shown).collect())
    }
}

fn longest_valid_normal(mode: &Mode) -> f32 {
    if mode.frame != Frame::Custom && mode.normals.rebuilds_z() {
        // On a steep slope, compression can take x and y outside the unit circle. The rebuilt z is then 0.
        std::f32::consts::SQRT_2
    } else if mode.approximate_z {
        LONGEST_APPROXIMATE
    } else {
        1.0
    }
}

fn is_sound(shown: &Shown, longest_normal: f32) -> bool {
    let lengths = 1.0 - LENGTH_TOLERANCE..=longest_normal + LENGTH_TOLERANCE;
    lengths.contains(&shown.normal.length()) && shown.texel.is_finite()
}

impl ErrorMeter {
    pub fn new(renderer: &Renderer, settings: &Settings) -> Self {
        let settings = truths::settings_for_errors(settings);
        Self {
            truths: Truths::new(renderer.scene.clone(), settings.clone()),
            settings,
            drawn: HashMap::new(),
        }
    }

    /// Frees the images, and keeps what other views can use.
    pub fn into_surfaces(self) -> Surfaces {
        self.truths.surfaces
    }

    pub fn likeness(&mut self, renderer: &mut Renderer, mode: &Mode) -> Result<Likeness<'_>> {
        let (picture, truth) = (renderer.picture(mode, &self.settings)?, self.truths.lit(mode));
        let flip = Perceived::new(&picture).difference(&truth.perceived);
        Ok(Likeness { picture, truth: &truth.picture, flip })
    }

    /// All but FLIP and the reads.
    pub fn errors(&mut self, renderer: &mut Renderer, mode: &Mode) -> Result<Errors> {
        let (scene, plain) = (renderer.scene.clone(), truths::plain_mode(mode));
        let mut painter = Painter { renderer, settings: &self.settings, kept: Vec::new() };
        let truth: &[_] = match self.drawn.entry(plain) {
            _ if scene.has_height() || mode.blends_several_uvs() || mode.has_extra_bumps() => {
                self.truths.centres(mode)
            }
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(painter.centres(plain, true)?),
        };
        let ours = painter.centres(*mode, false)?;
        // Only a user's code can discard. It owes the pixels that built-in code and the truth both cover.
        let is_custom = mode.parallax == Parallax::Custom;
        let owed = mode.has_custom_code().then(|| {
            let parallax = if is_custom { Parallax::Reference } else { mode.parallax };
            painter.draw(Mode { frame: plain.frame, parallax, ..*mode }, Show::Texel, false)
        });
        let owed = owed.transpose()?;
        // Under an alpha mask, a sound parallax may land on a hole where the true one does not.
        let may_miss =
            is_custom && scene.materials.iter().any(|material| material.alpha_cutoff.is_some());
        let longest = longest_valid_normal(mode);
        let diagonals = scene.materials.iter().map(|material| material.relief_size().as_vec2());
        let worst_texels = f64::from(diagonals.map(Vec2::length).fold(0.0, f32::max));

        let mut degrees = Grid::filled(self.settings.size, f32::NAN);
        let (mut angles, mut distances) = (Vec::new(), Vec::new());
        let (mut covered, mut invalid) = (0u64, 0u64);
        for (pixel, (&shown, &truth)) in ours.iter().zip(truth).enumerate() {
            let is_owed =
                truth.is_some() && owed.as_ref().is_some_and(|owed| owed.pixels()[pixel][3] > 0.0);
            if shown.is_none() && !is_owed {
                continue;
            }
            let sound = shown.filter(|own| is_sound(own, longest));
            covered += 1;
            invalid += u64::from(sound.is_none() && !(shown.is_none() && may_miss));
            let (angle, distance) = match (sound, truth.filter(|truth| is_sound(truth, 1.0))) {
                (None, _) => (WORST_DEGREES, worst_texels),
                (Some(own), Some(truth)) => {
                    (degrees_between(own.normal, truth.normal).into(), truth.texels_to(own.texel))
                }
                (Some(_), None) => continue,
            };
            degrees.texels[pixel] = angle as f32;
            angles.push(angle);
            distances.push(distance);
        }
        // A mode that shares no pixel with the truth is not exact.
        if angles.is_empty() {
            (angles, distances) = (vec![WORST_DEGREES], vec![worst_texels]);
        }
        let outline =
            ours.iter().zip(truth).filter(|(own, truth)| own.is_some() != truth.is_some()).count();
        let accuracy = Accuracy {
            normal_deg: spread(angles),
            uv_texels: spread(distances),
            invalid_share: invalid as f64 / covered.max(1) as f64,
            outline_share: Some(outline as f64 / truth.iter().flatten().count().max(1) as f64),
            ..Accuracy::default()
        };
        Ok(Errors { accuracy, degrees })
    }
}
