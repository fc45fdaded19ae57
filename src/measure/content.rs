//! What a result file says of its scene, so that `compare` can tell whether two runs did the same work.

use std::path::{Path, PathBuf};

use bytemuck::{NoUninit, bytes_of, cast_slice};
use xxhash_rust::xxh3::Xxh3;

use super::result::{HeightScale, SceneInfo};
use crate::gpu::Feature;
use crate::mode::Choice;
use crate::render::pipelines::Pipelines;
use crate::scene::builtin::Builtin;
use crate::scene::{HeightScaleSource, Material, Parameter, Scene, Settings, Slot, Surface};

/// The hashes that [`SceneInfo::content`] joins with hyphens.
#[derive(Default)]
pub struct ContentHash<'a> {
    /// The meshes' shape, the relief maps and their scale. Files of release 0.1 have only this.
    pub relief: &'a str,
    /// All else in the scene and the settings that changes the work, but the size and the camera.
    pub rest: Option<&'a str>,
    /// The user's shaders, with their includes, macros and textures.
    pub shaders: Option<&'a str>,
}

impl SceneInfo {
    pub fn content_hash(&self) -> ContentHash<'_> {
        let mut parts = self.content.split('-');
        let relief = parts.next().unwrap_or_default();
        ContentHash { relief, rest: parts.next(), shaders: parts.next() }
    }
}

pub fn describe(scene: &Scene, settings: &Settings, pipelines: &Pipelines) -> SceneInfo {
    let hashes = [relief_hash(scene, settings), rest_hash(scene, settings, pipelines)];
    let hashes = hashes.into_iter().chain(pipelines.custom().hash());
    let (camera, first_normal) = (&settings.camera, scene.meshes[0].vertices[0].normal);
    let mut vertices = scene.meshes.iter().flat_map(|mesh| &mesh.vertices);
    let with_height = scene.materials.iter().filter(|material| material.height.is_some());
    let scales = with_height.map(|material| settings.surface.height_scale_of(material));
    let height_scale = scales.clone().reduce(f32::min).map(|least| HeightScale {
        least,
        most: scales.fold(least, f32::max),
        given: settings.surface.height_scale.is_some(),
        guessed: settings.surface.height_scale.is_none() && scene.materials.iter().any(is_guessed),
        fit_correlation: fit_correlation(scene, settings),
    });
    SceneInfo {
        name: scene.name.clone(),
        asset: asset(scene),
        materials: scene.materials.iter().map(|material| material.name.clone()).collect(),
        triangles: scene.triangle_count() as u64,
        eye: camera.eye.into(),
        target: camera.target.into(),
        fov: camera.fov_degrees,
        content: hashes.map(|hash| format!("{hash:016x}")).collect::<Vec<_>>().join("-"),
        height_scale,
        flat: vertices.all(|vertex| vertex.normal.dot(first_normal) > 0.9999),
    }
}

fn is_guessed(material: &Material) -> bool {
    let is_known = matches!(
        material.height_scale_source,
        HeightScaleSource::Model | HeightScaleSource::Ktx2 | HeightScaleSource::Fitted(_)
    );
    let is_default = material.height_scale == Material::default().height_scale;
    material.height.is_some() && is_default && !is_known
}

fn fit_correlation(scene: &Scene, settings: &Settings) -> Option<f32> {
    if settings.surface.height_scale.is_some() {
        return None;
    }
    let correlations =
        scene.materials.iter().filter_map(|material| match material.height_scale_source {
            HeightScaleSource::Fitted(correlation) => Some(correlation),
            _ => None,
        });
    correlations.reduce(f32::min)
}

fn asset(scene: &Scene) -> String {
    let ending = |name: &str, parts: usize| {
        let all: Vec<_> = Path::new(name).iter().collect();
        PathBuf::from_iter(&all[all.len().saturating_sub(parts)..]).display().to_string()
    };
    let material = &scene.materials[0];
    let map = material.height.as_ref().map(|slot| &slot.image.name);
    let map = map.or(material.normal.as_ref().map(|slot| &slot.image.name));
    match Builtin::named(&scene.name).zip(map) {
        // A map's folder often says more than its own name.
        Some((builtin, map)) if builtin.assets().name != map => {
            format!("{} on {}", ending(map, 2), scene.name)
        }
        _ => ending(&scene.name, 1),
    }
}

/// Stored files hold this hash, so what goes into it must not change.
fn relief_hash(scene: &Scene, settings: &Settings) -> u64 {
    let mut hasher = Xxh3::new();
    let mut add = |bytes: &[u8]| hasher.update(bytes);
    let surface = &settings.surface;
    for mesh in &scene.meshes {
        let material = scene.material_of(mesh);
        add(cast_slice(&mesh.triangles));
        for vertex in &mesh.vertices {
            add(bytes_of(&vertex.position));
            add(bytes_of(&vertex.uv));
        }
        material.normal.iter().for_each(|slot| add(cast_slice(&slot.image.grid.texels)));
        material.height.iter().for_each(|slot| add(cast_slice(&slot.image.grid.texels)));
        add(&surface.height_scale_of(material).to_le_bytes());
    }
    let scalars = [
        surface.height_mid,
        surface.bump_strength,
        surface.max_offset,
        surface.exaggerate,
        surface.uv_wobble,
        settings.lights.len() as f32,
    ];
    add(cast_slice(&scalars));
    add(cast_slice(&[surface.uv_scale, surface.uv_offset, surface.scroll]));
    add(settings.show.name().as_bytes());
    hasher.digest()
}

/// The structs are taken apart in full, so that a new field cannot be forgotten here.
fn rest_hash(scene: &Scene, settings: &Settings, pipelines: &Pipelines) -> u64 {
    let Settings { size: _, camera: _, show: _, time, lights, ambient, wrap, vectors, surface } =
        settings;
    let mut hasher = Xxh3::new();
    hasher.update(cast_slice(&[*time, *ambient, *wrap, u8::from(*vectors).into()]));
    // Defaults are left out, so that a new parameter does not change the hash of every run.
    let (material, plain) = (scene.material_of(scene.main_mesh()), Surface::default());
    for parameter in Parameter::all() {
        let [given, default] =
            [surface, &plain].map(|surface| parameter.of_surface(surface, material));
        if let Some(numbers) = given.filter(|_| given != default) {
            hasher.update(parameter.row.name.as_bytes());
            hasher.update(bytes_of(&numbers));
        }
    }
    for light in lights {
        hasher.update(&[light.kind as u8]);
        // Rounded, since the default light comes from the camera's trigonometry.
        hasher.update(cast_slice(&[light.vector.as_vec3(), light.color]));
    }
    // Without these, the device reads other formats.
    hasher.update(
        &[Feature::Bc, Feature::Unorm16].map(|f| pipelines.abilities.device.adapter.has(f).into()),
    );
    for mesh in &scene.meshes {
        hasher.update(&[mesh.has_tangents.into()]);
        for vertex in &mesh.vertices {
            hasher.update(cast_slice(&[vertex.normal, vertex.tangent]));
            hasher.update(bytes_of(&vertex.second_uv.extend(vertex.handedness)));
        }
        add_material(&mut hasher, scene.material_of(mesh));
    }
    hasher.digest()
}

fn add_material(hasher: &mut Xxh3, material: &Material) {
    let Material {
        name: _,
        height_scale: _,
        height_scale_source: _,
        folded: _,
        base_color,
        specular,
        shininess,
        metallic,
        roughness,
        alpha_cutoff,
        double_sided,
        normal_scale,
        albedo,
        metal_rough,
        normal,
        detail,
        height,
        decal,
        object_normals,
    } = material;
    hasher.update(cast_slice(&[*base_color, specular.extend(*shininess)]));
    hasher.update(cast_slice(&[
        *metallic,
        *roughness,
        *normal_scale,
        alpha_cutoff.unwrap_or(-1.0),
    ]));
    hasher.update(&[u8::from(*double_sided)]);
    [albedo, metal_rough].into_iter().for_each(|slot| add_slot(hasher, slot));
    [normal, detail].into_iter().for_each(|slot| add_slot(hasher, slot));
    add_slot(hasher, height);
    // Stored hashes are of materials that had neither.
    if decal.is_some() || object_normals.is_some() {
        [decal, object_normals].into_iter().for_each(|slot| add_slot(hasher, slot));
    }
}

fn add_slot<T: NoUninit>(hasher: &mut Xxh3, slot: &Option<Slot<T>>) {
    hasher.update(&[slot.is_some().into()]);
    let Some(Slot { image, sampling, transform, second_uv }) = slot else { return };
    let [wrap_u, wrap_v] = sampling.wrap.map(|wrap| wrap as u8);
    hasher.update(&[wrap_u, wrap_v, sampling.nearest.into(), u8::from(*second_uv)]);
    hasher.update(cast_slice(&transform.to_cols_array()));
    hasher.update(cast_slice(&[image.grid.size.width, image.grid.size.height]));
    hasher.update(cast_slice(&image.grid.texels));
    if let Some(blocks) = &image.blocks {
        hasher.update(cast_slice(&[blocks.format.vk_format(), image.blocks_green_down.into()]));
        blocks.levels.iter().for_each(|level| hasher.update(level));
    }
}
