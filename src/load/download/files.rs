//! Reads the names of a folder's images together, since each helps to explain the others.

use std::path::PathBuf;

use super::names::{self, AlbedoHint, Name, Role};
use crate::files;
use crate::load::image::RAW_EXTENSIONS;
use crate::load::library::Library;

#[derive(Clone)]
pub struct File {
    pub path: PathBuf,
    pub words: Vec<String>,
    pub name: Name,
}

impl File {
    /// Whether it is named as a main normal or height map. Such a name also gives the material's.
    pub fn is_anchor(&self) -> bool {
        matches!(self.name.role, Some(Role::Normal | Role::Height | Role::Depth | Role::Bump))
            && !self.name.is_detail
    }

    /// The name that the material's albedo would have, if that had no role in it.
    pub fn bare_name(&self) -> String {
        names::without_role(&self.words, self.name.role_index)
    }
}

pub fn parse_names(paths: &[PathBuf]) -> Vec<File> {
    let all_words: Vec<_> = paths.iter().map(|path| names::words(path)).collect();
    let is_shared =
        |&index: &usize| all_words.iter().all(|words| words.get(index) == all_words[0].get(index));
    let mut shared_words = (0..all_words[0].len()).take_while(is_shared).count();
    // Two names may share their role, as `height` and `height_16` do.
    let has_own_role = |words: &Vec<String>| names::parse(words, shared_words).role.is_some();
    if paths.len() <= 2 && !all_words.iter().all(has_own_role) {
        shared_words = 0;
    }
    let parse = |(path, words): (&PathBuf, Vec<String>)| File {
        path: path.clone(),
        name: names::parse(&words, shared_words),
        words,
    };
    let mut parsed: Vec<_> = paths.iter().zip(all_words).map(parse).collect();

    let anchors: Vec<_> = parsed.iter().filter(|file| file.is_anchor()).cloned().collect();
    let has_roles = parsed.len() > 1 && parsed.iter().any(|file| file.name.role.is_some());
    for file in &mut parsed {
        read_beside(file, &anchors, shared_words);
        if has_roles
            && file.name.role.is_none()
            && file.name.albedo_hint == AlbedoHint::None
            && let Some(name) = names::parse_suffix(&file.words)
        {
            file.name = name;
        }
        if RAW_EXTENSIONS.contains(&files::extension(&file.path).as_str()) {
            file.name.role.get_or_insert(Role::Height);
        }
    }
    name_by_folders(&mut parsed);
    parsed
}

/// Tells `brick/normal.png` from `wood/normal.png`.
fn name_by_folders(parsed: &mut [File]) {
    let depths = parsed.iter().map(|file| file.path.components().count());
    let depth = depths.max().unwrap_or_default();
    let mut deepest: Vec<_> =
        parsed.iter_mut().filter(|file| file.path.components().count() == depth).collect();
    if deepest.iter().all(|file| file.path.parent() == deepest[0].path.parent()) {
        return;
    }
    for file in deepest.iter_mut().filter(|file| file.name.material.is_empty()) {
        let folder = files::folder_of(&file.path).file_name().unwrap_or_default();
        file.name.material = names::material_of_folder(&folder.to_string_lossy());
    }
}

/// The words of a material's name are no role, as "metal" is not in `metal_plate_normal`'s sibling
/// `metal_plate`.
fn read_beside(file: &mut File, anchors: &[File], shared_words: usize) {
    let others = || anchors.iter().filter(|anchor| anchor.path != file.path);
    let whole_name = file.words.concat();
    if !file.is_anchor() && others().any(|anchor| anchor.bare_name() == whole_name) {
        let material = names::material_of(&file.words);
        file.name = Name { material, albedo_hint: AlbedoHint::Bare, ..Name::default() };
        return;
    }
    let material_words = others()
        .map(|anchor| &anchor.words[..anchor.name.role_index])
        .filter(|material| file.words.starts_with(material))
        .map(<[String]>::len)
        .max();
    // A file is its own best evidence, if its name ends with a role.
    if let Some(count) = material_words.filter(|&count| count > shared_words)
        && !file.is_anchor()
    {
        file.name = names::parse(&file.words, count);
    }
}

/// If the files belong to several materials, keeps the material of the first normal map, or else
/// of the first height map or albedo.
pub fn keep_first_material(files: &mut Vec<File>, library: &mut Library) {
    for role in [Role::Normal, Role::Height, Role::Albedo] {
        let mut with_role =
            files.iter().filter(|file| file.name.role == Some(role) && !file.name.is_detail);
        let Some(first) = with_role.next().map(|file| file.name.material.clone()) else { continue };
        let is_of_first = |file: &File| names::are_of_one_material(&file.name.material, &first);
        if !with_role.all(is_of_first) {
            library.warn(
                "it holds several materials, and the first is used; choose another with \
                 --normal-map and --height-map",
            );
            files.retain(is_of_first);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bare_name_is_known_by_its_siblings() {
        for (bare, sibling, is_bare) in [
            ("brick.png", "brick_normal.png", true),
            ("metal_plate.png", "metal_plate_nrm.png", true),
            ("brick_1k.png", "brick_nor_gl_1k.png", true),
            ("brick.png", "bricknormal.png", true),
            ("Brick.png", "BrickNormalMap.png", true),
            ("wall_a.png", "wall_a_n.png", true),
            // ambientCG's preview.
            ("Metal01.png", "Metal01_1K_NormalGL.png", false),
        ] {
            let name = &parse_names(&[bare.into(), sibling.into()])[0].name;
            assert_eq!(
                (name.role, name.albedo_hint == AlbedoHint::Bare),
                (None, is_bare),
                "{bare}"
            );
        }
    }
}
