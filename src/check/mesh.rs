//! Tests on a mesh's UVs and tangents. Shares and means are weighted by surface area.

use glam::{DVec3, Vec3};

use super::finding::{Confidence, Finding, Status, Test};
use crate::bake::normals::{degrees_between, unit};
use crate::bake::tangents::{self, Axes};
use crate::mode::Tangents;
use crate::scene::{Material, Mesh, Slot, Vertex};

/// A texel whose length is more than this many times its width is badly stretched.
const BAD_STRETCH: f64 = 2.0;
/// A fault that covers no more than this share of the surface is negligible.
const NEGLIGIBLE_SHARE: f64 = 0.01;
/// Mirrored UVs are noted above this share of the surface.
const MIRRORED_SHARE: f64 = 0.0005;
/// Stretched UVs are a problem above this share, if the material has only a height map.
const STRETCHED_SHARE: f64 = 0.2;
/// A normal within this angle of the z axis counts as flat.
const FLAT_DEGREES: f32 = 5.0;
/// A tangent that is farther than this from MikkTSpace's counts as different.
const DIFFERENT_TANGENT_DEGREES: f64 = 10.0;
/// A derivative tangent frame is noted if the 95th percentile of its error is above this.
const VISIBLE_ERROR_DEGREES: f64 = 2.0;
const SAMPLE_COUNT: usize = 100_000;

pub fn examine(mesh: &Mesh, material: &Material) -> Vec<Finding> {
    let size = material.normal_size().unwrap_or(material.relief_size());
    let aspect = f64::from(size.height) / f64::from(size.width);
    let triangles: Vec<_> = mesh.triangles.iter().map(|&indices| Axes::of(mesh, indices)).collect();

    let mut findings = vec![
        zero_area_uvs(mesh, material, &triangles),
        mirrored_uvs(&triangles),
        stretched_uvs(material, &triangles, aspect),
    ];
    if mesh.bad_tangents > 0 {
        findings.push(repaired_tangents(mesh));
    }
    let mikktspace = tangents::generate(mesh, Tangents::Mikktspace);
    let from_file = mesh.has_tangents.then(|| tangents::generate(mesh, Tangents::File));
    if let Some(from_file) = &from_file {
        findings.push(tangent_mismatch(from_file, &mikktspace, &triangles));
    }
    if let Some(normal_map) = &material.normal {
        let surface = NormalMappedSurface {
            mesh: from_file.as_ref().unwrap_or(&mikktspace),
            triangles: &triangles,
            normal_map,
            normal_scale: material.normal_scale,
            aspect,
        };
        findings.push(derivative_frame_error(&surface));
    }
    findings
}

fn finding(test: Test, status: Status, value: f64, message: String) -> Finding {
    Finding { test, status, confidence: Confidence::High, value, message }
}

fn note_if(is_notable: bool) -> Status {
    if is_notable { Status::Note } else { Status::Ok }
}

/// Twice the area of the selected triangles. The factor cancels, since areas are only compared.
fn area_where(triangles: &[Axes], is_selected: impl Fn(&Axes) -> bool) -> f64 {
    // `sum` would return -0.0 for no triangles, which would be printed with its sign.
    let selected = triangles.iter().filter(|axes| is_selected(axes));
    selected.fold(0.0, |sum, axes| sum + axes.face.length())
}

fn total_area(triangles: &[Axes]) -> f64 {
    area_where(triangles, |_| true).max(f64::MIN_POSITIVE)
}

fn share_where(triangles: &[Axes], is_selected: impl Fn(&Axes) -> bool) -> f64 {
    area_where(triangles, is_selected) / total_area(triangles)
}

fn describe_share(share: f64) -> String {
    format!("{:.1}% of the surface", share * 100.0)
}

fn zero_area_uvs(mesh: &Mesh, material: &Material, triangles: &[Axes]) -> Finding {
    let share = share_where(triangles, |axes| !axes.mapped);
    let count = triangles.iter().filter(|axes| !axes.mapped && axes.face != DVec3::ZERO).count();
    let mut area_losing_bumps = 0.0;
    for (&indices, axes) in mesh.triangles.iter().zip(triangles) {
        if !axes.mapped && loses_bumps(mesh, material, indices) {
            area_losing_bumps += axes.face.length();
        }
    }
    let is_problem = area_losing_bumps / total_area(triangles) > NEGLIGIBLE_SHARE;
    let status = if is_problem { Status::Problem } else { note_if(share > 0.0) };
    let message =
        format!("{count} triangles, {}, have no UV area and so no tangent", describe_share(share));
    finding(Test::ZeroAreaUvs, status, share, message)
}

/// Whether a triangle with no UV area has bumps, which it cannot show without a tangent frame.
fn loses_bumps(mesh: &Mesh, material: &Material, triangle: [u32; 3]) -> bool {
    let [a, b, c] = mesh.corners(triangle).map(|vertex| vertex.uv);
    let Some(normal_map) = &material.normal else {
        // A triangle that maps to a single point picks a palette colour, and has no bumps to lose.
        let is_point = a == b && b == c;
        return material.height.is_some() && !is_point;
    };
    let is_tilted = |uv| {
        let normal = normal_map.sampling.read(&normal_map.image.grid, uv, |vector| vector);
        degrees_between(normal, Vec3::Z) > FLAT_DEGREES
    };
    !mesh.has_tangents && [a, b, c, (a + b + c) / 3.0].into_iter().any(is_tilted)
}

fn mirrored_uvs(triangles: &[Axes]) -> Finding {
    let share = share_where(triangles, Axes::mirrored);
    let is_notable = share > MIRRORED_SHARE;
    let advice = if is_notable { "; the shader must use the tangent's handedness" } else { "" };
    let message = format!("{} has mirrored UVs{advice}", describe_share(share));
    finding(Test::MirroredUvs, note_if(is_notable), share, message)
}

/// The ratio of a texel's longest axis to its shortest, on the surface.
fn stretch(axes: &Axes, aspect: f64) -> f64 {
    let right = axes.right;
    let up = axes.up / aspect;
    // This is (ratio + 1 / ratio) / 2, which is then solved for the ratio.
    let mean = (right.length_squared() + up.length_squared()) / (2.0 * right.cross(up).length());
    mean + (mean * mean - 1.0).max(0.0).sqrt()
}

fn stretched_uvs(material: &Material, triangles: &[Axes], aspect: f64) -> Finding {
    let share = share_where(triangles, |axes| axes.mapped && stretch(axes, aspect) > BAD_STRETCH);
    // A normal map that was baked on these UVs compensates for the stretch. A height map does not.
    let has_only_heights = material.normal.is_none() && material.height.is_some();
    let status = if has_only_heights && share > STRETCHED_SHARE {
        Status::Problem
    } else {
        note_if(share > NEGLIGIBLE_SHARE)
    };
    let message =
        format!("{} has texels stretched by over {BAD_STRETCH} to 1", describe_share(share));
    finding(Test::StretchedUvs, status, share, message)
}

fn repaired_tangents(mesh: &Mesh) -> Finding {
    let count = mesh.bad_tangents;
    let message = format!(
        "{count} of the file's tangents are zero or parallel to the normal, \
         so all were regenerated with MikkTSpace"
    );
    finding(Test::RepairedTangents, Status::Note, count as f64, message)
}

/// Compares the file's tangents with MikkTSpace's, at each corner of each triangle.
fn tangent_mismatch(from_file: &Mesh, mikktspace: &Mesh, triangles: &[Axes]) -> Finding {
    let mut total_area = f64::MIN_POSITIVE;
    let mut rotated_area = 0.0;
    let mut flipped_area = 0.0;
    let mut weighted_degrees = 0.0;
    for (index, axes) in triangles.iter().enumerate().filter(|(_, axes)| axes.mapped) {
        let area = axes.face.length();
        let file_corners = from_file.corners(from_file.triangles[index]);
        let reference_corners = mikktspace.corners(mikktspace.triangles[index]);
        for (vertex, reference) in file_corners.into_iter().zip(reference_corners) {
            let degrees = f64::from(degrees_between(vertex.tangent, reference.tangent));
            total_area += area;
            weighted_degrees += area * degrees;
            if degrees > DIFFERENT_TANGENT_DEGREES {
                rotated_area += area;
            }
            if vertex.handedness != reference.handedness {
                flipped_area += area;
            }
        }
    }
    let mean_degrees = weighted_degrees / total_area;
    let is_notable = f64::max(rotated_area, flipped_area) / total_area > NEGLIGIBLE_SHARE;
    let advice =
        if is_notable { "; a normal map needs the tangents that it was baked with" } else { "" };
    let message = format!(
        "the file's tangents are {mean_degrees:.1} degrees from MikkTSpace's on average; \
         {:.1}% are over {DIFFERENT_TANGENT_DEGREES} degrees off, \
         and {:.1}% have the opposite handedness{advice}",
        100.0 * rotated_area / total_area,
        100.0 * flipped_area / total_area,
    );
    finding(Test::TangentMismatch, note_if(is_notable), mean_degrees, message)
}

struct NormalMappedSurface<'a> {
    /// It has the tangents that the normal map is assumed to be baked with.
    mesh: &'a Mesh,
    triangles: &'a [Axes],
    normal_map: &'a Slot<Vec3>,
    normal_scale: f32,
    /// The normal map's height over its width.
    aspect: f64,
}

impl NormalMappedSurface<'_> {
    /// The angle between the shading normals from the vertex tangents and from
    /// `frame_derivative.glsl`, at the point of a triangle with these barycentric weights.
    fn derivative_error_degrees(&self, triangle: usize, weights: [f32; 3]) -> f32 {
        let corners = self.mesh.corners(self.mesh.triangles[triangle]);
        let interpolate = |attribute: fn(&Vertex) -> Vec3| -> Vec3 {
            corners.iter().zip(weights).map(|(vertex, weight)| attribute(vertex) * weight).sum()
        };
        let normal = interpolate(|vertex| vertex.normal);
        let tangent = interpolate(|vertex| vertex.tangent);
        let uv = interpolate(|vertex| vertex.uv.extend(0.0)).truncate();

        let wrap = self.normal_map.sampling.wrap;
        let texel = unit(self.normal_map.image.grid.sample(uv, wrap, |vector| vector));
        let normal_tangent = unit((texel.truncate() * self.normal_scale).extend(texel.z));
        let baked = tangent * normal_tangent.x
            + normal.cross(tangent) * (normal_tangent.y * corners[0].handedness)
            + normal * normal_tangent.z;
        degrees_between(baked, self.derivative_normal(triangle, unit(normal), normal_tangent))
    }

    /// The world-space normal that `frame_derivative.glsl` computes.
    fn derivative_normal(&self, triangle: usize, unit_normal: Vec3, normal_tangent: Vec3) -> Vec3 {
        let axes = &self.triangles[triangle];
        if !axes.mapped {
            return unit_normal;
        }
        // The direction on the surface in which the height does not change.
        let contour = axes.right * f64::from(normal_tangent.y)
            - axes.up * (f64::from(normal_tangent.x) / self.aspect);
        let handedness = if axes.mirrored() { -1.0 } else { 1.0 };
        let contour = contour.normalize_or_zero().as_vec3() * handedness;
        let tilt_direction = unit_normal.cross(contour).normalize_or_zero();
        tilt_direction * normal_tangent.truncate().length() + unit_normal * normal_tangent.z
    }
}

/// Estimates the error of a derivative tangent frame, at uniformly random points of the surface.
fn derivative_frame_error(surface: &NormalMappedSurface) -> Finding {
    let mut cumulative_areas = Vec::with_capacity(surface.triangles.len());
    let mut total_area = 0.0;
    for axes in surface.triangles {
        total_area += axes.face.length();
        cumulative_areas.push(total_area);
    }

    let mut random = fastrand::Rng::with_seed(1);
    let mut errors_degrees = Vec::with_capacity(SAMPLE_COUNT);
    for _ in 0..SAMPLE_COUNT {
        let chosen_area = random.f64() * total_area;
        let triangle = cumulative_areas.partition_point(|&area| area < chosen_area);
        let triangle = triangle.min(surface.triangles.len() - 1);
        let along = random.f32().sqrt();
        let across = random.f32();
        let weights = [1.0 - along, along * (1.0 - across), along * across];
        errors_degrees.push(surface.derivative_error_degrees(triangle, weights));
    }

    let sum: f64 = errors_degrees.iter().map(|&degrees| f64::from(degrees)).sum();
    let mean = sum / SAMPLE_COUNT as f64;
    let (_, &mut p95, _) =
        errors_degrees.select_nth_unstable_by(SAMPLE_COUNT * 95 / 100, f32::total_cmp);
    let message = format!(
        "normals from a derivative tangent frame would differ from the baked ones \
         by {mean:.2} degrees on average, and {p95:.2} at the 95th percentile"
    );
    let status = note_if(f64::from(p95) > VISIBLE_ERROR_DEGREES);
    finding(Test::DerivativeDeparture, status, mean, message)
}
