//! The fields of a [`Mode`] as a table, for code that treats them all alike. Each field is an
//! axis, whose value is a number: an enum's index, 0 or 1 for a switch, or the count itself.

use super::{
    Blend, Choice, Displace, Frame, Mode, Normals, Parallax, Pipeline, Projection, Shading, Shadow,
    Tangents, UvWarp, index_of,
};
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
    /// A whole number from 1 to `max`.
    Count {
        max: u32,
        /// The values that `all` selects.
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
    field: Field,
}

/// Reads and writes one field of a mode as a number.
struct Field {
    get: fn(&Mode) -> u32,
    set: fn(&mut Mode, u32),
}

/// A field's type, which converts to and from an axis's number.
trait FieldType: Copy {
    fn value(self) -> u32;
    fn from_value(value: u32) -> Self;
}

impl<C: Choice + Default> FieldType for C {
    fn value(self) -> u32 {
        index_of(self)
    }
    fn from_value(value: u32) -> Self {
        C::ALL.get(value as usize).copied().unwrap_or_default()
    }
}

impl FieldType for bool {
    fn value(self) -> u32 {
        self.into()
    }
    fn from_value(value: u32) -> Self {
        value != 0
    }
}

impl FieldType for u32 {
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

/// The [`Field`] for the field of [`Mode`] with this name.
macro_rules! field {
    ($name:ident) => {
        Field {
            get: |mode| mode.$name.value(),
            set: |mode, value| mode.$name = FieldType::from_value(value),
        }
    };
}

const fn choice<C: Choice>() -> Kind {
    Kind::Choice(named_values::<C>)
}

/// In a cross product of modes, the first axis changes slowest.
pub static AXES: [Axis; 22] = [
    Axis {
        flag: "frame",
        shortcut: 'F',
        help: "Where the tangent frame (TBN basis) comes from",
        kind: choice::<Frame>(),
        field: field!(frame),
    },
    Axis {
        flag: "normals",
        shortcut: 'N',
        help: "The format of the normal map",
        kind: choice::<Normals>(),
        field: field!(normals),
    },
    Axis {
        flag: "parallax",
        shortcut: 'P',
        help: "The parallax mapping technique",
        kind: choice::<Parallax>(),
        field: field!(parallax),
    },
    Axis {
        flag: "tangents",
        shortcut: 'T',
        help: "Where vertex tangents come from",
        kind: choice::<Tangents>(),
        field: field!(tangents),
    },
    Axis {
        flag: "displace",
        shortcut: 'D',
        help: "The shader stage that displaces vertices by the height map",
        kind: choice::<Displace>(),
        field: field!(displace),
    },
    Axis {
        flag: "shading",
        shortcut: 'L',
        help: "The reflection model",
        kind: choice::<Shading>(),
        field: field!(shading),
    },
    Axis {
        flag: "shadow",
        shortcut: 'S',
        help: "Self-shadowing of the height field",
        kind: choice::<Shadow>(),
        field: field!(shadow),
    },
    Axis {
        flag: "blend",
        shortcut: 'B',
        help: "How a detail normal map is blended with the base map",
        kind: choice::<Blend>(),
        field: field!(blend),
    },
    Axis {
        flag: "uv-warp",
        shortcut: 'W',
        help: "A distortion of the UVs in the fragment shader",
        kind: choice::<UvWarp>(),
        field: field!(uv_warp),
    },
    Axis {
        flag: "approximate-z",
        shortcut: 'Z',
        help: "Reconstruct the normal's z without a square root",
        kind: Kind::Switch,
        field: field!(approximate_z),
    },
    Axis {
        flag: "specular-aa",
        shortcut: 'X',
        help: "Specular antialiasing: widen highlights by the normals' variance",
        kind: Kind::Switch,
        field: field!(specular_aa),
    },
    Axis {
        flag: "iterations",
        shortcut: 'I',
        help: "Steps of iterative parallax",
        kind: Kind::Count { max: 64, usual: &[1, 2, 4, 8], power_of_two: false },
        field: field!(iterations),
    },
    Axis {
        flag: "layers",
        shortcut: 'Y',
        help: "Layers for ray-marched parallax and shadows",
        kind: Kind::Count { max: 1024, usual: &[8, 16, 32, 64], power_of_two: false },
        field: field!(layers),
    },
    Axis {
        flag: "msaa",
        shortcut: 'M',
        help: "MSAA samples per pixel",
        kind: Kind::Count { max: 64, usual: &[1, 2, 4, 8], power_of_two: true },
        field: field!(msaa),
    },
    Axis {
        flag: "anisotropy",
        shortcut: 'A',
        help: "Anisotropic filtering; 1 is off",
        kind: Kind::Count { max: 16, usual: &[1, 2, 4, 8, 16], power_of_two: false },
        field: field!(anisotropy),
    },
    Axis {
        flag: "write-depth",
        shortcut: 'E',
        help: "Write the depth of the parallax hit",
        kind: Kind::Switch,
        field: field!(write_depth),
    },
    Axis {
        flag: "pipeline",
        shortcut: 'Q',
        help: "Forward shading, or a visibility buffer",
        kind: choice::<Pipeline>(),
        field: field!(pipeline),
    },
    Axis {
        flag: "half",
        shortcut: 'J',
        help: "Tangent frame, normal decoding and lighting in 16-bit floats",
        kind: Kind::Switch,
        field: field!(half),
    },
    Axis {
        flag: "projection",
        shortcut: 'U',
        help: "How textures are mapped onto the mesh",
        kind: choice::<Projection>(),
        field: field!(projection),
    },
    Axis {
        flag: "hex-tiling",
        shortcut: '1',
        help: "Hide texture repetition by blending three rotated samples",
        kind: Kind::Switch,
        field: field!(hex_tiling),
    },
    Axis {
        flag: "decal",
        shortcut: '2',
        help: "Add a projected decal's bumps",
        kind: Kind::Switch,
        field: field!(decal),
    },
    Axis {
        flag: "object-normals",
        shortcut: '3',
        help: "Add an object-space normal map's bumps",
        kind: Kind::Switch,
        field: field!(object_normals),
    },
];

// Indices into `AXES`.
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
        let named = |value: u32, name: String| NamedValue { value, name, summary: self.help };
        match self.kind {
            Kind::Choice(values) => values(),
            Kind::Switch => vec![named(0, "off".into()), named(1, "on".into())],
            Kind::Count { usual, .. } => {
                usual.iter().map(|&count| named(count, count.to_string())).collect()
            }
        }
    }

    /// Its name in result files.
    pub fn key(&self) -> String {
        self.flag.replace('-', "_")
    }

    pub fn value(&self, mode: &Mode) -> u32 {
        (self.field.get)(mode)
    }

    pub fn set(&self, mode: &mut Mode, value: u32) {
        (self.field.set)(mode, value);
    }

    /// The mode's value, as the flag takes it.
    pub fn get(&self, mode: &Mode) -> String {
        let value = self.value(mode);
        match self.values().into_iter().find(|named| named.value == value) {
            Some(named) => named.name,
            None => value.to_string(),
        }
    }

    /// Parses one value, as the flag takes it.
    pub fn parse(&self, text: &str) -> Result<u32, String> {
        if let Kind::Count { .. } = self.kind {
            // Text that is not a number fails the range check, as 0 does.
            let count = text.parse().unwrap_or(0);
            self.check(count).map_err(|cause| format!("'{text}': {cause}"))?;
            return Ok(count);
        }
        let values = self.values();
        if let Some(named) = values.iter().find(|named| named.name == text) {
            return Ok(named.value);
        }
        let names: Vec<_> = values.iter().map(|named| named.name.as_str()).collect();
        Err(format!("'{text}' is not one of {}{}", names.join(", "), did_you_mean(text, &names)))
    }

    /// Rejects a count that is out of range. Other kinds of axis accept any value.
    pub fn check(&self, value: u32) -> Result<(), String> {
        let Kind::Count { max, power_of_two, .. } = self.kind else {
            return Ok(());
        };
        if (1..=max).contains(&value) && (!power_of_two || value.is_power_of_two()) {
            return Ok(());
        }
        let expected = if power_of_two { "power of two" } else { "whole number" };
        Err(format!("expected a {expected} from 1 to {max}"))
    }

    /// The value that selects the user's shader, if this axis has one.
    pub fn custom_value(&self) -> Option<u32> {
        if std::ptr::eq(self, &AXES[FRAME]) {
            Some(Frame::Custom.value())
        } else if std::ptr::eq(self, &AXES[PARALLAX]) {
            Some(Parallax::Custom.value())
        } else {
            None
        }
    }
}
