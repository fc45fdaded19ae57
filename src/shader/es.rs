//! Which GLSL ES a piece of code needs.

use super::names;

/// The oldest version that has all that this text uses, such as 300.
pub fn version(text: &str) -> u32 {
    let needs = |name: &String| match name.as_str() {
        "precise" => 320,
        "textureGather" | "findMSB" | "unpackUnorm4x8" => 310,
        _ => 300,
    };
    names::used(&names::without_comments(text)).iter().map(needs).max().unwrap_or(300)
}

/// The lines that a stage starts with.
pub fn head(version: u32) -> String {
    let precisions = ["float", "int", "sampler2D", "sampler2DArray"]
        .map(|name| format!("precision highp {name};\n"));
    format!("#version {version} es\n{}", precisions.concat())
}
