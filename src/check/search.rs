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

use super::candidates::{Candidate, candidates, find_with_axes, has_same_axes};
use super::coverage::Coverage;
use super::vectors::{Samples, Statistics};
use super::votes::Votes;
use crate::scene::{Decoding, Grid, NormalMap, Scene, Wrap};
use crate::slopes::{self, Block, Tally};

/// A longer vector is a background colour, such as white, and has no slope.
const MAX_LENGTH_SQUARED: f32 = 2.2;
/// Slopes describe a height field if their best fit is significant, and above this.
const MIN_SURFACE_FIT: f32 = 0.2;
/// Two channels alone are taken as x and y only if they fit this well, and by this much better than
/// three do.
const MIN_TWO_CHANNEL_FIT: f32 = 0.4;
const TWO_CHANNEL_LEAD: f32 = 0.15;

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
    /// If parts of the map disagree about green: the share of them in which it is flipped.
    pub mixed_green_share: Option<f32>,
    /// Under `best`, the slopes are those of a height field.
    pub is_height_field: bool,
}

/// A normal map, and how it should be decoded.
pub struct SearchedMap<'a> {
    pub map: &'a NormalMap,
    pub outcome: Outcome,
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
    /// The first candidate with the best fit, and that fit.
    fittest: Candidate,
    fit: Tally,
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
        let votes = if uses_heights { by_height } else { by_curl };
        let (fittest, fit) = votes.best_fit(&candidates);
        Self { candidates, votes, uses_heights, fittest, fit }
    }
}

/// The decoding whose axes are searched, and its ranking. There is none if no decoding makes the
/// vectors point out of the surface.
fn choose_base(
    map: &NormalMap,
    samples: &Samples,
    heights: Option<&Grid<u16>>,
    coverage: &Coverage,
) -> Option<(Decoding, Ranking)> {
    let rank =
        |base| (base, Ranking::new(map, base, &vote(map, base, heights, coverage), coverage));
    let outward =
        if samples.is_empty() { Some(map.decoding) } else { samples.best_decoding(map.decoding) };
    let mut best = outward.map(rank);
    let has_unit_vectors = |base: Decoding| {
        let statistics = samples.statistics(base);
        statistics.is_centred() && statistics.has_unit_vectors(base.channels)
    };
    if samples.is_empty() || outward.is_some_and(has_unit_vectors) {
        return best;
    }

    // A mask in the third channel can hide which channels hold the normal.
    let mut fit_to_beat = MIN_TWO_CHANNEL_FIT;
    if let Some((_, ranking)) = &best {
        fit_to_beat = fit_to_beat.max(ranking.fit.mean + TWO_CHANNEL_LEAD);
    }
    for (base, ranking) in samples.two_channel_decodings(map.decoding).into_iter().map(rank) {
        if ranking.fit.is_decisive() && ranking.fit.mean > fit_to_beat {
            fit_to_beat = ranking.fit.mean;
            best = Some((base, ranking));
        }
    }
    best
}

fn search(map: &NormalMap, heights: Option<&Grid<u16>>, coverage: &Coverage) -> Outcome {
    let current = map.decoding;
    let samples = Samples::of(map, coverage);
    let chosen = choose_base(map, &samples, heights, coverage);
    let points_outward = chosen.is_some();
    let (base, ranking) =
        chosen.unwrap_or_else(|| (current, Ranking::new(map, current, &[], coverage)));
    let Ranking { candidates, votes, uses_heights, fittest, fit } = ranking;

    // Only a map that describes a height field can rule candidates out.
    let is_height_field = fit.is_significant() && fit.mean > MIN_SURFACE_FIT;
    let mut plausible = candidates.clone();
    if is_height_field {
        plausible.retain(|candidate| {
            let loses_overall = votes.lead(&fittest, candidate).is_significant();
            let loses_locally = uses_heights && votes.wins_where_they_differ(&fittest, candidate);
            !loses_overall && !loses_locally
        });
    }

    // If parts of the map disagree about green, neither sign fixes it. So both count as plausible.
    let is_mixed = votes.dissenting_share(&fittest).is_some();
    if is_mixed {
        let is_twin = |candidate: &Candidate, other: &Candidate| {
            let flipped = candidate.decoding.channels.y_negated_if(true);
            has_same_axes(flipped, other.decoding.channels)
                && candidate.inverts_height == other.inverts_height
                && candidate.ignores_tangents == other.ignores_tangents
        };
        let fitting = std::mem::replace(&mut plausible, candidates.clone());
        plausible.retain(|candidate| {
            fitting.iter().any(|other| other == candidate || is_twin(candidate, other))
        });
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
        is_tangent_space: points_outward && !is_other_image,
        needs_file_tangents: votes.lead(&best, &without_tangents).is_significant(),
        mixed_green_share: votes.dissenting_share(&best).filter(|_| is_mixed),
        is_height_field,
    }
}
