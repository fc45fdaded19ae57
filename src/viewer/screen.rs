//! The window's frames: each mode into a target of its own, timed, then composed with the panel.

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
use crate::render::{Output, Picture, Target};
use crate::scene::Size;

/// The queries of one frame in flight. They are read when its turn comes again, by which time it
/// has finished, so reading never stalls.
struct Probes {
    stamps: Option<Arc<Queries>>,
    counts: [Option<Arc<Queries>>; 2],
    /// How many passes that frame timed.
    written: usize,
}

/// What egui has to draw.
pub struct Shapes {
    pub shapes: Vec<egui::ClippedPrimitive>,
    pub pixels_per_point: f32,
}

pub struct Screen {
    pub overlay: Overlay,
    swapchain: Swapchain,
    composer: Composer,
    built: Option<Built>,
    targets: Vec<Target>,
    probes: Vec<Probes>,
    pub graph: Graph,
    pub device: Arc<Device>,
}

impl Screen {
    pub fn new(window: &Arc<Window>, options: &DeviceOptions, mode: PresentMode) -> Result<Self> {
        let (surface, device) = WindowSurface::open(window, options)?;
        let (swapchain, clock) = (Swapchain::new(&device, surface, mode)?, Clock::of(&device).ok());
        let probes = |_| {
            let stamps = clock.map(|_| Queries::timestamps(&device, 4)).transpose()?;
            Ok(Probes {
                stamps,
                counts: [Queries::invocations(&device)?, Queries::invocations(&device)?],
                written: 0,
            })
        };
        Ok(Self {
            overlay: Overlay::new(&device, &swapchain)?,
            composer: Composer::new(&device)?,
            probes: (0..Swapchain::FRAMES_IN_FLIGHT).map(probes).collect::<Result<_>>()?,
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

    /// Times of the passes before say nothing of these.
    pub fn set_passes(&mut self, built: Built) {
        self.built = Some(built);
        self.graph = Graph::default();
        self.probes.iter_mut().for_each(|probes| probes.written = 0);
    }

    /// Returns whether a frame was presented. It sets the picture's size in `state`.
    pub fn draw(&mut self, window: Size, state: &mut State, panel: &Shapes) -> Result<bool> {
        let Some((size, frame)) = self.swapchain.prepare(window)? else { return Ok(false) };
        state.settings.size = size;
        self.read_probes(frame, size)?;
        self.fit_targets(size)?;
        let Self { swapchain, composer, overlay, built, targets, probes, .. } = self;
        swapchain.present(|recorder, image| {
            let composition =
                record_passes(recorder, built.as_ref(), targets, state, Some(&mut probes[frame]));
            composer.record(recorder, targets, composition, image, |drawing| {
                overlay.draw(drawing, size, panel.pixels_per_point, &panel.shapes)
            })
        })
    }

    /// The picture without the panel.
    pub fn screenshot(&mut self, state: &State) -> Result<Picture<u8>> {
        let size = state.settings.size;
        self.fit_targets(size)?;
        let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::TRANSFER_SRC;
        let image = Image::new(
            &self.device,
            ImageDescription::plain(Output::Display.format(), size, usage),
        )?;
        let mut commands = Commands::new(&self.device)?;
        commands.run(|recorder| {
            let composition =
                record_passes(recorder, self.built.as_ref(), &self.targets, state, None);
            self.composer.record(recorder, &self.targets, composition, &image, |_| Ok(()))
        })?;
        Ok(Picture { size, channels: commands.download(&image)? })
    }

    fn read_probes(&mut self, frame: usize, size: Size) -> Result<()> {
        let probes = &mut self.probes[frame];
        let (Some(stamps), Some(clock), written @ 1..) =
            (&probes.stamps, Clock::of(&self.device).ok(), std::mem::take(&mut probes.written))
        else {
            return Ok(());
        };
        for side in 0..written {
            let pair = stamps.read_pair(side as u32)?;
            let counted =
                probes.counts[side].as_ref().map(|counts| counts.read_invocations()).transpose()?;
            if let Some(ns) = clock.elapsed_ns(pair[0], pair[1]) {
                self.graph.add(
                    side,
                    Timing {
                        ns,
                        pixels: counted.map_or(size.area() as u64, |counts| counts.fragment),
                    },
                );
            }
        }
        Ok(())
    }

    fn fit_targets(&mut self, size: Size) -> Result<()> {
        let Some(Built { key, passes, .. }) = &self.built else { return Ok(()) };
        let mut old = std::mem::take(&mut self.targets).into_iter();
        for pass in passes {
            let kept = old.next().filter(|target| target.fits(pass, size, key.output));
            self.targets.push(kept.map_or_else(|| Target::new(pass, size, key.output), Ok)?);
        }
        Ok(())
    }
}

/// Both modes fill the whole picture, whatever the divider hides, so that their times compare.
fn record_passes(
    recorder: &mut Recorder,
    built: Option<&Built>,
    targets: &[Target],
    state: &State,
    probes: Option<&mut Probes>,
) -> Composition {
    let split =
        Composition::Split { divider_pixels: state.divider * state.settings.size.width as f32 };
    let Some(Built { key, passes, .. }) = built else { return split };
    // Until new passes arrive, the lights must stay of the kinds that these were built for.
    let mut settings = state.settings.clone();
    settings.lights.iter_mut().zip(&key.light_kinds).for_each(|(light, &kind)| light.kind = kind);

    let probes = probes.filter(|probes| probes.stamps.is_some() && key.output == Output::Display);
    let stamps = probes.as_ref().and_then(|probes| probes.stamps.as_ref());
    for (side, (pass, target)) in passes.iter().zip(targets).enumerate() {
        pass.set_view(recorder, &settings);
        let timed = |recorder: &mut Recorder| match stamps {
            Some(stamps) => {
                recorder.timed(stamps, side as u32, |recorder| pass.record(recorder, target))
            }
            None => pass.record(recorder, target),
        };
        match probes.as_ref().and_then(|probes| probes.counts[side].as_ref()) {
            Some(counts) => recorder.counted(counts, timed),
            None => timed(recorder),
        }
    }
    if let Some(probes) = probes {
        probes.written = passes.len();
    }
    if key.output == Output::Values {
        Composition::HeatMap { white_degrees: state.white_degrees }
    } else {
        split
    }
}
