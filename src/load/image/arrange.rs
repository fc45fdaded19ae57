//! Flips a raster and swizzles its channels, as KTX metadata asks.

use super::{Raster, Samples};

#[derive(Clone, Copy)]
pub struct Flip {
    pub horizontal: bool,
    pub vertical: bool,
}

impl Raster {
    pub(super) fn flip(&mut self, flip: Flip) {
        let channels = self.channels;
        let row_length = self.size.width as usize * channels;
        match &mut self.samples {
            Samples::U8(samples) => flip_samples(samples, row_length, channels, flip),
            Samples::U16(samples) => flip_samples(samples, row_length, channels, flip),
            Samples::F32(samples) => flip_samples(samples, row_length, channels, flip),
        }
        if flip.horizontal || flip.vertical {
            // The compressed blocks no longer match the samples.
            self.blocks = None;
        }
    }

    /// Each letter is one of `rgba01`, and is the source of one channel of the result.
    pub(super) fn swizzle(&mut self, letters: &[u8; 4]) {
        let channels = self.channels;
        let changes_nothing = letters == b"rgba"
            || (channels < 4 && letters == b"rgb1")
            || (self.two_channel && letters == b"rg01")
            || (channels == 1 && matches!(letters, b"rrr1" | b"r001"));
        if changes_nothing || !letters.iter().all(|letter| b"rgba01".contains(letter)) {
            return;
        }
        self.samples = match &self.samples {
            Samples::U8(samples) => Samples::U8(swizzled(samples, channels, letters, u8::MAX)),
            Samples::U16(samples) => Samples::U16(swizzled(samples, channels, letters, u16::MAX)),
            Samples::F32(samples) => Samples::F32(swizzled(samples, channels, letters, 1.0)),
        };
        let [has_red, has_green, has_blue, _] = letters.map(|letter| letter.is_ascii_alphabetic());
        self.channels = 4;
        self.two_channel = has_red && has_green && !has_blue;
        self.blocks = None;
    }
}

/// Flips in place. Reversing a slice also reverses the rows or texels inside it, so each later
/// step undoes what the one before did too much.
fn flip_samples<T>(samples: &mut [T], row_length: usize, channels: usize, flip: Flip) {
    if flip.vertical {
        samples.reverse();
    }
    if flip.horizontal != flip.vertical {
        for row in samples.chunks_mut(row_length) {
            row.reverse();
        }
    }
    if flip.horizontal {
        for texel in samples.chunks_mut(channels) {
            texel.reverse();
        }
    }
}

/// Returns RGBA samples. `one` is the sample that stands for 1.
fn swizzled<T: Copy + Default>(
    samples: &[T],
    channels: usize,
    letters: &[u8; 4],
    one: T,
) -> Vec<T> {
    let is_rgb = channels > 2;
    let has_alpha = channels.is_multiple_of(2);
    let pick = |texel: &[T], letter| match letter {
        b'g' if is_rgb => texel[1],
        b'b' if is_rgb => texel[2],
        b'r' | b'g' | b'b' => texel[0],
        b'a' if has_alpha => texel[channels - 1],
        b'0' => T::default(),
        _ => one,
    };
    samples.chunks(channels).flat_map(|texel| letters.map(|letter| pick(texel, letter))).collect()
}
