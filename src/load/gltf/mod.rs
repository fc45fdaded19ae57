//! glTF 2.0 and GLB. The `gltf` crate reads the JSON; every index and range is checked here, as
//! it is used, because its own importer panics on some files and fails whole on others.

mod data;
mod draco;
mod extensions;
mod material;
mod meshopt;
mod nodes;
mod pose;
mod primitive;

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::Path;

use gltf::json::mesh::{Primitive, Semantic};
use gltf::json::{self, Index, Root};

use super::assembly::Assembly;
use super::library::Library;
use super::repair::Smoothing;
use crate::error::{InFile, Result};
use crate::scene::{Mesh, Scene};
use crate::{files, limits};
use data::Data;
use nodes::Instance;
use primitive::{Attributes, attribute};

pub fn load(path: &Path, library: &mut Library) -> Result<Scene> {
    read(path, &files::read(path)?, library).in_file(path)
}

fn read(path: &Path, bytes: &[u8], library: &mut Library) -> Result<Scene, String> {
    let glb = bytes.starts_with(b"glTF").then(|| container(bytes)).transpose()?;
    let root = parse(glb.as_ref().map_or(bytes, |glb| &glb.json))?;
    let data = Data::new(path, &root, glb.as_ref().and_then(|glb| glb.bin.as_deref()));

    extensions::warn_of_unread(&root, library);
    if !root.animations.is_empty() {
        library.leave_out("animation");
    }
    let (instances, parents) = (nodes::instances(&root)?, nodes::parents(&root));

    let (mut assembly, mut materials, mut skins) =
        (Assembly::default(), HashMap::new(), HashMap::new());
    for (instance, part) in drawn(&root, &instances, library)? {
        let (material, sets) = match materials.entry(part.material.map(|index| index.value())) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(slot) => {
                let (material, sets) = material::read(&data, part.material, library)?;
                assembly.materials.push(material);
                *slot.insert((assembly.materials.len() - 1, sets))
            }
        };
        if let Some(skin) = instance.skin
            && let Entry::Vacant(slot) = skins.entry(skin.value())
        {
            slot.insert(pose::joints(&data, &parents, skin)?);
        }
        let joints = instance.skin.map(|skin| skins[&skin.value()].as_slice());
        let weights = instance.weights.or(root.meshes[instance.mesh.value()].weights.as_deref());
        let mesh = Attributes::new(&data, part).and_then(|source| {
            let mesh = source.mesh(sets, weights.unwrap_or_default())?;
            source.placed(&mesh, instance, joints, &mut assembly.origin)
        });
        let mesh = mesh.map_err(|cause| format!("mesh {}: {cause}", instance.mesh.value()))?;
        let has_normals = attribute(part, Semantic::Normals).is_some();
        let smoothing = if has_normals { Smoothing::ByAngle } else { Smoothing::Flat };
        assembly.add(Mesh { material, ..mesh }, smoothing, library);
    }
    assembly.into_scene(path, library)
}

/// The primitives that have triangles, once all of them together are known to be within the limits.
fn drawn<'a>(
    root: &'a Root,
    instances: &'a [Instance<'a>],
    library: &mut Library,
) -> Result<Vec<(&'a Instance<'a>, &'a Primitive)>, String> {
    let (mut drawn, mut triangles, mut copies) = (Vec::new(), 0usize, 0usize);
    for instance in instances {
        let count = instance.count(root)?;
        for part in &item(&root.meshes, instance.mesh, "mesh")?.primitives {
            copies = copies.saturating_add(count.max(1));
            if copies > limits::INSTANCES {
                return Err(format!("its instances are over the limit of {}", limits::INSTANCES));
            }
            let Some(own) = primitive::triangle_count(root, part)? else {
                library.leave_out("points and lines");
                continue;
            };
            triangles = triangles.saturating_add(own.saturating_mul(count.max(1)));
            limits::check_triangles(triangles)?;
            if attribute(part, Semantic::Colors(0)).is_some() {
                library.leave_out("vertex colours");
            }
            drawn.push((instance, part));
        }
    }
    Ok(drawn)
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
            .try_for_each(extensions::check_required)?;
        extensions::make_integers(&mut loose);
        // An empty scene is valid, but the crate wants its list of nodes.
        let scenes = loose.get_mut("scenes").and_then(|scenes| scenes.as_array_mut());
        for scene in scenes.into_iter().flatten().filter_map(|scene| scene.as_object_mut()) {
            scene.entry("nodes").or_insert(json::Value::Array(Vec::new()));
        }
        Root::from_str(&loose.to_string()).map_err(|_| format!("not valid glTF: {strict}"))
    })?;
    check_version(&root.asset.version)?;
    root.extensions_required.iter().try_for_each(|name| extensions::check_required(name))?;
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

fn item<'a, T>(list: &'a [T], index: Index<T>, what: &str) -> Result<&'a T, String> {
    let index = index.value();
    list.get(index)
        .ok_or_else(|| format!("{what} {index} does not exist: the file has {}", list.len()))
}

/// How many elements an accessor says it has.
fn length(root: &Root, index: Index<json::Accessor>) -> Result<usize, String> {
    Ok(usize::try_from(item(&root.accessors, index, "accessor")?.count.0).unwrap_or(usize::MAX))
}
