//! Repairs a loaded mesh: generates missing normals and UVs, drops unusable tangents, and applies
//! texture transforms to the UVs.

use std::collections::HashMap;

use glam::{Affine2, DVec3, Vec2, Vec3};

use super::library::Library;
use crate::scene::{Material, Mesh, Vertex, from_key, key};

/// Positions beyond this would overflow when squared.
pub const MAX_COORDINATE: f64 = 1e18;
/// UVs beyond this are treated as missing.
const MAX_UV: f32 = 1e9;
/// An edge stays hard if its faces meet at 45 degrees or more.
const CREASE_COSINE: f64 = std::f64::consts::FRAC_1_SQRT_2 + 1e-4;
/// The crease test compares every pair of faces around a point, so it is skipped above this count.
const MAX_FACES_TO_COMPARE: usize = 256;

/// How vertex normals are generated for a face that has none.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Smoothing {
    Flat,
    /// Averaged with the faces of the same smoothing group.
    Group(u32),
    /// Averaged with the neighbouring faces that are within the crease angle.
    ByAngle,
}

pub fn face_normal(corners: [&Vertex; 3]) -> DVec3 {
    let [a, b, c] = corners.map(|vertex| vertex.position.as_dvec3());
    (b - a).cross(c - a).normalize_or_zero()
}

/// Generates a normal for each vertex whose normal is zero. `smoothing` takes a triangle's index.
/// Vertices are split as needed, and triangles keep their order.
pub fn fill_normals(mesh: Mesh, smoothing: impl Fn(usize) -> Smoothing) -> Mesh {
    if mesh.vertices.iter().all(|vertex| vertex.normal != Vec3::ZERO) {
        return mesh;
    }
    let generated = corner_normals(&mesh, smoothing);
    let normal_key = |corner| match vertex_at(&mesh, corner).normal {
        Vec3::ZERO if generated[corner] == Vec3::ZERO => key(Vec3::Y),
        Vec3::ZERO => key(generated[corner]),
        given => key(given),
    };
    mesh.split_by(normal_key, |vertex, normal| vertex.normal = from_key(normal))
}

/// Corners are numbered through the whole mesh, three per triangle.
fn vertex_at(mesh: &Mesh, corner: usize) -> &Vertex {
    &mesh.vertices[mesh.triangles[corner / 3][corner % 3] as usize]
}

/// The interior angle of a triangle at this corner, in radians.
fn angle_at(mesh: &Mesh, corner: usize) -> f64 {
    let first_corner = corner / 3 * 3;
    let edge = |step: usize| {
        let other = vertex_at(mesh, first_corner + (corner + step) % 3);
        (other.position - vertex_at(mesh, corner).position).as_dvec3()
    };
    edge(1).cross(edge(2)).length().atan2(edge(1).dot(edge(2)))
}

/// For each corner, the angle-weighted average of the face normals that it is smoothed with.
fn corner_normals(mesh: &Mesh, smoothing: impl Fn(usize) -> Smoothing) -> Vec<Vec3> {
    let face_normals: Vec<_> =
        mesh.triangles.iter().map(|&triangle| face_normal(mesh.corners(triangle))).collect();
    let mut normals: Vec<_> = face_normals.iter().flat_map(|face| [face.as_vec3(); 3]).collect();

    for cluster in smooth_corners(mesh, &smoothing).chunk_by(|a, b| a.cluster == b.cluster) {
        let corners = || cluster.iter().map(|member| member.corner as usize);
        let weighted: Vec<_> =
            corners().map(|corner| face_normals[corner / 3] * angle_at(mesh, corner)).collect();
        let total: DVec3 = weighted.iter().sum();
        for corner in corners() {
            let face = face_normals[corner / 3];
            let keeps_creases = smoothing(corner / 3) == Smoothing::ByAngle
                && weighted.len() <= MAX_FACES_TO_COMPARE;
            let sum = if keeps_creases {
                corners()
                    .zip(&weighted)
                    .filter(|(other, _)| face_normals[other / 3].dot(face) > CREASE_COSINE)
                    .map(|(_, normal)| normal)
                    .sum()
            } else {
                total
            };
            normals[corner] = sum.normalize_or(face).as_vec3();
        }
    }
    normals
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct SmoothCorner {
    /// Equal for corners with the same position and the same [`Smoothing`].
    cluster: u32,
    corner: u32,
}

/// The corners that are not flat-shaded, sorted by cluster.
fn smooth_corners(mesh: &Mesh, smoothing: &impl Fn(usize) -> Smoothing) -> Vec<SmoothCorner> {
    let mut clusters = HashMap::new();
    let mut corners = Vec::new();
    for corner in 0..mesh.triangles.len() * 3 {
        let smoothing = smoothing(corner / 3);
        if smoothing != Smoothing::Flat {
            let position = key(vertex_at(mesh, corner).position);
            let next_cluster = clusters.len() as u32;
            let cluster = *clusters.entry((position, smoothing)).or_insert(next_cluster);
            corners.push(SmoothCorner { cluster, corner: corner as u32 });
        }
    }
    corners.sort_unstable();
    corners
}

/// If any tangent is zero or parallel to its normal, marks all of the mesh's for regeneration.
pub fn drop_bad_tangents(mesh: &mut Mesh, material: &Material, library: &mut Library) {
    let is_bad = |vertex: &&Vertex| vertex.tangent.cross(vertex.normal).length_squared() < 1e-12;
    if mesh.has_tangents {
        mesh.bad_tangents = mesh.vertices.iter().filter(is_bad).count();
        mesh.has_tangents = mesh.bad_tangents == 0;
    }
    if mesh.bad_tangents > 0 && material.normal.is_some() {
        let name = &material.name;
        library.warn(format!(
            "some tangents of '{name}' are unusable, so the tangents are regenerated"
        ));
    }
}

/// Sets missing UVs to zero. A mesh with no UVs at all gets a box projection.
pub fn fill_uvs(mut mesh: Mesh, material: &Material, library: &mut Library) -> Mesh {
    // NaN fails the comparison, and so counts as missing.
    let lacks_uv = |vertex: &Vertex| !vertex.uv.abs().cmplt(Vec2::splat(MAX_UV)).all();
    let missing = mesh.vertices.iter().filter(|vertex| lacks_uv(vertex)).count();
    let has_no_uvs = missing == mesh.vertices.len();

    let is_textured = library.request.map_files().any(|(flag, _)| flag != "decal-map")
        || material.albedo.is_some()
        || material.normal_size().is_some();
    if missing > 0 && is_textured {
        let remedy = if has_no_uvs {
            "get a box projection, unless --projection selects another"
        } else {
            "get the UV (0, 0)"
        };
        library.warn(format!(
            "{missing} vertices of '{}' have no texture coordinates, and {remedy}",
            material.name
        ));
    }

    if has_no_uvs {
        return box_projected(&mesh);
    }
    for vertex in &mut mesh.vertices {
        if lacks_uv(vertex) {
            vertex.uv = Vec2::ZERO;
        }
    }
    mesh
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct BoxSide {
    axis: u8,
    is_negative: bool,
}

/// Projects each triangle onto the side of the bounding box that it faces.
fn box_projected(mesh: &Mesh) -> Mesh {
    let [min, max] = crate::scene::extent(&mesh.vertices);
    let extent = (max - min).max_element().max(f32::MIN_POSITIVE);
    let side_of = |corner: usize| {
        let normal = face_normal(mesh.corners(mesh.triangles[corner / 3]));
        let axis = normal.abs().max_position();
        BoxSide { axis: axis as u8, is_negative: normal[axis] < 0.0 }
    };
    let mut projected = mesh.split_by(side_of, |vertex, side| {
        let sign = if side.is_negative { -1.0 } else { 1.0 };
        let outward = Vec3::AXES[usize::from(side.axis)] * sign;
        let right = Vec3::Y.cross(outward).normalize_or(Vec3::X);
        let up = outward.cross(right);
        let from_centre = (vertex.position - (min + max) / 2.0) / extent;
        vertex.uv = Vec2::new(from_centre.dot(right), -from_centre.dot(up)) + 0.5;
    });
    projected.has_tangents = false;
    projected
}

/// Applies the texture transform of each material's normal or height map to its meshes' UVs, so
/// that tangents, parallax and derivatives all work in that map's texture space.
pub fn fold_transforms(meshes: &mut [Mesh], materials: &mut [Material], library: &mut Library) {
    for material in materials.iter_mut() {
        let applied_uv_transform = take_main_transform(material, library);
        // The colour maps must now undo it.
        let color_slots = material.albedo.iter_mut().chain(&mut material.metal_rough);
        for slot in color_slots.filter(|slot| !slot.second_uv) {
            slot.transform = if slot.transform == applied_uv_transform {
                Affine2::IDENTITY
            } else {
                slot.transform * applied_uv_transform.inverse()
            };
        }
        material.applied_uv_transform = applied_uv_transform;
    }
    for mesh in meshes {
        mesh.transform_uvs(materials[mesh.material].applied_uv_transform);
    }
}

/// Returns the transform of the normal map, or else the height map, or else the albedo. The normal
/// map and the height map are left with the identity.
fn take_main_transform(material: &mut Material, library: &mut Library) -> Affine2 {
    let name = &material.name;
    let normal = material.normal.as_mut().map(|slot| std::mem::take(&mut slot.transform));
    let height = material.height.as_mut().map(|slot| std::mem::take(&mut slot.transform));
    if normal.zip(height).is_some_and(|(normal, height)| normal != height) {
        library.warn(format!(
            "the height map of '{name}' uses its normal map's UV transform instead of its own"
        ));
    }
    let albedo = material.albedo.as_ref().filter(|slot| !slot.second_uv).map(|slot| slot.transform);
    let transform = normal.or(height).or(albedo).unwrap_or_default();

    let area_scale = transform.matrix2.determinant().abs();
    if !(1e-12..1e12).contains(&area_scale) || !transform.inverse().is_finite() {
        library.warn(format!("the texture transform of '{name}' is degenerate, and is ignored"));
        return Affine2::IDENTITY;
    }
    transform
}
