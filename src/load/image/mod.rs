//! Decodes image files into a [`Raster`], at the precision in which they were stored.

mod arrange;
mod blocks;
mod common;
mod convert;
mod deep_tiff;
mod etc;
mod exr;
mod ktx;
mod ktx_formats;
mod masked;
mod raw;
mod survey;

use std::path::Path;

use glam::Vec4;

use crate::error::{InFile, Result};
use crate::files;
use crate::scene::{Size, Texture, TextureFormat};
pub use convert::flip_green;
pub use raw::RAW_EXTENSIONS;

pub const IMAGE_EXTENSIONS: [&str; 14] = [
    "png", "jpg", "jpeg", "webp", "bmp", "tga", "tif", "tiff", "exr", "dds", "ktx", "ktx2", "r16",
    "raw",
];

pub fn is_image(path: &Path) -> bool {
    IMAGE_EXTENSIONS.contains(&files::extension(path).as_str())
}

pub enum Samples {
    U8(Vec<u8>),
    U16(Vec<u16>),
    F32(Vec<f32>),
}

/// A decoded image, before it is interpreted as a colour, normal or height map.
pub struct Raster {
    pub name: String,
    pub size: Size,
    /// 1 for grey, 2 for grey and alpha, 3 for RGB or 4 for RGBA.
    channels: usize,
    samples: Samples,
    /// The file's format has only red and green, as BC5 does.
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

    /// Detects the format from the content, except for TGA and raw heights, which have no
    /// signature.
    pub fn decode(name: &str, bytes: &[u8]) -> Result<Self, String> {
        // The name of an embedded image ends with a bracket.
        let extension = files::extension(Path::new(name.trim_end_matches(')')));
        let mut raster = match bytes {
            [] => Err("the file is empty".into()),
            _ if RAW_EXTENSIONS.contains(&extension.as_str()) => {
                raw::decode(bytes, extension == "raw")
            }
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
            _ => common::decode(bytes, extension == "tga"),
        }?;
        raster.name = name.to_owned();
        Ok(raster)
    }

    pub fn from_samples(size: Size, channels: usize, samples: Samples) -> Result<Self, String> {
        crate::limits::check_image(size.width, size.height)?;
        let count = match &samples {
            Samples::U8(samples) => samples.len(),
            Samples::U16(samples) => samples.len(),
            Samples::F32(samples) => samples.len(),
        };
        if !(1..=4).contains(&channels) || count != size.area() * channels {
            return Err(format!(
                "{count} samples do not fit an image of {size} with {channels} channels; \
                 there must be 1 to 4 channels, and one sample per channel of each texel"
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

    /// The texel as RGBA. Integers are normalised to 0..1, and a no-data float becomes 0.
    #[inline]
    fn texel(&self, index: usize) -> Vec4 {
        let first = index * self.channels;
        let sample = |channel: usize| match &self.samples {
            Samples::U8(samples) => f32::from(samples[first + channel]) * (1.0 / 255.0),
            Samples::U16(samples) => f32::from(samples[first + channel]) * (1.0 / 65535.0),
            Samples::F32(samples) => {
                let value = samples[first + channel];
                if is_valid(value) { value } else { 0.0 }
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
    fn is_no_data(&self, index: usize) -> bool {
        matches!(&self.samples, Samples::F32(samples) if !is_valid(samples[index * self.channels]))
    }

    pub fn bits_per_sample(&self) -> u32 {
        match self.samples {
            Samples::U8(_) => 8,
            Samples::U16(_) => 16,
            Samples::F32(_) => 32,
        }
    }

    pub fn is_bc7_without_mips(&self) -> bool {
        self.blocks.as_ref().is_some_and(|blocks| {
            blocks.format == TextureFormat::Bc7Unorm
                && blocks.levels.len() == 1
                && !blocks.has_all_levels()
        })
    }
}

/// Elevation files mark missing values with NaN or with a huge float.
fn is_valid(sample: f32) -> bool {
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
