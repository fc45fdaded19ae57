//! Vertex tangents: Lengyel's (listing 7.4, with the splits and seams of his text) and MikkTSpace.

use std::borrow::Cow;
use std::collections::HashMap;

use glam::{DVec2, DVec3, Vec3, Vec4};
use meshopt::TangentOptions;
use xxhash_rust::xxh3::xxh3_64;

use crate::mode::Tangents;
use crate::scene::{Mesh, from_key, key};

/// Duplicates at a seam share a tangent if theirs are within 60 degrees.
const SEAM_COSINE: f32 = 0.5;
/// A point with more duplicates than this is a pole, where no one direction is right.
const MOST_DUPLICATES: usize = 64;

/// MikkTSpace's time grows with the square of the triangles around a vertex. Those of a larger fan
/// than this each keep their own tangent.
const LARGEST_FAN: u32 = 2048;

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
        let [step1, step2] =
            [b, c].map(|v| (v.uv.as_dvec2() - a.uv.as_dvec2()) * DVec2::new(1.0, -1.0));
        let (face, uv_area) = (edge1.cross(edge2), step1.perp_dot(step2));
        if uv_area.abs() < 1e-20 {
            return Self {
                right: edge1,
                up: face.normalize_or_zero().cross(edge1),
                face,
                mapped: false,
            };
        }
        let right = (edge1 * step2.y - edge2 * step1.y) / uv_area;
        Self { right, up: (edge2 * step1.x - edge1 * step2.x) / uv_area, face, mapped: true }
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
            mesh.vertices.iter_mut().for_each(|v| v.set_tangent(v.tangent, v.handedness < 0.0));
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
        // An edge stands in only where no mapped triangle has a say.
        let tangent = if axes.mapped { axes.right } else { axes.right * 1e-12 };
        triangle.iter().for_each(|&index| sums[index as usize] += tangent);
    }

    let mut points = HashMap::new();
    let point_of = |(index, vertex): (usize, &crate::scene::Vertex)| {
        let next = points.len();
        (
            *points
                .entry((key(vertex.position), key(vertex.normal), vertex.handedness < 0.0))
                .or_insert(next),
            index,
        )
    };
    let mut order: Vec<_> = mesh.vertices.iter().enumerate().map(point_of).collect();
    order.sort_unstable();
    let direction = |index: usize| sums[index].normalize_or_zero().as_vec3();
    for duplicates in order.chunk_by(|a, b| a.0 == b.0) {
        let others = if duplicates.len() <= MOST_DUPLICATES { duplicates } else { &[] };
        for &(_, index) in duplicates {
            let alike = others
                .iter()
                .filter(|(_, other)| direction(*other).dot(direction(index)) > SEAM_COSINE);
            let sum: DVec3 = alike.map(|&(_, other)| sums[other]).sum();
            let vertex = &mut mesh.vertices[index];
            vertex.set_tangent(
                sum.try_normalize().map_or(direction(index), DVec3::as_vec3),
                vertex.handedness < 0.0,
            );
        }
    }
    mesh
}

/// meshoptimizer's MikkTSpace answers for each corner, so the mesh is indexed again afterwards.
fn mikktspace(mesh: &Mesh) -> Mesh {
    let extent = mesh
        .vertices
        .iter()
        .fold(f32::MIN_POSITIVE, |most, v| most.max(v.position.abs().max_element()));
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
    let is_in_fan = |triangle: &[u32; 3]| triangle.iter().any(|&index| is_hub[index as usize]);
    let mut shown = Cow::Borrowed(&mesh.triangles);
    if is_hub.contains(&true) {
        shown.to_mut().retain(|triangle| !is_in_fan(triangle));
    }
    let options = TangentOptions::Compatible | TangentOptions::ZeroFallback;
    let mut tangents =
        meshopt::generate_tangents(Some(shown.as_flattened()), &positions, &normals, &uvs, options);
    if shown.len() < mesh.triangles.len() {
        let mut found = tangents.as_chunks::<3>().0.iter().copied();
        let corners = |triangle| (!is_in_fan(triangle)).then(|| found.next()).flatten();
        tangents = mesh.triangles.iter().map(corners).flat_map(Option::unwrap_or_default).collect();
    }
    drop((positions, normals, uvs));

    let tangent = |corner: usize| {
        let found = Vec4::from(tangents[corner]);
        if found.truncate().length_squared() > 0.5 {
            return (key(found.truncate()), found.w < 0.0);
        }
        let axes = Axes::of(mesh, mesh.triangles[corner / 3]);
        (key(axes.right.normalize_or_zero().as_vec3()), axes.mirrored())
    };
    mesh.split_by(tangent, |vertex, (tangent, mirrored)| {
        vertex.set_tangent(from_key(tangent), mirrored)
    })
}

/// Whether each vertex is the hub of a fan that is too large. MikkTSpace joins vertices whose
/// `values` are equal, whatever their indices, so they are counted by a hash of those.
pub fn hubs(mesh: &Mesh, values: impl Fn(usize) -> [[u32; 3]; 3]) -> Vec<bool> {
    let hashes: Vec<_> =
        (0..mesh.vertices.len()).map(|index| xxh3_64(bytemuck::bytes_of(&values(index)))).collect();
    let mut uses = vec![0u32; hashes.len()];
    mesh.triangles.as_flattened().iter().for_each(|&index| uses[index as usize] += 1);
    // A small table rules out nearly every vertex.
    let mut buckets = vec![0u32; hashes.len() / 32 + 1];
    let count = buckets.len() as u64;
    let bucket = |hash: u64| (((hash >> 32) * count) >> 32) as usize;
    hashes.iter().zip(&uses).for_each(|(&hash, uses)| buckets[bucket(hash)] += uses);
    let is_suspect = |hash: u64| buckets[bucket(hash)] > LARGEST_FAN;
    let mut fans = HashMap::<u64, u32>::new();
    for (&hash, uses) in hashes.iter().zip(&uses).filter(|(hash, _)| is_suspect(**hash)) {
        *fans.entry(hash).or_default() += uses;
    }
    hashes.iter().map(|hash| is_suspect(*hash) && fans[hash] > LARGEST_FAN).collect()
}
