//! The state that the loaders share while they load one scene: a cache of converted images, and
//! the warnings.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use super::image::Raster;
use super::request::{BumpSlot, Channel, Request};
use crate::error::Result;
use crate::scene::{ColorMap, HeightMap, NormalMap};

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

    pub fn into_warnings(mut self) -> Vec<String> {
        let mut seen = HashSet::new();
        self.warnings.retain(|warning| seen.insert(warning.clone()));
        let excess = self.warnings.len().saturating_sub(MAX_WARNINGS);
        if excess > 0 {
            self.warnings.truncate(MAX_WARNINGS);
            self.warn(format!("{excess} more warnings"));
        }
        if !self.not_rendered.is_empty() {
            let features: Vec<_> = self.not_rendered.iter().take(MAX_WARNINGS).cloned().collect();
            self.warn(format!("not rendered: {}", features.join(", ")));
        }
        self.warnings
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

    pub fn color(&mut self, raster: &Raster) -> Arc<ColorMap> {
        self.warn_of_missing_mips(raster);
        self.colors.entry(raster.name.clone()).or_insert_with(|| raster.to_color().into()).clone()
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
        self.warn_of_missing_mips(raster);
        let entry = self.normals.entry(raster.name.clone());
        entry.or_insert_with(|| convert(&mut self.warnings).into()).clone()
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
        let convert = || raster.to_height(channel, invert, &mut self.warnings).into();
        self.heights.entry(key).or_insert_with(convert).clone()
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
