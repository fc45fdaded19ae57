//! Loose images to one material.

use std::path::{Path, PathBuf};

use glam::{Vec3, Vec4};

use super::choice::{Chosen, Opened, choose, votes};
use super::names::Role;
use crate::error::Result;
use crate::load::Convention;
use crate::load::library::Library;
use crate::scene::{Grid, Map, Material, Slot, Wrap};
use crate::slopes::{Tally, Turn};

/// Which way green points, and what says so.
fn green(
    normal: &Opened,
    heights: Option<&Grid<u16>>,
    library: &Library,
) -> (Convention, &'static str) {
    let request = library.request;
    if request.convention == Convention::Dx
        || request.readings.is_convention_given
        || request.readings.channels_of(&normal.raster.name).is_some()
    {
        return (request.convention, "as given");
    } else if let Some(green) = normal.green {
        return (green, "by its name");
    }
    let map = normal.raster.to_normals(Convention::Gl, &request.readings, &mut Vec::new());
    let blocks = votes(&map, heights);
    // A depth map reverses both of a height map's votes, so only their sizes count.
    let lead = |[first, second]: [Turn; 2]| {
        let [first, second] = [first.index(), second.index()];
        let by_curl = blocks.iter().map(|block| block.by_curl[first] - block.by_curl[second]);
        let by_height = blocks.iter().filter_map(|block| block.by_height);
        Tally::of(by_curl).is_significant()
            || Tally::of(by_height.map(|votes| votes[first].abs() - votes[second].abs()))
                .is_significant()
    };
    match [lead([Turn::NONE, Turn::FLIP_Y]), lead([Turn::FLIP_Y, Turn::NONE])] {
        [true, false] => (Convention::Gl, "by its content"),
        [false, true] => (Convention::Dx, "by its content"),
        _ => (Convention::Gl, "since nothing tells; --normal-convention dx turns it"),
    }
}

/// Roughness in green and metal in blue.
fn metal_rough(roughness: &Opened, metal: Option<&Opened>) -> Map<[u8; 4]> {
    let own = roughness.raster.to_data().map.grid;
    let metal = metal.map(|metal| metal.raster.to_data().map.grid);
    let grid = Grid::from_fn(own.size, |x, y| {
        let (texel, uv) = (own.at(x, y, [Wrap::Clamp; 2]), own.size.centre_of(x, y));
        let metal = metal
            .as_ref()
            .map_or(0.0, |metal| metal.sample(uv, [Wrap::Repeat; 2], |texel| texel.x));
        let values = match roughness.role {
            Role::Packed => texel.truncate(),
            Role::Gloss => Vec3::new(1.0, 1.0 - texel.x, metal),
            _ => Vec3::new(1.0, texel.x, metal),
        };
        (values.extend(1.0) * 255.0 + 0.5).as_u8vec4().to_array()
    });
    Map::new(&roughness.raster.name, grid)
}

/// Fills `material` from these images, and notes what was taken for what. The maps that the request
/// names for itself are left to it.
pub fn material(
    paths: &[PathBuf],
    mut material: Material,
    library: &mut Library,
) -> Result<Material> {
    let Chosen { albedo, normal, height, roughness, metal } = choose(paths, library)?;
    let request = library.request;
    let mut taken = Vec::new();
    // Names are given from the folder that all of the images are in.
    let is_common = |folder: &&Path| paths.iter().all(|path| path.starts_with(folder));
    let folder = paths[0].ancestors().skip(1).find(is_common).unwrap_or(Path::new(""));
    let short = |path: &Path| path.strip_prefix(folder).unwrap_or(path).display().to_string();
    let mut unused: Vec<_> = paths.iter().map(|path| short(path)).collect();
    let mut take = |image: &Opened, what: &str| {
        let own = short(Path::new(&image.raster.name));
        unused.retain(|name| *name != own);
        taken.push(format!("{own} is the {what}"));
    };
    if let Some(albedo) = albedo.filter(|_| request.albedo.is_none()) {
        take(&albedo, "colour");
        material.base_color = Vec4::ONE;
        material.albedo = Some(Slot::new(library.color(&albedo.raster)));
    }
    if let Some(height) = height.filter(|_| request.height_map.is_none()) {
        let is_depth = height.role == Role::Depth;
        take(
            &height,
            &format!(
                "{} map ({} bits)",
                if is_depth { "depth" } else { "height" },
                height.raster.depth()
            ),
        );
        material.height = Some(Slot::new(library.height(&height.raster, None, is_depth)));
    }
    if let Some(normal) = normal.filter(|_| request.normal_map.is_none()) {
        let heights = material.height.as_ref().map(|slot| &slot.image.grid);
        let (convention, reason) = green(&normal, heights, library);
        let way = if convention == Convention::Dx { "down" } else { "up" };
        match request.readings.channels_of(&normal.raster.name) {
            Some(channels) => take(&normal, &format!("normal map, read as {channels}")),
            None => take(&normal, &format!("normal map, with green {way} {reason}")),
        }
        material.normal = Some(Slot::new(library.normal_in(&normal.raster, convention)));
    }
    if let Some(roughness) = &roughness {
        let metal = metal.as_ref().filter(|_| roughness.role != Role::Packed);
        take(roughness, if roughness.role == Role::Gloss { "gloss" } else { "roughness" });
        metal.into_iter().for_each(|metal| take(metal, "metal"));
        material.metal_rough = Some(Slot::new(metal_rough(roughness, metal)));
        (material.roughness, material.metallic) = (1.0, 1.0);
    }
    library.notes.extend(taken);
    library.notes.extend((!unused.is_empty()).then(|| format!("not used: {}", unused.join(", "))));
    if material.normal_size().is_none()
        && request.normal_map.is_none()
        && request.height_map.is_none()
    {
        library.warn("there is no normal or height map, so the surface is flat");
    }
    Ok(material)
}
