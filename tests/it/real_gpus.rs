//! What makes a first run on a GPU trustworthy: `doctor`, ballast, cold caches and small triangles.

use crate::support::{BINARY, Folder, ROOT, finish};

const QUICK: &str = "--size 96x64 --rounds 3 --json r.json";

#[test]
fn doctor_passes_every_image_check_and_skips_what_the_device_lacks() {
    let folder = Folder::new();
    // The timing checks depend on the machine's load, so only their presence is tested.
    finish(&mut folder.command("doctor --without geometry-shader"));
    let checkup = folder.json("relievo-doctor.json");
    let checks = checkup["checks"].as_array().unwrap();
    let (images, timing) = checks.split_at(checks.len() - 2);
    for check in images {
        let is_skipped = check["name"] == "geometry shader tangents";
        assert_eq!(check["status"], if is_skipped { "skipped" } else { "passed" }, "{check}");
    }
    assert!(timing[0]["detail"].as_str().unwrap().contains("times as long"), "{timing:?}");
    assert!(timing[1]["detail"].as_str().unwrap().starts_with("ratio"), "{timing:?}");
}

#[test]
#[cfg(target_os = "linux")]
fn doctor_fails_on_a_device_that_draws_nothing() {
    let folder = Folder::new();
    let mut command = std::process::Command::new(format!("{ROOT}/scripts/with-mesa"));
    command.args(["navi21", BINARY, "doctor"]).current_dir(folder.path("."));
    let outcome = finish(command.env("RELIEVO_CACHE_DIR", folder.path("cache")));
    assert_eq!(outcome.code, Some(1), "{}", outcome.stderr);
    assert!(outcome.stderr.contains("vertex tangents and POM"), "{}", outcome.stderr);
    let checkup = folder.json("relievo-doctor.json");
    assert!(checkup["checks"].as_array().unwrap().iter().all(|check| check["status"] != "passed"));
}

#[test]
fn ballast_changes_no_image() {
    let folder = Folder::new();
    for mode in ["--parallax shell", "--pipeline visibility --half", "--msaa 4"] {
        folder.ok(&format!("render sphere --size 96x64 {mode} -o plain.exr"));
        folder.ok(&format!("render sphere --size 96x64 {mode} --ballast 200 -o heavy.exr"));
        let [plain, heavy] =
            ["plain.exr", "heavy.exr"].map(|name| std::fs::read(folder.path(name)));
        assert!(plain.unwrap() == heavy.unwrap(), "{mode}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn ballast_adds_its_instructions_on_every_compiler() {
    let folder = Folder::new();
    let counts = |ballast: u32| -> Vec<f64> {
        let flags = "--gpu navi21,ampere,m1,adreno740,dg2 --frame vertex --parallax single";
        folder.ok(&format!("isa {flags} --ballast {ballast} --json r.json"));
        let run = folder.json("r.json");
        let count = |chip: &serde_json::Value| {
            chip["results"][0]["stages"]["fragment"]["instructions"].as_f64().unwrap()
        };
        run["chips"].as_array().unwrap().iter().map(count).collect()
    };
    // Intel's SIMD32 program issues each operation as two SIMD16 instructions.
    let per_operation = [1.0, 1.0, 1.0, 1.0, 2.0];
    for ((heavy, plain), factor) in counts(200).into_iter().zip(counts(0)).zip(per_operation) {
        assert!((180.0..=220.0).contains(&((heavy - plain) / factor)), "{plain} became {heavy}");
    }
}

#[test]
fn ballast_is_not_blamed_on_overhead_and_compare_tells_cold_from_warm() {
    let folder = Folder::new();
    let bench = "bench --size 96x64 --rounds 3 --frame vertex,vertex --ballast 2000";
    let outcome = folder.ok(&format!("{bench} --json warm.json --csv warm.csv"));
    let output = outcome.stdout + &outcome.stderr;
    assert!(!output.contains("more pixels") && !output.contains("--ballast 200 "), "{output}");
    assert!(folder.read("warm.csv").lines().nth(1).unwrap().ends_with(",2000,false"));

    folder.ok(&format!("{bench} --cold --json cold.json"));
    let outcome = folder.ok("compare warm.json cold.json");
    assert!((outcome.stdout + &outcome.stderr).contains("--cold"));
}

#[test]
fn a_cache_that_hides_the_difference_is_warned_of_unless_it_is_flushed() {
    let folder = Folder::new();
    for (flags, warns) in [
        ("--normals bc5,rgb8", true),
        ("--frame vertex,packed", true),
        ("--parallax none,single", false),
        ("--normals bc5,rgb8 --pipeline all --cold --ballast 40", false),
    ] {
        let stderr = folder.ok(&format!("bench {QUICK} {flags}")).stderr;
        assert_eq!(stderr.contains("--cold"), warns, "{flags}: {stderr}");
    }
    let run = folder.json("r.json");
    assert!(run["cold"] == true && run["ballast"] == 40 && run["drift"].as_f64() > Some(0.0));
    assert!((0..4).all(|mode| run["results"][mode]["frames_per_sample"] == 1));
}

#[test]
fn small_triangles_are_small_and_on_the_screen_at_every_resolution() {
    let folder = Folder::new();
    for size in ["160x90", "480x270", "200x400"] {
        let stdout = folder.ok(&format!("bench --size {size} --rounds 1 --json r.json")).stdout;
        let run = folder.json("r.json");
        let result = &run["small_triangles"]["results"][0];
        let number = |path: &str| result.pointer(path).unwrap().as_f64().unwrap();
        let pixels_per_triangle = number("/covered_pixels") / number("/triangles");
        assert!((2.2..2.8).contains(&pixels_per_triangle), "{size}: {pixels_per_triangle}");
        assert!(number("/invocations/fragment") > 3.0 * number("/covered_pixels"));
        assert!(stdout.contains(&format!("{pixels_per_triangle:.1} pixels per triangle")));
    }
}

#[test]
fn the_visibility_pipeline_needs_only_tessellation() {
    let folder = Folder::new();
    let render = "render torus --size 96x64 --pipeline visibility";
    folder.ok(&format!("{render} -o with.png"));
    folder.ok(&format!("{render} --without geometry-shader -o without.png"));
    assert!(folder.png("with.png") == folder.png("without.png"));
}
