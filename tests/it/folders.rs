//! Material folders as artists name and pack them: each image must get its role, or none.

use relievo::bake::MapKind;
use relievo::glam::{DVec2, DVec3};
use relievo::load::{Channel, Request};
use relievo::mode::Normals;

use crate::image_files::{heights, texture};
use crate::model::{self, SIDE};
use crate::support::Folder;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Color,
    Grey,
    Pale,
    PaleBlue,
    /// Close to a flat normal's colour.
    Blue,
    Normal,
    DirectX,
    /// A larger normal map of another surface.
    Detail,
    Height,
    Depth,
    /// Dark in the hollows, and white elsewhere.
    Occlusion,
    Packed,
    HeightInBlue,
    HeightInRed,
    HeightInAlpha,
}
use Kind::*;

fn texel(kind: Kind, uv: DVec2) -> [f64; 4] {
    let wave =
        |x: f64, y: f64| 0.5 + 0.3 * (std::f64::consts::TAU * uv.dot(DVec2::new(x, y))).sin();
    let [a, b, c] = [wave(7.0, 4.0), wave(-5.0, 8.0), wave(9.0, -6.0)];
    let height = model::height(uv);
    let normal = model::map_normal(uv) * 0.5 + 0.5;
    let rgb = match kind {
        Color => DVec3::new(0.8, 0.5, 0.3) * a,
        Grey => DVec3::splat(a),
        Pale => DVec3::new(0.81, 0.79, 0.76) + 0.1 * (a - 0.5),
        PaleBlue => DVec3::new(0.6, 0.7, 0.88) + 0.2 * (a - 0.5),
        Blue => DVec3::new(0.3 + 0.2 * a, 0.3 + 0.2 * b, 0.85),
        Normal | HeightInAlpha => normal,
        DirectX => normal.with_y(1.0 - normal.y),
        Detail => model::map_normal(uv * 5.0) * 0.5 + 0.5,
        Height => DVec3::splat(height),
        Depth => DVec3::splat(1.0 - height),
        Occlusion => DVec3::splat((2.2 * height).min(1.0)),
        Packed => DVec3::new(a, b, c),
        HeightInRed => DVec3::new(height, a, b),
        HeightInBlue => DVec3::new(a, b, height),
    };
    rgb.extend(if kind == HeightInAlpha { height } else { 1.0 }).to_array()
}

pub fn write(folder: &Folder, name: &str, kind: Kind) -> std::path::PathBuf {
    let side = if kind == Detail { 2 * SIDE } else { SIDE };
    let pixel = |x: u32, y: u32| {
        let uv = (DVec2::new(x.into(), y.into()) + 0.5) / f64::from(side);
        texel(kind, uv).map(|value| (value * 255.0).round() as u8).into()
    };
    let path = folder.write(name, "");
    image::RgbaImage::from_fn(side, side, pixel)
        .save_with_format(&path, image::ImageFormat::Png)
        .unwrap();
    path
}

pub fn has_height_map(request: &Request) -> bool {
    let scene = relievo::load::scene(request).unwrap();
    relievo::bake::texture(&scene, 0, MapKind::Height, &Default::default()).is_ok()
}

fn assert_close(a: &[u8], b: &[u8], what: &str) {
    assert!(a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.abs_diff(*b) <= 1), "{what}");
}

/// The request must give these maps, as flags would.
pub fn assert_maps(folder: &Folder, request: &Request, albedo: Kind, has_height: bool, what: &str) {
    let mut by_flags = Request::new("wall");
    by_flags.albedo = Some(write(folder, "wanted/1.png", albedo));
    by_flags.normal_map = Some(write(folder, "wanted/2.png", Normal));
    by_flags.height_map = Some(write(folder, "wanted/3.png", Height));
    for kind in [MapKind::Albedo, MapKind::Normal(Normals::Rgb8)] {
        let [found, wanted] = [request, &by_flags].map(|request| texture(request, kind));
        assert_close(&found.levels[0], &wanted.levels[0], &format!("{what}: {kind:?}"));
    }
    assert_eq!(has_height_map(request), has_height, "{what}");
    if has_height {
        let mut pairs = heights(request).into_iter().zip(heights(&by_flags));
        assert!(pairs.all(|(found, wanted)| found.abs_diff(wanted) <= 257), "{what}: heights");
    }
}

fn material(folder: &Folder, name: &str, files: &[(&str, Kind)]) -> Request {
    for (file, kind) in files {
        write(folder, &format!("{name}/{file}.png"), *kind);
    }
    Request::new(folder.path(name))
}

/// Each case is a material's files, of which the first is its albedo.
fn assert_cases(folder: &Folder, cases: &[&[(&str, Kind)]], has_height: bool) {
    for (index, files) in cases.iter().enumerate() {
        let request = material(folder, &index.to_string(), files);
        assert_maps(folder, &request, files[0].1, has_height, &format!("case {index}"));
    }
}

#[test]
fn the_albedo_is_the_first_file_and_nothing_is_taken_for_heights() {
    let folder = Folder::new();
    let cases: &[&[(&str, Kind)]] = &[
        &[("brick", Color), ("brick_normal", Normal)],
        &[("metal_plate", Grey), ("metal_plate_nrm", Normal)],
        &[("plaster", Pale), ("plaster_nrm", Normal)],
        &[("sky", PaleBlue), ("sky_normal", Normal)],
        &[("stone", Color), ("stone_n", DirectX), ("stone_s", Packed)],
        &[("stone_bricks", Color), ("stone_bricks_n", Normal), ("stone", Grey)],
        &[("T_Wall_D", Grey), ("T_Wall_N", DirectX), ("T_Wall_RMA", Packed)],
        &[("T_Wall_D", Color), ("T_Wall_N", DirectX), ("T_Wall_A", Height)],
        &[("T_Wall_A", Color), ("T_Wall_N", DirectX), ("T_Wall_M", Packed)],
        &[("wall_x", Color), ("wall_normal", Normal), ("wall_unknown", Packed)],
        &[("wall_color", Color), ("wall_normal", Normal), ("wall_x", Occlusion)],
        &[("wall_albedo", Color), ("wall_normal", Normal), ("wall_detail_normal", Detail)],
        &[("wall_albedo", Color), ("wall_normal", Normal), ("DetailNormal", Detail)],
        &[("granite", Color), ("normal", Normal)],
        &[("T_Pool_D", Blue), ("T_Pool_N", Normal)],
        &[("leather_coat_diffuse", Color), ("leather_coat_normal", Normal)],
        &[("T_Rock_H_D", Color), ("T_Rock_H_N", Normal)],
        &[("brick_color", Color), ("brick_normal", Normal), ("wood_height", Grey)],
        &[("brick/color", Color), ("brick/normal", Normal), ("wood/height", Grey)],
        &[("a/b/c/d/stone", Color), ("a/b/c/d/stone_n", Normal)],
    ];
    assert_cases(&folder, cases, false);
}

#[test]
fn heights_are_found_where_no_name_points_to_them() {
    let folder = Folder::new();
    let cases: &[&[(&str, Kind)]] = &[
        &[("tile_color", Color), ("tile_norm", HeightInAlpha)],
        &[("T_rock_B", Color), ("T_rock_N", DirectX), ("T_rock_ORD", HeightInBlue)],
        &[("rock_color", Color), ("rock_normal", Normal), ("rock_mask", HeightInBlue)],
        &[("rock_color", Color), ("rock_normal", Normal), ("rock_xyz", HeightInBlue)],
        &[("rock_color", Color), ("rock_normal", Normal), ("rock_d", Height)],
        &[("T_rock_D", Color), ("T_rock_N", DirectX), ("T_rock_DpR", HeightInRed)],
        &[("rock_albedo", Color), ("rock_normal_height", HeightInAlpha)],
        &[("rock", Grey), ("rock_normal", Normal), ("rock_x", Depth), ("rock_y", Occlusion)],
    ];
    assert_cases(&folder, cases, true);

    // The name says that blue is metal, so only the flag makes it the heights.
    let files = [("rock_color", Color), ("rock_normal", Normal), ("rock_orm", HeightInBlue)];
    let mut request = material(&folder, "named", &files);
    assert_maps(&folder, &request, Color, false, "without the flag");
    request.height_channel = Channel::Blue;
    assert_maps(&folder, &request, Color, true, "with the flag");
}

#[test]
fn a_packed_map_gives_roughness_and_metal_in_the_order_of_its_name() {
    let folder = Folder::new();
    for (suffix, [roughness, metal]) in [("ORM", [20, 30]), ("RMA", [10, 20]), ("MRA", [20, 10])] {
        folder.plain(&format!("{suffix}/T_Wall_{suffix}.png"), [10, 20, 30]);
        let request = material(&folder, suffix, &[("T_Wall_N", Normal)]);
        assert_eq!(texture(&request, MapKind::MetalRough).levels[0][1..3], [roughness, metal]);
    }
}

#[test]
fn a_guess_is_called_one_and_its_flag_settles_it() {
    let folder = Folder::new();
    let notes = |arguments: &str| folder.ok(&format!("check {arguments}")).stderr;
    material(&folder, "grey", &[("wall_x", Grey), ("wall_ao", Occlusion)]);
    let said = notes("grey");
    assert!(
        said.contains("wall_x.png is the height map (8 bits), by a guess")
            && said.contains("--albedo")
    );
    assert!(!notes("grey --albedo grey/wall_x.png").contains("is the height map"));

    material(&folder, "loose", &[("a_color", Color), ("a_normal", Normal), ("a_x", Occlusion)]);
    let said = notes("loose");
    assert!(
        said.contains("a_x.png follows the normal map only loosely")
            && said.contains("--height-map"),
        "{said}"
    );
}
