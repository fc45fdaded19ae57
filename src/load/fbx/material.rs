//! Materials and their textures, embedded or beside the file.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use glam::{Affine2, DVec3, Vec2, Vec4};

use crate::error::InFile;
use crate::files;
use crate::load::image::Raster;
use crate::load::library::Library;
use crate::load::locate::locate;
use crate::scene::{Map, Material, Sampling, Slot, Wrap};

struct Texture<'a> {
    source: &'a ufbx::Texture,
    raster: Rc<Raster>,
}

impl<'a> Texture<'a> {
    fn open(path: &Path, map: &'a ufbx::MaterialMap, library: &mut Library) -> Option<Self> {
        let source: &ufbx::Texture = map.texture.as_ref()?.file_textures.first()?;
        let names = [&source.relative_filename, &source.absolute_filename, &source.filename];
        let written =
            names.into_iter().find(|name| !name.is_empty()).unwrap_or(&source.element.name);
        let name = format!("{} ({})", path.display(), written.replace('\\', "/"));
        let raster = library.optional(&name, || match &*source.content {
            [] => Raster::open(&locate(files::folder_of(path), written)?),
            bytes => Raster::decode(&name, bytes).in_file(&PathBuf::from(&name)),
        })?;
        Some(Self { source, raster })
    }

    fn slot<T>(&self, image: Arc<Map<T>>) -> Slot<T> {
        let wrap = [self.source.wrap_u, self.source.wrap_v]
            .map(|mode| if mode == ufbx::WrapMode::Clamp { Wrap::Clamp } else { Wrap::Repeat });
        let m = &self.source.texture_to_uv;
        let placed = [m.m00, m.m10, m.m01, m.m11, m.m03, m.m13].map(|value| value as f32);
        // FBX's v runs up the image.
        let flip = Affine2::from_cols(Vec2::X, Vec2::NEG_Y, Vec2::Y);
        let transform = flip * Affine2::from_cols_array(&placed) * flip;
        Slot { sampling: Sampling { wrap, nearest: false }, transform, ..Slot::new(image) }
    }
}

pub fn material(path: &Path, source: &ufbx::Material, library: &mut Library) -> Material {
    let (pbr, mut material) = (&source.pbr, Material::default());
    let value = |map: &ufbx::MaterialMap| {
        let ufbx::Vec4 { x, y, z, .. } = map.value_vec4;
        let value = DVec3::new(x, y, z).as_vec3().extend(1.0);
        (map.has_value && value.is_finite()).then(|| value.clamp(Vec4::ZERO, Vec4::ONE))
    };
    material.name = source.element.name.to_string();
    material.base_color = value(&pbr.base_color).unwrap_or(material.base_color);
    material.metallic = value(&pbr.metalness).map_or(0.0, |value| value.x);
    material.roughness = value(&pbr.roughness).map_or(material.roughness, |value| value.x);
    material.shininess = Material::shininess_of(material.roughness);
    if let Some(albedo) = Texture::open(path, &pbr.base_color, library) {
        material.base_color = Vec4::ONE;
        material.albedo = Some(albedo.slot(library.color(&albedo.raster)));
        material.alpha_cutoff = source.fbx.transparency_color.texture.as_ref().map(|_| 0.5);
    }
    // ufbx offers a bump map as the normal map, and exporters mix the two up as well.
    for map in [&source.fbx.normal_map, &pbr.normal_map, &pbr.displacement_map, &source.fbx.bump] {
        let Some(texture) = Texture::open(path, map, library) else { continue };
        let is_bump = std::ptr::eq(map, &source.fbx.bump);
        let is_declared = std::ptr::eq(map, &source.fbx.normal_map) && !texture.raster.is_grey();
        if is_declared || library.is_normal_map(&texture.raster, is_bump) {
            material.normal.get_or_insert_with(|| texture.slot(library.normal(&texture.raster)));
        } else if material.height.is_none() {
            material.height = Some(texture.slot(library.height(&texture.raster, None, false)));
        }
    }
    let strength = |factor, color| {
        value(factor).map_or(1.0, |factor| factor.x)
            * value(color).map_or(0.0, |color| color.truncate().max_element())
    };
    if strength(&pbr.emission_factor, &pbr.emission_color) > 0.0 {
        library.leave_out("emission");
    }
    if strength(&source.fbx.transparency_factor, &source.fbx.transparency_color) > 0.0 {
        library.leave_out("transparency");
    }
    for (maps, what) in [
        (&[&pbr.emission_color][..], "emission"),
        (&[&pbr.ambient_occlusion], "occlusion maps"),
        (
            &[&pbr.roughness, &pbr.metalness, &pbr.specular_color],
            "maps of shine, roughness and metal",
        ),
    ] {
        if maps.iter().any(|map| map.texture.is_some()) {
            library.leave_out(what);
        }
    }
    material
}
