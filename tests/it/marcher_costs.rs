//! What relievo's own marchers promise, in simulated cycles. Those have no noise, so they can be tested.

use relievo::mode::{Parallax, Show};
use relievo::render::Picture;
use serde_json::Value;

use crate::support::{Folder, ROOT};

const VIEWS: [&str; 2] = ["--fov 5", "--eye 2,0.2,0.55 --fov 3"];

fn simulate(folder: &Folder, ferrors: &str) -> Vec<Value> {
    folder.ok(&format!("simulate --size 320x180 --frame vertex --json r.json {ferrors}"));
    folder.json("r.json")["results"].as_array().unwrap().clone()
}

fn figure(result: &Value, path: &str) -> f64 {
    let value = result.pointer(path).and_then(Value::as_f64);
    value.unwrap_or_else(|| panic!("{} has no {path}: {}", result["name"], result["reason"]))
}

/// The cycles that a mode adds to the run's first.
fn net_cycles(results: &[Value], index: usize) -> f64 {
    let cycles = |result| figure(result, "/executed/cycles_per_pixel/value");
    cycles(&results[index]) - cycles(&results[0])
}

/// Square columns of random heights, as `blocks.png`.
fn write_blocks(folder: &Folder) {
    let block =
        |x: u32, y: u32| [fastrand::Rng::with_seed((x / 32 * 16 + y / 32).into()).u8(..)].into();
    image::GrayImage::from_fn(512, 512, block).save(folder.path("blocks.png")).unwrap();
}

#[test]
fn fast_cone_takes_half_of_robust_cones_cycles_on_smooth_and_on_hard_edged_maps() {
    let folder = Folder::new();
    write_blocks(&folder);
    for map in ["", "--height-map blocks.png"] {
        for view in VIEWS {
            let ferrors = format!("{map} {view} --parallax none,robust-cone,fast-cone --error");
            let results = simulate(&folder, &ferrors);
            let ratio = net_cycles(&results, 2) / net_cycles(&results, 1);
            assert!(ratio <= 0.5, "{ferrors}: {ratio}");
            for (path, allowed) in [
                ("/error/uv_texels/mean", 0.15),
                ("/error/uv_texels/p95", 0.25),
                ("/executed/registers", 0.0),
            ] {
                let most = figure(&results[1], path).max(allowed);
                assert!(figure(&results[2], path) <= most, "{ferrors}: {path} of {}", results[2]);
            }
        }
    }
}

#[test]
fn adaptive_is_cheaper_than_dynamic_and_has_less_error() {
    let folder = Folder::new();
    // Sums over the views, for `dynamic` with 64 layers and for `adaptive` with 32.
    let mut cycles = [0.0; 2];
    let mut texels = [0.0; 2];
    for view in VIEWS {
        for (index, mode) in ["dynamic --layers 64", "adaptive"].into_iter().enumerate() {
            let results = simulate(&folder, &format!("{view} --error --parallax none,{mode}"));
            cycles[index] += net_cycles(&results, 1);
            texels[index] += figure(&results[1], "/error/uv_texels/mean");
        }
    }
    assert!(texels[1] < texels[0] && cycles[1] < cycles[0], "{texels:?}, {cycles:?}");
}

#[test]
fn far_away_the_fading_marchers_take_no_samples() {
    let ferrors = "--parallax none,dynamic,adaptive --uv-scale 200";
    let results = simulate(&Folder::new(), ferrors);
    for result in &results {
        assert_eq!(figure(result, "/executed/texture"), 2.0, "{}", result["name"]);
    }
}

/// On a plateau every hit is shifted alike, so a line would show as a jump in the shift.
#[test]
fn adaptive_fades_with_no_jump() {
    let folder = Folder::new();
    let plateau =
        image::GrayImage::from_fn(256, 256, |x, y| [if x + y == 0 { 0 } else { 240 }].into());
    plateau.save(folder.path("plateau.png")).unwrap();
    let mut request = relievo::load::Request::new("plane");
    request.height_map = Some(folder.path("plateau.png"));
    let mut studio = crate::support::Studio::new(&request).from([0.0, 3.0, 0.01]);
    studio.settings.surface.height_scale = Some(0.2);
    let [flat, faded, exact] = [Parallax::None, Parallax::Adaptive, Parallax::Reference]
        .map(|parallax| studio.draw(Show::Texel, |mode| mode.parallax = parallax));

    let width = flat.size.width as usize;
    let row = flat.size.height as usize / 2 * width;
    let u = |picture: &Picture<f32>, x: usize| picture.pixels()[row + x][0];
    let pixel_texels = (u(&flat, width / 2 + 1) - u(&flat, width / 2)).abs();
    let error_pixels = |x| (u(&faded, x) - u(&exact, x)) / pixel_texels;
    let errors: Vec<_> = (width / 2 + 1..width).map(error_pixels).collect();
    assert!(errors.iter().any(|error| error.abs() > 0.1), "nothing fades here: {errors:?}");
    assert!(errors.iter().all(|error| error.abs() < 0.5), "{errors:?}");
    // The ramp's steepest step is 0.12 pixel here. A cut at its start would jump by 0.22.
    assert!(errors.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.15), "{errors:?}");
}

#[test]
fn adaptive_marches_through_heights_from_a_function() {
    let folder = Folder::new();
    let example = format!("--custom-parallax '{ROOT}/examples/shaders/blended_layers.glsl'");
    // With SAND=0 the second layer is gone, so the surface is the built-in's.
    let ferrors = format!("--fov 12 --parallax adaptive {example} --define SAND=0.0,0.6 --error");
    let results = simulate(&folder, &ferrors);
    let [built_in, same, blended] =
        [0, 1, 2].map(|index| figure(&results[index], "/error/uv_texels/mean"));
    assert!((same - built_in).abs() < 1e-3 && blended > 0.1, "{built_in}, {same}, {blended}");
}

#[test]
fn the_cone_shadow_takes_half_of_the_marchs_cycles_and_looks_as_good() {
    let folder = Folder::new();
    write_blocks(&folder);
    let hard_edges = "--height-map blocks.png --fov 20 --light dir:1,0.4,0.4";
    for scene in ["wall", "wall --fov 12", "sphere", hard_edges] {
        let results = simulate(
            &folder,
            &format!("{scene} --parallax fast-cone --shadow none,march,cone --error"),
        );
        let ratio = net_cycles(&results, 2) / net_cycles(&results, 1);
        let [unshadowed, march, cone] =
            [0, 1, 2].map(|index| figure(&results[index], "/error/flip"));
        assert!(ratio <= 0.5 && cone <= march + 0.003, "{scene}: {ratio}, {cone} against {march}");
        assert!(cone < unshadowed - 0.005, "{scene} has too little shadow to tell");
    }
}
