//! Texture filtering, by the formulas of the Vulkan specification's chapter on image operations.

use glam::{IVec2, Vec2, Vec4, Vec4Swizzles};

use super::texels::Surface;
use crate::render::capture::{CapturedMap, Interpolation};
use crate::scene::Size;

/// Where a sample is taken.
#[derive(Clone, Copy, Default)]
pub struct Location {
    pub uv: Vec2,
    pub layer: f32,
    /// Added to the texel coordinates.
    pub offset: IVec2,
}

/// How much of the texture a sample averages.
#[derive(Clone, Copy)]
pub struct Footprint {
    pub lod: f32,
    /// Anisotropic filtering takes several samples along `major_axis_uv`.
    taps: u32,
    major_axis_uv: Vec2,
}

impl Footprint {
    pub fn at_level(lod: f32) -> Self {
        Self { lod, taps: 1, major_axis_uv: Vec2::ZERO }
    }
}

pub struct Filtered {
    pub color: Vec4,
    /// How many bilinear lookups it took.
    pub lookups: u32,
}

/// A texture with its sampler.
pub struct Sampler<'a> {
    map: &'a CapturedMap,
    /// By level, then by layer.
    surfaces: Vec<Surface<'a>>,
}

impl<'a> Sampler<'a> {
    pub fn new(map: &'a CapturedMap) -> Self {
        let texture = &map.texture;
        let mut surfaces = Vec::new();
        for level in 0..texture.levels.len() {
            surfaces.extend((0..texture.layers).map(|layer| Surface::new(texture, level, layer)));
        }
        Self { map, surfaces }
    }

    pub fn size(&self) -> Size {
        self.map.texture.size
    }

    pub fn layers(&self) -> u32 {
        self.map.texture.layers
    }

    pub fn last_level(&self) -> usize {
        self.map.texture.levels.len() - 1
    }

    pub fn footprint(&self, duv_dx: Vec2, duv_dy: Vec2) -> Footprint {
        let size = self.size().as_vec2();
        let across_texels = (duv_dx * size).length();
        let down_texels = (duv_dy * size).length();
        let major_texels = across_texels.max(down_texels);
        if self.map.anisotropy == 1 || major_texels <= 1.0 {
            return Footprint::at_level(major_texels.log2());
        }
        // A footprint that is narrower than a texel needs no more taps than one that is a texel
        // wide.
        let minor_texels = across_texels.min(down_texels).max(1.0);
        let ratio = (major_texels / minor_texels).min(self.map.anisotropy as f32);
        Footprint {
            lod: (major_texels / ratio).log2(),
            taps: (ratio.ceil() as u32).max(1),
            major_axis_uv: if across_texels > down_texels { duv_dx } else { duv_dy },
        }
    }

    /// The level that is sampled for this LOD. It has a fraction if two levels are blended.
    pub fn level(&self, lod: f32) -> f32 {
        let level = lod.max(0.0).min(self.last_level() as f32);
        match self.map.mips {
            Interpolation::Linear => level,
            Interpolation::Nearest => -floor(0.5 - level) as f32,
        }
    }

    pub fn sample(&self, location: Location, footprint: Footprint) -> Filtered {
        let Footprint { lod, taps, major_axis_uv } = footprint;
        if taps == 1 {
            return self.trilinear(location, lod);
        }
        let mut sum = Filtered { color: Vec4::ZERO, lookups: 0 };
        for tap in 1..=taps {
            let along = tap as f32 / (taps + 1) as f32 - 0.5;
            let uv = location.uv + major_axis_uv * along;
            let filtered = self.trilinear(Location { uv, ..location }, lod);
            sum.color += filtered.color / taps as f32;
            sum.lookups += filtered.lookups;
        }
        sum
    }

    /// One channel of the four texels that a bilinear sample would blend, in `textureGather`'s
    /// order.
    pub fn gather(&self, location: Location, channel: usize) -> Vec4 {
        let (texels, _) = self.neighbours(self.surface(0, location.layer), location);
        let [top_left, top_right, bottom_left, bottom_right] =
            texels.map(|texel| self.swizzled(texel)[channel]);
        Vec4::new(bottom_left, bottom_right, top_right, top_left)
    }

    /// `texelFetch`. A texel outside the texture is zero.
    pub fn load(&self, x: u32, y: u32, layer: u32, level: u32) -> Vec4 {
        if level as usize > self.last_level() || layer >= self.layers() {
            return Vec4::ZERO;
        }
        let surface = self.surface(level as usize, layer as f32);
        if x >= surface.size.width || y >= surface.size.height {
            return Vec4::ZERO;
        }
        let [texel] = surface.fetch([(y * surface.size.width + x) as usize]);
        self.swizzled(texel)
    }

    fn trilinear(&self, location: Location, lod: f32) -> Filtered {
        let interpolation = if lod > 0.0 { self.map.minify } else { self.map.magnify };
        let level = self.level(lod);
        let finer = level as usize;
        let blend = level - finer as f32;

        let mut color = self.in_level(finer, location, interpolation);
        let mut lookups = 1;
        if blend > 0.0 {
            color = color.lerp(self.in_level(finer + 1, location, interpolation), blend);
            lookups = 2;
        }
        Filtered { color: self.swizzled(color), lookups }
    }

    fn in_level(&self, level: usize, location: Location, interpolation: Interpolation) -> Vec4 {
        let surface = self.surface(level, location.layer);
        if interpolation == Interpolation::Nearest {
            let position = location.uv * surface.size.as_vec2();
            let x = floor(position.x) + i64::from(location.offset.x);
            let y = floor(position.y) + i64::from(location.offset.y);
            let [texel] = surface.fetch([self.row_start(surface, y) + self.column(surface, x)]);
            return texel;
        }
        let (texels, weights) = self.neighbours(surface, location);
        let [top_left, top_right, bottom_left, bottom_right] = texels;
        let top = top_left + (top_right - top_left) * weights.x;
        let bottom = bottom_left + (bottom_right - bottom_left) * weights.x;
        top + (bottom - top) * weights.y
    }

    /// The 2x2 texels around a location in reading order, and the weights of the right and lower
    /// ones.
    #[inline]
    fn neighbours(&self, surface: &Surface, location: Location) -> ([Vec4; 4], Vec2) {
        let position = location.uv * surface.size.as_vec2() - 0.5;
        let x = floor(position.x);
        let y = floor(position.y);
        let weights = position - Vec2::new(x as f32, y as f32);

        let x = x + i64::from(location.offset.x);
        let y = y + i64::from(location.offset.y);
        let left = self.column(surface, x);
        let right = self.column(surface, x + 1);
        let top = self.row_start(surface, y);
        let bottom = self.row_start(surface, y + 1);
        (surface.fetch([top + left, top + right, bottom + left, bottom + right]), weights)
    }

    fn column(&self, surface: &Surface, x: i64) -> usize {
        self.map.wrap[0].index(x, surface.size.width)
    }

    fn row_start(&self, surface: &Surface, y: i64) -> usize {
        self.map.wrap[1].index(y, surface.size.height) * surface.size.width as usize
    }

    fn surface(&self, level: usize, layer: f32) -> &Surface<'a> {
        let layers = self.layers() as usize;
        let layer = ((layer + 0.5) as usize).min(layers - 1);
        &self.surfaces[level * layers + layer]
    }

    fn swizzled(&self, color: Vec4) -> Vec4 {
        if self.map.is_grey { color.xxxw() } else { color }
    }
}

/// Rounds down, saturating at the range of an `i32`. `f32::floor` is a library call on plain
/// x86-64.
#[inline]
fn floor(value: f32) -> i64 {
    let truncated = value as i32;
    i64::from(truncated) - i64::from(value < truncated as f32)
}
