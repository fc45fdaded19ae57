//! Image files to a [`Raster`], at the precision they were stored in.

mod arrange;
mod blocks;
mod common;
mod convert;
mod deep_tiff;
mod exr;
mod ktx;
mod masked;
mod survey;

use std::path::Path;

use glam::Vec4;

use crate::error::{InFile, Result};
use crate::files;
use crate::scene::{Size, Texture, TextureFormat};

pub enum Samples {
    U8(Vec<u8>),
    U16(Vec<u16>),
    F32(Vec<f32>),
}

/// A decoded image, before it is known what it is a map of.
pub struct Raster {
    pub name: String,
    pub size: Size,
    /// Grey, grey and alpha, RGB or RGBA.
    channels: usize,
    samples: Samples,
    /// The format has red and green only.
    two_channel: bool,
    /// BC4, BC5 or BC7 blocks as they were in the file.
    blocks: Option<Texture>,
    /// The height scale that `bake` or `export` stored in a KTX2 file.
    height_scale: Option<f32>,
}

impl Raster {
    pub fn open(path: &Path) -> Result<Self> {
        Self::decode(&path.display().to_string(), &files::read(path)?).in_file(path)
    }

    /// The content tells the format, except for TGA, which has no signature.
    pub fn decode(name: &str, bytes: &[u8]) -> Result<Self, String> {
        let mut raster = match bytes {
            [] => Err("the file is empty".into()),
            [b'D', b'D', b'S', b' ', ..] => blocks::dds(bytes),
            [0xAB, b'K', b'T', b'X', b' ', b'2', ..] => ktx::version_2(bytes),
            [0xAB, b'K', b'T', b'X', ..] => ktx::version_1(bytes),
            [0x76, 0x2F, 0x31, 0x01, ..] => exr::decode(bytes),
            _ if bytes.starts_with(b"version https://git-lfs") => {
                Err("it is a Git LFS pointer; run `git lfs pull`".into())
            }
            [b'I', b'I', ..] | [b'M', b'M', ..] if let Some(raster) = deep_tiff::decode(bytes) => {
                raster
            }
            _ => common::decode(
                bytes,
                files::extension(Path::new(name.trim_end_matches(')'))) == "tga",
            ),
        }?;
        raster.name = name.to_owned();
        Ok(raster)
    }

    pub fn from_samples(size: Size, channels: usize, samples: Samples) -> Result<Self, String> {
        crate::limits::check_image(size.width, size.height)?;
        let count = match &samples {
            Samples::U8(all) => all.len(),
            Samples::U16(all) => all.len(),
            Samples::F32(all) => all.len(),
        };
        if !(1..=4).contains(&channels) || count != size.area() * channels {
            return Err(format!(
                "{count} samples are not an image of {size} with {channels} channels, from 1 to 4"
            ));
        }
        Ok(Self::new(size, channels, samples))
    }

    fn new(size: Size, channels: usize, samples: Samples) -> Self {
        Self {
            name: String::new(),
            size,
            channels,
            samples,
            two_channel: false,
            blocks: None,
            height_scale: None,
        }
    }

    /// RGBA, with whole numbers mapped to 0..1. A float that is no data reads as 0.
    #[inline]
    fn texel(&self, index: usize) -> Vec4 {
        let first = index * self.channels;
        let sample = |channel: usize| match &self.samples {
            Samples::U8(samples) => f32::from(samples[first + channel]) * (1.0 / 255.0),
            Samples::U16(samples) => f32::from(samples[first + channel]) * (1.0 / 65535.0),
            Samples::F32(samples) => {
                Some(samples[first + channel]).filter(|&s| is_data(s)).unwrap_or(0.0)
            }
        };
        match self.channels {
            1 => Vec4::splat(sample(0)).with_w(1.0),
            2 => Vec4::splat(sample(0)).with_w(sample(1)),
            3 => Vec4::new(sample(0), sample(1), sample(2), 1.0),
            _ => Vec4::new(sample(0), sample(1), sample(2), sample(3)),
        }
    }

    /// Whether an elevation file has no data here.
    #[inline]
    fn is_hole(&self, index: usize) -> bool {
        matches!(&self.samples, Samples::F32(all) if !is_data(all[index * self.channels]))
    }

    /// The bits of one sample.
    pub fn depth(&self) -> u32 {
        match self.samples {
            Samples::U8(_) => 8,
            Samples::U16(_) => 16,
            Samples::F32(_) => 32,
        }
    }

    pub fn is_bc7_without_mips(&self) -> bool {
        let lone = |blocks: &Texture| blocks.levels.len() == 1 && !blocks.has_all_levels();
        self.blocks
            .as_ref()
            .is_some_and(|blocks| blocks.format == TextureFormat::Bc7Unorm && lone(blocks))
    }
}

/// NaN and the ends of the range of floats mark missing values.
fn is_data(sample: f32) -> bool {
    sample.abs() < 1e30
}

impl Samples {
    fn bytes_mut(&mut self) -> &mut [u8] {
        match self {
            Self::U8(samples) => samples,
            Self::U16(samples) => bytemuck::cast_slice_mut(samples),
            Self::F32(samples) => bytemuck::cast_slice_mut(samples),
        }
    }
}
