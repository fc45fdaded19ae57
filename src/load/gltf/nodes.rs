//! The node tree, flattened to meshes with world transforms.

use glam::{DMat4, DQuat, DVec3, Mat4, Quat, Vec3};
use gltf::json::{Index, Mesh, Node, Root};

use super::item;
use crate::limits;

#[derive(Clone, Copy)]
pub struct Instance {
    pub mesh: Index<Mesh>,
    pub transform: DMat4,
}

/// The meshes of the default scene; with no scene, those of every root node.
pub fn instances(root: &Root) -> Result<Vec<Instance>, String> {
    let tops: Vec<Index<Node>> =
        match (root.scene, root.scenes.iter().find(|scene| !scene.nodes.is_empty())) {
            (Some(index), _) => item(&root.scenes, index, "scene")?.nodes.clone(),
            (None, Some(scene)) => scene.nodes.clone(),
            (None, None) if root.nodes.is_empty() => {
                let alone =
                    |index| Instance { mesh: Index::new(index), transform: DMat4::IDENTITY };
                return Ok((0..root.meshes.len() as u32).map(alone).collect());
            }
            (None, None) => {
                let children = root.nodes.iter().flat_map(|node| node.children.iter().flatten());
                let children: std::collections::HashSet<_> =
                    children.map(|child| child.value()).collect();
                (0..root.nodes.len())
                    .filter(|n| !children.contains(n))
                    .map(|n| Index::new(n as u32))
                    .collect()
            }
        };

    let mut instances = Vec::new();
    let mut visited = vec![false; root.nodes.len()];
    let mut pending: Vec<_> = tops.into_iter().rev().map(|top| (top, DMat4::IDENTITY, 1)).collect();
    while let Some((index, parent, depth)) = pending.pop() {
        let node = item(&root.nodes, index, "node")?;
        if std::mem::replace(&mut visited[index.value()], true) {
            return Err(format!("node {} has two parents, or is its own ancestor", index.value()));
        }
        if depth > limits::NODE_DEPTH {
            return Err(format!(
                "nodes are nested deeper than the limit of {}",
                limits::NODE_DEPTH
            ));
        }
        let world = parent * local(node);
        // A skinned mesh is drawn in its bind pose, which its node does not move.
        let transform = if node.skin.is_some() { DMat4::IDENTITY } else { world };
        instances.extend(node.mesh.map(|mesh| Instance { mesh, transform }));
        pending
            .extend(node.children.iter().flatten().rev().map(|&child| (child, world, depth + 1)));
    }
    Ok(instances)
}

fn local(node: &Node) -> DMat4 {
    if let Some(matrix) = &node.matrix {
        return Mat4::from_cols_array(matrix).as_dmat4();
    }
    let vector =
        |given: Option<[f32; 3]>, default| given.map_or(default, |v| Vec3::from(v).as_dvec3());
    let rotation = node.rotation.map(|rotation| Quat::from_array(rotation.0).as_dquat());
    let rotation = rotation
        .filter(|rotation| rotation.length() > 0.0)
        .map_or(DQuat::IDENTITY, DQuat::normalize);
    DMat4::from_scale_rotation_translation(
        vector(node.scale, DVec3::ONE),
        rotation,
        vector(node.translation, DVec3::ZERO),
    )
}
