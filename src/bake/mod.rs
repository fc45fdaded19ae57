//! Pure functions from a scene to what a GPU reads: tangents, and maps with their mips.

mod adjustments;
pub(crate) mod blend;
pub(crate) mod compress;
pub(crate) mod cone;
pub(crate) mod data;
mod fast_cone;
pub(crate) mod frames;
mod height_field;
pub(crate) mod horizon;
mod maps;
mod metric;
pub(crate) mod mips;
pub(crate) mod normals;
pub(crate) mod pyramid;
mod recipe;
pub(crate) mod ring;
pub(crate) mod robust_cone;
mod subdivide;
pub(crate) mod tangents;
#[cfg(test)]
mod tests;

pub(crate) use adjustments::Adjustments;
pub(crate) use height_field::Uses;
pub use maps::MapKind;
pub(crate) use maps::{Baker, Layer};
pub(crate) use metric::add as add_metric;
pub(crate) use recipe::{Input, Recipe};
pub(crate) use subdivide::{displace, subdivide};

use crate::error::{Error, Result};
use crate::mode::Tangents;
use crate::scene::{Mesh, Scene, Surface, Texture};

/// A copy of the mesh whose vertices have a tangent, a handedness and a metric. Vertices are
/// split where the tangents need it. Triangles that [`try_mesh`] would refuse are left out.
pub fn mesh(mesh: &Mesh, source: Tangents) -> Mesh {
    try_mesh(mesh, source).unwrap_or_else(|_| {
        let mut sound = mesh.clone();
        sound.triangles.retain(|triangle| mesh.is_sound(triangle));
        // Splitting by nothing drops the vertices that no triangle uses any more.
        framed(&sound.split_by(|_| (), |_, ()| {}), source)
    })
}

/// As [`mesh`], but an index past the vertices or a value that is not finite is an error.
pub fn try_mesh(mesh: &Mesh, source: Tangents) -> Result<Mesh> {
    mesh.check().map(|()| framed(mesh, source)).map_err(Error::Usage)
}

fn framed(mesh: &Mesh, source: Tangents) -> Mesh {
    let mut mesh = tangents::generate(mesh, source);
    metric::add(&mut mesh);
    mesh
}

/// One map of the material of the scene's mesh number `mesh`, with all its mips: the same texels
/// that the renderer uploads.
pub fn texture(scene: &Scene, mesh: usize, kind: MapKind, surface: &Surface) -> Result<Texture> {
    let mesh = scene
        .meshes
        .get(mesh)
        .ok_or_else(|| Error::Usage(format!("the scene has no mesh {mesh}")))?;
    surface.check().map_err(Error::Usage)?;
    let material = scene.material_of(mesh);
    let recipe = Recipe::new(kind, material, surface);
    let lacks =
        || Error::Usage(format!("material '{}' has no image to bake {kind:?} from", material.name));
    Ok(recipe.ok_or_else(lacks)?.bake())
}
