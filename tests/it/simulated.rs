//! `simulate`. It needs the Mesa that `scripts/test` fetches.

use serde_json::{Value, json};

use crate::support::{BINARY, Folder, QUAD, ROOT, finish};

const SMALL: &str = "--size 160x90";

/// One lane of each quad takes `SLOW` samples, and the other three take `FAST`.
const COUNTED: &str = "
vec2 custom_parallax(sampler2D map, vec2 uv, vec3 view, float scale, float mid, float lod) {
    int taps = ((int(gl_FragCoord.x) | int(gl_FragCoord.y)) & 1) == 0 ? SLOW : FAST;
    for (int i = 0; i < taps; i++) {
        uv += 0.001 * textureLod(map, uv, 0.0).xx;
    }
    return uv;
}";

fn simulate(folder: &Folder, flags: &str) -> Vec<Value> {
    folder.ok(&format!("simulate {SMALL} --json r.json {flags}"));
    folder.json("r.json")["results"].as_array().unwrap().clone()
}

fn figure(result: &Value, path: &str) -> f64 {
    let value = result.pointer(&format!("/executed/{path}")).and_then(Value::as_f64);
    value.unwrap_or_else(|| panic!("{} has no {path}: {}", result["name"], result["reason"]))
}

/// Every mode must match Vulkan's image, unless it has a stage that is not simulated.
fn expect_matches(folder: &Folder, flags: &str) {
    for result in simulate(folder, flags) {
        let reason = result["reason"].as_str().unwrap_or_default();
        if !reason.contains("only a plain vertex and fragment shader") {
            assert!(figure(&result, "matching_share") > 0.99, "{flags}: {result}");
        }
    }
}

#[test]
fn every_frame_and_marcher_matches_vulkan() {
    let folder = Folder::new();
    for flags in [
        "--frame all --parallax single --half=off,on",
        "--parallax all --mesh-triangles 20000",
        "sphere --frame derivative --parallax all --mesh-triangles 20000 --write-depth",
        "sphere --frame vertex,qtangent,packed --displace vertex --parallax none --gpu vangogh",
    ] {
        expect_matches(&folder, flags);
    }
}

/// Lanes end far apart here, which shows up a loop that a driver compiles wrongly.
#[test]
fn every_marcher_matches_vulkan_on_hard_edges_at_a_grazing_angle() {
    let folder = Folder::new();
    let height = |x: u32, y: u32| [if y % 32 < 3 || x % 64 < 3 { 10 } else { 230 }].into();
    image::GrayImage::from_fn(256, 256, height).save(folder.path("bricks.png")).unwrap();
    let view = "--height-map bricks.png --eye 2,0.2,0.55 --fov 3";
    expect_matches(&folder, &format!("{view} --parallax all --mesh-triangles 20000"));
}

#[test]
fn the_other_choices_match_vulkan() {
    let folder = Folder::new();
    for flags in [
        "sphere --normals all --parallax none",
        "sphere --shadow all --light 1,1,0.3 --light point:0,0,3",
        "torus --shading all --half=off,on --msaa 4",
        "--projection all --hex-tiling=off,on",
        "terrain --frame vertex --decal --object-normals",
        "--frame derivative --blend all --specular-aa --uv-warp swirl --uv-wobble 0.1",
        "torus --frame vertex --parallax occlusion --write-depth --height-mid 1",
        "--frame vertex --show uv --parallax none",
        "--frame vertex --show steps --parallax none",
        // The wall passes behind this camera, so it is clipped.
        "--frame vertex --eye 0,0,0.1 --target 1,0,0",
    ] {
        expect_matches(&folder, flags);
    }
}

#[test]
fn glsl_built_ins_match_vulkan() {
    let shader = format!("--parallax custom --custom-parallax '{ROOT}/tests/data/built_ins.glsl'");
    expect_matches(&Folder::new(), &format!("{shader} --define CASE=0,1,2,3,4,5,6,7,8,9,10"));
}

#[test]
fn hidden_surfaces_cost_only_when_they_are_drawn_first_or_seen_through_a_mask() {
    let folder = Folder::new();
    let holes = image::RgbaImage::from_fn(8, 8, |x, _| [200, 0, 0, (x / 4 * 255) as u8].into());
    holes.save(folder.path("holes.png")).unwrap();
    // A second square, behind the first and as large on the screen.
    let far = "v -2 -2 -3\nv 2 -2 -3\nv 2 2 -3\nv -2 2 -3\nusemtl far\nf 5/1/1 6/2/1 7/3/1 8/4/1\n";
    folder.write("quad.obj", format!("{QUAD}{far}"));
    let waves = |materials: &str, eye: &str| {
        folder.write("quad.mtl", materials);
        let flags = format!("quad.obj --frame vertex --eye {eye} --target 0,0,0 --fov 10");
        let result = &simulate(&folder, &flags)[0];
        assert!(figure(result, "matching_share") > 0.99);
        figure(result, "fragment_waves")
    };
    let one_layer = 160.0 * 90.0 / 64.0;
    let opaque = "newmtl m\nKd 1 0 0\nnewmtl far\nKd 0 1 0\n";
    let masked = "newmtl m\nmap_Kd holes.png\nmap_d holes.png\nnewmtl far\nKd 0 1 0\n";
    for (materials, eye, layers) in [(opaque, "0,0,3", 1.0), (masked, "0,0,3", 1.5)] {
        let found = waves(materials, eye) / one_layer;
        assert!((layers..layers + 0.15).contains(&found), "{found} layers, not {layers}");
    }
}

#[test]
fn a_wave_pays_for_its_slowest_lane() {
    let folder = Folder::new();
    folder.write("mine.glsl", COUNTED);
    let flags = "--parallax custom --custom-parallax mine.glsl --define SLOW=4,40 --define FAST=4";
    let results = simulate(&folder, flags);
    // The albedo and the normal map are the other two samples.
    assert_eq!(figure(&results[0], "texture"), 6.0);
    assert!((41.5..=42.0).contains(&figure(&results[1], "texture")));
    assert!(figure(&results[1], "active_lane_share") < 0.7);
    assert_eq!(results[1]["executed"]["bound"], "texture");
    assert_eq!(results[1]["verdict"], "slower");
    // A quad per cycle is a quarter of a cycle per pixel and sample. Edges add helper lanes.
    let cycles = figure(&results[1], "cycles_per_pixel/value");
    assert!((42.0 / 4.0..1.3 * 42.0 / 4.0).contains(&cycles), "{cycles}");
}

#[test]
fn anisotropy_costs_texture_cycles_at_a_slant() {
    let flags = "--frame vertex --parallax none --anisotropy 1,16 --eye 2,0.2,0.3";
    let results = simulate(&Folder::new(), flags);
    let [plain, anisotropic] =
        [0, 1].map(|index| figure(&results[index], "cycles_by_limit/texture"));
    assert!(anisotropic > 2.0 * plain, "{anisotropic} against {plain}");
}

#[test]
fn equal_inputs_give_equal_results_so_compare_is_a_gate() {
    let folder = Folder::new();
    let run = |name: &str, taps: u32, threads: &str| {
        folder.write("mine.glsl", format!("#define SLOW {taps}\n#define FAST {taps}\n{COUNTED}"));
        let flags = format!("simulate {SMALL} --custom-parallax mine.glsl --json {name}");
        assert_eq!(finish(folder.command(&flags).env("RAYON_NUM_THREADS", threads)).code, Some(0));
    };
    run("a.json", 20, "1");
    run("b.json", 20, "5");
    run("c.json", 22, "2");
    assert_eq!(folder.json("a.json")["results"], folder.json("b.json")["results"]);
    assert!(folder.ok("compare a.json b.json --fail-above 0").stdout.contains("a model"));
    folder.fails("compare a.json c.json --fail-above 5", 1, &["custom by"]);

    let mut other = folder.json("b.json");
    other["device"]["driver"] = json!("radv Mesa 99");
    folder.write("b.json", other.to_string());
    assert!(folder.ok("compare a.json b.json").stderr.contains("different compilers"));
    folder.ok(&format!("bench {SMALL} --rounds 1 --custom-parallax mine.glsl --json timed.json"));
    folder.fails("compare a.json timed.json --fail-above 5", 1, &["only one of them"]);
}

#[test]
fn another_vulkan_driver_gives_the_same_figures() {
    let folder = Folder::new();
    let flags = "torus --frame vertex --parallax cone";
    let usual = simulate(&folder, flags);
    let mut command = std::process::Command::new(format!("{ROOT}/scripts/with-mesa"));
    command.args(["lavapipe", BINARY, "simulate", "--json", "-"]);
    command.args(SMALL.split(' ').chain(flags.split(' ')));
    let outcome = finish(command.env("RELIEVO_CACHE_DIR", folder.path("cache")));
    let current: Value = serde_json::from_str(&outcome.stdout).expect(&outcome.stderr);
    let cycles = |result| figure(result, "cycles_per_pixel/value");
    assert_eq!(cycles(&current["results"][0]), cycles(&usual[0]));
}

#[test]
fn the_fragment_code_is_that_of_isa() {
    let folder = Folder::new();
    let flags = "--frame vertex --parallax robust-cone --disassembly --json r.json";
    let mnemonics = |command: &str, column: usize| {
        folder.ok(&format!("{command} --gpu navi21 {SMALL} {flags}"));
        let json = folder.json("r.json");
        let code = json["results"][0]["disassembly"]["fragment"].as_str().unwrap();
        let words = code.lines().filter_map(|line| line.split_whitespace().nth(column));
        words.filter(|word| word.starts_with("v_")).map(str::to_owned).collect::<Vec<_>>()
    };
    let simulated = mnemonics("simulate", 1);
    assert!(simulated.len() > 100);
    assert_eq!(simulated, mnemonics("isa", 0));
}

#[test]
fn every_output_has_the_figures_and_says_what_is_modelled() {
    let folder = Folder::new();
    let flags = "--parallax none,occlusion,shell --sweep-angle 60 --csv r.csv --html r.html";
    let stdout = folder.ok(&format!("simulate {SMALL} --json r.json {flags}")).stdout;
    for words in ["(exact)", "(modelled)", "Use vertex/bc5/occlusion", "60 deg", "unsupported: it"]
    {
        assert!(stdout.contains(words), "{words} is not in\n{stdout}");
    }
    for words in ["rounds", "noise", " ms", "as long as"] {
        assert!(!stdout.contains(words), "{words} is in\n{stdout}");
    }
    let html = folder.read("r.html");
    for words in ["Cycles of vertex/bc5/occlusion", "image_sample", "no GPU has measured"] {
        assert!(html.contains(words), "{words}");
    }
    let csv = folder.read("r.csv");
    assert!(csv.contains("executed_valu") && csv.contains("modelled_cycles_per_pixel"));
    assert_eq!(csv.lines().filter(|line| line.contains(",alu,")).count(), 2);

    let json = folder.json("r.json");
    assert_eq!(json["device"]["type"], "simulated");
    assert!(json["simulation"]["note"].as_str().unwrap().contains("model"));
    assert!(json["results"][0].get("median_ns").is_none());
    assert!(figure(&json["views"][0]["run"]["results"][1], "valu") > 100.0);
}

#[test]
fn what_cannot_be_trusted_gets_a_reason_and_no_figure() {
    let folder = Folder::new();
    let signature =
        "vec2 custom_parallax(sampler2D map, vec2 uv, vec3 v, float s, float m, float lod)";
    for (body, words) in [
        ("while (s > 0.0) { uv += 1e-9 * uv.yx; s += abs(uv.x); } return uv;", "endless loop"),
        ("return fract(sin(uv * 1e4) * 43758.5);", "match the Vulkan image"),
        ("return uv + 0.1 * float(gl_PrimitiveID);", "gl_PrimitiveID"),
        ("if (s > 0.0) { discard; } return uv;", "draws no pixel"),
    ] {
        folder.write("mine.glsl", format!("{signature} {{ {body} }}"));
        let results = simulate(&folder, "--custom-parallax mine.glsl");
        assert!(results[0].get("executed").is_some() && results[1].get("executed").is_none());
        assert!(results[1]["reason"].as_str().unwrap().contains(words), "{}", results[1]);
        let alone = format!("simulate {SMALL} --parallax custom --custom-parallax mine.glsl");
        folder.fails(&alone, 1, &[words]);
    }
    folder.fails("simulate --frame geometry", 1, &["has a geometry shader"]);
    folder.fails("simulate --frame vertex --pipeline visibility", 1, &["visibility pipeline"]);
    folder.fails("simulate --frame vertex --displace tessellation", 1, &["tessellation"]);
    folder.fails("simulate --gpu turing", 2, &["navi21"]);
    folder.fails("simulate --vectors", 2, &["--vectors"]);
}
