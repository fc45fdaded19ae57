//! Decodes buffer views that were compressed with meshoptimizer.

use bytemuck::{Pod, cast_slice, pod_collect_to_vec};
use gltf::json::{Index, buffer};
use serde::Deserialize;

/// No mode compresses better than this, so a small file cannot claim a huge view.
const MAX_COMPRESSION_RATIO: u64 = 1024;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Compressed {
    pub buffer: Index<buffer::Buffer>,
    #[serde(default)]
    pub byte_offset: u64,
    pub byte_length: u64,
    byte_stride: usize,
    count: usize,
    mode: Mode,
    #[serde(default)]
    filter: Filter,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
enum Mode {
    Attributes,
    Triangles,
    Indices,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
enum Filter {
    #[default]
    None,
    Octahedral,
    Quaternion,
    Exponential,
    Color,
}

/// The decoder takes its stride from the size of a type.
#[derive(Clone)]
struct Element<const WORDS: usize>([u32; WORDS]);

impl<const WORDS: usize> Default for Element<WORDS> {
    fn default() -> Self {
        Self([0; WORDS])
    }
}

fn attributes<const WORDS: usize>(bytes: &[u8], count: usize) -> Option<Vec<u8>> {
    let elements = ::meshopt::decode_vertex_buffer::<Element<WORDS>>(bytes, count).ok()?;
    Some(elements.iter().flat_map(|element| cast_slice::<u32, u8>(&element.0)).copied().collect())
}

fn filtered<T: Pod>(bytes: &[u8], filter: impl Fn(&mut [T])) -> Vec<u8> {
    let mut elements: Vec<T> = pod_collect_to_vec(bytes);
    filter(&mut elements);
    cast_slice(&elements).to_vec()
}

impl Compressed {
    pub fn inflated_bytes(&self) -> u64 {
        (self.count as u64).saturating_mul(self.byte_stride as u64)
    }

    /// Returns `None` if the data is damaged, or its stride does not suit its mode or filter.
    pub fn decode(&self, bytes: &[u8]) -> Option<Vec<u8>> {
        if self.inflated_bytes() > MAX_COMPRESSION_RATIO * bytes.len() as u64 {
            return None;
        }
        self.undo_filter(self.decompress(bytes)?)
    }

    fn decompress(&self, bytes: &[u8]) -> Option<Vec<u8>> {
        use ::meshopt::{decode_index_buffer, decode_index_sequence};
        let count = self.count;
        let stride = self.byte_stride;
        // Calls `attributes` with the stride in 32-bit words, which must be a constant.
        macro_rules! by_words {
            ($($words:literal)+) => {
                match stride / 4 { $($words => attributes::<$words>(bytes, count),)+ _ => None }
            };
        }
        let narrowed = |indices: Vec<u32>| {
            indices.iter().flat_map(|index| index.to_le_bytes().into_iter().take(stride)).collect()
        };
        Some(match (self.mode, stride) {
            (Mode::Triangles, 2 | 4) if count.is_multiple_of(3) => {
                narrowed(decode_index_buffer(bytes, count).ok()?)
            }
            (Mode::Indices, 2 | 4) => narrowed(decode_index_sequence(bytes, count).ok()?),
            (Mode::Attributes, _) if stride.is_multiple_of(4) => by_words!(
                1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16
                17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32
                33 34 35 36 37 38 39 40 41 42 43 44 45 46 47 48
                49 50 51 52 53 54 55 56 57 58 59 60 61 62 63 64
            )?,
            _ => return None,
        })
    }

    fn undo_filter(&self, bytes: Vec<u8>) -> Option<Vec<u8>> {
        Some(match (self.filter, self.byte_stride) {
            // Vertex colours are not drawn.
            (Filter::None | Filter::Color, _) => bytes,
            (Filter::Octahedral, 4) => filtered(&bytes, ::meshopt::decode_filter_oct::<i8>),
            (Filter::Octahedral, 8) => filtered(&bytes, ::meshopt::decode_filter_oct::<i16>),
            (Filter::Quaternion, 8) => filtered(&bytes, ::meshopt::decode_filter_quat),
            (Filter::Exponential, 4..) => filtered(&bytes, ::meshopt::decode_filter_exp::<1>),
            _ => return None,
        })
    }
}
