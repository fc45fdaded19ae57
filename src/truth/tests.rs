//! Compares the ray marchers that use baked maps with the ground truth, on difficult height maps
//! and under every wrap mode.

use glam::{DVec3, Vec2};

use super::GroundTruth;
use crate::load::{self, Request};
use crate::mode::{Mode, Parallax, Show};
use crate::render::{Gpu, Renderer};
use crate::scene::{Grid, Map, Sampling, Settings, Size, Slot, Wrap};

/// Hills with grain on them, thin ridges and lone spikes.
fn rough_heights(size: Size) -> Grid<u16> {
    Grid::from_fn(size, |x, y| {
        let grain = fastrand::Rng::with_seed((x * 1000 + y) as u64).f32();
        let hills = 0.3 + 0.2 * (x as f32 * 0.11).sin() * (y as f32 * 0.07).cos() + 0.004 * grain;
        let height = if grain > 0.997 { 1.0 } else { hills + if x % 37 == 5 { 0.3 } else { 0.0 } };
        (height * 65535.0) as u16
    })
}

/// The fraction of pixels whose texel coordinates differ by more than `texels`.
fn mismatch_rate(a: &[Vec2], b: &[Vec2], texels: f32) -> f32 {
    let count = a.iter().zip(b).filter(|(a, b)| a.distance(**b) > texels).count();
    count as f32 / a.len() as f32
}

#[test]
fn the_baked_marchers_find_the_true_hit_at_any_size_wrap_direction_and_mip() {
    let gpu = Gpu::open_validated(None).unwrap();
    let mut scene = load::scene(&Request::new("plane")).unwrap();
    for (size, wrap) in [
        (Size::new(128, 128), [Wrap::Repeat; 2]),
        (Size::new(93, 150), [Wrap::Repeat; 2]),
        (Size::new(101, 64), [Wrap::Clamp, Wrap::Mirror]),
        (Size::new(80, 77), [Wrap::Mirror, Wrap::Clamp]),
    ] {
        let sampling = Sampling { wrap, nearest: false };
        scene.materials[0].height =
            Some(Slot { sampling, ..Slot::new(Map::new("", rough_heights(size))) });
        let mut settings =
            Settings { show: Show::Texel, ..Settings::new(&scene, Size::new(200, 200)) };
        // The camera looks at the corner of a tile.
        settings.surface.height_scale = Some(0.1);
        settings.surface.uv_offset = Vec2::splat(-4.0);
        let truth = GroundTruth::new(&scene, &settings.surface, Default::default());
        let mut renderer = Renderer::new(&gpu, scene.clone()).unwrap();
        for eye in [[3.0, 1.5, 1.0], [-2.0, 4.0, 1.5], [1.0, 1.5, -3.0], [-2.5, 1.5, -2.0]] {
            settings.camera.eye = eye.into();
            settings.camera.target = DVec3::ZERO;
            settings.camera.fov_degrees = 15.0;
            let mut draw = |parallax, size| -> Vec<Vec2> {
                settings.size = size;
                let mode = Mode { parallax, ..Mode::default() };
                let picture = match parallax {
                    Parallax::None => truth.values(&mode, &settings).unwrap(),
                    _ => renderer.values(&mode, &settings).unwrap(),
                };
                picture.pixels().iter().map(|pixel| Vec2::from_slice(pixel)).collect()
            };
            let [exact, ring, robust, fast] =
                [Parallax::None, Parallax::Ring, Parallax::RobustCone, Parallax::FastCone]
                    .map(|parallax| draw(parallax, Size::new(200, 200)));
            let near = [
                mismatch_rate(&ring, &exact, 0.5),
                mismatch_rate(&robust, &exact, 1.0),
                mismatch_rate(&fast, &exact, 1.0),
            ];
            // Here both read the same coarser levels.
            let [ring, robust] = [Parallax::Ring, Parallax::RobustCone]
                .map(|parallax| draw(parallax, Size::new(24, 24)));
            let far = mismatch_rate(&ring, &robust, 2.0);
            assert!(
                near[0] < 0.001 && near[1] < 0.02 && near[2] < 0.02 && far < 0.03,
                "{size}, {wrap:?}, from {eye:?}: {near:?}, {far}"
            );
        }
    }
    assert_eq!(gpu.validation_messages(), 0);
}
