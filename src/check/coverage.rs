//! Which parts of a normal map the meshes use, and how their tangents turn it there.

use glam::{DVec2, Vec2};

use crate::bake::tangents::Axes;
use crate::scene::{Mesh, Wrap};
use crate::slopes::Turn;

const SIDE: u32 = 256;
/// After trying this many cells, the map has been covered many times over.
const MOST_CELLS_TRIED: i64 = 40_000_000;
/// Meshes that cover fewer cells than this say too little, and the whole map is looked at.
const LEAST_CELLS: usize = 64;

/// For each cell of a grid over the map, a bit for each [`Turn`] that some triangle gives it.
pub struct Coverage(Vec<u8>);

/// What the file's tangents do to a vector of the map, against the texture's own axes. Returns
/// `None` if the triangle has no axes.
fn turn_of(mesh: &Mesh, triangle: [u32; 3]) -> Option<Turn> {
    if !mesh.has_tangents {
        return Some(Turn::NONE);
    }
    let (axes, vertex) = (Axes::of(mesh, triangle), &mesh.vertices[triangle[0] as usize]);
    let (right, up) = (axes.right.try_normalize()?, axes.up.try_normalize()?);
    let [tangent, bitangent] = [vertex.tangent, vertex.bitangent()]
        .map(|way| DVec2::new(way.as_dvec3().dot(right), way.as_dvec3().dot(up)));
    let swaps = tangent.y.abs() + bitangent.x.abs() > tangent.x.abs() + bitangent.y.abs();
    let [x, y] = if swaps { [bitangent.x, tangent.y] } else { [tangent.x, bitangent.y] };
    axes.mapped.then(|| Turn::new(swaps, x < 0.0, y < 0.0))
}

impl Coverage {
    pub fn of<'a>(meshes: impl Iterator<Item = (&'a Mesh, [Wrap; 2])>) -> Self {
        let (mut cells, mut tried, mut seen) = (vec![0u8; (SIDE * SIDE) as usize], 0, 0);
        for (mesh, wrap) in meshes {
            for &triangle in &mesh.triangles {
                let [a, b, c] =
                    mesh.corners(triangle).map(|v| v.uv.as_dvec2() * f64::from(SIDE) - 0.5);
                let first = a.min(b).min(c).ceil().as_i64vec2();
                // Four tiles of one triangle are enough.
                let last = a
                    .max(b)
                    .max(c)
                    .floor()
                    .as_i64vec2()
                    .min(first.saturating_add([4 * i64::from(SIDE); 2].into()));
                if last.cmplt(first).any() || tried > MOST_CELLS_TRIED {
                    continue;
                }
                let Some(turn) = turn_of(mesh, triangle) else { continue };
                let (bit, area) = (1 << turn.index(), (b - a).perp_dot(c - a));
                tried += (last - first + 1).element_product();
                seen |= bit;
                for (x, y) in
                    (first.y..=last.y).flat_map(|y| (first.x..=last.x).map(move |x| (x, y)))
                {
                    let point = DVec2::new(x as f64, y as f64);
                    let is_left =
                        |from: DVec2, to: DVec2| (to - from).perp_dot(point - from) * area >= 0.0;
                    if area != 0.0 && is_left(a, b) && is_left(b, c) && is_left(c, a) {
                        cells[wrap[1].index(y, SIDE) * SIDE as usize + wrap[0].index(x, SIDE)] |=
                            bit;
                    }
                }
            }
        }
        if cells.iter().filter(|&&cell| cell != 0).count() < LEAST_CELLS {
            cells.fill(if seen == 0 { 1 << Turn::NONE.index() } else { seen });
        }
        Self(cells)
    }

    fn cell(&self, uv: Vec2) -> u8 {
        let [x, y] =
            (uv * SIDE as f32).to_array().map(|place| Wrap::Clamp.index(place as i64, SIDE));
        self.0[y * SIDE as usize + x]
    }

    pub fn has(&self, uv: Vec2) -> bool {
        self.cell(uv) != 0
    }

    pub fn turns(&self, uv: Vec2) -> impl Iterator<Item = Turn> + use<> {
        let cell = self.cell(uv);
        Turn::all().filter(move |turn| cell >> turn.index() & 1 == 1)
    }
}
