//! The user's options on how normal maps are encoded: channel layout and transfer function.

use std::fmt;
use std::path::Path;

use crate::mode::Choice;
use crate::scene::{Channels, TransferFunction};

/// An option for every map, written `VALUE`, or for one map, written `MAP=VALUE`.
#[derive(Clone, Debug, PartialEq)]
pub struct ForMap<T> {
    /// A map's [`label`] or its whole name. `None` stands for every map.
    pub map: Option<String>,
    pub value: T,
}

impl<T> ForMap<T> {
    pub fn parse(
        text: &str,
        parse_value: impl Fn(&str) -> Result<T, String>,
    ) -> Result<Self, String> {
        match text.rsplit_once('=') {
            Some((map, value)) => Ok(Self { map: Some(map.into()), value: parse_value(value)? }),
            None => Ok(Self { map: None, value: parse_value(text)? }),
        }
    }

    fn applies_to(&self, name: &str) -> bool {
        self.map.as_deref().is_none_or(|map| is_named(name, map))
    }

    fn to_argument(&self, value: impl fmt::Display) -> String {
        self.map.as_ref().map_or(value.to_string(), |map| format!("{map}={value}"))
    }
}

/// A map's short name: its file name, or `IMAGE` for an embedded map named `MODEL (IMAGE)`.
pub fn label(name: &str) -> &str {
    let file_name = || Path::new(name).file_name()?.to_str();
    embedded_label(name).or_else(file_name).unwrap_or(name)
}

fn embedded_label(name: &str) -> Option<&str> {
    let name = name.strip_suffix(')')?;
    // The label may contain brackets too.
    let is_balanced = |inner: &&str| inner.matches('(').count() == inner.matches(')').count();
    name.rmatch_indices(" (")
        .map(|(start, opening)| &name[start + opening.len()..])
        .find(is_balanced)
}

/// Whether `typed` refers to the map called `name`.
pub fn is_named(name: &str, typed: &str) -> bool {
    // While an archive is being loaded, its files have other paths than the user knows.
    let is_in_archive = |(_, inner): (&str, &str)| Path::new(name).ends_with(inner);
    typed == name
        || typed == label(name)
        || typed.replace('\\', "/").split_once(".zip/").is_some_and(is_in_archive)
}

/// The normal map options of a request. In each list, the last entry that applies to a map wins.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct NormalMapOptions {
    pub channels: Vec<ForMap<Channels>>,
    pub transfers: Vec<ForMap<TransferFunction>>,
    /// The file's tangents are discarded for the meshes that use these maps.
    pub ignored_tangents: Vec<ForMap<()>>,
    /// The user chose the green convention, so it is not detected from a file's name or content.
    pub is_convention_given: bool,
}

fn value_for<T: Copy>(list: &[ForMap<T>], name: &str) -> Option<T> {
    list.iter().rfind(|entry| entry.applies_to(name)).map(|entry| entry.value)
}

impl NormalMapOptions {
    pub fn channels_of(&self, name: &str) -> Option<Channels> {
        value_for(&self.channels, name)
    }

    pub fn transfer_of(&self, name: &str) -> Option<TransferFunction> {
        value_for(&self.transfers, name)
    }

    /// A copy without the channel layouts and transfer functions that apply to every map.
    pub fn for_named_maps(&self) -> Self {
        let mut named = self.clone();
        named.channels.retain(|entry| entry.map.is_some());
        named.transfers.retain(|entry| entry.map.is_some());
        named
    }

    pub fn ignores_tangents_of(&self, name: &str) -> bool {
        value_for(&self.ignored_tangents, name).is_some()
    }

    /// Whether an option gives the encoding of this image, which implies that it is a normal map.
    pub fn gives_encoding_of(&self, name: &str) -> bool {
        self.channels_of(name).is_some() || self.transfer_of(name).is_some()
    }

    /// The `MAP` of every `MAP=VALUE` option.
    pub fn named_maps(&self) -> impl Iterator<Item = &String> {
        let channels = self.channels.iter().map(|entry| &entry.map);
        let transfers = self.transfers.iter().map(|entry| &entry.map);
        let tangents = self.ignored_tangents.iter().map(|entry| &entry.map);
        channels.chain(transfers).chain(tangents).flatten()
    }

    /// The equivalent command-line arguments, except for the green convention.
    pub fn flags(&self) -> Vec<String> {
        let mut flags = Vec::new();
        for entry in &self.channels {
            flags.extend(["--normal-channels".into(), entry.to_argument(entry.value)]);
        }
        for entry in &self.transfers {
            flags.extend(["--normal-curve".into(), entry.to_argument(entry.value.name())]);
        }
        for ForMap { map, .. } in &self.ignored_tangents {
            let map = map.as_ref().map_or(String::new(), |map| format!("={map}"));
            flags.push(format!("--ignore-tangents{map}"));
        }
        flags
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_label_keeps_its_own_brackets() {
        let names = ["maps/wall (1).png", "a (2).fbx (wall (1).png)", "a.glb (image 0)"];
        assert_eq!(names.map(super::label), ["wall (1).png", "wall (1).png", "image 0"]);
    }
}
