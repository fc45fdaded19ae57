//! Wavefront OBJ. `clean` rewrites the file in the one dialect that tobj reads without fault,
//! tobj parses and indexes it, and this file makes meshes of the result.

mod clean;
mod mtl;
mod polygon;
mod texture_options;

use std::io::{self, BufReader, Cursor, Read};
use std::path::Path;
use std::sync::mpsc::{Receiver, sync_channel};

use glam::{Vec2, Vec3};
use rayon::prelude::*;

use super::library::Library;
use super::repair;
use super::text::Text;
use crate::error::{InFile, Result};
use crate::files;
use crate::scene::{Mesh, Scene, Vertex};

pub fn load(path: &Path, library: &mut Library) -> Result<Scene> {
    let text = Text::new(files::read(path)?);
    let (sender, pieces) = sync_channel(16);
    let (file, parsed) = std::thread::scope(|scope| {
        let parser = scope.spawn(move || {
            let options = tobj::LoadOptions { single_index: true, ..Default::default() };
            let mut text = BufReader::new(Pieces { pieces, current: Cursor::default() });
            tobj::load_obj_buf(&mut text, &options, |_| Ok(Default::default()))
        });
        // If tobj has stopped, its own error says why.
        let file = clean::clean(&text, library, move |piece| drop(sender.send(piece)));
        drop(text);
        (file, parser.join().unwrap_or(Err(tobj::LoadError::GenericFailure)))
    });
    let file = file.in_file(path)?;
    let parsed = parsed.in_file(path)?.0.pop().ok_or("it has no faces").in_file(path)?.mesh;
    if file.has_colors {
        library.leave_out("vertex colours");
    }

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
    let parts = split(whole, materials.len(), |triangle| face(triangle).material as usize);
    let mapped = |mesh: Mesh| {
        let material = &materials[mesh.material];
        repair::fill_uvs(mesh, material, library)
    };
    let mut meshes: Vec<_> = parts.into_iter().map(mapped).collect();
    repair::fold_transforms(&mut meshes, &mut materials, library);
    Ok(Scene::new(path.display().to_string(), meshes, materials, file.origin))
}

/// The cleaned text, as it arrives.
struct Pieces {
    pieces: Receiver<String>,
    current: Cursor<String>,
}

impl Read for Pieces {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.current.position() == self.current.get_ref().len() as u64 {
            self.current = Cursor::new(self.pieces.recv().unwrap_or_default());
        }
        self.current.read(buffer)
    }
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
    let vertices = &mesh.vertices;
    let turn = |triangle: &mut [u32; 3]| {
        let corners = triangle.map(|index| &vertices[index as usize]);
        let face = repair::normal_of(corners).as_vec3();
        let is_backward = corners.iter().all(|vertex| vertex.normal.dot(face) < -0.1);
        if is_backward {
            triangle.swap(1, 2);
        }
        usize::from(is_backward)
    };
    mesh.triangles.par_iter_mut().map(turn).sum()
}

/// One mesh for each material that has triangles.
fn split(whole: Mesh, materials: usize, material_of: impl Fn(usize) -> usize) -> Vec<Mesh> {
    if materials == 1 {
        return vec![whole];
    }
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
