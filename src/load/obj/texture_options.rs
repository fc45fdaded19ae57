//! An MTL texture statement: a file name that may contain spaces, with options on either side.

use glam::{Affine2, Vec2};

use crate::load::request::Channel;
use crate::load::text::before_comment;

#[derive(Clone, Debug, PartialEq)]
pub struct TextureStatement {
    pub name: String,
    /// `-bm` times the gain of `-mm`.
    pub multiplier: f32,
    pub clamp: bool,
    pub channel: Option<Channel>,
    scale: Vec2,
    offset: Vec2,
}

/// What follows an option.
enum Argument {
    Word,
    /// Up to this many numbers.
    Numbers(usize),
}

/// Returns `None` if `word` is not an option.
fn argument_of(word: &str) -> Option<Argument> {
    match word.to_ascii_lowercase().as_str() {
        "-blendu" | "-blendv" | "-cc" | "-clamp" | "-imfchan" | "-type" | "-colorspace" => {
            Some(Argument::Word)
        }
        "-bm" | "-boost" | "-texres" => Some(Argument::Numbers(1)),
        "-mm" => Some(Argument::Numbers(2)),
        "-o" | "-s" | "-t" => Some(Argument::Numbers(3)),
        _ => None,
    }
}

/// A `#` starts a comment only after a complete file name, so "wall #2.png" is kept whole.
fn strip_comment(text: &str) -> &str {
    let stripped = before_comment(text);
    let has_extension = |word: &str| word.contains('.') && word.parse::<f32>().is_err();
    if stripped.is_empty() || stripped.split_whitespace().any(has_extension) {
        stripped
    } else {
        text
    }
}

impl TextureStatement {
    /// Returns `None` if the statement names no file.
    pub fn parse(text: &str) -> Option<Self> {
        let text = strip_comment(text);
        let mut statement = Self {
            name: String::new(),
            multiplier: 1.0,
            clamp: false,
            channel: None,
            scale: Vec2::ONE,
            offset: Vec2::ZERO,
        };
        // The name runs from the first to the last word that is not part of an option.
        let mut name_range = None;
        let mut words = text.split_whitespace().peekable();
        while let Some(word) = words.next() {
            match argument_of(word) {
                Some(Argument::Word) => statement.set_word(word, words.next().unwrap_or_default()),
                Some(Argument::Numbers(max_count)) => {
                    let finite = |word: &&str| word.parse::<f32>().is_ok_and(f32::is_finite);
                    let numbers = std::iter::from_fn(|| words.next_if(finite)?.parse().ok());
                    statement.set_numbers(word, &numbers.take(max_count).collect::<Vec<_>>());
                }
                None => {
                    let start = word.as_ptr().addr() - text.as_ptr().addr();
                    name_range.get_or_insert(start..start).end = start + word.len();
                }
            }
        }
        statement.name = text[name_range?].to_owned();
        Some(statement)
    }

    fn set_word(&mut self, option: &str, value: &str) {
        match (option.to_ascii_lowercase().as_str(), value.to_ascii_lowercase().as_str()) {
            ("-clamp", value) => self.clamp = matches!(value, "on" | "1" | "true"),
            ("-imfchan", "r") => self.channel = Some(Channel::Red),
            ("-imfchan", "g") => self.channel = Some(Channel::Green),
            ("-imfchan", "b") => self.channel = Some(Channel::Blue),
            ("-imfchan", "m") => self.channel = Some(Channel::Alpha),
            _ => {}
        }
    }

    fn set_numbers(&mut self, option: &str, numbers: &[f32]) {
        let pair =
            |default| Vec2::from_array([0, 1].map(|i| numbers.get(i).copied().unwrap_or(default)));
        match option.to_ascii_lowercase().as_str() {
            "-bm" => self.multiplier *= pair(1.0).x,
            "-mm" => self.multiplier *= pair(1.0).y,
            "-s" => self.scale = pair(1.0),
            "-o" => self.offset = pair(0.0),
            _ => {}
        }
    }

    /// The UV transform of `-s` and `-o`, converted from MTL's upward v to a downward v.
    pub fn transform(&self) -> Affine2 {
        let offset = Vec2::new(self.offset.x, 1.0 - self.scale.y - self.offset.y);
        Affine2::from_scale_angle_translation(self.scale, 0.0, offset)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn options_stand_on_either_side_of_a_name_with_spaces() {
        for text in [
            "-bm 2 -s 3 4 1 my  wall #2.png",
            "my  wall #2.png -S 3 4 -bm 2",
            "-bm 2 my  wall #2.png -s 3 4",
        ] {
            let statement = TextureStatement::parse(text).unwrap();
            assert_eq!(statement.name, "my  wall #2.png");
            assert_eq!((statement.multiplier, statement.scale), (2.0, Vec2::new(3.0, 4.0)));
        }
        assert_eq!(TextureStatement::parse("a.png # old.png").unwrap().name, "a.png");
        assert_eq!(TextureStatement::parse("-bm 1"), None);
    }
}
