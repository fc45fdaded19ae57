//! The built-in scenes: parametric surfaces with materials from `assets/`.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3};

use super::{Camera, Mesh, Vertex, terrain};
use crate::mode::choices;

choices! {
    /// A scene inside the binary.
    pub Builtin {
        Wall "wall" "A stone wall that fills the view",
        Plane "plane" "A brick floor that runs into the distance",
        Sphere "sphere" "A stone sphere",
        Torus "torus" "A brick torus",
        Cube "cube" "A brick cube",
        Globe "globe" "A planet, for displacement mapping",
        Mirrored "mirrored" "A curved wall whose UVs are mirrored at the middle",
        Stretched "stretched" "A curved wall whose UVs are stretched and sheared",
        Terrain "terrain" "Plains and cliffs, for triplanar mapping and hex-tiling",
    }
}

/// The files of a built-in material, as `examples/generate_assets` writes them.
pub struct Assets {
    pub name: &'static str,
    pub albedo: &'static [u8],
    pub height: &'static [u8],
    pub height_scale: f32,
}

macro_rules! assets {
    ($name:literal, $height_scale:literal) => {
        Assets {
            name: $name,
            albedo: include_bytes!(concat!("../../assets/", $name, "_albedo.jpg")),
            height: include_bytes!(concat!("../../assets/", $name, "_height.png")),
            height_scale: $height_scale,
        }
    };
}

static STONE: Assets = assets!("stone", 0.05);
static BRICK: Assets = assets!("brick", 0.03);
static GLOBE: Assets = assets!("globe", 0.015);

/// A point of a surface.
struct Point {
    position: DVec3,
    normal: DVec3,
    uv: DVec2,
}

impl Builtin {
    pub fn assets(self) -> &'static Assets {
        match self {
            Self::Wall | Self::Sphere | Self::Mirrored | Self::Terrain => &STONE,
            Self::Plane | Self::Torus | Self::Cube | Self::Stretched => &BRICK,
            Self::Globe => &GLOBE,
        }
    }

    pub fn is_closed(self) -> bool {
        matches!(self, Self::Sphere | Self::Torus | Self::Cube | Self::Globe)
    }

    pub fn default_triangles(self) -> usize {
        match self {
            // Few, since quad overdraw along every edge would be counted as per-pixel cost.
            Self::Wall => 128,
            Self::Globe | Self::Terrain => 65_536,
            Self::Sphere | Self::Torus => 4096,
            _ => 2048,
        }
    }

    pub fn camera(self) -> Camera {
        let (eye, target) = match self {
            Self::Wall => ([1.0, 0.3, 1.5], [0.2, 0.0, 0.0]),
            Self::Plane => ([0.6, 1.1, 7.0], [0.0, 0.0, 4.4]),
            Self::Sphere | Self::Globe => ([0.9, 0.7, 3.1], [0.0; 3]),
            Self::Torus => ([0.6, 2.2, 3.0], [0.0, -0.15, 0.0]),
            Self::Cube => ([2.8, 2.2, 3.8], [0.0, -0.15, 0.0]),
            Self::Mirrored | Self::Stretched => ([0.5, 0.4, 3.3], [0.0; 3]),
            Self::Terrain => ([1.0, 3.6, 8.6], [0.0, 0.2, 2.4]),
        };
        Camera { eye: eye.into(), target: target.into(), fov_degrees: Camera::DEFAULT_FOV }
    }

    /// A mesh of about this many triangles.
    pub fn mesh(self, triangles: usize) -> Mesh {
        let patches = match self {
            Self::Cube => 6,
            // Two patches, so that an edge runs along the mirror line.
            Self::Mirrored => 2,
            _ => 1,
        };
        let is_round = matches!(self, Self::Sphere | Self::Globe | Self::Torus);
        let columns_per_row = if is_round { 2.0 } else { 1.0 };
        let min_segments = if is_round { 3 } else { 1 };
        let quads = triangles as f64 / (2.0 * patches as f64);
        let rows = ((quads / columns_per_row).sqrt().round() as u32).max(min_segments);
        let columns = ((quads / f64::from(rows)).round() as u32).max(min_segments);
        let mut mesh = Mesh::default();
        for patch in 0..patches {
            add_patch(&mut mesh, columns, rows, |at| self.point(patch, at));
        }
        mesh
    }

    /// `at` runs from 0 to 1, right and down as seen from outside.
    fn point(self, patch: usize, at: DVec2) -> Point {
        let centred = DVec2::new(at.x * 2.0 - 1.0, 1.0 - at.y * 2.0);
        // Around the Y axis, with its seam at the back. The ends must meet exactly.
        let around = |x: f64| DVec3::new(-(TAU * x.fract()).sin(), 0.0, -(TAU * x.fract()).cos());
        let curved_wall = |x: f64, uv: DVec2| {
            let normal = DVec3::new((0.8 * x).sin(), 0.0, (0.8 * x).cos());
            Point { position: normal * 2.5 + DVec3::new(0.0, centred.y, -2.5), normal, uv }
        };
        match self {
            Self::Wall => {
                let position = DVec3::new(centred.x * 4.0 - 1.5, centred.y * 2.0 - 0.25, 0.0);
                Point { position, normal: DVec3::Z, uv: at * DVec2::new(4.0, 2.0) }
            }
            Self::Plane => {
                let position = DVec3::new(centred.x, 0.0, -centred.y) * 8.0;
                Point { position, normal: DVec3::Y, uv: at * 8.0 }
            }
            Self::Sphere | Self::Globe => {
                let ring = if at.y == 1.0 { 0.0 } else { (PI * at.y).sin() };
                let normal = around(at.x) * ring + DVec3::Y * (PI * at.y).cos();
                let tiles = if self == Self::Globe { DVec2::ONE } else { DVec2::new(4.0, 2.0) };
                Point { position: normal, normal, uv: at * tiles }
            }
            Self::Torus => {
                let outward = around(at.x);
                let tube = around(at.y);
                let normal = outward * tube.z - DVec3::Y * tube.x;
                Point { position: outward + normal * 0.4, normal, uv: at * DVec2::new(5.0, 2.0) }
            }
            Self::Cube => {
                let normal = [DVec3::Z, DVec3::X, -DVec3::Z, -DVec3::X, DVec3::Y, -DVec3::Y][patch];
                let right = DVec3::Y.cross(normal).normalize_or(DVec3::X);
                let position = normal + right * centred.x + normal.cross(right) * centred.y;
                Point { position, normal, uv: at }
            }
            Self::Mirrored => {
                let x = at.x + patch as f64 - 1.0;
                curved_wall(x, DVec2::new(x.abs(), at.y))
            }
            Self::Stretched => curved_wall(centred.x, DVec2::new(at.x + 0.3 * at.y, at.y)),
            Self::Terrain => {
                let position = terrain::position(at);
                Point { position, normal: terrain::normal(position), uv: at * terrain::SIDE }
            }
        }
    }
}

fn add_patch(mesh: &mut Mesh, columns: u32, rows: u32, point: impl Fn(DVec2) -> Point) {
    let first = mesh.vertices.len() as u32;
    for row in 0..=rows {
        for column in 0..=columns {
            let at =
                DVec2::new(column.into(), row.into()) / DVec2::new(columns.into(), rows.into());
            let Point { position, normal, uv } = point(at);
            mesh.vertices.push(Vertex::new(position.as_vec3(), normal.as_vec3(), uv.as_vec2()));
        }
    }
    for row in 0..rows {
        for column in 0..columns {
            let top = first + row * (columns + 1) + column;
            let bottom = top + columns + 1;
            for triangle in [[top, bottom, bottom + 1], [top, bottom + 1, top + 1]] {
                // At a pole, one of the two has no area.
                let [a, b, c] = mesh.corners(triangle).map(|vertex| vertex.position);
                if a != b && b != c && c != a {
                    mesh.triangles.push(triangle);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mode::Choice;

    #[test]
    fn meshes_wind_with_their_normals_at_the_density_asked_for() {
        for &builtin in Builtin::ALL {
            let mesh = builtin.mesh(10_000);
            assert!(mesh.triangles.len().abs_diff(10_000) < 500, "{builtin:?}");
            for &triangle in &mesh.triangles {
                let [a, b, c] = mesh.corners(triangle);
                let face = (b.position - a.position).cross(c.position - a.position).normalize();
                let min_cosine = if builtin == Builtin::Terrain { 0.6 } else { 0.9 };
                assert!(face.dot(a.normal) > min_cosine, "{builtin:?}");
            }
            assert!(!builtin.mesh(1).triangles.is_empty());
        }
    }
}
