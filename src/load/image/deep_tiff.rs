//! Single-channel TIFFs from sculpting tools and elevation services, whose sample types the `image`
//! crate rejects.

use std::io::Cursor;

use tiff::ColorType;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

use super::{Raster, Samples};
use crate::limits;
use crate::scene::Size;

/// The no-data values that elevation files use, often without declaring them.
const USUAL_NO_DATA: [f32; 6] =
    [-9999.0, -32767.0, -32768.0, -99999.0, -999_999.0, i32::MIN as f32];
/// If all 32-bit integers are below this, they are elevations and not normalised values.
const MAX_ELEVATION: u32 = 1 << 24;

/// Returns `None` if the file is not of this kind. A texel with no data becomes NaN.
pub fn decode(bytes: &[u8]) -> Option<Result<Raster, String>> {
    let mut decoder_limits = Limits::default();
    decoder_limits.decoding_buffer_size = 8 * (limits::IMAGE_SIDE as usize).pow(2);
    let mut decoder = Decoder::new(Cursor::new(bytes)).ok()?.with_limits(decoder_limits);
    let no_data_tag = decoder.get_tag_ascii_string(Tag::GdalNodata).ok();
    let no_data = no_data_tag.and_then(|text| Some(text.trim().parse::<f64>().ok()? as f32));
    match decoder.colortype().ok()? {
        ColorType::Gray(16 | 32 | 64) => {}
        ColorType::Gray(8) if no_data.is_some() => {}
        _ => return None,
    }
    let (width, height) = decoder.dimensions().ok()?;
    let mut read = || {
        limits::check_image(width, height)?;
        let image = decoder.read_image();
        let image = image.map_err(|cause| format!("the TIFF image cannot be read: {cause}"))?;
        Raster::from_samples(Size::new(width, height), 1, samples(image, no_data))
    };
    Some(read())
}

fn samples(image: DecodingResult, no_data: Option<f32>) -> Samples {
    macro_rules! floats {
        ($values:expr, $full_scale:expr) => {
            ($values.into_iter().map(|value| value as f32).collect(), $full_scale as f32)
        };
    }
    // `full_scale` is the stored value that stands for 1.
    let (mut values, full_scale): (Vec<f32>, f32) = match image {
        DecodingResult::U16(values) if no_data.is_none() => return Samples::U16(values),
        DecodingResult::F32(values) => (values, 1.0),
        DecodingResult::F16(values) => (values.into_iter().map(f32::from).collect(), 1.0),
        DecodingResult::F64(values) => floats!(values, 1),
        DecodingResult::U8(values) => floats!(values, u8::MAX),
        // A file that declares a no-data value holds elevations in metres.
        DecodingResult::U16(values) => floats!(values, 1),
        DecodingResult::U32(values) => {
            let is_elevation =
                |&value: &u32| value < MAX_ELEVATION || Some(value as f32) == no_data;
            let full_scale = if values.iter().all(is_elevation) { 1 } else { u32::MAX };
            floats!(values, full_scale)
        }
        DecodingResult::U64(values) => floats!(values, 1),
        DecodingResult::I8(values) => floats!(values, 1),
        DecodingResult::I16(values) => floats!(values, 1),
        DecodingResult::I32(values) => floats!(values, 1),
        DecodingResult::I64(values) => floats!(values, 1),
    };
    for value in &mut values {
        let is_missing = Some(*value) == no_data || USUAL_NO_DATA.contains(value);
        *value = if is_missing { f32::NAN } else { *value / full_scale };
    }
    Samples::F32(values)
}
