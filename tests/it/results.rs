//! Result files: old ones stay readable, and `compare` judges them.

use serde_json::json;

use crate::support::{Folder, ROOT};

/// The least that a file of schema 1 holds, with one mode of about this many nanoseconds.
fn minimal(nanoseconds: f64, width: u32) -> String {
    let samples: Vec<_> =
        (0..30).map(|round| nanoseconds * (1.0 + f64::from(round % 5) / 100.0)).collect();
    let mode = json!({"frame": "vertex", "normals": "bc5", "parallax": "a-later-technique"});
    let result = json!({"name": "first", "mode": mode, "status": "ok", "samples_ns": samples, "a_later_field": 1});
    json!({"schema": 1, "device": {"name": "A GPU", "type": "discrete", "driver": "1"}, "size": [width, 720], "results": [result]}).to_string()
}

#[test]
fn files_of_schema_1_open_whole() {
    for name in ["schema-1-bench.json", "schema-1-plain.json", "schema-1-isa.json"] {
        let stored = std::fs::read_to_string(format!("{ROOT}/tests/data/{name}")).unwrap();
        let run: relievo::measure::Run = serde_json::from_str(&stored).unwrap();
        fn holds(read: &serde_json::Value, stored: &serde_json::Value) -> bool {
            match stored {
                serde_json::Value::Object(fields) => {
                    fields.iter().all(|(key, value)| holds(&read[key], value))
                }
                serde_json::Value::Array(items) => {
                    items.iter().enumerate().all(|(index, value)| holds(&read[index], value))
                }
                _ => read == stored,
            }
        }
        assert!(
            holds(&serde_json::to_value(run).unwrap(), &serde_json::from_str(&stored).unwrap()),
            "{name} lost a field"
        );
        let folder = Folder::new();
        folder.write(name, stored);
        assert!(
            folder.ok(&format!("compare {name} {name} --fail-above 0")).stdout.contains("1.000")
        );
    }
}

#[test]
fn compare_fails_only_on_a_significant_slow_down_past_the_limit() {
    let folder = Folder::new();
    for (name, nanoseconds) in [("a", 1e6), ("same", 1.001e6), ("slower", 1.1e6), ("faster", 0.5e6)]
    {
        folder.write(&format!("{name}.json"), minimal(nanoseconds, 1280));
    }
    let outcome = folder.ok("compare a.json same.json faster.json slower.json --fail-above 15");
    assert!(
        ["tie", "faster", "slower", "1.100", "a.json lacks this release's calibration pass"]
            .iter()
            .all(|word| outcome.stdout.contains(word))
            && outcome.stderr.is_empty()
    );
    folder.ok("compare a.json same.json --fail-above 0");
    folder.fails(
        "compare a.json slower.json --fail-above 5",
        1,
        &["first by 10.0% in slower.json"],
    );

    folder.write("other.json", minimal(1e6, 1280).replace("bc5", "rg8"));
    folder.fails("compare a.json other.json --fail-above 5", 1, &["no mode"]);
}

#[test]
fn compare_warns_when_scenes_differ_and_names_a_bad_file() {
    let folder = Folder::new();
    let bench = "bench --size 32x32 --rounds 1 --frame vertex";
    folder.ok(&format!("{bench} --json a.json"));
    folder.ok(&format!("{bench} --json b.json --height-scale 0.1 --eye 0,0,2"));
    folder.write("c.json", minimal(1e6, 640));
    let outcome = folder.ok("compare a.json b.json c.json");
    assert!(
        ["in model, maps or parameters", "in camera", "in size"]
            .iter()
            .all(|what| outcome.stderr.contains(what))
            && outcome.stdout.contains("is a CPU")
    );
    folder.write("new.json", r#"{"schema": 2}"#);
    folder.fails("compare a.json new.json", 1, &["new.json", "schema 2"]);
    folder.write("cut.json", &folder.read("a.json")[..200]);
    folder.fails("compare a.json cut.json", 1, &["cut.json", "line"]);
}

/// [`minimal`] with a control workload of this many nanoseconds.
fn controlled(nanoseconds: f64, control: f64) -> serde_json::Value {
    let mut run: serde_json::Value = serde_json::from_str(&minimal(nanoseconds, 1280)).unwrap();
    run["control"] = json!({"version": 1, "samples_ns": vec![control; 30]});
    run
}

#[test]
fn on_one_device_the_control_tells_load_from_a_slower_shader() {
    let folder = Folder::new();
    let mut other_device = controlled(2e6, 2e5);
    other_device["device"]["name"] = "Another GPU".into();
    for (name, run) in [
        ("idle", controlled(1e6, 1e5)),
        ("busy", controlled(2e6, 2e5)),
        ("heavier", controlled(2e6, 1e5)),
        ("other", other_device),
    ] {
        folder.write(&format!("{name}.json"), run.to_string());
    }
    let stdout = folder.ok("compare idle.json busy.json --fail-above 0").stdout;
    assert!(stdout.contains("tie") && stdout.contains("calibration pass took 2.00 times"));
    // The raw times of these two are equal.
    folder.fails("compare busy.json heavier.json --fail-above 10", 1, &["first by 100.0%"]);
    folder.fails("compare idle.json other.json --fail-above 10", 1, &["first by 100.0%"]);
}

#[test]
fn a_gate_fails_on_what_it_cannot_judge() {
    let folder = Folder::new();
    let mut both = controlled(1e6, 1e5);
    let second =
        json!({"name": "second", "mode": {"frame": "packed"}, "status": "ok", "median_ns": 1e6});
    both["results"].as_array_mut().unwrap().push(second);
    folder.write("both.json", both.to_string());
    folder.write("one.json", controlled(1e6, 1e5).to_string());
    folder.fails("compare both.json one.json --fail-above 5", 1, &["no longer measured: second"]);
    folder.ok("compare one.json both.json --fail-above 5");
    folder.ok("compare both.json one.json");

    let changed = |name: &str, change: &dyn Fn(&mut serde_json::Value)| {
        let mut run = controlled(1e6, 1e5);
        change(&mut run);
        folder.write(name, run.to_string());
    };
    changed("broken.json", &|run| run["results"][0]["invalid_share"] = 0.5.into());
    folder.fails("compare one.json broken.json --fail-above 5", 1, &["invalid pixels: first"]);
    changed("two-tables.json", &|run| run["small_triangles"] = controlled(1e6, 1e5));
    folder.fails(
        "compare two-tables.json one.json --fail-above 5",
        1,
        &["first on small triangles"],
    );
    changed("absurd.json", &|run| run["control"]["samples_ns"] = vec![5e-324; 30].into());
    folder.fails("compare one.json absurd.json --fail-above 5", 1, &["first"]);

    both["results"][1]["median_ns"] = 2e6.into();
    folder.write("few.json", both.to_string());
    folder.fails("compare both.json few.json --fail-above 5", 1, &["too few rounds", "second"]);
    both["results"][1] =
        json!({"name": "second", "mode": {"frame": "packed"}, "status": "unsupported"});
    folder.write("skipped.json", both.to_string());
    folder.fails("compare both.json skipped.json --fail-above 5", 1, &["no longer measured"]);
    (both["raised_from"], both["size"]) = (json!([1280, 720]), json!([2560, 1440]));
    folder.write("raised.json", both.to_string());
    folder.fails("compare one.json raised.json --fail-above 5", 1, &["the same --size"]);
}

#[test]
fn the_content_hash_covers_the_work_and_a_changed_shader_is_still_compared() {
    let folder = Folder::new();
    folder.plain("red.png", [200, 0, 0]);
    let content = |flags: &str| {
        let run = format!("bench --size 16x16 --rounds 1 --frame vertex --json r.json {flags}");
        folder.ok(&run);
        folder.json("r.json")["scene"]["content"].as_str().unwrap().to_owned()
    };
    let flags = [
        "",
        "--albedo red.png",
        "--detail-scale 9",
        "--mesh-triangles 5000",
        "--light point:0,0,1",
        "--vectors",
        "--without bc",
    ];
    let hashes: std::collections::HashSet<_> = flags.iter().map(|flags| content(flags)).collect();
    assert!(hashes.len() == flags.len() && hashes.contains(&content("")));

    // A file of the first release has only the first part of the hash, and that still agrees.
    folder.ok("bench --size 64x48 --rounds 1 --triangles 8 --json now.json");
    let outcome = folder.ok(&format!("compare {ROOT}/tests/data/schema-1-plain.json now.json"));
    assert!(
        outcome.stderr.is_empty() && outcome.stdout.contains("raw times"),
        "{}",
        outcome.stderr
    );

    folder.write("mine.glsl", "#include \"part.glsl\"\nvec3 custom_normal(vec3 m, vec3 n, vec3 p, vec2 st) { return part(n); }");
    for (name, body) in [("a", "normalize(n)"), ("b", "normalize(n + 0.1)")] {
        folder.write("part.glsl", format!("vec3 part(vec3 n) {{ return {body}; }}"));
        folder.ok(&format!("bench --size 16x16 --rounds 1 --frame custom --custom-frame mine.glsl --json {name}.json"));
    }
    let outcome = folder.ok("compare a.json b.json");
    assert!(outcome.stdout.contains("shader has changed") && outcome.stdout.contains("undecided"));
    assert!(outcome.stderr.is_empty(), "{}", outcome.stderr);
}
