//! Files to a [`Scene`]. `docs/formats.md` says what is read.

mod assembly;
mod download;
mod fbx;
mod gltf;
pub(crate) mod image;
mod library;
mod locate;
mod obj;
mod parts;
mod placement;
pub(crate) mod readings;
mod repair;
mod request;
mod text;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{Affine2, DVec3, Vec2, Vec3, Vec4};

use crate::error::{Error, InFile, Result};
use crate::mode::Choice;
use crate::scene::builtin::Builtin;
use crate::scene::{Map, Material, Sampling, Scene, Slot, terrain};
use crate::suggest::did_you_mean;
use crate::{files, limits};
use image::Raster;
use library::Library;
pub use parts::{Image, Part, scene_from_parts};
use readings::Readings;
pub use request::{BumpSlot, Channel, Convention, Request};

/// Loads a scene. What had to be guessed or left out is in [`Scene::warnings`].
pub fn scene(request: &Request) -> Result<Scene> {
    let mut library = Library::new(request);
    let source = Source::of(request)?;
    let builtin = match source {
        Source::Builtin(builtin) => Some(builtin),
        Source::Maps(_) => Some(Builtin::Wall),
        Source::Model(_) => None,
    };
    let mut scene = match &source {
        Source::Builtin(builtin) => built_in(*builtin, request)?,
        Source::Maps(paths) => {
            let material = download::material(paths, plain_material(Builtin::Wall), &mut library)?;
            shape(Builtin::Wall, material, request)?
        }
        Source::Model(path) => model(path, &mut library)?,
    };
    if let Some(path) = &request.material {
        let plain = plain_material(builtin.unwrap_or(Builtin::Wall));
        let material = download::material(&download::maps(path)?, plain, &mut library)?;
        scene
            .materials
            .iter_mut()
            .for_each(|own| *own = Material { folded: own.folded, ..material.clone() });
    }
    replace_maps(&mut scene.materials, &mut library)?;
    if builtin.is_some_and(|builtin| builtin != Builtin::Globe) {
        keep_texels_square(&mut scene);
    }
    lay_object_maps(&mut scene, builtin);
    for mesh in &mut scene.meshes {
        let map =
            scene.materials[mesh.material].normal.as_ref().map_or("", |slot| &slot.image.name);
        mesh.has_tangents &= !request.readings.ignores_tangents_of(map);
    }
    scene.notes = std::mem::take(&mut library.notes);
    scene.warnings = library.into_warnings();
    Ok(scene)
}

/// What a request's scene turns out to be.
enum Source {
    Builtin(Builtin),
    Model(PathBuf),
    Maps(Vec<PathBuf>),
}

impl Source {
    fn of(request: &Request) -> Result<Self> {
        let path = &request.scene;
        Ok(match request.builtin() {
            Some(builtin) => Self::Builtin(builtin),
            None if path.is_dir() => download::contents(path)?,
            None if is_model(path) => Self::Model(path.clone()),
            None if is_image(path) => Self::Maps(vec![path.clone()]),
            None => {
                let names: Vec<_> = Builtin::ALL.iter().map(|builtin| builtin.name()).collect();
                let (list, hint) =
                    (names.join(", "), did_you_mean(&path.to_string_lossy(), &names));
                let cause = format!(
                    "not an .obj, .gltf, .glb or .fbx file, an image or a folder, nor one of {list}{hint}"
                );
                return Err(Error::file(path, cause));
            }
        })
    }
}

fn model(path: &Path, library: &mut Library) -> Result<Scene> {
    if library.request.triangles.is_some() {
        return Err(Error::Usage(
            "--triangles sets the density of a built-in scene, not a file's".into(),
        ));
    } else if path != library.request.scene {
        library.notes.push(format!("{} is the model", path.display()));
    }
    match files::extension(path).as_str() {
        "obj" => obj::load(path, library),
        "fbx" => fbx::load(path, library),
        _ => gltf::load(path, library),
    }
}

/// Of one model in several formats, the first of these is taken.
const MODELS: [&str; 4] = ["glb", "gltf", "fbx", "obj"];

pub(crate) fn is_model(path: &Path) -> bool {
    MODELS.contains(&files::extension(path).as_str())
}

pub(crate) fn is_image(path: &Path) -> bool {
    matches!(
        files::extension(path).as_str(),
        "png"
            | "jpg"
            | "jpeg"
            | "webp"
            | "bmp"
            | "tga"
            | "tif"
            | "tiff"
            | "exr"
            | "dds"
            | "ktx"
            | "ktx2"
    )
}

/// A material of the request's maps alone, with its warnings. `image` is one more: the normal map
/// if it looks like one, and otherwise the height map.
pub(crate) fn material(request: &Request, image: Option<&Path>) -> Result<(Material, Vec<String>)> {
    let (mut library, mut material) = (Library::new(request), Material::default());
    match image.map(Raster::open).transpose()? {
        Some(raster) if library.is_normal_map(&raster, false) => {
            material.normal = Some(Slot::new(library.normal(&raster)))
        }
        Some(raster) => material.height = Some(Slot::new(library.height(&raster, None, false))),
        None => {}
    }
    replace_maps(std::slice::from_mut(&mut material), &mut library)?;
    Ok((material, library.into_warnings()))
}

fn plain_material(builtin: Builtin) -> Material {
    Material {
        double_sided: !builtin.is_closed(),
        specular: Vec3::splat(0.1),
        roughness: 0.6,
        ..Material::default()
    }
}

fn built_in(builtin: Builtin, request: &Request) -> Result<Scene> {
    let mut material = plain_material(builtin);
    // The built-in stones would not match a relief of the user's.
    if request.normal_map.is_none() && request.height_map.is_none() && request.material.is_none() {
        let assets = builtin.assets();
        let decode = |bytes| Raster::decode(assets.name, bytes).in_file(&request.scene);
        let heights =
            decode(assets.height)?.to_height(Channel::Red, request.invert_height, &mut Vec::new());
        material.name = assets.name.into();
        material.base_color = Vec4::ONE;
        material.height_scale = assets.height_scale;
        material.albedo = Some(Slot::new(decode(assets.albedo)?.to_color()));
        material.height = Some(Slot::new(heights));
    }
    shape(builtin, material, request)
}

fn shape(builtin: Builtin, material: Material, request: &Request) -> Result<Scene> {
    let triangles = request.triangles.unwrap_or(builtin.default_triangles());
    limits::check_triangles(triangles).map_err(Error::Usage)?;
    let (name, meshes) = (request.scene.display().to_string(), vec![builtin.mesh(triangles)]);
    let mut scene = Scene::new(name, meshes, vec![material], DVec3::ZERO);
    scene.camera = Some(builtin.camera());
    Ok(scene)
}

/// A built-in's coordinates are laid out for a square map.
fn keep_texels_square(scene: &mut Scene) {
    let size = scene.materials[0].relief_size().as_vec2();
    scene.meshes[0].transform_uvs(Affine2::from_scale(Vec2::new(1.0, size.x / size.y)));
}

/// An object-space map covers its mesh once, however the other maps repeat on it.
fn lay_object_maps(scene: &mut Scene, builtin: Option<Builtin>) {
    if builtin == Some(Builtin::Terrain) {
        scene.materials[0].object_normals.get_or_insert_with(|| Slot::new(terrain::object_map()));
    }
    for mesh in &scene.meshes {
        let material = &mut scene.materials[mesh.material];
        let Some(slot) = &mut material.object_normals else { continue };
        let uvs = || mesh.vertices.iter().map(|vertex| vertex.uv);
        slot.transform = match builtin {
            Some(_) => Affine2::from_scale(uvs().fold(Vec2::ZERO, Vec2::max).recip()),
            None => material.folded.inverse(),
        };
        let is_inside =
            |uv| (slot.transform.transform_point2(uv) - 0.5).abs().max_element() < 0.501;
        if uvs().all(is_inside) && !builtin.is_some_and(Builtin::is_closed) {
            slot.sampling = Sampling::CLAMPED;
        }
    }
}

/// Puts in the maps that flags name. Unlike a model's own, these must load.
fn replace_maps(materials: &mut [Material], library: &mut Library) -> Result<()> {
    fn replace<T>(slot: &mut Option<Slot<T>>, image: &Option<Arc<Map<T>>>) {
        if let Some(image) = image {
            let sampling = slot.as_ref().map(|slot| slot.sampling).unwrap_or_default();
            *slot = Some(Slot { sampling, ..Slot::new(image.clone()) });
        }
    }
    let request = library.request;
    let open = |path: &Option<PathBuf>| path.as_deref().map(Raster::open).transpose();
    let albedo = open(&request.albedo)?.map(|raster| library.color(&raster));
    let normal = open(&request.normal_map)?.map(|raster| library.normal(&raster));
    let detail = open(&request.detail_map)?.map(|raster| library.normal(&raster));
    let height = open(&request.height_map)?.map(|raster| library.height(&raster, None, false));
    let decal = open(&request.decal_map)?.map(|raster| library.normal(&raster));
    let object = open(&request.object_map)?
        .map(|raster| Arc::new(raster.to_object_normals(&request.readings)));
    for material in &mut *materials {
        if albedo.is_some() {
            material.base_color = Vec4::ONE;
        }
        replace(&mut material.albedo, &albedo);
        replace(&mut material.normal, &normal);
        replace(&mut material.detail, &detail);
        replace(&mut material.height, &height);
        replace(&mut material.decal, &decal);
        replace(&mut material.object_normals, &object);
    }
    let maps = materials.iter().flat_map(|material| {
        [&material.normal, &material.detail, &material.decal, &material.object_normals]
    });
    let names: Vec<_> = maps.flatten().map(|slot| slot.image.name.as_str()).collect();
    let is_unknown = |by: &&String| !names.iter().any(|name| readings::is_named(name, by));
    match request.readings.named_maps().find(is_unknown) {
        Some(name) => {
            let labels: Vec<_> = names.iter().map(|name| readings::label(name)).collect();
            Err(Error::Usage(format!(
                "no normal map is named {name}{}",
                did_you_mean(name, &labels)
            )))
        }
        None => Ok(()),
    }
}
