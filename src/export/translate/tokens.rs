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

const PAIRS: [&str; 14] =
    ["==", "!=", "<=", ">=", "&&", "||", "<<", ">>", "++", "+=", "-=", "*=", "/=", "^="];

fn number_length(text: &str) -> usize {
    let (bytes, is_hex) = (text.as_bytes(), text.starts_with("0x"));
    let continues = |place: usize| match bytes[place] {
        b'+' | b'-' => !is_hex && bytes[place - 1] == b'e',
        byte => byte == b'.' || byte.is_ascii_alphanumeric(),
    };
    (1..bytes.len()).find(|&place| !continues(place)).unwrap_or(bytes.len())
}

/// The last is always [`Kind::End`].
pub fn tokenize(text: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    for (whole, line) in text.lines().zip(1..) {
        let mut rest = whole.trim();
        tokens.extend(rest.is_empty().then_some(Token { kind: Kind::EmptyLine, text: "", line }));
        while let Some(first) = rest.chars().next() {
            let (kind, length) = match first {
                '/' if rest.starts_with("//") => (Kind::Comment, rest.len()),
                '#' => (Kind::Directive, rest.len()),
                '0'..='9' => (Kind::Number, number_length(rest)),
                'a'..='z' | 'A'..='Z' | '_' => (
                    Kind::Word,
                    rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_')
                        .unwrap_or(rest.len()),
                ),
                _ if PAIRS.iter().any(|pair| rest.starts_with(pair)) => (Kind::Punctuation, 2),
                _ => (Kind::Punctuation, first.len_utf8()),
            };
            tokens.push(Token { kind, text: &rest[..length], line });
            rest = rest[length..].trim_start();
        }
    }
    tokens.push(Token { kind: Kind::End, text: "", line: text.lines().count() });
    tokens
}
