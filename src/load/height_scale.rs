//! Where a material's height scale comes from: its files, or a fit to its normal map.
//!
//! A normal map's slopes are the height map's slopes times the height scale, so a least-squares fit
//! of one to the other recovers the scale.

use std::collections::HashMap;

use glam::{DVec2, Vec2};
use rayon::prelude::*;

use crate::scene::{Grid, HeightScaleSource, Material, NormalMap, Shared, Wrap};
use crate::slopes;

/// The maps are compared in square blocks of this many texels on a side.
const BLOCK_TEXELS: usize = 8;
/// Within a block, slopes are averaged over cells of each of these sizes in turn. Large cells
/// remove the noise of 8-bit and JPEG heights, and small ones keep thin ridges.
const CELL_SIDES: [usize; 4] = [1, 2, 4, 8];
/// A large map is sampled.
const MAX_BLOCKS_PER_SIDE: usize = 96;
/// Fewer cells than this can correlate by chance.
const MIN_CELLS: usize = 200;
/// Below this, the height map explains less than half of the variance of the normal map's slopes.
const MIN_CORRELATION: f32 = 0.7;
/// The largest value that `--height-scale` takes.
pub const MAX_HEIGHT_SCALE: f32 = 10.0;

/// The result of the least-squares fit.
#[derive(Clone, Copy, Debug, Default)]
pub struct HeightScaleFit {
    /// Rounded to two digits, which is all that the fit can tell.
    pub scale: f32,
    /// Between the two maps' slopes, from 0 to 1.
    pub correlation: f32,
}

/// How well an image, taken as heights, explains a normal map's slopes.
#[derive(Clone, Copy)]
pub struct Agreement {
    pub correlation: f32,
    /// It fits as a depth map, in which white is low.
    pub is_inverted: bool,
}

impl Agreement {
    /// Returns `None` if the normal map is too small or too flat to tell.
    pub fn of(normals: &NormalMap, heights: &Grid<u16>) -> Option<Self> {
        let blocks = blocks(normals, heights);
        let texels = cells(&blocks, 1);
        let first = texels.first()?.of_normals;
        if texels.len() < MIN_CELLS || texels.iter().all(|texel| texel.of_normals == first) {
            return None;
        }
        let correlation_at =
            |side| HeightScaleFit::of_cells(&cells(&blocks, side), 1.0).correlation;
        // Only x counts, since green may point either way.
        let along_x = texels.iter().map(|texel| f64::from(texel.of_normals.x * texel.of_heights.x));
        Some(Self {
            correlation: CELL_SIDES.map(correlation_at).into_iter().fold(0.0, f32::max),
            is_inverted: along_x.sum::<f64>() < 0.0,
        })
    }
}

/// The slopes to the right and up the image, according to each map.
#[derive(Clone, Copy, Default)]
struct Slopes {
    of_normals: Vec2,
    /// At a height scale of 1.
    of_heights: Vec2,
}

type Block = [[Slopes; BLOCK_TEXELS]; BLOCK_TEXELS];

impl HeightScaleFit {
    /// Returns `None` unless the material has both a normal map and a height map.
    pub fn of(material: &Material) -> Option<Self> {
        let normals = &material.normal.as_ref()?.image;
        let heights = &material.height.as_ref()?.image.grid;
        let blocks = blocks(normals, heights);
        let fits =
            CELL_SIDES.map(|side| Self::of_cells(&cells(&blocks, side), material.normal_scale));

        // Noise and misalignment only ever lower a least-squares slope, so the highest is the best.
        let good_fits = fits.into_iter().filter(Self::is_good);
        let best = good_fits.max_by(|a, b| a.scale.total_cmp(&b.scale));
        best.or(fits.into_iter().max_by(|a, b| a.correlation.total_cmp(&b.correlation)))
    }

    fn of_cells(cells: &[Slopes], normal_scale: f32) -> Self {
        // A normal map that is tilted as a whole says nothing about the height scale.
        let slope_sum: DVec2 = cells.iter().map(|cell| cell.of_normals.as_dvec2()).sum();
        let tilt = slope_sum / cells.len() as f64;
        let mut products = DVec2::ZERO;
        let mut normal_squares = 0.0;
        let mut height_squares = 0.0;
        for cell in cells {
            let of_normals = cell.of_normals.as_dvec2() - tilt;
            let of_heights = cell.of_heights.as_dvec2();
            products += of_normals * of_heights;
            normal_squares += of_normals.length_squared();
            height_squares += of_heights.length_squared();
        }

        // The sign of each axis is ignored, so a flipped green or a depth map gives the same scale.
        let product = products.abs().element_sum();
        let scale = product / height_squares * f64::from(normal_scale.abs());
        let correlation = product / (normal_squares * height_squares).sqrt();
        if cells.len() < MIN_CELLS || !scale.is_normal() || !correlation.is_finite() {
            return Self::default();
        }
        Self { scale: two_digits(scale), correlation: correlation as f32 }
    }

    /// Whether the two maps describe the same surface.
    pub fn is_good(&self) -> bool {
        self.correlation >= MIN_CORRELATION && self.scale <= MAX_HEIGHT_SCALE
    }
}

fn two_digits(number: f64) -> f32 {
    let factor = 10f64.powf(1.0 - number.log10().floor());
    ((number * factor).round() / factor) as f32
}

fn blocks(normals: &NormalMap, heights: &Grid<u16>) -> Vec<Block> {
    let width = normals.grid.size.width as usize;
    let height = normals.grid.size.height as usize;
    // The step is odd, so that the blocks cannot fall in step with a grid of bricks or windows. The
    // outermost texels are skipped, since a map may not tile.
    let starts = |length: usize| {
        let step = (length / MAX_BLOCKS_PER_SIDE).max(BLOCK_TEXELS) | 1;
        (1..length.saturating_sub(BLOCK_TEXELS)).step_by(step)
    };
    let mut corners = Vec::new();
    for top in starts(height) {
        corners.extend(starts(width).map(|left| [left, top]));
    }
    corners.par_iter().filter_map(|&corner| block(normals, heights, corner)).collect()
}

/// Returns `None` if the normal map is too steep here to give a slope.
fn block(normals: &NormalMap, heights: &Grid<u16>, [left, top]: [usize; 2]) -> Option<Block> {
    let size = normals.grid.size;
    let step_uv = 1.0 / size.as_vec2();
    let height_at = |uv: Vec2| heights.sample(uv, [Wrap::Clamp; 2], f32::from) / 65535.0;
    // The height scale is a fraction of the texture's width, along v too.
    let aspect = heights.size.width as f32 / heights.size.height as f32;
    let rise_to_slope = Vec2::new(1.0, aspect) / (2.0 * step_uv);

    let mut block = Block::default();
    for (row, y) in block.iter_mut().zip(top as i64..) {
        for (texel, x) in row.iter_mut().zip(left as i64..) {
            let uv = size.centre_of(x, y);
            let rightward = height_at(uv + step_uv * Vec2::X) - height_at(uv - step_uv * Vec2::X);
            let upward = height_at(uv - step_uv * Vec2::Y) - height_at(uv + step_uv * Vec2::Y);
            texel.of_heights = Vec2::new(rightward, upward) * rise_to_slope;
            texel.of_normals = slopes::of_normal(normals.grid.at(x, y, [Wrap::Clamp; 2]))?;
        }
    }
    Some(block)
}

/// The sums of the slopes in each cell of `side` by `side` texels.
fn cells(blocks: &[Block], side: usize) -> Vec<Slopes> {
    let cells_per_side = BLOCK_TEXELS / side;
    let mut cells = vec![Slopes::default(); blocks.len() * cells_per_side.pow(2)];
    for (block, cells) in blocks.iter().zip(cells.chunks_mut(cells_per_side.pow(2))) {
        for (y, row) in block.iter().enumerate() {
            for (x, texel) in row.iter().enumerate() {
                let cell = &mut cells[y / side * cells_per_side + x / side];
                cell.of_normals += texel.of_normals;
                cell.of_heights += texel.of_heights;
            }
        }
    }
    cells
}

/// Gives each material with a height map its scale: the model's own, or else the one that a KTX2
/// map stores, or else the fitted one. With `always_fit`, a good fit comes first.
pub fn choose(materials: &mut [Material], always_fit: bool) {
    // Materials share their maps.
    let mut fits = HashMap::new();
    for material in materials {
        let Some(height) = material.height.as_ref().map(|slot| slot.image.clone()) else {
            continue;
        };
        let normal = material.normal.as_ref().map(|slot| slot.image.clone());

        let stored = height.height_scale.or(normal.as_ref().and_then(|map| map.height_scale));
        if let Some(scale) = stored
            && material.height_scale_source == HeightScaleSource::Default
        {
            material.height_scale = scale;
            material.height_scale_source = HeightScaleSource::Ktx2;
        }
        if material.height_scale_source != HeightScaleSource::Default && !always_fit {
            continue;
        }

        let key = (Shared(height), normal.map(Shared), material.normal_scale.to_bits());
        match *fits.entry(key).or_insert_with(|| HeightScaleFit::of(material)) {
            Some(fit) if fit.is_good() => {
                material.height_scale = fit.scale;
                material.height_scale_source = HeightScaleSource::Fitted(fit.correlation);
            }
            Some(fit) => material.height_scale_source = HeightScaleSource::NoFit(fit.correlation),
            None if always_fit => material.height_scale_source = HeightScaleSource::NoNormalMap,
            None => {}
        }
    }
}

/// What to tell a user who gave no height scale. Returns `None` if nothing had to be worked out.
pub fn note(material: &Material) -> Option<String> {
    let scale = material.height_scale;
    let reason = match material.height_scale_source {
        HeightScaleSource::Default | HeightScaleSource::Model => return None,
        HeightScaleSource::Ktx2 => "as the KTX2 file states".to_owned(),
        HeightScaleSource::Fitted(correlation) => {
            format!("fitted to the normal map's slopes with a correlation of {correlation:.2}")
        }
        HeightScaleSource::NoFit(correlation) => format!(
            "since the normal map and the height map are too unrelated for a fit: their slopes \
             have a correlation of {correlation:.2}"
        ),
        HeightScaleSource::NoNormalMap => "since there is no normal map to fit it to".to_owned(),
    };
    Some(format!("the height scale is {scale}, {reason}; --height-scale overrides it"))
}
