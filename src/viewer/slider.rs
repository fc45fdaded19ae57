//! The numbers that the sliders and the arrow keys change: one per component of each parameter.

use glam::DVec2;

use crate::scene::{Parameter, Scene, Settings};

/// An arrow key moves a slider by its range divided by this.
const KEY_STEPS: f32 = 40.0;

#[derive(Clone, Copy)]
pub struct ParameterSlider {
    pub parameter: Parameter,
    component: usize,
}

impl ParameterSlider {
    pub fn all() -> Vec<Self> {
        let mut sliders = Vec::new();
        for parameter in Parameter::all() {
            for component in 0..parameter.row.labels.len() {
                sliders.push(Self { parameter, component });
            }
        }
        sliders
    }

    pub fn label(self) -> &'static str {
        self.parameter.row.labels[self.component]
    }

    pub fn applies(self, scene: &Scene) -> bool {
        !self.parameter.row.needs_height || scene.has_height()
    }

    fn numbers(self, settings: &Settings, scene: &Scene) -> DVec2 {
        self.parameter.get(settings, scene.material_of(scene.main_mesh()))
    }

    pub fn get(self, settings: &Settings, scene: &Scene) -> f32 {
        self.numbers(settings, scene)[self.component] as f32
    }

    pub fn set(self, settings: &mut Settings, scene: &Scene, value: f32) {
        let mut numbers = self.numbers(settings, scene);
        numbers[self.component] = value.into();
        self.parameter.set(settings, numbers);
    }

    /// Moves the value by one step in `direction`, which is 1 or -1, and returns the new value.
    pub fn nudge(self, settings: &mut Settings, scene: &Scene, direction: f32) -> f32 {
        let min = *self.parameter.row.slider.start();
        let max = *self.parameter.row.slider.end();
        let moved = f64::from(self.get(settings, scene) + direction * (max - min) / KEY_STEPS);
        // Rounding to four decimals keeps repeated steps from accumulating error.
        let rounded = (moved * 1e4).round() / 1e4;
        let value = (rounded as f32).clamp(min, max);
        self.set(settings, scene, value);
        value
    }
}
