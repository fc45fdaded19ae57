//! `export --engine`, as far as it can be tested without the engines. `real_engines` draws in them.

use crate::support::{Folder, QUAD};

/// A small material, so that its cone map bakes quickly.
fn material() -> Folder {
    let folder = Folder::new();
    let heights = image::GrayImage::from_fn(32, 16, |x, y| [(x * 5 + y * 3) as u8].into());
    heights.save(folder.path("h.png")).unwrap();
    folder.plain("c.png", [200, 100, 50]);
    folder.write("quad.obj", QUAD);
    folder.write("quad.mtl", "newmtl m\nmap_Kd c.png\ndisp h.png\n");
    folder
}

/// The text between each `opening` and the next `closing`.
fn between<'a>(text: &'a str, opening: &str, closing: char) -> Vec<&'a str> {
    text.split(opening).skip(1).map(|rest| rest.split(closing).next().unwrap()).collect()
}

#[test]
fn a_godot_folder_has_every_file_that_it_refers_to() {
    let folder = material();
    folder.ok("export quad.obj --engine godot --parallax fast-cone --height-scale 0.07 -o out");
    let resource = folder.read("out/relievo.tres");
    let paths = between(&resource, "path=\"", '"');
    assert_eq!(
        paths,
        ["relievo.gdshader", "normal_map.png", "albedo_map.png", "fast_cone_map.dds"]
    );
    assert!(paths.iter().all(|path| folder.path("out").join(path).is_file()));
    assert!(folder.read("out/normal_map.png.import").contains("compress/mode=0"));
    assert_eq!(folder.png("out/albedo_map.png").get_pixel(0, 0).0, [200, 100, 50]);

    let shader = folder.read("out/relievo.gdshader");
    assert!(shader.contains("uniform float height_scale = 0.07;"));
    assert!(shader.contains("uniform vec2 map_size = vec2(32.0, 16.0);"));
    assert!(!shader.contains("mat2x3"));
}

#[test]
fn a_threejs_folder_has_every_file_that_it_refers_to() {
    let folder = material();
    folder.ok("export quad.obj --engine threejs --parallax adaptive --layers 16 -o out");
    let data = folder.read("out/relievo_data.js");
    let paths = between(&data, "new URL('./", '\'');
    assert_eq!(paths, ["normal_map.png", "albedo_map.png", "height_map.ktx2"]);
    assert!(paths.iter().all(|path| folder.path("out").join(path).is_file()));
    assert!(data.contains("height_mid, 16);"));
    assert_eq!(data.matches('`').count() - data.matches("\\`").count(), 2);
}

#[test]
fn a_mode_that_an_engine_cannot_run_names_one_that_it_can() {
    let folder = material();
    for (engine, mode, reason) in [
        ("threejs", "--parallax ring", "WebGL2"),
        ("godot", "--parallax cone", "array texture"),
        ("godot", "--frame geometry --parallax shell", "without tangents"),
        ("threejs", "--frame qtangent", "how tangents are stored"),
        ("godot", "--displace tessellation", "subdivide"),
        ("threejs", "--shadow cone", "self-shadowing"),
        ("godot", "--write-depth", "and no more"),
    ] {
        let export = format!("export quad.obj --engine {engine} -o out");
        let outcome = crate::support::finish(&mut folder.command(&format!("{export} {mode}")));
        assert_eq!(outcome.code, Some(2), "{mode}");
        assert!(outcome.stderr.contains(reason), "{}", outcome.stderr);
        let (_, nearest) = outcome.stderr.split_once("that it can is").unwrap();
        folder.ok(&format!("{export} {nearest}"));
    }
}

#[test]
fn the_forms_of_the_library_for_godot_are_valid_glsl() {
    let folder = Folder::new();
    folder.ok("export --conventions godot -o lib");
    let mut stage =
        String::from("#version 450\n#extension GL_GOOGLE_include_directive : require\n");
    for source in relievo::render::library() {
        stage += &format!("#include \"lib/{}\"\n", source.name);
    }
    // Outside Godot, the functions keep their non-square matrices.
    for (define, matrix) in [("-DCURRENT_RENDERER", "mat3"), ("-DOTHER", "mat2x3")] {
        folder.write(
            "all.frag",
            format!("{stage}void main() {{ texture_metric({matrix}(1.0)); }}\n"),
        );
        let mut glslc = std::process::Command::new("glslc");
        let outcome =
            crate::support::finish(glslc.args([define, "all.frag"]).current_dir(folder.path(".")));
        assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
    }
}
