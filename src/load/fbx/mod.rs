//! FBX, binary or text, through ufbx: in metres, with +Y up, and in the pose that the file stores.

mod material;
mod mesh;
mod size;

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use super::assembly::Assembly;
use super::library::Library;
use super::repair::Smoothing;
use crate::error::{InFile, Result};
use crate::scene::{Mesh, Scene};
use crate::{files, limits};
use material::{material, report_unused_textures};
use mesh::{part, uv_set};

pub fn load(path: &Path, library: &mut Library) -> Result<Scene> {
    read(path, &files::read(path)?, library).in_file(path)
}

fn parse(bytes: &[u8]) -> Result<ufbx::SceneRoot, String> {
    // Deflate expands by at most about 1000:1, so the file's size bounds the memory it needs.
    let memory_limit = (bytes.len() as u64 * 4096 + (1 << 26)).min(limits::INFLATED_BYTES) as usize;
    let allocator = || ufbx::AllocatorOpts { memory_limit, ..Default::default() };
    let options = ufbx::LoadOpts {
        temp_allocator: allocator(),
        result_allocator: allocator(),
        ignore_animation: true,
        file_format: ufbx::FileFormat::Fbx,
        index_error_handling: ufbx::IndexErrorHandling::AbortLoading,
        node_depth_limit: limits::NODE_DEPTH as u32,
        target_axes: ufbx::CoordinateAxes::right_handed_y_up(),
        target_unit_meters: 1.0,
        ..Default::default()
    };
    ufbx::load_memory(bytes, options)
        .map_err(|error| format!("it cannot be read as FBX: {}", error.description))
}

fn read(path: &Path, bytes: &[u8], library: &mut Library) -> Result<Scene, String> {
    size::check(bytes)?;
    let file = parse(bytes)?;
    let mut drawn = Vec::new();
    for node in &file.nodes {
        let Some(mesh) = node.mesh.as_deref() else { continue };
        if node.visible {
            drawn.push((node, mesh));
        } else {
            library.leave_out("hidden objects");
        }
    }
    let triangles = drawn.iter().map(|(_, mesh)| mesh.num_triangles.max(mesh.num_faces));
    limits::check_triangles(triangles.fold(0, usize::saturating_add))?;
    if !file.nurbs_surfaces.is_empty() {
        library.leave_out("NURBS surfaces");
    }

    let mut assembly = Assembly::default();
    let mut material_indices = HashMap::new();
    for (node, mesh) in drawn {
        if mesh.vertex_color.exists {
            library.leave_out("vertex colours");
        }
        if mesh.num_point_faces + mesh.num_line_faces > 0 {
            library.leave_out("points and lines");
        }
        for (slot, faces) in faces_by_material_slot(mesh) {
            let source = node.materials.get(slot).map(|material| &**material);
            let id = source.map(|source| source.element.typed_id);
            let material_index = *material_indices.entry(id).or_insert_with(|| {
                let loaded = source.map(|source| material(path, source, library));
                assembly.materials.push(loaded.unwrap_or_default());
                assembly.materials.len() - 1
            });
            let set = uv_set(mesh, source);
            let part = part(node, mesh, set, &faces, &mut assembly.origin)
                .map_err(|cause| format!("'{}': {cause}", node.element.name))?;
            assembly.add(Mesh { material: material_index, ..part }, Smoothing::ByAngle, library);
        }
    }
    report_unused_textures(path, &file, library);
    assembly.into_scene(path, library)
}

fn faces_by_material_slot(mesh: &ufbx::Mesh) -> BTreeMap<usize, Vec<ufbx::Face>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for (index, &face) in mesh.faces.iter().enumerate() {
        let slot = mesh.face_material.get(index).map_or(0, |&slot| slot as usize);
        groups.entry(slot).or_default().push(face);
    }
    groups
}
