//! Vertex tangents: Lengyel's (listing 7.4, with the splits and seams of his text) and MikkTSpace.
//!
//! A triangle's tangent is dp/du, which follows from its edges and their UV differences. A vertex's
//! tangent is an average over its triangles, made perpendicular to the normal. Triangles with
//! mirrored UVs must not be averaged with the others, so vertices on a mirror line are split.

use std::borrow::Cow;
use std::collections::HashMap;

use glam::{DVec2, DVec3, Vec3, Vec4};
use meshopt::TangentOptions;
use xxhash_rust::xxh3::xxh3_64;

use crate::mode::Tangents;
use crate::scene::{Mesh, Vertex, from_key, key};

/// Duplicate vertices at a UV seam share a tangent if their tangents are within 60 degrees.
const SEAM_COSINE: f32 = 0.5;
/// A point with more duplicates than this is a pole, where no single direction is right.
const MAX_DUPLICATES: usize = 64;

/// MikkTSpace's time grows with the square of the triangles around a vertex. In a fan larger than
/// this, each triangle keeps its face tangent.
const MAX_FAN_TRIANGLES: u32 = 2048;

/// How the position changes across a triangle for one unit of u, and for one unit up the image.
pub struct Axes {
    pub right: DVec3,
    pub up: DVec3,
    /// Twice the area, along the face's normal.
    pub face: DVec3,
    /// False if the triangle has no UV area, and `right` is only its first edge.
    pub mapped: bool,
}

impl Axes {
    /// Lengyel's equation 7.37, as in `triangle_axes.glsl`.
    pub fn of(mesh: &Mesh, triangle: [u32; 3]) -> Self {
        let [a, b, c] = mesh.corners(triangle);
        let [edge1, edge2] = [b, c].map(|v| v.position.as_dvec3() - a.position.as_dvec3());
        let [uv_edge1, uv_edge2] =
            [b, c].map(|v| (v.uv.as_dvec2() - a.uv.as_dvec2()) * DVec2::new(1.0, -1.0));
        let face = edge1.cross(edge2);
        let uv_area = uv_edge1.perp_dot(uv_edge2);
        if uv_area.abs() < 1e-20 {
            return Self {
                right: edge1,
                up: face.normalize_or_zero().cross(edge1),
                face,
                mapped: false,
            };
        }
        let right = (edge1 * uv_edge2.y - edge2 * uv_edge1.y) / uv_area;
        let up = (edge2 * uv_edge1.x - edge1 * uv_edge2.x) / uv_area;
        Self { right, up, face, mapped: true }
    }

    pub fn mirrored(&self) -> bool {
        self.right.cross(self.up).dot(self.face) < 0.0
    }
}

/// Every tangent of the result is of unit length and perpendicular to its normal.
pub fn generate(mesh: &Mesh, source: Tangents) -> Mesh {
    let mut mesh = match source {
        Tangents::File if mesh.has_tangents => {
            let mut mesh = mesh.clone();
            for vertex in &mut mesh.vertices {
                vertex.set_tangent(vertex.tangent, vertex.handedness < 0.0);
            }
            mesh
        }
        Tangents::Lengyel => lengyel(mesh),
        _ => mikktspace(mesh),
    };
    mesh.has_tangents = true;
    mesh
}

fn lengyel(mesh: &Mesh) -> Mesh {
    let mirrored: Vec<_> =
        mesh.triangles.iter().map(|&triangle| Axes::of(mesh, triangle).mirrored()).collect();
    let mut mesh = mesh.split_by(
        |corner| mirrored[corner / 3],
        |v, mirrored| v.handedness = if mirrored { -1.0 } else { 1.0 },
    );

    let mut sums = vec![DVec3::ZERO; mesh.vertices.len()];
    for &triangle in &mesh.triangles {
        let axes = Axes::of(&mesh, triangle);
        // A triangle with no UV area contributes its edge, with so little weight that it counts
        // only where the vertex has no other triangle.
        let tangent = if axes.mapped { axes.right } else { axes.right * 1e-12 };
        for index in triangle {
            sums[index as usize] += tangent;
        }
    }
    average_across_seams(&mut mesh.vertices, &sums);
    mesh
}

/// Sets each vertex's tangent from its sum, and from the sums of its duplicates that point in a
/// similar direction. That hides UV seams.
fn average_across_seams(vertices: &mut [Vertex], sums: &[DVec3]) {
    // Duplicates have the same position, normal and handedness, and get the same group number.
    let mut groups = HashMap::new();
    let mut by_group = Vec::with_capacity(vertices.len());
    for (index, vertex) in vertices.iter().enumerate() {
        let identity = (key(vertex.position), key(vertex.normal), vertex.handedness < 0.0);
        let new_group = groups.len();
        let group = *groups.entry(identity).or_insert(new_group);
        by_group.push((group, index));
    }
    by_group.sort_unstable();

    let direction = |index: usize| sums[index].normalize_or_zero().as_vec3();
    for duplicates in by_group.chunk_by(|(a, _), (b, _)| a == b) {
        let candidates = if duplicates.len() <= MAX_DUPLICATES { duplicates } else { &[] };
        for &(_, index) in duplicates {
            let similar = candidates
                .iter()
                .filter(|(_, other)| direction(*other).dot(direction(index)) > SEAM_COSINE);
            let sum: DVec3 = similar.map(|&(_, other)| sums[other]).sum();
            let tangent = sum.try_normalize().map_or(direction(index), DVec3::as_vec3);
            let vertex = &mut vertices[index];
            vertex.set_tangent(tangent, vertex.handedness < 0.0);
        }
    }
}

/// MikkTSpace gives a tangent per triangle corner, so the mesh is indexed again afterwards.
fn mikktspace(mesh: &Mesh) -> Mesh {
    let tangents = mikktspace_corners(mesh);
    let corner_tangent = |corner: usize| {
        let tangent = Vec4::from(tangents[corner]);
        if tangent.truncate().length_squared() > 0.5 {
            return (key(tangent.truncate()), tangent.w < 0.0);
        }
        // MikkTSpace gave none, so fall back to the face tangent.
        let axes = Axes::of(mesh, mesh.triangles[corner / 3]);
        (key(axes.right.normalize_or_zero().as_vec3()), axes.mirrored())
    };
    mesh.split_by(corner_tangent, |vertex, (tangent, mirrored)| {
        vertex.set_tangent(from_key(tangent), mirrored)
    })
}

/// Runs meshoptimizer's MikkTSpace. Returns each corner's tangent, with the handedness in w. It is
/// zero for a degenerate triangle, and in a fan that is too large.
fn mikktspace_corners(mesh: &Mesh) -> Vec<[f32; 4]> {
    let extent = mesh
        .vertices
        .iter()
        .fold(f32::MIN_POSITIVE, |max, v| max.max(v.position.abs().max_element()));
    // A power of two changes no result, and keeps a tiny or vast model within the range of f32.
    let scale = (-extent.log2().round()).exp2();
    let positions: Vec<_> = mesh.vertices.iter().map(|v| (v.position * scale).into()).collect();
    let normals: Vec<_> = mesh.vertices.iter().map(|v| v.normal.into()).collect();
    // MikkTSpace's v points up the image.
    let uvs: Vec<_> = mesh.vertices.iter().map(|v| [v.uv.x, 1.0 - v.uv.y]).collect();

    let is_hub = hubs(mesh, |index| {
        let [u, v] = uvs[index];
        [positions[index], normals[index], [u, v, 0.0]].map(|vector| key(Vec3::from(vector)))
    });
    let is_in_large_fan =
        |triangle: &[u32; 3]| triangle.iter().any(|&index| is_hub[index as usize]);
    let mut included = Cow::Borrowed(&mesh.triangles);
    if is_hub.contains(&true) {
        included.to_mut().retain(|triangle| !is_in_large_fan(triangle));
    }
    let options = TangentOptions::Compatible | TangentOptions::ZeroFallback;
    let indices = included.as_flattened();
    let tangents = meshopt::generate_tangents(Some(indices), &positions, &normals, &uvs, options);
    if included.len() == mesh.triangles.len() {
        return tangents;
    }

    // Leave zeros for the triangles that were excluded.
    let mut all = vec![[[0.0; 4]; 3]; mesh.triangles.len()];
    let slots =
        all.iter_mut().zip(&mesh.triangles).filter(|(_, triangle)| !is_in_large_fan(triangle));
    for ((out, _), corners) in slots.zip(tangents.as_chunks::<3>().0) {
        *out = *corners;
    }
    all.into_flattened()
}

/// Whether each vertex is the hub of a triangle fan that is too large. MikkTSpace welds vertices
/// whose `values` are equal, whatever their indices, so they are counted by a hash of the values.
pub fn hubs(mesh: &Mesh, values: impl Fn(usize) -> [[u32; 3]; 3]) -> Vec<bool> {
    let hashes: Vec<_> =
        (0..mesh.vertices.len()).map(|index| xxh3_64(bytemuck::bytes_of(&values(index)))).collect();
    let mut valences = vec![0u32; hashes.len()];
    for &index in mesh.triangles.as_flattened() {
        valences[index as usize] += 1;
    }

    // A bucket's total is an upper bound for each vertex in it, which rules out nearly all of them.
    let mut buckets = vec![0u32; hashes.len() / 32 + 1];
    let bucket_count = buckets.len() as u64;
    let bucket = |hash: u64| (((hash >> 32) * bucket_count) >> 32) as usize;
    for (&hash, valence) in hashes.iter().zip(&valences) {
        buckets[bucket(hash)] += valence;
    }
    let may_be_hub = |hash: u64| buckets[bucket(hash)] > MAX_FAN_TRIANGLES;

    // Only the rest are counted exactly.
    let mut fan_sizes = HashMap::<u64, u32>::new();
    for (&hash, valence) in hashes.iter().zip(&valences) {
        if may_be_hub(hash) {
            *fan_sizes.entry(hash).or_default() += valence;
        }
    }
    hashes.iter().map(|hash| may_be_hub(*hash) && fan_sizes[hash] > MAX_FAN_TRIANGLES).collect()
}
