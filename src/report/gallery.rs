//! The report's images: each mode, its two error maps, the ground truth, and a simulated mode's
//! cycles.

use base64::Engine;
use glam::Vec3;
use image::ExtendedColorType;
use image::codecs::jpeg::JpegEncoder;

use super::judged;
use super::markup::escape;
use crate::bake::mips;
use crate::error::{Error, Result};
use crate::measure::showcase::{ModeImage, Showcase};
use crate::measure::{LitComparison, Run};
use crate::render::Picture;
use crate::scene::Grid;
use crate::simulator::Execution;
use crate::simulator::model::Assumptions;

/// The heat map of normal error runs from 0 to this.
const WHITE_DEGREES: f32 = 20.0;
/// The heat map of cycles runs from 1 per pixel to this many, on a logarithmic scale.
const WHITE_CYCLES: f64 = 64.0;
/// All of a report's images together are kept to about this many pixels.
const MAX_PIXELS: usize = 48_000_000;
const IMAGES_PER_MODE: usize = 3;
const JPEG_QUALITY: u8 = 88;
/// The colour of a heat map's pixels that have no value.
const BACKGROUND: [u8; 3] = [25, 33, 56];

/// One mode's images, as data URIs.
struct ModeImages {
    /// Its index in the run's results.
    result: usize,
    lit: String,
    flip: String,
    degrees: String,
}

/// The ground truth image of one group of modes.
struct GroundTruth {
    /// The index of the first of those modes.
    result: usize,
    lit: String,
}

/// Where a simulated mode's cycles go.
struct Profile {
    result: usize,
    heat_map: String,
    /// Each program's name, and its code with execution counts.
    listings: Vec<(String, String)>,
}

pub struct Gallery {
    /// How many modes the report has, which limits the size of each image.
    modes: usize,
    figures: Vec<ModeImages>,
    ground_truths: Vec<GroundTruth>,
    profiles: Vec<Profile>,
    /// The HTML of the images that the report opens with.
    showcase: String,
}

/// The colours are those of `heat` in `colors.glsl`.
fn heat(share: f32) -> [u8; 3] {
    if share.is_nan() {
        return BACKGROUND;
    }
    ((share * Vec3::new(4.0, 4.0, 2.0) - Vec3::new(0.0, 1.0, 1.0)) * 255.0).as_u8vec3().to_array()
}

fn colors(picture: &Picture<u8>) -> Grid<[u8; 3]> {
    Grid { size: picture.size, texels: picture.rgb().as_chunks().0.to_vec() }
}

/// `alt` must be escaped.
fn img(alt: &str, source: &str) -> String {
    format!(r#"<img alt="{alt}" src="{source}">"#)
}

/// `caption` must be escaped.
fn figure(images: &str, caption: &str) -> String {
    format!("<figure>{images}<figcaption>{caption}</figcaption></figure>")
}

impl Gallery {
    pub fn new(modes: usize) -> Self {
        Self {
            modes,
            figures: Vec::new(),
            ground_truths: Vec::new(),
            profiles: Vec::new(),
            showcase: String::new(),
        }
    }

    pub fn add(&mut self, result: usize, degrees: &Grid<f32>, lit: &LitComparison) -> Result<()> {
        let ground_truth = self.data_uri(colors(lit.ground_truth))?;
        if self.ground_truths.iter().all(|known| known.lit != ground_truth) {
            self.ground_truths.push(GroundTruth { result, lit: ground_truth });
        }
        self.figures.push(ModeImages {
            result,
            lit: self.data_uri(colors(&lit.image))?,
            flip: self.data_uri(lit.flip.map(heat))?,
            degrees: self.data_uri(degrees.map(|degrees| heat(degrees / WHITE_DEGREES)))?,
        });
        Ok(())
    }

    pub fn set_showcase(&mut self, run: &Run, showcase: &Showcase) -> Result<()> {
        let captioned = |caption: &str, image: &Picture<u8>| -> Result<String> {
            let caption = escape(caption);
            let source = self.data_uri(colors(image))?;
            Ok(figure(&img(&caption, &source), &caption))
        };
        let mode_figure = |ModeImage { result, image }: &ModeImage| {
            let result = &run.results[*result];
            let verdict =
                if run.is_acceptable(result) { "looks right" } else { "misses the standard" };
            captioned(&format!("{}, which {verdict}", result.name), image)
        };
        let mut figures = mode_figure(&showcase.featured)?;
        figures += &captioned("The ground truth", &showcase.ground_truth)?;
        if let Some(next_cheaper) = &showcase.next_cheaper {
            figures += &mode_figure(next_cheaper)?;
        }
        let name = escape(&run.results[showcase.featured.result].name);
        let view = judged::in_view(&showcase.view);
        self.showcase = format!(
            "<h2>{name} at its worst, {view}</h2>\n<div class=\"showcase\">{figures}</div>\n"
        );
        Ok(())
    }

    pub fn showcase_html(&self) -> &str {
        &self.showcase
    }

    pub fn add_execution(&mut self, result: usize, execution: &Execution) -> Result<()> {
        let bound = execution.cycles(Assumptions::LIKELY).bound();
        let colors = execution.pixel_cycles.map(|cycles| match cycles.of(bound) {
            0.0 => heat(f32::NAN),
            cycles => heat(cycles.log(WHITE_CYCLES) as f32),
        });
        let heat_map = self.data_uri(colors)?;
        self.profiles.push(Profile { result, heat_map, listings: execution.listings() });
        Ok(())
    }

    /// The heat maps and the disassembly. It is empty unless the run was simulated.
    pub fn executions_html(&self, run: &Run) -> String {
        let mut figures = String::new();
        let mut code = String::new();
        for Profile { result, heat_map, listings } in &self.profiles {
            let name = escape(&run.results[*result].name);
            figures += &figure(&img(&format!("Cycles of {name}"), heat_map), &name);
            figures += "\n";
            for (stage, listing) in listings {
                let listing = escape(listing);
                code += &format!(
                    "<details><summary>{name}: {stage}</summary><pre>{listing}</pre></details>\n"
                );
            }
        }
        if figures.is_empty() {
            return figures;
        }
        format!(
            include_str!("executions.html"),
            figures = figures,
            code = code,
            white_cycles = WHITE_CYCLES
        )
    }

    fn data_uri(&self, mut grid: Grid<[u8; 3]>) -> Result<String> {
        while grid.size.area() * IMAGES_PER_MODE * self.modes > MAX_PIXELS {
            grid = mips::halve(
                &grid,
                |rgb| glam::U8Vec3::from(rgb).as_vec3(),
                |mean| (mean + 0.5).as_u8vec3().to_array(),
            );
        }
        let mut jpeg = Vec::new();
        JpegEncoder::new_with_quality(&mut jpeg, JPEG_QUALITY)
            .encode(
                grid.texels.as_flattened(),
                grid.size.width,
                grid.size.height,
                ExtendedColorType::Rgb8,
            )
            .map_err(|cause| {
                Error::Failed(format!("an image for the report could not be made: {cause}"))
            })?;
        Ok(format!(
            "data:image/jpeg;base64,{}",
            base64::engine::general_purpose::STANDARD.encode(jpeg)
        ))
    }

    pub fn html(&self, run: &Run) -> String {
        let mut figures = String::new();
        for ModeImages { result, lit, flip, degrees } in &self.figures {
            let name = escape(&run.results[*result].name);
            let images = [
                img(&name, lit),
                img(&format!("FLIP of {name}"), flip),
                img(&format!("Normal error of {name}"), degrees),
            ];
            figures += &figure(&images.concat(), &name);
            figures += "\n";
        }
        for GroundTruth { result, lit } in &self.ground_truths {
            let name = match run.results[*result].group.as_str() {
                "" => "The ground truth".to_owned(),
                group => format!("The ground truth with {}", escape(group)),
            };
            figures += &figure(&img(&name, lit), &name);
            figures += "\n";
        }
        if figures.is_empty() {
            return figures;
        }
        format!(include_str!("gallery.html"), figures = figures, white_degrees = WHITE_DEGREES)
    }
}
