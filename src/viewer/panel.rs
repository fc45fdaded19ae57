//! The panel, built from the tables of modes and of parameters.

use egui::{
    Button, CollapsingHeader, Color32, ComboBox, RichText, ScrollArea, Slider, SliderClamping, Ui,
};
use glam::{DVec3, Vec3};

use super::alternatives::{self, Alternative};
use super::graph::{Graph, SIDE_COLORS, SIDE_NAMES};
use super::keys;
use super::slider::ParameterSlider;
use super::state::{Action, Comparison, State};
use crate::gpu::{DeviceKind, Feature};
use crate::limits;
use crate::mode::axis::{AXES, Axis};
use crate::mode::{Choice, Show};
use crate::scene::builtin::Builtin;
use crate::scene::{Light, LightKind};

const WARNING_COLOR: Color32 = Color32::from_rgb(240, 200, 110);
const ERROR_COLOR: Color32 = Color32::from_rgb(255, 130, 120);
const PANEL_WIDTH_POINTS: f32 = 310.0;
const LABEL_WIDTH_POINTS: f32 = 112.0;
/// The axes that are always visible. The others are in a collapsed section.
const MAIN_AXES: [&str; 4] = ["frame", "normals", "parallax", "shadow"];

/// Brightens egui's default greys, which are too dim to read comfortably.
pub fn style(style: &mut egui::Style) {
    style.visuals.weak_text_color = Some(Color32::from_gray(150));
    style.visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(180);
}

pub fn show(ui: &mut Ui, state: &mut State, graph: &Graph, busy: bool) {
    if state.show_panel {
        egui::Panel::left("panel").resizable(false).exact_size(PANEL_WIDTH_POINTS).show(ui, |ui| {
            ScrollArea::vertical().show(ui, |ui| contents(ui, state, graph, busy));
        });
    }
    if let Some(path) = &mut state.typed_path {
        path_prompt(ui, path);
    }
    message_bar(ui, state);
}

/// Typed characters reach `path` through `keys`, not through an egui text field. Otherwise a key
/// pressed before the field had the focus would change a mode.
fn path_prompt(ui: &mut Ui, path: &mut String) {
    for event in ui.input(|input| input.events.clone()) {
        if let egui::Event::Paste(text) = event {
            path.push_str(&text);
        }
    }
    egui::Panel::bottom("path")
        .resizable(false)
        .show(ui, |ui| ui.strong(format!("Open (Enter, or Esc to cancel): {path}_")));
}

/// While the panel is hidden, only errors are shown.
fn message_bar(ui: &mut Ui, state: &mut State) {
    let Some(message) = &state.message else { return };
    if !state.show_panel && !message.is_error {
        return;
    }
    let color = if message.is_error { ERROR_COLOR } else { Color32::LIGHT_GRAY };
    let text = RichText::new(&message.text).color(color);
    egui::Panel::bottom("message").resizable(false).show(ui, |ui| {
        ui.horizontal_wrapped(|ui| {
            if ui.small_button("Close").clicked() {
                state.message = None;
            }
            ui.label(text);
        });
    });
}

fn contents(ui: &mut Ui, state: &mut State, graph: &Graph, busy: bool) {
    ui.add_space(4.0);
    ui.horizontal(|ui| {
        ui.heading("relievo");
        if busy {
            ui.spinner();
            ui.weak("preparing");
        } else {
            ui.weak("drag: orbit, right-drag: light");
        }
    });
    timing(ui, state, graph);
    ui.separator();
    comparison(ui, state);
    ui.separator();
    for axis in AXES.iter().filter(|axis| MAIN_AXES.contains(&axis.flag)) {
        axis_drop_down(ui, state, axis);
    }
    let defines = alternatives::of_defines(state);
    if defines.len() > 1 {
        mode_drop_down(ui, state, "define", "", &defines);
    }
    view(ui, state);
    ui.separator();
    CollapsingHeader::new("More modes").show(ui, |ui| {
        for axis in AXES.iter().filter(|axis| !MAIN_AXES.contains(&axis.flag)) {
            axis_drop_down(ui, state, axis);
        }
    });
    CollapsingHeader::new("Parameters").show(ui, |ui| parameters(ui, state));
    CollapsingHeader::new("Lights and time").show(ui, |ui| {
        lights(ui, state);
        time(ui, state);
    });
    CollapsingHeader::new("Scene").show(ui, |ui| scenes(ui, state));
    CollapsingHeader::new("Mouse and keys").show(ui, key_help);
    ui.separator();
    ui.horizontal(|ui| action_buttons(ui, state));
}

fn key_help(ui: &mut Ui) {
    egui::Grid::new("keys").show(ui, |ui| {
        for (input, effect) in keys::HELP {
            ui.small(input);
            ui.small(effect);
            ui.end_row();
        }
    });
}

fn action_buttons(ui: &mut Ui, state: &mut State) {
    for (label, action) in [
        ("Screenshot", Action::Screenshot),
        ("Copy render", Action::CopyRender),
        ("Copy bench", Action::CopyBench),
    ] {
        if ui.button(label).clicked() {
            state.actions.push(action);
        }
    }
}

fn timing(ui: &mut Ui, state: &State, graph: &Graph) {
    let adapter = &state.abilities.device.adapter;
    ui.weak(&adapter.name);
    if adapter.kind == DeviceKind::Cpu {
        ui.colored_label(WARNING_COLOR, "A CPU: these times do not predict a GPU's.");
    }
    if !adapter.has(Feature::Timestamps) {
        ui.colored_label(WARNING_COLOR, "This device has no timestamp queries.");
    } else if state.comparison == Comparison::HeatMap {
        ui.weak("Nothing is timed while the difference is shown.");
    } else {
        graph.show(ui);
    }
}

fn comparison(ui: &mut Ui, state: &mut State) {
    ui.horizontal(|ui| {
        ui.label("Compare (C)");
        for &comparison in Comparison::ALL {
            let button = ui.selectable_label(state.comparison == comparison, comparison.name());
            if button.on_hover_text(comparison.summary()).clicked() {
                state.set_comparison(comparison);
            }
        }
    });
    if state.comparison != Comparison::Single {
        ui.horizontal(|ui| {
            ui.label("Edit (Tab)");
            for side in 0..2 {
                let color = if state.edited == side { Color32::WHITE } else { SIDE_COLORS[side] };
                let label = RichText::new(format!("  {}  ", SIDE_NAMES[side])).color(color);
                ui.selectable_value(&mut state.edited, side, label);
            }
        });
    }
    if state.comparison == Comparison::HeatMap {
        ui.weak(
            "The angle between the normals of A and B: black for none, then red, yellow and white.",
        );
        let slider = Slider::new(&mut state.white_degrees, 0.5..=90.0);
        ui.add(slider.logarithmic(true).text("degrees for white"));
    }
}

/// A labelled drop-down, with the summary of the current choice below it.
fn drop_down(
    ui: &mut Ui,
    label: &str,
    current: &str,
    summary: &str,
    entries: impl FnOnce(&mut Ui),
) {
    ui.horizontal(|ui| {
        let layout = egui::Layout::left_to_right(egui::Align::Center);
        ui.allocate_ui_with_layout(egui::vec2(LABEL_WIDTH_POINTS, 18.0), layout, |ui| {
            ui.set_min_width(LABEL_WIDTH_POINTS);
            ui.strong(label);
        });
        ComboBox::from_id_salt(label)
            .width(150.0)
            .height(640.0)
            .selected_text(current)
            .show_ui(ui, entries);
    });
    ui.label(summary);
    ui.add_space(3.0);
}

/// One line of a drop-down. If `availability` is an error, the line is greyed out and shows that
/// reason instead of its summary. Returns whether it was clicked.
fn entry(
    ui: &mut Ui,
    name: &str,
    summary: &str,
    availability: Result<(), String>,
    selected: bool,
) -> bool {
    let text = match &availability {
        Ok(()) => summary,
        Err(reason) => reason,
    };
    let button = Button::selectable(selected, RichText::new(name).strong())
        .right_text(RichText::new(text).color(Color32::from_gray(185)))
        .wrap_mode(egui::TextWrapMode::Extend);
    ui.add_enabled(availability.is_ok(), button).clicked()
}

fn axis_drop_down(ui: &mut Ui, state: &mut State, axis: &Axis) {
    let label = format!("{} ({})", axis.flag, axis.shortcut);
    let current = axis.get(&state.modes[state.edited]);
    let alternatives = alternatives::on_axis(state, axis);
    mode_drop_down(ui, state, &label, &current, &alternatives);
}

/// `fallback_name` is shown if none of the alternatives is the current mode.
fn mode_drop_down(
    ui: &mut Ui,
    state: &mut State,
    label: &str,
    fallback_name: &str,
    alternatives: &[Alternative],
) {
    let chosen = alternatives.iter().find(|alternative| alternative.is_current);
    let name = chosen.map_or(fallback_name, |chosen| &chosen.name);
    let summary = chosen.map_or("", |chosen| &chosen.summary);
    drop_down(ui, label, name, summary, |ui| {
        for Alternative { name, summary, mode, is_current } in alternatives {
            if entry(ui, name, summary, state.check(mode), *is_current) {
                state.modes[state.edited] = *mode;
            }
        }
    });
}

fn view(ui: &mut Ui, state: &mut State) {
    let current = state.settings.show;
    drop_down(ui, "show (V)", current.name(), current.summary(), |ui| {
        for &show in Show::ALL {
            if entry(ui, show.name(), show.summary(), state.check_show(show), show == current) {
                state.settings.show = show;
            }
        }
    });
    ui.checkbox(&mut state.settings.vectors, "vertex tangents and normals (G)");
}

fn parameters(ui: &mut Ui, state: &mut State) {
    ui.spacing_mut().slider_width = 90.0;
    for slider in ParameterSlider::all() {
        let mut value = slider.get(&state.settings, &state.scene);
        let widget = Slider::new(&mut value, slider.parameter.row.slider.clone())
            .clamping(SliderClamping::Edits)
            .text(slider.label());
        let response = ui.add_enabled(slider.applies(&state.scene), widget);
        if response.on_disabled_hover_text("The scene has no height map").changed() {
            slider.set(&mut state.settings, &state.scene, value);
        }
    }
}

fn lights(ui: &mut Ui, state: &mut State) {
    let settings = &mut state.settings;
    let radius = state.scene.bounds.radius();
    let target = settings.camera.target;
    let count = settings.lights.len();
    let mut removed = None;
    for (index, light) in settings.lights.iter_mut().enumerate() {
        ui.horizontal(|ui| {
            ui.color_edit_button_rgb(light.color.as_mut());
            let mut is_point = light.kind == LightKind::Point;
            if ui.checkbox(&mut is_point, "point light").changed() {
                toggle_light_kind(light, target, radius);
            }
            if count > 1 && ui.small_button("Remove").clicked() {
                removed = Some(index);
            }
        });
    }
    if let Some(index) = removed {
        settings.lights.remove(index);
    }

    let add_button = ui.add_enabled(count < limits::LIGHTS, Button::new("Add a light"));
    if add_button.on_hover_text("Right-dragging moves the newest light").clicked() {
        let light = Light { color: Vec3::splat(0.5), ..Light::key(&settings.camera) };
        settings.lights.insert(0, light);
    }
}

/// Switches between a point light and a directional one, keeping its direction from `target`.
fn toggle_light_kind(light: &mut Light, target: DVec3, distance: f64) {
    if light.kind == LightKind::Point {
        light.kind = LightKind::Directional;
        light.vector = (light.vector - target).normalize_or(DVec3::Y);
    } else {
        light.kind = LightKind::Point;
        light.vector = target + light.vector.normalize_or_zero() * distance;
    }
}

fn time(ui: &mut Ui, state: &mut State) {
    ui.checkbox(&mut state.paused, "paused (Space)");
    let slider = Slider::new(&mut state.settings.time, 0.0..=100.0)
        .clamping(SliderClamping::Edits)
        .max_decimals(2)
        .text("seconds");
    if ui.add(slider).dragged() {
        state.paused = true;
    }
    ui.weak("Time animates the scroll and wobble parameters.");
}

fn scenes(ui: &mut Ui, state: &mut State) {
    ui.horizontal_wrapped(|ui| {
        for builtin in Builtin::ALL {
            let button = ui.selectable_label(state.scene.name == builtin.name(), builtin.name());
            if button.on_hover_text(builtin.summary()).clicked() {
                state.actions.push(Action::Open(builtin.name().into()));
            }
        }
    });
    ui.label(
        "To open a model or a texture, press O and type its path. Except on Wayland, you can also \
         drop it here.",
    );
}
