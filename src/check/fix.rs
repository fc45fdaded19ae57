//! Finds the flags that decode every map as the search recommends, and tests them.

use super::search::{self, SearchedMap};
use crate::load::normal_options::{ForMap, NormalMapOptions, label};
use crate::load::{self, Convention, Request};
use crate::mode::Choice;
use crate::scene::{Channels, Material, Scene, TransferFunction};

/// Decoding options, which replace any such options of the request.
pub struct Fix {
    convention: Option<Convention>,
    options: NormalMapOptions,
    invert_height: bool,
}

impl Fix {
    pub fn flags(&self) -> Vec<String> {
        let mut flags = Vec::new();
        if let Some(convention) = self.convention {
            flags.extend(["--normal-convention".into(), convention.name().into()]);
        }
        flags.extend(self.options.flags());
        if self.invert_height {
            flags.push("--invert-height".into());
        }
        flags
    }

    /// Loads the scene again with the fix. It works if no map then needs a change, and each map
    /// that it changed has become a normal map.
    pub fn works(&self, request: &Request, before: &[SearchedMap]) -> bool {
        let is_convention_given = self.convention.is_some();
        let request = Request {
            convention: self.convention.unwrap_or_default(),
            normal_options: NormalMapOptions { is_convention_given, ..self.options.clone() },
            invert_height: self.invert_height,
            ..request.clone()
        };
        let Ok(scene) = load::scene(&request) else { return false };
        let after = search::search_scene(&scene);
        let was_changed = |searched: &&SearchedMap| {
            before.iter().any(|old| old.map.name == searched.map.name && needs_change(old))
        };
        let is_normal_map = |searched: &SearchedMap| {
            let outcome = &searched.outcome;
            let has_unit_vectors = outcome.before.has_unit_vectors(searched.map.decoding.channels);
            outcome.is_tangent_space && (outcome.is_height_field || has_unit_vectors)
        };
        propose(&scene, &request, &after).is_none()
            && after.iter().filter(was_changed).all(is_normal_map)
    }
}

/// Returns `None` if nothing needs to change.
pub fn propose(scene: &Scene, request: &Request, maps: &[SearchedMap]) -> Option<Fix> {
    let toggles_height = must_toggle_height(scene, maps);
    if !toggles_height && !maps.iter().any(needs_change) {
        return None;
    }

    let convention = common_convention(maps);
    let states_convention =
        request.normal_options.is_convention_given || !maps.iter().all(has_default_channels);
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
    Some(Fix {
        convention: convention.filter(|_| states_convention),
        options: NormalMapOptions { channels, transfers, ignored_tangents, ..Default::default() },
        invert_height: request.invert_height != toggles_height,
    })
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
