//! KTX 1 and KTX2, with the orientation and swizzle that their metadata gives.

use std::io::Read;

use basisu::{DecodeFlags, TargetFormat, Transcoder};
use dds::Format;
use ktx2::SupercompressionScheme as Scheme;

use super::blocks::{NOT_FLAT, level_bytes, raster};
use super::{Raster, Samples};
use crate::files::part;
use crate::limits;
use crate::load::height_scale::MAX_HEIGHT_SCALE;
use crate::scene::Size;

const CUT_SHORT: &str = "the KTX file is cut short";

pub fn version_2(bytes: &[u8]) -> Result<Raster, String> {
    // The crate's `Reader` also parses the format descriptor, which is not needed here and on
    // which it can panic.
    let (header, index) = bytes.split_first_chunk().ok_or(CUT_SHORT)?;
    let header = ktx2::Header::from_bytes(header)
        .map_err(|cause| format!("the KTX2 header is damaged: {cause}"))?;
    if header.face_count > 1 || header.layer_count > 1 || header.pixel_depth > 1 {
        return Err(NOT_FLAT.into());
    }
    let size = Size::new(header.pixel_width, header.pixel_height.max(1));
    limits::check_image(size.width, size.height)?;
    let entry = |level: u32| {
        index.as_chunks().0.get(level as usize).map(ktx2::LevelIndex::from_bytes).ok_or(CUT_SHORT)
    };
    let raster = match header.format {
        None => basis(bytes, size, entry(0)?.uncompressed_byte_length)?,
        Some(format) => {
            let format = vulkan_format(format)
                .ok_or_else(|| format!("the KTX2 format {format:?} is not read"))?;
            let levels = (0..header.level_count.clamp(1, size.level_count())).map(|level| {
                let entry = entry(level)?;
                let stored = part(bytes, entry.byte_offset, entry.byte_length).ok_or(CUT_SHORT)?;
                let expected = level_bytes(format, size.level(level));
                inflate(stored, header.supercompression_scheme, expected)?
                    .filter(|data| data.len() == expected)
                    .ok_or(format!("mip level {level} of the KTX2 file is damaged"))
            });
            raster(format, size, levels.collect::<Result<_, String>>()?)?
        }
    };
    let keys =
        part(bytes, header.index.kvd_byte_offset.into(), header.index.kvd_byte_length.into());
    Ok(arranged(raster, keys.unwrap_or_default(), u32::from_le_bytes))
}

/// Returns `None` if the data is damaged. It never grows much past `most`.
fn inflate(stored: &[u8], scheme: Option<Scheme>, most: usize) -> Result<Option<Vec<u8>>, String> {
    Ok(match scheme {
        None => Some(stored.to_vec()),
        Some(Scheme::ZLIB) => {
            miniz_oxide::inflate::decompress_to_vec_zlib_with_limit(stored, most).ok()
        }
        Some(Scheme::Zstandard) => {
            ruzstd::decoding::StreamingDecoder::new(stored).ok().and_then(|stream| {
                let mut data = Vec::new();
                stream.take(most as u64 + 1).read_to_end(&mut data).ok().map(|_| data)
            })
        }
        Some(other) => return Err(format!("the KTX2 supercompression {other:?} is not read")),
    })
}

/// The finest level of Basis Universal, as RGBA.
fn basis(bytes: &[u8], size: Size, inflated_bytes: u64) -> Result<Raster, String> {
    // The crate sets this much aside unchecked.
    if inflated_bytes > level_bytes(Format::BC7_UNORM, size) as u64 {
        return Err("its Basis Universal data claims more bytes than its size can have".into());
    }
    let damaged =
        |_| "its Basis Universal data is damaged, or of a kind that is not read".to_owned();
    let transcoder = Transcoder::new(bytes).map_err(damaged)?;
    let texels = |format| transcoder.transcode(0, format, DecodeFlags::NONE).map_err(damaged);
    let samples = if transcoder.supports(TargetFormat::Rgba32) {
        Samples::U8(texels(TargetFormat::Rgba32)?)
    } else {
        let halves = texels(TargetFormat::RgbaHalf)?;
        let halves = halves.as_chunks().0.iter();
        Samples::F32(halves.map(|&half| half::f16::from_le_bytes(half).into()).collect())
    };
    Raster::from_samples(size, 4, samples)
}

pub fn version_1(bytes: &[u8]) -> Result<Raster, String> {
    let (header, rest) = bytes.split_first_chunk::<64>().ok_or(CUT_SHORT)?;
    let is_big_endian = header[12] == 4;
    let word = if is_big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
    let fields: [u32; 12] = std::array::from_fn(|place| word(header.as_chunks().0[4 + place]));
    let [kind, kind_bytes, layout, internal, _, width, height, depth, layers, faces, levels, keys] =
        fields;
    if faces > 1 || layers > 1 || depth > 1 {
        return Err(NOT_FLAT.into());
    }
    let size = Size::new(width, height.max(1));
    limits::check_image(size.width, size.height)?;
    let format = gl_format(kind, layout, internal).ok_or_else(|| {
        format!("the KTX format {internal:#x} is not read; plain texels and BC1 to BC7 are")
    })?;
    let (keys, mut rest) = rest.split_at_checked(keys as usize).ok_or(CUT_SHORT)?;
    let levels = (0..levels.clamp(1, size.level_count())).map(|level| {
        let size = size.level(level);
        let (length, after) = rest.split_first_chunk().ok_or(CUT_SHORT)?;
        let stored = after.get(..word(*length) as usize).ok_or(CUT_SHORT)?;
        rest = after.get(stored.len().next_multiple_of(4)..).unwrap_or_default();
        let expected = level_bytes(format, size);
        // Rows of plain texels are padded to four bytes.
        let row = if kind == 0 { expected } else { expected / size.height as usize };
        let pitch = if stored.len() == expected { row } else { row.next_multiple_of(4) };
        let mut data: Vec<_> =
            stored.chunks(pitch).flat_map(|padded| padded.iter().take(row)).copied().collect();
        if is_big_endian && kind_bytes > 1 {
            data.chunks_mut(kind_bytes as usize).for_each(<[u8]>::reverse);
        }
        (data.len() == expected)
            .then_some(data)
            .ok_or(format!("mip level {level} of the KTX file is damaged"))
    });
    let mut raster = raster(format, size, levels.collect::<Result<_, String>>()?)?;
    if layout == GL_LUMINANCE_ALPHA {
        raster.swizzle(b"rrrg");
    }
    Ok(arranged(raster, keys, word))
}

/// Follows the file's keys. Any that are damaged are passed over.
fn arranged(mut raster: Raster, mut keys: &[u8], word: fn([u8; 4]) -> u32) -> Raster {
    while let Some((length, rest)) = keys.split_first_chunk()
        && let Some(entry) = rest.get(..word(*length) as usize)
    {
        keys = rest.get(entry.len().next_multiple_of(4)..).unwrap_or_default();
        let mut parts = entry.split(|&byte| byte == 0);
        match (parts.next(), parts.next()) {
            // Such as "ru", or "S=r,T=u" in KTX 1.
            (Some(b"KTXorientation"), Some(ways)) => {
                raster.flip(ways.contains(&b'l'), ways.contains(&b'u'));
            }
            (Some(b"KTXswizzle"), Some(&[r, g, b, a])) => raster.swizzle(&[r, g, b, a]),
            (Some(b"relievoHeightScale"), Some(text)) => {
                let scale = String::from_utf8_lossy(text).parse().ok();
                raster.height_scale =
                    scale.filter(|scale| (0.0..=MAX_HEIGHT_SCALE).contains(scale));
            }
            _ => {}
        }
    }
    raster
}

const GL_LUMINANCE_ALPHA: u32 = 0x190A;

fn gl_format(kind: u32, layout: u32, internal: u32) -> Option<Format> {
    use Format as F;
    const BYTE: u32 = 0x1400;
    const UNSIGNED_BYTE: u32 = 0x1401;
    const UNSIGNED_SHORT: u32 = 0x1403;
    const FLOAT: u32 = 0x1406;
    const HALF_FLOAT: u32 = 0x140B;
    let channels = match layout {
        0x1903 | 0x1906 | 0x1909 => 1,
        0x8227 | GL_LUMINANCE_ALPHA => 2,
        0x1907 => 3,
        0x1908 => 4,
        0x80E0 if kind == UNSIGNED_BYTE => return Some(F::B8G8R8_UNORM),
        0x80E1 if kind == UNSIGNED_BYTE => return Some(F::B8G8R8A8_UNORM),
        _ => 0,
    };
    Some(match (kind, channels, internal) {
        (UNSIGNED_BYTE, 1, _) => F::R8_UNORM,
        (UNSIGNED_BYTE, 2, _) => F::R8G8_UNORM,
        (UNSIGNED_BYTE, 3, _) => F::R8G8B8_UNORM,
        (UNSIGNED_BYTE, 4, _) => F::R8G8B8A8_UNORM,
        (BYTE, 2, _) => F::R8G8_SNORM,
        (BYTE, 4, _) => F::R8G8B8A8_SNORM,
        (UNSIGNED_SHORT, 1, _) => F::R16_UNORM,
        (UNSIGNED_SHORT, 2, _) => F::R16G16_UNORM,
        (UNSIGNED_SHORT, 4, _) => F::R16G16B16A16_UNORM,
        (HALF_FLOAT, 1, _) => F::R16_FLOAT,
        (HALF_FLOAT, 2, _) => F::R16G16_FLOAT,
        (HALF_FLOAT, 4, _) => F::R16G16B16A16_FLOAT,
        (FLOAT, 1, _) => F::R32_FLOAT,
        (FLOAT, 2, _) => F::R32G32_FLOAT,
        (FLOAT, 3, _) => F::R32G32B32_FLOAT,
        (FLOAT, 4, _) => F::R32G32B32A32_FLOAT,
        (0, _, 0x83F0 | 0x83F1 | 0x8C4C | 0x8C4D) => F::BC1_UNORM,
        (0, _, 0x83F2 | 0x8C4E) => F::BC2_UNORM,
        (0, _, 0x83F3 | 0x8C4F) => F::BC3_UNORM,
        (0, _, 0x8DBB) => F::BC4_UNORM,
        (0, _, 0x8DBC) => F::BC4_SNORM,
        (0, _, 0x8DBD) => F::BC5_UNORM,
        (0, _, 0x8DBE) => F::BC5_SNORM,
        (0, _, 0x8E8C | 0x8E8D) => F::BC7_UNORM,
        (0, _, 0x8E8E) => F::BC6H_SF16,
        (0, _, 0x8E8F) => F::BC6H_UF16,
        _ => return None,
    })
}

fn vulkan_format(format: ktx2::Format) -> Option<Format> {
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
        K::R16G16_SFLOAT => Format::R16G16_FLOAT,
        K::R16G16B16A16_SFLOAT => Format::R16G16B16A16_FLOAT,
        K::R32_SFLOAT => Format::R32_FLOAT,
        K::R32G32_SFLOAT => Format::R32G32_FLOAT,
        K::R32G32B32_SFLOAT => Format::R32G32B32_FLOAT,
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
        K::BC6H_UFLOAT_BLOCK => Format::BC6H_UF16,
        K::BC6H_SFLOAT_BLOCK => Format::BC6H_SF16,
        K::BC7_UNORM_BLOCK | K::BC7_SRGB_BLOCK => Format::BC7_UNORM,
        _ => return None,
    })
}
