//! PNG, JPEG, WebP, BMP, TGA and TIFF, through the `image` crate.

use std::io::Cursor;

use image::{ImageDecoder, ImageFormat, ImageReader};

use super::{Raster, Samples};
use crate::limits;
use crate::scene::Size;

pub fn decode(bytes: &[u8], has_tga_extension: bool) -> Result<Raster, String> {
    let format = match image::guess_format(bytes) {
        Ok(
            format @ (ImageFormat::Png
            | ImageFormat::Jpeg
            | ImageFormat::Tiff
            | ImageFormat::WebP
            | ImageFormat::Bmp),
        ) => format,
        // An uncompressed TGA can start with the signature of an icon file.
        _ if has_tga_extension => ImageFormat::Tga,
        Ok(other) => return Err(format!("{other:?} images are not supported; convert it to PNG")),
        Err(_) => return Err("not a PNG, JPEG, WebP, BMP, TGA, TIFF, EXR, DDS or KTX image".into()),
    };
    let damaged = |cause: image::ImageError| {
        format!("the {} image cannot be read: {cause}", format!("{format:?}").to_uppercase())
    };
    if format == ImageFormat::Jpeg && !is_complete_jpeg(bytes) {
        return Err("the JPEG image is truncated".into());
    }
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut decoder_limits = image::Limits::no_limits();
    decoder_limits.max_alloc = Some(2 * limits::FILE_BYTES);
    reader.limits(decoder_limits);
    let decoder = reader.into_decoder().map_err(damaged)?;
    let (width, height) = decoder.dimensions();
    limits::check_image(width, height)?;

    let size = Size::new(width, height);
    let color = decoder.color_type();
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

/// The decoder silently pads a truncated JPEG with grey, so this looks for the end marker after the
/// last scan. Neither marker can occur inside a scan.
fn is_complete_jpeg(bytes: &[u8]) -> bool {
    const START_OF_SCAN: u8 = 0xDA;
    const END_OF_IMAGE: u8 = 0xD9;
    let mut markers = bytes.windows(2).filter(|pair| pair[0] == 0xFF).map(|pair| pair[1]);
    markers.rfind(|marker| matches!(*marker, START_OF_SCAN | END_OF_IMAGE)) == Some(END_OF_IMAGE)
}
