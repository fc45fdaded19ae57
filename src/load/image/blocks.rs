//! Decodes DDS files, and GPU texture formats from any container, with the `dds` crate.

use dds::header::{Header, ParseOptions};
use dds::{Channels, ColorFormat, Format, Precision};

use super::{Raster, Samples, masked};
use crate::limits;
use crate::scene::{Size, Texture, TextureFormat};

pub const NOT_2D: &str = "cube maps, arrays and 3D textures are not supported; use a 2D image";

/// Blocks in these formats are kept, so that they can be uploaded without recompression.
const KEPT_FORMATS: [TextureFormat; 4] = [
    TextureFormat::Bc4Unorm,
    TextureFormat::Bc5Unorm,
    TextureFormat::Bc5Snorm,
    TextureFormat::Bc7Unorm,
];

pub fn dds(bytes: &[u8]) -> Result<Raster, String> {
    let mut rest = bytes;
    let options = ParseOptions::new_permissive(Some(bytes.len() as u64));
    let header = Header::read(&mut rest, &options);
    let is_known_format = header.as_ref().is_ok_and(|header| Format::from_header(header).is_ok());
    if !is_known_format && let Some(raster) = masked::decode(bytes) {
        return raster;
    }
    let header = header.map_err(|cause| format!("the DDS header is damaged: {cause}"))?;
    if header.is_cube_map() || header.is_volume() || header.array_size() > 1 {
        return Err(NOT_2D.into());
    }
    limits::check_image(header.width(), header.height())?;
    let format = Format::from_header(&header)
        .map_err(|cause| format!("its DDS format is not supported: {cause}"))?;
    let size = Size::new(header.width(), header.height());
    let level_count = header.mipmap_count().get().min(size.level_count());
    let mut levels = Vec::new();
    for level in 0..level_count {
        let length = level_bytes(format, size.level(level));
        levels.push(rest.split_off(..length).ok_or(masked::TRUNCATED)?.to_vec());
    }
    decode_levels(format, size, levels)
}

fn dds_size(size: Size) -> dds::Size {
    dds::Size::new(size.width, size.height)
}

/// The length of one mip level, or `usize::MAX` if that overflows.
pub fn level_bytes(format: Format, size: Size) -> usize {
    dds::PixelInfo::from(format)
        .surface_bytes(dds_size(size))
        .map_or(usize::MAX, |bytes| bytes as usize)
}

/// Decodes the top mip level. The others are only kept, for the [`KEPT_FORMATS`].
pub fn decode_levels(format: Format, size: Size, levels: Vec<Vec<u8>>) -> Result<Raster, String> {
    use Format as F;
    let two_channel = matches!(
        format,
        F::BC5_UNORM
            | F::BC5_SNORM
            | F::R8G8_UNORM
            | F::R8G8_SNORM
            | F::R16G16_UNORM
            | F::R16G16_SNORM
            | F::R16G16_FLOAT
            | F::R32G32_FLOAT
    );
    let (layout, channels) = match format.channels() {
        Channels::Grayscale => (Channels::Grayscale, 1),
        Channels::Rgb => (Channels::Rgb, 3),
        _ => (Channels::Rgba, 4),
    };
    let count = size.area() * channels;
    // BC4 and BC5 interpolate more finely than 8 bits, and a signed zero has no 8-bit value.
    let (precision, mut samples) = match format.precision() {
        Precision::F32 => (Precision::F32, Samples::F32(vec![0.0; count])),
        Precision::U8 if channels > 1 && !two_channel && format != F::R8G8B8A8_SNORM => {
            (Precision::U8, Samples::U8(vec![0; count]))
        }
        _ => (Precision::U16, Samples::U16(vec![0; count])),
    };
    let view = dds::ImageViewMut::new(
        samples.bytes_mut(),
        dds_size(size),
        ColorFormat::new(layout, precision),
    );
    let (Some(view), Some(top_level)) = (view, levels.first()) else {
        return Err("it has no texels".into());
    };
    dds::decode(&mut top_level.as_slice(), view, format, &Default::default())
        .map_err(|cause| format!("its texels cannot be read: {cause}"))?;

    let kept_format = KEPT_FORMATS.into_iter().find(|kept| kept.dds() == format);
    let blocks = kept_format.map(|format| Texture::new(format, size, levels));
    Ok(Raster { two_channel, blocks, ..Raster::new(size, channels, samples) })
}
