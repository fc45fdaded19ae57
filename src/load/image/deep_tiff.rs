//! One-channel TIFFs of floats or 32-bit numbers, which sculpting tools write displacement in and
//! the `image` crate refuses.

use std::io::Cursor;

use tiff::ColorType;
use tiff::decoder::{Decoder, DecodingResult, Limits};

use super::{Raster, Samples};
use crate::limits;
use crate::scene::Size;

/// Nothing, if the file is not of this kind.
pub fn decode(bytes: &[u8]) -> Option<Result<Raster, String>> {
    let mut allowance = Limits::default();
    allowance.decoding_buffer_size = 8 * (limits::IMAGE_SIDE as usize).pow(2);
    let mut decoder = Decoder::new(Cursor::new(bytes)).ok()?.with_limits(allowance);
    let ColorType::Gray(16 | 32 | 64) = decoder.colortype().ok()? else { return None };
    let (width, height) = decoder.dimensions().ok()?;
    let mut read = || {
        limits::check_image(width, height)?;
        let values = match decoder
            .read_image()
            .map_err(|cause| format!("the TIFF image cannot be read: {cause}"))?
        {
            DecodingResult::U16(values) => return Ok(Samples::U16(values)),
            DecodingResult::F32(values) => values,
            DecodingResult::F16(values) => values.into_iter().map(f32::from).collect(),
            DecodingResult::F64(values) => values.into_iter().map(|value| value as f32).collect(),
            DecodingResult::I16(values) => values.into_iter().map(f32::from).collect(),
            DecodingResult::U32(values) => {
                values.into_iter().map(|value| value as f32 / u32::MAX as f32).collect()
            }
            _ => {
                return Err(
                    "the TIFF image's kind of sample is not read; save it as 16-bit or float"
                        .to_owned(),
                );
            }
        };
        Ok(Samples::F32(values))
    };
    Some(read().map(|samples| Raster::new(Size::new(width, height), 1, samples)))
}
