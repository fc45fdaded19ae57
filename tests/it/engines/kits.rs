//! What `export` and `bake` write, refuse and warn of, with nothing drawn.

use std::collections::BTreeSet;

use super::note::Note;
use crate::model;
use crate::support::{Folder, ROOT};

#[test]
fn a_kit_agrees_with_itself_and_its_notes_commands_make_its_maps() {
    let folder = Folder::new();
    model::write_heights(&folder);
    let maps = format!(
        "--height-map height.png --invert-height --albedo {ROOT}/assets/brick_albedo.jpg --height-mid 0.8"
    );
    for (flags, scale) in [
        ("--parallax ring --shadow horizon --specular-aa", "0.04"),
        ("--language glsl-es --conventions opengl --parallax cone --height-scale 0.07", "0.07"),
        ("--parallax iterative --conventions unreal", "0.04"),
    ] {
        let written = folder.ok(&format!("export -o kit {maps} {flags}")).stdout;
        let note = Note(folder.read("kit/relievo.md"));
        let mut left = BTreeSet::from_iter(
            written.lines().filter(|path| path.ends_with(".ktx2") && !path.contains("albedo")),
        );
        assert!(note.0.contains("`normal_map.ktx2`, 128x128") && left.len() > 1, "{}", note.0);
        for command in note.commands().filter(|command| command.starts_with("bake")) {
            let (printed, file) = (folder.ok(command).stdout, command.rsplit(' ').next().unwrap());
            let [again, kept] = [file.to_owned(), format!("kit/{file}")]
                .map(|path| std::fs::read(folder.path(path)).unwrap());
            assert!(again == kept && left.remove(&*format!("kit/{file}")), "{command}");
            assert!(printed.contains(&format!("Height scale: {scale} ")), "{printed}");
            let reader = ktx2::Reader::new(&kept).unwrap();
            let entry = |key| {
                reader
                    .key_value_data()
                    .find(|(own, _)| *own == key)
                    .map(|(_, value)| value.to_vec())
            };
            assert_eq!(entry("relievoHeightScale"), Some(format!("{scale}\0").into()));
            assert!(entry("KTXwriter").unwrap().starts_with(b"relievo "));
        }
        assert!(left.is_empty(), "{left:?}");
        assert!(
            note.table("Uniforms")
                .iter()
                .all(|row| row[0] != "material.height_scale" || row[2] == scale)
        );
    }
    assert!(folder.read("kit/relievo.md").contains("R8_SNORM"));
    folder.ok("export -o bare --parallax cone --language wgsl");
    assert!(
        folder.read("bare/relievo.md").contains("built-in `wall`")
            && !folder.path("bare/cone_map.ktx2").exists()
    );
}

#[test]
fn what_a_language_cannot_hold_is_refused_with_the_reason() {
    let folder = Folder::new();
    model::write_normals(&folder, "flat.png", |normal| normal);
    for (flags, code, reason) in [
        ("--language hlsl --frame geometry", 2, "geometry or tessellation"),
        ("--language wgsl --pipeline visibility", 2, "primitive ID"),
        ("--language wgsl --frame vertex-light", 1, "array from stage to stage"),
        ("--language glsl-es --parallax shell", 2, "storage buffers"),
        ("--conventions opengl --parallax shell", 2, "glTF's conventions only"),
        ("--conventions unity,unreal", 2, "both engines"),
        ("--uv-wobble 0.1 --normal-map flat.png", 2, "needs a height map"),
        ("--conventions untiy", 2, "did you mean 'unity'"),
        (
            &format!("--language hlsl --custom-frame {ROOT}/examples/shaders/custom_frame.glsl"),
            2,
            "not translated",
        ),
    ] {
        folder.fails(&format!("export -o kit {flags}"), code, &[reason]);
        assert!(!folder.path("kit").exists());
    }
}

#[test]
fn a_png_is_upright_for_an_engine_that_turns_it_over() {
    let folder = Folder::new();
    model::write_heights(&folder);
    for map in ["normal", "height", "parallax"] {
        let [ours, theirs] = ["gltf", "unity"].map(|conventions| {
            folder
                .ok(&format!("bake height.png --map {map} --conventions {conventions} -o out.png"));
            image::open(folder.path("out.png")).unwrap().to_rgb8().into_raw()
        });
        assert!(ours.iter().zip(theirs).all(|(ours, theirs)| ours.abs_diff(theirs) <= 1), "{map}");
    }
    folder.fails(
        "bake height.png -o out.png --conventions unreal --output-convention gl",
        2,
        &["give one"],
    );
}

#[test]
fn what_would_fail_in_the_engine_is_warned_of() {
    let folder = Folder::new();
    image::GrayImage::from_fn(50, 30, |x, y| [(x * y) as u8].into())
        .save(folder.path("odd.png"))
        .unwrap();
    for (command, warning) in [
        ("bake odd.png -o odd.dds", "multiples of 4"),
        ("export -o kit --height-map odd.png --language hlsl", "multiples of 4"),
        ("export -o kit --parallax none --language hlsl", "earlier kit"),
        ("export -o web --parallax ring --language glsl-es", "WebGL2 cannot"),
    ] {
        assert!(folder.ok(command).stderr.contains(warning), "{command}");
    }
    folder.ok("bake odd.png --map robust-cone --formats web -o cones.ktx2");
    folder.ok("bake --height-map cones.ktx2 --map height -o read-again.png");
    assert!(folder.read("kit/library.md").contains("parallax_ring.hlsl"));
    assert_eq!(
        folder.ok("export -o new --height-map odd.png --language glsl-es --parallax cone").stderr,
        ""
    );
}
