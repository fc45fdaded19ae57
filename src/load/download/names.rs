//! What a map's file name says it is, in the words of ambientCG, Poly Haven, Substance and Quixel.

use std::path::Path;

use crate::load::Convention;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Albedo,
    Normal,
    Height,
    /// A height map in which white is low.
    Depth,
    /// Only the fine part of the heights, where there is a displacement map too.
    Bump,
    Roughness,
    Gloss,
    Metal,
    /// Roughness in green and metal in blue.
    Packed,
    /// A map or a picture that is not drawn.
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
/// Before a role's word, these make it another map: a bent normal, a specular colour.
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

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Name {
    pub role: Option<Role>,
    pub green: Option<Convention>,
    /// The words before the role, which tell one material from another.
    pub material: String,
}

/// The stem's words, in lower case. A capital after a small letter starts one.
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
    // Such as "disp16" and "normalmap". "Metal032" is a material.
    let bare = word.strip_suffix("16").or(word.strip_suffix("map")).unwrap_or(word);
    let find = |matches: &dyn Fn(&str) -> bool| {
        WORDS.iter().find(|(_, words)| words.iter().any(|own| matches(own))).map(|(role, _)| *role)
    };
    if QUALIFIERS
        .iter()
        .any(|start| bare.strip_prefix(start).is_some_and(|rest| role_of(rest).is_some()))
    {
        return Some(Role::Other);
    }
    find(&|own| bare == own).or_else(|| find(&|own| own.len() > 4 && bare.ends_with(own)))
}

/// The first `shared` words are the same for every file, and so say nothing of this one's role.
pub fn read(words: &[String], shared: usize) -> Name {
    let has = |ends: &[&str]| {
        let is_hint = |word: &String| ends.contains(&word.strip_prefix("normal").unwrap_or(word));
        words.iter().any(is_hint)
    };
    let green = [
        (Convention::Gl, &["gl", "opengl", "ogl"][..]),
        (Convention::Dx, &["dx", "directx", "direct"]),
    ];
    let green = green.into_iter().find(|(_, hints)| has(hints)).map(|(convention, _)| convention);
    let found =
        (shared..words.len()).rev().find_map(|place| Some((place, role_of(&words[place])?)));
    let Some((place, role)) = found else { return Name { green, ..Name::default() } };
    let before = words[shared..place].last();
    let role = match (before.map_or("", String::as_str), role) {
        (word, _) if QUALIFIERS.contains(&word) => Role::Other,
        // Unity keeps smoothness in a metal map's alpha.
        ("metallic", Role::Gloss) => Role::Other,
        ("metallic", Role::Roughness) | ("roughness", Role::Metal) => Role::Packed,
        _ => role,
    };
    let is_filler = |word: &&String| {
        let is_size = word.strip_suffix('k').is_some_and(|size| size.parse::<u32>().is_ok());
        is_size || ["base", "mixed", "ambient", "jpg", "png"].contains(&word.as_str())
    };
    let material = words[..place].iter().filter(|word| !is_filler(word)).cloned().collect();
    Name { role: Some(role), green, material }
}

/// One may be the start of the other, as "wall" is of "wall16bit". But "brick1" is not "brick10",
/// and "wall" is not "wall2".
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
            let name = read(&words(Path::new(file)), 0);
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
