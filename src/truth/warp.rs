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
            let out = (2.0 * uv.distance(centre)).min(1.0);
            centre
                + DVec2::from_angle(1.5 * (1.0 - out * out * (3.0 - 2.0 * out))).rotate(uv - centre)
        }
    }
}

/// Columns: the change of the warped coordinate for a step in u and in v.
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

/// How many times as wide on the surface the warped texture is.
#[inline]
pub fn widening(warp: UvWarp, uv: DVec2, metric: DVec2) -> f64 {
    if warp == UvWarp::None {
        return 1.0;
    }
    let steps = jacobian(warp, uv);
    let back = DVec2::new(steps.y_axis.y, -steps.x_axis.y) / steps.determinant().max(0.1);
    (axes(metric) * back).length()
}

/// A bound on [`widening`], for any warp.
pub fn most_widening(metric: DVec2) -> f64 {
    3.0 + 2.0 * axes(metric).y_axis.length()
}
