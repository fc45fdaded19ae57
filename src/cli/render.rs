//! `relievo render`.

use std::io::IsTerminal;
use std::path::PathBuf;

use clap::Args;

use super::mode_flags::ModeFlags;
use super::scene_flags::SceneFlags;
use super::{console, output};
use crate::error::{Error, Result};
use crate::files;
use crate::gpu::DeviceOptions;
use crate::mode::Mode;
use crate::render::{Picture, Renderer};
use crate::scene::{Scene, Settings};
use crate::truth::{self, GroundTruth, UvMapping};

#[derive(Args)]
pub struct Render {
    /// A .png (sRGB) or an .exr (linear floats, with coverage in alpha). Use - for a PNG on
    /// standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Render the ground truth that `bench --error` compares with: the displaced surface, ray
    /// traced on the CPU
    #[arg(long)]
    truth: bool,
    #[command(flatten)]
    modes: ModeFlags,
    #[command(flatten)]
    scene: SceneFlags,
}

#[derive(Clone, Copy)]
enum ImageFormat {
    Png,
    Exr,
}

impl Render {
    pub fn run(self, device: &DeviceOptions) -> Result<()> {
        let format = self.image_format()?;
        let (scene, settings, modes) = output::protect_inputs(&[&self.output], || {
            let (scene, settings) = self.scene.load()?;
            let modes = self.modes.only(&scene)?;
            Ok((scene, settings, modes))
        })?;
        let mode = modes.list[0];

        if self.truth {
            let values = ground_truth(&scene, &mode, &settings)?;
            return match format {
                ImageFormat::Png => self.write_png(&truth::displayed(&values, settings.show)),
                ImageFormat::Exr => values.save_exr(&self.output),
            };
        }

        let mut renderer = Renderer::new(&super::open(device)?, scene)?;
        renderer.set_shaders(modes.custom)?;
        match format {
            ImageFormat::Png => self.write_png(&renderer.picture(&mode, &settings)?)?,
            ImageFormat::Exr => renderer.values(&mode, &settings)?.save_exr(&self.output)?,
        }
        console::warn(&renderer.take_notices());
        Ok(())
    }

    fn image_format(&self) -> Result<ImageFormat> {
        if output::is_stdout(&self.output) {
            if std::io::stdout().is_terminal() {
                return Err(Error::Usage(
                    "-o - writes a PNG to standard output, which is a terminal".into(),
                ));
            }
            return Ok(ImageFormat::Png);
        }
        match files::extension(&self.output).as_str() {
            "png" => Ok(ImageFormat::Png),
            "exr" => Ok(ImageFormat::Exr),
            _ => Err(Error::Usage(format!(
                "{}: the output must be .png or .exr",
                self.output.display()
            ))),
        }
    }

    fn write_png(&self, image: &Picture<u8>) -> Result<()> {
        output::write(&self.output, &image.png()?)
    }
}

fn ground_truth(scene: &Scene, mode: &Mode, settings: &Settings) -> Result<Picture<f32>> {
    scene.check_layers(mode)?;
    if settings.surface.uv_wobble != 0.0 {
        console::say("warning", "the ground truth ignores --uv-wobble");
    }
    if settings.vectors {
        console::say("warning", "the ground truth ignores --vectors");
    }
    let surface = GroundTruth::new(scene, &settings.surface, UvMapping::of(mode));
    let values = surface.values(mode, settings);
    values.ok_or_else(|| Error::Usage("--truth can --show only lit, normal, uv or texel".into()))
}
