//! Guesses what kind of map a raster is, from a scattered sample of its texels.

use glam::{Vec2, Vec3, Vec4, Vec4Swizzles};

use super::{Raster, Samples};
use crate::scene::Channels;

/// A value within this of zero counts as zero.
const ZERO_TOLERANCE: f32 = 0.02;
/// Values that differ by less than this count as equal, which allows for lossy compression.
const EQUAL_TOLERANCE: f32 = 0.04;

const RED: usize = 0;
const GREEN: usize = 1;
const BLUE: usize = 2;
const ALPHA: usize = 3;
const COLOR_PAIRS: [[usize; 2]; 3] = [[RED, GREEN], [RED, BLUE], [GREEN, BLUE]];

/// Statistics of the sampled texels.
pub struct Survey {
    min: Vec4,
    max: Vec4,
    /// Black texels are ignored, since they fill the gaps of an atlas.
    non_black: Vec<Vec4>,
    /// The mean of `non_black`.
    mean: Vec4,
    pub is_grey: bool,
    /// The samples are floats from -1 to 1.
    pub is_signed: bool,
    two_channel: bool,
}

impl Survey {
    pub fn is_constant(&self, channel: usize) -> bool {
        self.max[channel] - self.min[channel] < EQUAL_TOLERANCE
    }

    /// Whether over 90% of the texels that are not black pass the test.
    fn nearly_all(&self, test: impl Fn(Vec4) -> bool) -> bool {
        let passed = self.non_black.iter().filter(|&&texel| test(texel)).count();
        passed * 10 > self.non_black.len() * 9
    }

    /// The standard deviations of two channels, and their correlation. White texels are ignored,
    /// since they too may fill the gaps of an atlas.
    fn spread(&self, [a, b]: [usize; 2]) -> (Vec2, f32) {
        let is_white = |texel: &&Vec4| texel.xyz().min_element() > 1.0 - ZERO_TOLERANCE;
        let not_white = self.non_black.iter().filter(|texel| !is_white(texel));
        let pairs: Vec<_> = not_white.map(|texel| Vec2::new(texel[a], texel[b])).collect();
        let count = pairs.len().max(1) as f32;
        let mean = pairs.iter().sum::<Vec2>() / count;
        let offsets = || pairs.iter().map(|&pair| pair - mean);
        let deviations =
            (offsets().map(|offset| offset * offset).sum::<Vec2>() / count).map(f32::sqrt);
        let covariance = offsets().map(Vec2::element_product).sum::<f32>() / count;
        (deviations, covariance / deviations.element_product().max(1e-6))
    }

    /// Whether the three channels rise and fall together, as in a photograph. A normal's do not.
    fn varies_in_brightness(&self) -> bool {
        COLOR_PAIRS.iter().all(|&pair| self.spread(pair).1 > 0.7)
    }

    /// The channel layout, assuming that this is a normal map.
    pub fn packing(&self) -> Channels {
        let is_centred = |channel: usize| (self.mean[channel] - 0.5).abs() < 0.2;
        let is_in_unit_disc = |texel: Vec4| (texel.xw() - 0.5).length() < 0.49;
        let has_empty_blue = !self.is_signed && self.max.z < ZERO_TOLERANCE;
        let has_filler_red = self.is_constant(RED) && !is_centred(RED);

        if self.two_channel || (has_empty_blue && is_centred(RED) && is_centred(GREEN)) {
            Channels::two(RED, GREEN)
        } else if self.is_signed {
            Channels::RGB
        } else if has_filler_red && self.min.w < 0.75 && is_centred(GREEN) {
            // DXT5nm: x in alpha and y in green.
            Channels::two(ALPHA, GREEN)
        } else if self.is_grey
            && is_centred(RED)
            && is_centred(ALPHA)
            && self.nearly_all(is_in_unit_disc)
        {
            // x in the luminance and y in alpha.
            Channels::two(RED, ALPHA)
        } else {
            Channels::RGB
        }
    }

    /// Whether red, green and blue look like the components of normals.
    fn has_rgb_normals(&self) -> bool {
        let Vec3 { x: red, y: green, z: blue } = self.mean.xyz();
        let is_bluish = blue > 0.65 && blue > red.max(green) + 0.1 && (red - green).abs() < 0.15;

        let decode = |texel: Vec4| texel.xyz() * 2.0 - 1.0;
        let mean = decode(self.mean);
        // A pale colour decodes to a unit vector too, near the diagonal.
        let is_pale = mean.min_element() > 0.35;
        let is_tilted_normal = mean.z > 0.3 && (mean.length() - 1.0).abs() < 0.1 && !is_pale;

        // Unit vectors around any one axis: a normal map whose channels may be out of order.
        let is_along_an_axis = mean.abs().element_sum() < 1.3 * mean.abs().max_element();
        let is_swizzled =
            is_along_an_axis && self.nearly_all(|texel| (decode(texel).length() - 1.0).abs() < 0.2);

        self.is_signed
            || ((is_bluish || is_tilted_normal || is_swizzled) && !self.varies_in_brightness())
    }
}

impl Raster {
    pub(super) fn survey(&self) -> Survey {
        let mut texels: Vec<_> = self.size.scattered().map(|index| self.texel(index)).collect();
        let min = texels.iter().copied().fold(Vec4::MAX, Vec4::min);
        let max = texels.iter().copied().fold(Vec4::MIN, Vec4::max);
        texels.retain(|texel| texel.xyz().abs().max_element() > ZERO_TOLERANCE);
        let is_colored =
            |texel: &&Vec4| texel.xyz().max_element() - texel.xyz().min_element() > EQUAL_TOLERANCE;
        let is_float = matches!(self.samples, Samples::F32(_));
        Survey {
            min,
            max,
            mean: texels.iter().sum::<Vec4>() / texels.len().max(1) as f32,
            is_grey: texels.iter().filter(is_colored).count() * 100 <= texels.len(),
            is_signed: is_float && min.xy().min_element() < -ZERO_TOLERANCE,
            two_channel: self.two_channel,
            non_black: texels,
        }
    }

    /// Whether every sampled texel has the same colour.
    pub fn is_uniform(&self) -> bool {
        let survey = self.survey();
        survey.min == survey.max
    }

    /// Whether nearly every texel, as a normal in red, green and blue, has a length of about 1.
    pub fn has_unit_vectors(&self) -> bool {
        self.survey().nearly_all(|texel| ((texel.xyz() * 2.0 - 1.0).length() - 1.0).abs() < 0.1)
    }

    /// Channels count from 0 for red to 3 for alpha.
    pub fn varies_in(&self, channel: usize) -> bool {
        !self.survey().is_constant(channel)
    }

    /// Whether alpha holds a map of its own: it is neither constant nor part of a normal.
    pub fn has_spare_alpha(&self) -> bool {
        let survey = self.survey();
        let is_in_normal = survey.packing().picks().any(|pick| pick.channel == ALPHA);
        !survey.is_constant(ALPHA) && !is_in_normal
    }

    /// Whether two channels vary widely and independently, as separate maps do and colours seldom
    /// do.
    pub fn is_packed_mask(&self) -> bool {
        let survey = self.survey();
        COLOR_PAIRS.iter().any(|&pair| {
            let (deviations, correlation) = survey.spread(pair);
            deviations.min_element() > 0.1 && correlation < 0.2
        })
    }

    /// Whether at most 1% of the sampled texels are coloured.
    pub fn is_grey(&self) -> bool {
        self.survey().is_grey
    }

    /// Whether this is a normal map rather than a height map or a photograph.
    pub fn looks_like_normals(&self) -> bool {
        let survey = self.survey();
        match survey.packing() {
            packing if survey.is_grey => packing == Channels::two(RED, ALPHA),
            Channels::RGB => survey.has_rgb_normals(),
            _ => true,
        }
    }
}
