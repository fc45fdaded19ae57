//! A folder of maps is a material, a lone image is one too, and a folder with one model is that model.

use std::fs;

use relievo::glam::DVec3;

use crate::model;
use crate::support::{Folder, QUAD};

const DRAW: &str = "--size 96x64 --parallax single";

fn green_down(texel: DVec3) -> DVec3 {
    texel.with_y(1.0 - texel.y)
}

/// With `height.png` in 16 bits and `coarse.png` in 8, `gl.png`, `dx.png`, `colour.png` and `grey.png`.
fn maps() -> Folder {
    let folder = Folder::new();
    image::open(model::write_heights(&folder))
        .unwrap()
        .to_luma8()
        .save(folder.path("coarse.png"))
        .unwrap();
    model::write_normals(&folder, "gl.png", |texel| texel);
    model::write_normals(&folder, "dx.png", green_down);
    folder.plain("colour.png", [200, 90, 40]);
    image::GrayImage::from_fn(64, 64, |x, y| [(x * y % 251) as u8].into())
        .save(folder.path("grey.png"))
        .unwrap();
    folder
}

fn picture(folder: &Folder, arguments: &str) -> (Vec<u8>, String) {
    let said = folder.ok(&format!("render {arguments} {DRAW} -o out.png")).stderr;
    (folder.png("out.png").into_raw(), said)
}

fn is_alike(a: &[u8], b: &[u8]) -> bool {
    a.iter().zip(b).all(|(a, b)| a.abs_diff(*b) <= 3)
}

#[test]
fn each_librarys_folder_draws_as_its_maps_do_by_flags() {
    let folder = maps();
    let (wanted, _) =
        picture(&folder, "wall --normal-map gl.png --height-map height.png --albedo colour.png");
    type Renamings<'a> = &'a [(&'a str, &'a str)];
    let downloads: [(&str, Renamings, &str); 7] = [
        (
            "two",
            &[
                ("colour", "BrickColor"),
                ("gl", "maps/BrickNormalGL"),
                ("height", "maps/BrickHeight"),
                ("grey", "maps/WoodHeight"),
            ],
            "warning: two: it holds several materials",
        ),
        (
            "fab",
            &[("colour", "T_x_B"), ("dx", "T_x_N"), ("coarse", "T_x_H"), ("height", "T_x_16bit_H")],
            "T_x_B.png is the albedo map",
        ),
        (
            "ambient",
            &[
                ("dx", "Metal01_1K_NormalDX"),
                ("height", "Metal01_1K_Displacement"),
                ("colour", "Metal01_1K_Color"),
                ("grey", "Metal01_1K_AmbientOcclusion"),
                ("grey", "Metal01"),
            ],
            "green down (detected from its name)",
        ),
        (
            "haven",
            &[
                ("dx", "textures/rough_nor_dx_1k"),
                ("gl", "textures/rough_nor_gl_1k"),
                ("height", "textures/rough_disp_1k"),
                ("colour", "textures/rough_diff_1k"),
            ],
            "not used: rough_nor_dx_1k.png",
        ),
        (
            "substance",
            &[
                ("dx", "Wall_Normal"),
                ("coarse", "Wall_Displacement"),
                ("height", "Wall_Height"),
                ("colour", "Wall_Base_color"),
            ],
            "Wall_Height.png is the height map (16 bits)",
        ),
        (
            "quixel",
            &[
                ("gl", "xy1_2K_Normal"),
                ("grey", "xy1_2K_Bump"),
                ("height", "xy1_2K_Displacement"),
                ("colour", "xy1_2K_Albedo"),
            ],
            "green up (detected from its content)",
        ),
        (
            "nameless",
            &[("grey", "1"), ("dx", "2"), ("colour", "3"), ("height", "4")],
            "2.png is the normal map, with green down (detected from its content)",
        ),
    ];
    for (name, files, saying) in downloads {
        for (from, to) in files {
            folder.write(
                &format!("{name}/{to}.png"),
                fs::read(folder.path(format!("{from}.png"))).unwrap(),
            );
        }
        let (drawn, said) = picture(&folder, name);
        assert!(
            is_alike(&drawn, &wanted)
                && said.contains(saying)
                && said.contains("warning") == saying.contains("warning"),
            "{name}: {said}"
        );
    }
    assert!(is_alike(&picture(&folder, "ambient --normal-convention dx").0, &wanted));
    assert!(
        picture(&folder, "ambient --normal-convention gl")
            .1
            .contains("looks misread; try --normal-convention dx")
    );
    let by_flags =
        picture(&folder, "torus --normal-map gl.png --height-map height.png --albedo colour.png").0;
    assert!(is_alike(&picture(&folder, "torus --material haven").0, &by_flags));
    folder.ok("bake haven -o n.dds");
    folder.ok("bench haven --parallax none,ring --error --size 64x48 --rounds 1");
}

#[test]
fn a_lone_image_is_a_material_and_a_folder_with_one_model_is_that_model() {
    let folder = maps();
    assert_eq!(
        picture(&folder, "height.png").0,
        picture(&folder, "wall --height-map height.png").0
    );
    let with_heights =
        |arguments| picture(&folder, &format!("{arguments} --height-map height.png")).0;
    assert!(is_alike(&with_heights("dx.png"), &with_heights("wall --normal-map gl.png")));

    folder.write("one/source/quad.obj", QUAD);
    assert_eq!(with_heights("one"), with_heights("one/source/quad.obj"));
    folder.write("one/source/other.obj", QUAD);
    folder.fails("render one -o out.png", 1, &["2 models", "other.obj"]);
    folder.write("none/readme.txt", "");
    folder.fails("render none -o out.png", 1, &["no model and no image"]);
}

#[test]
fn a_bump_map_is_found_below_a_preview() {
    let folder = maps();
    fs::create_dir_all(folder.path("kit/textures")).unwrap();
    for (from, to) in
        [("colour.png", "kit/preview.png"), ("height.png", "kit/textures/wall_bump.png")]
    {
        fs::copy(folder.path(from), folder.path(to)).unwrap();
    }
    assert!(picture(&folder, "kit").1.contains("wall_bump.png"));
}
