//! The marchers that read baked maps, on heights that are hard for them and under every wrap.

use glam::{Vec2, Vec3Swizzles};

use super::TrueSurface;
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

#[test]
fn the_baked_marchers_find_the_true_hit_at_any_size_wrap_direction_and_mip() {
    let (gpu, mut scene) =
        (Gpu::open_validated(None).unwrap(), load::scene(&Request::new("plane")).unwrap());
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
        (settings.surface.height_scale, settings.surface.uv_offset) =
            (Some(0.1), Vec2::splat(-4.0));
        let truth = TrueSurface::new(&scene, &settings.surface, Default::default());
        let mut renderer = Renderer::new(&gpu, scene.clone()).unwrap();
        for eye in [[3.0, 1.5, 1.0], [-2.0, 4.0, 1.5], [1.0, 1.5, -3.0], [-2.5, 1.5, -2.0]] {
            (settings.camera.eye, settings.camera.target) = (eye.into(), Default::default());
            let mut draw = |parallax, fov_degrees, size| {
                (settings.camera.fov_degrees, settings.size) = (fov_degrees, size);
                let mode = Mode { parallax, ..Mode::default() };
                let picture = match parallax {
                    Parallax::None => truth.values(&mode, &settings).unwrap(),
                    _ => renderer.values(&mode, &settings).unwrap(),
                };
                Vec::from_iter(
                    picture.pixels().iter().map(|pixel| glam::Vec3::from_slice(pixel).xy()),
                )
            };
            let share_off = |a: &[Vec2], b: &[Vec2], texels: f32| {
                a.iter().zip(b).filter(|(a, b)| a.distance(**b) > texels).count() as f32
                    / a.len() as f32
            };
            let [exact, ring, robust, fast] =
                [Parallax::None, Parallax::Ring, Parallax::RobustCone, Parallax::FastCone]
                    .map(|how| draw(how, 15.0, Size::new(200, 200)));
            let near = [
                share_off(&ring, &exact, 0.5),
                share_off(&robust, &exact, 1.0),
                share_off(&fast, &exact, 1.0),
            ];
            // Here both read the same coarser levels.
            let [ring, robust] = [Parallax::Ring, Parallax::RobustCone]
                .map(|how| draw(how, 15.0, Size::new(24, 24)));
            let far = share_off(&ring, &robust, 2.0);
            assert!(
                near[0] < 0.001 && near[1] < 0.02 && near[2] < 0.02 && far < 0.03,
                "{size}, {wrap:?}, from {eye:?}: {near:?}, {far}"
            );
        }
    }
    assert_eq!(gpu.validation_messages(), 0);
}
