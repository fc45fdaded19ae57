//! The fields of a [`Mode`] as a list, for code that treats them all alike.

use super::{Choice, Mode};
use crate::suggest::did_you_mean;

/// One value that an axis offers.
pub struct Offer {
    pub name: String,
    pub summary: &'static str,
}

#[derive(Clone, Copy)]
pub enum Kind {
    Choice(fn() -> Vec<Offer>),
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
    pub key: char,
    pub help: &'static str,
    pub kind: Kind,
    get: fn(&Mode) -> String,
    set: fn(&mut Mode, &str) -> Option<()>,
}

trait Text: Sized {
    fn print(self) -> String;
    fn parse(text: &str) -> Option<Self>;
}

impl<C: Choice> Text for C {
    fn print(self) -> String {
        self.name().into()
    }
    fn parse(text: &str) -> Option<Self> {
        C::named(text)
    }
}

impl Text for bool {
    fn print(self) -> String {
        if self { "on" } else { "off" }.into()
    }
    fn parse(text: &str) -> Option<Self> {
        [false, true].into_iter().find(|value| value.print() == text)
    }
}

impl Text for u32 {
    fn print(self) -> String {
        self.to_string()
    }
    fn parse(text: &str) -> Option<Self> {
        text.parse().ok()
    }
}

fn offers<C: Choice>() -> Vec<Offer> {
    C::ALL.iter().map(|c| Offer { name: c.name().into(), summary: c.summary() }).collect()
}

macro_rules! axis {
    ($field:ident, $flag:literal, $key:literal, $help:literal, $kind:expr) => {
        Axis {
            flag: $flag,
            key: $key,
            help: $help,
            kind: $kind,
            get: |mode| mode.$field.print(),
            set: |mode, text| Text::parse(text).map(|value| mode.$field = value),
        }
    };
}

const fn choice<C: Choice>() -> Kind {
    Kind::Choice(offers::<C>)
}

const fn count(most: u32, usual: &'static [u32], power_of_two: bool) -> Kind {
    Kind::Count { most, usual, power_of_two }
}

/// In the order of a cross product: the first axis changes slowest.
#[rustfmt::skip]
pub static AXES: [Axis; 15] = [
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
];

pub const FRAME: usize = 0;
pub const PARALLAX: usize = 2;
/// The axes before this one are named in every result.
pub const ALWAYS_NAMED: usize = 3;

impl Axis {
    pub fn offers(&self) -> Vec<Offer> {
        let plain = |name: String| Offer { name, summary: self.help };
        match self.kind {
            Kind::Choice(offers) => offers(),
            Kind::Switch => [false, true].map(|on| plain(on.print())).into(),
            Kind::Count { usual, .. } => usual.iter().map(|n| plain(n.print())).collect(),
        }
    }

    /// Its name in result files.
    pub fn key(&self) -> String {
        self.flag.replace('-', "_")
    }

    pub fn get(&self, mode: &Mode) -> String {
        (self.get)(mode)
    }

    pub fn set(&self, mode: &mut Mode, text: &str) -> Result<(), String> {
        let Kind::Count { most, power_of_two, .. } = self.kind else {
            return (self.set)(mode, text).ok_or_else(|| {
                let names: Vec<_> = self.offers().into_iter().map(|offer| offer.name).collect();
                format!("'{text}' is not one of {}{}", names.join(", "), did_you_mean(text, &names))
            });
        };
        let fits = |n: u32| (1..=most).contains(&n) && (!power_of_two || n.is_power_of_two());
        let what = if power_of_two { "power of two" } else { "whole number" };
        (text.parse().is_ok_and(fits).then(|| (self.set)(mode, text)).flatten())
            .ok_or_else(|| format!("'{text}' is not a {what} from 1 to {most}"))
    }
}

impl Mode {
    /// Frame, normals and parallax, then whatever else is not the default.
    pub fn name(&self) -> String {
        let always = AXES[..ALWAYS_NAMED].iter().map(|axis| axis.get(self));
        always.chain(self.unusual_choices()).collect::<Vec<_>>().join("/")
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
