//! Ground-truth images: values at the pixel centres, and lighting supersampled over each pixel.

use glam::{DVec2, DVec3, Mat2, Vec2, Vec3, Vec4};
use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use super::footprint::Footprint;
use super::prism::Ray;
use super::{GroundTruth, Hit, Part, warp};
use crate::mode::{Mode, Show};
use crate::render::{BACKGROUND, Picture};
use crate::scene::{Settings, Size, srgb};

/// One round of adaptive supersampling.
struct Round {
    /// The pixel's number of rays after this round.
    total_rays: u32,
    /// The pixel is finished if the standard deviation of its rays' brightness, roughly in sRGB, is
    /// at most this.
    max_deviation: f32,
}

const ROUNDS: [Round; 3] = [
    Round { total_rays: 4, max_deviation: 0.01 },
    Round { total_rays: 16, max_deviation: 0.1 },
    Round { total_rays: 64, max_deviation: f32::INFINITY },
];
/// Some parts of an image take far longer to trace than others, so threads take small tasks.
const PIXELS_PER_TASK: usize = 4096;

/// What the ray through a pixel's centre hits.
#[derive(Clone, Copy)]
pub struct PixelSample {
    pub normal: Vec3,
    pub texel: Vec2,
    /// After how many texels the map repeats; 0 if it does not.
    pub period: Vec2,
}

impl PixelSample {
    /// The UV error of a texel coordinate, in texels.
    pub fn texels_to(&self, texel: Vec2) -> f64 {
        self.nearest_copy(texel.as_dvec2() - self.texel.as_dvec2()).length()
    }

    /// The shortest offset that reaches the same texel, since the two sides of a UV seam are whole
    /// tiles apart.
    pub fn nearest_copy(&self, offset_texels: DVec2) -> DVec2 {
        let period = self.period.as_dvec2();
        offset_texels - period * (offset_texels / period.max(DVec2::ONE)).round()
    }
}

/// The point of the surface at a pixel's centre, with the data to reproject it into another view.
#[derive(Clone, Copy)]
pub struct SurfacePoint {
    pub shown: PixelSample,
    pub position_world: DVec3,
    /// The columns are the change of the texel coordinate to the next pixel in x and in y.
    texels_per_pixel: Mat2,
}

impl SurfacePoint {
    /// How long an offset in the texture is on the screen. It is 0 where the mesh has no UV area.
    pub fn pixels(&self, offset_texels: DVec2) -> f64 {
        let steps = self.texels_per_pixel.as_dmat2();
        if !steps.determinant().is_normal() {
            return 0.0;
        }
        (steps.inverse() * offset_texels).length()
    }
}

/// A point of Sobol's sequence in the unit square. Its first 4, 16 and 64 points are stratified on
/// a square grid, and stay so when their bits are XORed with `scramble`.
fn sobol(index: u32, scramble: u64) -> DVec2 {
    let mut second = 0;
    let mut column = 1 << 31;
    for bit in 0..8 {
        second ^= column * (index >> bit & 1);
        column ^= column >> 1;
    }
    let bits = [index.reverse_bits() ^ scramble as u32, second ^ (scramble >> 32) as u32];
    DVec2::from(bits.map(f64::from)) / 4_294_967_296.0
}

fn all_pixels(size: Size) -> impl IndexedParallelIterator<Item = usize> {
    (0..size.area()).into_par_iter().with_max_len(PIXELS_PER_TASK)
}

/// The top left corner of a pixel, in pixels.
fn pixel_corner(size: Size, pixel: usize) -> DVec2 {
    let width = size.width as usize;
    DVec2::new((pixel % width) as f64, (pixel / width) as f64)
}

impl Hit<'_> {
    fn texel(&self) -> Vec2 {
        self.uv.as_vec2() * self.part.material.relief_size().as_vec2()
    }

    fn period(&self) -> Vec2 {
        let heights = self.part.material.height.as_ref();
        heights.map_or(Vec2::ZERO, |slot| slot.size().repeats_after(slot.sampling.wrap))
    }

    /// Ray differentials: where the neighbouring pixels' rays meet the plane through the hit that
    /// is parallel to the triangle.
    fn footprint(
        &self,
        ray: &Ray,
        direction_derivatives: [DVec3; 2],
        anisotropy: u32,
    ) -> Footprint {
        let [first, second] = self.triangle.edges();
        let face = first.cross(second);
        let position_derivatives = direction_derivatives.map(|change| {
            let in_plane = change - ray.direction * (change.dot(face) / ray.direction.dot(face));
            let offset = in_plane * self.distance;
            if offset.is_finite() { offset } else { DVec3::ZERO }
        });
        let jacobian = warp::jacobian(self.truth.mapping.warp, self.triangle.uv(self.weights));
        let uv_derivatives = position_derivatives.map(|offset| {
            // The change of the second and the third barycentric weight.
            let [b, c] = [offset.cross(second), first.cross(offset)]
                .map(|area| area.dot(face) / face.length_squared());
            let step = (jacobian * self.triangle.uv(DVec3::new(-b - c, b, c))).as_vec2();
            if step.is_finite() { step } else { Vec2::ZERO }
        });
        Footprint { uv_derivatives, position_derivatives, anisotropy }
    }
}

impl GroundTruth {
    /// Traces the centres of these pixels, which are numbered row by row. The normal is filtered
    /// over the pixel as a sampler with the mode's anisotropy would filter it.
    fn at_centres<T: Send>(
        &self,
        mode: &Mode,
        settings: &Settings,
        pixels: impl IndexedParallelIterator<Item = usize>,
        value: impl Fn(&Hit, SurfacePoint) -> T + Sync,
    ) -> Vec<Option<T>> {
        for texture in self.parts.iter().flat_map(Part::normal_textures) {
            texture.prepare_to_filter();
        }
        let eye = settings.camera.eye - self.origin;
        let to_ray = settings.camera.pixel_to_ray(settings.size);
        let trace = |pixel: usize| {
            let centre = pixel_corner(settings.size, pixel) + 0.5;
            let direction = to_ray.transform_point3(centre.extend(0.0));
            let ray = Ray::new(eye, direction);
            let hit = self.first_visible_hit(&ray)?;
            let direction_derivatives =
                [to_ray.x_axis, to_ray.y_axis].map(|step| step / direction.length());
            let footprint = hit.footprint(&ray, direction_derivatives, mode.anisotropy);
            let normal = hit.shading_normal(mode, settings, Some(footprint)).as_vec3();
            let map_size = hit.part.material.relief_size().as_vec2();
            let [step_x, step_y] = footprint.uv_derivatives.map(|step| step * map_size);
            let point = SurfacePoint {
                shown: PixelSample { normal, texel: hit.texel(), period: hit.period() },
                position_world: settings.camera.eye + ray.direction * hit.distance,
                texels_per_pixel: Mat2::from_cols(step_x, step_y),
            };
            Some(value(&hit, point))
        };
        pixels.with_max_len(PIXELS_PER_TASK).map(trace).collect()
    }

    /// What every pixel shows at its centre.
    pub fn centres(&self, mode: &Mode, settings: &Settings) -> Vec<Option<PixelSample>> {
        self.at_centres(mode, settings, all_pixels(settings.size), |_, point| point.shown)
    }

    /// The surface at the centres of some pixels, which are numbered row by row.
    pub fn points(
        &self,
        mode: &Mode,
        settings: &Settings,
        pixels: &[usize],
    ) -> Vec<Option<SurfacePoint>> {
        self.at_centres(mode, settings, pixels.par_iter().copied(), |_, point| point)
    }

    /// The values of `settings.show`, as an EXR holds them. Returns `None` for a view that has no
    /// ground truth.
    pub fn values(&self, mode: &Mode, settings: &Settings) -> Option<Picture<f32>> {
        let value: fn(&Hit, Vec3) -> Vec3 = match settings.show {
            Show::Lit => return Some(self.lit(mode, settings)),
            Show::Normal => |_, normal| normal,
            Show::Uv => |hit, _| hit.uv.as_vec2().extend(0.0),
            Show::Texel => |hit, _| hit.texel().extend(0.0),
            _ => return None,
        };
        let pixels = self.at_centres(mode, settings, all_pixels(settings.size), |hit, point| {
            value(hit, point.shown.normal).extend(1.0).to_array()
        });
        Some(Picture {
            size: settings.size,
            channels: pixels.into_iter().flat_map(Option::unwrap_or_default).collect(),
        })
    }

    /// Linear colour, with coverage in alpha. Each pixel is the mean of several rays, which sample
    /// every map at mip level 0.
    pub fn lit(&self, mode: &Mode, settings: &Settings) -> Picture<f32> {
        let eye = settings.camera.eye - self.origin;
        let to_ray = settings.camera.pixel_to_ray(settings.size);
        let trace = |point_pixels: DVec2| {
            let ray = Ray::new(eye, to_ray.transform_point3(point_pixels.extend(0.0)));
            let hit = self.first_visible_hit(&ray)?;
            Some(self.color(&ray, &hit, mode, settings))
        };
        let pixels: Vec<_> = all_pixels(settings.size)
            .map(|pixel| supersample(pixel_corner(settings.size, pixel), trace).to_array())
            .collect();
        Picture { size: settings.size, channels: pixels.into_flattened() }
    }
}

/// A pixel's mean colour and coverage. `trace` returns `None` for a ray that misses.
fn supersample(corner: DVec2, trace: impl Fn(DVec2) -> Option<Vec3>) -> Vec4 {
    let scramble = xxh3_64(bytemuck::bytes_of(&corner));
    let mut sum = Vec4::ZERO;
    // The sums of the brightness and of its square.
    let mut moments = Vec2::ZERO;
    let mut count = 0;
    for Round { total_rays, max_deviation } in ROUNDS {
        for index in count..total_rays {
            let color = trace(corner + sobol(index, scramble));
            let brightness = (color.unwrap_or(BACKGROUND).element_sum() / 3.0).max(0.0).sqrt();
            sum += color.map_or(Vec4::ZERO, |color| color.extend(1.0));
            moments += Vec2::new(brightness, brightness * brightness);
        }
        count = total_rays;
        let mean = moments / count as f32;
        let variance = mean.y - mean.x * mean.x;
        if variance <= max_deviation * max_deviation {
            break;
        }
    }
    sum / count as f32
}

/// The values of a view as a PNG holds them: in the colours of `show.glsl`, over the background.
pub fn displayed(values: &Picture<f32>, show: Show) -> Picture<u8> {
    let bytes = |pixel: &[f32; 4]| {
        let value = Vec3::from_slice(pixel);
        let coverage = pixel[3];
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
