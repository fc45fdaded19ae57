//! Mesa's compilers for real GPUs. `scripts/test` fetches the Mesa that these need; without it they fail.

use std::collections::BTreeMap;
use std::process::Command;

use serde_json::Value;

use crate::support::{BINARY, Folder, ROOT, finish};

const VENDORS: [&str; 4] = ["navi21", "turing", "m1", "adreno740"];
/// From Mesa 22.3 to 26.1, no ratio on navi21 moved by more than 9%.
const SLACK: f64 = 1.12;

/// By mode, then by chip.
type Figures = BTreeMap<String, BTreeMap<String, f64>>;

/// Fragment instructions. With this many layers no compiler unrolls a march.
fn counts(flags: &str) -> Figures {
    let (folder, mut counts) = (Folder::new(), Figures::new());
    folder.ok(&format!("isa --gpu {} --layers 1024 --json r.json {flags}", VENDORS.join(",")));
    for chip in folder.json("r.json")["chips"].as_array().unwrap() {
        assert!(chip["device"]["driver"].as_str().unwrap().contains("Mesa"));
        for result in chip["results"].as_array().unwrap() {
            let stage = &result["stages"]["fragment"];
            assert!(
                stage["registers"].as_u64() > Some(0) && stage["occupancy"].as_u64() > Some(0),
                "{result}"
            );
            let name = result["name"].as_str().unwrap().replace("/layers=1024", "");
            let count = stage["instructions"].as_f64().unwrap();
            counts.entry(name).or_default().insert(chip["chip"].as_str().unwrap().into(), count);
        }
    }
    counts
}

#[test]
fn on_each_vendor_frames_are_in_order_and_every_mode_is_within_its_budget() {
    let mut all = counts("--frame all --parallax none,iterative");
    for flags in [
        "--parallax all",
        "--normals all --parallax none",
        "--shadow all --parallax none",
        "--shading all --parallax none",
        "--frame mikktspace,derivative,edges --pipeline all --half=off,on --parallax none",
        "--projection all --hex-tiling=off,on",
        "--frame vertex --decal --parallax none",
        "--frame none,derivative,cotangent --parallax cone",
    ] {
        all.extend(counts(flags));
    }
    // Each budget is a mode's instructions over those of `none/bc5/none` on the same chip.
    let budgets = std::fs::read_to_string(format!("{ROOT}/tests/data/budgets.json")).unwrap();
    let budgets: Figures = serde_json::from_str(&budgets).unwrap();
    assert_eq!(Vec::from_iter(all.keys()), Vec::from_iter(budgets.keys()));
    for chip in VENDORS {
        let order = ["none", "mikktspace", "vertex", "derivative", "cotangent", "derivative-full"]
            .map(|frame| all[&format!("{frame}/bc5/none")][chip]);
        assert!(order.is_sorted_by(|a, b| a < b), "{chip}: {order:?}");
        for parallax in ["iterative", "cone"] {
            let [none, ours, usual] = ["none", "derivative", "cotangent"]
                .map(|frame| all[&format!("{frame}/bc5/{parallax}")][chip]);
            assert!(
                ours - none <= 0.85 * (usual - none),
                "{chip}, {parallax}: {ours} against {usual}"
            );
        }
        for (mode, counts) in &all {
            let ratio = counts[chip] / order[0];
            assert!(
                ratio <= budgets[mode][chip] * SLACK,
                "{mode} has grown to {ratio:.2} on {chip}"
            );
        }
    }
}

#[test]
fn the_other_choices_build_on_each_vendor() {
    for flags in [
        "--frame vertex,packed,derivative --displace all",
        "--frame geometry,derivative --parallax none,single,ring,shell --write-depth",
        "--blend all --specular-aa --approximate-z",
        "--frame derivative --uv-warp all --msaa 4 --uv-wobble 0.1 --scroll",
        "--frame vertex-light --light 1,1,1 --light point:0,0,2 --light 0,1,1",
    ] {
        assert!(counts(flags).values().all(|chips| chips.len() == VENDORS.len()), "{flags}");
    }
}

/// NVK aborts on its shim as soon as there is a depth image, so it only compiles.
#[test]
fn drawing_is_valid_on_the_shimmed_devices_under_the_current_layer() {
    let folder = Folder::new();
    for (device, name) in
        [("navi21", "RADV"), ("m1", "Apple"), ("adreno740", "Adreno"), ("lavapipe", "llvmpipe")]
    {
        let run = |arguments: &str| {
            let mut command = Command::new(format!("{ROOT}/scripts/with-mesa"));
            command.args([device, BINARY, "--validate"]).args(arguments.split(' '));
            let outcome = finish(
                command
                    .current_dir(folder.path("."))
                    .env("RELIEVO_CACHE_DIR", folder.path("cache")),
            );
            assert_eq!(outcome.code, Some(0), "{device}: {arguments}\n{}", outcome.stderr);
            outcome.stdout
        };
        assert!(run("devices").contains(name));
        for flags in [
            "-o a.png --parallax cone --shadow horizon --frame derivative --msaa 4 --vectors",
            "-o a.exr --parallax max-mip --frame geometry --show steps --anisotropy 4",
            "-o a.png --displace vertex --frame packed --blend slope --specular-aa --without float-depth",
            "-o a.png --pipeline visibility --half --projection biplanar --decal --vectors",
        ] {
            run(&format!("render torus --size 64x64 {flags}"));
        }
        if device == "lavapipe" {
            run("bench torus --size 32x32 --rounds 3 --msaa 1,4 --error");
        }
    }
}

#[test]
fn several_chips_make_one_table_a_page_and_a_gate() {
    let folder = Folder::new();
    let shader = |body: &str| {
        format!("vec3 custom_normal(vec3 m, vec3 n, vec3 p, vec2 st) {{ return {body}; }}")
    };
    let isa = "isa --frame none --parallax none --custom-frame mine.glsl";
    folder.write("mine.glsl", shader("normalize(n + m)"));
    let outcome = finish(
        folder
            .command(&format!("{isa} --gpu all --json a.json --html a.html"))
            .env("COLUMNS", "80"),
    );
    let words = [
        "polaris10",
        "gfx1201",
        "ampere",
        "Estimated cycles",
        "Registers",
        "Occupancy",
        "SIMD width",
        "inverse throughput",
        "NVK Mesa",
        "not the vendors",
    ];
    assert!(
        words
            .iter()
            .all(|word| outcome.stdout.contains(word) && folder.read("a.html").contains(word))
    );
    assert!(outcome.stdout.lines().all(|line| line.len() <= 80), "{}", outcome.stdout);
    assert_eq!(folder.json("a.json")["chips"].as_array().unwrap().len(), 11);

    folder.ok(&format!("{isa} --gpu m1,turing --json before.json"));
    folder.write("mine.glsl", shader("normalize(cross(normalize(n + m), normalize(p)) + n)"));
    folder.ok(&format!("{isa} --gpu turing,m1 --json after.json"));
    folder.ok("compare before.json a.json --fail-above 0");
    folder.fails(
        "compare before.json after.json --fail-above 1",
        1,
        &["custom/bc5/none on m1 by", "on turing by"],
    );
    folder.fails(
        "compare a.json before.json --fail-above 1",
        1,
        &["no longer measured", "on navi21"],
    );
    let mut grown = folder.json("before.json");
    grown["chips"][1]["results"][0]["stages"]["vertex"]["instructions"] = Value::from(999);
    folder.write("grown.json", grown.to_string());
    folder.fails("compare before.json grown.json --fail-above 1", 1, &["vertex stage on turing"]);
    // One chip's compiler is enough, even if it is one that the first file also has.
    grown["chips"][0]["device"]["driver"] = grown["chips"][1]["device"]["driver"].clone();
    folder.write("grown.json", grown.to_string());
    assert!(folder.ok("compare before.json grown.json").stderr.contains("different compilers"));

    folder.ok("bench wall --size 32x32 --rounds 1 --gpu m1,navi21 --html r.html --json r.json");
    assert!(
        folder.read("r.html").contains("Compiled cost")
            && folder.json("r.json")["chips"][0]["chip"] == "m1"
    );
}

#[test]
fn intels_fragment_stage_is_its_widest_program() {
    let folder = Folder::new();
    let isa = "isa --frame vertex --parallax none,ring";
    let stdout = folder.ok(&format!("{isa} --gpu tgl,dg2 --json r.json")).stdout;
    assert!(stdout.contains("SIMD width") && stdout.contains("max_live_registers"), "{stdout}");
    assert!(
        stdout.contains("SIMD8 on tgl, SIMD8 on dg2") && !stdout.contains("8 iterations"),
        "{stdout}"
    );
    for chip in folder.json("r.json")["chips"].as_array().unwrap() {
        let [flat, ring] = [0, 1].map(|index| &chip["results"][index]["stages"]);
        for stages in [flat, ring] {
            let fragment = &stages["fragment"];
            assert_eq!(fragment["simd_width"], fragment["max_dispatch_width"]);
            assert_eq!(fragment["registers"], fragment["max_live_registers"]);
        }
        assert_eq!(flat["simd8_fragment"]["simd_width"], 8);
        assert!(flat["fragment"]["simd_width"].as_u64() >= Some(16));
        assert_eq!(ring["fragment"]["simd_width"], 8);

        // Both tables take the difference at the one width that the modes share.
        let count = |stage: &Value| stage["instructions"].as_i64().unwrap();
        let difference = format!("{:+}", count(&ring["fragment"]) - count(&flat["simd8_fragment"]));
        let alone = folder.ok(&format!("{isa} --gpu {}", chip["chip"].as_str().unwrap())).stdout;
        assert!(stdout.contains(&difference) && alone.contains(&difference), "{stdout}{alone}");
        assert!(alone.lines().any(|line| line.starts_with("mode") && line.contains("SIMD")));
    }

    folder.ok("isa --gpu tgl --frame mikktspace --pipeline visibility --json r.json");
    let stages = &folder.json("r.json")["results"][0]["stages"];
    assert!(stages["ids_fragment"]["simd_width"].as_u64() >= Some(16), "{stages}");
    assert_eq!(stages["ids_simd8_fragment"]["simd_width"], 8);
}

#[test]
fn compare_judges_intels_programs_at_the_same_simd_width() {
    let folder = Folder::new();
    folder.ok("isa --gpu dg2 --frame vertex --parallax none --json wide.json");
    let wide = folder.json("wide.json");
    let write_with_fragment = |name: &str, fragment: &Value| {
        let mut run = wide.clone();
        run["results"][0]["stages"] = serde_json::json!({ "fragment": fragment });
        folder.write(name, run.to_string());
    };
    let mut simd8 = wide["results"][0]["stages"]["simd8_fragment"].clone();

    // The SIMD32 program has twice the instructions, and is no regression.
    write_with_fragment("narrow.json", &simd8);
    let outcome = folder.ok("compare narrow.json wide.json --fail-above 0");
    assert!(outcome.stderr.contains("went from SIMD8 to SIMD32"), "{}", outcome.stderr);
    assert!(outcome.stdout.contains("SIMD32") && outcome.stdout.contains("same"));

    // A shader that has grown is not excused by its narrower, and so shorter, program.
    simd8["instructions"] = Value::from(simd8["instructions"].as_u64().unwrap() + 20);
    write_with_fragment("grown.json", &simd8);
    folder.fails("compare wide.json grown.json --fail-above 5", 1, &["SIMD32 to SIMD8", "slower"]);

    // Older result files hold the SIMD8 program as `fragment`, with no width.
    simd8.as_object_mut().unwrap().remove("simd_width");
    write_with_fragment("old.json", &simd8);
    assert!(folder.ok("compare old.json wide.json --fail-above 0").stdout.contains("smaller"));
}

#[test]
fn intels_shim_loads_from_a_path_with_spaces_or_the_message_says_what_to_change() {
    let folder = Folder::new();
    let run = |temporary: &str, has_cache: bool| {
        std::fs::create_dir_all(folder.path(temporary)).unwrap();
        let mut command = folder.command("isa --gpu tgl --frame vertex --parallax none");
        if !has_cache {
            command.env("RELIEVO_MESA_DIR", folder.path("none")).env_remove("RELIEVO_VALIDATE");
        }
        finish(command.env("TMPDIR", folder.path(temporary)))
    };
    for has_cache in [true, false] {
        let outcome = run("my files", has_cache);
        let lacks_driver = !has_cache && outcome.stderr.contains("no Mesa here");
        assert!(outcome.stdout.contains("simd8_fragment") || lacks_driver, "{}", outcome.stderr);
    }
    assert_eq!(std::fs::read_dir(folder.path("my files")).unwrap().count(), 0);
    let outcome = run("a:b", true);
    assert!(outcome.code == Some(1) && outcome.stderr.contains("Set TMPDIR"), "{}", outcome.stderr);
}

#[test]
fn isa_disassembles_and_explains_what_it_cannot_do() {
    let folder = Folder::new();
    let custom = format!("--custom-frame '{ROOT}/examples/shaders/custom_frame.glsl'");
    let stdout =
        folder.ok(&format!("isa --gpu polaris10 --frame geometry {custom} --disassembly")).stdout;
    assert!(stdout.contains("; custom/bc5/iterative fragment") && stdout.contains("image_sample"));
    let outcome = folder.ok("isa --gpu m1,navi21 --frame geometry --disassembly");
    assert!(
        outcome.stderr.contains("gives no disassembly") && outcome.stdout.contains("is left out")
    );
    assert!(outcome.stdout.contains("8 iterations") && outcome.stdout.contains("relievo simulate"));
    folder.fails("isa --gpu 'navi21, '", 2, &["needs a name"]);
    folder.fails("isa --without compiled-cost", 1, &["--gpu navi21"]);
    folder.fails("isa --gpu voodoo2", 2, &["voodoo2"]);
    folder.fails("isa --gpu navi21,turring --frame none", 2, &["did you mean 'turing'"]);
    folder.fails("isa missing.obj --gpu navi21", 1, &["missing.obj"]);
    folder.fails("isa --gpu m1 --frame custom", 2, &["--custom-frame"]);
}

/// Mesa 22.3 has a stand-in for AMD's chips alone. Later ones need shims, which may not be installed.
#[test]
fn without_the_cache_the_systems_mesa_serves_or_the_message_says_what_to_install() {
    let folder = Folder::new();
    let is_old = folder.ok("devices").stdout.contains("Mesa 22.3");
    for chip in ["navi21", "polaris10", "gfx1100", "navi22", "turing"] {
        let mut command = folder.command(&format!("isa --gpu {chip} --frame vertex --json r.json"));
        // The old stand-in cannot draw, and the old layer has nothing to say of it.
        let outcome = finish(
            command.env("RELIEVO_MESA_DIR", folder.path("none")).env_remove("RELIEVO_VALIDATE"),
        );
        if outcome.code == Some(0) || (is_old && chip != "turing") {
            assert_eq!(outcome.code, Some(0), "{chip}: {}", outcome.stderr);
            assert!(
                folder.json("r.json")["results"][0]["stages"]["fragment"]["instructions"].as_u64()
                    > Some(50)
            );
        } else {
            assert!(
                outcome.stderr.contains("mesa-drm-shim") || chip == "navi22",
                "{}",
                outcome.stderr
            );
        }
    }
}
