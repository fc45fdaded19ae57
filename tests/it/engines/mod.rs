//! Kits in HLSL, WGSL and GLSL ES, drawn by other APIs under each convention, against relievo's own picture.

mod engine;
mod note;

use std::collections::BTreeSet;
use std::fmt::Write;

use relievo::bake;
use relievo::glam::{DVec2, DVec3, Vec3};
use relievo::load::{self, Request};
use relievo::mode::Tangents;
use relievo::scene::{Camera, Mesh, Settings, Size};
use serde_json::json;

use crate::model;
use crate::support::{Folder, ROOT, degrees, vector};
use engine::{Engine, Language};
use note::Note;

const SIZE: Size = Size::new(128, 96);
/// Oblong, so that the aspect is drawn too.
const MAP: Size = Size::new(128, 96);
const PLAIN: Engine = Engine {
    language: Language::Wgsl,
    conventions: "gltf",
    v_up: false,
    green_down: false,
    left_handed: false,
};
const GLES: Engine = Engine { language: Language::GlslEs, conventions: "window-y-up", ..PLAIN };
const OPENGL: Engine = Engine { conventions: "opengl", v_up: true, ..GLES };
const UNREAL: Engine = Engine {
    language: Language::Hlsl,
    conventions: "unreal",
    green_down: true,
    left_handed: true,
    ..PLAIN
};
const UNITY: Engine = Engine {
    language: Language::Hlsl,
    conventions: "unity",
    v_up: true,
    left_handed: true,
    ..PLAIN
};

/// A curved sheet whose sheared texture is mirrored on one side, seen from the front and from behind.
struct Stage {
    folder: Folder,
    mesh: Mesh,
    home: Settings,
    views: [Settings; 2],
}

impl Stage {
    fn new() -> Self {
        let (folder, mut obj) = (Folder::new(), String::from("mtllib sheet.mtl\nusemtl m\n"));
        for (row, column) in (0..=8).flat_map(|row| (0..=16).map(move |column| (row, column))) {
            let (x, y) = (f64::from(column) / 8.0 - 1.0, f64::from(row) / 4.0 - 1.0);
            let normal = DVec3::new((0.6 * x).sin(), 0.0, (0.6 * x).cos());
            let _ = writeln!(obj, "v {} {y} {}", 2.0 * normal.x, 2.0 * normal.z - 1.825);
            let _ = writeln!(
                obj,
                "vn {} 0 {}\nvt {} {}",
                normal.x,
                normal.z,
                0.6 * (x + 0.25).abs() + 0.1 * y,
                0.45 * y + 0.3
            );
            if row > 0 && column > 0 {
                let corners =
                    [18, 17, 0, 1].map(|back| format!("{0}/{0}/{0}", row * 17 + column + 1 - back));
                let _ = writeln!(obj, "f {}", corners.join(" "));
            }
        }
        let texel = |x: u32, y: u32| {
            let uv = (DVec2::new(x.into(), y.into()) + 0.5)
                / DVec2::new(MAP.width.into(), MAP.height.into());
            image::Luma([(model::height(uv) * 65535.0).round() as u16])
        };
        image::ImageBuffer::from_fn(MAP.width, MAP.height, texel)
            .save(folder.path("height.png"))
            .unwrap();
        image::RgbImage::from_fn(16, 16, |x, y| [60 + 8 * x as u8, 80 + 9 * y as u8, 230].into())
            .save(folder.path("ramp.png"))
            .unwrap();
        folder.write(
            "sheet.mtl",
            "newmtl m\nKs 0.3\nNs 30\nmap_Kd -s 0.5 0.7 1 -o 0.2 0.1 0 ramp.png\ndisp height.png\n",
        );
        let scene = load::scene(&Request::new(folder.write("sheet.obj", obj))).unwrap();
        let mut mesh = bake::mesh(&scene.meshes()[0], Tangents::File);
        mesh.vertices.iter_mut().for_each(|vertex| vertex.position += scene.origin().as_vec3());
        let views = [[0.7, 0.9, 2.2], [-0.5, 0.4, -2.4]].map(|eye| {
            let mut view = Settings::new(&scene, SIZE);
            view.camera =
                Camera { eye: eye.into(), target: DVec3::new(-0.2, 0.0, 0.1), fov_degrees: 16.0 };
            view.lights[0].vector = (view.camera.eye + DVec3::X * 2.0).normalize();
            view
        });
        Self { folder, mesh, home: Settings::new(&scene, Size::new(1, 1)), views }
    }

    fn render(&self, flags: &str, view: &Settings) -> Vec<[f32; 4]> {
        let [eye, target, light] = [view.camera.eye, view.camera.target, view.lights[0].vector]
            .map(|v| format!("{},{},{}", v.x, v.y, v.z));
        let camera = format!(
            "--eye={eye} --target={target} --fov {} --size {SIZE} --light dir:{light}",
            view.camera.fov_degrees
        );
        self.folder.ok(&format!("render sheet.obj -o ours.exr {camera} {flags}"));
        let empty = |_, _: &_| vec![[0.0; 4]; (SIZE.width * SIZE.height) as usize];
        let put = |pixels: &mut Vec<[f32; 4]>,
                   at: exr::math::Vec2<usize>,
                   pixel: (f32, f32, f32, f32)| {
            pixels[at.y() * SIZE.width as usize + at.x()] = pixel.into()
        };
        exr::prelude::read_first_rgba_layer_from_file(self.folder.path("ours.exr"), empty, put)
            .unwrap()
            .layer_data
            .channel_data
            .pixels
    }

    /// Exports each mode for each engine, draws it there, and returns what is wrong.
    fn faults(&self, engines: &[Engine], modes: &[String], views: &[Settings]) -> Vec<String> {
        self.faults_after(|_, _| (), engines, modes, views)
    }

    /// `edit` is given each kit's folder before it is drawn.
    fn faults_after(
        &self,
        edit: impl Fn(&str, Language),
        engines: &[Engine],
        modes: &[String],
        views: &[Settings],
    ) -> Vec<String> {
        let kit = |mode: usize, engine: usize| format!("kit-{mode}-{engine}");
        let flags = |mode: &str| format!("--height-scale 0.06 --normals rg8 {mode}");
        let mut jobs = Vec::new();
        for (mode, (place, engine)) in (0..modes.len())
            .flat_map(|mode| engines.iter().enumerate().map(move |engine| (mode, engine)))
        {
            let (kit, language) = (kit(mode, place), engine.language.name());
            self.folder.ok(&format!(
                "export sheet.obj -o {kit} --language {language} --conventions {} {}",
                engine.conventions,
                flags(&modes[mode])
            ));
            edit(&kit, engine.language);
            jobs.extend(engine.jobs(&self.folder, &kit, &self.mesh, views, &self.home));
        }
        engine::run(&self.folder, &jobs);

        let mut faults = Vec::new();
        for ((number, mode), (side, view)) in modes
            .iter()
            .enumerate()
            .flat_map(|mode| views.iter().enumerate().map(move |view| (mode, view)))
        {
            let ours = self.render(&flags(mode), view);
            for (place, engine) in engines.iter().enumerate() {
                let theirs = std::fs::read(
                    self.folder.path(format!("{}/picture.{side}", kit(number, place))),
                )
                .unwrap();
                let (limit, error) =
                    error_of(mode, engine, &ours, &bytemuck::pod_collect_to_vec(&theirs));
                faults.extend((error >= limit).then(|| {
                    format!(
                        "{mode}, side {side}, {} for {}: off by {error:.3}",
                        engine.language.name(),
                        engine.conventions
                    )
                }));
            }
        }
        faults
    }
}

/// Leaves out one pixel in a thousand, since a ray that grazes a ridge may fall on either side of it.
fn nearly_worst(errors: impl Iterator<Item = f64>) -> f64 {
    let mut errors = Vec::from_iter(errors);
    errors.sort_by(|a, b| b.total_cmp(a));
    errors[errors.len() / 1000]
}

/// The limit and the error: in degrees for normals, in texels for coordinates, and otherwise in linear light.
fn error_of(mode: &str, engine: &Engine, ours: &[[f32; 4]], theirs: &[[f32; 4]]) -> (f64, f64) {
    assert!(
        ours.iter()
            .chain(theirs)
            .all(|pixel| pixel[3] == 1.0 && Vec3::from_slice(pixel).is_finite()),
        "{mode} on {engine:?}"
    );
    let pairs = ours.iter().zip(theirs).map(|(&ours, &theirs)| (vector(ours), vector(theirs)));
    if mode.contains("--show normal") {
        (
            1.0,
            nearly_worst(
                pairs.map(|(ours, theirs)| degrees(ours, theirs * engine.mirror().as_dvec3())),
            ),
        )
    } else if mode.contains("--show texel") {
        let downward = |texel: DVec3| {
            if engine.v_up { texel.with_y(f64::from(MAP.height) - texel.y) } else { texel }
        };
        (0.25, nearly_worst(pairs.map(|(ours, theirs)| ours.distance(downward(theirs)))))
    } else {
        (0.02, nearly_worst(pairs.map(|(ours, theirs)| ours.distance(theirs))))
    }
}

#[test]
fn every_convention_draws_relievos_normals_and_coordinates_from_both_sides() {
    let engines = [
        PLAIN,
        Engine { language: Language::Hlsl, ..PLAIN },
        Engine { conventions: "godot", ..PLAIN },
        Engine { language: Language::Wgsl, conventions: "direct3d", ..UNREAL },
        Engine { conventions: "v-up,green-down", v_up: true, green_down: true, ..PLAIN },
        UNREAL,
        UNITY,
        GLES,
        OPENGL,
        Engine {
            conventions: "window-y-up,left-handed,green-down",
            language: Language::GlslEs,
            ..UNREAL
        },
        Engine { language: Language::GlslEs, ..UNITY },
    ];
    let mut modes = Vec::new();
    for frame in ["mikktspace", "derivative"] {
        modes.push(format!("--frame {frame} --parallax none --show normal"));
        for parallax in ["ring", "cone"] {
            modes.extend(
                ["normal", "texel"]
                    .map(|show| format!("--frame {frame} --parallax {parallax} --show {show}")),
            );
        }
    }
    let stage = Stage::new();
    assert_eq!(stage.faults(&engines, &modes, &stage.views), [""; 0]);
    let version = |kit: &str| {
        stage.folder.read(&format!("{kit}/relievo.frag")).lines().next().map(String::from)
    };
    assert_eq!(
        ["kit-1-7", "kit-3-7"].map(version),
        ["#version 310 es", "#version 300 es"].map(|line| Some(line.into()))
    );
}

#[test]
fn the_wrong_convention_is_caught() {
    let stage = Stage::new();
    let engines = [
        Engine { conventions: "gltf", ..GLES },
        Engine { conventions: "window-y-up", ..OPENGL },
        Engine { conventions: "left-handed", ..UNREAL },
    ];
    let modes = [
        "--frame derivative --parallax none --show normal".into(),
        "--frame mikktspace --parallax none --show normal".into(),
    ];
    // Vertex tangents do not care about window y, and a derivative frame makes its own bitangent.
    assert_eq!(stage.faults(&engines, &modes, &stage.views[..1]).len(), 4);
}

#[test]
fn the_manuals_recipes_draw_relievos_normals() {
    let (stage, manual) = (Stage::new(), include_str!("../../../docs/integration.md"));
    let paste = |kit: &str, language: Language| {
        let name = language.name();
        let recipe = manual.split("```").find_map(|block| block.strip_prefix(name)).unwrap();
        let (main, variable, hit) = match language {
            Language::Hlsl => ("Outputs main(", "float2 hit", "hit"),
            _ => ("@fragment", "var hit: vec2f", "&hit"),
        };
        let call = format!(
            "{variable};\ncolor = relief(height_map, normal_map, height_map_sampler, inputs.var_position, \
             inputs.var_normal, inputs.var_uv, pixel.facing, material.height_scale, {hit}) + 1e-9 * color;"
        );
        let path = format!("{kit}/relievo.frag.{name}");
        let text = stage.folder.read(&path);
        assert!(text.contains(main) && text.contains("outputs.out_color ="));
        // The kit's own result stays in the sum, so that all that its note lists is still bound.
        let text = text.replace("outputs.out_color =", &format!("{call}\noutputs.out_color ="));
        stage.folder.write(&path, text.replace(main, &format!("{recipe}\n{main}")));
    };
    let modes = ["--frame derivative --parallax occlusion --normals rgb8 --show normal".into()];
    assert_eq!(stage.faults_after(paste, &[UNITY, UNREAL, PLAIN], &modes, &stage.views), [""; 0]);
}

#[test]
fn the_rest_of_the_library_draws_the_same_light_in_each_language() {
    let modes = [
        "vertex --parallax single --blend slope --shading phong --normals rgb8",
        "vertex-tbn --parallax steep --shading ggx --specular-aa",
        "surface-gradient --parallax robust-cone --blend reoriented --shadow horizon",
        "cotangent --parallax occlusion --normals height --shadow march",
        "derivative-full --parallax max-mip --blend additive --write-depth",
        "derivative-o1 --parallax reference --approximate-z",
        "derivative-o2 --parallax relief",
        "derivative-o3 --displace vertex",
        "edges --parallax ring --decal",
        "mikktspace --hex-tiling",
        "none --projection triplanar --hex-tiling --normals height",
        "none --projection biplanar",
        "none --projection triplanar-whiteout",
        "derivative --parallax iterative",
    ];
    let (stage, modes) = (Stage::new(), modes.map(|mode| format!("--frame {mode}")));
    assert_eq!(stage.faults(&[UNREAL, UNITY, PLAIN, OPENGL], &modes, &stage.views[..1]), [""; 0]);
    let modes = ["--frame derivative --normals bc5 --parallax occlusion --show normal".into()];
    assert_eq!(stage.faults(&[UNREAL, UNITY], &modes, &stage.views), [""; 0]);
    let stage = Stage::new();
    let modes = [
        "--frame vertex --half --parallax none --object-map ramp.png --uv-warp swirl".into(),
        "--frame cotangent --half --shading ggx --parallax none".into(),
    ];
    assert_eq!(
        stage.faults(&[PLAIN, Engine { language: Language::Hlsl, ..PLAIN }], &modes, &stage.views),
        [""; 0]
    );
}

#[test]
fn each_library_file_compiles_alone_in_each_language_and_keeps_its_words() {
    let (folder, mut jobs) = (Folder::new(), Vec::new());
    for language in [Language::Hlsl, Language::Wgsl, Language::GlslEs] {
        let (name, mut all, mut paths) = (language.name(), String::new(), Vec::new());
        folder.ok(&format!("export -o {name} --language {name} --conventions unity"));
        let note = folder.read(&format!("{name}/relievo.md"));
        for source in relievo::render::library() {
            let file = source.name.replace("glsl", name.trim_end_matches("-es"));
            let text = folder.read(&format!("{name}/{file}"));
            assert!(text.contains("// Source:") && !text.contains("RELIEVO_V_UP"), "{file}");
            let comments = String::from_iter(text.lines().filter(|line| line.contains("//")));
            let foreign = if language == Language::GlslEs { "// @" } else { "gl_Frag" };
            for wrong in ["top left", "right-handed and", "textureQueryLod", foreign] {
                assert!(!comments.contains(wrong), "{file} says {wrong}");
            }
            assert!(text.lines().count() < 2 * source.text.lines().count(), "{file}");
            all += &text;
            paths.push(match language {
                Language::Hlsl => continue,
                Language::Wgsl => folder.path(format!("{name}/{file}")),
                Language::GlslEs => {
                    let row =
                        note.lines().find(|row| row.starts_with(&format!("| `{file}`"))).unwrap();
                    let version = row.split("#version ").nth(1).map_or("300", |rest| &rest[..3]);
                    let head = note
                        .split("```")
                        .find_map(|block| block.strip_prefix("glsl\n"))
                        .unwrap()
                        .replace("300", version);
                    folder.write(
                        &format!("{name}/{file}.frag"),
                        format!("{head}\n{text}void main() {{}}\n"),
                    )
                }
            });
        }
        paths.extend((language == Language::Wgsl).then(|| folder.write("all.wgsl", &all)));
        jobs.push(json!({ "api": language.api(), "shaders": paths, "scene": null }));
    }
    let includes = relievo::render::library()
        .iter()
        .map(|source| format!("#include \"hlsl/{}\"\n", source.name.replace("glsl", "hlsl")));
    for text in includes.clone().chain([includes.collect::<String>().repeat(2)]) {
        engine::compile_hlsl(
            &folder.write("alone.hlsl", text + "float4 main() : SV_Target { return 0.0; }\n"),
            "frag",
        );
    }

    // These need storage buffers or packed vertices, which the engine lacks.
    for (place, mode) in [
        "qtangent --parallax shell --height-mid 1",
        "packed --parallax ring --write-depth --height-mid 1",
        "geometry --parallax shell",
    ]
    .iter()
    .enumerate()
    {
        folder.ok(&format!("export -o wgsl-{place} --language wgsl --frame {mode}"));
        jobs.push(json!({ "api": "wgpu", "shaders": (["vert", "frag"].map(|stage| folder.path(format!("wgsl-{place}/relievo.{stage}.wgsl")))), "scene": null }));
    }
    for mode in ["qtangent --parallax shell", "edges --pipeline visibility", "vertex-light"] {
        for path in
            folder.ok(&format!("export -o stages --language hlsl --frame {mode}")).stdout.lines()
        {
            let stage = ["vert", "frag"]
                .into_iter()
                .find(|stage| path.ends_with(&format!(".{stage}.hlsl")));
            stage.inspect(|stage| drop(engine::compile_hlsl(&folder.path(path), stage)));
        }
    }
    engine::run(&folder, &jobs);
}

#[test]
fn a_kit_agrees_with_itself_and_its_notes_commands_make_its_maps() {
    let folder = Folder::new();
    model::write_heights(&folder);
    let maps = format!(
        "--height-map height.png --invert-height --albedo {ROOT}/assets/brick_albedo.jpg --height-mid 0.8"
    );
    for (flags, scale) in [
        ("--parallax ring --shadow horizon --specular-aa", "0.04"),
        ("--language glsl-es --conventions opengl --parallax cone --height-scale 0.07", "0.07"),
        ("--parallax iterative --conventions unreal", "0.04"),
    ] {
        let written = folder.ok(&format!("export -o kit {maps} {flags}")).stdout;
        let note = Note(folder.read("kit/relievo.md"));
        let mut left = BTreeSet::from_iter(
            written.lines().filter(|path| path.ends_with(".ktx2") && !path.contains("albedo")),
        );
        assert!(note.0.contains("`normal_map.ktx2`, 128x128") && left.len() > 1, "{}", note.0);
        for command in note.commands().filter(|command| command.starts_with("bake")) {
            let (printed, file) = (folder.ok(command).stdout, command.rsplit(' ').next().unwrap());
            let [again, kept] = [file.to_owned(), format!("kit/{file}")]
                .map(|path| std::fs::read(folder.path(path)).unwrap());
            assert!(again == kept && left.remove(&*format!("kit/{file}")), "{command}");
            assert!(printed.contains(&format!("Height scale: {scale} ")), "{printed}");
            let reader = ktx2::Reader::new(&kept).unwrap();
            let entry = |key| {
                reader
                    .key_value_data()
                    .find(|(own, _)| *own == key)
                    .map(|(_, value)| value.to_vec())
            };
            assert_eq!(entry("relievoHeightScale"), Some(format!("{scale}\0").into()));
            assert!(entry("KTXwriter").unwrap().starts_with(b"relievo "));
        }
        assert!(left.is_empty(), "{left:?}");
        assert!(
            note.table("Uniforms")
                .iter()
                .all(|row| row[0] != "material.height_scale" || row[2] == scale)
        );
    }
    assert!(folder.read("kit/relievo.md").contains("R8_SNORM"));
    folder.ok("export -o bare --parallax cone --language wgsl");
    assert!(
        folder.read("bare/relievo.md").contains("built-in `wall`")
            && !folder.path("bare/cone_map.ktx2").exists()
    );
}

#[test]
fn what_a_language_cannot_hold_is_refused_with_the_reason() {
    let folder = Folder::new();
    model::write_normals(&folder, "flat.png", |normal| normal);
    for (flags, code, reason) in [
        ("--language hlsl --frame geometry", 2, "geometry or tessellation"),
        ("--language wgsl --pipeline visibility", 2, "triangle's number"),
        ("--language wgsl --frame vertex-light", 1, "array from stage to stage"),
        ("--language glsl-es --parallax shell", 2, "storage buffers"),
        ("--conventions opengl --parallax shell", 2, "glTF's conventions only"),
        ("--conventions unity,unreal", 2, "both engines"),
        ("--uv-wobble 0.1 --normal-map flat.png", 2, "needs a height map"),
        ("--conventions untiy", 2, "did you mean 'unity'"),
        (
            &format!("--language hlsl --custom-frame {ROOT}/examples/shaders/custom_frame.glsl"),
            2,
            "not translated",
        ),
    ] {
        folder.fails(&format!("export -o kit {flags}"), code, &[reason]);
        assert!(!folder.path("kit").exists());
    }
}

#[test]
fn a_png_is_upright_for_an_engine_that_turns_it_over() {
    let folder = Folder::new();
    model::write_heights(&folder);
    for map in ["normal", "height", "parallax"] {
        let [ours, theirs] = ["gltf", "unity"].map(|conventions| {
            folder
                .ok(&format!("bake height.png --map {map} --conventions {conventions} -o out.png"));
            image::open(folder.path("out.png")).unwrap().to_rgb8().into_raw()
        });
        assert!(ours.iter().zip(theirs).all(|(ours, theirs)| ours.abs_diff(theirs) <= 1), "{map}");
    }
    folder.fails(
        "bake height.png -o out.png --conventions unreal --output-convention gl",
        2,
        &["give one"],
    );
}

#[test]
fn what_would_fail_in_the_engine_is_warned_of() {
    let folder = Folder::new();
    image::GrayImage::from_fn(50, 30, |x, y| [(x * y) as u8].into())
        .save(folder.path("odd.png"))
        .unwrap();
    for (command, warning) in [
        ("bake odd.png -o odd.dds", "multiples of 4"),
        ("export -o kit --height-map odd.png --language hlsl", "multiples of 4"),
        ("export -o kit --parallax none --language hlsl", "earlier kit"),
        ("export -o web --parallax ring --language glsl-es", "WebGL2 cannot"),
    ] {
        assert!(folder.ok(command).stderr.contains(warning), "{command}");
    }
    assert!(folder.read("kit/library.md").contains("parallax_ring.hlsl"));
    assert_eq!(
        folder.ok("export -o new --height-map odd.png --language glsl-es --parallax cone").stderr,
        ""
    );
}
