//! The node tree, flattened to meshes with world transforms.

use std::collections::HashMap;

use glam::{DMat4, DQuat, Mat4, Quat, Vec3};
use gltf::json::{Accessor, Index, Mesh, Node, Root, Skin};
use serde::Deserialize;

use super::data::Data;
use super::extensions;
use super::lookup::{element_count, item};
use crate::limits;

/// A mesh as one node instantiates it.
pub struct Instance<'a> {
    pub mesh: Index<Mesh>,
    pub skin: Option<Index<Skin>>,
    /// The morph target weights, if the node overrides the mesh's.
    pub weights: Option<&'a [f32]>,
    pub transform: DMat4,
    instancing: Option<GpuInstancing>,
}

#[derive(Deserialize)]
struct GpuInstancing {
    attributes: HashMap<String, Index<Accessor>>,
}

#[derive(Deserialize)]
struct Visibility {
    visible: Option<bool>,
}

impl Instance<'_> {
    fn new(mesh: Index<Mesh>, transform: DMat4) -> Self {
        Self { mesh, transform, skin: None, weights: None, instancing: None }
    }

    /// The number of copies that are drawn: 1, unless the node uses GPU instancing.
    pub fn count(&self, root: &Root) -> Result<usize, String> {
        let Some(instancing) = &self.instancing else { return Ok(1) };
        let accessors = instancing.attributes.values();
        let counts: Result<Vec<_>, _> =
            accessors.map(|&index| element_count(root, index)).collect();
        Ok(counts?.into_iter().min().unwrap_or(1))
    }

    /// The world transform of each copy. The caller must have checked [`Self::count`] against the
    /// limit.
    pub fn transforms(&self, data: &Data) -> Result<Vec<DMat4>, String> {
        let copies: Vec<_> = (0..self.count(data.root)? as u32).collect();
        let accessor = |name| self.instancing.as_ref()?.attributes.get(name).copied();
        let vectors = |name| accessor(name).map(|index| data.floats::<3>(index, &copies));
        let translations = vectors("TRANSLATION").transpose()?;
        let scales = vectors("SCALE").transpose()?;
        let rotations =
            accessor("ROTATION").map(|index| data.floats::<4>(index, &copies)).transpose()?;
        let transform_of = |copy: usize| {
            let translation = translations.as_ref().map(|values| values[copy]);
            let rotation = rotations.as_ref().map(|values| values[copy]);
            let scale = scales.as_ref().map(|values| values[copy]);
            self.transform * compose_trs(translation, rotation, scale)
        };
        Ok((0..copies.len()).map(transform_of).collect())
    }
}

/// Maps the index of each node to that of its parent.
pub fn parents(root: &Root) -> HashMap<usize, usize> {
    let mut parents = HashMap::new();
    for (index, node) in root.nodes.iter().enumerate() {
        for child in node.children.iter().flatten() {
            parents.insert(child.value(), index);
        }
    }
    parents
}

fn too_deep() -> String {
    format!("nodes are nested deeper than the limit of {}", limits::NODE_DEPTH)
}

/// A node's world transform, whether or not the node is in the scene.
pub fn world_transform(
    root: &Root,
    parents: &HashMap<usize, usize>,
    node: Index<Node>,
) -> Result<DMat4, String> {
    let mut transform = local_transform(item(&root.nodes, node, "node")?);
    let mut current = node.value();
    for _ in 0..limits::NODE_DEPTH {
        let Some(&parent) = parents.get(&current) else { return Ok(transform) };
        transform = local_transform(&root.nodes[parent]) * transform;
        current = parent;
    }
    Err(too_deep())
}

/// The nodes of the default scene, or else of the first scene that has any, or else all nodes
/// without a parent.
fn root_nodes(root: &Root) -> Result<Vec<Index<Node>>, String> {
    if let Some(index) = root.scene {
        return Ok(item(&root.scenes, index, "scene")?.nodes.clone());
    }
    if let Some(scene) = root.scenes.iter().find(|scene| !scene.nodes.is_empty()) {
        return Ok(scene.nodes.clone());
    }
    let parents = parents(root);
    let parentless = (0..root.nodes.len()).filter(|node| !parents.contains_key(node));
    Ok(parentless.map(|node| Index::new(node as u32)).collect())
}

/// A node that the depth-first traversal has yet to visit.
struct Pending {
    index: Index<Node>,
    parent_transform: DMat4,
    depth: usize,
}

/// The visible mesh instances. A file with no scene and no nodes gets one instance of each mesh.
pub fn instances(root: &Root) -> Result<Vec<Instance<'_>>, String> {
    let root_nodes = root_nodes(root)?;
    if root.scene.is_none() && root_nodes.is_empty() && root.nodes.is_empty() {
        let meshes = (0..root.meshes.len() as u32).map(Index::new);
        return Ok(meshes.map(|mesh| Instance::new(mesh, DMat4::IDENTITY)).collect());
    }

    let mut instances = Vec::new();
    let mut visited = vec![false; root.nodes.len()];
    let mut stack = Vec::new();
    for &index in root_nodes.iter().rev() {
        stack.push(Pending { index, parent_transform: DMat4::IDENTITY, depth: 1 });
    }
    while let Some(Pending { index, parent_transform, depth }) = stack.pop() {
        let node = item(&root.nodes, index, "node")?;
        if visited[index.value()] {
            return Err(format!("node {} has two parents, or is its own ancestor", index.value()));
        }
        visited[index.value()] = true;
        if depth > limits::NODE_DEPTH {
            return Err(too_deep());
        }
        let others = node.extensions.as_ref().map(|extensions| &extensions.others);
        let visibility = extensions::read::<Visibility>(others, extensions::VISIBILITY)?;
        if visibility.is_some_and(|visibility| visibility.visible == Some(false)) {
            continue;
        }
        let transform = parent_transform * local_transform(node);
        if let Some(mesh) = node.mesh {
            let instancing = extensions::read(others, extensions::INSTANCING)?;
            let weights = node.weights.as_deref();
            instances.push(Instance { mesh, skin: node.skin, weights, transform, instancing });
        }
        for &child in node.children.iter().flatten().rev() {
            stack.push(Pending { index: child, parent_transform: transform, depth: depth + 1 });
        }
    }
    Ok(instances)
}

fn local_transform(node: &Node) -> DMat4 {
    match &node.matrix {
        Some(matrix) => Mat4::from_cols_array(matrix).as_dmat4(),
        None => compose_trs(node.translation, node.rotation.map(|rotation| rotation.0), node.scale),
    }
}

fn compose_trs(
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
