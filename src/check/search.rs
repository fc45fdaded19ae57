//! Which reading makes a map the normal field of a real surface, as the meshes' tangents will use it.
//!
//! `vectors` settles the curve and z. Here each order and sign of x and y is tried, with the heights
//! either way up, and with and without the file's tangents. The present reading stands unless
//! another is shown to fit better. Of those that fit equally, the commoner mistake comes first.

use super::coverage::Coverage;
use super::vectors::{Figures, Samples};
use crate::scene::{Channels, Grid, NormalMap, Pick, Reading, Wrap};
use crate::slopes::{self, Block, Tally, Turn};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Candidate {
    pub reading: Reading,
    /// The heights are the other way up from how they are being read.
    pub inverts_height: bool,
    pub ignores_tangents: bool,
    /// From the reading that the slopes were measured under.
    turn: Turn,
}

impl Candidate {
    /// How rare the mistake is that this undoes, in no unit.
    fn rarity(&self, packing: Channels) -> f32 {
        let Channels { x, y, z } = self.reading.channels;
        let of = |pick: Pick, usual: Option<Pick>, reversed: f32| {
            let is_moved = usual.is_some_and(|usual| usual.channel != pick.channel);
            1.5 * f32::from(is_moved) + reversed * f32::from(pick.is_reversed())
        };
        of(x, Some(packing.x), 3.0)
            + of(y, Some(packing.y), 1.0)
            + z.map_or(0.0, |z| of(z, packing.z, 2.0))
            + 2.5 * f32::from(self.inverts_height)
            + 0.9 * f32::from(self.ignores_tangents)
    }
}

pub struct Outcome {
    pub best: Candidate,
    /// Those that fit as well, if `best` is not the present reading.
    pub others: Vec<Candidate>,
    /// How much better `best` fits than the present reading. If `best` is the present reading, how much
    /// better it fits than with green flipped.
    pub lead: Tally,
    /// How well `best` fits: 1 is perfect.
    pub fit: Tally,
    pub uses_heights: bool,
    /// The normals are plainly those of a surface, and not of the height map's.
    pub has_other_heights: bool,
    /// Under the present reading, and under `best`.
    pub before: Figures,
    pub after: Figures,
    /// Some reading gives upright vectors.
    pub is_tangent_space: bool,
    /// The file's tangents do not follow the texture's axes, and the map makes up for that.
    pub needs_own_tangents: bool,
}

/// The blocks' votes, each once for every way that tangents turn the map there.
struct Votes(Vec<([f32; 8], Turn)>);

impl Votes {
    fn new(blocks: &[Block], coverage: &Coverage, of: fn(&Block) -> Option<[f32; 8]>) -> Self {
        let each = |block: &Block| {
            let votes = of(block);
            coverage.turns(block.centre).filter_map(move |turn| Some((votes?, turn)))
        };
        Self(blocks.iter().flat_map(each).collect())
    }

    fn on(&self, candidate: &Candidate) -> impl Iterator<Item = f32> {
        self.0.iter().map(move |&(votes, by_tangents)| {
            let turn = candidate.turn.then(if candidate.ignores_tangents {
                Turn::NONE
            } else {
                by_tangents
            });
            if candidate.inverts_height { -votes[turn.index()] } else { votes[turn.index()] }
        })
    }

    fn lead(&self, of: &Candidate, over: &Candidate) -> Tally {
        Tally::of(self.on(of).zip(self.on(over)).map(|(a, b)| a - b))
    }

    fn fittest(&self, among: &[Candidate]) -> (Candidate, Tally) {
        let fits = among.iter().map(|candidate| (*candidate, Tally::of(self.on(candidate))));
        fits.reduce(|best, next| if next.1.mean > best.1.mean { next } else { best })
            .expect("every turn is a candidate")
    }
}

fn candidates(base: Reading, may_invert: bool, may_ignore: bool) -> Vec<Candidate> {
    let mut all = Vec::new();
    for ignores_tangents in [false, true].into_iter().take(1 + usize::from(may_ignore)) {
        for inverts_height in [false, true].into_iter().take(1 + usize::from(may_invert)) {
            for turn in Turn::all() {
                let Channels { x, y, z } = base.channels;
                let (x, y) = if turn.swaps() { (y, x) } else { (x, y) };
                let channels = Channels {
                    x: x.negated_if(turn.negates_x()),
                    y: y.negated_if(turn.negates_y()),
                    z,
                };
                all.push(Candidate {
                    reading: Reading { channels, ..base },
                    inverts_height,
                    ignores_tangents,
                    turn,
                });
            }
        }
    }
    all
}

/// Whether two readings take x and y from the same channels, the same way round.
pub fn has_same_axes(a: Channels, b: Channels) -> bool {
    let axes = |own: Channels| [own.x, own.y].map(|pick| (pick.channel, pick.is_reversed()));
    axes(a) == axes(b)
}

pub fn search(map: &NormalMap, heights: Option<&Grid<u16>>, coverage: &Coverage) -> Outcome {
    let (samples, present) = (Samples::of(map, coverage), map.reading);
    let upright = if samples.is_empty() { Some(present) } else { samples.best_reading(present) };
    let base = upright.unwrap_or(present);
    let slope = |x, y| {
        let uv = map.grid.size.centre_of(x, y);
        let stored =
            coverage.has(uv).then(|| present.stored(map.grid.at(x, y, [Wrap::Clamp; 2])))?;
        let vector = base.vector(stored);
        // A background of white or some such colour has no slope.
        slopes::of_normal(vector).filter(|_| vector.length_squared() < 2.2)
    };
    let blocks =
        if upright.is_some() { slopes::blocks(map.grid.size, slope, heights) } else { Vec::new() };

    let by_curl = Votes::new(&blocks, coverage, |block| Some(block.by_curl));
    let has_turns = by_curl.0.iter().any(|(_, turn)| *turn != Turn::NONE);
    let by_height = Votes::new(&blocks, coverage, |block| block.by_height);
    let uses_heights = by_height.fittest(&candidates(base, true, has_turns)).1.is_decisive();
    let votes = if uses_heights { by_height } else { by_curl };
    let mut all = candidates(base, uses_heights, has_turns);
    all.sort_by(|a, b| a.rarity(map.packing).total_cmp(&b.rarity(map.packing)));

    let (fittest, fit) = votes.fittest(&all);
    let is_a_surface = fit.is_significant() && fit.mean > 0.2;
    let mut fitting = all.clone();
    fitting.retain(|candidate| !is_a_surface || !votes.lead(&fittest, candidate).is_significant());
    let with_axes = |axes: Channels| {
        let is_plain = |own: &&Candidate| !own.inverts_height && !own.ignores_tangents;
        all.iter().filter(is_plain).find(|own| has_same_axes(own.reading.channels, axes)).copied()
    };
    let kept = with_axes(present.channels);
    let stays = kept.is_some_and(|kept| fitting.contains(&kept));
    let mut best = kept.filter(|_| stays).unwrap_or_else(|| fitting.remove(0));
    let rival = if stays { with_axes(best.reading.channels.y_negated_if(true)) } else { kept };
    // With no curve to undo, `1-g` and `-g` are one reading. And z is not thrown away on a guess.
    let is_rebuilt = present.channels.z.is_some() && base.channels.z.is_none();
    if stays
        && (best.reading.curve == present.curve && best.reading.channels.z == present.channels.z
            || is_rebuilt && !is_a_surface)
    {
        best.reading = present;
    }
    // A photograph can be stood upright too, but it is neither of unit length nor a surface.
    let before = samples.figures(present);
    let is_other =
        !is_a_surface && samples.figures(best.reading).not_unit_share > 0.5 && !before.is_level();
    if is_other {
        best =
            Candidate { reading: present, inverts_height: false, ignores_tangents: false, ..best };
    }
    let without_tangents = Candidate { ignores_tangents: true, ..best };
    Outcome {
        best,
        others: if stays { Vec::new() } else { fitting },
        lead: rival.map_or(fit, |rival| votes.lead(&best, &rival)),
        fit,
        uses_heights,
        before,
        has_other_heights: heights.is_some() && !uses_heights && fit.is_decisive(),
        after: samples.figures(best.reading),
        is_tangent_space: upright.is_some() && !is_other,
        needs_own_tangents: votes.lead(&best, &without_tangents).is_significant(),
    }
}
