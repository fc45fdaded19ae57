//! Finds out whether a user's parallax shader is wrong only because it follows another convention.
//!
//! The shader is drawn under each convention, and compared with the built-in exact ray trace.

use std::sync::Arc;

use glam::Vec2;

use super::ground_truth;
use super::result::{Run, Warning};
use super::runnable::Runnable;
use crate::error::Result;
use crate::mode::{Choice, Mode, Parallax, Show};
use crate::render::{CustomRequest, CustomShaders, Gpu, ParallaxConvention, Picture, Renderer};
use crate::scene::{Settings, Size};

/// The middle of the view is drawn at this width, and with this share of the field of view.
const WIDTH_PIXELS: u32 = 240;
const FOV_SHARE: f64 = 0.5;
/// A shader is searched only if its error is above this, and above this share of no parallax's.
const SUSPECT_TEXELS: f64 = 0.5;
const SUSPECT_SHARE: f64 = 0.4;
/// A convention must cut the error to this share, both of today's and of no parallax's.
const BETTER_SHARE: f64 = 0.6;
/// Of the conventions within this factor of the lowest error, the one with the fewest flags wins.
const TIE_FACTOR: f64 = 1.25;

/// The texels that the exact ray trace and no parallax show, for one `--height-mid`.
struct Reference {
    settings: Settings,
    exact: Picture<f32>,
    flat_error_texels: f64,
}

struct Trial {
    flags: Vec<String>,
    error_texels: f64,
    flat_error_texels: f64,
}

/// The mean distance between the texels that two images show.
fn mean_distance(a: &Picture<f32>, b: &Picture<f32>) -> f64 {
    let both = a.pixels().iter().zip(b.pixels()).filter(|(a, b)| a[3] > 0.0 && b[3] > 0.0);
    let distances: Vec<_> =
        both.map(|(a, b)| f64::from(Vec2::from_slice(a).distance(Vec2::from_slice(b)))).collect();
    distances.iter().sum::<f64>() / distances.len().max(1) as f64
}

impl Reference {
    fn new(renderer: &mut Renderer, mode: &Mode, settings: &Settings, mid: f32) -> Result<Self> {
        let mut settings = settings.clone();
        settings.surface.height_mid = mid;
        let exact = renderer.values(&Mode { parallax: Parallax::Reference, ..*mode }, &settings)?;
        let flat = renderer.values(&Mode { parallax: Parallax::None, ..*mode }, &settings)?;
        Ok(Self { flat_error_texels: mean_distance(&flat, &exact), exact, settings })
    }

    fn error_texels(&self, renderer: &mut Renderer, mode: &Mode) -> Result<f64> {
        Ok(mean_distance(&renderer.values(mode, &self.settings)?, &self.exact))
    }
}

fn probe_settings(settings: &Settings) -> Settings {
    let mut probe = Settings { show: Show::Texel, ..ground_truth::settings_for_errors(settings) };
    let height =
        u64::from(WIDTH_PIXELS) * u64::from(probe.size.height) / u64::from(probe.size.width);
    probe.size = Size::new(WIDTH_PIXELS, height.clamp(1, WIDTH_PIXELS.into()) as u32);
    probe.camera.fov_degrees *= FOV_SHARE;
    probe
}

/// Every set of conventions that adds to those that were given.
fn additions(given: &[ParallaxConvention]) -> Vec<Vec<ParallaxConvention>> {
    let mut sets = vec![Vec::new()];
    for &convention in ParallaxConvention::ALL.iter().filter(|other| !given.contains(other)) {
        for mut set in sets.clone() {
            set.push(convention);
            sets.push(set);
        }
    }
    sets
}

/// Adds a warning for each of the user's parallax files that other flags would make right.
pub fn check(
    run: &mut Run,
    renderer: &mut Renderer,
    runnable: &[Runnable],
    settings: &Settings,
) -> Result<()> {
    let settings = probe_settings(settings);
    let mut checked_files = Vec::new();
    for &Runnable { result, mode } in runnable {
        if mode.parallax != Parallax::Custom || checked_files.contains(&mode.custom.parallax) {
            continue;
        }
        checked_files.push(mode.custom.parallax);

        let mode = Mode { msaa: 1, ..mode };
        let current = Reference::new(renderer, &mode, &settings, settings.surface.height_mid)?;
        let texels_before = current.error_texels(renderer, &mode)?;
        if texels_before <= SUSPECT_TEXELS.max(SUSPECT_SHARE * current.flat_error_texels) {
            continue;
        }
        let mut trials = try_all(renderer, &mode, current)?;
        trials.retain(|trial| {
            trial.error_texels < BETTER_SHARE * texels_before.min(trial.flat_error_texels)
        });
        let lowest = trials.iter().map(|trial| trial.error_texels).fold(f64::MAX, f64::min);
        trials.retain(|trial| trial.error_texels <= TIE_FACTOR * lowest);
        if let Some(best) = trials.into_iter().min_by_key(|trial| trial.flags.len()) {
            run.warn(Warning::OtherConvention {
                mode: run.results[result].name.clone(),
                flags: best.flags.join(" "),
                texels_before,
                texels_after: best.error_texels,
            });
        }
    }
    Ok(())
}

fn try_all(renderer: &mut Renderer, mode: &Mode, current: Reference) -> Result<Vec<Trial>> {
    let settings = current.settings.clone();
    let given_mid = settings.surface.height_mid;
    let mut references = vec![current];
    for mid in [1.0, 0.5, 0.0].into_iter().filter(|&mid| mid != given_mid) {
        references.push(Reference::new(renderer, mode, &settings, mid)?);
    }

    let request = renderer.pipelines.custom().request.clone();
    let gpu = Gpu { device: renderer.device.clone() };
    let mut other = Renderer::new(&gpu, renderer.scene.clone())?;
    let mut trials = Vec::new();
    for added in additions(&request.conventions) {
        let conventions = [&request.conventions[..], &added].concat();
        let shaders = CustomShaders::read(&CustomRequest { conventions, ..request.clone() })?;
        // The device may have no room for a depth map.
        if other.set_shaders(Arc::new(shaders)).is_err() {
            continue;
        }
        for reference in &references {
            let mid = reference.settings.surface.height_mid;
            let mut flags = Vec::new();
            if mid != given_mid {
                flags.push(format!("--height-mid {mid}"));
            }
            flags.extend(added.iter().map(|added| format!("--custom-convention {}", added.name())));
            trials.push(Trial {
                flags,
                error_texels: reference.error_texels(&mut other, mode)?,
                flat_error_texels: reference.flat_error_texels,
            });
        }
    }
    Ok(trials)
}
