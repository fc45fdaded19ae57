//! Vertex and index buffers, shared between the passes that need the same ones.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::{Arc, Weak};

use ash::vk::BufferUsageFlags as Usage;

use super::Job;
use super::capture::HostMesh;
use super::uniforms::SceneUnits;
use super::variant::Variant;
use super::vertex_layout::VertexLayout;
use crate::error::{Error, Result};
use crate::gpu::{Buffer, Commands};
use crate::mode::{Displace, Parallax, Tangents};
use crate::scene::{Mesh, Scene, Surface, Vertex};
use crate::{bake, limits};

/// The most parts that `tessellate.glsl` cuts an edge into.
const MOST_TESSELLATION: f64 = 63.0;

pub struct Geometry {
    pub vertices: Arc<Buffer>,
    pub indices: Arc<Buffer>,
    pub vertex_count: usize,
    pub host_copy: Option<Arc<HostMesh>>,
}

/// A mesh with its tiling applied and its tangents made, which is the slow part.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Framed {
    mesh: usize,
    tiling_bits: [u32; 6],
    tangents: Option<Tangents>,
}

#[derive(PartialEq, Eq, Hash)]
struct Key {
    framed: Framed,
    layout: VertexLayout,
    parts: u32,
    /// The height scale and mid level, for a mesh that is displaced here.
    relief_bits: Option<[u32; 2]>,
}

pub struct Geometries {
    /// In one mesh, after it has been cut up.
    pub most_triangles: usize,
    pub keeps_host_copies: bool,
    buffers: HashMap<Key, Weak<Geometry>>,
    /// The latest for each mesh.
    framed: HashMap<usize, (Framed, Mesh)>,
}

impl Default for Geometries {
    fn default() -> Self {
        Self {
            most_triangles: limits::TRIANGLES,
            keeps_host_copies: false,
            buffers: HashMap::new(),
            framed: HashMap::new(),
        }
    }
}

impl Geometries {
    pub fn get(
        &mut self,
        commands: &mut Commands,
        scene: &Scene,
        index: usize,
        variant: &Variant,
        job: &Job,
    ) -> Result<Arc<Geometry>> {
        let (source, surface, layout) =
            (&scene.meshes[index], &job.settings.surface, variant.vertex_layout());
        let material = scene.material_of(source);
        let heights = material.height.as_ref().filter(|_| job.mode.parallax == Parallax::Mesh);
        let relief = [surface.height_scale_of(material), surface.height_mid];
        let tiling_bits = surface.tiling().to_cols_array().map(f32::to_bits);
        let framed = Framed {
            mesh: index,
            tiling_bits,
            tangents: variant.attributes.has_tangents().then_some(job.mode.tangents),
        };
        let parts = match variant.constants.displace {
            _ if heights.is_some() => parts_for_relief(scene, source, surface, 1.0),
            Displace::Tessellation => parts_for_relief(scene, source, surface, MOST_TESSELLATION),
            _ => 1,
        };
        let parts = parts.max(job.edge_parts);
        let key =
            Key { framed, layout, parts, relief_bits: heights.map(|_| relief.map(f32::to_bits)) };
        if let Some(geometry) = self.buffers.get(&key).and_then(Weak::upgrade) {
            return Ok(geometry);
        }
        let (count, most) =
            (source.triangles.len().saturating_mul((parts as usize).pow(2)), self.most_triangles);
        if count > most {
            return Err(Error::Usage(format!("{count} triangles are over the limit of {most}")));
        }

        let mut mesh = match framed.tangents {
            Some(tangents) => {
                if self.framed.get(&index).is_none_or(|(latest, _)| *latest != framed) {
                    self.framed.insert(
                        index,
                        (framed, bake::tangents::generate(&source.tiled(surface), tangents)),
                    );
                }
                Cow::Borrowed(&self.framed[&index].1)
            }
            None => source.tiled(surface),
        };
        if layout.metric || heights.is_some() {
            bake::add_metric(mesh.to_mut());
        }
        if parts > 1 {
            mesh = Cow::Owned(bake::subdivide(&mesh, parts));
        }
        if let Some(heights) = heights {
            bake::displace(mesh.to_mut(), heights, relief[0], relief[1]);
        }

        let last_index = commands.device().adapter.limits.max_draw_indexed_index_value;
        if mesh.vertices.len() > last_index as usize {
            return Err(Error::Unsupported(format!(
                "the device draws at most {last_index} vertices a mesh"
            )));
        }

        let units = SceneUnits::new(scene);
        let in_units = |vertex: &Vertex| Vertex {
            position: units.point(scene.origin + vertex.position.as_dvec3()),
            metric: vertex
                .metric
                .with_z((f64::from(vertex.metric.z) * units.per_world_unit) as f32),
            ..*vertex
        };
        let vertices = layout.pack(mesh.vertices.iter().map(in_units));
        let geometry = Arc::new(Geometry {
            vertices: commands
                .upload_buffer(&vertices, Usage::VERTEX_BUFFER | Usage::STORAGE_BUFFER)?,
            indices: commands.upload_buffer(
                bytemuck::cast_slice(&mesh.triangles),
                Usage::INDEX_BUFFER | Usage::STORAGE_BUFFER,
            )?,
            vertex_count: mesh.vertices.len(),
            host_copy: self.keeps_host_copies.then(|| {
                let stride = layout.input().stride;
                Arc::new(HostMesh { vertices, stride, triangles: mesh.triangles.clone() })
            }),
        });
        self.buffers.insert(key, Arc::downgrade(&geometry));
        Ok(geometry)
    }
}

/// Enough for two triangles a texel once each edge has been cut into `later` parts again, or as
/// many as the budget allows.
fn parts_for_relief(scene: &Scene, mesh: &Mesh, surface: &Surface, later: f64) -> u32 {
    let uv_area = |&triangle: &[u32; 3]| {
        let [a, b, c] = mesh.corners(triangle).map(|vertex| vertex.uv.as_dvec2());
        (b - a).perp_dot(c - a).abs() / 2.0
    };
    let tiles = mesh.triangles.iter().map(uv_area).sum::<f64>()
        * f64::from(surface.uv_scale.element_product().abs());
    let wanted = 2.0 * tiles * scene.material_of(mesh).relief_size().area() as f64
        / mesh.triangles.len() as f64;
    let allowed = f64::from(surface.mesh_triangles) / scene.triangle_count() as f64;
    (wanted.sqrt() / later).ceil().min((allowed / later).sqrt()).max(1.0) as u32
}
