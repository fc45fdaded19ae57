//! Loads models, textures and material folders into a [`Scene`].
//!
//! [`scene()`] loads from files, and [`scene_from_parts`] from meshes and images in memory.
//! `docs/formats.md` lists the supported formats.

mod archive;
mod assembly;
mod beside;
mod builtin;
mod download;
mod fbx;
mod gltf;
pub(crate) mod height_scale;
pub(crate) mod image;
mod library;
mod locate;
pub(crate) mod normal_options;
mod obj;
mod overrides;
mod parts;
mod placement;
mod repair;
mod request;
mod source;
mod text;
mod udim;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::files;
use crate::scene::builtin::Builtin;
use crate::scene::{Material, Scene, Slot};
pub(crate) use archive::is_archive;
use image::Raster;
pub(crate) use image::is_image;
pub(crate) use library::DecodedImage;
use library::Library;
pub use parts::{Image, Part, scene_from_parts};
pub use request::{BumpSlot, Channel, Convention, Request};
use source::Source;
pub(crate) use source::is_model;

/// Loads a model, a material folder, a `.zip` of either, an image or a built-in scene.
///
/// [`Scene::warnings`] lists whatever had to be guessed or ignored.
///
/// # Errors
///
/// Fails if the scene, or a map that the request names, is missing, damaged, in an unsupported
/// format or over a size limit. It also fails if [`Request::triangles`] is set for a model file.
/// A missing texture that only the model refers to is a warning, not an error.
///
/// # Examples
///
/// ```no_run
/// use relievo::load::{self, Request};
///
/// let scene = load::scene(&Request::new("helmet.glb"))?;
/// for warning in scene.warnings() {
///     eprintln!("{warning}");
/// }
/// # Ok::<(), relievo::Error>(())
/// ```
pub fn scene(request: &Request) -> Result<Scene> {
    load_scene(Library::new(request))
}

/// Like [`scene()`], for a caller that has already decoded one of the request's images.
pub(crate) fn scene_reusing(request: &Request, image: DecodedImage) -> Result<Scene> {
    load_scene(Library::with_decoded(request, image))
}

fn load_scene(mut library: Library) -> Result<Scene> {
    let mut scene = build_scene(&mut library).map_err(|error| library.rename_in(error))?;
    scene.name = library.rename(&scene.name);
    let mut seen = HashSet::new();
    let notes = library.notes.iter().filter(|&note| seen.insert(note));
    scene.notes = notes.map(|note| library.rename(note)).collect();
    scene.warnings = library.into_warnings();
    Ok(scene)
}

fn build_scene(library: &mut Library) -> Result<Scene> {
    let request = library.request;
    let source = Source::of(library)?;
    let shape = match source {
        Source::Builtin(shape) => Some(shape),
        Source::Maps(_) => Some(Builtin::Wall),
        Source::Model(_) => None,
    };
    let plain = builtin::plain_material(shape.unwrap_or(Builtin::Wall));
    let mut scene = match &source {
        Source::Builtin(shape) => builtin::load(*shape, request)?,
        Source::Maps(paths) => {
            let material = folder_material(paths, plain.clone(), library)?;
            builtin::with_material(Builtin::Wall, material, request)?
        }
        Source::Model(path) => model(path, library)?,
    };

    if let Some(path) = &request.material {
        let paths = source::map_paths(&library.unpack(path)?)?;
        let replacement = folder_material(&paths, plain, library)?;
        for material in &mut scene.materials {
            *material = Material {
                applied_uv_transform: material.applied_uv_transform,
                ..replacement.clone()
            };
        }
    }
    overrides::replace_maps(&mut scene.materials, library)?;
    height_scale::choose(&mut scene.materials, request.always_fits_height_scale);
    if shape.is_some_and(|shape| shape != Builtin::Globe) {
        builtin::keep_texels_square(&mut scene);
    }
    overrides::fit_object_maps(&mut scene, shape);
    overrides::drop_ignored_tangents(&mut scene, &request.normal_options);
    Ok(scene)
}

fn folder_material(paths: &[PathBuf], plain: Material, library: &mut Library) -> Result<Material> {
    let material = download::material(paths, plain, library)?;
    let request = library.request;
    let has_given_map = request.normal_map.is_some() || request.height_map.is_some();
    if material.normal_size().is_none() && !has_given_map {
        library.warn("there is no normal or height map, so the surface is flat");
    }
    Ok(material)
}

fn model(path: &Path, library: &mut Library) -> Result<Scene> {
    if library.request.triangles.is_some() {
        return Err(Error::Usage(
            "--triangles applies only to built-in scenes, not to model files".into(),
        ));
    }
    if path != library.request.scene {
        library.notes.push(format!("{} is the model", path.display()));
    }
    let mut scene = match files::extension(path).as_str() {
        "obj" => obj::load(path, library)?,
        "fbx" => fbx::load(path, library)?,
        _ => gltf::load(path, library)?,
    };
    beside::add_maps(path, &mut scene.materials, library);
    Ok(scene)
}

/// Loads only the maps that the request names, and returns their material and the warnings.
/// `image` is an extra map: the normal map if it looks like one, and otherwise the height map.
pub(crate) fn material(request: &Request, image: Option<&Path>) -> Result<(Material, Vec<String>)> {
    let mut library = Library::new(request);
    let mut material = Material::default();
    if let Some(path) = image {
        let raster = Raster::open(path)?;
        if library.is_normal_map(&raster) {
            material.normal = Some(Slot::new(library.normal(&raster)));
        } else {
            material.height = Some(Slot::new(library.height(&raster)));
        }
    }
    let materials = std::slice::from_mut(&mut material);
    overrides::replace_maps(materials, &mut library)?;
    height_scale::choose(materials, request.always_fits_height_scale);
    Ok((material, library.into_warnings()))
}
