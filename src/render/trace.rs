//! How many distinct bytes of texture the visible pixels of a frame read. `trace_reads.glsl` marks them.

use std::collections::HashMap;

use ash::vk;
use bytemuck::{Pod, Zeroable};

use super::textures::BoundMap;
use super::{Job, Output, Renderer, Target};
use crate::error::Result;
use crate::gpu::{Buffer, DescriptorSet, Feature};
use crate::mode::{Mode, Parallax, Pipeline, Show};
use crate::scene::Settings;

/// The length of `by_binding`.
const BINDINGS: usize = crate::limits::TEXTURES + 1;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct TracedMap {
    size: [u32; 2],
    levels: u32,
    layers: u32,
    wrap: [u32; 2],
    block_shift: u32,
    anisotropy: u32,
    linear: [u32; 3],
    first_word: u32,
    first_bits: [u32; 16],
}

/// One image's part of the buffer of marks.
struct Region {
    words: std::ops::Range<usize>,
    first_bits: [u32; 16],
    bytes_per_bit: u64,
}

impl Region {
    fn new(map: &BoundMap, first_word: usize) -> Self {
        let image = &map.binding.image.description;
        let bytes_per_bit = map.format.bytes(crate::scene::Size::new(1, 1));
        let (mut first_bits, mut bits) = ([0; 16], 0);
        for (level, first_bit) in (0..image.levels).zip(&mut first_bits) {
            *first_bit = bits as u32;
            bits +=
                map.format.bytes(image.size.level(level)) / bytes_per_bit * image.layers as usize;
        }
        let words = first_word..first_word + bits.div_ceil(32);
        Self { words, first_bits, bytes_per_bit: bytes_per_bit as u64 }
    }

    fn describe(&self, map: &BoundMap) -> TracedMap {
        let (image, sampler) = (&map.binding.image.description, &map.sampler);
        let [magnify, minify] = [sampler.magnify, sampler.minify].map(|f| f == vk::Filter::LINEAR);
        TracedMap {
            size: [image.size.width, image.size.height],
            levels: image.levels,
            layers: image.layers,
            wrap: sampler.wrap.map(|wrap| wrap as u32),
            block_shift: if map.format.is_compressed() { 2 } else { 0 },
            anisotropy: sampler.anisotropy,
            linear: [magnify, minify, sampler.mips == vk::SamplerMipmapMode::LINEAR].map(u32::from),
            first_word: self.words.start as u32,
            first_bits: self.first_bits,
        }
    }
}

/// What a frame's visible pixels read.
pub struct Traffic {
    pub distinct_bytes: u64,
    /// Of a shell: each pixel's reads, in every prism that its ray enters before the hit.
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
        // A traced shell writes no depth, so the real one must.
        let shell = (mode.parallax == Parallax::Shell).then(|| self.prepare(job)).transpose()?;
        let (size, counted) = (settings.size, u32::from(shell.is_some()));
        let picture =
            TracedMap { size: [size.width, size.height], levels: counted, ..TracedMap::zeroed() };

        // Materials that share an image share its marks.
        let (mut regions, mut words, mut tables) =
            (HashMap::new(), 1 + size.area() * counted as usize, Vec::new());
        for maps in pass.maps() {
            let mut table = [TracedMap::zeroed(); BINDINGS];
            table[0] = picture;
            for (map, entry) in maps.iter().zip(&mut table[1..]).filter(|(map, _)| map.is_read) {
                let region =
                    regions.entry(map.address()).or_insert_with(|| Region::new(map, words));
                words = words.max(region.words.end);
                *entry = region.describe(map);
            }
            tables.push(table);
        }
        if 4 * words > self.device.adapter.limits.max_storage_buffer_range as usize {
            return Ok(None);
        }
        let marks = Buffer::storage(&self.device, 4 * words)?;
        let mut set = |table: &[TracedMap; BINDINGS]| {
            let usage = vk::BufferUsageFlags::UNIFORM_BUFFER;
            let table = self.commands.upload_buffer(bytemuck::cast_slice(table), usage)?;
            DescriptorSet::with_storage(&self.pipelines.trace_layout, 3, table, marks.clone())
        };
        let blind = vec![set(&[TracedMap::zeroed(); BINDINGS])?; tables.len()];
        let seeing = tables.iter().map(set).collect::<Result<Vec<_>>>()?;

        let target = Target::new(&pass, settings.size, Output::Display)?;
        self.commands.run(|recorder| {
            recorder.zero(&marks);
            shell.iter().chain([&pass]).for_each(|pass| pass.set_view(recorder, &settings));
            // The first drawing only fills the depth buffer, so that the second sees no hidden surface.
            recorder.pass(&target.attachments(), |drawing| {
                match &shell {
                    Some(shell) => shell.draw(drawing, &[]),
                    None => pass.draw(drawing, &blind),
                }
                pass.draw(drawing, &seeing);
            });
            Ok(())
        })?;
        let marks: Vec<u32> = self.commands.download_buffer(&marks)?;
        let bytes = regions.values().map(|region| {
            let bits = marks[region.words.clone()].iter().map(|word| u64::from(word.count_ones()));
            bits.sum::<u64>() * region.bytes_per_bit
        });
        Ok(Some(Traffic {
            distinct_bytes: bytes.sum(),
            shell_reads: shell.map(|_| marks[..size.area()].to_vec()),
        }))
    }
}
