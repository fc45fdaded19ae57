//! The perspective camera.

use glam::{DAffine3, DMat3, DVec2, DVec3};

use super::{Bounds, Size};

/// A perspective camera in world space, with +Y up.
///
/// ```
/// use relievo::glam::DVec3;
/// use relievo::scene::Camera;
///
/// let camera = Camera { eye: DVec3::new(0.0, 1.0, 3.0), target: DVec3::ZERO, fov_degrees: 40.0 };
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    /// The camera's position.
    pub eye: DVec3,
    /// The point that the camera looks at.
    pub target: DVec3,
    /// The vertical field of view.
    pub fov_degrees: f64,
}

impl Camera {
    pub(crate) const DEFAULT_FOV: f64 = 40.0;

    pub(crate) fn tan_half_fov(&self) -> f64 {
        (self.fov_degrees / 2.0).to_radians().tan()
    }

    /// Looks at the whole box from a little above and to the right of its front, or of its broad
    /// side if it is flat.
    pub(crate) fn framing(bounds: &Bounds, size: Size, fov_degrees: f64) -> Self {
        let half = bounds.half_size;
        let back = if half.y < 0.1 * half.x.min(half.z) {
            DVec3::new(0.2, 1.0, 0.8)
        } else if half.x < 0.1 * half.y.min(half.z) {
            DVec3::new(1.0, 0.2, 0.3)
        } else {
            DVec3::new(0.3, 0.2, 1.0)
        };
        let axes = Self { eye: back, target: DVec3::ZERO, fov_degrees }.axes();
        let tan_y = (fov_degrees / 2.0).to_radians().tan();
        let tan_x = tan_y * f64::from(size.width) / f64::from(size.height);
        // Back away until all eight corners are in view, with a margin of 5%.
        let mut distance = bounds.radius();
        for corner in 0..8 {
            let sign = |bit: u8| if corner >> bit & 1 == 0 { -1.0 } else { 1.0 };
            let corner_view = axes.transpose() * (half * DVec3::new(sign(0), sign(1), sign(2)));
            let depth_to_fit = (corner_view.x.abs() / tan_x).max(corner_view.y.abs() / tan_y);
            distance = distance.max(corner_view.z + 1.05 * depth_to_fit);
        }
        Self { eye: bounds.centre + axes.z_axis * distance, target: bounds.centre, fov_degrees }
    }

    /// Columns: right, up and backward. Looking straight down, the image's up is -Z.
    pub(crate) fn axes(&self) -> DMat3 {
        let back = (self.eye - self.target).normalize_or(DVec3::Z);
        let right = DVec3::Y.cross(back).normalize_or(DVec3::X);
        DMat3::from_cols(right, back.cross(right), back)
    }

    /// The focal length in pixels: how many pixels a radian spans at the centre of the image.
    pub(crate) fn focal_pixels(&self, size: Size) -> f64 {
        f64::from(size.height) / (2.0 * self.tan_half_fov())
    }

    /// Maps a point of the image, in pixels from its top left, to its ray's world direction.
    pub(crate) fn pixel_to_ray(&self, size: Size) -> DAffine3 {
        let axes = self.axes();
        let focal = self.focal_pixels(size);
        let steps = DMat3::from_cols(axes.x_axis / focal, -axes.y_axis / focal, DVec3::ZERO);
        let middle = steps * size.as_vec2().as_dvec2().extend(0.0) / 2.0;
        DAffine3::from_mat3_translation(steps, -axes.z_axis - middle)
    }

    /// Where a point lies in the image, in pixels from its top left. Returns `None` if it is
    /// out of view.
    pub(crate) fn project(&self, size: Size, point_world: DVec3) -> Option<DVec2> {
        let point_view = self.axes().transpose() * (point_world - self.eye);
        let size_pixels = size.as_vec2().as_dvec2();
        let from_centre = DVec2::new(point_view.x, -point_view.y) / -point_view.z;
        let pixel = size_pixels / 2.0 + from_centre * self.focal_pixels(size);
        let is_inside = pixel.cmpge(DVec2::ZERO).all() && pixel.cmplt(size_pixels).all();
        (point_view.z < 0.0 && is_inside).then_some(pixel)
    }

    pub(crate) fn check(&self) -> Result<(), String> {
        if (self.eye - self.target).try_normalize().is_none() {
            Err("the eye and the target must be two different, finite points".into())
        } else if !(self.fov_degrees > 0.0 && self.fov_degrees < 180.0) {
            Err("the field of view must be between 0 and 180 degrees".into())
        } else {
            Ok(())
        }
    }
}
