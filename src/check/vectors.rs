//! The first half of the search: which curve, and which channel as z, make a map's texels unit
//! vectors that stand upright on average. Which of the other two is x is left open.

use glam::{Vec2, Vec3, Vec4, Vec4Swizzles};

use super::coverage::Coverage;
use crate::mode::Choice;
use crate::scene::{Channels, Curve, NormalMap, Pick, Reading, Wrap};

const LEAST_SAMPLES: usize = 128;
/// Rounding and JPEG keep an honest map well within this of unit length.
pub const UNIT_TOLERANCE: f32 = 0.1;

/// Stored texels from the parts of the map that are in use.
pub struct Samples(Vec<Vec4>);

/// How the samples look under one reading.
#[derive(Clone, Copy)]
pub struct Figures {
    pub mean: Vec3,
    /// The mean distance from unit length.
    pub miss: f32,
    pub not_unit_share: f32,
    /// Of unit vectors that point into the surface.
    pub inward_share: f32,
}

impl Figures {
    fn lean(&self) -> f32 {
        self.mean.truncate().length()
    }

    pub fn is_upright(&self) -> bool {
        self.mean.z > 0.35 && self.inward_share < 0.05
    }

    /// Upright, and leaning no way in particular.
    pub fn is_level(&self) -> bool {
        self.is_upright() && self.lean() < 0.25
    }

    pub fn is_object_space(&self) -> bool {
        self.inward_share > 0.1 && self.not_unit_share < 0.5
    }
}

impl Samples {
    /// An atlas's background is one colour, so only texels that differ from their neighbours count.
    /// If there are few of those, the rest count too, but for black, white and the like.
    pub fn of(map: &NormalMap, coverage: &Coverage) -> Self {
        let size = map.grid.size;
        let (mut varying, mut even) = (Vec::new(), Vec::new());
        for place in size.scattered().map(|index| index as i64) {
            let (x, y) = (place % i64::from(size.width), place / i64::from(size.width));
            let at = |dx, dy| map.grid.at(x + dx, y + dy, [Wrap::Clamp; 2]);
            let stored = map.reading.stored(at(0, 0));
            let is_extreme = |pick: Pick| (stored[pick.channel] - 0.5).abs() > 0.45;
            let is_grey = map.reading.channels.z.is_some()
                && stored.xyz().max_element() - stored.xyz().min_element() < 0.03;
            if !coverage.has(size.centre_of(x, y))
                || map.reading.channels.picks().all(is_extreme)
                || is_grey
            {
                continue;
            }
            let changes = |a: Vec3, b: Vec3| a != at(0, 0) && b != at(0, 0);
            let varies = changes(at(-2, 0), at(2, 0)) || changes(at(0, -2), at(0, 2));
            if varies { &mut varying } else { &mut even }.push(stored);
        }
        if varying.len() < LEAST_SAMPLES.max(even.len() / 20) {
            varying.extend(even);
        }
        Self(varying)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn figures(&self, reading: Reading) -> Figures {
        let mut sums =
            Figures { mean: Vec3::ZERO, miss: 0.0, not_unit_share: 0.0, inward_share: 0.0 };
        let weight = 1.0 / self.0.len().max(1) as f32;
        for vector in self.0.iter().map(|&stored| reading.vector(stored)) {
            let miss = (vector.length() - 1.0).abs();
            sums.mean += vector * weight;
            sums.miss += miss * weight;
            sums.not_unit_share += f32::from(miss > UNIT_TOLERANCE) * weight;
            sums.inward_share += f32::from(miss <= UNIT_TOLERANCE && vector.z < -0.1) * weight;
        }
        sums
    }

    /// With this curve, and the channels in the bits of `inverted` taken from 1 before it: z is the
    /// channel that leans most, and x and y are the others in their order.
    fn upright(&self, channels: &[usize], curve: Curve, inverted: usize) -> (Reading, Figures) {
        let pick = |place: usize| Pick {
            is_inverted: inverted >> place & 1 == 1,
            ..Pick::ALL[channels[place]]
        };
        let mut picks: Vec<_> = (0..channels.len()).map(pick).collect();
        let in_order = Channels { x: picks[0], y: picks[1], z: picks.get(2).copied() };
        let mut reading = Reading { channels: in_order, curve };
        if in_order.z.is_some() {
            let mean = self.figures(reading).mean;
            let axis = mean.abs().max_position();
            let z = picks.remove(axis).negated_if(mean[axis] < 0.0);
            reading.channels = Channels { x: picks[0], y: picks[1], z: Some(z) };
        }
        (reading, self.figures(reading))
    }

    /// Whether z is not the vector's at all, but some other map packed beside x and y, or is stored
    /// from 0 to 1. Either way it is better rebuilt.
    fn has_foreign_z(&self, reading: Reading, figures: Figures) -> bool {
        let rebuilt = Reading { channels: Channels { z: None, ..reading.channels }, ..reading };
        let pairs: Vec<_> = self
            .0
            .iter()
            .map(|&stored| Vec2::new(reading.vector(stored).z, rebuilt.vector(stored).z))
            .collect();
        let mean = |of: &dyn Fn(Vec2) -> f32| {
            pairs.iter().map(|&pair| of(pair)).sum::<f32>() / pairs.len() as f32
        };
        let centre = Vec2::new(mean(&|pair| pair.x), mean(&|pair| pair.y));
        let [spread, other_spread] =
            [0, 1].map(|axis| mean(&|pair| (pair - centre)[axis].powi(2)).sqrt());
        let correlation =
            mean(&|pair| (pair - centre).element_product()) / (spread * other_spread).max(1e-6);
        let is_reversed = reading.channels.z.is_some_and(Pick::is_reversed);
        let miss_by = |z: fn(f32) -> f32| mean(&|pair| (z(pair.x) - pair.y).abs());
        // Averaging shortens a map's vectors, which looks much like half the range. So that must fit closely.
        let miss = miss_by(|z| z);
        let is_half_range = miss > 0.05 && miss_by(|z| 0.5 * z + 0.5) < 0.15 * miss;
        let too_long = mean(&|pair| f32::from(pair.x > pair.y + UNIT_TOLERANCE));
        let is_unfit = match is_reversed {
            true => figures.miss > 0.02,
            false => spread > 0.1 && (too_long > 0.1 || centre.x < 0.5),
        };
        is_half_range || (correlation < 0.3 && is_unfit)
    }

    /// Returns `None` if no reading gives upright vectors.
    pub fn best_reading(&self, current: Reading) -> Option<Reading> {
        let mut channels: Vec<_> = current.channels.picks().map(|pick| pick.channel).collect();
        if channels.len() == 3 {
            channels.sort_unstable();
        }
        let (mut best, mut figures) = self.upright(&channels, Curve::None, 0);
        // A curve leaves the vectors of the wrong length and all leaning one way. Undoing it must mend both.
        if figures.lean() > 0.25 {
            let tries = Curve::ALL[1..]
                .iter()
                .flat_map(|&curve| (0..1 << channels.len()).map(move |bits| (curve, bits)));
            let cost = |(reading, own): &(Reading, Figures)| {
                let inverted = reading.channels.picks().filter(|pick| pick.is_inverted).count();
                let is_gamma = matches!(reading.curve, Curve::Gamma | Curve::InverseGamma);
                // This z is near 1 whatever is stored, and so would flatter a map of short vectors.
                let is_z_turned_twice =
                    reading.channels.z.is_some_and(|z| z.is_inverted && z.is_negated);
                let rarity =
                    inverted as f32 + f32::from(is_gamma) + 50.0 * f32::from(is_z_turned_twice);
                own.miss + own.lean() + 0.004 * rarity
            };
            let curved = tries.map(|(curve, bits)| self.upright(&channels, curve, bits));
            let curved = curved.min_by(|a, b| cost(a).total_cmp(&cost(b)))?;
            if curved.1.lean() < 0.35 * figures.lean() && curved.1.miss < figures.miss + 0.01 {
                (best, figures) = curved;
            }
        }
        let present = self.figures(current);
        let stays = current.curve == best.curve && present.is_upright() && present.lean() > 0.25;
        if stays || !figures.is_upright() {
            // A map that leans far may still be meant as it is read.
            (best, figures) = (current, present);
        }
        if best.channels.z.is_some()
            && !figures.is_object_space()
            && figures.lean() < 0.25
            && self.has_foreign_z(best, figures)
        {
            best.channels.z = None;
            figures = self.figures(best);
        }
        figures.is_upright().then_some(best)
    }
}
