//! PNG, JPEG, WebP, BMP, TGA and TIFF, through the `image` crate.

use std::io::Cursor;

use image::{ImageDecoder, ImageFormat, ImageReader};

use super::{Raster, Samples};
use crate::limits;
use crate::scene::Size;

pub fn decode(bytes: &[u8], named_tga: bool) -> Result<Raster, String> {
    let format = match image::guess_format(bytes) {
        Ok(
            format @ (ImageFormat::Png
            | ImageFormat::Jpeg
            | ImageFormat::Tiff
            | ImageFormat::WebP
            | ImageFormat::Bmp),
        ) => format,
        // An uncompressed TGA can start as an icon does.
        _ if named_tga => ImageFormat::Tga,
        Ok(other) => return Err(format!("{other:?} images are not read; convert it to PNG")),
        Err(_) => return Err("not a PNG, JPEG, WebP, BMP, TGA, TIFF, EXR, DDS or KTX image".into()),
    };
    let damaged = |cause: image::ImageError| {
        format!("the {} image cannot be read: {cause}", format!("{format:?}").to_uppercase())
    };
    if format == ImageFormat::Jpeg && !jpeg_is_whole(bytes) {
        return Err("the JPEG image is cut short".into());
    }
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut allowance = image::Limits::no_limits();
    allowance.max_alloc = Some(2 * limits::FILE_BYTES);
    reader.limits(allowance);
    let decoder = reader.into_decoder().map_err(damaged)?;
    let (width, height) = decoder.dimensions();
    limits::check_image(width, height)?;

    let (size, color) = (Size::new(width, height), decoder.color_type());
    let channels = usize::from(color.channel_count());
    let count = size.area() * channels;
    let mut samples = match usize::from(color.bytes_per_pixel()) / channels {
        1 => Samples::U8(vec![0; count]),
        2 => Samples::U16(vec![0; count]),
        _ => Samples::F32(vec![0.0; count]),
    };
    decoder.read_image(samples.bytes_mut()).map_err(damaged)?;
    Ok(Raster::new(size, channels, samples))
}

/// The decoder fills a cut-off JPEG with grey and says nothing, so look for the end mark after the
/// last scan. Neither mark can occur inside a scan.
fn jpeg_is_whole(bytes: &[u8]) -> bool {
    let marks = bytes.windows(2).rev().filter(|pair| pair[0] == 0xFF);
    marks.map(|pair| pair[1]).find(|mark| matches!(mark, 0xD9 | 0xDA)) == Some(0xD9)
}
