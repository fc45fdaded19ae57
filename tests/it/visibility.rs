//! The visibility pipeline against the forward pass, and what the benchmark says of it.

use std::fmt::Write;

use relievo::glam::DVec3;
use relievo::load::Request;
use relievo::mode::{Choice, Displace, Frame, Mode, Parallax, Pipeline, Projection, Show, UvWarp};
use relievo::render::Picture;

use crate::support::{Folder, ROOT, Studio, degrees, distances, percentile, vector};
use crate::surfaces::stage;

fn both(studio: &mut Studio, show: Show, change: impl Fn(&mut Mode)) -> [Picture<f32>; 2] {
    [Pipeline::Forward, Pipeline::Visibility].map(|pipeline| {
        studio.draw(show, |mode| {
            change(mode);
            mode.pipeline = pipeline;
        })
    })
}

#[test]
fn every_frame_that_works_at_the_pixel_gives_the_forward_normals_from_both_sides() {
    let earlier_stages = [Frame::VertexLight, Frame::Geometry, Frame::GeometryFlat, Frame::Custom];
    let (mut studio, _) = stage("mirrored");
    for side in [1.0, -1.0] {
        studio.settings.camera.eye.z *= side;
        for &frame in Frame::ALL.iter().filter(|frame| !earlier_stages.contains(frame)) {
            let [forward, visibility] = both(&mut studio, Show::Normal, |mode| mode.frame = frame);
            let error = percentile(distances(&forward, &visibility, degrees), 99);
            assert!(error < 0.5, "{} from side {side} is off by {error:.2} degrees", frame.name());
        }
    }
}

#[test]
fn parallax_warps_and_layers_land_where_the_forward_pass_does() {
    let (mut studio, _) = stage("stretched");
    let changes: [fn(&mut Mode); 7] = [
        |mode| mode.parallax = Parallax::Single,
        |mode| (mode.frame, mode.parallax) = (Frame::Cotangent, Parallax::Iterative),
        |mode| (mode.frame, mode.parallax) = (Frame::Derivative, Parallax::Ring),
        |mode| (mode.frame, mode.parallax) = (Frame::Edges, Parallax::Cone),
        |mode| {
            (mode.frame, mode.parallax, mode.uv_warp) =
                (Frame::Edges, Parallax::Ring, UvWarp::Shear)
        },
        |mode| (mode.frame, mode.displace) = (Frame::Packed, Displace::Vertex),
        |mode| (mode.projection, mode.hex_tiling, mode.decal) = (Projection::Biplanar, true, true),
    ];
    for (place, change) in changes.into_iter().enumerate() {
        let [forward, visibility] = both(&mut studio, Show::Texel, change);
        let texels = percentile(distances(&forward, &visibility, DVec3::distance), 99);
        let [forward, visibility] = both(&mut studio, Show::Normal, change);
        let angle = percentile(distances(&forward, &visibility, degrees), 99);
        assert!(
            texels < 0.1 && angle < 0.5,
            "case {place}: {texels:.3} texels, {angle:.2} degrees"
        );
    }
}

/// Three quads, one behind another, of three materials. The nearest is a mask with stripes cut out.
fn screens(folder: &Folder) -> Request {
    let stripes = image::RgbaImage::from_fn(64, 64, |x, _| {
        [200, 30, 30, if x / 8 % 2 == 0 { 255 } else { 0 }].into()
    });
    stripes.save(folder.path("stripes.png")).unwrap();
    let heights = format!("disp {ROOT}/assets/stone_height.png");
    let mask = format!("newmtl 0\nmap_Kd stripes.png\nmap_d stripes.png\n{heights}\n");
    folder.write("screens.mtl", mask + "newmtl 1\nKd 0 1 0\nnewmtl 2\nKd 0 0 1\n");
    let mut obj = String::from("mtllib screens.mtl\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n");
    for (material, [left, right, z]) in
        [[-1.0, 1.0, 0.3], [-1.2, 0.0, 0.0], [-0.5, 1.2, -0.3]].into_iter().enumerate()
    {
        let _ = writeln!(
            obj,
            "v {left} -1 {z}\nv {right} -1 {z}\nv {right} 1 {z}\nv {left} 1 {z}\nusemtl {material}\nf -4/1 -3/2 -2/3 -1/4"
        );
    }
    Request::new(folder.write("screens.obj", obj))
}

#[test]
fn materials_hide_each_other_and_show_through_a_mask_that_follows_the_parallax() {
    let folder = Folder::new();
    let mut studio = Studio::new(&screens(&folder)).from([1.5, 0.3, 4.5]);
    studio.settings.vectors = true;
    for parallax in [Parallax::None, Parallax::Ring] {
        let [forward, visibility] =
            both(&mut studio, Show::Albedo, |mode| mode.parallax = parallax);
        let pairs = forward.pixels().iter().zip(visibility.pixels());
        let differing =
            pairs.filter(|(a, b)| a[3] != b[3] || vector(**a).distance(vector(**b)) > 0.02);
        assert_eq!(differing.count(), 0, "{}", parallax.name());
        for channel in 0..3 {
            let is_its =
                |pixel: &&[f32; 4]| pixel[3] == 1.0 && vector(**pixel).max_position() == channel;
            assert!(visibility.pixels().iter().filter(is_its).count() > 500);
        }
    }
}

#[test]
fn a_triangle_may_cross_the_near_plane() {
    let mut request = Request::new("plane");
    request.triangles = Some(2);
    let mut studio = Studio::new(&request).from([0.3, 0.4, 1.0]);
    let [forward, visibility] = both(&mut studio, Show::Uv, |mode| mode.parallax = Parallax::None);
    assert!(percentile(distances(&forward, &visibility, DVec3::distance), 99) < 2e-3);
}

#[test]
fn the_benchmark_times_both_passes_shades_each_pixel_once_and_climbs_the_sizes() {
    let folder = Folder::new();
    let outputs = "--json r.json --csv r.csv --html r.html";
    let text = folder.ok(&format!("bench torus --triangles 200 --size 96x64 --pipeline all --rounds 2 --fit --error {outputs}")).stdout;
    let run = folder.json("r.json");
    let [forward, visibility] = [0, 1].map(|place| &run["results"][place]);
    assert!(
        forward["passes"].is_null() && visibility["covered_pixels"] == forward["covered_pixels"]
    );
    assert!(
        ["ids_ns", "shading_ns"].iter().all(|pass| visibility["passes"][pass].as_f64() > Some(0.0))
    );
    let reads = |result: &serde_json::Value| result["error"]["texture_reads"].as_f64().unwrap();
    assert_eq!(reads(visibility), reads(forward) + 1.0);

    let sizes = run["pipeline_crossovers"][0]["sizes"].as_array().unwrap();
    assert!(
        sizes.len() > 1
            && sizes[1]["triangles"].as_u64() == sizes[0]["triangles"].as_u64().map(|n| 4 * n)
    );
    assert!(sizes[1]["forward_fragments"].as_f64() > sizes[0]["forward_fragments"].as_f64());
    for words in ["shading ms", "shows no single triangle size"] {
        assert!(text.contains(words) && folder.read("r.html").contains(words), "{text}");
    }
    let csv = folder.read("r.csv");
    let headers: Vec<_> = csv.lines().next().unwrap().split(',').collect();
    assert_eq!(headers[72..74], ["ids_ns", "shading_ns"], "released columns keep their places");

    folder.ok("bench --triangles 20000 --size 128x64 --pipeline all --rounds 1 --json r.json");
    let results = &folder.json("r.json")["results"];
    // The first pass has the forward one's fragments. Lavapipe counts whole blocks along the seam of the second's triangle.
    let fragments = |place: usize| results[place]["invocations"]["fragment"].as_f64().unwrap();
    let shaded = (fragments(1) - fragments(0)) / (128.0 * 64.0);
    assert!((1.0..1.1).contains(&shaded), "{shaded}");
    assert!(results[0]["invocations"]["fragment"].as_u64() > Some(2 * 128 * 64));
}

#[test]
fn what_it_cannot_draw_is_refused_with_the_reason() {
    let folder = Folder::new();
    let frame = "vec3 custom_normal(vec3 m, vec3 n, vec3 p, vec2 st) { return normalize(cross(dFdy(p), dFdx(p))); }";
    folder.write("mine.glsl", frame);
    folder.write(
        "liar.glsl",
        format!(
            "// @frame liar\n// @call {0}\n// @grad-call {0}\n{frame}",
            "custom_normal(map_normal, normal, position, st)"
        ),
    );
    for (flags, code, reason) in [
        ("--msaa 4", 2, "one primitive ID per pixel"),
        ("--parallax shell", 2, "resolves depth"),
        ("--write-depth", 2, "resolves depth"),
        ("--displace tessellation", 2, "does not hold"),
        ("--frame geometry", 2, "--frame edges"),
        ("--custom-frame mine.glsl", 2, "@grad-call"),
        ("--custom-frame liar.glsl", 1, "calls dFdx"),
        ("--without geometry-shader,tessellation", 1, "primitive ID"),
    ] {
        folder.fails(
            &format!("render -o a.png --size 8x8 --pipeline visibility {flags}"),
            code,
            &[reason],
        );
    }
    folder.ok("export -o lib");
    let flags = "--size 64x64 --pipeline visibility --half --without float-depth";
    folder.ok(&format!("render torus -o a.png {flags} --frame derivative"));
    folder.ok(&format!("render torus -o b.png {flags} --custom-frame lib/frame_derivative.glsl --custom-parallax lib/parallax_iterative.glsl"));
    assert!(folder.png("a.png") == folder.png("b.png"));
}
