//! What kind of map a raster looks like, from a spread of its texels.

use glam::{Vec3, Vec4, Vec4Swizzles};

use super::{Raster, Samples};
use crate::scene::Channels;

pub struct Survey {
    low: Vec4,
    high: Vec4,
    /// Those that are not black, since atlases leave their gaps so.
    lit: Vec<Vec4>,
    mean: Vec4,
    pub is_grey: bool,
    /// Floats that run from -1 to 1.
    pub is_signed: bool,
    two_channel: bool,
}

impl Survey {
    pub fn is_constant(&self, channel: usize) -> bool {
        self.high[channel] - self.low[channel] < 0.04
    }

    fn most(&self, holds: impl Fn(Vec4) -> bool) -> bool {
        self.lit.iter().filter(|&&texel| holds(texel)).count() * 10 > self.lit.len() * 9
    }

    /// Where the vector is, if this is a normal map.
    pub fn packing(&self) -> Channels {
        let is_centred = |channel: usize| (self.mean[channel] - 0.5).abs() < 0.2;
        let is_tilt = |texel: Vec4| (texel.xw() - 0.5).length() < 0.49;
        if self.two_channel
            || (!self.is_signed && self.high.z < 0.02 && is_centred(0) && is_centred(1))
        {
            Channels::two(0, 1)
        } else if self.is_signed {
            Channels::RGB
        } else if self.is_constant(0) && !is_centred(0) && self.low.w < 0.75 && is_centred(1) {
            Channels::two(3, 1)
        } else if self.is_grey && is_centred(0) && is_centred(3) && self.most(is_tilt) {
            Channels::two(0, 3)
        } else {
            Channels::RGB
        }
    }
}

impl Raster {
    pub(super) fn survey(&self) -> Survey {
        let mut texels: Vec<_> = self.size.scattered().map(|index| self.texel(index)).collect();
        let low = texels.iter().copied().fold(Vec4::MAX, Vec4::min);
        let high = texels.iter().copied().fold(Vec4::MIN, Vec4::max);
        texels.retain(|texel| texel.xyz().abs().max_element() > 0.02);
        let spread = |texel: &&Vec4| texel.xyz().max_element() - texel.xyz().min_element() > 0.04;
        Survey {
            low,
            high,
            mean: texels.iter().sum::<Vec4>() / texels.len().max(1) as f32,
            is_grey: texels.iter().filter(spread).count() * 100 <= texels.len(),
            is_signed: matches!(self.samples, Samples::F32(_)) && low.xy().min_element() < -0.02,
            two_channel: self.two_channel,
            lit: texels,
        }
    }

    /// Whether it is all of one colour.
    pub fn is_even(&self) -> bool {
        let survey = self.survey();
        survey.low == survey.high
    }

    pub fn is_grey(&self) -> bool {
        self.survey().is_grey
    }

    /// Whether this is a normal map rather than a height map or a photograph.
    pub fn looks_like_normals(&self) -> bool {
        let survey = self.survey();
        let Vec3 { x: red, y: green, z: blue } = survey.mean.xyz();
        let vector = survey.mean.xyz() * 2.0 - 1.0;
        let is_bluish = blue > 0.65 && blue > red.max(green) + 0.1 && (red - green).abs() < 0.15;
        let is_leaning = vector.z > 0.3 && (vector.length() - 1.0).abs() < 0.1;
        // Unit vectors about another axis: a normal map whose channels are out of order.
        let is_turned = vector.abs().element_sum() < 1.3 * vector.abs().max_element()
            && survey.most(|texel| ((texel.xyz() * 2.0 - 1.0).length() - 1.0).abs() < 0.2);
        match survey.packing() {
            packing if survey.is_grey => packing == Channels::two(0, 3),
            Channels::RGB => is_bluish || is_leaning || is_turned || survey.is_signed,
            _ => true,
        }
    }
}
