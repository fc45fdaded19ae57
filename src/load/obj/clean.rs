//! Rewrites an OBJ file as one object whose every corner has a position, a texture coordinate and
//! a normal, since tobj misaligns its arrays otherwise. What tobj would drop (smoothing groups,
//! materials named before their library) is kept beside the text. Faults are reported by line.
//! The text is handed on in pieces, so that tobj can parse one while the next is written.

use std::collections::HashMap;
use std::fmt::Write;

use glam::DVec3;

use crate::limits;
use crate::load::library::Library;
use crate::load::repair::{FARTHEST, Smoothing};
use crate::load::text::{Text, words};

pub struct Face {
    /// A place in [`Cleaned::materials`].
    pub material: u32,
    pub smoothing: Smoothing,
}

#[derive(Default)]
pub struct Cleaned {
    pub faces: Vec<Face>,
    /// What the vertices have been made relative to.
    pub origin: DVec3,
    /// What follows each `mtllib`.
    pub libraries: Vec<String>,
    /// The names that faces use. An empty one stands for no material.
    pub materials: Vec<String>,
    pub has_colors: bool,
}

const PIECE_BYTES: usize = 1 << 18;
/// A model this many times farther from zero than it is large gets an origin of its own.
const FAR: f64 = 4.0;

/// One of the three lists that faces index.
struct List {
    what: &'static str,
    total: usize,
    so_far: usize,
}

struct Cleaner {
    file: Cleaned,
    text: String,
    triangles: usize,
    lists: [List; 3],
    material: String,
    material_index: Option<u32>,
    material_indices: HashMap<String, u32>,
    smoothing: Smoothing,
    /// Points, lines and curves.
    skipped: usize,
    dangling: bool,
}

pub fn clean(
    text: &Text,
    library: &mut Library,
    hand_on: impl Fn(String),
) -> Result<Cleaned, String> {
    let mut cleaner = Cleaner::count(text);
    for statement in text.statements() {
        let (keyword, rest) = statement.split();
        cleaner
            .statement(&keyword, rest)
            .map_err(|cause| format!("line {}: {cause}", statement.line))?;
        if cleaner.text.len() > PIECE_BYTES {
            hand_on(std::mem::replace(&mut cleaner.text, String::with_capacity(PIECE_BYTES + 256)));
        }
    }
    if cleaner.file.faces.is_empty() {
        let only = if cleaner.skipped > 0 { ", only points, lines or curves" } else { "" };
        return Err(format!("it has no faces{only}"));
    }
    if cleaner.skipped > 0 {
        library.warn(format!("{} points, lines and curves are not drawn", cleaner.skipped));
    }
    if cleaner.dangling {
        library.warn("faces refer to texture coordinates or normals that the file does not have");
    }
    // What a corner points at when it has no coordinate or normal of its own.
    hand_on(cleaner.text + "vt NaN NaN\nvn 0 0 0\n");
    Ok(cleaner.file)
}

impl Cleaner {
    /// A first pass, since faces may come before their vertices.
    fn count(text: &Text) -> Self {
        let mut lists = ["vertex", "texture coordinate", "normal"].map(|what| List {
            what,
            total: 0,
            so_far: 0,
        });
        let (mut first, mut reach, mut has_groups) = (None, 0.0f64, false);
        for statement in text.statements() {
            let (keyword, rest) = statement.split();
            match &*keyword {
                "v" => {
                    // A sample of the positions tells the model's size well enough.
                    if (lists[0].total < 1024 || lists[0].total % 61 == 0)
                        && let Ok(position) = numbers(rest, 3).map(DVec3::from_array)
                    {
                        reach = reach.max(position.distance(*first.get_or_insert(position)));
                    }
                    lists[0].total += 1;
                }
                "vt" => lists[1].total += 1,
                "vn" => lists[2].total += 1,
                "s" => has_groups = true,
                _ => {}
            }
        }
        let origin = first.filter(|first| first.length() > FAR * reach).unwrap_or_default();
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
            dangling: false,
        }
    }

    fn statement(&mut self, keyword: &str, rest: &str) -> Result<(), String> {
        match keyword {
            "v" if self.file.origin == DVec3::ZERO && are_plain(rest, 3) => {
                self.copy(0, "v ", rest)
            }
            "vt" if are_plain(rest, 2) => self.copy(1, "vt ", rest),
            "vn" if are_plain(rest, 3) => self.copy(2, "vn ", rest),
            "v" => self.position(rest)?,
            "vt" => self.attribute::<2>(1, "vt", rest)?,
            "vn" => self.attribute::<3>(2, "vn", rest)?,
            "f" | "fo" => self.face(rest)?,
            "p" | "l" | "curv" | "surf" => self.skipped += 1,
            "mtllib" => self.file.libraries.push(rest.to_owned()),
            "usemtl" => (self.material, self.material_index) = (rest.to_owned(), None),
            "s" => {
                self.smoothing = match words(rest).next().map(|word| (word, word.parse())) {
                    Some((_, Ok(group @ 1..))) => Smoothing::Group(group),
                    Some((word, _)) if word.eq_ignore_ascii_case("on") => Smoothing::Group(1),
                    _ => Smoothing::Flat,
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn copy(&mut self, list: usize, start: &str, rest: &str) {
        self.lists[list].so_far += 1;
        self.text.extend([start, rest, "\n"]);
    }

    /// A weight or a colour after the three coordinates is dropped.
    fn position(&mut self, rest: &str) -> Result<(), String> {
        let position = DVec3::from_array(numbers(rest, 3)?);
        if !position.abs().cmplt(DVec3::splat(FARTHEST)).all() {
            return Err(format!("the position is not finite, or is beyond {FARTHEST:e}"));
        }
        self.file.has_colors |= words(rest).nth(5).is_some();
        self.lists[0].so_far += 1;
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
            for (list, before) in [' ', '/', '/'].into_iter().enumerate() {
                let index = self.index(list, parts.next().unwrap_or_default())?;
                self.text.push(before);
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
        let material = *self.material_index.get_or_insert_with(|| {
            *self.material_indices.entry(self.material.clone()).or_insert_with(|| {
                self.file.materials.push(self.material.clone());
                self.file.materials.len() as u32 - 1
            })
        });
        self.file.faces.push(Face { material, smoothing: self.smoothing });
        Ok(())
    }

    /// An index from 1. A missing coordinate or normal gets the stand-in after the list's end.
    fn index(&mut self, list: usize, word: &[u8]) -> Result<usize, String> {
        let List { what, total, so_far } = self.lists[list];
        let optional = list > 0;
        if optional && word.is_empty() {
            return Ok(total + 1);
        }
        let index = if (1..=18).contains(&word.len()) && word.iter().all(u8::is_ascii_digit) {
            word.iter().fold(0, |index, digit| 10 * index + i64::from(digit - b'0'))
        } else {
            let word = String::from_utf8_lossy(word);
            word.parse().map_err(|_| format!("'{}' is not a {what} index", excerpt(&word)))?
        };
        match index {
            _ if optional && (index == 0 || total == 0) => {
                self.dangling = true;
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

/// Whether this is just `count` decimals of moderate size, with one space between them. tobj can
/// have such a line as it is.
fn are_plain(rest: &str, count: usize) -> bool {
    let is_decimal = |word: &[u8]| {
        let word = word.strip_prefix(b"-").unwrap_or(word);
        let digits = word.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let fraction = word[digits..].strip_prefix(b".").unwrap_or(&word[digits..]);
        (1..=15).contains(&digits) && fraction.iter().all(u8::is_ascii_digit)
    };
    let mut words = rest.as_bytes().split(|&byte| byte == b' ');
    (0..count).all(|_| words.next().is_some_and(is_decimal)) && words.next().is_none()
}

/// The first `N` numbers, of which `least` must be there. The rest are 0.
fn numbers<const N: usize>(rest: &str, least: usize) -> Result<[f64; N], String> {
    // Microsoft's C library prints NaN as "-1.#IND", with the comment mark inside it.
    let is_nan = |word: &str| word.contains(".#") || word.to_ascii_lowercase().contains("nan");
    let mut words = rest.split_whitespace().take_while(|word| !word.starts_with('#'));
    let mut values = [0.0; N];
    for (count, value) in values.iter_mut().enumerate() {
        *value = match words.next().map(|word| (word, word.parse())) {
            Some((_, Ok(number))) => number,
            Some((word, _)) if is_nan(word) => f64::NAN,
            Some((word, _)) => word
                .split_once('#')
                .and_then(|(number, _)| number.parse().ok())
                .ok_or_else(|| {
                    let hint = if word.contains(',') {
                        "; OBJ needs a decimal point, not a comma"
                    } else {
                        ""
                    };
                    format!("'{}' is not a number{hint}", excerpt(word))
                })?,
            None if count >= least => 0.0,
            None => return Err(format!("{least} numbers are needed, and there are {count}")),
        };
    }
    Ok(values)
}

fn excerpt(word: &str) -> String {
    word.chars().take(24).flat_map(char::escape_debug).collect()
}
