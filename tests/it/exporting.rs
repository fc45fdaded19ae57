//! The GLSL kit, and the example that uses it in a renderer of its own.

use std::process::Command;

use crate::support::{Folder, finish};

fn tool(folder: &Folder, command: &str) -> String {
    let words = shlex::split(command).unwrap();
    let outcome = finish(Command::new(&words[0]).args(&words[1..]).current_dir(folder.path(".")));
    assert_eq!(outcome.code, Some(0), "{command}\n{}", outcome.stderr);
    outcome.stdout
}

#[test]
fn each_library_file_compiles_alone_even_with_no_derivatives_and_states_its_terms() {
    let folder = Folder::new();
    folder.ok("export -o kit");
    let mut together = String::new();
    for source in relievo::render::library() {
        assert_eq!(folder.read(&format!("kit/{}", source.name)), source.text);
        assert!(
            ["Source:", "Inputs:", "Conventions:"]
                .iter()
                .all(|heading| source.text.contains(heading)),
            "{}",
            source.name
        );
        assert!(
            !source.text.contains("layout(") && !source.text.contains("#include"),
            "{}",
            source.name
        );
        let include = format!("#include \"kit/{}\"\n", source.name);
        folder.write("alone.frag", format!("#version 450\n{include}void main() {{}}\n"));
        tool(&folder, "glslc -Werror alone.frag -o alone.spv");
        let head =
            "#version 460\n#extension GL_EXT_shader_explicit_arithmetic_types_float16 : require";
        for stage in ["comp", "rchit"] {
            let defines = "#extension GL_EXT_ray_tracing : enable\n#define RELIEVO_HALF\n#define RELIEVO_NO_DERIVATIVES";
            folder.write(
                &format!("alone.{stage}"),
                format!("{head}\n{defines}\n{include}void main() {{}}\n"),
            );
            tool(&folder, &format!("glslc --target-env=vulkan1.3 alone.{stage} -o alone.spv"));
        }
        together += &include;
    }
    folder.write("together.frag", format!("#version 450\n{together}{together}void main() {{}}\n"));
    tool(&folder, "glslc -Werror together.frag -o together.spv");
}

#[test]
fn a_mode_is_exported_with_only_what_it_needs() {
    let folder = Folder::new();
    folder.ok("export -o kit --frame derivative --parallax cone");
    let (vertex, fragment, note) = (
        folder.read("kit/relievo.vert"),
        folder.read("kit/relievo.frag"),
        folder.read("kit/relievo.md"),
    );
    assert!(
        !vertex.contains("in_tangent")
            && !fragment.contains("var_tangent")
            && !fragment.contains("occlusion")
            && !fragment.contains("#if")
    );
    assert!(
        folder.path("kit/parallax_cone.glsl").exists()
            && !folder.path("kit/parallax_steep.glsl").exists()
    );
    assert!(
        [
            "stride of 32",
            "`cone_map` | `R16G16_UNORM`",
            "`BC5_SNORM_BLOCK`",
            "`material.height_scale` | 152",
            "`LAYERS` | 32"
        ]
        .iter()
        .all(|text| note.contains(text)),
        "{note}"
    );
    assert!(!note.contains("parallax_map"));
}

/// spirv-cross drops functions that nothing calls, so the library goes through it mode by mode.
#[test]
fn the_whole_library_passes_through_spirv_cross_to_hlsl_and_msl() {
    let modes = [
        "vertex --parallax single --blend slope --uv-warp swirl --uv-wobble 0.1",
        "vertex-light --parallax iterative --shading phong --normals rgb8",
        "vertex-tbn --parallax steep --shading ggx --specular-aa",
        "geometry --parallax occlusion --normals height",
        "geometry-flat --parallax relief --normals dxt5nm --approximate-z",
        "derivative --parallax cone --blend reoriented",
        "derivative-full --parallax max-mip --blend additive",
        "derivative-o1 --parallax reference",
        "derivative-o2 --shadow march",
        "derivative-o3 --shadow horizon",
        "cotangent --displace vertex",
        "mikktspace --parallax ring --write-depth",
        "surface-gradient --parallax robust-cone",
        "vertex --parallax dynamic",
        "vertex --parallax adaptive",
        "derivative --parallax fast-cone --shadow cone",
        "qtangent --parallax shell",
        "packed --displace tessellation",
        "none",
        "edges --pipeline visibility --decal",
        "none --projection biplanar --hex-tiling",
    ];
    let mut covered = std::collections::BTreeSet::new();
    for mode in modes {
        let folder = Folder::new();
        for path in folder.ok(&format!("export -o . --frame {mode}")).stdout.lines() {
            covered.extend(
                path.strip_prefix("./").filter(|name| name.ends_with(".glsl")).map(String::from),
            );
            if path.ends_with(".spv") {
                tool(&folder, &format!("spirv-val --target-env vulkan1.3 {path}"));
            }
        }
        // Metal has no geometry stage, so that stage's functions go through in a fragment shader.
        if mode.starts_with("geometry") {
            let (name, call) = if mode.starts_with("geometry ") {
                ("geometry", "geometry_solve(axes, p, p).xyz")
            } else {
                ("geometry_flat", "geometry_flat_solve(axes, p)[0]")
            };
            let main = format!(
                "void main() {{ mat2x3 axes = triangle_axes(vec3[3](p, p, p), vec2[3](p.xy, p.yz, p.zx)); o = {call}; }}"
            );
            let head = "#version 450\nlayout(location = 0) in vec3 p;\nlayout(location = 0) out vec3 o;\n#include \"triangle_axes.glsl\"";
            folder.write("solve.frag", format!("{head}\n#include \"frame_{name}.glsl\"\n{main}\n"));
            tool(&folder, "glslc solve.frag -o solve.spv");
        }
        for module in ["relievo.vert.spv", "relievo.frag.spv", "solve.spv"]
            .into_iter()
            .filter(|module| folder.path(module).exists())
        {
            assert!(
                tool(&folder, &format!("spirv-cross --hlsl --shader-model 50 {module}"))
                    .contains("SPIRV_Cross_Output main(")
            );
            assert!(
                tool(&folder, &format!("spirv-cross --msl --msl-version 20300 {module}"))
                    .contains("metal_stdlib")
            );
        }
    }
    assert_eq!(
        covered,
        relievo::render::library().iter().map(|source| source.name.to_owned()).collect()
    );
}

#[test]
fn the_derivative_frame_still_takes_the_gradients_of_uv_gradients() {
    let folder = Folder::new();
    let header = "// @frame older\n// @call derivative_normal(map_normal, normal, position, st, facing)\n\
                  // @projected-call derivative_normal_from_gradients(map_normal, normal, gradients, gradient_scale, facing)\n";
    folder.write("older.glsl", header);
    for eye in ["0.5,0.4,3", "0.5,0.4,-3"] {
        let render =
            format!("render mirrored --size 96x64 --parallax ring --show normal --eye {eye}");
        folder.ok(&format!("{render} -o a.png --frame derivative"));
        folder.ok(&format!("{render} -o b.png --custom-frame older.glsl"));
        assert!(
            folder
                .png("a.png")
                .iter()
                .zip(folder.png("b.png").iter())
                .all(|(a, b)| a.abs_diff(*b) <= 1)
        );
    }
}
