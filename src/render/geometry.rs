//! Vertex and index buffers, shared between the passes that need the same ones.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::{Arc, Weak};

use ash::vk::BufferUsageFlags as Usage;

use super::Job;
use super::units::SceneUnits;
use super::variant::Variant;
use super::vertex_layout::VertexLayout;
use crate::error::{Error, Result};
use crate::gpu::{Buffer, Commands};
use crate::mode::{Displace, Parallax, Tangents};
use crate::scene::{Mesh, Scene, Surface, Vertex};
use crate::{bake, limits};

/// The highest tessellation level that `tessellate.glsl` uses.
const MAX_TESSELLATION_LEVEL: f64 = 63.0;

/// The size of one triangle in an index buffer.
pub const TRIANGLE_BYTES: usize = size_of::<[u32; 3]>();

/// The contents of a vertex buffer and an index buffer.
pub struct HostMesh {
    pub vertices: Vec<u8>,
    pub stride: u32,
    pub triangles: Vec<[u32; 3]>,
}

pub struct Geometry {
    pub vertices: Arc<Buffer>,
    pub indices: Arc<Buffer>,
    pub vertex_count: usize,
    pub host_copy: Option<Arc<HostMesh>>,
}

impl Geometry {
    pub fn triangle_count(&self) -> usize {
        self.indices.bytes / TRIANGLE_BYTES
    }
}

/// Identifies a mesh after UV tiling and tangent generation, which is the slow step.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct TangentKey {
    mesh_index: usize,
    tiling_bits: [u32; 6],
    tangents: Option<Tangents>,
}

#[derive(PartialEq, Eq, Hash)]
struct BufferKey {
    tangent_key: TangentKey,
    layout: VertexLayout,
    edge_segments: u32,
    /// The height scale and mid level, for a mesh that is displaced on the CPU.
    displacement_bits: Option<[u32; 2]>,
}

struct TangentMesh {
    key: TangentKey,
    mesh: Mesh,
}

pub struct Geometries {
    /// The limit for one mesh, after subdivision.
    pub max_triangles: usize,
    pub keeps_host_copies: bool,
    buffers: HashMap<BufferKey, Weak<Geometry>>,
    /// The latest result of tangent generation for each mesh index.
    tangent_meshes: HashMap<usize, TangentMesh>,
}

impl Default for Geometries {
    fn default() -> Self {
        Self {
            max_triangles: limits::TRIANGLES,
            keeps_host_copies: false,
            buffers: HashMap::new(),
            tangent_meshes: HashMap::new(),
        }
    }
}

impl Geometries {
    /// The buffers that a variant needs for one mesh. They are built unless a pass holds them.
    pub fn get(
        &mut self,
        commands: &mut Commands,
        scene: &Scene,
        mesh_index: usize,
        variant: &Variant,
        job: &Job,
    ) -> Result<Arc<Geometry>> {
        let source = &scene.meshes[mesh_index];
        let material = scene.material_of(source);
        let surface = &job.settings.surface;
        let layout = variant.vertex_layout();
        // Only `Parallax::Mesh` displaces the mesh on the CPU.
        let heights =
            if job.mode.parallax == Parallax::Mesh { material.height.as_ref() } else { None };
        let height_scale = surface.height_scale_of(material);

        let segments_for_displacement = if heights.is_some() {
            edge_segments(scene, source, surface, 1.0)
        } else if variant.constants.displace == Displace::Tessellation {
            edge_segments(scene, source, surface, MAX_TESSELLATION_LEVEL)
        } else {
            1
        };
        let edge_segments = segments_for_displacement.max(job.edge_segments);
        let tangent_key = TangentKey {
            mesh_index,
            tiling_bits: surface.tiling().to_cols_array().map(f32::to_bits),
            tangents: variant.attributes.has_tangents().then_some(job.mode.tangents),
        };
        let displacement_bits =
            heights.is_some().then_some([height_scale.to_bits(), surface.height_mid.to_bits()]);
        let key = BufferKey { tangent_key, layout, edge_segments, displacement_bits };
        if let Some(geometry) = self.buffers.get(&key).and_then(Weak::upgrade) {
            return Ok(geometry);
        }

        let count = source.triangles.len().saturating_mul((edge_segments as usize).pow(2));
        let limit = self.max_triangles;
        if count > limit {
            return Err(Error::Usage(format!("{count} triangles are over the limit of {limit}")));
        }
        let keeps_host_copy = self.keeps_host_copies;
        let mut mesh = self.tiled_with_tangents(source, surface, tangent_key);
        if layout.metric || heights.is_some() {
            bake::add_metric(mesh.to_mut());
        }
        if edge_segments > 1 {
            mesh = Cow::Owned(bake::subdivide(&mesh, edge_segments));
        }
        if let Some(heights) = heights {
            bake::displace(mesh.to_mut(), heights, height_scale, surface.height_mid);
        }
        let geometry = Arc::new(upload(commands, scene, &mesh, layout, keeps_host_copy)?);
        self.buffers.insert(key, Arc::downgrade(&geometry));
        Ok(geometry)
    }

    /// The mesh with its UV tiling applied, and with tangents if the key asks for them.
    fn tiled_with_tangents<'a>(
        &'a mut self,
        source: &'a Mesh,
        surface: &Surface,
        key: TangentKey,
    ) -> Cow<'a, Mesh> {
        let Some(tangents) = key.tangents else { return source.tiled(surface) };
        let is_cached =
            self.tangent_meshes.get(&key.mesh_index).is_some_and(|cached| cached.key == key);
        if !is_cached {
            let mesh = bake::tangents::generate(&source.tiled(surface), tangents);
            self.tangent_meshes.insert(key.mesh_index, TangentMesh { key, mesh });
        }
        Cow::Borrowed(&self.tangent_meshes[&key.mesh_index].mesh)
    }
}

/// Converts the mesh to scene units, interleaves its vertices and uploads it.
fn upload(
    commands: &mut Commands,
    scene: &Scene,
    mesh: &Mesh,
    layout: VertexLayout,
    keeps_host_copy: bool,
) -> Result<Geometry> {
    let max_index = commands.device().adapter.limits.max_draw_indexed_index_value;
    if mesh.vertices.len() > max_index as usize {
        return Err(Error::Unsupported(format!(
            "the device draws at most {max_index} vertices per mesh"
        )));
    }

    let units = SceneUnits::new(scene);
    let to_scene_units = |vertex: &Vertex| {
        let position = units.point(scene.origin + vertex.position.as_dvec3());
        let texture_width = f64::from(vertex.metric.z) * units.per_world_unit;
        Vertex { position, metric: vertex.metric.with_z(texture_width as f32), ..*vertex }
    };
    let vertex_bytes = layout.pack(mesh.vertices.iter().map(to_scene_units));
    let index_bytes = bytemuck::cast_slice(&mesh.triangles);
    let vertices =
        commands.upload_buffer(&vertex_bytes, Usage::VERTEX_BUFFER | Usage::STORAGE_BUFFER)?;
    let indices =
        commands.upload_buffer(index_bytes, Usage::INDEX_BUFFER | Usage::STORAGE_BUFFER)?;
    let host_copy = keeps_host_copy.then(|| {
        Arc::new(HostMesh {
            vertices: vertex_bytes,
            stride: layout.input().stride,
            triangles: mesh.triangles.clone(),
        })
    });
    Ok(Geometry { vertices, indices, vertex_count: mesh.vertices.len(), host_copy })
}

/// How many segments to subdivide each edge into on the CPU, so that there are two triangles per
/// texel once the GPU has tessellated at `tessellation_level`. The triangle budget limits it.
fn edge_segments(scene: &Scene, mesh: &Mesh, surface: &Surface, tessellation_level: f64) -> u32 {
    let uv_area = |&triangle: &[u32; 3]| {
        let [a, b, c] = mesh.corners(triangle).map(|vertex| vertex.uv.as_dvec2());
        (b - a).perp_dot(c - a).abs() / 2.0
    };
    let tiles = mesh.triangles.iter().map(uv_area).sum::<f64>()
        * f64::from(surface.uv_scale.element_product().abs());
    let texels_per_tile = scene.material_of(mesh).relief_size().area() as f64;
    // Both are triangles per original triangle, which is the square of the segments per edge.
    let wanted = 2.0 * tiles * texels_per_tile / mesh.triangles.len() as f64;
    let allowed = f64::from(surface.mesh_triangles) / scene.triangle_count() as f64;

    let wanted_segments = (wanted.sqrt() / tessellation_level).ceil();
    let allowed_segments = (allowed / tessellation_level).sqrt();
    wanted_segments.min(allowed_segments).max(1.0) as u32
}
