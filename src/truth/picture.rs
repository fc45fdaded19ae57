//! Pictures of the true surface: values at the pixels' centres, and light filtered over each pixel.

use glam::{DVec2, DVec3, Vec2, Vec3, Vec4};
use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use super::normals::Footprint;
use super::prism::Ray;
use super::{Hit, TrueSurface, warp};
use crate::mode::{Mode, Show};
use crate::render::{BACKGROUND, Picture};
use crate::scene::{Settings, Size, srgb};

/// (rays, limit): a pixel stops after that many rays if the standard deviation of their brightness,
/// roughly in sRGB, is at most the limit.
const STOPS: [(u32, f32); 3] = [(4, 0.01), (16, 0.1), (64, f32::INFINITY)];

/// What the ray through a pixel's centre meets.
#[derive(Clone, Copy)]
pub struct Shown {
    pub normal: Vec3,
    pub texel: Vec2,
    /// After how many texels the map repeats; 0 if it does not.
    pub period: Vec2,
}

impl Shown {
    /// To the nearest copy of a texel, since the two sides of a seam are whole tiles apart.
    pub fn texels_to(&self, texel: Vec2) -> f64 {
        let (offset, period) = (texel.as_dvec2() - self.texel.as_dvec2(), self.period.as_dvec2());
        (offset - period * (offset / period.max(DVec2::ONE)).round()).length()
    }
}

/// A point of Sobol's sequence in the unit square. Its first 4, 16 and 64 points each fall one to a
/// cell of a grid, and still do when their bits are flipped by `scramble`.
fn sobol(index: u32, scramble: u64) -> DVec2 {
    let (mut second, mut column) = (0, 1 << 31);
    for bit in 0..8 {
        second ^= column * (index >> bit & 1);
        column ^= column >> 1;
    }
    let bits = [index.reverse_bits() ^ scramble as u32, second ^ (scramble >> 32) as u32];
    DVec2::from(bits.map(f64::from)) / 4_294_967_296.0
}

/// `value` is given the top left corner of each pixel.
fn each_pixel<T: Send>(size: Size, value: impl Fn(DVec2) -> T + Sync) -> Vec<T> {
    let width = size.width as usize;
    let corner = |pixel: usize| DVec2::new((pixel % width) as f64, (pixel / width) as f64);
    (0..size.area()).into_par_iter().with_max_len(4096).map(|pixel| value(corner(pixel))).collect()
}

impl Hit<'_> {
    fn texel(&self) -> Vec2 {
        self.uv.as_vec2() * self.part.material.relief_size().as_vec2()
    }

    fn period(&self) -> Vec2 {
        let heights = self.part.material.height.as_ref();
        heights.map_or(Vec2::ZERO, |slot| slot.size().repeats_after(slot.sampling.wrap))
    }

    /// Where the neighbouring pixels' rays meet the triangle's plane, laid through the hit.
    fn footprint(&self, ray: &Ray, turns: [DVec3; 2], anisotropy: u32) -> Footprint {
        let [first, second] = self.triangle.edges();
        let (face, steps) = (
            first.cross(second),
            warp::jacobian(self.whole.mapping.warp, self.triangle.uv(self.weights)),
        );
        let moves = turns.map(|turn| {
            let moved =
                (turn - ray.direction * (turn.dot(face) / ray.direction.dot(face))) * self.distance;
            if moved.is_finite() { moved } else { DVec3::ZERO }
        });
        let step = |moved: DVec3| {
            let [b, c] = [moved.cross(second), first.cross(moved)]
                .map(|area| area.dot(face) / face.length_squared());
            let step = (steps * self.triangle.uv(DVec3::new(-b - c, b, c))).as_vec2();
            if step.is_finite() { step } else { Vec2::ZERO }
        };
        Footprint { steps: moves.map(step), moves, anisotropy }
    }
}

impl TrueSurface {
    /// `value` is given each covered pixel's hit and normal. The normal is filtered over the pixel as
    /// a sampler with the mode's anisotropy would.
    fn at_centres<T: Send>(
        &self,
        mode: &Mode,
        settings: &Settings,
        value: impl Fn(&Hit, Vec3) -> T + Sync,
    ) -> Vec<Option<T>> {
        let maps = self
            .parts
            .iter()
            .flat_map(|part| [&part.normals, &part.detail, &part.decal, &part.object]);
        maps.flatten().for_each(|normals| normals.prepare_to_filter());
        let (eye, to_ray) =
            (settings.camera.eye - self.origin, settings.camera.pixel_to_ray(settings.size));
        each_pixel(settings.size, |corner| {
            let direction = to_ray.transform_point3((corner + 0.5).extend(0.0));
            let ray = Ray::new(eye, direction);
            let hit = self.seen(&ray)?;
            let turns = [to_ray.x_axis, to_ray.y_axis].map(|turn| turn / direction.length());
            let footprint = hit.footprint(&ray, turns, mode.anisotropy);
            Some(value(&hit, hit.shading_normal(mode, settings, Some(footprint)).as_vec3()))
        })
    }

    pub fn centres(&self, mode: &Mode, settings: &Settings) -> Vec<Option<Shown>> {
        self.at_centres(mode, settings, |hit, normal| Shown {
            normal,
            texel: hit.texel(),
            period: hit.period(),
        })
    }

    /// The values of `settings.show`, as an EXR holds them. Returns `None` if the truth has no such view.
    pub fn values(&self, mode: &Mode, settings: &Settings) -> Option<Picture<f32>> {
        let value: fn(&Hit, Vec3) -> Vec3 = match settings.show {
            Show::Lit => return Some(self.lit(mode, settings)),
            Show::Normal => |_, normal| normal,
            Show::Uv => |hit, _| hit.uv.as_vec2().extend(0.0),
            Show::Texel => |hit, _| hit.texel().extend(0.0),
            _ => return None,
        };
        let pixels = self
            .at_centres(mode, settings, |hit, normal| value(hit, normal).extend(1.0).to_array());
        Some(Picture {
            size: settings.size,
            channels: pixels.into_iter().flat_map(Option::unwrap_or_default).collect(),
        })
    }

    /// Linear light, with coverage in alpha: the mean of rays that read every map at its full size.
    pub fn lit(&self, mode: &Mode, settings: &Settings) -> Picture<f32> {
        let (eye, to_ray) =
            (settings.camera.eye - self.origin, settings.camera.pixel_to_ray(settings.size));
        let pixels = each_pixel(settings.size, |corner| {
            let scramble = xxh3_64(bytemuck::bytes_of(&corner));
            let (mut sum, mut moments, mut count) = (Vec4::ZERO, Vec2::ZERO, 0);
            for (rays, deviation) in STOPS {
                for index in count..rays {
                    let ray = Ray::new(
                        eye,
                        to_ray.transform_point3((corner + sobol(index, scramble)).extend(0.0)),
                    );
                    let color = self.seen(&ray).map(|hit| self.color(&ray, &hit, mode, settings));
                    let brightness =
                        (color.unwrap_or(BACKGROUND).element_sum() / 3.0).max(0.0).sqrt();
                    sum += color.map_or(Vec4::ZERO, |color| color.extend(1.0));
                    moments += Vec2::new(brightness, brightness * brightness);
                }
                count = rays;
                let mean = moments / count as f32;
                if mean.y - mean.x * mean.x <= deviation * deviation {
                    break;
                }
            }
            (sum / count as f32).to_array()
        });
        Picture { size: settings.size, channels: pixels.into_flattened() }
    }
}

/// The values of a view as a PNG holds them: in the colours of `show.glsl`, over the background.
pub fn displayed(values: &Picture<f32>, show: Show) -> Picture<u8> {
    let bytes = |pixel: &[f32; 4]| {
        let (value, coverage) = (Vec3::from_slice(pixel), pixel[3]);
        let stored = match show {
            Show::Normal if coverage > 0.0 => value * 0.5 + 0.5,
            Show::Uv if coverage > 0.0 => value.fract_gl(),
            Show::Texel if coverage > 0.0 => (value / 16.0).fract_gl(),
            _ => (value + BACKGROUND * (1.0 - coverage)).map(srgb::encode),
        };
        (stored.extend(coverage) * 255.0 + 0.5).as_u8vec4().to_array()
    };
    Picture { size: values.size, channels: values.pixels().iter().flat_map(bytes).collect() }
}
