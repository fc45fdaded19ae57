//! `relievo check` finds each fault that is planted, and none in a clean asset.

use relievo::glam::DVec3;
use serde_json::Value;

use crate::gltf_files::Gltf;
use crate::model;
use crate::support::{Folder, QUAD, degrees};

fn findings(folder: &Folder, arguments: &str) -> Vec<Value> {
    let diagnosis: Value =
        serde_json::from_str(&folder.ok(&format!("check {arguments} --json")).stdout).unwrap();
    diagnosis["subjects"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|subject| subject["findings"].as_array().unwrap().clone())
        .collect()
}

/// The tests that came out with this status.
fn with(status: &str, findings: &[Value]) -> Vec<String> {
    findings
        .iter()
        .filter(|finding| finding["status"] == status)
        .map(|finding| finding["test"].as_str().unwrap().to_owned())
        .collect()
}

#[test]
fn faults_of_the_map() {
    let folder = Folder::new();
    let flipped: fn(DVec3) -> DVec3 = |texel| texel.with_y(1.0 - texel.y);
    type Fault = (fn(DVec3) -> DVec3, &'static str, &'static [&'static str]);
    let cases: [Fault; 10] = [
        (|texel| texel, "", &[]),
        (flipped, "", &["green-flipped"]),
        (flipped, "--normal-convention dx", &[]),
        (flipped, "--height-map height.png", &["green-flipped"]),
        (|texel| texel.map(|linear| 1.055 * linear.powf(1.0 / 2.4) - 0.055), "", &["srgb-curve"]),
        (|texel| texel.map(|stored| ((stored + 0.055) / 1.055).powf(2.4)), "", &["srgb-curve"]),
        (|texel| (texel - 0.5) * 0.7 + 0.5, "", &[]),
        (|texel| DVec3::new(texel.z, texel.x, texel.y), "", &["channel-order"]),
        (|texel| texel, "--height-map height.png --invert-height", &["height-inverted"]),
        (
            |texel| ((texel - 0.5).with_z(texel.x - texel.y).normalize() + 1.0) / 2.0,
            "",
            &["object-space"],
        ),
    ];
    model::write_heights(&folder);
    for (change, flags, problems) in cases {
        model::write_normals(&folder, "n.png", change);
        assert_eq!(with("problem", &findings(&folder, &format!("n.png {flags}"))), problems);
    }
    folder.fails("check n.png --strict", 1, &["n.png"]);
    folder.fails("check --json n.png", 2, &["overwrite"]);

    folder.write("photo.jpg", include_bytes!("../../assets/stone_albedo.jpg"));
    assert_eq!(
        (with("problem", &findings(&folder, "photo.jpg")), fix(&folder, "photo.jpg")),
        (vec!["not-unit-length".into()], String::new())
    );
    image::open(folder.path("height.png")).unwrap().flipv().save(folder.path("other.png")).unwrap();
    model::write_normals(&folder, "n.png", |texel| texel);
    assert_eq!(
        with("note", &findings(&folder, "n.png --height-map other.png")),
        ["height-mismatch"]
    );

    folder.plain("flat.png", [128, 128, 255]);
    assert_eq!(with("unknown", &findings(&folder, "flat.png")), ["green-flipped"]);
}

#[test]
fn faults_of_the_mesh() {
    let folder = Folder::new();
    model::write_normals(&folder, "n.png", |texel| texel);
    folder.write("quad.mtl", "newmtl m\nnorm n.png\n");
    let examine = |obj: String| {
        folder.write("quad.obj", obj);
        findings(&folder, "quad.obj")
    };
    let clean = examine(QUAD.into());
    assert_eq!(with("ok", &clean).len(), clean.len());
    assert!(clean.last().unwrap()["value"].as_f64().unwrap() < 0.01);
    assert_eq!(with("problem", &examine(QUAD.replace("2/2/1", "2/1/1"))), ["zero-area-uvs"]);
    let mirrored = examine(QUAD.replace("vt 1", "vt -1"));
    assert_eq!(
        (with("note", &mirrored), with("problem", &mirrored).len()),
        (vec!["mirrored-uvs".into()], 0)
    );
    let stretched = examine(QUAD.replace("vt 1", "vt 5"));
    assert_eq!(
        (with("problem", &stretched), with("note", &stretched)),
        (vec![], vec!["stretched-uvs".into(), "derivative-departure".into()])
    );

    folder.write("quad.mtl", "newmtl m\n");
    assert!(with("problem", &examine(QUAD.replace("2/2/1", "2/1/1"))).is_empty());

    let mut file = Gltf::square();
    file.attribute("TANGENT", 5126, "VEC4", &[[0.0f32, 0.0, 1.0, 1.0]; 4]);
    folder.write("a.gltf", file.embedded());
    assert_eq!(with("note", &findings(&folder, "a.gltf")), ["repaired-tangents"]);
}

fn fix(folder: &Folder, arguments: &str) -> String {
    folder.ok(&format!("check {arguments} --json found.json"));
    let flags: Vec<String> =
        serde_json::from_value(folder.json("found.json")["fix"].clone()).unwrap();
    shlex::try_join(flags.iter().map(String::as_str)).unwrap()
}

#[test]
fn a_map_is_judged_as_the_tangents_use_it() {
    let folder = Folder::new();
    model::write_normals(&folder, "gl.png", |texel| texel);
    model::write_normals(&folder, "dx.png", |texel| texel.with_y(1.0 - texel.y));
    let drawn = |flags: &str| {
        folder.ok(&format!("render a.gltf {flags} --size 64x64 --normals rgb8 -o a.png"));
        folder.png("a.png").into_raw()
    };
    let mut sound = None;
    for (map, handedness, wanted) in [
        ("gl.png", 1.0, ""),
        ("dx.png", -1.0, ""),
        ("dx.png", 1.0, "--normal-convention dx"),
        ("gl.png", -1.0, "--ignore-tangents"),
    ] {
        let mut file = Gltf::square().with_tangents(handedness);
        file.json["images"][0]["uri"] = map.into();
        folder.write("a.gltf", file.embedded());
        assert_eq!(fix(&folder, "a.gltf"), wanted, "{map} {handedness}");
        assert_eq!(folder.json("found.json")["problems"] == 0, wanted.is_empty());
        let picture = drawn(wanted);
        assert!(
            picture
                .iter()
                .zip(sound.get_or_insert(picture.clone()))
                .all(|(a, b)| a.abs_diff(*b) <= 2)
        );
    }
}

#[test]
fn a_fix_touches_only_the_maps_that_are_wrong() {
    let folder = Folder::new();
    model::write_normals(&folder, "good.png", |texel| texel);
    model::write_normals(&folder, "bad one.png", |texel| texel.with_y(1.0 - texel.y));
    folder.write("quad.mtl", "newmtl m\nnorm good.png\nnewmtl n\nnorm bad one.png\n");
    folder.write("quad.obj", format!("{QUAD}usemtl n\nf 1/1/1 2/2/1 3/3/1\n"));
    let flags = fix(&folder, "quad.obj");
    assert_eq!(shlex::split(&flags).unwrap(), ["--normal-channels", "bad one.png=r,-g,b"]);
    assert_eq!(fix(&folder, &format!("quad.obj {flags}")), "");
    let warnings =
        |flags: &str| folder.ok(&format!("render quad.obj {flags} --size 8x8 -o a.png")).stderr;
    assert_eq!(["", &flags].map(|flags| warnings(flags).matches("warning").count()), [1, 0]);
    folder.fails(
        "render quad.obj --normal-curve god.png=srgb -o a.png",
        2,
        &["god.png", "good.png"],
    );
}

#[test]
fn an_atlas_background_is_no_evidence_and_terraces_are() {
    let folder = Folder::new();
    let map = image::open(model::write_normals(&folder, "n.png", |texel| texel)).unwrap().to_rgb8();
    for background in [[255, 255, 255], [0, 0, 0], [128, 128, 128], [255, 0, 0], [30, 200, 90]] {
        let texel = |x, y| if x < 90 { background.into() } else { *map.get_pixel(x, y) };
        image::RgbImage::from_fn(128, 128, texel).save(folder.path("atlas.png")).unwrap();
        assert_eq!(with("problem", &findings(&folder, "atlas.png")), [""; 0], "{background:?}");
    }
    image::GrayImage::from_fn(1024, 64, |x, _| [(x / 8) as u8].into())
        .save(folder.path("h.png"))
        .unwrap();
    assert_eq!(with("problem", &findings(&folder, "h.png")), ["terraced-heights"]);
}

/// Any order and signs of the channels, through any curve, beside heights either way up or none.
#[test]
fn the_fix_for_any_spoiling_gives_the_original_or_a_stated_ambiguity() {
    let curves: [fn(f64) -> f64; 5] = [
        |value| value,
        |linear| {
            if linear < 0.003_130_8 {
                12.92 * linear
            } else {
                1.055 * linear.powf(1.0 / 2.4) - 0.055
            }
        },
        |stored| {
            if stored < 0.040_45 { stored / 12.92 } else { ((stored + 0.055) / 1.055).powf(2.4) }
        },
        |linear| linear.powf(1.0 / 2.2),
        |stored| stored.powf(2.2),
    ];
    let folder = Folder::new();
    let mut heights = image::open(model::write_heights(&folder)).unwrap();
    heights.invert();
    heights.save(folder.path("depth.png")).unwrap();
    let original =
        image::open(model::write_normals(&folder, "n.png", |texel| texel)).unwrap().to_rgb8();
    let mut exact = 0;
    for seed in 0..120 {
        let (mut random, mut order) = (fastrand::Rng::with_seed(seed), [0, 1, 2]);
        random.shuffle(&mut order);
        let (flips, curve) =
            ([(); 3].map(|()| random.u8(..3) == 0), curves[random.usize(..9).saturating_sub(4)]);
        let (is_flipped_last, heights) = (
            random.bool(),
            ["", "--height-map height.png", "--height-map depth.png"][random.usize(..3)],
        );
        let spoil = |texel: DVec3| {
            DVec3::from_array([0, 1, 2].map(|channel| {
                match (flips[channel], texel[order[channel]]) {
                    (false, value) => curve(value),
                    (true, value) if is_flipped_last => 1.0 - curve(value),
                    (true, value) => curve(1.0 - value),
                }
            }))
        };
        model::write_normals(&folder, "bad.png", spoil);
        let flags = fix(&folder, &format!("bad.png {heights}"));
        folder.ok(&format!("bake --normal-map bad.png {flags} -o mended.png"));
        let mended = folder.png("mended.png");
        let misses = |sign: f64| {
            let vector =
                |texel: &image::Rgb<u8>| DVec3::from_array(texel.0.map(f64::from)) / 127.5 - 1.0;
            let angle = |(a, b)| degrees(vector(a) * DVec3::new(sign, sign, 1.0), vector(b));
            mended.pixels().zip(original.pixels()).map(angle).sum::<f64>()
                / f64::from(model::SIDE.pow(2))
        };
        let is_inverted = flags.contains("--invert-height") != heights.contains("depth");
        let said = folder.read("found.json");
        if misses(1.0) < 1.0 && !is_inverted {
            exact += 1;
        } else {
            // Dents beside a depth map are the same surface from its other side.
            let is_stated = said.contains("an equally good fit") || said.contains("dents");
            assert!(
                misses(-1.0) < 1.0 && is_stated && (is_inverted || heights.is_empty()),
                "seed {seed}: {said}"
            );
        }
    }
    assert!(exact > 60, "{exact}");
}

#[test]
fn the_predicted_departure_is_the_rendered_one() {
    let folder = Folder::new();
    model::write_normals(&folder, "n.png", |texel| texel);
    let predicted = findings(&folder, "stretched --normal-map n.png").last().unwrap()["value"]
        .as_f64()
        .unwrap();
    folder.ok("bench stretched --normal-map n.png --frame derivative --normals rgb8 --size 480x270 --rounds 1 --error --json r.json");
    let rendered =
        folder.json("r.json")["results"][0]["error"]["normal_deg"]["mean"].as_f64().unwrap();
    assert!((predicted / rendered - 1.0).abs() < 0.1, "{predicted} and {rendered}");
}

/// Whether the map is the model's, once these flags are applied.
fn is_restored(folder: &Folder, name: &str, flags: &str) -> bool {
    folder.ok(&format!("bake --normal-map {name} {flags} -o fixed.png"));
    let original =
        image::open(model::write_normals(folder, "original.png", |texel| texel)).unwrap();
    folder.png("fixed.png").iter().zip(original.to_rgb8().iter()).all(|(a, b)| a.abs_diff(*b) <= 3)
}

#[test]
fn a_green_down_map_beside_a_depth_map_is_not_turned_into_dents() {
    let folder = Folder::new();
    model::write_normals(&folder, "n.png", |texel| texel.with_y(1.0 - texel.y));
    let mut depths = image::open(model::write_heights(&folder)).unwrap();
    depths.invert();
    depths.save(folder.path("depth.png")).unwrap();
    assert_eq!(
        fix(&folder, "n.png --height-map depth.png"),
        "--normal-convention dx --invert-height"
    );
    let finding = &findings(&folder, "n.png --height-map depth.png")[0];
    assert!(finding["message"].as_str().unwrap().contains("an equally good fit: red is flipped"));
    assert_eq!(finding["confidence"], "medium");
}

#[test]
fn the_joints_of_regular_tiles_are_seen_wherever_they_lie() {
    let folder = Folder::new();
    for joint in [0, 5, 15] {
        let is_joint = |x: u32, y: u32| x % 16 == joint || y % 21 == joint;
        let image = |in_joints: u8, on_tiles: u8| {
            let texel = |x, y| [if is_joint(x, y) { in_joints } else { on_tiles }].into();
            image::GrayImage::from_fn(512, 512, texel)
        };
        image(50, 200).save(folder.path("height.png")).unwrap();
        image(200, 50).save(folder.path("depth.png")).unwrap();
        folder.ok("bake height.png --height-scale 0.002 -o n.png");
        assert_eq!(fix(&folder, "n.png --height-map height.png"), "", "{joint}");
        assert_eq!(fix(&folder, "n.png --height-map depth.png"), "--invert-height", "{joint}");
    }
}

#[test]
fn a_map_that_is_packed_twice_or_has_a_mask_for_z_is_restored() {
    let folder = Folder::new();
    model::write_heights(&folder);
    model::write_normals(&folder, "twice.png", |texel| texel * 0.5 + 0.5);
    let flags = fix(&folder, "twice.png");
    assert_eq!(flags, "--normal-curve packed-twice");
    assert!(is_restored(&folder, "twice.png", &flags));

    let good =
        image::open(model::write_normals(&folder, "n.png", |texel| texel)).unwrap().to_rgb8();
    for (low, high) in [(0, 255), (0, 60), (170, 220), (100, 150), (230, 255), (255, 255)] {
        let reversed = |x: u32, y: u32| {
            let [red, green, _] = good.get_pixel(x, y).0;
            [if (x / 16 + y / 16).is_multiple_of(2) { low } else { high }, green, red].into()
        };
        image::RgbImage::from_fn(128, 128, reversed).save(folder.path("masked.png")).unwrap();
        for heights in ["", "--height-map height.png"] {
            let flags = fix(&folder, &format!("masked.png {heights}"));
            assert!(
                is_restored(&folder, "masked.png", &flags),
                "{low} to {high} {heights}: {flags}"
            );
        }
    }
}

#[test]
fn islands_that_disagree_about_green_get_no_flag() {
    let folder = Folder::new();
    model::write_heights(&folder);
    let good =
        image::open(model::write_normals(&folder, "n.png", |texel| texel)).unwrap().to_rgb8();
    for flipped_columns in [40, 64, 90] {
        let mixed = |x: u32, y: u32| {
            let [red, green, blue] = good.get_pixel(x, y).0;
            [red, if x < flipped_columns { 255 - green } else { green }, blue].into()
        };
        image::RgbImage::from_fn(128, 128, mixed).save(folder.path("mixed.png")).unwrap();
        for arguments in ["mixed.png", "mixed.png --height-map height.png"] {
            assert_eq!(
                with("problem", &findings(&folder, arguments)),
                ["mixed-green"],
                "{arguments}"
            );
            assert_eq!(fix(&folder, arguments), "");
        }
    }
}

#[test]
fn a_fix_that_does_not_give_a_normal_map_is_not_offered() {
    let folder = Folder::new();
    // Its green is the brightest channel, so the search takes that for z.
    let mut random = fastrand::Rng::with_seed(0);
    let noise = |_, _| [random.u8(60..200), random.u8(150..210), random.u8(60..200)].into();
    image::RgbImage::from_fn(128, 128, noise).save(folder.path("noise.png")).unwrap();
    assert_eq!(fix(&folder, "noise.png"), "");
    assert!(!with("problem", &findings(&folder, "noise.png")).is_empty());
}
