//! The window under Xvfb, driven by real key, pointer and resize events.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use relievo::mode::{Choice, Frame, Normals, Parallax};

use crate::support::{Folder, eventually, finish};

/// Ends a child process even when a test fails.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub struct Desktop {
    viewer: Option<Running>,
    _server: Running,
    display: String,
    window: String,
    pub folder: Folder,
}

impl Desktop {
    pub fn new() -> Self {
        let folder = Folder::new();
        let mut server = Command::new("Xvfb");
        server
            .args([
                "-displayfd",
                "1",
                "-nolisten",
                "tcp",
                "-noreset",
                "-screen",
                "0",
                "800x720x24",
                "-fbdir",
            ])
            .arg(folder.path("."));
        let mut server =
            Running(server.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect("Xvfb"));
        let number =
            BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self {
            viewer: None,
            _server: server,
            display: format!(":{number}"),
            window: String::new(),
            folder,
        }
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.folder.command(arguments);
        command
            .env("DISPLAY", &self.display)
            .env_remove("WAYLAND_DISPLAY")
            .env("WINIT_X11_SCALE_FACTOR", "1");
        command
    }

    fn open(arguments: &str) -> Self {
        Self::new().with_viewer(arguments)
    }

    fn with_viewer(self, arguments: &str) -> Self {
        let mut desktop = self;
        let log = |name| std::fs::File::create(desktop.folder.path(name)).unwrap();
        desktop.viewer = Some(Running(
            desktop.command(arguments).stdout(log("out")).stderr(log("err")).spawn().unwrap(),
        ));
        desktop.window = eventually("the window", || {
            desktop.xdotool("search --name 'relievo - '").lines().next().map(String::from)
        });
        desktop.xdotool(&format!("windowfocus --sync {}", desktop.window));
        desktop
    }

    fn xdotool(&self, arguments: &str) -> String {
        finish(
            Command::new("xdotool")
                .args(shlex::split(arguments).unwrap())
                .env("DISPLAY", &self.display),
        )
        .stdout
    }

    /// The title names the modes once they are on the screen.
    fn press(&self, keys: &str, title_ends: &str) {
        self.xdotool(&format!("key {keys}"));
        let title = || self.xdotool(&format!("getwindowname {}", self.window));
        eventually(title_ends, || title().trim_end().ends_with(title_ends).then_some(()));
    }

    fn screenshot(&self) -> image::RgbImage {
        self.xdotool("key F12");
        eventually("a screenshot", || self.folder.path("relievo-001.png").exists().then_some(()));
        let picture = self.folder.png("relievo-001.png");
        std::fs::remove_file(self.folder.path("relievo-001.png")).unwrap();
        picture
    }

    /// The top left of what the X server really shows, from its frame buffer in XWD form.
    fn on_screen(&self, width: u32, height: u32) -> image::RgbImage {
        let dump = std::fs::read(self.folder.path("Xvfb_screen0")).unwrap();
        let pixels = &dump[dump.len() - 800 * 720 * 4..];
        image::RgbImage::from_fn(width, height, |x, y| {
            [2, 1, 0].map(|channel| pixels[(y * 800 + x) as usize * 4 + channel]).into()
        })
    }

    fn copied_command(&self, keys: &str) -> String {
        let before = self.folder.read("out").len();
        self.xdotool(&format!("key {keys}"));
        eventually("a command line", || {
            self.folder.read("out")[before..].strip_suffix('\n').map(String::from)
        })
    }

    /// Exit code 0 means that validation was silent and that nothing leaked.
    fn quit(mut self) {
        self.xdotool("key Escape");
        let status = eventually("the exit", || self.viewer.as_mut().unwrap().0.try_wait().unwrap());
        assert!(status.success(), "{status}\n{}", self.folder.read("err"));
    }
}

fn nearly_equal(a: &image::RgbImage, b: &image::RgbImage) -> bool {
    a.dimensions() == b.dimensions() && a.iter().zip(b.iter()).all(|(a, b)| a.abs_diff(*b) <= 1)
}

#[test]
fn every_mode_can_be_entered_and_changes_the_picture() {
    let desktop =
        Desktop::open("view torus --size 160x120 --no-panel --triangles 500 --mesh-triangles 5000");
    let before = desktop.screenshot();
    desktop.press("shift+f", "edges/bc5/iterative");
    assert!(!nearly_equal(&desktop.screenshot(), &before));
    for frame in Frame::ALL.iter().filter(|&&frame| frame != Frame::Custom) {
        desktop.press("f", &format!("{}/bc5/iterative", frame.name()));
    }
    desktop.press("f", "vertex/bc5/iterative");
    for normals in Normals::ALL[1..].iter().chain(&Normals::ALL[..1]) {
        desktop.press("n", &format!("vertex/{}/iterative", normals.name()));
    }
    for parallax in Parallax::ALL[3..]
        .iter()
        .chain(&Parallax::ALL[..2])
        .filter(|&&parallax| parallax != Parallax::Custom)
    {
        desktop.press("p", &format!("vertex/bc5/{}", parallax.name()));
    }
    let others: [(&str, &[&str]); 12] = [
        ("t", &["tangents=lengyel", "tangents=mikktspace"]),
        ("d", &["displace=vertex", "displace=geometry"]),
        ("l", &["shading=phong", "shading=ggx"]),
        ("s", &["shadow=march", "shadow=horizon", "shadow=cone"]),
        ("b", &["blend=slope", "blend=additive", "blend=reoriented"]),
        ("w", &["uv-warp=stretch", "uv-warp=shear", "uv-warp=swirl"]),
        ("z", &["approximate-z"]),
        ("x", &["specular-aa"]),
        ("i", &["iterations=8"]),
        ("y", &["layers=64"]),
        ("m", &["msaa=4"]),
        ("a", &["anisotropy=2"]),
    ];
    for (key, titles) in others {
        titles.iter().for_each(|title| desktop.press(key, title));
    }
    desktop.quit();

    let desktop = Desktop::open("view terrain --size 160x120 --no-panel --triangles 500");
    for (key, title) in [
        ("q", "pipeline=visibility"),
        ("j", "half"),
        ("u", "projection=triplanar"),
        ("1", "hex-tiling"),
        ("2", "decal"),
        ("3", "object-normals"),
    ] {
        desktop.press(key, title);
    }
    desktop.folder.ok(desktop.copied_command("k").trim_start_matches("relievo "));
    eventually("the same picture", || {
        nearly_equal(&desktop.screenshot(), &desktop.folder.png("relievo.png")).then_some(())
    });
    desktop.quit();
}

#[test]
fn the_window_equals_render_through_resizes_and_drags() {
    let desktop = Desktop::open("view cube --size 200x150 --no-panel");
    let first = desktop.screenshot();
    for size in ["1 1", "700 40", "320 240"] {
        desktop.xdotool(&format!("windowsize --sync {} {size}", desktop.window));
    }
    desktop.xdotool(&format!(
        "windowunmap --sync {0} windowmap --sync {0} windowfocus --sync {0}",
        desktop.window
    ));
    eventually("the new size", || (desktop.screenshot().dimensions() == (320, 240)).then_some(()));
    assert_eq!(first.dimensions(), (200, 150));

    // Orbit, pan, drag the light and zoom. Each must change its own flag of the copied command.
    let flag = |name: &str| {
        desktop.copied_command("k").split(' ').find(|word| word.starts_with(name)).map(String::from)
    };
    for (button, name) in [(1, "--eye"), (2, "--target"), (3, "--light")] {
        let before = flag(name);
        desktop.xdotool(&format!("mousemove 100 100 mousedown {button}"));
        eventually(name, || {
            (desktop.xdotool("mousemove_relative 4 2").is_empty() && flag(name) != before)
                .then_some(())
        });
        desktop.xdotool(&format!("mouseup {button}"));
    }
    let before = flag("--eye");
    desktop.xdotool("click 4");
    eventually("the zoom", || (flag("--eye") != before).then_some(()));
    desktop.press("Right Right p", "vertex/bc5/steep");

    // The zoom is smoothed over a few frames, so wait for the view to rest.
    let mut last = String::new();
    let command = eventually("rest", || {
        Some(desktop.copied_command("k"))
            .filter(|now| *now == std::mem::replace(&mut last, now.clone()))
    });
    assert!(command.contains("--height-scale=0.04"), "{command}");
    desktop.folder.ok(command.strip_prefix("relievo ").unwrap());
    let rendered = desktop.folder.png("relievo.png");
    assert!(nearly_equal(&desktop.screenshot(), &rendered));
    eventually("the same picture on the screen", || {
        nearly_equal(&desktop.on_screen(320, 240), &rendered).then_some(())
    });
    let clipboard = finish(
        Command::new("xclip")
            .args(["-o", "-selection", "clipboard"])
            .env("DISPLAY", &desktop.display),
    );
    assert_eq!(clipboard.stdout, command);
    desktop.quit();
}

#[test]
fn the_split_and_the_heat_map_compare_a_with_b() {
    let desktop = Desktop::open("view --size 160x120 --no-panel --normals bc5,none");
    let split = desktop.screenshot();
    for (normals, x) in [("bc5", 0), ("none", 80)] {
        desktop.folder.ok(&format!("render --size 160x120 --normals {normals} -o half.png"));
        let half = |picture: &image::RgbImage| {
            image::imageops::crop_imm(picture, x, 0, 80, 120).to_image()
        };
        assert!(nearly_equal(&half(&split), &half(&desktop.folder.png("half.png"))), "{normals}");
    }
    let bench = desktop.copied_command("shift+k");
    assert!(
        desktop
            .folder
            .ok(&format!("{} --rounds 1", &bench["relievo ".len()..]))
            .stdout
            .contains("vertex/none/iterative")
    );

    desktop.xdotool("key c");
    assert!(desktop.screenshot().pixels().filter(|pixel| pixel[0] > 200).count() > 5000);
    desktop.press("n", "vertex/bc5/iterative | vertex/bc5/iterative");
    assert!(desktop.screenshot().iter().all(|&channel| channel == 0));
    desktop.quit();
}

#[test]
fn a_bad_file_leaves_the_old_scene_and_a_good_one_replaces_it() {
    let desktop = Desktop::open("view --size 420x700");
    desktop.folder.write("bad.obj", "f 1 2 3\n");
    let before = desktop.screenshot();
    // O opens the field for a path, which takes the same way as a dropped file.
    let open = |path: &str| {
        desktop.xdotool("key o");
        desktop.xdotool(&format!("type {path}"));
        desktop.xdotool("key Return");
    };
    open("bad.obj");
    eventually("the error", || {
        desktop.folder.read("err").contains("bad.obj: line 1").then_some(())
    });
    assert!(desktop.screenshot() == before);
    desktop.folder.write("quad.obj", crate::support::QUAD);
    open("quad.obj");
    desktop.press("Shift_L", "quad.obj - vertex/bc5/none");
    desktop.quit();
}

#[test]
fn saved_shaders_includes_models_and_maps_are_shown_and_a_mistake_keeps_the_last_picture() {
    let desktop = Desktop::new();
    let shader = |body: &str| {
        format!(
            "#include \"lean.glsl\"\nvec3 custom_normal(vec3 m, vec3 n, vec3 p, vec2 st) {{ {body} }}\n"
        )
    };
    desktop.folder.write("lean.glsl", "const float lean = 0.0;\n");
    desktop.folder.write("mine.glsl", shader("return normalize(n + lean);"));
    desktop.folder.write("quad.obj", crate::support::QUAD);
    desktop.folder.write("quad.mtl", "newmtl m\nmap_Kd color.png\n");
    desktop.folder.plain("color.png", [200, 40, 40]);
    let flags = "quad.obj --size 400x300 --eye 0,0,4 --custom-frame mine.glsl";
    let desktop = desktop.with_viewer(&format!("view {flags} --no-panel"));
    let folder = &desktop.folder;
    let mut last = desktop.screenshot();
    let mut expect_new = |what: &str| {
        folder.ok(&format!("render {flags} -o wanted.png"));
        let wanted = folder.png("wanted.png");
        assert!(!nearly_equal(&wanted, &last), "{what}");
        eventually(what, || nearly_equal(&desktop.on_screen(400, 300), &wanted).then_some(()));
        last = wanted;
        last.clone()
    };
    folder.write("lean.glsl", "const float lean = 0.5;\n");
    let good = expect_new("the include");

    folder.write("mine.glsl", shader("return misspelt;"));
    eventually("the message", || folder.read("err").contains("mine.glsl:2").then_some(()));
    eventually("the message in the window", || {
        (!nearly_equal(&desktop.on_screen(400, 300), &good)).then_some(())
    });
    assert!(nearly_equal(&desktop.screenshot(), &good));

    folder.write("mine.glsl", shader("return normalize(n - lean * vec3(0.0, 1.0, 0.0));"));
    expect_new("the mended shader");
    folder.plain("color.png", [40, 200, 40]);
    expect_new("the map");
    folder.write("quad.obj", crate::support::QUAD.replace("v 1 1 0", "v 0.5 1 0"));
    expect_new("the model");
    desktop.quit();
}

#[test]
fn a_saved_include_is_shown_in_hlsl_wgsl_and_slang() {
    let hlsl = "float3 custom_normal(float3 m, float3 n, float3 p, float2 st)";
    let wgsl = "fn custom_normal(m: vec3f, n: vec3f, p: vec3f, st: vec2f) -> vec3f";
    for (language, signature, constant) in [
        ("hlsl", hlsl, "static const float"),
        ("wgsl", wgsl, "const"),
        ("slang", hlsl, "static const float"),
    ] {
        let desktop = Desktop::new();
        let include = format!("lean.{language}");
        let shader =
            format!("#include \"{include}\"\n{signature} {{ return normalize(n + lean); }}\n");
        desktop.folder.write(&include, format!("{constant} lean = 0.0;\n"));
        desktop.folder.write(&format!("mine.{language}"), shader);
        let flags = format!("sphere --size 160x120 --custom-frame mine.{language}");
        let desktop = desktop.with_viewer(&format!("view {flags} --no-panel"));
        let before = desktop.screenshot();

        desktop.folder.write(&include, format!("{constant} lean = 0.5;\n"));
        desktop.folder.ok(&format!("render {flags} -o wanted.png"));
        let wanted = desktop.folder.png("wanted.png");
        assert!(!nearly_equal(&wanted, &before), "{language}");
        eventually(language, || nearly_equal(&desktop.on_screen(160, 120), &wanted).then_some(()));
        desktop.quit();
    }
}

#[test]
fn a_built_in_named_beside_a_users_file_is_compared_with_it() {
    let file = format!("'{}/examples/shaders/custom_parallax.glsl'", crate::support::ROOT);
    let desktop =
        Desktop::open(&format!("view --size 160x120 --parallax steep --custom-parallax {file}"));
    desktop.press("Shift_L", "vertex/bc5/steep | vertex/bc5/custom");
    desktop.quit();
}

#[test]
fn the_keys_skip_what_the_mode_cannot_show() {
    let desktop = Desktop::open("view --size 160x120 --projection triplanar --show normal");
    desktop.press("v", "projection=triplanar");
    let command = desktop.copied_command("k").replace('=', " ");
    assert!(command.contains("--show uv"), "{command}");
    desktop.quit();
}

#[test]
fn it_quits_after_its_frames_and_explains_a_missing_display() {
    let desktop = Desktop::new();
    let mut high_density = desktop.command(
        "view --size 400x300 --frames 5 --present-mode immediate --without timestamps,statistics",
    );
    assert_eq!(finish(high_density.env("WINIT_X11_SCALE_FACTOR", "2")).code, Some(0));
    assert_eq!(finish(&mut desktop.command("view --frame custom")).code, Some(2));
    let outcome = finish(desktop.command("view").env_remove("DISPLAY"));
    assert!(
        outcome.code == Some(1)
            && outcome.stderr.contains("relievo render")
            && outcome.stderr.contains("relievo bench")
    );
}

#[test]
fn the_window_runs_on_wayland() {
    let folder = Folder::new();
    // With no renderer: Weston 10's software one crashes when a window's decorations are redrawn.
    let mut weston = Command::new("weston");
    weston.args([
        "--backend=headless-backend.so",
        "--socket=relievo",
        "--no-config",
        "--idle-time=0",
    ]);
    weston.env("XDG_RUNTIME_DIR", folder.path(".")).stderr(Stdio::null());
    let _weston = Running(weston.spawn().expect("weston"));
    eventually("the compositor", || folder.path("relievo").exists().then_some(()));
    for flags in ["--parallax none,cone", "--present-mode mailbox --no-panel"] {
        let mut view = folder.command(&format!("view --size 400x300 --frames 10 {flags}"));
        view.env("XDG_RUNTIME_DIR", folder.path("."))
            .env("WAYLAND_DISPLAY", "relievo")
            .env_remove("DISPLAY");
        let outcome = finish(&mut view);
        assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
    }
}
