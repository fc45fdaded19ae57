//! One primitive to a mesh in world space.

use glam::{DMat3, DMat4, DVec3, Vec2, Vec3, Vec4};
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked;
use gltf::json::{Accessor, Index, Root};

use super::data::Data;
use super::item;
use super::material::UvSets;
use crate::load::repair::{self, FARTHEST, Smoothing};
use crate::scene::{Mesh, Vertex};

pub struct Counts {
    pub triangles: usize,
    pub vertices: usize,
}

fn attribute(primitive: &Primitive, semantic: Semantic) -> Option<Index<Accessor>> {
    primitive.attributes.get(&Checked::Valid(semantic)).copied()
}

/// What the primitive says it holds, or nothing if it is not made of triangles.
pub fn counts(root: &Root, primitive: &Primitive) -> Result<Option<Counts>, String> {
    let Some(positions) = attribute(primitive, Semantic::Positions) else { return Ok(None) };
    let count =
        |index| item(&root.accessors, index, "accessor").map(|accessor| accessor.count.0 as usize);
    let (vertices, corners) = (count(positions)?, count(primitive.indices.unwrap_or(positions))?);
    Ok(match primitive.mode {
        Checked::Valid(Mode::Triangles) => Some(corners / 3),
        Checked::Valid(Mode::TriangleStrip | Mode::TriangleFan) => Some(corners.saturating_sub(2)),
        _ => None,
    }
    .map(|triangles| Counts { triangles, vertices }))
}

/// The first position read becomes the `origin` of all.
pub fn read(
    data: &Data,
    primitive: &Primitive,
    sets: UvSets,
    transform: DMat4,
    origin: &mut Option<DVec3>,
) -> Result<Mesh, String> {
    let mut mesh = Mesh::default();
    let linear = DMat3::from_mat4(transform);
    let mirrored = linear.determinant() < 0.0;
    let positions = attribute(primitive, Semantic::Positions).ok_or("it has no positions")?;
    for position in data.floats::<3>(positions)? {
        let world = transform.transform_point3(Vec3::from(position).as_dvec3());
        if !world.abs().cmplt(DVec3::splat(FARTHEST)).all() {
            return Err(format!(
                "position {} is not finite, or is beyond {FARTHEST:e}",
                mesh.vertices.len()
            ));
        }
        let position = (world - *origin.get_or_insert(world)).as_vec3();
        mesh.vertices.push(Vertex { position, uv: Vec2::NAN, ..Vertex::default() });
    }

    // The cofactors carry normals even when the transform flattens the mesh.
    let [x, y, z] = [linear.x_axis, linear.y_axis, linear.z_axis];
    let cofactors =
        DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y)) * if mirrored { -1.0 } else { 1.0 };
    let turn =
        |matrix: DMat3, vector: Vec3| (matrix * vector.as_dvec3()).normalize_or_zero().as_vec3();
    let source = Attributes { data, primitive };
    let vertices = &mut mesh.vertices;
    let has_normals = source
        .fill(Semantic::Normals, vertices, |v, normal| v.normal = turn(cofactors, normal.into()))?;
    source.fill(Semantic::TexCoords(sets.relief), vertices, |v, uv| v.uv = uv.into())?;
    if let Some(set) = sets.second {
        let finite =
            |uv: [f32; 2]| Some(Vec2::from(uv)).filter(|uv| uv.is_finite()).unwrap_or_default();
        source.fill(Semantic::TexCoords(set), vertices, |v, uv| v.second_uv = finite(uv))?;
    }
    // glTF ignores tangents that come without normals. One bad tangent has them all made anew.
    mesh.has_tangents = has_normals
        && source.fill(Semantic::Tangents, vertices, |vertex, tangent| {
            let tangent = Vec4::from(tangent);
            vertex.tangent = turn(linear, tangent.truncate());
            vertex.handedness = if (tangent.w < 0.0) != mirrored { -1.0 } else { 1.0 };
        })?
        && vertices.iter().all(|vertex| vertex.tangent.cross(vertex.normal) != Vec3::ZERO);

    mesh.triangles = triangles(data, primitive, mesh.vertices.len())?;
    if mirrored {
        mesh.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
    }
    // Vertices that no triangle uses would widen the bounds.
    let used = mesh.split_by(|_| (), |_, ()| {});
    Ok(repair::fill_normals(
        used,
        |_| if has_normals { Smoothing::ByAngle } else { Smoothing::Flat },
    ))
}

struct Attributes<'a, 'file> {
    data: &'a Data<'file>,
    primitive: &'a Primitive,
}

impl Attributes<'_, '_> {
    /// Whether the primitive has the attribute.
    fn fill<const N: usize>(
        &self,
        semantic: Semantic,
        vertices: &mut [Vertex],
        set: impl Fn(&mut Vertex, [f32; N]),
    ) -> Result<bool, String> {
        let Some(index) = attribute(self.primitive, semantic.clone()) else { return Ok(false) };
        let values = self.data.floats::<N>(index)?;
        if values.len() < vertices.len() {
            return Err(format!(
                "{} has {} values for {} vertices",
                semantic.to_string(),
                values.len(),
                vertices.len()
            ));
        }
        vertices.iter_mut().zip(values).for_each(|(vertex, value)| set(vertex, value));
        Ok(true)
    }
}

fn triangles(data: &Data, primitive: &Primitive, vertices: usize) -> Result<Vec<[u32; 3]>, String> {
    let indices = match primitive.indices {
        Some(index) => data.indices(index)?,
        None => (0..vertices as u32).collect(),
    };
    if let Some(index) = indices.iter().find(|&&index| index as usize >= vertices) {
        return Err(format!("index {index} is past its {vertices} vertices"));
    }
    let threes = indices.windows(3);
    let mut triangles: Vec<_> = match primitive.mode {
        Checked::Valid(Mode::TriangleStrip) => {
            threes.enumerate().map(|(i, w)| [w[0], w[1 + i % 2], w[2 - i % 2]]).collect()
        }
        Checked::Valid(Mode::TriangleFan) => threes.map(|w| [indices[0], w[1], w[2]]).collect(),
        _ => indices.as_chunks().0.to_vec(),
    };
    triangles.retain(|[a, b, c]| a != b && b != c && c != a);
    Ok(triangles)
}
