//! Finds which parts of a normal map the meshes use, and how their tangents orient the map there.

use glam::{DVec2, I64Vec2, Vec2, Vec3};

use crate::bake::tangents::Axes;
use crate::scene::{Mesh, Wrap};
use crate::slopes::Orientation;

/// The width and height of the grid, in cells.
const GRID_SIZE: u32 = 256;
/// Rasterisation stops after this many cells, by when the map has been covered many times over.
const MAX_CELLS_TESTED: i64 = 40_000_000;
/// One triangle is rasterised over at most four repeats of the map in each direction.
const MAX_TRIANGLE_EXTENT: I64Vec2 = I64Vec2::splat(4 * GRID_SIZE as i64);
/// If the meshes cover fewer cells, there is too little evidence, and the whole map is used.
const MIN_COVERED_CELLS: usize = 64;

/// A grid over the map. Each cell has one bit for each [`Orientation`] that a triangle gives it.
pub struct Coverage(Vec<u8>);

/// The orientation of the file's tangents relative to the UV axes. Returns `None` if the
/// triangle's UVs are degenerate.
fn tangent_orientation(mesh: &Mesh, triangle: [u32; 3]) -> Option<Orientation> {
    if !mesh.has_tangents {
        return Some(Orientation::NONE);
    }
    let axes = Axes::of(mesh, triangle);
    let vertex = &mesh.vertices[triangle[0] as usize];
    let right = axes.right.try_normalize()?;
    let up = axes.up.try_normalize()?;
    let along_axes =
        |vector: Vec3| DVec2::new(vector.as_dvec3().dot(right), vector.as_dvec3().dot(up));
    let tangent = along_axes(vertex.tangent);
    let bitangent = along_axes(vertex.bitangent());
    let swaps = tangent.y.abs() + bitangent.x.abs() > tangent.x.abs() + bitangent.y.abs();
    let x = if swaps { bitangent.x } else { tangent.x };
    let y = if swaps { tangent.y } else { bitangent.y };
    axes.mapped.then(|| Orientation::new(swaps, x < 0.0, y < 0.0))
}

/// Whether a point is in a triangle of either winding, or on its edge.
fn contains([a, b, c]: [DVec2; 3], point: DVec2) -> bool {
    let signed_area = (b - a).perp_dot(c - a);
    let is_inside =
        |from: DVec2, to: DVec2| (to - from).perp_dot(point - from) * signed_area >= 0.0;
    signed_area != 0.0 && is_inside(a, b) && is_inside(b, c) && is_inside(c, a)
}

fn cell_index(x: i64, y: i64, [wrap_x, wrap_y]: [Wrap; 2]) -> usize {
    wrap_y.index(y, GRID_SIZE) * GRID_SIZE as usize + wrap_x.index(x, GRID_SIZE)
}

impl Coverage {
    /// Rasterises the meshes' triangles in UV space. Each mesh comes with its sampler's wrap modes.
    pub fn of<'a>(meshes: impl Iterator<Item = (&'a Mesh, [Wrap; 2])>) -> Self {
        let mut cells = vec![0u8; (GRID_SIZE * GRID_SIZE) as usize];
        let mut cells_tested = 0;
        let mut all_bits = 0;
        for (mesh, wrap) in meshes {
            for &triangle in &mesh.triangles {
                // In these coordinates, the centres of cells are at whole numbers.
                let corners @ [a, b, c] = mesh
                    .corners(triangle)
                    .map(|vertex| vertex.uv.as_dvec2() * f64::from(GRID_SIZE) - 0.5);
                let first = a.min(b).min(c).ceil().as_i64vec2();
                let last = a.max(b).max(c).floor().as_i64vec2();
                let last = last.min(first.saturating_add(MAX_TRIANGLE_EXTENT));
                if last.cmplt(first).any() || cells_tested > MAX_CELLS_TESTED {
                    continue;
                }
                let Some(orientation) = tangent_orientation(mesh, triangle) else { continue };
                let bit = 1 << orientation.index();
                cells_tested += (last - first + 1).element_product();
                all_bits |= bit;
                for y in first.y..=last.y {
                    for x in first.x..=last.x {
                        if contains(corners, DVec2::new(x as f64, y as f64)) {
                            cells[cell_index(x, y, wrap)] |= bit;
                        }
                    }
                }
            }
        }
        if cells.iter().filter(|&&cell| cell != 0).count() < MIN_COVERED_CELLS {
            cells.fill(if all_bits == 0 { 1 << Orientation::NONE.index() } else { all_bits });
        }
        Self(cells)
    }

    fn cell(&self, uv: Vec2) -> u8 {
        let Vec2 { x, y } = uv * GRID_SIZE as f32;
        self.0[cell_index(x as i64, y as i64, [Wrap::Clamp; 2])]
    }

    pub fn covers(&self, uv: Vec2) -> bool {
        self.cell(uv) != 0
    }

    /// Every orientation that the tangents give the map at this UV.
    pub fn orientations(&self, uv: Vec2) -> impl Iterator<Item = Orientation> + use<> {
        let cell = self.cell(uv);
        Orientation::all().filter(move |orientation| cell & (1 << orientation.index()) != 0)
    }
}
