//! The metric of the UV mapping at each vertex: the texture's shear, stretch and size on the
//! surface. Parallax mapping needs it to take a view direction into texture space.

use std::collections::HashMap;

use glam::DVec3;

use super::tangents::Axes;
use crate::scene::{Mesh, key};

/// Area-weighted sums over the triangles around a vertex. Lengths are per unit of UV.
#[derive(Clone, Copy, Default)]
struct Sums {
    /// The length of [`Axes::right`].
    width: f64,
    /// The component of [`Axes::up`] along `right`.
    shear: f64,
    /// The component of `up` perpendicular to `right`.
    height: f64,
    weight: f64,
}

/// Sets [`Vertex::metric`](crate::scene::Vertex::metric) from the triangles around each vertex,
/// weighted by area. A vertex whose triangles have no UV area gets zero, and so no displacement.
pub fn add(mesh: &mut Mesh) {
    let sums = sum_over_triangles(mesh);

    // Both sides of a UV seam must be displaced equally, or the mesh cracks there. So vertices with
    // the same position and normal share their width.
    let mut welded: HashMap<_, (f64, f64)> = HashMap::new();
    for (vertex, sum) in mesh.vertices.iter().zip(&sums) {
        let (width, weight) = welded.entry((key(vertex.position), key(vertex.normal))).or_default();
        *width += sum.width;
        *weight += sum.weight;
    }
    for (vertex, sum) in mesh.vertices.iter_mut().zip(&sums) {
        let (width, weight) = welded[&(key(vertex.position), key(vertex.normal))];
        let metric = DVec3::new(sum.shear / sum.height, sum.width / sum.height, width / weight);
        vertex.metric = metric.as_vec3().map(|value| if value.is_finite() { value } else { 0.0 });
    }
}

fn sum_over_triangles(mesh: &Mesh) -> Vec<Sums> {
    let mut sums = vec![Sums::default(); mesh.vertices.len()];
    for &triangle in &mesh.triangles {
        let axes = Axes::of(mesh, triangle);
        let width = axes.right.length();
        if axes.mapped && width > 0.0 {
            let shear = axes.up.dot(axes.right) / width;
            let height = axes.up.cross(axes.right).length() / width;
            let weight = axes.face.length();
            for index in triangle {
                let sum = &mut sums[index as usize];
                sum.width += width * weight;
                sum.shear += shear * weight;
                sum.height += height * weight;
                sum.weight += weight;
            }
        }
    }
    sums
}
