//! The names that a piece of GLSL declares and uses. This reads tokens, and expands no macro.

use std::collections::BTreeSet;

/// The text with its comments blanked. Every line keeps its number.
pub fn without_comments(text: &str) -> String {
    let (mut code, mut rest) = (String::new(), text);
    while let Some(slash) = rest.find('/') {
        let (before, from) = rest.split_at(slash);
        let length = match from.as_bytes().get(1) {
            Some(b'/') => from.find('\n').unwrap_or(from.len()),
            Some(b'*') => from[2..].find("*/").map_or(from.len(), |end| end + 4),
            _ => 0,
        };
        code += before;
        code.push(if length == 0 { '/' } else { ' ' });
        code.extend(from[..length].chars().filter(|&c| c == '\n'));
        rest = &from[length.max(1)..];
    }
    code + rest
}

fn is_word_character(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

pub fn is_identifier(word: &str) -> bool {
    word.chars().all(is_word_character) && word.starts_with(|c: char| !c.is_ascii_digit())
}

/// Whether this function of GLSL's needs the neighbouring pixels.
pub fn takes_derivatives(function: &str) -> bool {
    let reads = ["texture", "textureOffset", "textureProj", "textureProjOffset", "textureQueryLod"];
    reads.contains(&function) || function.starts_with("dFd") || function.starts_with("fwidth")
}

/// Words, numbers and single marks.
fn tokens(code: &str) -> impl Iterator<Item = &str> {
    let mut rest = code;
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        let word = rest.find(|c| !is_word_character(c)).unwrap_or(rest.len());
        let (token, after) = rest.split_at(word.max(rest.chars().next()?.len_utf8()));
        rest = after;
        Some(token)
    })
}

/// Every identifier of comment-free code. A member comes as `owner.member`.
pub fn used(code: &str) -> BTreeSet<String> {
    let (mut names, mut before) = (BTreeSet::new(), ["", ""]);
    for token in tokens(code) {
        match before {
            _ if !is_identifier(token) => {}
            [owner, "."] => drop(names.insert(format!("{owner}.{token}"))),
            _ => drop(names.insert(token.to_owned())),
        }
        before = [before[1], token];
    }
    names
}

/// The words of comment-free code that a bracket follows.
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

/// Whether a word that stands where a name could is part of the language.
fn is_reserved(word: &str) -> bool {
    let is_type = |stem| {
        word.trim_start_matches(['b', 'd', 'i', 'u'])
            .strip_prefix(stem)
            .is_some_and(|size: &str| size.starts_with(['2', '3', '4']))
    };
    [
        "in",
        "out",
        "uniform",
        "buffer",
        "layout",
        "float",
        "int",
        "uint",
        "bool",
        "double",
        "sampler2D",
        "usampler2D",
    ]
    .contains(&word)
        || is_type("vec")
        || is_type("mat")
}

/// The functions, variables, structs and blocks that comment-free code declares at its top level.
pub fn declared(code: &str) -> BTreeSet<String> {
    let mut is_continued = false;
    let is_code = |line: &&str| {
        let is_directive = is_continued || line.trim_start().starts_with('#');
        is_continued = is_directive && line.trim_end().ends_with('\\');
        !is_directive
    };
    let all: Vec<_> = code.lines().filter(is_code).flat_map(tokens).collect();
    let (mut names, mut depth, mut in_initializer) = (BTreeSet::new(), 0usize, false);
    for (place, &token) in all.iter().enumerate() {
        match token {
            "(" | "{" | "[" => depth += 1,
            ")" | "}" | "]" => depth = depth.saturating_sub(1),
            _ if depth > 0 => {}
            "=" => in_initializer = true,
            "," | ";" => in_initializer = false,
            _ if in_initializer || place == 0 || !is_identifier(token) || is_reserved(token) => {}
            _ => {
                let follows_type =
                    is_identifier(all[place - 1]) || ["]", "}", ","].contains(&all[place - 1]);
                let ends_name = |next: &&str| ["(", "=", ";", "[", ",", "{"].contains(next);
                if follows_type && all.get(place + 1).is_some_and(ends_name) {
                    names.insert(token.to_owned());
                }
            }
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
             precision highp float;\nconst float a = PI / 2.0, b[2] = float[2](a, 1.0); // int c;\n\
             struct S { int member; } s;\nlayout(triangles) in;\nconst vec3[2] pair = x;\n\
             layout(set = 0) uniform Block { int m; } block;\nvec3 f(int argument) { int local; }",
        );
        assert_eq!(
            Vec::from_iter(declared(&code)),
            ["Block", "S", "a", "b", "block", "f", "pair", "s"]
        );
        assert_eq!(Vec::from_iter(macros(&code)), ["LONG", "PI"]);
        assert_eq!(Vec::from_iter(used("a.b + 1.0 * c")), ["a", "a.b", "c"]);
    }
}
