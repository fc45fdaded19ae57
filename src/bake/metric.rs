//! How the texture lies on the surface at each vertex: its shear, its stretch and its size.

use std::collections::HashMap;

use glam::{DVec2, DVec3, DVec4, Vec4Swizzles};

use super::tangents::Axes;
use crate::scene::{Mesh, key};

/// Sets [`Vertex::metric`](crate::scene::Vertex::metric) from the triangles around each vertex,
/// weighted by area. A vertex with no mapped triangle gets zero, and so no relief.
pub fn add(mesh: &mut Mesh) {
    // In each triangle's own orthonormal frame: the length of `right`, `up` along it and across it.
    let mut sums = vec![DVec4::ZERO; mesh.vertices.len()];
    for &triangle in &mesh.triangles {
        let axes = Axes::of(mesh, triangle);
        let width = axes.right.length();
        if axes.mapped && width > 0.0 {
            let lengths = DVec3::new(
                width,
                axes.up.dot(axes.right) / width,
                axes.up.cross(axes.right).length() / width,
            );
            triangle.iter().for_each(|&index| {
                sums[index as usize] += lengths.extend(1.0) * axes.face.length()
            });
        }
    }
    // Both sides of a texture seam must be displaced alike, or the mesh tears there.
    let mut widths: HashMap<_, DVec2> = HashMap::new();
    for (vertex, sum) in mesh.vertices.iter().zip(&sums) {
        *widths.entry((key(vertex.position), key(vertex.normal))).or_default() += sum.xw();
    }
    for (vertex, sum) in mesh.vertices.iter_mut().zip(&sums) {
        let width = widths[&(key(vertex.position), key(vertex.normal))];
        let metric = DVec3::new(sum.y / sum.z, sum.x / sum.z, width.x / width.y).as_vec3();
        vertex.metric = metric.map(|value| if value.is_finite() { value } else { 0.0 });
    }
}
