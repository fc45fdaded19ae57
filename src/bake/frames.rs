//! Compact encodings of a vertex's tangent frame. `frame_qtangent.glsl` and `frame_packed.glsl`
//! decode them.

use std::f32::consts::TAU;

use glam::{Mat3, Quat, Vec2, Vec3, Vec4};

use crate::scene::Vertex;

/// An octahedral coordinate runs from minus this to plus this, which fits 10 bits.
const OCTAHEDRAL_MAX: f32 = 511.0;
/// The steps of the tangent's angle in a full circle: 11 bits.
const ANGLE_STEPS: f32 = 2048.0;

/// A quaternion in four signed 16-bit numbers, with the handedness in the sign of w.
pub fn qtangent(vertex: &Vertex) -> [i16; 4] {
    let axes = Mat3::from_cols(vertex.tangent, vertex.normal.cross(vertex.tangent), vertex.normal);
    let rotation = Vec4::from(Quat::from_mat3(&axes).normalize());
    // q and -q are the same rotation, so w can be made positive.
    let rounded = (rotation * 32767f32.copysign(rotation.w)).round();
    // SNORM has no negative zero, so w must be at least 1 to carry a sign.
    (rounded.with_w(rounded.w.max(1.0)) * vertex.handedness).as_i16vec4().to_array()
}

/// An octahedral normal in 2 x 10 bits, the tangent's angle in 11, and the handedness in 1.
pub fn packed(vertex: &Vertex) -> u32 {
    let octahedral = encode_octahedral(vertex.normal);

    // The angle is measured around the quantized normal, from the same reference direction that
    // the shader derives from it.
    let unnormalized = decode_octahedral(octahedral);
    let normal = unnormalized.normalize();
    let sign = if unnormalized.z < 0.0 { -1.0 } else { 1.0 };
    let scaled = normal.truncate() / -(sign + normal.z);
    let reference =
        Vec3::new(1.0 + sign * normal.x * scaled.x, sign * normal.x * scaled.y, -sign * normal.x);
    let angle = vertex.tangent.dot(normal.cross(reference)).atan2(vertex.tangent.dot(reference));

    let angle_bits = (angle / TAU * ANGLE_STEPS).round().rem_euclid(ANGLE_STEPS) as u32;
    let [x, y] = (octahedral + OCTAHEDRAL_MAX).as_uvec2().to_array();
    x | y << 10 | angle_bits << 20 | u32::from(vertex.handedness < 0.0) << 31
}

/// Projects onto the octahedron, folds its lower half outwards, and rounds to whole numbers.
fn encode_octahedral(normal: Vec3) -> Vec2 {
    let on_octahedron = normal / normal.abs().element_sum();
    let mut square = on_octahedron.truncate();
    if on_octahedron.z < 0.0 {
        square = (1.0 - Vec2::new(square.y, square.x).abs()).copysign(square);
    }
    (square * OCTAHEDRAL_MAX).round()
}

/// The result is not normalized.
fn decode_octahedral(stored: Vec2) -> Vec3 {
    let z = OCTAHEDRAL_MAX - stored.abs().element_sum();
    let fold = (-z).max(0.0);
    stored.map(|value| value + if value < 0.0 { fold } else { -fold }).extend(z)
}
