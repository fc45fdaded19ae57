//! `--half` against the same mode in 32 bits.

use relievo::glam::DVec3;
use relievo::load::Request;
use relievo::mode::{Choice, Frame, Normals, Parallax, Shading, Show};

use crate::support::{Folder, QUAD, Studio, degrees, distances, percentile};
use crate::surfaces::stage;

#[test]
fn every_frame_and_encoding_stays_within_a_quarter_of_a_degree_and_does_round() {
    let (mut studio, _) = stage("mirrored");
    let frames = Frame::ALL.iter().filter(|&&frame| frame != Frame::Custom);
    for (&frame, normals) in
        frames.zip([Normals::Bc5, Normals::Rgb8, Normals::Dxt5nm].into_iter().cycle())
    {
        studio.settings.camera.eye.z *= -1.0;
        let [full, half] = [false, true].map(|half| {
            studio.draw(Show::Normal, |mode| {
                (mode.frame, mode.normals, mode.half) = (frame, normals, half)
            })
        });
        let errors = distances(&full, &half, degrees);
        let (usual, worst) = (percentile(errors.clone(), 50), percentile(errors, 100));
        assert!(usual > 0.0 && worst < 0.25, "{}: {usual:.4} and {worst:.3} degrees", frame.name());
    }
}

#[test]
fn coordinates_keep_all_their_bits() {
    let (mut studio, _) = stage("stretched");
    let [full, half] = [false, true].map(|half| {
        studio.draw(Show::Texel, |mode| {
            (mode.frame, mode.parallax, mode.half) = (Frame::Derivative, Parallax::Ring, half)
        })
    });
    assert!(percentile(distances(&full, &half, DVec3::distance), 100) < 1e-3);
}

/// A tight highlight is what a plain change of types gets wrong.
#[test]
fn lighting_survives_even_a_tight_highlight() {
    let folder = Folder::new();
    for exponent in [20, 4000] {
        folder.write("quad.mtl", format!("newmtl m\nKd 0.5 0.4 0.3\nKs 1 1 1\nNs {exponent}\n"));
        let mut studio =
            Studio::new(&Request::new(folder.write("quad.obj", QUAD))).from([0.3, 0.2, 2.0]);
        studio.settings.lights =
            ["dir:-0.15,-0.1,1", "point:1,1,1:0.5"].map(|light| light.parse().unwrap()).into();
        for &shading in Shading::ALL {
            let [full, half] = [false, true].map(|half| {
                studio.draw(Show::Lit, |mode| (mode.shading, mode.half) = (shading, half))
            });
            assert!(
                full.channels.iter().any(|&value| value > 0.75 && value != 1.0),
                "no highlight is in view"
            );
            let error = percentile(distances(&full, &half, |a, b| a.distance(b) / a.length()), 100);
            assert!(error < 0.04, "{} at {exponent} is off by {error:.3}", shading.name());
        }
    }
}

#[test]
fn a_device_without_them_skips_the_mode() {
    let folder = Folder::new();
    let table = folder.ok("bench --half=off,on --size 16x16 --rounds 1 --without float16").stdout;
    assert!(table.contains("unsupported: the device has no 16-bit floats"), "{table}");
}
