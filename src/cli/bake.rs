//! `relievo bake`.

use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::console;
use super::export::EngineFlags;
use super::scene_flags::MapFlags;
use super::values::choice;
use crate::bake::{Baker, Uses, normals};
use crate::error::{Error, Result};
use crate::export::container::{self, Container};
use crate::export::maps::{self, Baked};
use crate::export::options::{Conventions, Difference, Formats};
use crate::load::{self, Convention, Request};
use crate::mode::{Blend, Choice, Normals};
use crate::render::textures::format_name;
use crate::scene::{Material, Surface, Wrap};
use crate::tables::maps::{MAPS, MapRow};
use crate::{files, measure};

fn map_row() -> impl TypedValueParser<Value = &'static MapRow> {
    let offered = || MAPS.iter().filter(|row| row.is_offered());
    PossibleValuesParser::new(offered().map(|row| PossibleValue::new(row.name).help(row.help)))
        .try_map(move |name| offered().find(|row| row.name == name).ok_or("there is no such map"))
}

#[derive(Args)]
pub struct Bake {
    /// A height map or a normal map, told apart by content; or a scene or a folder of maps, whose main material is used
    input: Option<PathBuf>,
    /// A .dds or .ktx2, with mips; or a .png
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// What to bake
    #[arg(long, value_name = "NAME", default_value = "normal", value_parser = map_row())]
    map: &'static MapRow,
    /// How a normal map is stored [default: bc5; for the web, rg8; in a PNG, rgb8]
    #[arg(long, value_name = "NAME", value_parser = choice::<Normals>())]
    normals: Option<Normals>,
    /// Which way green points in the result [default: gl, unless --conventions has it down]
    #[arg(long, value_name = "NAME", value_parser = choice::<Convention>())]
    output_convention: Option<Convention>,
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
    engine: EngineFlags,
    #[command(flatten)]
    maps: MapFlags,
}

impl Bake {
    pub fn run(self) -> Result<()> {
        let container = Container::of(&self.output)?;
        // A PNG has formats of its own.
        let formats =
            self.engine.formats.filter(|_| container != Container::Png).unwrap_or_default();
        let encoding = self.normals.unwrap_or(match formats {
            _ if container == Container::Png => Normals::Rgb8,
            Formats::Web => Normals::Rg8,
            Formats::Native => Normals::Bc5,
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
        let material = super::output::guarding(&[&self.output], || self.material())?;
        let mut surface = Surface { detail_scale: 1.0, ..Surface::default() };
        self.maps.parameters.apply_to_surface(&mut surface);
        console::tell_of_height_scales(std::slice::from_ref(&material), &surface);
        let mut conventions = self.engine.conventions.unwrap_or_default();
        if self.output_convention == Some(Convention::Dx) {
            conventions = conventions.with(Difference::GreenDown);
        } else if self.output_convention.is_some() && conventions.has(Difference::GreenDown) {
            return Err(Error::Usage(format!(
                "--output-convention has green up, and --conventions {conventions} has it down; give one"
            )));
        }
        let blend = self.blend.unwrap_or(if material.detail.is_some() {
            Blend::Slope
        } else {
            Blend::None
        });
        let baker = maps::EngineBaker::new(&material, &surface, conventions, formats);
        let baked = baker.adjusted(self.map.kind(encoding), blend).ok_or_else(|| {
            Error::Usage(match self.map.baker() {
                Baker::FromHeights(..) => format!("--map {} needs a height map", self.map.name),
                _ => "there is nothing to bake from: give a height map or a normal map".into(),
            })
        })?;
        let Baked { texture, normals, height_scale } = &baked;
        if normals.is_some() && material.normal.is_some() && material.normal_scale != 1.0 {
            let scale = material.normal_scale;
            console::say(
                "note",
                &format!(
                    "the material's normal scale of {scale} is not baked in, since a kit's shader applies it; --bump-strength {scale} would bake it in"
                ),
            );
        }
        let error = normals
            .as_ref()
            .map(|vectors| measure::stats::spread(normals::errors_degrees(texture, vectors)));

        let levels = self.write(&baked, conventions, container)?;
        if container != Container::Png {
            console::warn(maps::size_warning(texture).as_slice());
        }
        let format = format_name(texture.format);
        let mut text = format!(
            "{}: {} map, {}, {format}, {levels} levels\n",
            self.output.display(),
            self.map.name,
            texture.size
        );
        let advice = match self.map.baker() {
            Baker::FromHeights(Uses::Heights, _) => "; this map serves any scale",
            _ if surface.height_scale.is_none() => "; --height-scale gives your own",
            _ => "",
        };
        text.extend(
            height_scale
                .map(|scale| format!("Height scale: {scale} of the texture's width{advice}\n")),
        );
        text.extend(error.map(|error| {
            format!("Compression error: mean {:.3} degrees, p95 {:.3}\n", error.mean, error.p95)
        }));
        console::print(&text)
    }

    fn material(&self) -> Result<Material> {
        let flags = self.maps.request(self.input.clone().unwrap_or_default());
        let input = self.input.as_deref().or(flags.material.as_deref());
        let is_scene = input.is_some_and(|path| load::is_model(path) || path.is_dir());
        let mut material = if is_scene || flags.builtin().is_some() {
            let scene = load::scene(&Request {
                scene: input.unwrap_or(&flags.scene).into(),
                ..flags.clone()
            })?;
            console::tell_of(&scene);
            scene.material_of(scene.main_mesh()).clone()
        } else {
            let (material, warnings) = load::material(&flags, input)?;
            console::warn(&warnings);
            material
        };
        if let Some(height) = material.height.as_mut().filter(|_| self.clamp) {
            height.sampling.wrap = [Wrap::Clamp; 2];
        }
        Ok(material)
    }

    /// Returns how many levels were written.
    fn write(
        &self,
        baked: &Baked,
        conventions: Conventions,
        container: Container,
    ) -> Result<usize> {
        let texture = &baked.texture;
        let levels =
            if container == Container::Png && !self.mips { 1 } else { texture.levels.len() };
        match container {
            Container::Dds => files::write(&self.output, &container::dds(texture)?)?,
            Container::Ktx2 => files::write(&self.output, &container::ktx2(baked, conventions)?)?,
            Container::Png => {
                // An engine whose v runs up turns an image over as it loads it.
                let upright =
                    conventions.has(Difference::VUp).then(|| maps::rows_reversed(texture));
                let texture = upright.as_ref().unwrap_or(texture);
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
