//! `cone` against `occlusion`, at a steep and a grazing view, on the built-in materials and on
//! any height maps given: `cargo bench --bench marchers [-- HEIGHT.png...]`

mod support;

use relievo::load::{self, Request};
use relievo::measure::{self, Options};
use relievo::mode::Parallax;
use relievo::render::{Gpu, Renderer};
use relievo::scene::{Settings, Size};

fn main() {
    let gpu = Gpu::open(None).unwrap();
    println!(
        "{}\n\n| Heights | View | Speed-up | p95 texels, cone / occlusion | Reads |\n|---|---|---|---|---|",
        gpu.name()
    );
    let assets = concat!(env!("CARGO_MANIFEST_DIR"), "/assets");
    let built_in = ["stone", "brick"].map(|name| format!("{assets}/{name}_height.png"));
    for path in
        built_in.into_iter().chain(std::env::args().skip(1).filter(|word| !word.starts_with('-')))
    {
        let mut request: Request = support::wall_with(path.as_ref());
        request.albedo = Some(format!("{assets}/stone_albedo.jpg").into());
        let scene = load::scene(&request).unwrap();
        let mut settings = Settings::new(&scene, Size::new(1280, 720));
        let mut modes = [scene.default_mode(); 2];
        (modes[0].parallax, modes[1].parallax) = (Parallax::Occlusion, Parallax::Cone);
        let mut renderer = Renderer::new(&gpu, scene).unwrap();
        let mut options = Options::default();
        (options.rounds, options.error) = (Some(10), true);

        for (view, eye) in [("steep", settings.camera.eye), ("grazing", [2.0, 0.2, 0.55].into())] {
            settings.camera.eye = eye;
            let results =
                measure::bench(&mut renderer, &modes, &settings, &options).unwrap().results;
            let ([occlusion, cone], speed_up) = (
                [0, 1].map(|mode| results[mode].error.unwrap()),
                1.0 / results[1].ratio.unwrap().value,
            );
            let (p95, reads) = (
                [cone, occlusion].map(|error| error.uv_texels.p95),
                [cone, occlusion].map(|error| error.texture_reads.unwrap()),
            );
            let name = path.trim_start_matches(assets).trim_start_matches('/');
            println!(
                "| {name} | {view} | {speed_up:.2} | {:.2} / {:.2} | {:.1} / {:.1} |",
                p95[0], p95[1], reads[0], reads[1]
            );
        }
    }
}
