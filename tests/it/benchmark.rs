//! What `bench` reports. No test here depends on how long anything took.

use relievo::glam::DVec3;
use relievo::measure::{self, Options};
use relievo::mode::{Frame, Normals, Parallax, Show};

use crate::model::{SIDE, map_normal};
use crate::support::{Folder, QUAD, ROOT, degrees, finish, percentile, vector};
use crate::surfaces::stage;

const SMALL: &str = "--size 96x64 --rounds 5 --json r.json";

#[test]
fn the_default_run_compares_three_frames_and_says_it_is_a_cpu() {
    let folder = Folder::new();
    let outcome = folder.ok(&format!("bench {SMALL} --csv r.csv"));
    let run = folder.json("r.json");
    assert_eq!(
        (&run["schema"], &run["device"]["type"], &run["size"]),
        (&1.into(), &"cpu".into(), &serde_json::json!([96, 64]))
    );
    assert!(
        outcome.stdout.contains("is a CPU")
            && folder.read("r.csv").lines().skip(1).all(|line| line.contains(",cpu,"))
    );

    let results = run["results"].as_array().unwrap();
    assert_eq!(
        results.iter().map(|result| &result["mode"]["frame"]).collect::<Vec<_>>(),
        ["vertex", "geometry", "derivative"]
    );
    let samples = |result: &serde_json::Value| -> Vec<f64> {
        serde_json::from_value(result["samples_ns"].clone()).unwrap()
    };
    let middle = |mut values: Vec<f64>| *values.select_nth_unstable_by(2, f64::total_cmp).1;
    for result in results {
        assert_eq!((samples(result).len(), &result["covered_pixels"]), (5, &(96 * 64).into()));
        assert_eq!(result["median_ns"], middle(samples(result)));
        assert_eq!(result["ns_per_pixel"], middle(samples(result)) / 6144.0);
        assert_eq!(
            result["ratio"]["value"],
            middle(samples(result).iter().zip(samples(&results[0])).map(|(a, b)| a / b).collect())
        );
        assert!(result["invocations"]["fragment"].as_u64().unwrap() >= 6144);
    }
    assert_eq!(results[0]["verdict"], "baseline");
    // With parallax, the vertex frame carries a tangent and a metric; the others carry neither.
    assert_eq!(
        results.iter().map(|result| &result["bytes_per_vertex"]).collect::<Vec<_>>(),
        [60.0, 32.0, 32.0]
    );
    assert_eq!(
        results.iter().map(|result| result["invocations"]["geometry"] != 0).collect::<Vec<_>>(),
        [false, true, false]
    );
}

#[test]
fn a_device_that_lacks_something_skips_decodes_or_says_so() {
    let folder = Folder::new();
    let outcome = folder.ok(&format!(
        "bench {SMALL} --frame geometry,vertex --without geometry-shader,statistics,bc"
    ));
    let results = &folder.json("r.json")["results"];
    assert_eq!(
        (&results[0]["status"], &results[1]["verdict"]),
        (&"unsupported".into(), &"baseline".into())
    );
    assert!(outcome.stdout.contains("no geometry shader") && outcome.stderr.contains("decoded"));
    folder.fails("bench --without timestamps", 1, &["no timestamp queries"]);
    folder.fails(
        "render -o a.png --frame geometry --without geometry-shader",
        1,
        &["no geometry shader"],
    );
    folder.fails("render -o a.png --anisotropy 4 --without anisotropy", 1, &["anisotropy"]);
    assert!(folder.ok("devices --without bc").stdout.contains("lacks bc"));

    for normals in ["bc5", "bc5-unorm", "dxt5nm"] {
        let render =
            format!("render --size 96x64 --show normal --parallax occlusion --normals {normals}");
        folder.ok(&format!("{render} -o a.png"));
        folder.ok(&format!("{render} -o b.png --without bc,unorm16,float-depth"));
        let differences = folder
            .png("a.png")
            .iter()
            .zip(folder.png("b.png").iter())
            .map(|(a, b)| f64::from(a.abs_diff(*b)))
            .collect::<Vec<_>>();
        assert!(percentile(differences, 99) <= 2.0, "{normals}");
    }
}

#[test]
fn no_driver_says_what_to_install() {
    let folder = Folder::new();
    let outcome = finish(
        folder
            .command("bench")
            .env("VK_ICD_FILENAMES", folder.path("none.json"))
            .env_remove("RELIEVO_VALIDATE"),
    );
    assert!(
        outcome.code == Some(1) && outcome.stderr.contains("mesa-vulkan-drivers"),
        "{}",
        outcome.stderr
    );
}

#[test]
fn a_senseless_combination_is_listed_inside_a_cross_product() {
    let folder = Folder::new();
    folder.ok(&format!("bench {SMALL} --normals rgb8,bc5 --approximate-z"));
    let results = &folder.json("r.json")["results"];
    assert!(
        results[0]["reason"].as_str().unwrap().contains("two-channel")
            && results[1]["status"] == "ok"
    );
}

#[test]
fn reported_errors_agree_with_a_closed_form_truth() {
    let (mut studio, points) = stage("wall");
    studio.mode.normals = Normals::Bc5;
    let mut modes = [studio.mode; 3];
    (modes[1].parallax, modes[2].parallax, modes[2].frame) =
        (Parallax::Iterative, Parallax::Single, Frame::Derivative);
    let mut options = Options::default();
    (options.rounds, options.error, studio.settings.show) = (Some(1), true, Show::Lit);
    let run = measure::bench(&mut studio.renderer, &modes, &studio.settings, &options).unwrap();
    assert!(run.truth.unwrap().contains("exact normal"));
    assert_eq!(points.len(), 200 * 150);

    let hits: Vec<_> = points.iter().map(|point| point.first_hit()).collect();
    for (mode, result) in modes.into_iter().zip(run.results) {
        let error = result.error.unwrap();
        let mut agrees = |show,
                          reported: measure::Spread,
                          miss: fn(DVec3, relievo::glam::DVec2) -> f64| {
            let picture = studio.draw(show, |chosen| *chosen = mode);
            let misses: Vec<_> = picture
                .pixels()
                .iter()
                .zip(&hits)
                .map(|(&pixel, &hit)| miss(vector(pixel), hit))
                .collect();
            let (mean, p95) =
                (misses.iter().sum::<f64>() / misses.len() as f64, percentile(misses, 95));
            assert!(
                (reported.mean / mean - 1.0).abs() < 0.1 && (reported.p95 / p95 - 1.0).abs() < 0.1,
                "{}: {reported:?}, {mean}, {p95}",
                result.name
            );
        };
        agrees(Show::Normal, error.normal_deg, |normal, hit| degrees(normal, map_normal(hit)));
        agrees(Show::Uv, error.uv_texels, |uv, hit| uv.truncate().distance(hit) * f64::from(SIDE));
    }
}

#[test]
fn a_normal_map_is_held_against_mikktspace_uncompressed() {
    let folder = Folder::new();
    crate::model::write_normals(&folder, "n.png", |texel| texel);
    let outcome = folder.ok(&format!("bench torus {SMALL} --normal-map n.png --frame mikktspace,none --normals rgb8,bc5 --max-error 0.001"));
    let run = folder.json("r.json");
    let error =
        |result: usize| run["results"][result]["error"]["normal_deg"]["mean"].as_f64().unwrap();
    assert!(error(0) == 0.0 && (0.05..2.0).contains(&error(1)) && error(2) > 5.0);
    assert!(
        outcome.stdout.contains("MikkTSpace on the uncompressed")
            && run["choice"]["cheapest"] == "mikktspace/rgb8/none"
    );
}

#[test]
fn the_fit_varies_pixels_and_triangles() {
    let folder = Folder::new();
    let outcome =
        folder.ok(&format!("bench {SMALL} --fit --triangles 8 --frame vertex,derivative"));
    let run = folder.json("r.json");
    let distinct = |key: &str| {
        run["results"][1]["fit"]["points"]
            .as_array()
            .unwrap()
            .iter()
            .map(|point| point[key].as_u64())
            .collect::<std::collections::HashSet<_>>()
            .len()
    };
    assert_eq!((distinct("pixels"), distinct("triangles")), (3, 3));
    assert!(
        run["crossovers"][0]["derivative"] == "derivative/bc5/iterative"
            && outcome.stdout.contains("B/texel")
    );
}

#[test]
fn a_users_shaders_are_one_more_mode_with_their_error() {
    let folder = Folder::new();
    let (frame, parallax) = (
        format!("{ROOT}/examples/shaders/custom_frame.glsl"),
        format!("{ROOT}/examples/shaders/custom_parallax.glsl"),
    );
    folder.ok(&format!(
        "bench {SMALL} --fov 5 --error --custom-frame '{frame}' --custom-parallax '{parallax}'"
    ));
    let run = folder.json("r.json");
    let results = run["results"].as_array().unwrap();
    let names: Vec<_> = results.iter().map(|result| &result["name"]).collect();
    assert_eq!(
        names,
        ["vertex/bc5/iterative", "vertex/bc5/custom", "custom/bc5/iterative", "custom/bc5/custom"]
    );
    let error = |result: usize| results[result]["error"]["normal_deg"]["mean"].as_f64().unwrap();
    assert!((error(0) - error(2)).abs() < 0.01 && error(3) < error(2) / 2.0);
    assert_eq!(results[3]["error"]["texture_reads"], 7.0);

    let library_call = "#include \"frame_cotangent.glsl\"\nvec3 custom_normal(vec3 m, vec3 n, vec3 p, vec2 st) { return cotangent_normal(m, n, p, st); }";
    folder.write("same.glsl", library_call);
    folder.ok("render torus --size 96x64 -o a.png --custom-frame same.glsl");
    folder.ok("render torus --size 96x64 -o b.png --frame cotangent");
    assert!(folder.png("a.png") == folder.png("b.png"));

    folder.write(
        "my bad.glsl",
        "// one\n\nvec3 custom_normal(vec3 m, vec3 n, vec3 p, vec2 st) { return nope; }\n",
    );
    folder.fails("render -o a.png --custom-frame 'my bad.glsl'", 1, &["my bad.glsl:3", "nope"]);
    folder.write("other.glsl", "vec3 custom_normal(float x) { return vec3(x); }");
    folder.fails("render -o a.png --custom-frame other.glsl", 1, &["other.glsl", "signature"]);
}

#[test]
fn names_stay_text_in_html_and_csv() {
    let folder = Folder::new();
    let (name, material) = ("=1+2<b onload=\"x\">.obj", "</script><img src=x>&");
    folder.write("quad.mtl", format!("newmtl {material}\n"));
    folder.write(name, QUAD.replace("usemtl m", &format!("usemtl {material}")));
    folder.ok(&format!("bench '{name}' {SMALL} --html r.html --csv r.csv"));
    let page = folder.read("r.html");
    assert!(
        page.contains("=1+2&lt;b onload=&quot;x&quot;&gt;.obj")
            && page.contains("&lt;/script&gt;&lt;img src=x&gt;&amp;")
    );
    assert!(
        !page.contains("<b onload")
            && !page.contains("<img src=x")
            && !page.contains("http")
            && page.contains("is a CPU")
    );
    // Three images for each mode, the ground truth, and the two that the report opens with.
    assert_eq!(page.matches("data:image/jpeg;base64,").count(), 12);
    let rows: Vec<std::collections::HashMap<String, String>> =
        csv::Reader::from_path(folder.path("r.csv"))
            .unwrap()
            .deserialize()
            .map(Result::unwrap)
            .collect();
    assert!(rows.len() == 3 && rows[0]["scene"] == format!("'{name}"));
}
