//! What each mode is held against. Each truth is made once, however many modes share it.

use std::collections::HashMap;
use std::sync::Arc;

use super::flip::Perceived;
use crate::mode::{Blend, Frame, Mode, Normals, Show, UvWarp};
use crate::render::Picture;
use crate::scene::{Scene, Settings};
use crate::truth::{self, Shown, TrueSurface};

/// The lit truth, as `render --truth` writes it and as FLIP takes it.
pub struct LitTruth {
    pub picture: Picture<u8>,
    pub perceived: Perceived,
}

pub struct Truths {
    scene: Arc<Scene>,
    settings: Settings,
    surfaces: HashMap<UvWarp, TrueSurface>,
    centres: HashMap<Mode, Vec<Option<Shown>>>,
    pictures: HashMap<Mode, LitTruth>,
}

/// The choices of a mode that change the surface or its normals, and no others.
fn surface_of(mode: &Mode) -> Mode {
    let blend = if mode.blend == Blend::None { Blend::None } else { Blend::Slope };
    Mode { uv_warp: mode.uv_warp, blend, ..Mode::default() }
}

/// Modes are ranked by error only within a group that has the same true picture. It is empty for
/// the plain group.
pub fn group(mode: &Mode) -> String {
    let shared = Mode { uv_warp: mode.uv_warp, shading: mode.shading, ..Mode::default() };
    let detail = (mode.blend != Blend::None).then(|| "a detail map".to_owned());
    detail.into_iter().chain(shared.unusual_choices()).collect::<Vec<_>>().join(", ")
}

fn has_normal_map(scene: &Scene) -> bool {
    scene.materials.iter().any(|material| material.normal.is_some())
}

/// The mode that reads the normal map as its baker meant. With no height map the mesh is the
/// surface, so this mode is the truth for normals and coordinates.
pub fn plain_mode(mode: &Mode) -> Mode {
    let frame =
        if mode.uv_warp == UvWarp::None { Frame::Mikktspace } else { Frame::DerivativeFull };
    Mode { frame, normals: Normals::Rgb8, ..surface_of(mode) }
}

pub fn describe(scene: &Scene, has_warp: bool) -> String {
    let mut text = String::from(match (scene.has_height(), has_normal_map(scene)) {
        (true, false) => "the displaced surface, ray traced, with its exact normal",
        (true, true) => {
            "the displaced surface, ray traced, with MikkTSpace on the uncompressed normal map"
        }
        (false, true) => "MikkTSpace on the uncompressed normal map",
        (false, false) => "the vertex normal, since the scene has no normal or height map",
    });
    if has_normal_map(scene) && has_warp {
        text += " (derivative-full under a UV warp, which MikkTSpace cannot follow)";
    }
    text
}

impl Truths {
    pub fn new(scene: Arc<Scene>, settings: Settings) -> Self {
        Self {
            scene,
            settings,
            surfaces: HashMap::new(),
            centres: HashMap::new(),
            pictures: HashMap::new(),
        }
    }

    /// What the displaced surface shows at each pixel's centre.
    pub fn centres(&mut self, mode: &Mode) -> &[Option<Shown>] {
        let Self { scene, settings, surfaces, .. } = self;
        let mode = Mode { anisotropy: mode.anisotropy, ..surface_of(mode) };
        self.centres
            .entry(mode)
            .or_insert_with(|| surface(surfaces, scene, settings, &mode).centres(&mode, settings))
    }

    pub fn lit(&mut self, mode: &Mode) -> &LitTruth {
        let Self { scene, settings, surfaces, .. } = self;
        let mode = Mode { shading: mode.shading, ..surface_of(mode) };
        self.pictures.entry(mode).or_insert_with(|| {
            let picture = truth::displayed(
                &surface(surfaces, scene, settings, &mode).lit(&mode, settings),
                Show::Lit,
            );
            LitTruth { perceived: Perceived::new(&picture), picture }
        })
    }
}

fn surface<'a>(
    known: &'a mut HashMap<UvWarp, TrueSurface>,
    scene: &Scene,
    settings: &Settings,
    mode: &Mode,
) -> &'a TrueSurface {
    known
        .entry(mode.uv_warp)
        .or_insert_with(|| TrueSurface::new(scene, &settings.surface, mode.uv_warp))
}
