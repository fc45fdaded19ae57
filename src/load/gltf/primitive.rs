//! One primitive to a mesh in world space.

use std::collections::HashMap;

use glam::{DMat4, DVec3, Vec2, Vec4};
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked;
use gltf::json::{Accessor, Index, Root};

use super::data::Data;
use super::material::UvSets;
use super::nodes::Instance;
use super::{draco, extensions, item, length, pose};
use crate::load::placement::Placement;
use crate::scene::{Mesh, Vertex};

pub fn attribute(primitive: &Primitive, semantic: Semantic) -> Option<Index<Accessor>> {
    primitive.attributes.get(&Checked::Valid(semantic)).copied()
}

/// How many triangles it says it has. Returns `None` if it is not made of triangles.
pub fn triangle_count(root: &Root, primitive: &Primitive) -> Result<Option<usize>, String> {
    let Some(positions) = attribute(primitive, Semantic::Positions) else { return Ok(None) };
    let corners = length(root, primitive.indices.unwrap_or(positions))?;
    Ok(match primitive.mode {
        Checked::Valid(Mode::Triangles) => Some(corners / 3),
        Checked::Valid(Mode::TriangleStrip | Mode::TriangleFan) => Some(corners.saturating_sub(2)),
        _ => None,
    })
}

/// A primitive's attributes at the vertices that its triangles use, and at no others: many
/// primitives may share one accessor.
pub struct Attributes<'a, 'file> {
    pub data: &'a Data<'file>,
    pub primitive: &'a Primitive,
    pub used: Vec<u32>,
    /// Places in `used`.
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
        let stored = length(data.root, positions)?;
        if draco.is_none() {
            // Reading no element still checks the count, before memory is set aside for it.
            data.floats::<3>(positions, &[])?;
        }
        let (indices, mode, vertices) = match (&draco, primitive.indices) {
            (Some(draco), _) => {
                (draco.indices(), Checked::Valid(Mode::Triangles), draco.vertex_count())
            }
            (None, Some(index)) => (data.indices(index)?, primitive.mode, stored),
            (None, None) => ((0..stored as u32).collect(), primitive.mode, stored),
        };
        if let Some(index) = indices.iter().find(|&&index| index as usize >= vertices) {
            return Err(format!("index {index} is past its {vertices} vertices"));
        }
        let mut triangles = triangles(&indices, mode);
        let used = renumber(triangles.as_flattened_mut());
        Ok(Self { data, primitive, used, triangles, draco })
    }

    /// Returns `None` if the primitive lacks it.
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

    /// Returns whether the primitive has the attribute.
    fn fill<const N: usize>(
        &self,
        semantic: Semantic,
        vertices: &mut [Vertex],
        set: impl Fn(&mut Vertex, [f32; N]),
    ) -> Result<bool, String> {
        let Some(values) = self.read(semantic)? else { return Ok(false) };
        vertices.iter_mut().zip(values).for_each(|(vertex, value)| set(vertex, value));
        Ok(true)
    }

    /// The mesh in its own space, with these weights of its morph targets.
    pub fn mesh(&self, sets: UvSets, weights: &[f32]) -> Result<Mesh, String> {
        let mut vertices = vec![Vertex { uv: Vec2::NAN, ..Vertex::default() }; self.used.len()];
        self.fill(Semantic::Positions, &mut vertices, |v, position| v.position = position.into())?;
        self.fill(Semantic::TexCoords(sets.relief), &mut vertices, |v, uv| v.uv = uv.into())?;
        if let Some(set) = sets.second {
            let finite =
                |uv| Some(Vec2::from_array(uv)).filter(|uv| uv.is_finite()).unwrap_or_default();
            self.fill(Semantic::TexCoords(set), &mut vertices, |v, uv| v.second_uv = finite(uv))?;
        }
        // glTF ignores tangents that come without normals.
        let has_tangents = self
            .fill(Semantic::Normals, &mut vertices, |v, n| v.normal = n.into())?
            && self.fill(Semantic::Tangents, &mut vertices, |vertex, tangent| {
                let tangent = Vec4::from_array(tangent);
                vertex.tangent = tangent.truncate();
                vertex.handedness = if tangent.w < 0.0 { -1.0 } else { 1.0 };
            })?;
        pose::morph(self, weights, &mut vertices)?;
        Ok(Mesh { has_tangents, ..Mesh::new(vertices, self.triangles.clone()) })
    }

    /// Every copy of `mesh` that the instance asks for, as one mesh. `joints` are those of its skin.
    pub fn placed(
        &self,
        mesh: &Mesh,
        instance: &Instance,
        joints: Option<&[DMat4]>,
        origin: &mut Option<DVec3>,
    ) -> Result<Mesh, String> {
        let mut all = mesh.emptied();
        for transform in instance.transforms(self.data)? {
            let skinned = joints.map(|joints| pose::skin(self, joints, transform)).transpose()?;
            let (rigid, mut copy, mut mirrored) = (Placement::new(transform), mesh.clone(), 0);
            for (place, vertex) in copy.vertices.iter_mut().enumerate() {
                let placement = skinned.as_ref().map_or(rigid, |all| Placement::new(all[place]));
                *vertex = placement.apply(*vertex, vertex.position.as_dvec3(), origin)?;
                mirrored += usize::from(placement.is_mirrored);
            }
            if 2 * mirrored > copy.vertices.len() {
                copy.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
            }
            all.append(copy);
        }
        Ok(all)
    }
}

fn triangles(indices: &[u32], mode: Checked<Mode>) -> Vec<[u32; 3]> {
    let threes = indices.windows(3);
    let mut triangles: Vec<_> = match mode {
        Checked::Valid(Mode::TriangleStrip) => {
            threes.enumerate().map(|(i, w)| [w[0], w[1 + i % 2], w[2 - i % 2]]).collect()
        }
        Checked::Valid(Mode::TriangleFan) => threes.map(|w| [indices[0], w[1], w[2]]).collect(),
        _ => indices.as_chunks().0.to_vec(),
    };
    triangles.retain(|[a, b, c]| a != b && b != c && c != a);
    triangles
}

/// Numbers the vertices in the order of their first use, and returns their old numbers.
fn renumber(indices: &mut [u32]) -> Vec<u32> {
    let (mut used, mut sparse) = (Vec::new(), HashMap::new());
    let lowest = indices.iter().copied().min().unwrap_or_default();
    // A table serves the indices near the lowest, which is most often all of them.
    let mut dense = vec![u32::MAX; indices.len()];
    for index in indices {
        let slot = match dense.get_mut((*index - lowest) as usize) {
            Some(slot) => slot,
            None => sparse.entry(*index).or_insert(u32::MAX),
        };
        if *slot == u32::MAX {
            *slot = used.len() as u32;
            used.push(*index);
        }
        *index = *slot;
    }
    used
}
