//! Bakes a scene's data into the form that a GPU reads: vertex tangents, and maps with their mips.
//!
//! Everything here is a pure function that runs on the CPU.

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
pub(crate) use height_field::HeightInputs;
pub use maps::MapKind;
pub(crate) use maps::{Baker, Layer};
pub(crate) use metric::add as add_metric;
pub(crate) use recipe::{Input, Recipe};
pub(crate) use subdivide::{displace, subdivide};

use crate::error::{Error, Result};
use crate::mode::Tangents;
use crate::scene::{Mesh, Scene, Surface, Texture};

/// Returns a copy of the mesh in which every vertex has a tangent, a handedness and a
/// [metric](crate::scene::Vertex::metric).
///
/// Vertices are split where their triangles need different tangents. A triangle with an index out
/// of range or a non-finite vertex is left out; use [`try_mesh`] to get an error for it.
///
/// ```
/// use relievo::mode::Tangents;
/// use relievo::{bake, load};
///
/// let scene = load::scene(&load::Request::new("cube"))?;
/// let mesh = bake::mesh(&scene.meshes()[0], Tangents::Mikktspace);
/// assert!(mesh.vertices.iter().all(|vertex| vertex.tangent.is_normalized()));
/// # Ok::<(), relievo::Error>(())
/// ```
pub fn mesh(mesh: &Mesh, source: Tangents) -> Mesh {
    try_mesh(mesh, source).unwrap_or_else(|_| {
        let mut valid = mesh.clone();
        valid.triangles.retain(|triangle| mesh.is_valid_triangle(triangle));
        with_tangent_frames(&valid.without_unused_vertices(), source)
    })
}

/// Returns a copy of the mesh in which every vertex has a tangent, a handedness and a
/// [metric](crate::scene::Vertex::metric). Unlike [`mesh`], it rejects invalid input.
///
/// # Errors
///
/// [`Error::Usage`] if an index is out of range, or a vertex has a value that is not finite.
///
/// ```
/// use relievo::bake;
/// use relievo::mode::Tangents;
/// use relievo::scene::Mesh;
///
/// let no_vertices = Mesh::new(Vec::new(), vec![[0, 1, 2]]);
/// assert!(bake::try_mesh(&no_vertices, Tangents::Mikktspace).is_err());
/// ```
pub fn try_mesh(mesh: &Mesh, source: Tangents) -> Result<Mesh> {
    mesh.check().map_err(Error::Usage)?;
    Ok(with_tangent_frames(mesh, source))
}

fn with_tangent_frames(mesh: &Mesh, source: Tangents) -> Mesh {
    let mut mesh = tangents::generate(mesh, source);
    metric::add(&mut mesh);
    mesh
}

/// Bakes one map, with all its mips, for the material of `scene.meshes()[mesh]`. The result has
/// the same texels that the renderer uploads.
///
/// # Errors
///
/// [`Error::Usage`] if the scene has no such mesh, if a parameter of `surface` is invalid, or if
/// the material has no image from which this kind of map can be baked.
///
/// ```no_run
/// use relievo::bake::{self, MapKind};
/// use relievo::load;
/// use relievo::mode::Normals;
/// use relievo::scene::Surface;
///
/// let scene = load::scene(&load::Request::new("wall"))?;
/// let normal_map = bake::texture(&scene, 0, MapKind::Normal(Normals::Bc5), &Surface::default())?;
/// println!("{} with {} mip levels", normal_map.size, normal_map.levels.len());
/// # Ok::<(), relievo::Error>(())
/// ```
pub fn texture(scene: &Scene, mesh: usize, kind: MapKind, surface: &Surface) -> Result<Texture> {
    let Some(mesh) = scene.meshes.get(mesh) else {
        return Err(Error::Usage(format!("the scene has no mesh {mesh}")));
    };
    surface.check().map_err(Error::Usage)?;
    let material = scene.material_of(mesh);
    let Some(recipe) = Recipe::new(kind, material, surface) else {
        let cause = format!("material '{}' has no image to bake {kind:?} from", material.name);
        return Err(Error::Usage(cause));
    };
    Ok(recipe.bake())
}
