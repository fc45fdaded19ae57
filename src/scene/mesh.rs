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
    /// Relative to [`Scene::origin`](super::Scene::origin).
    pub position: Vec3,
    /// Of unit length.
    pub normal: Vec3,
    /// The coordinates of the normal and height maps.
    pub uv: Vec2,
    /// To the right in the image, of unit length. Zero until [`bake::mesh`](crate::bake::mesh)
    /// has run, unless the file gave one.
    pub tangent: Vec3,
    /// 1 or -1: the bitangent, up the image, is `handedness * normal.cross(tangent)`.
    pub handedness: f32,
    /// `xy` is the metric of `texture_space.glsl`, and `z` the surface length of one texture
    /// width. Zero until [`bake::mesh`](crate::bake::mesh) has run.
    pub metric: Vec3,
    pub(crate) second_uv: Vec2,
}

/// The triangles of one material, counter-clockwise from the front.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Mesh {
    /// The vertices.
    pub vertices: Vec<Vertex>,
    /// Three indices into `vertices` each.
    pub triangles: Vec<[u32; 3]>,
    pub(crate) material: usize,
    pub(crate) has_tangents: bool,
    /// How many of the file's tangents were unusable, so that all were dropped.
    pub(crate) bad_tangents: usize,
}

impl Mesh {
    /// Each triangle is three indices into `vertices`, counter-clockwise from the front.
    pub fn new(vertices: Vec<Vertex>, triangles: Vec<[u32; 3]>) -> Self {
        Self { vertices, triangles, ..Self::default() }
    }

    /// Whether the triangle's corners exist, and are finite.
    pub(crate) fn is_sound(&self, triangle: &[u32; 3]) -> bool {
        triangle
            .iter()
            .all(|&index| self.vertices.get(index as usize).is_some_and(Vertex::is_finite))
    }

    pub(crate) fn check(&self) -> Result<(), String> {
        if let Some(place) = self.vertices.iter().position(|vertex| !vertex.is_finite()) {
            return Err(format!("vertex {place} is not finite"));
        }
        let is_past = |&index: &u32| index as usize >= self.vertices.len();
        match self.triangles.iter().position(|triangle| triangle.iter().any(is_past)) {
            Some(place) => Err(format!(
                "triangle {place} has an index past the {} vertices",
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
        let moved = |triangle: &[u32; 3]| triangle.map(|index| index + first);
        self.triangles.extend(other.triangles.iter().map(moved));
        self.vertices.extend(other.vertices);
        self.bad_tangents += other.bad_tangents;
    }

    /// Gives each corner a value, and splits the vertices whose corners disagree. Vertices that no
    /// triangle uses are dropped. `value` gets the corner's place in the flattened index list.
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
        let mut further = HashMap::new();
        for (corner, index) in split.triangles.as_flattened_mut().iter_mut().enumerate() {
            let (old, value) = (*index as usize, value(corner));
            let mut add = || {
                let mut vertex = self.vertices[old];
                apply(&mut vertex, value);
                split.vertices.push(vertex);
                split.vertices.len() as u32 - 1
            };
            *index = match *first[old].get_or_insert_with(|| (value, add())) {
                (known, index) if known == value => index,
                _ => *further.entry((old, value)).or_insert_with(add),
            };
        }
        split
    }

    /// With the surface's scale and offset applied to its coordinates.
    pub(crate) fn tiled(&self, surface: &Surface) -> Cow<'_, Self> {
        let mut mesh = Cow::Borrowed(self);
        if surface.tiling() != Affine2::IDENTITY {
            mesh.to_mut().transform_uvs(surface.tiling());
        }
        mesh
    }

    /// Maps the texture coordinates, and turns supplied tangents to follow them.
    pub(crate) fn transform_uvs(&mut self, transform: Affine2) {
        if transform == Affine2::IDENTITY {
            return;
        }
        let determinant = transform.matrix2.determinant();
        // The old coordinates' change for a step in the new u.
        let step = Vec2::new(transform.matrix2.y_axis.y, -transform.matrix2.x_axis.y)
            * determinant.signum();
        for vertex in &mut self.vertices {
            vertex.uv = transform.transform_point2(vertex.uv);
            let turned = vertex.tangent * step.x - vertex.bitangent() * step.y;
            vertex.tangent = turned.normalize_or(vertex.tangent);
            vertex.handedness *= determinant.signum();
        }
    }
}

impl Vertex {
    /// A vertex with no tangent.
    pub fn new(position: Vec3, normal: Vec3, uv: Vec2) -> Self {
        Self { position, normal, uv, ..Self::default() }
    }

    fn is_finite(&self) -> bool {
        let vectors = [self.position, self.normal, self.tangent, self.uv.extend(self.handedness)];
        vectors.iter().all(|vector| vector.is_finite())
    }

    /// Up the image.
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
