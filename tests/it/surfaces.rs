//! Every frame and encoding on curved meshes, against the f64 model.

use relievo::glam::DVec3;
use relievo::load::Request;
use relievo::mode::{Choice, Frame, Normals, Parallax, Show, Tangents};
use relievo::scene::{Settings, Size};

use crate::model::{self, HEIGHT_SCALE, Point, map_normal};
use crate::support::{Folder, Studio, degrees, percentile, vector};

/// The height field on a built-in, with no parallax, and the model's points.
pub fn stage(scene: &str) -> (Studio, Vec<Point>) {
    stage_of(scene, &model::request(&Folder::new(), scene), |_| {})
}

/// The same for a request with further maps, and with a change to the view.
pub fn stage_of(scene: &str, request: &Request, change: fn(&mut Settings)) -> (Studio, Vec<Point>) {
    let mut studio = Studio::new(request);
    // Close enough that texels are magnified, and mips play no part.
    studio.settings.camera.fov_degrees = 16.0;
    studio.settings.size = Size::new(200, 150);
    studio.settings.camera.target += match scene {
        "torus" => DVec3::new(0.3, 0.35, 1.1),
        _ => DVec3::new(0.0, 0.2, 0.0),
    };
    studio.settings.surface.height_scale = Some(HEIGHT_SCALE as f32);
    (studio.mode.parallax, studio.mode.normals) = (Parallax::None, Normals::Height);
    change(&mut studio.settings);
    let guesses = studio.draw(Show::Uv, |_| {});
    let points = model::points(scene, &studio.settings, guesses.pixels());
    (studio, points)
}

/// What each frame is defined to give. They differ only where texels are stretched or sheared.
fn expected(frame: Frame, point: &Point) -> DVec3 {
    let (map, [u, v]) = (map_normal(point.uv), point.gradients());
    let leaning = |right: DVec3, up: DVec3| right * map.x + up * map.y + point.normal * map.z;
    match frame {
        Frame::DerivativeFull | Frame::Cotangent => {
            let longer = u.length().max(v.length());
            leaning(u / longer, -v / longer)
        }
        Frame::DerivativeO1 | Frame::DerivativeO2 => leaning(u.normalize(), -v.normalize()),
        Frame::Derivative => {
            (u * map.x - v * map.y).normalize() * map.truncate().length() + point.normal * map.z
        }
        Frame::GeometryFlat => leaning(point.along[0].normalize(), -point.along[1].normalize()),
        _ => point.through_orthonormal(map),
    }
}

fn every_frame_on(scene: &str) {
    let (mut studio, points) = stage(scene);
    for &frame in Frame::ALL
        .iter()
        .filter(|frame| !matches!(frame, Frame::None | Frame::DerivativeO3 | Frame::Custom))
    {
        let picture = studio.draw(Show::Normal, |mode| mode.frame = frame);
        let errors = points
            .iter()
            .map(|point| degrees(vector(picture.pixels()[point.pixel]), expected(frame, point)));
        // A facet of these meshes is up to 2.2 degrees from the smooth surface.
        let most = if frame == Frame::GeometryFlat { 2.5 } else { 1.0 };
        let error = percentile(errors, 99);
        assert!(error < most, "{} on {scene} is off by {error:.2} degrees", frame.name());
    }
}

#[test]
fn every_frame_is_within_a_degree_on_the_sphere() {
    every_frame_on("sphere");
}

#[test]
fn every_frame_is_within_a_degree_on_the_torus() {
    every_frame_on("torus");
}

#[test]
fn every_frame_is_within_a_degree_on_mirrored_uvs() {
    every_frame_on("mirrored");
}

#[test]
fn every_frame_is_within_a_degree_on_stretched_uvs() {
    every_frame_on("stretched");
}

#[test]
fn every_encoding_and_tangent_source_keeps_its_bound() {
    let (mut studio, points) = stage("mirrored");
    let cases = [
        (Normals::Bc5, 1.2),
        (Normals::Bc5Unorm, 1.5),
        (Normals::Rg8, 0.8),
        (Normals::Rgb8, 0.8),
        (Normals::Dxt5nm, 2.0),
        (Normals::Height, 0.3),
    ];
    for ((normals, most), &tangents) in cases.into_iter().zip(Tangents::ALL.iter().cycle()) {
        let picture =
            studio.draw(Show::Normal, |mode| (mode.normals, mode.tangents) = (normals, tangents));
        let error = percentile(
            points
                .iter()
                .map(|p| degrees(vector(picture.pixels()[p.pixel]), expected(Frame::Vertex, p))),
            99,
        );
        assert!(error < most, "{} is off by {error:.2} degrees", normals.name());
    }
    let picture = studio.draw(Show::Normal, |mode| mode.normals = Normals::None);
    assert!(
        percentile(
            points.iter().map(|p| degrees(vector(picture.pixels()[p.pixel]), p.normal)),
            100
        ) < 0.05
    );

    let picture = studio
        .draw(Show::MapNormal, |mode| (mode.normals, mode.approximate_z) = (Normals::Rg8, true));
    let misses = points
        .iter()
        .map(|p| vector(picture.pixels()[p.pixel]))
        .map(|m| (m.z - 1.0 + m.truncate().length_squared() / 2.0).abs());
    assert!(percentile(misses, 100) < 1e-5);
}

#[test]
fn the_frame_views_show_the_axes_and_their_handedness() {
    let (mut studio, points) = stage("mirrored");
    for frame in [Frame::Vertex, Frame::Geometry, Frame::Derivative] {
        let [tangent, bitangent, handedness] = [Show::Tangent, Show::Bitangent, Show::Handedness]
            .map(|show| studio.draw(show, |mode| mode.frame = frame));
        for point in &points {
            assert!(degrees(vector(tangent.pixels()[point.pixel]), point.along[0]) < 1.0);
            assert!(degrees(vector(bitangent.pixels()[point.pixel]), -point.along[1]) < 1.0);
            assert_eq!(f64::from(handedness.pixels()[point.pixel][0]), point.position.x.signum());
        }
    }
}

#[test]
fn a_back_face_has_the_whole_normal_negated() {
    let (mut studio, _) = stage("wall");
    studio.settings.camera.eye.z *= -1.0;
    let guesses = studio.draw(Show::Uv, |_| {});
    for frame in [Frame::Vertex, Frame::Geometry, Frame::Derivative, Frame::Cotangent, Frame::Edges]
    {
        // With parallax on, `derivative` takes its other form.
        let picture = studio
            .draw(Show::Normal, |mode| (mode.frame, mode.parallax) = (frame, Parallax::Occlusion));
        let uv = |pixel: &[f32; 4]| vector(*pixel).truncate();
        let errors = picture
            .pixels()
            .iter()
            .zip(guesses.pixels())
            .map(|(&normal, guess)| degrees(vector(normal), -map_normal(uv(guess))));
        assert!(percentile(errors, 99) < 0.5, "{}", frame.name());
    }
}
