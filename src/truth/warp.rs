//! The formulas of `uv_warp.glsl`, and what they do to the texture's size on the surface.

use std::f64::consts::TAU;

use glam::{DMat2, DVec2};

use crate::mode::UvWarp;

#[inline]
pub fn apply(warp: UvWarp, uv: DVec2) -> DVec2 {
    match warp {
        UvWarp::None => uv,
        UvWarp::Stretch => uv.with_x(uv.x + 0.1 * (TAU * uv.x).sin()),
        UvWarp::Shear => uv.with_x(uv.x + uv.y),
        UvWarp::Swirl => {
            let centre = uv.floor() + 0.5;
            let radius = (2.0 * uv.distance(centre)).min(1.0);
            let falloff = 1.0 - radius * radius * (3.0 - 2.0 * radius);
            centre + DVec2::from_angle(1.5 * falloff).rotate(uv - centre)
        }
    }
}

/// Columns: the derivatives of the warped UV with respect to u and v, by central differences.
#[inline]
pub fn jacobian(warp: UvWarp, uv: DVec2) -> DMat2 {
    if warp == UvWarp::None {
        return DMat2::IDENTITY;
    }
    let [u, v] = DVec2::AXES
        .map(|axis| (apply(warp, uv + axis * 1e-5) - apply(warp, uv - axis * 1e-5)) / 2e-5);
    DMat2::from_cols(u, v)
}

/// Columns: a step in u and in v along the tangent and the bitangent, in texture widths, for the
/// metric of `texture_space.glsl`.
pub fn axes(metric: DVec2) -> DMat2 {
    let metric = if metric.y > 0.0 { metric } else { DVec2::Y };
    DMat2::from_cols(DVec2::X, DVec2::new(metric.x, 1.0) / -metric.y)
}

/// The factor by which the warp widens the texture on the surface.
#[inline]
pub fn widening(warp: UvWarp, uv: DVec2, metric: DVec2) -> f64 {
    if warp == UvWarp::None {
        return 1.0;
    }
    let derivatives = jacobian(warp, uv);
    // The step in the mesh's UV that moves the warped u by 1.
    let unwarped_step = DVec2::new(derivatives.y_axis.y, -derivatives.x_axis.y)
        / derivatives.determinant().max(0.1);
    (axes(metric) * unwarped_step).length()
}

/// An upper bound on [`widening`], for any warp.
pub fn max_widening(metric: DVec2) -> f64 {
    3.0 + 2.0 * axes(metric).y_axis.length()
}
