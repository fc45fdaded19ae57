//! What the user says about how normal maps are stored, for all of them or for one by its name.

use std::fmt;
use std::path::Path;

use crate::mode::Choice;
use crate::scene::{Channels, Curve};

/// Written `VALUE` or `MAP=VALUE`.
#[derive(Clone, Debug, PartialEq)]
pub struct ForMap<T> {
    /// A map's [`label`] or its whole name. `None` stands for every map.
    pub map: Option<String>,
    pub value: T,
}

impl<T> ForMap<T> {
    pub fn parse(text: &str, value: impl Fn(&str) -> Result<T, String>) -> Result<Self, String> {
        let (map, text) =
            text.rsplit_once('=').map_or((None, text), |(map, text)| (Some(map), text));
        Ok(Self { map: map.map(String::from), value: value(text)? })
    }

    fn covers(&self, name: &str) -> bool {
        self.map.as_deref().is_none_or(|map| is_named(name, map))
    }

    fn written(&self, value: impl fmt::Display) -> String {
        self.map.as_ref().map_or(value.to_string(), |map| format!("{map}={value}"))
    }
}

/// A map's file name, or what stands in brackets after the model that it is embedded in.
pub fn label(name: &str) -> &str {
    let is_balanced = |inner: &&str| inner.matches('(').count() == inner.matches(')').count();
    let embedded = name.strip_suffix(')').and_then(|name| {
        name.rmatch_indices(" (").map(|(at, _)| &name[at + 2..]).find(is_balanced)
    });
    let file = || Path::new(name).file_name().and_then(|file| file.to_str());
    embedded.or_else(file).unwrap_or(name)
}

pub fn is_named(name: &str, by: &str) -> bool {
    by == name || by == label(name)
}

/// In each list, the last entry that covers a map holds for it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Readings {
    pub channels: Vec<ForMap<Channels>>,
    pub curves: Vec<ForMap<Curve>>,
    /// The meshes that use these maps lose their file's tangents.
    pub ignored_tangents: Vec<ForMap<()>>,
    /// The request's convention was asked for, so a material's names and content do not decide it.
    pub is_convention_given: bool,
}

fn last<T: Copy>(list: &[ForMap<T>], name: &str) -> Option<T> {
    list.iter().rfind(|entry| entry.covers(name)).map(|entry| entry.value)
}

impl Readings {
    pub fn channels_of(&self, name: &str) -> Option<Channels> {
        last(&self.channels, name)
    }

    pub fn curve_of(&self, name: &str) -> Option<Curve> {
        last(&self.curves, name)
    }

    /// Without the channels and curves that are given for every map.
    pub fn for_named_maps(&self) -> Self {
        let mut named = self.clone();
        named.channels.retain(|entry| entry.map.is_some());
        named.curves.retain(|entry| entry.map.is_some());
        named
    }

    pub fn ignores_tangents_of(&self, name: &str) -> bool {
        last(&self.ignored_tangents, name).is_some()
    }

    /// Whether they say how this image is stored, and so that it is a normal map.
    pub fn speak_of(&self, name: &str) -> bool {
        self.channels_of(name).is_some() || self.curve_of(name).is_some()
    }

    pub fn named_maps(&self) -> impl Iterator<Item = &String> {
        let channels = self.channels.iter().map(|entry| &entry.map);
        let curves = self.curves.iter().map(|entry| &entry.map);
        channels.chain(curves).chain(self.ignored_tangents.iter().map(|entry| &entry.map)).flatten()
    }

    /// The arguments that say the same, but for the convention.
    pub fn flags(&self) -> Vec<String> {
        let mut flags = Vec::new();
        for entry in &self.channels {
            flags.extend(["--normal-channels".into(), entry.written(entry.value)]);
        }
        for entry in &self.curves {
            flags.extend(["--normal-curve".into(), entry.written(entry.value.name())]);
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
