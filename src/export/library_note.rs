//! The note that goes with the exported library: how to use it, and a table of its files.

use std::fmt::Write;

use super::comments;
use super::note_parts::{RING_MAP_LAYOUT, VERSION, conventions_and_licence};
use super::options::{KitOptions, Language, WEBGL2_ES_VERSION};
use crate::mode::Choice;
use crate::render::library;
use crate::shader::es;

pub fn text(options: &KitOptions) -> String {
    let language = options.language;
    let mut text = format!(
        "# The relievo {VERSION} library, in {}\n\n\
         Each file is self-contained, declares no bindings, and lists its source and inputs at the \
         top.\n\
         {}\n{}\n\
         | File | What it is |\n|---|---|\n",
        language.name(),
        usage(language),
        conventions_and_licence(options),
    );
    for source in library() {
        let mut summary = comments::with_file_extensions(&first_sentence(source.text), language);
        let version = es::version(source.text);
        if language == Language::GlslEs && version > WEBGL2_ES_VERSION {
            summary += &format!(". It needs `#version {version} es`");
        }
        let _ = writeln!(text, "| `{}` | {summary} |", options.file_name(source.name));
    }
    text
}

fn usage(language: Language) -> String {
    match language {
        Language::Glsl => "For the 16-bit functions, enable \
            `GL_EXT_shader_explicit_arithmetic_types_float16` and define `RELIEVO_HALF`. \
            Define `RELIEVO_NO_DERIVATIVES` in a stage that has no `dFdx`."
            .into(),
        Language::GlslEs => format!(
            "Paste the files that you need below these lines. In a vertex shader, define \
             `RELIEVO_NO_DERIVATIVES` first.\n\n```glsl\n{}```\n",
            es::head(WEBGL2_ES_VERSION)
        ),
        Language::Hlsl => "Each texture parameter is followed by its sampler. A matrix stores its \
            vectors as rows, so `m[0]` is the first vector."
            .into(),
        Language::Wgsl => format!(
            "Each texture parameter is followed by its sampler. Concatenate the files that you \
             need. The `f16` functions are left out: to get them, export a mode with \
             `--half`.\n{RING_MAP_LAYOUT}"
        ),
    }
}

/// As in rustdoc, the first sentence of a file's opening comment is its summary. It is returned
/// without its full stop.
fn first_sentence(source: &str) -> String {
    let lines: Vec<_> = source.lines().map_while(|line| line.strip_prefix("// ")).collect();
    let paragraph = lines.join(" ");
    paragraph.split(". ").next().unwrap_or_default().trim_end_matches('.').to_owned()
}
