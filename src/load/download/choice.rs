//! Chooses an image for each slot of a material, first by file name and then by content.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::names::{self, Name, Role};
use crate::error::Result;
use crate::files;
use crate::load::image::{Raster, flip_green};
use crate::load::library::Library;
use crate::load::normal_options::NormalMapOptions;
use crate::load::request::{Channel, Convention};
use crate::scene::{Grid, NormalMap, Wrap};
use crate::slopes::{self, Orientation, Tally};

/// At most this many images with no role in their name are opened.
const MAX_UNNAMED: usize = 16;

struct File {
    path: PathBuf,
    name: Name,
}

/// A decoded image that competes for a slot of the material.
pub struct Candidate {
    pub raster: Raster,
    pub role: Role,
    /// The green convention that the file name states.
    pub green: Option<Convention>,
    has_named_role: bool,
    is_lossless: bool,
    /// Kept from analysing a normal map, so that it is converted only once.
    gl_normals: OnceCell<Conversion>,
}

struct Conversion {
    map: NormalMap,
    /// Reported only if the map is used.
    warnings: Vec<String>,
}

/// The higher rank wins a slot. The fields are compared in order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    has_named_role: bool,
    has_detail: bool,
    is_not_bump: bool,
    bits_per_sample: u32,
    texels: usize,
    is_lossless: bool,
    /// OpenGL beats DirectX, which beats a name that states neither.
    is_gl: Option<bool>,
}

impl Candidate {
    /// The content overrules a name that it clearly contradicts.
    fn open(file: &File, library: &mut Library) -> Result<Self> {
        let raster = library.open(&file.path)?;
        let role = match file.name.role {
            None | Some(Role::Height | Role::Bump) if library.is_normal_map(&raster) => {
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
            has_named_role: file.name.role.is_some(),
            is_lossless,
            gl_normals: OnceCell::new(),
        })
    }

    fn open_or_warn(file: &File, library: &mut Library) -> Option<Self> {
        let candidate = Self::open(file, library);
        if let Err(error) = &candidate {
            library.warn(format!("{error}; the file is skipped"));
        }
        candidate.ok()
    }

    fn rank(&self) -> Rank {
        Rank {
            has_named_role: self.has_named_role,
            has_detail: !self.raster.is_uniform(),
            is_not_bump: self.role != Role::Bump,
            bits_per_sample: if self.role == Role::Albedo {
                0
            } else {
                self.raster.bits_per_sample()
            },
            texels: self.raster.size.area(),
            is_lossless: self.is_lossless,
            is_gl: self.green.map(|green| green == Convention::Gl),
        }
    }

    /// The image as a normal map in the OpenGL convention, for analysis.
    pub fn gl_normals(&self, normal_options: &NormalMapOptions) -> &NormalMap {
        let conversion = self.gl_normals.get_or_init(|| {
            let mut warnings = Vec::new();
            let map = self.raster.to_normals(Convention::Gl, normal_options, &mut warnings);
            Conversion { map, warnings }
        });
        &conversion.map
    }

    /// The image as the material's normal map. It reuses the work of [`Self::gl_normals`].
    pub fn into_normals(self, convention: Convention, library: &mut Library) -> Arc<NormalMap> {
        let normal_options = &library.request.normal_options;
        let Self { raster, gl_normals, .. } = self;
        library.normal_with(&raster, |warnings| {
            let Some(mut conversion) = gl_normals.into_inner() else {
                return raster.to_normals(convention, normal_options, warnings);
            };
            warnings.append(&mut conversion.warnings);
            // An explicit channel layout already includes the sign of green.
            if convention == Convention::Dx && normal_options.channels_of(&raster.name).is_none() {
                flip_green(&mut conversion.map);
            }
            conversion.map
        })
    }
}

/// The best image so far for each slot.
#[derive(Default)]
pub struct Chosen {
    pub albedo: Option<Candidate>,
    pub normal: Option<Candidate>,
    pub height: Option<Candidate>,
    pub roughness: Option<Candidate>,
    pub metal: Option<Candidate>,
}

impl Chosen {
    fn offer(&mut self, image: Candidate) {
        let slot = match image.role {
            Role::Albedo => &mut self.albedo,
            Role::Normal => &mut self.normal,
            Role::Height | Role::Depth | Role::Bump => &mut self.height,
            Role::Roughness | Role::Gloss | Role::Packed => &mut self.roughness,
            Role::Metal => &mut self.metal,
            Role::Other => return,
        };
        if slot.as_ref().is_none_or(|current| image.rank() > current.rank()) {
            *slot = Some(image);
        }
    }
}

pub fn choose(paths: &[PathBuf], library: &mut Library) -> Result<Chosen> {
    let mut files = parse_names(paths);
    keep_first_material(&mut files, library);
    let mut chosen = Chosen::default();

    if let [path] = paths {
        // In the name of a single image, a word like the "rough" of "rough_wall" is not a role.
        let mut name = files.pop().map(|file| file.name).unwrap_or_default();
        name.role = name.role.filter(|role| {
            matches!(role, Role::Albedo | Role::Normal | Role::Height | Role::Depth)
        });
        let image = Candidate::open(&File { path: path.clone(), name }, library)?;
        chosen.offer(image);
        return Ok(chosen);
    }

    files.retain(|file| file.name.role != Some(Role::Other));
    let (named, unnamed): (Vec<_>, Vec<_>) =
        files.into_iter().partition(|file| file.name.role.is_some());
    for file in &named {
        if let Some(image) = Candidate::open_or_warn(file, library) {
            chosen.offer(image);
        }
    }
    if chosen.albedo.is_none() || chosen.normal.is_none() || chosen.height.is_none() {
        offer_unnamed(&mut chosen, &unnamed, &named, library);
    }
    Ok(chosen)
}

fn parse_names(paths: &[PathBuf]) -> Vec<File> {
    let words: Vec<_> = paths.iter().map(|path| names::words(path)).collect();
    let is_shared =
        |&index: &usize| words.iter().all(|name| name.get(index) == words[0].get(index));
    let shared_words =
        if paths.len() > 2 { (0..words[0].len()).take_while(is_shared).count() } else { 0 };
    paths
        .iter()
        .zip(&words)
        .map(|(path, words)| File { path: path.clone(), name: names::parse(words, shared_words) })
        .collect()
}

/// If the files belong to several materials, keeps the material of the first normal map, or else
/// of the first height map or albedo.
fn keep_first_material(files: &mut Vec<File>, library: &mut Library) {
    for role in [Role::Normal, Role::Height, Role::Albedo] {
        let mut with_role = files.iter().filter(|file| file.name.role == Some(role));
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

/// Offers the images whose role can only be told from their content.
fn offer_unnamed(chosen: &mut Chosen, unnamed: &[File], named: &[File], library: &mut Library) {
    // An albedo is named like the other maps. A preview image has a shorter or unrelated name.
    let shortest_name = named.iter().map(|file| names::words(&file.path)).min_by_key(Vec::len);
    let is_named_like_a_map = |image: &Candidate| {
        let words = names::words(Path::new(&image.raster.name));
        shortest_name.as_ref().is_none_or(|pattern| {
            words.len() >= pattern.len().max(2) && words.first() == pattern.first()
        })
    };
    let mut greys = Vec::new();
    for file in unnamed.iter().take(MAX_UNNAMED) {
        let Some(image) = Candidate::open_or_warn(file, library) else { continue };
        match image.role {
            Role::Height => greys.push(image),
            Role::Albedo if !is_named_like_a_map(&image) => {}
            _ => chosen.offer(image),
        }
    }

    // A grey image could be any of many maps, so a height map must agree with the normal map.
    let score = |grey: &Candidate| match &chosen.normal {
        Some(normal) => agreement(normal.gl_normals(&library.request.normal_options), &grey.raster),
        None => Some(0),
    };
    let scored = greys.into_iter().filter_map(|grey| Some((score(&grey)?, grey)));
    if let Some((_, best)) = scored.max_by_key(|(score, grey)| (*score, grey.rank())) {
        chosen.offer(best);
    }
}

/// How well `grey`, as a height map, explains the normals under their best sign and axis order.
/// The score is in tenths, so that close scores tie. Returns `None` if it could be chance.
fn agreement(normals: &NormalMap, grey: &Raster) -> Option<i32> {
    let heights = grey.to_height(Channel::Auto, false, &mut Vec::new());
    let blocks = slope_votes(normals, Some(&heights.grid));
    let tally_for = |orientation: Orientation| {
        Tally::of(blocks.iter().filter_map(|block| Some(block.by_height?[orientation.index()])))
    };
    let best = Orientation::all().map(tally_for).max_by(|a, b| a.mean.total_cmp(&b.mean))?;
    best.is_significant().then_some((best.mean * 10.0).round() as i32)
}

/// For each block of the normal map, how well each sign and order of its axes fits a surface.
pub fn slope_votes(normals: &NormalMap, heights: Option<&Grid<u16>>) -> Vec<slopes::Block> {
    let slope = |x, y| slopes::of_normal(normals.grid.at(x, y, [Wrap::Clamp; 2]));
    slopes::blocks(normals.grid.size, slope, heights)
}
