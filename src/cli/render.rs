//! `relievo render`.

use std::io::IsTerminal;
use std::path::PathBuf;

use clap::Args;

use super::mode_flags::{ModeFlags, Modes};
use super::scene_flags::SceneFlags;
use super::{console, output};
use crate::error::{Error, Result};
use crate::files;
use crate::gpu::DeviceOptions;
use crate::mode::Mode;
use crate::render::{Picture, Renderer};
use crate::scene::{Scene, Settings};
use crate::truth::{self, TrueSurface, UvMapping};

#[derive(Args)]
pub struct Render {
    /// A .png (sRGB), or an .exr (linear floats, with coverage in alpha); - is a PNG on standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Draw what `bench --error` holds the mode against: the displaced surface, ray traced on the CPU
    #[arg(long)]
    truth: bool,
    #[command(flatten)]
    modes: ModeFlags,
    #[command(flatten)]
    scene: SceneFlags,
}

impl Render {
    pub fn run(self, device: &DeviceOptions) -> Result<()> {
        let is_stdout = output::is_stdout(&self.output);
        if is_stdout && std::io::stdout().is_terminal() {
            return Err(Error::Usage(
                "-o - writes a PNG to standard output, which is a terminal".into(),
            ));
        }
        let extension = if is_stdout { "png".into() } else { files::extension(&self.output) };
        if extension != "png" && extension != "exr" {
            return Err(Error::Usage(format!(
                "{}: a picture is written as .png or .exr",
                self.output.display()
            )));
        }
        let ((scene, settings), Modes { list, custom }) =
            output::guarding(&[&self.output], || {
                let loaded = self.scene.load()?;
                self.modes.only(&loaded.0).map(|modes| (loaded, modes))
            })?;
        let (mode, is_png) = (list[0], extension == "png");
        if self.truth {
            let values = true_values(&scene, &mode, &settings)?;
            return match is_png {
                true => {
                    output::write(&self.output, &truth::displayed(&values, settings.show).png()?)
                }
                false => values.save_exr(&self.output),
            };
        }
        let mut renderer = Renderer::new(&super::open(device)?, scene)?;
        renderer.set_shaders(custom)?;
        if is_png {
            output::write(&self.output, &renderer.picture(&mode, &settings)?.png()?)?;
        } else {
            renderer.values(&mode, &settings)?.save_exr(&self.output)?;
        }
        console::warn(&renderer.take_notices());
        Ok(())
    }
}

fn true_values(scene: &Scene, mode: &Mode, settings: &Settings) -> Result<Picture<f32>> {
    scene.check_layers(mode)?;
    let left_out =
        [(settings.surface.uv_wobble != 0.0, "--uv-wobble"), (settings.vectors, "--vectors")];
    for (_, flag) in left_out.into_iter().filter(|(is_given, _)| *is_given) {
        console::say("warning", &format!("the truth leaves out {flag}"));
    }
    let values =
        TrueSurface::new(scene, &settings.surface, UvMapping::of(mode)).values(mode, settings);
    values.ok_or_else(|| Error::Usage("--truth can --show only lit, normal, uv or texel".into()))
}
