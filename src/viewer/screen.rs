//! Draws the window's frames. Each mode is drawn into a separate target and timed, and the targets
//! are then composited with the panel.

use std::sync::Arc;

use ash::vk;
use winit::window::Window;

use super::graph::{Graph, Timing};
use super::state::State;
use super::worker::Built;
use crate::error::Result;
use crate::gpu::{
    Clock, Commands, Device, DeviceOptions, Image, ImageDescription, Overlay, PresentMode, Queries,
    Recorder, Swapchain, WindowSurface,
};
use crate::render::compose::{Composer, Composition};
use crate::render::{Output, Pass, Picture, Target};
use crate::scene::Size;

/// The queries of one frame in flight. They are read just before they are reused, by which time
/// that frame has finished, so reading never stalls.
struct FrameQueries {
    /// A start and an end for each of A and B. `None` if the device has no timestamps.
    timestamps: Option<Arc<Queries>>,
    /// Pipeline statistics for each of A and B, if the device has them.
    invocations: [Option<Arc<Queries>>; 2],
    /// How many passes that frame timed.
    timed_passes: usize,
}

impl FrameQueries {
    fn new(device: &Arc<Device>) -> Result<Self> {
        let timestamps = match Clock::of(device) {
            Ok(_) => Some(Queries::timestamps(device, 4)?),
            Err(_) => None,
        };
        let invocations = [Queries::invocations(device)?, Queries::invocations(device)?];
        Ok(Self { timestamps, invocations, timed_passes: 0 })
    }

    /// Records the pass of A or B inside its queries.
    fn record(&self, recorder: &mut Recorder, side: usize, pass: &Pass, target: &Target) {
        let record_timed = |recorder: &mut Recorder| match &self.timestamps {
            Some(timestamps) => pass.record_timed(recorder, target, timestamps, side as u32),
            None => pass.record(recorder, target),
        };
        match &self.invocations[side] {
            Some(invocations) => recorder.counted(invocations, record_timed),
            None => record_timed(recorder),
        }
    }
}

/// What egui has to draw.
pub struct PanelShapes {
    pub shapes: Vec<egui::ClippedPrimitive>,
    pub pixels_per_point: f32,
}

pub struct Screen {
    pub overlay: Overlay,
    swapchain: Swapchain,
    composer: Composer,
    built: Option<Built>,
    targets: Vec<Target>,
    queries: Vec<FrameQueries>,
    pub graph: Graph,
    pub device: Arc<Device>,
}

impl Screen {
    pub fn new(window: &Arc<Window>, options: &DeviceOptions, mode: PresentMode) -> Result<Self> {
        let (surface, device) = WindowSurface::open(window, options)?;
        let swapchain = Swapchain::new(&device, surface, mode)?;
        let queries = (0..Swapchain::FRAMES_IN_FLIGHT).map(|_| FrameQueries::new(&device));
        Ok(Self {
            overlay: Overlay::new(&device, &swapchain)?,
            composer: Composer::new(&device)?,
            queries: queries.collect::<Result<_>>()?,
            swapchain,
            built: None,
            targets: Vec::new(),
            graph: Graph::default(),
            device,
        })
    }

    pub fn built(&self) -> Option<&Built> {
        self.built.as_ref()
    }

    /// Replaces the passes, and discards the times of the old ones.
    pub fn set_passes(&mut self, built: Built) {
        self.built = Some(built);
        self.graph = Graph::default();
        for queries in &mut self.queries {
            queries.timed_passes = 0;
        }
    }

    /// Returns whether a frame was presented. It updates the resolution in `state`.
    pub fn draw(&mut self, window: Size, state: &mut State, panel: &PanelShapes) -> Result<bool> {
        let Some((size, frame)) = self.swapchain.prepare(window)? else { return Ok(false) };
        state.settings.size = size;
        self.read_queries(frame, size)?;
        self.fit_targets(size)?;
        let Self { swapchain, composer, overlay, built, targets, queries, .. } = self;
        swapchain.present(|recorder, image| {
            let composition =
                record_passes(recorder, built.as_ref(), targets, state, Some(&mut queries[frame]));
            composer.record(recorder, targets, composition, image, |drawing| {
                overlay.draw(drawing, size, panel.pixels_per_point, &panel.shapes)
            })
        })
    }

    /// The current image without the panel.
    pub fn screenshot(&mut self, state: &State) -> Result<Picture<u8>> {
        let size = state.settings.size;
        self.fit_targets(size)?;
        let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::TRANSFER_SRC;
        let description = ImageDescription::plain(Output::Display.format(), size, usage);
        let image = Image::new(&self.device, "screenshot", description)?;
        let mut commands = Commands::new(&self.device)?;
        commands.run(|recorder| {
            let composition =
                record_passes(recorder, self.built.as_ref(), &self.targets, state, None);
            self.composer.record(recorder, &self.targets, composition, &image, |_| Ok(()))
        })?;
        Ok(Picture { size, channels: commands.download(&image)? })
    }

    /// Adds the times of a finished frame in flight to the graph.
    fn read_queries(&mut self, frame: usize, size: Size) -> Result<()> {
        let queries = &mut self.queries[frame];
        let timed_passes = std::mem::take(&mut queries.timed_passes);
        let Some(timestamps) = &queries.timestamps else { return Ok(()) };
        let Ok(clock) = Clock::of(&self.device) else { return Ok(()) };
        for side in 0..timed_passes {
            let ticks = timestamps.read_pair(side as u32)?;
            let pixels = match &queries.invocations[side] {
                Some(invocations) => invocations.read_invocations()?.fragment,
                None => size.area() as u64,
            };
            if let Some(ns) = clock.elapsed_ns(ticks[0], ticks[1]) {
                self.graph.add(side, Timing { ns, pixels });
            }
        }
        Ok(())
    }

    /// Gives each pass a target of this size, reusing the existing targets where they fit.
    fn fit_targets(&mut self, size: Size) -> Result<()> {
        let Some(Built { key, passes, .. }) = &self.built else { return Ok(()) };
        let mut old_targets = std::mem::take(&mut self.targets).into_iter();
        for pass in passes {
            // A target that does not fit is freed before its replacement is allocated.
            let reusable = old_targets.next().filter(|old| old.fits(pass, size, key.output));
            let target = match reusable {
                Some(target) => target,
                None => Target::new(pass, size, key.output)?,
            };
            self.targets.push(target);
        }
        Ok(())
    }
}

/// Both modes are drawn in full, even where the divider hides them, so that their times are
/// comparable.
fn record_passes(
    recorder: &mut Recorder,
    built: Option<&Built>,
    targets: &[Target],
    state: &State,
    queries: Option<&mut FrameQueries>,
) -> Composition {
    let split =
        Composition::Split { divider_pixels: state.divider * state.settings.size.width as f32 };
    let Some(Built { key, passes, .. }) = built else { return split };
    // Until new passes arrive, each light must keep the kind that these passes were built for.
    let mut settings = state.settings.clone();
    for (light, &kind) in settings.lights.iter_mut().zip(&key.light_kinds) {
        light.kind = kind;
    }

    // The heat map's passes are not timed.
    let queries =
        queries.filter(|queries| queries.timestamps.is_some() && key.output == Output::Display);
    for (side, (pass, target)) in passes.iter().zip(targets).enumerate() {
        pass.set_view(recorder, &settings);
        match &queries {
            Some(queries) => queries.record(recorder, side, pass, target),
            None => pass.record(recorder, target),
        }
    }
    if let Some(queries) = queries {
        queries.timed_passes = passes.len();
    }
    if key.output == Output::Values {
        Composition::HeatMap { white_degrees: state.white_degrees }
    } else {
        split
    }
}
