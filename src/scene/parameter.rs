//! The numbers that shape a picture. Flags, sliders, uniforms and hashes all derive from this table.

use std::ops::RangeInclusive;

use glam::{DVec2, DVec3, Vec2};

use super::{Material, Settings, Size};
use crate::limits;

/// A type that a parameter can have. A single number is the first of the two.
trait Number: Copy {
    const IS_WHOLE: bool = false;
    /// `own` stands in for a value that was left to the material.
    fn numbers(self, own: f32) -> DVec2;
    fn from_numbers(numbers: DVec2) -> Self;
}

impl Number for f32 {
    fn numbers(self, _: f32) -> DVec2 {
        DVec2::splat(self.into())
    }
    fn from_numbers(numbers: DVec2) -> Self {
        numbers.x as f32
    }
}

impl Number for Option<f32> {
    fn numbers(self, own: f32) -> DVec2 {
        self.unwrap_or(own).numbers(own)
    }
    fn from_numbers(numbers: DVec2) -> Self {
        Some(numbers.x as f32)
    }
}

impl Number for u32 {
    const IS_WHOLE: bool = true;
    fn numbers(self, _: f32) -> DVec2 {
        DVec2::splat(self.into())
    }
    fn from_numbers(numbers: DVec2) -> Self {
        numbers.x.round() as u32
    }
}

impl Number for Vec2 {
    fn numbers(self, _: f32) -> DVec2 {
        self.as_dvec2()
    }
    fn from_numbers(numbers: DVec2) -> Self {
        numbers.as_vec2()
    }
}

/// Where a parameter is kept.
#[derive(Clone, Copy)]
pub enum Access {
    Surface { get: fn(&Surface, &Material) -> DVec2, set: fn(&mut Surface, DVec2) },
    Settings { get: fn(&Settings) -> f64, set: fn(&mut Settings, f64) },
}

pub struct Parameter {
    /// With hyphens, it is the flag.
    pub name: &'static str,
    /// Its member of the `material` block, if it has one.
    pub uniform: &'static [&'static str],
    pub access: Access,
    pub is_whole: bool,
    /// The default is added, unless the text gives it.
    pub help: &'static str,
    pub value_name: &'static str,
    /// What the flag takes.
    pub range: RangeInclusive<f64>,
    /// It may be no nearer to zero than this.
    pub least_size: f64,
    /// What the flag means with no value, if that is allowed.
    pub alone: Option<&'static str>,
    /// The flag also takes `auto`.
    pub has_auto: bool,
    /// One for each of its one or two numbers.
    pub labels: &'static [&'static str],
    pub slider: RangeInclusive<f32>,
    /// One number does not stand for both of the pair.
    pub needs_both: bool,
    pub needs_height: bool,
    /// `bake` takes it too.
    pub is_baked: bool,
}

const USUAL: Parameter = Parameter {
    name: "",
    uniform: &[],
    access: Access::Settings { get: |_| 0.0, set: |_, _| {} },
    is_whole: false,
    help: "",
    value_name: "K",
    range: 0.0..=1.0,
    least_size: 0.0,
    alone: None,
    has_auto: false,
    labels: &[],
    slider: 0.0..=1.0,
    needs_both: false,
    needs_height: false,
    is_baked: false,
};

macro_rules! parameters {
    ($($(#[$doc:meta])* $field:ident $(as $uniform:ident)?: $type:ty = $default:expr, { $($rest:tt)* })*) => {
        /// Parameters that apply to every material of a scene.
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct Surface { $($(#[$doc])* pub $field: $type,)* }

        impl Default for Surface {
            fn default() -> Self {
                Self { $($field: $default,)* }
            }
        }

        static OF_SURFACE: &[Parameter] = &[$(Parameter {
            name: stringify!($field),
            uniform: &[$(stringify!($uniform))?],
            access: Access::Surface {
                get: |surface, material| surface.$field.numbers(material.height_scale),
                set: |surface, numbers| surface.$field = Number::from_numbers(numbers),
            },
            is_whole: <$type>::IS_WHOLE,
            $($rest)*
            ..USUAL
        },)*];
    };
}
include!("parameter_rows.rs");

static OF_SETTINGS: [Parameter; 3] = [
    Parameter {
        name: "ambient",
        access: Access::Settings {
            get: |all| all.ambient.into(),
            set: |all, value| all.ambient = value as f32,
        },
        help: "Light that reaches every surface [default: 0.1]",
        range: 0.0..=100.0,
        labels: &["ambient light"],
        ..USUAL
    },
    Parameter {
        name: "wrap",
        access: Access::Settings {
            get: |all| all.wrap.into(),
            set: |all, value| all.wrap = value as f32,
        },
        help: "How far diffuse light wraps past the terminator [default: 0; alone, 0.65]",
        alone: Some("0.65"),
        labels: &["wrap lighting"],
        ..USUAL
    },
    Parameter {
        name: "fov",
        access: Access::Settings {
            get: |all| all.camera.fov_degrees,
            set: |all, value| all.camera.fov_degrees = value,
        },
        help: "The camera's vertical field of view [default: 40]",
        value_name: "DEG",
        range: 0.01..=179.0,
        labels: &["field of view"],
        slider: 10.0..=110.0,
        ..USUAL
    },
];

impl Parameter {
    pub fn all() -> impl Iterator<Item = &'static Self> + Clone {
        OF_SURFACE.iter().chain(&OF_SETTINGS)
    }

    pub fn flag(&self) -> String {
        self.name.replace('_', "-")
    }

    /// Returns `None` unless it is one of the surface's.
    pub fn of_surface(&self, surface: &Surface, material: &Material) -> Option<DVec2> {
        match self.access {
            Access::Surface { get, .. } => Some(get(surface, material)),
            Access::Settings { .. } => None,
        }
    }

    pub fn get(&self, settings: &Settings, material: &Material) -> DVec2 {
        match self.access {
            Access::Surface { get, .. } => get(&settings.surface, material),
            Access::Settings { get, .. } => DVec2::splat(get(settings)),
        }
    }

    pub fn set(&self, settings: &mut Settings, numbers: DVec2) {
        match self.access {
            Access::Surface { set, .. } => set(&mut settings.surface, numbers),
            Access::Settings { set, .. } => set(settings, numbers.x),
        }
    }

    /// As its flag takes it.
    pub fn text(&self, numbers: DVec2) -> String {
        let one = |number: f64| {
            if self.is_whole { number.to_string() } else { (number as f32).to_string() }
        };
        if numbers.x == numbers.y && !self.needs_both {
            one(numbers.x)
        } else {
            format!("{},{}", one(numbers.x), one(numbers.y))
        }
    }

    /// One number may stand for both of a pair.
    pub fn parse(&self, text: &str) -> Result<DVec2, String> {
        let fits =
            |number: &f64| self.range.contains(number) && !(self.is_whole && number.fract() != 0.0);
        let numbers: Option<Vec<f64>> =
            text.split(',').map(|part| part.trim().parse().ok().filter(fits)).collect();
        let numbers = match numbers.as_deref() {
            Some(&[both]) if !self.needs_both => DVec2::splat(both),
            Some(&[x, y]) if self.labels.len() == 2 => DVec2::new(x, y),
            _ => {
                let what = match (self.labels.len(), self.is_whole) {
                    (2, _) if self.needs_both => "two numbers",
                    (2, _) => "one or two numbers",
                    (_, true) => "a whole number",
                    _ if self.has_auto => "auto, or a number",
                    _ => "a number",
                };
                return Err(format!(
                    "expected {what} from {} to {}",
                    self.range.start(),
                    self.range.end()
                ));
            }
        };
        self.check(numbers).map(|()| numbers)
    }

    /// Refuses what cannot be drawn. The library may go beyond the flag's range.
    pub fn check(&self, numbers: DVec2) -> Result<(), String> {
        if !numbers.is_finite() {
            Err(format!("{} is not finite", self.name))
        } else if numbers.abs().min_element() < 0.99 * self.least_size {
            Err(format!("{} cannot be zero", self.name))
        } else {
            Ok(())
        }
    }
}

impl Surface {
    pub(crate) fn check(&self) -> Result<(), String> {
        let material = Material::default();
        let mut values =
            Parameter::all().filter_map(|one| Some((one, one.of_surface(self, &material)?)));
        values.try_for_each(|(parameter, numbers)| parameter.check(numbers))
    }

    pub(crate) fn height_scale_of(&self, material: &Material) -> f32 {
        self.height_scale.unwrap_or(material.height_scale)
    }

    /// The height that a texel of 1 in the parallax map stands for, in texture widths.
    pub(crate) fn half_range_of(&self, material: &Material) -> f32 {
        self.height_scale_of(material)
            * self.height_mid.max(1.0 - self.height_mid)
            * self.exaggerate
    }

    /// The point of the world at which projected coordinates are 0. It is the world's origin unless the
    /// scene is far from that, and then a multiple of 256 tiles nearer, which keeps `f32` precise.
    pub(crate) fn projection_origin(&self, scene_centre: DVec3) -> DVec3 {
        let period = 256.0 / f64::from(self.uv_scale.x);
        (scene_centre / period).round() * period
    }

    /// Under a projection, how often a map of this size repeats in one unit, across and down.
    pub(crate) fn plane_tiles(&self, size: Size) -> Vec2 {
        self.uv_scale * Vec2::new(1.0, size.width as f32 / size.height as f32)
    }

    /// What tiling does to a projected map's slopes. The heights go with the tile's width.
    pub(crate) fn plane_stretch(&self) -> Vec2 {
        self.uv_scale / self.uv_scale.x.abs()
    }

    pub(crate) fn tiling(&self) -> glam::Affine2 {
        glam::Affine2::from_scale_angle_translation(self.uv_scale, 0.0, self.uv_offset)
    }
}
