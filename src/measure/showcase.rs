//! The images that a report opens with: the recommended mode and the ground truth, at its worst
//! view.

use super::ground_truth::{self, GroundTruthCache};
use super::recommendation::Advice;
use super::result::{JudgedView, ModeResult, Run};
use crate::error::Result;
use crate::mode::Mode;
use crate::render::{Picture, Renderer};
use crate::scene::Settings;

pub struct ModeImage {
    /// Its index in the run's results.
    pub result: usize,
    pub image: Picture<u8>,
}

pub struct Showcase {
    pub view: JudgedView,
    pub featured: ModeImage,
    pub ground_truth: Picture<u8>,
    pub next_cheaper: Option<ModeImage>,
}

impl Showcase {
    /// `modes` are those of the run's results. Returns `None` if no mode was judged.
    pub fn draw(
        run: &Run,
        renderer: &mut Renderer,
        modes: &[Mode],
        settings: &Settings,
    ) -> Result<Option<Self>> {
        let Some(advice) = Advice::of_baseline(run) else { return Ok(None) };
        let Some(featured) = advice.featured() else { return Ok(None) };
        let Some(flaw) = run.main_flaw(featured) else { return Ok(None) };

        let camera = flaw.view.camera(&settings.camera);
        let settings = Settings { camera, ..ground_truth::settings_for_errors(settings) };
        let mut tracer = GroundTruthCache::new(renderer.scene.clone(), settings.clone());
        let ground_truth = tracer.lit(&modes[run.index_of(featured)]).image.clone();
        let mut draw = |result: &ModeResult| -> Result<ModeImage> {
            let result = run.index_of(result);
            Ok(ModeImage { result, image: renderer.picture(&modes[result], &settings)? })
        };
        Ok(Some(Self {
            view: flaw.view,
            featured: draw(featured)?,
            ground_truth,
            next_cheaper: advice.next_cheaper(run).map(draw).transpose()?,
        }))
    }
}
