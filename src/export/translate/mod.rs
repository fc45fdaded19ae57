//! Translates the GLSL of the library and the stages to HLSL, WGSL and Godot's language, and
//! keeps its names and comments. It accepts only the subset of GLSL that those files use: anything
//! else is an error.
//!
//! `tokens` splits the text. `items`, `statements` and `parser` build the tree of `syntax`, with
//! the types of `typing`. `loops` checks it, and `writer` walks it for `hlsl`, `wgsl` or `godot`.

mod code_buffer;
mod godot;
mod hlsl;
mod items;
mod loops;
mod parser;
mod registers;
mod statements;
mod syntax;
mod tokens;
mod typing;
mod wgsl;
mod writer;

pub use registers::Registers;
pub use syntax::Binding;
pub use wgsl::SAMPLER_OFFSET;

use crate::error::{Error, Result};
use parser::Symbols;
use syntax::{Item, StageVariable, Unit};
use writer::{State, Writer};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OutputLanguage {
    Hlsl,
    Wgsl,
    /// Only for the library's files.
    Godot,
}

/// Translates the files of one pass. Give it each file after those that the file includes, and the
/// vertex stage before the fragment stage.
pub struct Translator {
    output: OutputLanguage,
    registers: Registers,
    symbols: Symbols,
    /// The outputs of the last vertex stage, as the fragment stage will receive them.
    varyings: Vec<StageVariable>,
}

impl Translator {
    pub fn new(output: OutputLanguage, registers: Registers) -> Self {
        Self { output, registers, symbols: Symbols::default(), varyings: Vec::new() }
    }

    /// Translates one file. Its only remaining `#if` condition may be its include guard.
    pub fn file(&mut self, name: &str, text: &str) -> Result<String> {
        let failed =
            |cause: String| Error::Unsupported(format!("{name} cannot be translated: {cause}"));
        let mut unit = items::parse(text, &mut self.symbols).map_err(failed)?;
        for item in &unit.items {
            if let Item::Function(function) = item {
                loops::check(&function.body)
                    .map_err(|cause| failed(format!("in {}, {cause}", function.name)))?;
            }
        }
        self.match_varyings(&mut unit);
        let stem = name.split('.').next().unwrap_or(name);
        let state = State::new(&unit, stem);
        let translated = match self.output {
            OutputLanguage::Hlsl => hlsl::Hlsl { state, registers: &self.registers }.file(),
            OutputLanguage::Godot => godot::Godot { state }.file(),
            OutputLanguage::Wgsl => wgsl::Wgsl { state }.file(),
        };
        translated.map_err(failed)
    }

    /// Direct3D links two stages by the order of their varyings, so the fragment stage's inputs
    /// are made to start with the vertex stage's outputs, with the position first.
    fn match_varyings(&mut self, unit: &mut Unit) {
        if let Some(index) = unit.outputs.iter().position(|output| output.name == "gl_Position") {
            unit.outputs[..=index].rotate_right(1);
            self.varyings.clone_from(&unit.outputs);
            self.varyings[0].name = "gl_FragCoord".into();
        } else if unit.is_stage() {
            let is_varying = |name: &str| self.varyings.iter().any(|varying| varying.name == name);
            unit.inputs.retain(|input| !is_varying(&input.name));
            unit.inputs.splice(..0, self.varyings.iter().cloned());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn both(glsl: &str) -> [String; 2] {
        [OutputLanguage::Hlsl, OutputLanguage::Wgsl].map(|output| {
            let mut translator = Translator::new(output, Registers::default());
            translator.file("own.glsl", glsl).unwrap_or_else(|error| error.to_string())
        })
    }

    #[test]
    fn names_comments_and_constants_stay() {
        let [hlsl, wgsl] = both(
            "// Why.\nvec3 f(sampler2D map, mat2x3 axes, vec2 point, out float from) {\n    \
             // How.\n    from = point.x < 1e-6 ? 0.1 : 2;\n    \
             return axes * texture(map, point).xy;\n}\n",
        );
        assert_eq!(
            hlsl,
            "// Why.\nfloat3 f(Texture2D map, SamplerState map_sampler, float2x3 axes, \
             float2 point_, out float from) {\n    \
             // How.\n    from = point_.x < 1e-6 ? 0.1 : 2.0;\n    \
             return mul(map.Sample(map_sampler, point_).xy, axes);\n}\n"
        );
        assert!(
            wgsl.contains("    // How.\n    *from_ = select(2.0, 0.1, point.x < 1e-6);\n"),
            "{wgsl}"
        );
    }

    #[test]
    fn godot_gets_square_matrices() {
        let glsl = "vec2 f(mat3x2 uvs, vec3 a, vec3 b) {\n    mat2x3 axes = mat2x3(a, b);\n    \
                    return a * axes + uvs * (axes * uvs[1]);\n}\n";
        let mut translator = Translator::new(OutputLanguage::Godot, Registers::default());
        assert_eq!(
            translator.file("own.glsl", glsl).unwrap(),
            "vec2 f(mat3 uvs, vec3 a, vec3 b) {\n    mat3 axes = mat3(a, b, vec3(0.0));\n    \
             return (a * axes).xy + (uvs * (axes * vec3(uvs[1].xy, 0.0))).xy;\n}\n"
        );
    }

    #[test]
    fn the_highest_bit_keeps_its_sign() {
        let [hlsl, _] = both("int f(int x) {\n    return min(findMSB(x), 3);\n}\n");
        assert!(hlsl.contains("min(int(firstbithigh(x)), 3)"), "{hlsl}");
    }

    #[test]
    fn what_has_no_translation_is_an_error_and_never_a_guess() {
        for (glsl, cause) in [
            ("float f(float x) {\n    return tanh(x);\n}", "line 2: tanh has no translation"),
            ("bool f(vec2 x) { return x == x; }", "only scalars"),
            ("void f(int i) { while (i > 0) { } }", "while"),
            (
                "void f(mat2x3 m, out float x) { \
                 for (int i = 0; i < 8; i++) { x = i < 6 ? m[i / 3][i % 3] : 0.0; } }",
                "in f, the index 2 is out of range for 2 elements",
            ),
            (
                "void f(int n) { for (int i = 0; i < n; i++) { } \
                 for (int i = 0; i < 2; i++) { } }",
                "two loops count with i",
            ),
            (
                "void f() { for (int i = 0; i < 8; i++) { for (int i = 0; i < 2; i++) { } } }",
                "two loops count with i",
            ),
            (
                "void f(ivec2 n) { for (int i = 0; i < 8; i++) { \
                 for (int j = 0; j < n[i]; j++) { } } }",
                "the index 2 is out of range",
            ),
            ("float f(float x) { return x", "expected ';'"),
        ] {
            assert!(both(glsl).iter().all(|text| text.contains(cause)), "{:?}", both(glsl));
        }
    }
}
