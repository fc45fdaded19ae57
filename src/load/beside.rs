//! Gives a model that names no textures the maps that lie beside it.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::download;
use super::download::files::{File, parse_names};
use super::download::names::{self, AlbedoHint, Role};
use super::image::is_image;
use super::library::Library;
use super::locate::USUAL_FOLDERS;
use super::source::{MAX_IMAGE_DEPTH, files_by_depth};
use crate::files;
use crate::scene::Material;

fn is_textured(material: &Material) -> bool {
    material.albedo.is_some() || material.normal.is_some() || material.height.is_some()
}

/// The images near a model.
struct Nearby {
    in_its_folder: Vec<PathBuf>,
    /// In `textures` and the like, at any depth.
    in_texture_folders: Vec<PathBuf>,
}

impl Nearby {
    fn of(model: &Path) -> Self {
        let folder = files::folder_of(model);
        let images_in = |folder: &Path, depth| {
            files_by_depth(folder, depth, is_image).unwrap_or_default().concat()
        };
        let mut in_texture_folders = Vec::new();
        for usual in USUAL_FOLDERS {
            // The nearest texture folders hide those of the folders above.
            if usual.starts_with("..") && !in_texture_folders.is_empty() {
                break;
            }
            let path = folder.join(usual);
            let name = path.file_name().unwrap_or_default();
            let entries = fs::read_dir(files::folder_of(&path)).into_iter().flatten();
            for entry in entries.filter_map(io::Result::ok) {
                if entry.file_name().eq_ignore_ascii_case(name) {
                    in_texture_folders.extend(images_in(&entry.path(), MAX_IMAGE_DEPTH));
                }
            }
        }
        Self { in_its_folder: images_in(folder, 0), in_texture_folders }
    }

    /// The files that probably belong to the model, although they are not named after it. Beside a
    /// model that the user named by its file, that takes a whole material.
    fn loose<'a>(&self, files: &'a [File], is_folder_given: bool) -> Vec<&'a File> {
        let has_role = |role| files.iter().any(|file| file.name.role == Some(role));
        let takes_neighbours =
            is_folder_given || (has_role(Role::Albedo) && has_role(Role::Normal));
        let is_map =
            |file: &File| file.name.role.is_some() || file.name.albedo_hint != AlbedoHint::None;
        let is_loose = |file: &&File| {
            self.in_texture_folders.contains(&file.path) || (takes_neighbours && is_map(file))
        };
        files.iter().filter(is_loose).collect()
    }
}

/// The files whose material has this name, or ends with it, as `Chair_Wood` does with `Wood`.
fn named_after<'a>(name: &str, files: &'a [File]) -> Vec<&'a File> {
    let wanted = names::material_of(&names::split_words(name));
    let matching = |is_match: &dyn Fn(&str) -> bool| -> Vec<_> {
        files.iter().filter(|file| !wanted.is_empty() && is_match(&file.name.material)).collect()
    };
    let exact = matching(&|material| material == wanted);
    // A very short name, such as "m", ends too many others.
    if !exact.is_empty() || wanted.len() < 3 {
        return exact;
    }
    matching(&|material| material.ends_with(&wanted))
}

/// Each material takes the maps that are named after it, or else after the model. Failing that, it
/// takes those of a texture folder, or of the folder that the user gave, if they are one
/// material's.
pub fn add_maps(model: &Path, materials: &mut [Material], library: &mut Library) {
    let request = library.request;
    if materials.iter().any(is_textured) || request.material.is_some() {
        return;
    }
    let nearby = Nearby::of(model);
    let paths = [&nearby.in_its_folder[..], &nearby.in_texture_folders].concat();
    if paths.is_empty() {
        return;
    }
    let files = parse_names(&paths);
    // A user who names maps has chosen among the loose ones.
    let has_chosen = request.map_files().next().is_some();
    let loose = if has_chosen { Vec::new() } else { nearby.loose(&files, model != request.scene) };

    let model_name = model.file_stem().unwrap_or_default().to_string_lossy();
    let mut is_any_used = false;
    for material in materials {
        let mut found = named_after(&material.name, &files);
        if found.is_empty() {
            found = named_after(&model_name, &files);
        }
        if found.is_empty() && are_of_one_material(&loose) {
            found.clone_from(&loose);
        }
        if found.iter().any(|file| may_be_drawn(file)) {
            let paths: Vec<_> = found.iter().map(|file| file.path.clone()).collect();
            match download::material(&paths, material.clone(), library) {
                Ok(textured) => *material = textured,
                Err(error) => library.warn(format!("{error}; the file is skipped")),
            }
            is_any_used |= is_textured(material);
        }
    }
    if is_any_used {
        library.warn(
            "it has no textures of its own, so the maps beside it are used; --material names \
             others",
        );
    } else if !loose.is_empty() {
        library.warn(
            "it has no textures of its own, and the images beside it match none of its materials; \
             pass them with --albedo, --normal-map and --height-map",
        );
    }
}

/// An occlusion or roughness map alone makes no material.
fn may_be_drawn(file: &File) -> bool {
    file.is_anchor() || matches!(file.name.role, None | Some(Role::Albedo))
}

fn are_of_one_material(files: &[&File]) -> bool {
    let mut materials =
        files.iter().map(|file| &file.name.material).filter(|name| !name.is_empty());
    let first = materials.next();
    materials.all(|name| first.is_some_and(|first| names::are_of_one_material(first, name)))
}
