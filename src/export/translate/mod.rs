//! From the GLSL of the library and the stages to HLSL and WGSL, with its names and its comments.
//! It reads the part of GLSL that those use, and anything else is an error.

mod hlsl;
mod items;
mod loops;
mod page;
mod parser;
mod statements;
mod syntax;
mod tokens;
mod typing;
mod wgsl;
mod writer;

pub use hlsl::register;
pub use syntax::Binding;
pub use wgsl::SAMPLER_OFFSET;

use crate::error::{Error, Result};
use parser::Known;
use syntax::{Item, StageVariable};
use writer::{State, Writer};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OutputLanguage {
    Hlsl,
    Wgsl,
}

/// Translates the files of one pass: each after those that it includes, and the vertex stage first.
pub struct Translator {
    output: OutputLanguage,
    known: Known,
    /// Those of the last vertex stage.
    varyings: Vec<StageVariable>,
}

impl Translator {
    pub fn new(output: OutputLanguage) -> Self {
        Self { output, known: Known::default(), varyings: Vec::new() }
    }

    /// The text must have no conditions left but its include guard.
    pub fn file(&mut self, name: &str, text: &str) -> Result<String> {
        let failed =
            |cause: String| Error::Unsupported(format!("{name} cannot be translated: {cause}"));
        let mut unit = items::parse(text, &mut self.known).map_err(failed)?;
        for item in &unit.items {
            if let Item::Function(function) = item {
                loops::check(&function.body)
                    .map_err(|cause| failed(format!("in {}, {cause}", function.name)))?;
            }
        }
        // Direct3D matches two stages by the order of their members, so both get the same list.
        if let Some(place) =
            unit.outputs.iter().position(|stage_variable| stage_variable.name == "gl_Position")
        {
            unit.outputs[..=place].rotate_right(1);
            self.varyings.clone_from(&unit.outputs);
            self.varyings[0].name = "gl_FragCoord".into();
        } else if !unit.outputs.is_empty() {
            unit.inputs.retain(|stage_variable| {
                self.varyings.iter().all(|varying| varying.name != stage_variable.name)
            });
            unit.inputs.splice(..0, self.varyings.iter().cloned());
        }
        let state = State::new(&unit, name.split('.').next().unwrap_or(name));
        match self.output {
            OutputLanguage::Hlsl => hlsl::Hlsl(state).file(),
            OutputLanguage::Wgsl => wgsl::Wgsl(state).file(),
        }
        .map_err(failed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn both(glsl: &str) -> [String; 2] {
        [OutputLanguage::Hlsl, OutputLanguage::Wgsl].map(|output| {
            Translator::new(output).file("own.glsl", glsl).unwrap_or_else(|error| error.to_string())
        })
    }

    #[test]
    fn names_comments_and_constants_stay() {
        let [hlsl, wgsl] = both(
            "// Why.\nvec3 f(sampler2D map, mat2x3 axes, vec2 point, out float from) {\n    // How.\n    \
             from = point.x < 1e-6 ? 0.1 : 2;\n    return axes * texture(map, point).xy;\n}\n",
        );
        assert_eq!(
            hlsl,
            "// Why.\nfloat3 f(Texture2D map, SamplerState map_sampler, float2x3 axes, float2 point_, out float from) {\n    // How.\n    \
             from = point_.x < 1e-6 ? 0.1 : 2.0;\n    return mul(map.Sample(map_sampler, point_).xy, axes);\n}\n"
        );
        assert!(
            wgsl.contains("    // How.\n    *from_ = select(2.0, 0.1, point.x < 1e-6);\n"),
            "{wgsl}"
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
                "void f(mat2x3 m, out float x) { for (int i = 0; i < 8; i++) { x = i < 6 ? m[i / 3][i % 3] : 0.0; } }",
                "in f, the index 2 is out of range for 2 elements",
            ),
            (
                "void f(int n) { for (int i = 0; i < n; i++) { } for (int i = 0; i < 2; i++) { } }",
                "two loops count with i",
            ),
            (
                "void f() { for (int i = 0; i < 8; i++) { for (int i = 0; i < 2; i++) { } } }",
                "two loops count with i",
            ),
            (
                "void f(ivec2 n) { for (int i = 0; i < 8; i++) { for (int j = 0; j < n[i]; j++) { } } }",
                "the index 2 is out of range",
            ),
            ("float f(float x) { return x", "expected ';'"),
        ] {
            assert!(both(glsl).iter().all(|text| text.contains(cause)), "{:?}", both(glsl));
        }
    }
}
