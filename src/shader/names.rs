//! Finds the names that GLSL code declares and uses. It works on tokens, and expands no macros.

use std::collections::BTreeSet;

/// The text with its comments blanked. Every line keeps its number.
pub fn without_comments(text: &str) -> String {
    let mut code = String::new();
    let mut rest = text;
    while let Some(slash) = rest.find('/') {
        code += &rest[..slash];
        rest = &rest[slash..];
        if let Some(length) = comment_length(rest) {
            code.push(' ');
            code.extend(rest[..length].matches('\n'));
            rest = &rest[length..];
        } else {
            code.push('/');
            rest = &rest[1..];
        }
    }
    code + rest
}

/// The length in bytes of the comment that `text` starts with, if it starts with one.
fn comment_length(text: &str) -> Option<usize> {
    if text.starts_with("//") {
        return Some(text.find('\n').unwrap_or(text.len()));
    }
    let body = text.strip_prefix("/*")?;
    Some(body.find("*/").map_or(text.len(), |body_length| body_length + "/**/".len()))
}

fn is_word_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

pub fn is_identifier(word: &str) -> bool {
    word.chars().all(is_word_character) && word.starts_with(|c: char| !c.is_ascii_digit())
}

/// Whether this built-in function takes screen-space derivatives, explicitly or implicitly.
pub fn takes_derivatives(function: &str) -> bool {
    const IMPLICIT_LOD: [&str; 5] =
        ["texture", "textureOffset", "textureProj", "textureProjOffset", "textureQueryLod"];
    IMPLICIT_LOD.contains(&function)
        || function.starts_with("dFd")
        || function.starts_with("fwidth")
}

/// Splits text into whole words and single other characters, including whitespace.
pub fn pieces(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = text;
    std::iter::from_fn(move || {
        let first_length = rest.chars().next()?.len_utf8();
        let word_length = rest.find(|c| !is_word_character(c)).unwrap_or(rest.len());
        let (piece, after) = rest.split_at(word_length.max(first_length));
        rest = after;
        Some(piece)
    })
}

/// Words, numbers and single punctuation marks.
pub fn tokens(code: &str) -> impl Iterator<Item = &str> {
    pieces(code).filter(|piece| !piece.starts_with(char::is_whitespace))
}

/// Replaces each whole word for which `replacement` returns `Some`.
pub fn replace_words(text: &str, replacement: impl Fn(&str) -> Option<String>) -> String {
    let mut replaced = String::new();
    for piece in pieces(text) {
        replaced += replacement(piece).as_deref().unwrap_or(piece);
    }
    replaced
}

/// Every identifier in comment-free code. A member is returned as `owner.member`.
pub fn used(code: &str) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    let mut previous_two = ["", ""];
    for token in tokens(code) {
        if is_identifier(token) {
            names.insert(match previous_two {
                [owner, "."] => format!("{owner}.{token}"),
                _ => token.to_owned(),
            });
        }
        previous_two = [previous_two[1], token];
    }
    names
}

/// The identifiers in comment-free code that are followed by `(`.
pub fn called(code: &str) -> BTreeSet<String> {
    let pairs = tokens(code).zip(tokens(code).skip(1));
    let calls = pairs.filter(|&(word, next)| next == "(" && is_identifier(word));
    calls.map(|(word, _)| word.to_owned()).collect()
}

/// The macros that comment-free code defines.
pub fn macros(code: &str) -> BTreeSet<String> {
    let name = |line| match tokens(line).take(3).collect::<Vec<_>>()[..] {
        ["#", "define", name] => Some(name.to_owned()),
        _ => None,
    };
    code.lines().filter_map(name).collect()
}

/// Whether this is one of the keywords that can stand where a declared name could.
fn is_reserved(word: &str) -> bool {
    const QUALIFIERS: [&str; 5] = ["in", "out", "uniform", "buffer", "layout"];
    const TYPES: [&str; 7] = ["float", "int", "uint", "bool", "double", "sampler2D", "usampler2D"];
    let shape = word.trim_start_matches(['b', 'd', 'i', 'u']);
    let size = shape.strip_prefix("vec").or(shape.strip_prefix("mat"));
    let is_vector_or_matrix = size.is_some_and(|size| size.starts_with(['2', '3', '4']));
    QUALIFIERS.contains(&word) || TYPES.contains(&word) || is_vector_or_matrix
}

/// The tokens that are not part of a preprocessor directive.
fn tokens_outside_directives(code: &str) -> Vec<&str> {
    let mut outside = Vec::new();
    let mut is_continued = false;
    for line in code.lines() {
        let is_directive = is_continued || line.trim_start().starts_with('#');
        is_continued = is_directive && line.trim_end().ends_with('\\');
        if !is_directive {
            outside.extend(tokens(line));
        }
    }
    outside
}

/// Whether a top-level token, outside any initializer, is the name that is being declared.
fn is_declared_name(tokens: &[&str], index: usize) -> bool {
    let token = tokens[index];
    if index == 0 || !is_identifier(token) || is_reserved(token) {
        return false;
    }
    let previous = tokens[index - 1];
    let follows_type = is_identifier(previous) || matches!(previous, "]" | "}" | ",");
    follows_type && matches!(tokens.get(index + 1), Some(&("(" | "=" | ";" | "[" | "," | "{")))
}

/// The functions, variables, structs and blocks that comment-free code declares at its top level.
pub fn declared(code: &str) -> BTreeSet<String> {
    let tokens = tokens_outside_directives(code);
    let mut names = BTreeSet::new();
    let mut depth = 0usize;
    let mut in_initializer = false;
    for (index, &token) in tokens.iter().enumerate() {
        match token {
            "(" | "{" | "[" => depth += 1,
            ")" | "}" | "]" => depth = depth.saturating_sub(1),
            _ if depth > 0 => {}
            "=" => in_initializer = true,
            "," | ";" => in_initializer = false,
            _ if !in_initializer && is_declared_name(&tokens, index) => {
                names.insert(token.to_owned());
            }
            _ => {}
        }
    }
    names
}

/// The global variables of comment-free HLSL or WGSL, even if a macro such as `TEXTURE2D(name);`
/// declares them. Some other names may be among them.
#[allow(dead_code, reason = "build.rs compiles only GLSL")]
pub fn globals(code: &str) -> BTreeSet<&str> {
    let tokens = tokens_outside_directives(code);
    let mut names = BTreeSet::new();
    let mut depth = 0usize;
    for (index, &token) in tokens.iter().enumerate() {
        match (token, depth, &tokens[index + 1..]) {
            ("(", 0, [name, ")", ";", ..]) => {
                names.insert(*name);
                depth += 1;
            }
            ("(" | "{", ..) => depth += 1,
            (")" | "}", ..) => depth = depth.saturating_sub(1),
            (name, 0, [";" | ":" | "," | "=", ..]) => {
                names.insert(name);
            }
            _ => {}
        }
    }
    names
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn top_level_names_are_found_and_nothing_else_is() {
        let code = without_comments(
            "#define PI 3.14 /* float hidden; */\n#define LONG \\\n float continued;\n\
             precision highp float;\n\
             const float a = PI / 2.0, b[2] = float[2](a, 1.0); // int c;\n\
             struct S { int member; } s;\nlayout(triangles) in;\nconst vec3[2] pair = x;\n\
             layout(set = 0) uniform Block { int m; } block;\nvec3 f(int argument) { int local; }",
        );
        let sorted = |names: BTreeSet<String>| names.into_iter().collect::<Vec<_>>();
        assert_eq!(sorted(declared(&code)), ["Block", "S", "a", "b", "block", "f", "pair", "s"]);
        assert_eq!(sorted(macros(&code)), ["LONG", "PI"]);
        assert_eq!(sorted(used("a.b + 1.0 * c")), ["a", "a.b", "c"]);
    }

    #[test]
    fn only_whole_words_are_replaced() {
        let replacement = |word: &str| (word == "f").then(|| "g".to_owned());
        assert_eq!(replace_words("  f(f_2,  f) * ff;", replacement), "  g(f_2,  g) * ff;");
    }
}
