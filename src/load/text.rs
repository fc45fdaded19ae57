//! Splits an OBJ or MTL file into statements, whatever its encoding and line endings.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// A file's text. UTF-16 is converted to UTF-8 at once. Anything else is decoded line by line.
pub struct Text(Vec<u8>);

/// One line, joined with its continuation lines.
pub struct Statement<'a> {
    /// The number of its first line, counted from 1.
    pub line: usize,
    text: Cow<'a, str>,
}

impl Text {
    pub fn new(bytes: Vec<u8>) -> Self {
        let from_bom = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
        // Without a byte-order mark, UTF-16 is recognised by the zero byte of each ASCII letter.
        let utf_16 = match (from_bom, bytes.as_slice()) {
            (Some(encoding), _) if encoding == UTF_16LE || encoding == UTF_16BE => encoding,
            (None, [1..=255, 0, 1..=255, 0, ..]) => UTF_16LE,
            (None, [0, 1..=255, 0, 1..=255, ..]) => UTF_16BE,
            _ => return Self(bytes),
        };
        Self(utf_16.decode(&bytes).0.into_owned().into_bytes())
    }

    fn lines(&self) -> impl Iterator<Item = Cow<'_, str>> {
        let mut rest = self.0.as_slice();
        std::iter::from_fn(move || {
            if rest.is_empty() {
                return None;
            }
            let end = memchr::memchr2(b'\n', b'\r', rest);
            let (line, after) = rest.split_at(end.unwrap_or(rest.len()));
            rest = match after {
                // "\r\r\n" is a Windows line ending that has been converted twice.
                [b'\r', b'\r', b'\n', next @ ..] | [b'\r', b'\n', next @ ..] | [_, next @ ..] => {
                    next
                }
                [] => after,
            };
            Some(match str::from_utf8(line) {
                Ok(line) => line.into(),
                Err(_) => WINDOWS_1252.decode_without_bom_handling(line).0,
            })
        })
    }

    /// Everything but blank lines and comment lines.
    pub fn statements(&self) -> impl Iterator<Item = Statement<'_>> {
        let mut lines = self.lines().zip(1..);
        std::iter::from_fn(move || {
            let (mut text, line) = lines.find(|(text, _)| !is_blank_or_comment(text))?;
            let mut is_continued = continues(&text);
            while is_continued {
                let next = lines.next().map(|(next, _)| next).unwrap_or_default();
                let joined = text.to_mut();
                joined.truncate(joined.trim_end().len() - 1);
                joined.push(' ');
                joined.push_str(&next);
                is_continued = continues(&next);
            }
            Some(Statement { line, text })
        })
    }
}

fn is_blank_or_comment(line: &str) -> bool {
    matches!(trim(line).bytes().next(), None | Some(b'#'))
}

/// A backslash that ends a comment is part of a path, not a continuation.
fn continues(line: &str) -> bool {
    line.trim_end().ends_with('\\') && !line.contains('#')
}

/// Trims whitespace, byte-order marks, zero padding and DOS's end-of-file mark.
fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\0' | '\u{1a}'))
}

impl Statement<'_> {
    /// The first word in lower case, and the rest with any comment still in it.
    pub fn split(&self) -> (Cow<'_, str>, &str) {
        let text = trim(&self.text);
        let (keyword, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        let has_capitals = keyword.bytes().any(|byte| byte.is_ascii_uppercase());
        let keyword =
            if has_capitals { keyword.to_ascii_lowercase().into() } else { keyword.into() };
        (keyword, rest.trim_start())
    }
}

/// The words before any comment.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split('#').next().unwrap_or_default().split_whitespace()
}

/// Cuts a name at the first `#` that starts a word. A name such as "Material #25" contains one, so
/// callers should try the whole name first.
pub fn before_comment(name: &str) -> &str {
    let mut prefixes = name.match_indices('#').map(|(at, _)| &name[..at]);
    prefixes
        .find(|before| before.is_empty() || before.ends_with(char::is_whitespace))
        .unwrap_or(name)
        .trim_end()
}

/// A name that is not UTF-8 is decoded as Windows-1252. This returns it in other legacy encodings.
pub fn other_decodings(name: &str) -> Vec<String> {
    use encoding_rs::{
        BIG5, EUC_KR, GBK, IBM866, MACINTOSH, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251,
    };
    let (bytes, _, is_lossy) = WINDOWS_1252.encode(name);
    if is_lossy || name.is_ascii() {
        return Vec::new();
    }
    [WINDOWS_1250, WINDOWS_1251, SHIFT_JIS, GBK, BIG5, EUC_KR, MACINTOSH, IBM866]
        .iter()
        .filter_map(|encoding| encoding.decode_without_bom_handling_and_without_replacement(&bytes))
        .map(Cow::into_owned)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(bytes: &[u8]) -> Vec<String> {
        let text = Text::new(bytes.to_vec());
        let show = |s: Statement| {
            format!(
                "{} {} {}",
                s.line,
                s.split().0,
                words(s.split().1).collect::<Vec<_>>().join(" ")
            )
        };
        text.statements().map(show).collect()
    }

    #[test]
    fn lines_keep_their_numbers_under_any_ending() {
        let lines =
            read(b"\xef\xbb\xbfV 1\r\n\r# C:\\art\\\nf 1 \\\r 2\\\n3 # end\nvt 4 # D:\\\nvn 5\x1a");
        assert_eq!(lines, ["1 v 1", "4 f 1 2 3", "7 vt 4", "8 vn 5"]);
    }

    #[test]
    fn utf_16_is_read_with_or_without_a_mark() {
        for text in ["\u{feff}v é", "v é"] {
            let little: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<_> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            assert_eq!(read(&little), ["1 v é"]);
            assert_eq!(read(&big), ["1 v é"]);
        }
    }
}
