//! A raster as a colour, data, normal or height map.

use glam::{Vec4, Vec4Swizzles};
use rayon::prelude::*;

use super::{Raster, Samples};
use crate::load::{Channel, Convention, Readings};
use crate::scene::{
    Channels, ColorMap, Curve, DataMap, Grid, HeightMap, Map, NormalMap, Precision, Reading,
    Texture, TextureFormat, srgb,
};

/// Heights that span less of the range than this are warned of.
const LEAST_SPAN: f32 = 0.05;

impl Raster {
    fn grid<T: Copy + Send + Sync + bytemuck::Zeroable>(
        &self,
        convert: impl Fn(Vec4) -> T + Sync,
    ) -> Grid<T> {
        let width = i64::from(self.size.width);
        Grid::from_fn(self.size, |x, y| convert(self.texel((y * width + x) as usize)))
    }

    fn map<T>(&self, grid: Grid<T>, keep: impl Fn(TextureFormat) -> bool) -> Map<T> {
        let blocks: Option<Texture> = self.blocks.clone().filter(|blocks| keep(blocks.format));
        Map { blocks, height_scale: self.height_scale, ..Map::new(&self.name, grid) }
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

    pub fn to_normals(
        &self,
        convention: Convention,
        readings: &Readings,
        warnings: &mut Vec<String>,
    ) -> NormalMap {
        let survey = self.survey();
        let packing = survey.packing();
        if survey.is_grey && packing == Channels::RGB {
            warnings.push(format!(
                "{}: this normal map is grey; if it holds heights, give it as a height map",
                self.name
            ));
        }
        let usual = packing.y_negated_if(convention == Convention::Dx);
        let reading = Reading {
            channels: readings.channels_of(&self.name).unwrap_or(usual),
            curve: readings.curve_of(&self.name).unwrap_or_default(),
        };
        let grid = self
            .grid(|texel| reading.vector(if survey.is_signed { texel * 0.5 + 0.5 } else { texel }));
        // The shaders can flip green, and nothing else.
        let is_green_down = reading.channels.y.is_negated;
        let is_plain =
            reading.curve == Curve::None && reading.channels.y_negated_if(is_green_down) == packing;
        let keep = |format| match format {
            TextureFormat::Bc7Unorm => is_plain && packing == Channels::RGB,
            _ => is_plain && self.two_channel,
        };
        Map { blocks_green_down: is_green_down, packing, reading, ..self.map(grid, keep) }
    }

    /// Nothing is guessed, since such vectors point anywhere. Only a reading that names the map applies.
    pub fn to_object_normals(&self, readings: &Readings) -> NormalMap {
        let own = readings.for_named_maps();
        let reading = Reading {
            channels: own.channels_of(&self.name).unwrap_or(Channels::RGB),
            curve: own.curve_of(&self.name).unwrap_or_default(),
        };
        let is_signed = self.survey().is_signed;
        let grid =
            self.grid(|texel| reading.vector(if is_signed { texel * 0.5 + 0.5 } else { texel }));
        Map { reading, ..Map::new(&self.name, grid) }
    }

    /// The weight of each channel in the height.
    fn height_weights(&self, channel: Channel, warn: &mut impl FnMut(&str)) -> Vec4 {
        let survey = self.survey();
        let luma = Vec4::new(0.2126, 0.7152, 0.0722, 0.0);
        let has_only = |own| (0..3).all(|other| other == own || survey.is_constant(other));
        match channel {
            Channel::Auto if has_only(3) && !survey.is_constant(3) => Vec4::W,
            Channel::Auto if survey.is_grey || self.two_channel || has_only(0) => Vec4::X,
            Channel::Auto if has_only(1) => Vec4::Y,
            Channel::Auto if has_only(2) => Vec4::Z,
            Channel::Auto => {
                warn(match self.looks_like_normals() {
                    true => "this height map looks like a normal map; its luma is used",
                    false => {
                        "this height map is in colour, so its luma is used; --height-channel picks a channel"
                    }
                });
                luma
            }
            Channel::Red => Vec4::X,
            Channel::Green => Vec4::Y,
            Channel::Blue => Vec4::Z,
            Channel::Alpha => Vec4::W,
            Channel::Luma => luma,
        }
    }

    pub fn to_height(
        &self,
        channel: Channel,
        invert: bool,
        warnings: &mut Vec<String>,
    ) -> HeightMap {
        let mut warn = |text: &str| warnings.push(format!("{}: {text}", self.name));
        let weights = self.height_weights(channel, &mut warn);
        let value = |index| (!self.is_hole(index)).then(|| self.texel(index).dot(weights));
        let extent_of = |index| value(index).map_or((f32::MAX, f32::MIN, 1), |own| (own, own, 0));
        let (least, most, holes) = (0..self.size.area()).into_par_iter().map(extent_of).reduce(
            || (f32::MAX, f32::MIN, 0usize),
            |a, b| (a.0.min(b.0), a.1.max(b.1), a.2 + b.2),
        );
        if holes > 0 {
            warn(&format!("{holes} texels have no data, and are given the lowest height"));
        }
        let is_rescaled = most > least && (least < -0.01 || most > 1.01);
        if is_rescaled {
            warn(&format!("heights from {least} to {most} were rescaled to run from 0 to 1"));
        } else if channel == Channel::Alpha && self.channels % 2 == 1 {
            warn("it has no alpha channel, so the height is flat");
        } else if most <= least {
            warn("every height is the same, so the relief is flat");
        } else if most - least < LEAST_SPAN {
            let share = 100.0 * (most - least);
            warn(&format!(
                "its heights span {share:.2}% of the range, so the relief is nearly flat; --height-scale deepens it"
            ));
        }
        let (low, high) = if is_rescaled { (least, most) } else { (0.0, 1.0) };
        let (zero, range) = if invert { (high, low - high) } else { (low, high - low) };
        let width = i64::from(self.size.width);
        let grid = Grid::from_fn(self.size, |x, y| {
            let value =
                value((y * width + x) as usize).unwrap_or(if invert { most } else { least });
            ((value - zero) * (65535.0 / range) + 0.5) as u16
        });
        self.map(grid, |format| format == TextureFormat::Bc4Unorm && !invert && weights != Vec4::W)
    }
}
