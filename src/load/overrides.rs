//! The maps that flags put in place of a scene's own.

use std::path::PathBuf;
use std::sync::Arc;

use glam::{Affine2, Vec2, Vec4};

use super::image::Raster;
use super::library::Library;
use super::readings;
use crate::error::{Error, Result};
use crate::scene::builtin::Builtin;
use crate::scene::{Map, Material, Sampling, Scene, Slot, terrain};
use crate::suggest::did_you_mean;

/// An object-space map covers its mesh once, however the other maps repeat on it.
pub fn lay_object_maps(scene: &mut Scene, builtin: Option<Builtin>) {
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
pub fn replace_maps(materials: &mut [Material], library: &mut Library) -> Result<()> {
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
