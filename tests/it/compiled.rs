//! Instruction counts from Mesa's AMD compiler.

use std::collections::BTreeMap;

use crate::support::{Folder, ROOT, finish};

#[derive(serde::Deserialize)]
struct Budgets {
    driver: String,
    fragment_instructions: BTreeMap<String, u64>,
}

/// The driver's name, and each mode's fragment instructions.
fn counts(flags: &str) -> (String, BTreeMap<String, u64>) {
    let folder = Folder::new();
    // The stand-in device cannot draw, and the layer has nothing to say of it.
    let outcome = finish(
        folder
            .command(&format!("isa --gpu navi21 --json r.json {flags}"))
            .env_remove("RELIEVO_VALIDATE"),
    );
    assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
    let run = folder.json("r.json");
    let count = |result: &serde_json::Value| {
        let stage = &result["stages"]["fragment"];
        assert!(stage["vgprs"].as_u64() > Some(0) && stage["occupancy"].as_u64() > Some(0));
        (result["name"].as_str().unwrap().to_owned(), stage["instructions"].as_u64().unwrap())
    };
    (
        run["device"]["driver"].as_str().unwrap().to_owned(),
        run["results"].as_array().unwrap().iter().map(count).collect(),
    )
}

#[test]
fn frames_are_in_order_and_every_mode_is_within_its_budget() {
    let (driver, mut all) = counts("--frame all --parallax none,iterative");
    for flags in [
        "--parallax all",
        "--normals all --parallax none",
        "--shadow all --parallax none",
        "--shading all --parallax none",
    ] {
        all.extend(counts(flags).1);
    }
    for parallax in ["none", "iterative"] {
        let order = ["none", "mikktspace", "vertex", "derivative", "cotangent", "derivative-full"]
            .map(|frame| all[&format!("{frame}/bc5/{parallax}")]);
        assert!(order.is_sorted_by(|a, b| a < b), "{order:?}");
    }
    // Counts change with the compiler, so the budgets hold only for the one they were recorded on.
    let budgets: Budgets = serde_json::from_str(
        &std::fs::read_to_string(format!("{ROOT}/tests/data/budgets.json")).unwrap(),
    )
    .unwrap();
    assert_eq!(
        all.keys().collect::<Vec<_>>(),
        budgets.fragment_instructions.keys().collect::<Vec<_>>()
    );
    for (mode, count) in all.iter().filter(|_| driver == budgets.driver) {
        assert!(
            *count <= budgets.fragment_instructions[mode],
            "{mode} has grown to {count} instructions"
        );
    }
}

#[test]
fn isa_disassembles_and_explains_what_it_cannot_do() {
    let folder = Folder::new();
    let custom = format!("--custom-frame '{ROOT}/examples/shaders/custom_frame.glsl'");
    let outcome = finish(
        folder
            .command(&format!("isa --gpu polaris10 --frame geometry {custom} --disassembly"))
            .env_remove("RELIEVO_VALIDATE"),
    );
    assert!(
        outcome.code == Some(0)
            && outcome.stdout.contains("; custom/bc5/iterative fragment")
            && outcome.stdout.contains("image_sample")
    );
    folder.fails("isa --without compiled-cost", 1, &["--gpu navi21"]);
    folder.fails("isa --gpu voodoo2", 2, &["voodoo2"]);
    folder.fails("isa missing.obj --gpu navi21", 1, &["missing.obj"]);
}
