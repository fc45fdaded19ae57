//! Which extensions are read, which are only missed, and how one's JSON is taken.

use gltf::json::{Root, Value};
use serde::de::DeserializeOwned;
use serde_json::Map;

use crate::load::library::Library;

pub const DRACO: &str = "KHR_draco_mesh_compression";
pub const MESHOPT: [&str; 2] = ["EXT_meshopt_compression", "KHR_meshopt_compression"];
pub const INSTANCING: &str = "EXT_mesh_gpu_instancing";
pub const VISIBILITY: &str = "KHR_node_visibility";
pub const GLOSSINESS: &str = "KHR_materials_pbrSpecularGlossiness";
/// Each gives a texture another image.
pub const IMAGES: [&str; 3] = ["EXT_texture_webp", "KHR_texture_basisu", "MSFT_texture_dds"];
pub const TRANSFORM: &str = "KHR_texture_transform";

/// Extensions with one of these in their name leave the meshes as they are.
const ONLY_LOOKS: [&str; 12] = [
    "_materials_",
    "_lights_",
    "_texture_",
    "_techniques_",
    "_packing_",
    "_animation_",
    "_audio",
    "_physics_",
    "_interactivity",
    "_node_",
    "_environment",
    "_blend",
];

fn is_read(name: &str) -> bool {
    [DRACO, INSTANCING, VISIBILITY, GLOSSINESS, TRANSFORM, "KHR_mesh_quantization"].contains(&name)
        || MESHOPT.contains(&name)
        || IMAGES.contains(&name)
        || name.starts_with("KHR_xmp")
}

pub fn check_required(name: &str) -> Result<(), String> {
    if is_read(name) || ONLY_LOOKS.iter().any(|part| name.contains(part)) {
        return Ok(());
    }
    Err(format!("it requires {name}, which is not supported; export it without that extension"))
}

pub fn warn_of_unread(root: &Root, library: &mut Library) {
    let named = root.extensions_used.iter().chain(&root.extensions_required);
    named.filter(|name| !is_read(name)).for_each(|name| library.leave_out(name));
}

/// glTF lets an integer be written as `1.0` or `1e2`, which the crates refuse.
pub fn make_integers(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(make_integers),
        Value::Object(members) => members.values_mut().for_each(make_integers),
        Value::Number(number) => {
            let is_whole = |real: &f64| real.fract() == 0.0 && (0.0..9e15).contains(real);
            if let Some(real) = number.as_f64().filter(is_whole) {
                *value = (real as u64).into();
            }
        }
        _ => {}
    }
}

/// The extension of this name, among those of one object.
pub fn read<T: DeserializeOwned>(
    all: Option<&Map<String, Value>>,
    name: &str,
) -> Result<Option<T>, String> {
    let Some(mut value) = all.and_then(|all| all.get(name)).cloned() else { return Ok(None) };
    make_integers(&mut value);
    serde_json::from_value(value).map(Some).map_err(|cause| format!("{name}: {cause}"))
}
