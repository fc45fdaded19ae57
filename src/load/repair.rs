//! Fills in what a model's file left out: normals, texture coordinates, and one set of
//! coordinates for the relief.

use std::collections::HashMap;

use glam::{Affine2, DVec3, Vec2, Vec3};

use super::library::Library;
use crate::scene::{Material, Mesh, Vertex, from_key, key};

/// Positions beyond this would overflow when squared.
pub const FARTHEST: f64 = 1e18;
/// Faces that meet at more than 45 degrees keep their edge.
const CREASE_COSINE: f64 = std::f64::consts::FRAC_1_SQRT_2 + 1e-4;
/// Comparing every pair of faces around a point stops paying at this many.
const MOST_FACES_TO_COMPARE: usize = 256;

/// How a face with no normals gets them.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Smoothing {
    Flat,
    /// Shared with the faces of the same group.
    Group(u32),
    /// Shared with neighbours that face nearly the same way.
    ByAngle,
}

pub fn normal_of(corners: [&Vertex; 3]) -> DVec3 {
    let [a, b, c] = corners.map(|vertex| vertex.position.as_dvec3());
    (b - a).cross(c - a).normalize_or_zero()
}

/// Gives a normal to each vertex whose own is zero. Triangles keep their order.
pub fn fill_normals(mesh: Mesh, smoothing: impl Fn(usize) -> Smoothing) -> Mesh {
    if mesh.vertices.iter().all(|vertex| vertex.normal != Vec3::ZERO) {
        return mesh;
    }
    let faces: Vec<_> =
        mesh.triangles.iter().map(|&triangle| normal_of(mesh.corners(triangle))).collect();
    let vertex_at = |corner: usize| &mesh.vertices[mesh.triangles[corner / 3][corner % 3] as usize];
    let weighted = |corner: usize| {
        let edge = |turn| {
            (vertex_at(corner / 3 * 3 + (corner + turn) % 3).position - vertex_at(corner).position)
                .as_dvec3()
        };
        let angle = edge(1).cross(edge(2)).length().atan2(edge(1).dot(edge(2)));
        faces[corner / 3] * angle
    };

    // Sorting brings together the corners that share a point and a group.
    let mut points = HashMap::new();
    let mut shared: Vec<(u32, u32)> = (0..faces.len() * 3)
        .filter(|corner| smoothing(corner / 3) != Smoothing::Flat)
        .map(|corner| {
            let next = points.len() as u32;
            let point = (key(vertex_at(corner).position), smoothing(corner / 3));
            (*points.entry(point).or_insert(next), corner as u32)
        })
        .collect();
    shared.sort_unstable();

    let mut normals: Vec<_> = faces.iter().flat_map(|face| [face.as_vec3(); 3]).collect();
    for around in shared.chunk_by(|a, b| a.0 == b.0) {
        let corners = || around.iter().map(|&(_, corner)| corner as usize);
        let parts: Vec<_> = corners().map(weighted).collect();
        let whole: DVec3 = parts.iter().sum();
        for corner in corners() {
            let face = faces[corner / 3];
            let sum = if smoothing(corner / 3) == Smoothing::ByAngle
                && parts.len() <= MOST_FACES_TO_COMPARE
            {
                let alike = corners()
                    .zip(&parts)
                    .filter(|(other, _)| faces[other / 3].dot(face) > CREASE_COSINE);
                alike.map(|(_, part)| part).sum()
            } else {
                whole
            };
            normals[corner] = sum.normalize_or(face).as_vec3();
        }
    }
    let chosen = |corner| match vertex_at(corner).normal {
        Vec3::ZERO if normals[corner] == Vec3::ZERO => key(Vec3::Y),
        Vec3::ZERO => key(normals[corner]),
        own => key(own),
    };
    mesh.split_by(chosen, |vertex, normal| vertex.normal = from_key(normal))
}

/// One tangent that is zero, or along its normal, has all of the mesh's made anew.
pub fn drop_bad_tangents(mesh: &mut Mesh, material: &Material, library: &mut Library) {
    let is_bad = |vertex: &&Vertex| vertex.tangent.cross(vertex.normal).length_squared() < 1e-12;
    if mesh.has_tangents {
        mesh.bad_tangents = mesh.vertices.iter().filter(is_bad).count();
        mesh.has_tangents = mesh.bad_tangents == 0;
    }
    if mesh.bad_tangents > 0 && material.normal.is_some() {
        library
            .warn(format!("some tangents of '{}' are unusable, and are made anew", material.name));
    }
}

/// Replaces coordinates that are not finite. A mesh with none at all is mapped as a box.
pub fn fill_uvs(mut mesh: Mesh, material: &Material, library: &mut Library) -> Mesh {
    let lacks = |uv: Vec2| !uv.abs().cmplt(Vec2::splat(1e9)).all();
    let lacking = mesh.vertices.iter().filter(|vertex| lacks(vertex.uv)).count();
    let named = library.request.map_files().any(|(flag, _)| flag != "decal-map");
    if lacking > 0 && (named || material.albedo.is_some() || material.normal_size().is_some()) {
        let remedy = if lacking == mesh.vertices.len() {
            "are mapped as a box unless a --projection lays the maps"
        } else {
            "get 0, 0"
        };
        library.warn(format!(
            "{lacking} vertices of '{}' have no texture coordinates, and {remedy}",
            material.name
        ));
    }
    if lacking < mesh.vertices.len() {
        mesh.vertices
            .iter_mut()
            .filter(|vertex| lacks(vertex.uv))
            .for_each(|vertex| vertex.uv = Vec2::ZERO);
        return mesh;
    }
    let [low, high] = crate::scene::extent(&mesh.vertices);
    let extent = (high - low).max_element().max(f32::MIN_POSITIVE);
    let side = |corner: usize| {
        let face = normal_of(mesh.corners(mesh.triangles[corner / 3]));
        let axis = face.abs().max_position();
        (axis as u8, face[axis] < 0.0)
    };
    let mut mapped = mesh.split_by(side, |vertex, (axis, negative)| {
        let out = Vec3::AXES[usize::from(axis)] * if negative { -1.0 } else { 1.0 };
        let right = Vec3::Y.cross(out).normalize_or(Vec3::X);
        let place = (vertex.position - (low + high) / 2.0) / extent;
        vertex.uv = Vec2::new(place.dot(right), -place.dot(out.cross(right))) + 0.5;
    });
    mapped.has_tangents = false;
    mapped
}

/// Moves the transform of each material's relief into its meshes' coordinates, so that tangents,
/// parallax and derivatives all see the map as it lies on the surface.
pub fn fold_transforms(meshes: &mut [Mesh], materials: &mut [Material], library: &mut Library) {
    for material in materials.iter_mut() {
        let normal = material.normal.as_mut().map(|slot| std::mem::take(&mut slot.transform));
        let height = material.height.as_mut().map(|slot| std::mem::take(&mut slot.transform));
        if normal.zip(height).is_some_and(|(normal, height)| normal != height) {
            library.warn(format!(
                "the height map of '{}' is tiled like its normal map, not as the file says",
                material.name
            ));
        }
        let albedo =
            material.albedo.as_ref().filter(|slot| !slot.second_uv).map(|slot| slot.transform);
        let mut relief = normal.or(height).or(albedo).unwrap_or_default();
        if !(1e-12..1e12).contains(&relief.matrix2.determinant().abs())
            || !relief.inverse().is_finite()
        {
            library.warn(format!(
                "the texture transform of '{}' is degenerate, and is ignored",
                material.name
            ));
            relief = Affine2::IDENTITY;
        }
        let colors = material.albedo.iter_mut().chain(&mut material.metal_rough);
        for slot in colors.filter(|slot| !slot.second_uv) {
            slot.transform = if slot.transform == relief {
                Affine2::IDENTITY
            } else {
                slot.transform * relief.inverse()
            };
        }
        material.folded = relief;
    }
    for mesh in meshes {
        mesh.transform_uvs(materials[mesh.material].folded);
    }
}
