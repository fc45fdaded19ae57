//! Parallax, displacement and shadows against ray casts in f64.

use relievo::glam::{DVec2, DVec3, Vec2};
use relievo::load::Request;
use relievo::mode::{Choice, Displace, Frame, Parallax, Shadow, Show};
use relievo::render::Picture;

use crate::model::{HEIGHT_SCALE, Point, SIDE, height};
use crate::support::{Folder, Studio, distances, percentile, vector};
use crate::surfaces::stage;

const MARCHERS: [(Parallax, f64); 11] = [
    (Parallax::Reference, 0.1),
    (Parallax::Steep, 0.8),
    (Parallax::Occlusion, 0.1),
    (Parallax::Relief, 0.1),
    (Parallax::Cone, 0.25),
    (Parallax::MaxMip, 0.1),
    (Parallax::RobustCone, 0.1),
    (Parallax::Ring, 0.15),
    (Parallax::Dynamic, 0.15),
    (Parallax::Adaptive, 0.15),
    (Parallax::FastCone, 0.15),
];

fn p95_texels(picture: &Picture<f32>, points: &[Point], truth: &[DVec2]) -> f64 {
    let misses = points
        .iter()
        .zip(truth)
        .map(|(point, truth)| vector(picture.pixels()[point.pixel]).truncate().distance(*truth));
    percentile(misses, 95) * f64::from(SIDE)
}

#[test]
fn every_marcher_finds_the_first_hit_on_curved_and_stretched_meshes() {
    for (scene, frame) in [
        ("sphere", Frame::Vertex),
        ("torus", Frame::Geometry),
        ("mirrored", Frame::Derivative),
        ("stretched", Frame::Vertex),
    ] {
        let (mut studio, points) = stage(scene);
        let truth: Vec<_> = points.iter().map(Point::first_hit).collect();
        for (parallax, most) in MARCHERS {
            let error = p95_texels(
                &studio.draw(Show::Uv, |mode| (mode.frame, mode.parallax) = (frame, parallax)),
                &points,
                &truth,
            );
            assert!(error < most, "{} on {scene} is off by {error:.3} texels", parallax.name());
        }
    }
}

#[test]
fn every_frame_carries_the_ray_onto_stretched_uvs() {
    let (mut studio, _) = stage("stretched");
    studio.settings.camera.eye = DVec3::new(1.8, 1.6, 2.0);
    let points = crate::model::points(
        "stretched",
        &studio.settings.clone(),
        studio.draw(Show::Uv, |_| {}).pixels(),
    );
    let truth: Vec<_> = points.iter().map(Point::first_hit).collect();
    assert!(p95_texels(&studio.draw(Show::Uv, |_| {}), &points, &truth) > 2.0);
    for &frame in Frame::ALL.iter().filter(|frame| !matches!(frame, Frame::None | Frame::Custom)) {
        let error = p95_texels(
            &studio
                .draw(Show::Uv, |mode| (mode.frame, mode.parallax) = (frame, Parallax::Occlusion)),
            &points,
            &truth,
        );
        assert!(error < 0.15, "{} is off by {error:.3} texels", frame.name());
    }
}

#[test]
fn single_and_iterative_follow_their_formulas() {
    let (mut studio, points) = stage("stretched");
    (studio.settings.surface.max_offset, studio.settings.surface.exaggerate) = (0.004, 2.0);
    let single = |p: &Point| {
        p.uv + (p.span(p.to_eye) * (height(p.uv) - 0.5)).map(|offset| offset.clamp(-0.004, 0.004))
    };
    let iterative = |p: &Point| {
        let stride = p.span(p.to_eye) * p.to_eye.dot(p.normal) * 2.0 / 4.0;
        (0..4).fold(p.uv, |uv, _| uv + stride * crate::model::map_normal(uv).z * (height(uv) - 0.5))
    };
    for (parallax, truth) in [
        (Parallax::Single, points.iter().map(single).collect::<Vec<_>>()),
        (Parallax::Iterative, points.iter().map(iterative).collect()),
    ] {
        let error =
            p95_texels(&studio.draw(Show::Uv, |mode| mode.parallax = parallax), &points, &truth);
        assert!(error < 0.05, "{} is off by {error:.3} texels", parallax.name());
    }
}

#[test]
fn real_geometry_shows_the_same_surface() {
    let (mut studio, points) = stage("wall");
    let truth: Vec<_> = points.iter().map(Point::first_hit).collect();
    let mesh = studio.draw(Show::Uv, |mode| mode.parallax = Parallax::Mesh);
    assert!(p95_texels(&mesh, &points, &truth) < 0.1);
    for (displace, frame) in [
        (Displace::Vertex, Frame::Packed),
        (Displace::Geometry, Frame::Derivative),
        (Displace::Vertex, Frame::GeometryFlat),
    ] {
        let picture = studio.draw(Show::Uv, |mode| (mode.displace, mode.frame) = (displace, frame));
        let error = p95_texels(&picture, &points, &truth);
        assert!(error < 0.3, "--displace {} is off by {error:.3} texels", displace.name());
    }
}

#[test]
fn the_mid_level_and_the_tiling_move_every_technique_alike() {
    let (mut studio, _) = stage("wall");
    let surface = &mut studio.settings.surface;
    (surface.height_mid, surface.uv_scale, surface.uv_offset) =
        (0.9, Vec2::new(-0.5, 0.75), Vec2::splat(0.3));
    let real = studio.draw(Show::Texel, |mode| mode.parallax = Parallax::Mesh);
    for (parallax, frame) in [
        (Parallax::Reference, Frame::Vertex),
        (Parallax::Cone, Frame::Derivative),
        (Parallax::MaxMip, Frame::Geometry),
    ] {
        let faked =
            studio.draw(Show::Texel, |mode| (mode.frame, mode.parallax) = (frame, parallax));
        assert!(
            percentile(distances(&faked, &real, DVec3::distance), 95) < 0.3,
            "{}",
            parallax.name()
        );
    }
}

#[test]
fn the_marchers_stay_bounded_at_89_9_degrees() {
    let mut studio = Studio::new(&Request::new("plane")).from([0.0, 0.00873, 5.0]);
    for (parallax, _) in MARCHERS {
        let picture = studio.draw(Show::Uv, |mode| mode.parallax = parallax);
        assert!(picture.channels.iter().all(|value| value.abs() < 10.0), "{}", parallax.name());
    }
}

#[test]
fn steps_count_the_reads() {
    let mut studio = Studio::new(&Request::new("wall"));
    let mut reads = |parallax| {
        studio
            .draw(Show::Steps, |mode| mode.parallax = parallax)
            .pixels()
            .iter()
            .map(|pixel| pixel[0])
            .sum::<f32>()
            / 19200.0
    };
    assert_eq!(
        [Parallax::None, Parallax::Single, Parallax::Iterative].map(&mut reads),
        [2.0, 3.0, 6.0]
    );
    assert!(reads(Parallax::Ring) < reads(Parallax::RobustCone));
    assert!(reads(Parallax::Cone) < reads(Parallax::Occlusion) / 2.0);
}

/// The sine of the highest that the field stands from a point of the wall, in one direction.
fn horizon(point: &Point, eighths: f64) -> f64 {
    let direction = DVec2::from_angle(-eighths * std::f64::consts::FRAC_PI_4);
    let slope = |distance: f64| {
        (height(point.uv + direction * distance) - height(point.uv)) * HEIGHT_SCALE / distance
    };
    (1..200).map(|step| slope(f64::from(step) / 250.0)).fold(0.0, f64::max).atan().sin()
}

#[test]
fn shadows_agree_with_a_ray_cast() {
    let (mut studio, points) = stage("wall");
    let frames = [Frame::Vertex, Frame::VertexLight, Frame::Derivative].into_iter().cycle();
    // Each baked direction, and two that lie between.
    for (eighths, frame) in
        [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 3.5, 7.3f64].into_iter().zip(frames)
    {
        // A light at this height leaves about a third of the wall in shadow.
        let elevation =
            percentile(points.iter().step_by(23).map(|point| horizon(point, eighths)), 67).asin();
        studio.settings.lights[0].vector =
            DVec2::from_angle(eighths * std::f64::consts::FRAC_PI_4).extend(elevation.tan());
        for shadow in [Shadow::March, Shadow::Horizon, Shadow::Cone] {
            // Between its directions, a horizon map is defined to interpolate.
            let blocking = |point: &Point| match shadow {
                Shadow::March | Shadow::Cone => horizon(point, eighths),
                _ => {
                    horizon(point, eighths.floor()) * (1.0 - eighths.fract())
                        + horizon(point, eighths.ceil()) * eighths.fract()
                }
            };
            let picture =
                studio.draw(Show::Shadow, |mode| (mode.shadow, mode.frame) = (shadow, frame));
            // All soften the edge, so points within half a degree of it are left out.
            let margins = points
                .iter()
                .step_by(23)
                .map(|point| (picture.pixels()[point.pixel][0], elevation.sin() - blocking(point)));
            let clear: Vec<_> = margins.filter(|(_, margin)| margin.abs() > 0.009).collect();
            let share = |holds: fn(&&(f32, f64)) -> bool| {
                clear.iter().filter(holds).count() as f64 / clear.len() as f64
            };
            let (dark, agreeing) = (
                share(|(_, margin)| *margin < 0.0),
                share(|(light, margin)| (*light > 0.5) == (*margin > 0.0)),
            );
            assert!(
                (0.05..0.95).contains(&dark) && agreeing > 0.99,
                "{} at {eighths}: {dark:.2} dark, {agreeing:.3} agree",
                shadow.name()
            );
        }
    }
}

#[test]
fn a_damaged_cache_entry_is_rebuilt() {
    let folder = Folder::new();
    for parallax in ["cone", "max-mip"] {
        let render = format!("render --size 96x64 --parallax {parallax} -o a.png");
        folder.ok(&render);
        let (picture, entry) = (
            folder.png("a.png"),
            std::fs::read_dir(folder.path("cache")).unwrap().next().unwrap().unwrap().path(),
        );
        let whole = std::fs::read(&entry).unwrap();
        let flipped: Vec<_> = whole
            .iter()
            .enumerate()
            .map(|(at, byte)| if at % 3 == 1 { !byte } else { *byte })
            .collect();
        for damaged in [&flipped[..], &whole[..100]] {
            std::fs::write(&entry, damaged).unwrap();
            folder.ok(&render);
            assert!(folder.png("a.png") == picture && std::fs::read(&entry).unwrap() == whole);
        }
        let written = std::fs::metadata(&entry).unwrap().modified().unwrap();
        folder.ok(&render);
        assert!(
            folder.png("a.png") == picture
                && std::fs::metadata(&entry).unwrap().modified().unwrap() == written
        );
        std::fs::remove_file(entry).unwrap();
    }
}
