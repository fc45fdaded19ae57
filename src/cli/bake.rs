//! `relievo bake`.

use std::borrow::Cow;
use std::path::PathBuf;

use clap::Args;
use glam::Vec3;

use super::console;
use super::scene_flags::MapFlags;
use super::values::choice;
use crate::bake::{MapKind, Recipe, blend, normals};
use crate::error::{Error, Result};
use crate::export::container::{self, Container};
use crate::load::{self, Convention};
use crate::mode::{Blend, Choice, Normals, choices};
use crate::scene::{Grid, Material, Surface, Texture, Wrap};
use crate::{files, measure};

choices! {
    /// What to bake.
    Product {
        Normal "normal" "From the normal map, or else the height map",
        Parallax "parallax" "The signed map of --parallax iterative",
        Cone "cone" "Heights and cones for --parallax cone, in 4 layers",
        Pyramid "pyramid" "Height maxima for --parallax max-mip",
        Horizon "horizon" "Eight angles for --shadow horizon, in 2 layers",
        Variance "variance" "What --specular-aa reads",
        Height "height" "The height in 16 bits",
    }
}

#[derive(Args)]
pub struct Bake {
    /// A height map or a normal map, told apart by content; or a scene, whose main material is used
    input: Option<PathBuf>,
    /// A .dds or .ktx2, with mips; or a .png
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// What to bake
    #[arg(long, value_name = "NAME", default_value = "normal", value_parser = choice::<Product>())]
    map: Product,
    /// How a normal map is stored [default: bc5; in a PNG, rgb8]
    #[arg(long, value_name = "NAME", value_parser = choice::<Normals>())]
    normals: Option<Normals>,
    /// Which way green points in the result
    #[arg(long, value_name = "NAME", default_value = "gl", value_parser = choice::<Convention>())]
    output_convention: Convention,
    /// How --detail-map joins the first map [default: slope]
    #[arg(long, value_name = "NAME", value_parser = choice::<Blend>())]
    blend: Option<Blend>,
    /// The map does not tile: clamp at its edges
    #[arg(long)]
    clamp: bool,
    /// Write a PNG's mips too, as NAME.1.png and so on
    #[arg(long)]
    mips: bool,
    #[command(flatten)]
    maps: MapFlags,
}

impl Bake {
    pub fn run(self) -> Result<()> {
        let container = Container::of(&self.output)?;
        let encoding = self.normals.unwrap_or(if container == Container::Png {
            Normals::Rgb8
        } else {
            Normals::Bc5
        });
        if !encoding.reads_normal_map()
            || (container == Container::Png && encoding != Normals::Rgb8)
        {
            return Err(Error::Usage(format!(
                "--normals {} cannot be stored in {}",
                encoding.name(),
                self.output.display()
            )));
        }
        self.maps.check_output(&self.output, self.input.as_deref())?;
        let (material, surface) = (self.material()?, self.maps.surface());
        let bake = |kind| {
            let lacks = || Error::Usage(format!("--map {} needs a height map", self.map.name()));
            Recipe::new(kind, &material, &surface).map(|recipe| recipe.bake()).ok_or_else(lacks)
        };
        let mut error = None;
        let texture = match self.map {
            Product::Normal => {
                let vectors = self.vectors(&material, &surface)?;
                let texture = normals::texture(&vectors, encoding);
                error = Some(measure::stats::spread(normals::errors_degrees(&texture, &vectors)));
                texture
            }
            Product::Variance => normals::variance(&*self.vectors(&material, &surface)?),
            Product::Parallax => bake(MapKind::Parallax)?,
            Product::Cone => bake(MapKind::Cone)?,
            Product::Pyramid => bake(MapKind::Pyramid)?,
            Product::Horizon => bake(MapKind::Horizon)?,
            Product::Height => bake(MapKind::Height)?,
        };

        let levels = self.write(&texture, container)?;
        let format = ash::vk::Format::from_raw(texture.format.vk_format());
        let mut text = format!(
            "{}: {} map, {}, {format:?}, {levels} levels\n",
            self.output.display(),
            self.map.name(),
            texture.size
        );
        text.extend(error.map(|error| {
            format!("Compression error: mean {:.3} degrees, p95 {:.3}\n", error.mean, error.p95)
        }));
        console::print(&text)
    }

    fn material(&self) -> Result<Material> {
        let flags = self.maps.request(self.input.clone().unwrap_or_default());
        let (mut material, warnings) = match &self.input {
            Some(path) if load::is_model(path) || flags.builtin().is_some() => {
                let scene = load::scene(&flags)?;
                (scene.material_of(scene.main_mesh()).clone(), scene.warnings)
            }
            input => load::material(&flags, input.as_deref())?,
        };
        console::warn(&warnings);
        if let Some(height) = material.height.as_mut().filter(|_| self.clamp) {
            height.sampling.wrap = [Wrap::Clamp; 2];
        }
        Ok(material)
    }

    /// The normals to store: scaled, blended, and in the output's convention.
    fn vectors<'a>(
        &self,
        material: &'a Material,
        surface: &Surface,
    ) -> Result<Cow<'a, Grid<Vec3>>> {
        let mut vectors = match (&material.normal, &material.height) {
            (Some(map), _) => Cow::Borrowed(&map.image.grid),
            (None, Some(map)) => {
                let range_texels = surface.height_scale_of(material) * map.size().width as f32;
                Cow::Owned(normals::from_height(&map.image.grid, range_texels, map.sampling.wrap))
            }
            (None, None) => {
                return Err(Error::Usage(
                    "there is nothing to bake from: give a height map or a normal map".into(),
                ));
            }
        };
        let strength = surface.bump_strength * material.normal_scale;
        if strength != 1.0 {
            vectors =
                Cow::Owned(vectors.map(|normal| (normal.truncate() * strength).extend(normal.z)));
        }
        let how = self.blend.unwrap_or(if material.detail.is_some() {
            Blend::Slope
        } else {
            Blend::None
        });
        if how != Blend::None {
            let detail = material.detail.as_ref().map_or(&*vectors, |map| &map.image.grid);
            vectors = Cow::Owned(blend::maps(
                &vectors,
                detail,
                how,
                surface.blend_weights,
                self.maps.detail_scale.unwrap_or(1.0),
            ));
        }
        if self.output_convention == Convention::Dx {
            vectors = Cow::Owned(vectors.map(|normal| normal.with_y(-normal.y)));
        }
        Ok(vectors)
    }

    /// Returns how many levels were written.
    fn write(&self, texture: &Texture, container: Container) -> Result<usize> {
        let levels =
            if container == Container::Png && !self.mips { 1 } else { texture.levels.len() };
        match container {
            Container::Dds => files::write(&self.output, &container::dds(texture)?)?,
            Container::Ktx2 => files::write(&self.output, &container::ktx2(texture)?)?,
            Container::Png => {
                for level in (0..levels).rev() {
                    let path = if level == 0 {
                        self.output.clone()
                    } else {
                        self.output.with_extension(format!("{level}.png"))
                    };
                    files::write(&path, &container::png_level(texture, level)?)?;
                }
            }
        }
        Ok(levels)
    }
}
