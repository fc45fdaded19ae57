//! Error: each mode's normals and texture coordinates against the truth's, pixel by pixel.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use glam::{Vec2, Vec3};

use super::run::{Accuracy, Choice, ModeResult};
use super::stats::spread;
use crate::bake::normals::degrees_between;
use crate::error::Result;
use crate::mode::{Blend, Frame, Mode, Normals, Parallax, Show, UvWarp};
use crate::render::{Job, Output, Picture, Renderer};
use crate::scene::{Scene, Settings};

struct Views {
    normals: Picture<f32>,
    texels: Picture<f32>,
}

/// Draws each truth once, however many modes are held against it.
pub struct Judge {
    settings: Settings,
    truths: HashMap<Mode, Views>,
}

pub struct Judged {
    pub accuracy: Accuracy,
    /// For each pixel; NaN where the mode or the truth does not cover it.
    pub degrees: Vec<f32>,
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

pub fn describe_truth(scene: &Scene, modes: &[Mode]) -> String {
    let mut text = String::from(match (scene.has_height(), has_normal_map(scene)) {
        (true, false) => "the reference parallax hit, with the height field's exact normal",
        (true, true) => {
            "the reference parallax hit, with MikkTSpace on the uncompressed normal map"
        }
        (false, true) => "MikkTSpace on the uncompressed normal map",
        (false, false) => "the vertex normal, since the scene has no normal or height map",
    });
    if has_normal_map(scene) && modes.iter().any(|mode| mode.uv_warp != UvWarp::None) {
        text += " (derivative-full under a UV warp, which MikkTSpace cannot follow)";
    }
    text
}

impl Judge {
    pub fn new(settings: &Settings) -> Self {
        Self { settings: Settings { vectors: false, ..settings.clone() }, truths: HashMap::new() }
    }

    pub fn judge(&mut self, renderer: &mut Renderer, mode: &Mode) -> Result<Judged> {
        let truth = truth_for(mode, &renderer.scene);
        // Passes are kept until all are drawn, so that they share their maps and meshes.
        let mut kept = Vec::new();
        let mut draw = |mode: Mode, show, exact| {
            let settings = Settings { show, ..self.settings.clone() };
            let job =
                Job { exact, ..Job::new(Mode { msaa: 1, ..mode }, &settings, Output::Values) };
            let pass = renderer.prepare(job)?;
            let picture = renderer.draw_prepared::<f32>(&pass, job);
            kept.push(pass);
            picture
        };
        let truth = match self.truths.entry(truth) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(Views {
                normals: draw(truth, Show::Normal, true)?,
                texels: draw(truth, Show::Texel, true)?,
            }),
        };
        let (normals, texels) =
            (draw(*mode, Show::Normal, false)?, draw(*mode, Show::Texel, false)?);
        let steps = draw(*mode, Show::Steps, false)?;

        let compare = |ours: &Picture<f32>,
                       theirs: &Picture<f32>,
                       distance: fn(&[f32], &[f32]) -> f32|
         -> Vec<f32> {
            let pixels = ours.pixels().iter().zip(theirs.pixels());
            pixels
                .map(|(a, b)| if a[3] > 0.0 && b[3] > 0.0 { distance(a, b) } else { f32::NAN })
                .collect()
        };
        let over_covered = |values: &[f32]| {
            spread(
                values
                    .iter()
                    .filter(|value| value.is_finite())
                    .map(|&value| value.into())
                    .collect(),
            )
        };
        let degrees = compare(&normals, &truth.normals, |a, b| {
            degrees_between(Vec3::from_slice(a), Vec3::from_slice(b))
        });
        let distances = compare(&texels, &truth.texels, |a, b| {
            Vec2::from_slice(a).distance(Vec2::from_slice(b))
        });
        let reads = over_covered(&compare(&steps, &steps, |steps, _| steps[0])).mean;
        let accuracy = Accuracy {
            normal_deg: over_covered(&degrees),
            uv_texels: over_covered(&distances),
            texture_reads: Some(reads),
        };
        Ok(Judged { accuracy, degrees })
    }
}

/// Cost, then the two mean errors.
fn figures(result: &ModeResult) -> Option<[f64; 3]> {
    let error = result.error?;
    // Rounded, or a difference in the last bit would keep a slower twin on the front.
    let rounded = |error: f64| (error * 100.0).round();
    Some([result.median_ns?, rounded(error.normal_deg.mean), rounded(error.uv_texels.mean)])
}

pub fn mark_pareto(results: &mut [ModeResult]) {
    let all: Vec<_> = results.iter().filter_map(figures).collect();
    for result in results {
        let beats = |other: &[f64; 3], own: [f64; 3]| {
            *other != own && other.iter().zip(own).all(|(&other, own)| other <= own)
        };
        result.pareto = figures(result).map(|own| !all.iter().any(|other| beats(other, own)));
    }
}

/// The fastest mode whose mean errors are within the budget.
pub fn choose(results: &[ModeResult], max_normal_deg: f64, max_uv_texels: Option<f64>) -> Choice {
    let within = |error: Accuracy| {
        error.normal_deg.mean <= max_normal_deg
            && max_uv_texels.is_none_or(|most| error.uv_texels.mean <= most)
    };
    let fitting = results.iter().filter(|result| result.error.is_some_and(within));
    let cheapest = fitting
        .filter_map(|result| Some((result.median_ns?, &result.name)))
        .min_by(|a, b| a.0.total_cmp(&b.0));
    Choice { max_normal_deg, max_uv_texels, cheapest: cheapest.map(|(_, name)| name.clone()) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::Spread;

    #[test]
    fn the_front_and_the_choice_follow_cost_and_error() {
        let result = |(name, ns, degrees, texels): (&str, f64, f64, f64)| {
            let spread = |mean| Spread { mean, p95: mean };
            let error = Accuracy {
                normal_deg: spread(degrees),
                uv_texels: spread(texels),
                texture_reads: None,
            };
            ModeResult {
                name: name.into(),
                median_ns: Some(ns),
                error: Some(error),
                ..ModeResult::default()
            }
        };
        let rows = [
            ("cheap", 1.0, 9.0, 5.0),
            ("good", 3.0, 1.0, 0.5),
            ("beaten", 4.0, 2.0, 0.5),
            ("exact", 9.0, 1.0, 0.0),
        ];
        let mut results = rows.map(result).to_vec();
        results.push(ModeResult::default());
        mark_pareto(&mut results);
        let front: Vec<_> = results.iter().map(|result| result.pareto).collect();
        assert_eq!(front, [Some(true), Some(true), Some(false), Some(true), None]);
        assert_eq!(choose(&results, 2.0, None).cheapest.as_deref(), Some("good"));
        assert_eq!(choose(&results, 2.0, Some(0.1)).cheapest.as_deref(), Some("exact"));
        assert_eq!(choose(&results, 0.5, None).cheapest, None);
    }
}
