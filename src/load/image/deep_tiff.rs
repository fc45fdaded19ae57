//! One-channel TIFFs, which sculpting tools and elevation services write in kinds of sample that
//! the `image` crate refuses.

use std::io::Cursor;

use tiff::ColorType;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

use super::{Raster, Samples};
use crate::limits;
use crate::scene::Size;

/// What elevation files put where there is no data, often without saying so.
const USUAL_HOLES: [f32; 5] = [-9999.0, -32767.0, -32768.0, -99999.0, -999_999.0];
/// 32-bit whole numbers below this are lengths, and do not stand for a share of their range.
const MOST_LENGTH: u32 = 1 << 24;

/// Returns `None` if the file is not of this kind. A texel with no data becomes NaN.
pub fn decode(bytes: &[u8]) -> Option<Result<Raster, String>> {
    let mut allowance = Limits::default();
    allowance.decoding_buffer_size = 8 * (limits::IMAGE_SIDE as usize).pow(2);
    let mut decoder = Decoder::new(Cursor::new(bytes)).ok()?.with_limits(allowance);
    let hole = decoder.get_tag_ascii_string(Tag::GdalNodata).ok();
    let hole = hole.and_then(|text| text.trim().parse::<f64>().ok()).map(|hole| hole as f32);
    match decoder.colortype().ok()? {
        ColorType::Gray(16 | 32 | 64) => {}
        ColorType::Gray(8) if hole.is_some() => {}
        _ => return None,
    }
    let (width, height) = decoder.dimensions().ok()?;
    let mut read = || {
        limits::check_image(width, height)?;
        let image = decoder.read_image();
        let image = image.map_err(|cause| format!("the TIFF image cannot be read: {cause}"))?;
        Raster::from_samples(Size::new(width, height), 1, samples(image, hole))
    };
    Some(read())
}

fn samples(image: DecodingResult, hole: Option<f32>) -> Samples {
    macro_rules! floats {
        ($values:expr, $one:expr) => {
            ($values.into_iter().map(|value| value as f32).collect(), $one as f32)
        };
    }
    // With the value that stands for 1.
    let (mut values, one): (Vec<f32>, f32) = match image {
        DecodingResult::U16(values) if hole.is_none() => return Samples::U16(values),
        DecodingResult::F32(values) => (values, 1.0),
        DecodingResult::F16(values) => (values.into_iter().map(f32::from).collect(), 1.0),
        DecodingResult::F64(values) => floats!(values, 1),
        DecodingResult::U8(values) => floats!(values, u8::MAX),
        // A file that marks its holes is one of elevations, in metres.
        DecodingResult::U16(values) => floats!(values, 1),
        DecodingResult::U32(values) => {
            let is_length = |&value: &u32| value < MOST_LENGTH || Some(value as f32) == hole;
            let one = if values.iter().all(is_length) { 1 } else { u32::MAX };
            floats!(values, one)
        }
        DecodingResult::U64(values) => floats!(values, 1),
        DecodingResult::I8(values) => floats!(values, 1),
        DecodingResult::I16(values) => floats!(values, 1),
        DecodingResult::I32(values) => floats!(values, 1),
        DecodingResult::I64(values) => floats!(values, 1),
    };
    for value in &mut values {
        let is_hole =
            Some(*value) == hole || USUAL_HOLES.contains(value) || *value == i32::MIN as f32;
        *value = if is_hole { f32::NAN } else { *value / one };
    }
    Samples::F32(values)
}
