//! Lights, reflection models, blending and animation, against their formulas.

use std::f64::consts::TAU;

use relievo::glam::{DVec2, DVec3, Vec2, Vec3};
use relievo::load::Request;
use relievo::mode::{Blend, Choice, Frame, Normals, Parallax, Shading, Show, UvWarp};
use relievo::scene::{Light, LightKind};

use crate::model::{height, map_normal};
use crate::support::{Folder, Studio, degrees, distances, percentile, vector};
use crate::surfaces::stage;

/// The plain material of a built-in that was given a map.
const ALBEDO: f64 = 0.6;
const SPECULAR: f64 = 0.1;
const SHININESS: f64 = 32.0;
const ROUGHNESS: f64 = 0.6;

fn reflected(shading: Shading, n: DVec3, v: DVec3, l: DVec3, wrap: f64) -> f64 {
    let (h, nl, nv) = ((v + l).normalize(), n.dot(l).max(0.0), n.dot(v).max(1e-4));
    let diffuse = ALBEDO * ((n.dot(l) + wrap) / (1.0 + wrap)).max(0.0);
    let highlight =
        |cosine: f64, exponent| SPECULAR * cosine.max(0.0).powf(exponent) * (8.0 * nl).min(1.0);
    match shading {
        Shading::BlinnPhong => diffuse + highlight(n.dot(h), SHININESS),
        Shading::Phong => diffuse + highlight((2.0 * n.dot(l) * n - l).dot(v), SHININESS / 4.0),
        _ => {
            let a2 = ROUGHNESS.powi(4);
            let d = a2 / (n.dot(h).powi(2) * (a2 - 1.0) + 1.0).powi(2);
            let root = |cosine: f64| (a2 + (1.0 - a2) * cosine * cosine).sqrt();
            let fresnel = 0.04 + 0.96 * (1.0 - v.dot(h)).powi(5);
            (1.0 - fresnel) * diffuse + fresnel * d * nl / (2.0 * (nl * root(nv) + nv * root(nl)))
        }
    }
}

#[test]
fn each_model_sums_point_and_directional_lights() {
    let (mut studio, points) = stage("wall");
    let (lamp, sun) = (DVec3::new(-0.5, 0.6, 0.9), DVec3::new(1.0, -0.5, 0.2).normalize());
    studio.settings.lights = vec![
        Light { kind: LightKind::Point, vector: lamp, color: Vec3::new(0.2, 0.0, 0.1) },
        Light { kind: LightKind::Directional, vector: sun * 3.0, color: Vec3::new(0.0, 0.8, 0.4) },
    ];
    (studio.settings.wrap, studio.settings.ambient) = (0.3, 0.05);
    let radius = DVec2::new(4.0, 2.0).length();
    for (&shading, frame) in Shading::ALL
        .iter()
        .flat_map(|shading| [Frame::Vertex, Frame::VertexLight].map(|frame| (shading, frame)))
    {
        let picture = studio.draw(Show::Lit, |mode| (mode.shading, mode.frame) = (shading, frame));
        let misses = points.iter().map(|point| {
            let from = |light: DVec3| {
                reflected(shading, map_normal(point.uv), point.to_eye, light.normalize(), 0.3)
            };
            let near = DVec3::new(0.2, 0.0, 0.1) * from(lamp - point.position) * radius
                / lamp.distance(point.position);
            vector(picture.pixels()[point.pixel])
                .distance(near + DVec3::new(0.0, 0.8, 0.4) * from(sun) + 0.05 * ALBEDO)
        });
        let miss = percentile(misses, 99);
        assert!(miss < 0.005, "{} with {} is off by {miss}", shading.name(), frame.name());
    }
}

#[test]
fn two_scrolling_maps_blend_by_their_formulas() {
    let (mut studio, points) = stage("wall");
    let surface = &mut studio.settings.surface;
    (surface.detail_scale, surface.blend_weights, surface.scroll) =
        (0.5, Vec2::new(0.8, -1.5), Vec2::new(0.1, 0.05));
    studio.settings.time = 2.0;
    for blend in [Blend::Slope, Blend::Additive, Blend::Reoriented] {
        let picture = studio.draw(Show::Normal, |mode| mode.blend = blend);
        let errors = points.iter().map(|point| {
            let drift = DVec2::new(0.2, 0.1);
            let slopes = |uv, weight: f64| map_normal(uv).truncate() / map_normal(uv).z * weight;
            let (base, detail) =
                (slopes(point.uv + drift, 0.8), slopes(point.uv * 0.5 - drift, -1.5));
            let turn =
                relievo::glam::DQuat::from_rotation_arc(DVec3::Z, base.extend(1.0).normalize());
            let truth = if blend == Blend::Reoriented {
                turn * detail.extend(1.0)
            } else {
                (base + detail).extend(1.0)
            };
            degrees(vector(picture.pixels()[point.pixel]), truth)
        });
        let error = percentile(errors, 99);
        assert!(error < 1.2, "{} is off by {error:.2} degrees", blend.name());
    }
}

#[test]
fn wobble_and_warps_move_the_coordinates() {
    let (mut studio, points) = stage("wall");
    let miss = |studio: &mut Studio, warp, truth: fn(DVec2) -> DVec2| {
        let picture = studio.draw(Show::Uv, |mode| mode.uv_warp = warp);
        percentile(
            points.iter().map(|point| {
                vector(picture.pixels()[point.pixel]).truncate().distance(truth(point.uv))
            }),
            100,
        )
    };
    assert!(
        miss(&mut studio, UvWarp::Stretch, |uv| uv + DVec2::X * 0.1 * (TAU * uv.x).sin()) < 1e-3
    );
    assert!(miss(&mut studio, UvWarp::Swirl, |uv| uv) > 0.1);
    (studio.settings.surface.uv_wobble, studio.settings.time) = (0.1, 7.0);
    assert!(
        miss(&mut studio, UvWarp::None, |uv| uv
            + DVec2::new(0.1, -0.1) * (height(uv + 0.07) - 0.5))
            < 1e-3
    );
}

#[test]
fn bump_strength_multiplies_the_slopes() {
    let (mut studio, points) = stage("wall");
    studio.settings.surface.bump_strength = -2.0;
    let picture = studio.draw(Show::Normal, |_| {});
    let errors = points.iter().map(|point| {
        degrees(
            vector(picture.pixels()[point.pixel]),
            map_normal(point.uv) * DVec3::new(-2.0, -2.0, 1.0),
        )
    });
    assert!(percentile(errors, 99) < 0.4);
}

#[test]
fn specular_aa_brings_a_distant_highlight_nearer_the_supersampled_one() {
    let folder = Folder::new();
    let mut random = fastrand::Rng::with_seed(5);
    // Toksvig's model takes the slopes to be Gaussian.
    let mut bell = || (0..6).map(|_| random.u8(11..33)).sum();
    image::RgbImage::from_fn(64, 64, |_, _| [bell(), bell(), 250].into())
        .save(folder.path("n.png"))
        .unwrap();
    folder.write("quad.mtl", "newmtl m\nKd 0\nKs 1\nNs 200\nnorm n.png\n");
    let mut studio = Studio::new(&Request::new(folder.write("quad.obj", crate::support::QUAD)))
        .from([0.0, 0.0, 300.0]);
    (studio.settings.camera.fov_degrees, studio.settings.lights[0].vector, studio.mode.normals) =
        (0.2, DVec3::Z, Normals::Rg8);
    // The mean of the highlight over the map's own texels, with view and light along the normal.
    let texels = folder.png("n.png");
    let highlight = |texel: &image::Rgb<u8>| {
        (DVec3::from_array(texel.0.map(f64::from)) - 127.5).normalize().z.powi(200)
    };
    let truth = texels.pixels().map(highlight).sum::<f64>() / 4096.0;
    studio.settings.surface.uv_scale = Vec2::splat(200.0);
    let plain = f64::from(studio.middle(Show::Lit).x);
    studio.mode.specular_aa = true;
    let filtered = f64::from(studio.middle(Show::Lit).x);
    assert!(
        plain > 4.0 * truth && (filtered / truth - 1.0).abs() < 0.35,
        "truth {truth}, plain {plain}, filtered {filtered}"
    );
}

#[test]
fn msaa_gives_partial_coverage_and_vectors_draw_lines() {
    let mut request = Request::new("sphere");
    request.triangles = Some(200);
    let mut studio = Studio::new(&request);
    studio.mode.parallax = Parallax::None;
    let (plain, smooth) =
        (studio.draw(Show::Albedo, |_| {}), studio.draw(Show::Albedo, |mode| mode.msaa = 4));
    let partial = |pixels: &[[f32; 4]]| {
        pixels.iter().filter(|pixel| pixel[3] > 0.0 && pixel[3] < 1.0).count()
    };
    assert!(partial(plain.pixels()) == 0 && partial(smooth.pixels()) > 100);
    assert!(
        percentile(
            distances(
                &plain,
                &studio.draw(Show::Albedo, |mode| mode.anisotropy = 8),
                DVec3::distance
            ),
            99
        ) > 0.01
    );

    studio.settings.vectors = true;
    let lines = studio.draw(Show::Albedo, |_| {});
    for channel in 0..3 {
        assert!(lines.pixels().iter().filter(|pixel| pixel[channel] == 1.0).count() > 40);
    }
}
