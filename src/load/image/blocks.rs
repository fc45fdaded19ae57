//! DDS, and the texels of GPU formats in any container, through the `dds` crate.

use dds::header::{Header, ParseOptions};
use dds::{Channels, ColorFormat, Format, Precision};

use super::{Raster, Samples, masked};
use crate::limits;
use crate::scene::{Size, Texture, TextureFormat};

pub const NOT_FLAT: &str = "cube maps, arrays and 3D textures are not read; give a plain 2D image";

pub fn dds(bytes: &[u8]) -> Result<Raster, String> {
    let mut rest = bytes;
    let options = ParseOptions::new_permissive(Some(bytes.len() as u64));
    let header = Header::read(&mut rest, &options);
    if !header.as_ref().is_ok_and(|header| Format::from_header(header).is_ok())
        && let Some(raster) = masked::decode(bytes)
    {
        return raster;
    }
    let header = header.map_err(|cause| format!("the DDS header is damaged: {cause}"))?;
    if header.is_cube_map() || header.is_volume() || header.array_size() > 1 {
        return Err(NOT_FLAT.into());
    }
    limits::check_image(header.width(), header.height())?;
    let format = Format::from_header(&header)
        .map_err(|cause| format!("its DDS format is not read: {cause}"))?;
    let size = Size::new(header.width(), header.height());
    let count = header.mipmap_count().get().min(size.level_count());
    let levels = (0..count).map(|level| {
        let level = rest.split_off(..level_bytes(format, size.level(level)));
        level.map(<[u8]>::to_vec).ok_or("the DDS file is cut short".to_owned())
    });
    raster(format, size, levels.collect::<Result<_, _>>()?)
}

fn dds_size(size: Size) -> dds::Size {
    dds::Size::new(size.width, size.height)
}

pub fn level_bytes(format: Format, size: Size) -> usize {
    dds::PixelInfo::from(format)
        .surface_bytes(dds_size(size))
        .map_or(usize::MAX, |bytes| bytes as usize)
}

pub fn raster(format: Format, size: Size, levels: Vec<Vec<u8>>) -> Result<Raster, String> {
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
    let (Some(view), Some(finest)) = (view, levels.first()) else {
        return Err("it has no texels".into());
    };
    dds::decode(&mut finest.as_slice(), view, format, &Default::default())
        .map_err(|cause| format!("its texels cannot be read: {cause}"))?;

    let kept = [
        TextureFormat::Bc4Unorm,
        TextureFormat::Bc5Unorm,
        TextureFormat::Bc5Snorm,
        TextureFormat::Bc7Unorm,
    ];
    let blocks = kept
        .into_iter()
        .find(|kept| kept.dds() == format)
        .map(|kept| Texture::new(kept, size, levels));
    Ok(Raster { two_channel, blocks, ..Raster::new(size, channels, samples) })
}
