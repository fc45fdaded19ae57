//! Parses the GLB container and the JSON document.

use gltf::json::{Root, Value};

use super::extensions;

/// The 12-byte file header and the 8-byte header of the JSON chunk.
const MIN_GLB_BYTES: usize = 20;

/// Splits a GLB file into its chunks. Returns `None` if the file is not a GLB.
pub fn split_glb(bytes: &[u8]) -> Result<Option<gltf::Glb<'_>>, String> {
    if !bytes.starts_with(b"glTF") {
        return Ok(None);
    }
    // The crate subtracts from the declared length before it checks it.
    let length_field = bytes.get(8..).and_then(|rest| rest.first_chunk());
    let length = length_field.map_or(0, |&field| u32::from_le_bytes(field) as usize);
    if length < MIN_GLB_BYTES || length > bytes.len() {
        return Err("the GLB file is truncated, or its header is damaged".into());
    }
    gltf::Glb::from_slice(bytes).map(Some).map_err(|cause| format!("not a valid GLB file: {cause}"))
}

pub fn parse(json: &[u8]) -> Result<Root, String> {
    let (text, ..) = encoding_rs::UTF_8.decode(json);
    let text = text.trim_end_matches('\0');
    let root = match Root::from_str(text) {
        Ok(root) => root,
        // The first error is reported, since its line and column are those of the user's file.
        Err(first_error) => Root::from_str(&normalize(text)?)
            .map_err(|_| format!("not valid glTF: {first_error}"))?,
    };
    check_version(&root.asset.version)?;
    for name in &root.extensions_required {
        extensions::check_required(name)?;
    }
    Ok(root)
}

/// Rewrites the valid glTF that the `gltf` crate rejects into a form that it accepts.
fn normalize(text: &str) -> Result<String, String> {
    let mut json: Value =
        serde_json::from_str(text).map_err(|cause| format!("not valid JSON: {cause}"))?;

    // An unknown version or extension explains the failure better than a parse error does.
    check_version(json["asset"]["version"].as_str().unwrap_or("2.0"))?;
    if let Some(required) = json["extensionsRequired"].as_array() {
        for name in required.iter().filter_map(Value::as_str) {
            extensions::check_required(name)?;
        }
    }

    extensions::make_integers(&mut json);
    // An empty scene is valid, but the crate requires a list of nodes.
    if let Some(scenes) = json.get_mut("scenes").and_then(Value::as_array_mut) {
        for scene in scenes.iter_mut().filter_map(Value::as_object_mut) {
            scene.entry("nodes").or_insert(Value::Array(Vec::new()));
        }
    }
    Ok(json.to_string())
}

fn check_version(version: &str) -> Result<(), String> {
    if version.split('.').next() == Some("2") {
        return Ok(());
    }
    Err(format!("it is glTF {version}, and only 2 is supported; convert or re-export it"))
}
