//! Keeps the maps that are slow to bake between runs, named by a hash of what they were baked from.
//! An entry is its texels and their checksum. The cache only ever saves time: an entry that is
//! damaged or cannot be written is baked again.

use std::fs;
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::{Xxh3, xxh3_128};

use crate::bake::{Input, Recipe};
use crate::files;
use crate::scene::Texture;

/// The oldest entries go when the cache grows past this.
const MOST_BYTES: u64 = 1 << 30;
const EXTENSION: &str = "relievo-map";

/// `RELIEVO_CACHE_DIR`, or the system's place for caches. Unit tests have no cache.
pub fn usual_folder() -> Option<PathBuf> {
    if cfg!(test) {
        return None;
    }
    let chosen = std::env::var_os("RELIEVO_CACHE_DIR").filter(|folder| !folder.is_empty());
    chosen.map(PathBuf::from).or_else(|| Some(dirs::cache_dir()?.join("relievo").join("maps")))
}

pub fn bake(recipe: &Recipe, folder: Option<&Path>) -> Texture {
    let row = recipe.kind.row();
    let baking = recipe.kind.baking();
    let (Some(folder), [_, ..], Input::Heights(field)) = (folder, baking.cached_by, &recipe.input)
    else {
        return recipe.bake();
    };
    let (format, layers) = (baking.format, row.layers);
    let grid = &field.map.grid;
    // The baker's source is part of the name, so a change to it can never meet stale entries.
    let baker = baking.cached_by.concat();
    let mut hasher = Xxh3::new();
    let (version, numbers) = (env!("CARGO_PKG_VERSION"), [field.range_texels(), field.mid()]);
    hasher.update(
        format!("{baker} {version} {} {} {:?} {numbers:?}", row.name, grid.size, field.wrap)
            .as_bytes(),
    );
    hasher.update(bytemuck::cast_slice(&grid.texels));
    let name = hasher.digest128();
    let path = folder.join(format!("{name:032x}.{EXTENSION}"));

    let shape = Texture { layers, ..Texture::new(format, grid.size, Vec::new()) };
    read(&path, name, shape).unwrap_or_else(|| {
        let texture = recipe.bake();
        if texture.levels.iter().map(|level| level.len() as u64).sum::<u64>() < MOST_BYTES / 2 {
            let mut bytes = texture.levels.concat();
            bytes.extend((xxh3_128(&bytes) ^ name).to_le_bytes());
            if fs::create_dir_all(folder).is_ok() && files::write(&path, &bytes).is_ok() {
                prune(folder);
            }
        }
        texture
    })
}

fn read(path: &Path, name: u128, mut texture: Texture) -> Option<Texture> {
    let bytes = files::read(path).ok()?;
    let (mut rest, checksum) = bytes.split_last_chunk()?;
    if xxh3_128(rest) ^ name != u128::from_le_bytes(*checksum) {
        return None;
    }
    for level in 0..texture.size.level_count() {
        let length = texture.format.bytes(texture.size.level(level)) * texture.layers as usize;
        texture.levels.push(rest.split_off(..length)?.to_vec());
    }
    rest.is_empty().then_some(texture)
}

fn prune(folder: &Path) {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let ours = entries.filter(|entry| files::extension(&entry.path()) == EXTENSION);
    let mut ours: Vec<_> =
        ours.filter_map(|entry| Some((entry.metadata().ok()?, entry.path()))).collect();
    ours.sort_by_key(|(metadata, _)| std::cmp::Reverse(metadata.modified().ok()));
    let mut total = 0;
    for (metadata, path) in ours {
        total += metadata.len();
        if total > MOST_BYTES {
            let _ = fs::remove_file(path);
        }
    }
}
