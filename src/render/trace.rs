//! Measures how many distinct bytes of texture a frame's visible pixels read. `trace_samples.glsl`
//! sets a bit for each texel or compressed block that is sampled, and this file counts the bits.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use ash::vk;
use bytemuck::{Pod, Zeroable};

use super::textures::BoundMap;
use super::{Job, Output, Pass, Renderer, Target};
use crate::error::Result;
use crate::gpu::{Buffer, DescriptorSet, Feature};
use crate::mode::{Mode, Parallax, Pipeline, Show};
use crate::scene::{Settings, Size};

/// The descriptor set of `trace_samples.glsl`.
const TRACE_SET: u32 = 3;
/// The length of `by_binding` in `trace_samples.glsl`.
const BINDINGS: usize = crate::limits::TEXTURES + 1;
const MAX_MIP_LEVELS: usize = 16;

/// Matches `TracedMap` in `trace_samples.glsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct TracedMap {
    size: [u32; 2],
    /// Zero if the map is not traced.
    levels: u32,
    layers: u32,
    wrap: [u32; 2],
    /// The base 2 logarithm of a block's width in texels.
    block_shift: u32,
    anisotropy: u32,
    /// Whether the magnification, minification and mip filters are linear.
    linear: [u32; 3],
    first_word: u32,
    first_bits: [u32; MAX_MIP_LEVELS],
}

/// One draw's maps, indexed by binding. Binding 0 is no map: its entry describes the rendered
/// image, and has one level if the samples of each pixel are to be counted.
type MapTable = [TracedMap; BINDINGS];

/// One image's part of the buffer of marks.
struct Region {
    words: Range<usize>,
    /// Where each mip level starts, counted from the first word.
    first_bits: [u32; MAX_MIP_LEVELS],
    /// The size of a texel, or of a compressed block.
    bytes_per_bit: u64,
}

impl Region {
    fn new(map: &BoundMap, first_word: usize) -> Self {
        let image = &map.binding.image.description;
        let bytes_per_bit = map.format.bytes(Size::new(1, 1));
        let mut first_bits = [0; MAX_MIP_LEVELS];
        let mut bits = 0;
        for (level, first_bit) in (0..image.levels).zip(&mut first_bits) {
            *first_bit = bits as u32;
            let bits_per_layer = map.format.bytes(image.size.level(level)) / bytes_per_bit;
            bits += bits_per_layer * image.layers as usize;
        }
        let words = first_word..first_word + bits.div_ceil(32);
        Self { words, first_bits, bytes_per_bit: bytes_per_bit as u64 }
    }

    fn marked_bytes(&self, marks: &[u32]) -> u64 {
        let words = &marks[self.words.clone()];
        let marked_bits: u64 = words.iter().map(|word| u64::from(word.count_ones())).sum();
        marked_bits * self.bytes_per_bit
    }

    fn describe(&self, map: &BoundMap) -> TracedMap {
        let image = &map.binding.image.description;
        let sampler = &map.sampler;
        let is_linear = [
            sampler.magnify == vk::Filter::LINEAR,
            sampler.minify == vk::Filter::LINEAR,
            sampler.mips == vk::SamplerMipmapMode::LINEAR,
        ];
        TracedMap {
            size: [image.size.width, image.size.height],
            levels: image.levels,
            layers: image.layers,
            wrap: sampler.wrap.map(|wrap| wrap as u32),
            block_shift: if map.format.is_compressed() { 2 } else { 0 },
            anisotropy: sampler.anisotropy,
            linear: is_linear.map(u32::from),
            first_word: self.words.start as u32,
            first_bits: self.first_bits,
        }
    }
}

/// The layout of the buffer of marks: any per-pixel counters, then a region for each image.
struct MarkLayout {
    word_count: usize,
    /// Keyed by the image's address, so materials that share an image share its marks.
    regions: HashMap<usize, Region>,
    /// One for each draw.
    tables: Vec<MapTable>,
}

impl MarkLayout {
    fn new(pass: &Pass, size: Size, counts_per_pixel: bool) -> Self {
        let counter_words = if counts_per_pixel { size.area() } else { 0 };
        let mut word_count = 1 + counter_words;
        let mut regions = HashMap::new();
        let mut tables = Vec::new();
        for draw in pass.draws() {
            let mut table = [TracedMap::zeroed(); BINDINGS];
            table[0].size = [size.width, size.height];
            table[0].levels = counts_per_pixel.into();
            for (map, entry) in draw.maps.iter().zip(&mut table[1..]) {
                if !map.is_read {
                    continue;
                }
                let region =
                    regions.entry(map.address()).or_insert_with(|| Region::new(map, word_count));
                word_count = word_count.max(region.words.end);
                *entry = region.describe(map);
            }
            tables.push(table);
        }
        Self { word_count, regions, tables }
    }
}

/// What a frame's visible pixels read.
pub struct Traffic {
    pub distinct_bytes: u64,
    /// For shell mapping: each pixel's number of texture samples, over all the prisms that its ray
    /// enters before the hit.
    pub shell_reads: Option<Vec<u32>>,
}

impl Renderer {
    /// Returns `None` if the device cannot write to a buffer of that size from a fragment shader.
    pub(crate) fn traffic(&mut self, mode: Mode, settings: &Settings) -> Result<Option<Traffic>> {
        if !self.device.adapter.has(Feature::FragmentStores) {
            return Ok(None);
        }
        let settings = Settings { show: Show::Steps, vectors: false, ..settings.clone() };
        // Neither the pipeline nor the precision changes which texels the visible pixels need.
        let mode = Mode { msaa: 1, pipeline: Pipeline::Forward, half: false, ..mode };
        let job = Job::new(mode, &settings, Output::Display);
        let pass = self.prepare(Job { traced: true, ..job })?;
        // A traced shell writes no depth, so its depth pre-pass must use the ordinary shell.
        let is_shell = mode.parallax == Parallax::Shell;
        let shell_pass = if is_shell { Some(self.prepare(job)?) } else { None };

        let layout = MarkLayout::new(&pass, settings.size, is_shell);
        let mark_bytes = layout.word_count * size_of::<u32>();
        if mark_bytes > self.device.adapter.limits.max_storage_buffer_range as usize {
            return Ok(None);
        }
        let marks = Buffer::storage(&self.device, mark_bytes)?;
        let untraced_set = self.trace_set(&[TracedMap::zeroed(); BINDINGS], &marks)?;
        let untraced_sets = vec![untraced_set; layout.tables.len()];
        let mut traced_sets = Vec::new();
        for table in &layout.tables {
            traced_sets.push(self.trace_set(table, &marks)?);
        }

        let target = Target::new(&pass, settings.size, Output::Display)?;
        self.commands.run(|recorder| {
            recorder.zero(&marks);
            if let Some(shell_pass) = &shell_pass {
                shell_pass.set_view(recorder, &settings);
            }
            pass.set_view(recorder, &settings);
            recorder.render_pass(&target.attachments(false), |drawing| {
                // A depth pre-pass, so that hidden surfaces mark nothing.
                match &shell_pass {
                    Some(shell_pass) => shell_pass.draw(drawing, &[]),
                    None => pass.draw(drawing, &untraced_sets),
                }
                pass.draw(drawing, &traced_sets);
            });
            Ok(())
        })?;
        let marks: Vec<u32> = self.commands.download_buffer(&marks)?;
        Ok(Some(Traffic {
            distinct_bytes: layout.regions.values().map(|region| region.marked_bytes(&marks)).sum(),
            shell_reads: is_shell.then(|| marks[..settings.size.area()].to_vec()),
        }))
    }

    fn trace_set(&mut self, table: &MapTable, marks: &Arc<Buffer>) -> Result<Arc<DescriptorSet>> {
        let usage = vk::BufferUsageFlags::UNIFORM_BUFFER;
        let table = self.commands.upload_buffer(bytemuck::cast_slice(table), usage)?;
        DescriptorSet::with_storage(&self.pipelines.trace_layout, TRACE_SET, table, marks.clone())
    }
}
