//! The texture work of a mode's fragment shader, which does not depend on the device.

use super::result::Accuracy;
use crate::error::Result;
use crate::mode::{Mode, Parallax, Show};
use crate::render::Renderer;
use crate::scene::{Settings, Size};

/// The 32 pixels that a GPU is taken to shade in step.
const TILE: Size = Size::new(8, 4);

/// What one pixel reads.
#[derive(Clone, Copy)]
struct Lane {
    reads: f64,
    is_covered: bool,
}

/// The sum, over the lanes that do any work, of the most reads that a lane of the same tile makes.
fn slowest_lane_total(lanes: &[Lane], width: usize) -> f64 {
    let mut total = 0.0;
    for band in lanes.chunks(TILE.height as usize * width) {
        for left in (0..width).step_by(TILE.width as usize) {
            let tile =
                band.chunks(width).flat_map(|row| row[left..].iter().take(TILE.width as usize));
            let reads =
                tile.filter(|lane| lane.is_covered || lane.reads > 0.0).map(|lane| lane.reads);
            total += reads.clone().count() as f64 * reads.fold(0.0, f64::max);
        }
    }
    total
}

/// Fills in the reads and the bytes, each divided by the number of covered pixels.
pub fn add(
    accuracy: &mut Accuracy,
    renderer: &mut Renderer,
    mode: &Mode,
    settings: &Settings,
) -> Result<()> {
    let settings = Settings { show: Show::Steps, vectors: false, ..settings.clone() };
    let steps = renderer.values(&Mode { msaa: 1, ..*mode }, &settings)?;
    let lane = |pixel: &[f32; 4]| Lane { reads: pixel[0].into(), is_covered: pixel[3] > 0.0 };
    let mut lanes: Vec<_> = steps.pixels().iter().map(lane).collect();
    let covered = lanes.iter().filter(|lane| lane.is_covered).count().max(1) as f64;

    let traffic = renderer.traffic(*mode, &settings)?;
    accuracy.texture_bytes_per_pixel =
        traffic.as_ref().map(|traffic| traffic.distinct_bytes as f64 / covered);
    if mode.parallax == Parallax::Shell {
        // The picture has only the prism that was hit.
        let Some(all) = traffic.and_then(|traffic| traffic.shell_reads) else { return Ok(()) };
        lanes.iter_mut().zip(all).for_each(|(lane, reads)| lane.reads = reads.into());
    }
    accuracy.texture_reads = Some(lanes.iter().map(|lane| lane.reads).sum::<f64>() / covered);
    accuracy.slowest_lane_reads =
        Some(slowest_lane_total(&lanes, settings.size.width as usize) / covered);
    Ok(())
}
