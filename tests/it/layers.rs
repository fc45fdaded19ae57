//! Projections, hex-tiling, decals and object-space maps, against the f64 model. In each test the
//! model is a height, whose normal comes from differences, so it shares no algebra with the shaders.

use std::f64::consts::TAU;

use relievo::glam::{DMat2, DVec2, DVec3, Vec2};
use relievo::load::Request;
use relievo::mode::{Frame, Mode, Normals, Parallax, Projection, Show};
use relievo::render::Picture;
use relievo::scene::{Settings, Size};

use crate::model::{self, HEIGHT_SCALE, Point, height, map_normal};
use crate::support::{Folder, Studio, degrees, percentile, vector};
use crate::surfaces::{stage, stage_of};

/// The gradient, along the surface, of a height that is given for points of space.
fn gradient(point: &Point, height: impl Fn(DVec3) -> f64) -> DVec3 {
    let (first, second) = point.normal.any_orthonormal_pair();
    let slope = |way: DVec3| {
        (height(point.position + way * 1e-5) - height(point.position - way * 1e-5)) / 2e-5
    };
    first * slope(first) + second * slope(second)
}

fn worst(picture: &Picture<f32>, points: &[Point], gradient: impl Fn(&Point) -> DVec3) -> f64 {
    let error = |point: &Point| {
        degrees(vector(picture.pixels()[point.pixel]), point.normal - gradient(point))
    };
    percentile(points.iter().map(error), 99)
}

/// The three planes' heights, in the world's units, with the weights of this point.
fn projected(point: &Point, weights: DVec3, tiles: DVec2) -> DVec3 {
    let side = point.normal.signum();
    gradient(point, |p| {
        let places = [
            DVec2::new(-p.z * side.x, -p.y),
            DVec2::new(p.x * side.y, p.z),
            DVec2::new(p.x * side.z, -p.y),
        ];
        let heights = DVec3::from(places.map(|place| height(place * tiles)));
        heights.dot(weights) / weights.element_sum() * HEIGHT_SCALE / tiles.x.abs()
    })
}

/// The part of the sphere on which all three planes meet.
fn diagonal_stage() -> (Studio, Vec<Point>) {
    stage_of("sphere", &model::request(&Folder::new(), "sphere"), |settings| {
        settings.camera.eye = DVec3::new(-2.0, 1.8, 2.0)
    })
}

#[test]
fn projections_give_the_normal_of_their_blended_heights() {
    let (mut studio, points) = diagonal_stage();
    for tiles in [DVec2::ONE, DVec2::new(-0.7, 1.1)] {
        studio.settings.surface.uv_scale = tiles.as_vec2();
        let picture = studio.draw(Show::Normal, |mode| mode.projection = Projection::Triplanar);
        let error =
            worst(&picture, &points, |point| projected(point, point.normal.powf(8.0), tiles));
        assert!(error < 0.5, "triplanar is off by {error:.2} degrees");

        let picture = studio.draw(Show::Normal, |mode| mode.projection = Projection::Biplanar);
        let weights = |point: &Point| (point.normal.abs() - 3f64.sqrt().recip()).max(DVec3::ZERO);
        let error = worst(&picture, &points, |point| projected(point, weights(point), tiles));
        assert!(error < 1.0, "biplanar is off by {error:.2} degrees");
    }
}

#[test]
fn the_usual_blends_are_right_on_an_axis_and_udn_flattens_there() {
    let (mut studio, points) = stage("wall");
    studio.settings.surface.uv_scale = Vec2::splat(0.5);
    let mut error = |projection| {
        let picture = studio.draw(Show::Normal, |mode| mode.projection = projection);
        worst(&picture, &points, |point| projected(point, DVec3::Z, DVec2::splat(0.5)))
    };
    let [whiteout, udn] = [Projection::TriplanarWhiteout, Projection::TriplanarUdn].map(&mut error);
    assert!(whiteout < 0.3 && (2.0 * whiteout..3.0).contains(&udn), "{whiteout:.2} and {udn:.2}");
}

/// The documented hash of a hexagon's place on the grid: its shift, and its turn as a share of a circle.
fn hexagon(column: i32, row: i32) -> (DVec2, f64) {
    let mut bits = (column as u32).wrapping_mul(0x9e37_79b1)
        ^ (row as u32).wrapping_mul(0x85eb_ca77).wrapping_add(0x27d4_eb2f);
    bits = (bits ^ bits >> 15).wrapping_mul(0x2c1b_3c6d);
    bits ^= bits >> 13;
    let field = |first: u32| f64::from(bits >> first & 1023) / 1024.0;
    (DVec2::new(field(0), field(10)), field(22) - 0.5)
}

/// Every hexagon nearby lends its own turned copy of the heights, by a tent that is 1 at its centre.
fn hex_gradient(point: &Point, turn: f64) -> DVec3 {
    let grid = DMat2::from_cols(DVec2::X, DVec2::from_angle(TAU / 6.0)) / 12f64.sqrt();
    let here = grid.inverse() * point.uv;
    let (mut sum, mut total) = (DVec3::ZERO, 0.0);
    for corner in [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE].map(|step| here.floor() + step) {
        let away = here - corner;
        let tent = (1.0 - away.abs().max_element().max(away.element_sum().abs())).max(0.0);
        let (shift, share) = hexagon(corner.x as i32, corner.y as i32);
        let place =
            |uv: DVec2| DVec2::from_angle(share * TAU * turn).rotate(uv - grid * corner) + shift;
        let weight = tent.powi(7) * (0.4 + 0.6 * map_normal(place(point.uv)).truncate().length());
        // The wall is flat, and a tile of it is 2 wide.
        let on_wall = |p: DVec3| point.uv + (p - point.position).truncate() * DVec2::new(0.5, -0.5);
        sum += gradient(point, |p| height(place(on_wall(p))) * HEIGHT_SCALE * 2.0) * weight;
        total += weight;
    }
    sum / total
}

#[test]
fn hex_tiling_blends_turned_copies_of_the_heights_and_leaves_no_seam() {
    let (mut studio, points) = stage("wall");
    for (frame, turn) in [(Frame::Mikktspace, 1.0), (Frame::Derivative, 0.0)] {
        studio.settings.surface.hex_turn = turn;
        let picture =
            studio.draw(Show::Normal, |mode| (mode.frame, mode.hex_tiling) = (frame, true));
        let error = worst(&picture, &points, |point| hex_gradient(point, turn.into()));
        assert!(error < 0.5, "off by {error:.2} degrees");
    }
}

/// The model's normal map, projected as the flags say: from the scene's own camera, 0.4 of its view wide.
fn decal_gradient(point: &Point, home: &Settings, shift: DVec2) -> DVec3 {
    let back = home.camera.eye - home.camera.target;
    let view = 2.0 * back.length() * (home.camera.fov_degrees / 2.0).to_radians().tan();
    let right = DVec3::Y.cross(back).normalize();
    let up = back.normalize().cross(right);
    let uv = |p: DVec3| {
        let offset =
            DVec2::new((p - home.camera.target).dot(right), (p - home.camera.target).dot(up))
                / view
                - shift;
        offset * DVec2::new(2.5, -2.5) + 0.5
    };
    let smooth = |x: f64| x.clamp(0.0, 1.0).powi(2) * (3.0 - 2.0 * x.clamp(0.0, 1.0));
    let border = uv(point.position).min(1.0 - uv(point.position)) / 0.05;
    let fade =
        smooth(border.x) * smooth(border.y) * smooth(point.normal.dot(back.normalize()) / 0.3);
    gradient(point, |p| height(uv(p)) * HEIGHT_SCALE * 0.4 * view) * fade
}

/// Bumps of the sphere, as a height in space.
fn ripples(p: DVec3) -> f64 {
    0.03 * (7.0 * p.x + 3.0 * p.y).sin() + 0.02 * (9.0 * p.z - 5.0 * p.y).cos()
}

/// The sphere's normals with its ripples, over the whole of its coordinates, with z up as Blender has it.
fn write_object_map(folder: &Folder) {
    let texel = |x: u32, y: u32| {
        let [around, down] =
            [(f64::from(x) + 0.5) / 1024.0 * TAU, (f64::from(y) + 0.5) / 1024.0 * TAU];
        let normal = DVec3::new(-down.sin() * around.sin(), down.cos(), -down.sin() * around.cos());
        let point = Point {
            pixel: 0,
            uv: DVec2::ZERO,
            position: normal,
            along: [normal; 2],
            normal,
            to_eye: normal,
        };
        let bumped = (normal - gradient(&point, ripples)).normalize();
        image::Rgb(
            (DVec3::new(bumped.x, -bumped.z, bumped.y) * 127.5 + 128.0).as_u8vec3().to_array(),
        )
    };
    image::RgbImage::from_fn(1024, 512, texel).save(folder.path("z-up.png")).unwrap();
    let z_up = folder.png("z-up.png");
    let y_up = image::RgbImage::from_fn(1024, 512, |x, y| {
        [z_up[(x, y)][0], z_up[(x, y)][2], 255 - z_up[(x, y)][1]].into()
    });
    y_up.save(folder.path("object.png")).unwrap();
}

#[test]
fn a_decal_and_an_object_space_map_add_their_heights_to_the_materials() {
    let folder = Folder::new();
    write_object_map(&folder);
    let mut request = model::request(&folder, "sphere");
    request.decal_map = Some(model::write_normals(&folder, "decal.png", |texel| texel));
    request.object_map = Some(folder.path("object.png"));
    let (mut studio, points) =
        stage_of("sphere", &request, |settings| settings.camera.fov_degrees = 20.0);
    assert!(studio.mode.decal && studio.mode.object_normals);
    let (home, shift) =
        (Settings::new(studio.renderer.scene(), Size::new(1, 1)), DVec2::new(0.1, 0.15));
    studio.settings.surface.decal_shift = shift.as_vec2();
    let decal = |point: &Point| decal_gradient(point, &home, shift);
    assert!(
        points.iter().any(|point| decal(point) == DVec3::ZERO)
            && points.iter().any(|point| decal(point).length() > 0.2)
    );

    let mut error = |change: fn(&mut Mode), expected: &dyn Fn(&Point) -> DVec3| {
        worst(&studio.draw(Show::Normal, change), &points, expected)
    };
    let only_decal =
        error(|mode| (mode.normals, mode.object_normals) = (Normals::None, false), &decal);
    let only_object = error(|mode| (mode.normals, mode.decal) = (Normals::None, false), &|point| {
        gradient(point, ripples)
    });
    let mapped = |point: &Point| {
        point.normal - point.through_orthonormal(map_normal(point.uv)) / map_normal(point.uv).z
    };
    let on_uv = error(|_| {}, &|point| mapped(point) + decal(point) + gradient(point, ripples));
    let on_planes = error(|mode| mode.projection = Projection::Triplanar, &|point| {
        projected(point, point.normal.powf(8.0), DVec2::ONE)
            + decal(point)
            + gradient(point, ripples)
    });
    let errors = [only_decal, only_object, on_uv, on_planes];
    assert!(errors.iter().all(|&error| error < 1.0), "{errors:.2?}");

    // Tiling leaves the object-space map where it is, and its axes can be named.
    let render = "render sphere --size 64x64 --normals none --parallax none --show normal";
    folder.ok(&format!("{render} -o a.png --object-map object.png"));
    folder.ok(&format!("{render} -o b.png --object-map z-up.png --normal-channels z-up.png=r,b,-g --uv-scale 4 --uv-offset 0.5"));
    let (a, b) = (folder.png("a.png"), folder.png("b.png"));
    assert!(a.iter().zip(b.iter()).all(|(a, b)| a.abs_diff(*b) <= 2));
}

#[test]
fn an_object_space_map_is_neither_tiled_with_a_files_normal_map_nor_wrapped() {
    let folder = Folder::new();
    folder.plain("flat.png", [128, 128, 255]);
    image::RgbImage::from_fn(4, 4, |x, _| [60 + 40 * x as u8, 128, 230].into())
        .save(folder.path("ramp.png"))
        .unwrap();
    folder.write("quad.mtl", "newmtl m\nnorm -s 4 4 1 flat.png\n");
    let mut request = Request::new(folder.write("quad.obj", crate::support::QUAD));
    request.object_map = Some(folder.path("ramp.png"));
    let picture = Studio::new(&request).from([0.0, 0.0, 4.0]).draw(Show::Normal, |_| {});
    let row = picture.pixels()[60 * 160..61 * 160].iter().filter(|pixel| pixel[3] == 1.0);
    let across = Vec::from_iter(row.map(|pixel| pixel[0]));
    assert!(
        across.is_sorted_by(|a, b| *a <= b + 1e-4) && across[across.len() - 1] - across[0] > 0.8
    );
}

#[test]
fn the_truth_agrees_with_each_layer_and_ranks_the_blends() {
    let folder = Folder::new();
    model::write_heights(&folder);
    let errors = |flags: &str| {
        folder.ok(&format!("bench terrain --height-map height.png --normals rgb8 --frame mikktspace --size 160x90 --fov 12 --uv-scale 0.3 --rounds 1 --error --json r.json {flags}"));
        let run = folder.json("r.json");
        let results = run["results"].as_array().unwrap();
        assert!(results.iter().all(|result| result["mode"]["parallax"] == "none"));
        Vec::from_iter(
            results.iter().map(|result| result["error"]["normal_deg"]["mean"].as_f64().unwrap()),
        )
    };
    let layered = errors(
        "--projection uv,triplanar --hex-tiling --decal --object-normals --decal-turn 20,10 --half=off,on",
    );
    assert!(layered.len() == 4 && layered.iter().all(|&error| error < 0.7), "{layered:.2?}");
    let blends = errors("--projection triplanar,biplanar,triplanar-whiteout,triplanar-udn");
    assert!(
        blends[0] < 0.3 && blends[1..].iter().all(|&error| error > blends[0] && error < 3.0),
        "{blends:.2?}"
    );
}

#[test]
fn a_mesh_with_no_coordinates_is_projected_alike_wherever_it_stands() {
    let folder = Folder::new();
    let pictures = [0.0, 1_048_576.0].map(|x: f64| {
        let obj = format!("v {} 0 0\nv {} 1 0\nv {x} 0 1\nf 1 2 3\n", x + 1.0, x);
        let mut request = Request::new(folder.write("bare.obj", obj));
        request.height_map = Some(model::write_heights(&folder));
        Studio::new(&request).draw(Show::Normal, |mode| {
            (mode.parallax, mode.projection) = (Parallax::None, Projection::Triplanar)
        })
    });
    assert!(percentile(crate::support::distances(&pictures[0], &pictures[1], degrees), 100) < 0.05);
    let covered = pictures[0].pixels().iter().filter(|pixel| pixel[3] == 1.0);
    assert!(percentile(covered.map(|&pixel| degrees(vector(pixel), DVec3::ONE)), 50) > 2.0);
}

#[test]
fn what_cannot_apply_is_refused_with_the_reason() {
    let folder = Folder::new();
    for (flags, reason) in [
        ("--projection triplanar --parallax ring", "follows one height map"),
        ("--hex-tiling --shadow march", "follows one height map"),
        ("--projection biplanar --uv-warp swirl", "does not use"),
        ("--projection biplanar --uv-wobble 0.1", "does not use"),
        ("--projection triplanar --show tangent", "has none"),
        ("--decal --frame vertex-light", "lights in tangent space"),
        ("--decal --decal-turn 180", "two numbers"),
        ("--object-normals", "--object-map"),
        ("--object-normals --truth", "--object-map"),
    ] {
        folder.fails(&format!("render -o a.png --size 8x8 {flags}"), 2, &[reason]);
    }
}
