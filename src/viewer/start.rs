//! What the command line hands to the window.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::SystemTime;

use crate::gpu::{DeviceOptions, PresentMode};
use crate::load::Request;
use crate::mode::Mode;
use crate::render::CustomShaders;
use crate::scene::{Scene, Settings};

/// What the window opens with.
pub struct Start {
    pub request: Request,
    pub scene: Scene,
    /// One, or two for the split view.
    pub modes: Vec<Mode>,
    pub settings: Settings,
    pub custom: Arc<CustomShaders>,
    /// The files that the scene was read from. They are watched for changes.
    pub scene_files: Vec<PathBuf>,
    /// The files that the custom shaders were read from. They are watched too.
    pub shader_files: Vec<PathBuf>,
    /// When reading those files began.
    pub read_from: SystemTime,
    pub device: DeviceOptions,
    pub present_mode: PresentMode,
    /// Quit after this many frames.
    pub frames: Option<u64>,
    pub show_panel: bool,
}
