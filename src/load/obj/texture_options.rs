//! An MTL texture statement: a file name that may hold spaces, with options on either side.

use glam::{Affine2, Vec2};

use crate::load::Channel;
use crate::load::text::before_comment;

#[derive(Clone, Debug, PartialEq)]
pub struct TextureStatement {
    pub name: String,
    pub multiplier: f32,
    pub clamp: bool,
    pub channel: Option<Channel>,
    scale: Vec2,
    offset: Vec2,
}

enum Takes {
    Word,
    /// From one to this many.
    Numbers(usize),
}

fn option(word: &str) -> Option<Takes> {
    match word.to_ascii_lowercase().as_str() {
        "-blendu" | "-blendv" | "-cc" | "-clamp" | "-imfchan" | "-type" | "-colorspace" => {
            Some(Takes::Word)
        }
        "-bm" | "-boost" | "-texres" => Some(Takes::Numbers(1)),
        "-mm" => Some(Takes::Numbers(2)),
        "-o" | "-s" | "-t" => Some(Takes::Numbers(3)),
        _ => None,
    }
}

impl TextureStatement {
    /// Returns `None` if the statement names no file.
    pub fn parse(text: &str) -> Option<Self> {
        // In "wall #2.png" the mark is part of the name: no file name has ended before it.
        let ends_in_name = |text: &str| {
            text.split_whitespace().any(|w| w.contains('.') && w.parse::<f32>().is_err())
        };
        let text = Some(before_comment(text))
            .filter(|cut| cut.is_empty() || ends_in_name(cut))
            .unwrap_or(text);
        let mut statement = Self {
            name: String::new(),
            multiplier: 1.0,
            clamp: false,
            channel: None,
            scale: Vec2::ONE,
            offset: Vec2::ZERO,
        };
        let mut name = None;
        let mut words = text.split_whitespace().peekable();
        while let Some(word) = words.next() {
            match option(word) {
                Some(Takes::Word) => statement.set_word(word, words.next().unwrap_or_default()),
                Some(Takes::Numbers(most)) => {
                    let finite = |word: &&str| word.parse::<f32>().is_ok_and(f32::is_finite);
                    let numbers = std::iter::from_fn(|| words.next_if(finite)?.parse().ok());
                    statement.set_numbers(word, &numbers.take(most).collect::<Vec<_>>());
                }
                None => {
                    let start = word.as_ptr().addr() - text.as_ptr().addr();
                    name.get_or_insert(start..start).end = start + word.len();
                }
            }
        }
        statement.name = text[name?].to_owned();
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

    /// `-s` and `-o`, which are given with v up, for coordinates with v down.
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
