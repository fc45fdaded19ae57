//! The numbers that the sliders and the arrow keys change: each part of each parameter.

use glam::DVec2;

use crate::scene::{Parameter, Scene, Settings};

#[derive(Clone, Copy)]
pub struct Dial {
    pub parameter: Parameter,
    part: usize,
}

impl Dial {
    pub fn all() -> Vec<Self> {
        let parts = |parameter: Parameter| {
            (0..parameter.row.labels.len()).map(move |part| Self { parameter, part })
        };
        Parameter::all().flat_map(parts).collect()
    }

    pub fn label(self) -> &'static str {
        self.parameter.row.labels[self.part]
    }

    pub fn applies(self, scene: &Scene) -> bool {
        !self.parameter.row.needs_height || scene.has_height()
    }

    fn numbers(self, settings: &Settings, scene: &Scene) -> DVec2 {
        self.parameter.get(settings, scene.material_of(scene.main_mesh()))
    }

    pub fn get(self, settings: &Settings, scene: &Scene) -> f32 {
        self.numbers(settings, scene)[self.part] as f32
    }

    pub fn set(self, settings: &mut Settings, scene: &Scene, value: f32) {
        let mut numbers = self.numbers(settings, scene);
        numbers[self.part] = value.into();
        self.parameter.set(settings, numbers);
    }

    /// Moves the value by a fortieth of its range, and returns it.
    pub fn nudge(self, settings: &mut Settings, scene: &Scene, direction: f32) -> f32 {
        let (low, high) = (*self.parameter.row.slider.start(), *self.parameter.row.slider.end());
        let moved = f64::from(self.get(settings, scene) + direction * (high - low) / 40.0);
        let value = (((moved * 1e4).round() / 1e4) as f32).clamp(low, high);
        self.set(settings, scene, value);
        value
    }
}
