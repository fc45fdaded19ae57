//! Image sizes, wrap modes, and a rectangle of texels that can be sampled.

use std::fmt;
use std::str::FromStr;

use glam::Vec2;
use rayon::prelude::*;

use crate::limits;

/// A width and a height, in pixels or texels. It is parsed from and printed as `WIDTHxHEIGHT`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Size {
    /// The number of columns.
    pub width: u32,
    /// The number of rows.
    pub height: u32,
}

impl Size {
    /// A size of `width` by `height`.
    ///
    /// ```
    /// use relievo::scene::Size;
    ///
    /// assert_eq!("1280x720".parse(), Ok(Size::new(1280, 720)));
    /// ```
    pub const fn new(width: u32, height: u32) -> Self {
        Self { width, height }
    }

    pub(crate) fn area(self) -> usize {
        self.width as usize * self.height as usize
    }

    pub(crate) fn as_vec2(self) -> Vec2 {
        Vec2::new(self.width as f32, self.height as f32)
    }

    /// The texture coordinate of a texel's centre.
    pub(crate) fn centre_of(self, x: i64, y: i64) -> Vec2 {
        (Vec2::new(x as f32, y as f32) + 0.5) / self.as_vec2()
    }

    /// The indices of a sample of the texels, spread over the whole image.
    pub(crate) fn scattered(self) -> impl Iterator<Item = usize> {
        let area = self.area() as u64;
        let count = area.min(1 << 14);
        // A large prime stride does not fall in step with rows or patterns.
        let stride = if count == area { 1 } else { 2_654_435_761 };
        (0..count).map(move |step| (step * stride % area) as usize)
    }

    /// The size of mip level `level` of an image of this size. Sides round down, to at least 1.
    ///
    /// ```
    /// use relievo::scene::Size;
    ///
    /// assert_eq!(Size::new(100, 4).level(3), Size::new(12, 1));
    /// ```
    pub fn level(self, level: u32) -> Self {
        let halve = |side: u32| side.checked_shr(level).unwrap_or(0).max(1);
        Self::new(halve(self.width), halve(self.height))
    }

    /// The size after which an image of this size repeats. A clamped side counts once.
    pub(crate) fn period(self, wrap: [Wrap; 2]) -> Self {
        let [across, down] = wrap.map(|wrap| if wrap == Wrap::Mirror { 2 } else { 1 });
        Self::new(self.width * across, self.height * down)
    }

    /// [`Self::period`] as a vector, with 0 for a clamped side.
    pub(crate) fn repeats_after(self, wrap: [Wrap; 2]) -> Vec2 {
        self.period(wrap).as_vec2() * Vec2::from(wrap.map(|wrap| f32::from(wrap != Wrap::Clamp)))
    }

    pub(crate) fn level_count(self) -> u32 {
        self.width.max(self.height).max(1).ilog2() + 1
    }

    /// Rejects an output size that is empty or over the limit.
    pub(crate) fn check_output(self) -> Result<Self, String> {
        let fits = |side| (1..=limits::OUTPUT_SIDE).contains(&side);
        if fits(self.width) && fits(self.height) {
            Ok(self)
        } else {
            Err(format!("each side of the image must be from 1 to {}", limits::OUTPUT_SIDE))
        }
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}x{}", self.width, self.height)
    }
}

impl FromStr for Size {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let sides = text.split_once(['x', 'X']);
        let size = sides.and_then(|(w, h)| Some(Self::new(w.parse().ok()?, h.parse().ok()?)));
        size.ok_or("expected WIDTHxHEIGHT, such as 1280x720")?.check_output()
    }
}

/// A sampler's address mode on one axis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Wrap {
    #[default]
    Repeat,
    Clamp,
    Mirror,
}

impl Wrap {
    /// Wraps a texel index into a side of `count` texels.
    #[inline]
    pub fn index(self, index: i64, count: u32) -> usize {
        let count = i64::from(count);
        let wrapped = match self {
            _ if (0..count).contains(&index) => index,
            // A power of two needs no division.
            Self::Repeat if count & (count - 1) == 0 => index & (count - 1),
            Self::Repeat => index.rem_euclid(count),
            Self::Clamp => index.clamp(0, count - 1),
            Self::Mirror => {
                let applied_uv_transform = index.rem_euclid(2 * count);
                applied_uv_transform.min(2 * count - 1 - applied_uv_transform)
            }
        };
        wrapped as usize
    }
}

/// Texels in rows, the top row first.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid<T> {
    pub size: Size,
    pub texels: Vec<T>,
}

impl<T: Copy + Send + Sync> Grid<T> {
    pub fn filled(size: Size, texel: T) -> Self {
        Self { size, texels: vec![texel; size.area()] }
    }

    /// Fills the rows in parallel.
    pub fn from_rows(size: Size, fill: impl Fn(i64, &mut [T]) + Sync) -> Self
    where
        T: bytemuck::Zeroable,
    {
        let mut texels = bytemuck::zeroed_vec(size.area());
        let rows = texels.par_chunks_mut(size.width as usize).enumerate();
        rows.for_each(|(y, row)| fill(y as i64, row));
        Self { size, texels }
    }

    pub fn from_fn(size: Size, texel: impl Fn(i64, i64) -> T + Sync) -> Self
    where
        T: bytemuck::Zeroable,
    {
        Self::from_rows(size, |y, row| {
            for (x, out) in row.iter_mut().enumerate() {
                *out = texel(x as i64, y);
            }
        })
    }

    pub fn map<U: Copy + Send + Sync + bytemuck::Zeroable>(
        &self,
        convert: impl Fn(T) -> U + Sync,
    ) -> Grid<U> {
        Grid::from_rows(self.size, |y, row| {
            let source = self.row(y, Wrap::Clamp);
            for (out, &texel) in row.iter_mut().zip(source) {
                *out = convert(texel);
            }
        })
    }

    #[inline]
    pub fn row(&self, y: i64, wrap: Wrap) -> &[T] {
        let width = self.size.width as usize;
        &self.texels[wrap.index(y, self.size.height) * width..][..width]
    }

    #[inline]
    pub fn at(&self, x: i64, y: i64, wrap: [Wrap; 2]) -> T {
        self.row(y, wrap[1])[wrap[0].index(x, self.size.width)]
    }

    /// A bilinear sample, as a GPU would take it. `value` decodes each texel before filtering.
    pub fn sample<V>(&self, uv: Vec2, wrap: [Wrap; 2], value: impl Fn(T) -> V) -> V
    where
        V: std::ops::Add<Output = V> + std::ops::Mul<f32, Output = V>,
    {
        let texel = (uv * self.size.as_vec2() - 0.5).clamp(Vec2::splat(-1e15), Vec2::splat(1e15));
        let cell = texel.floor();
        let fraction = texel - cell;
        let [left, right] = [0, 1].map(|dx| wrap[0].index(cell.x as i64 + dx, self.size.width));
        let line = |dy| {
            let row = self.row(cell.y as i64 + dy, wrap[1]);
            value(row[left]) * (1.0 - fraction.x) + value(row[right]) * fraction.x
        };
        line(0) * (1.0 - fraction.y) + line(1) * fraction.y
    }
}

impl<const N: usize> Grid<[u8; N]> {
    pub fn into_bytes(self) -> Vec<u8> {
        self.texels.into_flattened()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wraps_agree_with_vulkan() {
        let around = |wrap: Wrap| [-4, -1, 0, 2, 3, 7].map(|i| wrap.index(i, 3));
        assert_eq!(around(Wrap::Repeat), [2, 2, 0, 2, 0, 1]);
        assert_eq!(around(Wrap::Clamp), [0, 0, 0, 2, 2, 2]);
        assert_eq!(around(Wrap::Mirror), [2, 0, 0, 2, 2, 1]);
    }
}
