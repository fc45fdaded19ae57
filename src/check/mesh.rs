//! Tests on a mesh's texture coordinates and tangents. Shares and means are by surface area.

use glam::{DVec3, Vec3};

use super::{Confidence, Finding, Status, Test};
use crate::bake::normals::{degrees_between, unit};
use crate::bake::tangents::{self, Axes};
use crate::mode::Tangents;
use crate::scene::{Material, Mesh, Slot};

/// A texel more than this much longer than wide counts as badly stretched.
const BAD_STRETCH: f64 = 2.0;
const SAMPLES: usize = 100_000;

fn certain(test: Test, status: Status, value: f64, message: String) -> Finding {
    Finding { test, status, confidence: Confidence::High, value, message }
}

fn grade(value: f64, note: f64, problem: f64) -> Status {
    match value {
        _ if value > problem => Status::Problem,
        _ if value > note => Status::Note,
        _ => Status::Ok,
    }
}

/// The ratio of the longest to the shortest that a texel's width becomes on the surface.
fn stretch(axes: &Axes, aspect: f64) -> f64 {
    let (right, up) = (axes.right, axes.up / aspect);
    let half = (right.length_squared() + up.length_squared()) / (2.0 * right.cross(up).length());
    half + (half * half - 1.0).max(0.0).sqrt()
}

pub fn examine(mesh: &Mesh, material: &Material) -> Vec<Finding> {
    let size = material.normal_size().unwrap_or(material.relief_size());
    let aspect = f64::from(size.height) / f64::from(size.width);
    let axes: Vec<_> = mesh.triangles.iter().map(|&triangle| Axes::of(mesh, triangle)).collect();
    let area = |holds: &dyn Fn(&Axes) -> bool| {
        axes.iter()
            .filter(|axes| holds(axes))
            .map(|axes| axes.face.length())
            .fold(0.0, |sum, area| sum + area)
    };
    let whole = area(&|_| true).max(f64::MIN_POSITIVE);
    let percent = |share: f64| format!("{:.1}% of the surface", share * 100.0);

    let unmapped = area(&|axes| !axes.mapped) / whole;
    let count = axes.iter().filter(|axes| !axes.mapped && axes.face != DVec3::ZERO).count();
    let mirrored = area(&Axes::mirrored) / whole;
    let stretched = area(&|axes| axes.mapped && stretch(axes, aspect) > BAD_STRETCH) / whole;
    let harmed = unframed_relief(mesh, material, &axes) / whole;
    let needs =
        if mirrored > 0.0005 { "; the shader must use the tangent's handedness" } else { "" };
    let mut findings = vec![
        certain(
            Test::ZeroAreaUvs,
            if harmed > 0.01 { Status::Problem } else { grade(unmapped, 0.0, f64::MAX) },
            unmapped,
            format!("{count} triangles, {}, have no UV area and so no tangent", percent(unmapped)),
        ),
        certain(
            Test::MirroredUvs,
            grade(mirrored, 0.0005, f64::MAX),
            mirrored,
            format!("{} has mirrored UVs{needs}", percent(mirrored)),
        ),
        certain(
            Test::StretchedUvs,
            // A map that was baked on these coordinates allows for their stretch. Heights do not.
            grade(
                stretched,
                0.01,
                if material.normal.is_none() && material.height.is_some() { 0.2 } else { f64::MAX },
            ),
            stretched,
            format!("{} has texels stretched by over {BAD_STRETCH} to 1", percent(stretched)),
        ),
    ];
    if mesh.bad_tangents > 0 {
        let count = mesh.bad_tangents;
        let message = format!(
            "{count} of the file's tangents are zero or lie along the normal, so all were made anew by MikkTSpace"
        );
        findings.push(certain(Test::RepairedTangents, Status::Note, count as f64, message));
    }
    let standard = tangents::generate(mesh, Tangents::Mikktspace);
    let supplied = mesh.has_tangents.then(|| tangents::generate(mesh, Tangents::File));
    findings.extend(supplied.as_ref().map(|supplied| mismatch(supplied, &standard, &axes)));
    if let Some(map) = &material.normal {
        findings.push(departure(
            supplied.as_ref().unwrap_or(&standard),
            &axes,
            map,
            material.normal_scale,
            aspect,
        ));
    }
    findings
}

/// Twice the area of the triangles that have no frame, and on which the relief is not flat.
fn unframed_relief(mesh: &Mesh, material: &Material, axes: &[Axes]) -> f64 {
    let is_harmed = |triangle: [u32; 3]| {
        let [a, b, c] = mesh.corners(triangle).map(|vertex| vertex.uv);
        // One point of the map is a palette's colour, and has no relief to lose.
        let is_a_line = a != b || b != c;
        let leans = |slot: &Slot<Vec3>| {
            let at = |uv| slot.sampling.read(&slot.image.grid, uv, |vector| vector);
            [a, b, c, (a + b + c) / 3.0]
                .into_iter()
                .any(|uv| degrees_between(at(uv), Vec3::Z) > 5.0)
        };
        match &material.normal {
            Some(slot) => !mesh.has_tangents && leans(slot),
            None => material.height.is_some() && is_a_line,
        }
    };
    let unmapped = mesh.triangles.iter().zip(axes).filter(|(_, axes)| !axes.mapped);
    unmapped.filter(|(triangle, _)| is_harmed(**triangle)).map(|(_, axes)| axes.face.length()).sum()
}

fn mismatch(supplied: &Mesh, standard: &Mesh, axes: &[Axes]) -> Finding {
    let (mut whole, mut turned, mut flipped, mut degrees) = (f64::MIN_POSITIVE, 0.0, 0.0, 0.0);
    for (index, axes) in axes.iter().enumerate().filter(|(_, axes)| axes.mapped) {
        for (ours, theirs) in supplied
            .corners(supplied.triangles[index])
            .into_iter()
            .zip(standard.corners(standard.triangles[index]))
        {
            let (area, angle) =
                (axes.face.length(), f64::from(degrees_between(ours.tangent, theirs.tangent)));
            whole += area;
            degrees += area * angle;
            turned += if angle > 10.0 { area } else { 0.0 };
            flipped += if ours.handedness != theirs.handedness { area } else { 0.0 };
        }
    }
    let (value, status) = (degrees / whole, grade(turned.max(flipped) / whole, 0.01, f64::MAX));
    let advice = if status == Status::Ok {
        ""
    } else {
        "; a map suits only the tangents that it was baked with"
    };
    let message = format!(
        "the file's tangents are {value:.1} degrees from MikkTSpace's on average; {:.1}% are over 10 degrees off, and {:.1}% have the other handedness{advice}",
        100.0 * turned / whole,
        100.0 * flipped / whole,
    );
    certain(Test::TangentMismatch, status, value, message)
}

/// The angle between the normal of `frame_derivative.glsl` and the baked look, at random points.
fn departure(
    mesh: &Mesh,
    axes: &[Axes],
    map: &Slot<Vec3>,
    normal_scale: f32,
    aspect: f64,
) -> Finding {
    let areas: Vec<_> = axes
        .iter()
        .scan(0.0, |sum, axes| {
            *sum += axes.face.length();
            Some(*sum)
        })
        .collect();
    let mut random = fastrand::Rng::with_seed(1);
    let sample = |_| {
        let place = random.f64() * areas[areas.len() - 1];
        let index = areas.partition_point(|&sum| sum < place).min(axes.len() - 1);
        let (along, across) = (random.f32().sqrt(), random.f32());
        let (corners, weights) = (
            mesh.corners(mesh.triangles[index]),
            [1.0 - along, along * (1.0 - across), along * across],
        );
        let mix = |of: fn(&crate::scene::Vertex) -> Vec3| {
            corners.iter().zip(weights).map(|(v, weight)| of(v) * weight).sum::<Vec3>()
        };
        let (normal, tangent) = (mix(|v| v.normal), mix(|v| v.tangent));
        let m = unit(map.image.grid.sample(
            mix(|v| v.uv.extend(0.0)).truncate(),
            map.sampling.wrap,
            |vector| vector,
        ));
        let m = unit((m.truncate() * normal_scale).extend(m.z));
        let baked =
            tangent * m.x + normal.cross(tangent) * (m.y * corners[0].handedness) + normal * m.z;

        let (n, axes) = (unit(normal), &axes[index]);
        let direction = axes.right * f64::from(m.y) - axes.up * (f64::from(m.x) / aspect);
        let side = if axes.mirrored() { -1.0 } else { 1.0 };
        let lean = n.cross(direction.normalize_or_zero().as_vec3() * side).normalize_or_zero();
        let derived = if axes.mapped { lean * m.truncate().length() + n * m.z } else { n };
        degrees_between(baked, derived)
    };
    let mut angles: Vec<_> = (0..SAMPLES).map(sample).collect();
    let mean = angles.iter().map(|&angle| f64::from(angle)).sum::<f64>() / SAMPLES as f64;
    let p95 = *angles.select_nth_unstable_by(SAMPLES * 95 / 100, f32::total_cmp).1;
    let message = format!(
        "a derivative frame would depart from the baked look by {mean:.2} degrees on average, and {p95:.2} at the 95th percentile"
    );
    certain(Test::DerivativeDeparture, grade(p95.into(), 2.0, f64::MAX), mean, message)
}
