//! Which glTF extensions are supported or safe to ignore, and how to parse one's JSON.

use gltf::json::{Root, Value};
use serde::de::DeserializeOwned;
use serde_json::Map;

use crate::load::library::Library;

pub const DRACO: &str = "KHR_draco_mesh_compression";
pub const MESHOPT: [&str; 2] = ["EXT_meshopt_compression", "KHR_meshopt_compression"];
pub const INSTANCING: &str = "EXT_mesh_gpu_instancing";
pub const VISIBILITY: &str = "KHR_node_visibility";
pub const GLOSSINESS: &str = "KHR_materials_pbrSpecularGlossiness";
/// Each of these gives a texture an image in another format.
pub const IMAGES: [&str; 3] = ["EXT_texture_webp", "KHR_texture_basisu", "MSFT_texture_dds"];
pub const TRANSFORM: &str = "KHR_texture_transform";

/// An extension with one of these in its name does not affect geometry, so it can be ignored.
const IGNORABLE: [&str; 12] = [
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

fn is_supported(name: &str) -> bool {
    [DRACO, INSTANCING, VISIBILITY, GLOSSINESS, TRANSFORM, "KHR_mesh_quantization"].contains(&name)
        || MESHOPT.contains(&name)
        || IMAGES.contains(&name)
        || name.starts_with("KHR_xmp")
}

pub fn check_required(name: &str) -> Result<(), String> {
    if is_supported(name) || IGNORABLE.iter().any(|part| name.contains(part)) {
        return Ok(());
    }
    Err(format!("it requires {name}, which is not supported; export it without that extension"))
}

pub fn report_unsupported(root: &Root, library: &mut Library) {
    let named = root.extensions_used.iter().chain(&root.extensions_required);
    for name in named.filter(|name| !is_supported(name)) {
        library.leave_out(name);
    }
}

/// Rewrites `1.0` or `1e2` as an integer. glTF allows those forms, but the crates reject them.
pub fn make_integers(value: &mut Value) {
    match value {
        Value::Array(items) => {
            for item in items {
                make_integers(item);
            }
        }
        Value::Object(members) => {
            for member in members.values_mut() {
                make_integers(member);
            }
        }
        Value::Number(number) => {
            let is_whole = |real: &f64| real.fract() == 0.0 && (0.0..9e15).contains(real);
            if let Some(real) = number.as_f64().filter(is_whole) {
                *value = (real as u64).into();
            }
        }
        _ => {}
    }
}

/// Parses the extension called `name`, if it is among an object's `extensions`.
pub fn read<T: DeserializeOwned>(
    extensions: Option<&Map<String, Value>>,
    name: &str,
) -> Result<Option<T>, String> {
    let Some(mut value) = extensions.and_then(|extensions| extensions.get(name)).cloned() else {
        return Ok(None);
    };
    make_integers(&mut value);
    serde_json::from_value(value).map(Some).map_err(|cause| format!("{name}: {cause}"))
}
