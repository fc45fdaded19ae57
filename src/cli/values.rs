//! Parsers for the values of flags. None lets a NaN or an infinity through.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use glam::DVec3;

use crate::load::readings::ForMap;
use crate::measure::ErrorBudget;
use crate::mode::Choice;
use crate::scene::Curve;

pub fn choice<C: Choice + Default + Send + Sync>() -> impl TypedValueParser<Value = C> {
    let values =
        C::ALL.iter().map(|choice| PossibleValue::new(choice.name()).help(choice.summary()));
    PossibleValuesParser::new(values).map(|name| C::named(&name).unwrap_or_default())
}

pub fn for_map<T>(
    value: fn(&str) -> Result<T, String>,
) -> impl Fn(&str) -> Result<ForMap<T>, String> + Clone {
    move |text| ForMap::parse(text, value)
}

pub fn curve(name: &str) -> Result<Curve, String> {
    let names: Vec<_> = Curve::ALL.iter().map(|curve| curve.name()).collect();
    Curve::named(name).ok_or_else(|| format!("expected one of {}", names.join(", ")))
}

fn number(text: &str, low: f64, high: f64) -> Result<f64, String> {
    let value = text.trim().parse().ok().filter(|value| (low..=high).contains(value));
    value.ok_or_else(|| format!("expected a number from {low} to {high}"))
}

pub fn within(low: f64, high: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| number(text, low, high)
}

pub fn within32(low: f64, high: f64) -> impl Fn(&str) -> Result<f32, String> + Clone {
    move |text| number(text, low, high).map(|value| value as f32)
}

fn numbers(text: &str, most: f64) -> Option<Vec<f64>> {
    text.split(',').map(|part| number(part, -most, most).ok()).collect()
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
