//! The built-in scenes, with their own maps or the user's.

use glam::{Affine2, DVec3, Vec2, Vec3, Vec4};

use super::image::Raster;
use super::{Channel, Request};
use crate::error::{Error, InFile, Result};
use crate::limits;
use crate::scene::builtin::Builtin;
use crate::scene::{HeightScaleSource, Material, Scene, Slot};

pub fn plain_material(builtin: Builtin) -> Material {
    Material {
        double_sided: !builtin.is_closed(),
        specular: Vec3::splat(0.1),
        roughness: 0.6,
        ..Material::default()
    }
}

pub fn built_in(builtin: Builtin, request: &Request) -> Result<Scene> {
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
        material.height_scale_source = HeightScaleSource::Model;
        material.albedo = Some(Slot::new(decode(assets.albedo)?.to_color()));
        material.height = Some(Slot::new(heights));
    }
    shape(builtin, material, request)
}

pub fn shape(builtin: Builtin, material: Material, request: &Request) -> Result<Scene> {
    let triangles = request.triangles.unwrap_or(builtin.default_triangles());
    limits::check_triangles(triangles).map_err(Error::Usage)?;
    let (name, meshes) = (request.scene.display().to_string(), vec![builtin.mesh(triangles)]);
    let mut scene = Scene::new(name, meshes, vec![material], DVec3::ZERO);
    scene.camera = Some(builtin.camera());
    Ok(scene)
}

/// A built-in's coordinates are laid out for a square map.
pub fn keep_texels_square(scene: &mut Scene) {
    let size = scene.materials[0].relief_size().as_vec2();
    scene.meshes[0].transform_uvs(Affine2::from_scale(Vec2::new(1.0, size.x / size.y)));
}
