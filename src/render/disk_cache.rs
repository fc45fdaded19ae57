//! Caches the maps that are slow to bake. A file is named by a hash of the bake's inputs, and holds
//! the texels and a checksum. The cache only ever saves time: a map whose file is damaged or cannot
//! be written is baked again.

use std::fs;
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::{Xxh3, xxh3_128};

use crate::bake::{Input, Recipe};
use crate::files;
use crate::scene::Texture;

/// The oldest entries are deleted when the cache grows past this.
const MAX_CACHE_BYTES: u64 = 1 << 30;
/// A map of this size or more is not cached.
const MAX_ENTRY_BYTES: u64 = MAX_CACHE_BYTES / 2;
const EXTENSION: &str = "relievo-map";

/// `RELIEVO_CACHE_DIR`, or else the system's cache folder. Unit tests have no cache.
pub fn default_folder() -> Option<PathBuf> {
    if cfg!(test) {
        return None;
    }
    match std::env::var_os("RELIEVO_CACHE_DIR") {
        Some(folder) if !folder.is_empty() => Some(folder.into()),
        _ => Some(dirs::cache_dir()?.join("relievo").join("maps")),
    }
}

/// Reads a map from the cache in `folder`, or else bakes it and adds it to the cache.
pub fn bake(recipe: &Recipe, folder: Option<&Path>) -> Texture {
    let baking = recipe.kind.baking();
    let Some(folder) = folder else { return recipe.bake() };
    let Input::Heights(field) = &recipe.input else { return recipe.bake() };
    if baking.cached_by.is_empty() {
        return recipe.bake();
    }

    // The baker's source code is part of the key, so a changed baker never reads a stale entry.
    let baker_source = baking.cached_by.concat();
    let version = env!("CARGO_PKG_VERSION");
    let row = recipe.kind.row();
    let grid = &field.map.grid;
    let range_and_mid = [field.range_texels(), field.mid()];
    let description = format!(
        "{baker_source} {version} {} {} {:?} {range_and_mid:?}",
        row.name, grid.size, field.wrap
    );
    let mut hasher = Xxh3::new();
    hasher.update(description.as_bytes());
    hasher.update(bytemuck::cast_slice(&grid.texels));
    let key = hasher.digest128();
    let path = folder.join(format!("{key:032x}.{EXTENSION}"));

    let empty =
        Texture { layers: row.layers, ..Texture::new(baking.format, grid.size, Vec::new()) };
    if let Some(texture) = read(&path, key, empty) {
        return texture;
    }
    let texture = recipe.bake();
    write(folder, &path, key, &texture);
    texture
}

fn write(folder: &Path, path: &Path, key: u128, texture: &Texture) {
    let texel_bytes: u64 = texture.levels.iter().map(|level| level.len() as u64).sum();
    if texel_bytes >= MAX_ENTRY_BYTES {
        return;
    }
    let mut bytes = texture.levels.concat();
    let checksum = xxh3_128(&bytes) ^ key;
    bytes.extend(checksum.to_le_bytes());
    if fs::create_dir_all(folder).is_ok() && files::write(path, &bytes).is_ok() {
        prune(folder);
    }
}

/// Fills in the mip levels of `texture`. Returns `None` if the entry is missing or damaged.
fn read(path: &Path, key: u128, mut texture: Texture) -> Option<Texture> {
    let bytes = files::read(path).ok()?;
    let (mut rest, checksum) = bytes.split_last_chunk()?;
    if xxh3_128(rest) ^ key != u128::from_le_bytes(*checksum) {
        return None;
    }
    for level in 0..texture.size.level_count() {
        let length = texture.format.bytes(texture.size.level(level)) * texture.layers as usize;
        texture.levels.push(rest.split_off(..length)?.to_vec());
    }
    rest.is_empty().then_some(texture)
}

/// Deletes the oldest entries until the cache is within its limit.
fn prune(folder: &Path) {
    let Ok(listing) = fs::read_dir(folder) else { return };
    let mut entries = Vec::new();
    for entry in listing.flatten() {
        let path = entry.path();
        if files::extension(&path) == EXTENSION
            && let Ok(metadata) = entry.metadata()
        {
            entries.push((metadata, path));
        }
    }
    entries.sort_by_key(|(metadata, _)| std::cmp::Reverse(metadata.modified().ok()));
    let mut total_bytes = 0;
    for (metadata, path) in entries {
        total_bytes += metadata.len();
        if total_bytes > MAX_CACHE_BYTES {
            let _ = fs::remove_file(path);
        }
    }
}
