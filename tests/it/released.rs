//! A program against the library's first release. It names every public item with its type, and so
//! stops compiling if one changes. Add to it, and take nothing away.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use relievo::bake::{self, MapKind};
use relievo::glam::{DVec3, Vec2, Vec3};
use relievo::load::{self, BumpSlot, Channel, Convention, Request};
use relievo::measure::{
    self, Accuracy, DeviceInfo, Interval, ModeResult, Options, Run, Spread, Status, Verdict,
};
use relievo::mode::{
    Blend, Choice, Displace, Frame, Mode, Normals, Parallax, Shading, Shadow, Show, Tangents,
    UvWarp,
};
use relievo::render::{self, Gpu, Picture, Renderer, Source};
use relievo::scene::{
    Camera, Light, LightKind, Mesh, Scene, Settings, Size, Surface, Texture, TextureFormat, Vertex,
};
use relievo::{Error, Result};

use crate::support::{Folder, ROOT};

/// The struct has these public fields.
macro_rules! fields {
    ($owner:ty { $($field:ident: $type:ty),* }) => {
        let _ = |owner: &mut $owner| { $(let _: &mut $type = &mut owner.$field;)* };
    };
}

/// Each of the types has the traits.
macro_rules! traits {
    ($($type:ty),* => $($bounds:tt)*) => {{
        fn has<T: $($bounds)*>() {}
        $(has::<$type>();)*
    }};
}

/// The enum has these values, and a cast gives each its place in the list.
macro_rules! values {
    ($type:ident: $($value:ident)*) => {
        traits!($type => Copy + Debug + Eq);
        for (place, value) in [$($type::$value),*].into_iter().enumerate() {
            assert_eq!(value as usize, place, "{value:?}");
        }
    };
}

macro_rules! choices {
    ($($type:ident: $($value:ident)*;)*) => {$(
        values!($type: $($value)*);
        traits!($type => Default + Hash);
        for value in [$($type::$value),*] {
            assert_eq!($type::named(value.name()), Some(value));
            assert!($type::ALL.contains(&value) && !value.summary().is_empty());
        }
    )*};
}

#[test]
fn the_enums_keep_their_values() {
    choices! {
        Frame: Vertex VertexLight VertexTbn Geometry GeometryFlat DerivativeFull DerivativeO1 DerivativeO2
            DerivativeO3 Cotangent Derivative Mikktspace SurfaceGradient Qtangent Packed None Custom;
        Normals: Bc5 Bc5Unorm Rg8 Rgb8 Dxt5nm Height None;
        Parallax: None Single Iterative Steep Occlusion Relief Cone MaxMip Reference Mesh Custom;
        Tangents: File Lengyel Mikktspace;
        Displace: None Vertex Geometry;
        Shading: BlinnPhong Phong Ggx;
        Shadow: None March Horizon;
        Blend: None Slope Additive Reoriented;
        UvWarp: None Stretch Shear Swirl;
        Show: Lit Albedo Normal MapNormal Tangent Bitangent Handedness Uv Texel Height Shadow Steps;
        Convention: Gl Dx;
        Channel: Auto Red Green Blue Alpha Luma;
        BumpSlot: Auto Normal Height;
    }
    values!(Status: Ok Unsupported);
    values!(Verdict: Baseline Faster Slower Tie);
    values!(LightKind: Directional Point);
    values!(TextureFormat: R8Unorm R8Snorm Rg8Unorm Rg8Snorm Rgba8Unorm Rgba8Srgb R16Unorm Rg16Unorm
        Bc3Unorm Bc4Unorm Bc5Unorm Bc5Snorm Bc7Unorm Bc7Srgb);
    let errors = [Error::Usage, Error::Unsupported, Error::Failed].map(|make| make("why".into()));
    let file = Error::File { path: PathBuf::new(), cause: "why".into() };
    assert!(errors.iter().chain([&file]).all(|error| error.to_string().contains("why")));
}

#[test]
fn a_program_of_the_first_release_runs() -> Result<()> {
    fields!(Request { scene: PathBuf, triangles: Option<usize>, albedo: Option<PathBuf>,
        normal_map: Option<PathBuf>, height_map: Option<PathBuf>, detail_map: Option<PathBuf>,
        convention: Convention, height_channel: Channel, invert_height: bool, bump_slot: BumpSlot });
    fields!(Options { rounds: Option<u32>, budget: Duration, precision: f64, error: bool });
    fields!(Run { schema: u32, device: DeviceInfo, size: [u32; 2], truth: Option<String>,
        warnings: Vec<String>, results: Vec<ModeResult> });
    fields!(DeviceInfo { name: String, kind: String, driver: String });
    fields!(Spread { mean: f64, p95: f64 });
    fields!(Accuracy { normal_deg: Spread, uv_texels: Spread, texture_reads: Option<f64> });
    fields!(ModeResult { name: String, mode: BTreeMap<String, String>, status: Status,
        reason: Option<String>, samples_ns: Vec<f64>, median_ns: Option<f64>, covered_pixels: Option<u64>,
        ns_per_pixel: Option<f64>, ratio: Option<Interval>, verdict: Option<Verdict>, error: Option<Accuracy> });
    fields!(Mode {
        frame: Frame,
        normals: Normals,
        parallax: Parallax,
        tangents: Tangents,
        displace: Displace,
        shading: Shading,
        shadow: Shadow,
        blend: Blend,
        uv_warp: UvWarp,
        approximate_z: bool,
        specular_aa: bool,
        iterations: u32,
        layers: u32,
        msaa: u32,
        anisotropy: u32
    });
    fields!(Picture<u8> { size: Size, channels: Vec<u8> });
    fields!(Source { name: &'static str, text: &'static str });
    fields!(Vertex {
        position: Vec3,
        normal: Vec3,
        uv: Vec2,
        tangent: Vec3,
        handedness: f32,
        metric: Vec3
    });
    fields!(Mesh { vertices: Vec<Vertex>, triangles: Vec<[u32; 3]> });
    fields!(Settings { size: Size, camera: Camera, time: f32, lights: Vec<Light>, ambient: f32, wrap: f32,
        show: Show, vectors: bool, surface: Surface });
    fields!(Surface { height_scale: Option<f32>, height_mid: f32, bump_strength: f32, max_offset: f32,
        exaggerate: f32, uv_scale: Vec2, uv_offset: Vec2, uv_wobble: f32, detail_scale: f32, blend_weights: Vec2,
        scroll: Vec2, mesh_triangles: u32 });
    fields!(Texture { format: TextureFormat, size: Size, layers: u32, levels: Vec<Vec<u8>> });
    traits!(Mode, MapKind, Size, TextureFormat => Copy + Debug + Eq + Hash + Send + Sync);
    traits!(Interval, Spread, Accuracy, Camera, Vertex, Surface, Light => Copy + Debug + PartialEq);
    traits!(Request, Picture<f32>, Settings, Texture => Clone + Debug + PartialEq + Send + Sync);
    traits!(Options, Run, DeviceInfo, ModeResult, Mesh, Source => Clone + Debug + Send + Sync);
    traits!(Request, Options, Status, Spread, ModeResult, Mode, Vertex, Mesh, Surface => Default);
    traits!(Run, DeviceInfo, Status, Verdict, Interval, Spread, Accuracy, ModeResult
        => serde::Serialize + serde::de::DeserializeOwned);
    traits!(Scene, Gpu => Clone + Send + Sync);
    traits!(Error => std::error::Error + Send + Sync);

    let mut request = Request::new("wall");
    request.detail_map = Some(Path::new(ROOT).join("tests/data/baked-1.dds"));
    let scene: Scene = load::scene(&request)?;
    let (_, _): (DVec3, &[String]) = (scene.origin(), scene.warnings());
    let mesh: Mesh = bake::mesh(&scene.meshes()[0], Tangents::Mikktspace);
    assert_eq!(mesh.triangles.len(), scene.triangle_count());
    assert!(mesh.vertices[0].bitangent().is_normalized());
    use MapKind::{Albedo, Cone, Detail, Height, Horizon, MetalRough, Normal, Pyramid, Variance};
    let normals = [Normal, Detail].map(|kind| kind(Normals::Rg8));
    for kind in
        [Albedo, Variance, Height, MapKind::Parallax, Cone, Pyramid, Horizon].iter().chain(&normals)
    {
        let texture: Texture = bake::texture(&scene, 0, *kind, &Surface::default())?;
        assert!(texture.format.vk_format() > 0_i32 && !texture.levels[0].is_empty());
    }
    assert!(bake::texture(&scene, 0, MetalRough, &Surface::default()).is_err());
    assert!(render::library().iter().any(|source| source.name == "frame_cotangent.glsl"));

    let size = Size::new(128, 96).level(1);
    assert_eq!(size.to_string().parse::<Size>().ok(), Some(Size { width: 64, height: 48 }));
    let (mut settings, mut mode) = (Settings::new(&scene, size), scene.default_mode());
    let Camera { eye, target, fov_degrees }: Camera = scene.default_camera(size);
    settings.camera = Camera { eye, target, fov_degrees };
    let light = Light { kind: LightKind::Point, vector: DVec3::Z, color: Vec3::ONE };
    settings.lights = vec![light.to_string().parse().unwrap()];
    assert_eq!(settings.lights, [light]);

    assert!(!Gpu::open(None::<&str>)?.name().is_empty());
    let gpu = Gpu::open_validated(None)?;
    drop(Renderer::new(&gpu, Arc::new(scene.clone()))?);
    let mut renderer = Renderer::new(&gpu, scene)?;
    let [frame, parallax] = ["frame", "parallax"]
        .map(|kind| Path::new(ROOT).join(format!("examples/shaders/custom_{kind}.glsl")));
    renderer.set_custom(Some(&frame), Some(&parallax))?;
    (mode.frame, mode.parallax) = (Frame::Custom, Parallax::Custom);
    assert_eq!(mode.name(), "custom/bc5/custom/blend=slope");
    let folder = Folder::new();
    renderer.picture(&mode, &settings)?.save_png(&folder.path("a.png"))?;
    let values: Picture<f32> = renderer.values(&mode, &settings)?;
    values.save_exr(&folder.path("a.exr"))?;
    assert_eq!(values.pixels()[0][3], 1.0);

    let (mut options, modes) = (Options::default(), [renderer.scene().default_mode(), mode]);
    (options.rounds, options.error) = (Some(2), true);
    let run: Run = measure::bench(&mut renderer, &modes, &settings, &options)?;
    let Interval { value, low, high } = run.results[1].ratio.unwrap();
    assert!(low <= value && value <= high && run.results[1].name == mode.name());
    assert_eq!((run.device.is_cpu(), gpu.validation_messages()), (run.device.kind == "cpu", 0));
    Ok(())
}
