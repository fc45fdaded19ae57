//! How a normal map is decoded: its channel layout and its transfer function.

use std::fmt;
use std::str::FromStr;

use glam::{Vec2, Vec3, Vec4};

use super::srgb;
use crate::mode::choices;

choices! {
    /// The transfer function that was applied to a normal map, and that decoding undoes.
    pub TransferFunction {
        None "none" "The values are linear, as they should be",
        Srgb "srgb" "It was saved with the sRGB transfer function",
        Linearised "linearised" "It was linearised as if it were sRGB",
        Gamma "gamma" "It was saved with a gamma of 2.2",
        InverseGamma "inverse-gamma" "It was linearised as if it had a gamma of 2.2",
        PackedTwice "packed-twice" "It was mapped from -1..1 to 0..1 twice",
    }
}

impl TransferFunction {
    #[inline]
    fn undo(self, stored: f32) -> f32 {
        match self {
            Self::None => stored,
            Self::Srgb => srgb::decode(stored),
            Self::Linearised => srgb::encode(stored),
            Self::Gamma => stored.max(0.0).powf(2.2),
            Self::InverseGamma => stored.max(0.0).powf(1.0 / 2.2),
            Self::PackedTwice => stored * 2.0 - 1.0,
        }
    }

    fn apply(self, linear: f32) -> f32 {
        match self {
            Self::None => linear,
            Self::Srgb => Self::Linearised.undo(linear),
            Self::Linearised => Self::Srgb.undo(linear),
            Self::Gamma => Self::InverseGamma.undo(linear),
            Self::InverseGamma => Self::Gamma.undo(linear),
            Self::PackedTwice => linear * 0.5 + 0.5,
        }
    }
}

/// The channel that holds one component. It is written `g`, `-g`, `1-g` or `g-1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ChannelSource {
    /// 0 to 3, for red to alpha.
    pub channel: usize,
    /// The value is subtracted from 1 before the transfer function is undone.
    pub is_inverted: bool,
    /// The value is negated after the transfer function is undone.
    pub is_negated: bool,
}

impl ChannelSource {
    pub const ALL: [Self; 4] = [Self::of(0), Self::of(1), Self::of(2), Self::of(3)];

    const fn of(channel: usize) -> Self {
        Self { channel, is_inverted: false, is_negated: false }
    }

    /// Finds the pick that is written as `word`.
    fn parse(word: &str) -> Option<Self> {
        let inverted = Self::ALL.map(|pick| Self { is_inverted: true, ..pick });
        let unsigned = Self::ALL.into_iter().chain(inverted);
        let mut all = unsigned.flat_map(|pick| [pick, pick.negated_if(true)]);
        all.find(|pick| pick.to_string().eq_ignore_ascii_case(word.trim()))
    }

    pub fn negated_if(self, condition: bool) -> Self {
        Self { is_negated: self.is_negated != condition, ..self }
    }

    /// Whether the component falls as the stored value rises.
    pub fn is_reversed(self) -> bool {
        self.is_inverted != self.is_negated
    }

    #[inline]
    pub fn read(self, stored: Vec4, transfer: TransferFunction) -> f32 {
        let stored = stored[self.channel];
        let value = transfer.undo(if self.is_inverted { 1.0 - stored } else { stored }) * 2.0 - 1.0;
        if self.is_negated { -value } else { value }
    }

    fn store(self, component: f32, transfer: TransferFunction) -> f32 {
        let component = if self.is_negated { -component } else { component };
        let stored = transfer.apply(component * 0.5 + 0.5);
        if self.is_inverted { 1.0 - stored } else { stored }
    }
}

impl fmt::Display for ChannelSource {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let letter = ['r', 'g', 'b', 'a'][self.channel];
        match (self.is_inverted, self.is_negated) {
            (false, false) => write!(f, "{letter}"),
            (false, true) => write!(f, "-{letter}"),
            (true, false) => write!(f, "1-{letter}"),
            (true, true) => write!(f, "{letter}-1"),
        }
    }
}

/// The channel layout: where x, y and z are stored. Without a z, it is reconstructed from x and y.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Channels {
    pub x: ChannelSource,
    pub y: ChannelSource,
    pub z: Option<ChannelSource>,
}

impl Channels {
    pub const RGB: Self = Self { z: Some(ChannelSource::of(2)), ..Self::two(0, 1) };

    pub const fn two(x: usize, y: usize) -> Self {
        Self { x: ChannelSource::of(x), y: ChannelSource::of(y), z: None }
    }

    pub fn y_negated_if(self, condition: bool) -> Self {
        Self { y: self.y.negated_if(condition), ..self }
    }

    pub fn picks(self) -> impl Iterator<Item = ChannelSource> {
        [self.x, self.y].into_iter().chain(self.z)
    }
}

impl Default for Channels {
    fn default() -> Self {
        Self::RGB
    }
}

impl fmt::Display for Channels {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let words: Vec<_> = self.picks().map(|pick| pick.to_string()).collect();
        f.write_str(&words.join(","))
    }
}

impl FromStr for Channels {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let picks: Option<Vec<_>> = text.split(',').map(ChannelSource::parse).collect();
        let channels = match picks.as_deref() {
            Some(&[x, y]) => Self { x, y, z: None },
            Some(&[x, y, z]) => Self { x, y, z: Some(z) },
            _ => return Err("expected two or three of r, g, b and a, such as g,-r,b".into()),
        };
        let uses = |channel| channels.picks().filter(|pick| pick.channel == channel).count();
        if (0..4).any(|channel| uses(channel) > 1) {
            return Err("a channel is named twice".into());
        }
        Ok(channels)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Decoding {
    pub channels: Channels,
    pub transfer: TransferFunction,
}

impl Decoding {
    /// The vector of a texel whose channels run from 0 to 1.
    #[inline]
    pub fn vector(&self, stored: Vec4) -> Vec3 {
        let Channels { x, y, z } = self.channels;
        let transfer = self.transfer;
        let xy = Vec2::new(x.read(stored, transfer), y.read(stored, transfer));
        xy.extend(match z {
            Some(z) => z.read(stored, transfer),
            None => (1.0 - xy.length_squared()).max(0.0).sqrt(),
        })
    }

    /// The texel that gave this vector. Channels that are not read are 0.
    pub fn stored(&self, vector: Vec3) -> Vec4 {
        let mut stored = Vec4::ZERO;
        for (pick, component) in self.channels.picks().zip(vector.to_array()) {
            stored[pick.channel] = pick.store(component, self.transfer);
        }
        stored
    }
}
