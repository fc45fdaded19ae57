//! The hypotheses about a normal map's axes, and how common the mistake behind each is.

use crate::scene::{ChannelSource, Channels, Decoding};
use crate::slopes::Orientation;

/// One hypothesis about how a normal map should be used.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Candidate {
    pub decoding: Decoding,
    /// The heights should be inverted, relative to how they are loaded now.
    pub inverts_height: bool,
    pub ignores_tangents: bool,
    /// Relative to the decoding under which the slopes were measured.
    pub orientation: Orientation,
}

impl Candidate {
    /// A score for how rare the mistake is that this candidate undoes. Only its order matters.
    pub fn rarity(&self, default: Channels) -> f32 {
        const MOVED_CHANNEL: f32 = 1.5;
        // Rarer than a flipped green beside a depth map, which looks the same.
        const FLIPPED_X: f32 = 4.0;
        const FLIPPED_Y: f32 = 1.0;
        const FLIPPED_Z: f32 = 2.0;
        const INVERTED_HEIGHT: f32 = 2.5;
        const WRONG_TANGENTS: f32 = 0.9;

        let of_component = |pick: ChannelSource, default: Option<ChannelSource>, flipped: f32| {
            let is_moved = default.is_some_and(|default| default.channel != pick.channel);
            MOVED_CHANNEL * f32::from(is_moved) + flipped * f32::from(pick.is_reversed())
        };
        let Channels { x, y, z } = self.decoding.channels;
        of_component(x, Some(default.x), FLIPPED_X)
            + of_component(y, Some(default.y), FLIPPED_Y)
            + z.map_or(0.0, |z| of_component(z, default.z, FLIPPED_Z))
            + INVERTED_HEIGHT * f32::from(self.inverts_height)
            + WRONG_TANGENTS * f32::from(self.ignores_tangents)
    }
}

/// Every orientation of `base`, with the heights and the tangents as they are.
fn orientations_of(base: Decoding) -> Vec<Candidate> {
    let candidate = |orientation: Orientation| {
        let mut channels = base.channels;
        if orientation.swaps() {
            std::mem::swap(&mut channels.x, &mut channels.y);
        }
        channels.x = channels.x.negated_if(orientation.negates_x());
        channels.y = channels.y.negated_if(orientation.negates_y());
        let decoding = Decoding { channels, ..base };
        Candidate { decoding, inverts_height: false, ignores_tangents: false, orientation }
    };
    Orientation::all().map(candidate).collect()
}

pub fn candidates(
    base: Decoding,
    may_invert_height: bool,
    may_ignore_tangents: bool,
) -> Vec<Candidate> {
    let mut all = orientations_of(base);
    if may_invert_height {
        for candidate in all.clone() {
            all.push(Candidate { inverts_height: true, ..candidate });
        }
    }
    if may_ignore_tangents {
        for candidate in all.clone() {
            all.push(Candidate { ignores_tangents: true, ..candidate });
        }
    }
    all
}

/// Whether two layouts take x and y from the same channels, with the same signs.
pub fn has_same_axes(a: Channels, b: Channels) -> bool {
    let is_same = |a: ChannelSource, b: ChannelSource| {
        a.channel == b.channel && a.is_reversed() == b.is_reversed()
    };
    is_same(a.x, b.x) && is_same(a.y, b.y)
}

/// The candidate with the x and y of `axes` that changes neither the heights nor the tangents.
pub fn find_with_axes(candidates: &[Candidate], axes: Channels) -> Option<Candidate> {
    candidates.iter().copied().find(|candidate| {
        !candidate.inverts_height
            && !candidate.ignores_tangents
            && has_same_axes(candidate.decoding.channels, axes)
    })
}
