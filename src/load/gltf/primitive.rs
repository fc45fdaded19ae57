//! Reads one primitive's triangles and vertex attributes, in object space.

use std::collections::HashMap;

use glam::{Vec2, Vec4};
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked;
use gltf::json::{Accessor, Index, Root};

use super::data::Data;
use super::lookup::{element_count, item};
use super::material::UvSets;
use super::{draco, extensions};
use crate::scene::{Mesh, Vertex};

pub fn attribute(primitive: &Primitive, semantic: Semantic) -> Option<Index<Accessor>> {
    primitive.attributes.get(&Checked::Valid(semantic)).copied()
}

/// The declared number of triangles. Returns `None` if the primitive is not made of triangles.
pub fn triangle_count(root: &Root, primitive: &Primitive) -> Result<Option<usize>, String> {
    let Some(positions) = attribute(primitive, Semantic::Positions) else { return Ok(None) };
    let corners = element_count(root, primitive.indices.unwrap_or(positions))?;
    Ok(match primitive.mode {
        Checked::Valid(Mode::Triangles) => Some(corners / 3),
        Checked::Valid(Mode::TriangleStrip | Mode::TriangleFan) => Some(corners.saturating_sub(2)),
        _ => None,
    })
}

/// Reads a primitive's attributes. Many primitives may share one accessor, so only the vertices
/// that this one's triangles use are read.
pub struct Attributes<'a, 'file> {
    pub data: &'a Data<'file>,
    pub primitive: &'a Primitive,
    /// The accessor index of each vertex that is used.
    pub used: Vec<u32>,
    /// Indices into `used`.
    triangles: Vec<[u32; 3]>,
    draco: Option<draco::Decoded>,
}

impl<'a, 'file> Attributes<'a, 'file> {
    pub fn new(data: &'a Data<'file>, primitive: &'a Primitive) -> Result<Self, String> {
        let others = primitive.extensions.as_ref().map(|extensions| &extensions.others);
        let declared = triangle_count(data.root, primitive)?.unwrap_or_default();
        let draco = extensions::read::<draco::Compressed>(others, extensions::DRACO)?;
        let draco = draco.map(|compressed| compressed.decode(data, declared)).transpose()?;
        let positions = attribute(primitive, Semantic::Positions).ok_or("it has no positions")?;
        let vertex_count = element_count(data.root, positions)?;
        let mut triangles = if let Some(draco) = &draco {
            assemble(&draco.indices(), Checked::Valid(Mode::Triangles), draco.vertex_count())?
        } else {
            // Reading no elements still validates the count, before memory is allocated for it.
            data.floats::<3>(positions, &[])?;
            let indices = match primitive.indices {
                Some(accessor) => data.indices(accessor)?,
                None => (0..vertex_count as u32).collect(),
            };
            assemble(&indices, primitive.mode, vertex_count)?
        };
        let used = renumber(triangles.as_flattened_mut());
        Ok(Self { data, primitive, used, triangles, draco })
    }

    /// One value per used vertex. Returns `None` if the primitive lacks the attribute.
    pub fn read<const N: usize>(
        &self,
        semantic: Semantic,
    ) -> Result<Option<Vec<[f32; N]>>, String> {
        let name = semantic.to_string();
        let Some(index) = attribute(self.primitive, semantic) else { return Ok(None) };
        let accessor = item(&self.data.root.accessors, index, "accessor")?;
        if let Some(draco) = &self.draco
            && let Some(values) = draco.floats(&name, accessor, &self.used)?
        {
            return Ok(Some(values));
        }
        self.data.floats(index, &self.used).map(Some).map_err(|cause| format!("{name}: {cause}"))
    }

    /// Stores an attribute in `vertices` with `set`. Returns whether the primitive has it.
    fn fill<const N: usize>(
        &self,
        semantic: Semantic,
        vertices: &mut [Vertex],
        set: impl Fn(&mut Vertex, [f32; N]),
    ) -> Result<bool, String> {
        let Some(values) = self.read(semantic)? else { return Ok(false) };
        for (vertex, value) in vertices.iter_mut().zip(values) {
            set(vertex, value);
        }
        Ok(true)
    }

    /// The mesh in object space, before morphing and skinning. Missing UVs are NaN.
    pub fn mesh(&self, uv_sets: UvSets) -> Result<Mesh, String> {
        let mut vertices = vec![Vertex { uv: Vec2::NAN, ..Vertex::default() }; self.used.len()];
        self.fill(Semantic::Positions, &mut vertices, |vertex, position| {
            vertex.position = position.into();
        })?;
        self.fill(Semantic::TexCoords(uv_sets.main), &mut vertices, |vertex, uv| {
            vertex.uv = uv.into();
        })?;
        if let Some(set) = uv_sets.second {
            self.fill(Semantic::TexCoords(set), &mut vertices, |vertex, uv| {
                let uv = Vec2::from_array(uv);
                vertex.second_uv = if uv.is_finite() { uv } else { Vec2::ZERO };
            })?;
        }
        let has_normals = self.fill(Semantic::Normals, &mut vertices, |vertex, normal| {
            vertex.normal = normal.into();
        })?;
        // glTF ignores tangents that come without normals.
        let has_tangents = has_normals
            && self.fill(Semantic::Tangents, &mut vertices, |vertex, tangent| {
                let tangent = Vec4::from_array(tangent);
                vertex.tangent = tangent.truncate();
                vertex.handedness = if tangent.w < 0.0 { -1.0 } else { 1.0 };
            })?;
        Ok(Mesh { has_tangents, ..Mesh::new(vertices, self.triangles.clone()) })
    }
}

/// Turns a list, strip or fan into triangles, and drops those that repeat an index.
fn assemble(
    indices: &[u32],
    mode: Checked<Mode>,
    vertex_count: usize,
) -> Result<Vec<[u32; 3]>, String> {
    if let Some(index) = indices.iter().find(|&&index| index as usize >= vertex_count) {
        return Err(format!("index {index} is past its {vertex_count} vertices"));
    }
    let windows = indices.windows(3);
    let mut triangles: Vec<_> = match mode {
        // Every second triangle of a strip has the opposite winding.
        Checked::Valid(Mode::TriangleStrip) => {
            windows.enumerate().map(|(i, w)| [w[0], w[1 + i % 2], w[2 - i % 2]]).collect()
        }
        Checked::Valid(Mode::TriangleFan) => windows.map(|w| [indices[0], w[1], w[2]]).collect(),
        _ => indices.as_chunks().0.to_vec(),
    };
    triangles.retain(|[a, b, c]| a != b && b != c && c != a);
    Ok(triangles)
}

/// Renumbers the vertices in order of first use, and returns the old index of each.
fn renumber(indices: &mut [u32]) -> Vec<u32> {
    const UNSEEN: u32 = u32::MAX;
    let min_index = indices.iter().copied().min().unwrap_or_default();
    // An array maps the indices near the minimum, which is usually all of them.
    let mut near = vec![UNSEEN; indices.len()];
    let mut far = HashMap::new();
    let mut old_indices = Vec::new();
    for index in indices {
        let new_index = match near.get_mut((*index - min_index) as usize) {
            Some(new_index) => new_index,
            None => far.entry(*index).or_insert(UNSEEN),
        };
        if *new_index == UNSEEN {
            *new_index = old_indices.len() as u32;
            old_indices.push(*index);
        }
        *index = *new_index;
    }
    old_indices
}
