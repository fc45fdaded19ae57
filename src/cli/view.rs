//! `relievo view`.

use std::time::SystemTime;

use clap::Args;

use super::mode_flags::{ModeFlags, Modes};
use super::scene_flags::SceneFlags;
use super::values::choice;
use crate::error::Result;
use crate::gpu::{DeviceOptions, PresentMode};
use crate::{files, viewer};

#[derive(Args)]
pub struct View {
    /// Quit after this many frames
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    frames: Option<u64>,
    /// The swapchain's present mode
    #[arg(
        long,
        value_name = "NAME",
        default_value = "fifo",
        value_parser = choice::<PresentMode>()
    )]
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
        let read_from = SystemTime::now();
        let (loaded, scene_files) = files::record_reads(|| self.scene.load());
        let (scene, settings) = loaded?;
        let (modes, shader_files) = files::record_reads(|| self.modes.chosen(&scene));
        let mut modes = modes?;
        // Further custom files and macro values can be chosen in the window.
        if modes.list.iter().all(|mode| mode.has_custom_code()) && !self.modes.has_list() {
            modes.list.truncate(2);
        }
        // A built-in mode that is named together with a custom shader is compared with it.
        if let [builtin] = modes.list[..] {
            let custom_mode = self.modes.with_custom_shaders(builtin);
            if custom_mode != builtin && scene.check_mode(&custom_mode).is_ok() {
                modes.list.push(custom_mode);
            }
        }
        let Modes { list, custom } = modes.at_most(2)?;
        viewer::run(viewer::Start {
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
