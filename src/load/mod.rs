//! Files to a [`Scene`]. `docs/formats.md` says what is read.

mod assembly;
mod builtin;
mod download;
mod fbx;
mod gltf;
pub(crate) mod height_scale;
pub(crate) mod image;
mod library;
mod locate;
mod obj;
mod overrides;
mod parts;
mod placement;
pub(crate) mod readings;
mod repair;
mod request;
mod text;

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::files;
use crate::mode::Choice;
use crate::scene::builtin::Builtin;
use crate::scene::{Material, Scene, Slot};
use crate::suggest::did_you_mean;
use builtin::{built_in, keep_texels_square, plain_material, shape};
use image::Raster;
use library::Library;
use overrides::{lay_object_maps, replace_maps};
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
    height_scale::choose(&mut scene.materials, request.always_fits_height_scale);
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
                return Err(match path.exists() {
                    true => Error::file(path, cause),
                    false => Error::not_found(path, &format!("; {cause}")),
                });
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
    let materials = std::slice::from_mut(&mut material);
    replace_maps(materials, &mut library)?;
    height_scale::choose(materials, request.always_fits_height_scale);
    Ok((material, library.into_warnings()))
}
