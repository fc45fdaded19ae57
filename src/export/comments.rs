//! Adapts the comments of a shader to a kit's language and conventions.
//!
//! Comments in `shaders` are worded to be true in every language and under every convention. A line
//! that cannot be starts with a marker, and nothing here depends on the words after it:
//!
//! | Marker | What a kit gets |
//! |---|---|
//! | `// [conventions] ...` | One statement of its conventions for each run of such lines |
//! | `// [glsl, hlsl] ...` | The line, if the kit is in one of the listed languages |
//!
//! A GLSL ES kit that keeps the conventions' macros also keeps the `[conventions]` lines' text. A
//! GLSL kit with no `--conventions` is a verbatim copy, in which the markers read as labels.
//!
//! Markers do not start with `@`, so that they can never be mistaken for a key of a header, even if
//! a user writes a header directly above them.

use super::options::{KitOptions, Language};
use crate::mode::Choice;

const CONVENTIONS_MARKER: &str = "conventions";

enum Marker {
    Conventions,
    Languages(Vec<Language>),
}

/// A line's marker and the text after it. Returns `None` if the line has no valid marker.
fn split_marker(line: &str) -> Option<(Marker, &str)> {
    let (names, text) = line.trim_start().strip_prefix("// [")?.split_once(']')?;
    if names == CONVENTIONS_MARKER {
        return Some((Marker::Conventions, text));
    }
    let languages = names.split(", ").map(Language::named).collect::<Option<_>>()?;
    Some((Marker::Languages(languages), text))
}

fn expand_markers(source: &str, options: &KitOptions) -> String {
    let conventions = options.conventions.unwrap_or_default();
    let mut expanded = String::new();
    let mut follows_conventions = false;
    for line in source.lines() {
        let indent = &line[..line.len() - line.trim_start().len()];
        let marked = split_marker(line);
        match &marked {
            None => expanded += &format!("{line}\n"),
            Some((Marker::Languages(languages), text)) => {
                if languages.contains(&options.language) {
                    expanded += &format!("{indent}//{text}\n");
                }
            }
            Some((Marker::Conventions, text)) => {
                if options.keeps_convention_macros() {
                    expanded += &format!("{indent}//{text}\n");
                } else if !follows_conventions {
                    expanded += &format!("{indent}// Exported with --conventions {conventions}:\n");
                    expanded += &format!("{indent}// {}\n", conventions.in_words());
                }
            }
        }
        follows_conventions = matches!(marked, Some((Marker::Conventions, _)));
    }
    expanded
}

/// Gives the shader files that a comment mentions the extension that they have in the kit.
pub fn with_file_extensions(comment: &str, language: Language) -> String {
    comment.replace(".glsl", &format!(".{}", language.extension()))
}

/// Returns GLSL source with its comments as the kit should have them. The code is unchanged.
pub fn adapt(source: &str, options: &KitOptions) -> String {
    if options.is_verbatim() {
        return source.to_owned();
    }
    // With its `// @` header, a file can come back as a user's shader. GLSL ES cannot.
    let keeps_header = options.language != Language::GlslEs;
    let mut adapted = String::new();
    for line in expand_markers(source, options).lines() {
        if line.starts_with("// @") && !keeps_header {
            continue;
        }
        if line.trim_start().starts_with("//") {
            adapted += &with_file_extensions(line, options.language);
        } else {
            adapted += line;
        }
        adapted.push('\n');
    }
    adapted
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::library;
    use crate::shader::header::Technique;

    fn options(language: Language, conventions: Option<&str>) -> KitOptions {
        let conventions = conventions.map(|names| names.parse().unwrap());
        KitOptions { language, conventions, ..KitOptions::default() }
    }

    fn exported_library(options: KitOptions) -> Vec<String> {
        let files = options.library().unwrap();
        files.into_iter().map(|file| String::from_utf8(file.bytes).unwrap()).collect()
    }

    #[test]
    fn markers_choose_the_lines_and_the_words_do_not_matter() {
        let source = "// See a.glsl.\n// [conventions] One.\n// [conventions] Two.\n\
                      // [glsl, glsl-es] Three.\n    // [hlsl] Four.\n// @order 1\n";
        assert_eq!(adapt(source, &options(Language::Glsl, None)), source);
        assert_eq!(
            adapt(source, &options(Language::GlslEs, None)),
            "// See a.glsl.\n// One.\n// Two.\n// Three.\n"
        );
        assert_eq!(
            adapt(source, &options(Language::Hlsl, Some("unreal"))),
            "// See a.hlsl.\n// Exported with --conventions unreal:\n\
             // v runs down the image, green and the bitangent point down it, \
             the world is left-handed, and window y runs down.\n    // Four.\n// @order 1\n"
        );
    }

    #[test]
    fn an_exported_library_states_its_conventions_and_has_no_marker_left() {
        let engines = [
            ("gltf", "v runs down the image, green and the bitangent point up", "v runs up"),
            ("unity", "v runs up the image, green and the bitangent point up", "v runs down the"),
            ("unreal", "v runs down the image, green and the bitangent point down", "points up it"),
        ];
        for &language in Language::ALL {
            for (engine, right, wrong) in engines {
                let texts = exported_library(options(language, Some(engine)));
                for (source, text) in library().iter().zip(texts) {
                    let name = source.name;
                    let is_marked = source.text.contains("// [conventions]");
                    assert_eq!(text.contains(right), is_marked, "{name} for {engine}");
                    assert!(!text.contains("// ["), "{name} has a marker left");
                    assert!(!text.contains("RELIEVO_V_UP"), "{name} mentions a decided macro");
                    // Hex-tiling describes a coordinate of its own, which no convention changes.
                    assert!(!text.contains(wrong) || name == "hex_tiling.glsl", "{name}: {wrong}");
                }
            }
        }
    }

    #[test]
    fn a_file_that_depends_on_the_conventions_states_them() {
        for source in library() {
            let macros = ["RELIEVO_V_UP", "RELIEVO_GREEN_DOWN", "RELIEVO_LEFT_HANDED"];
            if macros.iter().any(|name| source.text.contains(name)) {
                assert!(source.text.contains("// [conventions]"), "{}", source.name);
            }
        }
    }

    #[test]
    fn a_copy_of_a_library_file_works_as_a_users_shader() {
        let exported = exported_library(options(Language::Glsl, Some("unity")));
        for (source, text) in library().iter().zip(exported) {
            let header = Technique::read(source.text).unwrap();
            assert_eq!(Technique::read(&text).unwrap(), header, "{}", source.name);
            if header.is_none() {
                let with_header = format!("// @parallax mine\n// @call f(uv)\n{}", source.text);
                assert!(Technique::read(&with_header).is_ok(), "{}", source.name);
            }
        }
    }
}
