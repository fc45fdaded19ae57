//! The fields of a [`Mode`] as a list, for code that treats them all alike. A field's value is a
//! number: an enum's place in its table, 0 or 1 for a switch, or the count itself.

use super::{Choice, Mode, place_of};
use crate::suggest::did_you_mean;

/// One value that an axis offers.
pub struct NamedValue {
    pub value: u32,
    pub name: String,
    pub summary: &'static str,
}

#[derive(Clone, Copy)]
pub enum Kind {
    Choice(fn() -> Vec<NamedValue>),
    Switch,
    /// A whole number from 1 to `most`. `usual` stands in for "all".
    Count {
        most: u32,
        usual: &'static [u32],
        power_of_two: bool,
    },
}

/// One field of a mode and its flag.
pub struct Axis {
    pub flag: &'static str,
    /// The key that steps through it in the window.
    pub shortcut: char,
    pub help: &'static str,
    pub kind: Kind,
    value: fn(&Mode) -> u32,
    set: fn(&mut Mode, u32),
}

trait Field: Copy {
    fn value(self) -> u32;
    fn from_value(value: u32) -> Self;
}

impl<C: Choice + Default> Field for C {
    fn value(self) -> u32 {
        place_of(self)
    }
    fn from_value(value: u32) -> Self {
        C::ALL.get(value as usize).copied().unwrap_or_default()
    }
}

impl Field for bool {
    fn value(self) -> u32 {
        self.into()
    }
    fn from_value(value: u32) -> Self {
        value != 0
    }
}

impl Field for u32 {
    fn value(self) -> u32 {
        self
    }
    fn from_value(value: u32) -> Self {
        value
    }
}

fn named_values<C: Choice>() -> Vec<NamedValue> {
    let named = |(choice, value): (&C, u32)| NamedValue {
        value,
        name: choice.name().into(),
        summary: choice.summary(),
    };
    C::ALL.iter().zip(0..).map(named).collect()
}

macro_rules! axis {
    ($field:ident, $flag:literal, $key:literal, $help:literal, $kind:expr) => {
        Axis {
            flag: $flag,
            shortcut: $key,
            help: $help,
            kind: $kind,
            value: |mode| mode.$field.value(),
            set: |mode, value| mode.$field = Field::from_value(value),
        }
    };
}

const fn choice<C: Choice>() -> Kind {
    Kind::Choice(named_values::<C>)
}

const fn count(most: u32, usual: &'static [u32], power_of_two: bool) -> Kind {
    Kind::Count { most, usual, power_of_two }
}

/// In the order of a cross product: the first axis changes slowest.
#[rustfmt::skip]
pub static AXES: [Axis; 22] = [
    axis!(frame, "frame", 'F', "Where the tangent frame comes from", choice::<super::Frame>()),
    axis!(normals, "normals", 'N', "How the normal is stored", choice::<super::Normals>()),
    axis!(parallax, "parallax", 'P', "How the texture follows the height map", choice::<super::Parallax>()),
    axis!(tangents, "tangents", 'T', "Where vertex tangents come from", choice::<super::Tangents>()),
    axis!(displace, "displace", 'D', "The stage that moves vertices by the height", choice::<super::Displace>()),
    axis!(shading, "shading", 'L', "The reflection model", choice::<super::Shading>()),
    axis!(shadow, "shadow", 'S', "How the relief shadows itself", choice::<super::Shadow>()),
    axis!(blend, "blend", 'B', "How a second normal map joins the first", choice::<super::Blend>()),
    axis!(uv_warp, "uv-warp", 'W', "A change of the coordinates per pixel", choice::<super::UvWarp>()),
    axis!(approximate_z, "approximate-z", 'Z', "Rebuild z without a square root", Kind::Switch),
    axis!(specular_aa, "specular-aa", 'X', "Widen highlights by the variance in the mips", Kind::Switch),
    axis!(iterations, "iterations", 'I', "Steps of iterative parallax", count(64, &[1, 2, 4, 8], false)),
    axis!(layers, "layers", 'Y', "Layers of the marchers", count(1024, &[8, 16, 32, 64], false)),
    axis!(msaa, "msaa", 'M', "Samples per pixel", count(64, &[1, 2, 4, 8], true)),
    axis!(anisotropy, "anisotropy", 'A', "Anisotropic filtering; 1 is off", count(16, &[1, 2, 4, 8, 16], false)),
    axis!(write_depth, "write-depth", 'E', "Write the depth of the parallax's hit", Kind::Switch),
    axis!(pipeline, "pipeline", 'Q', "When a pixel is shaded", choice::<super::Pipeline>()),
    axis!(half, "half", 'J', "Frame, decoding and lighting in 16-bit floats", Kind::Switch),
    axis!(projection, "projection", 'U', "How the maps are laid on the mesh", choice::<super::Projection>()),
    axis!(hex_tiling, "hex-tiling", '1', "Hide the maps' repeats with three turned reads", Kind::Switch),
    axis!(decal, "decal", '2', "Add a projected decal's bumps", Kind::Switch),
    axis!(object_normals, "object-normals", '3', "Add an object-space normal map's bumps", Kind::Switch),
];

pub const FRAME: usize = 0;
pub const NORMALS: usize = 1;
pub const PARALLAX: usize = 2;
pub const PROJECTION: usize = 18;
/// The axes before this one are named in every result.
pub const ALWAYS_NAMED: usize = 3;
/// The axes before this one are in the result files of every release.
pub const FIRST_RELEASED: usize = 15;

impl Axis {
    pub fn values(&self) -> Vec<NamedValue> {
        let plain = |value: u32, name: String| NamedValue { value, name, summary: self.help };
        match self.kind {
            Kind::Choice(values) => values(),
            Kind::Switch => vec![plain(0, "off".into()), plain(1, "on".into())],
            Kind::Count { usual, .. } => {
                usual.iter().map(|&count| plain(count, count.to_string())).collect()
            }
        }
    }

    /// Its name in result files.
    pub fn key(&self) -> String {
        self.flag.replace('-', "_")
    }

    pub fn value(&self, mode: &Mode) -> u32 {
        (self.value)(mode)
    }

    pub fn set(&self, mode: &mut Mode, value: u32) {
        (self.set)(mode, value);
    }

    /// The mode's value, as the flag takes it.
    pub fn get(&self, mode: &Mode) -> String {
        let (value, mut named) = (self.value(mode), self.values().into_iter());
        named
            .find(|named| named.value == value)
            .map_or_else(|| value.to_string(), |named| named.name)
    }

    pub fn parse(&self, text: &str) -> Result<u32, String> {
        if let Kind::Count { .. } = self.kind {
            let count = text.parse().unwrap_or(0);
            return self.check(count).map(|()| count).map_err(|cause| format!("'{text}': {cause}"));
        }
        let values = self.values();
        values.iter().find(|named| named.name == text).map(|named| named.value).ok_or_else(|| {
            let names: Vec<_> = values.iter().map(|named| named.name.as_str()).collect();
            format!("'{text}' is not one of {}{}", names.join(", "), did_you_mean(text, &names))
        })
    }

    pub fn check(&self, value: u32) -> Result<(), String> {
        match self.kind {
            Kind::Count { most, power_of_two, .. }
                if !(1..=most).contains(&value) || (power_of_two && !value.is_power_of_two()) =>
            {
                Err(format!(
                    "expected a {} from 1 to {most}",
                    if power_of_two { "power of two" } else { "whole number" }
                ))
            }
            _ => Ok(()),
        }
    }

    /// The value that stands for the user's own file, if this axis has one.
    pub fn custom_value(&self) -> Option<u32> {
        let customs =
            [(FRAME, super::Frame::Custom.value()), (PARALLAX, super::Parallax::Custom.value())];
        customs
            .into_iter()
            .find(|&(place, _)| std::ptr::eq(self, &AXES[place]))
            .map(|(_, value)| value)
    }
}

impl Mode {
    /// Frame, normals and parallax, then whatever else is not the default.
    pub fn name(&self) -> String {
        self.name_with([None; 2])
    }

    /// With labels for the user's frame and parallax.
    pub(crate) fn name_with(&self, [frame, parallax]: [Option<&str>; 2]) -> String {
        let mut parts: Vec<_> = AXES[..ALWAYS_NAMED].iter().map(|axis| axis.get(self)).collect();
        for (place, label) in [(FRAME, frame), (PARALLAX, parallax)] {
            parts[place].extend(label.map(|label| format!(":{label}")));
        }
        parts.extend(self.unusual_choices());
        parts.join("/")
    }

    /// What is not the default, on the axes that are not always named.
    pub(crate) fn unusual_choices(&self) -> impl Iterator<Item = String> {
        AXES[ALWAYS_NAMED..].iter().filter_map(|axis| match (axis.get(self), axis.kind) {
            (value, _) if value == axis.get(&Self::default()) => None,
            (_, Kind::Switch) => Some(axis.flag.into()),
            (value, _) => Some(format!("{}={value}", axis.flag)),
        })
    }

    /// The flags that ask for these modes where `default` is the default. Axes on which they
    /// differ get a list.
    pub(crate) fn flags(modes: &[Self], default: &Self) -> Vec<String> {
        let flag = |(index, axis): (usize, &Axis)| {
            let mut values: Vec<_> = modes.iter().map(|mode| axis.get(mode)).collect();
            values.dedup();
            let needed = index < ALWAYS_NAMED || values != [axis.get(default)];
            needed.then(|| format!("--{}={}", axis.flag, values.join(",")))
        };
        AXES.iter().enumerate().filter_map(flag).collect()
    }
}
