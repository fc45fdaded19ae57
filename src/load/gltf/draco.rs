//! Decodes primitives that were compressed with Draco.

use std::collections::HashMap;

use draco_core::{DecodeLimits, DecoderBuffer, MeshDecoder};
use gltf::json::{Accessor, Index, buffer};
use serde::Deserialize;

use super::data::{Data, normalized};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Compressed {
    buffer_view: Index<buffer::View>,
    /// Each attribute's id in the stream.
    attributes: HashMap<String, u32>,
}

pub struct Decoded {
    mesh: draco_core::Mesh,
    ids: HashMap<String, u32>,
}

impl Compressed {
    /// `triangles` is the primitive's declared count, which has been checked against the limit.
    pub fn decode(self, data: &Data, triangles: usize) -> Result<Decoded, String> {
        let limits = DecodeLimits::default()
            .with_max_faces(triangles as u64)
            .with_max_points(3 * triangles as u64 + 1024)
            .with_max_decoded_bytes(1024 * triangles as u64 + (1 << 20));
        let mut stream = DecoderBuffer::new(data.view(self.buffer_view)?).with_limits(limits);
        let mut mesh = draco_core::Mesh::new();
        MeshDecoder::new()
            .decode(&mut stream, &mut mesh)
            .map_err(|cause| format!("its Draco data cannot be read: {cause}"))?;
        Ok(Decoded { mesh, ids: self.attributes })
    }
}

impl Decoded {
    pub fn vertex_count(&self) -> usize {
        self.mesh.num_points()
    }

    pub fn indices(&self) -> Vec<u32> {
        self.mesh.faces().iter().flatten().map(|point| point.0).collect()
    }

    /// The values at these vertices, or `None` if the attribute is not among the compressed ones.
    pub fn floats<const N: usize>(
        &self,
        name: &str,
        accessor: &Accessor,
        vertices: &[u32],
    ) -> Result<Option<Vec<[f32; N]>>, String> {
        let Some(&id) = self.ids.get(name) else { return Ok(None) };
        let attribute = self.mesh.attribute_by_unique_id(id);
        let attribute = attribute.ok_or_else(|| format!("its Draco data lacks {name}"))?;
        let values = attribute.read_f32s(self.vertex_count(), N);
        let values = values.as_chunks::<N>().0;
        let value_at =
            |&vertex: &u32| values[vertex as usize].map(|value| normalized(accessor, value.into()));
        Ok(Some(vertices.iter().map(value_at).collect()))
    }
}
