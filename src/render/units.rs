//! The scene units that the shaders work in.

use glam::{DVec3, Vec3};

use crate::scene::{Bounds, Camera, Scene};

/// The shaders see the scene centred and scaled to a radius of about 1, so that `f32` serves a
/// model of any size at any position.
#[derive(Clone, Copy)]
pub struct SceneUnits {
    pub bounds: Bounds,
    /// A power of two, so that scaling adds no rounding error.
    pub per_world_unit: f64,
    /// The scene's initial camera, from which the decal is projected by default.
    pub home_camera: Camera,
}

impl SceneUnits {
    pub fn new(scene: &Scene) -> Self {
        let per_world_unit = (-scene.bounds.radius().log2().round()).exp2();
        Self { bounds: scene.bounds, per_world_unit, home_camera: scene.home_camera() }
    }

    /// Converts a position from world space.
    pub fn point(&self, world: DVec3) -> Vec3 {
        ((world - self.bounds.centre) * self.per_world_unit).as_vec3()
    }
}
