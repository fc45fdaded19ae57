//! Exported shaders must draw what the renderer draws, on every line of every template.

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::{Affine2, Vec2, Vec3};

use super::kit::{Kit, Subject};
use crate::load::{self, Request};
use crate::mode::axis::AXES;
use crate::mode::{Choice, Displace, Frame, Mode, Parallax, Pipeline, Projection, Show};
use crate::render::pipelines::Pipelines;
use crate::render::variant::Variant;
use crate::render::{CustomShaders, Gpu, Job, Output, Renderer};
use crate::scene::{Grid, Light, Map, Scene, Settings, Size, Slot};
use crate::shader::library::{TEMPLATES, library};

/// The curved, mirrored wall, with a material that takes each of its forms at random.
fn random_scene(plain: &Scene, random: &mut fastrand::Rng) -> Scene {
    let mut scene = plain.clone();
    for vertex in &mut scene.meshes[0].vertices {
        vertex.second_uv = Vec2::new(vertex.uv.y, -vertex.uv.x) * 0.7;
    }
    let material = &mut scene.materials[0];
    let mut colors = (*material.albedo.as_ref().unwrap().image).clone();
    for (index, texel) in colors.grid.texels.iter_mut().enumerate() {
        texel[3] = (index / 2000 % 4 * 80) as u8;
    }
    let colors = Slot::new(colors);
    let tilted =
        Grid::from_fn(Size::new(8, 8), |x, y| Vec3::new(x as f32 - 3.5, y as f32 - 3.5, 12.0));
    material.object_normals = Some(Slot::new(Map::new("", tilted)));
    let mut slot = || match random.u8(..4) {
        0 => None,
        1 => Some(colors.clone()),
        2 => Some(Slot { transform: Affine2::from_angle(0.5), ..colors.clone() }),
        _ => Some(Slot { second_uv: true, ..colors.clone() }),
    };
    material.albedo = slot();
    material.metal_rough = slot();
    material.double_sided = random.bool();
    material.alpha_cutoff = random.bool().then_some(0.3);
    scene
}

fn random_view(scene: &Scene, random: &mut fastrand::Rng) -> (Mode, Settings) {
    let mut mode = Mode::default();
    let mut settings = Settings::new(scene, Size::new(96, 64));
    for axis in AXES.iter().filter(|axis| !matches!(axis.flag, "msaa" | "anisotropy")) {
        axis.set(&mut mode, random.choice(axis.values()).unwrap().value);
    }
    // Most choices exclude each other, so few purely random modes would be valid.
    if random.u8(..8) == 0 {
        // The shell has a template of its own, and excludes the most.
        let Mode { frame, normals, shading, shadow, .. } = mode;
        mode =
            Mode { frame, normals, shading, shadow, parallax: Parallax::Shell, ..Mode::default() };
    } else if random.bool() {
        mode.projection = Projection::Uv;
        mode.hex_tiling = false;
    } else {
        mode.parallax = Default::default();
        mode.displace = Default::default();
        mode.shadow = Default::default();
        mode.uv_warp = if random.bool() { mode.uv_warp } else { Default::default() };
    }
    if mode.pipeline == Pipeline::Visibility {
        mode.displace = Default::default();
        mode.write_depth = false;
    }
    if mode.displace != Displace::None && random.bool() {
        mode.parallax = Parallax::None;
    }
    settings.show = if random.bool() { Show::Lit } else { *random.choice(Show::ALL).unwrap() };
    settings.lights.push("point:0,1,2".parse::<Light>().unwrap());
    settings.time = 3.0;
    settings.surface.height_mid = if random.bool() { 0.5 } else { 1.0 };
    let surface = &mut settings.surface;
    surface.mesh_triangles = 5000;
    if random.bool() {
        surface.uv_wobble = 0.02;
        surface.scroll = Vec2::splat(0.03);
        surface.bump_strength = 1.5;
    }
    (mode, settings)
}

/// The file name and line number of every line of code that some kit should contain.
fn exportable_lines() -> BTreeSet<(&'static str, usize)> {
    // The passes that are not part of a mode, the tracing of samples and the ballast are never
    // exported.
    let internal_prefixes = ["lines", "compose", "overhead", "calibration", "trace", "ballast"];
    let is_code = |line: &str| {
        let is_internal = line.starts_with("trace_sample(") || line.contains("ballast_alpha()")
            // The tests of custom shaders export this call.
            || line.contains("${shading}");
        !line.is_empty() && !line.starts_with(['@', '/']) && !is_internal
    };
    let mut lines = BTreeSet::new();
    for template in TEMPLATES {
        if internal_prefixes.iter().any(|prefix| template.name.starts_with(prefix)) {
            continue;
        }
        let code = template.text.lines().zip(1..).filter(|(line, _)| is_code(line.trim()));
        lines.extend(code.map(|(_, number)| (template.name, number)));
    }
    lines
}

/// Makes the renderer draw this subject with the SPIR-V of its kit.
fn use_exported_shaders(renderer: &mut Renderer, subject: Subject) {
    let variant = subject.variant;
    renderer.set_shaders(Arc::default()).unwrap();
    let ids_variant = variant.ids();
    let stages = ids_variant.iter().chain([&variant]).flat_map(Variant::stages);
    for (stage, file) in stages.zip(Kit::new(subject).unwrap().compile().unwrap()) {
        let Pipelines { modules, abilities, .. } = &mut renderer.pipelines;
        modules.compiled.insert((variant.shaders, stage), file.bytes.clone());
        let served = modules.get(abilities, variant.shaders, stage).unwrap();
        assert!(served == file.bytes, "the renderer would not draw with the kit's {stage:?}");
    }
}

#[test]
fn exported_shaders_draw_the_same_picture_on_every_line_of_every_template() {
    let gpu = Gpu::open_validated(None).unwrap();
    let custom = CustomShaders::default();
    let plain = load::scene(&Request::new("mirrored")).unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    // The template lines, library files and tangent frames that no kit has covered yet.
    let mut lines = exportable_lines();
    let mut files: BTreeSet<_> = library().iter().map(|source| source.name.to_owned()).collect();
    let mut frames: Vec<_> = Frame::ALL.iter().filter(|&&frame| frame != Frame::Custom).collect();
    let mut renderer = Renderer::new(&gpu, plain.clone()).unwrap();
    // Holding on to the passes keeps their baked maps from one scene to the next.
    let mut kept_passes = Vec::new();

    for _ in 0..30_000 {
        let scene = Arc::new(random_scene(&plain, &mut random));
        let (mode, settings) = random_view(&scene, &mut random);
        let job = Job::new(mode, &settings, Output::Display);
        if renderer.pipelines.abilities.check_job(&scene, &job).is_err() {
            continue;
        }
        let variant = Variant::new(&job, &scene.materials[0], &custom).unwrap();
        let uncovered = lines.len() + files.len() + frames.len();
        for (_, assembly) in variant.assemble(&custom, Default::default()).unwrap() {
            lines.retain(|line| !assembly.origins.contains(line));
            files.retain(|file| !assembly.includes.contains(file));
        }
        frames.retain(|&&frame| frame != mode.frame);
        if lines.len() + files.len() + frames.len() == uncovered {
            continue;
        }

        renderer.set_scene(scene.clone());
        renderer.set_shaders(Arc::default()).unwrap();
        kept_passes.push(renderer.prepare(job).unwrap());
        let expected = renderer.draw::<u8>(job).unwrap();
        let subject = Subject {
            mode,
            variant,
            custom: &custom,
            material: &scene.materials[0],
            surface: &settings.surface,
            options: Default::default(),
        };
        use_exported_shaders(&mut renderer, subject);
        let exported = renderer.draw::<u8>(job).unwrap();
        let pairs = exported.channels.iter().zip(&expected.channels);
        let differing = pairs.filter(|(a, b)| a.abs_diff(**b) > 1).count();
        assert!(
            expected.coverage() > 1500 && differing < 20,
            "{variant:?}: {differing} channels differ"
        );
        if lines.len() + files.len() + frames.len() == 0 {
            break;
        }
    }
    assert!(
        lines.is_empty() && files.is_empty() && frames.is_empty(),
        "{lines:?} {files:?} {frames:?}"
    );
    assert_eq!(gpu.validation_messages(), 0);
}
