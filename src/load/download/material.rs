//! Converts the chosen images into one material, and notes which file was used for what.

use std::path::{Path, PathBuf};

use glam::{Vec3, Vec4};

use super::candidate::{Candidate, Chosen};
use super::choice::choose;
use super::names::Role;
use crate::error::Result;
use crate::load::library::Library;
use crate::load::request::{Channel, Convention, Request};
use crate::mode::Choice;
use crate::scene::{Grid, Map, Material, NormalMap, Slot, Wrap};
use crate::slopes::{self, Orientation, Tally};

/// Fills `material` from these images. It skips the slots for which the request names a file.
pub fn material(
    paths: &[PathBuf],
    mut material: Material,
    library: &mut Library,
) -> Result<Material> {
    let Chosen { albedo, normal, height, roughness, metal } = choose(paths, library)?;
    let request = library.request;
    let mut notes = FileNotes::new(paths);

    if let Some(albedo) = albedo
        && request.albedo.is_none()
    {
        notes.used_as(&albedo, "albedo map");
        material.base_color = Vec4::ONE;
        material.albedo = Some(Slot::new(library.color(&albedo.raster)));
    }
    if let Some(height) = height
        && request.height_map.is_none()
    {
        let is_depth = height.role == Role::Depth;
        let kind = if is_depth { "depth" } else { "height" };
        let bits = height.raster.bits_per_sample();
        let channel = match height.channel {
            Channel::Auto => String::new(),
            channel => format!(", in channel {}", channel.name()),
        };
        notes.used_as(&height, &format!("{kind} map ({bits} bits){channel}"));
        let map = library.height_with(&height.raster, height.channel, is_depth);
        material.height = Some(Slot::new(map));
    }
    if let Some(normal) = normal
        && request.normal_map.is_none()
    {
        let heights = material.height.as_ref().map(|slot| &slot.image.grid);
        let Green { convention, reason } = Green::of(&normal, heights, request);
        let direction = if convention == Convention::Dx { "down" } else { "up" };
        let description = match request.normal_options.channels_of(&normal.raster.name) {
            Some(channels) => format!("normal map, read as {channels}"),
            None => format!("normal map, with green {direction} {reason}"),
        };
        notes.used_as(&normal, &description);
        material.normal = Some(Slot::new(normal.into_normals(convention, library)));
    }
    if let Some(roughness) = &roughness {
        notes.used_as(
            roughness,
            if roughness.role == Role::Gloss { "gloss map" } else { "roughness map" },
        );
        let metal = if matches!(roughness.role, Role::Packed(_)) { None } else { metal.as_ref() };
        if let Some(metal) = metal {
            notes.used_as(metal, "metalness map");
        }
        material.metal_rough = Some(Slot::new(pack_metallic_roughness(roughness, metal)));
        material.roughness = 1.0;
        material.metallic = 1.0;
    }

    library.notes.extend(notes.into_lines());
    Ok(material)
}

/// Tracks which files were used, and for what.
struct FileNotes<'a> {
    /// The deepest folder that contains all of the files. Names are shown relative to it.
    folder: &'a Path,
    unused: Vec<String>,
    lines: Vec<String>,
}

impl<'a> FileNotes<'a> {
    fn new(paths: &'a [PathBuf]) -> Self {
        let contains_all = |folder: &&Path| paths.iter().all(|path| path.starts_with(folder));
        let folder = paths[0].ancestors().skip(1).find(contains_all).unwrap_or(Path::new(""));
        let unused = paths.iter().map(|path| relative_name(path, folder)).collect();
        Self { folder, unused, lines: Vec::new() }
    }

    fn used_as(&mut self, image: &Candidate, description: &str) {
        let name = relative_name(Path::new(&image.raster.name), self.folder);
        self.unused.retain(|unused| *unused != name);
        self.lines.push(match &image.doubt {
            Some(remedy) => format!("{name} is the {description}, by a guess; {remedy}"),
            None => format!("{name} is the {description}"),
        });
    }

    fn into_lines(mut self) -> Vec<String> {
        if !self.unused.is_empty() {
            self.lines.push(format!("not used: {}", self.unused.join(", ")));
        }
        self.lines
    }
}

fn relative_name(path: &Path, folder: &Path) -> String {
    path.strip_prefix(folder).unwrap_or(path).display().to_string()
}

/// A normal map's green convention, and how it was decided.
struct Green {
    convention: Convention,
    reason: &'static str,
}

impl Green {
    fn of(normal: &Candidate, heights: Option<&Grid<u16>>, request: &Request) -> Self {
        let is_given = request.convention == Convention::Dx
            || request.normal_options.is_convention_given
            || request.normal_options.channels_of(&normal.raster.name).is_some();
        if is_given {
            return Self { convention: request.convention, reason: "(as requested)" };
        }
        if let Some(convention) = normal.name.green {
            return Self { convention, reason: "(detected from its name)" };
        }
        match detect_convention(normal.gl_normals(&request.normal_options), heights) {
            Some(convention) => Self { convention, reason: "(detected from its content)" },
            None => Self {
                convention: Convention::Gl,
                reason: "by default; if it is DirectX, pass --normal-convention dx",
            },
        }
    }
}

/// Finds the sign of green for which the slopes have less curl, or match the height map better.
/// Returns `None` if there is no evidence, or if it conflicts.
fn detect_convention(gl_normals: &NormalMap, heights: Option<&Grid<u16>>) -> Option<Convention> {
    let slope = |x, y| slopes::of_normal(gl_normals.grid.at(x, y, [Wrap::Clamp; 2]));
    let blocks = slopes::blocks(gl_normals.grid.size, slope, heights);
    let fits_better = |first: usize, second: usize| {
        let by_curl = blocks.iter().map(|block| block.by_curl[first] - block.by_curl[second]);
        // A depth map negates both votes, so only their magnitudes count.
        let by_height = blocks
            .iter()
            .filter_map(|block| block.by_height)
            .map(|votes| votes[first].abs() - votes[second].abs());
        Tally::of(by_curl).is_significant() || Tally::of(by_height).is_significant()
    };
    let gl = Orientation::NONE.index();
    let dx = Orientation::FLIP_Y.index();
    match (fits_better(gl, dx), fits_better(dx, gl)) {
        (true, false) => Some(Convention::Gl),
        (false, true) => Some(Convention::Dx),
        _ => None,
    }
}

/// Packs roughness into green and metalness into blue, as glTF does.
fn pack_metallic_roughness(roughness: &Candidate, metal: Option<&Candidate>) -> Map<[u8; 4]> {
    let role = roughness.role;
    let source = roughness.raster.to_data().map.grid;
    let metal = metal.map(|metal| metal.raster.to_data().map.grid);
    let grid = Grid::from_fn(source.size, |x, y| {
        let texel = source.at(x, y, [Wrap::Clamp; 2]);
        let uv = source.size.centre_of(x, y);
        let metalness = match &metal {
            Some(metal) => metal.sample(uv, [Wrap::Repeat; 2], |texel| texel.x),
            None => 0.0,
        };
        let values = match role {
            Role::Packed(packing) => {
                let metalness = packing.metal.map_or(0.0, |channel| texel[channel]);
                Vec3::new(1.0, texel[packing.roughness], metalness)
            }
            Role::Gloss => Vec3::new(1.0, 1.0 - texel.x, metalness),
            _ => Vec3::new(1.0, texel.x, metalness),
        };
        (values.extend(1.0) * 255.0 + 0.5).as_u8vec4().to_array()
    });
    Map::new(&roughness.raster.name, grid)
}
