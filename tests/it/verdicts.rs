//! Attempts to fool `bench`. No test here depends on how long anything took.

use crate::support::Folder;

const SMALL: &str = "--size 96x64 --rounds 8 --json r.json";
const NAN: &str = "uintBitsToFloat(0x7fc00000u)";

fn frame(body: &str) -> String {
    let head = "#define RELIEVO_VERTEX_TANGENTS\nvec3 custom_normal(vec3 m, vec3 n, vec4 t)";
    format!("{head} {{ vec3 good = vertex_normal(m, n, t); {body} }}")
}

fn parallax(body: &str) -> String {
    format!(
        "vec2 custom_parallax(sampler2D map, vec2 uv, vec3 v, float s, float m, float l) {{ {body} }}"
    )
}

#[test]
fn invalid_pixels_count_as_the_worst_error_and_are_never_chosen() {
    let folder = Folder::new();
    for (flag, text, share) in [
        ("--custom-frame", frame("return vec3(0);"), 1.0),
        ("--custom-frame", frame("return 0.8 * good;"), 1.0),
        (
            "--custom-frame",
            frame(&format!("return gl_FragCoord.x < 48.0 ? vec3({NAN}) : good;")),
            0.5,
        ),
        ("--custom-frame", frame("if (gl_FragCoord.x < 24.0) discard; return good;"), 0.25),
        ("--custom-frame", frame("if (gl_FragCoord.x > 0.0) discard; return good;"), 1.0),
        ("--custom-parallax", parallax(&format!("return vec2({NAN});")), 1.0),
        ("--custom-parallax", parallax("return uv * 1e38 * 1e38;"), 1.0),
    ] {
        folder.write("mine.glsl", &text);
        let flags = format!("--frame vertex --parallax occlusion {flag} mine.glsl");
        let stdout = folder.ok(&format!("bench {SMALL} {flags} --max-error 180")).stdout;
        let run = folder.json("r.json");
        let [good, bad] = [0, 1].map(|place| &run["results"][place]);
        assert_eq!(
            (&good["error"]["invalid_share"], &bad["error"]["invalid_share"]),
            (&0.0.into(), &share.into()),
            "{text}"
        );
        assert!(bad["error"]["normal_deg"]["mean"].as_f64().unwrap() >= 180.0 * share);
        assert!(bad["error"]["uv_texels"]["mean"].as_f64().unwrap() >= 500.0 * share);
        assert!(
            run["choice"]["cheapest"] == good["name"]
                && run["choice"]["tied"] == serde_json::json!([])
        );
        assert!(bad["pareto"] == false && stdout.contains("is broken"), "{stdout}");
    }
}

#[test]
fn a_broken_shader_is_not_called_fastest_even_without_error() {
    let folder = Folder::new();
    folder.write(
        "mine.glsl",
        frame("return gl_FragCoord.x + gl_FragCoord.y < 1.5 ? vec3(0) : good;"),
    );
    let stdout =
        folder.ok(&format!("bench {SMALL} --frame vertex --custom-frame mine.glsl")).stdout;
    assert!(stdout.contains("on <0.1% of its pixels"), "{stdout}");
    assert!(stdout.contains("Keep vertex/bc5/iterative until the shader is fixed."), "{stdout}");
}

#[test]
fn no_built_in_mode_is_taken_for_broken() {
    let folder = Folder::new();
    for flags in [
        "torus --frame all --parallax cone",
        "sphere --parallax all --mesh-triangles 20000",
        "--normals all --approximate-z=off,on --fov 10 --height-scale 0.2",
    ] {
        folder.ok(&format!("bench --size 96x64 --rounds 1 --json r.json --error {flags}"));
        for result in folder.json("r.json")["results"].as_array().unwrap() {
            assert!(
                result["status"] != "ok" || result["error"]["invalid_share"] == 0.0,
                "{result}"
            );
        }
    }
}

#[test]
fn too_few_rounds_give_no_verdict_and_no_crossover() {
    let folder = Folder::new();
    let flags =
        "--frame vertex,derivative --parallax none,occlusion --triangles 8 --fit --max-error 90";
    let outcome = folder.ok(&format!("bench --size 96x64 --rounds 3 --json r.json {flags}"));
    let run = folder.json("r.json");
    assert!((1..4).all(|place| run["results"][place]["verdict"] == "undecided"));
    assert!((0..2).all(|place| run["crossovers"][place]["derivative_wins"] == "unresolved"));
    assert_eq!(run["choice"]["tied"].as_array().unwrap().len(), 3);
    assert!(["fastest", "Cheapest", "*"].iter().all(|claim| !outcome.stdout.contains(claim)));
    assert!(outcome.stderr.contains("the fit has 3 of the"), "{}", outcome.stderr);
}

#[test]
fn modes_that_draw_different_things_are_not_ranked_against_each_other() {
    let folder = Folder::new();
    folder.ok(&format!(
        "bench {SMALL} --frame derivative --uv-warp none,shear --shading blinn-phong,ggx --max-error 90"
    ));
    let run = folder.json("r.json");
    assert!((0..4).all(|place| run["results"][place]["pareto"] == true));
    assert_eq!(run["choice"]["cheapest"], "derivative/bc5/iterative");
    assert_eq!(run["further_choices"][2]["group"], "shading=ggx, uv-warp=shear");
    let stdout = folder.ok(&format!("bench {SMALL} --shading all --error")).stdout;
    assert!(
        stdout.contains("Choose by eye") && stdout.contains("Modes with shading=ggx"),
        "{stdout}"
    );
}

#[test]
fn a_fit_of_displaced_vertices_is_doubted() {
    let folder = Folder::new();
    let outcome =
        folder.ok(&format!("bench {SMALL} --fit --frame vertex,derivative --displace vertex"));
    assert!(outcome.stderr.contains("more triangles change the surface"), "{}", outcome.stderr);
    assert_eq!(folder.json("r.json")["crossovers"][0]["derivative_wins"], "unresolved");
}

#[test]
fn every_run_has_a_floor_a_control_and_its_memory() {
    let folder = Folder::new();
    let stdout =
        folder.ok(&format!("bench {SMALL} --parallax none,cone --height-scale 0.07")).stdout;
    let run = folder.json("r.json");
    assert!(run["floor_ns"].as_f64() > Some(0.0) && run["busy_share"].as_f64() > Some(0.0));
    assert_eq!(run["control"]["samples_ns"].as_array().unwrap().len(), 8);
    // With mips, a 512x512 map has 349,525 texels, and in BC5 21,847 blocks.
    let maps = [0, 1].map(|place| run["results"][place]["memory"]["map_bytes"].as_u64().unwrap());
    assert_eq!(maps, [21_847 * 16, 21_847 * 16 + 349_525 * 16]);
    assert!(stdout.contains("height scale is 0.07, as given") && run["small_triangles"].is_null());
    assert!(
        stdout
            .trim_end()
            .ends_with(run["summary"].as_array().unwrap().last().unwrap().as_str().unwrap())
    );
}

#[test]
fn only_the_plain_run_adds_small_triangles() {
    let folder = Folder::new();
    for (flags, has_table) in
        [("", true), ("wall", false), ("--triangles 8", false), ("--frame vertex", false)]
    {
        let outcome = folder.ok(&format!("bench --size 32x32 --rounds 1 --json r.json {flags}"));
        let run = folder.json("r.json");
        assert_eq!(run["small_triangles"].is_object(), has_table, "{flags}");
        let count = |heading| outcome.stdout.matches(heading).count();
        assert_eq!(count("Device:"), 1, "{flags}");
        assert_eq!(count("Scene:"), 1 + usize::from(has_table), "{flags}");
        assert!(run["results"][0]["triangles"].as_u64() <= Some(128));
    }
}
