//! Which way a normal map's green points.
//!
//! The slopes of a real surface have no curl: the x slope changes down the image as the y slope
//! changes across it. Flipping green turns that equality into its opposite, so the correlation of
//! the two changes is near 1 for a green-up map and near -1 for a green-down one.

use glam::{Vec2, Vec3};

use super::{Confidence, Finding, Status, Test};
use crate::scene::{Grid, Wrap};

const CLAMP: [Wrap; 2] = [Wrap::Clamp; 2];
/// Each block of this many texels a side has one vote, so that no seam or spike decides.
const BLOCK: i64 = 16;
const MOST_BLOCKS_A_SIDE: i64 = 64;

/// How well two quantities go together over the image.
struct Agreement {
    /// The mean of the blocks' correlations.
    mean: f64,
    /// How many standard errors that is from zero.
    sigmas: f64,
}

fn agreement(normals: &Grid<Vec3>, pair: impl Fn(i64, i64) -> Option<Vec2>) -> Agreement {
    let starts = |side: u32| {
        (0..i64::from(side)).step_by((i64::from(side) / MOST_BLOCKS_A_SIDE).max(BLOCK) as usize)
    };
    let (width, height) = (i64::from(normals.size.width), i64::from(normals.size.height));
    let vote = |(left, top): (i64, i64)| {
        let inner = |start: i64, side: i64| start.max(1)..(start + BLOCK).min(side - 1);
        let pairs = inner(top, height)
            .flat_map(|y| inner(left, width).map(move |x| (x, y)))
            .filter_map(|(x, y)| pair(x, y));
        let sums = pairs
            .map(|pair| Vec3::new(pair.x * pair.y, pair.x * pair.x, pair.y * pair.y).as_dvec3())
            .sum::<glam::DVec3>();
        (sums.y > 0.0 && sums.z > 0.0).then(|| sums.x / (sums.y * sums.z).sqrt())
    };
    let blocks = starts(normals.size.height)
        .flat_map(|top| starts(normals.size.width).map(move |left| (left, top)));
    let votes: Vec<_> = blocks.filter_map(vote).collect();
    let count = votes.len().max(1) as f64;
    let mean = votes.iter().sum::<f64>() / count;
    // The floor keeps a handful of like votes from passing for certainty.
    let variance = (votes.iter().map(|vote| (vote - mean).powi(2)).sum::<f64>() / count).max(0.04);
    Agreement { mean, sigmas: mean.abs() / (variance / count).sqrt() }
}

/// The slopes to the right and up the image. Gaps in an atlas and near-vertical texels have none.
fn slope(normals: &Grid<Vec3>, x: i64, y: i64) -> Option<Vec2> {
    let normal = normals.at(x, y, CLAMP);
    (normal.z > 0.2).then(|| -normal.truncate() / normal.z)
}

fn curl(normals: &Grid<Vec3>) -> Agreement {
    agreement(normals, |x, y| {
        let at = |dx, dy| slope(normals, x + dx, y + dy);
        Some(Vec2::new(at(0, -1)?.x - at(0, 1)?.x, at(1, 0)?.y - at(-1, 0)?.y))
    })
}

/// Of red with the height map's slope to the right, and of green with its slope up the image.
fn against_height(normals: &Grid<Vec3>, heights: &Grid<u16>) -> [Agreement; 2] {
    let texel = 1.0 / normals.size.as_vec2().min(heights.size.as_vec2());
    [(0, Vec2::X), (1, Vec2::NEG_Y)].map(|(axis, direction)| {
        agreement(normals, |x, y| {
            let uv = (Vec2::new(x as f32, y as f32) + 0.5) / normals.size.as_vec2();
            let height =
                |side: f32| heights.sample(uv + direction * texel * side, CLAMP, f32::from);
            Some(Vec2::new(slope(normals, x, y)?[axis], height(1.0) - height(-1.0)))
        })
    })
}

impl Agreement {
    fn confidence(&self) -> Confidence {
        match (self.mean.abs(), self.sigmas) {
            (0.2.., 8.0..) => Confidence::High,
            (0.05.., 4.0..) => Confidence::Medium,
            _ => Confidence::Low,
        }
    }
}

pub fn examine(normals: &Grid<Vec3>, heights: Option<&Grid<u16>>) -> Finding {
    let mut source = "the field's curl";
    let mut evidence = curl(normals);
    let mut red_is_flipped = false;
    if let Some([red, green]) = heights.map(|heights| against_height(normals, heights))
        && green.confidence() > Confidence::Low
        && green.confidence() >= evidence.confidence()
    {
        red_is_flipped = red.mean < 0.0 && red.confidence() > Confidence::Low;
        (source, evidence) = ("the height map", green);
    }
    let confidence = evidence.confidence();
    let (status, verdict) = match (evidence.mean > 0.0, red_is_flipped) {
        _ if confidence == Confidence::Low => (
            Status::Unknown,
            "the direction of green cannot be told: the map is too flat, small or regular",
        ),
        (true, false) => (Status::Ok, "green points the way it is being read"),
        (true, true) => (Status::Problem, "green is right but red is reversed"),
        (false, true) => (
            Status::Problem,
            "red and green are both reversed, or the height map is a depth map (--invert-height)",
        ),
        (false, false) => (
            Status::Problem,
            "green is flipped: switch --normal-convention (dx for a DirectX map, gl for OpenGL)",
        ),
    };
    let message = format!("{verdict}; agreement with {source} is {:+.2}", evidence.mean);
    Finding { test: Test::GreenFlipped, status, confidence, value: evidence.mean, message }
}
