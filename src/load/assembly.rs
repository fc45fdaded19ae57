//! Joins a model's many small meshes into one for each material.

use std::collections::BTreeMap;
use std::path::Path;

use glam::DVec3;

use super::library::Library;
use super::repair::{self, Smoothing};
use crate::scene::{Material, Mesh, Scene};

#[derive(Default)]
pub struct Assembly {
    pub materials: Vec<Material>,
    /// What every position is relative to, once there is one.
    pub origin: Option<DVec3>,
    /// By material, and by whether they have tangents.
    meshes: BTreeMap<(usize, bool), Mesh>,
}

impl Assembly {
    /// `smoothing` is for the vertices whose normal is zero.
    pub fn add(&mut self, mesh: Mesh, smoothing: Smoothing, library: &mut Library) {
        if mesh.triangles.is_empty() {
            return;
        }
        let material = &self.materials[mesh.material];
        let mut mesh = repair::fill_normals(mesh, |_| smoothing);
        repair::drop_bad_tangents(&mut mesh, material, library);
        let mesh = repair::fill_uvs(mesh, material, library);
        let empty = Mesh { bad_tangents: 0, ..mesh.emptied() };
        self.meshes.entry((mesh.material, mesh.has_tangents)).or_insert(empty).append(mesh);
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
