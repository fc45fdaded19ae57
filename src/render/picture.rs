//! A rendered image, and writing it as a PNG or an EXR.

use std::io::Cursor;
use std::path::Path;

use image::{ExtendedColorType, ImageEncoder};

use crate::error::{Error, InFile, Result};
use crate::files;
use crate::scene::Size;

/// A rendered image: RGBA pixels in rows, with the top row first. Alpha is coverage.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Picture<T> {
    /// The width and height, in pixels.
    pub size: Size,
    /// The red, green, blue and alpha of each pixel, interleaved.
    pub channels: Vec<T>,
}

impl<T> Picture<T> {
    /// The RGBA pixels, row by row from the top.
    pub fn pixels(&self) -> &[[T; 4]] {
        self.channels.as_chunks().0
    }

    /// Both fields are public, so a caller may have made them disagree.
    fn check(&self) -> Result<()> {
        let size = self.size.check_output().map_err(Error::Usage)?;
        if self.channels.len() != 4 * size.area() {
            return Err(Error::Usage(format!(
                "an image of {size} cannot have {} channel values",
                self.channels.len()
            )));
        }
        Ok(())
    }
}

impl Picture<u8> {
    /// Writes the image as an opaque sRGB PNG. A failure leaves no partial file.
    ///
    /// # Errors
    ///
    /// Fails if the file cannot be written, or if `size` is invalid or does not match `channels`.
    ///
    /// # Examples
    ///
    /// ```no_run
    /// # use relievo::render::{Gpu, Renderer};
    /// # use relievo::scene::{Settings, Size};
    /// # let scene = relievo::load::scene(&relievo::load::Request::new("torus"))?;
    /// # let mode = scene.default_mode();
    /// # let settings = Settings::new(&scene, Size::new(1280, 720));
    /// # let mut renderer = Renderer::new(&Gpu::open(None)?, scene)?;
    /// renderer.picture(&mode, &settings)?.save_png("torus.png".as_ref())?;
    /// # Ok::<(), relievo::Error>(())
    /// ```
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

    /// The number of covered pixels. A partly covered pixel counts as a fraction.
    pub(crate) fn coverage(&self) -> u64 {
        let alpha_sum: u64 = self.pixels().iter().map(|pixel| u64::from(pixel[3])).sum();
        (alpha_sum + 127) / 255
    }
}

impl Picture<f32> {
    /// Writes the image as an RGBA EXR of 32-bit floats. A failure leaves no partial file.
    ///
    /// # Errors
    ///
    /// Fails if the file cannot be written, or if `size` is invalid or does not match `channels`.
    ///
    /// # Examples
    ///
    /// ```no_run
    /// # use relievo::render::{Gpu, Renderer};
    /// # use relievo::scene::{Settings, Size};
    /// # let scene = relievo::load::scene(&relievo::load::Request::new("torus"))?;
    /// # let mode = scene.default_mode();
    /// # let settings = Settings::new(&scene, Size::new(1280, 720));
    /// # let mut renderer = Renderer::new(&Gpu::open(None)?, scene)?;
    /// renderer.values(&mode, &settings)?.save_exr("torus.exr".as_ref())?;
    /// # Ok::<(), relievo::Error>(())
    /// ```
    pub fn save_exr(&self, path: &Path) -> Result<()> {
        use exr::prelude::{Image, SpecificChannels, Vec2, WritableImage};
        self.check()?;
        let width = self.size.width as usize;
        let height = self.size.height as usize;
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

/// Encodes a PNG. 16-bit samples are in the machine's byte order.
pub(crate) fn png(size: Size, samples: &[u8], color: ExtendedColorType) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    image::codecs::png::PngEncoder::new(&mut bytes)
        .write_image(samples, size.width, size.height, color)
        .map_err(|cause| Error::Failed(format!("a PNG could not be encoded: {cause}")))?;
    Ok(bytes)
}
