//! Reads, writes and parses any numeric parameter, for the flags, sliders, uniforms and hashes.

use glam::DVec2;

use super::{Material, Settings, Surface};
use crate::tables::parameters::{
    AMBIENT, FOV, ParameterRow, ParameterValue, SURFACE_PARAMETERS, WRAP,
};

/// Where a parameter is stored.
#[derive(Clone, Copy)]
enum Field {
    /// By its index in [`SURFACE_PARAMETERS`].
    Surface(usize),
    Ambient,
    Wrap,
    Fov,
}

/// A value is always two numbers, which are equal unless the parameter is a pair.
#[derive(Clone, Copy)]
pub struct Parameter {
    pub row: &'static ParameterRow,
    field: Field,
}

impl Parameter {
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        let of_surface = SURFACE_PARAMETERS
            .iter()
            .enumerate()
            .map(|(index, row)| Self { row, field: Field::Surface(index) });
        of_surface.chain([
            Self { row: &AMBIENT, field: Field::Ambient },
            Self { row: &WRAP, field: Field::Wrap },
            Self { row: &FOV, field: Field::Fov },
        ])
    }

    pub fn flag(self) -> String {
        self.row.name.replace('_', "-")
    }

    pub fn is_pair(self) -> bool {
        matches!(self.row.value, ParameterValue::Pair(_))
    }

    fn is_count(self) -> bool {
        matches!(self.row.value, ParameterValue::Count(_))
    }

    /// Returns `None` unless it is a field of [`Surface`].
    pub fn of_surface(self, surface: &Surface, material: &Material) -> Option<DVec2> {
        match self.field {
            Field::Surface(index) => Some(surface_field(*surface, index, material)),
            Field::Ambient | Field::Wrap | Field::Fov => None,
        }
    }

    /// Does nothing unless it is a field of [`Surface`].
    pub fn set_on_surface(self, surface: &mut Surface, numbers: DVec2) {
        if let Field::Surface(index) = self.field {
            surface.fields()[index].set(numbers);
        }
    }

    pub fn get(self, settings: &Settings, material: &Material) -> DVec2 {
        match self.field {
            Field::Surface(index) => surface_field(settings.surface, index, material),
            Field::Ambient => DVec2::splat(settings.ambient.into()),
            Field::Wrap => DVec2::splat(settings.wrap.into()),
            Field::Fov => DVec2::splat(settings.camera.fov_degrees),
        }
    }

    pub fn set(self, settings: &mut Settings, numbers: DVec2) {
        match self.field {
            Field::Surface(_) => self.set_on_surface(&mut settings.surface, numbers),
            Field::Ambient => settings.ambient = numbers.x as f32,
            Field::Wrap => settings.wrap = numbers.x as f32,
            Field::Fov => settings.camera.fov_degrees = numbers.x,
        }
    }

    /// The value as its flag takes it.
    pub fn text(self, numbers: DVec2) -> String {
        let format = |number: f64| match self.is_count() {
            true => number.to_string(),
            false => (number as f32).to_string(),
        };
        if numbers.x == numbers.y && !self.row.needs_both {
            format(numbers.x)
        } else {
            format!("{},{}", format(numbers.x), format(numbers.y))
        }
    }

    /// One number may stand for both components of a pair.
    pub fn parse(self, text: &str) -> Result<DVec2, String> {
        let parse_number = |part: &str| {
            let number: f64 = part.trim().parse().ok()?;
            let has_right_type = !self.is_count() || number.fract() == 0.0;
            (self.row.range.contains(&number) && has_right_type).then_some(number)
        };
        let numbers: Option<Vec<f64>> = text.split(',').map(parse_number).collect();
        let numbers = match numbers.as_deref() {
            Some(&[both]) if !self.row.needs_both => DVec2::splat(both),
            Some(&[x, y]) if self.is_pair() => DVec2::new(x, y),
            _ => return Err(self.expectation()),
        };
        self.check(numbers)?;
        Ok(numbers)
    }

    fn expectation(self) -> String {
        let what = match self.row.value {
            ParameterValue::Pair(_) if self.row.needs_both => "two numbers",
            ParameterValue::Pair(_) => "one or two numbers",
            ParameterValue::Count(_) => "a whole number",
            _ if self.row.has_auto => "auto, or a number",
            _ => "a number",
        };
        format!("expected {what} from {} to {}", self.row.range.start(), self.row.range.end())
    }

    /// Rejects what cannot be drawn. The library may go beyond the flag's range.
    fn check(self, numbers: DVec2) -> Result<(), String> {
        if !numbers.is_finite() {
            Err(format!("{} is not finite", self.row.name))
        } else if numbers.abs().min_element() < 0.99 * self.row.min_magnitude {
            Err(format!("{} cannot be zero", self.row.name))
        } else {
            Ok(())
        }
    }
}

/// The height scale is the only value that can be left to the material.
fn surface_field(mut surface: Surface, index: usize, material: &Material) -> DVec2 {
    surface.fields()[index].get().unwrap_or(DVec2::splat(material.height_scale.into()))
}

impl Surface {
    pub(crate) fn check(&self) -> Result<(), String> {
        let material = Material::default();
        for parameter in Parameter::all() {
            if let Some(numbers) = parameter.of_surface(self, &material) {
                parameter.check(numbers)?;
            }
        }
        Ok(())
    }
}
