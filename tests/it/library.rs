//! The library with a program's own data, and with its public fields edited.

use relievo::bake::{self, MapKind};
use relievo::glam::{DVec3, Vec2, Vec3};
use relievo::load::{self, Image, Part, Request};
use relievo::measure::{self, Options};
use relievo::mode::{Mode, Parallax, Show, Tangents};
use relievo::render::{Gpu, Renderer};
use relievo::scene::{Mesh, Settings, Size, Vertex};

use crate::support::{Folder, QUAD, Studio};

/// [`QUAD`], with v running down.
fn quad() -> Mesh {
    let corner = |[x, y]: [f32; 2]| {
        Vertex::new(Vec3::new(x, y, 0.0), Vec3::Z, Vec2::new(x + 1.0, 1.0 - y) / 2.0)
    };
    let corners = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
    Mesh::new(corners.map(corner).into(), vec![[0, 1, 2], [0, 2, 3]])
}

#[test]
fn a_scene_from_memory_draws_as_the_same_files_do_and_its_cache_can_be_turned_off() {
    let folder = Folder::new();
    let heights = image::GrayImage::from_fn(32, 32, |x, y| [(x * 5 + y * y % 90) as u8].into());
    heights.save(folder.path("height.png")).unwrap();
    folder.write("quad.mtl", "newmtl m\ndisp height.png\n");
    let mut studio =
        Studio::new(&Request::new(folder.write("quad.obj", QUAD))).from([1.0, 1.0, 3.0]);
    studio.mode.parallax = Parallax::Cone;
    let from_files = studio.draw(Show::Normal, |_| {});

    let mut part = Part::new(quad());
    part.height_map = Some(Image::from_u8(Size::new(32, 32), 1, heights.into_raw()).unwrap());
    let scene = load::scene_from_parts("quad", vec![part]).unwrap();
    let (gpu, cache) = (Gpu::open_validated(None).unwrap(), folder.path("maps"));
    for is_on in [false, true] {
        let mut renderer = Renderer::new(&gpu, scene.clone()).unwrap();
        renderer.set_cache_folder(Some(&cache));
        renderer.set_cache_folder(Some(cache.as_path()).filter(|_| is_on));
        let picture = renderer.values(&studio.mode, &studio.settings).unwrap();
        let pairs = picture.channels.iter().zip(&from_files.channels);
        assert!(pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f32::max) < 1e-3);
        assert_eq!(cache.exists(), is_on);
    }
}

#[test]
fn bad_parts_are_errors() {
    assert!(Image::from_u8(Size::new(2, 2), 3, vec![0; 11]).is_err());
    assert!(Image::from_u16(Size::new(0, 2), 1, vec![]).is_err());
    assert!(Image::from_f32(Size::new(1, 1), 5, vec![0.0; 5]).is_err());
    assert!(Image::decode(b"no image").is_err() && load::scene_from_parts("", vec![]).is_err());
    let edits: [fn(&mut Mesh); 3] = [
        |mesh| mesh.triangles[1][2] = 4,
        |mesh| mesh.vertices.clear(),
        |mesh| mesh.vertices[0].position.x = f32::NAN,
    ];
    for edit in edits {
        let mut mesh = quad();
        edit(&mut mesh);
        assert!(load::scene_from_parts("bad", vec![Part::new(mesh.clone())]).is_err());
        assert!(bake::try_mesh(&mesh, Tangents::Mikktspace).is_err());
        assert!(bake::mesh(&mesh, Tangents::Lengyel).triangles.len() < 2);
    }
}

#[test]
fn an_edited_field_gives_an_error_and_no_panic() {
    let (folder, mut studio) = (Folder::new(), Studio::new(&Request::new("wall")));
    let edits: [fn(&mut Mode, &mut Settings); 15] = [
        |mode, _| mode.msaa = 3,
        |mode, _| mode.msaa = 0,
        |mode, _| mode.layers = 0,
        |mode, _| mode.iterations = u32::MAX,
        |mode, _| mode.anisotropy = 0,
        |mode, _| mode.parallax = Parallax::Custom,
        |_, settings| settings.size = Size::new(0, 9),
        |_, settings| settings.size = Size::new(u32::MAX, u32::MAX),
        |_, settings| settings.lights = vec![settings.lights[0]; 9],
        |_, settings| settings.camera.eye = settings.camera.target,
        |_, settings| settings.camera.eye = DVec3::NAN,
        |_, settings| settings.camera.fov_degrees = 180.0,
        |_, settings| settings.time = f32::NAN,
        |_, settings| settings.surface.height_scale = Some(f32::NAN),
        |_, settings| settings.surface.uv_scale = Vec2::ZERO,
    ];
    for (place, edit) in edits.into_iter().enumerate() {
        let (mut mode, mut settings) = (studio.mode, studio.settings.clone());
        edit(&mut mode, &mut settings);
        assert!(studio.renderer.picture(&mode, &settings).is_err(), "edit {place}");
        let run = measure::bench(&mut studio.renderer, &[mode], &settings, &Options::default());
        assert!(run.is_err() || run.unwrap().results[0].reason.is_some(), "edit {place}");
    }
    let (mut mode, mut settings) = (studio.mode, studio.settings.clone());
    (mode.parallax, settings.surface.mesh_triangles) = (Parallax::Mesh, u32::MAX);
    settings.surface.uv_scale = Vec2::splat(0.05);
    assert!(studio.renderer.picture(&mode, &settings).is_ok(), "that only lifts the cap");
    let edits: [fn(&mut Options); 2] = [|o| o.rounds = Some(0), |o| o.precision = f64::NAN];
    for edit in edits {
        let mut options = Options::default();
        options.budget = std::time::Duration::from_millis(100);
        edit(&mut options);
        let run = measure::bench(&mut studio.renderer, &[studio.mode], &studio.settings, &options);
        assert!(run.unwrap().results[0].median_ns > Some(0.0), "these two are taken as limits");
    }
    let mut surface = studio.settings.surface;
    surface.height_mid = f32::INFINITY;
    assert!(bake::texture(studio.renderer.scene(), 0, MapKind::Parallax, &surface).is_err());
    let mut picture = studio.renderer.picture(&studio.mode, &studio.settings).unwrap();
    picture.channels.pop();
    assert!(picture.save_png(&folder.path("a.png")).is_err());
    let mut values = studio.draw(Show::Lit, |_| {});
    values.size.width += 1;
    assert!(values.save_exr(&folder.path("a.exr")).is_err());
}
