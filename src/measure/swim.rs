//! Swimming: how much the UV error of a fixed point of the true surface changes as the camera
//! moves.
//!
//! A mode's UV is known only at pixel centres, and interpolating between them would add more error
//! than a good mode has. So the points used are those that lie on a pixel centre in the first view,
//! and land very near one in the second.

use glam::DVec2;

use super::orbit::Orbit;
use crate::mode::Mode;
use crate::scene::{Camera, Settings};
use crate::truth::{GroundTruth, SurfacePoint};

/// The second view is zoomed by this factor. Without that, the points near a pixel centre would be
/// those that move least, which are those at the mesh's own height.
const ZOOM: f64 = 1.03;
/// One point in this many is kept. That leaves those within about 0.08 pixel of a centre.
const ONE_IN: usize = 50;
/// A small image keeps at least this many points.
const MIN_POINTS: usize = 200;
/// If the second view shows a texel that is further away than this, the point is hidden there.
const SAME_POINT_PIXELS: f64 = 0.75;
/// Past this angle from the normal, the camera moves towards the normal, to stay above the surface.
const MAX_ANGLE_DEG: f64 = 88.0;

/// A pixel, numbered row by row, with the true surface at its centre.
#[derive(Clone, Copy)]
pub struct Sample {
    pub pixel: usize,
    pub point: SurfacePoint,
}

/// One point of the surface, as two views show it.
pub struct Track {
    pub before: Sample,
    pub after: Sample,
}

impl Sample {
    /// The UV error in texels of a mode whose image of texel coordinates this is. Returns `None` if
    /// the mode does not cover the pixel.
    pub fn uv_error(&self, texels: &[[f32; 4]]) -> Option<DVec2> {
        let [x, y, _, coverage] = texels[self.pixel];
        let offset = DVec2::new(x.into(), y.into()) - self.point.shown.texel.as_dvec2();
        (coverage > 0.0).then(|| self.point.shown.nearest_copy(offset))
    }
}

impl Track {
    /// The change of the UV error in texels. Returns `None` unless the mode covers both pixels.
    pub fn swim(&self, texels_before: &[[f32; 4]], texels_after: &[[f32; 4]]) -> Option<DVec2> {
        let change = self.after.uv_error(texels_after)? - self.before.uv_error(texels_before)?;
        Some(self.before.point.shown.nearest_copy(change))
    }
}

/// The camera one degree further along the orbit.
pub fn next_camera(orbit: &Orbit, camera: &Camera, angle_deg: f64) -> Camera {
    let step_deg = if angle_deg > MAX_ANGLE_DEG { -1.0 } else { 1.0 };
    let fov_degrees = 2.0 * (camera.tan_half_fov() / ZOOM).atan().to_degrees();
    Camera { fov_degrees, ..orbit.moved(camera, step_deg) }
}

/// Follows the first view's samples into the view of `next`.
pub fn tracks(
    surface: &GroundTruth,
    mode: &Mode,
    samples: &[Sample],
    next: &Settings,
) -> Vec<Track> {
    struct Landing {
        before: Sample,
        pixel: usize,
        pixels_from_centre: f64,
    }
    let land = |&before: &Sample| {
        let position = next.camera.project(next.size, before.point.position_world)?;
        let pixel = position.y as usize * next.size.width as usize + position.x as usize;
        Some(Landing { before, pixel, pixels_from_centre: (position.fract() - 0.5).length() })
    };
    let mut landings: Vec<_> = samples.iter().filter_map(land).collect();
    landings.sort_by(|a, b| a.pixels_from_centre.total_cmp(&b.pixels_from_centre));
    landings.truncate((landings.len() / ONE_IN).max(MIN_POINTS));

    let pixels: Vec<_> = landings.iter().map(|landing| landing.pixel).collect();
    let mut tracks = Vec::new();
    for (landing, point) in landings.iter().zip(surface.points(mode, next, &pixels)) {
        let Some(point) = point else { continue };
        let before = landing.before;
        let gap_texels = (point.shown.texel - before.point.shown.texel).as_dvec2();
        if point.pixels(point.shown.nearest_copy(gap_texels)) <= SAME_POINT_PIXELS {
            tracks.push(Track { before, after: Sample { pixel: landing.pixel, point } });
        }
    }
    tracks
}
