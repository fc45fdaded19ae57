//! GLSL as tokens. Comments, directives and empty lines are tokens too, since they are kept.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Word,
    Number,
    Punctuation,
    Comment,
    Directive,
    EmptyLine,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub line: usize,
}

/// The operators of two characters.
const PAIRS: [&str; 14] =
    ["==", "!=", "<=", ">=", "&&", "||", "<<", ">>", "++", "+=", "-=", "*=", "/=", "^="];

/// The length in bytes of the number that `text` starts with, including any exponent and suffix.
fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let is_hex = text.starts_with("0x");
    let continues = |index: usize| match bytes[index] {
        b'+' | b'-' => !is_hex && bytes[index - 1] == b'e',
        byte => byte == b'.' || byte.is_ascii_alphanumeric(),
    };
    (1..bytes.len()).find(|&index| !continues(index)).unwrap_or(bytes.len())
}

/// The kind and the length in bytes of the token that the rest of a line starts with.
fn next_token(rest: &str) -> Option<(Kind, usize)> {
    let ends_word = |c: char| !c.is_ascii_alphanumeric() && c != '_';
    Some(match rest.chars().next()? {
        '/' if rest.starts_with("//") => (Kind::Comment, rest.len()),
        '#' => (Kind::Directive, rest.len()),
        '0'..='9' => (Kind::Number, number_length(rest)),
        'a'..='z' | 'A'..='Z' | '_' => (Kind::Word, rest.find(ends_word).unwrap_or(rest.len())),
        _ if PAIRS.iter().any(|pair| rest.starts_with(pair)) => (Kind::Punctuation, 2),
        other => (Kind::Punctuation, other.len_utf8()),
    })
}

/// The last token is always [`Kind::End`].
pub fn tokenize(text: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    for (line_text, line) in text.lines().zip(1..) {
        let mut rest = line_text.trim();
        if rest.is_empty() {
            tokens.push(Token { kind: Kind::EmptyLine, text: "", line });
        }
        while let Some((kind, length)) = next_token(rest) {
            tokens.push(Token { kind, text: &rest[..length], line });
            rest = rest[length..].trim_start();
        }
    }
    tokens.push(Token { kind: Kind::End, text: "", line: text.lines().count() });
    tokens
}
