//! Loads models, textures and material folders into a [`Scene`].
//!
//! [`scene()`] loads from files, and [`scene_from_parts`] from meshes and images in memory.
//! `docs/formats.md` lists the supported formats.

mod assembly;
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

use std::path::Path;

use crate::error::{Error, Result};
use crate::files;
use crate::scene::builtin::Builtin;
use crate::scene::{Material, Scene, Slot};
use image::Raster;
pub(crate) use library::DecodedImage;
use library::Library;
pub use parts::{Image, Part, scene_from_parts};
pub use request::{BumpSlot, Channel, Convention, Request};
use source::Source;
pub(crate) use source::{is_image, is_model};

/// Loads a model, a material folder, an image or a built-in scene.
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
    let request = library.request;
    let source = Source::of(request)?;
    let shape = match source {
        Source::Builtin(shape) => Some(shape),
        Source::Maps(_) => Some(Builtin::Wall),
        Source::Model(_) => None,
    };
    let plain = builtin::plain_material(shape.unwrap_or(Builtin::Wall));
    let mut scene = match &source {
        Source::Builtin(shape) => builtin::load(*shape, request)?,
        Source::Maps(paths) => {
            let material = download::material(paths, plain.clone(), &mut library)?;
            builtin::with_material(Builtin::Wall, material, request)?
        }
        Source::Model(path) => model(path, &mut library)?,
    };

    if let Some(path) = &request.material {
        let replacement = download::material(&source::map_paths(path)?, plain, &mut library)?;
        for material in &mut scene.materials {
            *material = Material {
                applied_uv_transform: material.applied_uv_transform,
                ..replacement.clone()
            };
        }
    }
    overrides::replace_maps(&mut scene.materials, &mut library)?;
    height_scale::choose(&mut scene.materials, request.always_fits_height_scale);
    if shape.is_some_and(|shape| shape != Builtin::Globe) {
        builtin::keep_texels_square(&mut scene);
    }
    overrides::fit_object_maps(&mut scene, shape);
    overrides::drop_ignored_tangents(&mut scene, &request.normal_options);

    scene.notes = std::mem::take(&mut library.notes);
    scene.warnings = library.into_warnings();
    Ok(scene)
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
    match files::extension(path).as_str() {
        "obj" => obj::load(path, library),
        "fbx" => fbx::load(path, library),
        _ => gltf::load(path, library),
    }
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
