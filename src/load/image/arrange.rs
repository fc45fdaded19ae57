//! Turning a raster the right way up, and putting its channels in order.

use super::{Raster, Samples};

impl Raster {
    pub(super) fn flip(&mut self, across: bool, down: bool) {
        fn flip<T>(samples: &mut [T], row: usize, channels: usize, across: bool, down: bool) {
            if down {
                samples.reverse();
            }
            if across != down {
                samples.chunks_mut(row).for_each(<[T]>::reverse);
            }
            if across {
                samples.chunks_mut(channels).for_each(<[T]>::reverse);
            }
        }
        let (row, channels) = (self.size.width as usize * self.channels, self.channels);
        match &mut self.samples {
            Samples::U8(samples) => flip(samples, row, channels, across, down),
            Samples::U16(samples) => flip(samples, row, channels, across, down),
            Samples::F32(samples) => flip(samples, row, channels, across, down),
        }
        self.blocks.take_if(|_| across || down);
    }

    /// Each letter is one of `rgba01`, and gives a channel of the result.
    pub(super) fn swizzle(&mut self, letters: &[u8; 4]) {
        fn swizzle<T: Copy + Default>(
            all: &[T],
            channels: usize,
            letters: &[u8; 4],
            one: T,
        ) -> Vec<T> {
            let pick = |texel: &[T], letter| match letter {
                b'r' => texel[0],
                b'g' => texel[if channels > 2 { 1 } else { 0 }],
                b'b' => texel[if channels > 2 { 2 } else { 0 }],
                b'a' if channels.is_multiple_of(2) => texel[channels - 1],
                b'0' => T::default(),
                _ => one,
            };
            all.chunks(channels)
                .flat_map(|texel| letters.map(|letter| pick(texel, letter)))
                .collect()
        }
        let changes_nothing = letters == b"rgba"
            || (self.channels < 4 && letters == b"rgb1")
            || (self.two_channel && letters == b"rg01")
            || (self.channels == 1 && matches!(letters, b"rrr1" | b"r001"));
        if changes_nothing || !letters.iter().all(|letter| b"rgba01".contains(letter)) {
            return;
        }
        self.samples = match &self.samples {
            Samples::U8(all) => Samples::U8(swizzle(all, self.channels, letters, u8::MAX)),
            Samples::U16(all) => Samples::U16(swizzle(all, self.channels, letters, u16::MAX)),
            Samples::F32(all) => Samples::F32(swizzle(all, self.channels, letters, 1.0)),
        };
        let [x, y, z, _] = letters.map(|letter| letter.is_ascii_alphabetic());
        (self.channels, self.two_channel, self.blocks) = (4, x && y && !z, None);
    }
}
