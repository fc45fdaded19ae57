//! What the sources say of their techniques. `scripts/pictures` draws the same claims.

use relievo::glam::{DVec2, DVec3};
use relievo::load::Request;
use relievo::mode::{Choice, Frame, Normals, Parallax, Show, UvWarp};

use crate::model::{self, Point, map_normal};
use crate::support::{Studio, degrees, distances, percentile, vector};
use crate::surfaces::stage;

#[test]
fn under_a_shear_derivative_frames_lean_the_right_way_and_the_vertex_frame_does_not() {
    let (mut studio, points) = stage("wall");
    let mut misdirection = |frame: Frame| {
        let picture =
            studio.draw(Show::Normal, |mode| (mode.frame, mode.uv_warp) = (frame, UvWarp::Shear));
        let error = |point: &Point| {
            let sheared = Point {
                uv: DVec2::new(point.uv.x + point.uv.y, point.uv.y),
                along: [point.along[0], point.along[1] - point.along[0]],
                ..*point
            };
            let truth = sheared.through_gradients(map_normal(sheared.uv)).with_z(0.0);
            (truth.length() > 0.1)
                .then(|| degrees(vector(picture.pixels()[point.pixel]).with_z(0.0), truth))
        };
        percentile(points.iter().filter_map(error), 90)
    };
    for frame in [Frame::DerivativeFull, Frame::Cotangent, Frame::Derivative] {
        assert!(misdirection(frame) < 1.0, "{}", frame.name());
    }
    // Normalising each axis by itself gets only part of the way, as Schüler says.
    assert!((5.0..25.0).contains(&misdirection(Frame::DerivativeO2)));
    assert!(misdirection(Frame::Vertex) > 30.0);
}

#[test]
fn derivative_o3_goes_wrong_with_distance_where_o2_does_not() {
    let (mut studio, _) = stage("plane");
    let camera = &mut studio.settings.camera;
    (camera.eye, camera.target, camera.fov_degrees) =
        (DVec3::new(0.0, 1.0, 0.0), DVec3::new(0.7, 0.0, -0.7), 70.0);
    let points =
        model::points("plane", &studio.settings.clone(), studio.draw(Show::Uv, |_| {}).pixels());
    let truth = studio.draw(Show::Normal, |_| {});
    let mut near_and_far = |frame| {
        let picture = studio.draw(Show::Normal, |mode| mode.frame = frame);
        [0.0..0.45, 2.0..9.0].map(|range| {
            let within = points.iter().filter(|point| range.contains(&point.position.length()));
            percentile(
                within.map(|point| {
                    degrees(
                        vector(picture.pixels()[point.pixel]),
                        vector(truth.pixels()[point.pixel]),
                    )
                }),
                50,
            )
        })
    };
    let ([o2_near, o2_far], [o3_near, o3_far]) =
        (near_and_far(Frame::DerivativeO2), near_and_far(Frame::DerivativeO3));
    assert!(o2_near < 0.1 && o2_far < 0.1, "{o2_near} {o2_far}");
    assert!(o3_far > 5.0 && o3_far > 2.0 * o3_near, "{o3_near} {o3_far}");
}

#[test]
fn four_iterations_beat_one_on_steep_relief() {
    let mut studio = Studio::new(&Request::new("wall"));
    (studio.settings.surface.height_scale, studio.settings.camera.fov_degrees) = (Some(0.1), 8.0);
    let truth = studio.draw(Show::Texel, |mode| mode.parallax = Parallax::Reference);
    let mut mean_error = |iterations| {
        let errors = distances(
            &studio.draw(Show::Texel, |mode| mode.iterations = iterations),
            &truth,
            DVec3::distance,
        );
        errors.iter().sum::<f64>() / errors.len() as f64
    };
    let (one, four) = (mean_error(1), mean_error(4));
    assert!(four < one, "one: {one}, four: {four}");
}

#[test]
fn geometry_flat_shows_facets() {
    let mut request = Request::new("sphere");
    request.triangles = Some(200);
    let mut studio = Studio::new(&request);
    (studio.mode.normals, studio.mode.parallax) = (Normals::None, Parallax::None);
    let mut distinct_normals = |frame| {
        let picture = studio.draw(Show::Normal, |mode| mode.frame = frame);
        picture
            .pixels()
            .iter()
            .map(|pixel| pixel.map(f32::to_bits))
            .collect::<std::collections::HashSet<_>>()
            .len()
    };
    assert!(distinct_normals(Frame::GeometryFlat) < 100);
    assert!(distinct_normals(Frame::Geometry) > 5000);
}
