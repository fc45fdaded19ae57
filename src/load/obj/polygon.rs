//! Polygons to triangles, concave ones too.

use glam::{DVec2, DVec3};

use crate::scene::Vertex;

/// Adds the triangles of a polygon of three or more corners, wound as it is.
pub fn triangulate(polygon: &[u32], vertices: &[Vertex], triangles: &mut Vec<[u32; 3]>) {
    let count = polygon.len();
    let fan = (1..count - 1).map(|i| [polygon[0], polygon[i], polygon[i + 1]]);
    if count == 3 {
        return triangles.extend(fan);
    }
    let first = vertices[polygon[0] as usize].position.as_dvec3();
    let point = |i: usize| vertices[polygon[i % count] as usize].position.as_dvec3() - first;
    let area: DVec3 = (0..count).map(|i| point(i).cross(point(i + 1))).sum();
    let turn = |a, b, c| (point(b) - point(a)).cross(point(c) - point(a)).dot(area);
    // A fan is right when every one of its triangles faces the polygon's way.
    let Some(normal) =
        area.try_normalize().filter(|_| (1..count - 1).any(|i| turn(0, i, i + 1) <= 0.0))
    else {
        return triangles.extend(fan);
    };

    let (across, up) = normal.any_orthonormal_pair();
    let flat = (0..count).map(|i| DVec2::new(point(i).dot(across), point(i).dot(up)).to_array());
    let mut ears: Vec<usize> = Vec::new();
    earcut::Earcut::new().earcut(flat, &[], &mut ears);
    if ears.is_empty() {
        return triangles.extend(fan);
    }
    triangles.extend(ears.chunks_exact(3).map(|ear| {
        let order = if turn(ear[0], ear[1], ear[2]) < 0.0 { [0, 2, 1] } else { [0, 1, 2] };
        order.map(|corner| polygon[ear[corner]])
    }));
}
