//! Every marcher's error against its reads, at a steep and a grazing view, on the built-in stone and
//! on any height maps given: `cargo bench --bench marchers [-- HEIGHT.png...]`
//!
//! Both views magnify the texture, so every marcher reads the finest mip.

use relievo::load::{self, Request};
use relievo::measure::{self, Options};
use relievo::mode::{Choice, Parallax};
use relievo::render::{Gpu, Renderer};
use relievo::scene::{Settings, Size};

/// The first is the baseline. One that has layers is tried with each of these numbers of them.
const MARCHERS: [(Parallax, &[u32]); 5] = [
    (Parallax::RobustCone, &[]),
    (Parallax::Ring, &[]),
    (Parallax::MaxMip, &[]),
    (Parallax::Cone, &[8, 32, 256]),
    (Parallax::Occlusion, &[4, 8, 16, 32, 64, 128, 256]),
];

fn main() {
    let gpu = Gpu::open(None).unwrap();
    println!(
        "{}\n\n| Heights | View | Marcher | Reads | Slowest in a tile | Mean, p95 texels | Time ratio |",
        gpu.name()
    );
    println!("|---|---|---|---|---|---|---|");
    let paths = std::env::args().skip(1).filter(|word| !word.starts_with('-'));
    for path in std::iter::once(None).chain(paths.map(Some)) {
        let mut request = Request::new("wall");
        request.height_map = path.as_ref().map(Into::into);
        let scene = load::scene(&request).unwrap();
        let mut settings = Settings::new(&scene, Size::new(480, 270));
        let (mut modes, mut names) = (Vec::new(), Vec::new());
        for (parallax, layers) in MARCHERS {
            for layers in layers.iter().map(Some).chain(layers.is_empty().then_some(None)) {
                let mut mode = scene.default_mode();
                (mode.parallax, mode.layers) = (parallax, *layers.unwrap_or(&mode.layers));
                modes.push(mode);
                names.push(
                    parallax.name().to_owned()
                        + &layers.map_or(String::new(), |layers| format!(" {layers}")),
                );
            }
        }
        let mut renderer = Renderer::new(&gpu, scene).unwrap();
        let mut options = Options::default();
        (options.rounds, options.error) = (Some(12), true);

        for (view, eye, fov) in
            [("steep", settings.camera.eye, 5.0), ("grazing", [2.0, 0.2, 0.55].into(), 3.0)]
        {
            (settings.camera.eye, settings.camera.fov_degrees) = (eye, fov);
            let run = measure::bench(&mut renderer, &modes, &settings, &options).unwrap();
            for (name, result) in names.iter().zip(run.results) {
                let (error, heights) = (result.error.unwrap(), path.as_deref().unwrap_or("stone"));
                println!(
                    "| {heights} | {view} | {name} | {:.2} | {:.1} | {:.3}, {:.3} | {:.2} |",
                    error.texture_reads.unwrap(),
                    error.slowest_lane_reads.unwrap(),
                    error.uv_texels.mean,
                    error.uv_texels.p95,
                    result.ratio.unwrap().value
                );
            }
        }
    }
}
