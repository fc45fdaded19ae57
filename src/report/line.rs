//! One sentence of the summary or of the details.

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Answer,
    Fact,
    Caution,
    /// One entry of the list that the line before began.
    Item,
    /// It ends in a command, so it must not be wrapped.
    Command,
}

pub struct Line {
    pub kind: Kind,
    pub text: String,
}

impl Line {
    pub fn new(kind: Kind, text: impl Into<String>) -> Self {
        Self { kind, text: text.into() }
    }
}
