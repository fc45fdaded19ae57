//! A raster as a colour, normal or height map, and which of those it looks like.

use glam::{Vec2, Vec3, Vec4, Vec4Swizzles};

use super::{Raster, Samples};
use crate::load::{Channel, Convention};
use crate::scene::{
    ColorMap, DataMap, Grid, HeightMap, Map, NormalMap, Precision, Texture, TextureFormat, srgb,
};

/// Figures from a spread of texels, enough to tell kinds of image apart.
struct Survey {
    low: Vec4,
    high: Vec4,
    /// Of the texels that are not black, since atlases leave their gaps so.
    mean: Vec3,
    grey: bool,
}

impl Survey {
    fn constant(&self, channel: usize) -> bool {
        self.high[channel] - self.low[channel] < 0.04
    }
}

/// Where a normal map keeps its vector.
#[derive(Clone, Copy, PartialEq)]
enum Packing {
    Rgb,
    /// Floats from -1 to 1.
    Signed,
    RedGreen,
    AlphaGreen,
}

impl Raster {
    fn survey(&self) -> Survey {
        let area = self.size.area();
        let count = area.min(1 << 14);
        // A large prime stride does not fall in step with rows or patterns.
        let stride = if count == area { 1 } else { 2_654_435_761 };
        let texels: Vec<_> =
            (0..count as u64).map(|i| self.texel((i * stride % area as u64) as usize)).collect();
        let lit: Vec<_> = texels
            .iter()
            .map(|texel| texel.xyz())
            .filter(|rgb| rgb.abs().max_element() > 0.02)
            .collect();
        let coloured =
            lit.iter().filter(|rgb| rgb.max_element() - rgb.min_element() > 0.04).count();
        Survey {
            low: texels.iter().copied().fold(Vec4::MAX, Vec4::min),
            high: texels.iter().copied().fold(Vec4::MIN, Vec4::max),
            mean: lit.iter().sum::<Vec3>() / lit.len().max(1) as f32,
            grey: coloured * 100 <= lit.len(),
        }
    }

    fn packing(&self, survey: &Survey) -> Packing {
        let centred = |value: f32| (value - 0.5).abs() < 0.2;
        if matches!(self.samples, Samples::F32(_)) && survey.low.xy().min_element() < -0.02 {
            Packing::Signed
        } else if self.two_channel
            || (survey.high.z < 0.02 && centred(survey.mean.x) && centred(survey.mean.y))
        {
            Packing::RedGreen
        } else if survey.constant(0)
            && !centred(survey.mean.x)
            && survey.low.w < 0.75
            && centred(survey.mean.y)
        {
            Packing::AlphaGreen
        } else {
            Packing::Rgb
        }
    }

    pub fn is_grey(&self) -> bool {
        self.survey().grey
    }

    /// Whether this is a normal map rather than a height map or a photograph.
    pub fn looks_like_normals(&self) -> bool {
        let survey = self.survey();
        let Vec3 { x: red, y: green, z: blue } = survey.mean;
        let vector = survey.mean * 2.0 - 1.0;
        let bluish = blue > 0.65 && blue > red.max(green) + 0.1 && (red - green).abs() < 0.15;
        let leaning = vector.z > 0.3 && (vector.length() - 1.0).abs() < 0.1;
        !survey.grey && (bluish || leaning || self.packing(&survey) != Packing::Rgb)
    }

    fn grid<T: Copy + Send + Sync + bytemuck::Zeroable>(
        &self,
        convert: impl Fn(Vec4) -> T + Sync,
    ) -> Grid<T> {
        let width = i64::from(self.size.width);
        Grid::from_fn(self.size, |x, y| convert(self.texel((y * width + x) as usize)))
    }

    fn map<T>(&self, grid: Grid<T>, keep: impl Fn(TextureFormat) -> bool) -> Map<T> {
        let blocks: Option<Texture> = self.blocks.clone().filter(|blocks| keep(blocks.format));
        Map { blocks, ..Map::new(&self.name, grid) }
    }

    /// Floats are linear light; whole numbers are kept as they are.
    pub fn to_color(&self) -> ColorMap {
        let linear = matches!(self.samples, Samples::F32(_));
        let grid = self.grid(|texel| {
            let texel = if linear { texel.xyz().map(srgb::encode).extend(texel.w) } else { texel };
            texel.to_array().map(|value| (value * 255.0 + 0.5) as u8)
        });
        self.map(grid, |format| format == TextureFormat::Bc7Unorm)
    }

    /// Nothing is guessed, and nothing converted.
    pub fn to_data(&self) -> DataMap {
        let precision = match self.samples {
            Samples::U8(_) => Precision::Bits8,
            Samples::U16(_) => Precision::Bits16,
            Samples::F32(_) => Precision::Float,
        };
        DataMap {
            map: self.map(self.grid(|texel| texel), |_| true),
            precision,
            is_grey: self.channels == 1,
        }
    }

    pub fn to_normals(&self, convention: Convention, warnings: &mut Vec<String>) -> NormalMap {
        let survey = self.survey();
        let packing = self.packing(&survey);
        if survey.grey && packing == Packing::Rgb {
            warnings.push(format!(
                "{}: this normal map is grey; if it holds heights, give it as a height map",
                self.name
            ));
        }
        let flip = Vec3::new(1.0, if convention == Convention::Dx { -1.0 } else { 1.0 }, 1.0);
        let with_z = |xy: Vec2| {
            (xy * 2.0 - 1.0).extend((1.0 - (xy * 2.0 - 1.0).length_squared()).max(0.0).sqrt())
        };
        let grid = self.grid(|texel| {
            flip * match packing {
                Packing::Rgb => texel.xyz() * 2.0 - 1.0,
                Packing::Signed if self.two_channel => with_z(texel.xy() * 0.5 + 0.5),
                Packing::Signed => texel.xyz(),
                Packing::RedGreen => with_z(texel.xy()),
                Packing::AlphaGreen => with_z(texel.wy()),
            }
        });
        let keep = |format| match format {
            TextureFormat::Bc7Unorm => packing == Packing::Rgb,
            _ => self.two_channel,
        };
        Map { blocks_green_down: convention == Convention::Dx, ..self.map(grid, keep) }
    }

    pub fn to_height(
        &self,
        channel: Channel,
        invert: bool,
        warnings: &mut Vec<String>,
    ) -> HeightMap {
        let mut warn = |text: &str| warnings.push(format!("{}: {text}", self.name));
        let survey = self.survey();
        let luma = Vec4::new(0.2126, 0.7152, 0.0722, 0.0);
        let weights = match channel {
            Channel::Auto
                if survey.grey
                    || self.two_channel
                    || (survey.constant(1) && survey.constant(2)) =>
            {
                Vec4::X
            }
            Channel::Auto => {
                warn(
                    "this height map is in colour, so its luma is used; --height-channel picks a channel",
                );
                luma
            }
            Channel::Red => Vec4::X,
            Channel::Green => Vec4::Y,
            Channel::Blue => Vec4::Z,
            Channel::Alpha => Vec4::W,
            Channel::Luma => luma,
        };
        if channel == Channel::Alpha && self.channels % 2 == 1 {
            warn("it has no alpha channel, so the height is flat");
        }
        let (mut low, mut high) = (0.0, 1.0);
        if matches!(self.samples, Samples::F32(_)) {
            let values = (0..self.size.area()).map(|index| self.texel(index).dot(weights));
            let (least, most) =
                values.fold((f32::MAX, f32::MIN), |(l, h), value| (l.min(value), h.max(value)));
            if least < -0.01 || most > 1.01 {
                warn(&format!("heights from {least} to {most} were rescaled to run from 0 to 1"));
                (low, high) = (least, most);
            }
        }
        let (zero, range) = if invert { (high, low - high) } else { (low, high - low) };
        let grid =
            self.grid(|texel| ((texel.dot(weights) - zero) * (65535.0 / range) + 0.5) as u16);
        self.map(grid, |format| {
            format == TextureFormat::Bc4Unorm && !invert && channel != Channel::Alpha
        })
    }
}
