//! Converts a raster to a colour, data, normal or height map.

use glam::{Vec3, Vec4, Vec4Swizzles};
use rayon::prelude::*;

use super::{Raster, Samples};
use crate::load::normal_options::NormalMapOptions;
use crate::load::request::{Channel, Convention};
use crate::scene::{
    Channels, ColorMap, DataMap, Decoding, Grid, HeightMap, Map, NormalMap, Precision, Texture,
    TextureFormat, TransferFunction, srgb,
};

/// A height map that spans less of its range than this gets a warning.
const MIN_HEIGHT_SPAN: f32 = 0.05;
/// The Rec. 709 weights of red, green and blue.
const LUMA: Vec4 = Vec4::new(0.2126, 0.7152, 0.0722, 0.0);

impl Raster {
    fn grid<T: Copy + Send + Sync + bytemuck::Zeroable>(
        &self,
        convert: impl Fn(Vec4) -> T + Sync,
    ) -> Grid<T> {
        let width = i64::from(self.size.width);
        Grid::from_fn(self.size, |x, y| convert(self.texel((y * width + x) as usize)))
    }

    /// The file's compressed blocks are included if `keep` accepts their format.
    fn map<T>(&self, grid: Grid<T>, keep: impl Fn(TextureFormat) -> bool) -> Map<T> {
        let blocks: Option<Texture> = self.blocks.clone().filter(|blocks| keep(blocks.format));
        Map { blocks, height_scale: self.height_scale, ..Map::new(&self.name, grid) }
    }

    /// Converts to 8-bit sRGB. Floats are taken to be linear, and integers to be sRGB already.
    pub fn to_color(&self) -> ColorMap {
        let is_linear = matches!(self.samples, Samples::F32(_));
        let grid = self.grid(|texel| {
            let texel =
                if is_linear { texel.xyz().map(srgb::encode).extend(texel.w) } else { texel };
            texel.to_array().map(|value| (value * 255.0 + 0.5) as u8)
        });
        self.map(grid, |format| format == TextureFormat::Bc7Unorm)
    }

    /// The texels as they are, with no detection of their encoding and no transfer function.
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

    /// Decodes a tangent-space normal map. The channel layout is detected unless `normal_options`
    /// has it.
    pub fn to_normals(
        &self,
        convention: Convention,
        normal_options: &NormalMapOptions,
        warnings: &mut Vec<String>,
    ) -> NormalMap {
        let survey = self.survey();
        let packing = survey.packing();
        if survey.is_grey && packing == Channels::RGB {
            warnings.push(format!(
                "{}: this normal map is grey; if it is a height map, use --height-map",
                self.name
            ));
        }
        let detected = packing.y_negated_if(convention == Convention::Dx);
        let decoding = Decoding {
            channels: normal_options.channels_of(&self.name).unwrap_or(detected),
            transfer: normal_options.transfer_of(&self.name).unwrap_or_default(),
        };
        let grid = self.vectors(decoding, survey.is_signed);
        // The file's blocks are usable only if a green flip, done in the shader, is enough.
        let is_green_down = decoding.channels.y.is_negated;
        let needs_no_conversion = decoding.transfer == TransferFunction::None
            && decoding.channels.y_negated_if(is_green_down) == packing;
        let keep = |format| match format {
            TextureFormat::Bc7Unorm => needs_no_conversion && packing == Channels::RGB,
            _ => needs_no_conversion && self.two_channel,
        };
        Map { blocks_green_down: is_green_down, packing, decoding, ..self.map(grid, keep) }
    }

    /// Decodes an object-space normal map. Its vectors point in every direction, so the layout
    /// cannot be detected. Only options that name this map apply.
    pub fn to_object_normals(&self, normal_options: &NormalMapOptions) -> NormalMap {
        let named = normal_options.for_named_maps();
        let decoding = Decoding {
            channels: named.channels_of(&self.name).unwrap_or(Channels::RGB),
            transfer: named.transfer_of(&self.name).unwrap_or_default(),
        };
        let grid = self.vectors(decoding, self.survey().is_signed);
        Map { decoding, ..Map::new(&self.name, grid) }
    }

    fn vectors(&self, decoding: Decoding, is_signed: bool) -> Grid<Vec3> {
        self.grid(|texel| decoding.vector(if is_signed { texel * 0.5 + 0.5 } else { texel }))
    }

    /// The weight of each channel in the height.
    fn height_weights(&self, channel: Channel, warn: &mut impl FnMut(&str)) -> Vec4 {
        let survey = self.survey();
        let others_are_constant =
            |channel| (0..3).all(|other| other == channel || survey.is_constant(other));
        match channel {
            Channel::Auto if others_are_constant(3) && !survey.is_constant(3) => Vec4::W,
            Channel::Auto if survey.is_grey || self.two_channel || others_are_constant(0) => {
                Vec4::X
            }
            Channel::Auto if others_are_constant(1) => Vec4::Y,
            Channel::Auto if others_are_constant(2) => Vec4::Z,
            Channel::Auto if self.looks_like_normals() => {
                warn("this height map looks like a normal map; its luma is used");
                LUMA
            }
            Channel::Auto => {
                warn(
                    "this height map is in colour, so its luma is used; --height-channel picks a \
                     channel",
                );
                LUMA
            }
            Channel::Red => Vec4::X,
            Channel::Green => Vec4::Y,
            Channel::Blue => Vec4::Z,
            Channel::Alpha => Vec4::W,
            Channel::Luma => LUMA,
        }
    }

    /// Converts to 16-bit heights. Floats outside 0..1 are rescaled to fill that range.
    pub fn to_height(
        &self,
        channel: Channel,
        invert: bool,
        warnings: &mut Vec<String>,
    ) -> HeightMap {
        let mut warn = |text: &str| warnings.push(format!("{}: {text}", self.name));
        let weights = self.height_weights(channel, &mut warn);
        let height_at = |index| (!self.is_no_data(index)).then(|| self.texel(index).dot(weights));
        let HeightRange { min, max, missing } = (0..self.size.area())
            .into_par_iter()
            .map(|index| HeightRange::of(height_at(index)))
            .reduce(|| HeightRange::EMPTY, HeightRange::union);

        if missing > 0 {
            warn(&format!("{missing} texels have no data, and are given the lowest height"));
        }
        let is_rescaled = max > min && (min < -0.01 || max > 1.01);
        let has_alpha = self.channels.is_multiple_of(2);
        if is_rescaled {
            warn(&format!("heights from {min} to {max} were rescaled to run from 0 to 1"));
        } else if channel == Channel::Alpha && !has_alpha {
            warn("it has no alpha channel, so the height is flat");
        } else if max <= min {
            warn("every height is the same, so the surface is flat");
        } else if max - min < MIN_HEIGHT_SPAN {
            let percent = 100.0 * (max - min);
            warn(&format!(
                "its heights span {percent:.2}% of the range, so the surface is nearly flat; \
                 raise --height-scale to deepen it"
            ));
        }

        let black = if is_rescaled { min } else { 0.0 };
        let white = if is_rescaled { max } else { 1.0 };
        let bottom = if invert { white } else { black };
        let top = if invert { black } else { white };
        let lowest = if invert { max } else { min };
        let to_unorm16 = 65535.0 / (top - bottom);
        let width = i64::from(self.size.width);
        let grid = Grid::from_fn(self.size, |x, y| {
            let height = height_at((y * width + x) as usize).unwrap_or(lowest);
            ((height - bottom) * to_unorm16 + 0.5) as u16
        });
        self.map(grid, |format| format == TextureFormat::Bc4Unorm && !invert && weights != Vec4::W)
    }
}

/// Changes a result of [`Raster::to_normals`] to exactly what the other green convention gives,
/// provided that its channel layout was detected and not given.
pub fn flip_green(map: &mut NormalMap) {
    map.grid.texels.par_iter_mut().for_each(|normal| normal.y = -normal.y);
    map.decoding.channels = map.decoding.channels.y_negated_if(true);
    map.blocks_green_down = !map.blocks_green_down;
}

struct HeightRange {
    min: f32,
    max: f32,
    /// The number of texels with no data.
    missing: usize,
}

impl HeightRange {
    const EMPTY: Self = Self { min: f32::MAX, max: f32::MIN, missing: 0 };

    fn of(height: Option<f32>) -> Self {
        match height {
            Some(height) => Self { min: height, max: height, missing: 0 },
            None => Self { missing: 1, ..Self::EMPTY },
        }
    }

    fn union(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
            missing: self.missing + other.missing,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::Size;

    #[test]
    fn flipping_green_equals_converting_in_the_other_convention() {
        let rgb = vec![100, 200, 230, 140, 60, 240];
        let xy_only = vec![100, 200, 0, 140, 60, 0];
        for samples in [rgb, xy_only] {
            let raster = Raster::from_samples(Size::new(2, 1), 3, Samples::U8(samples)).unwrap();
            let convert = |convention| {
                raster.to_normals(convention, &NormalMapOptions::default(), &mut Vec::new())
            };
            let mut flipped = convert(Convention::Gl);
            flip_green(&mut flipped);
            assert_eq!(format!("{flipped:?}"), format!("{:?}", convert(Convention::Dx)));
        }
    }
}
