//! `relievo render` and `relievo view`.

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
use crate::truth::{self, Laying, TrueSurface};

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
        TrueSurface::new(scene, &settings.surface, Laying::of(mode)).values(mode, settings);
    values.ok_or_else(|| Error::Usage("--truth can --show only lit, normal, uv or texel".into()))
}

#[cfg(feature = "viewer")]
#[derive(Args)]
pub struct View {
    /// Quit after this many frames
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    frames: Option<u64>,
    /// When a finished frame is shown
    #[arg(long, value_name = "NAME", default_value = "fifo", value_parser = super::values::choice::<crate::gpu::PresentMode>())]
    present_mode: crate::gpu::PresentMode,
    /// Start with the panel hidden; H shows it
    #[arg(long)]
    no_panel: bool,
    #[command(flatten)]
    modes: ModeFlags,
    #[command(flatten)]
    scene: SceneFlags,
}

#[cfg(feature = "viewer")]
impl View {
    pub fn run(self, device: &DeviceOptions) -> Result<()> {
        let read_from = std::time::SystemTime::now();
        let (loaded, scene_files) = files::noting(|| self.scene.load());
        let (scene, settings) = loaded?;
        let (modes, shader_files) = files::noting(|| self.modes.chosen(&scene));
        let mut modes = modes?;
        // The window's lists reach the rest of the user's files and values.
        if modes.list.iter().all(|mode| mode.has_custom_code()) && !self.modes.has_list() {
            modes.list.truncate(2);
        }
        // A built-in that is named beside a user's file is there to be compared with it.
        if let [only] = modes.list[..] {
            let own = self.modes.with_own_files(only);
            modes.list.extend((own != only && scene.check_mode(&own).is_ok()).then_some(own));
        }
        let Modes { list, custom } = modes.at_most(2)?;
        crate::viewer::run(crate::viewer::Start {
            modes: list,
            custom,
            request: self.scene.request(),
            scene,
            settings,
            scene_files,
            shader_files,
            read_from,
            device: device.clone(),
            present_mode: self.present_mode,
            frames: self.frames,
            show_panel: !self.no_panel,
        })
    }
}
