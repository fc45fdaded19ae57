//! The arc along which sweeps, judged views and the measure of swimming move the camera.

use glam::{DQuat, DVec3};

use crate::scene::{Camera, Settings};
use crate::truth::{Aim, GroundTruth};

/// The arc starts on the mesh's normal at the point that the camera looks at, and passes through
/// the eye.
pub struct Orbit {
    pub aim: Aim,
    camera: Camera,
    /// The unit vector along the surface towards which the eye moves as the angle grows.
    sideways: DVec3,
}

impl Orbit {
    /// Returns `None` if the camera sees no part of the mesh.
    pub fn new(mesh: &GroundTruth, settings: &Settings) -> Option<Self> {
        let aim = mesh.aim(settings)?;
        let camera = settings.camera;
        // A camera that looks straight along the normal gives no direction, so there are fallbacks.
        let candidates = [(camera.eye - aim.position).normalize(), camera.axes().x_axis, DVec3::Y];
        let sideways = candidates
            .into_iter()
            .map(|direction| direction.reject_from(aim.normal))
            .find(|direction| direction.length() > 1e-3)
            .unwrap_or(DVec3::X)
            .normalize();
        Some(Self { aim, camera, sideways })
    }

    /// The first camera's angle from the normal.
    pub fn angle_deg(&self) -> f64 {
        (self.camera.eye - self.aim.position).angle_between(self.aim.normal).to_degrees()
    }

    /// The camera at this angle from the normal, and this multiple of the first camera's distance.
    pub fn camera(&self, angle_deg: f64, distance: f64) -> Camera {
        let (sine, cosine) = angle_deg.to_radians().sin_cos();
        let direction = self.aim.normal * cosine + self.sideways * sine;
        let length = distance * self.camera.eye.distance(self.aim.position);
        let eye = self.aim.position + direction * length;
        Camera { eye, target: self.aim.position, ..self.camera }
    }

    /// A camera after it has moved this far along the arc, away from the normal.
    pub fn moved(&self, camera: &Camera, degrees: f64) -> Camera {
        let axis = self.aim.normal.cross(self.sideways).normalize_or(DVec3::Y);
        let rotation = DQuat::from_axis_angle(axis, degrees.to_radians());
        let rotate = |point: DVec3| self.aim.position + rotation * (point - self.aim.position);
        Camera { eye: rotate(camera.eye), target: rotate(camera.target), ..*camera }
    }
}
