//! OBJ and MTL as programs and people write them.

use relievo::bake::{self, MapKind};
use relievo::glam::{Vec2, Vec3};
use relievo::load::{self, BumpSlot, Request};
use relievo::mode::{Normals, Parallax, Show};
use relievo::scene::{Mesh, Scene, Surface};

use crate::support::{Folder, QUAD, Studio, refusal, scene};

const LEANING: [u8; 3] = [200, 128, 233];
const MTL: &str = "newmtl m\nKd 0.8 0.8 0.8\nnorm n.png\n";

/// The first texel of the scene's normal map, if it has one.
fn normal_texel(scene: &Scene) -> Option<Vec<u8>> {
    bake::texture(scene, 0, MapKind::Normal(Normals::Rgb8), &Surface::default())
        .ok()
        .map(|texture| texture.levels[0][..3].to_vec())
}

fn mesh(text: &str) -> Mesh {
    scene(Folder::new().write("a.obj", text)).meshes()[0].clone()
}

fn faces(mesh: &Mesh) -> impl Iterator<Item = Vec3> {
    let corners = mesh
        .triangles
        .iter()
        .map(|triangle| triangle.map(|index| mesh.vertices[index as usize].position));
    corners.map(|[a, b, c]| (b - a).cross(c - a) / 2.0)
}

fn assert_as_clean(what: &str, obj: &[u8], mtl: &[u8], texture: &str) {
    let folder = Folder::new();
    folder.plain(texture, LEANING);
    folder.write("quad.mtl", mtl);
    let loaded = scene(folder.write("quad.obj", obj));
    let (found, clean) = (&loaded.meshes()[0], mesh(QUAD));
    assert_eq!((&found.vertices, &found.triangles), (&clean.vertices, &clean.triangles), "{what}");
    assert_eq!(normal_texel(&loaded), Some(LEANING.to_vec()), "{what}");
    let warnings = loaded.warnings().iter().map(|warning| warning.rsplit(": ").next().unwrap());
    let wanted = what.contains("colours").then_some("vertex colours");
    assert_eq!(Vec::from_iter(warnings), Vec::from_iter(wanted), "{what}");
}

#[test]
fn any_encoding_and_line_end_gives_the_same_scene() {
    type Save = fn(&str) -> Vec<u8>;
    let ways: [(&str, Save); 6] = [
        ("a byte-order mark", |text| format!("\u{feff}{text}").into()),
        ("UTF-16", |text| {
            format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect()
        }),
        ("CR LF and tabs", |text| text.replace(' ', "\t").replace('\n', " \r\n").into()),
        ("CR alone", |text| text.replace('\n', "\r").into()),
        ("comments", |text| text.replace('\n', " # so\n\n# C:\\\n").into()),
        ("upper case", |text| text.to_uppercase().into()),
    ];
    for (what, save) in ways {
        assert_as_clean(what, &save(QUAD), &save(MTL), "n.png");
    }
    for (code, name) in [
        (encoding_rs::WINDOWS_1252, "tür.png"),
        (encoding_rs::WINDOWS_1251, "стена.png"),
        (encoding_rs::SHIFT_JIS, "表面.png"),
    ] {
        assert_as_clean(name, QUAD.as_bytes(), &code.encode(&MTL.replace("n.png", name)).0, name);
    }
}

#[test]
fn other_ways_to_write_the_geometry_give_the_same_scene() {
    let face = "f 1/1/1 2/2/1 3/3/1 4/4/1\n";
    for (what, obj) in [
        ("a continued line", QUAD.replace("2/2/1 ", "2/2/1 \\\n  ")),
        ("negative indices", QUAD.replace(face, "f -4/-4/-1 -3/-3/-1 -2/-2/-1 -1/-1/-1\n")),
        ("no normals", QUAD.replace(face, "f 1/1 2/2 3/3 4/4\n")),
        ("some normals", QUAD.replace(face, "f 1/1/1 2/2/ 3/3 4/4/1\n")),
        ("NaN normals", QUAD.replace("vn 0 0 1", "vn -1.#IND nan -nan(ind)")),
        ("long normals", QUAD.replace("vn 0 0 1", "vn 0 0 2.5e1")),
        (
            "colours and weights",
            QUAD.replace("v 1 1 0", "v 1 1 0 0.5 0.5 0.5 1")
                .replace("v 1 -1 0", "v +1. -1 0 0.2")
                .replace("vt 1 0\n", "vt 1\n"),
        ),
        ("a late library", QUAD.replace("mtllib quad.mtl\n", "") + "mtllib quad.mtl\n"),
        ("two libraries", QUAD.replace("quad.mtl", "quad.mtl quad.mtl")),
        (
            "a face before its vertices",
            format!("usemtl m\n{face}{}", QUAD.replace(face, "g after\n")),
        ),
    ] {
        assert_as_clean(what, obj.as_bytes(), MTL.as_bytes(), "n.png");
    }
}

#[test]
fn a_texture_is_found_however_it_is_named() {
    for (statement, file) in [
        ("map_Bump -bm 1.0 my map.png", "my map.png"),
        ("bump my map.png -bm 1", "my map.png"),
        ("norm \"n #2.png\"", "n #2.png"),
        ("norm Tex\\N.PNG", "tex/n.png"),
        ("norm C:\\Users\\art\\maps\\n.png", "n.png"),
        ("norm /home/someone/else/n.png", "textures/n.png"),
        ("norm n.tga\nmap_Kd\nKs 0.5", "n.tga"),
    ] {
        assert_as_clean(
            statement,
            QUAD.as_bytes(),
            format!("newmtl m\n{statement}\n").as_bytes(),
            file,
        );
    }
}

#[test]
fn the_bump_slot_is_told_by_content_unless_overruled() {
    let folder = Folder::new();
    let mut request = Request::new(folder.write("quad.obj", QUAD));
    for (color, slot, is_height) in [
        ([90; 3], BumpSlot::Auto, true),
        ([128, 128, 255], BumpSlot::Auto, false),
        (LEANING, BumpSlot::Height, true),
        ([90; 3], BumpSlot::Normal, false),
    ] {
        folder.plain("b.png", color);
        folder.write("quad.mtl", "newmtl m\nmap_Bump b.png\n");
        request.bump_slot = slot;
        assert_eq!(
            load::scene(&request).unwrap().default_mode().parallax == Parallax::Iterative,
            is_height
        );
    }
}

#[test]
fn texture_options_take_effect() {
    let folder = Folder::new();
    image::RgbImage::from_fn(8, 8, |x, _| [if x < 4 { 0 } else { 255 }; 3].into())
        .save(folder.path("a.png"))
        .unwrap();
    folder.plain("n.png", LEANING);
    let studio = |statements: &str| {
        folder.write("quad.mtl", format!("newmtl m\n{statements}\n"));
        let mut studio =
            Studio::new(&Request::new(folder.write("quad.obj", QUAD))).from([0.0, 0.0, 3.0]);
        studio.mode.normals = Normals::Rgb8;
        studio
    };
    let slope = |normal: Vec3| normal.x / normal.z;
    assert!(
        (slope(studio("norm -bm 0.5 n.png").middle(Show::Normal))
            / slope(studio("norm n.png").middle(Show::Normal))
            - 0.5)
            .abs()
            < 0.01
    );
    assert!(
        studio("norm n.png -s 2 3 -o 0.1 0.2")
            .middle(Show::Uv)
            .truncate()
            .distance(Vec2::new(1.1, 1.0 - 1.7))
            < 0.02
    );
    // The middle of the quad is at u = 1.25: black where it repeats, white where it is clamped.
    assert_eq!(studio("map_Kd -o 0.75 a.png\nnorm n.png").middle(Show::Albedo), Vec3::ZERO);
    assert!(studio("map_Kd -o 0.75 -clamp on a.png\nnorm n.png").middle(Show::Albedo).x > 0.99);
}

#[test]
fn a_concave_polygon_keeps_its_area() {
    let arrow = mesh("v 0 0 0\nv 4 2 0\nv 0 4 0\nv 3 2 0\nf 1 2 3 4\n");
    assert_eq!(faces(&arrow).map(|face| face.z).collect::<Vec<_>>(), [1.0, 1.0]);
}

#[test]
fn smoothing_groups_decide_the_missing_normals() {
    let roof = |rise: f32, first: &str, second: &str| {
        let mesh = mesh(&format!(
            "v 0 0 {rise}\nv 0 1 {rise}\nv -1 0 0\nv 1 0 0\nvt 0 0\n{first}\nf 1/1 2/1 3/1\n{second}\nf 1/1 4/1 2/1\n"
        ));
        mesh.vertices.iter().any(|vertex| vertex.normal.distance(Vec3::Z) < 1e-5)
    };
    assert_eq!(
        [roof(2.0, "s 1", ""), roof(0.1, "s 1", "s 2"), roof(0.1, "s off", "")],
        [true, false, false]
    );
    // With no groups at all, a shallow edge is smooth and a sharp one is kept.
    assert_eq!([roof(0.1, "", ""), roof(2.0, "", "")], [true, false]);
}

#[test]
fn what_is_missing_or_backward_is_mended_with_a_warning() {
    let folder = Folder::new();
    folder.write("quad.mtl", MTL);
    let loaded = scene(folder.write("quad.obj", QUAD.replace("vn 0 0 1", "vn 0 0 -1") + "l 1 2\n"));
    assert!(normal_texel(&loaded).is_none() && faces(&loaded.meshes()[0]).all(|face| face.z < 0.0));
    assert!(
        ["n.png: no such file", "were flipped", "not drawn"]
            .iter()
            .all(|text| loaded.warnings().concat().contains(text))
    );
    let boxed = mesh("v 0 0 0\nv 2 0 0\nv 0 2 0\nf 1 2 3\n");
    assert_eq!(
        boxed.vertices.iter().map(|vertex| vertex.uv).collect::<Vec<_>>(),
        [Vec2::Y, Vec2::ONE, Vec2::ZERO]
    );
}

#[test]
fn a_model_far_from_the_origin_keeps_its_millimetres() {
    let far = mesh("v 5000000.001 0 0\nv 5000000.002 0 0\nv 5000000.001 0.001 0\nf 1 2 3\n");
    assert!((faces(&far).next().unwrap().z / 5e-7 - 1.0).abs() < 1e-4);
}

#[test]
fn a_broken_file_is_refused_by_line() {
    let triangle = "v 0 0 0\nv 1 0 0\nv 0 1 0\n";
    for (text, cause) in [
        (String::new(), "no faces"),
        (format!("{triangle}f 1 2 9\n"), "line 4: vertex 9 does not exist"),
        (format!("{triangle}f 0 1 2\n"), "line 4: vertex 0"),
        (format!("{triangle}f 1 2 -4\n"), "line 4: vertex -4"),
        (format!("{triangle}vt 0 0\nf 1/1 2/2 3/1\n"), "line 5: texture coordinate 2"),
        (format!("{triangle}f 1 2 x\n"), "line 4: 'x'"),
        ("v 0,5 0 0\n".into(), "decimal point"),
        ("\nv 0 0\n".into(), "line 2: 3 numbers"),
        ("v nan 0 0\n".into(), "line 1: the position is not finite"),
        (format!("{triangle}f{}\n", " 1".repeat(20_000)), "limit"),
    ] {
        let message = refusal(Folder::new().write("bad.obj", text));
        assert!(message.contains("bad.obj") && message.contains(cause), "{message}");
    }
}
