//! Parsers for the values of flags. None lets a NaN or an infinity through.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use glam::DVec3;

use crate::load::normal_options::ForMap;
use crate::measure::ErrorBudget;
use crate::mode::Choice;
use crate::scene::TransferFunction;

/// One of the values of `C`, which `--help` lists with their summaries.
pub fn choice<C: Choice + Default + Send + Sync>() -> impl TypedValueParser<Value = C> {
    let values =
        C::ALL.iter().map(|choice| PossibleValue::new(choice.name()).help(choice.summary()));
    PossibleValuesParser::new(values).map(|name| C::named(&name).unwrap_or_default())
}

/// `VALUE` for all normal maps, or `MAP=VALUE` for one.
pub fn for_map<T>(
    value: fn(&str) -> Result<T, String>,
) -> impl Fn(&str) -> Result<ForMap<T>, String> + Clone {
    move |text| ForMap::parse(text, value)
}

pub fn transfer_function(name: &str) -> Result<TransferFunction, String> {
    let names: Vec<_> = TransferFunction::ALL.iter().map(|curve| curve.name()).collect();
    TransferFunction::named(name).ok_or_else(|| format!("expected one of {}", names.join(", ")))
}

fn number(text: &str, min: f64, max: f64) -> Result<f64, String> {
    let value = text.trim().parse().ok().filter(|value| (min..=max).contains(value));
    value.ok_or_else(|| format!("expected a number from {min} to {max}"))
}

pub fn within(min: f64, max: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| number(text, min, max)
}

pub fn within_f32(min: f64, max: f64) -> impl Fn(&str) -> Result<f32, String> + Clone {
    move |text| number(text, min, max).map(|value| value as f32)
}

/// A comma-separated list.
fn numbers(text: &str, max_magnitude: f64) -> Option<Vec<f64>> {
    text.split(',').map(|part| number(part, -max_magnitude, max_magnitude).ok()).collect()
}

pub fn point(text: &str) -> Result<DVec3, String> {
    match numbers(text, 1e19).as_deref() {
        Some(&[x, y, z]) => Ok(DVec3::new(x, y, z)),
        _ => Err("expected three numbers, X,Y,Z".into()),
    }
}

pub fn error_budget(text: &str) -> Result<ErrorBudget, String> {
    match numbers(text, 1e9).as_deref() {
        Some(&[degrees @ 0.0..=180.0]) => Ok(ErrorBudget { degrees, texels: None }),
        Some(&[degrees @ 0.0..=180.0, texels]) if texels >= 0.0 => {
            Ok(ErrorBudget { degrees, texels: Some(texels) })
        }
        _ => Err("expected DEGREES or DEGREES,TEXELS".into()),
    }
}
