//! Kits in HLSL, WGSL and GLSL ES, drawn by other APIs under each convention, against relievo's own picture.

mod engine;
mod kits;
mod note;
mod stage;

use serde_json::json;

use crate::support::Folder;
use engine::{Engine, Language};
use stage::Stage;

const PLAIN: Engine = Engine {
    language: Language::Wgsl,
    conventions: "gltf",
    v_up: false,
    green_down: false,
    left_handed: false,
};
const GLES: Engine = Engine { language: Language::GlslEs, conventions: "window-y-up", ..PLAIN };
const OPENGL: Engine = Engine { conventions: "opengl", v_up: true, ..GLES };
const UNREAL: Engine = Engine {
    language: Language::Hlsl,
    conventions: "unreal",
    green_down: true,
    left_handed: true,
    ..PLAIN
};
const UNITY: Engine = Engine {
    language: Language::Hlsl,
    conventions: "unity",
    v_up: true,
    left_handed: true,
    ..PLAIN
};

#[test]
fn every_convention_draws_relievos_normals_and_coordinates_from_both_sides() {
    let engines = [
        PLAIN,
        Engine { language: Language::Hlsl, ..PLAIN },
        Engine { conventions: "godot", ..PLAIN },
        Engine { language: Language::Wgsl, conventions: "direct3d", ..UNREAL },
        Engine { conventions: "v-up,green-down", v_up: true, green_down: true, ..PLAIN },
        UNREAL,
        UNITY,
        GLES,
        OPENGL,
        Engine {
            conventions: "window-y-up,left-handed,green-down",
            language: Language::GlslEs,
            ..UNREAL
        },
        Engine { language: Language::GlslEs, ..UNITY },
    ];
    let mut modes = Vec::new();
    for frame in ["mikktspace", "derivative"] {
        modes.push(format!("--frame {frame} --parallax none --show normal"));
        for parallax in ["ring", "cone"] {
            modes.extend(
                ["normal", "texel"]
                    .map(|show| format!("--frame {frame} --parallax {parallax} --show {show}")),
            );
        }
    }
    let stage = Stage::new();
    assert_eq!(stage.faults(&engines, &modes, &stage.views), [""; 0]);
    let version = |kit: &str| {
        stage.folder.read(&format!("{kit}/relievo.frag")).lines().next().map(String::from)
    };
    assert_eq!(
        ["kit-1-7", "kit-3-7"].map(version),
        ["#version 310 es", "#version 300 es"].map(|line| Some(line.into()))
    );
}

#[test]
fn the_wrong_convention_is_caught() {
    let stage = Stage::new();
    let engines = [
        Engine { conventions: "gltf", ..GLES },
        Engine { conventions: "window-y-up", ..OPENGL },
        Engine { conventions: "left-handed", ..UNREAL },
    ];
    let modes = [
        "--frame derivative --parallax none --show normal".into(),
        "--frame mikktspace --parallax none --show normal".into(),
    ];
    // Vertex tangents do not care about window y, and a derivative frame makes its own bitangent.
    assert_eq!(stage.faults(&engines, &modes, &stage.views[..1]).len(), 4);
}

#[test]
fn the_manuals_recipes_draw_relievos_normals() {
    let (stage, manual) = (Stage::new(), include_str!("../../../docs/integration.md"));
    let paste = |kit: &str, language: Language| {
        let name = language.name();
        let recipe = manual.split("```").find_map(|block| block.strip_prefix(name)).unwrap();
        let (main, variable, hit) = match language {
            Language::Hlsl => ("Outputs main(", "float2 hit", "hit"),
            _ => ("@fragment", "var hit: vec2f", "&hit"),
        };
        let call = format!(
            "{variable};\ncolor = relief(height_map, normal_map, height_map_sampler, inputs.var_position, \
             inputs.var_normal, inputs.var_uv, pixel.facing, material.height_scale, {hit}) + 1e-9 * color;"
        );
        let path = format!("{kit}/relievo.frag.{name}");
        let text = stage.folder.read(&path);
        assert!(text.contains(main) && text.contains("outputs.out_color ="));
        // The kit's own result stays in the sum, so that all that its note lists is still bound.
        let text = text.replace("outputs.out_color =", &format!("{call}\noutputs.out_color ="));
        stage.folder.write(&path, text.replace(main, &format!("{recipe}\n{main}")));
    };
    let modes = ["--frame derivative --parallax occlusion --normals rgb8 --show normal".into()];
    assert_eq!(stage.faults_after(paste, &[UNITY, UNREAL, PLAIN], &modes, &stage.views), [""; 0]);
}

#[test]
fn the_rest_of_the_library_draws_the_same_light_in_each_language() {
    let modes = [
        "vertex --parallax single --blend slope --shading phong --normals rgb8",
        "vertex-tbn --parallax steep --shading ggx --specular-aa",
        "surface-gradient --parallax robust-cone --blend reoriented --shadow horizon",
        "cotangent --parallax occlusion --normals height --shadow march",
        "derivative-full --parallax max-mip --blend additive --write-depth",
        "derivative-o1 --parallax reference --approximate-z",
        "derivative-o2 --parallax relief",
        "derivative-o3 --displace vertex",
        "vertex --parallax dynamic",
        "derivative --parallax adaptive --write-depth",
        "mikktspace --parallax fast-cone --shadow cone",
        "edges --parallax ring --decal",
        "mikktspace --hex-tiling",
        "none --projection triplanar --hex-tiling --normals height",
        "none --projection biplanar",
        "none --projection triplanar-whiteout",
        "derivative --parallax iterative",
    ];
    let (stage, modes) = (Stage::new(), modes.map(|mode| format!("--frame {mode}")));
    assert_eq!(stage.faults(&[UNREAL, UNITY, PLAIN, OPENGL], &modes, &stage.views[..1]), [""; 0]);
    let modes = ["--frame derivative --normals bc5 --parallax occlusion --show normal".into()];
    assert_eq!(stage.faults(&[UNREAL, UNITY], &modes, &stage.views), [""; 0]);
    let stage = Stage::new();
    let modes = [
        "--frame vertex --half --parallax none --object-map ramp.png --uv-warp swirl".into(),
        "--frame cotangent --half --shading ggx --parallax none".into(),
    ];
    assert_eq!(
        stage.faults(&[PLAIN, Engine { language: Language::Hlsl, ..PLAIN }], &modes, &stage.views),
        [""; 0]
    );
}

#[test]
fn each_library_file_compiles_alone_in_each_language_and_keeps_its_words() {
    let (folder, mut jobs) = (Folder::new(), Vec::new());
    for language in [Language::Hlsl, Language::Wgsl, Language::GlslEs] {
        let (name, mut all, mut paths) = (language.name(), String::new(), Vec::new());
        folder.ok(&format!("export -o {name} --language {name} --conventions unity"));
        let note = folder.read(&format!("{name}/relievo.md"));
        for source in relievo::render::library() {
            let file = source.name.replace("glsl", name.trim_end_matches("-es"));
            let text = folder.read(&format!("{name}/{file}"));
            assert!(text.contains("// Source:") && !text.contains("RELIEVO_V_UP"), "{file}");
            let comments = String::from_iter(text.lines().filter(|line| line.contains("//")));
            let foreign = if language == Language::GlslEs { "// @" } else { "gl_Frag" };
            for wrong in ["top left", "right-handed and", "textureQueryLod", foreign] {
                assert!(!comments.contains(wrong), "{file} says {wrong}");
            }
            assert!(text.lines().count() < 2 * source.text.lines().count(), "{file}");
            all += &text;
            paths.push(match language {
                Language::Hlsl => continue,
                Language::Wgsl => folder.path(format!("{name}/{file}")),
                Language::GlslEs => {
                    let row =
                        note.lines().find(|row| row.starts_with(&format!("| `{file}`"))).unwrap();
                    let version = row.split("#version ").nth(1).map_or("300", |rest| &rest[..3]);
                    let head = note
                        .split("```")
                        .find_map(|block| block.strip_prefix("glsl\n"))
                        .unwrap()
                        .replace("300", version);
                    folder.write(
                        &format!("{name}/{file}.frag"),
                        format!("{head}\n{text}void main() {{}}\n"),
                    )
                }
            });
        }
        paths.extend((language == Language::Wgsl).then(|| folder.write("all.wgsl", &all)));
        jobs.push(json!({ "api": language.api(), "shaders": paths, "scene": null }));
    }
    let includes = relievo::render::library()
        .iter()
        .map(|source| format!("#include \"hlsl/{}\"\n", source.name.replace("glsl", "hlsl")));
    for text in includes.clone().chain([includes.collect::<String>().repeat(2)]) {
        engine::compile_hlsl(
            &folder.write("alone.hlsl", text + "float4 main() : SV_Target { return 0.0; }\n"),
            "frag",
        );
    }

    // These need storage buffers or packed vertices, which the engine lacks.
    for (place, mode) in [
        "qtangent --parallax shell --height-mid 1",
        "packed --parallax ring --write-depth --height-mid 1",
        "geometry --parallax shell",
    ]
    .iter()
    .enumerate()
    {
        folder.ok(&format!("export -o wgsl-{place} --language wgsl --frame {mode}"));
        jobs.push(json!({ "api": "wgpu", "shaders": (["vert", "frag"].map(|stage| folder.path(format!("wgsl-{place}/relievo.{stage}.wgsl")))), "scene": null }));
    }
    for mode in ["qtangent --parallax shell", "edges --pipeline visibility", "vertex-light"] {
        for path in
            folder.ok(&format!("export -o stages --language hlsl --frame {mode}")).stdout.lines()
        {
            let stage = ["vert", "frag"]
                .into_iter()
                .find(|stage| path.ends_with(&format!(".{stage}.hlsl")));
            stage.inspect(|stage| drop(engine::compile_hlsl(&folder.path(path), stage)));
        }
    }
    engine::run(&folder, &jobs);
}
