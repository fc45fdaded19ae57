//! Indexed triangles.

use std::borrow::Cow;
use std::collections::HashMap;
use std::hash::Hash;

use glam::{Affine2, Vec2, Vec3};

use super::Surface;

/// One vertex. Texture coordinates have their origin at the top left of the image.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Vertex {
    /// The position, relative to [`Scene::origin`](super::Scene::origin).
    pub position: Vec3,
    /// The normal, of unit length.
    pub normal: Vec3,
    /// The texture coordinates of the normal and height maps.
    pub uv: Vec2,
    /// The unit tangent, which points to the right in the image. It is zero until
    /// [`bake::mesh`](crate::bake::mesh) has run, unless the file gave one.
    pub tangent: Vec3,
    /// 1 or -1: the bitangent, up the image, is `handedness * normal.cross(tangent)`.
    pub handedness: f32,
    /// How the texture is scaled on the surface. `xy` is its shear and stretch, the metric of
    /// `texture_space.glsl`, and `z` is the surface length of one texture width. It is zero until
    /// [`bake::mesh`](crate::bake::mesh) has run.
    pub metric: Vec3,
    pub(crate) second_uv: Vec2,
}

/// The triangles of one material, counter-clockwise from the front.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Mesh {
    /// The vertices.
    pub vertices: Vec<Vertex>,
    /// Each triangle's three indices into `vertices`.
    pub triangles: Vec<[u32; 3]>,
    pub(crate) material: usize,
    pub(crate) has_tangents: bool,
    /// How many of the file's tangents were unusable, so that all were dropped.
    pub(crate) bad_tangents: usize,
}

impl Mesh {
    /// A mesh of indexed triangles. Each is three indices into `vertices`, counter-clockwise as
    /// seen from the front.
    ///
    /// ```
    /// use relievo::glam::{Vec2, Vec3};
    /// use relievo::scene::{Mesh, Vertex};
    ///
    /// let vertex = |x, y| Vertex::new(Vec3::new(x, y, 0.0), Vec3::Z, Vec2::new(x, 1.0 - y));
    /// let vertices = vec![vertex(0.0, 0.0), vertex(1.0, 0.0), vertex(0.0, 1.0)];
    /// let mesh = Mesh::new(vertices, vec![[0, 1, 2]]);
    /// ```
    pub fn new(vertices: Vec<Vertex>, triangles: Vec<[u32; 3]>) -> Self {
        Self { vertices, triangles, ..Self::default() }
    }

    /// Whether the triangle's corners exist, and are finite.
    pub(crate) fn is_valid_triangle(&self, triangle: &[u32; 3]) -> bool {
        triangle
            .iter()
            .all(|&index| self.vertices.get(index as usize).is_some_and(Vertex::is_finite))
    }

    pub(crate) fn check(&self) -> Result<(), String> {
        if let Some(index) = self.vertices.iter().position(|vertex| !vertex.is_finite()) {
            return Err(format!("vertex {index} is not finite"));
        }
        let is_out_of_range = |&index: &u32| index as usize >= self.vertices.len();
        match self.triangles.iter().position(|triangle| triangle.iter().any(is_out_of_range)) {
            Some(index) => Err(format!(
                "triangle {index} has an index past the {} vertices",
                self.vertices.len()
            )),
            None => Ok(()),
        }
    }

    pub(crate) fn corners(&self, triangle: [u32; 3]) -> [&Vertex; 3] {
        triangle.map(|index| &self.vertices[index as usize])
    }

    /// The same material and kind of data, with no triangles yet.
    pub(crate) fn emptied(&self) -> Self {
        Self { vertices: Vec::new(), triangles: Vec::new(), ..*self }
    }

    pub(crate) fn append(&mut self, other: Self) {
        let first = self.vertices.len() as u32;
        let offset = |triangle: &[u32; 3]| triangle.map(|index| index + first);
        self.triangles.extend(other.triangles.iter().map(offset));
        self.vertices.extend(other.vertices);
        self.bad_tangents += other.bad_tangents;
    }

    /// Gives each corner a value, and splits the vertices whose corners disagree. Vertices that no
    /// triangle uses are dropped. `value` gets the corner's position in the flattened index list.
    pub(crate) fn split_by<V: Copy + Eq + Hash>(
        &self,
        value: impl Fn(usize) -> V,
        apply: impl Fn(&mut Vertex, V),
    ) -> Self {
        let mut split = self.emptied();
        split.vertices.reserve(self.vertices.len());
        split.triangles = self.triangles.clone();
        // Most vertices have one value, and never reach the hash map.
        let mut first: Vec<Option<(V, u32)>> = vec![None; self.vertices.len()];
        let mut extra_copies = HashMap::new();
        for (corner, index) in split.triangles.as_flattened_mut().iter_mut().enumerate() {
            let old = *index as usize;
            let value = value(corner);
            let mut add = || {
                let mut vertex = self.vertices[old];
                apply(&mut vertex, value);
                split.vertices.push(vertex);
                split.vertices.len() as u32 - 1
            };
            let (first_value, first_index) = *first[old].get_or_insert_with(|| (value, add()));
            *index = if first_value == value {
                first_index
            } else {
                *extra_copies.entry((old, value)).or_insert_with(add)
            };
        }
        split
    }

    pub(crate) fn without_unused_vertices(&self) -> Self {
        // Every corner has the same value, so nothing is split.
        self.split_by(|_| (), |_, ()| {})
    }

    /// The mesh with the surface's UV scale and offset applied.
    pub(crate) fn tiled(&self, surface: &Surface) -> Cow<'_, Self> {
        let mut mesh = Cow::Borrowed(self);
        if surface.tiling() != Affine2::IDENTITY {
            mesh.to_mut().transform_uvs(surface.tiling());
        }
        mesh
    }

    /// Transforms the UVs, and rotates any tangents from the file to match.
    pub(crate) fn transform_uvs(&mut self, transform: Affine2) {
        if transform == Affine2::IDENTITY {
            return;
        }
        let determinant = transform.matrix2.determinant();
        // The change of the old UVs for a step in the new u.
        let step = Vec2::new(transform.matrix2.y_axis.y, -transform.matrix2.x_axis.y)
            * determinant.signum();
        for vertex in &mut self.vertices {
            vertex.uv = transform.transform_point2(vertex.uv);
            let rotated = vertex.tangent * step.x - vertex.bitangent() * step.y;
            vertex.tangent = rotated.normalize_or(vertex.tangent);
            vertex.handedness *= determinant.signum();
        }
    }
}

impl Vertex {
    /// A vertex with no tangent yet. [`bake::mesh`](crate::bake::mesh) computes one.
    ///
    /// ```
    /// use relievo::glam::{Vec2, Vec3};
    /// use relievo::scene::Vertex;
    ///
    /// let vertex = Vertex::new(Vec3::ZERO, Vec3::Z, Vec2::new(0.5, 0.5));
    /// assert_eq!(vertex.tangent, Vec3::ZERO);
    /// ```
    pub fn new(position: Vec3, normal: Vec3, uv: Vec2) -> Self {
        Self { position, normal, uv, ..Self::default() }
    }

    fn is_finite(&self) -> bool {
        let vectors = [self.position, self.normal, self.tangent, self.uv.extend(self.handedness)];
        vectors.iter().all(|vector| vector.is_finite())
    }

    /// The bitangent, which points up the image: `handedness * normal.cross(tangent)`.
    pub fn bitangent(&self) -> Vec3 {
        self.normal.cross(self.tangent) * self.handedness
    }

    /// Sets the tangent to the part of `direction` that is perpendicular to the normal, or to any
    /// perpendicular if there is no such part.
    pub(crate) fn set_tangent(&mut self, direction: Vec3, mirrored: bool) {
        let across = direction.normalize_or_zero().reject_from_normalized(self.normal);
        let usable = across.length_squared() > 1e-8;
        self.tangent =
            if usable { across.normalize() } else { self.normal.any_orthonormal_vector() };
        self.handedness = if mirrored { -1.0 } else { 1.0 };
    }
}

/// The lowest and the highest corner of the box around these vertices.
pub(crate) fn extent<'a>(vertices: impl IntoIterator<Item = &'a Vertex>) -> [Vec3; 2] {
    let positions = vertices.into_iter().map(|vertex| vertex.position);
    positions.fold([Vec3::MAX, Vec3::MIN], |[low, high], point| [low.min(point), high.max(point)])
}

/// A vector as a hash key. Negative zero equals zero.
pub(crate) fn key(vector: Vec3) -> [u32; 3] {
    (vector + 0.0).to_array().map(f32::to_bits)
}

pub(crate) fn from_key(key: [u32; 3]) -> Vec3 {
    Vec3::from_array(key.map(f32::from_bits))
}
