//! The "Vertex layout" section.

use std::fmt::Write;

use glam::Affine2;

use crate::export::kit::Subject;

pub fn section(subject: &Subject) -> String {
    let layout = subject.variant.vertex_layout();
    let stride_bytes = layout.input().stride;
    let first_column = if subject.variant.is_shell() { "Field" } else { "Location" };
    let mut text = format!(
        "\n## Vertex layout\n\n\
         One buffer, with a stride of {stride_bytes} bytes. Formats, here and below, have Vulkan's \
         names.\n\n\
         | {first_column} | Offset | Format | Holds |\n|---|---|---|---|\n"
    );
    let mut offset_bytes = 0;
    for field in layout.fields().iter().filter(|field| field.stored) {
        let _ = writeln!(
            text,
            "| {} | {offset_bytes} | `{:?}` | {} |",
            field.location, field.format, field.name
        );
        offset_bytes += field.bytes;
    }
    if layout.attributes.has_tangents() {
        text += "\nThe tangent runs along u. The bitangent, handedness * cross(normal, tangent), \
                 points the way that green does.\n";
    }
    if layout.metric {
        text += "\nThe metric records the UVs' shear and stretch, which parallax needs.\n\
                 With a = dp/du, and b = dp/dv or its opposite, whichever runs with the \
                 bitangent, the metric's xy is\n\
                 (a . b, a . a) / |a x b|: (0, width / height) for square texels. Its z is |a|.\n";
    }
    if subject.surface.tiling() != Affine2::IDENTITY {
        text += "\nApply `--uv-scale` and `--uv-offset` to the vertices' UVs yourself: the shaders \
            do not.\n";
    }
    text
}
