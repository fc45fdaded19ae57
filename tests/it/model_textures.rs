//! A model's textures are found under other names, and whatever is not used is reported.

use relievo::load::Request;

use crate::folders::{self, Kind, assert_maps, has_height_map};
use crate::support::{Folder, QUAD, scene};

fn model(folder: &Folder, name: &str, statements: &str, files: &[(&str, Kind)]) -> Request {
    folder.write(&format!("{name}/quad.mtl"), format!("newmtl m\n{statements}\n"));
    for (file, kind) in files {
        folders::write(folder, &format!("{name}/{file}"), *kind);
    }
    Request::new(folder.write(&format!("{name}/quad.obj"), QUAD))
}

fn warnings(request: &Request) -> String {
    scene(&request.scene).warnings().join("\n")
}

#[test]
fn a_texture_is_found_with_another_extension_or_beside_the_model() {
    let folder = Folder::new();
    let cases = [
        ("map_Kd c.tga\nnorm C:\\maps\\n.psd", ["textures/c.tga.png", "N.PNG"]),
        ("map_Kd my c.tga\nnorm n.<UDIM>.png", ["textures/my_c.png", "n.1001.png"]),
        ("", ["quad_BaseColor.png", "quad_Normal.png"]),
        ("", ["albedo.png", "normal.png"]),
        ("", ["textures/2k/a_color.png", "textures/2k/a_normal.png"]),
        ("", ["Textures/brick.png", "Textures/brick_n.png"]),
        ("map_Kd lost.png", ["textures/x_Albedo.png", "textures/x_Normal.png"]),
    ];
    for (index, (statements, [color, normal])) in cases.into_iter().enumerate() {
        let request = model(
            &folder,
            &index.to_string(),
            statements,
            &[(color, Kind::Color), (normal, Kind::Normal)],
        );
        assert_maps(&folder, &request, Kind::Color, false, color);
        assert_eq!(warnings(&request).contains("the maps beside it are used"), index >= 2);
    }
}

#[test]
fn unrelated_images_are_not_put_on_a_model() {
    let folder = Folder::new();
    let stray = model(
        &folder,
        "stray",
        "",
        &[("rock_height.png", Kind::Height), ("quad_AO.png", Kind::Grey)],
    );
    assert!(!has_height_map(&stray));
    assert_eq!(warnings(&stray), "");

    let files =
        [("textures/rock_height.png", Kind::Height), ("textures/wood_height.png", Kind::Height)];
    let several = model(&folder, "several", "", &files);
    assert!(!has_height_map(&several));
    assert!(warnings(&several).contains("match none of its materials"));
}

#[test]
fn each_material_takes_the_maps_that_are_named_after_it() {
    let folder = Folder::new();
    folder.plain("textures/Chair_Wood_BaseColor.png", [200, 0, 0]);
    folder.plain("textures/Chair_Cloth_BaseColor.png", [0, 0, 200]);
    folder.write("quad.mtl", "newmtl Wood\nnewmtl Cloth\n");
    let obj = QUAD.replace("usemtl m", "usemtl Wood") + "usemtl Cloth\nf 1/1/1 2/2/1 3/3/1\n";
    let scene = scene(folder.write("chair.obj", obj));
    let color = |material| {
        let kind = relievo::bake::MapKind::Albedo;
        relievo::bake::texture(&scene, material, kind, &Default::default()).unwrap().levels[0][..3]
            .to_vec()
    };
    assert_eq!([0, 1].map(color), [[200, 0, 0], [0, 0, 200]]);
}

#[test]
fn unused_textures_and_udim_tiles_are_reported() {
    let folder = Folder::new();
    let files =
        [("n.1001.png", Kind::Normal), ("n.1002.png", Kind::Normal), ("c.png", Kind::Color)];
    let statements =
        "map_Kd c.png\nmap_Ka c.png\nnorm n.1001.png\nbump n.1002.png\nmap_RMA maps\\x.png";
    let said = warnings(&model(&folder, "a", statements, &files));
    assert!(said.contains("n.1001.png: it is one of 2 UDIM tiles"), "{said}");
    assert!(said.ends_with("textures not used: n.1002.png (bump), x.png (map_rma)"), "{said}");

    let fbx =
        String::from_utf8(crate::fbx_files::text()).unwrap().replace("NormalMap", "Maya|TEX_odd");
    let said = warnings(&Request::new(folder.write("b/a.fbx", fbx)));
    assert!(said.contains("textures not used: n.png (Maya|TEX_odd)"), "{said}");
}
