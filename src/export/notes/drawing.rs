//! The "Drawing" section: how to compile the stages, and the pipeline state that they need.

use std::fmt::Write;

use crate::export::kit::{Kit, Subject};
use crate::export::note_parts::RING_MAP_LAYOUT;
use crate::export::options::{KitOptions, Language};
use crate::mode::{Displace, Parallax};
use crate::render::{Output, PRISM_INDICES};

pub fn section(kit: &Kit) -> String {
    let Subject { variant, custom, options, .. } = &kit.subject;
    let compiling = match options.language {
        Language::Glsl => "Compile each stage as in `glslc relievo.frag`.",
        Language::GlslEs => {
            "Each stage is self-contained. Its uniform blocks and samplers are bound by name."
        }
        Language::Hlsl => {
            "Each stage's entry point is `main`. A vertex attribute's semantic is TEXCOORD \
             followed by its location."
        }
        Language::Wgsl => "Each stage is self-contained, and its entry point is `main`.",
    };
    let culling = if variant.is_shell() {
        "the prisms' back faces culled, even for a double-sided material"
    } else if variant.constants.double_sided {
        "no culling"
    } else {
        "back faces culled"
    };
    let is_tessellated = variant.constants.displace == Displace::Tessellation;
    let topology =
        if is_tessellated { "patch lists of 3 control points" } else { "triangle lists" };
    let target = if variant.output == Output::Display {
        "an sRGB target"
    } else {
        "a floating-point target"
    };
    let mut text = format!(
        "\n## Drawing\n\n{compiling} Draw {topology}, with {culling}, into {target}. \
         Set the front face to the side that the vertex normals point out of.\n"
    );
    for remark in remarks(kit) {
        let _ = writeln!(text, "\n{remark}");
    }
    for definition in custom.macros(variant.shaders).iter() {
        let _ = writeln!(text, "\n`{}` is defined as `{}`.", definition.name, definition.value);
    }
    text
}

/// A paragraph for each special need of the mode.
fn remarks(kit: &Kit) -> Vec<String> {
    let Subject { mode, variant, options, .. } = &kit.subject;
    let mut remarks = Vec::new();
    if variant.is_shell() {
        remarks.push(format!(
            "Bind no vertex buffer. Draw one instance for each of the mesh's triangles, with these \
             indices:\n{PRISM_INDICES:?}.\n\
             The mesh's vertices, laid out as below, and its 32-bit indices are storage buffers. \
             Vulkan needs `shaderDemoteToHelperInvocation`."
        ));
    }
    if variant.ids().is_some() {
        remarks.push(visibility_passes(options));
    }
    if mode.parallax == Parallax::Mesh {
        remarks.push(
            "These shaders do no parallax mapping, since this mode displaces the mesh itself. \
             Subdivide your mesh finely, and move each vertex along its normal by (height - \
             height_mid) * height_scale * the surface length of one texture width."
                .into(),
        );
    }
    if mode.msaa > 1 {
        remarks.push(format!("Draw with {}x MSAA.", mode.msaa));
    }
    if mode.anisotropy > 1 {
        remarks.push(format!(
            "Give the colour and normal maps' samplers an anisotropy of {}.",
            mode.anisotropy
        ));
    }
    if options.language == Language::Wgsl && kit.names.contains("ring_map") {
        remarks.push(RING_MAP_LAYOUT.into());
    }
    if kit.needs_more_than_webgl2() {
        remarks
            .push("These shaders need more than GLSL ES 3.00, so WebGL2 cannot run them.".into());
    }
    if mode.half {
        remarks.push("The device needs 16-bit floats in shaders.".into());
    }
    if variant.constants.displace == Displace::Tessellation {
        remarks.push(
            "An edge is tessellated into at most 63 segments, so an edge longer than 63 times \
             `edge_pixels` on the screen loses detail. Subdivide such a mesh beforehand. Split \
             every edge into the same number of segments, since T-junctions would open cracks."
                .into(),
        );
    }
    if variant.is_shell() || variant.constants.write_depth {
        remarks.push(
            "The fragment shader writes reversed depth, which is 0 at infinity: clear to \
             0, and test with GREATER."
                .into(),
        );
    }
    remarks
}

fn visibility_passes(options: &KitOptions) -> String {
    let ids_vertex = options.file_name("relievo_ids.vert");
    let ids_fragment = options.file_name("relievo_ids.frag");
    let vertex = options.file_name("relievo.vert");
    let fragment = options.file_name("relievo.frag");
    format!(
        "There are two passes. First draw the mesh with `{ids_vertex}` and `{ids_fragment}` into \
         an `R32_UINT` image, with the depth test, and write a stencil value for each material. \
         Vulkan needs `geometryShader` for the primitive ID, or `tessellationShader` if you \
         replace the SPIR-V capability `Geometry` with `Tessellation`. Then, for each \
         material, draw a \
         full-screen triangle of 3 vertices with `{vertex}` and `{fragment}`, with no vertex \
         buffer, no culling and no depth test, and with a stencil test for that material's value. \
         That pass reads the mesh's vertices, laid out as below, and its 32-bit indices as storage \
         buffers."
    )
}
