//! KTX 1 and KTX2, with the orientation and swizzle of their metadata applied.

use std::io::Read;

use basisu::{DecodeFlags, TargetFormat, Transcoder};
use dds::Format;
use ktx2::SupercompressionScheme as Scheme;

use super::arrange::Flip;
use super::blocks::{NOT_2D, decode_levels, level_bytes};
use super::etc::EtcFormat;
use super::ktx_formats::{COMPRESSED, LUMINANCE_ALPHA, gl_format, vulkan_format};
use super::{Raster, Samples};
use crate::files::part;
use crate::limits;
use crate::load::height_scale::MAX_HEIGHT_SCALE;
use crate::scene::Size;

const TRUNCATED: &str = "the KTX file is truncated";

pub fn version_2(bytes: &[u8]) -> Result<Raster, String> {
    // The crate's `Reader` also parses the format descriptor, which is not needed here and on
    // which it can panic.
    let (header, index) = bytes.split_first_chunk().ok_or(TRUNCATED)?;
    let header = ktx2::Header::from_bytes(header)
        .map_err(|cause| format!("the KTX2 header is damaged: {cause}"))?;
    if header.face_count > 1 || header.layer_count > 1 || header.pixel_depth > 1 {
        return Err(NOT_2D.into());
    }
    let size = Size::new(header.pixel_width, header.pixel_height.max(1));
    limits::check_image(size.width, size.height)?;
    let index_entry = |level: u32| {
        index.as_chunks().0.get(level as usize).map(ktx2::LevelIndex::from_bytes).ok_or(TRUNCATED)
    };
    let read_level = |level: u32, expected_bytes: usize| {
        let entry = index_entry(level)?;
        let stored = part(bytes, entry.byte_offset, entry.byte_length).ok_or(TRUNCATED)?;
        match inflate(stored, header.supercompression_scheme, expected_bytes)? {
            Some(data) if data.len() == expected_bytes => Ok(data),
            _ => Err(format!("mip level {level} of the KTX2 file is damaged")),
        }
    };
    let mut raster = match header.format {
        None => transcode_basis(bytes, size, index_entry(0)?.uncompressed_byte_length)?,
        Some(format) if let Some(etc) = EtcFormat::of(format) => {
            etc.decode(size, &read_level(0, etc.level_bytes(size))?)
        }
        Some(format) => {
            let format = vulkan_format(format)
                .ok_or_else(|| format!("the KTX2 format {format:?} is not supported"))?;
            let mut levels = Vec::new();
            for level in 0..header.level_count.clamp(1, size.level_count()) {
                levels.push(read_level(level, level_bytes(format, size.level(level)))?);
            }
            decode_levels(format, size, levels)?
        }
    };
    let metadata =
        part(bytes, header.index.kvd_byte_offset.into(), header.index.kvd_byte_length.into());
    apply_metadata(&mut raster, metadata.unwrap_or_default(), u32::from_le_bytes);
    Ok(raster)
}

/// Undoes supercompression, and stops soon after `max_bytes`. Returns `None` for damaged data.
fn inflate(
    stored: &[u8],
    scheme: Option<Scheme>,
    max_bytes: usize,
) -> Result<Option<Vec<u8>>, String> {
    Ok(match scheme {
        None => Some(stored.to_vec()),
        Some(Scheme::ZLIB) => {
            miniz_oxide::inflate::decompress_to_vec_zlib_with_limit(stored, max_bytes).ok()
        }
        Some(Scheme::Zstandard) => inflate_zstandard(stored, max_bytes),
        Some(other) => return Err(format!("the KTX2 supercompression {other:?} is not supported")),
    })
}

fn inflate_zstandard(stored: &[u8], max_bytes: usize) -> Option<Vec<u8>> {
    let stream = ruzstd::decoding::StreamingDecoder::new(stored).ok()?;
    let mut data = Vec::new();
    // One extra byte lets the caller see that the data is too long.
    stream.take(max_bytes as u64 + 1).read_to_end(&mut data).ok()?;
    Some(data)
}

/// Transcodes the top mip level of a Basis Universal texture to RGBA.
fn transcode_basis(bytes: &[u8], size: Size, inflated_bytes: u64) -> Result<Raster, String> {
    // The crate allocates this many bytes without checking.
    if inflated_bytes > level_bytes(Format::BC7_UNORM, size) as u64 {
        return Err("its Basis Universal data claims more bytes than its size can have".into());
    }
    let damaged = |_| "its Basis Universal data is damaged, or of an unsupported kind".to_owned();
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

/// Reads a 32-bit integer in the file's byte order.
type ReadU32 = fn([u8; 4]) -> u32;

/// The header of a KTX 1 file. The fields are named as in the specification.
struct Header1 {
    is_big_endian: bool,
    read_u32: ReadU32,
    gl_type: u32,
    gl_type_size: u32,
    gl_format: u32,
    gl_internal_format: u32,
    size: Size,
    is_2d: bool,
    level_count: u32,
    key_value_bytes: u32,
}

impl Header1 {
    fn parse(bytes: &[u8; 64]) -> Self {
        let is_big_endian = bytes[12] == 4;
        let read_u32 = if is_big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
        let u32_at = |offset: usize| read_u32(bytes.as_chunks().0[offset / 4]);
        let depth = u32_at(44);
        let layers = u32_at(48);
        let faces = u32_at(52);
        Self {
            is_big_endian,
            read_u32,
            gl_type: u32_at(16),
            gl_type_size: u32_at(20),
            gl_format: u32_at(24),
            gl_internal_format: u32_at(28),
            size: Size::new(u32_at(36), u32_at(40).max(1)),
            is_2d: depth <= 1 && layers <= 1 && faces <= 1,
            level_count: u32_at(56),
            key_value_bytes: u32_at(60),
        }
    }

    /// One mip level, little-endian and without row padding. Returns `None` if its length is wrong.
    fn unpack_level(&self, stored: &[u8], format: Format, size: Size) -> Option<Vec<u8>> {
        let expected_bytes = level_bytes(format, size);
        let rows = if self.gl_type == COMPRESSED { 1 } else { size.height as usize };
        let row_bytes = expected_bytes / rows;
        // Rows of uncompressed texels are padded to four bytes.
        let is_padded = stored.len() != expected_bytes;
        let pitch = if is_padded { row_bytes.next_multiple_of(4) } else { row_bytes };
        let mut data: Vec<_> =
            stored.chunks(pitch).flat_map(|row| row.iter().take(row_bytes)).copied().collect();
        if self.is_big_endian && self.gl_type_size > 1 {
            for sample in data.chunks_mut(self.gl_type_size as usize) {
                sample.reverse();
            }
        }
        (data.len() == expected_bytes).then_some(data)
    }
}

pub fn version_1(bytes: &[u8]) -> Result<Raster, String> {
    let (header, rest) = bytes.split_first_chunk().ok_or(TRUNCATED)?;
    let header = Header1::parse(header);
    if !header.is_2d {
        return Err(NOT_2D.into());
    }
    let size = header.size;
    limits::check_image(size.width, size.height)?;
    let internal = header.gl_internal_format;
    let format = gl_format(header.gl_type, header.gl_format, internal).ok_or_else(|| {
        format!("the KTX format {internal:#x} is not supported; use raw texels or BC1 to BC7")
    })?;
    let (metadata, mut rest) =
        rest.split_at_checked(header.key_value_bytes as usize).ok_or(TRUNCATED)?;

    let mut levels = Vec::new();
    for level in 0..header.level_count.clamp(1, size.level_count()) {
        let stored = take_record(&mut rest, header.read_u32).ok_or(TRUNCATED)?;
        match header.unpack_level(stored, format, size.level(level)) {
            Some(data) => levels.push(data),
            None => return Err(format!("mip level {level} of the KTX file is damaged")),
        }
    }
    let mut raster = decode_levels(format, size, levels)?;
    if header.gl_format == LUMINANCE_ALPHA {
        raster.swizzle(b"rrrg");
    }
    apply_metadata(&mut raster, metadata, header.read_u32);
    Ok(raster)
}

/// Takes a record from the front of `bytes`: a 32-bit length, the data, and padding to four bytes.
fn take_record<'a>(bytes: &mut &'a [u8], read_u32: ReadU32) -> Option<&'a [u8]> {
    let (length, rest) = bytes.split_first_chunk()?;
    let record = rest.get(..read_u32(*length) as usize)?;
    *bytes = rest.get(record.len().next_multiple_of(4)..).unwrap_or_default();
    Some(record)
}

/// Applies the file's key/value pairs. Damaged ones are ignored.
fn apply_metadata(raster: &mut Raster, mut metadata: &[u8], read_u32: ReadU32) {
    while let Some(pair) = take_record(&mut metadata, read_u32) {
        let mut parts = pair.split(|&byte| byte == 0);
        match (parts.next(), parts.next()) {
            // Such as "ru" for right and up, or "S=r,T=u" in KTX 1.
            (Some(b"KTXorientation"), Some(directions)) => {
                raster.flip(Flip {
                    horizontal: directions.contains(&b'l'),
                    vertical: directions.contains(&b'u'),
                });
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
}
