//! The pointer over the scene: orbit, pan, zoom, the light and the divider.

use egui::{
    Align2, Color32, CursorIcon, FontId, PointerButton, Pos2, Rect, Sense, Stroke, Ui, vec2,
};
use glam::{DQuat, DVec2, DVec3};

use super::state::{Comparison, State};
use crate::scene::LightKind;

const RADIANS_PER_POINT: f64 = 0.006;

/// `ui` is what the panel has left of the window.
pub fn interact(ui: &mut Ui, state: &mut State) {
    let (free, window) = (ui.available_rect_before_wrap(), ui.ctx().content_rect());
    let response = ui.interact(free, ui.id().with("scene"), Sense::DRAG);
    let delta = DVec2::new(response.drag_delta().x.into(), response.drag_delta().y.into());
    let (modifiers, scroll, pinch) =
        ui.input(|input| (input.modifiers, input.smooth_scroll_delta.y, input.zoom_delta()));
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
        zoom(state, f64::from((-0.003 * scroll).exp() / pinch));
    }
    if state.comparison == Comparison::Split {
        divider(ui, state, free, window);
    }
}

fn orbit(state: &mut State, turn: DVec2) {
    let camera = &mut state.settings.camera;
    let arm = camera.eye - camera.target;
    let pitch = (arm.y / arm.length()).clamp(-1.0, 1.0).asin();
    let raise = (pitch + turn.y).clamp(-1.55, 1.55) - pitch;
    camera.eye = camera.target
        + DQuat::from_rotation_y(-turn.x)
            * DQuat::from_axis_angle(camera.axes().x_axis, -raise)
            * arm;
}

/// `shift` is in heights of the window, so the point looked at follows the pointer.
fn pan(state: &mut State, shift: DVec2) {
    let camera = &mut state.settings.camera;
    let height = 2.0 * camera.eye.distance(camera.target) * camera.tan_half_fov();
    let offset = camera.axes() * DVec3::new(-shift.x, shift.y, 0.0) * height;
    camera.eye += offset;
    camera.target += offset;
}

fn zoom(state: &mut State, factor: f64) {
    let (camera, radius) = (&mut state.settings.camera, state.scene.bounds.radius());
    let arm = (camera.eye - camera.target) * factor;
    camera.eye = camera.target + arm.clamp_length(1e-3 * radius, 1e3 * radius);
}

/// Turns the first light about the point looked at, the way the pointer moves.
fn move_light(state: &mut State, turn: DVec2) {
    let (axes, target) = (state.settings.camera.axes(), state.settings.camera.target);
    let rotation =
        DQuat::from_axis_angle(axes.y_axis, turn.x) * DQuat::from_axis_angle(axes.x_axis, turn.y);
    if let Some(light) = state.settings.lights.first_mut() {
        let centre = if light.kind == LightKind::Point { target } else { DVec3::ZERO };
        light.vector = centre + rotation * (light.vector - centre);
    }
}

fn divider(ui: &mut Ui, state: &mut State, free: Rect, window: Rect) {
    let x = window.width() * state.divider;
    let grip = Rect::from_x_y_ranges(x - 8.0..=x + 8.0, free.y_range());
    let response = ui
        .interact(grip, ui.id().with("divider"), Sense::DRAG)
        .on_hover_cursor(CursorIcon::ResizeHorizontal);
    if let Some(pointer) = response.interact_pointer_pos() {
        state.divider = pointer.x.max(free.left() + 10.0).min(free.right() - 10.0) / window.width();
    }
    let painter = ui.painter_at(free);
    painter.vline(x, free.y_range(), Stroke::new(2.0, Color32::WHITE));
    painter.circle(
        Pos2::new(x, free.center().y),
        9.0,
        Color32::from_gray(40),
        Stroke::new(2.0, Color32::WHITE),
    );
    for (side, anchor, offset) in [(0, Align2::RIGHT_TOP, -12.0), (1, Align2::LEFT_TOP, 12.0)] {
        let text = format!(
            "{}  {}",
            super::graph::SIDES[side],
            state.abilities.custom.name(&state.modes[side])
        );
        let galley =
            painter.layout_no_wrap(text, FontId::proportional(15.0), super::graph::COLORS[side]);
        let place = anchor.anchor_size(Pos2::new(x + offset, 12.0), galley.size());
        painter.rect_filled(place.expand2(vec2(6.0, 3.0)), 4.0, Color32::from_black_alpha(220));
        painter.galley(place.min, galley, Color32::WHITE);
    }
}
