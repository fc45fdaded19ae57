//! Morph targets and skins, at the weights and joints that the file stores.

use std::collections::HashMap;

use glam::{DMat4, Mat4, Vec3};
use gltf::json::mesh::Semantic;
use gltf::json::{Index, Skin};

use super::data::Data;
use super::primitive::Attributes;
use super::{item, nodes};
use crate::scene::Vertex;

pub fn morph(source: &Attributes, weights: &[f32], vertices: &mut [Vertex]) -> Result<(), String> {
    type Field = fn(&mut Vertex) -> &mut Vec3;
    let targets = source.primitive.targets.iter().flatten().zip(weights);
    for (target, &weight) in targets.filter(|(_, weight)| **weight != 0.0) {
        let fields: [(_, Field); 3] = [
            (target.positions, |vertex| &mut vertex.position),
            (target.normals, |vertex| &mut vertex.normal),
            (target.tangents, |vertex| &mut vertex.tangent),
        ];
        for (index, field) in fields {
            let Some(index) = index else { continue };
            for (vertex, step) in vertices.iter_mut().zip(source.data.floats(index, &source.used)?)
            {
                *field(vertex) += Vec3::from_array(step) * weight;
            }
        }
    }
    Ok(())
}

/// For each joint, the transform from the mesh's space to the world's.
pub fn joints(
    data: &Data,
    parents: &HashMap<usize, usize>,
    skin: Index<Skin>,
) -> Result<Vec<DMat4>, String> {
    let skin = item(&data.root.skins, skin, "skin")?;
    let places: Vec<_> = (0..skin.joints.len() as u32).collect();
    let inverses = match skin.inverse_bind_matrices {
        Some(index) => data.floats::<16>(index, &places)?,
        None => vec![Mat4::IDENTITY.to_cols_array(); places.len()],
    };
    let joint = |(&node, inverse)| {
        Ok(nodes::world(data.root, parents, node)? * Mat4::from_cols_array(inverse).as_dmat4())
    };
    skin.joints.iter().zip(&inverses).map(joint).collect()
}

/// Each vertex's blend of the joints. One that has no weight gets `unskinned`.
pub fn skin(source: &Attributes, joints: &[DMat4], unskinned: DMat4) -> Result<Vec<DMat4>, String> {
    let mut sums = vec![DMat4::ZERO; source.used.len()];
    for set in 0.. {
        let lists =
            (source.read::<4>(Semantic::Joints(set))?, source.read::<4>(Semantic::Weights(set))?);
        let (Some(indices), Some(weights)) = lists else { break };
        for ((sum, indices), weights) in sums.iter_mut().zip(indices).zip(weights) {
            for (index, weight) in indices.into_iter().zip(weights).filter(|(_, w)| *w > 0.0) {
                let joint = joints.get(index as usize);
                *sum += *joint.ok_or_else(|| format!("joint {index} is not in its skin"))?
                    * f64::from(weight);
            }
        }
    }
    // The last element has gathered the sum of the weights.
    Ok(sums
        .into_iter()
        .map(|sum| if sum.w_axis.w > 0.0 { sum / sum.w_axis.w } else { unskinned })
        .collect())
}
