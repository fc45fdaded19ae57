//! Parses texture file names, as used by ambientCG, Poly Haven, Substance, Quixel, Unreal and
//! Minecraft resource packs.

use std::path::Path;

use crate::load::locate::USUAL_FOLDERS;
use crate::load::request::{Channel, Convention};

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
    /// Several maps, whose channels the name gives.
    Packed(Packing),
    /// Several maps that are not rendered, of which one may be the heights.
    Mask,
    /// A map that is not rendered, or a preview image.
    Other,
}

/// The channels of a packed image, from 0 for red to 3 for alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Packing {
    pub roughness: usize,
    pub metal: Option<usize>,
    pub height: Option<usize>,
}

impl Packing {
    /// glTF's layout.
    const ORM: Self = Self { roughness: 1, metal: Some(2), height: None };

    /// Reads an abbreviation such as "rma", which has a letter for each channel.
    fn of(word: &str) -> Option<Self> {
        const ABBREVIATIONS: &str = "arm orm aorm armh ormh ormd rma rmo rmao rmah rmh \
                                     mra mro mrao mrah mrh ord ordp ard orh";
        ABBREVIATIONS.split(' ').find(|&known| known == word)?;
        let letters = word.replace("ao", "o").replace("dp", "d");
        Some(Self {
            roughness: letters.find('r')?,
            metal: letters.find('m'),
            height: letters.find(['h', 'd']),
        })
    }
}

/// The channels, by their index.
pub const CHANNELS: [Channel; 4] = [Channel::Red, Channel::Green, Channel::Blue, Channel::Alpha];

/// How strongly a name with no role suggests the albedo. The content then decides.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum AlbedoHint {
    #[default]
    None,
    /// `_A` is the albedo if the image is in colour, and otherwise occlusion or alpha.
    IfColored,
    /// It is the material's name alone, as `brick` is beside `brick_normal`.
    Bare,
    /// `_D`, `_B` or `_C`. The first two are sometimes displacement and bump.
    Letter,
}

const WORDS: [(Role, &[&str]); 11] = [
    (
        Role::Albedo,
        &["albedo", "basecolor", "color", "colour", "diffuse", "diff", "col", "bc", "alb", "dif"],
    ),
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
            "ddna",
            "nh",
            "n",
        ],
    ),
    (Role::Height, &["displacement", "displace", "height", "disp", "elevation", "h"]),
    (Role::Depth, &["depth"]),
    (Role::Bump, &["bump"]),
    (Role::Roughness, &["roughness", "rough"]),
    (Role::Gloss, &["gloss", "glossiness", "smoothness"]),
    (Role::Metal, &["metalness", "metallic", "metal"]),
    (Role::Packed(Packing::ORM), &["occlusionroughnessmetallic", "metallicroughness"]),
    (Role::Mask, &["mask", "masks", "packed", "specular", "spec"]),
    (
        Role::Other,
        &[
            "ao",
            "occlusion",
            "occ",
            "cavity",
            "opacity",
            "alpha",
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

/// These mark a finer map that an engine tiles over the main one.
const DETAIL_WORDS: [&str; 3] = ["detail", "micro", "macro"];
/// Words that do not help to tell one material from another.
const FILLERS: [&str; 6] = ["base", "mixed", "ambient", "jpg", "png", "map"];
/// A role's word of at least this length also matches at the end of a longer word.
const MIN_SUFFIX_LENGTH: usize = 5;

/// What a file name says about its image.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Name {
    pub role: Option<Role>,
    pub green: Option<Convention>,
    /// The words before the role, which tell one material from another.
    pub material: String,
    /// How many words come before the role.
    pub role_index: usize,
    pub is_detail: bool,
    pub albedo_hint: AlbedoHint,
}

/// The words of the file stem.
pub fn words(path: &Path) -> Vec<String> {
    split_words(&path.file_stem().unwrap_or_default().to_string_lossy())
}

/// Splits text into lower-case words, at punctuation and at camelCase boundaries.
pub fn split_words(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    for letter in text.chars() {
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
        .or_else(|| Packing::of(bare).map(Role::Packed))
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

fn is_resolution(word: &str) -> bool {
    word.strip_suffix('k').is_some_and(|size| size.parse::<u32>().is_ok())
}

fn is_filler(word: &str) -> bool {
    is_resolution(word) || FILLERS.contains(&word)
}

/// The last word that names a role decides. The first `shared` words are the same in every file of
/// the folder, so they cannot name a role.
pub fn parse(words: &[String], shared: usize) -> Name {
    let green = convention_of(words);
    let words = without_workflow(words);
    let last_role = (shared..words.len()).rev().find_map(|index| {
        // The H of `T_Rock_H_D` is a variant's letter.
        let is_variant =
            words[index].len() == 1 && words[index + 1..].iter().any(|word| is_letter(word));
        Some((index, role_of(&words[index]).filter(|_| !is_variant)?))
    });
    let Some((mut index, mut role)) = last_role else { return Name { green, ..Name::default() } };
    let previous_word = words[shared..index].last().map_or("", String::as_str);
    let is_for_alpha = matches!(role, Role::Height | Role::Roughness | Role::Gloss)
        || matches!(words[index].as_str(), "alpha" | "opacity");
    match (previous_word, role) {
        (word, _) if QUALIFIERS.contains(&word) => role = Role::Other,
        // Unity keeps smoothness in a metal map's alpha.
        ("metallic", Role::Gloss) => role = Role::Other,
        ("metallic", Role::Roughness) | ("roughness", Role::Metal) => {
            role = Role::Packed(Packing::ORM);
        }
        // In a name such as `normal_roughness`, the second map is in alpha.
        (word, _) if is_for_alpha && word.len() > 1 => {
            if let Some(first @ (Role::Albedo | Role::Normal)) = role_of(word) {
                role = first;
                index -= 1;
            }
        }
        _ => {}
    }
    Name {
        role: Some(role),
        green,
        material: material_of(&words[..index]),
        role_index: index,
        is_detail: words[shared..].iter().any(|word| is_detail_word(word)),
        albedo_hint: AlbedoHint::None,
    }
}

fn is_letter(word: &str) -> bool {
    word.len() == 1 && word.chars().all(char::is_alphabetic)
}

/// Poliigon ends every name with the resolution and the workflow, as in `NRM_1K_METALNESS`.
fn without_workflow(words: &[String]) -> &[String] {
    match words {
        [start @ .., resolution, workflow]
            if is_resolution(resolution)
                && matches!(workflow.as_str(), "metalness" | "specular")
                && start.iter().skip(1).rev().take(2).any(|word| role_of(word).is_some()) =>
        {
            start
        }
        _ => words,
    }
}

fn is_detail_word(word: &str) -> bool {
    DETAIL_WORDS.iter().any(|detail| word.starts_with(detail))
}

/// What a folder's name says of its images' material. A name such as `normal` or `2k` says nothing.
pub fn material_of_folder(name: &str) -> String {
    let words = split_words(name);
    let is_generic =
        |word: &String| role_of(word).is_some() || USUAL_FOLDERS.contains(&word.as_str());
    if words.iter().any(is_generic) { String::new() } else { material_of(&words) }
}

pub fn material_of(words: &[String]) -> String {
    words.iter().filter(|word| !is_filler(word) && !is_detail_word(word)).cloned().collect()
}

/// The name with its role and its green convention left out: `brick1k` for `brick_nor_gl_1k`.
pub fn without_role(words: &[String], role_index: usize) -> String {
    let mut text = String::new();
    for (index, word) in words.iter().enumerate() {
        if index == role_index {
            // The role may end a longer word, as in "bricknormal".
            let word = word.strip_suffix("map").unwrap_or(word);
            let mut known = WORDS.iter().flat_map(|(_, known)| *known);
            if !known.clone().any(|known| *known == word) {
                let is_long = |known: &&&str| known.len() >= MIN_SUFFIX_LENGTH;
                let start =
                    known.by_ref().filter(is_long).find_map(|known| word.strip_suffix(known));
                text += start.unwrap_or_default();
            }
        } else if word != "map" && convention_of(std::slice::from_ref(word)).is_none() {
            text += word;
        }
    }
    text
}

/// Reads a last word of one or two letters, as in Unreal's `T_Wall_D` or Minecraft's `stone_s`.
pub fn parse_suffix(words: &[String]) -> Option<Name> {
    let is_meaningful = |word: &String| !is_filler(word) && word.parse::<u32>().is_err();
    let index = words.iter().rposition(is_meaningful).filter(|&index| index > 0)?;
    let mut name = Name { material: material_of(&words[..index]), ..Name::default() };
    match words[index].as_str() {
        "d" | "b" | "c" => name.albedo_hint = AlbedoHint::Letter,
        "a" => name.albedo_hint = AlbedoHint::IfColored,
        // Quixel's `_DpR` and `_DpRF`.
        "r" | "rf" if words[index - 1] == "dp" => {
            name.role = Some(Role::Packed(Packing { roughness: 1, metal: None, height: Some(0) }));
            name.material = material_of(&words[..index - 1]);
        }
        "r" => name.role = Some(Role::Roughness),
        "m" | "s" | "ms" | "sg" => name.role = Some(Role::Mask),
        "e" | "o" | "mt" | "op" => name.role = Some(Role::Other),
        _ => return None,
    }
    Some(name)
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
        let packed =
            |roughness, metal, height| Some(Role::Packed(Packing { roughness, metal, height }));
        for (file, role, green) in [
            ("Rock058_1K-JPG_NormalDX.jpg", Some(Role::Normal), Some(Dx)),
            ("Metal032_2K-PNG_Displacement.png", Some(Role::Height), None),
            ("Metal032_2K-PNG_AmbientOcclusion.png", Some(Role::Other), None),
            ("Metal032.png", None, None),
            ("rough_plaster_nor_gl_4k.exr", Some(Role::Normal), Some(Gl)),
            ("rough_plaster_diff_4k.jpg", Some(Role::Albedo), None),
            ("rough_plaster_arm_4k.jpg", Some(Role::Packed(Packing::ORM)), None),
            ("Rock01_NRM_1K_METALNESS.png", Some(Role::Normal), None),
            ("Rock01_COL_VAR1_1K_SPECULAR.png", Some(Role::Albedo), None),
            ("Metal032_1K_Metalness.png", Some(Role::Metal), None),
            ("rock_normal_roughness.png", Some(Role::Normal), None),
            ("Rock_Albedo_Alpha.png", Some(Role::Albedo), None),
            ("T_Rock_H_D.png", None, None),
            ("T_Wall_RMA.tga", packed(0, Some(1), None), None),
            ("T_Wall_MRAO.tga", packed(1, Some(0), None), None),
            ("T_Wall_ORDp.tga", packed(1, None, Some(2)), None),
            ("Wall_Base_color.png", Some(Role::Albedo), None),
            ("Wall_Normal_OpenGL.png", Some(Role::Normal), Some(Gl)),
            ("Wall_Bent_Normal.png", Some(Role::Other), None),
            ("ab1cdef_4K_Normal_LOD0.jpg", Some(Role::Normal), None),
            ("ab1cdef_4K_Bump.jpg", Some(Role::Bump), None),
            ("RockNormalDX.png", Some(Role::Normal), Some(Dx)),
            ("Wall_Normal_DirectX.png", Some(Role::Normal), Some(Dx)),
            ("Wall_OcclusionRoughnessMetallic.png", Some(Role::Packed(Packing::ORM)), None),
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
