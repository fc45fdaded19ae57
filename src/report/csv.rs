//! One row for each mode, and again for each view of a sweep, with the same columns whatever was
//! measured.

use super::run_tables;
use crate::error::{Error, Result};
use crate::measure::standard::Criterion;
use crate::measure::{Executed, ModeResult, Run, View};
use crate::mode::axis::{AXES, Axis, FIRST_RELEASED};

/// A spreadsheet would run text that starts like a formula.
fn escape_formula(text: &str) -> String {
    let formula =
        text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if formula { format!("'{text}") } else { text.to_owned() }
}

fn or_empty(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// How many axes there were when the columns of the passes' times were added.
const AXES_BEFORE_PASSES: usize = 22;

/// One column of one row.
struct Field {
    header: String,
    value: String,
}

fn named(fields: impl IntoIterator<Item = (&'static str, String)>) -> impl Iterator<Item = Field> {
    fields.into_iter().map(|(header, value)| Field { header: header.into(), value })
}

/// Columns keep their positions from release to release, so new ones go last.
fn fields(run: &Run, view: Option<&View>, result: &ModeResult) -> Vec<Field> {
    let axis_field =
        |axis: &Axis| Field { header: axis.key(), value: or_empty(result.mode.get(&axis.key())) };
    let mut fields = vec![Field { header: "name".into(), value: escape_formula(&result.name) }];
    fields.extend(AXES[..FIRST_RELEASED].iter().map(axis_field));
    fields.extend(named(measured_fields(run, view, result)));
    fields.extend(AXES[FIRST_RELEASED..AXES_BEFORE_PASSES].iter().map(axis_field));
    fields.extend(named([
        ("ids_ns", or_empty(result.passes.map(|passes| passes.ids_ns))),
        ("shading_ns", or_empty(result.passes.map(|passes| passes.shading_ns))),
    ]));
    fields.extend(named(simulated_fields(result)));
    fields.extend(named(judged_fields(run, result)));
    fields.extend(named([("ballast", run.ballast.to_string()), ("cold", run.cold.to_string())]));
    fields.extend(AXES[AXES_BEFORE_PASSES..].iter().map(axis_field));
    fields
}

fn measured_fields(
    run: &Run,
    view: Option<&View>,
    result: &ModeResult,
) -> Vec<(&'static str, String)> {
    let error = result.error;
    let fit = result.fit.as_ref();
    vec![
        ("status", if result.reason.is_some() { "unsupported" } else { "ok" }.to_owned()),
        ("reason", escape_formula(&or_empty(result.reason.as_ref()))),
        ("rounds", result.samples_ns.len().to_string()),
        ("median_ns", or_empty(result.median_ns)),
        ("covered_pixels", or_empty(result.covered_pixels)),
        ("ns_per_pixel", or_empty(result.ns_per_pixel)),
        ("ratio", or_empty(result.ratio.map(|ratio| ratio.value))),
        ("ratio_low", or_empty(result.ratio.map(|ratio| ratio.low))),
        ("ratio_high", or_empty(result.ratio.map(|ratio| ratio.high))),
        ("verdict", or_empty(result.verdict.map(run_tables::verdict))),
        ("vertex_invocations", or_empty(result.invocations.map(|counts| counts.vertex))),
        ("geometry_invocations", or_empty(result.invocations.map(|counts| counts.geometry))),
        ("fragment_invocations", or_empty(result.invocations.map(|counts| counts.fragment))),
        ("triangles", or_empty(result.triangles)),
        ("bytes_per_vertex", or_empty(result.bytes_per_vertex)),
        ("bytes_per_texel", or_empty(result.bytes_per_texel)),
        ("normal_deg_mean", or_empty(error.map(|error| error.normal_deg.mean))),
        ("normal_deg_p95", or_empty(error.map(|error| error.normal_deg.p95))),
        ("uv_texels_mean", or_empty(error.map(|error| error.uv_texels.mean))),
        ("uv_texels_p95", or_empty(error.map(|error| error.uv_texels.p95))),
        ("texture_reads", or_empty(error.and_then(|error| error.texture_reads))),
        ("pareto", or_empty(result.pareto)),
        ("truth", or_empty(run.truth.as_ref())),
        ("fit_fixed_ns", or_empty(fit.map(|fit| fit.fixed_ns.value))),
        ("fit_ns_per_pixel", or_empty(fit.map(|fit| fit.ns_per_pixel.value))),
        ("fit_ns_per_triangle", or_empty(fit.map(|fit| fit.ns_per_triangle.value))),
        ("fit_r_squared", or_empty(fit.map(|fit| fit.r_squared))),
        ("scene", escape_formula(&or_empty(run.scene.as_ref().map(|scene| &scene.name)))),
        ("width", run.size[0].to_string()),
        ("height", run.size[1].to_string()),
        ("device", escape_formula(&run.device.name)),
        ("device_type", run.device.kind.clone()),
        ("driver", escape_formula(&run.device.driver)),
        ("floor_ns", or_empty(run.floor_ns)),
        ("net_ratio", or_empty(result.net_ratio.map(|ratio| ratio.value))),
        ("net_ratio_low", or_empty(result.net_ratio.map(|ratio| ratio.low))),
        ("net_ratio_high", or_empty(result.net_ratio.map(|ratio| ratio.high))),
        ("invalid_share", or_empty(result.invalid_share)),
        ("slowest_lane_reads", or_empty(error.and_then(|error| error.slowest_lane_reads))),
        (
            "texture_bytes_per_pixel",
            or_empty(error.and_then(|error| error.texture_bytes_per_pixel)),
        ),
        ("map_bytes", or_empty(result.memory.map(|memory| memory.map_bytes))),
        ("mesh_bytes", or_empty(result.memory.map(|memory| memory.mesh_bytes))),
        ("cut_short", run.cut_short.to_string()),
        ("flip", or_empty(error.and_then(|error| error.flip))),
        ("outline_share", or_empty(error.and_then(|error| error.outline_share))),
        (
            "tessellation_invocations",
            or_empty(result.invocations.map(|counts| counts.tessellation)),
        ),
        ("view_angle_deg", or_empty(view.map(|view| view.angle_deg))),
        ("view_distance", or_empty(view.map(|view| view.distance))),
        ("view_pixels_per_triangle", or_empty(view.map(|view| view.pixels_per_triangle))),
    ]
}

fn judged_fields(run: &Run, result: &ModeResult) -> [(&'static str, String); 6] {
    let swim = result.error.and_then(|error| error.swim_texels_per_degree);
    let worst = |criterion| or_empty(run.worst_flaw(result, &[criterion]).map(|flaw| flaw.error));
    let is_judged = !result.view_errors.is_empty();
    [
        ("swim_texels_per_degree_mean", or_empty(swim.map(|swim| swim.mean))),
        ("swim_texels_per_degree_p95", or_empty(swim.map(|swim| swim.p95))),
        ("worst_offset_pixels", worst(Criterion::Offset)),
        ("worst_swim_pixels_per_degree", worst(Criterion::Swim)),
        ("worst_shading_deg", worst(Criterion::Shading)),
        ("acceptable", or_empty(is_judged.then(|| run.is_acceptable(result)))),
    ]
}

/// A header says whether its figure is exact or from the model.
fn simulated_fields(result: &ModeResult) -> [(&'static str, String); 12] {
    let executed = result.executed.as_ref();
    let number = |figure: fn(&Executed) -> f64| or_empty(executed.map(figure));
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
        ("modelled_bound", or_empty(executed.map(|executed| executed.bound.name()))),
    ]
}

fn write(run: &Run) -> Result<Vec<u8>, Box<dyn std::error::Error>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let blank_row = fields(run, None, &ModeResult::default());
    writer.write_record(blank_row.iter().map(|field| &field.header))?;
    let views = run.views.iter().map(|view| (&view.run, Some(view)));
    for (run, view) in std::iter::once((run, None)).chain(views) {
        for result in &run.results {
            writer.write_record(fields(run, view, result).iter().map(|field| &field.value))?;
        }
    }
    Ok(writer.into_inner()?)
}

pub fn bytes(run: &Run) -> Result<Vec<u8>> {
    write(run).map_err(|cause| Error::Failed(format!("CSV could not be written: {cause}")))
}
