//! The inputs of a rendered image, other than the scene and the mode.

use std::fmt;
use std::str::FromStr;

use glam::{DVec3, Vec3};

use super::{Camera, Scene, Size, Surface};
use crate::limits;
use crate::mode::Show;

/// What to render a scene with: the resolution, the camera, the lights and the material parameters.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The resolution, in pixels.
    pub size: Size,
    /// The camera.
    pub camera: Camera,
    /// The animation time, in seconds.
    pub time: f32,
    /// One to eight lights.
    pub lights: Vec<Light>,
    /// The ambient light, as a fraction of the base colour.
    pub ambient: f32,
    /// Wrap lighting: how far diffuse light reaches past the terminator, from 0 to 1.
    pub wrap: f32,
    /// What the image shows: the lit scene, or a debug view.
    pub show: Show,
    /// Draw the normal, tangent and bitangent at each vertex.
    pub vectors: bool,
    /// Parameters of every material.
    pub surface: Surface,
    /// Extra arithmetic instructions in every mode's fragment shader.
    pub(crate) ballast: u32,
    /// Light with the built-in reflection model, as the ground truth does.
    pub(crate) ignores_custom_shading: bool,
}

impl Settings {
    /// Settings with the scene's default camera, and one light above and to the left of it.
    ///
    /// ```
    /// use relievo::scene::{Settings, Size};
    ///
    /// let scene = relievo::load::scene(&relievo::load::Request::new("torus"))?;
    /// let mut settings = Settings::new(&scene, Size::new(1280, 720));
    /// settings.surface.height_scale = Some(0.08);
    /// # Ok::<(), relievo::Error>(())
    /// ```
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
            ballast: 0,
            ignores_custom_shading: false,
            surface: Surface::default(),
        }
    }

    pub(crate) fn check(&self) -> Result<(), String> {
        self.size.check_output()?;
        self.camera.check()?;
        if !(1..=limits::LIGHTS).contains(&self.lights.len()) {
            return Err(format!("there must be from 1 to {} lights", limits::LIGHTS));
        }
        self.surface.check()?;
        let is_finite = |light: &Light| light.vector.is_finite() && light.color.is_finite();
        if !self.lights.iter().all(is_finite)
            || !Vec3::new(self.time, self.ambient, self.wrap).is_finite()
        {
            return Err("a light, the time, the ambient light or the wrap is not finite".into());
        }
        Ok(())
    }
}

/// The type of a light, which decides what [`Light::vector`] means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LightKind {
    /// The vector points to the light.
    Directional,
    /// The vector is its world position. It falls off as 1 / distance, and has its colour at a
    /// distance of one radius of the scene's bounds.
    Point,
}

/// A directional or point light. It can be parsed from the syntax of `--light`.
///
/// ```
/// use relievo::scene::{Light, LightKind};
///
/// let light: Light = "point:0,2,1:1,0.8,0.6".parse()?;
/// assert_eq!(light.kind, LightKind::Point);
/// # Ok::<(), String>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Light {
    /// Whether `vector` is a direction or a position.
    pub kind: LightKind,
    /// A direction or a position, in world space.
    pub vector: DVec3,
    /// The colour, in linear RGB.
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
        let (vector, color) = rest.split_once(':').unwrap_or((rest, "1"));
        let (vector, color) = match (
            parse_numbers(vector).as_deref(),
            parse_numbers(color).as_deref(),
        ) {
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

/// Parses a comma-separated list. Returns `None` if an entry is not a number, or is huge.
fn parse_numbers(text: &str) -> Option<Vec<f64>> {
    let parse = |word: &str| {
        let number: f64 = word.trim().parse().ok()?;
        (number.abs() < 1e30).then_some(number)
    };
    text.split(',').map(parse).collect()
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
