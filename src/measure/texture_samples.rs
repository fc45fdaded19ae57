//! The texture work of a mode's fragment shader, which does not depend on the device.

use super::result::Accuracy;
use crate::error::Result;
use crate::mode::{Mode, Parallax, Show};
use crate::render::Renderer;
use crate::scene::{Settings, Size};

/// The 32 pixels that a GPU is assumed to shade as one wave.
const WAVE_SIZE: Size = Size::new(8, 4);

/// One pixel of a wave.
#[derive(Clone, Copy)]
struct Lane {
    samples: f64,
    is_covered: bool,
}

impl Lane {
    fn is_active(&self) -> bool {
        self.is_covered || self.samples > 0.0
    }
}

/// The total of texture samples if every active lane took as many as the maximum of its wave.
fn slowest_lane_total(lanes: &[Lane], image_width: usize) -> f64 {
    let wave_width = WAVE_SIZE.width as usize;
    let mut total = 0.0;
    for wave_rows in lanes.chunks(WAVE_SIZE.height as usize * image_width) {
        for left in (0..image_width).step_by(wave_width) {
            let rows = wave_rows.chunks(image_width);
            let wave = rows.flat_map(|row| row[left..].iter().take(wave_width));
            let samples = wave.filter(|lane| lane.is_active()).map(|lane| lane.samples);
            total += samples.clone().count() as f64 * samples.fold(0.0, f64::max);
        }
    }
    total
}

/// Fills in the texture samples and the texture bytes, both per covered pixel.
pub fn add(
    accuracy: &mut Accuracy,
    renderer: &mut Renderer,
    mode: &Mode,
    settings: &Settings,
) -> Result<()> {
    let settings = Settings { show: Show::Steps, vectors: false, ..settings.clone() };
    let steps = renderer.values(&Mode { msaa: 1, ..*mode }, &settings)?;
    let lane = |pixel: &[f32; 4]| Lane { samples: pixel[0].into(), is_covered: pixel[3] > 0.0 };
    let mut lanes: Vec<_> = steps.pixels().iter().map(lane).collect();
    let covered = lanes.iter().filter(|lane| lane.is_covered).count().max(1) as f64;

    let traffic = renderer.traffic(*mode, &settings)?;
    accuracy.texture_bytes_per_pixel =
        traffic.as_ref().map(|traffic| traffic.distinct_bytes as f64 / covered);
    if mode.parallax == Parallax::Shell {
        // The image counts only the prism that was hit, and the traffic counts all of them.
        let Some(all_prisms) = traffic.and_then(|traffic| traffic.shell_reads) else {
            return Ok(());
        };
        for (lane, samples) in lanes.iter_mut().zip(all_prisms) {
            lane.samples = samples.into();
        }
    }
    accuracy.texture_reads = Some(lanes.iter().map(|lane| lane.samples).sum::<f64>() / covered);
    accuracy.slowest_lane_reads =
        Some(slowest_lane_total(&lanes, settings.size.width as usize) / covered);
    Ok(())
}
