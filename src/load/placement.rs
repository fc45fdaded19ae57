//! A vertex from its mesh's space into the world's.

use glam::{DMat3, DMat4, DVec3, Vec3};

use super::repair::FARTHEST;
use crate::scene::Vertex;

#[derive(Clone, Copy)]
pub struct Placement {
    matrix: DMat4,
    /// The cofactors, which carry normals even when the matrix flattens the mesh.
    for_normals: DMat3,
    pub is_mirrored: bool,
}

impl Placement {
    pub fn new(matrix: DMat4) -> Self {
        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = DMat3::from_mat4(matrix);
        let is_mirrored = x.cross(y).dot(z) < 0.0;
        let cofactors = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
        Self { matrix, for_normals: if is_mirrored { -cofactors } else { cofactors }, is_mirrored }
    }

    /// `position` takes the place of the vertex's own. The first one placed becomes the `origin` of all.
    pub fn apply(
        &self,
        vertex: Vertex,
        position: DVec3,
        origin: &mut Option<DVec3>,
    ) -> Result<Vertex, String> {
        let world = self.matrix.transform_point3(position);
        if !world.abs().cmplt(DVec3::splat(FARTHEST)).all() {
            return Err(format!("a position is not finite, or is beyond {FARTHEST:e}"));
        }
        let turn =
            |matrix: DMat3, way: Vec3| (matrix * way.as_dvec3()).normalize_or_zero().as_vec3();
        Ok(Vertex {
            position: (world - *origin.get_or_insert(world)).as_vec3(),
            normal: turn(self.for_normals, vertex.normal),
            tangent: turn(DMat3::from_mat4(self.matrix), vertex.tangent),
            handedness: if self.is_mirrored { -vertex.handedness } else { vertex.handedness },
            ..vertex
        })
    }
}
