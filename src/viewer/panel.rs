//! The panel, built from the tables of modes and of parameters.

use egui::{
    Button, CollapsingHeader, Color32, ComboBox, RichText, ScrollArea, Slider, SliderClamping, Ui,
};

use super::graph::{COLORS, Graph, SIDES};
use super::keys;
use super::parameters::Dial;
use super::state::{Action, Alternative, Comparison, State};
use crate::gpu::{DeviceKind, Feature};
use crate::limits;
use crate::mode::axis::{AXES, Axis};
use crate::mode::{Choice, Show};
use crate::scene::builtin::Builtin;
use crate::scene::{Light, LightKind};

const CAUTION: Color32 = Color32::from_rgb(240, 200, 110);
const FAULT: Color32 = Color32::from_rgb(255, 130, 120);
/// The axes that stay in view; the rest are folded away.
const MAIN_AXES: [&str; 4] = ["frame", "normals", "parallax", "shadow"];

/// egui's own greys are too dim for text that is there to be read.
pub fn style(style: &mut egui::Style) {
    style.visuals.weak_text_color = Some(Color32::from_gray(150));
    style.visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(180);
}

pub fn show(ui: &mut Ui, state: &mut State, graph: &Graph, busy: bool) {
    if state.show_panel {
        egui::Panel::left("panel").resizable(false).exact_size(310.0).show(ui, |ui| {
            ScrollArea::vertical().show(ui, |ui| contents(ui, state, graph, busy));
        });
    }
    if let Some(path) = &mut state.typed_path {
        // Keys come through `keys`, so that none can change a mode before a field has the focus.
        for event in ui.input(|input| input.events.clone()) {
            if let egui::Event::Paste(text) = event {
                path.push_str(&text);
            }
        }
        egui::Panel::bottom("path")
            .resizable(false)
            .show(ui, |ui| ui.strong(format!("Open (Enter, or Esc to cancel): {path}_")));
    }
    let Some(message) =
        state.message.as_ref().filter(|message| state.show_panel || message.is_error)
    else {
        return;
    };
    let text = RichText::new(&message.text).color(if message.is_error {
        FAULT
    } else {
        Color32::LIGHT_GRAY
    });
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
            ui.weak("drag to orbit, right-drag the light");
        }
    });
    timing(ui, state, graph);
    ui.separator();
    comparison(ui, state);
    ui.separator();
    let is_main = |axis: &&Axis| MAIN_AXES.contains(&axis.flag);
    AXES.iter().filter(is_main).for_each(|axis| choose(ui, state, axis));
    let sweep = state.sweep();
    if sweep.len() > 1 {
        choose_among(ui, state, "define", "", &sweep);
    }
    view(ui, state);
    ui.separator();
    CollapsingHeader::new("More modes").show(ui, |ui| {
        AXES.iter().filter(|axis| !is_main(axis)).for_each(|axis| choose(ui, state, axis))
    });
    CollapsingHeader::new("Parameters").show(ui, |ui| parameters(ui, state));
    CollapsingHeader::new("Lights and time").show(ui, |ui| lights_and_time(ui, state));
    CollapsingHeader::new("Scene").show(ui, |ui| scenes(ui, state));
    CollapsingHeader::new("Mouse and keys").show(ui, |ui| {
        egui::Grid::new("keys").show(ui, |ui| {
            for (input, effect) in keys::HELP {
                ui.small(input);
                ui.small(effect);
                ui.end_row();
            }
        });
    });
    ui.separator();
    ui.horizontal(|ui| {
        for (label, action) in [
            ("Screenshot", Action::Screenshot),
            ("Copy render", Action::CopyRender),
            ("Copy bench", Action::CopyBench),
        ] {
            state.actions.extend(ui.button(label).clicked().then_some(action));
        }
    });
}

fn timing(ui: &mut Ui, state: &State, graph: &Graph) {
    let adapter = &state.abilities.device.adapter;
    ui.weak(&adapter.name);
    if adapter.kind == DeviceKind::Cpu {
        ui.colored_label(CAUTION, "A CPU: these times say nothing about a GPU.");
    }
    if !adapter.has(Feature::Timestamps) {
        ui.colored_label(CAUTION, "The device has no timestamps to time with.");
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
            if ui
                .selectable_label(state.comparison == comparison, comparison.name())
                .on_hover_text(comparison.summary())
                .clicked()
            {
                state.set_comparison(comparison);
            }
        }
    });
    if state.comparison != Comparison::Single {
        ui.horizontal(|ui| {
            ui.label("Edit (Tab)");
            for side in 0..2 {
                let color = if state.edited == side { Color32::WHITE } else { COLORS[side] };
                ui.selectable_value(
                    &mut state.edited,
                    side,
                    RichText::new(format!("  {}  ", SIDES[side])).color(color),
                );
            }
        });
    }
    if state.comparison == Comparison::HeatMap {
        ui.weak(
            "The angle between the normals of A and B: black for none, then red, yellow and white.",
        );
        ui.add(
            Slider::new(&mut state.white_degrees, 0.5..=90.0)
                .logarithmic(true)
                .text("degrees for white"),
        );
    }
}

/// A labelled drop-down, with what the present choice is said below it.
fn drop_down(
    ui: &mut Ui,
    label: &str,
    current: &str,
    summary: &str,
    entries: impl FnOnce(&mut Ui),
) {
    ui.horizontal(|ui| {
        ui.allocate_ui_with_layout(
            egui::vec2(112.0, 18.0),
            egui::Layout::left_to_right(egui::Align::Center),
            |ui| {
                ui.set_min_width(112.0);
                ui.strong(label);
            },
        );
        ComboBox::from_id_salt(label)
            .width(150.0)
            .height(640.0)
            .selected_text(current)
            .show_ui(ui, entries);
    });
    ui.label(summary);
    ui.add_space(3.0);
}

/// One line of a drop-down. What cannot be chosen is greyed out, with the reason for its summary.
fn entry(ui: &mut Ui, name: &str, summary: Result<&str, &str>, selected: bool) -> bool {
    let (Ok(text) | Err(text)) = summary;
    let button = Button::selectable(selected, RichText::new(name).strong())
        .right_text(RichText::new(text).color(Color32::from_gray(185)));
    ui.add_enabled(summary.is_ok(), button.wrap_mode(egui::TextWrapMode::Extend)).clicked()
}

fn choose(ui: &mut Ui, state: &mut State, axis: &Axis) {
    let (label, current) =
        (format!("{} ({})", axis.flag, axis.shortcut), axis.get(&state.modes[state.edited]));
    choose_among(ui, state, &label, &current, &state.alternatives(axis));
}

/// `current` is shown if it is none of the alternatives.
fn choose_among(
    ui: &mut Ui,
    state: &mut State,
    label: &str,
    current: &str,
    alternatives: &[Alternative],
) {
    let chosen = alternatives.iter().find(|alternative| alternative.is_current);
    let (current, summary) = chosen.map_or((current, ""), |chosen| (&chosen.name, &chosen.summary));
    drop_down(ui, label, current, summary, |ui| {
        for Alternative { name, summary, mode, is_current } in alternatives {
            let outcome = state.check(mode);
            if entry(
                ui,
                name,
                outcome.as_ref().map(|()| summary.as_str()).map_err(String::as_str),
                *is_current,
            ) {
                state.modes[state.edited] = *mode;
            }
        }
    });
}

fn view(ui: &mut Ui, state: &mut State) {
    let current = state.settings.show;
    drop_down(ui, "show (V)", current.name(), current.summary(), |ui| {
        for &show in Show::ALL {
            let refusal = state.check_show(show).err();
            let summary = refusal.as_deref().map_or(Ok(show.summary()), Err);
            if entry(ui, show.name(), summary, show == current) {
                state.settings.show = show;
            }
        }
    });
    ui.checkbox(&mut state.settings.vectors, "vertex tangents and normals (G)");
}

fn parameters(ui: &mut Ui, state: &mut State) {
    ui.spacing_mut().slider_width = 90.0;
    for parameter in Dial::all() {
        let mut value = parameter.get(&state.settings, &state.scene);
        let slider = Slider::new(&mut value, parameter.parameter.row.slider.clone())
            .clamping(SliderClamping::Edits)
            .text(parameter.label());
        if ui
            .add_enabled(parameter.applies(&state.scene), slider)
            .on_disabled_hover_text("The scene has no height map")
            .changed()
        {
            parameter.set(&mut state.settings, &state.scene, value);
        }
    }
}

fn lights_and_time(ui: &mut Ui, state: &mut State) {
    let (settings, radius) = (&mut state.settings, state.scene.bounds.radius());
    let (target, count, mut removed) = (settings.camera.target, settings.lights.len(), None);
    for (index, light) in settings.lights.iter_mut().enumerate() {
        ui.horizontal(|ui| {
            ui.color_edit_button_rgb(light.color.as_mut());
            let mut is_point = light.kind == LightKind::Point;
            if ui.checkbox(&mut is_point, "point light").changed() {
                (light.kind, light.vector) = match is_point {
                    true => (LightKind::Point, target + light.vector.normalize_or_zero() * radius),
                    false => (
                        LightKind::Directional,
                        (light.vector - target).normalize_or(glam::DVec3::Y),
                    ),
                };
            }
            if count > 1 && ui.small_button("Remove").clicked() {
                removed = Some(index);
            }
        });
    }
    removed.map(|index| settings.lights.remove(index));
    if ui
        .add_enabled(count < limits::LIGHTS, Button::new("Add a light"))
        .on_hover_text("The new light is the one that dragging moves")
        .clicked()
    {
        settings
            .lights
            .insert(0, Light { color: glam::Vec3::splat(0.5), ..Light::key(&settings.camera) });
    }
    ui.checkbox(&mut state.paused, "paused (Space)");
    let slider = ui.add(
        Slider::new(&mut settings.time, 0.0..=100.0)
            .clamping(SliderClamping::Edits)
            .max_decimals(2)
            .text("seconds"),
    );
    state.paused |= slider.dragged();
    ui.weak("Time moves the scroll and wobble parameters.");
}

fn scenes(ui: &mut Ui, state: &mut State) {
    ui.horizontal_wrapped(|ui| {
        for builtin in Builtin::ALL {
            if ui
                .selectable_label(state.scene.name == builtin.name(), builtin.name())
                .on_hover_text(builtin.summary())
                .clicked()
            {
                state.actions.push(Action::Open(builtin.name().into()));
            }
        }
    });
    ui.label("To open a model or a texture, press O and type its path. Except on Wayland, you can also drop it here.");
}
