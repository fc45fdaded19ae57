//! FBX materials and their textures, whether embedded or in separate files.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use glam::{Affine2, DVec3, Vec2, Vec4};

use crate::error::InFile;
use crate::files;
use crate::load::image::Raster;
use crate::load::library::Library;
use crate::load::locate::locate_image;
use crate::load::normal_options::label;
use crate::scene::{Map, Material, Sampling, Slot, Wrap};

struct Texture<'a> {
    source: &'a ufbx::Texture,
    raster: Rc<Raster>,
}

fn file_name(texture: &ufbx::Texture) -> String {
    let names = [&texture.relative_filename, &texture.absolute_filename, &texture.filename];
    let name = names.into_iter().find(|name| !name.is_empty()).unwrap_or(&texture.element.name);
    name.replace('\\', "/")
}

fn texture_name(path: &Path, texture: &ufbx::Texture) -> String {
    format!("{} ({})", path.display(), file_name(texture))
}

/// Lists the textures that no drawn material has opened, each with its slot if it has one.
pub fn report_unused_textures(path: &Path, file: &ufbx::Scene, library: &mut Library) {
    let mut slots = HashMap::new();
    for used in file.materials.iter().flat_map(|material| &material.textures) {
        for texture in &used.texture.file_textures {
            slots.insert(texture.element.typed_id, &used.material_prop);
        }
    }
    for texture in file.textures.iter().filter(|texture| texture.type_ == ufbx::TextureType::File) {
        if !library.has_model_texture(&texture_name(path, texture)) {
            let slot = slots.get(&texture.element.typed_id).map_or("no slot", |slot| slot.as_ref());
            library.leave_out_texture(format!("{} ({slot})", label(&file_name(texture))));
        }
    }
}

impl<'a> Texture<'a> {
    fn open(path: &Path, map: &'a ufbx::MaterialMap, library: &mut Library) -> Option<Self> {
        let source: &ufbx::Texture = map.texture.as_ref()?.file_textures.first()?;
        let name = texture_name(path, source);
        let raster = library.model_texture(&name, || match &*source.content {
            [] => Raster::open(&locate_image(files::folder_of(path), &file_name(source))?),
            bytes => Raster::decode(&name, bytes).in_file(&PathBuf::from(&name)),
        })?;
        Some(Self { source, raster })
    }

    fn slot<T>(&self, image: Arc<Map<T>>) -> Slot<T> {
        let wrap = [self.source.wrap_u, self.source.wrap_v]
            .map(|mode| if mode == ufbx::WrapMode::Clamp { Wrap::Clamp } else { Wrap::Repeat });
        let m = &self.source.texture_to_uv;
        let columns = [m.m00, m.m10, m.m01, m.m11, m.m03, m.m13].map(|value| value as f32);
        // FBX's v runs up the image.
        let flip_v = Affine2::from_cols(Vec2::X, Vec2::NEG_Y, Vec2::Y);
        let transform = flip_v * Affine2::from_cols_array(&columns) * flip_v;
        Slot { sampling: Sampling { wrap, nearest: false }, transform, ..Slot::new(image) }
    }
}

pub fn material(path: &Path, source: &ufbx::Material, library: &mut Library) -> Material {
    let pbr = &source.pbr;
    let mut material = Material { name: source.element.name.to_string(), ..Material::default() };
    material.base_color = constant(&pbr.base_color).unwrap_or(material.base_color);
    material.metallic = constant(&pbr.metalness).map_or(0.0, |value| value.x);
    material.roughness = constant(&pbr.roughness).map_or(material.roughness, |value| value.x);
    material.shininess = Material::shininess_of(material.roughness);
    if let Some(albedo) = Texture::open(path, &pbr.base_color, library) {
        material.base_color = Vec4::ONE;
        material.albedo = Some(albedo.slot(library.color(&albedo.raster)));
        material.alpha_cutoff = source.fbx.transparency_color.texture.is_some().then_some(0.5);
    }
    add_normal_and_height(&mut material, path, source, library);
    report_unsupported(source, library);
    material
}

/// A property's untextured value, clamped to 0..1, with an alpha of 1.
fn constant(map: &ufbx::MaterialMap) -> Option<Vec4> {
    let ufbx::Vec4 { x, y, z, .. } = map.value_vec4;
    let value = DVec3::new(x, y, z).as_vec3().extend(1.0);
    (map.has_value && value.is_finite()).then(|| value.clamp(Vec4::ZERO, Vec4::ONE))
}

/// The slot of the FBX material that a normal map or a height map was found in.
enum SourceSlot {
    Normal,
    Bump,
    Other,
}

/// ufbx offers a bump map as the normal map, and exporters mix the two up as well. So each texture
/// is classified by its content.
fn add_normal_and_height(
    material: &mut Material,
    path: &Path,
    source: &ufbx::Material,
    library: &mut Library,
) {
    for (map, slot) in [
        (&source.fbx.normal_map, SourceSlot::Normal),
        (&source.pbr.normal_map, SourceSlot::Other),
        (&source.pbr.displacement_map, SourceSlot::Other),
        (&source.fbx.bump, SourceSlot::Bump),
    ] {
        let Some(texture) = Texture::open(path, map, library) else { continue };
        let raster = &texture.raster;
        let is_normal_map = match slot {
            SourceSlot::Normal => !raster.is_grey() || library.is_normal_map(raster),
            SourceSlot::Bump => library.is_bump_a_normal_map(raster),
            SourceSlot::Other => library.is_normal_map(raster),
        };
        let taken_by = if is_normal_map {
            &material.normal.get_or_insert_with(|| texture.slot(library.normal(raster))).image.name
        } else {
            &material.height.get_or_insert_with(|| texture.slot(library.height(raster))).image.name
        };
        if label(taken_by) != label(&raster.name) {
            let kind = if is_normal_map { "normal" } else { "height" };
            library.leave_out_texture(format!("{} (a second {kind} map)", label(&raster.name)));
        }
    }
}

fn report_unsupported(source: &ufbx::Material, library: &mut Library) {
    let ufbx::Material { pbr, fbx, .. } = source;
    let strength = |factor, color| {
        let factor = constant(factor).map_or(1.0, |factor| factor.x);
        factor * constant(color).map_or(0.0, |color| color.truncate().max_element())
    };
    let is_textured = |map: &ufbx::MaterialMap| map.texture.is_some();
    if strength(&pbr.emission_factor, &pbr.emission_color) > 0.0 || is_textured(&pbr.emission_color)
    {
        library.leave_out("emission");
    }
    if strength(&fbx.transparency_factor, &fbx.transparency_color) > 0.0 {
        library.leave_out("transparency");
    }
    if is_textured(&pbr.ambient_occlusion) {
        library.leave_out("occlusion maps");
    }
    if [&pbr.roughness, &pbr.metalness, &pbr.specular_color].into_iter().any(is_textured) {
        library.leave_out("specular, roughness and metalness maps");
    }
}
