//! An engine in miniature that uses relievo's GLSL library: see `engine.frag`.
//!
//!     cargo run --release --example own_device
//!
//! It has its own Vulkan device, and takes from relievo only a mesh, baked maps and GLSL functions.
//! Its Vulkan code is that of `examples/three_tbn`. It needs `glslc` on PATH.
#![allow(unsafe_code, reason = "this example calls Vulkan directly")]

#[path = "../three_tbn/draw.rs"]
mod draw;
#[path = "../three_tbn/gpu.rs"]
#[allow(dead_code, reason = "this example takes no timestamps")]
mod gpu;

use std::process::Command;

use ash::vk::ShaderStageFlags as Stage;
use relievo::bake::{self, MapKind};
use relievo::load::{self, Request};
use relievo::mode::Normals;
use relievo::scene::{Settings, Size};

use draw::{Camera, Material, Mesh, Target, Vertex};
use gpu::{Gpu, Result};

/// The arguments with which `relievo render` draws the same image.
pub const SAME_AS: &str =
    "sphere --size 640x480 --frame derivative --parallax cone --height-scale 0.05";
const HEIGHT_SCALE: f32 = 0.05;

fn main() -> Result<()> {
    run(false)?.save("own_device.png")?;
    println!("Wrote own_device.png, the same image as `relievo render {SAME_AS}`.");
    Ok(())
}

/// With `validate`, any message from the validation layer is an error.
pub fn run(validate: bool) -> Result<image::RgbImage> {
    let mut gpu = Gpu::new(validate)?;
    let scene = load::scene(&Request::new("sphere"))?;
    let mut settings = Settings::new(&scene, Size::new(640, 480));
    settings.surface.height_scale = Some(HEIGHT_SCALE);

    // A TBN basis from derivatives needs no tangents. `bake::mesh` would add them.
    let source = &scene.meshes()[0];
    let vertices: Vec<_> = source.vertices.iter().map(Vertex::from).collect();
    let mesh = Mesh::new(&mut gpu, &vertices, &source.triangles)?;

    let bake = |kind| bake::texture(&scene, 0, kind, &settings.surface);
    let maps = [bake(MapKind::Albedo)?, bake(MapKind::Normal(Normals::Bc5))?, bake(MapKind::Cone)?];
    let material = Material::new(&mut gpu, &maps)?;

    let vertex = compile("engine.vert", include_str!("engine.vert"))?;
    let fragment = compile("engine.frag", include_str!("engine.frag"))?;
    let shaders = [(Stage::VERTEX, &vertex[..]), (Stage::FRAGMENT, &fragment[..])];
    let pipeline = draw::create_pipeline(&mut gpu, &material, &shaders, false)?;

    let target = Target::new(&mut gpu, settings.size)?;
    let camera = Camera::new(&scene, &settings, HEIGHT_SCALE);
    let image = target.capture(&gpu, || {
        draw::record_pass(&gpu, &target, pipeline, &material, &camera, &mesh, None);
    })?;
    gpu.destroy()?;
    Ok(image)
}

/// A real engine would run `relievo export` once, and keep the library with its own shaders.
fn compile(name: &str, text: &str) -> Result<Vec<u8>> {
    let folder = tempfile::tempdir()?;
    for source in relievo::render::library() {
        std::fs::write(folder.path().join(source.name), source.text)?;
    }
    std::fs::write(folder.path().join(name), text)?;
    let output = Command::new("glslc").args([name, "-o", "-"]).current_dir(&folder).output()?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    }
    Ok(output.stdout)
}
