//! glTF 2.0 and GLB. The `gltf` crate only parses the JSON. Its importer panics on some files and
//! rejects others for one bad part, so every index and range is checked here, where it is used.

mod data;
mod document;
mod draco;
mod extensions;
mod lookup;
mod material;
mod meshopt;
mod nodes;
mod pose;
mod primitive;

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::Path;

use glam::{DMat4, DVec3};
use gltf::json::Root;
use gltf::json::mesh::{Primitive, Semantic};

use super::assembly::Assembly;
use super::library::Library;
use super::repair::Smoothing;
use crate::error::{InFile, Result};
use crate::scene::{Mesh, Scene};
use crate::{files, limits};
use data::Data;
use lookup::item;
use material::UvSets;
use nodes::Instance;
use primitive::{Attributes, attribute};

pub fn load(path: &Path, library: &mut Library) -> Result<Scene> {
    read(path, &files::read(path)?, library).in_file(path)
}

/// A glTF material that has been added to the scene.
#[derive(Clone, Copy)]
struct LoadedMaterial {
    index: usize,
    uv_sets: UvSets,
}

/// One primitive of one node's mesh.
struct Draw<'a> {
    instance: &'a Instance<'a>,
    primitive: &'a Primitive,
}

fn read(path: &Path, bytes: &[u8], library: &mut Library) -> Result<Scene, String> {
    let glb = document::split_glb(bytes)?;
    let root = document::parse(glb.as_ref().map_or(bytes, |glb| &glb.json))?;
    let data = Data::new(path, &root, glb.as_ref().and_then(|glb| glb.bin.as_deref()));

    extensions::report_unsupported(&root, library);
    if !root.animations.is_empty() {
        library.leave_out("animation");
    }
    let instances = nodes::instances(&root)?;
    let parents = nodes::parents(&root);

    let mut assembly = Assembly::default();
    let mut materials = HashMap::new();
    let mut skins = HashMap::new();
    for draw in draws(&root, &instances, library)? {
        let Draw { instance, primitive } = draw;
        let material = match materials.entry(primitive.material.map(|index| index.value())) {
            Entry::Occupied(entry) => *entry.get(),
            Entry::Vacant(entry) => {
                let (material, uv_sets) = material::read(&data, primitive.material, library)?;
                let index = assembly.materials.len();
                assembly.materials.push(material);
                *entry.insert(LoadedMaterial { index, uv_sets })
            }
        };
        if let Some(skin) = instance.skin
            && let Entry::Vacant(entry) = skins.entry(skin.value())
        {
            entry.insert(pose::joint_matrices(&data, &parents, skin)?);
        }
        let joints = instance.skin.map(|skin| skins[&skin.value()].as_slice());

        let mesh = draw
            .world_mesh(&data, material.uv_sets, joints, &mut assembly.origin)
            .map_err(|cause| format!("mesh {}: {cause}", instance.mesh.value()))?;
        let has_normals = attribute(primitive, Semantic::Normals).is_some();
        let smoothing = if has_normals { Smoothing::ByAngle } else { Smoothing::Flat };
        assembly.add(Mesh { material: material.index, ..mesh }, smoothing, library);
    }
    material::report_unused_textures(&data, materials.into_keys().flatten(), library);
    assembly.into_scene(path, library)
}

impl Draw<'_> {
    /// Reads the primitive, then morphs, skins and transforms it.
    fn world_mesh(
        &self,
        data: &Data,
        uv_sets: UvSets,
        joints: Option<&[DMat4]>,
        origin: &mut Option<DVec3>,
    ) -> Result<Mesh, String> {
        let default_weights = data.root.meshes[self.instance.mesh.value()].weights.as_deref();
        let weights = self.instance.weights.or(default_weights).unwrap_or_default();
        let attributes = Attributes::new(data, self.primitive)?;
        let mut mesh = attributes.mesh(uv_sets)?;
        pose::morph(&attributes, weights, &mut mesh.vertices)?;
        pose::to_world(&attributes, &mesh, self.instance, joints, origin)
    }
}

/// Lists the primitives that have triangles, and checks their totals against the limits.
fn draws<'a>(
    root: &'a Root,
    instances: &'a [Instance<'a>],
    library: &mut Library,
) -> Result<Vec<Draw<'a>>, String> {
    let mut draws = Vec::new();
    let mut total_triangles = 0usize;
    let mut total_copies = 0usize;
    for instance in instances {
        let copies = instance.count(root)?.max(1);
        for primitive in &item(&root.meshes, instance.mesh, "mesh")?.primitives {
            total_copies = total_copies.saturating_add(copies);
            if total_copies > limits::INSTANCES {
                return Err(format!("its instances are over the limit of {}", limits::INSTANCES));
            }
            let Some(triangles) = primitive::triangle_count(root, primitive)? else {
                library.leave_out("points and lines");
                continue;
            };
            total_triangles = total_triangles.saturating_add(triangles.saturating_mul(copies));
            limits::check_triangles(total_triangles)?;
            if attribute(primitive, Semantic::Colors(0)).is_some() {
                library.leave_out("vertex colours");
            }
            draws.push(Draw { instance, primitive });
        }
    }
    Ok(draws)
}
