//! A mode's error: its normals, UVs, silhouette and lit image, compared with the ground truth.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use glam::{Vec2, Vec3};

use super::flip::Perceived;
use super::ground_truth::{self, GroundTruthCache, Surfaces};
use super::result::Accuracy;
use super::stats::spread;
use crate::bake::normals::degrees_between;
use crate::error::Result;
use crate::mode::{Frame, Mode, Parallax, Show};
use crate::render::{Job, Output, Pass, Picture, Renderer};
use crate::scene::{Grid, Scene, Settings, Size};
use crate::truth::PixelSample;

const WORST_DEGREES: f64 = 180.0;
/// How far a normal's length may be from 1. Block compression alone takes it a few percent over.
const LENGTH_TOLERANCE: f32 = 0.05;
/// The longest normal that `normal_from_xy_approximate` makes from a unit vector's x and y.
const LONGEST_APPROXIMATE: f32 = 1.118;

/// Measures modes in one view, and keeps the ground truth that they share.
pub struct ErrorMeter {
    settings: Settings,
    ground_truth: GroundTruthCache,
    /// The ground truth of a scene with no height map, which the device rasterizes.
    rasterized: HashMap<Mode, Vec<Option<PixelSample>>>,
}

pub struct Errors {
    pub accuracy: Accuracy,
    /// The normal error at each pixel; NaN where the pixel was not compared.
    pub degrees: Grid<f32>,
}

/// A mode's lit image, the ground truth's, and the FLIP between them.
pub struct LitComparison<'a> {
    pub image: Picture<u8>,
    pub ground_truth: &'a Picture<u8>,
    pub flip: Grid<f32>,
}

/// Draws the debug views of one mode. It keeps their passes, so that they share maps and meshes.
struct ViewRenderer<'a> {
    renderer: &'a mut Renderer,
    settings: &'a Settings,
    passes: Vec<Pass>,
}

impl ViewRenderer<'_> {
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
        let image = self.renderer.draw_prepared(&pass, job);
        self.passes.push(pass);
        image
    }

    /// What each covered pixel shows.
    fn centres(
        &mut self,
        mode: Mode,
        vertex_normal_fallback: bool,
    ) -> Result<Vec<Option<PixelSample>>> {
        let normals = self.draw(mode, Show::Normal, vertex_normal_fallback)?;
        let texels = self.draw(mode, Show::Texel, vertex_normal_fallback)?;
        let shown = |(normal, texel): (&[f32; 4], &[f32; 4])| {
            (normal[3] > 0.0 && texel[3] > 0.0).then(|| PixelSample {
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
        // On a steep slope, compression can take x and y outside the unit circle. The rebuilt z is
        // then 0.
        std::f32::consts::SQRT_2
    } else if mode.approximate_z {
        LONGEST_APPROXIMATE
    } else {
        1.0
    }
}

fn is_valid(shown: &PixelSample, longest_normal: f32) -> bool {
    let lengths = 1.0 - LENGTH_TOLERANCE..=longest_normal + LENGTH_TOLERANCE;
    lengths.contains(&shown.normal.length()) && shown.texel.is_finite()
}

/// The UV error that an invalid pixel counts as: the diagonal of the largest map.
fn worst_uv_error_texels(scene: &Scene) -> f64 {
    let diagonals = scene.materials.iter().map(|material| material.relief_size().as_vec2());
    f64::from(diagonals.map(Vec2::length).fold(0.0, f32::max))
}

/// Decides which of a mode's pixels are invalid, and what those count as.
struct Validity {
    /// Built-in code's image of the same mode. Only a user's shader can discard, and it must draw
    /// the pixels that this image and the ground truth both cover.
    builtin_coverage: Option<Picture<f32>>,
    /// With an alpha mask, correct parallax may land on a hole where the ground truth does not.
    may_discard: bool,
    max_normal_length: f32,
    worst_texels: f64,
}

impl Validity {
    fn new(views: &mut ViewRenderer, scene: &Scene, mode: &Mode) -> Result<Self> {
        let has_custom_parallax = mode.parallax == Parallax::Custom;
        let mut builtin_coverage = None;
        if mode.has_custom_code() {
            let frame = ground_truth::plain_mode(mode).frame;
            let parallax = if has_custom_parallax { Parallax::Reference } else { mode.parallax };
            let builtin = Mode { frame, parallax, ..*mode };
            builtin_coverage = Some(views.draw(builtin, Show::Texel, false)?);
        }
        let has_alpha_mask = scene.materials.iter().any(|material| material.alpha_cutoff.is_some());
        Ok(Self {
            builtin_coverage,
            may_discard: has_custom_parallax && has_alpha_mask,
            max_normal_length: longest_valid_normal(mode),
            worst_texels: worst_uv_error_texels(scene),
        })
    }

    fn builtin_covers(&self, pixel: usize) -> bool {
        self.builtin_coverage.as_ref().is_some_and(|image| image.pixels()[pixel][3] > 0.0)
    }
}

fn compare_pixels(
    drawn: &[Option<PixelSample>],
    expected: &[Option<PixelSample>],
    validity: &Validity,
    size: Size,
) -> Errors {
    let mut degrees = Grid::filled(size, f32::NAN);
    let mut angles_deg = Vec::new();
    let mut distances_texels = Vec::new();
    let mut covered = 0u64;
    let mut invalid = 0u64;
    for (pixel, (&drawn, &expected)) in drawn.iter().zip(expected).enumerate() {
        let is_required = expected.is_some() && validity.builtin_covers(pixel);
        if drawn.is_none() && !is_required {
            continue;
        }
        covered += 1;

        let is_allowed_discard = drawn.is_none() && validity.may_discard;
        let drawn = drawn.filter(|drawn| is_valid(drawn, validity.max_normal_length));
        let expected = expected.filter(|expected| is_valid(expected, 1.0));
        if drawn.is_none() && !is_allowed_discard {
            invalid += 1;
        }
        let (angle_deg, distance_texels) = match (drawn, expected) {
            (None, _) => (WORST_DEGREES, validity.worst_texels),
            (Some(drawn), Some(expected)) => (
                degrees_between(drawn.normal, expected.normal).into(),
                expected.texels_to(drawn.texel),
            ),
            (Some(_), None) => continue,
        };
        degrees.texels[pixel] = angle_deg as f32;
        angles_deg.push(angle_deg);
        distances_texels.push(distance_texels);
    }
    // A mode that shares no pixel with the ground truth must not look exact.
    if angles_deg.is_empty() {
        angles_deg.push(WORST_DEGREES);
        distances_texels.push(validity.worst_texels);
    }
    let accuracy = Accuracy {
        normal_deg: spread(angles_deg),
        uv_texels: spread(distances_texels),
        invalid_share: invalid as f64 / covered.max(1) as f64,
        outline_share: Some(silhouette_error(drawn, expected)),
        ..Accuracy::default()
    };
    Errors { accuracy, degrees }
}

/// The pixels that only one of the two covers, as a share of those that `expected` covers.
fn silhouette_error(drawn: &[Option<PixelSample>], expected: &[Option<PixelSample>]) -> f64 {
    let pairs = drawn.iter().zip(expected);
    let mismatches = pairs.filter(|(drawn, expected)| drawn.is_some() != expected.is_some());
    mismatches.count() as f64 / expected.iter().flatten().count().max(1) as f64
}

impl LitComparison<'_> {
    /// Over the whole image.
    pub fn mean_flip(&self) -> f64 {
        let flips = &self.flip.texels;
        flips.iter().copied().map(f64::from).sum::<f64>() / flips.len() as f64
    }
}

impl ErrorMeter {
    pub fn new(renderer: &Renderer, settings: &Settings) -> Self {
        let settings = ground_truth::settings_for_errors(settings);
        Self {
            ground_truth: GroundTruthCache::new(renderer.scene.clone(), settings.clone()),
            settings,
            rasterized: HashMap::new(),
        }
    }

    /// Frees the images, and keeps what other views can use.
    pub fn into_surfaces(self) -> Surfaces {
        self.ground_truth.surfaces
    }

    pub fn compare_lit(
        &mut self,
        renderer: &mut Renderer,
        mode: &Mode,
    ) -> Result<LitComparison<'_>> {
        let image = renderer.picture(mode, &self.settings)?;
        let expected = self.ground_truth.lit(mode);
        let flip = Perceived::new(&image).difference(&expected.perceived);
        Ok(LitComparison { image, ground_truth: &expected.image, flip })
    }

    /// The errors of the normals, the UVs and the silhouette. FLIP and the texture samples are
    /// measured separately.
    pub fn errors(&mut self, renderer: &mut Renderer, mode: &Mode) -> Result<Errors> {
        let scene = renderer.scene.clone();
        let mut views = ViewRenderer { renderer, settings: &self.settings, passes: Vec::new() };
        let is_ray_traced =
            scene.has_height() || mode.blends_several_uvs() || mode.has_extra_bumps();
        let expected: &[_] = if is_ray_traced {
            self.ground_truth.centres(mode)
        } else {
            let plain = ground_truth::plain_mode(mode);
            match self.rasterized.entry(plain) {
                Entry::Occupied(entry) => entry.into_mut(),
                Entry::Vacant(entry) => entry.insert(views.centres(plain, true)?),
            }
        };
        let drawn = views.centres(*mode, false)?;
        let validity = Validity::new(&mut views, &scene, mode)?;
        Ok(compare_pixels(&drawn, expected, &validity, self.settings.size))
    }
}
