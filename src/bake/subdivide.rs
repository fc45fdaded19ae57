//! Finer meshes, and the height field as real geometry.

use std::collections::HashMap;

use glam::Vec3;

use crate::scene::{Mesh, Slot, Vertex};

/// Cuts each edge into `parts`, and so each triangle into `parts` squared, on the same surface.
pub fn subdivide(mesh: &Mesh, parts: u32) -> Mesh {
    if parts <= 1 {
        return mesh.clone();
    }
    let mut fine = mesh.emptied();
    // A point on an edge or a corner is known by the old vertices that it is a mix of.
    let mut on_edges: HashMap<[(u32, u32); 3], u32> = HashMap::new();
    for &triangle in &mesh.triangles {
        let mut point = |row: u32, column: u32| {
            let shares = [parts - row, row - column, column];
            let mut mix =
                [0, 1, 2].map(|i| if shares[i] == 0 { (0, 0) } else { (triangle[i], shares[i]) });
            mix.sort_unstable();
            let mut add = || {
                fine.vertices.push(blend(mesh, mix, parts));
                fine.vertices.len() as u32 - 1
            };
            if shares.contains(&0) { *on_edges.entry(mix).or_insert_with(add) } else { add() }
        };
        let rows: Vec<Vec<u32>> =
            (0..=parts).map(|row| (0..=row).map(|column| point(row, column)).collect()).collect();
        for pair in rows.windows(2) {
            let (upper, lower) = (&pair[0], &pair[1]);
            for column in 0..upper.len() {
                fine.triangles.push([upper[column], lower[column], lower[column + 1]]);
                fine.triangles.extend(
                    upper.get(column + 1).map(|&next| [upper[column], lower[column + 1], next]),
                );
            }
        }
    }
    fine
}

fn blend(mesh: &Mesh, mix: [(u32, u32); 3], parts: u32) -> Vertex {
    let mut sum = Vertex::default();
    for (index, share) in mix.into_iter().filter(|&(_, share)| share > 0) {
        let (vertex, weight) = (&mesh.vertices[index as usize], share as f32 / parts as f32);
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
