//! The ground truth of each mode. It is computed once, however many modes share it.

use std::collections::HashMap;
use std::sync::Arc;

use super::flip::Perceived;
use crate::mode::{Blend, Frame, Mode, Normals, Projection, Show, UvWarp};
use crate::render::Picture;
use crate::scene::{Scene, Settings, Surface};
use crate::truth::{self, GroundTruth, PixelSample, UvMapping};

/// The lit ground truth, as `render --truth` writes it and as FLIP takes it.
pub struct LitImage {
    pub image: Picture<u8>,
    pub perceived: Perceived,
}

/// The ray tracer's surfaces. They do not depend on the view, so all views share them.
pub struct Surfaces {
    scene: Arc<Scene>,
    parameters: Surface,
    displaced: HashMap<UvMapping, Arc<GroundTruth>>,
}

/// The ground truth in one view.
pub struct GroundTruthCache {
    pub surfaces: Surfaces,
    settings: Settings,
    centres: HashMap<Mode, Vec<Option<PixelSample>>>,
    lit_images: HashMap<Mode, LitImage>,
}

/// The choices of a mode that change the surface or its normals, and no others.
fn surface_of(mode: &Mode) -> Mode {
    let blend = if mode.blend == Blend::None { Blend::None } else { Blend::Slope };
    let projection =
        if mode.projection == Projection::Uv { Projection::Uv } else { Projection::Triplanar };
    let Mode { uv_warp, hex_tiling, decal, object_normals, .. } = *mode;
    Mode { uv_warp, blend, projection, hex_tiling, decal, object_normals, ..Mode::default() }
}

/// The name of a mode's group: the modes with the same ground truth image. Errors are ranked only
/// within a group. The plain group's name is empty.
pub fn group(mode: &Mode) -> String {
    let shared = Mode {
        blend: Blend::None,
        projection: Projection::Uv,
        shading: mode.shading,
        ..surface_of(mode)
    };
    let mut parts = Vec::new();
    if mode.blend != Blend::None {
        parts.push("a detail map".to_owned());
    }
    if mode.projection != Projection::Uv {
        parts.push("a projection".to_owned());
    }
    parts.extend(shared.non_default_choices());
    parts.join(", ")
}

fn has_normal_map(scene: &Scene) -> bool {
    scene.materials.iter().any(|material| material.normal.is_some())
}

/// The mode that reads the normal map as its baker meant. With no height map the mesh is the
/// surface, so this mode is the ground truth for normals and UVs.
pub fn plain_mode(mode: &Mode) -> Mode {
    let frame =
        if mode.uv_warp == UvWarp::None { Frame::Mikktspace } else { Frame::DerivativeFull };
    Mode { frame, normals: Normals::Rgb8, ..surface_of(mode) }
}

/// Says what the ground truth of these modes is, for a result file and the note under a table.
pub fn describe(scene: &Scene, modes: &[Mode]) -> String {
    let for_uv_mapping = match (scene.has_height(), has_normal_map(scene)) {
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
        parts.push(for_uv_mapping.to_owned() + if has_warp { warp } else { "" });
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

    pub fn displaced(&mut self, mapping: UvMapping) -> Arc<GroundTruth> {
        let build = || Arc::new(GroundTruth::new(&self.scene, &self.parameters, mapping));
        self.displaced.entry(mapping).or_insert_with(build).clone()
    }

    /// The mesh itself.
    pub fn undisplaced(&mut self, mapping: UvMapping) -> Arc<GroundTruth> {
        if self.scene.has_height() {
            Arc::new(GroundTruth::undisplaced(&self.scene, &self.parameters))
        } else {
            self.displaced(mapping)
        }
    }
}

impl GroundTruthCache {
    pub fn new(scene: Arc<Scene>, settings: Settings) -> Self {
        Self {
            surfaces: Surfaces::new(scene, settings.surface),
            settings,
            centres: HashMap::new(),
            lit_images: HashMap::new(),
        }
    }

    /// What the displaced surface shows at each pixel's centre.
    pub fn centres(&mut self, mode: &Mode) -> &[Option<PixelSample>] {
        let mode = Mode { anisotropy: mode.anisotropy, ..surface_of(mode) };
        self.centres.entry(mode).or_insert_with(|| {
            self.surfaces.displaced(UvMapping::of(&mode)).centres(&mode, &self.settings)
        })
    }

    pub fn lit(&mut self, mode: &Mode) -> &LitImage {
        let mode = Mode { shading: mode.shading, ..surface_of(mode) };
        self.lit_images.entry(mode).or_insert_with(|| {
            let light = self.surfaces.displaced(UvMapping::of(&mode)).lit(&mode, &self.settings);
            let image = truth::displayed(&light, Show::Lit);
            LitImage { perceived: Perceived::new(&image), image }
        })
    }
}

/// The settings under which errors are measured. A wobble moves the image and not the surface, so
/// it is off.
pub fn settings_for_errors(settings: &Settings) -> Settings {
    let surface = Surface { uv_wobble: 0.0, ..settings.surface };
    Settings {
        show: Show::Lit,
        vectors: false,
        ballast: 0,
        ignores_custom_shading: true,
        surface,
        ..settings.clone()
    }
}
