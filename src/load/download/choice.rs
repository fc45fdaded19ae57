//! Which of some loose images is which map, by their names and then by their content.

use std::path::{Path, PathBuf};

use super::names::{self, Name, Role};
use crate::error::Result;
use crate::files;
use crate::load::image::Raster;
use crate::load::library::Library;
use crate::load::{Channel, Convention};
use crate::scene::{Grid, NormalMap, Wrap};
use crate::slopes::{self, Tally, Turn};

/// Of images whose names say nothing, no more are opened.
const MOST_UNNAMED: usize = 16;

struct File {
    path: PathBuf,
    name: Name,
}

pub struct Opened {
    pub raster: Raster,
    pub role: Role,
    pub green: Option<Convention>,
    is_named: bool,
    is_lossless: bool,
}

impl Opened {
    /// Content overrules a name that it plainly contradicts.
    fn new(file: &File, library: &Library) -> Result<Self> {
        let raster = Raster::open(&file.path)?;
        let role = match file.name.role {
            None | Some(Role::Height | Role::Bump) if library.is_normal_map(&raster, false) => {
                Role::Normal
            }
            None | Some(Role::Normal) if raster.is_grey() && !raster.looks_like_normals() => {
                Role::Height
            }
            named => named.unwrap_or(Role::Albedo),
        };
        let is_lossless = !matches!(files::extension(&file.path).as_str(), "jpg" | "jpeg" | "webp");
        Ok(Self {
            raster,
            role,
            green: file.name.green,
            is_named: file.name.role.is_some(),
            is_lossless,
        })
    }

    /// Of two for one slot, the greater is used.
    fn worth(&self) -> impl Ord + use<> {
        let depth = if self.role == Role::Albedo { 0 } else { self.raster.depth() };
        let green = self.green.map(|green| green == Convention::Gl);
        (
            self.is_named,
            !self.raster.is_even(),
            self.role != Role::Bump,
            depth,
            self.raster.size.area(),
            self.is_lossless,
            green,
        )
    }
}

/// The best image so far for each slot.
#[derive(Default)]
pub struct Chosen {
    pub albedo: Option<Opened>,
    pub normal: Option<Opened>,
    pub height: Option<Opened>,
    pub roughness: Option<Opened>,
    pub metal: Option<Opened>,
}

impl Chosen {
    fn offer(&mut self, image: Opened) {
        let slot = match image.role {
            Role::Albedo => &mut self.albedo,
            Role::Normal => &mut self.normal,
            Role::Height | Role::Depth | Role::Bump => &mut self.height,
            Role::Roughness | Role::Gloss | Role::Packed => &mut self.roughness,
            Role::Metal => &mut self.metal,
            Role::Other => return,
        };
        if slot.as_ref().is_none_or(|held| image.worth() > held.worth()) {
            *slot = Some(image);
        }
    }
}

/// With their names. If they are of several materials, only the first that has relief is kept.
fn named(paths: &[PathBuf], library: &mut Library) -> Vec<File> {
    let words: Vec<_> = paths.iter().map(|path| names::words(path)).collect();
    let is_shared = |&place: &usize| words.iter().all(|own| own.get(place) == words[0].get(place));
    let shared =
        if paths.len() > 2 { (0..words[0].len()).take_while(is_shared).count() } else { 0 };
    let file = |(path, words): (&PathBuf, &Vec<String>)| File {
        path: path.clone(),
        name: names::read(words, shared),
    };
    let mut files: Vec<_> = paths.iter().zip(&words).map(file).collect();
    for role in [Role::Normal, Role::Height, Role::Albedo] {
        let mut alike = files.iter().filter(|file| file.name.role == Some(role));
        let Some(first) = alike.next().map(|file| file.name.material.clone()) else { continue };
        let is_kin = |file: &File| names::are_of_one_material(&file.name.material, &first);
        if !alike.all(is_kin) {
            library.warn("it holds several materials, and the first is used; --normal-map and --height-map name another's maps");
            files.retain(is_kin);
        }
    }
    files
}

/// How well these heights, either way up, explain the normals with green either way.
fn agreement(normals: &NormalMap, heights: &Grid<u16>) -> Tally {
    let blocks = votes(normals, Some(heights));
    let by = |turn: Turn| {
        Tally::of(blocks.iter().filter_map(|block| Some(block.by_height?[turn.index()])))
    };
    Turn::all().map(by).max_by(|a, b| a.mean.total_cmp(&b.mean)).unwrap_or_default()
}

pub fn votes(normals: &NormalMap, heights: Option<&Grid<u16>>) -> Vec<slopes::Block> {
    let slope = |x, y| slopes::of_normal(normals.grid.at(x, y, [Wrap::Clamp; 2]));
    slopes::blocks(normals.grid.size, slope, heights)
}

pub fn choose(paths: &[PathBuf], library: &mut Library) -> Result<Chosen> {
    let (mut named, mut unnamed): (Vec<_>, Vec<_>) =
        named(paths, library).into_iter().partition(|file| file.name.role.is_some());
    let mut chosen = Chosen::default();
    if let [lone] = paths {
        // Alone, a name such as "rough_wall" says only what the picture is of.
        let name = named.pop().or(unnamed.pop()).map(|file| file.name).unwrap_or_default();
        let is_telling =
            |role: &Role| matches!(role, Role::Albedo | Role::Normal | Role::Height | Role::Depth);
        let name = Name { role: name.role.filter(is_telling), ..name };
        chosen.offer(Opened::new(&File { path: lone.clone(), name }, library)?);
    }
    let open = |file: &File, library: &mut Library| {
        Opened::new(file, library)
            .map_err(|error| library.warn(format!("{error}; it is passed over")))
            .ok()
    };
    for file in named.iter().filter(|file| file.name.role != Some(Role::Other)) {
        open(file, library).into_iter().for_each(|image| chosen.offer(image));
    }
    if [&chosen.albedo, &chosen.normal, &chosen.height].iter().all(|slot| slot.is_some()) {
        return Ok(chosen);
    }
    // Beside named maps, a colour map is named as they are. A preview has less of the name, or none.
    let mapped = named.iter().filter(|file| file.name.role != Some(Role::Other));
    let pattern = mapped.map(|file| names::words(&file.path)).min_by_key(Vec::len);
    let is_like_a_map = |image: &Opened| {
        let words = names::words(Path::new(&image.raster.name));
        pattern
            .as_ref()
            .is_none_or(|own| words.len() >= own.len().max(2) && words.first() == own.first())
    };
    let mut greys = Vec::new();
    for image in unnamed.iter().take(MOST_UNNAMED).filter_map(|file| open(file, library)) {
        match image.role {
            Role::Height => greys.push(image),
            Role::Albedo if !is_like_a_map(&image) => {}
            _ => chosen.offer(image),
        }
    }
    // A grey image could be any of many maps, so it must agree with the normals.
    let normals = chosen.normal.as_ref().filter(|_| !greys.is_empty());
    let normals = normals.map(|own| {
        own.raster.to_normals(Convention::Gl, &library.request.readings, &mut Vec::new())
    });
    let fit = |grey: &Opened| match &normals {
        Some(normals) => {
            let tally = agreement(
                normals,
                &grey.raster.to_height(Channel::Auto, false, &mut Vec::new()).grid,
            );
            tally.is_significant().then_some((tally.mean * 10.0).round() as i32)
        }
        None => Some(0),
    };
    let fitting = greys.into_iter().filter_map(|grey| Some((fit(&grey)?, grey)));
    let best = fitting.max_by_key(|(fit, grey)| (*fit, grey.worth()));
    best.into_iter().for_each(|(_, grey)| chosen.offer(grey));
    Ok(chosen)
}
