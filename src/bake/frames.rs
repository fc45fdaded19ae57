//! The compact encodings of a vertex's frame. `frame_qtangent.glsl` and `frame_packed.glsl` undo them.

use std::f32::consts::TAU;

use glam::{Mat3, Quat, Vec2, Vec3, Vec4};

use crate::scene::Vertex;

/// A quaternion in four signed 16-bit numbers, with the handedness in the sign of w.
pub fn qtangent(vertex: &Vertex) -> [i16; 4] {
    let axes = Mat3::from_cols(vertex.tangent, vertex.normal.cross(vertex.tangent), vertex.normal);
    let rotation = Vec4::from(Quat::from_mat3(&axes).normalize());
    let rounded = (rotation * 32767f32.copysign(rotation.w)).round();
    // Zero has no sign in this format.
    (rounded.with_w(rounded.w.max(1.0)) * vertex.handedness).as_i16vec4().to_array()
}

/// An octahedral normal in 2 x 10 bits, the tangent's angle in 11, and the handedness.
pub fn packed(vertex: &Vertex) -> u32 {
    let on_octahedron = vertex.normal / vertex.normal.abs().element_sum();
    let mut flat = on_octahedron.truncate();
    if on_octahedron.z < 0.0 {
        flat = (1.0 - Vec2::new(flat.y, flat.x).abs()).copysign(flat);
    }
    let stored = (flat * 511.0).round();

    // The angle is measured about the normal that the shader will see.
    let z = 511.0 - stored.abs().element_sum();
    let unfolded =
        stored.map(|value| value + if value < 0.0 { (-z).max(0.0) } else { -(-z).max(0.0) });
    let normal = unfolded.extend(z).normalize();
    let side = if z < 0.0 { -1.0 } else { 1.0 };
    let bent = normal.truncate() / -(side + normal.z);
    let first =
        Vec3::new(1.0 + side * normal.x * bent.x, side * normal.x * bent.y, -side * normal.x);
    let angle = vertex.tangent.dot(normal.cross(first)).atan2(vertex.tangent.dot(first));

    let turn = (angle / TAU * 2048.0).round().rem_euclid(2048.0) as u32;
    let [x, y] = (stored + 511.0).as_uvec2().to_array();
    x | y << 10 | turn << 20 | u32::from(vertex.handedness < 0.0) << 31
}
