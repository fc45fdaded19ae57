//! Poses a primitive as the file stores it: morph targets, then skinning or the node's transform.

use std::collections::HashMap;

use glam::{DMat4, DVec3, Mat4, Vec3};
use gltf::json::mesh::Semantic;
use gltf::json::{Index, Skin};

use super::data::Data;
use super::lookup::item;
use super::nodes::{self, Instance};
use super::primitive::Attributes;
use crate::load::placement::Placement;
use crate::scene::{Mesh, Vertex};

/// Adds the weighted offsets of the primitive's morph targets to its vertices.
pub fn morph(source: &Attributes, weights: &[f32], vertices: &mut [Vertex]) -> Result<(), String> {
    type Field = fn(&mut Vertex) -> &mut Vec3;
    let targets = source.primitive.targets.iter().flatten().zip(weights);
    for (target, &weight) in targets.filter(|(_, weight)| **weight != 0.0) {
        let fields: [(_, Field); 3] = [
            (target.positions, |vertex| &mut vertex.position),
            (target.normals, |vertex| &mut vertex.normal),
            (target.tangents, |vertex| &mut vertex.tangent),
        ];
        for (accessor, field) in fields {
            let Some(accessor) = accessor else { continue };
            let offsets = source.data.floats(accessor, &source.used)?;
            for (vertex, offset) in vertices.iter_mut().zip(offsets) {
                *field(vertex) += Vec3::from_array(offset) * weight;
            }
        }
    }
    Ok(())
}

/// Every copy of `mesh` that the instance draws, merged into one mesh in world space. `joints` are
/// the [`joint_matrices`] of its skin.
pub fn to_world(
    source: &Attributes,
    mesh: &Mesh,
    instance: &Instance,
    joints: Option<&[DMat4]>,
    origin: &mut Option<DVec3>,
) -> Result<Mesh, String> {
    let mut merged = mesh.emptied();
    for transform in instance.transforms(source.data)? {
        let skinning = joints.map(|joints| skin_matrices(source, joints, transform)).transpose()?;
        let rigid = Placement::new(transform);
        let mut copy = mesh.clone();
        let mut mirrored_vertices = 0;
        for (index, vertex) in copy.vertices.iter_mut().enumerate() {
            let placement = match &skinning {
                Some(matrices) => Placement::new(matrices[index]),
                None => rigid,
            };
            *vertex = placement.apply(*vertex, vertex.position.as_dvec3(), origin)?;
            mirrored_vertices += usize::from(placement.is_mirrored);
        }
        // Mirroring reverses the winding. If a skin mirrors only some vertices, the majority wins.
        if 2 * mirrored_vertices > copy.vertices.len() {
            for triangle in &mut copy.triangles {
                triangle.swap(1, 2);
            }
        }
        merged.append(copy);
    }
    Ok(merged)
}

/// For each joint of a skin, the transform from object space to world space.
pub fn joint_matrices(
    data: &Data,
    parents: &HashMap<usize, usize>,
    skin: Index<Skin>,
) -> Result<Vec<DMat4>, String> {
    let skin = item(&data.root.skins, skin, "skin")?;
    let all_joints: Vec<_> = (0..skin.joints.len() as u32).collect();
    let inverse_binds = match skin.inverse_bind_matrices {
        Some(accessor) => data.floats::<16>(accessor, &all_joints)?,
        None => vec![Mat4::IDENTITY.to_cols_array(); all_joints.len()],
    };
    let mut matrices = Vec::new();
    for (&node, inverse_bind) in skin.joints.iter().zip(&inverse_binds) {
        let joint_to_world = nodes::world_transform(data.root, parents, node)?;
        matrices.push(joint_to_world * Mat4::from_cols_array(inverse_bind).as_dmat4());
    }
    Ok(matrices)
}

/// Each vertex's weighted blend of the joint matrices. A vertex with no weights gets `unskinned`.
fn skin_matrices(
    source: &Attributes,
    joints: &[DMat4],
    unskinned: DMat4,
) -> Result<Vec<DMat4>, String> {
    let mut matrices = vec![DMat4::ZERO; source.used.len()];
    for set in 0.. {
        let indices = source.read::<4>(Semantic::Joints(set))?;
        let weights = source.read::<4>(Semantic::Weights(set))?;
        let (Some(indices), Some(weights)) = (indices, weights) else { break };
        for ((matrix, indices), weights) in matrices.iter_mut().zip(indices).zip(weights) {
            for (index, weight) in indices.into_iter().zip(weights) {
                if weight > 0.0 {
                    let joint = joints
                        .get(index as usize)
                        .ok_or_else(|| format!("joint {index} is not in its skin"))?;
                    *matrix += *joint * f64::from(weight);
                }
            }
        }
    }
    for matrix in &mut matrices {
        // The last element of an affine matrix is 1, so here it is the sum of the weights.
        let total_weight = matrix.w_axis.w;
        *matrix = if total_weight > 0.0 { *matrix / total_weight } else { unskinned };
    }
    Ok(matrices)
}
