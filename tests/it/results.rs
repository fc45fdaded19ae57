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
    for name in ["schema-1-bench.json", "schema-1-isa.json"] {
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
        ["tie", "faster", "slower", "1.100"].iter().all(|word| outcome.stdout.contains(word))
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
