//! Users' shaders in HLSL, WGSL and Slang, their conventions, and their own lighting.

use std::fs;

use relievo::load::Request;
use relievo::mode::{Choice, Frame, Parallax, Show};

use crate::support::{Folder, Studio, degrees, distances, finish, percentile};

const SMALL: &str = "--size 96x64";
const LANGUAGES: [&str; 3] = ["hlsl", "wgsl", "slang"];

/// One-sample parallax with no header. `rise` is the hit's height above the mesh, on line 3.
fn parallax(language: &str, rise: &str) -> String {
    match language {
        "glsl" => format!(
            "vec2 custom_parallax(sampler2D map, vec2 uv, vec3 view, float scale, float mid, float lod) {{\n\
             float height = textureLod(map, uv, lod).x;\n\
             return uv + view.xy / view.z * scale * ({rise});\n}}\n"
        ),
        "wgsl" => format!(
            "fn custom_parallax(map: texture_2d<f32>, s: sampler, uv: vec2f, view: vec3f, scale: f32, \
             mid: f32, lod: f32) -> vec2f {{\n\
             let height = textureSampleLevel(map, s, uv, lod).x;\n\
             return uv + view.xy / view.z * scale * ({rise});\n}}\n"
        ),
        _ => format!(
            "float2 custom_parallax(Texture2D map, SamplerState s, float2 uv, float3 view, float scale, \
             float mid, float lod) {{\n\
             float height = map.SampleLevel(s, uv, lod).x;\n\
             return uv + view.xy / view.z * scale * ({rise});\n}}\n"
        ),
    }
}

/// The library in each language. Slang takes the HLSL files.
fn libraries() -> Folder {
    let folder = Folder::new();
    folder.ok("export --language hlsl -o .");
    folder.ok("export --language wgsl -o .");
    for name in ["frame_derivative", "parallax_robust_cone"] {
        fs::copy(folder.path(format!("{name}.hlsl")), folder.path(format!("{name}.slang")))
            .unwrap();
    }
    folder
}

fn largest_difference(folder: &Folder, a: &str, b: &str) -> u8 {
    let [a, b] = [a, b].map(|name| folder.png(name));
    a.iter().zip(b.iter()).map(|(a, b)| a.abs_diff(*b)).max().unwrap()
}

#[test]
fn each_exported_technique_comes_back_with_the_built_ins_image() {
    let folder = libraries();
    let mut studio = Studio::new(&Request::new("torus"));
    let mut count = 0;
    for entry in fs::read_dir(folder.path(".")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap().replace('_', "-");
        let frame = name.strip_prefix("frame-").and_then(Frame::named);
        let parallax = name.strip_prefix("parallax-").and_then(Parallax::named);
        let (ours, theirs) = match (frame, parallax) {
            (Some(frame), _) => {
                studio.renderer.set_custom(Some(&path), None).unwrap();
                ((frame, Parallax::Single), (Frame::Custom, Parallax::Single))
            }
            (_, Some(parallax)) => {
                studio.renderer.set_custom(None, Some(&path)).unwrap();
                ((Frame::Vertex, parallax), (Frame::Vertex, Parallax::Custom))
            }
            _ => continue,
        };
        let [ours, theirs] = [ours, theirs]
            .map(|choice| studio.draw(Show::Normal, |mode| (mode.frame, mode.parallax) = choice));
        let angle_deg = percentile(distances(&ours, &theirs, degrees), 99);
        assert!(angle_deg < 0.1, "{}: {angle_deg}", path.display());
        count += 1;
    }
    // All but `custom` and the three parallax modes that have no function, and two in Slang.
    assert_eq!(count, 2 * (Frame::ALL.len() - 1 + Parallax::ALL.len() - 4) + 2);
}

#[test]
#[cfg(target_os = "linux")]
fn a_translation_has_the_built_ins_instruction_count() {
    let folder = libraries();
    for (axis, name, other_flags) in [
        ("parallax", "robust-cone", "--frame vertex"),
        ("frame", "derivative", "--parallax single"),
    ] {
        let stem = format!("{axis}_{}", name.replace('-', "_"));
        let files =
            LANGUAGES.map(|language| format!("--custom-{axis} {stem}.{language}")).join(" ");
        folder.ok(&format!("isa --gpu navi21 --{axis} {name} {other_flags} {files} --json r.json"));
        let run = folder.json("r.json");
        let results = run["results"].as_array().unwrap();
        assert_eq!(results.len(), 4);
        let count =
            |index: usize| results[index]["stages"]["fragment"]["instructions"].as_f64().unwrap();
        for index in 1..4 {
            assert!(
                (count(index) / count(0) - 1.0).abs() <= 0.03,
                "{name}: {} for {}",
                count(index),
                count(0)
            );
        }
    }
}

#[test]
fn includes_defines_and_textures_work_in_every_language() {
    let folder = Folder::new();
    folder.plain("half.png", [128, 0, 0]);
    folder.write("twin.glsl", parallax("glsl", "(height - mid) * 3.0 * 128.0 / 255.0"));
    folder.ok(&format!("render {SMALL} --custom-parallax twin.glsl -o twin.png"));
    for language in LANGUAGES {
        let gain = match language {
            "wgsl" => "fn gain() -> f32 { return GAIN * textureLoad(noise, vec2i(0), 0).x; }",
            _ => "float gain() { return GAIN * noise.Sample(noise_sampler, float2(0.5, 0.5)).x; }",
        };
        folder.write(&format!("parts/gain.{language}"), gain);
        let code = parallax(language, "(height - mid) * gain()");
        folder.write(
            &format!("mine.{language}"),
            format!("#include \"parts/gain.{language}\"\n{code}"),
        );
        let flags = format!("{SMALL} --custom-parallax mine.{language} --texture noise=half.png");
        folder.ok(&format!("render {flags} --define GAIN=3.0 -o mine.png"));
        assert!(largest_difference(&folder, "twin.png", "mine.png") <= 1, "{language}");

        let sweep = "--define GAIN=0.0,2.0 --parallax custom --error --rounds 1 --json r.json";
        folder.ok(&format!("bench {flags} {sweep}"));
        let run = folder.json("r.json");
        let error = |index: usize| run["results"][index]["error"]["uv_texels"]["mean"].as_f64();
        assert!(error(1) < error(0), "{language}");
    }
}

#[test]
fn a_wgsl_override_takes_its_define() {
    let folder = Folder::new();
    folder.write("twin.glsl", parallax("glsl", "(height - mid) * 3.0"));
    folder.ok(&format!("render {SMALL} --custom-parallax twin.glsl -o twin.png"));
    folder.write(
        "mine.wgsl",
        parallax("wgsl", "(height - mid) * GAIN") + "override GAIN: f32 = 1.0;\n",
    );
    folder.ok(&format!("render {SMALL} --custom-parallax mine.wgsl --define GAIN=3 -o mine.png"));
    assert!(largest_difference(&folder, "twin.png", "mine.png") <= 1);
}

#[test]
fn an_error_names_the_users_file_and_line_or_the_missing_compiler() {
    let folder = Folder::new();
    let render = |language| format!("render {SMALL} --custom-parallax mine.{language} -o a.png");
    for language in LANGUAGES {
        let name = format!("mine.{language}");
        folder.write(&format!("inner.{language}"), parallax(language, "hieght"));
        folder.write(&name, format!("\n#include \"inner.{language}\"\n"));
        folder.fails(&render(language), 1, &[&format!("inner.{language}:3"), "hieght"]);

        let too_many =
            if language == "wgsl" { "lod: f32, more: f32" } else { "float lod, float more" };
        let last = if language == "wgsl" { "lod: f32" } else { "float lod" };
        folder.write(&name, parallax(language, "height").replace(last, too_many));
        folder.fails(&render(language), 1, &["relievo calls it as: custom_parallax("]);

        let uniform = match language {
            "wgsl" => "@group(0) @binding(0) var<uniform> gain: f32;\n",
            _ => "cbuffer Mine { float gain; };\n",
        };
        folder.write(&name, uniform.to_owned() + &parallax(language, "height * gain"));
        folder.fails(&render(language), 1, &[&name, "the pipeline lacks"]);
    }

    let outcome = finish(folder.command(&render("slang")).env("PATH", "").env_remove("VULKAN_SDK"));
    assert!(
        outcome.stderr.contains("mine.slang: slangc is not on PATH: install"),
        "{}",
        outcome.stderr
    );
}

#[test]
fn a_shader_that_follows_another_convention_gets_its_flags() {
    let folder = Folder::new();
    let bench = format!(
        "bench {SMALL} --rounds 1 --height-scale 0.02 --parallax custom --custom-parallax mine.glsl"
    );
    let library = relievo::render::library().iter();
    let pom = library.filter(|file| file.name == "parallax_occlusion.glsl").map(|file| file.text);
    folder.write("pom.glsl", pom.collect::<String>().replace("// @", "// "));
    let calling_pom = |arguments: &str| {
        let head = parallax("glsl", "").lines().next().unwrap().to_owned();
        format!(
            "#include \"pom.glsl\"\n{head}\nreturn parallax_occlusion(map, uv, {arguments}, lod, 32);\n}}\n"
        )
    };
    for (code, flags) in [
        (parallax("glsl", "height - mid"), ""),
        (parallax("glsl", "0.0"), ""),
        (calling_pom("view, scale, 1.0"), "--height-mid 1"),
        (calling_pom("view * vec3(1, -1, 1), scale, mid"), "--custom-convention flip-v"),
        (parallax("glsl", "-height"), "--height-mid 1 --custom-convention depth-map"),
    ] {
        folder.write("mine.glsl", &code);
        let said = |command: &str| {
            let outcome = folder.ok(command);
            (outcome.stdout + &outcome.stderr).split_whitespace().collect::<Vec<_>>().join(" ")
        };
        if !flags.is_empty() {
            let output = said(&bench);
            assert!(output.contains(&format!("Add {flags}:")), "{code}\n{output}");
        }
        let output = said(&format!("{bench} {flags}"));
        assert!(!output.contains("another convention"), "{code}\n{output}");
    }
}

#[test]
fn custom_shading_lights_every_mode_and_changes_no_error() {
    let folder = Folder::new();
    folder.write(
        "light.glsl",
        "vec3 custom_shading(vec3 albedo, vec3 normal, vec3 view, vec3 light, vec3 light_color) \
         { return albedo * light_color; }",
    );
    folder.write(
        "light.wgsl",
        "fn custom_shading(albedo: vec3f, normal: vec3f, view: vec3f, light: vec3f, \
         light_color: vec3f) -> vec3f { return albedo * light_color; }",
    );
    // The two lights and the ambient light add up to 1.
    let lights = "--ambient 0.25 --light dir:0,0,1:0.5,0.5,0.5 --light dir:1,0,1:0.25,0.25,0.25";
    for (file, mode) in [
        ("light.glsl", "--parallax shell"),
        ("light.glsl", "--pipeline visibility --half"),
        ("light.wgsl", "--frame derivative"),
    ] {
        folder.ok(&format!("render {SMALL} {mode} --show albedo -o albedo.png"));
        folder.ok(&format!("render {SMALL} {mode} {lights} --custom-shading {file} -o lit.png"));
        assert!(largest_difference(&folder, "albedo.png", "lit.png") <= 1, "{mode}");
    }

    let errors = ["", "--custom-shading light.glsl"].map(|flag| {
        folder.ok(&format!(
            "bench {SMALL} --rounds 1 --parallax single --frame vertex --error {flag} --json r.json"
        ));
        folder.json("r.json")["results"][0]["error"]["flip"].clone()
    });
    assert_eq!(errors[0], errors[1]);
    assert_eq!(folder.json("r.json")["custom_shading"], "light.glsl");

    folder.ok("export --custom-shading light.glsl -o kit");
    assert!(
        folder.path("kit/relievo_shading.glsl").exists()
            && folder.path("kit/relievo.frag.spv").exists()
    );
    folder.fails(
        "render --frame vertex-light --custom-shading light.glsl -o a.png",
        2,
        &["world-space"],
    );
}

#[test]
fn engine_code_keeps_its_meaning() {
    let folder = Folder::new();
    // HLSL's remainder has the sign of the dividend.
    folder.write(
        "twin.glsl",
        parallax("glsl", "(height - mid) - 0.25 * trunc((height - mid) / 0.25)"),
    );
    folder.ok(&format!("render {SMALL} --custom-parallax twin.glsl -o twin.png"));
    folder.write("once.hlsl", "#pragma once\nstatic const float PERIOD = 0.25;\n");
    folder.write("my-period.slang", "public float period() { return PERIOD; }\n");

    let own_texture = "#define TEXTURE2D(name) Texture2D name\nTEXTURE2D(_Height);\nSamplerState sampler_Height;\n";
    let includes = "#ifdef NEVER\n#include \"once.hlsl\"\n#endif\n#include \"once.hlsl\"\n#include \"once.hlsl\"\n";
    let of_own = "fmod(_Height.SampleLevel(sampler_Height, uv, lod).x - mid, 0.25)";
    let wgsl_head = "#ifdef NEVER\n#if A == 1\n#else if B\n#endif\n#endif\n#define UNUSED word\nconst w = array(1.0, 1.0);\n\
                     @group(0) @binding(0) var own: texture_2d<f32>;\n";
    let wgsl_rise = "(textureSampleLevel(own, own_sampler, uv, lod).x - mid) % #{PERIOD} * w[i32(height)] * vec4f(1.0).w";
    for (name, head, rise, flags) in [
        ("a.hlsl", includes, "fmod(height - mid, PERIOD)", ""),
        ("b.hlsl", own_texture, of_own, "--texture _Height=height_map"),
        ("c.slang", "import my_period;\n", "fmod(height - mid, period())", "--define PERIOD=0.25"),
        ("d.wgsl", wgsl_head, wgsl_rise, "--define PERIOD=0.25 --texture own=height_map"),
    ] {
        folder.write(name, head.to_owned() + &parallax(&name[2..], rise));
        folder.ok(&format!("render {SMALL} --custom-parallax {name} {flags} -o mine.png"));
        assert!(largest_difference(&folder, "twin.png", "mine.png") <= 1, "{name}");
    }
    folder.fails("render --custom-parallax b.hlsl -o a.png", 1, &["the resource '_Height'"]);
}
