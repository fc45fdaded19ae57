//! Properties of the bakers, on random input from a fixed seed.

use glam::{DVec2, Vec2, Vec3};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{blend, compress, cone, mips, normals, pyramid, subdivide};
use crate::mode::{Blend, Normals, Tangents};
use crate::scene::builtin::Builtin;
use crate::scene::{Grid, Mesh, Size, Vertex, Wrap};

const REPEAT: [Wrap; 2] = [Wrap::Repeat; 2];

fn size() -> impl Strategy<Value = Size> {
    (1u32..24, 1u32..24).prop_map(|(width, height)| Size::new(width, height))
}

fn noise(size: Size, seed: u64, max: u16) -> Grid<u16> {
    let mut random = fastrand::Rng::with_seed(seed);
    Grid { size, texels: (0..size.area()).map(|_| random.u16(..=max)).collect() }
}

/// Noise, smooth waves, or a floor with a few thin walls.
fn terrain() -> impl Strategy<Value = Grid<u16>> {
    (size(), any::<u64>(), 0..3).prop_map(|(size, seed, kind)| {
        let random = noise(size, seed, u16::MAX);
        let wave = |x: i64, y: i64| {
            let phase = i64::from(seed as u8);
            let waves = ((x + phase) as f32 * 0.5).sin() + (y as f32 * 0.3).cos();
            (32767.0 + 16000.0 * waves) as u16
        };
        match kind {
            0 => random,
            1 => Grid::from_fn(size, wave),
            _ => random.map(|value| if value > 62000 { value } else { 3000 }),
        }
    })
}

fn wrap() -> impl Strategy<Value = [Wrap; 2]> {
    let axis = || prop::sample::select(vec![Wrap::Repeat, Wrap::Clamp, Wrap::Mirror]);
    (axis(), axis()).prop_map(Into::into)
}

fn normal() -> impl Strategy<Value = Vec3> {
    (-3.0f32..3.0, -3.0f32..3.0).prop_map(|(x, y)| Vec3::new(x, y, 1.0).normalize())
}

/// Few distinct values, so that degenerate triangles and coordinates are common.
fn any_mesh() -> impl Strategy<Value = Mesh> {
    let coarse = || (-2i8..3).prop_map(f32::from);
    let vertex =
        ([coarse(), coarse(), coarse()], [coarse(), coarse()], [coarse(), coarse(), coarse()]);
    let parts = (
        prop::collection::vec(vertex, 8),
        prop::collection::vec([0u32..8, 0..8, 0..8], 1..20),
        -20i32..16,
    );
    parts.prop_map(|(vertices, triangles, exponent)| {
        let vertex = |(position, uv, normal): ([f32; 3], [f32; 2], [f32; 3])| Vertex {
            position: Vec3::from(position) * 10f32.powi(exponent),
            uv: uv.into(),
            normal: Vec3::from(normal).normalize_or(Vec3::Y),
            ..Vertex::default()
        };
        Mesh { vertices: vertices.into_iter().map(vertex).collect(), triangles, ..Mesh::default() }
    })
}

/// A bilinear sample in f64. `texel` has whole numbers at the texel centres.
fn bilinear(grid: &Grid<u16>, texel: DVec2, wrap: [Wrap; 2]) -> f64 {
    let cell = texel.floor().as_i64vec2();
    let fraction = texel - texel.floor();
    let height = |dx, dy| f64::from(grid.at(cell.x + dx, cell.y + dy, wrap));
    let line = |dy| height(0, dy) * (1.0 - fraction.x) + height(1, dy) * fraction.x;
    (line(0) * (1.0 - fraction.y) + line(1) * fraction.y) / 65535.0
}

/// A point in texels, within the tile or one of its eight neighbours.
fn random_texel(random: &mut fastrand::Rng, size: Size) -> DVec2 {
    (DVec2::new(random.f64(), random.f64()) * 3.0 - 1.0) * size.as_vec2().as_dvec2()
}

fn config() -> Config {
    Config {
        cases: 96,
        rng_seed: RngSeed::Fixed(2026),
        failure_persistence: None,
        ..Config::default()
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn blending_with_a_flat_map_changes_nothing(normal in normal()) {
        for method in [Blend::Slope, Blend::Additive, Blend::Reoriented] {
            for (base, detail) in [(normal, Vec3::Z), (Vec3::Z, normal)] {
                let blended = blend::vectors(base, detail, method, Vec2::ONE);
                prop_assert!(blended.distance(normal) < 1e-5);
            }
        }
    }

    #[test]
    fn blending_two_maps_equals_baking_their_summed_heights(
        size in size(),
        seed: u64,
        subtract: bool,
    ) {
        let a = noise(size, seed, 30000);
        let b = noise(size, !seed, 30000);
        let join = |a: u16, b: u16| if subtract { 30000 + a - b } else { a + b };
        let sum = Grid::from_fn(size, |x, y| join(a.at(x, y, REPEAT), b.at(x, y, REPEAT)));
        let [a, b, sum] = [a, b, sum].map(|heights| normals::from_height(&heights, 6.0, REPEAT));
        let weights = Vec2::new(1.0, if subtract { -1.0 } else { 1.0 });
        let blended = blend::maps(&a, &b, Blend::Slope, weights, 1.0);
        for (blended, baked) in blended.texels.iter().zip(&sum.texels) {
            prop_assert!(normals::degrees_between(*blended, *baked) < 0.01);
        }
    }

    #[test]
    fn tangents_are_finite_and_unit_on_any_mesh(mesh in any_mesh()) {
        for source in [Tangents::File, Tangents::Lengyel, Tangents::Mikktspace] {
            let baked = super::mesh(&mesh, source);
            prop_assert_eq!(baked.triangles.len(), mesh.triangles.len());
            for vertex in &baked.vertices {
                prop_assert!((vertex.tangent.length() - 1.0).abs() < 1e-4, "{vertex:?}");
                prop_assert!(vertex.tangent.dot(vertex.normal).abs() < 1e-2, "{vertex:?}");
                prop_assert!(vertex.handedness.abs() == 1.0 && vertex.metric.is_finite());
            }
        }
    }

    #[test]
    fn a_flat_map_is_flat_at_every_mip(size in size(), height: u16) {
        let flat = normals::from_height(&Grid::filled(size, height), 50.0, REPEAT);
        // The unsigned formats have no exact zero: 128 is off by half a step.
        let tolerances = [
            (Normals::Bc5, 1e-6),
            (Normals::Rg8, 1e-6),
            (Normals::Bc5Unorm, 0.0021),
            (Normals::Rgb8, 0.0021),
            (Normals::Dxt5nm, 0.0035),
        ];
        for (encoding, tolerance) in tolerances {
            let texture = normals::texture(&flat, encoding);
            prop_assert!(texture.has_all_levels());
            for level in 0..texture.levels.len() {
                let bytes = texture.surface(level, 0);
                let decoded = compress::decode(texture.format, size.level(level as u32), bytes);
                for texel in decoded.texels {
                    let x = if encoding == Normals::Dxt5nm { texel.w } else { texel.x };
                    let error = (Vec2::new(x, texel.y) - 0.5).abs().max_element();
                    prop_assert!(error <= tolerance, "{encoding:?} level {level}: {texel}");
                }
            }
        }
    }

    #[test]
    fn mips_keep_the_mean_at_any_size(heights in terrain()) {
        let sum: f64 = heights.texels.iter().map(|&height| f64::from(height)).sum();
        let mean = sum / heights.texels.len() as f64;
        let coarsest = mips::heights(&heights).last().unwrap().texels[0];
        prop_assert!((f64::from(coarsest) - mean).abs() < 3.0);
    }

    /// From any point above the surface, with the filtered cone that a shader would read there.
    #[test]
    fn no_cone_lets_a_ray_pass_through_the_surface_and_out_again(
        heights in terrain(),
        wrap in wrap(),
        seed: u64,
    ) {
        let texture = cone::texture(&heights, wrap);
        let mut random = fastrand::Rng::with_seed(seed);
        let rises = [0, 1, 2, 3].map(|layer| {
            let texels: Vec<[u16; 2]> = bytemuck::pod_collect_to_vec(texture.surface(0, layer));
            assert!(texels.iter().map(|texel| texel[0]).eq(heights.texels.iter().copied()));
            Grid { size: heights.size, texels: texels.iter().map(|texel| texel[1]).collect() }
        });
        for _ in 0..150 {
            let start = random_texel(&mut random, heights.size);
            let direction = DVec2::from_angle(random.f64() * std::f64::consts::TAU);
            // Texels crossed for the whole range of heights.
            let span = direction * 200f64.powf(random.f64());
            let ground = bilinear(&heights, start, wrap);
            let gap = (1.0 - ground) * random.f64();
            let layer = usize::from(span.x < 0.0) + 2 * usize::from(span.y < 0.0);
            let rise = 2.0 * bilinear(&rises[layer], start, wrap);
            let step_depth = gap / (1.0 + rise * span.abs().max_element());
            let clearance = |step: u32| {
                let depth = step_depth * f64::from(step) / 300.0;
                ground + gap - depth - bilinear(&heights, start + span * depth, wrap)
            };
            let after_entering =
                (0..=300).map(clearance).skip_while(|&clearance| clearance > -1e-4);
            prop_assert!(after_entering.fold(0.0, f64::max) < 1e-4, "from {start} along {span}");
        }
    }

    #[test]
    fn the_pyramid_bounds_the_surface_at_every_level(
        heights in terrain(),
        wrap in wrap(),
        seed: u64,
    ) {
        let texture = pyramid::texture(&heights, wrap);
        let mut random = fastrand::Rng::with_seed(seed);
        let size = heights.size.as_vec2().as_dvec2();
        for (bytes, level) in texture.levels.iter().zip(0..) {
            let texels: Vec<u16> = bytemuck::pod_collect_to_vec(bytes);
            let maxima = Grid { size: heights.size.level(level), texels };
            for _ in 0..100 {
                let texel = random_texel(&mut random, heights.size);
                let cell = (texel / size * maxima.size.as_vec2().as_dvec2()).floor().as_i64vec2();
                let bound = f64::from(maxima.at(cell.x, cell.y, wrap)) / 65535.0;
                prop_assert!(bound >= bilinear(&heights, texel, wrap) - 1e-9);
            }
        }
    }
}

#[test]
fn cones_are_as_wide_as_a_lone_spike_allows() {
    let heights =
        Grid::from_fn(Size::new(64, 64), |x, y| if (x, y) == (40, 40) { u16::MAX } else { 0 });
    let texture = cone::texture(&heights, [Wrap::Clamp; 2]);
    let rise = |layer| {
        let texels: Vec<[u16; 2]> = bytemuck::pod_collect_to_vec(texture.surface(0, layer));
        let [_, half_rise] = texels[20 * 64 + 20];
        2.0 * f64::from(half_rise) / 65535.0
    };
    assert!((1.0 / 20.0..1.4 / 20.0).contains(&rise(0)), "towards the spike: {}", rise(0));
    assert_eq!([rise(1), rise(2), rise(3)], [0.0; 3]);
}

#[test]
fn normals_tilt_away_from_the_rise() {
    // White to the right and at the top, by one texel of height for each texel.
    let ramp = Grid::from_fn(Size::new(5, 5), |x, y| (30000 + 1000 * (x - y)) as u16);
    let normal = normals::from_height(&ramp, 65.535, [Wrap::Clamp; 2]).at(2, 2, REPEAT);
    assert!(normal.distance(Vec3::new(-1.0, -1.0, 1.0).normalize()) < 1e-5, "{normal}");
}

#[test]
fn lengyel_splits_at_a_mirror_and_joins_at_a_seam() {
    // One strip whose middle vertices are shared by both halves.
    let vertex = |x: f32, y: f32| Vertex {
        position: Vec3::new(x, y, 0.0),
        uv: Vec2::new(x.abs(), -y),
        normal: Vec3::Z,
        ..Vertex::default()
    };
    let vertices = vec![vertex(-1.0, 0.0), vertex(0.0, 0.0), vertex(1.0, 0.0), vertex(0.0, 1.0)];
    let split = super::mesh(
        &Mesh { vertices, triangles: vec![[0, 1, 3], [1, 2, 3]], ..Mesh::default() },
        Tangents::Lengyel,
    );
    assert_eq!(split.vertices.len(), 6);
    for (&triangle, side) in split.triangles.iter().zip([-1.0, 1.0]) {
        assert!(
            split
                .corners(triangle)
                .iter()
                .all(|v| v.tangent == Vec3::X * side && v.bitangent() == Vec3::Y)
        );
    }

    let torus = super::mesh(&Builtin::Torus.mesh(200), Tangents::Lengyel);
    let twins = torus.vertices.iter().flat_map(|a| torus.vertices.iter().map(move |b| (a, b)));
    let twins: Vec<_> = twins.filter(|(a, b)| a.position == b.position && a.uv != b.uv).collect();
    assert!(!twins.is_empty() && twins.iter().all(|(a, b)| a.tangent.distance(b.tangent) < 1e-6));
}

#[test]
fn a_vast_fan_gets_its_tangents() {
    let rim = (0..=100_000).map(|step| Vec2::from_angle(step as f32 * 5e-5));
    let vertex = |at: Vec2| Vertex {
        position: at.extend(0.0),
        uv: at.with_y(-at.y),
        normal: Vec3::Z,
        ..Vertex::default()
    };
    let vertices = std::iter::once(Vec2::ZERO).chain(rim).map(vertex).collect();
    let fan = Mesh {
        vertices,
        triangles: (1..=100_000).map(|i| [0, i, i + 1]).collect(),
        ..Mesh::default()
    };
    for fan in [fan.split_by(|corner| corner, |_, _| {}), fan] {
        let baked = super::mesh(&fan, Tangents::Mikktspace);
        assert!(baked.vertices.iter().all(|v| v.tangent.distance(Vec3::X) < 1e-4));
    }
}

#[test]
fn the_guard_on_fans_counts_equal_vertices_as_one() {
    let vertex =
        |index: u32| Vertex { uv: Vec2::splat((index % 3 * index) as f32), ..Vertex::default() };
    let triangles = (0..3000).map(|first| [0, 1, 2].map(|corner| 3 * first + corner)).collect();
    let fan = Mesh::new((0..9000).map(vertex).collect(), triangles);
    let hubs = super::tangents::hubs(&fan, |index| [[fan.vertices[index].uv.x as u32; 3]; 3]);
    assert_eq!(hubs, [true, false, false].repeat(3000));
}

/// A mesh, and the tangent and mirroring that the port of Mikkelsen's own code gives each corner.
struct Corners<'a> {
    mesh: &'a Mesh,
    tangents: Vec<(Vec3, bool)>,
}

impl bevy_mikktspace::Geometry for Corners<'_> {
    fn num_faces(&self) -> usize {
        self.mesh.triangles.len()
    }

    fn num_vertices_of_face(&self, _: usize) -> usize {
        3
    }

    fn position(&self, face: usize, corner: usize) -> [f32; 3] {
        self.mesh.corners(self.mesh.triangles[face])[corner].position.into()
    }

    fn normal(&self, face: usize, corner: usize) -> [f32; 3] {
        self.mesh.corners(self.mesh.triangles[face])[corner].normal.into()
    }

    fn tex_coord(&self, face: usize, corner: usize) -> [f32; 2] {
        let uv = self.mesh.corners(self.mesh.triangles[face])[corner].uv;
        [uv.x, 1.0 - uv.y]
    }

    fn set_tangent(
        &mut self,
        space: Option<bevy_mikktspace::TangentSpace>,
        face: usize,
        corner: usize,
    ) {
        let space = space.unwrap();
        self.tangents[3 * face + corner] =
            (space.tangent().into(), !space.is_orientation_preserving());
    }
}

#[test]
fn mikktspace_agrees_with_the_original() {
    let mut random = fastrand::Rng::with_seed(1);
    for builtin in [Builtin::Torus, Builtin::Mirrored, Builtin::Stretched, Builtin::Cube] {
        let mut mesh = builtin.mesh(300);
        for vertex in &mut mesh.vertices {
            vertex.position += Vec3::new(random.f32(), random.f32(), random.f32()) * 0.02;
        }
        let tangents = vec![(Vec3::ZERO, false); 3 * mesh.triangles.len()];
        let mut original = Corners { mesh: &mesh, tangents };
        bevy_mikktspace::generate_tangents(&mut original).unwrap();
        let ours = super::mesh(&mesh, Tangents::Mikktspace);
        for (&index, (tangent, is_mirrored)) in
            ours.triangles.as_flattened().iter().zip(original.tangents)
        {
            let vertex = &ours.vertices[index as usize];
            let degrees = normals::degrees_between(vertex.tangent, tangent);
            assert!(
                degrees < 0.05 && (vertex.handedness < 0.0) == is_mirrored,
                "{builtin:?}: {degrees}"
            );
        }
    }
}

#[test]
fn subdividing_shares_the_points_on_edges() {
    let fine = subdivide(&Builtin::Wall.mesh(2), 5);
    assert_eq!((fine.triangles.len(), fine.vertices.len()), (50, 36));
}
