//! All that the engine takes from relievo. `vulkan` is the engine's own.

mod vulkan;

use std::error::Error;
use std::process::Command;

use relievo::bake::{self, MapKind};
use relievo::glam::{self, Mat4, Vec3, Vec4};
use relievo::load::{self, Request};
use relievo::mode::Normals;
use relievo::scene::{Settings, Size};

pub const SAME_AS: &str =
    "sphere --size 640x480 --frame derivative --parallax cone --height-scale 0.05";

type Result<T> = std::result::Result<T, Box<dyn Error>>;

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Constants {
    view_projection: Mat4,
    eye: Vec3,
    height_scale: f32,
    to_light: Vec4,
}

/// With `validate`, any message of the validation layer is an error.
pub fn draw(validate: bool) -> Result<image::RgbImage> {
    let scene = load::scene(&Request::new("sphere"))?;
    let mut settings = Settings::new(&scene, Size::new(640, 480));
    let height_scale = *settings.surface.height_scale.insert(0.05);

    let bake = |kind| bake::texture(&scene, 0, kind, &settings.surface);
    let textures =
        [bake(MapKind::Albedo)?, bake(MapKind::Normal(Normals::Bc5))?, bake(MapKind::Cone)?];
    // A derivative frame needs no tangents; `bake::mesh` would add them.
    let mesh = &scene.meshes()[0];
    let corners = mesh.triangles.as_flattened().iter().map(|&index| &mesh.vertices[index as usize]);
    let vertices: Vec<_> = corners
        .map(|v| {
            [
                v.position.x,
                v.position.y,
                v.position.z,
                v.normal.x,
                v.normal.y,
                v.normal.z,
                v.uv.x,
                v.uv.y,
            ]
        })
        .collect();

    let camera = settings.camera;
    let view = glam::camera::rh::view::look_to_mat4(
        Vec3::ZERO,
        (camera.target - camera.eye).normalize().as_vec3(),
        Vec3::Y,
    );
    let projection = glam::camera::rh::proj::vulkan::perspective(
        camera.fov_degrees.to_radians() as f32,
        640.0 / 480.0,
        0.1,
        100.0,
    );
    let constants = Constants {
        view_projection: projection * view,
        eye: (camera.eye - scene.origin()).as_vec3(),
        height_scale,
        to_light: settings.lights[0].vector.as_vec3().extend(0.0),
    };

    let shaders = [
        compile("engine.vert", include_str!("engine.vert"))?,
        compile("engine.frag", include_str!("engine.frag"))?,
    ];
    let frame = vulkan::Frame {
        size: settings.size,
        shaders,
        textures,
        vertices,
        constants: bytemuck::bytes_of(&constants).to_vec(),
    };
    let rgba = image::RgbaImage::from_raw(640, 480, vulkan::draw(&frame, validate)?)
        .ok_or("too few pixels")?;
    Ok(image::DynamicImage::from(rgba).to_rgb8())
}

/// A real engine would run `relievo export` once, and keep the files with its own shaders.
fn compile(name: &str, text: &str) -> Result<Vec<u32>> {
    let folder = tempfile::tempdir()?;
    for source in relievo::render::library() {
        std::fs::write(folder.path().join(source.name), source.text)?;
    }
    std::fs::write(folder.path().join(name), text)?;
    let output = Command::new("glslc").args([name, "-o", "-"]).current_dir(&folder).output()?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    }
    Ok(bytemuck::pod_collect_to_vec(&output.stdout))
}
