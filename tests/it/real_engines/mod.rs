//! Exported materials in the real Godot and three.js. `scripts/test-engines` installs the engines
//! and runs these tests, which leave their images in `target/tmp/engines`.

mod server;

use std::fs;
use std::os::unix::fs::{MetadataExt, symlink};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use relievo::glam::{DVec2, DVec3};
use relievo::load::Request;
use relievo::mode::{Choice, Frame, Normals, Parallax, Show};
use relievo::scene::Size;
use serde_json::json;

use crate::support::{Folder, QUAD, ROOT, Studio, degrees, eventually, finish, vector};

const MAX_MEAN_TEXELS: f64 = 0.25;
const MAX_MEAN_DEGREES: f64 = 1.0;
const SIZE: Size = Size::new(480, 360);
const FRONT: [f64; 3] = [1.1, 0.5, 1.2];
const BACK: [f64; 3] = [0.6, -0.4, -1.4];
/// The probes store a UV offset as 0.5 plus this fraction of its texels.
const OFFSET_SCALE: f64 = 256.0;

/// One exported material, and the side that it is seen from.
struct Case {
    frame: Frame,
    parallax: Parallax,
    eye: [f64; 3],
}

impl Case {
    fn folder(&self) -> String {
        format!("{}-{}", self.frame.name(), self.parallax.name())
    }

    fn output(&self, probe: &str) -> String {
        let side = if self.eye == FRONT { "front" } else { "back" };
        format!("{}-{side}-{probe}", self.folder())
    }
}

/// Every tangent frame and parallax technique that is exported.
fn cases() -> Vec<Case> {
    let front = |frame, parallax| Case { frame, parallax, eye: FRONT };
    let mut cases = vec![
        front(Frame::Vertex, Parallax::None),
        front(Frame::Derivative, Parallax::Adaptive),
        front(Frame::Mikktspace, Parallax::FastCone),
        Case { eye: BACK, ..front(Frame::Derivative, Parallax::Adaptive) },
        Case { eye: BACK, ..front(Frame::Mikktspace, Parallax::FastCone) },
    ];
    let others = "single iterative steep occlusion relief dynamic robust-cone max-mip";
    cases
        .extend(others.split(' ').map(|name| front(Frame::Vertex, Parallax::named(name).unwrap())));
    cases
}

/// The materials whose own scene or page is drawn too.
fn shown_folders() -> Vec<String> {
    cases()[..3].iter().map(Case::folder).collect()
}

fn images_folder(engine: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("engines").join(engine);
    fs::create_dir_all(&folder).unwrap();
    folder
}

/// A folder with each case's export, and the job for the engine's probe.
fn exported(engine: &str) -> Folder {
    let folder = Folder::new();
    folder.write("source/quad.obj", QUAD);
    let maps =
        format!("map_Kd {ROOT}/assets/stone_albedo.jpg\ndisp {ROOT}/assets/stone_height.png");
    folder.write("source/quad.mtl", format!("newmtl m\nKd 1 1 1\n{maps}\n"));
    folder.write("source/.gdignore", "");

    let mut draws = Vec::new();
    for case in cases() {
        let mode = format!("--frame {} --parallax {}", case.frame.name(), case.parallax.name());
        folder.ok(&format!("export source/quad.obj --engine {engine} {mode} -o {}", case.folder()));
        for probe in ["offset", "normal"] {
            let output = case.output(probe);
            draws.push(
                json!({"folder": case.folder(), "eye": case.eye, "probe": probe, "output": output}),
            );
        }
    }
    let size = [SIZE.width, SIZE.height];
    let job = json!({"size": size, "fov": 35, "draws": draws, "folders": shown_folders()});
    folder.write("job.json", job.to_string());
    folder
}

fn mean(values: &[f64]) -> f64 {
    assert!(values.len() > SIZE.width as usize * SIZE.height as usize / 2, "little was drawn");
    values.iter().sum::<f64>() / values.len() as f64
}

/// Compares the engine's probes with relievo's images of the same modes.
fn compare(engine: &str, folder: &Folder) {
    let mut studio = Studio::new(&Request::new(folder.path("source/quad.obj")));
    studio.settings.size = SIZE;
    let mut failures = Vec::new();
    for case in cases() {
        studio = studio.from(case.eye);
        let mut draw = |show, parallax| {
            studio.draw(show, |mode| {
                mode.frame = case.frame;
                mode.parallax = parallax;
                mode.normals = Normals::Rgb8;
            })
        };
        let flat = draw(Show::Texel, Parallax::None);
        let texels = draw(Show::Texel, case.parallax);
        let normals = draw(Show::Normal, case.parallax);
        let [their_offsets, their_normals] = ["offset", "normal"].map(|probe| {
            let bytes = fs::read(folder.path(case.output(probe))).unwrap();
            bytemuck::pod_collect_to_vec::<u8, [f32; 4]>(&bytes)
        });

        let mut distances_texels = Vec::new();
        let mut angles_deg = Vec::new();
        for pixel in 0..their_normals.len() {
            if their_normals[pixel][3] > 0.0 && normals.pixels()[pixel][3] > 0.0 {
                let offset = vector(texels.pixels()[pixel]) - vector(flat.pixels()[pixel]);
                let their_offset: DVec2 =
                    (vector(their_offsets[pixel]).truncate() - 0.5) * OFFSET_SCALE;
                distances_texels.push(offset.truncate().distance(their_offset));
                let their_normal: DVec3 = vector(their_normals[pixel]) * 2.0 - 1.0;
                angles_deg.push(degrees(vector(normals.pixels()[pixel]), their_normal));
            }
        }
        let mean_texels = mean(&distances_texels);
        let mean_deg = mean(&angles_deg);
        let name = case.output("");
        println!("{engine} {name:<32} {mean_texels:.3} texels {mean_deg:.2} degrees");
        let is_close = mean_texels <= MAX_MEAN_TEXELS && mean_deg <= MAX_MEAN_DEGREES;
        if !is_close {
            failures.push(name);
        }
    }
    assert_eq!(failures, [""; 0]);
}

/// Keeps the image of an exported scene or page, which must show a textured surface.
fn keep_image(engine: &str, folder: &Folder, name: &str) {
    let file = format!("{name}.png");
    fs::copy(folder.path(&file), images_folder(engine).join(&file)).unwrap();
    let image = folder.png(&file);
    let middle_row = (0..image.width()).map(|x| image.get_pixel(x, image.height() / 2).0);
    let colors: std::collections::HashSet<_> = middle_row.collect();
    assert!(colors.len() > 200, "{file} has {} colours in its middle row", colors.len());
}

/// Returns what Godot printed, which must include no error.
fn godot(folder: &Folder, script: &str, arguments: &[&str]) -> String {
    folder.write("project.godot", "config_version=5\n");
    folder.write("cache/.gdignore", "");
    fs::copy(format!("{ROOT}/tests/engines/{script}"), folder.path(script)).unwrap();
    let mut command = Command::new("xvfb-run");
    command.args(["-a", &format!("{ROOT}/scripts/godot")]).args(arguments);
    let outcome = finish(command.current_dir(folder.path(".")));
    let output = outcome.stdout + &outcome.stderr;
    assert!(outcome.code == Some(0) && !output.contains("ERROR"), "{output}");
    output
}

#[test]
#[ignore = "scripts/test-engines runs it"]
fn godot_parses_every_library_file_and_the_manuals_recipe() {
    let folder = Folder::new();
    for language in ["glsl", "glsl-es"] {
        folder.ok(&format!(
            "export --conventions godot --language {language} -o libraries/{language}"
        ));
    }
    let manual = include_str!("../../../docs/integration.md");
    let recipe =
        manual.split("```").find_map(|block| block.strip_prefix("glsl\nshader_type spatial;"));
    let included = folder.read("libraries/glsl/parallax_occlusion.glsl");
    let recipe = recipe.unwrap().replace("#include \"parallax_occlusion.gdshaderinc\"", &included);
    folder.write("libraries/manual/recipe.glsl", recipe);

    let output = godot(&folder, "godot_parse.gd", &["--headless", "--script", "godot_parse.gd"]);
    assert_eq!(
        output.matches("parsed res:").count(),
        2 * relievo::render::library().len() + 1,
        "{output}"
    );
}

#[test]
#[ignore = "scripts/test-engines runs it"]
fn godot_draws_what_relievo_draws() {
    let folder = exported("godot");
    godot(&folder, "godot_probe.gd", &["--headless", "--import"]);
    godot(&folder, "godot_probe.gd", &["--script", "godot_probe.gd"]);
    for name in shown_folders() {
        keep_image("godot", &folder, &name);
    }
    compare("godot", &folder);
}

fn chromium(folder: &Folder, profile: &str) -> Command {
    let mut command = Command::new("chromium");
    command.args(["--headless", "--use-angle=swiftshader", "--enable-unsafe-swiftshader"]);
    command.args(["--no-first-run", "--disable-background-networking", "--disable-quic"]);
    command.args(["--disable-component-update", "--disable-sync"]);
    command.arg(format!("--user-data-dir={}", folder.path(profile).display()));
    // Chromium's sandbox does not start as root.
    if fs::metadata(folder.path(".")).unwrap().uid() == 0 {
        command.arg("--no-sandbox");
    }
    command.current_dir(folder.path(".")).stdout(Stdio::null()).stderr(Stdio::null());
    command
}

#[test]
#[ignore = "scripts/test-engines runs it"]
fn threejs_draws_what_relievo_draws() {
    let folder = exported("threejs");
    let node_modules = std::env::var("RELIEVO_TEST_NODE_MODULES").unwrap();
    let address = server::serve(folder.path("."));
    for name in shown_folders() {
        symlink(&node_modules, folder.path(format!("{name}/node_modules"))).unwrap();
        let mut command = chromium(&folder, "profile");
        command.args(["--window-size=960,540", "--virtual-time-budget=20000"]);
        command.arg(format!("--screenshot={name}.png"));
        command.arg(format!("http://{address}/{name}/relievo.html")).status().unwrap();
        keep_image("threejs", &folder, &name);
    }

    symlink(&node_modules, folder.path("node_modules")).unwrap();
    fs::copy(format!("{ROOT}/tests/engines/three_probe.js"), folder.path("probe.js")).unwrap();
    let imports = json!({"imports": {"three": "./node_modules/three/build/three.module.js"}});
    let page = format!(
        "<script type=importmap>{imports}</script><script type=module src=probe.js></script>"
    );
    folder.write("probe.html", page);
    let mut command = chromium(&folder, "probe-profile");
    // With a debugging port, a headless Chromium stays open.
    command.args(["--remote-debugging-port=0", &format!("http://{address}/probe.html")]);
    let mut browser = command.spawn().unwrap();
    let problems = eventually("the page", || fs::read_to_string(folder.path("problems.txt")).ok());
    browser.kill().unwrap();
    browser.wait().unwrap();
    assert_eq!(problems, "");
    compare("threejs", &folder);
}
