//! A scene from a program's own meshes and images.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use glam::{DVec3, Vec4};

use super::Request;
use super::image::{Raster, Samples};
use super::library::Library;
use super::repair::{self, Smoothing};
use crate::error::{Error, Result};
use crate::limits;
use crate::scene::{HeightScaleSource, Material, Mesh, Scene, Size, Slot};

/// An image in memory, in rows from the top. It is read as a file with the same content would be.
#[derive(Clone)]
pub struct Image(Arc<Raster>);

impl Image {
    /// From 8-bit samples. `channels` is 1 for grey, 2 for grey and alpha, 3 for RGB or 4 for RGBA.
    pub fn from_u8(size: Size, channels: usize, samples: Vec<u8>) -> Result<Self> {
        Raster::from_samples(size, channels, Samples::U8(samples))
            .map(Self::new)
            .map_err(Error::Usage)
    }

    /// The same from 16-bit samples.
    pub fn from_u16(size: Size, channels: usize, samples: Vec<u16>) -> Result<Self> {
        Raster::from_samples(size, channels, Samples::U16(samples))
            .map(Self::new)
            .map_err(Error::Usage)
    }

    /// The same from floats.
    pub fn from_f32(size: Size, channels: usize, samples: Vec<f32>) -> Result<Self> {
        Raster::from_samples(size, channels, Samples::F32(samples))
            .map(Self::new)
            .map_err(Error::Usage)
    }

    /// From the bytes of a file in any format that relievo reads, other than TGA.
    pub fn decode(bytes: &[u8]) -> Result<Self> {
        Raster::decode("", bytes).map(Self::new).map_err(Error::Usage)
    }

    /// Images are told apart by name, so each gets a number.
    fn new(mut raster: Raster) -> Self {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        raster.name = format!("your image {}", COUNT.fetch_add(1, Ordering::Relaxed));
        Self(Arc::new(raster))
    }
}

/// One mesh with its material.
#[derive(Clone)]
#[non_exhaustive]
pub struct Part {
    /// Normals that are zero are made from the faces. Tangents are used if every vertex has one.
    pub mesh: Mesh,
    /// The base colour, in sRGB.
    pub albedo: Option<Image>,
    /// Green points up the image.
    pub normal_map: Option<Image>,
    /// White is high.
    pub height_map: Option<Image>,
    /// The whole height range as a fraction of the texture's width.
    pub height_scale: f32,
    /// Whether back faces are drawn.
    pub double_sided: bool,
}

impl Part {
    /// With a plain, double-sided material.
    pub fn new(mesh: Mesh) -> Self {
        let Material { height_scale, double_sided, .. } = Material::default();
        Self { mesh, albedo: None, normal_map: None, height_map: None, height_scale, double_sided }
    }
}

/// A scene of these parts. `name` stands in results where a file's name would.
pub fn scene_from_parts(name: &str, parts: Vec<Part>) -> Result<Scene> {
    let request = Request::new(name);
    let (mut library, mut meshes, mut materials) = (Library::new(&request), Vec::new(), Vec::new());
    limits::check_triangles(parts.iter().map(|part| part.mesh.triangles.len()).sum())
        .map_err(Error::Usage)?;
    if parts.is_empty() {
        return Err(Error::Usage(format!("{name}: there are no parts")));
    }
    for (place, part) in parts.iter().enumerate() {
        let refuse = |cause: &str| Error::Usage(format!("{name}: part {place}: {cause}"));
        part.mesh.check().map_err(|cause| refuse(&cause))?;
        if part.mesh.triangles.is_empty() {
            return Err(refuse("it has no triangles"));
        } else if part
            .mesh
            .vertices
            .iter()
            .any(|v| f64::from(v.position.abs().max_element()) > repair::FARTHEST)
        {
            return Err(refuse("a position is too far from the origin"));
        } else if !(0.0..=f32::MAX).contains(&part.height_scale) {
            return Err(refuse("its height scale is negative or not finite"));
        }
        let plain = Material::default();
        let material = Material {
            name: format!("part {place}"),
            base_color: if part.albedo.is_some() { Vec4::ONE } else { plain.base_color },
            albedo: part.albedo.as_ref().map(|image| Slot::new(library.color(&image.0))),
            normal: part.normal_map.as_ref().map(|image| Slot::new(library.normal(&image.0))),
            height: part
                .height_map
                .as_ref()
                .map(|image| Slot::new(library.height(&image.0, None, false))),
            height_scale: part.height_scale,
            height_scale_source: HeightScaleSource::Model,
            double_sided: part.double_sided,
            ..plain
        };
        let mut mesh = Mesh { material: place, ..part.mesh.clone() };
        mesh.has_tangents =
            mesh.vertices.iter().all(|vertex| vertex.tangent.length_squared() > 0.0);
        mesh.vertices
            .iter_mut()
            .for_each(|vertex| vertex.normal = vertex.normal.normalize_or_zero());
        mesh = repair::fill_normals(mesh, |_| Smoothing::ByAngle);
        for vertex in mesh.vertices.iter_mut().filter(|_| mesh.has_tangents) {
            vertex.set_tangent(vertex.tangent, vertex.handedness < 0.0);
        }
        meshes.push(repair::fill_uvs(mesh, &material, &mut library));
        materials.push(material);
    }
    let mut scene = Scene::new(name.into(), meshes, materials, DVec3::ZERO);
    scene.warnings = library.into_warnings();
    Ok(scene)
}
