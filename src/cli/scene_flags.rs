//! The flags that say what to load and how to look at it. They are the same in every command.

use std::path::{Path, PathBuf};

use clap::{Arg, Args};
use glam::DVec3;

use super::chips::ChildRequest;
use super::console;
use super::parameter_flags::ParameterFlags;
use super::values::{choice, for_map, point, transfer_function, within_f32};
use crate::check;
use crate::error::{Error, Result};
use crate::load::normal_options::{ForMap, NormalMapOptions};
use crate::load::{self, BumpSlot, Channel, Convention, Request};
use crate::mode::Show;
use crate::scene::{Camera, Channels, Light, Scene, Settings, Size, TransferFunction};

const VIEW_HEADING: &str = "Scene";

/// For a command that draws nothing. It still accepts the flag, so one command line serves all.
pub fn hide_view_flag(arg: Arg) -> Arg {
    let is_for_drawing = arg.get_help_heading() == Some(VIEW_HEADING);
    if is_for_drawing { arg.hide(true) } else { arg }
}

#[derive(Args)]
#[command(next_help_heading = "Maps")]
pub struct MapFlags {
    /// A folder or .zip of maps, in place of the scene's materials
    #[arg(long, value_name = "FOLDER")]
    material: Option<PathBuf>,
    /// The base colour, in place of the scene's
    #[arg(long, value_name = "FILE")]
    albedo: Option<PathBuf>,
    /// The normal map [default: the scene's, or baked from the height]
    #[arg(long, value_name = "FILE")]
    normal_map: Option<PathBuf>,
    /// The height map: white is high
    #[arg(long, value_name = "FILE")]
    height_map: Option<PathBuf>,
    /// A second normal map, blended with the first [default with --blend: the first normal map]
    #[arg(long, value_name = "FILE")]
    detail_map: Option<PathBuf>,
    /// The decal's normal map; implies --decal [default: a crater]
    #[arg(long, value_name = "FILE")]
    decal_map: Option<PathBuf>,
    /// An object-space normal map, with x, y and z in red, green and blue; implies --object-normals
    #[arg(long, value_name = "FILE")]
    object_map: Option<PathBuf>,
    /// Which way green points in the normal maps [default: gl; in a folder of maps, detected from
    /// names and content]
    #[arg(long, value_name = "NAME", value_parser = choice::<Convention>())]
    normal_convention: Option<Convention>,
    /// The channels that hold x, y and z, such as g,-r,b. With two, z is reconstructed. Overrides
    /// --normal-convention. MAP= applies it only to the map with that file name
    #[arg(
        long,
        value_name = "[MAP=]X,Y[,Z]",
        allow_hyphen_values = true,
        value_parser = for_map(str::parse::<Channels>)
    )]
    normal_channels: Vec<ForMap<Channels>>,
    /// The transfer function that was applied to the normal maps: none, srgb, linearised, gamma,
    /// inverse-gamma or packed-twice
    #[arg(long, value_name = "[MAP=]NAME", value_parser = for_map(transfer_function))]
    normal_curve: Vec<ForMap<TransferFunction>>,
    /// Ignore the model's tangents: all of them, or only on meshes that use the normal map MAP
    #[arg(
        long,
        value_name = "MAP",
        num_args = 0..=1,
        require_equals = true,
        default_missing_value = ""
    )]
    ignore_tangents: Vec<String>,
    /// The channel that holds the height. In a folder with no height map, it is taken from the
    /// normal map or a packed mask
    #[arg(long, value_name = "NAME", default_value = "auto", value_parser = choice::<Channel>())]
    height_channel: Channel,
    /// The height map is a depth map: white is low
    #[arg(long)]
    invert_height: bool,
    /// How to interpret the image in an MTL file's bump or map_Bump statement
    #[arg(long, value_name = "NAME", default_value = "auto", value_parser = choice::<BumpSlot>())]
    bump_slot: BumpSlot,
    #[command(flatten)]
    pub parameters: ParameterFlags<true>,
}

#[derive(Args)]
pub struct SceneFlags {
    /// An .obj, .gltf, .glb or .fbx file; a folder or .zip with one model or with maps; an image;
    /// or a built-in scene: wall, plane, sphere, torus, cube, globe, mirrored, stretched or terrain
    /// [default: wall]
    #[arg(help_heading = None::<&str>)]
    scene: Option<PathBuf>,
    #[command(flatten)]
    pub maps: MapFlags,
    #[command(flatten)]
    view: ViewFlags,
}

#[derive(Args)]
#[command(next_help_heading = VIEW_HEADING)]
struct ViewFlags {
    /// The approximate triangle count of a built-in scene
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    triangles: Option<u64>,
    /// The resolution [default: 1280x720, which bench may raise on a fast GPU]
    #[arg(long, value_name = "WxH")]
    size: Option<Size>,
    /// The camera's position [default: one that shows the whole scene]
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = point)]
    eye: Option<DVec3>,
    /// The point that the camera looks at
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = point)]
    target: Option<DVec3>,
    /// The animation time in seconds, for --scroll and --uv-wobble
    #[arg(
        long,
        value_name = "S",
        default_value = "0",
        allow_hyphen_values = true,
        value_parser = within_f32(-1e6, 1e6)
    )]
    time: f32,
    /// What the image shows
    #[arg(long, value_name = "NAME", default_value = "lit", value_parser = choice::<Show>())]
    show: Show,
    /// Draw each vertex's tangent (red), bitangent (green) and normal (blue)
    #[arg(long)]
    vectors: bool,
    /// Add N arithmetic instructions to every mode, to time it inside a shader as heavy as yours
    #[arg(
        long,
        value_name = "N",
        default_value = "0",
        value_parser = clap::value_parser!(u32).range(0..=4000)
    )]
    ballast: u32,
    /// A light: dir:X,Y,Z (towards the light) or point:X,Y,Z, with an optional colour :R,G,B.
    /// Repeat for up to 8 [default: one over the camera's shoulder]
    #[arg(long, value_name = "LIGHT", allow_hyphen_values = true)]
    light: Vec<Light>,
    #[command(flatten)]
    parameters: ParameterFlags<false>,
}

impl MapFlags {
    pub fn request(&self, scene: PathBuf) -> Request {
        // `--ignore-tangents` without a value gives an empty name, and applies to every map.
        let ignored = |map: &String| {
            let map = if map.is_empty() { None } else { Some(map.clone()) };
            ForMap { map, value: () }
        };
        let normal_options = NormalMapOptions {
            channels: self.normal_channels.clone(),
            transfers: self.normal_curve.clone(),
            ignored_tangents: self.ignore_tangents.iter().map(ignored).collect(),
            is_convention_given: self.normal_convention.is_some(),
        };
        Request {
            scene,
            normal_options,
            triangles: None,
            material: self.material.clone(),
            albedo: self.albedo.clone(),
            normal_map: self.normal_map.clone(),
            height_map: self.height_map.clone(),
            detail_map: self.detail_map.clone(),
            decal_map: self.decal_map.clone(),
            object_map: self.object_map.clone(),
            convention: self.normal_convention.unwrap_or_default(),
            height_channel: self.height_channel,
            invert_height: self.invert_height,
            bump_slot: self.bump_slot,
            always_fits_height_scale: self.parameters.is_auto,
        }
    }
}

impl SceneFlags {
    pub fn path(&self) -> &Path {
        self.scene.as_deref().unwrap_or(Path::new("wall"))
    }

    /// Whether the user named neither a scene nor a triangle count.
    pub fn is_default_mesh(&self) -> bool {
        self.scene.is_none() && self.view.triangles.is_none()
    }

    /// Whether the user named a scene or a map.
    pub fn is_given(&self) -> bool {
        self.scene.is_some() || self.request().map_files().next().is_some()
    }

    pub fn has_size(&self) -> bool {
        self.view.size.is_some()
    }

    pub fn request(&self) -> Request {
        let triangles =
            self.view.triangles.map(|count| usize::try_from(count).unwrap_or(usize::MAX));
        Request { triangles, ..self.maps.request(self.path().to_owned()) }
    }

    /// Loads the scene and prints its warnings, which include one for a misread normal map.
    pub fn load(&self) -> Result<(Scene, Settings)> {
        // A child process of `--gpu` only compiles, and its warnings are discarded.
        if ChildRequest::received().is_some() {
            return self.load_without_diagnosis();
        }
        self.report_and_configure(check::load(&self.request())?)
    }

    /// Like [`Self::load`], but skips the search for misread normal maps. This is for commands that
    /// draw nothing.
    pub fn load_without_diagnosis(&self) -> Result<(Scene, Settings)> {
        self.report_and_configure(load::scene(&self.request())?)
    }

    /// Prints the scene's notes and warnings, and returns it with the settings that the flags give.
    fn report_and_configure(&self, scene: Scene) -> Result<(Scene, Settings)> {
        console::print_scene_notes(&scene);
        let settings = self.settings(&scene);
        console::print_height_scale_notes(&scene.materials, &settings.surface);
        settings.check().map_err(Error::Usage)?;
        Ok((scene, settings))
    }

    fn settings(&self, scene: &Scene) -> Settings {
        let view = &self.view;
        let size = view.size.unwrap_or(Size::new(1280, 720));
        let mut settings = Settings::new(scene, size);
        self.maps.parameters.apply(&mut settings);
        view.parameters.apply(&mut settings);
        let fov_degrees = settings.camera.fov_degrees;
        let default_camera =
            scene.camera.unwrap_or_else(|| Camera::framing(&scene.bounds, size, fov_degrees));
        let camera = Camera {
            eye: view.eye.unwrap_or(default_camera.eye),
            target: view.target.unwrap_or(default_camera.target),
            fov_degrees,
        };
        let lights =
            if view.light.is_empty() { vec![Light::key(&camera)] } else { view.light.clone() };
        Settings {
            camera,
            lights,
            time: view.time,
            show: view.show,
            vectors: view.vectors,
            ballast: view.ballast,
            ..settings
        }
    }
}
