//! How well each block of a normal map fits each candidate.

use super::candidates::Candidate;
use super::coverage::Coverage;
use crate::slopes::{Block, Orientation, Tally};

/// A block clearly wants a candidate if its vote, and its lead over the other, are above this.
const CLEAR_VOTE: f32 = 0.6;
/// A map disagrees with itself only if the smaller side has this many blocks, and this share.
const MIN_MINORITY_BLOCKS: usize = 12;
const MIN_MINORITY_SHARE: f32 = 0.1;

/// One block's votes, and an orientation that the file's tangents give the map there.
struct BlockVotes {
    votes: [f32; 8],
    tangent_orientation: Orientation,
}

/// A block appears once for each orientation that tangents give it.
pub struct Votes(Vec<BlockVotes>);

impl Votes {
    pub fn new(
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

    pub fn tangents_reorient_map(&self) -> bool {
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

    /// How much better `candidate` fits than `rival` in each block.
    fn leads(&self, candidate: &Candidate, rival: &Candidate) -> impl Iterator<Item = f32> {
        let pairs = self.for_candidate(candidate).zip(self.for_candidate(rival));
        pairs.map(|(vote, rival_vote)| vote - rival_vote)
    }

    /// How much better `candidate` fits than `rival`, paired by block.
    pub fn lead(&self, candidate: &Candidate, rival: &Candidate) -> Tally {
        Tally::of(self.leads(candidate, rival))
    }

    /// Whether `candidate` fits far better in the blocks that can tell the two apart. On a facade,
    /// most blocks slope along one axis only, and say nothing of the other.
    pub fn wins_where_they_differ(&self, candidate: &Candidate, rival: &Candidate) -> bool {
        let leads = self.leads(candidate, rival);
        let tally = Tally::of(leads.filter(|lead| lead.abs() > CLEAR_VOTE));
        tally.is_decisive() && tally.mean > CLEAR_VOTE
    }

    /// If parts of the map disagree about green: the share that wants it the other way from
    /// `candidate`, of the blocks that clearly want one way or the other.
    pub fn dissenting_share(&self, candidate: &Candidate) -> Option<f32> {
        let orientation = candidate.orientation.then(Orientation::FLIP_Y);
        let flipped = Candidate { orientation, ..*candidate };
        let is_clear = |vote: f32, other: f32| vote > CLEAR_VOTE && vote - other > CLEAR_VOTE;
        let mut agreeing = 0;
        let mut dissenting = 0;
        for (vote, flipped_vote) in self.for_candidate(candidate).zip(self.for_candidate(&flipped))
        {
            agreeing += usize::from(is_clear(vote, flipped_vote));
            dissenting += usize::from(is_clear(flipped_vote, vote));
        }
        let decided = (agreeing + dissenting) as f32;
        let minority = agreeing.min(dissenting);
        let is_mixed =
            minority >= MIN_MINORITY_BLOCKS && minority as f32 > MIN_MINORITY_SHARE * decided;
        is_mixed.then(|| dissenting as f32 / decided)
    }

    /// The first of the candidates with the highest mean vote, and its tally.
    pub fn best_fit(&self, candidates: &[Candidate]) -> (Candidate, Tally) {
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
