//! Collects the lines of a translated file, indents them, and wraps the long ones.

use crate::export::conditions::single_spaced;

const MAX_COLUMNS: usize = 110;
const INDENT_COLUMNS: usize = 4;
/// The extra indentation of a wrapped line's continuation.
const CONTINUATION_COLUMNS: usize = 8;
/// A line is not wrapped within this many columns of its indentation.
const MIN_WRAPPED_COLUMNS: usize = 30;
/// A line may be wrapped after a comma or an operator of low precedence.
const WRAP_AFTER: [&str; 6] = [",", " +", " -", " &&", " ||", " :"];

#[derive(Default)]
pub struct CodeBuffer {
    text: String,
    brace_depth: usize,
}

/// The index of the space at which to wrap a long line: the last that fits and follows one of
/// [`WRAP_AFTER`], in the outermost parentheses that have one.
fn wrap_index(line: &str, indent: usize) -> Option<usize> {
    let mut depth = 0;
    let mut best_depth = i32::MAX;
    let mut best_index = None;
    for (index, character) in line.char_indices().take_while(|&(index, _)| index < MAX_COLUMNS) {
        match character {
            '(' => depth += 1,
            ')' => depth -= 1,
            ' ' if depth <= best_depth
                && index > indent + MIN_WRAPPED_COLUMNS
                && WRAP_AFTER.iter().any(|end| line[..index].ends_with(end)) =>
            {
                best_depth = depth;
                best_index = Some(index);
            }
            _ => {}
        }
    }
    best_index
}

impl CodeBuffer {
    /// Adds a line, indented by the braces that are open. Comments are never wrapped.
    pub fn line(&mut self, text: &str) {
        if text.is_empty() {
            self.text.push('\n');
            return;
        }
        if text.starts_with('}') {
            self.brace_depth -= 1;
        }
        let is_code = !text.starts_with("//");
        let indent = INDENT_COLUMNS * self.brace_depth;
        let mut rest = " ".repeat(indent) + text;
        while is_code
            && rest.len() > MAX_COLUMNS
            && let Some(space) = wrap_index(&rest, indent)
        {
            self.text += &format!("{}\n", &rest[..space]);
            rest = " ".repeat(indent + CONTINUATION_COLUMNS) + &rest[space + 1..];
        }
        self.text += &format!("{rest}\n");
        if is_code && text.ends_with('{') {
            self.brace_depth += 1;
        }
    }

    pub fn append(&mut self, other: Self) {
        self.text += &other.text;
    }

    pub fn finish(self) -> String {
        single_spaced(&self.text)
    }
}
