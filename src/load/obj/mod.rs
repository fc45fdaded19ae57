//! Wavefront OBJ. `clean` rewrites the file in the one dialect that tobj reads without fault,
//! tobj parses and indexes it, and this file makes meshes of the result.

mod clean;
mod mtl;
mod polygon;
mod texture_options;

use std::path::Path;

use glam::{Vec2, Vec3};

use super::library::Library;
use super::repair;
use super::text::Text;
use crate::error::{InFile, Result};
use crate::files;
use crate::scene::{Mesh, Scene, Vertex};

pub fn load(path: &Path, library: &mut Library) -> Result<Scene> {
    let mut file = clean::clean(&Text::new(files::read(path)?), library).in_file(path)?;
    let options = tobj::LoadOptions { single_index: true, ..Default::default() };
    let text = std::mem::take(&mut file.text);
    let (mut models, _) =
        tobj::load_obj_buf(&mut text.as_bytes(), &options, |_| Ok(Default::default()))
            .in_file(path)?;
    drop(text);
    let parsed = models.pop().ok_or("it has no faces").in_file(path)?.mesh;

    let (mut whole, face_of) = triangulate(&parsed);
    drop(parsed);
    let turned = wind_with_normals(&mut whole);
    if turned > 0 {
        library
            .warn(format!("{turned} triangles wind against their normals, and were turned over"));
    }
    let face = |triangle: usize| &file.faces[face_of[triangle] as usize];
    let whole = repair::fill_normals(whole, |triangle| face(triangle).smoothing);

    let mut materials = mtl::materials(path, &file.libraries, &file.materials, library);
    let parts = split(&whole, materials.len(), |triangle| face(triangle).material as usize);
    drop(whole);
    let mapped = |mesh: Mesh| {
        let material = &materials[mesh.material];
        repair::fill_uvs(mesh, material, library)
    };
    let mut meshes: Vec<_> = parts.into_iter().map(mapped).collect();
    repair::fold_transforms(&mut meshes, &mut materials, library);
    Ok(Scene::new(path.display().to_string(), meshes, materials, file.origin))
}

/// The triangles, and for each the face that it came from.
fn triangulate(parsed: &tobj::Mesh) -> (Mesh, Vec<u32>) {
    let (positions, normals) = (parsed.positions.chunks_exact(3), parsed.normals.chunks_exact(3));
    let vertices = positions.zip(normals).zip(parsed.texcoords.chunks_exact(2)).map(
        |((position, normal), uv)| Vertex {
            position: Vec3::from_slice(position),
            normal: Vec3::from_slice(normal).normalize_or_zero(),
            uv: Vec2::new(uv[0], 1.0 - uv[1]),
            ..Vertex::default()
        },
    );
    let mut mesh = Mesh { vertices: vertices.collect(), ..Mesh::default() };
    let mut face_of = Vec::new();
    let mut rest = parsed.indices.as_slice();
    for face in 0.. {
        // tobj lists no sizes when every face is a triangle.
        let corners = parsed.face_arities.get(face).map_or(3, |&corners| corners as usize);
        let Some((polygon, after)) = rest.split_at_checked(corners) else { break };
        polygon::triangulate(polygon, &mesh.vertices, &mut mesh.triangles);
        face_of.resize(mesh.triangles.len(), face as u32);
        rest = after;
    }
    (mesh, face_of)
}

/// OBJ has no culling, so files get away with either winding. The normals say which side is meant.
fn wind_with_normals(mesh: &mut Mesh) -> usize {
    let mut turned = 0;
    for index in 0..mesh.triangles.len() {
        let face = repair::face_normal(mesh, mesh.triangles[index]).as_vec3();
        if mesh.corners(mesh.triangles[index]).iter().all(|vertex| vertex.normal.dot(face) < -0.1) {
            mesh.triangles[index].swap(1, 2);
            turned += 1;
        }
    }
    turned
}

/// One mesh for each material that has triangles.
fn split(whole: &Mesh, materials: usize, material_of: impl Fn(usize) -> usize) -> Vec<Mesh> {
    let mut meshes: Vec<_> =
        (0..materials).map(|material| Mesh { material, ..Mesh::default() }).collect();
    for (index, &triangle) in whole.triangles.iter().enumerate() {
        meshes[material_of(index)].triangles.push(triangle);
    }
    meshes.retain(|mesh| !mesh.triangles.is_empty());
    let mut placed = vec![(usize::MAX, 0); whole.vertices.len()];
    for mesh in &mut meshes {
        for index in mesh.triangles.as_flattened_mut() {
            let place = &mut placed[*index as usize];
            if place.0 != mesh.material {
                *place = (mesh.material, mesh.vertices.len() as u32);
                mesh.vertices.push(whole.vertices[*index as usize]);
            }
            *index = place.1;
        }
    }
    meshes
}
