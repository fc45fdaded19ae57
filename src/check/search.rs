//! Searches for the decoding under which a normal map, with its meshes' tangents, describes a
//! height field.
//!
//! `vectors` first finds the transfer function and the z channel. This file then tries each order
//! and sign of x and y, with the heights upright and inverted, and with and without the file's
//! tangents. The current decoding is kept unless another fits significantly better. Among equal
//! fits, the one that undoes the most common mistake wins.

use std::collections::HashSet;
use std::sync::Arc;

use rayon::prelude::*;

use super::coverage::Coverage;
use super::vectors::{Samples, Statistics};
use crate::scene::{ChannelSource, Channels, Decoding, Grid, NormalMap, Scene, Wrap};
use crate::slopes::{self, Block, Orientation, Tally};

/// A longer vector is a background colour, such as white, and has no slope.
const MAX_LENGTH_SQUARED: f32 = 2.2;
/// Slopes describe a height field if their best fit is significant, and above this.
const MIN_SURFACE_FIT: f32 = 0.2;

/// One hypothesis about how a normal map should be used.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Candidate {
    pub decoding: Decoding,
    /// The heights should be inverted, relative to how they are loaded now.
    pub inverts_height: bool,
    pub ignores_tangents: bool,
    /// Relative to the decoding under which the slopes were measured.
    orientation: Orientation,
}

impl Candidate {
    /// A score for how rare the mistake is that this candidate undoes. Only its order matters.
    fn rarity(&self, default: Channels) -> f32 {
        const MOVED_CHANNEL: f32 = 1.5;
        const FLIPPED_X: f32 = 3.0;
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

pub struct Outcome {
    pub best: Candidate,
    /// The candidates that fit as well. It is empty if `best` keeps the current x and y.
    pub alternatives: Vec<Candidate>,
    /// How much better `best` fits than the current decoding. If `best` is the current decoding,
    /// how much better it fits than with green flipped.
    pub lead: Tally,
    /// How well the best-fitting candidate fits. 1 is perfect.
    pub fit: Tally,
    /// The fit is to the height map's gradients, rather than to the absence of curl.
    pub uses_heights: bool,
    /// The normals clearly describe a height field, but not the one in the height map.
    pub has_height_mismatch: bool,
    /// The vectors under the current decoding.
    pub before: Statistics,
    /// The vectors under `best`.
    pub after: Statistics,
    /// Some decoding makes the vectors point out of the surface.
    pub is_tangent_space: bool,
    /// The file's tangents do not follow the UV axes, and the map compensates for that.
    pub needs_file_tangents: bool,
}

/// A normal map, and how it should be decoded.
pub struct SearchedMap<'a> {
    pub map: &'a NormalMap,
    pub outcome: Outcome,
}

/// One block's votes, and an orientation that the file's tangents give the map there.
struct BlockVotes {
    votes: [f32; 8],
    tangent_orientation: Orientation,
}

/// A block appears once for each orientation that tangents give it.
struct Votes(Vec<BlockVotes>);

impl Votes {
    fn new(
        blocks: &[Block],
        coverage: &Coverage,
        votes_of: fn(&Block) -> Option<[f32; 8]>,
    ) -> Self {
        let mut all = Vec::new();
        for block in blocks {
            let Some(votes) = votes_of(block) else { continue };
            for tangent_orientation in coverage.orientations(block.centre) {
                all.push(BlockVotes { votes, tangent_orientation });
            }
        }
        Self(all)
    }

    fn tangents_reorient_map(&self) -> bool {
        self.0.iter().any(|block| block.tangent_orientation != Orientation::NONE)
    }

    fn for_candidate(&self, candidate: &Candidate) -> impl Iterator<Item = f32> {
        self.0.iter().map(move |block| {
            let by_tangents = if candidate.ignores_tangents {
                Orientation::NONE
            } else {
                block.tangent_orientation
            };
            let vote = block.votes[candidate.orientation.then(by_tangents).index()];
            if candidate.inverts_height { -vote } else { vote }
        })
    }

    /// How much better `candidate` fits than `rival`, paired by block.
    fn lead(&self, candidate: &Candidate, rival: &Candidate) -> Tally {
        let pairs = self.for_candidate(candidate).zip(self.for_candidate(rival));
        Tally::of(pairs.map(|(vote, rival_vote)| vote - rival_vote))
    }

    /// The first of the candidates with the highest mean vote, and its tally.
    fn best_fit(&self, candidates: &[Candidate]) -> (Candidate, Tally) {
        let mut best = candidates[0];
        let mut best_fit = Tally::of(self.for_candidate(&best));
        for candidate in &candidates[1..] {
            let fit = Tally::of(self.for_candidate(candidate));
            if fit.mean > best_fit.mean {
                best = *candidate;
                best_fit = fit;
            }
        }
        (best, best_fit)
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

fn candidates(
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
fn find_with_axes(candidates: &[Candidate], axes: Channels) -> Option<Candidate> {
    candidates.iter().copied().find(|candidate| {
        !candidate.inverts_height
            && !candidate.ignores_tangents
            && has_same_axes(candidate.decoding.channels, axes)
    })
}

/// Searches each distinct normal map and detail map of a scene.
pub fn search_scene(scene: &Scene) -> Vec<SearchedMap<'_>> {
    let mut maps_with_heights = Vec::new();
    let mut seen = HashSet::new();
    for material in &scene.materials {
        let heights = material.height.as_ref().map(|slot| &slot.image.grid);
        for (slot, heights) in [(&material.normal, heights), (&material.detail, None)] {
            if let Some(slot) = slot
                && seen.insert(Arc::as_ptr(&slot.image))
            {
                maps_with_heights.push((&*slot.image, heights));
            }
        }
    }
    maps_with_heights
        .into_par_iter()
        .map(|(map, heights)| {
            let outcome = search(map, heights, &coverage_of(scene, map));
            SearchedMap { map, outcome }
        })
        .collect()
}

fn coverage_of(scene: &Scene, map: &NormalMap) -> Coverage {
    Coverage::of(scene.meshes.iter().filter_map(|mesh| {
        let slot = scene.material_of(mesh).normal.as_ref()?;
        std::ptr::eq(&*slot.image, map).then_some((mesh, slot.sampling.wrap))
    }))
}

/// The votes of the covered part of a map, decoded by `decoding`.
fn vote(
    map: &NormalMap,
    decoding: Decoding,
    heights: Option<&Grid<u16>>,
    coverage: &Coverage,
) -> Vec<Block> {
    let slope_at = |x, y| {
        if !coverage.covers(map.grid.size.centre_of(x, y)) {
            return None;
        }
        let stored = map.decoding.stored(map.grid.at(x, y, [Wrap::Clamp; 2]));
        let vector = decoding.vector(stored);
        if vector.length_squared() < MAX_LENGTH_SQUARED { slopes::of_normal(vector) } else { None }
    };
    slopes::blocks(map.grid.size, slope_at, heights)
}

/// The candidates for one map, and the votes that judge them.
struct Ranking {
    /// From the most common mistake to the rarest.
    candidates: Vec<Candidate>,
    votes: Votes,
    uses_heights: bool,
}

impl Ranking {
    /// The height map is the judge if some candidate clearly matches it. Otherwise the curl is.
    fn new(map: &NormalMap, base: Decoding, blocks: &[Block], coverage: &Coverage) -> Self {
        let by_curl = Votes::new(blocks, coverage, |block| Some(block.by_curl));
        let by_height = Votes::new(blocks, coverage, |block| block.by_height);
        let may_ignore_tangents = by_curl.tangents_reorient_map();
        let (_, height_fit) = by_height.best_fit(&candidates(base, true, may_ignore_tangents));
        let uses_heights = height_fit.is_decisive();

        let mut candidates = candidates(base, uses_heights, may_ignore_tangents);
        candidates.sort_by(|a, b| a.rarity(map.packing).total_cmp(&b.rarity(map.packing)));
        Self { candidates, votes: if uses_heights { by_height } else { by_curl }, uses_heights }
    }
}

fn search(map: &NormalMap, heights: Option<&Grid<u16>>, coverage: &Coverage) -> Outcome {
    let current = map.decoding;
    let samples = Samples::of(map, coverage);
    let outward = if samples.is_empty() { Some(current) } else { samples.best_decoding(current) };
    let base = outward.unwrap_or(current);
    let blocks = if outward.is_some() { vote(map, base, heights, coverage) } else { Vec::new() };
    let Ranking { candidates, votes, uses_heights } = Ranking::new(map, base, &blocks, coverage);

    // Only a map that describes a height field can rule candidates out.
    let (fittest, fit) = votes.best_fit(&candidates);
    let is_height_field = fit.is_significant() && fit.mean > MIN_SURFACE_FIT;
    let mut plausible = candidates.clone();
    if is_height_field {
        plausible.retain(|candidate| !votes.lead(&fittest, candidate).is_significant());
    }

    let mut best;
    let rival;
    match find_with_axes(&candidates, current.channels) {
        Some(unchanged) if plausible.contains(&unchanged) => {
            best = unchanged;
            rival = find_with_axes(&candidates, best.decoding.channels.y_negated_if(true));
            plausible.clear();
            // With the same transfer function and z, `1-g` and `-g` are two spellings of one
            // decoding.
            let is_equivalent = best.decoding.transfer == current.transfer
                && best.decoding.channels.z == current.channels.z;
            // The stored z is not discarded on weak evidence.
            let discards_z = current.channels.z.is_some() && base.channels.z.is_none();
            if is_equivalent || (discards_z && !is_height_field) {
                best.decoding = current;
            }
        }
        unchanged => {
            best = plausible.remove(0);
            rival = unchanged;
        }
    }

    // Some decoding may make a photograph's vectors point outward too. But they are neither of unit
    // length nor those of a height field.
    let before = samples.statistics(current);
    let is_other_image = !is_height_field
        && samples.statistics(best.decoding).not_unit_share > 0.5
        && !before.is_centred();
    if is_other_image {
        best.decoding = current;
        best.inverts_height = false;
        best.ignores_tangents = false;
    }

    let without_tangents = Candidate { ignores_tangents: true, ..best };
    Outcome {
        best,
        alternatives: plausible,
        lead: rival.map_or(fit, |rival| votes.lead(&best, &rival)),
        fit,
        uses_heights,
        has_height_mismatch: heights.is_some() && !uses_heights && fit.is_decisive(),
        before,
        after: samples.statistics(best.decoding),
        is_tangent_space: outward.is_some() && !is_other_image,
        needs_file_tangents: votes.lead(&best, &without_tangents).is_significant(),
    }
}
