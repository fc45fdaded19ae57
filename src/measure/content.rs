//! What a result file says of its scene, so that `compare` can tell whether two runs did the same
//! work.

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
    /// The meshes' shape, the normal and height maps and their scale. Files of release 0.1 have
    /// only this.
    pub relief: &'a str,
    /// All else in the scene and the settings that changes the work, except the size and the
    /// camera.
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
    let mut hashes = vec![relief_hash(scene, settings), rest_hash(scene, settings, pipelines)];
    if let Some(shader_hash) = pipelines.custom().hash() {
        hashes.push(shader_hash);
    }
    let hashes: Vec<_> = hashes.iter().map(|hash| format!("{hash:016x}")).collect();
    let camera = &settings.camera;
    SceneInfo {
        name: scene.name.clone(),
        asset: asset(scene),
        materials: scene.materials.iter().map(|material| material.name.clone()).collect(),
        triangles: scene.triangle_count() as u64,
        eye: camera.eye.into(),
        target: camera.target.into(),
        fov: camera.fov_degrees,
        content: hashes.join("-"),
        height_scale: height_scale(scene, settings),
        flat: is_flat(scene),
    }
}

fn is_flat(scene: &Scene) -> bool {
    const MIN_COSINE: f32 = 0.9999;
    let first_normal = scene.meshes[0].vertices[0].normal;
    let mut vertices = scene.meshes.iter().flat_map(|mesh| &mesh.vertices);
    vertices.all(|vertex| vertex.normal.dot(first_normal) > MIN_COSINE)
}

/// Returns `None` if no material has a height map.
fn height_scale(scene: &Scene, settings: &Settings) -> Option<HeightScale> {
    let with_height = scene.materials.iter().filter(|material| material.height.is_some());
    let scales = with_height.map(|material| settings.surface.height_scale_of(material));
    let min = scales.clone().reduce(f32::min)?;
    let given = settings.surface.height_scale.is_some();
    Some(HeightScale {
        least: min,
        most: scales.fold(min, f32::max),
        given,
        guessed: !given && scene.materials.iter().any(is_guessed),
        fit_correlation: fit_correlation(scene, settings),
    })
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

/// The last `count` components of a path.
fn path_tail(path: &str, count: usize) -> String {
    let components: Vec<_> = Path::new(path).iter().collect();
    let tail: PathBuf = components[components.len().saturating_sub(count)..].iter().collect();
    tail.display().to_string()
}

/// What the user would call the scene: the model's file, or the maps that they put on a built-in.
fn asset(scene: &Scene) -> String {
    let material = &scene.materials[0];
    let map = material.height.as_ref().map(|slot| &slot.image.name);
    let map = map.or(material.normal.as_ref().map(|slot| &slot.image.name));
    match Builtin::named(&scene.name).zip(map) {
        // A map's folder often says more than its own name.
        Some((builtin, map)) if builtin.assets().name != map => {
            format!("{} on {}", path_tail(map, 2), scene.name)
        }
        _ => path_tail(&scene.name, 1),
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
        if let Some(normal) = &material.normal {
            add(cast_slice(&normal.image.grid.texels));
        }
        if let Some(height) = &material.height {
            add(cast_slice(&height.image.grid.texels));
        }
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

/// The structs are destructured in full, so that a new field cannot be forgotten here.
fn rest_hash(scene: &Scene, settings: &Settings, pipelines: &Pipelines) -> u64 {
    let Settings {
        size: _,
        camera: _,
        show: _,
        time,
        lights,
        ambient,
        wrap,
        vectors,
        surface,
        ballast,
        ignores_custom_shading: _,
    } = settings;
    let mut hasher = Xxh3::new();
    hasher.update(cast_slice(&[*time, *ambient, *wrap, u8::from(*vectors).into()]));
    // Defaults are left out, so that a new parameter does not change the hash of every run.
    if *ballast > 0 {
        hasher.update(bytes_of(ballast));
    }
    let material = scene.material_of(scene.main_mesh());
    let default_surface = Surface::default();
    for parameter in Parameter::all() {
        let given = parameter.of_surface(surface, material);
        let default = parameter.of_surface(&default_surface, material);
        if given != default
            && let Some(numbers) = given
        {
            hasher.update(parameter.row.name.as_bytes());
            hasher.update(bytes_of(&numbers));
        }
    }
    for light in lights {
        hasher.update(&[light.kind as u8]);
        // Rounded, since the default light comes from the camera's trigonometry.
        hasher.update(cast_slice(&[light.vector.as_vec3(), light.color]));
    }
    // Without these features, the device samples other texture formats.
    let adapter = &pipelines.abilities.device.adapter;
    hasher.update(&[adapter.has(Feature::Bc).into(), adapter.has(Feature::Unorm16).into()]);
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
        applied_uv_transform: _,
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
    add_slot(hasher, albedo);
    add_slot(hasher, metal_rough);
    add_slot(hasher, normal);
    add_slot(hasher, detail);
    add_slot(hasher, height);
    // A material with neither of these must keep the hash that stored files have for it.
    if decal.is_some() || object_normals.is_some() {
        add_slot(hasher, decal);
        add_slot(hasher, object_normals);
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
        for level in &blocks.levels {
            hasher.update(level);
        }
    }
}
