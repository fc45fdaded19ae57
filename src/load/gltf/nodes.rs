//! The node tree, flattened to meshes with world transforms.

use std::collections::HashMap;

use glam::{DMat4, DQuat, Mat4, Quat, Vec3};
use gltf::json::{Accessor, Index, Mesh, Node, Root, Skin};
use serde::Deserialize;

use super::data::Data;
use super::{extensions, item, length};
use crate::limits;

/// A mesh where one node puts it.
pub struct Instance<'a> {
    pub mesh: Index<Mesh>,
    pub skin: Option<Index<Skin>>,
    /// Of its morph targets, if the node has its own.
    pub weights: Option<&'a [f32]>,
    pub transform: DMat4,
    copies: Option<Copies>,
}

#[derive(Deserialize)]
struct Copies {
    attributes: HashMap<String, Index<Accessor>>,
}

#[derive(Deserialize)]
struct Visibility {
    visible: Option<bool>,
}

impl Instance<'_> {
    /// How many times it is drawn.
    pub fn count(&self, root: &Root) -> Result<usize, String> {
        let lists = self.copies.iter().flat_map(|copies| copies.attributes.values());
        let counts: Result<Vec<_>, _> = lists.map(|&index| length(root, index)).collect();
        Ok(counts?.into_iter().min().unwrap_or(1))
    }

    /// The transform of each time, once [`Self::count`] has been held against the limit.
    pub fn transforms(&self, data: &Data) -> Result<Vec<DMat4>, String> {
        let places: Vec<_> = (0..self.count(data.root)? as u32).collect();
        let list = |name| self.copies.as_ref().and_then(|copies| copies.attributes.get(name));
        let vectors = |name| list(name).map(|&index| data.floats::<3>(index, &places)).transpose();
        let (translations, scales) = (vectors("TRANSLATION")?, vectors("SCALE")?);
        let rotations =
            list("ROTATION").map(|&index| data.floats::<4>(index, &places)).transpose()?;
        let copy = |place: usize| {
            let [translation, scale] =
                [&translations, &scales].map(|all| Some(all.as_ref()?[place]));
            self.transform * composed(translation, rotations.as_ref().map(|all| all[place]), scale)
        };
        Ok((0..places.len()).map(copy).collect())
    }
}

/// Each node's parent.
pub fn parents(root: &Root) -> HashMap<usize, usize> {
    let mut parents = HashMap::new();
    for (place, node) in root.nodes.iter().enumerate() {
        parents.extend(node.children.iter().flatten().map(|child| (child.value(), place)));
    }
    parents
}

fn too_deep() -> String {
    format!("nodes are nested deeper than the limit of {}", limits::NODE_DEPTH)
}

/// A node's transform, whether or not it is in the scene.
pub fn world(
    root: &Root,
    parents: &HashMap<usize, usize>,
    node: Index<Node>,
) -> Result<DMat4, String> {
    let (mut transform, mut place) = (local(item(&root.nodes, node, "node")?), node.value());
    for _ in 0..limits::NODE_DEPTH {
        let Some(&parent) = parents.get(&place) else { return Ok(transform) };
        (transform, place) = (local(&root.nodes[parent]) * transform, parent);
    }
    Err(too_deep())
}

/// The meshes of the default scene; with no scene, those of every root node.
pub fn instances(root: &Root) -> Result<Vec<Instance<'_>>, String> {
    let plain =
        |mesh, transform| Instance { mesh, transform, skin: None, weights: None, copies: None };
    let tops: Vec<Index<Node>> =
        match (root.scene, root.scenes.iter().find(|scene| !scene.nodes.is_empty())) {
            (Some(index), _) => item(&root.scenes, index, "scene")?.nodes.clone(),
            (None, Some(scene)) => scene.nodes.clone(),
            (None, None) if root.nodes.is_empty() => {
                let alone = |index| plain(Index::new(index), DMat4::IDENTITY);
                return Ok((0..root.meshes.len() as u32).map(alone).collect());
            }
            (None, None) => {
                let parents = parents(root);
                let tops = (0..root.nodes.len()).filter(|node| !parents.contains_key(node));
                tops.map(|node| Index::new(node as u32)).collect()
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
            return Err(too_deep());
        }
        let others = node.extensions.as_ref().map(|extensions| &extensions.others);
        let visibility = extensions::read::<Visibility>(others, extensions::VISIBILITY)?;
        if visibility.is_some_and(|visibility| visibility.visible == Some(false)) {
            continue;
        }
        let world = parent * local(node);
        if let Some(mesh) = node.mesh {
            let copies = extensions::read(others, extensions::INSTANCING)?;
            let weights = node.weights.as_deref();
            instances.push(Instance { skin: node.skin, weights, copies, ..plain(mesh, world) });
        }
        pending
            .extend(node.children.iter().flatten().rev().map(|&child| (child, world, depth + 1)));
    }
    Ok(instances)
}

fn local(node: &Node) -> DMat4 {
    match &node.matrix {
        Some(matrix) => Mat4::from_cols_array(matrix).as_dmat4(),
        None => composed(node.translation, node.rotation.map(|rotation| rotation.0), node.scale),
    }
}

fn composed(
    translation: Option<[f32; 3]>,
    rotation: Option<[f32; 4]>,
    scale: Option<[f32; 3]>,
) -> DMat4 {
    let rotation = rotation.map(|rotation| Quat::from_array(rotation).as_dquat());
    let rotation = rotation.filter(|rotation| rotation.length() > 0.0);
    DMat4::from_scale_rotation_translation(
        scale.map_or(Vec3::ONE, Vec3::from).as_dvec3(),
        rotation.map_or(DQuat::IDENTITY, DQuat::normalize),
        translation.map_or(Vec3::ZERO, Vec3::from).as_dvec3(),
    )
}
