//! An uncompressed normal map, with the trilinear and anisotropic filtering of a Vulkan sampler.

use std::sync::{Arc, OnceLock};

use glam::{Vec2, Vec3};

use super::footprint::{Footprint, Lookup};
use crate::bake::normals::{coarser_levels, unit};
use crate::bake::{Input, Recipe};
use crate::scene::{Grid, Map, NormalMap, Sampling};

pub struct NormalTexture {
    finest: Arc<NormalMap>,
    /// Mip levels 1 and up.
    coarser: OnceLock<Vec<Grid<Vec3>>>,
}

impl NormalTexture {
    /// Returns `None` unless the recipe is for a normal map.
    pub fn new(recipe: &Recipe) -> Option<Self> {
        let finest = match &recipe.input {
            Input::Normals { map, .. } => map.0.clone(),
            // With z at 1, filtering averages slopes, as filtering the heights themselves would.
            _ => Arc::new(Map::new("", recipe.normals()?.map(|normal| normal / normal.z))),
        };
        Some(Self { finest, coarser: OnceLock::new() })
    }

    /// Builds the mips. Call it before any filtered sample, since those may run on any thread.
    pub fn prepare_to_filter(&self) {
        self.coarser.get_or_init(|| coarser_levels(&self.finest.grid));
    }

    /// Returns a unit vector. With a footprint, it is filtered as the Vulkan specification says.
    pub fn sample(&self, lookup: Lookup, sampling: Sampling) -> Vec3 {
        let finest = &self.finest.grid;
        let uv = lookup.uv.as_vec2();
        let (Some(footprint), Some(coarser)) = (lookup.footprint, self.coarser.get()) else {
            return unit(sampling.read(finest, uv, |normal| normal));
        };
        let Footprint { uv_derivatives, anisotropy, .. } = footprint;
        let axes_texels =
            Vec2::from(uv_derivatives.map(|step| (step * finest.size.as_vec2()).length()));
        let major_texels = axes_texels.max_element();
        let ratio = (major_texels / axes_texels.min_element()).max(1.0).min(anisotropy as f32);
        let lod = (major_texels / ratio).log2().max(0.0).min(coarser.len() as f32);
        // Nearest filtering applies only to magnification.
        let sampling = Sampling { nearest: sampling.nearest && lod == 0.0, ..sampling };

        // Trilinear taps, spread along the footprint's major axis.
        let major_axis = uv_derivatives[axes_texels.max_position()];
        let taps = ratio.ceil();
        let mut sum = Vec3::ZERO;
        for tap in 1..=taps as u32 {
            let uv = uv + major_axis * (tap as f32 / (taps + 1.0) - 0.5);
            for (level, weight) in [(lod.floor(), 1.0 - lod.fract()), (lod.ceil(), lod.fract())] {
                let grid = match level as usize {
                    0 => finest,
                    level => &coarser[level - 1],
                };
                sum += unit(sampling.read(grid, uv, |normal| normal)) * weight;
            }
        }
        unit(sum)
    }
}
