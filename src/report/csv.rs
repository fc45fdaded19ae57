//! One row for each mode, and again for each view of a sweep, with the same columns whatever was measured.

use super::run_tables;
use crate::error::{Error, Result};
use crate::measure::standard::Criterion;
use crate::measure::{Executed, ModeResult, Run, View};
use crate::mode::axis::{AXES, Axis, FIRST_RELEASED};

/// A spreadsheet would run text that starts like a formula.
fn inert(text: &str) -> String {
    let formula =
        text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if formula { format!("'{text}") } else { text.to_owned() }
}

fn shown(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// How many axes there were when the columns of the passes' times were added.
const AXES_BEFORE_PASSES: usize = 22;

/// Columns keep their places from release to release, so new ones go last.
fn fields(run: &Run, view: Option<&View>, result: &ModeResult) -> Vec<(String, String)> {
    let (error, fit) = (result.error, result.fit.as_ref());
    let value = |axis: &Axis| (axis.key(), shown(result.mode.get(&axis.key())));
    let (axes, later_axes) = AXES.split_at(FIRST_RELEASED);
    let (later_axes, newest_axes) = later_axes.split_at(AXES_BEFORE_PASSES - FIRST_RELEASED);
    let rest = [
        ("status", if result.reason.is_some() { "unsupported" } else { "ok" }.to_owned()),
        ("reason", inert(&shown(result.reason.as_ref()))),
        ("rounds", result.samples_ns.len().to_string()),
        ("median_ns", shown(result.median_ns)),
        ("covered_pixels", shown(result.covered_pixels)),
        ("ns_per_pixel", shown(result.ns_per_pixel)),
        ("ratio", shown(result.ratio.map(|ratio| ratio.value))),
        ("ratio_low", shown(result.ratio.map(|ratio| ratio.low))),
        ("ratio_high", shown(result.ratio.map(|ratio| ratio.high))),
        ("verdict", shown(result.verdict.map(run_tables::verdict))),
        ("vertex_invocations", shown(result.invocations.map(|counts| counts.vertex))),
        ("geometry_invocations", shown(result.invocations.map(|counts| counts.geometry))),
        ("fragment_invocations", shown(result.invocations.map(|counts| counts.fragment))),
        ("triangles", shown(result.triangles)),
        ("bytes_per_vertex", shown(result.bytes_per_vertex)),
        ("bytes_per_texel", shown(result.bytes_per_texel)),
        ("normal_deg_mean", shown(error.map(|error| error.normal_deg.mean))),
        ("normal_deg_p95", shown(error.map(|error| error.normal_deg.p95))),
        ("uv_texels_mean", shown(error.map(|error| error.uv_texels.mean))),
        ("uv_texels_p95", shown(error.map(|error| error.uv_texels.p95))),
        ("texture_reads", shown(error.and_then(|error| error.texture_reads))),
        ("pareto", shown(result.pareto)),
        ("truth", shown(run.truth.as_ref())),
        ("fit_fixed_ns", shown(fit.map(|fit| fit.fixed_ns.value))),
        ("fit_ns_per_pixel", shown(fit.map(|fit| fit.ns_per_pixel.value))),
        ("fit_ns_per_triangle", shown(fit.map(|fit| fit.ns_per_triangle.value))),
        ("fit_r_squared", shown(fit.map(|fit| fit.r_squared))),
        ("scene", inert(&shown(run.scene.as_ref().map(|scene| &scene.name)))),
        ("width", run.size[0].to_string()),
        ("height", run.size[1].to_string()),
        ("device", inert(&run.device.name)),
        ("device_type", run.device.kind.clone()),
        ("driver", inert(&run.device.driver)),
        ("floor_ns", shown(run.floor_ns)),
        ("net_ratio", shown(result.net_ratio.map(|ratio| ratio.value))),
        ("net_ratio_low", shown(result.net_ratio.map(|ratio| ratio.low))),
        ("net_ratio_high", shown(result.net_ratio.map(|ratio| ratio.high))),
        ("invalid_share", shown(result.invalid_share)),
        ("slowest_lane_reads", shown(error.and_then(|error| error.slowest_lane_reads))),
        ("texture_bytes_per_pixel", shown(error.and_then(|error| error.texture_bytes_per_pixel))),
        ("map_bytes", shown(result.memory.map(|memory| memory.map_bytes))),
        ("mesh_bytes", shown(result.memory.map(|memory| memory.mesh_bytes))),
        ("cut_short", run.cut_short.to_string()),
        ("flip", shown(error.and_then(|error| error.flip))),
        ("outline_share", shown(error.and_then(|error| error.outline_share))),
        ("tessellation_invocations", shown(result.invocations.map(|counts| counts.tessellation))),
        ("view_angle_deg", shown(view.map(|view| view.angle_deg))),
        ("view_distance", shown(view.map(|view| view.distance))),
        ("view_pixels_per_triangle", shown(view.map(|view| view.pixels_per_triangle))),
    ];
    let name = ("name".to_owned(), inert(&result.name));
    std::iter::once(name)
        .chain(axes.iter().map(value))
        .chain(rest.map(|(header, value)| (header.to_owned(), value)))
        .chain(later_axes.iter().map(value))
        .chain([
            ("ids_ns".into(), shown(result.passes.map(|passes| passes.ids_ns))),
            ("shading_ns".into(), shown(result.passes.map(|passes| passes.shading_ns))),
        ])
        .chain(simulated_fields(result).map(|(header, value)| (header.to_owned(), value)))
        .chain(judged_fields(run, result).map(|(header, value)| (header.to_owned(), value)))
        .chain(newest_axes.iter().map(value))
        .collect()
}

fn judged_fields(run: &Run, result: &ModeResult) -> [(&'static str, String); 6] {
    let swim = result.error.and_then(|error| error.swim_texels_per_degree);
    let worst = |criterion| shown(run.worst_flaw(result, &[criterion]).map(|flaw| flaw.error));
    let is_judged = !result.view_errors.is_empty();
    [
        ("swim_texels_per_degree_mean", shown(swim.map(|swim| swim.mean))),
        ("swim_texels_per_degree_p95", shown(swim.map(|swim| swim.p95))),
        ("worst_offset_pixels", worst(Criterion::Offset)),
        ("worst_swim_pixels_per_degree", worst(Criterion::Swim)),
        ("worst_shading_deg", worst(Criterion::Shading)),
        ("acceptable", shown(is_judged.then(|| run.is_acceptable(result)))),
    ]
}

/// A header says whether its figure is exact or from the model.
fn simulated_fields(result: &ModeResult) -> [(&'static str, String); 12] {
    let executed = result.executed.as_ref();
    let number = |figure: fn(&Executed) -> f64| shown(executed.map(figure));
    [
        ("executed_valu", number(|executed| executed.valu)),
        ("executed_salu", number(|executed| executed.salu)),
        ("executed_texture", number(|executed| executed.texture)),
        ("executed_active_lane_share", number(|executed| executed.active_lane_share)),
        ("registers", number(|executed| executed.registers.into())),
        ("occupancy", number(|executed| executed.occupancy.into())),
        ("matching_share", number(|executed| executed.matching_share)),
        ("modelled_cycles_per_pixel", number(|executed| executed.cycles_per_pixel.value)),
        ("modelled_cycles_per_pixel_low", number(|executed| executed.cycles_per_pixel.low)),
        ("modelled_cycles_per_pixel_high", number(|executed| executed.cycles_per_pixel.high)),
        ("modelled_vertex_share", number(|executed| executed.vertex_share)),
        ("modelled_bound", shown(executed.map(|executed| executed.bound.name()))),
    ]
}

pub fn bytes(run: &Run) -> Result<Vec<u8>> {
    let write = || -> Result<Vec<u8>, Box<dyn std::error::Error>> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(
            fields(run, None, &ModeResult::default()).iter().map(|(header, _)| header),
        )?;
        let views = run.views.iter().map(|view| (&view.run, Some(view)));
        for (run, view) in std::iter::once((run, None)).chain(views) {
            for result in &run.results {
                writer.write_record(fields(run, view, result).iter().map(|(_, value)| value))?;
            }
        }
        Ok(writer.into_inner()?)
    };
    write().map_err(|cause| Error::Failed(format!("CSV could not be written: {cause}")))
}
