//! The command line: exit codes, messages, and outputs that are whole or not there.

use crate::support::{Folder, QUAD};

#[test]
fn bad_usage_exits_with_2_and_the_reason() {
    let folder = Folder::new();
    folder.write("quad.obj", QUAD);
    for (flags, reason) in [
        ("--frame sideways", "sideways"),
        ("--frame derivitive", "did you mean 'derivative'"),
        ("--parallax none,oclusion", "did you mean 'occlusion'"),
        ("--show normals", "similar value exists: 'normal'"),
        ("--frame vertex,geometry", "takes 1"),
        ("--size 0x5", "from 1 to"),
        ("--size 99999x5", "16384"),
        ("--eye 1,nan,2", "X,Y,Z"),
        ("--eye -1,2,3 --target -1,2,3", "different"),
        ("--fov 180", "179"),
        ("--msaa 3", "power of two"),
        ("--light 0,0,0", "zero"),
        ("--uv-scale 0", "zero"),
        ("--triangles 99999999999", "limit"),
        ("--displace vertex --parallax cone", "twice"),
        ("--frame custom", "--custom-frame"),
        ("quad.obj --parallax cone", "--height-map"),
        ("quad.obj --triangles 5", "built-in"),
        ("-o a.jpg", ".png or .exr"),
    ] {
        folder.fails(&format!("render -o a.png {flags}"), 2, &[reason]);
    }
    assert!(!folder.path("a.png").exists());
}

#[test]
fn a_bad_file_exits_with_1_and_spares_the_earlier_output() {
    let folder = Folder::new();
    folder.write("a.png", "earlier");
    folder.write("cut.png", b"\x89PNG\r\n\x1a\n\0\0");
    std::fs::create_dir(folder.path("folder.obj")).unwrap();
    for (flags, name) in [
        ("gone.glb", "gone.glb"),
        ("torsu", "did you mean 'torus'"),
        ("model.fbx", "model.fbx"),
        ("folder.obj", "folder.obj"),
        ("--albedo gone.png", "gone.png"),
        ("--height-map cut.png", "cut.png"),
    ] {
        folder.fails(&format!("render -o a.png {flags}"), 1, &[name]);
    }
    folder.fails("render -o a.png --normal-map ./a.png", 2, &["overwritten"]);
    folder.fails("bake a.png -o a.png", 2, &["overwritten"]);
    assert_eq!(folder.read("a.png"), "earlier");
    folder.fails("bench --json no/such/folder.json", 1, &["the folder no/such does not exist"]);
    folder.fails("render -o b.png --device nonesuch", 1, &["nonesuch"]);
}

#[test]
fn a_png_is_the_srgb_of_the_exr() {
    let folder = Folder::new();
    folder.ok("render torus --size 64x48 -o a.png");
    folder.ok("render torus --size 64x48 -o a.exr");
    let keep = |pixels: &mut Vec<[f32; 4]>,
                at: exr::math::Vec2<usize>,
                pixel: (f32, f32, f32, f32)| pixels[at.1 * 64 + at.0] = pixel.into();
    let linear = exr::prelude::read_first_rgba_layer_from_file(
        folder.path("a.exr"),
        |size, _| vec![[0.0; 4]; size.area()],
        keep,
    )
    .unwrap();
    let (linear, picture) = (linear.layer_data.channel_data.pixels, folder.png("a.png"));
    let covered: Vec<_> =
        linear.iter().zip(picture.pixels()).filter(|(linear, _)| linear[3] == 1.0).collect();
    assert!((800..2500).contains(&covered.len()));
    for (linear, stored) in covered {
        let encoded = 255.0 * (1.055 * linear[0].powf(1.0 / 2.4) - 0.055);
        assert!((encoded - f32::from(stored[0])).abs() < 1.5);
    }
}

#[test]
fn help_and_completions_come_from_the_table() {
    let folder = Folder::new();
    let help = folder.ok("bench --help").stdout;
    assert!(
        ["surface-gradient", "max-mip", "custom_normal", "Examples:"]
            .iter()
            .all(|text| help.contains(text))
    );
    assert!(folder.ok("completions bash").stdout.contains("derivative-o2"));
}

#[test]
fn short_help_fits_two_screens_and_long_help_has_the_rest() {
    let folder = Folder::new();
    for command in ["", "bench", "render", "isa", "compare", "bake", "check", "export"]
        .into_iter()
        .chain(cfg!(feature = "viewer").then_some("view"))
    {
        let short =
            crate::support::finish(folder.command(&format!("{command} -h")).env("COLUMNS", "80"))
                .stdout;
        assert!((5..=48).contains(&short.lines().count()), "{short}");
    }
    let [short, long] = ["-h", "--help"].map(|flag| folder.ok(&format!("bench {flag}")).stdout);
    assert!(short.split("Options:").nth(1).unwrap().trim_start().starts_with("--frame"), "{short}");
    assert!(!short.contains("--uv-wobble") && long.contains("--uv-wobble"));
}
