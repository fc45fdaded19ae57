//! The first half of the search. It finds the transfer function and the z channel that make a
//! map's texels unit vectors which point out of the surface. The order of x and y is left open.

use glam::{Vec3, Vec4, Vec4Swizzles};

use super::coverage::Coverage;
use crate::mode::Choice;
use crate::scene::{ChannelSource, Channels, Decoding, NormalMap, TransferFunction, Wrap};

const MIN_SAMPLES: usize = 128;
/// Quantisation and JPEG keep a valid map's vectors well within this of unit length.
pub const UNIT_TOLERANCE: f32 = 0.1;
/// The mean vector of a typical, correctly decoded map has an xy shorter than this.
const MAX_BIAS: f32 = 0.25;

/// Stored texels from the parts of the map that the meshes use.
pub struct Samples(Vec<Vec4>);

/// Statistics of the samples' vectors under one decoding.
#[derive(Clone, Copy, Default)]
pub struct Statistics {
    pub mean: Vec3,
    /// The mean distance from unit length.
    pub length_error: f32,
    pub not_unit_share: f32,
    /// The share that have unit length and point into the surface.
    pub inward_share: f32,
}

impl Statistics {
    /// How far the mean vector is from the z axis.
    fn bias(&self) -> f32 {
        self.mean.truncate().length()
    }

    pub fn points_outward(&self) -> bool {
        self.mean.z > 0.35 && self.inward_share < 0.05
    }

    /// Whether the vectors point outward, with no preferred tilt.
    pub fn is_centred(&self) -> bool {
        self.points_outward() && self.bias() < MAX_BIAS
    }

    /// Whether most vectors have unit length as they are stored in `channels`. A reconstructed z
    /// does not count, since it gives unit vectors whatever the image is.
    pub fn has_unit_vectors(&self, channels: Channels) -> bool {
        channels.z.is_some() && self.not_unit_share < 0.25
    }

    pub fn is_object_space(&self) -> bool {
        self.inward_share > 0.1 && self.not_unit_share < 0.5
    }
}

/// A decoding, and the statistics that it gives.
#[derive(Clone, Copy)]
struct Trial {
    decoding: Decoding,
    statistics: Statistics,
}

impl Trial {
    /// Lower is better. Rarer mistakes cost a little more, which breaks ties.
    fn cost(&self) -> f32 {
        let Decoding { channels, transfer } = self.decoding;
        let inverted_count = channels.picks().filter(|pick| pick.is_inverted).count();
        let is_gamma = matches!(transfer, TransferFunction::Gamma | TransferFunction::InverseGamma);
        // Such a z is near 1 whatever is stored, which would make short vectors look correct.
        let flips_z_twice = channels.z.is_some_and(|z| z.is_inverted && z.is_negated);
        let rarity = inverted_count as f32 + f32::from(is_gamma) + 50.0 * f32::from(flips_z_twice);
        self.statistics.length_error + self.statistics.bias() + 0.004 * rarity
    }
}

/// One sample's z as it is stored, and as it is reconstructed from x and y.
#[derive(Clone, Copy)]
struct ZPair {
    stored: f32,
    rebuilt: f32,
}

/// Whether a texel is grey, or saturated in every channel, as backgrounds are and normals are not.
fn is_background(stored: Vec4, channels: Channels) -> bool {
    let is_saturated = |pick: ChannelSource| (stored[pick.channel] - 0.5).abs() > 0.45;
    let rgb = stored.xyz();
    let is_grey = channels.z.is_some() && rgb.max_element() - rgb.min_element() < 0.03;
    is_grey || channels.picks().all(is_saturated)
}

impl Samples {
    /// An atlas's background is one colour, so only texels that differ from their neighbours are
    /// sampled. If there are few of those, the others are too, except for background colours.
    pub fn of(map: &NormalMap, coverage: &Coverage) -> Self {
        let size = map.grid.size;
        let mut varying = Vec::new();
        let mut uniform = Vec::new();
        for index in size.scattered() {
            let x = index as i64 % i64::from(size.width);
            let y = index as i64 / i64::from(size.width);
            let at = |dx, dy| map.grid.at(x + dx, y + dy, [Wrap::Clamp; 2]);
            let centre = at(0, 0);
            let stored = map.decoding.stored(centre);
            if !coverage.covers(size.centre_of(x, y))
                || is_background(stored, map.decoding.channels)
            {
                continue;
            }
            let varies_along = |dx: i64, dy: i64| at(-dx, -dy) != centre && at(dx, dy) != centre;
            if varies_along(2, 0) || varies_along(0, 2) {
                varying.push(stored);
            } else {
                uniform.push(stored);
            }
        }
        if varying.len() < MIN_SAMPLES.max(uniform.len() / 20) {
            varying.extend(uniform);
        }
        Self(varying)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn statistics(&self, decoding: Decoding) -> Statistics {
        let mut means = Statistics::default();
        let weight = 1.0 / self.0.len().max(1) as f32;
        for &stored in &self.0 {
            let vector = decoding.vector(stored);
            let length_error = (vector.length() - 1.0).abs();
            let is_inward = length_error <= UNIT_TOLERANCE && vector.z < -0.1;
            means.mean += vector * weight;
            means.length_error += length_error * weight;
            means.not_unit_share += f32::from(length_error > UNIT_TOLERANCE) * weight;
            means.inward_share += f32::from(is_inward) * weight;
        }
        means
    }

    fn trial(&self, decoding: Decoding) -> Trial {
        Trial { decoding, statistics: self.statistics(decoding) }
    }

    /// Takes as z the channel whose mean is farthest from zero, and as x and y the others in
    /// order. Bit i of `inverted_mask` subtracts channel i from 1 before the transfer function is
    /// undone.
    fn choose_z(
        &self,
        channels: &[usize],
        transfer: TransferFunction,
        inverted_mask: usize,
    ) -> Trial {
        let mut picks = Vec::new();
        for (bit, &channel) in channels.iter().enumerate() {
            let is_inverted = inverted_mask & (1 << bit) != 0;
            picks.push(ChannelSource { is_inverted, ..ChannelSource::ALL[channel] });
        }
        let in_order = Channels { x: picks[0], y: picks[1], z: picks.get(2).copied() };
        let mut decoding = Decoding { channels: in_order, transfer };
        if in_order.z.is_some() {
            let mean = self.statistics(decoding).mean;
            let axis = mean.abs().max_position();
            let z = picks.remove(axis).negated_if(mean[axis] < 0.0);
            decoding.channels = Channels { x: picks[0], y: picks[1], z: Some(z) };
        }
        self.trial(decoding)
    }

    /// The best trial of every transfer function with every set of inverted channels.
    fn best_with_transfer(&self, channels: &[usize]) -> Option<Trial> {
        let mut trials = Vec::new();
        for &transfer in
            TransferFunction::ALL.iter().filter(|&&transfer| transfer != TransferFunction::None)
        {
            for inverted_mask in 0..1 << channels.len() {
                trials.push(self.choose_z(channels, transfer, inverted_mask));
            }
        }
        trials.into_iter().min_by(|a, b| a.cost().total_cmp(&b.cost()))
    }

    /// Whether z should be reconstructed from x and y, because its channel either holds some other
    /// map, or holds z in the range from 0 to 1.
    fn must_rebuild_z(&self, Trial { decoding, statistics }: Trial) -> bool {
        let without_z = without_z(decoding);
        let z_pair = |&texel: &Vec4| ZPair {
            stored: decoding.vector(texel).z,
            rebuilt: without_z.vector(texel).z,
        };
        let pairs: Vec<_> = self.0.iter().map(z_pair).collect();
        let mean =
            |term: &dyn Fn(&ZPair) -> f32| pairs.iter().map(term).sum::<f32>() / pairs.len() as f32;

        // Filtering shortens a map's vectors, which resembles a z stored from 0 to 1. So that
        // explanation must fit much better than the usual range does.
        let full_range_error = mean(&|z| (z.stored - z.rebuilt).abs());
        let half_range_error = mean(&|z| (0.5 * z.stored + 0.5 - z.rebuilt).abs());
        if full_range_error > 0.05 && half_range_error < 0.15 * full_range_error {
            return true;
        }

        let stored_mean = mean(&|z| z.stored);
        let rebuilt_mean = mean(&|z| z.rebuilt);
        let stored_deviation = mean(&|z| (z.stored - stored_mean).powi(2)).sqrt();
        let rebuilt_deviation = mean(&|z| (z.rebuilt - rebuilt_mean).powi(2)).sqrt();
        let covariance = mean(&|z| (z.stored - stored_mean) * (z.rebuilt - rebuilt_mean));
        let correlation = covariance / (stored_deviation * rebuilt_deviation).max(1e-6);
        // A z that is not in its usual place gets no benefit of the doubt.
        let is_usual_z = decoding.channels.z == Channels::RGB.z;
        let is_implausible = if !is_usual_z {
            statistics.length_error > 0.02
        } else {
            let too_long_share = mean(&|z| f32::from(z.stored > z.rebuilt + UNIT_TOLERANCE));
            stored_deviation > 0.1 && (too_long_share > 0.1 || stored_mean < 0.5)
        };
        correlation < 0.3 && is_implausible
    }

    /// The decodings that take x and y from two of the three channels, and reconstruct z. They are
    /// for a map whose third channel holds something else.
    pub fn two_channel_decodings(&self, current: Decoding) -> Vec<Decoding> {
        if current.channels.z.is_none() {
            return Vec::new();
        }
        let pairs = [Channels::two(0, 1), Channels::two(2, 1), Channels::two(0, 2)];
        let decodings =
            pairs.map(|channels| Decoding { channels, transfer: TransferFunction::None });
        let is_plausible = |&decoding: &Decoding| {
            let statistics = self.statistics(decoding);
            statistics.is_centred() && statistics.not_unit_share < 0.05
        };
        decodings.into_iter().filter(is_plausible).collect()
    }

    /// Returns `None` if no decoding makes the vectors point out of the surface.
    pub fn best_decoding(&self, current: Decoding) -> Option<Decoding> {
        let mut channels: Vec<_> = current.channels.picks().map(|pick| pick.channel).collect();
        if channels.len() == 3 {
            channels.sort_unstable();
        }
        let mut best = self.choose_z(&channels, TransferFunction::None, 0);

        // A transfer function changes the vectors' lengths, and tilts them all one way. Undoing it
        // must remove most of the tilt, without making the lengths worse.
        if best.statistics.bias() > MAX_BIAS {
            let curved = self.best_with_transfer(&channels)?;
            if curved.statistics.bias() < 0.35 * best.statistics.bias()
                && curved.statistics.length_error < best.statistics.length_error + 0.01
            {
                best = curved;
            }
        }

        // A map with a strong tilt may still be decoded as its author intended.
        let unchanged = self.trial(current);
        let is_tilt_intended = current.transfer == best.decoding.transfer
            && unchanged.statistics.points_outward()
            && unchanged.statistics.bias() > MAX_BIAS;
        if is_tilt_intended || !best.statistics.points_outward() {
            best = unchanged;
        }

        if best.decoding.channels.z.is_some()
            && !best.statistics.is_object_space()
            && best.statistics.bias() < MAX_BIAS
            && self.must_rebuild_z(best)
        {
            best = self.trial(without_z(best.decoding));
        }
        best.statistics.points_outward().then_some(best.decoding)
    }
}

fn without_z(mut decoding: Decoding) -> Decoding {
    decoding.channels.z = None;
    decoding
}
