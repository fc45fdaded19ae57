//! The version and the preamble of a GLSL ES shader.

use super::names;

const MIN_VERSION: u32 = 300;

/// Makes `highp` the default precision of every type that the shaders use.
pub const HIGH_PRECISION: &str = "precision highp float;\n\
                                  precision highp int;\n\
                                  precision highp sampler2D;\n\
                                  precision highp sampler2DArray;\n";

/// The oldest version that supports everything in `text`, such as 300.
pub fn version(text: &str) -> u32 {
    let first_version_with = |name: &String| match name.as_str() {
        "precise" => 320,
        "textureGather" | "findMSB" | "unpackUnorm4x8" => 310,
        _ => MIN_VERSION,
    };
    let used = names::used(&names::without_comments(text));
    used.iter().map(first_version_with).max().unwrap_or(MIN_VERSION)
}

/// The lines that a stage starts with.
pub fn head(version: u32) -> String {
    format!("#version {version} es\n{HIGH_PRECISION}")
}
