//! Rewrites an OBJ file as one object in which every corner has a position, a UV and a normal,
//! since tobj misaligns its arrays otherwise.
//!
//! What tobj would drop (smoothing groups, materials named before their library) is returned
//! separately. Errors carry a line number. The text is emitted in chunks, so that tobj can parse
//! one while the next is written.

use std::collections::HashMap;
use std::fmt::Write;

use glam::DVec3;

use crate::limits;
use crate::load::library::Library;
use crate::load::repair::{MAX_COORDINATE, Smoothing};
use crate::load::text::{Text, words};

pub struct Face {
    /// An index into [`Cleaned::materials`].
    pub material: u32,
    pub smoothing: Smoothing,
}

#[derive(Default)]
pub struct Cleaned {
    pub faces: Vec<Face>,
    /// The point that was subtracted from every position.
    pub origin: DVec3,
    /// The argument of each `mtllib` statement.
    pub libraries: Vec<String>,
    /// The material names that faces use. An empty name stands for no material.
    pub materials: Vec<String>,
    pub has_colors: bool,
}

const CHUNK_BYTES: usize = 1 << 18;
/// A model that is farther from the origin than this is recentred, to keep its precision.
const MAX_DISTANCE_IN_RADII: f64 = 4.0;
/// A model's radius is estimated from this many positions, and then at a stride.
const DENSELY_SAMPLED: usize = 1024;
const SAMPLE_STRIDE: usize = 61;
/// An integer with this many digits always fits in an `i64`.
const MAX_INDEX_DIGITS: usize = 18;
/// How much of a bad word an error message quotes.
const MAX_EXCERPT_CHARS: usize = 24;

// Indices into `Cleaner::lists`.
const POSITIONS: usize = 0;
const UVS: usize = 1;
const NORMALS: usize = 2;

/// One of the three attribute lists that faces index.
struct List {
    /// The name of one element, for error messages.
    what: &'static str,
    /// Its length in the whole file.
    total: usize,
    /// Its length at the current line, which negative indices count back from.
    so_far: usize,
}

struct Cleaner {
    file: Cleaned,
    /// Cleaned text that has not been emitted yet.
    text: String,
    triangles: usize,
    lists: [List; 3],
    material: String,
    /// The index of `material`, once a face has used it.
    material_index: Option<u32>,
    material_indices: HashMap<String, u32>,
    smoothing: Smoothing,
    /// The number of points, lines and curves.
    skipped: usize,
    has_dangling_indices: bool,
}

pub fn clean(text: &Text, library: &mut Library, emit: impl Fn(String)) -> Result<Cleaned, String> {
    let mut cleaner = Cleaner::new(text);
    for statement in text.statements() {
        let (keyword, rest) = statement.split();
        cleaner
            .statement(&keyword, rest)
            .map_err(|cause| format!("line {}: {cause}", statement.line))?;
        if cleaner.text.len() > CHUNK_BYTES {
            emit(cleaner.text);
            cleaner.text = String::with_capacity(CHUNK_BYTES + 256);
        }
    }
    if cleaner.file.faces.is_empty() {
        let only = if cleaner.skipped > 0 { ", only points, lines or curves" } else { "" };
        return Err(format!("it has no faces{only}"));
    }
    if cleaner.skipped > 0 {
        library.warn(format!("{} points, lines and curves are not drawn", cleaner.skipped));
    }
    if cleaner.has_dangling_indices {
        library.warn("faces refer to texture coordinates or normals that the file does not have");
    }
    // The placeholders that a corner refers to if it has no UV or no normal.
    emit(cleaner.text + "vt NaN NaN\nvn 0 0 0\n");
    Ok(cleaner.file)
}

impl Cleaner {
    /// Counts the attributes in a first pass, since faces may come before their vertices.
    fn new(text: &Text) -> Self {
        let mut lists = ["vertex", "texture coordinate", "normal"].map(|what| List {
            what,
            total: 0,
            so_far: 0,
        });
        let mut first = None;
        let mut radius = 0.0f64;
        let mut has_groups = false;
        for statement in text.statements() {
            let (keyword, rest) = statement.split();
            match &*keyword {
                "v" => {
                    let index = lists[POSITIONS].total;
                    let is_sampled = index < DENSELY_SAMPLED || index % SAMPLE_STRIDE == 0;
                    if is_sampled && let Ok(position) = numbers(rest, 3).map(DVec3::from_array) {
                        radius = radius.max(position.distance(*first.get_or_insert(position)));
                    }
                    lists[POSITIONS].total += 1;
                }
                "vt" => lists[UVS].total += 1,
                "vn" => lists[NORMALS].total += 1,
                "s" => has_groups = true,
                _ => {}
            }
        }
        let origin = match first {
            Some(first) if first.length() > MAX_DISTANCE_IN_RADII * radius => first,
            _ => DVec3::ZERO,
        };
        Self {
            file: Cleaned { origin, ..Cleaned::default() },
            text: String::new(),
            triangles: 0,
            lists,
            material: String::new(),
            material_index: None,
            material_indices: HashMap::new(),
            smoothing: if has_groups { Smoothing::Flat } else { Smoothing::ByAngle },
            skipped: 0,
            has_dangling_indices: false,
        }
    }

    fn statement(&mut self, keyword: &str, rest: &str) -> Result<(), String> {
        match keyword {
            "v" if self.file.origin == DVec3::ZERO && are_plain_decimals(rest, 3) => {
                self.copy(POSITIONS, "v ", rest)
            }
            "vt" if are_plain_decimals(rest, 2) => self.copy(UVS, "vt ", rest),
            "vn" if are_plain_decimals(rest, 3) => self.copy(NORMALS, "vn ", rest),
            "v" => self.position(rest)?,
            "vt" => self.attribute::<2>(UVS, "vt", rest)?,
            "vn" => self.attribute::<3>(NORMALS, "vn", rest)?,
            "f" | "fo" => self.face(rest)?,
            "p" | "l" | "curv" | "surf" => self.skipped += 1,
            "mtllib" => self.file.libraries.push(rest.to_owned()),
            "usemtl" => {
                self.material = rest.to_owned();
                self.material_index = None;
            }
            "s" => self.smoothing = parse_smoothing(rest),
            _ => {}
        }
        Ok(())
    }

    /// Passes on a line that needs no cleaning.
    fn copy(&mut self, list: usize, start: &str, rest: &str) {
        self.lists[list].so_far += 1;
        self.text.extend([start, rest, "\n"]);
    }

    /// A weight or a colour after the three coordinates is dropped.
    fn position(&mut self, rest: &str) -> Result<(), String> {
        let position = DVec3::from_array(numbers(rest, 3)?);
        if !position.abs().cmplt(DVec3::splat(MAX_COORDINATE)).all() {
            return Err(format!("the position is not finite, or is beyond {MAX_COORDINATE:e}"));
        }
        self.file.has_colors |= words(rest).nth(5).is_some();
        self.lists[POSITIONS].so_far += 1;
        let [x, y, z] = (position - self.file.origin).as_vec3().to_array();
        writeln!(self.text, "v {x} {y} {z}").map_err(|cause| cause.to_string())
    }

    fn attribute<const N: usize>(
        &mut self,
        list: usize,
        keyword: &str,
        rest: &str,
    ) -> Result<(), String> {
        // A texture coordinate may give u alone.
        let values: [f64; N] = numbers(rest, if N == 2 { 1 } else { N })?;
        self.lists[list].so_far += 1;
        self.text += keyword;
        for value in values {
            write!(self.text, " {}", value as f32).map_err(|cause| cause.to_string())?;
        }
        self.text.push('\n');
        Ok(())
    }

    fn face(&mut self, rest: &str) -> Result<(), String> {
        let start = self.text.len();
        self.text.push('f');
        let mut corners = 0;
        for corner in words(rest) {
            let mut parts = corner.as_bytes().split(|&byte| byte == b'/');
            for (list, separator) in [(POSITIONS, ' '), (UVS, '/'), (NORMALS, '/')] {
                let index = self.index(list, parts.next().unwrap_or_default())?;
                self.text.push(separator);
                self.text += itoa::Buffer::new().format(index);
            }
            corners += 1;
        }
        limits::check_polygon(corners)?;
        if corners < 3 {
            self.text.truncate(start);
            self.skipped += 1;
            return Ok(());
        }
        self.triangles += corners - 2;
        limits::check_triangles(self.triangles)?;
        self.text.push('\n');
        let material = self.current_material();
        self.file.faces.push(Face { material, smoothing: self.smoothing });
        Ok(())
    }

    /// The index of the current material, which is added to the list at its first use.
    fn current_material(&mut self) -> u32 {
        if let Some(index) = self.material_index {
            return index;
        }
        let index = *self.material_indices.entry(self.material.clone()).or_insert_with(|| {
            self.file.materials.push(self.material.clone());
            self.file.materials.len() as u32 - 1
        });
        self.material_index = Some(index);
        index
    }

    /// Resolves an index to a positive, 1-based one. A missing UV or normal gets the placeholder
    /// that follows the end of its list.
    fn index(&mut self, list: usize, word: &[u8]) -> Result<usize, String> {
        let List { what, total, so_far } = self.lists[list];
        let is_optional = list != POSITIONS;
        if is_optional && word.is_empty() {
            return Ok(total + 1);
        }
        // Nearly every index is plain digits, which are faster to parse as bytes.
        let is_digits =
            (1..=MAX_INDEX_DIGITS).contains(&word.len()) && word.iter().all(u8::is_ascii_digit);
        let index = if is_digits {
            word.iter().fold(0, |index, digit| 10 * index + i64::from(digit - b'0'))
        } else {
            let word = String::from_utf8_lossy(word);
            word.parse().map_err(|_| format!("'{}' is not a {what} index", excerpt(&word)))?
        };
        match index {
            _ if is_optional && (index == 0 || total == 0) => {
                self.has_dangling_indices = true;
                Ok(total + 1)
            }
            0 => Err(format!("{what} 0 does not exist: indices start at 1")),
            1.. if index as u64 <= total as u64 => Ok(index as usize),
            1.. => Err(format!("{what} {index} does not exist: the file has {total}")),
            _ if index.unsigned_abs() <= so_far as u64 => {
                Ok(so_far + 1 - index.unsigned_abs() as usize)
            }
            _ => Err(format!("{what} {index} does not exist: {so_far} come before this line")),
        }
    }
}

/// Parses the argument of an `s` statement.
fn parse_smoothing(rest: &str) -> Smoothing {
    let word = words(rest).next().unwrap_or_default();
    match word.parse() {
        Ok(group @ 1..) => Smoothing::Group(group),
        _ if word.eq_ignore_ascii_case("on") => Smoothing::Group(1),
        _ => Smoothing::Flat,
    }
}

/// Whether `rest` is exactly `count` decimals of moderate size, separated by single spaces. Such a
/// line can go to tobj unchanged.
fn are_plain_decimals(rest: &str, count: usize) -> bool {
    let is_decimal = |word: &[u8]| {
        let word = word.strip_prefix(b"-").unwrap_or(word);
        let digits = word.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let fraction = word[digits..].strip_prefix(b".").unwrap_or(&word[digits..]);
        (1..=15).contains(&digits) && fraction.iter().all(u8::is_ascii_digit)
    };
    let mut words = rest.as_bytes().split(|&byte| byte == b' ');
    (0..count).all(|_| words.next().is_some_and(is_decimal)) && words.next().is_none()
}

/// The first `N` numbers, of which `required` must be present. Missing ones are 0.
fn numbers<const N: usize>(rest: &str, required: usize) -> Result<[f64; N], String> {
    let mut words = rest.split_whitespace().take_while(|word| !word.starts_with('#'));
    let mut values = [0.0; N];
    for (count, value) in values.iter_mut().enumerate() {
        *value = match words.next() {
            Some(word) => parse_number(word)?,
            None if count >= required => 0.0,
            None => return Err(format!("{required} numbers are needed, and there are {count}")),
        };
    }
    Ok(values)
}

fn parse_number(word: &str) -> Result<f64, String> {
    if let Ok(number) = word.parse() {
        return Ok(number);
    }
    // Microsoft's C library prints NaN as "-1.#IND", with the comment mark inside it.
    if word.contains(".#") || word.to_ascii_lowercase().contains("nan") {
        return Ok(f64::NAN);
    }
    if let Some((before_comment, _)) = word.split_once('#')
        && let Ok(number) = before_comment.parse()
    {
        return Ok(number);
    }
    let hint = if word.contains(',') { "; OBJ needs a decimal point, not a comma" } else { "" };
    Err(format!("'{}' is not a number{hint}", excerpt(word)))
}

fn excerpt(word: &str) -> String {
    word.chars().take(MAX_EXCERPT_CHARS).flat_map(char::escape_debug).collect()
}
