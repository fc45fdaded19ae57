//! The flags that say what to load and how to look at it. They are the same in every command.

use std::path::{Path, PathBuf};

use clap::Args;
use glam::{DVec3, Vec2};

use super::console;
use super::values::{choice, pair, point, scale, within, within32};
use crate::error::{Error, Result};
use crate::files;
use crate::load::{self, BumpSlot, Channel, Convention, Request};
use crate::mode::Show;
use crate::scene::{Camera, Light, Scene, Settings, Size, Surface};

#[derive(Args)]
#[command(next_help_heading = "Maps")]
pub struct MapFlags {
    /// The base colour, in place of the scene's
    #[arg(long, value_name = "FILE")]
    albedo: Option<PathBuf>,
    /// The normal map [default: the scene's, or baked from the height]
    #[arg(long, value_name = "FILE")]
    normal_map: Option<PathBuf>,
    /// The height map: white is high
    #[arg(long, value_name = "FILE")]
    height_map: Option<PathBuf>,
    /// A second normal map, blended with the first [default with --blend: the first again]
    #[arg(long, value_name = "FILE")]
    detail_map: Option<PathBuf>,
    /// Which way green points in the normal maps
    #[arg(long, value_name = "NAME", default_value = "gl", value_parser = choice::<Convention>())]
    normal_convention: Convention,
    /// The channel that holds the height
    #[arg(long, value_name = "NAME", default_value = "auto", value_parser = choice::<Channel>())]
    height_channel: Channel,
    /// The height map is a depth map: white is low
    #[arg(long)]
    invert_height: bool,
    /// What the image under an MTL's bump or map_Bump is
    #[arg(long, value_name = "NAME", default_value = "auto", value_parser = choice::<BumpSlot>())]
    bump_slot: BumpSlot,
    /// The whole height range, as a fraction of the texture's width [default: the material's, or 0.04]
    #[arg(long, value_name = "H", value_parser = within32(0.0, 10.0))]
    height_scale: Option<f32>,
    /// The height that lies on the mesh [default: 0.5]
    #[arg(long, value_name = "H", value_parser = within32(0.0, 1.0))]
    height_mid: Option<f32>,
    /// Multiplies the normal map's slopes [default: 1]
    #[arg(long, value_name = "K", allow_hyphen_values = true, value_parser = within32(-1000.0, 1000.0))]
    bump_strength: Option<f32>,
    /// Tiles of the detail map in one of the first [default: 4; in bake, 1]
    #[arg(long, value_name = "K", value_parser = within32(0.001, 10000.0))]
    pub detail_scale: Option<f32>,
    /// Multiply the slopes of the first and the second map [default: 1,1]
    #[arg(long, value_name = "A,B", allow_hyphen_values = true, value_parser = pair)]
    blend_weights: Option<Vec2>,
}

#[derive(Args)]
pub struct SceneFlags {
    /// An .obj, .gltf or .glb file, or wall, plane, sphere, torus, cube, globe, mirrored or stretched [default: wall]
    #[arg(help_heading = None::<&str>)]
    scene: Option<PathBuf>,
    #[command(flatten)]
    pub maps: MapFlags,
    #[command(flatten)]
    view: ViewFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Scene")]
struct ViewFlags {
    /// About how many triangles a built-in scene has
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    triangles: Option<u64>,
    /// The picture's size [default: 1280x720, which bench may raise on a fast GPU]
    #[arg(long, value_name = "WxH")]
    size: Option<Size>,
    /// Where the camera stands [default: where it frames the scene]
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = point)]
    eye: Option<DVec3>,
    /// What it looks at
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = point)]
    target: Option<DVec3>,
    /// Its vertical field of view [default: 40]
    #[arg(long, value_name = "DEG", value_parser = within(0.01, 179.0))]
    fov: Option<f64>,
    /// Seconds into --scroll and --uv-wobble
    #[arg(long, value_name = "S", default_value = "0", allow_hyphen_values = true, value_parser = within32(-1e6, 1e6))]
    time: f32,
    /// What the picture shows
    #[arg(long, value_name = "NAME", default_value = "lit", value_parser = choice::<Show>())]
    show: Show,
    /// Draw each vertex's tangent (red), bitangent (green) and normal (blue)
    #[arg(long)]
    vectors: bool,
    /// dir:X,Y,Z towards a light or point:X,Y,Z, then :R,G,B if not white. Up to 8 [default: one over the camera's shoulder]
    #[arg(long, value_name = "LIGHT", allow_hyphen_values = true)]
    light: Vec<Light>,
    /// Light that reaches every surface [default: 0.1]
    #[arg(long, value_name = "K", value_parser = within32(0.0, 100.0))]
    ambient: Option<f32>,
    /// How far diffuse light wraps past the terminator [default: 0; alone, 0.65]
    #[arg(long, value_name = "K", num_args = 0..=1, default_missing_value = "0.65", value_parser = within32(0.0, 1.0))]
    wrap: Option<f32>,
    /// Tiles the texture [default: 1]
    #[arg(long, value_name = "U[,V]", allow_hyphen_values = true, value_parser = scale)]
    uv_scale: Option<Vec2>,
    /// Shifts the texture [default: 0]
    #[arg(long, value_name = "U[,V]", allow_hyphen_values = true, value_parser = pair)]
    uv_offset: Option<Vec2>,
    /// How far a scrolling height map shifts the texture [default: 0]
    #[arg(long, value_name = "K", allow_hyphen_values = true, value_parser = within32(-100.0, 100.0))]
    uv_wobble: Option<f32>,
    /// Moves the two normal maps apart, in tiles a second [default: 0; alone, 0.05,0.02]
    #[arg(long, value_name = "U[,V]", num_args = 0..=1, default_missing_value = "0.05,0.02", allow_negative_numbers = true, value_parser = pair)]
    scroll: Option<Vec2>,
    /// The largest offset of single parallax, in texture coordinates [default: 0.05]
    #[arg(long, value_name = "K", value_parser = within32(0.0, 1e6))]
    max_offset: Option<f32>,
    /// Multiplies the offsets of iterative parallax [default: 1]
    #[arg(long, value_name = "K", value_parser = within32(0.0, 100.0))]
    exaggerate: Option<f32>,
    /// The most triangles of --parallax mesh [default: 1000000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=crate::limits::TRIANGLES as i64))]
    mesh_triangles: Option<u32>,
}

impl MapFlags {
    pub fn request(&self, scene: PathBuf) -> Request {
        Request {
            scene,
            triangles: None,
            albedo: self.albedo.clone(),
            normal_map: self.normal_map.clone(),
            height_map: self.height_map.clone(),
            detail_map: self.detail_map.clone(),
            convention: self.normal_convention,
            height_channel: self.height_channel,
            invert_height: self.invert_height,
            bump_slot: self.bump_slot,
        }
    }

    /// Fails now if `output` cannot be written, or is a file that is about to be read.
    pub fn check_output(&self, output: &Path, input: Option<&Path>) -> Result<()> {
        if super::output::is_stdout(output) {
            return Ok(());
        }
        let maps = [&self.albedo, &self.normal_map, &self.height_map, &self.detail_map]
            .map(Option::as_deref);
        let is_output = |path: &Path| {
            path.canonicalize()
                .is_ok_and(|path| output.canonicalize().is_ok_and(|output| output == path))
        };
        if maps.into_iter().chain([input]).flatten().any(is_output) {
            return Err(Error::Usage(format!(
                "{} is an input, and would be overwritten",
                output.display()
            )));
        }
        files::check_writable(output)
    }

    pub fn surface(&self) -> Surface {
        let default = Surface::default();
        Surface {
            height_scale: self.height_scale,
            height_mid: self.height_mid.unwrap_or(default.height_mid),
            bump_strength: self.bump_strength.unwrap_or(default.bump_strength),
            detail_scale: self.detail_scale.unwrap_or(default.detail_scale),
            blend_weights: self.blend_weights.unwrap_or(default.blend_weights),
            ..default
        }
    }
}

impl SceneFlags {
    pub fn path(&self) -> &Path {
        self.scene.as_deref().unwrap_or(Path::new("wall"))
    }

    /// Whether the mesh was left to relievo.
    pub fn is_default_mesh(&self) -> bool {
        self.scene.is_none() && self.view.triangles.is_none()
    }

    pub fn has_size(&self) -> bool {
        self.view.size.is_some()
    }

    pub fn request(&self) -> Request {
        let triangles =
            self.view.triangles.map(|count| usize::try_from(count).unwrap_or(usize::MAX));
        Request { triangles, ..self.maps.request(self.path().to_owned()) }
    }

    pub fn check_output(&self, output: &Path) -> Result<()> {
        self.maps.check_output(output, self.scene.as_deref())
    }

    /// Loads the scene and prints its warnings.
    pub fn load(&self) -> Result<(Scene, Settings)> {
        let scene = load::scene(&self.request())?;
        console::warn(scene.warnings());
        let settings = self.settings(&scene);
        settings.check().map_err(Error::Usage)?;
        Ok((scene, settings))
    }

    fn settings(&self, scene: &Scene) -> Settings {
        let (view, size) = (&self.view, self.view.size.unwrap_or(Size::new(1280, 720)));
        let default = Settings::new(scene, size);
        let fov_degrees = view.fov.unwrap_or(default.camera.fov_degrees);
        let framed =
            scene.camera.unwrap_or_else(|| Camera::framing(&scene.bounds, size, fov_degrees));
        let camera = Camera {
            eye: view.eye.unwrap_or(framed.eye),
            target: view.target.unwrap_or(framed.target),
            fov_degrees,
        };
        let surface = self.maps.surface();
        Settings {
            camera,
            time: view.time,
            lights: if view.light.is_empty() {
                vec![Light::key(&camera)]
            } else {
                view.light.clone()
            },
            ambient: view.ambient.unwrap_or(default.ambient),
            wrap: view.wrap.unwrap_or(default.wrap),
            show: view.show,
            vectors: view.vectors,
            surface: Surface {
                uv_scale: view.uv_scale.unwrap_or(surface.uv_scale),
                uv_offset: view.uv_offset.unwrap_or(surface.uv_offset),
                uv_wobble: view.uv_wobble.unwrap_or(surface.uv_wobble),
                scroll: view.scroll.unwrap_or(surface.scroll),
                max_offset: view.max_offset.unwrap_or(surface.max_offset),
                exaggerate: view.exaggerate.unwrap_or(surface.exaggerate),
                mesh_triangles: view.mesh_triangles.unwrap_or(surface.mesh_triangles),
                ..surface
            },
            ..default
        }
    }
}
