//! Normal mapping in plain Vulkan, with the TBN basis from three sources, timed against each other.
//!
//!     cargo run --release --example three_tbn
//!
//! A normal map stores directions in tangent space, whose axes are the tangent, the bitangent and
//! the normal (TBN). To light a pixel, the fragment shader needs those axes in world space:
//!
//! | Source of the TBN basis | Shaders                                        | Pays per |
//! |-------------------------|------------------------------------------------|----------|
//! | Vertex attributes       | `tangent.vert`, `tangent.frag`                 | vertex   |
//! | A geometry shader       | `plain.vert`, `tangent.geom`, `tangent.frag`   | triangle |
//! | Screen derivatives      | `plain.vert`, `derivative.frag`                | pixel    |
//!
//! All three also apply one-sample parallax mapping, in `shade.glsl`.
//!
//! Read this file first, then `draw.rs` (descriptor set, pipeline, render pass) and `timer.rs`
//! (timestamp queries). `gpu.rs` is the usual Vulkan set-up. relievo only loads the mesh and bakes
//! the maps, and its `build.rs` compiles the shaders in `shaders/` as `glslc` would.
#![allow(unsafe_code, reason = "this example calls Vulkan directly")]

mod draw;
mod gpu;
mod timer;

use std::time::{Duration, Instant};

use ash::vk::{self, ShaderStageFlags as Stage};
use image::{GenericImage, RgbImage};
use relievo::bake::{self, MapKind};
use relievo::load::{self, Request};
use relievo::mode::{Normals, Tangents};
use relievo::scene::{Settings, Size};

use draw::{Camera, Material, Mesh, Target, Vertex};
use gpu::{Gpu, Result};
use timer::Timer;

const SIZE: Size = Size::new(640, 480);
/// With few triangles, the vertex and geometry stages would cost next to nothing.
const TRIANGLES: usize = 30_000;
/// The depth from black to white, as a fraction of the texture's width.
const HEIGHT_SCALE: f32 = 0.02;
/// Rounds in this first period are not recorded. They let a lazy driver compile, and the GPU's
/// clock ramp up. `relievo bench` also repeats short passes, and shuffles their order.
const WARM_UP: Duration = Duration::from_secs(1);
const TIMED_ROUNDS: usize = 15;

/// The SPIR-V of one file in `shaders/`.
macro_rules! spirv {
    ($file:literal) => {
        include_bytes!(concat!(env!("OUT_DIR"), "/three_tbn/", $file, ".spv"))
    };
}

/// One way to get the TBN basis.
struct Technique {
    name: &'static str,
    shaders: &'static [(Stage, &'static [u8])],
    has_vertex_tangents: bool,
}

const TECHNIQUES: [Technique; 3] = [
    Technique {
        name: "vertex",
        shaders: &[
            (Stage::VERTEX, spirv!("tangent.vert")),
            (Stage::FRAGMENT, spirv!("tangent.frag")),
        ],
        has_vertex_tangents: true,
    },
    Technique {
        name: "geometry",
        shaders: &[
            (Stage::VERTEX, spirv!("plain.vert")),
            (Stage::GEOMETRY, spirv!("tangent.geom")),
            (Stage::FRAGMENT, spirv!("tangent.frag")),
        ],
        has_vertex_tangents: false,
    },
    Technique {
        name: "derivative",
        shaders: &[
            (Stage::VERTEX, spirv!("plain.vert")),
            (Stage::FRAGMENT, spirv!("derivative.frag")),
        ],
        has_vertex_tangents: false,
    },
];

/// What one technique drew, and how long that took.
pub struct Outcome {
    /// As `relievo --frame` calls it.
    pub name: &'static str,
    /// The GPU's time for one pass.
    pub median_ms: f64,
    /// What the pass drew.
    pub image: RgbImage,
}

fn main() -> Result<()> {
    let outcomes = run(std::env::args().any(|argument| argument == "--validate"))?;
    let mut side_by_side = RgbImage::new(outcomes.len() as u32 * SIZE.width, SIZE.height);
    for (outcome, column) in outcomes.iter().zip(0..) {
        println!("{:<12}{:8.3} ms", outcome.name, outcome.median_ms);
        side_by_side.copy_from(&outcome.image, column * SIZE.width, 0)?;
    }
    side_by_side.save("three_tbn.png")?;
    println!("Wrote three_tbn.png, with the images from left to right.");
    Ok(())
}

/// Draws and times each technique. With `validate`, any message from the validation layer is an
/// error.
pub fn run(validate: bool) -> Result<Vec<Outcome>> {
    let mut gpu = Gpu::new(validate)?;
    let mut techniques = Vec::from(TECHNIQUES);
    if !gpu.has_geometry_shader {
        println!("This device has no geometry shader, so that technique is skipped.");
        techniques.retain(|technique| technique.name != "geometry");
    }

    // 1. The mesh, with MikkTSpace tangents: the standard that bakers and glTF use.
    let mut request = Request::new("cube");
    request.triangles = Some(TRIANGLES);
    let scene = load::scene(&request)?;
    let mut settings = Settings::new(&scene, SIZE);
    settings.surface.height_scale = Some(HEIGHT_SCALE);
    let source = bake::try_mesh(&scene.meshes()[0], Tangents::Mikktspace)?;
    let vertices: Vec<_> = source.vertices.iter().map(Vertex::from).collect();
    let tangents: Vec<_> =
        source.vertices.iter().map(|vertex| vertex.tangent.extend(vertex.handedness)).collect();
    let mesh = Mesh::new(&mut gpu, &vertices, &source.triangles)?;
    // The tangents have a buffer of their own, so only the first technique pays to fetch them.
    let tangents =
        gpu.buffer(bytemuck::cast_slice(&tangents), vk::BufferUsageFlags::VERTEX_BUFFER)?;

    // 2. The maps, at bindings 0, 1 and 2 of one descriptor set. The albedo is sRGB, and the other
    //    two are linear. BC5 stores only x and y of the normal, in one byte per texel.
    let bake = |kind| bake::texture(&scene, 0, kind, &settings.surface);
    let maps =
        [bake(MapKind::Albedo)?, bake(MapKind::Normal(Normals::Bc5))?, bake(MapKind::Height)?];
    let material = Material::new(&mut gpu, &maps)?;

    // 3. Three pipelines, which share the descriptor set and the push constants.
    let mut pipelines = Vec::new();
    for &Technique { shaders, has_vertex_tangents, .. } in &techniques {
        pipelines.push(draw::create_pipeline(&mut gpu, &material, shaders, has_vertex_tangents)?);
    }
    let target = Target::new(&mut gpu, SIZE)?;
    let camera = Camera::new(&scene, &settings, HEIGHT_SCALE);
    let record = |gpu: &Gpu, pipeline| {
        draw::record_pass(gpu, &target, pipeline, &material, &camera, &mesh, Some(&tangents));
    };

    // 4. Timing. Every round draws all three, so that a change in the GPU's clock affects them
    //    alike.
    let timer = Timer::new(&mut gpu, pipelines.len())?;
    let mut samples_ms = vec![Vec::new(); pipelines.len()];
    let start = Instant::now();
    while samples_ms[0].len() < TIMED_ROUNDS {
        let is_warm = start.elapsed() > WARM_UP;
        gpu.submit(|gpu| {
            timer.reset(gpu);
            for (index, &pipeline) in pipelines.iter().enumerate() {
                target.prepare(gpu);
                timer.measure(gpu, index, || record(gpu, pipeline));
            }
        })?;
        if is_warm {
            for (samples_ms, elapsed_ms) in samples_ms.iter_mut().zip(timer.read_ms(&gpu)?) {
                samples_ms.push(elapsed_ms);
            }
        }
    }

    // 5. The results. The median ignores the rounds that other work disturbed.
    let mut outcomes = Vec::new();
    for (index, samples_ms) in samples_ms.iter_mut().enumerate() {
        samples_ms.sort_by(f64::total_cmp);
        outcomes.push(Outcome {
            name: techniques[index].name,
            median_ms: samples_ms[samples_ms.len() / 2],
            image: target.capture(&gpu, || record(&gpu, pipelines[index]))?,
        });
    }
    gpu.destroy()?;
    Ok(outcomes)
}
