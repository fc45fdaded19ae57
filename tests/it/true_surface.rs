//! The truth against closed forms, and the modes that draw the displaced surface against the truth.

use std::f64::consts::PI;

use relievo::glam::{DVec2, DVec3};
use relievo::mode::{Choice, Frame};

use crate::model::{self, HEIGHT_SCALE, SIDE, height};
use crate::support::{Folder, QUAD, degrees, percentile, vector};

type Pixels = Vec<[f32; 4]>;

const WIDTH: usize = 192;
const BALL: &str = "sphere --triangles 60000 --eye 0,0,4 --target 0.55,0.2,0 --fov 12";

/// A folder with the model's heights, and a quad that has them.
fn folder() -> Folder {
    let folder = Folder::new();
    model::write_heights(&folder);
    folder.write("quad.obj", QUAD);
    folder.write("quad.mtl", "newmtl m\nKd 0 1 0\nnewmtl sheet\nKd 1 0 0\n");
    folder
}

fn usual() -> String {
    format!("--height-map height.png --height-scale {HEIGHT_SCALE} --size {WIDTH}x{WIDTH}")
}

fn exr(folder: &Folder, flags: &str) -> Pixels {
    folder.ok(&format!("render {flags} -o a.exr"));
    let create = |size: exr::math::Vec2<usize>, _: &_| (size.width(), vec![[0.0; 4]; size.area()]);
    let set = |(width, pixels): &mut (usize, Pixels),
               at: exr::math::Vec2<usize>,
               rgba: (f32, f32, f32, f32)| {
        pixels[at.y() * *width + at.x()] = rgba.into();
    };
    let image = exr::prelude::read_first_rgba_layer_from_file(folder.path("a.exr"), create, set);
    image.unwrap().layer_data.channel_data.pixels.1
}

fn draw(folder: &Folder, flags: &str) -> Pixels {
    exr(folder, &format!("{} {flags}", usual()))
}

/// The 95th percentile of a distance, and the share of the outline that differs.
fn errors(ours: &Pixels, truth: &Pixels, distance: fn(DVec3, DVec3) -> f64) -> (f64, f64) {
    let pairs = || ours.iter().zip(truth);
    let both = pairs().filter(|(a, b)| a[3] > 0.0 && b[3] > 0.0);
    let outline = pairs().filter(|(a, b)| (a[3] > 0.0) != (b[3] > 0.0)).count();
    let covered = truth.iter().filter(|pixel| pixel[3] > 0.0).count();
    (
        percentile(both.map(|(&a, &b)| distance(vector(a), vector(b))), 95),
        outline as f64 / covered as f64,
    )
}

fn texels(a: DVec3, b: DVec3) -> f64 {
    a.distance(b) * f64::from(SIDE)
}

fn ball_uv(point: DVec3) -> DVec2 {
    let turns = (-point.x).atan2(-point.z).rem_euclid(2.0 * PI) / (2.0 * PI);
    DVec2::new(4.0 * turns, 2.0 * (point.y / point.length()).acos() / PI)
}

/// How far a point is outside the displaced unit sphere, around which the map lies four times.
fn ball_gap(point: DVec3) -> f64 {
    let width = PI / 2.0 * point.x.hypot(point.z) / point.length();
    point.length() - 1.0 - (height(ball_uv(point)) - 0.5) * HEIGHT_SCALE * width
}

/// A value at each pixel's first hit on that sphere, from the camera of [`BALL`].
fn ball(value: impl Fn(DVec3) -> DVec3) -> Pixels {
    let eye = DVec3::new(0.0, 0.0, 4.0);
    let forward = (DVec3::new(0.55, 0.2, 0.0) - eye).normalize();
    let right = forward.cross(DVec3::Y).normalize();
    let pixel = |pixel: usize| {
        let place =
            (DVec2::new((pixel % WIDTH) as f64, (pixel / WIDTH) as f64) + 0.5) / WIDTH as f64;
        let offset = (2.0 * place - 1.0) * 6f64.to_radians().tan();
        let ray = (forward + right * offset.x - right.cross(forward) * offset.y).normalize();
        let mut distance = 2.9;
        while distance < 4.5 {
            let gap = ball_gap(eye + ray * distance);
            if gap < 1e-6 {
                return value(eye + ray * distance).as_vec3().extend(1.0).to_array();
            }
            distance += 0.5 * gap;
        }
        [0.0; 4]
    };
    (0..WIDTH * WIDTH).map(pixel).collect()
}

#[test]
fn the_truth_is_the_displaced_sphere_and_each_modes_error_is_reported_against_it() {
    let (folder, uvs) = (folder(), ball(|point| ball_uv(point).extend(0.0)));
    let (off, outline) = errors(&draw(&folder, &format!("{BALL} --truth --show uv")), &uvs, texels);
    assert!(off < 0.1 && outline < 0.002, "{off} texels, {outline} of the outline");
    let normals = ball(|point| {
        DVec3::from(DVec3::AXES.map(|axis| ball_gap(point + axis * 1e-6) - ball_gap(point)))
    });
    let (off, _) =
        errors(&draw(&folder, &format!("{BALL} --truth --show normal")), &normals, degrees);
    assert!(off < 0.4, "{off} degrees");

    for (flags, is_real) in [
        ("--parallax none", false),
        ("--parallax reference", false),
        ("--parallax shell", true),
        ("--parallax mesh", true),
        ("--displace tessellation", true),
    ] {
        let (off, outline) =
            errors(&draw(&folder, &format!("{BALL} {flags} --show uv")), &uvs, texels);
        assert_eq!(off < 0.15 && outline < 0.002, is_real, "{flags}: {off}, {outline}");
        folder.ok(&format!(
            "bench {BALL} {} {flags} --frame vertex --rounds 1 --error --json r.json",
            usual()
        ));
        let said = &folder.json("r.json")["results"][0]["error"];
        let [said_off, said_outline] =
            [&said["uv_texels"]["p95"], &said["outline_share"]].map(|n| n.as_f64().unwrap());
        assert!(
            (said_off - off).abs() < 0.1 + 0.05 * off && (said_outline - outline).abs() < 0.002,
            "{flags}: {said}"
        );
    }
}

#[test]
fn on_a_flat_surface_the_truth_is_as_exact_as_reference() {
    let folder = Folder::new();
    for view in
        ["wall --eye 2,0.2,0.55 --fov 10", "wall --fov 8 --uv-scale=-0.5,2 --height-mid 0.9"]
    {
        let [ours, truth] = ["--parallax reference", "--truth"]
            .map(|flag| exr(&folder, &format!("{view} --size 160x90 --show texel {flag}")));
        let (off, outline) = errors(&ours, &truth, DVec3::distance);
        assert!(off < 0.01 && outline == 0.0, "{view}: {off} texels");
    }
}

#[test]
fn the_two_sides_of_a_seam_are_no_distance_apart() {
    let folder = folder();
    let view = "sphere --eye 0.1,0,-3 --target 0,0,0 --fov 4 --frame vertex --parallax none";
    folder.ok(&format!("bench {view} {} --rounds 1 --error --json r.json", usual()));
    let off = folder.json("r.json")["results"][0]["error"]["uv_texels"]["mean"].as_f64();
    assert!(off < Some(0.5), "{off:?}");
}

fn flips(folder: &Folder, flags: &str) -> Vec<f64> {
    folder.ok(&format!("bench {flags} --rounds 1 --error --json r.json"));
    let run = folder.json("r.json");
    run["results"]
        .as_array()
        .unwrap()
        .iter()
        .map(|result| result["error"]["flip"].as_f64().unwrap())
        .collect()
}

#[test]
fn where_nothing_is_faked_the_truth_is_lit_as_the_renderer_lights() {
    let folder = folder();
    model::write_normals(&folder, "n.png", |texel| texel);
    let view = "mirrored --fov 10 --size 96x64 --normal-map n.png --albedo n.png --normals rgb8 --wrap 0.3 \
                --light point:1,1,2:1,0.6,0.3 --light=-1,0.2,0.6 --bump-strength 1.5 --scroll --time 3";
    for modes in [
        "--frame mikktspace --shading all --blend none,slope --detail-scale 1.5",
        "--frame derivative-full --uv-warp all",
    ] {
        let flips = flips(&folder, &format!("{view} {modes}"));
        assert!(flips.iter().all(|&flip| flip < 0.015), "{modes}: {flips:?}");
    }
    assert!(flips(&folder, &format!("{view} --frame none"))[0] > 0.05);
}

#[test]
fn flip_sees_shadows_and_highlights_and_the_advice_follows_it() {
    let folder = folder();
    let view = "wall --size 160x90 --fov 10 --light=-1,0.2,0.3:3 --parallax reference";
    let [without, with] = flips(&folder, &format!("{view} --shadow none,march"))[..] else {
        panic!()
    };
    assert!(with < 0.4 * without, "{with} against {without}");
    let summary = folder.json("r.json")["summary"].to_string();
    assert!(
        summary.contains("vertex/bc5/reference/shadow=march looks closer to the ground truth"),
        "{summary}"
    );

    folder.write("quad.mtl", "newmtl m\nKd 0.1\nKs 0.9\nNs 400\n");
    let far = "quad.obj --height-map height.png --uv-scale 60 --size 96x64 --eye 0,0,3 --light 0,0,1 --parallax none";
    let [plain, widened] = flips(&folder, &format!("{far} --specular-aa=off,on"))[..] else {
        panic!()
    };
    assert!(widened < 0.7 * plain, "{widened} against {plain}");
}

#[test]
fn minification_is_not_counted_as_a_normals_error() {
    let folder = Folder::new();
    folder.ok("bench wall --size 160x90 --parallax none,reference --normals rgb8 --rounds 1 --max-error 1 --json r.json");
    assert_eq!(folder.json("r.json")["choice"]["cheapest"], "vertex/rgb8/reference");
}

#[test]
fn a_shell_is_right_at_an_edge_from_behind_from_within_and_on_a_coarse_mesh() {
    let folder = folder();
    for view in [
        "quad.obj --eye 2.5,0.3,0.4",
        "quad.obj --eye 1.5,0.3,-1.5",
        "quad.obj --eye 0.5,0.1,0.058 --target 0,0,0",
        "sphere --triangles 18 --uv-scale 0.25,0.5",
        "cube --triangles 12",
        "torus --triangles 200 --uv-scale 0.2,0.5 --height-mid 1",
    ] {
        let [ours, truth] = ["--parallax shell", "--truth"]
            .map(|flag| draw(&folder, &format!("{view} --show uv {flag}")));
        let (off, outline) = errors(&ours, &truth, texels);
        assert!(off < 0.1 && outline < 0.004, "{view}: {off} texels, {outline} of the outline");
    }
}

#[test]
fn shells_and_tessellation_leave_no_crack() {
    let folder = Folder::new();
    for flags in [
        "--parallax shell",
        "--displace tessellation",
        "--displace tessellation --edge-pixels 1",
        "--displace tessellation --edge-pixels 30",
    ] {
        for view in ["sphere --fov 16", "wall --triangles 3000 --eye 1.5,0.2,0.8 --fov 30"] {
            let pixels = exr(&folder, &format!("{view} --size 400x300 --show uv {flags}"));
            assert!(pixels.iter().all(|pixel| pixel[3] == 1.0), "{view} {flags}");
        }
    }
}

#[test]
fn every_frame_turns_the_same_normals_on_a_shell_and_on_a_tessellated_mesh() {
    let folder = folder();
    for eye in ["1,0.6,2", "1,0.6,-2"] {
        let view = format!("quad.obj --eye {eye} --uv-scale=-1,1 --normals height --show normal");
        let truth = draw(&folder, &format!("{view} --truth"));
        for frame in Frame::ALL.iter().filter(|frame| !matches!(frame, Frame::None | Frame::Custom))
        {
            let ours = draw(&folder, &format!("{view} --parallax shell --frame {}", frame.name()));
            let (off, _) = errors(&ours, &truth, degrees);
            assert!(off < 1.0, "{frame:?} from {eye} is off by {off} degrees");
        }
        for frame in ["vertex-light", "vertex-tbn", "packed"] {
            let (off, _) = errors(
                &draw(&folder, &format!("{view} --displace tessellation --frame {frame}")),
                &truth,
                degrees,
            );
            assert!(off < 1.5, "{frame} from {eye} is off by {off} degrees");
        }
    }
}

#[test]
fn a_sheet_through_the_relief_shows_where_the_relief_is_under_it() {
    let folder = folder();
    let sheet = "v -1 -1 -0.01\nv 1 -1 -0.01\nv 1 1 -0.01\nv -1 1 -0.01\nusemtl sheet\nf 5/1/1 6/2/1 7/3/1 8/4/1\n";
    folder.write("quad.mtl", "newmtl m\nKd 0 1 0\ndisp height.png\nnewmtl sheet\nKd 1 0 0\n");
    folder.write("both.obj", format!("{QUAD}{sheet}"));
    let view = format!("--height-scale {HEIGHT_SCALE} --size 96x96 --eye 1.2,0.5,1.5 --fov 25");
    // With the mesh at the top of the range, the relief is shallower so that the sheet still cuts it.
    for (mid, scale) in [(0.5, HEIGHT_SCALE), (1.0, 0.01)] {
        let view = format!("{view} --height-mid {mid} --height-scale {scale}");
        let uvs = exr(&folder, &format!("quad.obj {view} --truth --show uv"));
        let is_under = |uv: &[f32; 4]| (height(vector(*uv).truncate()) - mid) * scale * 2.0 < -0.01;
        let wrong = |flags: &str| {
            let colors = exr(&folder, &format!("both.obj {view} --show albedo {flags}"));
            colors.iter().zip(&uvs).filter(|(color, uv)| (color[0] > 0.5) != is_under(uv)).count()
                as f64
                / 9216.0
        };
        assert!(wrong("--parallax ring") > 0.2);
        let frames = ["vertex", "derivative", "geometry", "vertex-light"].into_iter().cycle();
        let marchers = [
            "steep --layers 256",
            "occlusion",
            "relief",
            "cone",
            "max-mip",
            "reference",
            "robust-cone",
            "ring",
            "shell",
            "dynamic",
            "adaptive",
            "fast-cone",
        ];
        for (parallax, frame) in marchers.into_iter().zip(frames) {
            let wrong = wrong(&format!("--parallax {parallax} --frame {frame} --write-depth"));
            assert!(wrong < 0.01, "{parallax} with {frame} about {mid}: {wrong}");
        }
        assert!(wrong("--parallax single --write-depth") < 0.1);
    }
}

#[test]
fn depth_is_conservative_only_where_that_is_true() {
    let folder = Folder::new();
    for (flags, is_conservative) in [
        ("ring --write-depth", false),
        ("ring --write-depth --height-mid 1", true),
        ("shell", true),
    ] {
        folder.ok(&format!("export -o kit --parallax {flags}"));
        let fragment = folder.read("kit/relievo.frag");
        assert!(
            fragment.contains("gl_FragDepth =")
                && fragment.contains("depth_less") == is_conservative,
            "{flags}"
        );
    }
}

#[test]
fn a_shells_reads_include_the_prisms_that_its_ray_misses() {
    let folder = folder();
    let view = "wall --triangles 20000 --eye 2,0.2,0.55 --fov 6 --parallax shell";
    let in_last_prism = draw(&folder, &format!("{view} --show steps"));
    let in_last_prism =
        in_last_prism.iter().map(|pixel| f64::from(pixel[0])).sum::<f64>() / (WIDTH * WIDTH) as f64;
    folder.ok(&format!("bench {view} {} --frame vertex --rounds 1 --error --json r.json", usual()));
    let reads = folder.json("r.json")["results"][0]["error"]["texture_reads"].as_f64().unwrap();
    assert!(reads > 2.0 * in_last_prism, "{reads} against {in_last_prism}");
}

#[test]
fn what_cannot_apply_is_skipped_with_its_reason() {
    let folder = Folder::new();
    folder.ok("bench --size 64x64 --rounds 1 --displace vertex,tessellation --without tessellation --json r.json");
    assert_eq!(
        folder.json("r.json")["results"][1]["reason"],
        "the device has no tessellation shaders"
    );
    for flags in ["--msaa 4", "--uv-warp shear", "--uv-wobble 0.1"] {
        folder.fails(&format!("render --parallax shell {flags} -o a.png"), 2, &["shell"]);
    }
    folder.fails("render --truth --show steps -o a.png", 2, &["only lit, normal"]);
}

#[test]
fn a_sweep_measures_each_angle_and_distance() {
    let folder = folder();
    let sweep = "--sweep-angle 70,0 --sweep-distance 1,2 --json r.json --csv r.csv --html r.html";
    let modes = "--parallax none,ring,mesh --rounds 10 --size 96x64 --fov 10";
    let stdout = folder
        .ok(&format!("bench quad.obj --height-map height.png --height-scale 0.15 --light 0,0,1 --eye 0,0,3 {modes} {sweep}"))
        .stdout;
    let run = folder.json("r.json");
    let figure =
        |view: usize, path: &str| run["views"][view].pointer(path).unwrap().as_f64().unwrap();
    assert_eq!(
        [0, 1, 2, 3].map(|view| [figure(view, "/angle_deg"), figure(view, "/distance")]),
        [[0.0, 1.0], [0.0, 2.0], [70.0, 1.0], [70.0, 2.0]]
    );
    assert!((figure(3, "/run/scene/eye/2") - 6.0 * 70f64.to_radians().cos()).abs() < 1e-6);
    let focal_pixels = 32.0 / 5f64.to_radians().tan();
    assert!(
        (figure(1, "/pixels_per_triangle") / (2.0 * (focal_pixels / 6.0).powi(2)) - 1.0).abs()
            < 1e-6
    );
    let flat_flip = |view| figure(view, "/run/results/0/error/flip");
    assert!(
        flat_flip(2) > 2.0 * flat_flip(0)
            && figure(2, "/run/results/2/error/flip") < 0.25 * flat_flip(2)
    );
    assert!(stdout.contains("70 deg, 2x") && stdout.contains("at 70 degrees and 1"), "{stdout}");
    assert_eq!(folder.read("r.csv").lines().count(), 1 + 3 * 5);
    let page = folder.read("r.html");
    assert!(
        ["Relative distance, at 70 degrees", "FLIP of vertex/bc5/ring", "The ground truth"]
            .iter()
            .all(|part| page.contains(part))
    );
}
