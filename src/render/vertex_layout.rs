//! The interleaved vertex buffer of each kind of tangent frame, as `attributes.glsl` reads it.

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

/// One vertex attribute.
pub struct Field {
    pub name: &'static str,
    pub location: u32,
    pub format: Format,
    pub bytes: u32,
    /// Whether the buffer holds this attribute. The shader declares it either way.
    pub stored: bool,
    write: fn(&Vertex, &mut Vec<u8>),
}

impl Field {
    fn new(
        name: &'static str,
        location: u32,
        format: Format,
        write: fn(&Vertex, &mut Vec<u8>),
    ) -> Self {
        let bytes = match format {
            Format::R32_UINT => 4,
            Format::R32G32_SFLOAT | Format::R16G16B16A16_SNORM => 8,
            Format::R32G32B32_SFLOAT => 12,
            Format::R32G32B32A32_SFLOAT => 16,
            _ => unreachable!("no vertex attribute has the format {format:?}"),
        };
        Self { name, location, format, bytes, stored: true, write }
    }

    fn stored_if(self, stored: bool) -> Self {
        Self { stored, ..self }
    }
}

fn put(out: &mut Vec<u8>, value: impl bytemuck::NoUninit) {
    out.extend_from_slice(bytes_of(&value));
}

impl VertexLayout {
    pub fn fields(self) -> Vec<Field> {
        const VEC2: Format = Format::R32G32_SFLOAT;
        const VEC3: Format = Format::R32G32B32_SFLOAT;
        const VEC4: Format = Format::R32G32B32A32_SFLOAT;
        const SNORM16X4: Format = Format::R16G16B16A16_SNORM;
        const UINT: Format = Format::R32_UINT;

        let position = Field::new("position", 0, VEC3, |v, out| put(out, v.position));
        let uv = Field::new("uv", 1, VEC2, |v, out| put(out, v.uv));
        let normal = Field::new("normal", 2, VEC3, |v, out| put(out, v.normal));
        let metric = Field::new("metric", 5, VEC3, |v, out| put(out, v.metric));
        let second_uv = Field::new("second uv", 6, VEC2, |v, out| put(out, v.second_uv));

        let mut fields = vec![position, uv];
        fields.push(match self.attributes {
            Attributes::Quaternion => {
                Field::new("quaternion", 2, SNORM16X4, |v, out| put(out, frames::qtangent(v)))
            }
            Attributes::Packed => {
                Field::new("packed frame", 2, UINT, |v, out| put(out, frames::packed(v)))
            }
            _ => normal.stored_if(self.normal),
        });
        match self.attributes {
            Attributes::Tangent => {
                fields.push(Field::new("tangent, handedness", 3, VEC4, |v, out| {
                    put(out, v.tangent.extend(v.handedness))
                }));
            }
            Attributes::Bitangent => {
                fields.push(Field::new("tangent", 3, VEC3, |v, out| put(out, v.tangent)));
                fields.push(Field::new("bitangent", 4, VEC3, |v, out| put(out, v.bitangent())));
            }
            _ => {}
        }
        fields.push(metric.stored_if(self.metric));
        fields.push(second_uv.stored_if(self.second_uv));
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
            if stored {
                input.stride += bytes;
            }
        }
        input
    }

    pub fn pack(self, vertices: impl ExactSizeIterator<Item = Vertex>) -> Vec<u8> {
        let mut fields = self.fields();
        fields.retain(|field| field.stored);
        let mut bytes = Vec::with_capacity(vertices.len() * self.input().stride as usize);
        for vertex in vertices {
            for field in &fields {
                (field.write)(&vertex, &mut bytes);
            }
        }
        bytes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_tangent_frame_stores_only_what_it_needs() {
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
