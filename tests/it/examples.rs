//! The two examples that call Vulkan themselves must draw what `relievo render` draws.
#![allow(clippy::duplicate_mod, reason = "the two examples share their Vulkan code")]

use image::RgbImage;

use crate::support::Folder;

#[path = "../../examples/own_device/main.rs"]
#[allow(dead_code, reason = "its `main` is not called")]
mod own_device;
#[path = "../../examples/three_tbn/main.rs"]
#[allow(dead_code, reason = "its `main` is not called")]
mod three_tbn;

fn expect_same_as_render(image: &RgbImage, arguments: &str) {
    let folder = Folder::new();
    folder.ok(&format!("render {arguments} -o expected.png"));
    let expected = folder.png("expected.png");
    assert_eq!(image.dimensions(), expected.dimensions());
    // The two differ in how they round positions, which can move a pixel across an edge.
    let differs = |a: [u8; 3], b: [u8; 3]| a.into_iter().zip(b).any(|(a, b)| a.abs_diff(b) > 2);
    let pixels = image.pixels().zip(expected.pixels());
    let differing = pixels.filter(|(ours, theirs)| differs(ours.0, theirs.0)).count();
    assert!(differing * 1000 < image.pixels().len(), "{arguments}: {differing} pixels differ");
}

#[test]
fn an_engine_with_its_own_device_draws_the_same_image() {
    expect_same_as_render(&own_device::run(true).unwrap(), own_device::SAME_AS);
}

#[test]
fn the_reference_program_draws_and_times_all_three_tangent_frames() {
    let outcomes = three_tbn::run(true).unwrap();
    assert_eq!(outcomes.len(), 3);
    let scene = "cube --triangles 30000 --size 640x480 --height-scale 0.02 --parallax single";
    for outcome in outcomes {
        assert!(outcome.median_ms > 0.0 && outcome.median_ms.is_finite());
        expect_same_as_render(&outcome.image, &format!("{scene} --frame {}", outcome.name));
    }
}
