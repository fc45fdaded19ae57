//! The address space of a draw: its descriptor sets, laid out as RADV 26.1 does, and what they
//! point to.

use crate::render::capture::CapturedDraw;
use crate::simulator::fault::Fault;
use crate::simulator::sampler::Sampler;

/// A set holds its uniform buffer's descriptor, and then the textures from this byte on.
const FIRST_TEXTURE_BYTE: usize = 0x20;
const TEXTURE_BYTES: usize = 96;
/// Where the sampler's descriptor is, within a texture's bytes.
const SAMPLER_BYTE: usize = 80;
/// The bits of an address below those that tell its region.
const REGION_SHIFT: u32 = 24;

/// Each thing that a shader can point to has its own range of addresses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Region {
    /// The driver's table of ring buffers, which only scratch memory is set up from.
    Rings = 1,
    FrameSet,
    MaterialSet,
    VertexBufferTable,
    FrameUniforms,
    MaterialUniforms,
    Vertices,
    /// The program counter. A shader uses it only to find its own constant data.
    Code,
    Images,
    Samplers,
}

impl Region {
    pub fn address(self) -> u32 {
        (self as u32) << REGION_SHIFT
    }

    /// How far into this region an address is, if it is in it.
    fn offset_of(self, address: u32) -> Option<usize> {
        (address >> REGION_SHIFT == self as u32).then(|| (address - self.address()) as usize)
    }
}

pub struct Memory<'a> {
    frame_set: [u32; 4],
    material_set: Vec<u32>,
    vertex_buffer_table: [u32; 4],
    frame_uniforms: &'a [u8],
    material_uniforms: &'a [u8],
    vertices: &'a [u8],
    samplers: Vec<Sampler<'a>>,
}

/// What a buffer's descriptor points to.
pub struct Buffer<'a> {
    bytes: &'a [u8],
    pub stride: u32,
}

impl Buffer<'_> {
    /// Up to four bytes as a little-endian number. A read outside the buffer gives zero.
    pub fn read(&self, offset: usize, length: usize) -> u32 {
        let bytes = self.bytes.get(offset..offset + length).unwrap_or_default();
        bytes.iter().rev().fold(0, |value, &byte| value << 8 | u32::from(byte))
    }
}

impl<'a> Memory<'a> {
    pub fn new(frame_uniforms: &'a [u8], draw: &'a CapturedDraw) -> Self {
        let samplers: Vec<_> = draw.maps.iter().map(Sampler::new).collect();
        let mut material_set = vec![0; (FIRST_TEXTURE_BYTE + samplers.len() * TEXTURE_BYTES) / 4];
        let uniforms = buffer_descriptor(Region::MaterialUniforms, &draw.material_uniforms, 0);
        material_set[..4].copy_from_slice(&uniforms);
        let textures = material_set[FIRST_TEXTURE_BYTE / 4..].chunks_mut(TEXTURE_BYTES / 4);
        for (index, (words, sampler)) in (0..).zip(textures.zip(&samplers)) {
            words[..8].copy_from_slice(&image_descriptor(index, sampler));
            words[SAMPLER_BYTE / 4 + 1] = Region::Samplers.address() + index;
        }
        let mesh = &draw.mesh;
        Self {
            frame_set: buffer_descriptor(Region::FrameUniforms, frame_uniforms, 0),
            material_set,
            vertex_buffer_table: buffer_descriptor(Region::Vertices, &mesh.vertices, mesh.stride),
            frame_uniforms,
            material_uniforms: &draw.material_uniforms,
            vertices: &mesh.vertices,
            samplers,
        }
    }

    /// The words at an address, for a load through a pointer.
    pub(super) fn words(&self, address: u32, count: usize) -> Result<&[u32], Fault> {
        let tables: [(Region, &[u32]); 4] = [
            (Region::Rings, &[0; 4]),
            (Region::FrameSet, &self.frame_set),
            (Region::MaterialSet, &self.material_set),
            (Region::VertexBufferTable, &self.vertex_buffer_table),
        ];
        let words = tables.into_iter().find_map(|(region, table)| {
            let first = region.offset_of(address)? / 4;
            table.get(first..first + count)
        });
        words.ok_or(Fault::Layout("a descriptor is loaded from an unknown address"))
    }

    pub(super) fn buffer<'b>(
        &'b self,
        descriptor: &[u32],
        constant_data: &'b [u8],
    ) -> Result<Buffer<'b>, Fault> {
        let buffers = [
            (Region::FrameUniforms, self.frame_uniforms),
            (Region::MaterialUniforms, self.material_uniforms),
            (Region::Vertices, self.vertices),
            (Region::Code, constant_data),
        ];
        let found = buffers.iter().find(|(region, _)| region.offset_of(descriptor[0]).is_some());
        let (_, bytes) = found.ok_or(Fault::Layout("a buffer has no descriptor"))?;
        Ok(Buffer { bytes, stride: descriptor[1] >> 16 & 0x3fff })
    }

    /// The texture that an image descriptor names. A sampler's descriptor must belong to the same
    /// texture.
    pub(super) fn sampler(
        &self,
        image_descriptor: &[u32],
        sampler_descriptor: Option<&[u32]>,
    ) -> Result<&Sampler<'a>, Fault> {
        let index = Region::Images.offset_of(image_descriptor[0]);
        let is_paired =
            sampler_descriptor.is_none_or(|words| Region::Samplers.offset_of(words[1]) == index);
        let sampler = match index {
            Some(index) if is_paired => self.samplers.get(index),
            _ => None,
        };
        sampler.ok_or(Fault::Layout("a texture has no descriptor"))
    }
}

fn buffer_descriptor(region: Region, bytes: &[u8], stride: u32) -> [u32; 4] {
    [region.address(), stride << 16, bytes.len() as u32, 0]
}

/// `textureSize` and `textureQueryLevels` decode the descriptor in the shader, so the sizes are
/// real.
fn image_descriptor(index: u32, sampler: &Sampler) -> [u32; 8] {
    // Any format will do, but a second word of zero would mean a null descriptor.
    const FORMAT: u32 = 1 << 20;
    let last_column = sampler.size().width - 1;
    let last_row = sampler.size().height - 1;
    let mut words = [0; 8];
    words[0] = Region::Images.address() + index;
    words[1] = FORMAT | last_column << 30;
    words[2] = last_column >> 2 | last_row << 14;
    words[3] = (sampler.last_level() as u32) << 16;
    words[4] = sampler.layers() - 1;
    words
}
