//! Pure functions from a scene to what a GPU reads: tangents, and maps with their mips.

pub(crate) mod blend;
pub(crate) mod compress;
pub(crate) mod cone;
pub(crate) mod frames;
pub(crate) mod horizon;
mod metric;
pub(crate) mod mips;
pub(crate) mod normals;
pub(crate) mod pyramid;
mod recipe;
mod subdivide;
pub(crate) mod tangents;
#[cfg(test)]
mod tests;

pub use recipe::MapKind;
pub(crate) use recipe::Recipe;
pub(crate) use subdivide::{displace, subdivide};

use crate::error::{Error, Result};
use crate::mode::Tangents;
use crate::scene::{Mesh, Scene, Surface, Texture};

/// A copy of the mesh whose vertices have a tangent, a handedness and a metric. Vertices are
/// split where the tangents need it.
pub fn mesh(mesh: &Mesh, source: Tangents) -> Mesh {
    let mut mesh = tangents::generate(mesh, source);
    metric::add(&mut mesh);
    mesh
}

pub(crate) use metric::add as add_metric;

/// One map of the material of the scene's mesh number `mesh`, with all its mips: the same texels
/// that the renderer uploads.
pub fn texture(scene: &Scene, mesh: usize, kind: MapKind, surface: &Surface) -> Result<Texture> {
    let mesh = scene
        .meshes
        .get(mesh)
        .ok_or_else(|| Error::Usage(format!("the scene has no mesh {mesh}")))?;
    let material = scene.material_of(mesh);
    let recipe = Recipe::new(kind, material, surface);
    let lacks =
        || Error::Usage(format!("material '{}' has no image to bake {kind:?} from", material.name));
    Ok(recipe.ok_or_else(lacks)?.bake())
}
