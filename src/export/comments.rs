//! Rewords the library's comments, which describe Vulkan's GLSL under glTF's conventions, for a kit.

use super::options::{Conventions, Difference, KitOptions, Language};

/// The library's words for a direction, and what they become with this difference.
const DIRECTIONS: [(Difference, &str, &str); 7] = [
    (Difference::VUp, "origin at the top left", "origin at the bottom left"),
    (Difference::VUp, "u and v (down the image)", "u and v (up the image)"),
    (Difference::GreenDown, "y up the image", "y down the image"),
    (Difference::GreenDown, "t runs up the image", "t runs down the image"),
    (Difference::GreenDown, "one unit up the image", "one unit down the image"),
    (Difference::GreenDown, "right and up the image", "right and down the image"),
    (Difference::GreenDown, "Right and up in the image", "Right and down in the image"),
];

/// For the languages that cannot ask a sampler for its mip level.
pub const LOD_IN_WORDS: (&str, &str) =
    ("max(textureQueryLod(map, uv).y, 0.0)", "log2 of the texels in a pixel's longer step, or 0");

fn with_directions(text: &str, conventions: Conventions) -> String {
    let changes = DIRECTIONS.iter().filter(|(difference, ..)| conventions.has(*difference));
    changes.fold(text.to_owned(), |text, (_, from, to)| text.replace(from, to))
}

/// `text` is a file whose conditions are decided. HLSL and WGSL get their own words when they are translated.
pub fn reworded(name: &str, text: &str, options: &KitOptions) -> String {
    let conventions = options.conventions.unwrap_or_default();
    let keeps_macros = options.conventions.is_none()
        && matches!(options.language, Language::Glsl | Language::GlslEs);
    let mut text = with_directions(text, conventions);
    if !keeps_macros {
        let stated =
            format!("Exported with --conventions {conventions}:\n// {}", conventions.in_words());
        text = text.replace("The world is right-handed and window y runs down, unless conventions.glsl says otherwise.", &stated);
        if let Some(source) = text.find("// Source:").filter(|_| name == "conventions.glsl") {
            text.replace_range(
                ..source,
                &format!("// The coordinate that derivative frames take. {stated}\n"),
            );
        }
    }
    if options.language == Language::GlslEs {
        let lines = text.lines().filter(|line| !line.starts_with("// @"));
        text = lines.map(|line| line.replace(LOD_IN_WORDS.0, LOD_IN_WORDS.1) + "\n").collect();
    }
    text
}
