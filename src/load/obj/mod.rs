//! Wavefront OBJ. `clean` rewrites the file in a subset of the format that tobj parses correctly,
//! tobj parses and indexes that, and this file turns the result into meshes.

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
use clean::Cleaned;

/// How many chunks of cleaned text may wait for the parser.
const QUEUED_CHUNKS: usize = 16;

pub fn load(path: &Path, library: &mut Library) -> Result<Scene> {
    let (file, parsed) = parse(path, library)?;
    if file.has_colors {
        library.leave_out("vertex colours");
    }

    let Triangulated { mut mesh, face_of_triangle } = triangulate(&parsed);
    drop(parsed);
    let flipped = match_winding_to_normals(&mut mesh);
    if flipped > 0 {
        library
            .warn(format!("{flipped} triangles faced away from their normals, and were flipped"));
    }
    let face = |triangle: usize| &file.faces[face_of_triangle[triangle] as usize];
    let mesh = repair::fill_normals(mesh, |triangle| face(triangle).smoothing);

    let mut materials = mtl::materials(path, &file.libraries, &file.materials, library);
    let material_of = |triangle| face(triangle).material as usize;
    let mut meshes = Vec::new();
    for part in split_by_material(mesh, materials.len(), material_of) {
        let material = &materials[part.material];
        meshes.push(repair::fill_uvs(part, material, library));
    }
    repair::fold_transforms(&mut meshes, &mut materials, library);
    Ok(Scene::new(path.display().to_string(), meshes, materials, file.origin))
}

/// Cleans the file on this thread, while tobj parses the cleaned text on another.
fn parse(path: &Path, library: &mut Library) -> Result<(Cleaned, tobj::Mesh)> {
    let text = Text::new(files::read(path)?);
    let (sender, chunks) = sync_channel(QUEUED_CHUNKS);
    std::thread::scope(|scope| {
        let parser = scope.spawn(move || {
            let options = tobj::LoadOptions { single_index: true, ..Default::default() };
            let mut reader = BufReader::new(ChunkReader { chunks, current: Cursor::default() });
            tobj::load_obj_buf(&mut reader, &options, |_| Ok(Default::default()))
        });
        // Sending fails only if tobj has stopped, and then its error is reported below.
        let cleaned = clean::clean(&text, library, move |chunk| drop(sender.send(chunk)));
        drop(text);
        let parsed = parser.join().unwrap_or(Err(tobj::LoadError::GenericFailure));

        let cleaned = cleaned.in_file(path)?;
        let (mut models, _) = parsed.in_file(path)?;
        let model = models.pop().ok_or("it has no faces").in_file(path)?;
        Ok((cleaned, model.mesh))
    })
}

/// Reads the cleaned text as it arrives.
struct ChunkReader {
    chunks: Receiver<String>,
    current: Cursor<String>,
}

impl Read for ChunkReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.current.position() == self.current.get_ref().len() as u64 {
            self.current = Cursor::new(self.chunks.recv().unwrap_or_default());
        }
        self.current.read(buffer)
    }
}

struct Triangulated {
    mesh: Mesh,
    /// For each triangle, the index of the face that it came from.
    face_of_triangle: Vec<u32>,
}

fn triangulate(parsed: &tobj::Mesh) -> Triangulated {
    let positions = parsed.positions.chunks_exact(3);
    let normals = parsed.normals.chunks_exact(3);
    let uvs = parsed.texcoords.chunks_exact(2);
    let vertices = positions.zip(normals).zip(uvs).map(|((position, normal), uv)| Vertex {
        position: Vec3::from_slice(position),
        normal: Vec3::from_slice(normal).normalize_or_zero(),
        uv: Vec2::new(uv[0], 1.0 - uv[1]),
        ..Vertex::default()
    });
    let mut mesh = Mesh { vertices: vertices.collect(), ..Mesh::default() };
    let mut face_of_triangle = Vec::new();
    let mut indices = parsed.indices.as_slice();
    for face in 0.. {
        // tobj lists no arities when every face is a triangle.
        let corners = parsed.face_arities.get(face).map_or(3, |&corners| corners as usize);
        let Some(polygon) = indices.split_off(..corners) else { break };
        polygon::triangulate(polygon, &mesh.vertices, &mut mesh.triangles);
        face_of_triangle.resize(mesh.triangles.len(), face as u32);
    }
    Triangulated { mesh, face_of_triangle }
}

/// Flips the triangles that face away from their vertex normals, and returns their number. OBJ has
/// no back-face culling, so files use either winding.
fn match_winding_to_normals(mesh: &mut Mesh) -> usize {
    let vertices = &mesh.vertices;
    let flip_if_backward = |triangle: &mut [u32; 3]| {
        let corners = triangle.map(|index| &vertices[index as usize]);
        let face_normal = repair::face_normal(corners).as_vec3();
        let is_backward = corners.iter().all(|vertex| vertex.normal.dot(face_normal) < -0.1);
        if is_backward {
            triangle.swap(1, 2);
        }
        usize::from(is_backward)
    };
    mesh.triangles.par_iter_mut().map(flip_if_backward).sum()
}

/// Where a vertex was last copied to.
#[derive(Clone, Copy)]
struct VertexCopy {
    material: usize,
    index: u32,
}

/// One mesh for each material that has triangles.
fn split_by_material(
    whole: Mesh,
    material_count: usize,
    material_of: impl Fn(usize) -> usize,
) -> Vec<Mesh> {
    if material_count == 1 {
        return vec![whole];
    }
    let mut meshes: Vec<_> =
        (0..material_count).map(|material| Mesh { material, ..Mesh::default() }).collect();
    for (index, &triangle) in whole.triangles.iter().enumerate() {
        meshes[material_of(index)].triangles.push(triangle);
    }
    meshes.retain(|mesh| !mesh.triangles.is_empty());

    let not_copied = VertexCopy { material: usize::MAX, index: 0 };
    let mut copies = vec![not_copied; whole.vertices.len()];
    for mesh in &mut meshes {
        for index in mesh.triangles.as_flattened_mut() {
            let copy = &mut copies[*index as usize];
            if copy.material != mesh.material {
                *copy = VertexCopy { material: mesh.material, index: mesh.vertices.len() as u32 };
                mesh.vertices.push(whole.vertices[*index as usize]);
            }
            *index = copy.index;
        }
    }
    meshes
}
