//! Applies a request's overrides to a loaded scene: replacement maps and ignored tangents.

use std::path::PathBuf;
use std::sync::Arc;

use glam::{Affine2, Vec2, Vec4};

use super::image::Raster;
use super::library::Library;
use super::normal_options::{self, NormalMapOptions};
use crate::error::{Error, Result};
use crate::scene::builtin::Builtin;
use crate::scene::{Map, Material, Sampling, Scene, Slot, terrain};
use crate::suggest::did_you_mean;

/// Makes each object-space normal map cover its mesh exactly once, even if the other maps tile.
pub fn fit_object_maps(scene: &mut Scene, builtin: Option<Builtin>) {
    if builtin == Some(Builtin::Terrain) {
        scene.materials[0].object_normals.get_or_insert_with(|| Slot::new(terrain::object_map()));
    }
    for mesh in &scene.meshes {
        let material = &mut scene.materials[mesh.material];
        let Some(slot) = &mut material.object_normals else { continue };
        let uvs = || mesh.vertices.iter().map(|vertex| vertex.uv);
        slot.transform = match builtin {
            Some(_) => Affine2::from_scale(uvs().fold(Vec2::ZERO, Vec2::max).recip()),
            None => material.applied_uv_transform.inverse(),
        };
        let is_inside =
            |uv| (slot.transform.transform_point2(uv) - 0.5).abs().max_element() < 0.501;
        if uvs().all(is_inside) && !builtin.is_some_and(Builtin::is_closed) {
            slot.sampling = Sampling::CLAMPED;
        }
    }
}

/// Discards the file's tangents where `--ignore-tangents` asks for it.
pub fn drop_ignored_tangents(scene: &mut Scene, normal_options: &NormalMapOptions) {
    for mesh in &mut scene.meshes {
        let normal_map = scene.materials[mesh.material].normal.as_ref();
        if normal_options.ignores_tangents_of(normal_map.map_or("", |slot| &slot.image.name)) {
            mesh.has_tangents = false;
        }
    }
}

/// Gives every material the maps that the request names. Unlike a model's textures, these must
/// load without error.
pub fn replace_maps(materials: &mut [Material], library: &mut Library) -> Result<()> {
    let request = library.request;
    let albedo = open(&request.albedo, library)?.map(|raster| library.color(&raster));
    let normal = open(&request.normal_map, library)?.map(|raster| library.normal(&raster));
    let detail = open(&request.detail_map, library)?.map(|raster| library.normal(&raster));
    let height = open(&request.height_map, library)?.map(|raster| library.height(&raster));
    let decal = open(&request.decal_map, library)?.map(|raster| library.normal(&raster));
    let object = open(&request.object_map, library)?
        .map(|raster| Arc::new(raster.to_object_normals(&request.normal_options)));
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
    check_map_names(materials, &request.normal_options)
}

fn open(path: &Option<PathBuf>, library: &mut Library) -> Result<Option<Raster>> {
    path.as_deref().map(|path| library.open(path)).transpose()
}

/// Replaces the slot's image, if there is a new one, and keeps its sampler state.
fn replace<T>(slot: &mut Option<Slot<T>>, image: &Option<Arc<Map<T>>>) {
    if let Some(image) = image {
        let sampling = slot.as_ref().map(|slot| slot.sampling).unwrap_or_default();
        *slot = Some(Slot { sampling, ..Slot::new(image.clone()) });
    }
}

/// Fails if a `MAP=VALUE` option names a normal map that the scene does not have.
fn check_map_names(materials: &[Material], normal_options: &NormalMapOptions) -> Result<()> {
    let slots = materials.iter().flat_map(|material| {
        [&material.normal, &material.detail, &material.decal, &material.object_normals]
    });
    let names: Vec<_> = slots.flatten().map(|slot| slot.image.name.as_str()).collect();
    for wanted in normal_options.named_maps() {
        if !names.iter().any(|name| normal_options::is_named(name, wanted)) {
            let hint = did_you_mean(wanted, names.iter().map(|name| normal_options::label(name)));
            return Err(Error::Usage(format!("no normal map is named {wanted}{hint}")));
        }
    }
    Ok(())
}
