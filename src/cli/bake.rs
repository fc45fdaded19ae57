//! `relievo bake`.

use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::export::EngineFlags;
use super::scene_flags::MapFlags;
use super::values::choice;
use super::{console, output};
use crate::bake::{Baker, HeightInputs, normals};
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
    let names = offered().map(|row| PossibleValue::new(row.name).help(row.help));
    PossibleValuesParser::new(names)
        .try_map(move |name| offered().find(|row| row.name == name).ok_or("there is no such map"))
}

#[derive(Args)]
pub struct Bake {
    /// A height map or a normal map (detected from its content), or a scene or a folder of maps,
    /// whose main material is used
    input: Option<PathBuf>,
    /// The output file: .dds or .ktx2 with mips, or .png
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
    /// How --detail-map is blended with the base normal map [default: slope]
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
        let formats = match container {
            // `--formats` does not apply to a PNG.
            Container::Png => Formats::default(),
            Container::Dds | Container::Ktx2 => self.engine.formats.unwrap_or_default(),
        };
        let encoding = self.normal_encoding(container, formats)?;
        let material = output::protect_inputs(&[&self.output], || self.material())?;
        let mut surface = Surface { detail_scale: 1.0, ..Surface::default() };
        self.maps.parameters.apply_to_surface(&mut surface);
        console::print_height_scale_notes(std::slice::from_ref(&material), &surface);
        let conventions = self.conventions()?;
        let default_blend = if material.detail.is_some() { Blend::Slope } else { Blend::None };
        let blend = self.blend.unwrap_or(default_blend);

        let baker = maps::EngineBaker::new(&material, &surface, conventions, formats);
        let Some(baked) = baker.adjusted(self.map.kind(encoding), blend) else {
            return Err(self.missing_input_error());
        };
        if baked.normals.is_some() {
            note_unbaked_normal_scale(&material);
        }

        let level_count = self.write(&baked, conventions, container)?;
        if container != Container::Png {
            console::warn(maps::size_warning(&baked.texture).as_slice());
        }
        console::print(&self.summary(&baked, level_count, &surface))
    }

    fn normal_encoding(&self, container: Container, formats: Formats) -> Result<Normals> {
        let is_png = container == Container::Png;
        let default = match formats {
            _ if is_png => Normals::Rgb8,
            Formats::Web => Normals::Rg8,
            Formats::Native => Normals::Bc5,
        };
        let encoding = self.normals.unwrap_or(default);
        if !encoding.reads_normal_map() || (is_png && encoding != Normals::Rgb8) {
            return Err(Error::Usage(format!(
                "--normals {} cannot be stored in {}",
                encoding.name(),
                self.output.display()
            )));
        }
        Ok(encoding)
    }

    /// `--conventions` combined with `--output-convention`.
    fn conventions(&self) -> Result<Conventions> {
        let conventions = self.engine.conventions.unwrap_or_default();
        match self.output_convention {
            Some(Convention::Dx) => Ok(conventions.with(Difference::GreenDown)),
            Some(_) if conventions.has(Difference::GreenDown) => Err(Error::Usage(format!(
                "--output-convention has green up, and --conventions {conventions} has it down; \
                 give one of them"
            ))),
            _ => Ok(conventions),
        }
    }

    fn missing_input_error(&self) -> Error {
        Error::Usage(match self.map.baker() {
            Baker::FromHeights(..) => format!("--map {} needs a height map", self.map.name),
            _ => "there is nothing to bake from: give a height map or a normal map".into(),
        })
    }

    /// The main material of a scene or a folder, or else one made of the given images.
    fn material(&self) -> Result<Material> {
        let request = self.maps.request(self.input.clone().unwrap_or_default());
        let input = self.input.as_deref().or(request.material.as_deref());
        let is_scene = input
            .is_some_and(|path| load::is_model(path) || load::is_archive(path) || path.is_dir());
        let mut material = if is_scene || request.builtin().is_some() {
            let path = input.unwrap_or(&request.scene);
            let scene = load::scene(&Request { scene: path.into(), ..request.clone() })?;
            console::print_scene_notes(&scene);
            scene.material_of(scene.main_mesh()).clone()
        } else {
            let (material, warnings) = load::material(&request, input)?;
            console::warn(&warnings);
            material
        };
        if self.clamp
            && let Some(height) = &mut material.height
        {
            height.sampling.wrap = [Wrap::Clamp; 2];
        }
        Ok(material)
    }

    /// Returns how many mip levels were written.
    fn write(
        &self,
        baked: &Baked,
        conventions: Conventions,
        container: Container,
    ) -> Result<usize> {
        let texture = &baked.texture;
        let has_mips = container != Container::Png || self.mips;
        let level_count = if has_mips { texture.levels.len() } else { 1 };
        match container {
            Container::Dds => files::write(&self.output, &container::dds(texture)?)?,
            Container::Ktx2 => files::write(&self.output, &container::ktx2(baked, conventions)?)?,
            Container::Png => {
                // An engine whose v axis points up flips an image vertically as it loads it.
                let flipped =
                    conventions.has(Difference::VUp).then(|| maps::rows_reversed(texture));
                let texture = flipped.as_ref().unwrap_or(texture);
                for level in (0..level_count).rev() {
                    files::write(&self.png_path(level), &container::png_level(texture, level)?)?;
                }
            }
        }
        Ok(level_count)
    }

    fn png_path(&self, level: usize) -> PathBuf {
        match level {
            0 => self.output.clone(),
            _ => self.output.with_extension(format!("{level}.png")),
        }
    }

    /// What was written, with its height scale and its compression error if it has them.
    fn summary(&self, baked: &Baked, level_count: usize, surface: &Surface) -> String {
        let Baked { texture, normals, height_scale } = baked;
        let mut text = format!(
            "{}: {} map, {}, {}, {level_count} levels\n",
            self.output.display(),
            self.map.name,
            texture.size,
            format_name(texture.format)
        );
        if let Some(scale) = height_scale {
            let advice = match self.map.baker() {
                Baker::FromHeights(HeightInputs::Heights, _) => "; this map works with any scale",
                _ if surface.height_scale.is_none() => "; --height-scale overrides it",
                _ => "",
            };
            text += &format!("Height scale: {scale} of the texture's width{advice}\n");
        }
        if let Some(uncompressed) = normals {
            let error = measure::stats::spread(normals::errors_degrees(texture, uncompressed));
            text += &format!(
                "Compression error: mean {:.3} degrees, p95 {:.3}\n",
                error.mean, error.p95
            );
        }
        text
    }
}

fn note_unbaked_normal_scale(material: &Material) {
    let scale = material.normal_scale;
    if material.normal.is_some() && scale != 1.0 {
        let note = format!(
            "the material's normal scale of {scale} is not baked in, since a kit's shader applies \
             it; --bump-strength {scale} would bake it in"
        );
        console::say("note", &note);
    }
}
