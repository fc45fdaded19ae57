//! Transforms vertices from object space to world space.

use glam::{DMat3, DMat4, DVec3, Vec3};

use super::repair::MAX_COORDINATE;
use crate::scene::Vertex;

#[derive(Clone, Copy)]
pub struct Placement {
    matrix: DMat4,
    /// The cofactor matrix. Unlike the inverse transpose, it exists even if `matrix` is singular.
    normal_matrix: DMat3,
    pub is_mirrored: bool,
}

impl Placement {
    pub fn new(matrix: DMat4) -> Self {
        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = DMat3::from_mat4(matrix);
        let is_mirrored = x.cross(y).dot(z) < 0.0;
        let cofactors = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
        Self {
            matrix,
            normal_matrix: if is_mirrored { -cofactors } else { cofactors },
            is_mirrored,
        }
    }

    /// Transforms `vertex`, with the more precise `position` instead of `vertex.position`.
    /// The result is relative to `origin`, which the first vertex of a model sets.
    pub fn apply(
        &self,
        vertex: Vertex,
        position: DVec3,
        origin: &mut Option<DVec3>,
    ) -> Result<Vertex, String> {
        let position_world = self.matrix.transform_point3(position);
        if !position_world.abs().cmplt(DVec3::splat(MAX_COORDINATE)).all() {
            return Err(format!("a position is not finite, or is beyond {MAX_COORDINATE:e}"));
        }
        Ok(Vertex {
            position: (position_world - *origin.get_or_insert(position_world)).as_vec3(),
            normal: transform_direction(self.normal_matrix, vertex.normal),
            tangent: transform_direction(DMat3::from_mat4(self.matrix), vertex.tangent),
            handedness: if self.is_mirrored { -vertex.handedness } else { vertex.handedness },
            ..vertex
        })
    }
}

fn transform_direction(matrix: DMat3, direction: Vec3) -> Vec3 {
    (matrix * direction.as_dvec3()).normalize_or_zero().as_vec3()
}
