//! The GPU containers, DDS and KTX2. The `dds` crate decodes the texels of both.

use std::io::Read;

use dds::header::{Header, ParseOptions};
use dds::{Channels, ColorFormat, Format, Precision};
use ktx2::SupercompressionScheme as Scheme;

use super::{Raster, Samples};
use crate::limits;
use crate::scene::{Size, Texture, TextureFormat};

const NOT_FLAT: &str = "cube maps, arrays and 3D textures are not read; give a plain 2D image";

pub fn dds(bytes: &[u8]) -> Result<Raster, String> {
    let mut rest = bytes;
    let options = ParseOptions::new_permissive(Some(bytes.len() as u64));
    let header = Header::read(&mut rest, &options)
        .map_err(|cause| format!("the DDS header is damaged: {cause}"))?;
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

pub fn ktx2(bytes: &[u8]) -> Result<Raster, String> {
    // The crate's `Reader` also parses the format descriptor, which is not needed here and on
    // which it can panic.
    let cut_short = "the KTX2 file is cut short";
    let (header, index) = bytes.split_first_chunk().ok_or(cut_short)?;
    let header = ktx2::Header::from_bytes(header)
        .map_err(|cause| format!("the KTX2 header is damaged: {cause}"))?;
    if header.face_count > 1 || header.layer_count > 1 || header.pixel_depth > 1 {
        return Err(NOT_FLAT.into());
    }
    let format = header
        .format
        .ok_or("Basis Universal (ETC1S, UASTC) is not read; transcode it to BC5, BC7 or RGBA")?;
    let format =
        ktx2_format(format).ok_or_else(|| format!("the KTX2 format {format:?} is not read"))?;
    let size = Size::new(header.pixel_width, header.pixel_height.max(1));
    limits::check_image(size.width, size.height)?;

    let levels = (0..header.level_count.clamp(1, size.level_count())).map(|level| {
        let entry =
            ktx2::LevelIndex::from_bytes(index.as_chunks().0.get(level as usize).ok_or(cut_short)?);
        let stored = bytes
            .get(entry.byte_offset as usize..)
            .and_then(|rest| rest.get(..entry.byte_length as usize))
            .ok_or(cut_short)?;
        let expected = level_bytes(format, size.level(level));
        let data = match header.supercompression_scheme {
            None => Some(stored.to_vec()),
            Some(Scheme::ZLIB) => {
                miniz_oxide::inflate::decompress_to_vec_zlib_with_limit(stored, expected).ok()
            }
            Some(Scheme::Zstandard) => {
                ruzstd::decoding::StreamingDecoder::new(stored).ok().and_then(|stream| {
                    let mut data = Vec::new();
                    stream.take(expected as u64 + 1).read_to_end(&mut data).ok().map(|_| data)
                })
            }
            Some(other) => return Err(format!("the KTX2 supercompression {other:?} is not read")),
        };
        data.filter(|data| data.len() == expected)
            .ok_or(format!("mip level {level} of the KTX2 file is damaged"))
    });
    raster(format, size, levels.collect::<Result<_, _>>()?)
}

fn ktx2_format(format: ktx2::Format) -> Option<Format> {
    use ktx2::Format as K;
    Some(match format {
        K::R8_UNORM | K::R8_SRGB => Format::R8_UNORM,
        K::R8_SNORM => Format::R8_SNORM,
        K::R8G8_UNORM | K::R8G8_SRGB => Format::R8G8_UNORM,
        K::R8G8_SNORM => Format::R8G8_SNORM,
        K::R8G8B8_UNORM | K::R8G8B8_SRGB => Format::R8G8B8_UNORM,
        K::R8G8B8A8_UNORM | K::R8G8B8A8_SRGB => Format::R8G8B8A8_UNORM,
        K::R8G8B8A8_SNORM => Format::R8G8B8A8_SNORM,
        K::B8G8R8A8_UNORM | K::B8G8R8A8_SRGB => Format::B8G8R8A8_UNORM,
        K::R16_UNORM => Format::R16_UNORM,
        K::R16G16_UNORM => Format::R16G16_UNORM,
        K::R16G16_SNORM => Format::R16G16_SNORM,
        K::R16G16B16A16_UNORM => Format::R16G16B16A16_UNORM,
        K::R16_SFLOAT => Format::R16_FLOAT,
        K::R16G16B16A16_SFLOAT => Format::R16G16B16A16_FLOAT,
        K::R32_SFLOAT => Format::R32_FLOAT,
        K::R32G32B32A32_SFLOAT => Format::R32G32B32A32_FLOAT,
        K::BC1_RGB_UNORM_BLOCK
        | K::BC1_RGB_SRGB_BLOCK
        | K::BC1_RGBA_UNORM_BLOCK
        | K::BC1_RGBA_SRGB_BLOCK => Format::BC1_UNORM,
        K::BC2_UNORM_BLOCK | K::BC2_SRGB_BLOCK => Format::BC2_UNORM,
        K::BC3_UNORM_BLOCK | K::BC3_SRGB_BLOCK => Format::BC3_UNORM,
        K::BC4_UNORM_BLOCK => Format::BC4_UNORM,
        K::BC4_SNORM_BLOCK => Format::BC4_SNORM,
        K::BC5_UNORM_BLOCK => Format::BC5_UNORM,
        K::BC5_SNORM_BLOCK => Format::BC5_SNORM,
        K::BC7_UNORM_BLOCK | K::BC7_SRGB_BLOCK => Format::BC7_UNORM,
        _ => return None,
    })
}

fn dds_size(size: Size) -> dds::Size {
    dds::Size::new(size.width, size.height)
}

fn level_bytes(format: Format, size: Size) -> usize {
    dds::PixelInfo::from(format)
        .surface_bytes(dds_size(size))
        .map_or(usize::MAX, |bytes| bytes as usize)
}

fn raster(format: Format, size: Size, levels: Vec<Vec<u8>>) -> Result<Raster, String> {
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
