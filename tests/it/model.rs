//! An independent model in f64: analytic surfaces, an analytic height field, and exact rays. It
//! shares no code with the renderer.

use std::f64::consts::{PI, TAU};
use std::path::PathBuf;

use relievo::glam::{DMat3, DVec2, DVec3};
use relievo::load::Request;
use relievo::scene::Settings;

use crate::support::Folder;

pub const SIDE: u32 = 128;
pub const HEIGHT_SCALE: f64 = 0.06;

/// A smooth tiling height field with no symmetry.
pub fn height(uv: DVec2) -> f64 {
    let wave = |x: f64, y: f64, phase: f64| (TAU * uv.dot(DVec2::new(x, y)) + phase).sin();
    0.5 + 0.24 * wave(1.0, 2.0, 0.4) + 0.16 * wave(-2.0, 1.0, 2.0) + 0.07 * wave(3.0, 1.0, 4.5)
}

fn partials<T: std::ops::Sub<Output = T> + std::ops::Div<f64, Output = T>>(
    of: impl Fn(DVec2) -> T,
    uv: DVec2,
) -> [T; 2] {
    [DVec2::X, DVec2::Y].map(|axis| (of(uv + axis * 1e-6) - of(uv - axis * 1e-6)) / 2e-6)
}

/// The field's normal in tangent space.
pub fn map_normal(uv: DVec2) -> DVec3 {
    let [right, down] = partials(height, uv);
    DVec3::new(-right * HEIGHT_SCALE, down * HEIGHT_SCALE, 1.0).normalize()
}

fn centre(x: u32, y: u32) -> DVec2 {
    (DVec2::new(x.into(), y.into()) + 0.5) / f64::from(SIDE)
}

pub fn write_heights(folder: &Folder) -> PathBuf {
    let texel = |x, y| image::Luma([(height(centre(x, y)) * 65535.0).round() as u16]);
    image::ImageBuffer::from_fn(SIDE, SIDE, texel).save(folder.path("height.png")).unwrap();
    folder.path("height.png")
}

/// `change` gets and gives channels from 0 to 1.
pub fn write_normals(folder: &Folder, name: &str, change: impl Fn(DVec3) -> DVec3) -> PathBuf {
    let texel = |x, y| {
        (change(map_normal(centre(x, y)) * 0.5 + 0.5) * 255.0).round().as_u8vec3().to_array().into()
    };
    image::RgbImage::from_fn(SIDE, SIDE, texel).save(folder.path(name)).unwrap();
    folder.path(name)
}

/// A built-in with the height field on it.
pub fn request(folder: &Folder, scene: &str) -> Request {
    let mut request = Request::new(scene);
    (request.height_map, request.triangles) = (Some(write_heights(folder)), Some(40_000));
    request
}

/// A built-in's point for a texture coordinate. `side` picks the half of `mirrored`.
fn position(scene: &str, uv: DVec2, side: f64) -> DVec3 {
    let curved =
        |x: f64| DVec3::new(2.5 * (0.8 * x).sin(), 1.0 - 2.0 * uv.y, 2.5 * (0.8 * x).cos() - 2.5);
    let around = |turns: f64, radius: f64, y: f64| {
        DVec3::new(-radius * (TAU * turns).sin(), y, -radius * (TAU * turns).cos())
    };
    match scene {
        "sphere" => around(uv.x / 4.0, (PI * uv.y / 2.0).sin(), (PI * uv.y / 2.0).cos()),
        "torus" => around(uv.x / 5.0, 1.0 - 0.4 * (PI * uv.y).cos(), 0.4 * (PI * uv.y).sin()),
        "mirrored" => curved(side * uv.x),
        "stretched" => curved(2.0 * (uv.x - 0.3 * uv.y) - 1.0),
        "plane" => DVec3::new(2.0 * uv.x - 8.0, 0.0, 2.0 * uv.y - 8.0),
        "wall" => DVec3::new(2.0 * uv.x - 5.5, 1.75 - 2.0 * uv.y, 0.0),
        _ => unreachable!(),
    }
}

/// Where a pixel's ray meets a surface.
pub struct Point {
    pub pixel: usize,
    pub uv: DVec2,
    pub position: DVec3,
    /// The position's change for one unit of u and of v.
    pub along: [DVec3; 2],
    pub normal: DVec3,
    pub to_eye: DVec3,
}

/// Solves each pixel's ray against the analytic surface by Newton's method, from the rendered
/// coordinate as a first guess. Silhouettes, poles and the mirror's crease are left out.
pub fn points(scene: &str, settings: &Settings, guesses: &[[f32; 4]]) -> Vec<Point> {
    let (camera, size) =
        (&settings.camera, DVec2::new(settings.size.width.into(), settings.size.height.into()));
    let forward = (camera.target - camera.eye).normalize();
    let right = forward.cross(DVec3::Y).normalize();
    let solve = |(pixel, guess): (usize, &[f32; 4])| {
        let place = DVec2::new(pixel as f64 % size.x, (pixel as f64 / size.x).floor()) + 0.5;
        let offset = (2.0 * place - size) / size.y * (camera.fov_degrees / 2.0).to_radians().tan();
        let ray = (forward + right * offset.x - right.cross(forward) * offset.y).normalize();
        let guess_uv = DVec2::new(guess[0].into(), guess[1].into());
        let miss = |side: &f64| (position(scene, guess_uv, *side) - camera.eye).cross(ray).length();
        let side = [1.0, -1.0].into_iter().min_by(|a, b| miss(a).total_cmp(&miss(b)))?;
        let (mut uv, at) = (guess_uv, |uv| position(scene, uv, side));
        for _ in 0..6 {
            let [du, dv] = partials(at, uv);
            uv += (DMat3::from_cols(du, dv, -ray).inverse() * (camera.eye - at(uv))).truncate();
        }
        let along = partials(at, uv);
        let normal = along[1].cross(along[0]).normalize() * side;
        let usable = guess[3] == 1.0
            && normal.dot(-ray) > 0.3
            && along[0].length() > 0.5
            && (scene != "mirrored" || uv.x > 0.02);
        usable.then(|| Point { pixel, uv, position: at(uv), along, normal, to_eye: -ray })
    };
    guesses.iter().enumerate().filter_map(solve).collect()
}

impl Point {
    /// The gradients of u and v on the surface, times the length of one unit of u.
    pub fn gradients(&self) -> [DVec3; 2] {
        let inverse = DMat3::from_cols(self.along[0], self.along[1], self.normal).inverse();
        [0, 1].map(|row| inverse.row(row) * self.along[0].length())
    }

    /// A map's normal through the orthonormal frame whose tangent runs along u.
    pub fn through_orthonormal(&self, map: DVec3) -> DVec3 {
        self.along[0].normalize() * map.x - self.gradients()[1].normalize() * map.y
            + self.normal * map.z
    }

    /// The true normal of the height field laid on the surface.
    pub fn through_gradients(&self, map: DVec3) -> DVec3 {
        let [u, v] = self.gradients();
        (u * map.x - v * map.y + self.normal * map.z).normalize()
    }

    /// The coordinate's change as a ray in this direction rises through the whole range.
    pub fn span(&self, direction: DVec3) -> DVec2 {
        DVec2::from_array(self.gradients().map(|gradient| gradient.dot(direction))) * HEIGHT_SCALE
            / direction.dot(self.normal)
    }

    /// Where the view ray first meets the height field.
    pub fn first_hit(&self) -> DVec2 {
        let span = self.span(self.to_eye);
        let at = |level: f64| self.uv + span * (level - 0.5);
        let gap = |level: f64| level - height(at(level));
        let mut levels = (0..=400).rev().map(|step| f64::from(step) / 400.0);
        let below = levels.find(|&level| gap(level) <= 0.0).unwrap();
        let above = below + 1.0 / 400.0;
        at(below + (above - below) * gap(below) / (gap(below) - gap(above)))
    }
}
