//! The interleaved vertex buffer of each frame, as `attributes.glsl` reads it.

use ash::vk::{self, Format};
use bytemuck::bytes_of;

use crate::bake::frames;
use crate::gpu::VertexInput;
use crate::scene::Vertex;
use crate::shader::header::Attributes;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct VertexLayout {
    pub attributes: Attributes,
    pub normal: bool,
    pub metric: bool,
    pub second_uv: bool,
}

pub struct Field {
    pub name: &'static str,
    pub location: u32,
    pub format: Format,
    pub bytes: u32,
    /// Whether the buffer holds it. The module declares it either way.
    pub stored: bool,
    write: fn(&Vertex, &mut Vec<u8>),
}

macro_rules! field {
    ($name:literal, $location:literal, $format:ident, $bytes:literal, $stored:expr, |$v:ident| $value:expr) => {
        Field {
            name: $name,
            location: $location,
            format: Format::$format,
            bytes: $bytes,
            stored: $stored,
            write: |$v, out| out.extend_from_slice(bytes_of(&$value)),
        }
    };
}

impl VertexLayout {
    pub fn fields(self) -> Vec<Field> {
        let mut fields = vec![
            field!("position", 0, R32G32B32_SFLOAT, 12, true, |v| v.position),
            field!("uv", 1, R32G32_SFLOAT, 8, true, |v| v.uv),
            match self.attributes {
                Attributes::Quaternion => {
                    field!("quaternion", 2, R16G16B16A16_SNORM, 8, true, |v| frames::qtangent(v))
                }
                Attributes::Packed => {
                    field!("packed frame", 2, R32_UINT, 4, true, |v| frames::packed(v))
                }
                _ => field!("normal", 2, R32G32B32_SFLOAT, 12, self.normal, |v| v.normal),
            },
        ];
        match self.attributes {
            Attributes::Tangent => {
                fields.push(field!("tangent, handedness", 3, R32G32B32A32_SFLOAT, 16, true, |v| v
                    .tangent
                    .extend(v.handedness)));
            }
            Attributes::Bitangent => fields.extend([
                field!("tangent", 3, R32G32B32_SFLOAT, 12, true, |v| v.tangent),
                field!("bitangent", 4, R32G32B32_SFLOAT, 12, true, |v| v.bitangent()),
            ]),
            _ => {}
        }
        fields.push(field!("metric", 5, R32G32B32_SFLOAT, 12, self.metric, |v| v.metric));
        fields.push(field!("second uv", 6, R32G32_SFLOAT, 8, self.second_uv, |v| v.second_uv));
        fields
    }

    /// A field that is not stored is dead code once the module is specialized, but Vulkan still
    /// wants it described, so it is pointed at the position's bytes.
    pub fn input(self) -> VertexInput {
        let mut input = VertexInput::default();
        for Field { location, format, bytes, stored, .. } in self.fields() {
            let offset = if stored { input.stride } else { 0 };
            input.attributes.push(vk::VertexInputAttributeDescription {
                location,
                binding: 0,
                format,
                offset,
            });
            input.stride += if stored { bytes } else { 0 };
        }
        input
    }

    pub fn pack(self, vertices: impl ExactSizeIterator<Item = Vertex>) -> Vec<u8> {
        let mut fields = self.fields();
        fields.retain(|field| field.stored);
        let mut bytes = Vec::with_capacity(vertices.len() * self.input().stride as usize);
        for vertex in vertices {
            fields.iter().for_each(|field| (field.write)(&vertex, &mut bytes));
        }
        bytes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_frame_stores_only_what_it_needs() {
        use Attributes::*;
        for (attributes, stride) in [
            (Normal, 32),
            (Solved, 32),
            (Tangent, 48),
            (Bitangent, 56),
            (Quaternion, 28),
            (Packed, 24),
        ] {
            let layout = VertexLayout { attributes, normal: true, metric: false, second_uv: false };
            assert_eq!(layout.input().stride, stride);
            let vertex =
                Vertex { normal: glam::Vec3::Z, tangent: glam::Vec3::X, ..Vertex::default() };
            assert_eq!(layout.pack([vertex].into_iter()).len(), stride as usize);
        }
    }
}
