//! Builds a scene from meshes and images that are already in memory.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use glam::{DVec3, Vec4};

use super::image::{Raster, Samples};
use super::library::Library;
use super::repair::{self, Smoothing};
use super::request::Request;
use crate::error::{Error, Result};
use crate::limits;
use crate::scene::{HeightScaleSource, Material, Mesh, Scene, Size, Slot, Vertex};

/// An image in memory, with its top row first, for use as a map of a [`Part`].
///
/// It is interpreted exactly as an image file with the same content would be.
#[derive(Clone)]
pub struct Image(Arc<Raster>);

impl Image {
    /// Creates an image from interleaved 8-bit samples.
    ///
    /// `channels` is 1 for grey, 2 for grey and alpha, 3 for RGB or 4 for RGBA.
    ///
    /// # Errors
    ///
    /// Fails if a side of `size` is 0 or over 16,384, if `channels` is not from 1 to 4, or if
    /// there are not exactly `channels` samples per texel.
    ///
    /// # Examples
    ///
    /// ```
    /// use relievo::load::Image;
    /// use relievo::scene::Size;
    ///
    /// let flat_normal_map = Image::from_u8(Size::new(1, 1), 3, vec![128, 128, 255])?;
    /// # Ok::<(), relievo::Error>(())
    /// ```
    pub fn from_u8(size: Size, channels: usize, samples: Vec<u8>) -> Result<Self> {
        Self::from_samples(size, channels, Samples::U8(samples))
    }

    /// Creates an image from interleaved 16-bit samples.
    ///
    /// `channels` is 1 for grey, 2 for grey and alpha, 3 for RGB or 4 for RGBA.
    ///
    /// # Errors
    ///
    /// Fails if a side of `size` is 0 or over 16,384, if `channels` is not from 1 to 4, or if
    /// there are not exactly `channels` samples per texel.
    ///
    /// # Examples
    ///
    /// ```
    /// use relievo::load::Image;
    /// use relievo::scene::Size;
    ///
    /// let height_map = Image::from_u16(Size::new(2, 1), 1, vec![0, u16::MAX])?;
    /// # Ok::<(), relievo::Error>(())
    /// ```
    pub fn from_u16(size: Size, channels: usize, samples: Vec<u16>) -> Result<Self> {
        Self::from_samples(size, channels, Samples::U16(samples))
    }

    /// Creates an image from interleaved floating-point samples. Colours are linear, not sRGB.
    ///
    /// `channels` is 1 for grey, 2 for grey and alpha, 3 for RGB or 4 for RGBA.
    ///
    /// # Errors
    ///
    /// Fails if a side of `size` is 0 or over 16,384, if `channels` is not from 1 to 4, or if
    /// there are not exactly `channels` samples per texel.
    ///
    /// # Examples
    ///
    /// ```
    /// use relievo::load::Image;
    /// use relievo::scene::Size;
    ///
    /// let height_map = Image::from_f32(Size::new(2, 1), 1, vec![0.0, 1.0])?;
    /// # Ok::<(), relievo::Error>(())
    /// ```
    pub fn from_f32(size: Size, channels: usize, samples: Vec<f32>) -> Result<Self> {
        Self::from_samples(size, channels, Samples::F32(samples))
    }

    /// Decodes the bytes of a PNG, JPEG, WebP, BMP, TIFF, EXR, DDS, KTX or KTX2 file.
    ///
    /// TGA is not supported here, because it can only be recognised by its file name.
    ///
    /// # Errors
    ///
    /// Fails if the data is damaged or in an unsupported format, or if a side is over 16,384.
    ///
    /// # Examples
    ///
    /// ```no_run
    /// use relievo::load::Image;
    ///
    /// let normal_map = Image::decode(&std::fs::read("bricks_normal.png")?)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn decode(bytes: &[u8]) -> Result<Self> {
        Raster::decode("", bytes).map(Self::new).map_err(Error::Usage)
    }

    fn from_samples(size: Size, channels: usize, samples: Samples) -> Result<Self> {
        Raster::from_samples(size, channels, samples).map(Self::new).map_err(Error::Usage)
    }

    /// Converted maps are cached by name, so each image gets a unique one.
    fn new(mut raster: Raster) -> Self {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        raster.name = format!("your image {}", COUNT.fetch_add(1, Ordering::Relaxed));
        Self(Arc::new(raster))
    }
}

/// One mesh and its material, as input to [`scene_from_parts`].
#[derive(Clone)]
#[non_exhaustive]
pub struct Part {
    /// The geometry. Zero normals are computed from the faces. Tangents are used only if every
    /// vertex has one.
    pub mesh: Mesh,
    /// The base colour, in sRGB.
    pub albedo: Option<Image>,
    /// A tangent-space normal map in the OpenGL convention: green points up the image.
    pub normal_map: Option<Image>,
    /// A height map, in which white is high.
    pub height_map: Option<Image>,
    /// The whole height range as a fraction of the texture's width.
    pub height_scale: f32,
    /// Whether back faces are drawn.
    pub double_sided: bool,
}

impl Part {
    /// Creates a part with an untextured, double-sided material.
    ///
    /// # Examples
    ///
    /// ```
    /// use relievo::load::Part;
    /// # let mesh = relievo::scene::Mesh::default();
    ///
    /// let mut part = Part::new(mesh);
    /// part.double_sided = false;
    /// ```
    pub fn new(mesh: Mesh) -> Self {
        let Material { height_scale, double_sided, .. } = Material::default();
        Self { mesh, albedo: None, normal_map: None, height_map: None, height_scale, double_sided }
    }

    fn check(&self) -> Result<(), String> {
        self.mesh.check()?;
        if self.mesh.triangles.is_empty() {
            return Err("it has no triangles".into());
        }
        let is_too_far = |vertex: &Vertex| {
            f64::from(vertex.position.abs().max_element()) > repair::MAX_COORDINATE
        };
        if self.mesh.vertices.iter().any(is_too_far) {
            return Err("a position is too far from the origin".into());
        }
        if !(0.0..=f32::MAX).contains(&self.height_scale) {
            return Err("its height scale is negative or not finite".into());
        }
        Ok(())
    }

    fn material(&self, index: usize, library: &mut Library) -> Material {
        let plain = Material::default();
        Material {
            name: format!("part {index}"),
            base_color: if self.albedo.is_some() { Vec4::ONE } else { plain.base_color },
            albedo: self.albedo.as_ref().map(|image| Slot::new(library.color(&image.0))),
            normal: self.normal_map.as_ref().map(|image| Slot::new(library.normal(&image.0))),
            height: self.height_map.as_ref().map(|image| Slot::new(library.height(&image.0))),
            height_scale: self.height_scale,
            height_scale_source: HeightScaleSource::Model,
            double_sided: self.double_sided,
            ..plain
        }
    }

    /// A copy of the mesh with a unit normal at every vertex, and with unit tangents if it has any.
    fn normalized_mesh(&self, material: usize) -> Mesh {
        let mut mesh = Mesh { material, ..self.mesh.clone() };
        mesh.has_tangents =
            mesh.vertices.iter().all(|vertex| vertex.tangent.length_squared() > 0.0);
        for vertex in &mut mesh.vertices {
            vertex.normal = vertex.normal.normalize_or_zero();
        }
        let mut mesh = repair::fill_normals(mesh, |_| Smoothing::ByAngle);
        if mesh.has_tangents {
            for vertex in &mut mesh.vertices {
                vertex.set_tangent(vertex.tangent, vertex.handedness < 0.0);
            }
        }
        mesh
    }
}

/// Builds a scene from meshes and images in memory. `name` identifies it in results and messages.
///
/// # Errors
///
/// Fails if there are no parts or too many triangles. It also fails if a part has no triangles, an
/// index out of range, a vertex that is not finite or too far from the origin, or a height scale
/// that is negative or not finite.
///
/// # Examples
///
/// ```
/// use relievo::glam::{Vec2, Vec3};
/// use relievo::load::{self, Image, Part};
/// use relievo::scene::{Mesh, Size, Vertex};
///
/// let vertices = vec![
///     Vertex::new(Vec3::ZERO, Vec3::Z, Vec2::new(0.0, 1.0)),
///     Vertex::new(Vec3::X, Vec3::Z, Vec2::new(1.0, 1.0)),
///     Vertex::new(Vec3::Y, Vec3::Z, Vec2::new(0.0, 0.0)),
/// ];
/// let mut part = Part::new(Mesh::new(vertices, vec![[0, 1, 2]]));
/// part.height_map = Some(Image::from_u8(Size::new(2, 2), 1, vec![0, 255, 255, 0])?);
/// let scene = load::scene_from_parts("triangle", vec![part])?;
/// # Ok::<(), relievo::Error>(())
/// ```
pub fn scene_from_parts(name: &str, parts: Vec<Part>) -> Result<Scene> {
    let triangles = parts.iter().map(|part| part.mesh.triangles.len()).sum();
    limits::check_triangles(triangles).map_err(Error::Usage)?;
    if parts.is_empty() {
        return Err(Error::Usage(format!("{name}: there are no parts")));
    }

    let request = Request::new(name);
    let mut library = Library::new(&request);
    let mut meshes = Vec::new();
    let mut materials = Vec::new();
    for (index, part) in parts.iter().enumerate() {
        part.check().map_err(|cause| Error::Usage(format!("{name}: part {index}: {cause}")))?;
        let material = part.material(index, &mut library);
        meshes.push(repair::fill_uvs(part.normalized_mesh(index), &material, &mut library));
        materials.push(material);
    }
    let mut scene = Scene::new(name.into(), meshes, materials, DVec3::ZERO);
    scene.warnings = library.into_warnings();
    Ok(scene)
}
