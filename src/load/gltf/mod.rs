//! glTF 2.0 and GLB. The `gltf` crate reads the JSON; every index and range is checked here, as
//! it is used, because its own importer panics on some files and fails whole on others.

mod data;
mod material;
mod nodes;
mod primitive;

use std::collections::BTreeMap;
use std::path::Path;

use gltf::json::{self, Index, Root};

use super::library::Library;
use super::repair;
use crate::error::{InFile, Result};
use crate::scene::{Mesh, Scene};
use crate::{files, limits};
use data::Data;

const SUPPORTED_EXTENSIONS: [&str; 2] = ["KHR_texture_transform", "KHR_mesh_quantization"];

pub fn load(path: &Path, library: &mut Library) -> Result<Scene> {
    read(path, &files::read(path)?, library).in_file(path)
}

fn read(path: &Path, bytes: &[u8], library: &mut Library) -> Result<Scene, String> {
    let glb = bytes.starts_with(b"glTF").then(|| container(bytes)).transpose()?;
    let root = parse(glb.as_ref().map_or(bytes, |glb| &glb.json))?;
    let data = Data::new(path, &root, glb.as_ref().and_then(|glb| glb.bin.as_deref()));

    let mut drawn = Vec::new();
    let (mut triangles, mut vertices) = (0usize, 0usize);
    for instance in nodes::instances(&root)? {
        for part in &item(&root.meshes, instance.mesh, "mesh")?.primitives {
            let Some(counts) = primitive::counts(&root, part)? else {
                library.warn("points, lines and primitives with no positions are not drawn");
                continue;
            };
            triangles = triangles.saturating_add(counts.triangles);
            vertices = vertices.saturating_add(counts.vertices);
            limits::check_triangles(triangles.max(vertices / 3))?;
            drawn.push((instance, part));
        }
    }

    let (mut materials, mut slots) = (Vec::new(), BTreeMap::new());
    let mut meshes: BTreeMap<(usize, bool), Mesh> = BTreeMap::new();
    let mut origin = None;
    for (instance, part) in drawn {
        let index = part.material.map(|index| index.value());
        if let std::collections::btree_map::Entry::Vacant(slot) = slots.entry(index) {
            let (material, sets) = material::read(&data, part.material, library)?;
            slot.insert((materials.len(), sets));
            materials.push(material);
        }
        let (material, sets) = slots[&index];
        let mesh = primitive::read(&data, part, sets, instance.transform, &mut origin)
            .map_err(|cause| format!("mesh {}: {cause}", instance.mesh.value()))?;
        if mesh.triangles.is_empty() {
            continue;
        }
        let mesh = repair::fill_uvs(mesh, &materials[material], library);
        let joined = meshes
            .entry((material, mesh.has_tangents))
            .or_insert(Mesh { material, ..mesh.emptied() });
        let first = joined.vertices.len() as u32;
        joined
            .triangles
            .extend(mesh.triangles.iter().map(|triangle| triangle.map(|index| index + first)));
        joined.vertices.extend(mesh.vertices);
    }
    let mut meshes: Vec<_> = meshes.into_values().collect();
    if meshes.is_empty() {
        return Err("its scene has no triangles".into());
    }
    repair::fold_transforms(&mut meshes, &mut materials, library);
    Ok(Scene::new(path.display().to_string(), meshes, materials, origin.unwrap_or_default()))
}

fn container(bytes: &[u8]) -> Result<gltf::Glb<'_>, String> {
    // The crate subtracts from this length before it checks it.
    let length =
        bytes.get(8..12).map(|field| u32::from_le_bytes([field[0], field[1], field[2], field[3]]));
    if length.is_none_or(|length| length < 20 || length as usize > bytes.len()) {
        return Err("the GLB file is cut short, or its header is damaged".into());
    }
    gltf::Glb::from_slice(bytes).map_err(|cause| format!("not a valid GLB file: {cause}"))
}

fn parse(text: &[u8]) -> Result<Root, String> {
    let (text, ..) = encoding_rs::UTF_8.decode(text);
    let text = text.trim_end_matches('\0');
    let root = Root::from_str(text).or_else(|strict| {
        let mut loose: json::Value =
            serde_json::from_str(text).map_err(|cause| format!("not valid JSON: {cause}"))?;
        // Say why an unknown version or extension does not parse, rather than where.
        check_version(loose["asset"]["version"].as_str().unwrap_or("2.0"))?;
        loose["extensionsRequired"]
            .as_array()
            .into_iter()
            .flatten()
            .filter_map(|name| name.as_str())
            .try_for_each(check_extension)?;
        // An empty scene is valid, but the crate wants its list of nodes.
        let scenes = loose.get_mut("scenes").and_then(|scenes| scenes.as_array_mut());
        for scene in scenes.into_iter().flatten().filter_map(|scene| scene.as_object_mut()) {
            scene.entry("nodes").or_insert(json::Value::Array(Vec::new()));
        }
        Root::from_str(&loose.to_string()).map_err(|_| format!("not valid glTF: {strict}"))
    })?;
    check_version(&root.asset.version)?;
    root.extensions_required.iter().try_for_each(|name| check_extension(name))?;
    Ok(root)
}

fn check_version(version: &str) -> Result<(), String> {
    match version.split('.').next() {
        Some("2") => Ok(()),
        _ => {
            Err(format!("it is glTF {version}, and only 2 is read; convert it or export it again"))
        }
    }
}

fn check_extension(name: &str) -> Result<(), String> {
    let remedy = match name {
        _ if SUPPORTED_EXTENSIONS.contains(&name) => return Ok(()),
        "KHR_draco_mesh_compression" | "EXT_meshopt_compression" | "KHR_meshopt_compression" => {
            "export it without mesh compression"
        }
        "KHR_texture_basisu" | "EXT_texture_webp" | "EXT_texture_avif" => {
            "export it with PNG or JPEG textures"
        }
        _ => "export it without that extension",
    };
    Err(format!("it requires {name}, which is not supported; {remedy}"))
}

fn item<'a, T>(list: &'a [T], index: Index<T>, what: &str) -> Result<&'a T, String> {
    let index = index.value();
    list.get(index)
        .ok_or_else(|| format!("{what} {index} does not exist: the file has {}", list.len()))
}
