//! `relievo view`.

use clap::Args;

use super::mode_flags::{ModeFlags, Modes};
use super::scene_flags::SceneFlags;
use super::values::choice;
use crate::error::Result;
use crate::files;
use crate::gpu::{DeviceOptions, PresentMode};

#[derive(Args)]
pub struct View {
    /// Quit after this many frames
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    frames: Option<u64>,
    /// When a finished frame is shown
    #[arg(long, value_name = "NAME", default_value = "fifo", value_parser = choice::<PresentMode>())]
    present_mode: PresentMode,
    /// Start with the panel hidden; H shows it
    #[arg(long)]
    no_panel: bool,
    #[command(flatten)]
    modes: ModeFlags,
    #[command(flatten)]
    scene: SceneFlags,
}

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
