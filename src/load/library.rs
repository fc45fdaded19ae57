//! What the loaders share while they read one scene: its images, each converted once, and the
//! warnings.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fmt::Display;
use std::rc::Rc;
use std::sync::Arc;

use super::image::Raster;
use super::{BumpSlot, Channel, Convention, Request};
use crate::error::Result;
use crate::scene::{ColorMap, HeightMap, NormalMap};

/// Past this, a file's warnings are only counted.
const MOST_WARNINGS: usize = 40;

pub struct Library<'a> {
    pub request: &'a Request,
    rasters: HashMap<String, Option<Rc<Raster>>>,
    colors: HashMap<String, Arc<ColorMap>>,
    normals: HashMap<String, Arc<NormalMap>>,
    heights: HashMap<(String, Channel, bool), Arc<HeightMap>>,
    warnings: Vec<String>,
    left_out: BTreeSet<String>,
    pub notes: Vec<String>,
}

impl<'a> Library<'a> {
    pub fn new(request: &'a Request) -> Self {
        let (rasters, colors, normals, heights, warnings, left_out, notes) = Default::default();
        Self { request, rasters, colors, normals, heights, warnings, left_out, notes }
    }

    /// A warning about the scene's file.
    pub fn warn(&mut self, text: impl Display) {
        self.warnings.push(format!("{}: {text}", self.request.scene.display()));
    }

    /// Something that the file has and the picture will not. All such things share one warning.
    pub fn leave_out(&mut self, what: &str) {
        self.left_out.insert(what.to_owned());
    }

    pub fn into_warnings(mut self) -> Vec<String> {
        let mut seen = HashSet::new();
        self.warnings.retain(|warning| seen.insert(warning.clone()));
        let more = self.warnings.len().saturating_sub(MOST_WARNINGS);
        if more > 0 {
            self.warnings.truncate(MOST_WARNINGS);
            self.warn(format!("{more} more warnings"));
        }
        if !self.left_out.is_empty() {
            let all: Vec<_> = self.left_out.iter().take(MOST_WARNINGS).cloned().collect();
            self.warn(format!("left out of the picture: {}", all.join(", ")));
        }
        self.warnings
    }

    /// An image that a model names. If it cannot be had, the material does without.
    pub fn optional(
        &mut self,
        key: &str,
        open: impl FnOnce() -> Result<Raster>,
    ) -> Option<Rc<Raster>> {
        if !self.rasters.contains_key(key) {
            let raster = open().map_err(|error| {
                self.warnings.push(format!("{error}; a neutral stand-in is used"))
            });
            self.rasters.insert(key.to_owned(), raster.ok().map(Rc::new));
        }
        self.rasters[key].clone()
    }

    pub fn color(&mut self, raster: &Raster) -> Arc<ColorMap> {
        self.warn_of_missing_mips(raster);
        self.colors.entry(raster.name.clone()).or_insert_with(|| raster.to_color().into()).clone()
    }

    pub fn normal(&mut self, raster: &Raster) -> Arc<NormalMap> {
        self.normal_in(raster, self.request.convention)
    }

    pub fn normal_in(&mut self, raster: &Raster, convention: Convention) -> Arc<NormalMap> {
        self.warn_of_missing_mips(raster);
        let convert =
            || raster.to_normals(convention, &self.request.readings, &mut self.warnings).into();
        self.normals.entry(raster.name.clone()).or_insert_with(convert).clone()
    }

    /// Whether an image that could be either holds normals or heights.
    pub fn is_normal_map(&self, raster: &Raster, is_under_bump: bool) -> bool {
        let is_spoken_of = self.request.readings.speak_of(&raster.name);
        match self.request.bump_slot {
            chosen if is_under_bump && chosen != BumpSlot::Auto => chosen == BumpSlot::Normal,
            _ if self.request.height_channel != Channel::Auto && !is_under_bump => false,
            _ => raster.looks_like_normals() || (is_spoken_of && !raster.is_grey()),
        }
    }

    /// `channel` and `invert` are what the model asks for; the request has the last word.
    pub fn height(
        &mut self,
        raster: &Raster,
        channel: Option<Channel>,
        invert: bool,
    ) -> Arc<HeightMap> {
        let channel = match self.request.height_channel {
            Channel::Auto => channel.unwrap_or_default(),
            chosen => chosen,
        };
        let invert = invert != self.request.invert_height;
        let convert = || raster.to_height(channel, invert, &mut self.warnings).into();
        self.heights.entry((raster.name.clone(), channel, invert)).or_insert_with(convert).clone()
    }

    fn warn_of_missing_mips(&mut self, raster: &Raster) {
        if raster.is_bc7_without_mips() {
            let name = &raster.name;
            self.warnings.push(format!(
                "{name}: BC7 with no mips is used as it is, and will alias in the distance"
            ));
        }
    }
}
