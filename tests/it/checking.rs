//! `relievo check` finds each fault that is planted, and none in a clean asset.

use relievo::glam::DVec3;
use serde_json::Value;

use crate::model;
use crate::support::{Folder, QUAD};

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
    let cases: [Fault; 8] = [
        (|texel| texel, "", &[]),
        (flipped, "", &["green-flipped"]),
        (flipped, "--normal-convention dx", &[]),
        (flipped, "--height-map height.png", &["green-flipped"]),
        (|texel| texel.map(|linear| 1.055 * linear.powf(1.0 / 2.4) - 0.055), "", &["srgb-curve"]),
        (|texel| texel.map(|stored| ((stored + 0.055) / 1.055).powf(2.4)), "", &["srgb-curve"]),
        (|texel| (texel - 0.5) * 0.7 + 0.5, "", &["not-unit-length"]),
        (|texel| DVec3::new(texel.z, texel.x, texel.y), "", &["object-space"]),
    ];
    model::write_heights(&folder);
    for (change, flags, problems) in cases {
        model::write_normals(&folder, "n.png", change);
        assert_eq!(with("problem", &findings(&folder, &format!("n.png {flags}"))), problems);
    }
    folder.fails("check n.png --strict", 1, &["n.png"]);
    folder.fails("check --json n.png", 2, &["overwrite"]);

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
        (vec!["stretched-uvs".into()], vec!["derivative-departure".into()])
    );

    for (handedness, problems) in [(1.0, 0), (-1.0, 1)] {
        folder.write(
            "a.gltf",
            crate::gltf_files::Gltf::square().with_tangents(handedness).embedded(),
        );
        assert_eq!(with("problem", &findings(&folder, "a.gltf")), ["tangent-mismatch"][..problems]);
    }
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
