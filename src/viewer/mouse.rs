//! The pointer over the scene: orbit, pan, zoom, the light and the divider.

use egui::{
    Align2, Color32, CursorIcon, FontId, Painter, PointerButton, Pos2, Rect, Sense, Stroke, Ui,
    vec2,
};
use glam::{DQuat, DVec2, DVec3};

use super::graph::{SIDE_COLORS, SIDE_NAMES};
use super::state::{Comparison, State};
use crate::scene::LightKind;

const RADIANS_PER_POINT: f64 = 0.006;
/// Scrolling by one point changes the logarithm of the camera's distance by this much.
const ZOOM_PER_POINT: f32 = 0.003;
/// Just short of vertical, where the camera's axes are undefined.
const MAX_PITCH_RADIANS: f64 = 1.55;
/// The divider can be grabbed within this distance.
const DIVIDER_GRIP_POINTS: f32 = 8.0;
/// The divider stays this far from the edges of the scene's area.
const DIVIDER_MARGIN_POINTS: f32 = 10.0;

/// `ui` is the part of the window that the panel does not cover.
pub fn interact(ui: &mut Ui, state: &mut State) {
    let free = ui.available_rect_before_wrap();
    let window = ui.ctx().content_rect();
    let response = ui.interact(free, ui.id().with("scene"), Sense::DRAG);
    let delta = DVec2::new(response.drag_delta().x.into(), response.drag_delta().y.into());
    let modifiers = ui.input(|input| input.modifiers);
    let scroll = ui.input(|input| input.smooth_scroll_delta.y);
    let pinch = ui.input(|input| input.zoom_delta());
    if delta != DVec2::ZERO {
        if response.dragged_by(PointerButton::Secondary) || modifiers.ctrl {
            move_light(state, delta * RADIANS_PER_POINT);
        } else if response.dragged_by(PointerButton::Middle) || modifiers.shift {
            pan(state, delta / f64::from(window.height()));
        } else {
            orbit(state, delta * RADIANS_PER_POINT);
        }
    }
    if response.hovered() && (scroll != 0.0 || pinch != 1.0) {
        zoom(state, f64::from((-ZOOM_PER_POINT * scroll).exp() / pinch));
    }
    if state.comparison == Comparison::Split {
        divider(ui, state, free, window);
    }
}

fn orbit(state: &mut State, radians: DVec2) {
    let camera = &mut state.settings.camera;
    let target_to_eye = camera.eye - camera.target;
    let pitch = (target_to_eye.y / target_to_eye.length()).clamp(-1.0, 1.0).asin();
    let new_pitch = (pitch + radians.y).clamp(-MAX_PITCH_RADIANS, MAX_PITCH_RADIANS);
    let yaw_rotation = DQuat::from_rotation_y(-radians.x);
    let pitch_rotation = DQuat::from_axis_angle(camera.axes().x_axis, -(new_pitch - pitch));
    camera.eye = camera.target + yaw_rotation * pitch_rotation * target_to_eye;
}

/// `shift` is in window heights, so that the camera's target follows the pointer.
fn pan(state: &mut State, shift: DVec2) {
    let camera = &mut state.settings.camera;
    let view_height_world = 2.0 * camera.eye.distance(camera.target) * camera.tan_half_fov();
    let offset = camera.axes() * DVec3::new(-shift.x, shift.y, 0.0) * view_height_world;
    camera.eye += offset;
    camera.target += offset;
}

fn zoom(state: &mut State, factor: f64) {
    let camera = &mut state.settings.camera;
    let radius = state.scene.bounds.radius();
    let target_to_eye = (camera.eye - camera.target) * factor;
    camera.eye = camera.target + target_to_eye.clamp_length(1e-3 * radius, 1e3 * radius);
}

/// Rotates the first light about the camera's target, following the pointer.
fn move_light(state: &mut State, radians: DVec2) {
    let axes = state.settings.camera.axes();
    let target = state.settings.camera.target;
    let rotation = DQuat::from_axis_angle(axes.y_axis, radians.x)
        * DQuat::from_axis_angle(axes.x_axis, radians.y);
    if let Some(light) = state.settings.lights.first_mut() {
        let centre = if light.kind == LightKind::Point { target } else { DVec3::ZERO };
        light.vector = centre + rotation * (light.vector - centre);
    }
}

fn divider(ui: &mut Ui, state: &mut State, free: Rect, window: Rect) {
    let x = window.width() * state.divider;
    let grip =
        Rect::from_x_y_ranges(x - DIVIDER_GRIP_POINTS..=x + DIVIDER_GRIP_POINTS, free.y_range());
    let response = ui
        .interact(grip, ui.id().with("divider"), Sense::DRAG)
        .on_hover_cursor(CursorIcon::ResizeHorizontal);
    if let Some(pointer) = response.interact_pointer_pos() {
        // `clamp` would panic in a window that is narrower than the margins.
        let min_x = free.left() + DIVIDER_MARGIN_POINTS;
        let max_x = free.right() - DIVIDER_MARGIN_POINTS;
        state.divider = pointer.x.max(min_x).min(max_x) / window.width();
    }
    paint_divider(&ui.painter_at(free), state, x, free);
}

/// Draws the line, its handle, and the name of the mode on each side.
fn paint_divider(painter: &Painter, state: &State, x: f32, free: Rect) {
    let stroke = Stroke::new(2.0, Color32::WHITE);
    painter.vline(x, free.y_range(), stroke);
    painter.circle(Pos2::new(x, free.center().y), 9.0, Color32::from_gray(40), stroke);
    for (side, anchor, offset) in [(0, Align2::RIGHT_TOP, -12.0), (1, Align2::LEFT_TOP, 12.0)] {
        let mode_name = state.abilities.custom.name(&state.modes[side]);
        let text = format!("{}  {mode_name}", SIDE_NAMES[side]);
        let galley = painter.layout_no_wrap(text, FontId::proportional(15.0), SIDE_COLORS[side]);
        let bounds = anchor.anchor_size(Pos2::new(x + offset, 12.0), galley.size());
        painter.rect_filled(bounds.expand2(vec2(6.0, 3.0)), 4.0, Color32::from_black_alpha(220));
        painter.galley(bounds.min, galley, Color32::WHITE);
    }
}
