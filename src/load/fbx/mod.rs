//! FBX, binary or text, through ufbx: in metres, with +Y up, and in the pose that the file stores.

mod material;
mod mesh;

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use super::assembly::Assembly;
use super::library::Library;
use super::repair::Smoothing;
use crate::error::{InFile, Result};
use crate::scene::{Mesh, Scene};
use crate::{files, limits};
use material::material;
use mesh::{part, uv_set};

pub fn load(path: &Path, library: &mut Library) -> Result<Scene> {
    read(path, &files::read(path)?, library).in_file(path)
}

fn parse(bytes: &[u8]) -> Result<ufbx::SceneRoot, String> {
    // Deflate gives at most about a thousand bytes for one.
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
    let file = parse(bytes)?;
    let mut drawn = Vec::new();
    for node in &file.nodes {
        match node.mesh.as_deref() {
            Some(_) if !node.visible => library.leave_out("hidden objects"),
            mesh => drawn.extend(mesh.map(|mesh| (node, mesh))),
        }
    }
    let triangles = drawn.iter().map(|(_, mesh)| mesh.num_triangles.max(mesh.num_faces));
    limits::check_triangles(triangles.fold(0, usize::saturating_add))?;
    if !file.nurbs_surfaces.is_empty() {
        library.leave_out("NURBS surfaces");
    }

    let (mut assembly, mut known) = (Assembly::default(), HashMap::new());
    for (node, mesh) in drawn {
        for (is_there, what) in [
            (mesh.vertex_color.exists, "vertex colours"),
            (mesh.num_point_faces + mesh.num_line_faces > 0, "points and lines"),
        ] {
            is_there.then(|| library.leave_out(what));
        }
        let mut parts = BTreeMap::<_, Vec<_>>::new();
        for (place, &face) in mesh.faces.iter().enumerate() {
            parts
                .entry(mesh.face_material.get(place).map_or(0, |&slot| slot as usize))
                .or_default()
                .push(face);
        }
        for (slot, faces) in parts {
            let source = node.materials.get(slot).map(|material| &**material);
            let place =
                *known.entry(source.map(|source| source.element.typed_id)).or_insert_with(|| {
                    let read = source.map(|source| material(path, source, library));
                    assembly.materials.push(read.unwrap_or_default());
                    assembly.materials.len() - 1
                });
            let set = uv_set(mesh, source);
            let part = part(node, mesh, set, &faces, &mut assembly.origin)
                .map_err(|cause| format!("'{}': {cause}", node.element.name))?;
            assembly.add(Mesh { material: place, ..part }, Smoothing::ByAngle, library);
        }
    }
    assembly.into_scene(path, library)
}
