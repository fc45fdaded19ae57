//! The fitted height scale, swimming, and the recommendation.

use std::f64::consts::TAU;

use serde_json::Value;

use crate::support::{Folder, QUAD};

const QUICK: &str = "--size 320x180 --rounds 1 --json r.json";

/// Two waves that tile, from 0 to 1.
fn height(u: f64, v: f64) -> f64 {
    0.5 + 0.3 * (TAU * (3.0 * u + v)).sin() + 0.2 * (TAU * (5.0 * v - 2.0 * u)).sin()
}

/// Writes a material whose normal map is that of `of_normals` at this height scale.
fn write_material(
    folder: &Folder,
    [width, rows]: [u32; 2],
    scale: f64,
    of_normals: fn(f64, f64) -> f64,
) {
    let uv = |x: u32, y: u32| {
        [(f64::from(x) + 0.5) / f64::from(width), (f64::from(y) + 0.5) / f64::from(rows)]
    };
    let heights = image::ImageBuffer::from_fn(width, rows, |x, y| {
        let [u, v] = uv(x, y);
        image::Luma([(height(u, v) * 65535.0) as u16])
    });
    let normals = image::RgbImage::from_fn(width, rows, |x, y| {
        let [u, v] = uv(x, y);
        let step = 1e-5;
        let right = (of_normals(u + step, v) - of_normals(u - step, v)) / (2.0 * step);
        let up = (of_normals(u, v - step) - of_normals(u, v + step)) / (2.0 * step);
        let aspect = f64::from(width) / f64::from(rows);
        let normal = relievo::glam::DVec3::new(-right * scale, -up * scale * aspect, 1.0);
        image::Rgb((normal.normalize() * 127.5 + 128.0).as_u8vec3().to_array())
    });
    heights.save(folder.write("stone/stone_height.png", "")).unwrap();
    normals.save(folder.write("stone/stone_normal_gl.png", "")).unwrap();
}

fn scale_used(folder: &Folder, arguments: &str) -> f64 {
    folder.ok(&format!("bench {arguments} --frame vertex --size 16x16 --rounds 1 --json r.json"));
    folder.json("r.json")["scene"]["height_scale"]["most"].as_f64().unwrap()
}

fn acceptable(run: &Value) -> Vec<&str> {
    let names = run["recommendation"]["acceptable"].as_array().unwrap();
    names.iter().map(|name| name.as_str().unwrap().rsplit('/').next().unwrap()).collect()
}

#[test]
fn the_height_scale_is_fitted_to_the_normal_map() {
    let folder = Folder::new();
    for (size, scale) in [([128, 128], 0.01), ([256, 64], 0.02), ([64, 128], 0.11)] {
        write_material(&folder, size, scale, height);
        let fitted = scale_used(&folder, "stone");
        assert!((fitted / scale - 1.0).abs() < 0.06, "{fitted} for {scale} at {size:?}");
    }
    assert_eq!(scale_used(&folder, "stone --normal-convention dx --invert-height"), 0.11);
    assert_eq!(scale_used(&folder, "stone --height-scale 0.04"), 0.04);

    let report = folder.ok("check stone").stdout;
    assert!(report.contains("at a height scale of 0.11 (correlation 1.00)"), "{report}");
    assert!(folder.ok("check stone --height-scale 0.3").stdout.contains("but 0.3 is in use"));
    folder.ok("export stone --parallax single -o kit");
    assert!(folder.read("kit/relievo.md").contains("--height-scale=0.11"));
}

#[test]
fn thin_ridges_on_a_grid_give_their_scale() {
    let folder = Folder::new();
    let ridges = image::GrayImage::from_fn(256, 256, |x, _| [200 * u8::from(x % 32 < 2)].into());
    ridges.save(folder.path("ridges.png")).unwrap();
    folder.ok("bake ridges.png --height-scale 0.008 -o normal.png");
    assert_eq!(scale_used(&folder, "--height-map ridges.png --normal-map normal.png"), 0.008);
}

#[test]
fn unrelated_maps_keep_the_default_and_say_so() {
    let folder = Folder::new();
    write_material(&folder, [128, 128], 0.01, |u, v| height(3.0 * v, 2.0 * u));
    assert_eq!(scale_used(&folder, "stone"), 0.04);
    assert!(folder.ok("render stone --size 16x16 -o a.png").stderr.contains("unrelated"));
}

#[test]
fn a_stated_scale_wins_unless_auto_is_asked_for() {
    let folder = Folder::new();
    write_material(&folder, [128, 128], 0.01, height);
    folder.write("quad.obj", QUAD);
    for (option, expected) in [("-bm 2", 0.08), ("-bm 1", 0.01)] {
        let maps = format!("norm stone/stone_normal_gl.png\ndisp {option} stone/stone_height.png");
        folder.write("quad.mtl", format!("newmtl m\n{maps}\n"));
        assert_eq!(scale_used(&folder, "quad.obj"), expected);
        assert_eq!(scale_used(&folder, "quad.obj --height-scale auto"), 0.01);
    }

    folder.ok("bake stone/stone_height.png --map height --height-scale 0.07 -o height.ktx2");
    let maps = "--height-map height.ktx2 --normal-map stone/stone_normal_gl.png";
    assert_eq!(scale_used(&folder, maps), 0.07);
    assert!(folder.ok("bake height.ktx2 -o normal.dds").stdout.contains("Height scale: 0.07"));
}

/// Without parallax, a plateau is `rise * tan(angle)` texels off, which changes by `rise / cos^2` per radian.
#[test]
fn swimming_is_the_change_of_the_uv_error_with_the_angle() {
    let folder = Folder::new();
    let mut plateau = image::ImageBuffer::from_pixel(64, 64, image::Luma([49151u16]));
    plateau.put_pixel(0, 0, image::Luma([0]));
    plateau.save(folder.path("plateau.png")).unwrap();
    folder.write(
        "steady.glsl",
        "vec2 custom_parallax(sampler2D map, vec2 uv, vec3 view, float scale, float mid, float lod) {
            return uv + view.xy / view.z * scale * (0.75 - mid) + 0.05;
        }",
    );
    let angle = 40f64.to_radians();
    let eye = format!("{},0.2,{}", 0.3 + 3.0 * angle.sin(), 3.0 * angle.cos());
    let scene = "wall --height-map plateau.png --height-scale 0.1 --fov 2 --target 0.3,0.2,0";
    let modes = "--parallax none,reference --custom-parallax steady.glsl";
    folder.ok(&format!("bench {scene} --eye={eye} {modes} {QUICK} --error"));

    let run = folder.json("r.json");
    let swim =
        |mode: usize| run["results"][mode]["error"]["swim_texels_per_degree"]["mean"].as_f64();
    let rise_texels = 0.25 * 0.1 * 64.0;
    let expected = rise_texels * ((angle + 1f64.to_radians()).tan() - angle.tan());
    assert!((swim(0).unwrap() / expected - 1.0).abs() < 0.03, "{:?} against {expected}", swim(0));
    assert!(swim(1) < Some(0.03 * expected) && swim(2) < Some(0.03 * expected));
    assert_eq!(acceptable(&run), ["reference"]);
}

#[test]
fn a_mode_must_look_right_at_a_grazing_angle_unless_the_user_gives_the_angles() {
    let folder = Folder::new();
    let command = format!("bench --parallax none,single,fast-cone {QUICK} --error");
    let stdout = folder.ok(&command).stdout;
    let run = folder.json("r.json");
    let kinds: Vec<_> = (0..4).map(|view| run["judged_views"][view]["kind"].clone()).collect();
    assert_eq!(kinds, ["camera", "head-on", "grazing", "distant"]);
    assert_eq!(acceptable(&run), ["fast-cone"]);
    assert!(run["recommendation"]["mode"].is_null() && run["recommendation"]["basis"] == "none");
    assert!(
        stdout.contains("relievo simulate --size=320x180 --parallax=none,single,fast-cone --error")
    );

    folder.ok(&format!("{command} --eye 0,0,3 --sweep-angle 10"));
    assert!(acceptable(&folder.json("r.json")).contains(&"single"));
}

#[test]
fn if_every_mode_is_bad_none_is_recommended() {
    let folder = Folder::new();
    let flags = "--height-scale 0.25 --parallax none,single --error";
    let stdout = folder.ok(&format!("bench {QUICK} {flags}")).stdout;
    assert!(acceptable(&folder.json("r.json")).is_empty());
    assert!(
        stdout.contains("No mode looks right") && !stdout.contains("relievo export"),
        "{stdout}"
    );
}

#[test]
fn a_wrong_tangent_frame_or_a_missing_normal_map_does_not_look_right() {
    let folder = Folder::new();
    folder.write(
        "flipped.glsl",
        "#define RELIEVO_VERTEX_TANGENTS
        vec3 custom_normal(vec3 m, vec3 n, vec4 t) { return vertex_normal(m * vec3(1, -1, 1), n, t); }",
    );
    let modes =
        "--frame vertex --custom-frame flipped.glsl --normals bc5,none --parallax fast-cone";
    folder.ok(&format!("bench torus {modes} {QUICK} --error"));
    let run = folder.json("r.json");
    assert_eq!(run["recommendation"]["acceptable"], serde_json::json!(["vertex/bc5/fast-cone"]));
}

#[test]
fn simulate_answers_the_whole_question_and_its_export_command_runs() {
    let folder = Folder::new();
    for (scale, is_marcher) in [(0.002, false), (0.12, true)] {
        write_material(&folder, [128, 128], scale, height);
        folder.ok("simulate stone --size 160x90 --error --json r.json --html r.html");
        let run = folder.json("r.json");
        assert_eq!(run["results"].as_array().unwrap().len(), 7);
        assert_eq!(run["recommendation"]["basis"], "simulated-cycles");
        let mode = run["recommendation"]["mode"].as_str().unwrap();
        let parallax = mode.rsplit('/').next().unwrap();
        assert_eq!(!["none", "single", "iterative"].contains(&parallax), is_marcher, "{mode}");

        let summary = run["summary"].as_array().unwrap();
        assert!(summary.len() <= 6 && summary[0].as_str().unwrap().contains(mode));
        let last_line = summary.last().unwrap().as_str().unwrap();
        folder.ok(last_line.split_once("relievo ").unwrap().1);
        assert!(folder.read("kit/relievo.md").contains(mode));

        let page = folder.read("r.html");
        let position = |text: &str| page.find(text).unwrap();
        assert!(position(&format!("Use {mode}")) < position("The ground truth"));
        assert!(position("The ground truth") < position("<table"));
    }
}
