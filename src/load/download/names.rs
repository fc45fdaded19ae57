//! Parses texture file names, as used by ambientCG, Poly Haven, Substance and Quixel.

use std::path::Path;

use crate::load::request::Convention;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Albedo,
    Normal,
    Height,
    /// A height map in which white is low.
    Depth,
    /// A height map that has only the fine detail, if there is also a displacement map.
    Bump,
    Roughness,
    Gloss,
    Metal,
    /// Roughness in green and metal in blue.
    Packed,
    /// A map that is not rendered, or a preview image.
    Other,
}

const WORDS: [(Role, &[&str]); 10] = [
    (Role::Albedo, &["albedo", "basecolor", "color", "colour", "diffuse", "diff", "col", "bc"]),
    (
        Role::Normal,
        &[
            "normal",
            "normals",
            "normalgl",
            "normaldx",
            "normalbump",
            "nor",
            "norm",
            "nrm",
            "nml",
            "ddn",
            "n",
        ],
    ),
    (Role::Height, &["displacement", "displace", "height", "disp", "elevation", "h"]),
    (Role::Depth, &["depth"]),
    (Role::Bump, &["bump"]),
    (Role::Roughness, &["roughness", "rough"]),
    (Role::Gloss, &["gloss", "glossiness", "smoothness"]),
    (Role::Metal, &["metalness", "metallic", "metal"]),
    (Role::Packed, &["arm", "orm", "occlusionroughnessmetallic", "metallicroughness"]),
    (
        Role::Other,
        &[
            "ao",
            "occlusion",
            "cavity",
            "specular",
            "spec",
            "opacity",
            "alpha",
            "mask",
            "emission",
            "emissive",
            "preview",
            "thumb",
            "thumbnail",
            "fuzz",
            "translucency",
            "curvature",
            "refl",
        ],
    ),
];
/// These turn the word that follows into a map that is not rendered, as in "bent normal".
const QUALIFIERS: [&str; 9] = [
    "bent",
    "object",
    "world",
    "specular",
    "emissive",
    "subsurface",
    "scattering",
    "sheen",
    "coat",
];

/// Words that do not help to tell one material from another.
const FILLERS: [&str; 5] = ["base", "mixed", "ambient", "jpg", "png"];
/// A role's word of at least this length also matches at the end of a longer word.
const MIN_SUFFIX_LENGTH: usize = 5;

/// What a file name says about its image.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Name {
    pub role: Option<Role>,
    pub green: Option<Convention>,
    /// The words before the role, which tell one material from another.
    pub material: String,
}

/// Splits the file stem into lower-case words, at punctuation and at camelCase boundaries.
pub fn words(path: &Path) -> Vec<String> {
    let mut spaced = String::new();
    for letter in path.file_stem().unwrap_or_default().to_string_lossy().chars() {
        if letter.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(letter);
    }
    let words = spaced.split(|letter: char| !letter.is_alphanumeric());
    words.filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

fn role_of(word: &str) -> Option<Role> {
    // Accept "disp16" and "normalmap". Other numbers are kept: "Metal032" is a material's name.
    let bare = word.strip_suffix("16").or(word.strip_suffix("map")).unwrap_or(word);
    let mut after_qualifier =
        QUALIFIERS.iter().filter_map(|qualifier| bare.strip_prefix(qualifier));
    if after_qualifier.any(|rest| role_of(rest).is_some()) {
        return Some(Role::Other);
    }
    find_role(|known| bare == known)
        .or_else(|| find_role(|known| known.len() >= MIN_SUFFIX_LENGTH && bare.ends_with(known)))
}

fn find_role(matches: impl Fn(&str) -> bool) -> Option<Role> {
    let (role, _) = WORDS.iter().find(|(_, words)| words.iter().any(|word| matches(word)))?;
    Some(*role)
}

fn convention_of(words: &[String]) -> Option<Convention> {
    let has_any = |hints: &[&str]| {
        words.iter().any(|word| hints.contains(&word.strip_prefix("normal").unwrap_or(word)))
    };
    if has_any(&["gl", "opengl", "ogl"]) {
        Some(Convention::Gl)
    } else if has_any(&["dx", "directx", "direct"]) {
        Some(Convention::Dx)
    } else {
        None
    }
}

fn is_filler(word: &str) -> bool {
    let is_resolution = word.strip_suffix('k').is_some_and(|size| size.parse::<u32>().is_ok());
    is_resolution || FILLERS.contains(&word)
}

/// The last word that names a role decides. The first `shared` words are the same in every file of
/// the folder, so they cannot name a role.
pub fn parse(words: &[String], shared: usize) -> Name {
    let green = convention_of(words);
    let last_role =
        (shared..words.len()).rev().find_map(|index| Some((index, role_of(&words[index])?)));
    let Some((index, role)) = last_role else { return Name { green, ..Name::default() } };
    let previous_word = words[shared..index].last().map_or("", String::as_str);
    let role = match (previous_word, role) {
        (word, _) if QUALIFIERS.contains(&word) => Role::Other,
        // Unity keeps smoothness in a metal map's alpha.
        ("metallic", Role::Gloss) => Role::Other,
        ("metallic", Role::Roughness) | ("roughness", Role::Metal) => Role::Packed,
        _ => role,
    };
    let material = words[..index].iter().filter(|word| !is_filler(word)).cloned().collect();
    Name { role: Some(role), green, material }
}

/// Whether one name is a prefix of the other, as "wall" is of "wall16bit". A suffix that is only a
/// number makes another material: "brick1" is not "brick10", and "wall" is not "wall2".
pub fn are_of_one_material(a: &str, b: &str) -> bool {
    let rest = a.strip_prefix(b).or(b.strip_prefix(a));
    rest.is_some_and(|rest| a.is_empty() || b.is_empty() || rest.parse::<u64>().is_err())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_librarys_names_are_known() {
        use Convention::{Dx, Gl};
        for (file, role, green) in [
            ("Rock058_1K-JPG_NormalDX.jpg", Some(Role::Normal), Some(Dx)),
            ("Metal032_2K-PNG_Displacement.png", Some(Role::Height), None),
            ("Metal032_2K-PNG_AmbientOcclusion.png", Some(Role::Other), None),
            ("Metal032.png", None, None),
            ("rough_plaster_nor_gl_4k.exr", Some(Role::Normal), Some(Gl)),
            ("rough_plaster_diff_4k.jpg", Some(Role::Albedo), None),
            ("rough_plaster_arm_4k.jpg", Some(Role::Packed), None),
            ("Wall_Base_color.png", Some(Role::Albedo), None),
            ("Wall_Normal_OpenGL.png", Some(Role::Normal), Some(Gl)),
            ("Wall_Bent_Normal.png", Some(Role::Other), None),
            ("ab1cdef_4K_Normal_LOD0.jpg", Some(Role::Normal), None),
            ("ab1cdef_4K_Bump.jpg", Some(Role::Bump), None),
            ("RockNormalDX.png", Some(Role::Normal), Some(Dx)),
            ("Wall_Normal_DirectX.png", Some(Role::Normal), Some(Dx)),
            ("Wall_OcclusionRoughnessMetallic.png", Some(Role::Packed), None),
            ("Wall_MetallicSmoothness.png", Some(Role::Other), None),
            ("Wall_Sheen_Color.png", Some(Role::Other), None),
            ("StoneHeightMap.tif", Some(Role::Height), None),
        ] {
            let name = parse(&words(Path::new(file)), 0);
            assert_eq!((name.role, name.green), (role, green), "{file}");
        }
    }

    #[test]
    fn a_number_makes_another_material() {
        let pairs = [
            ("wall", "wall"),
            ("wall", "wall16bit"),
            ("", "1"),
            ("brick1", "brick10"),
            ("wall2", "wall"),
        ];
        assert_eq!(
            pairs.map(|(a, b)| super::are_of_one_material(a, b)),
            [true, true, true, false, false]
        );
    }
}
