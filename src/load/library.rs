//! The state that the loaders share while they load one scene: a cache of converted images, and
//! the warnings.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use super::archive::{self, Archive};
use super::image::Raster;
use super::request::{BumpSlot, Channel, Request};
use super::udim;
use crate::error::{Error, Result};
use crate::scene::{ColorMap, HeightMap, Map, NormalMap};

/// Further warnings are only counted.
const MAX_WARNINGS: usize = 40;

/// An image file that was decoded before the scene is loaded.
pub struct DecodedImage {
    path: PathBuf,
    pub raster: Raster,
}

impl DecodedImage {
    pub fn open(path: &Path) -> Result<Self> {
        Ok(Self { path: path.to_owned(), raster: Raster::open(path)? })
    }
}

/// One image can give several height maps.
#[derive(PartialEq, Eq, Hash)]
struct HeightKey {
    name: String,
    channel: Channel,
    invert: bool,
}

pub struct Library<'a> {
    pub request: &'a Request,
    /// Tells the user which file was used for what.
    pub notes: Vec<String>,
    decoded: Option<DecodedImage>,
    /// A model's textures, with `None` for one that failed to load.
    rasters: HashMap<String, Option<Rc<Raster>>>,
    colors: HashMap<String, Arc<ColorMap>>,
    normals: HashMap<String, Arc<NormalMap>>,
    heights: HashMap<HeightKey, Arc<HeightMap>>,
    warnings: Vec<String>,
    not_rendered: BTreeSet<String>,
    unused_textures: BTreeSet<String>,
    archives: Vec<Archive>,
}

impl<'a> Library<'a> {
    pub fn new(request: &'a Request) -> Self {
        Self {
            request,
            notes: Vec::new(),
            decoded: None,
            rasters: HashMap::new(),
            colors: HashMap::new(),
            normals: HashMap::new(),
            heights: HashMap::new(),
            warnings: Vec::new(),
            not_rendered: BTreeSet::new(),
            unused_textures: BTreeSet::new(),
            archives: Vec::new(),
        }
    }

    /// [`Self::open`] will return `image` instead of decoding its file again.
    pub fn with_decoded(request: &'a Request, image: DecodedImage) -> Self {
        Self { decoded: Some(image), ..Self::new(request) }
    }

    /// Adds a warning, prefixed with the scene's path.
    pub fn warn(&mut self, text: impl Display) {
        self.warnings.push(format!("{}: {text}", self.request.scene.display()));
    }

    /// Records a feature of the file that is not rendered. All such features share one warning.
    pub fn leave_out(&mut self, feature: &str) {
        self.not_rendered.insert(feature.to_owned());
    }

    /// Records a texture that the model names, and that is not drawn.
    pub fn leave_out_texture(&mut self, description: String) {
        self.unused_textures.insert(description);
    }

    /// The folder that an archive unpacks to, or else `path` itself.
    pub fn unpack(&mut self, path: &Path) -> Result<PathBuf> {
        if !archive::is_archive(path) {
            return Ok(path.to_owned());
        }
        let mut archive = Archive::unpack(path)?;
        self.warnings.append(&mut archive.warnings);
        let folder = archive.folder();
        self.archives.push(archive);
        Ok(folder)
    }

    /// Text for the user, in which an unpacked file has its path in the archive.
    pub fn rename(&self, text: &str) -> String {
        self.archives.iter().fold(text.to_owned(), |text, archive| archive.rename(&text))
    }

    pub fn rename_in(&self, error: Error) -> Error {
        self.archives.iter().fold(error, |error, archive| archive.rename_in(error))
    }

    pub fn into_warnings(mut self) -> Vec<String> {
        let mut seen = HashSet::new();
        self.warnings.retain(|warning| seen.insert(warning.clone()));
        let excess = self.warnings.len().saturating_sub(MAX_WARNINGS);
        if excess > 0 {
            self.warnings.truncate(MAX_WARNINGS);
            self.warn(format!("{excess} more warnings"));
        }
        let mut left_out = Vec::new();
        for (heading, items) in
            [("not rendered", &self.not_rendered), ("textures not used", &self.unused_textures)]
        {
            let mut listed: Vec<_> = items.iter().take(MAX_WARNINGS).cloned().collect();
            if items.len() > MAX_WARNINGS {
                listed.push(format!("{} more", items.len() - MAX_WARNINGS));
            }
            if !listed.is_empty() {
                left_out.push(format!("{heading}: {}", listed.join(", ")));
            }
        }
        if !left_out.is_empty() {
            self.warn(left_out.join("; "));
        }
        self.warnings.iter().map(|warning| self.rename(warning)).collect()
    }

    /// Opens an image that the user named, or one in a material folder.
    pub fn open(&mut self, path: &Path) -> Result<Raster> {
        // The spelling must match exactly, because it is the raster's name in messages.
        match self.decoded.take_if(|image| image.path.as_os_str() == path.as_os_str()) {
            Some(image) => Ok(image.raster),
            None => Raster::open(path),
        }
    }

    /// Opens a model's texture, once per `key`. A failure is only a warning.
    pub fn model_texture(
        &mut self,
        key: &str,
        open: impl FnOnce() -> Result<Raster>,
    ) -> Option<Rc<Raster>> {
        if !self.rasters.contains_key(key) {
            let raster = open();
            if let Err(error) = &raster {
                self.warnings.push(format!("{error}; a neutral placeholder is used"));
            }
            self.rasters.insert(key.to_owned(), raster.ok().map(Rc::new));
        }
        self.rasters[key].clone()
    }

    /// Whether [`Self::model_texture`] has been asked for this key.
    pub fn has_model_texture(&self, key: &str) -> bool {
        self.rasters.contains_key(key)
    }

    /// Whether the model's texture with this key could not be opened.
    pub fn has_failed(&self, key: &str) -> bool {
        self.rasters.get(key).is_some_and(Option::is_none)
    }

    /// Makes a newly converted map ready for the scene.
    fn finish<T>(&mut self, mut map: Map<T>) -> Arc<Map<T>> {
        self.warnings.extend(udim::warning(Path::new(&map.name)));
        map.name = self.rename(&map.name);
        map.into()
    }

    pub fn color(&mut self, raster: &Raster) -> Arc<ColorMap> {
        if !self.colors.contains_key(&raster.name) {
            self.warn_of_missing_mips(raster);
            let map = self.finish(raster.to_color());
            self.colors.insert(raster.name.clone(), map);
        }
        self.colors[&raster.name].clone()
    }

    /// The image as a normal map, in the request's green convention.
    pub fn normal(&mut self, raster: &Raster) -> Arc<NormalMap> {
        let Request { convention, normal_options, .. } = self.request;
        self.normal_with(raster, |warnings| {
            raster.to_normals(*convention, normal_options, warnings)
        })
    }

    /// The image as a normal map. If it is not cached, `convert` makes it and may add warnings.
    pub fn normal_with(
        &mut self,
        raster: &Raster,
        convert: impl FnOnce(&mut Vec<String>) -> NormalMap,
    ) -> Arc<NormalMap> {
        if !self.normals.contains_key(&raster.name) {
            self.warn_of_missing_mips(raster);
            let map = convert(&mut self.warnings);
            let map = self.finish(map);
            self.normals.insert(raster.name.clone(), map);
        }
        self.normals[&raster.name].clone()
    }

    /// Whether an image that could be a normal map or a height map is a normal map.
    pub fn is_normal_map(&self, raster: &Raster) -> bool {
        // Choosing a height channel implies a height map.
        self.request.height_channel == Channel::Auto && self.seems_to_be_normal_map(raster)
    }

    /// Whether the image in a material's bump slot is a normal map.
    pub fn is_bump_a_normal_map(&self, raster: &Raster) -> bool {
        match self.request.bump_slot {
            BumpSlot::Auto => self.seems_to_be_normal_map(raster),
            BumpSlot::Normal => true,
            BumpSlot::Height => false,
        }
    }

    fn seems_to_be_normal_map(&self, raster: &Raster) -> bool {
        let has_encoding = self.request.normal_options.gives_encoding_of(&raster.name);
        raster.looks_like_normals() || (has_encoding && !raster.is_grey())
    }

    /// The image as a height map.
    pub fn height(&mut self, raster: &Raster) -> Arc<HeightMap> {
        self.height_with(raster, Channel::Auto, false)
    }

    /// The image as a height map, with the `channel` and `invert` that the asset asks for. The
    /// request's channel overrides the first, and its `invert_height` toggles the second.
    pub fn height_with(
        &mut self,
        raster: &Raster,
        channel: Channel,
        invert: bool,
    ) -> Arc<HeightMap> {
        let channel = match self.request.height_channel {
            Channel::Auto => channel,
            requested => requested,
        };
        let invert = invert != self.request.invert_height;
        let key = HeightKey { name: raster.name.clone(), channel, invert };
        if let Some(map) = self.heights.get(&key) {
            return map.clone();
        }
        let map = raster.to_height(channel, invert, &mut self.warnings);
        let map = self.finish(map);
        self.heights.insert(key, map.clone());
        map
    }

    fn warn_of_missing_mips(&mut self, raster: &Raster) {
        if raster.is_bc7_without_mips() {
            let name = &raster.name;
            self.warnings.push(format!(
                "{name}: this BC7 texture has no mipmaps, so it will alias in the distance"
            ));
        }
    }
}
