//! The user's shaders: they can do all that a built-in can, and no more than the pipeline allows.

use std::collections::BTreeMap;
use std::process::Command;

use relievo::load::Request;
use relievo::mode::{Choice, Frame, Normals, Parallax, Show};
use serde_json::Value;

use crate::support::{Folder, Studio, finish};

const SMALL: &str = "--size 96x64";

/// A parallax with no header, with this above the function and this as its result.
fn parallax(globals: &str, result: &str) -> String {
    format!(
        "{globals}\nvec2 custom_parallax(sampler2D height_map, vec2 uv, vec3 view_texture, \
         float height_scale, float height_mid, float lod) {{\n    return {result};\n}}\n"
    )
}

fn names(run: &Value) -> Vec<&str> {
    run["results"].as_array().unwrap().iter().map(|mode| mode["name"].as_str().unwrap()).collect()
}

/// Writes each of the library's files of this kind as `my-NAME.glsl`, and returns the names.
fn copies(folder: &Folder, kind: &str) -> Vec<String> {
    let copy = |source: &relievo::render::Source| {
        let name = source.name.strip_prefix(&format!("{kind}_"))?.strip_suffix(".glsl")?;
        let name = name.replace('_', "-");
        folder.write(&format!("my-{name}.glsl"), source.text);
        Some(name)
    };
    relievo::render::library().iter().filter_map(copy).collect()
}

#[test]
fn a_copy_of_each_library_file_draws_the_built_ins_picture() {
    let (folder, mut studio) = (Folder::new(), Studio::new(&Request::new("torus")));
    let (frames, parallaxes) = (copies(&folder, "frame"), copies(&folder, "parallax"));
    // All but `custom`, and the three parallax modes that have no function.
    assert_eq!((frames.len(), parallaxes.len()), (Frame::ALL.len() - 1, Parallax::ALL.len() - 4));
    for name in frames {
        let path = folder.path(format!("my-{name}.glsl"));
        studio.renderer.set_custom(Some(&path), None).unwrap();
        for parallax in [Parallax::None, Parallax::Iterative] {
            let [ours, theirs] = [Frame::named(&name).unwrap(), Frame::Custom].map(|frame| {
                studio.draw(Show::Lit, |mode| (mode.frame, mode.parallax) = (frame, parallax))
            });
            assert!(ours == theirs, "{name} with {parallax:?}");
        }
    }
    for name in parallaxes {
        let path = folder.path(format!("my-{name}.glsl"));
        studio.renderer.set_custom(None, Some(&path)).unwrap();
        let [ours, theirs] = [Parallax::named(&name).unwrap(), Parallax::Custom]
            .map(|parallax| studio.draw(Show::Lit, |mode| mode.parallax = parallax));
        assert!(ours == theirs, "{name}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_copy_of_each_library_file_compiles_to_the_built_ins_instructions() {
    for (kind, others) in [("frame", "--parallax none,iterative"), ("parallax", "--frame vertex")] {
        let folder = Folder::new();
        let names = copies(&folder, kind);
        let files = names.iter().map(|name| format!("--custom-{kind} my-{name}.glsl"));
        let (list, files) = (names.join(","), files.collect::<Vec<_>>().join(" "));
        folder.ok(&format!("isa --gpu navi21,m1 --{kind} {list} {files} {others} --json r.json"));
        for chip in folder.json("r.json")["chips"].as_array().unwrap() {
            let mut counts = BTreeMap::<_, Vec<_>>::new();
            for result in chip["results"].as_array().unwrap() {
                let stages = result["stages"].as_object().unwrap().values();
                let name = result["name"].as_str().unwrap().replace("custom:my-", "");
                let instructions = stages.map(|stage| stage["instructions"].as_u64().unwrap());
                counts.entry(name).or_default().push(instructions.collect::<Vec<_>>());
            }
            assert!(counts.len() >= names.len());
            for (name, pair) in counts {
                assert!(
                    pair.len() == 2 && pair[0] == pair[1],
                    "{name} on {}: {pair:?}",
                    chip["chip"]
                );
            }
        }
    }
}

#[test]
fn each_file_and_each_value_of_a_define_is_a_mode() {
    let folder = Folder::new();
    let reads = "vec2 sum(sampler2D map, vec2 uv) {\n    for (int i = 0; i < TAPS; i++) \
                 uv += 1e-3 * textureLod(map, uv, 0.0).x;\n    return uv;\n}";
    folder.write("taps.glsl", parallax(reads, "sum(height_map, uv)"));
    folder.write("a/flat.glsl", parallax("", "uv"));
    folder.write("b/flat.glsl", parallax("", "uv + 0.0"));
    let files = ["taps", "a/flat", "b/flat"].map(|name| format!("--custom-parallax {name}.glsl"));
    let flags = format!("{SMALL} --frame vertex --parallax none {}", files.join(" "));
    folder.ok(&format!("bench {flags} --define TAPS=2,7 --rounds 1 --error --json r.json"));
    let run = folder.json("r.json");
    let ends = ["none", "custom:taps/TAPS=2", "custom:taps/TAPS=7", "custom:flat", "custom:flat#2"];
    assert_eq!(names(&run), ends.map(|end| format!("vertex/bc5/{end}")));
    let reads = [0, 1, 2, 3].map(|place| run["results"][place]["error"]["texture_reads"].as_f64());
    assert_eq!(reads, [2.0, 4.0, 9.0, 2.0].map(Some));
    assert_eq!(run["results"][2]["mode"]["define_TAPS"], "7");
    assert!(folder.ok("compare r.json r.json").stdout.contains("custom:flat#2"));

    folder.fails(&format!("bench {flags} --define TAP=2"), 2, &["TAP", "TAPS"]);
    folder.fails(&format!("bench {flags} --define TAPS=2,x"), 1, &["taps.glsl", "TAPS=x"]);
    let render = format!("render {SMALL} -o a.png --define TAPS=2 {}", files.join(" "));
    folder.fails(&render, 2, &["3 modes"]);
    assert!(folder.ok(&format!("{render} --parallax none")).stderr.contains("is not used"));
}

#[test]
fn a_shader_reads_a_texture_of_its_own_at_full_depth() {
    let folder = Folder::new();
    // 8 bits cannot tell this from a half.
    let grey = image::ImageBuffer::<image::Luma<u16>, _>::from_pixel(4, 4, [32768 + 64].into());
    grey.save(folder.write("maps/shift.png", "")).unwrap();
    let shift = |value: &str| parallax("", &format!("uv + ({value} - 0.5) * 100.0"));
    let header = "// @parallax shift\n// @texture shift maps/shift.png\n\
                  // @call custom_parallax(height_map, uv, view_texture, height_scale, height_mid, lod)\n";
    folder.write("known.glsl", shift("32832.0 / 65535.0"));
    folder.write("half.glsl", shift("0.5"));
    folder.write("flag.glsl", shift("texture(shift, uv).g"));
    folder.write("header.glsl", header.to_owned() + &shift("texture(shift, uv).r"));
    let draw = |flags: &str| {
        folder.ok(&format!("render {SMALL} --show uv --custom-parallax {flags} -o a.png"));
        folder.png("a.png")
    };
    let is_like = |a: &image::RgbImage, b: &image::RgbImage| {
        a.iter().zip(b.iter()).filter(|(a, b)| a.abs_diff(**b) > 1).count() < a.len() / 100
    };
    let known = draw("known.glsl");
    assert!(!is_like(&known, &draw("half.glsl")));
    assert!(is_like(&known, &draw("flag.glsl --texture shift=maps/shift.png")));
    assert!(is_like(&known, &draw("header.glsl")));
    let flags = "render -o a.png --custom-parallax flag.glsl --texture shift";
    folder.fails(&format!("{flags}=gone.png"), 1, &["gone.png"]);
    folder.fails(&format!("{flags}=a.png"), 2, &["overwritten"]);
}

#[test]
fn a_header_asks_for_maps_parameters_and_the_facing() {
    let folder = Folder::new();
    let text = "// @frame probe\n// @call probe(normal_map, cone_map, height_map, uv, facing, height_mid)\n\
        vec3 probe(sampler2D n, sampler2DArray c, sampler2D h, vec2 uv, float facing, float mid) {\n\
            float is_same = float(abs(textureLod(c, vec3(uv, 0.0), 0.0).x - textureLod(h, uv, 0.0).x) < 0.01);\n\
            return vec3(is_same * float(textureSize(n, 0).x > 1), facing, mid);\n}\n";
    for (eye, facing) in [(3.0, 1.0), (-3.0, -1.0)] {
        let mut studio = Studio::new(&Request::new("wall")).from([0.0, 0.0, eye]);
        studio.renderer.set_custom(Some(&folder.write("probe.glsl", text)), None).unwrap();
        (studio.mode.frame, studio.mode.normals) = (Frame::Custom, Normals::Rgb8);
        (studio.mode.parallax, studio.settings.surface.height_mid) = (Parallax::None, 0.25);
        let seen = studio.middle(Show::Normal);
        assert!((seen / seen.x - relievo::glam::vec3(1.0, facing, 0.25)).length() < 1e-4, "{seen}");
    }
    folder.write("typo.glsl", text.replace("facing, height_mid)", "facing, hieght_mid)"));
    folder.fails("render -o a.png --custom-frame typo.glsl", 1, &["typo.glsl", "'height_mid'"]);
}

#[test]
fn half_floats_run_where_the_device_has_them() {
    let folder = Folder::new();
    let extension = "#extension GL_EXT_shader_explicit_arithmetic_types_float16 : require";
    folder.write("half.glsl", parallax(extension, "uv + vec2(f16vec2(view_texture.xy) * 0.01hf)"));
    let render = format!("render {SMALL} --custom-parallax half.glsl -o a.png");
    folder.ok(&render);
    folder.fails(&format!("{render} --without float16"), 1, &["half.glsl", "16"]);

    let text =
        "// @parallax h\n// @call h(uv)\n// @float16\nvec2 h(vec2 uv) { return f16vec2(uv); }\n";
    folder.write("half.glsl", text);
    folder.ok(&render);
    folder.ok(&format!(
        "bench {SMALL} --custom-parallax half.glsl --rounds 1 --without float16 --json r.json"
    ));
    let run = folder.json("r.json");
    assert_eq!([0, 1].map(|place| run["results"][place]["status"].clone()), ["ok", "unsupported"]);
}

#[test]
fn what_the_pipeline_lacks_is_refused_by_name() {
    let (folder, mut studio) = (Folder::new(), Studio::new(&Request::new("wall")));
    for (globals, value, name) in [
        ("layout(set = 3, binding = 9) uniform sampler2D mine;", "texture(mine, uv).x", "mine"),
        ("layout(set = 1, binding = 1) uniform Knobs { float k; } knobs;", "knobs.k", "knobs"),
        ("layout(set = 0, binding = 5) buffer Log { float k; };", "k", "Log"),
        ("layout(push_constant) uniform Pushed { float k; } pushed;", "pushed.k", "pushed"),
        ("layout(location = 20) in float extra;", "extra", "extra"),
        ("layout(location = 20) in float unread;", "0.0", "unread"),
        // These names are those of locals in the stages.
        ("layout(binding = 0) uniform sampler2D albedo;", "texture(albedo, uv).x", "albedo"),
        ("layout(set = 2, binding = 0) uniform Camera { float k; } view;", "view.k", "view"),
        ("layout(push_constant) uniform P { float k; } light;", "light.k", "light"),
        ("layout(location = 1) out vec4 color;", "(color = vec4(1.0)).x", "color"),
        (
            "layout(set = 1, binding = 3) uniform sampler2D cone_map;",
            "texture(cone_map, uv).x",
            "cone_map",
        ),
        ("#extension GL_EXT_multiview : require", "float(gl_ViewIndex)", "MultiView"),
    ] {
        let path = folder.write("own.glsl", parallax(globals, &format!("uv + {value}")));
        let error = studio.renderer.set_custom(None, Some(&path)).expect_err(name).to_string();
        assert!(error.contains("own.glsl") && error.contains(name), "{error}");
        // A kit is for another device, so only its bindings are judged.
        if name != "MultiView" {
            folder.fails("export -o kit --custom-parallax own.glsl", 1, &["own.glsl", name]);
        }
    }
    studio.draw(Show::Lit, |_| {});
}

#[test]
fn a_shader_may_use_any_name_that_relievo_uses() {
    let folder = Folder::new();
    let globals = "const float frame = 0.0, material = 0.0, pixel = 0.0, LAYERS = 0.0, step = 0.0, length = 0.0;\n\
        const int WRAP_REPEAT = 0, sample_count = 0;\nstruct Pixel { float a; };\n\
        #define var_normal 0.0\nfloat height_lod(float a) { return a; }\nfloat record_sample() { return 0.0; }";
    let sum = "frame + material + pixel + LAYERS + var_normal + height_lod(0.0) + record_sample()";
    folder.write("names.glsl", parallax(globals, &format!("uv + {sum}")));
    let frame =
        "vec3 custom_normal(vec3 m, vec3 n, vec3 p, vec2 st) { return normalize(n + frame); }";
    folder.write("frame.glsl", format!("{globals}\n{frame}\n"));
    let files = "--custom-parallax names.glsl --custom-frame frame.glsl";
    folder.ok(&format!(
        "bench {SMALL} --frame none --parallax none {files} --rounds 1 --error --json r.json"
    ));
    let run = folder.json("r.json");
    let errors = run["results"].as_array().unwrap().iter().map(|mode| &mode["error"]["uv_texels"]);
    let errors: Vec<_> = errors.map(|error| error["mean"].as_f64().unwrap()).collect();
    assert!(errors.len() == 4 && errors.iter().all(|error| (error - errors[0]).abs() < 1e-3));
}

#[test]
fn every_kind_of_read_is_counted() {
    let folder = Folder::new();
    let reads = [
        "textureOffset(height_map, uv, ivec2(1))",
        "textureProjLod(height_map, vec3(uv, 1.0), 0.0)",
        "texelFetchOffset(height_map, ivec2(uv), 0, ivec2(1))",
        "textureGather(height_map, uv)",
        "textureProjGradOffset(height_map, vec3(uv, 1.0), uv, uv, ivec2(1))",
    ];
    folder.write("reads.glsl", parallax("", &format!("uv + 1e-4 * ({}).x", reads.join(" + "))));
    let flags = "--frame vertex --parallax custom --custom-parallax reads.glsl";
    folder.ok(&format!("bench {SMALL} {flags} --rounds 1 --error --json r.json"));
    assert_eq!(folder.json("r.json")["results"][0]["error"]["texture_reads"], 7.0);
}

#[test]
fn a_custom_mode_is_exported_with_its_includes_textures_and_defines() {
    let folder = Folder::new();
    folder.plain("noise.png", [9; 3]);
    folder.write("parts/gain.glsl", "#pragma once\nconst float frame = GAIN;\n");
    let text =
        parallax(&"#include \"parts/gain.glsl\"\n".repeat(2), "uv + frame * texture(noise, uv).x");
    folder.write("mine.glsl", text);
    folder.ok(
        "export -o kit --custom-parallax mine.glsl --texture noise=noise.png --define GAIN=0.25",
    );
    for name in ["mine.glsl", "parts/gain.glsl"] {
        std::fs::remove_file(folder.path(name)).unwrap();
    }
    let mut glslc = Command::new("glslc");
    let outcome =
        finish(glslc.args(["relievo.frag", "-o", "again.spv"]).current_dir(folder.path("kit")));
    assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
    assert!(folder.read("kit/relievo.frag").contains("#define GAIN 0.25"));
    assert!(folder.read("kit/relievo.md").contains("noise.png"));
}

#[test]
fn a_shaders_precision_ends_with_it() {
    let folder = Folder::new();
    folder.write("low.glsl", parallax("precision mediump float;", "uv"));
    folder.ok("export -o kit --custom-parallax low.glsl");
    let listing = finish(Command::new("spirv-dis").arg(folder.path("kit/relievo.frag.spv"))).stdout;
    // Its function, that one's arguments, and the call.
    assert!((1..30).contains(&listing.matches("RelaxedPrecision").count()), "{listing}");
}
