//! Everything about a picture that is neither the scene nor the mode.

use std::fmt;
use std::str::FromStr;

use glam::{Affine2, DVec3, Vec2, Vec3};

use super::{Camera, Material, Scene, Size};
use crate::limits;
use crate::mode::Show;

/// The view, the lights and the surface's parameters.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The picture's size.
    pub size: Size,
    /// The point of view.
    pub camera: Camera,
    /// Seconds into the animations.
    pub time: f32,
    /// One to eight lights.
    pub lights: Vec<Light>,
    /// Light that reaches every surface, as a share of its base colour.
    pub ambient: f32,
    /// How far diffuse light reaches past the terminator, from 0 to 1.
    pub wrap: f32,
    /// What the picture shows.
    pub show: Show,
    /// Draw the normal, tangent and bitangent at each vertex.
    pub vectors: bool,
    /// Parameters of every material.
    pub surface: Surface,
}

/// Parameters that apply to every material of a scene.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Surface {
    /// The whole height range as a fraction of the texture's width, or else the material's own.
    pub height_scale: Option<f32>,
    /// The height that lies on the mesh, from 0 to 1.
    pub height_mid: f32,
    /// Multiplies the slopes of the normal map.
    pub bump_strength: f32,
    /// The largest offset of single parallax, in texture coordinates.
    pub max_offset: f32,
    /// Multiplies the offsets of iterative parallax, and nothing else.
    pub exaggerate: f32,
    /// Multiplies the texture coordinates.
    pub uv_scale: Vec2,
    /// Is added to them.
    pub uv_offset: Vec2,
    /// How far a scrolling height map shifts them.
    pub uv_wobble: f32,
    /// Tiles of the detail map in one of the base map.
    pub detail_scale: f32,
    /// Multiply the slopes of the base and the detail map.
    pub blend_weights: Vec2,
    /// Texture coordinates a second by which the two normal maps move, in opposite directions.
    pub scroll: Vec2,
    /// The most triangles that [`Parallax::Mesh`](crate::mode::Parallax::Mesh) divides a scene into.
    pub mesh_triangles: u32,
}

impl Default for Surface {
    fn default() -> Self {
        Self {
            height_scale: None,
            height_mid: 0.5,
            bump_strength: 1.0,
            max_offset: 0.05,
            exaggerate: 1.0,
            uv_scale: Vec2::ONE,
            uv_offset: Vec2::ZERO,
            uv_wobble: 0.0,
            detail_scale: 4.0,
            blend_weights: Vec2::ONE,
            scroll: Vec2::ZERO,
            mesh_triangles: 1_000_000,
        }
    }
}

impl Surface {
    pub(crate) fn height_scale_of(&self, material: &Material) -> f32 {
        self.height_scale.unwrap_or(material.height_scale)
    }

    /// The height that a texel of 1 in the parallax map stands for, in texture widths.
    pub(crate) fn half_range_of(&self, material: &Material) -> f32 {
        self.height_scale_of(material)
            * self.height_mid.max(1.0 - self.height_mid)
            * self.exaggerate
    }

    pub(crate) fn tiling(&self) -> Affine2 {
        Affine2::from_scale_angle_translation(self.uv_scale, 0.0, self.uv_offset)
    }
}

impl Settings {
    /// The scene's default camera, and one light over that camera's left shoulder.
    pub fn new(scene: &Scene, size: Size) -> Self {
        let camera = scene.default_camera(size);
        Self {
            size,
            camera,
            time: 0.0,
            lights: vec![Light::key(&camera)],
            ambient: 0.1,
            wrap: 0.0,
            show: Show::Lit,
            vectors: false,
            surface: Surface::default(),
        }
    }

    pub(crate) fn check(&self) -> Result<(), String> {
        self.size.check_output()?;
        self.camera.check()?;
        if !(1..=limits::LIGHTS).contains(&self.lights.len()) {
            return Err(format!("there must be from 1 to {} lights", limits::LIGHTS));
        }
        Ok(())
    }
}

/// How a light's vector is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LightKind {
    /// The vector points to the light.
    Directional,
    /// The vector is its world position. It falls off as 1 / distance, and has its colour at a
    /// distance of one radius of the scene's bounds.
    Point,
}

/// One light.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Light {
    /// How `vector` is meant.
    pub kind: LightKind,
    /// A direction or a position, in world space.
    pub vector: DVec3,
    /// Linear.
    pub color: Vec3,
}

impl Light {
    pub(crate) fn key(camera: &Camera) -> Self {
        let vector = camera.axes() * DVec3::new(-0.55, 0.6, 0.58).normalize();
        Self { kind: LightKind::Directional, vector, color: Vec3::ONE }
    }
}

impl FromStr for Light {
    type Err = String;

    /// `[dir:|point:]X,Y,Z[:R,G,B]`, where one number may stand for all of R, G and B.
    fn from_str(text: &str) -> Result<Self, String> {
        let (kind, rest) = match text.split_once(':') {
            Some(("point", rest)) => (LightKind::Point, rest),
            Some(("dir" | "directional", rest)) => (LightKind::Directional, rest),
            _ => (LightKind::Directional, text),
        };
        let numbers = |part: &str| -> Option<Vec<f64>> {
            part.split(',')
                .map(|n| n.trim().parse().ok().filter(|n: &f64| n.abs() < 1e30))
                .collect()
        };
        let (vector, color) = rest.split_once(':').unwrap_or((rest, "1"));
        let (vector, color) = match (numbers(vector).as_deref(), numbers(color).as_deref()) {
            (Some(&[x, y, z]), Some(&[grey])) => (DVec3::new(x, y, z), DVec3::splat(grey)),
            (Some(&[x, y, z]), Some(&[r, g, b])) => (DVec3::new(x, y, z), DVec3::new(r, g, b)),
            _ => return Err("expected dir:X,Y,Z or point:X,Y,Z, then :R,G,B if not white".into()),
        };
        if kind == LightKind::Directional && vector.try_normalize().is_none() {
            return Err("a light's direction cannot be zero".into());
        }
        Ok(Self { kind, vector, color: color.as_vec3() })
    }
}

impl fmt::Display for Light {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let kind = if self.kind == LightKind::Point { "point" } else { "dir" };
        write!(f, "{kind}:{},{},{}", self.vector.x, self.vector.y, self.vector.z)?;
        if self.color != Vec3::ONE {
            write!(f, ":{},{},{}", self.color.x, self.color.y, self.color.z)?;
        }
        Ok(())
    }
}
