//! The changes that `relievo bake` applies to normals before it stores them: strength, detail
//! blending and the green flip. The renderer applies the same ones in its shader.

use std::borrow::Cow;

use glam::{Vec2, Vec3};

use super::blend;
use crate::mode::Blend;
use crate::scene::Grid;

pub struct Adjustments<'a> {
    pub strength: f32,
    pub blend: Blend,
    pub blend_weights: Vec2,
    /// If this is `None`, the map is blended with itself.
    pub detail: Option<&'a Grid<Vec3>>,
    pub detail_tiles: f32,
    pub green_down: bool,
}

impl Adjustments<'_> {
    pub fn apply<'v>(&self, mut vectors: Cow<'v, Grid<Vec3>>) -> Cow<'v, Grid<Vec3>> {
        if self.strength != 1.0 {
            vectors = Cow::Owned(
                vectors.map(|normal| (normal.truncate() * self.strength).extend(normal.z)),
            );
        }
        if self.blend != Blend::None {
            let detail = self.detail.unwrap_or(&vectors);
            vectors = Cow::Owned(blend::maps(
                &vectors,
                detail,
                self.blend,
                self.blend_weights,
                self.detail_tiles,
            ));
        }
        if self.green_down {
            vectors = Cow::Owned(vectors.map(|normal| normal.with_y(-normal.y)));
        }
        vectors
    }
}
