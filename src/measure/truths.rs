//! What each mode is held against. Each truth is made once, however many modes share it.

use std::collections::HashMap;
use std::sync::Arc;

use super::flip::Perceived;
use crate::mode::{Blend, Frame, Mode, Normals, Projection, Show, UvWarp};
use crate::render::Picture;
use crate::scene::{Scene, Settings, Surface};
use crate::truth::{self, Shown, TrueSurface, UvMapping};

/// The lit truth, as `render --truth` writes it and as FLIP takes it.
pub struct LitTruth {
    pub picture: Picture<u8>,
    pub perceived: Perceived,
}

/// The ray tracer's surfaces. They do not depend on the view, so all views share them.
pub struct Surfaces {
    scene: Arc<Scene>,
    parameters: Surface,
    displaced: HashMap<UvMapping, Arc<TrueSurface>>,
}

/// The ground truth in one view.
pub struct Truths {
    pub surfaces: Surfaces,
    settings: Settings,
    centres: HashMap<Mode, Vec<Option<Shown>>>,
    pictures: HashMap<Mode, LitTruth>,
}

/// The choices of a mode that change the surface or its normals, and no others.
fn surface_of(mode: &Mode) -> Mode {
    let blend = if mode.blend == Blend::None { Blend::None } else { Blend::Slope };
    let projection =
        if mode.projection == Projection::Uv { Projection::Uv } else { Projection::Triplanar };
    let Mode { uv_warp, hex_tiling, decal, object_normals, .. } = *mode;
    Mode { uv_warp, blend, projection, hex_tiling, decal, object_normals, ..Mode::default() }
}

/// Modes are ranked by error only within a group that has the same true picture. It is empty for
/// the plain group.
pub fn group(mode: &Mode) -> String {
    let shared = Mode {
        blend: Blend::None,
        projection: Projection::Uv,
        shading: mode.shading,
        ..surface_of(mode)
    };
    let detail = (mode.blend != Blend::None).then(|| "a detail map".to_owned());
    let projected = (mode.projection != Projection::Uv).then(|| "a projection".to_owned());
    detail
        .into_iter()
        .chain(projected)
        .chain(shared.unusual_choices())
        .collect::<Vec<_>>()
        .join(", ")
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

pub fn describe(scene: &Scene, modes: &[Mode]) -> String {
    let own = match (scene.has_height(), has_normal_map(scene)) {
        (true, false) => "the displaced surface, ray traced, with its exact normal",
        (true, true) => {
            "the displaced surface, ray traced, with MikkTSpace on the uncompressed normal map"
        }
        (false, true) => "MikkTSpace on the uncompressed normal map",
        (false, false) => "the vertex normal, since the scene has no normal or height map",
    };
    let mut parts = Vec::new();
    if !modes.iter().all(Mode::blends_several_uvs) {
        let has_warp =
            has_normal_map(scene) && modes.iter().any(|mode| mode.uv_warp != UvWarp::None);
        let warp = " (derivative-full under a UV warp, which MikkTSpace cannot follow)";
        parts.push(own.to_owned() + if has_warp { warp } else { "" });
    }
    if modes.iter().any(|mode| mode.projection != Projection::Uv) {
        parts.push(
            "for a projection, the mesh with three planes' gradients from the uncompressed maps"
                .into(),
        );
    }
    if modes.iter().any(|mode| mode.hex_tiling) {
        parts.push("for hex-tiling, the mesh with the same tiles of the uncompressed maps".into());
    }
    if modes.iter().any(Mode::has_extra_bumps) {
        parts.push("with the gradients of a mode's decal and object-space map added".into());
    }
    parts.join("; ")
}

impl Surfaces {
    pub fn new(scene: Arc<Scene>, parameters: Surface) -> Self {
        Self { scene, parameters, displaced: HashMap::new() }
    }

    pub fn displaced(&mut self, mapping: UvMapping) -> Arc<TrueSurface> {
        let build = || Arc::new(TrueSurface::new(&self.scene, &self.parameters, mapping));
        self.displaced.entry(mapping).or_insert_with(build).clone()
    }

    /// The mesh itself.
    pub fn undisplaced(&mut self, mapping: UvMapping) -> Arc<TrueSurface> {
        if self.scene.has_height() {
            Arc::new(TrueSurface::undisplaced(&self.scene, &self.parameters))
        } else {
            self.displaced(mapping)
        }
    }
}

impl Truths {
    pub fn new(scene: Arc<Scene>, settings: Settings) -> Self {
        Self {
            surfaces: Surfaces::new(scene, settings.surface),
            settings,
            centres: HashMap::new(),
            pictures: HashMap::new(),
        }
    }

    /// What the displaced surface shows at each pixel's centre.
    pub fn centres(&mut self, mode: &Mode) -> &[Option<Shown>] {
        let mode = Mode { anisotropy: mode.anisotropy, ..surface_of(mode) };
        self.centres.entry(mode).or_insert_with(|| {
            self.surfaces.displaced(UvMapping::of(&mode)).centres(&mode, &self.settings)
        })
    }

    pub fn lit(&mut self, mode: &Mode) -> &LitTruth {
        let mode = Mode { shading: mode.shading, ..surface_of(mode) };
        self.pictures.entry(mode).or_insert_with(|| {
            let light = self.surfaces.displaced(UvMapping::of(&mode)).lit(&mode, &self.settings);
            let picture = truth::displayed(&light, Show::Lit);
            LitTruth { perceived: Perceived::new(&picture), picture }
        })
    }
}

/// The settings under which errors are measured. A wobble moves the image and not the surface, so it is off.
pub fn settings_for_errors(settings: &Settings) -> Settings {
    let surface = Surface { uv_wobble: 0.0, ..settings.surface };
    Settings { show: Show::Lit, vectors: false, surface, ..settings.clone() }
}
