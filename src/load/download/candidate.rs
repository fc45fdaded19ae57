//! An image that competes for a slot of the material, and the best one so far for each slot.

use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;

use super::files::File;
use super::names::{AlbedoHint, Name, Role};
use crate::error::Result;
use crate::files;
use crate::load::image::{Raster, flip_green};
use crate::load::library::Library;
use crate::load::normal_options::NormalMapOptions;
use crate::load::request::{Channel, Convention};
use crate::scene::NormalMap;

pub struct Candidate {
    pub raster: Rc<Raster>,
    /// What its content says, which may overrule its name.
    pub role: Role,
    pub name: Name,
    /// For a height map: the channel that holds the heights.
    pub channel: Channel,
    /// For the note, if neither its name nor its content settles its role.
    pub doubt: Option<String>,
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
pub struct Rank {
    is_not_detail: bool,
    has_named_role: bool,
    albedo_hint: AlbedoHint,
    varies: bool,
    is_not_bump: bool,
    bits_per_sample: u32,
    is_of_normal_maps_material: bool,
    texels: usize,
    is_lossless: bool,
    /// OpenGL beats DirectX, which beats a name that states neither.
    is_gl: Option<bool>,
}

impl Candidate {
    /// The content overrules a name that it clearly contradicts. With no role in its name, a grey
    /// image gets that of a height map for now.
    pub fn open(file: &File, has_normal_map: bool, library: &mut Library) -> Result<Self> {
        let raster = library.open(&file.path)?;
        let has_heights_in_alpha = library.request.height_channel == Channel::Alpha;
        // A blue surface looks much like a normal map, so a name that suggests the albedo needs
        // more evidence against it.
        let stays_albedo = file.name.albedo_hint != AlbedoHint::None
            && !raster.is_grey()
            && (has_normal_map || !raster.has_unit_vectors());
        let role = match file.name.role {
            None if stays_albedo => Role::Albedo,
            None | Some(Role::Height | Role::Bump) if library.is_normal_map(&raster) => {
                Role::Normal
            }
            None if has_heights_in_alpha && raster.looks_like_normals() => Role::Normal,
            None | Some(Role::Normal) if raster.is_grey() && !raster.looks_like_normals() => {
                Role::Height
            }
            named => named.unwrap_or(Role::Albedo),
        };
        let is_lossless = !matches!(files::extension(&file.path).as_str(), "jpg" | "jpeg" | "webp");
        Ok(Self {
            raster: raster.into(),
            role,
            name: file.name.clone(),
            channel: Channel::Auto,
            doubt: None,
            is_lossless,
            gl_normals: OnceCell::new(),
        })
    }

    /// The same image in another role.
    pub fn with_role(&self, role: Role) -> Self {
        Self {
            raster: self.raster.clone(),
            role,
            name: self.name.clone(),
            channel: Channel::Auto,
            doubt: None,
            is_lossless: self.is_lossless,
            gl_normals: OnceCell::new(),
        }
    }

    /// `normal` is the normal map that has been chosen.
    pub fn rank(&self, normal: Option<&Self>) -> Rank {
        Rank {
            is_not_detail: !self.name.is_detail,
            has_named_role: self.name.role.is_some(),
            albedo_hint: self.name.albedo_hint,
            varies: !self.raster.is_uniform(),
            is_not_bump: self.role != Role::Bump,
            bits_per_sample: if self.role == Role::Albedo {
                0
            } else {
                self.raster.bits_per_sample()
            },
            is_of_normal_maps_material: normal
                .is_some_and(|normal| normal.name.material == self.name.material),
            texels: self.raster.size.area(),
            is_lossless: self.is_lossless,
            is_gl: self.name.green.map(|green| green == Convention::Gl),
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
    /// The normal maps must be offered first, since the other maps should be of their material.
    pub fn offer(&mut self, image: Candidate) {
        let (slot, normal) = match image.role {
            Role::Normal => (&mut self.normal, None),
            Role::Albedo => (&mut self.albedo, self.normal.as_ref()),
            Role::Height | Role::Depth | Role::Bump => (&mut self.height, self.normal.as_ref()),
            Role::Roughness | Role::Gloss | Role::Packed(_) => {
                (&mut self.roughness, self.normal.as_ref())
            }
            Role::Metal => (&mut self.metal, self.normal.as_ref()),
            Role::Mask | Role::Other => return,
        };
        if slot.as_ref().is_none_or(|current| image.rank(normal) > current.rank(normal)) {
            *slot = Some(image);
        }
    }
}
