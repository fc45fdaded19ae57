//! One scene, drawn by relievo and by an engine, and the difference between the two.

use std::fmt::Write;

use relievo::bake;
use relievo::glam::{DVec2, DVec3, Vec3};
use relievo::load::{self, Request};
use relievo::mode::Tangents;
use relievo::scene::{Camera, Mesh, Settings, Size};

use super::engine::{self, Engine, Language};
use crate::model;
use crate::support::{Folder, degrees, vector};

const SIZE: Size = Size::new(128, 96);
/// Oblong, so that the aspect is drawn too.
const MAP: Size = Size::new(128, 96);

/// A curved sheet whose sheared texture is mirrored on one side, seen from the front and from behind.
pub struct Stage {
    pub folder: Folder,
    mesh: Mesh,
    home: Settings,
    pub views: [Settings; 2],
}

impl Stage {
    pub fn new() -> Self {
        let (folder, mut obj) = (Folder::new(), String::from("mtllib sheet.mtl\nusemtl m\n"));
        for (row, column) in (0..=8).flat_map(|row| (0..=16).map(move |column| (row, column))) {
            let (x, y) = (f64::from(column) / 8.0 - 1.0, f64::from(row) / 4.0 - 1.0);
            let normal = DVec3::new((0.6 * x).sin(), 0.0, (0.6 * x).cos());
            let _ = writeln!(obj, "v {} {y} {}", 2.0 * normal.x, 2.0 * normal.z - 1.825);
            let _ = writeln!(
                obj,
                "vn {} 0 {}\nvt {} {}",
                normal.x,
                normal.z,
                0.6 * (x + 0.25).abs() + 0.1 * y,
                0.45 * y + 0.3
            );
            if row > 0 && column > 0 {
                let corners =
                    [18, 17, 0, 1].map(|back| format!("{0}/{0}/{0}", row * 17 + column + 1 - back));
                let _ = writeln!(obj, "f {}", corners.join(" "));
            }
        }
        let texel = |x: u32, y: u32| {
            let uv = (DVec2::new(x.into(), y.into()) + 0.5)
                / DVec2::new(MAP.width.into(), MAP.height.into());
            image::Luma([(model::height(uv) * 65535.0).round() as u16])
        };
        image::ImageBuffer::from_fn(MAP.width, MAP.height, texel)
            .save(folder.path("height.png"))
            .unwrap();
        image::RgbImage::from_fn(16, 16, |x, y| [60 + 8 * x as u8, 80 + 9 * y as u8, 230].into())
            .save(folder.path("ramp.png"))
            .unwrap();
        folder.write(
            "sheet.mtl",
            "newmtl m\nKs 0.3\nNs 30\nmap_Kd -s 0.5 0.7 1 -o 0.2 0.1 0 ramp.png\ndisp height.png\n",
        );
        let scene = load::scene(&Request::new(folder.write("sheet.obj", obj))).unwrap();
        let mut mesh = bake::mesh(&scene.meshes()[0], Tangents::File);
        mesh.vertices.iter_mut().for_each(|vertex| vertex.position += scene.origin().as_vec3());
        let views = [[0.7, 0.9, 2.2], [-0.5, 0.4, -2.4]].map(|eye| {
            let mut view = Settings::new(&scene, SIZE);
            view.camera =
                Camera { eye: eye.into(), target: DVec3::new(-0.2, 0.0, 0.1), fov_degrees: 16.0 };
            view.lights[0].vector = (view.camera.eye + DVec3::X * 2.0).normalize();
            view
        });
        Self { folder, mesh, home: Settings::new(&scene, Size::new(1, 1)), views }
    }

    fn render(&self, flags: &str, view: &Settings) -> Vec<[f32; 4]> {
        let [eye, target, light] = [view.camera.eye, view.camera.target, view.lights[0].vector]
            .map(|v| format!("{},{},{}", v.x, v.y, v.z));
        let camera = format!(
            "--eye={eye} --target={target} --fov {} --size {SIZE} --light dir:{light}",
            view.camera.fov_degrees
        );
        self.folder.ok(&format!("render sheet.obj -o ours.exr {camera} {flags}"));
        let empty = |_, _: &_| vec![[0.0; 4]; (SIZE.width * SIZE.height) as usize];
        let put = |pixels: &mut Vec<[f32; 4]>,
                   at: exr::math::Vec2<usize>,
                   pixel: (f32, f32, f32, f32)| {
            pixels[at.y() * SIZE.width as usize + at.x()] = pixel.into()
        };
        exr::prelude::read_first_rgba_layer_from_file(self.folder.path("ours.exr"), empty, put)
            .unwrap()
            .layer_data
            .channel_data
            .pixels
    }

    /// Exports each mode for each engine, draws it there, and returns what is wrong.
    pub fn faults(&self, engines: &[Engine], modes: &[String], views: &[Settings]) -> Vec<String> {
        self.faults_after(|_, _| (), engines, modes, views)
    }

    /// `edit` is given each kit's folder before it is drawn.
    pub fn faults_after(
        &self,
        edit: impl Fn(&str, Language),
        engines: &[Engine],
        modes: &[String],
        views: &[Settings],
    ) -> Vec<String> {
        let kit = |mode: usize, engine: usize| format!("kit-{mode}-{engine}");
        let flags = |mode: &str| format!("--height-scale 0.06 --normals rg8 {mode}");
        let mut jobs = Vec::new();
        for (mode, (place, engine)) in (0..modes.len())
            .flat_map(|mode| engines.iter().enumerate().map(move |engine| (mode, engine)))
        {
            let (kit, language) = (kit(mode, place), engine.language.name());
            self.folder.ok(&format!(
                "export sheet.obj -o {kit} --language {language} --conventions {} {}",
                engine.conventions,
                flags(&modes[mode])
            ));
            edit(&kit, engine.language);
            jobs.extend(engine.jobs(&self.folder, &kit, &self.mesh, views, &self.home));
        }
        engine::run(&self.folder, &jobs);

        let mut faults = Vec::new();
        for ((number, mode), (side, view)) in modes
            .iter()
            .enumerate()
            .flat_map(|mode| views.iter().enumerate().map(move |view| (mode, view)))
        {
            let ours = self.render(&flags(mode), view);
            for (place, engine) in engines.iter().enumerate() {
                let theirs = std::fs::read(
                    self.folder.path(format!("{}/picture.{side}", kit(number, place))),
                )
                .unwrap();
                let (limit, error) =
                    error_of(mode, engine, &ours, &bytemuck::pod_collect_to_vec(&theirs));
                faults.extend((error >= limit).then(|| {
                    format!(
                        "{mode}, side {side}, {} for {}: off by {error:.3}",
                        engine.language.name(),
                        engine.conventions
                    )
                }));
            }
        }
        faults
    }
}

/// Leaves out one pixel in a thousand, since a ray that grazes a ridge may fall on either side of it.
fn nearly_worst(errors: impl Iterator<Item = f64>) -> f64 {
    let mut errors = Vec::from_iter(errors);
    errors.sort_by(|a, b| b.total_cmp(a));
    errors[errors.len() / 1000]
}

/// The limit and the error: in degrees for normals, in texels for coordinates, and otherwise in linear light.
fn error_of(mode: &str, engine: &Engine, ours: &[[f32; 4]], theirs: &[[f32; 4]]) -> (f64, f64) {
    assert!(
        ours.iter()
            .chain(theirs)
            .all(|pixel| pixel[3] == 1.0 && Vec3::from_slice(pixel).is_finite()),
        "{mode} on {engine:?}"
    );
    let pairs = ours.iter().zip(theirs).map(|(&ours, &theirs)| (vector(ours), vector(theirs)));
    if mode.contains("--show normal") {
        (
            1.0,
            nearly_worst(
                pairs.map(|(ours, theirs)| degrees(ours, theirs * engine.mirror().as_dvec3())),
            ),
        )
    } else if mode.contains("--show texel") {
        let downward = |texel: DVec3| {
            if engine.v_up { texel.with_y(f64::from(MAP.height) - texel.y) } else { texel }
        };
        (0.25, nearly_worst(pairs.map(|(ours, theirs)| ours.distance(downward(theirs)))))
    } else {
        (0.02, nearly_worst(pairs.map(|(ours, theirs)| ours.distance(theirs))))
    }
}
