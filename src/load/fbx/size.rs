//! Checks an FBX file against the limits before ufbx takes memory for its arrays, which may be
//! compressed a thousandfold. Whatever cannot be followed here is left for ufbx to reject.

use std::io::{BufReader, Read};

use flate2::bufread::ZlibDecoder;

use crate::limits;

const MAGIC: &[u8] = b"Kaydara FBX Binary  \0\x1a";
/// The byte after the magic is 0 in a little-endian file. The version follows it.
const HEADER_BYTES: usize = MAGIC.len() + 5;
/// From this version on, a record's offsets and counts have 64 bits.
const WIDE_VERSION: u64 = 7500;
/// The array of each polygon's vertex indices, of which the last is negative.
const CORNERS: &[u8] = b"PolygonVertexIndex";

/// An array property of a binary record.
struct Array<'a> {
    count: u64,
    element_bytes: u64,
    is_compressed: bool,
    stored: &'a [u8],
}

#[derive(Default)]
struct Polygons {
    corners: u64,
    count: u64,
}

impl Polygons {
    fn check(&self) -> Result<(), String> {
        let triangles = self.corners.saturating_sub(2 * self.count).max(self.count);
        limits::check_triangles(usize::try_from(triangles).unwrap_or(usize::MAX))
    }
}

pub fn check(bytes: &[u8]) -> Result<(), String> {
    if bytes.starts_with(MAGIC) { check_binary(bytes) } else { text_polygons(bytes).check() }
}

fn check_binary(bytes: &[u8]) -> Result<(), String> {
    let mut inflated_bytes = 0u64;
    let mut corner_arrays = Vec::new();
    visit_arrays(bytes, |record_name, array| {
        inflated_bytes = inflated_bytes.saturating_add(array.count * array.element_bytes);
        if record_name == CORNERS && array.element_bytes == 4 {
            corner_arrays.push(array);
        }
    });
    if inflated_bytes > limits::INFLATED_BYTES {
        let limit = limits::INFLATED_BYTES >> 30;
        return Err(format!(
            "decompressed, its {inflated_bytes} bytes are over the limit of {limit} GiB"
        ));
    }

    // No polygon has more triangles than corners, so most files need no counting.
    let corners = corner_arrays.iter().map(|array| array.count).sum();
    if corners <= limits::TRIANGLES as u64 {
        return Ok(());
    }
    Polygons { corners, count: corner_arrays.iter().map(count_negative).sum() }.check()
}

/// Takes a little-endian integer of this many bytes from the front.
fn take_integer(rest: &mut &[u8], bytes: usize) -> Option<u64> {
    let digits = rest.split_off(..bytes)?;
    Some(digits.iter().rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte)))
}

/// A record's children follow its properties, so one pass from the start meets every record.
fn visit_arrays<'a>(bytes: &'a [u8], mut visit: impl FnMut(&[u8], Array<'a>)) -> Option<()> {
    let mut header = bytes.get(MAGIC.len()..HEADER_BYTES)?.strip_prefix(&[0])?;
    let word_bytes = if take_integer(&mut header, 4)? >= WIDE_VERSION { 8 } else { 4 };
    let mut rest = &bytes[HEADER_BYTES..];
    let mut top_level_end = HEADER_BYTES as u64;
    loop {
        let is_top_level = (bytes.len() - rest.len()) as u64 >= top_level_end;
        let end = take_integer(&mut rest, word_bytes)?;
        let _property_count = take_integer(&mut rest, word_bytes)?;
        let property_bytes = take_integer(&mut rest, word_bytes)?;
        let name_bytes = take_integer(&mut rest, 1)?;
        if is_top_level {
            // An empty record ends the file, and the footer after it is no record.
            top_level_end = Some(end).filter(|&end| end != 0)?;
        }
        let name = rest.split_off(..name_bytes as usize)?;
        let properties = rest.split_off(..usize::try_from(property_bytes).ok()?)?;
        if let Some(array) = first_array(properties) {
            visit(name, array);
        }
    }
}

/// An array is always its record's first property.
fn first_array(mut properties: &[u8]) -> Option<Array<'_>> {
    let element_bytes = match properties.split_off_first()? {
        b'b' | b'c' => 1,
        b'i' | b'f' => 4,
        b'l' | b'd' => 8,
        _ => return None,
    };
    let count = take_integer(&mut properties, 4)?;
    let is_compressed = take_integer(&mut properties, 4)? == 1;
    let _stored_bytes = take_integer(&mut properties, 4)?;
    Some(Array { count, element_bytes, is_compressed, stored: properties })
}

/// Counts an array's negative 32-bit integers, a buffer at a time.
fn count_negative(array: &Array) -> u64 {
    let stream: Box<dyn Read> = match array.is_compressed {
        true => Box::new(ZlibDecoder::new(array.stored)),
        false => Box::new(array.stored),
    };
    let mut stream = BufReader::new(stream.take(4 * array.count));
    let mut index = [0; 4];
    let mut count = 0;
    while stream.read_exact(&mut index).is_ok() {
        count += u64::from(i32::from_le_bytes(index) < 0);
    }
    count
}

/// In a text file, the array is a list of numbers that ends at a brace or at the next record.
fn text_polygons(bytes: &[u8]) -> Polygons {
    let mut polygons = Polygons::default();
    for start in memchr::memmem::find_iter(bytes, CORNERS) {
        let after_name = &bytes[start + CORNERS.len()..];
        // The list starts with "a:".
        let is_in_list =
            |byte: &&u8| **byte == b'a' || !(byte.is_ascii_alphabetic() || **byte == b'}');
        for &byte in after_name.iter().take_while(is_in_list) {
            polygons.corners += u64::from(byte == b',');
            polygons.count += u64::from(byte == b'-');
        }
    }
    polygons
}
