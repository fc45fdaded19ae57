//! Uniform subdivision and vertex displacement, which turn a height field into real geometry.

use std::collections::HashMap;

use glam::Vec3;

use crate::scene::{Mesh, Slot, Vertex};

/// One original vertex's contribution to a new one. Unused contributions are all zero.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Contribution {
    vertex: u32,
    /// The barycentric weight, times the number of parts.
    weight: u32,
}

/// Splits each edge into `parts`, and so each triangle into `parts` squared, without moving the
/// surface.
pub fn subdivide(mesh: &Mesh, parts: u32) -> Mesh {
    if parts <= 1 {
        return mesh.clone();
    }
    let mut fine = mesh.emptied();
    // Neighbouring triangles share the new vertices on their edges and corners. Such a vertex is
    // identified by its sorted contributions.
    let mut on_edges: HashMap<[Contribution; 3], u32> = HashMap::new();
    for &triangle in &mesh.triangles {
        let mut point = |row: u32, column: u32| {
            let weights = [parts - row, row - column, column];
            let mut contributions = [0, 1, 2].map(|corner| match weights[corner] {
                0 => Contribution::default(),
                weight => Contribution { vertex: triangle[corner], weight },
            });
            contributions.sort_unstable();
            let mut add = || {
                fine.vertices.push(interpolate(mesh, contributions, parts));
                fine.vertices.len() as u32 - 1
            };
            let is_on_edge = weights.contains(&0);
            if is_on_edge { *on_edges.entry(contributions).or_insert_with(add) } else { add() }
        };
        let rows: Vec<Vec<u32>> =
            (0..=parts).map(|row| (0..=row).map(|column| point(row, column)).collect()).collect();
        for [upper, lower] in rows.array_windows() {
            for column in 0..upper.len() {
                fine.triangles.push([upper[column], lower[column], lower[column + 1]]);
                if let Some(&next) = upper.get(column + 1) {
                    fine.triangles.push([upper[column], lower[column + 1], next]);
                }
            }
        }
    }
    fine
}

fn interpolate(mesh: &Mesh, contributions: [Contribution; 3], parts: u32) -> Vertex {
    let mut sum = Vertex::default();
    for contribution in contributions.into_iter().filter(|contribution| contribution.weight > 0) {
        let vertex = &mesh.vertices[contribution.vertex as usize];
        let weight = contribution.weight as f32 / parts as f32;
        sum.position += vertex.position * weight;
        sum.normal += vertex.normal * weight;
        sum.uv += vertex.uv * weight;
        sum.second_uv += vertex.second_uv * weight;
        sum.tangent += vertex.tangent * weight;
        sum.handedness += vertex.handedness * weight;
        sum.metric += vertex.metric * weight;
    }
    sum.normal = sum.normal.normalize_or(Vec3::Y);
    sum.set_tangent(sum.tangent, sum.handedness < 0.0);
    sum
}

/// Moves each vertex as `displace.glsl` does. Normals stay, since the normal map holds the slopes.
pub fn displace(mesh: &mut Mesh, heights: &Slot<u16>, height_scale: f32, height_mid: f32) {
    for vertex in &mut mesh.vertices {
        let height =
            heights.image.grid.sample(vertex.uv, heights.sampling.wrap, f32::from) / 65535.0;
        vertex.position += vertex.normal * ((height - height_mid) * height_scale * vertex.metric.z);
    }
}
