//! Converts the faces of one node that share a material to a mesh in world space.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use glam::{DMat4, DVec2, DVec3, Vec2};

use crate::limits;
use crate::load::placement::Placement;
use crate::scene::{Mesh, Vertex, key};

fn vector(of: ufbx::Vec3) -> DVec3 {
    DVec3::new(of.x, of.y, of.z)
}

fn matrix(m: &ufbx::Matrix) -> DMat4 {
    DMat4::from_cols_array_2d(&[
        [m.m00, m.m10, m.m20, 0.0],
        [m.m01, m.m11, m.m21, 0.0],
        [m.m02, m.m12, m.m22, 0.0],
        [m.m03, m.m13, m.m23, 1.0],
    ])
}

/// The UV set that the material's normal map or albedo names, or else the first set.
pub fn uv_set<'a>(
    mesh: &'a ufbx::Mesh,
    material: Option<&ufbx::Material>,
) -> Option<&'a ufbx::UvSet> {
    let mut maps = material
        .into_iter()
        .flat_map(|material| [&material.pbr.normal_map, &material.pbr.base_color]);
    let wanted = maps.find_map(|map| map.texture.as_ref());
    let is_wanted = |set: &&ufbx::UvSet| wanted.is_some_and(|texture| *texture.uv_set == *set.name);
    mesh.uv_sets.iter().find(is_wanted).or(mesh.uv_sets.first())
}

/// One corner's attributes, in object space.
fn corner(mesh: &ufbx::Mesh, set: Option<&ufbx::UvSet>, index: usize) -> Vertex {
    let direction = |list: &ufbx::VertexVec3| {
        let value = list.indices.get(index).and_then(|&slot| list.values.get(slot as usize));
        value.map_or(DVec3::ZERO, |&value| vector(value)).normalize_or_zero().as_vec3()
    };
    let mut vertex =
        Vertex { normal: direction(&mesh.vertex_normal), uv: Vec2::NAN, ..Vertex::default() };
    if let Some(set) = set {
        let ufbx::VertexVec2 { indices, values, .. } = &set.vertex_uv;
        let uv = indices.get(index).and_then(|&slot| values.get(slot as usize));
        vertex.uv = uv.map_or(Vec2::NAN, |uv| DVec2::new(uv.x, 1.0 - uv.y).as_vec2());
        vertex.tangent = direction(&set.vertex_tangent);
        let bitangent = direction(&set.vertex_bitangent);
        let is_mirrored = vertex.normal.cross(vertex.tangent).dot(bitangent) < 0.0;
        vertex.handedness = if is_mirrored { -1.0 } else { 1.0 };
    }
    vertex
}

/// The object-space position of a control point, with its blend shapes applied.
fn morphed_position(mesh: &ufbx::Mesh, point: usize) -> Result<DVec3, String> {
    let deformers = mesh.blend_deformers.iter();
    let offset: DVec3 =
        deformers.map(|blend| vector(ufbx::get_blend_vertex_offset(blend, point))).sum();
    let position = mesh.vertices.get(point).ok_or("a face has a vertex that does not exist")?;
    Ok(vector(*position) + offset)
}

/// The transform of a control point. Returns `None` if it is not skinned.
fn skin_placement(node: &ufbx::Node, mesh: &ufbx::Mesh, point: usize) -> Option<Placement> {
    let skin = mesh.skin_deformers.first().filter(|skin| point < skin.vertices.len())?;
    Some(Placement::new(matrix(&skin.get_skin_vertex_matrix(point, &node.geometry_to_world))))
}

/// Triangulates `faces`, and merges the corners whose control point and attributes are equal.
pub fn part(
    node: &ufbx::Node,
    mesh: &ufbx::Mesh,
    set: Option<&ufbx::UvSet>,
    faces: &[ufbx::Face],
    origin: &mut Option<DVec3>,
) -> Result<Mesh, String> {
    let has_tangents = mesh.vertex_normal.exists
        && set.is_some_and(|set| set.vertex_tangent.exists && set.vertex_bitangent.exists);
    let rigid = Placement::new(matrix(&node.geometry_to_world));
    let mut part = Mesh { has_tangents, ..Mesh::default() };
    let mut known = HashMap::new();
    let mut add = |index: u32, vertices: &mut Vec<Vertex>| -> Result<u32, String> {
        let point = mesh.vertex_indices[index as usize] as usize;
        let vertex = corner(mesh, set, index as usize);
        let attributes =
            [vertex.normal, vertex.tangent, vertex.uv.extend(vertex.handedness)].map(key);
        let entry = match known.entry((point, attributes)) {
            Entry::Occupied(entry) => return Ok(*entry.get()),
            Entry::Vacant(entry) => entry,
        };
        let placement = skin_placement(node, mesh, point).unwrap_or(rigid);
        vertices.push(placement.apply(vertex, morphed_position(mesh, point)?, origin)?);
        Ok(*entry.insert(vertices.len() as u32 - 1))
    };
    let mut corners = Vec::new();
    for &face in faces {
        limits::check_polygon(face.num_indices as usize)?;
        let count = ufbx::triangulate_face_vec(&mut corners, mesh, face) as usize;
        for &[a, b, c] in corners.as_chunks().0.iter().take(count) {
            let [b, c] = if rigid.is_mirrored { [c, b] } else { [b, c] };
            let vertices = &mut part.vertices;
            part.triangles.push([add(a, vertices)?, add(b, vertices)?, add(c, vertices)?]);
        }
    }
    Ok(part)
}
