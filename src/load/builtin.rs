//! The built-in scenes, with their default maps or the user's.

use glam::{Affine2, DVec3, Vec2, Vec3, Vec4};

use super::image::Raster;
use super::request::{Channel, Request};
use crate::error::{Error, InFile, Result};
use crate::limits;
use crate::scene::builtin::Builtin;
use crate::scene::{HeightScaleSource, Material, Scene, Slot};

/// The material of a built-in before any map is added.
pub fn plain_material(builtin: Builtin) -> Material {
    Material {
        double_sided: !builtin.is_closed(),
        specular: Vec3::splat(0.1),
        roughness: 0.6,
        ..Material::default()
    }
}

pub fn load(builtin: Builtin, request: &Request) -> Result<Scene> {
    let mut material = plain_material(builtin);
    // The default textures would not match the user's normal map or height map.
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
    with_material(builtin, material, request)
}

pub fn with_material(builtin: Builtin, material: Material, request: &Request) -> Result<Scene> {
    let triangles = request.triangles.unwrap_or(builtin.default_triangles());
    limits::check_triangles(triangles).map_err(Error::Usage)?;
    let name = request.scene.display().to_string();
    let meshes = vec![builtin.mesh(triangles)];
    let mut scene = Scene::new(name, meshes, vec![material], DVec3::ZERO);
    scene.camera = Some(builtin.camera());
    Ok(scene)
}

/// A built-in's UVs assume a square map, so this scales v by the map's aspect ratio.
pub fn keep_texels_square(scene: &mut Scene) {
    let size = scene.materials[0].relief_size().as_vec2();
    scene.meshes[0].transform_uvs(Affine2::from_scale(Vec2::new(1.0, size.x / size.y)));
}
