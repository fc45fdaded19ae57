//! Merges a model's meshes into one mesh per material.

use std::collections::BTreeMap;
use std::path::Path;

use glam::DVec3;

use super::library::Library;
use super::repair::{self, Smoothing};
use crate::scene::{Material, Mesh, Scene};

#[derive(Default)]
pub struct Assembly {
    pub materials: Vec<Material>,
    /// The world position that all vertices are relative to. The first vertex sets it.
    pub origin: Option<DVec3>,
    meshes: BTreeMap<MeshKey, Mesh>,
}

/// Meshes with equal keys are merged.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct MeshKey {
    material: usize,
    has_tangents: bool,
}

impl Assembly {
    /// Repairs a mesh and merges it in. `smoothing` applies to the vertices whose normal is zero.
    pub fn add(&mut self, mesh: Mesh, smoothing: Smoothing, library: &mut Library) {
        if mesh.triangles.is_empty() {
            return;
        }
        let material = &self.materials[mesh.material];
        let mut mesh = repair::fill_normals(mesh, |_| smoothing);
        repair::drop_bad_tangents(&mut mesh, material, library);
        let mesh = repair::fill_uvs(mesh, material, library);
        let empty = Mesh { bad_tangents: 0, ..mesh.emptied() };
        let key = MeshKey { material: mesh.material, has_tangents: mesh.has_tangents };
        self.meshes.entry(key).or_insert(empty).append(mesh);
    }

    pub fn into_scene(mut self, path: &Path, library: &mut Library) -> Result<Scene, String> {
        let mut meshes: Vec<_> = self.meshes.into_values().collect();
        if meshes.is_empty() {
            return Err("its scene has no triangles".into());
        }
        repair::fold_transforms(&mut meshes, &mut self.materials, library);
        let origin = self.origin.unwrap_or_default();
        Ok(Scene::new(path.display().to_string(), meshes, self.materials, origin))
    }
}
