//! Meshes, materials, images, the camera and the lights: plain data, and the built-in scenes.

pub(crate) mod builtin;
mod camera;
mod crater;
mod decal;
mod decoding;
mod grid;
mod map;
mod material;
mod mesh;
mod parameter;
mod settings;
pub(crate) mod srgb;
mod surface;
pub(crate) mod terrain;
mod texture;

use glam::DVec3;

pub use camera::Camera;
pub(crate) use decal::Projector;
pub(crate) use decoding::{ChannelSource, Channels, Decoding, TransferFunction};
pub use grid::Size;
pub(crate) use grid::{Grid, Wrap};
pub(crate) use map::{
    ColorMap, DataMap, HeightMap, Map, NormalMap, Precision, Sampling, Shared, Slot,
};
pub(crate) use material::{HeightScaleSource, Material};
pub use mesh::{Mesh, Vertex};
pub(crate) use mesh::{extent, from_key, key};
pub(crate) use parameter::Parameter;
pub use settings::{Light, LightKind, Settings};
pub use surface::Surface;
pub use texture::{Texture, TextureFormat};

use crate::error::{Error, Result};
use crate::mode::{Blend, Mode, Normals, Parallax};

/// A model with its materials, from [`load::scene`](crate::load::scene) or
/// [`load::scene_from_parts`](crate::load::scene_from_parts).
///
/// ```
/// let scene = relievo::load::scene(&relievo::load::Request::new("torus"))?;
/// println!("{} triangles in {} meshes", scene.triangle_count(), scene.meshes().len());
/// for warning in scene.warnings() {
///     eprintln!("warning: {warning}");
/// }
/// # Ok::<(), relievo::Error>(())
/// ```
#[derive(Clone)]
pub struct Scene {
    pub(crate) name: String,
    pub(crate) meshes: Vec<Mesh>,
    pub(crate) materials: Vec<Material>,
    /// The world position that vertices are relative to, so that `f32` serves far from zero.
    pub(crate) origin: DVec3,
    pub(crate) bounds: Bounds,
    /// A built-in scene's preset camera.
    pub(crate) camera: Option<Camera>,
    pub(crate) warnings: Vec<String>,
    /// Which map each image was taken for, when the scene is a folder or a single image.
    pub(crate) notes: Vec<String>,
}

/// A box in world space.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    pub centre: DVec3,
    pub half_size: DVec3,
}

impl Bounds {
    /// The radius of the bounding sphere, or 1 if the box is a point.
    pub fn radius(&self) -> f64 {
        let radius = self.half_size.length();
        if radius > 0.0 { radius } else { 1.0 }
    }
}

impl Scene {
    pub(crate) fn new(
        name: String,
        meshes: Vec<Mesh>,
        materials: Vec<Material>,
        origin: DVec3,
    ) -> Self {
        let vertices = meshes.iter().flat_map(|mesh| &mesh.vertices);
        let [low, high] = extent(vertices).map(|corner| corner.as_dvec3());
        let bounds = Bounds { centre: origin + (low + high) / 2.0, half_size: (high - low) / 2.0 };
        Self {
            name,
            meshes,
            materials,
            origin,
            bounds,
            camera: None,
            warnings: Vec::new(),
            notes: Vec::new(),
        }
    }

    /// The scene's meshes, each with one material. A material may have two meshes: one for the
    /// triangles that have tangents in the file, and one for those that do not.
    pub fn meshes(&self) -> &[Mesh] {
        &self.meshes
    }

    /// The world position that the vertices' positions are relative to.
    pub fn origin(&self) -> DVec3 {
        self.origin
    }

    /// One message for each thing that the loader had to guess, fix or leave out.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The number of triangles in all meshes.
    pub fn triangle_count(&self) -> usize {
        self.meshes.iter().map(|mesh| mesh.triangles.len()).sum()
    }

    /// A camera that frames the scene in an image of this size.
    ///
    /// ```
    /// use relievo::scene::Size;
    ///
    /// let scene = relievo::load::scene(&relievo::load::Request::new("torus"))?;
    /// let mut camera = scene.default_camera(Size::new(1280, 720));
    /// camera.fov_degrees = 20.0;
    /// # Ok::<(), relievo::Error>(())
    /// ```
    pub fn default_camera(&self, size: Size) -> Camera {
        self.camera.unwrap_or_else(|| Camera::framing(&self.bounds, size, Camera::DEFAULT_FOV))
    }

    /// The initial pose of the decal's projector. It does not depend on the resolution.
    pub(crate) fn home_camera(&self) -> Camera {
        self.default_camera(Size::new(1, 1))
    }

    /// A mode that uses all of the scene's maps.
    ///
    /// It has vertex tangents, and BC5 normals unless the normal map came in another block format.
    /// It adds iterative parallax if there is a height map, and any detail map, decal or
    /// object-space normal map that was given.
    ///
    /// ```
    /// use relievo::mode::Parallax;
    ///
    /// let scene = relievo::load::scene(&relievo::load::Request::new("torus"))?;
    /// assert_eq!(scene.default_mode().parallax, Parallax::Iterative);
    /// # Ok::<(), relievo::Error>(())
    /// ```
    pub fn default_mode(&self) -> Mode {
        let normal_maps = self.materials.iter().filter_map(|material| material.normal.as_ref());
        let stored = normal_maps.filter_map(|map| map.image.blocks.as_ref()).next();
        let has_detail = self.materials.iter().any(|material| material.detail.is_some());
        Mode {
            normals: match stored.map(|blocks| blocks.format) {
                Some(TextureFormat::Bc5Unorm) => Normals::Bc5Unorm,
                Some(TextureFormat::Bc7Unorm) => Normals::Rgb8,
                _ => Normals::Bc5,
            },
            parallax: if self.has_height() { Parallax::Iterative } else { Parallax::None },
            blend: if has_detail { Blend::Slope } else { Blend::None },
            decal: self.materials.iter().any(|material| material.decal.is_some()),
            object_normals: self.object_maps().any(|slot| slot.image.name != terrain::GULLIES),
            ..Mode::default()
        }
    }

    /// Rejects a mode whose choices conflict, or that needs a map which no material has.
    pub(crate) fn check_mode(&self, mode: &Mode) -> Result<()> {
        if let Some(conflict) = mode.conflict() {
            return Err(Error::Usage(conflict));
        }
        if let Some(user) = mode.flag_needing_heights()
            && !self.has_height()
        {
            let cause = format!("{user} needs a height map; give one with --height-map");
            return Err(Error::Usage(cause));
        }
        self.check_layers(mode)
    }

    /// Rejects a mode that adds a map which no material has.
    pub(crate) fn check_layers(&self, mode: &Mode) -> Result<()> {
        if mode.object_normals && self.object_maps().next().is_none() {
            let cause =
                "--object-normals needs an object-space normal map; give one with --object-map";
            return Err(Error::Usage(cause.into()));
        }
        Ok(())
    }

    fn object_maps(&self) -> impl Iterator<Item = &Slot<glam::Vec3>> {
        self.materials.iter().flat_map(|material| &material.object_normals)
    }

    pub(crate) fn has_height(&self) -> bool {
        self.materials.iter().any(|material| material.height.is_some())
    }

    pub(crate) fn material_of(&self, mesh: &Mesh) -> &Material {
        &self.materials[mesh.material]
    }

    /// The largest mesh that has a height map, or else the largest. It represents the scene where
    /// only one mesh can be used.
    pub(crate) fn main_mesh(&self) -> &Mesh {
        let priority =
            |mesh: &&Mesh| (self.material_of(mesh).height.is_some(), mesh.triangles.len());
        self.meshes
            .iter()
            .max_by_key(priority)
            .expect("the loaders reject a scene with no triangles")
    }
}
