//! Finds the command-line flags that decode every map as the search recommends.

use super::search::SearchedMap;
use crate::load::normal_options::{ForMap, NormalMapOptions, label};
use crate::load::{Convention, Request};
use crate::mode::Choice;
use crate::scene::{Channels, Material, Scene, TransferFunction};

/// The flags replace any such flags in the request. Returns `None` if nothing needs to change.
pub fn flags(scene: &Scene, request: &Request, maps: &[SearchedMap]) -> Option<Vec<String>> {
    let toggles_height = must_toggle_height(scene, maps);
    if !toggles_height && !maps.iter().any(needs_change) {
        return None;
    }

    let mut flags = Vec::new();
    let convention = common_convention(maps);
    if let Some(convention) = convention
        && (request.normal_options.is_convention_given || !maps.iter().all(has_default_channels))
    {
        flags.push("--normal-convention".into());
        flags.push(convention.name().into());
    }

    let channels = flag_entries(maps, |searched| {
        let needs_flag = convention.is_none() && !has_default_channels(searched);
        needs_flag.then(|| best_channels(searched))
    });
    let transfers = flag_entries(maps, |searched| match searched.outcome.best.decoding.transfer {
        TransferFunction::None => None,
        transfer => Some(transfer),
    });
    let ignored_tangents = flag_entries(maps, |searched| {
        let ignores_tangents = searched.outcome.best.ignores_tangents
            || request.normal_options.ignores_tangents_of(&searched.map.name);
        ignores_tangents.then_some(())
    });
    flags.extend(
        NormalMapOptions { channels, transfers, ignored_tangents, ..NormalMapOptions::default() }
            .flags(),
    );

    if request.invert_height != toggles_height {
        flags.push("--invert-height".into());
    }
    Some(flags)
}

fn needs_change(searched: &SearchedMap) -> bool {
    let best = &searched.outcome.best;
    best.decoding != searched.map.decoding || best.ignores_tangents
}

fn best_channels(searched: &SearchedMap) -> Channels {
    searched.outcome.best.decoding.channels
}

/// Whether both the current and the best channel layout are the file format's default.
fn has_default_channels(searched: &SearchedMap) -> bool {
    let default = searched.map.packing;
    best_channels(searched) == default && searched.map.decoding.channels == default
}

/// The green channel convention that gives every map its best channel layout, if there is one.
fn common_convention(maps: &[SearchedMap]) -> Option<Convention> {
    [Convention::Gl, Convention::Dx].into_iter().find(|&convention| {
        let flips_y = convention == Convention::Dx;
        maps.iter()
            .all(|searched| best_channels(searched) == searched.map.packing.y_negated_if(flips_y))
    })
}

/// `--invert-height` inverts every height map, so it is toggled only if all of them need that.
fn must_toggle_height(scene: &Scene, maps: &[SearchedMap]) -> bool {
    let is_inverted = |material: &Material| {
        let Some(slot) = &material.normal else { return false };
        let searched = maps.iter().find(|searched| std::ptr::eq(&*slot.image, searched.map));
        searched.is_some_and(|searched| searched.outcome.best.inverts_height)
    };
    let with_heights: Vec<_> =
        scene.materials.iter().filter(|material| material.height.is_some()).collect();
    !with_heights.is_empty() && with_heights.into_iter().all(is_inverted)
}

/// One entry for all maps if they need the same value, and otherwise one per map that needs one.
fn flag_entries<T: Copy + PartialEq>(
    maps: &[SearchedMap],
    value_for: impl Fn(&SearchedMap) -> Option<T>,
) -> Vec<ForMap<T>> {
    let values: Vec<_> = maps.iter().map(value_for).collect();
    if let Some(&Some(first)) = values.first()
        && values.iter().all(|&value| value == Some(first))
    {
        return vec![ForMap { map: None, value: first }];
    }
    let mut entries = Vec::new();
    for (searched, value) in maps.iter().zip(values) {
        if let Some(value) = value {
            entries.push(ForMap { map: Some(unique_name(searched, maps).to_owned()), value });
        }
    }
    entries
}

/// The map's short label, or its full name if another map has the same label.
fn unique_name<'a>(searched: &SearchedMap<'a>, maps: &[SearchedMap]) -> &'a str {
    let short = label(&searched.map.name);
    let is_unique = maps.iter().filter(|other| label(&other.map.name) == short).count() == 1;
    if is_unique { short } else { &searched.map.name }
}
