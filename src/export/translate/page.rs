//! The text of a translated file, with its indentation and its line breaks.

use crate::export::conditions::single_spaced;

const WIDTH: usize = 110;

#[derive(Default)]
pub struct Page {
    text: String,
    depth: usize,
}

/// Where a long line is best broken: after the last comma or loose operator that fits, in the
/// outermost brackets that have one.
fn best_break(line: &str, indent: usize) -> Option<usize> {
    let (mut depth, mut best) = (0, None::<(i32, usize)>);
    for (place, mark) in line.char_indices().take_while(|&(place, _)| place < WIDTH) {
        depth += i32::from(mark == '(') - i32::from(mark == ')');
        let follows_mark =
            [",", " +", " -", " &&", " ||", " :"].iter().any(|end| line[..place].ends_with(end));
        if mark == ' '
            && follows_mark
            && place > indent + 30
            && best.is_none_or(|(least, _)| depth <= least)
        {
            best = Some((depth, place));
        }
    }
    best.map(|(_, place)| place)
}

impl Page {
    pub fn line(&mut self, text: &str) {
        if text.is_empty() {
            self.text.push('\n');
            return;
        }
        self.depth -= usize::from(text.starts_with('}'));
        let (indent, mut rest) = (4 * self.depth, "    ".repeat(self.depth) + text);
        while let Some(place) =
            best_break(&rest, indent).filter(|_| rest.len() > WIDTH && !text.starts_with("//"))
        {
            self.text += &format!("{}\n", &rest[..place]);
            rest = " ".repeat(indent + 7) + &rest[place..];
        }
        self.text += &format!("{rest}\n");
        self.depth += usize::from(text.ends_with('{') && !text.starts_with("//"));
    }

    pub fn append(&mut self, other: Self) {
        self.text += &other.text;
    }

    pub fn finish(self) -> String {
        single_spaced(&self.text)
    }
}
