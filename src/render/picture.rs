//! A rendered picture, and its files.

use std::io::Cursor;
use std::path::Path;

use image::{ExtendedColorType, ImageEncoder};

use crate::error::{Error, InFile, Result};
use crate::files;
use crate::scene::Size;

/// RGBA pixels in rows, the top row first. Alpha is coverage.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Picture<T> {
    /// Its size.
    pub size: Size,
    /// Four for each pixel.
    pub channels: Vec<T>,
}

impl<T> Picture<T> {
    /// The pixels, row by row.
    pub fn pixels(&self) -> &[[T; 4]] {
        self.channels.as_chunks().0
    }

    /// Both fields are public, so they may have been changed apart.
    fn check(&self) -> Result<()> {
        let size = self.size.check_output().map_err(Error::Usage)?;
        if self.channels.len() != 4 * size.area() {
            return Err(Error::Usage(format!(
                "a picture of {size} cannot have {} channels",
                self.channels.len()
            )));
        }
        Ok(())
    }
}

impl Picture<u8> {
    /// Writes an opaque sRGB PNG, whole or not at all.
    pub fn save_png(&self, path: &Path) -> Result<()> {
        files::write(path, &self.png()?)
    }

    pub(crate) fn png(&self) -> Result<Vec<u8>> {
        self.check()?;
        png(self.size, &self.rgb(), ExtendedColorType::Rgb8)
    }

    pub(crate) fn rgb(&self) -> Vec<u8> {
        self.pixels().iter().flat_map(|&[r, g, b, _]| [r, g, b]).collect()
    }

    /// Covered pixels; a partly covered one counts for its share.
    pub(crate) fn coverage(&self) -> u64 {
        (self.pixels().iter().map(|pixel| u64::from(pixel[3])).sum::<u64>() + 127) / 255
    }
}

impl Picture<f32> {
    /// Writes an RGBA EXR of 32-bit floats, whole or not at all.
    pub fn save_exr(&self, path: &Path) -> Result<()> {
        use exr::prelude::{Image, SpecificChannels, Vec2, WritableImage};
        self.check()?;
        let (width, height) = (self.size.width as usize, self.size.height as usize);
        let channels = SpecificChannels::rgba(|Vec2(x, y)| {
            <(f32, f32, f32, f32)>::from(self.pixels()[y * width + x])
        });
        let mut bytes = Cursor::new(Vec::new());
        Image::from_channels((width, height), channels)
            .write()
            .non_parallel()
            .to_buffered(&mut bytes)
            .in_file(path)?;
        files::write(path, bytes.get_ref())
    }
}

/// 16-bit samples are in the machine's byte order.
pub(crate) fn png(size: Size, samples: &[u8], color: ExtendedColorType) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let done = image::codecs::png::PngEncoder::new(&mut bytes).write_image(
        samples,
        size.width,
        size.height,
        color,
    );
    done.map(|()| bytes).map_err(|cause| Error::Failed(format!("a PNG could not be made: {cause}")))
}
