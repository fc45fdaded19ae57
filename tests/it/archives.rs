//! A `.zip` loads as its folder would, within the limits, and writes nowhere else.

use std::fs;
use std::io::{Cursor, Write};

use relievo::load::Request;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::folders::{self, Kind, assert_maps};
use crate::support::{Folder, QUAD, finish, refusal};

pub fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        zip.start_file(*name, SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn png(folder: &Folder, kind: Kind) -> Vec<u8> {
    fs::read(folders::write(folder, "scratch.png", kind)).unwrap()
}

#[test]
fn a_material_or_a_model_loads_from_an_archive() {
    let folder = Folder::new();
    let [color, normal, height] =
        [Kind::Color, Kind::DirectX, Kind::Height].map(|kind| png(&folder, kind));
    let material = zipped(&[
        ("Stone/1K/maps/s_Color.png", &color),
        ("Stone\\1K\\maps\\s_NormalDX.png", &normal),
        ("Stone/1K/maps/s_Displacement.png", &height),
        ("__MACOSX/._s_Color.png", b"junk"),
    ]);
    assert_maps(
        &folder,
        &Request::new(folder.write("s.zip", material)),
        Kind::Color,
        true,
        "scene",
    );
    let mut request = Request::new("torus");
    request.material = Some(folder.path("s.zip"));
    assert_maps(&folder, &request, Kind::Color, true, "--material");
    folder.ok("bake s.zip -o n.png");

    // As Sketchfab packs an uploaded model.
    let model = zipped(&[
        ("quad.obj", QUAD.as_bytes()),
        ("quad.mtl", b"newmtl m\nmap_Kd c.png\nnorm n.png\ndisp h.png"),
    ]);
    let normal = png(&folder, Kind::Normal);
    let download = zipped(&[
        ("source/quad.zip", &model),
        ("textures/c.png", &color),
        ("textures/n.png", &normal),
    ]);
    assert_maps(
        &folder,
        &Request::new(folder.write("m.zip", download)),
        Kind::Color,
        false,
        "model",
    );
    let outcome = folder.ok("check m.zip");
    let said = outcome.stdout + &outcome.stderr;
    assert!(said.contains("m.zip/source/h.png") && !said.contains("unpacked"), "{said}");
}

#[test]
fn nothing_is_written_outside_the_temporary_folder_or_left_in_it() {
    let folder = Folder::new();
    let height = png(&folder, Kind::Height);
    let absolute = folder.path("absolute.png").display().to_string();
    let names = ["../up.png", "a/../../../../up.png", "..\\..\\up.png", &absolute, "h_height.png"];
    folder.write("in/a.zip", zipped(&names.map(|name| (name, &height[..]))));
    fs::create_dir_all(folder.path("out/temporary")).unwrap();

    let outcome =
        finish(folder.command("check in/a.zip").env("TMPDIR", folder.path("out/temporary")));
    assert!(outcome.stderr.contains("h_height.png is the height map"), "{}", outcome.stderr);
    let count = |name| fs::read_dir(folder.path(name)).unwrap().count();
    assert_eq!(["in", "out", "out/temporary"].map(count), [1, 1, 0]);
    assert!(!folder.path("absolute.png").exists() && !folder.path("up.png").exists());
}

/// The archive, with another length in the directory entry of each of its files.
fn claiming(mut zip: Vec<u8>, length: u32) -> Vec<u8> {
    const LENGTH_OFFSET: usize = 24;
    let entries: Vec<_> = memchr::memmem::find_iter(&zip, b"PK\x01\x02").collect();
    for start in entries {
        zip[start + LENGTH_OFFSET..][..4].copy_from_slice(&length.to_le_bytes());
    }
    zip
}

#[test]
fn an_archive_that_is_too_large_or_damaged_is_rejected() {
    let folder = Folder::new();
    let zip = zipped(&[("a_height.png", &[0; 5000]), ("a_normal.png", &[0; 5000])]);
    for (bytes, cause) in [
        (claiming(zip.clone(), 3 << 30), "a.zip: unpacked, it is over the limit of 4 GiB"),
        (claiming(zip.clone(), 10), "a.zip: a_height.png cannot be unpacked"),
        (zip[..zip.len() / 2].to_vec(), "a.zip: it cannot be read as a zip archive"),
        (zipped(&[("readme.txt", b"")]), "a.zip: the folder holds no model and no image"),
    ] {
        let error = refusal(folder.write("a.zip", bytes));
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_fix_can_name_one_of_two_maps_with_the_same_file_name() {
    let folder = Folder::new();
    let obj = format!("{QUAD}usemtl n\nf 1/1/1 2/2/1 3/3/1\n");
    let files: [(&str, &[u8]); 5] = [
        ("quad.obj", obj.as_bytes()),
        ("quad.mtl", b"newmtl m\nnorm a/n.png\nnewmtl n\nnorm b/n.png\n"),
        ("a/n.png", &png(&folder, Kind::Normal)),
        ("b/n.png", &png(&folder, Kind::DirectX)),
        ("extras.zip", b"damaged"),
    ];
    folder.write("m.zip", zipped(&files));
    let outcome = folder.ok("check m.zip --json r.json");
    assert_eq!(folder.json("r.json")["fix"][1], "m.zip/b/n.png=r,-g,b");
    assert!(outcome.stderr.contains("m.zip/extras.zip: it cannot be read"), "{}", outcome.stderr);
}
