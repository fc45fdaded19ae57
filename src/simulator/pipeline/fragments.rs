//! One bin of the image: the depth test, the packing of quads into waves, and the pixels' colours.
//!
//! A triangle is walked in tiles of 8x8 pixels. A tile whose 16 quads all have a visible sample is
//! one wave. The quads of other tiles are pooled in drawing order, as the hardware packs the quads
//! of several triangles into a wave.

use glam::{DVec2, UVec2, Vec4};

use super::arguments::{FragmentArguments, PixelInput};
use super::profile::Work;
use super::raster::{self, BIN_SIDE, Bins, Plane, Polygon, Rectangle};
use crate::render::capture::{Capture, CapturedDraw};
use crate::render::{BACKGROUND, Picture};
use crate::scene::{Grid, Size, srgb};
use crate::shader::program::DepthSource;
use crate::simulator::code::ShaderCode;
use crate::simulator::fault::Fault;
use crate::simulator::isa::{Memory, Program, QUADS, Varyings, Wave, lanes_of};
use crate::simulator::model::{Assumptions, Cycles};

const TILE_SIDE: u32 = 8;
const MOST_SAMPLES: usize = 8;
/// A quad's pixels, in the order of their lanes.
const QUAD_OFFSETS: [UVec2; 4] = [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE];

/// One draw, after its vertices have been shaded.
pub struct FragmentStage<'a> {
    pub draw: &'a CapturedDraw,
    /// The index of its pipeline.
    pub pipeline: usize,
    pub code: &'a ShaderCode,
    pub program: &'a Program,
    pub arguments: FragmentArguments,
    pub memory: Memory<'a>,
    pub positions: Vec<Vec4>,
    pub varyings: Varyings,
    pub bins: Bins,
}

impl FragmentStage<'_> {
    /// Whether hidden samples can be rejected before the shader runs.
    fn tests_depth_early(&self) -> bool {
        !self.code.exports_depth || self.draw.depth == DepthSource::Farther
    }

    /// Whether a sample's depth is final before the shader runs.
    fn writes_depth_early(&self) -> bool {
        !self.code.exports_depth && !self.code.discards
    }
}

/// One lane of a fragment wave.
#[derive(Clone, Copy, Default)]
struct Fragment {
    pixel: UVec2,
    /// A bit for each visible sample. A helper lane has none.
    coverage: u8,
    sample_depths: [f32; MOST_SAMPLES],
    /// These three are taken at the pixel's centre.
    barycentrics: [f32; 2],
    depth: f32,
    w: f32,
}

#[derive(Clone, Copy)]
struct Quad {
    triangle: [u32; 3],
    is_front: bool,
    fragments: [Fragment; 4],
}

impl Quad {
    fn input(&self, corner: usize, input: PixelInput) -> u32 {
        let fragment = &self.fragments[corner];
        let centre = fragment.pixel.as_vec2() + 0.5;
        match input {
            PixelInput::BarycentricI => fragment.barycentrics[0].to_bits(),
            PixelInput::BarycentricJ => fragment.barycentrics[1].to_bits(),
            PixelInput::X => centre.x.to_bits(),
            PixelInput::Y => centre.y.to_bits(),
            PixelInput::Depth => fragment.depth.to_bits(),
            PixelInput::W => fragment.w.to_bits(),
            PixelInput::Facing => if self.is_front { 1f32 } else { -1f32 }.to_bits(),
            PixelInput::Unread => 0,
            PixelInput::Coverage => fragment.coverage.into(),
            PixelInput::IntegerPosition => fragment.pixel.x | fragment.pixel.y << 16,
        }
    }
}

#[derive(Clone, Copy)]
struct Sample {
    /// Reversed: nearer is greater.
    depth: f32,
    color: Vec4,
}

pub struct Bin {
    index: usize,
    rectangle: Rectangle,
    image_size: Size,
    samples_per_pixel: u32,
    samples: Vec<Sample>,
    pixel_cycles: Vec<Cycles>,
    /// For each draw that touched the bin, the index of its pipeline and what its waves executed.
    pub work: Vec<(usize, Work)>,
}

impl Bin {
    pub fn new(capture: &Capture, index: usize) -> Self {
        let pixels = (BIN_SIDE * BIN_SIDE) as usize;
        let cleared = Sample { depth: 0.0, color: BACKGROUND.extend(0.0) };
        Self {
            index,
            rectangle: raster::bin_rectangle(capture.size, index),
            image_size: capture.size,
            samples_per_pixel: capture.samples,
            samples: vec![cleared; pixels * capture.samples as usize],
            pixel_cycles: vec![Cycles::default(); pixels],
            work: Vec::new(),
        }
    }

    pub fn draw(&mut self, stage: &FragmentStage) -> Result<(), Fault> {
        let triangles = &stage.bins.0[self.index];
        if triangles.is_empty() {
            return Ok(());
        }
        let mut wave = Wave::new();
        let mut work = Work::new(stage.program);
        let mut pool = Vec::new();
        let mut tile_quads = Vec::new();
        for &triangle in triangles {
            let corners = triangle.map(|vertex| stage.positions[vertex as usize]);
            let Some(polygon) = Polygon::new(corners, self.image_size) else { continue };
            let plane = Plane::new(corners, self.image_size);
            let bounds = polygon.bounds.intersection(self.rectangle);
            for start in bounds.squares(TILE_SIDE) {
                let tile = Rectangle { start, end: start + TILE_SIDE }.intersection(bounds);
                for corner in tile.squares(2) {
                    if let Some(fragments) = self.rasterise_quad(stage, &polygon, &plane, corner) {
                        tile_quads.push(Quad { triangle, is_front: polygon.is_front, fragments });
                    }
                }
                if tile_quads.len() == QUADS {
                    self.shade(stage, &tile_quads, &mut wave, &mut work)?;
                    tile_quads.clear();
                }
                pool.append(&mut tile_quads);
                if pool.len() >= QUADS {
                    self.shade(stage, &pool[..QUADS], &mut wave, &mut work)?;
                    pool.drain(..QUADS);
                }
            }
        }
        if !pool.is_empty() {
            self.shade(stage, &pool, &mut wave, &mut work)?;
        }
        self.work.push((stage.pipeline, work));
        Ok(())
    }

    /// Returns `None` if no sample of the quad is both covered and visible.
    fn rasterise_quad(
        &mut self,
        stage: &FragmentStage,
        polygon: &Polygon,
        plane: &Plane,
        corner: UVec2,
    ) -> Option<[Fragment; 4]> {
        let mut fragments =
            QUAD_OFFSETS.map(|offset| Fragment { pixel: corner + offset, ..Fragment::default() });
        for fragment in &mut fragments {
            if self.rectangle.contains(fragment.pixel) {
                self.test_samples(stage, polygon, plane, fragment);
            }
        }
        if fragments.iter().all(|fragment| fragment.coverage == 0) {
            return None;
        }
        for fragment in &mut fragments {
            let centre = plane.at(fragment.pixel.as_dvec2() + DVec2::splat(0.5));
            fragment.barycentrics = [centre.weights.y as f32, centre.weights.z as f32];
            fragment.depth = centre.depth as f32;
            fragment.w = centre.w as f32;
        }
        Some(fragments)
    }

    /// Sets the fragment's coverage, after the early depth test.
    fn test_samples(
        &mut self,
        stage: &FragmentStage,
        polygon: &Polygon,
        plane: &Plane,
        fragment: &mut Fragment,
    ) {
        let positions = raster::sample_positions(fragment.pixel, self.samples_per_pixel);
        let samples = self.samples_of(fragment.pixel);
        for (index, (position, sample)) in positions.zip(samples).enumerate() {
            if !polygon.covers(position) {
                continue;
            }
            let depth = plane.at(raster::in_pixels(position)).depth as f32;
            if depth > sample.depth || !stage.tests_depth_early() {
                fragment.coverage |= 1 << index;
                fragment.sample_depths[index] = depth;
                if stage.writes_depth_early() {
                    sample.depth = depth;
                }
            }
        }
    }

    /// Runs one wave, and writes its pixels.
    fn shade(
        &mut self,
        stage: &FragmentStage,
        quads: &[Quad],
        wave: &mut Wave,
        work: &mut Work,
    ) -> Result<(), Fault> {
        let mut exec = 0;
        for lane in 0..4 * quads.len() {
            let quad = &quads[lane / 4];
            wave.triangles[lane / 4] = quad.triangle;
            exec |= u64::from(quad.fragments[lane % 4].coverage != 0) << lane;
            for (register, &input) in wave.vgprs.iter_mut().zip(&stage.arguments.vgprs) {
                register[lane] = quad.input(lane % 4, input);
            }
        }
        wave.launch(exec, &stage.arguments.sgprs);
        stage.program.run(wave, &stage.memory, &stage.varyings, &mut work.executions)?;
        work.counts += wave.counts;

        let cycles =
            Cycles::new(&wave.counts, stage.code.waves_per_compute_unit, Assumptions::LIKELY);
        let cycles_per_lane = cycles.per(exec.count_ones().into());
        for lane in lanes_of(exec) {
            let fragment = &quads[lane / 4].fragments[lane % 4];
            let pixel_index = self.pixel_index(fragment.pixel);
            self.pixel_cycles[pixel_index] += cycles_per_lane;
            if wave.exports.valid_mask >> lane & 1 == 1 {
                self.write_fragment(stage, fragment, wave, lane);
            }
        }
        Ok(())
    }

    fn write_fragment(
        &mut self,
        stage: &FragmentStage,
        fragment: &Fragment,
        wave: &Wave,
        lane: usize,
    ) {
        let color =
            std::array::from_fn(|channel| f32::from_bits(wave.exports.color[channel][lane]));
        // The target is UNORM, in which NaN is 0.
        let color = Vec4::from(color.map(|value| if value > 0.0 { value.min(1.0) } else { 0.0 }));
        let samples = self.samples_of(fragment.pixel);
        for index in lanes_of(fragment.coverage.into()) {
            let depth = if stage.code.exports_depth {
                f32::from_bits(wave.exports.depth[lane]).clamp(0.0, 1.0)
            } else {
                fragment.sample_depths[index]
            };
            // Pooled waves finish out of order, so an early write may have been covered since.
            let is_visible = if stage.writes_depth_early() {
                depth == samples[index].depth
            } else {
                depth > samples[index].depth
            };
            if is_visible {
                samples[index] = Sample { depth, color };
            }
        }
    }

    fn pixel_index(&self, pixel: UVec2) -> usize {
        let within = pixel - self.rectangle.start;
        (within.y * BIN_SIDE + within.x) as usize
    }

    fn samples_of(&mut self, pixel: UVec2) -> &mut [Sample] {
        let count = self.samples_per_pixel as usize;
        let first = self.pixel_index(pixel) * count;
        &mut self.samples[first..first + count]
    }

    /// Resolves the samples into the whole image.
    pub fn copy_to(&self, picture: &mut Picture<u8>, pixel_cycles: &mut Grid<Cycles>) {
        let count = self.samples_per_pixel as usize;
        for pixel in self.rectangle.squares(1) {
            let from = self.pixel_index(pixel);
            let to = pixel.y as usize * self.image_size.width as usize + pixel.x as usize;
            let samples = &self.samples[from * count..][..count];
            let mean = samples.iter().map(|sample| sample.color).sum::<Vec4>() / count as f32;
            let encoded = mean.truncate().map(srgb::encode).extend(mean.w);
            let bytes = (encoded * 255.0 + 0.5).as_u8vec4().to_array();
            picture.channels[4 * to..][..4].copy_from_slice(&bytes);
            pixel_cycles.texels[to] = self.pixel_cycles[from];
        }
    }
}
