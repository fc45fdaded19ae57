//! Chooses an image for each slot of a material, by file name and content together.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::candidate::{Candidate, Chosen};
use super::files::{File, keep_first_material, parse_names};
use super::heights;
use super::names::{self, AlbedoHint, Role};
use crate::error::Result;
use crate::load::library::Library;
use crate::load::request::{Channel, Request};
use crate::mode::Choice;

/// At most this many images with no role in their name are opened, and this many masks.
const MAX_UNNAMED: usize = 16;

pub fn choose(paths: &[PathBuf], library: &mut Library) -> Result<Chosen> {
    let mut files = parse_names(paths);
    keep_first_material(&mut files, library);
    let mut chosen = Chosen::default();
    // The images that have no slot yet, or that may hold heights in one channel.
    let mut others = Vec::new();

    if let [_] = paths {
        // In the name of a single image, a word like the "rough" of "rough_wall" is not a role.
        let mut file = files.remove(0);
        file.name.role = file.name.role.filter(|role| {
            matches!(role, Role::Albedo | Role::Normal | Role::Height | Role::Depth)
        });
        sort_in(Candidate::open(&file, false, library)?, &mut chosen, &mut others);
    } else {
        open_folder(&mut files, &mut chosen, &mut others, library);
        heights::drop_if_of_another_material(&mut chosen, library);
        doubt_albedo_of_another_material(&mut chosen);
    }

    if chosen.height.is_none() && library.request.height_map.is_none() {
        chosen.height = heights::find(&chosen, &others, library);
        let channel = library.request.height_channel;
        if chosen.height.is_none() && channel != Channel::Auto {
            library.warn(format!("no image has heights in channel {}", channel.name()));
        }
    }
    if chosen.albedo.is_none() {
        offer_albedos(&mut chosen, &others, &files);
    }
    Ok(chosen)
}

fn doubt_albedo_of_another_material(chosen: &mut Chosen) {
    if let (Some(albedo), Some(normal)) = (&mut chosen.albedo, &chosen.normal)
        && !names::are_of_one_material(&albedo.name.material, &normal.name.material)
    {
        albedo.doubt = Some("it is named unlike the normal map, and --albedo names another".into());
    }
}

/// Offers an image whose role is clear, and keeps the others.
fn sort_in(image: Candidate, chosen: &mut Chosen, others: &mut Vec<Candidate>) {
    if matches!(image.role, Role::Packed(_)) {
        others.push(image.with_role(image.role));
    }
    let is_clear = image.role == Role::Normal || image.name.role.is_some();
    if is_clear && image.role != Role::Mask {
        chosen.offer(image);
    } else {
        others.push(image);
    }
}

/// Opens the files that have a role, and the others only if a slot is still empty.
fn open_folder(
    files: &mut [File],
    chosen: &mut Chosen,
    others: &mut Vec<Candidate>,
    library: &mut Library,
) {
    files
        .sort_by_key(|file| (file.name.role != Some(Role::Normal), Reverse(file.name.albedo_hint)));
    let request = library.request;
    let mut open_all = |files: Vec<&File>, chosen: &mut Chosen| {
        for file in files {
            match Candidate::open(file, chosen.normal.is_some(), library) {
                Ok(image) => sort_in(image, chosen, others),
                Err(error) => library.warn(format!("{error}; the file is skipped")),
            }
        }
    };
    let with_role = |role| files.iter().filter(move |file| file.name.role == role);

    let is_named = |file: &&File| !matches!(file.name.role, None | Some(Role::Mask | Role::Other));
    open_all(files.iter().filter(is_named).collect(), chosen);
    if chosen.albedo.is_none() || chosen.normal.is_none() || chosen.height.is_none() {
        let unnamed = with_role(None).filter(|file| !is_given(&file.path, request));
        open_all(unnamed.take(MAX_UNNAMED).collect(), chosen);
    }
    if chosen.height.is_none() && request.height_map.is_none() {
        open_all(with_role(Some(Role::Mask)).take(MAX_UNNAMED).collect(), chosen);
    }
}

/// Whether a flag has settled this file's role.
fn is_given(path: &Path, request: &Request) -> bool {
    let path = path.canonicalize().ok();
    request.map_files().any(|(_, given)| given.canonicalize().ok() == path)
}

/// Offers as the albedo each image with no role in its name that could be one.
fn offer_albedos(chosen: &mut Chosen, others: &[Candidate], files: &[File]) {
    let is_height_map = |image: &Candidate| {
        chosen.height.as_ref().is_some_and(|height| {
            Rc::ptr_eq(&height.raster, &image.raster) && height.channel != Channel::Alpha
        })
    };
    let unnamed: Vec<_> =
        others.iter().filter(|image| image.name.role.is_none() && !is_height_map(image)).collect();
    let is_alone = files.len() == 1;
    for image in &unnamed {
        let is_grey = image.role == Role::Height;
        let hint = image.name.albedo_hint;
        let could_be_albedo = match hint {
            AlbedoHint::Bare | AlbedoHint::Letter => true,
            AlbedoHint::IfColored => !is_grey,
            AlbedoHint::None if is_alone => true,
            AlbedoHint::None if is_grey => unnamed.len() == 1 && is_named_like_a_map(image, files),
            AlbedoHint::None => is_named_like_a_map(image, files) && !image.raster.is_packed_mask(),
        };
        if could_be_albedo {
            let mut albedo = image.with_role(Role::Albedo);
            if is_grey {
                albedo.doubt = Some("if it holds heights, pass it with --height-map".into());
            } else if hint == AlbedoHint::None && !is_alone {
                albedo.doubt = Some("--albedo names another".into());
            }
            chosen.offer(albedo);
        }
    }
}

/// An albedo is named like the other maps. A preview image has a shorter or unrelated name.
fn is_named_like_a_map(image: &Candidate, files: &[File]) -> bool {
    let words = names::words(Path::new(&image.raster.name));
    let named = files.iter().filter(|file| file.name.role.is_some_and(|role| role != Role::Other));
    named.min_by_key(|file| file.words.len()).is_none_or(|pattern| {
        // A name such as "normal" says nothing of the others.
        pattern.name.material.is_empty()
            || (words.len() >= pattern.words.len() && words.first() == pattern.words.first())
    })
}
