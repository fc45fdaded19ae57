//! Triangulates polygons: as a fan where possible, and otherwise by ear clipping.

use glam::DVec3;

use crate::scene::Vertex;

/// Adds the triangles of a polygon of three or more corners, keeping its winding.
pub fn triangulate(polygon: &[u32], vertices: &[Vertex], triangles: &mut Vec<[u32; 3]>) {
    let count = polygon.len();
    let fan = (1..count - 1).map(|i| [polygon[0], polygon[i], polygon[i + 1]]);
    if count == 3 {
        return triangles.extend(fan);
    }
    let first = vertices[polygon[0] as usize].position.as_dvec3();
    let point = |i: usize| vertices[polygon[i % count] as usize].position.as_dvec3() - first;
    let vector_area: DVec3 = (0..count).map(|i| point(i).cross(point(i + 1))).sum();
    // Positive if the triangle has the same winding as the polygon.
    let winding = |a, b, c| (point(b) - point(a)).cross(point(c) - point(a)).dot(vector_area);
    let fan_folds_over = (1..count - 1).any(|i| winding(0, i, i + 1) <= 0.0);
    if !fan_folds_over {
        return triangles.extend(fan);
    }
    let Some(normal) = vector_area.try_normalize() else {
        return triangles.extend(fan);
    };

    let (right, up) = normal.any_orthonormal_pair();
    let projected = (0..count).map(|i| [point(i).dot(right), point(i).dot(up)]);
    let mut ears: Vec<usize> = Vec::new();
    earcut::Earcut::new().earcut(projected, &[], &mut ears);
    if ears.is_empty() {
        return triangles.extend(fan);
    }
    triangles.extend(ears.chunks_exact(3).map(|ear| {
        let order = if winding(ear[0], ear[1], ear[2]) < 0.0 { [0, 2, 1] } else { [0, 1, 2] };
        order.map(|corner| polygon[ear[corner]])
    }));
}
