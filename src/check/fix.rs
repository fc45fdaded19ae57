//! The flags with which every map is read as the search found it should be.

use super::Searched;
use crate::load::readings::{ForMap, Readings, label};
use crate::load::{Convention, Request};
use crate::mode::Choice;
use crate::scene::{Curve, Scene};

/// One entry for all maps if all want the same value, and otherwise one for each that wants any.
fn entries<T: Copy + PartialEq>(
    maps: &[Searched],
    wanted: impl Fn(&Searched) -> Option<T>,
) -> Vec<ForMap<T>> {
    let values: Vec<_> = maps.iter().map(wanted).collect();
    if values.iter().all(|value| *value == values[0]) {
        return values.iter().take(1).flatten().map(|&value| ForMap { map: None, value }).collect();
    }
    let name = |own: &Searched| {
        let short = label(&own.map.name);
        let is_unique = maps.iter().filter(|other| label(&other.map.name) == short).count() == 1;
        Some(if is_unique { short } else { &own.map.name }.to_owned())
    };
    maps.iter()
        .zip(values)
        .filter_map(|(own, value)| Some(ForMap { map: name(own), value: value? }))
        .collect()
}

/// `--invert-height` turns every height map, so it is switched only if all of them want that.
fn switches_height(scene: &Scene, maps: &[Searched]) -> bool {
    let mut materials =
        scene.materials.iter().filter(|material| material.height.is_some()).peekable();
    materials.peek().is_some()
        && materials.all(|material| {
            let is_own = |own: &&Searched| {
                material.normal.as_ref().is_some_and(|slot| std::ptr::eq(&*slot.image, own.map))
            };
            maps.iter().find(is_own).is_some_and(|own| own.outcome.best.inverts_height)
        })
}

/// They take the place of any such flags in the request. Returns `None` if nothing is to change.
pub fn flags(scene: &Scene, request: &Request, maps: &[Searched]) -> Option<Vec<String>> {
    let switches_height = switches_height(scene, maps);
    let changes = |own: &Searched| {
        own.outcome.best.reading != own.map.reading || own.outcome.best.ignores_tangents
    };
    if !switches_height && !maps.iter().any(changes) {
        return None;
    }
    let right = |own: &Searched| own.outcome.best.reading.channels;
    let is_usual = |own: &Searched| {
        right(own) == own.map.packing && own.map.reading.channels == own.map.packing
    };
    let convention = [Convention::Gl, Convention::Dx].into_iter().find(|&convention| {
        maps.iter()
            .all(|own| right(own) == own.map.packing.y_negated_if(convention == Convention::Dx))
    });
    let mut flags = Vec::new();
    if let Some(convention) =
        convention.filter(|_| request.readings.is_convention_given || !maps.iter().all(is_usual))
    {
        flags.extend(["--normal-convention", convention.name()].map(String::from));
    }
    let ignores = |own: &Searched| {
        own.outcome.best.ignores_tangents || request.readings.ignores_tangents_of(&own.map.name)
    };
    let readings = Readings {
        channels: entries(maps, |own| (convention.is_none() && !is_usual(own)).then(|| right(own))),
        curves: entries(maps, |own| {
            Some(own.outcome.best.reading.curve).filter(|&curve| curve != Curve::None)
        }),
        ignored_tangents: entries(maps, |own| ignores(own).then_some(())),
        ..Readings::default()
    };
    flags.extend(readings.flags());
    flags.extend((request.invert_height != switches_height).then(|| "--invert-height".into()));
    Some(flags)
}
